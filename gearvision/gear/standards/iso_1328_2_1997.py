"""ISO 1328-2:1997, radial composite tolerances. It reaches down to module 0.2, where part 1 gives no class."""

import math

from gearvision.gear.nominal import Nominal
from gearvision.gear.standards.standard import Standard, band_mean, stepped

DIAMETER_BANDS_MM = (5, 20, 50, 125, 280, 560, 1000)
MODULE_BANDS_MM = (0.2, 0.5, 0.8, 1, 1.5, 2.5, 4, 6, 10)


def _grade_five_um(gear: Nominal) -> dict[str, float]:
    d, m = band_mean(2 * gear.reference_radius_mm, DIAMETER_BANDS_MM), band_mean(gear.module_mm, MODULE_BANDS_MM)
    return {
        "radial_composite_total": 3.2 * m + 1.01 * math.sqrt(d) + 6.4,
        "radial_composite_tooth": 2.96 * m + 0.01 * math.sqrt(d) + 0.8,
    }


STANDARD = Standard(
    name="ISO 1328-2:1997",
    flag="1997",
    classes=range(4, 13),
    in_class=stepped(_grade_five_um, finest_step_um=0.5),
    judged=("radial_composite_total", "radial_composite_tooth"),
    modules_mm=(MODULE_BANDS_MM[0], MODULE_BANDS_MM[-1]),
    diameters_mm=(DIAMETER_BANDS_MM[0], DIAMETER_BANDS_MM[-1]),
    least_face_width_mm=0,
    # It says nothing of profiles, which are then evaluated as in ISO 1328-1:2013.
    evaluated_share=0.95,
    slope_reaches_tip=True,
)
