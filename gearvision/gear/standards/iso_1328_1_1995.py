"""ISO 1328-1:1995, the edition that many drawings still name."""

import math

from gearvision.gear.nominal import Nominal
from gearvision.gear.standards.standard import Standard, band_mean, stepped

DIAMETER_BANDS_MM = (5, 20, 50, 125, 280, 560, 1000)
MODULE_BANDS_MM = (0.5, 2, 3.5, 6, 10, 16)


def _grade_five_um(gear: Nominal) -> dict[str, float]:
    d, m = band_mean(2 * gear.reference_radius_mm, DIAMETER_BANDS_MM), band_mean(gear.module_mm, MODULE_BANDS_MM)
    total_pitch = 0.3 * m + 1.25 * math.sqrt(d) + 7
    return {
        "fp": 0.3 * (m + 0.4 * math.sqrt(d)) + 4,
        "total_pitch": total_pitch,
        "profile_total": 3.2 * math.sqrt(m) + 0.22 * math.sqrt(d) + 0.7,
        "profile_form": 2.5 * math.sqrt(m) + 0.17 * math.sqrt(d) + 0.5,
        "profile_slope": 2 * math.sqrt(m) + 0.14 * math.sqrt(d) + 0.5,
        "runout": 0.8 * total_pitch,
    }


STANDARD = Standard(
    name="ISO 1328-1:1995",
    flag="1995",
    classes=range(13),
    in_class=stepped(_grade_five_um),
    judged=("fp", "total_pitch", "profile_total", "profile_form", "profile_slope", "runout"),
    modules_mm=(MODULE_BANDS_MM[0], MODULE_BANDS_MM[-1]),
    diameters_mm=(DIAMETER_BANDS_MM[0], DIAMETER_BANDS_MM[-1]),
    least_face_width_mm=4,
    evaluated_share=0.92,
    slope_reaches_tip=False,
)
