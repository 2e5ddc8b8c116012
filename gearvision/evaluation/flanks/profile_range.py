"""The part of the flank that is evaluated, and whether a gear's teeth fill it.

The range belongs to the design. One that followed the specimen would leave out just the places where it is wrong.
"""

import numpy as np

from gearvision.base.arrays import Array, median, middle
from gearvision.base.resample import resample
from gearvision.evaluation.flanks.plan import EvaluationPlan, plan_evaluation
from gearvision.evaluation.flanks.points import FlankPoints, unroll
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.messages import cautions
from gearvision.messages.notice import Notice

# In modules.
TIP_CHAMFER = 0.15  # in radius: ordinary deburring takes no more, and anything that takes more is a deviation
_CLEAR_OF_FILLET = 0.1  # in roll length, since a standard cutter's fillet ends just where contact with a rack starts
_CLEAR_OF_BASE_CIRCLE = 0.6  # in roll length: below it one pixel of flank stands for much of the trace
_LEAST_CLEARANCE = 0.2  # between the root and the tip of the mating rack, in any tooth system
_SHORTEST_RANGE = 0.3  # in roll length: less shows neither slope nor form
_MOST_BLURRED_TIP = 0.5  # in radius: an image that blurs more of the tip is too coarse to grade anyway
_UNSEEN_OF_A_RELIEF = 0.3  # of its height: a short relief is traced closer to the tip than a chamfer would allow
# In σ of the image's smoothing: how far it spreads the corner at the tip, and the blunter one above an undercut.
_TIP_CORNER_REACH, _UNDERCUT_CORNER_REACH = 2.0, 1.5

# A fillet or chamfer leaves the involute by this much material for each unit of radius. No profile error does.
_STEEPEST_DEVIATION = 0.12
_FILLET_TANGENT = 0.08  # modules: a fillet joins the flank this far above the place where it is first steep
_SEARCH_SAMPLES = 48


def planned(gear: Nominal, part: Part, smoothing_mm: float) -> tuple[EvaluationPlan, list[Notice]]:
    """Plan the evaluation of a gear whose flanks are all in view."""
    low_mm, high_mm, range_warnings = profile_range_mm(gear, part, smoothing_mm)
    traced_to_mm, tip_warnings = traced_radius_mm(gear, part, smoothing_mm)
    plan, plan_warnings = plan_evaluation(gear, part, low_mm, high_mm, traced_to_mm)
    return plan, list(dict.fromkeys([*range_warnings, *tip_warnings, *plan_warnings]))


def traced_radius_mm(gear: Nominal, part: Part, smoothing_mm: float) -> tuple[float | None, list[Notice]]:
    """Give the radius up to which a tip relief or a K-chart must be seen, whatever the tip form diameter is."""
    tip_mm, blurred_mm = gear.tip_radius_mm, _blurred_tip_mm(gear, smoothing_mm)
    below_tip_mm = [gear.outward * (tip_mm - point.diameter_mm / 2) for point in part.k_chart]
    notices = _blurred_tip_warnings(gear, min(below_tip_mm), smoothing_mm) if below_tip_mm else []
    if part.tip_relief_diameter_mm:
        relief_mm = gear.outward * (tip_mm - part.tip_relief_diameter_mm / 2)
        below_tip_mm.append(max(min(TIP_CHAMFER * gear.module_mm, _UNSEEN_OF_A_RELIEF * relief_mm), blurred_mm))
    return tip_mm - gear.outward * min(below_tip_mm) if below_tip_mm else None, notices


def _blurred_tip_mm(gear: Nominal, smoothing_mm: float) -> float:
    return min(_TIP_CORNER_REACH * smoothing_mm, _MOST_BLURRED_TIP * gear.module_mm)


def _blurred_tip_warnings(gear: Nominal, below_tip_mm: float, smoothing_mm: float) -> list[Notice]:
    blurred_mm = _blurred_tip_mm(gear, smoothing_mm)
    if below_tip_mm < blurred_mm - _CLEAR_OF_FILLET * gear.module_mm:
        return [cautions.RANGE_NEAR_TIP(diameter_mm=2 * (gear.tip_radius_mm - gear.outward * blurred_mm))]
    return []


def profile_range_mm(gear: Nominal, part: Part, smoothing_mm: float) -> tuple[float, float, list[Notice]]:
    """The radii of the control circle and the tip form circle, the smaller first: the drawing's, else from the nominal
    gear.

    A gear with no limits is only described, so its range may also keep clear of a tip that the image has blurred.
    """
    module, blurred_mm = gear.module_mm, _blurred_tip_mm(gear, smoothing_mm)
    chamfer_mm = TIP_CHAMFER * module if part.has_limits else max(TIP_CHAMFER * module, blurred_mm)
    if part.tip_form_diameter_mm:
        chamfer_mm = gear.outward * (gear.tip_radius_mm - part.tip_form_diameter_mm / 2)
    high_mm = gear.tip_radius_mm - gear.outward * chamfer_mm
    notices = _blurred_tip_warnings(gear, chamfer_mm, smoothing_mm)
    k_chart_mm = [point.diameter_mm / 2 for point in part.k_chart]
    if gear.internal:
        inner_mm = (
            high_mm if part.tip_form_diameter_mm else max(high_mm, gear.radius_mm(_CLEAR_OF_BASE_CIRCLE * module))
        )
        return (
            inner_mm,
            (part.control_diameter_mm or 0) / 2 or max([usual_control_radius_mm(gear), *k_chart_mm]),
            notices,
        )
    if part.control_diameter_mm:
        return part.control_diameter_mm / 2, high_mm, notices

    low_mm = usual_control_radius_mm(gear)
    low_mm += _UNDERCUT_CORNER_REACH * smoothing_mm if gear.undercut_roll_mm else 0.0
    if gear.roll_mm(high_mm) - gear.roll_mm(low_mm) < _SHORTEST_RANGE * module:
        low_mm = gear.radius_mm(max(gear.roll_mm(high_mm) - _SHORTEST_RANGE * module, _CLEAR_OF_FILLET * module))
        notices.append(cautions.SHORT_FLANK())
    return min([low_mm, *k_chart_mm]), high_mm, notices


def usual_control_radius_mm(gear: Nominal) -> float:
    """No rack meshes with an internal gear. There it is as deep as a pinion's tip reaches, clear of the fillet."""
    if gear.internal:
        depth = min(gear.addendum_coefficient, gear.dedendum_coefficient - _LEAST_CLEARANCE) - _CLEAR_OF_FILLET
        return gear.reference_radius_mm + gear.module_mm * (gear.profile_shift + depth)
    return gear.radius_mm(lowest_involute_roll_mm(gear))


def lowest_involute_roll_mm(gear: Nominal) -> float:
    """Where contact with a rack starts, raised above any undercut or fillet and clear of the base circle."""
    rack_mm = gear.rack_roll_mm(min(gear.addendum_coefficient, gear.dedendum_coefficient - _LEAST_CLEARANCE))
    clear_mm = max(rack_mm, gear.undercut_roll_mm) + _CLEAR_OF_FILLET * gear.module_mm
    return max(clear_mm, _CLEAR_OF_BASE_CIRCLE * gear.module_mm)


def unfilled_range_warnings(plan: EvaluationPlan, lowest_tip_mm: float, root_mm: float | None) -> list[Notice]:
    """Teeth that end below the range, and roots that a mating tooth's tip would strike. Both arguments are radii."""
    gear, part, notices = plan.gear, plan.part, []
    tip_form_mm, outward = plan.tip_form_radius_mm, gear.outward
    if outward * lowest_tip_mm < outward * tip_form_mm:
        notices.append(cautions.SHORT_TEETH(tip_mm=2 * lowest_tip_mm, needed_mm=2 * tip_form_mm))
    working_depth_mm = gear.reference_radius_mm - gear.module_mm * (
        outward * gear.addendum_coefficient - gear.profile_shift
    )
    # A drawing that starts the profile higher than a rack would has a mate whose tip reaches less deep by as much.
    raised_mm = (
        outward * (part.control_diameter_mm / 2 - usual_control_radius_mm(gear)) if part.control_diameter_mm else 0
    )
    highest_root_mm = working_depth_mm + outward * max(raised_mm, 0)
    if (
        root_mm
        and outward * root_mm > outward * highest_root_mm
        and part.has_limits
        and "root_diameter" not in part.limits
    ):
        notices.append(cautions.SHALLOW_ROOT(root_mm=2 * root_mm, needed_mm=2 * highest_root_mm))
    return notices


def rounded_tip_warnings(plan: EvaluationPlan, unfiltered_um: Array, whole: Array, noise_um: float) -> list[Notice]:
    """Tips that are worn or chamfered down into the range, from unfiltered traces (2, z, n) of the `whole` (z,) teeth.

    The profile deviations hardly show these, since past the evaluation length only plus material counts. `noise_um` is
    what noise and blur can take off the last sample of a trace.
    """
    gear, roll_mm = plan.gear, plan.roll_mm()
    traces_um, last = plan.tipwards(unfiltered_um - plan.design_um(roll_mm)), plan.evaluated(roll_mm) - 1
    end = int((roll_mm <= plan.tip_form_mm + 1e-9).sum()) - 1
    if last == end:
        return []  # the whole range counts, so the deviations show it
    rise_um = 1e3 * abs(plan.tip_form_radius_mm - gear.radius_mm(plan.from_control(roll_mm[last])))
    # The flank must fall below both places, or a speck on one of them would look like a fall beyond it.
    level_um = np.minimum(traces_um[..., last], median(traces_um[..., 3 * last // 4 : last]))
    lost_um = np.where(whole, level_um - traces_um[..., end], 0)
    rounded = lost_um > _STEEPEST_DEVIATION * rise_um + noise_um
    if not rounded.any():
        return []
    worst = int(np.nanargmax(lost_um)) % gear.teeth + 1
    return [
        cautions.TIPS_ROUNDED(
            tips=rounded.any(0).sum(), diameter_mm=2 * plan.tip_form_radius_mm, lost_um=np.nanmax(lost_um), tooth=worst
        )
    ]


def seen_range_mm(flanks: FlankPoints, gear: Nominal, low_mm: float, high_mm: float) -> tuple[float, float]:
    """Within two radii about the origin, those between which the median flank was seen and is no fillet or chamfer.

    This is for a scan or close view that is not judged, where a shadow or the frame may hide part of every flank.
    """
    samples, half_way = _SEARCH_SAMPLES, _SEARCH_SAMPLES // 2
    row, roll_mm, material_mm = unroll(flanks, np.zeros(2), gear, low_mm, high_mm)
    radii_mm = np.linspace(low_mm, high_mm, samples)
    step_mm = radii_mm[1] - radii_mm[0]
    if step_mm <= 0 or not len(row):
        return low_mm, high_mm
    place = (np.hypot(roll_mm, gear.base_radius_mm) - low_mm) / step_mm
    traces_mm, gaps = resample(row, place, material_mm, 2 * gear.teeth, samples)
    in_view = gaps[:, half_way] < samples / 4
    if not in_view.any():
        return low_mm, high_mm
    point_spacing = samples * in_view.sum() / len(row)
    unseen = median(gaps[in_view], 0) > 1 + 1.5 * point_spacing
    bad = _is_steep(traces_mm[in_view], step_mm) | unseen[1:] | unseen[:-1]
    upper_third = 2 * samples // 3
    below, above = np.flatnonzero(bad[:half_way]), np.flatnonzero(bad[upper_third:]) + upper_third
    if below.size:
        low_mm = float(radii_mm[below[-1] + 1] + (0 if unseen[below[-1]] else _FILLET_TANGENT * gear.module_mm))
    return low_mm, float(radii_mm[above[0] - 1]) if above.size else high_mm


def _is_steep(traces_mm: Array, step_mm: float) -> Array:
    """For each step (n − 1,) along traces (flanks, n), whether the median flank leaves the involute there."""
    rises = np.diff(median(traces_mm - traces_mm[:, traces_mm.shape[1] // 2, None], 0))
    steepness = np.abs(rises - middle(rises)) / step_mm
    return steepness > max(_STEEPEST_DEVIATION, 6 * middle(steepness))  # six times the median is 4σ of noise
