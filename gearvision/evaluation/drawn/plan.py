"""The plan for teeth that are judged by their drawing."""

from gearvision.evaluation.flanks.plan import EvaluationPlan
from gearvision.gear.candidates import Sizes
from gearvision.gear.drawn_tooth import DrawnTooth
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.messages.errors import gear_errors

_OTHER_PART = 0.35  # of the depth: tips so far from the drawing's are another design's, or the scale is wrong
_UPPER_FLANK = (0.5, 0.85)  # of the depth, from the root


def plan_for_drawing(part: Part, drawn: DrawnTooth, sizes: Sizes, has_scale: bool) -> EvaluationPlan:
    """Its gear is an involute one with the drawing's tips and roots. That only gives a scale to damage, and a stretch
    of flank by which two captures are matched. No value is taken against it.
    """
    if not has_scale:
        raise gear_errors.DRAWING_NEEDS_A_SCALE()
    tip_mm, root_mm = drawn.tip_radius_mm, drawn.root_radius_mm
    if abs((sizes.tip_radius or 0) - tip_mm) > _OTHER_PART * abs(tip_mm - root_mm):
        raise gear_errors.OTHER_TIP_DIAMETER(measured_mm=2 * (sizes.tip_radius or 0), drawn_mm=2 * tip_mm)
    module_mm, half_depth_mm = (tip_mm + root_mm) / drawn.teeth, abs(tip_mm - root_mm) / 2
    gear = Nominal(
        drawn.teeth, module_mm, 30.0, 0.0, half_depth_mm / module_mm, half_depth_mm / module_mm, internal=drawn.internal
    )
    start_mm, end_mm = sorted(gear.roll_mm(root_mm + share * (tip_mm - root_mm)) for share in _UPPER_FLANK)
    return EvaluationPlan(gear, part, start_mm, end_mm, (start_mm + end_mm) / 2, 1, 0.0)
