"""Whether the outline is the part's, and whether it is fit to be graded."""

import numpy as np

from gearvision.base.arrays import TAU
from gearvision.evaluation.aim import THICKNESSES
from gearvision.evaluation.recognition.finding import Finding
from gearvision.evaluation.recognition.gear_outline import Recognised
from gearvision.evaluation.recognition.involute_fit import InvoluteFit
from gearvision.evaluation.recognition.teeth import Teeth
from gearvision.gear.candidates import SHALLOWEST_GEAR, Candidate, Sizes
from gearvision.gear.identify import fit_module, helix_that_fits_deg, identify
from gearvision.gear.nominal import CLEARANCE, Nominal
from gearvision.gear.part import Part
from gearvision.messages import cautions
from gearvision.messages.errors import gear_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import say, sentences

MIN_PITCH_PX = 20  # with fewer, a flank is hardly longer than the blur at its two ends
_MOST_SMOOTHING = 0.25  # modules, for the same reason

# Past these a gear is another design, not a bad specimen.
_OTHER_BASE = 0.025  # of the reference radius: the step from 20° to 25° is 3.3 %, and class 11 allows under 1 %
_OTHER_SHIFT = 0.25  # modules, by both the thickness and the diameters
_OTHER_SHIFT_BY_SIZE = 0.75  # modules, by the diameters alone
_LARGEST_SHIFT = 1.6  # no gear has more, so its module is another
_OTHER_THICKNESS = 0.15  # modules of shift: more than backlash is usually cut
_MOST_SHRINKAGE_ERROR = 0.012  # of its size: a mould that was cut for the wrong plastic is no farther off
_HELICAL_SIZES = (1.005, 1.45)  # times a spur gear's: 1/cos β, from 6° to 46°
_PLAUSIBLE_MODULES_MM = (0.01, 200)
# A lift of less is within the tolerance of a tip diameter, and one of more is rather another module.
_LEAST_LIFT_MM, _MOST_LIFT_MM = 0.5, 12.0
_LIFTS_AGREE_WITHIN = 0.6  # of the tips' own: a profile slope of its own changes the base circle too

# What an involute gear has, in its upper flank, and a sprocket, saw blade or pulley has not.
_INVOLUTE_WITHIN = 0.006  # of the depth
_SYMMETRIC_WITHIN = 0.04  # between the two sides' base circles
_PRESSURE_ANGLES_DEG, _DEPTH_PER_PITCH = (8, 44), (SHALLOWEST_GEAR, 1.05)
# An involute spline is shallower and steeper. So short a flank is nearly straight, as a serration's or a pulley's is,
# so it must lie closer to an involute, unless the part says that it is one.
_SPLINE_ANGLES_DEG, _SPLINE_DEPTH_PER_PITCH, _SPLINE_WITHIN = (26, 55), (0.26, 0.5), 0.0015


def check_part(found: Recognised, used: Candidate, part: Part) -> list[Notice]:
    """Raises `wrong_part` for a gear whose module, pressure angle or shift is plainly not the part's."""
    if part.module_mm is None:
        return []
    sizes, module = found.involutes.sizes, used.module_mm
    reference_mm = sizes.teeth * module / 2
    shift_by_size = ((sizes.tip_radius + sizes.root_radius) / 2 - reference_mm) / module + sizes.outward * CLEARANCE / 2
    wanted_shift = used.profile_shift if part.profile_shift is None else part.profile_shift
    off_by_size, off_by_thickness = abs(shift_by_size - wanted_shift), abs(used.profile_shift - wanted_shift)
    base_mm = reference_mm * np.cos(np.radians(used.pressure_angle_deg))
    growth = float(sizes.base_radius / base_mm - 1)
    is_only_scaled = abs(shift_by_size - wanted_shift - growth * sizes.teeth / 2) < _OTHER_THICKNESS
    if is_only_scaled and abs(growth) < _MOST_SHRINKAGE_ERROR:  # on many teeth, that looks like a large shift
        off_by_size = 0.0
    differences = []
    allowed_mm = _OTHER_BASE * reference_mm + 3 * sizes.base_radius_sigma + _modified_by_mm(part) * sizes.teeth / 4
    if abs(growth) * base_mm > allowed_mm:
        differences.append(
            say(
                "Its base circle is {percent:+.1f} % off that of module {module:g} at {angle_deg:g}°.",
                percent=100 * growth,
                module=module,
                angle_deg=used.pressure_angle_deg,
            )
        )
    is_shifted = min(off_by_size, off_by_thickness) > _OTHER_SHIFT or off_by_size > _OTHER_SHIFT_BY_SIZE
    if is_shifted or abs(shift_by_size) > _LARGEST_SHIFT:
        differences.append(
            say(
                "At module {module:g}, its tips and roots lie where a shift of {shift:+.2f} would put them.",
                module=module,
                shift=shift_by_size,
            )
        )
    if differences:
        # A helical gear is larger than a spur gear of its normal module, and its silhouette holds its whole face.
        size = 1 + (shift_by_size - wanted_shift) * module / reference_mm
        may_be_helical = _HELICAL_SIZES[0] < size < _HELICAL_SIZES[1] or helix_that_fits_deg(sizes, part, used)
        if may_be_helical:
            raise gear_errors.OTHER_DESIGN_OR_HELICAL(differences=sentences(*differences), measured=_as_measured(sizes))
        raise gear_errors.OTHER_DESIGN(differences=sentences(*differences), measured=_as_measured(sizes))
    if off_by_thickness > _OTHER_THICKNESS and not part.thickness_code and not part.has_limit(*THICKNESSES):
        return [cautions.THICKNESS_DIFFERS(profile_shift=used.profile_shift, wanted_shift=wanted_shift)]
    return []


def unexpected_lift_mm(found: Recognised, part: Part) -> float:
    """Work out how much higher than its part says a gear seems to stand under an ordinary lens. Usually that is 0.

    On an undeclared hub it looks larger in its base circle and its tips alike. It looks smaller if it should stand on
    its hub and lies the other way up.
    """
    lens, sizes = found.outline.perspective, found.involutes.sizes
    if lens is None or part.teeth is None or part.module_mm is None:
        return 0.0
    nominal = part.nominal()
    growths = np.array([sizes.base_radius / nominal.base_radius_mm, sizes.tip_radius / nominal.tip_radius_mm])
    by_base_mm, by_tips_mm = (lens.distance_mm - lens.top_mm) * (1 - 1 / growths)
    could_be = -(part.hub_below_mm or 0.0) - _LEAST_LIFT_MM < by_tips_mm < _MOST_LIFT_MM
    do_agree = abs(by_base_mm - by_tips_mm) < _LIFTS_AGREE_WITHIN * abs(by_tips_mm)
    return float(by_tips_mm) if abs(by_tips_mm) > _LEAST_LIFT_MM and could_be and do_agree else 0.0


def fitness_warnings(found: Recognised, findings: tuple[Finding, ...], gear: Nominal, part: Part) -> list[Notice]:
    """List what in the teeth's shape or size makes their deviations doubtful."""
    outline, teeth, notices = found.outline, found.teeth, []
    if not part.drawing and not is_involute(found.involutes, teeth, part):
        notices.append(cautions.NOT_INVOLUTE())
    if any(finding.kind == "burr" and finding.size_um > 1e3 * gear.module_mm for finding in findings):
        notices.append(cautions.TOUCHING())
    if not outline.pixel_mm:
        return notices
    pitch_px = np.pi * gear.module_mm / outline.pixel_mm
    if pitch_px < MIN_PITCH_PX or outline.smoothing_mm > _MOST_SMOOTHING * gear.module_mm:
        notices.append(cautions.TOO_COARSE(pitch_px=pitch_px))
    return notices


def is_involute(involutes: InvoluteFit, teeth: Teeth, part: Part) -> bool:
    sizes = involutes.sizes
    if (
        involutes.form > _INVOLUTE_WITHIN * teeth.depth + _modified_by_mm(part)
        or involutes.asymmetry > _SYMMETRIC_WITHIN
    ):
        return False
    depth = teeth.depth * teeth.count / (TAU * sizes.at_radius)
    angle_deg = np.degrees(np.arccos(min(sizes.base_radius / sizes.at_radius, 1)))
    if _is_within(angle_deg, _PRESSURE_ANGLES_DEG) and _is_within(depth, _DEPTH_PER_PITCH):
        return True
    is_said_to_be = _is_within(part.pressure_angle_deg or 0, _SPLINE_ANGLES_DEG)
    is_like_a_spline = _is_within(angle_deg, _SPLINE_ANGLES_DEG) and _is_within(depth, _SPLINE_DEPTH_PER_PITCH)
    return is_like_a_spline and (is_said_to_be or involutes.form < _SPLINE_WITHIN * teeth.depth)


def _is_within(value: float, bounds: tuple[float, float]) -> bool:
    return bool(bounds[0] < value < bounds[1])


def _modified_by_mm(part: Part) -> float:
    """Give how far the drawing itself asks the flanks to leave the involute."""
    k_chart_um = [bound for point in part.k_chart for bound in (point.lower_um, point.upper_um)]
    amounts_um = (part.crowning_um, part.tip_relief_um, part.root_relief_um, np.ptp(k_chart_um or [0]))
    return sum(abs(each or 0.0) for each in amounts_um) / 1e3


def _as_measured(sizes: Sizes) -> Candidate:
    is_plausible = _PLAUSIBLE_MODULES_MM[0] < 2 * sizes.at_radius / sizes.teeth < _PLAUSIBLE_MODULES_MM[1]
    return identify(sizes, Part()).best if is_plausible else fit_module(sizes, Part())
