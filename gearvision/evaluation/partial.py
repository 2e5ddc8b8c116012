"""The section of a known gear from flank points alone: a laser scan, or a close view of a few teeth."""

import numpy as np

from gearvision.base.arrays import TAU, Array, polar, wrap
from gearvision.evaluation.flanks.plan import plan_evaluation
from gearvision.evaluation.flanks.points import FlankPoints
from gearvision.evaluation.flanks.profile_range import (
    TIP_CHAMFER,
    lowest_involute_roll_mm,
    profile_range_mm,
    seen_range_mm,
    traced_radius_mm,
)
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.outline.datum import Datum
from gearvision.evaluation.recognition.involute_fit import SIGN
from gearvision.evaluation.section import Section
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.messages.errors import gear_errors

_LEAST_AGREEMENT = 0.8  # the length of the mean phase: points that scatter by a tenth of a pitch
_LEAST_POINTS = 8  # on one side


def find_rotation(points_mm: Array, side: Array, gear: Nominal) -> float:
    """The angle in radians of tooth 1, the first whose middle is clockwise of 12 o'clock.

    `points_mm` (n, 2) are about the gear's centre, and `side` (n,) is 0 for left. Raises `wrong_part`.
    """
    phases = _phases(points_mm, side, gear)
    if min(np.abs(phases), default=0.0) < _LEAST_AGREEMENT:
        raise gear_errors.POINTS_OFF_THE_FLANKS(teeth=gear.teeth, module_mm=gear.module_mm)
    return float(np.angle((phases / np.abs(phases)).sum()) % TAU) / gear.teeth


def number_flanks(points_mm: Array, side: Array, gear: Nominal, rotation: float) -> FlankPoints:
    """Give each point (n, 2) to the tooth of the nominal gear, laid at `rotation`, whose flank it is nearest."""
    tooth = np.rint((_middles(points_mm, side, gear) - rotation) / gear.pitch_angle).astype(np.intp) % gear.teeth
    return FlankPoints(points_mm, side, tooth, rotation)


def partial_section(outline: Outline, flanks: FlankPoints, gear: Nominal, part: Part, profile_only: bool) -> Section:
    """The datum is the origin of the points."""
    low_mm, high_mm, range_warnings = profile_range_mm(gear, part, outline.smoothing_mm)
    if not part.has_limits:
        seen_low_mm, seen_high_mm = seen_range_mm(flanks, gear, low_mm, high_mm)
        low_mm = low_mm if part.control_diameter_mm else seen_low_mm
        high_mm = high_mm if part.tip_form_diameter_mm else seen_high_mm
    traced_to_mm, tip_warnings = traced_radius_mm(gear, part, outline.smoothing_mm)
    plan, plan_warnings = plan_evaluation(gear, part, low_mm, high_mm, traced_to_mm)
    warnings = (*range_warnings, *tip_warnings, *plan_warnings)
    return Section(outline, flanks, Datum("axis", np.zeros(2)), plan, warnings=warnings, profile_only=profile_only)


def _middles(points_mm: Array, side: Array, gear: Nominal) -> Array:
    """Where the middle of its tooth would be if each point lay on a nominal flank."""
    radius, angle = polar(points_mm, np.zeros(2))
    return wrap(angle - SIGN[side] * gear.half_angle(radius))


def _phases(points_mm: Array, side: Array, gear: Nominal) -> Array:
    """For each side that has points in the middle of the flank, the mean of their teeth's phases as unit vectors."""
    radius = np.hypot(*points_mm.T)
    clear = (radius > gear.radius_mm(lowest_involute_roll_mm(gear))) & (
        radius < gear.tip_radius_mm - TIP_CHAMFER * gear.module_mm
    )
    phase = np.exp(1j * gear.teeth * _middles(points_mm[clear], side[clear], gear))
    return np.array([phase[side[clear] == at].mean() for at in (0, 1) if (side[clear] == at).sum() >= _LEAST_POINTS])
