"""Simulated gears that are made to a part's drawing, in the middle of its limits."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gearvision.evaluation.aim import Aim, middle_of
from gearvision.evaluation.limits import limits_of
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.limit import key_of
from gearvision.gear.part import Part
from gearvision.simulation.gear import Mark, SimulatedGear, with_random_errors

_USUAL_BORE, _USUAL_RIM = 0.4, 1.15  # of the root diameter
_SHAPES = {"d": "D", "double_d": "double D", "square": "square", "hexagon": "hexagon", "spline": "spline"}
_CORNERS = {"square": 4, "hexagon": 6}
_USUAL_SCATTER = 1.5e-3  # modules
_TOLERANCE_PER_SCATTER = 12  # a good gear then uses about half of its tightest tolerance
_FAULT = 1.6  # times its limit: plainly out, even with a wide uncertainty
_BAD_CAVITY = 5
_SHOT_SHARE = 0.5  # of the errors of a cavity: how much its gears differ from shot to shot


def made_to(part: Part, rng: np.random.Generator, **traits: Any) -> SimulatedGear:
    """Make a good gear, with small errors of its own. The part must give its teeth and its module."""
    aim = Aim(part)
    tolerances_um = [limit.upper for name, limit in aim.limits.items() if limit.upper and _is_of_the_teeth(name)]
    scatter_um = min(
        [1e3 * _USUAL_SCATTER * aim.gear.module_mm, *(abs(each) / _TOLERANCE_PER_SCATTER for each in tolerances_um)]
    )
    traits = bore_of(part, part.nominal().root_radius_mm) | traits
    return with_random_errors(aim.gear, scatter_um, rng, design_um=aim.material_um, **traits)


def moulded(part: Part, number: int, **traits: Any) -> SimulatedGear:
    """Make the gears of one shot after another, from cavity 1 on. The core of one cavity is off centre."""
    cavity = number % (part.cavities or 1) + 1
    is_bad = cavity == min(_BAD_CAVITY, part.cavities or 1)
    cut = made_to(part, np.random.default_rng([cavity, 1]), **traits | (faults_of(part)[0] if is_bad else {}))
    shot = made_to(part, np.random.default_rng([number, 2]))
    return replace(
        cut,
        pitch_um=cut.pitch_um + _SHOT_SHARE * shot.pitch_um,
        slope_um=cut.slope_um + _SHOT_SHARE * shot.slope_um,
        eccentricity_um=tuple(np.add(cut.eccentricity_um, np.multiply(_SHOT_SHARE, shot.eccentricity_um))),
    )


def faults_of(part: Part) -> list[dict[str, Any]]:
    """List the traits of an eccentric gear, one with a burr, one with a misplaced flank and one with a broken tooth."""
    gear = part.nominal()
    limits, module_um = limits_of(gear, part).limits, 1e3 * gear.module_mm

    def beyond_um(*keys: str) -> float:
        return _FAULT * next((limits[key].upper or 0 for key in keys if key in limits), 0.02 * module_um)

    misplaced_um = np.zeros((2, gear.teeth))
    misplaced_um[0, gear.teeth // 2] = beyond_um("fp", "radial_composite_tooth", "total_pitch")
    return [
        {"eccentricity_um": (beyond_um("runout", "radial_composite_total", "total_pitch", "eccentricity") / 2, 0.0)},
        {"marks": [Mark(3, 1, max(beyond_um("profile_total"), 0.045 * module_um), 0.15 * module_um)]},
        {"pitch_um": misplaced_um},
        {"broken": [(gear.teeth - 1, 0.75)]},
    ]


def bore_of(part: Part, root_radius_mm: float) -> dict[str, Any]:
    """Give the traits of the bore, or of an internal gear's rim."""
    if part.is_internal:
        return {"bore_mm": middle_of(part.limits, "rim_diameter") or 2 * _USUAL_RIM * root_radius_mm}
    shape, across_mm = part.bore_shape, middle_of(part.limits, "bore_across_flats")
    diameter_mm = middle_of(part.limits, "bore_diameter") or 1.2 * across_mm or 2 * _USUAL_BORE * root_radius_mm
    if shape in _CORNERS and across_mm:
        diameter_mm = across_mm / math.cos(math.pi / _CORNERS[shape])
    traits: dict[str, Any] = {"bore_mm": diameter_mm, "bore_shape": _SHAPES.get(shape, "round")}
    if across_mm and shape in ("d", "double_d"):
        traits["flat_mm"] = across_mm - diameter_mm / 2 if shape == "d" else across_mm / 2
    if shape == "keyed" or part.has_limit("keyway_width", "keyway_depth"):
        traits |= {
            "keyway_deg": 3.0,
            "keyway_mm": (middle_of(part.limits, "keyway_width"), middle_of(part.limits, "keyway_depth")),
        }
    return traits


def _is_of_the_teeth(name: str) -> bool:
    item = CHARACTERISTICS[key_of(name)]
    return item.graded or item.key == "k_chart"
