"""ISO 1328-1:2013, flank tolerances of cylindrical gears."""

import math

from gearvision.gear.nominal import Nominal
from gearvision.gear.standards.standard import Standard, stepped


def sector_pitches(teeth: int) -> int:
    """k, the pitches that Fpk is taken over: an eighth of the teeth, rounded, and at least two."""
    return max(math.floor(teeth / 8 + 0.5), 2)


def _class_five_um(gear: Nominal) -> dict[str, float]:
    d, m, z = 2 * gear.reference_radius_mm, gear.module_mm, gear.teeth
    single_pitch = 0.001 * d + 0.4 * m + 5
    total_pitch = 0.002 * d + 0.55 * math.sqrt(d) + 0.7 * m + 12
    profile_slope = 0.4 * m + 0.001 * d + 4
    profile_form = 0.55 * m + 5
    return {
        "fp": single_pitch,
        "fu": math.sqrt(2) * single_pitch,
        "sector_pitch": single_pitch + 4 * sector_pitches(z) / z * (0.001 * d + 0.55 * math.sqrt(d) + 0.3 * m + 7),
        "total_pitch": total_pitch,
        "profile_total": math.hypot(profile_slope, profile_form),
        "profile_form": profile_form,
        "profile_slope": profile_slope,
        "runout": 0.9 * total_pitch,
    }


STANDARD = Standard(
    name="ISO 1328-1:2013",
    flag="2013",
    classes=range(1, 12),
    in_class=stepped(_class_five_um),
    # The formulae of fu and Fpk rest on one public source each, so a class limits them only if a part says so.
    judged=("fp", "total_pitch", "profile_total", "profile_form", "profile_slope", "runout"),
    also_given=("fu", "sector_pitch"),
    most_helix_deg=45,
    modules_mm=(0.5, 70),
    diameters_mm=(5, 15000),
    least_face_width_mm=4,
    evaluated_share=0.95,
    slope_reaches_tip=True,
)
