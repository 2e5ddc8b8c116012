"""Whether the outline is the part's, and whether it is fit to be graded."""

import numpy as np

from gearvision.base.arrays import TAU, Array, harmonics, robust_sigma, robust_solve
from gearvision.evaluation.aim import THICKNESSES
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.outline.datum import Datum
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

_LEAST_TEETH_FOR_OVALITY = 7  # five coefficients, and two to spare
_OBLIQUE_OVALITY, _OBLIQUE_PX = 0.004, 0.5  # of the radius: a view 7° off square, and far more than a gear is oval
_LEAST_OVALITY_PX = 0.05
_GRAVE_SHADOW_PX = 1.0  # a longer shadow bends the flanks more than the tilt's term allows for
_SAME_DIRECTION = 0.85  # the cosine of twice the angle between two ovals' axes
_SHADOW_PER_OVALITY = 3 * np.pi / 2  # a shadow that is longer by s has a second order of 2s/3π
_FLANKS_PER_TIPS = 0.7  # cos 2α / cos α near the tips: how much of that the flanks show
_BORE_POINTS = 200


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


def fitness_warnings(
    found: Recognised, datum: Datum, findings: tuple[Finding, ...], gear: Nominal, part: Part
) -> list[Notice]:
    """Everything in the outline's shape that makes its deviations doubtful."""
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
    return notices + (_tilt_warnings(outline, found.standing, datum) if teeth.count >= _LEAST_TEETH_FOR_OVALITY else [])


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


def _tilt_warnings(outline: Outline, involutes: InvoluteFit, datum: Datum) -> list[Notice]:
    """An oblique view squeezes the whole gear. A tilted thick one grows at its tips where its bore narrows."""
    tips, narrowing, _ = _tilt_signs(outline, involutes, datum)
    radius_mm = involutes.sizes.at_radius
    if abs(tips) > max(_OBLIQUE_OVALITY * radius_mm, _OBLIQUE_PX * outline.pixel_mm):
        return [cautions.OBLIQUE(percent=200 * abs(tips) / radius_mm)]
    astigmatism_px = np.hypot(*outline.uneven_blur.by_direction) if outline.uneven_blur else 0.0
    least_mm = np.hypot(_LEAST_OVALITY_PX * outline.pixel_mm, 2 * outline.uneven_blur_sigma_mm * astigmatism_px)
    if min(abs(tips), abs(narrowing)) > least_mm and np.cos(np.angle(tips / narrowing)) > _SAME_DIRECTION:
        longer_mm = _SHADOW_PER_OVALITY * abs(tips)
        return [cautions.TILTED(is_grave=longer_mm > _GRAVE_SHADOW_PX * outline.pixel_mm, longer_um=1e3 * longer_mm)]
    return []


def possible_tilt_shadow_mm(found: Recognised, datum: Datum) -> float:
    """How much a tilt may lengthen the shadow: as much as the tips are oval, as far as the rest does not refute it."""
    if not found.outline.pixel_mm or found.teeth.count < _LEAST_TEETH_FOR_OVALITY:
        return 0.0
    tips, narrowing, narrowing_sigma_mm = _tilt_signs(found.outline, found.standing, datum)
    agreeing_mm = abs(narrowing) * np.cos(np.angle(tips) - np.angle(narrowing))
    return _SHADOW_PER_OVALITY * float(np.clip(agreeing_mm + 2 * narrowing_sigma_mm, 0, abs(tips)))


def _tilt_signs(outline: Outline, involutes: InvoluteFit, datum: Datum) -> tuple[complex, complex, float]:
    """The ovality of the tips; that by which the bore narrows, which a tilt makes the same; and the latter's σ."""
    least_mm = _LEAST_OVALITY_PX * outline.pixel_mm
    tips = _ovality(involutes.tooth_angles, involutes.tip_radii, least_mm)
    if datum.bore:
        every = max(len(datum.bore.angle) // _BORE_POINTS, 1)
        on_bore_mm = np.where(datum.bore.weight > 0, datum.bore.residual, np.nan)
        narrowing = -outline.toothed.growth_sign * _ovality(datum.bore.angle[::every], on_bore_mm[::every], least_mm)
        # A bore that is round speaks against a tilt, and one as oval as the tips for it. Any other has its own form.
        if min(abs(narrowing), abs(narrowing - tips)) < abs(tips) / 2:
            return tips, narrowing, 0.0
    # The teeth of a tilted gear seem thinner where they seem longer.
    thicker_mm = involutes.flank_offsets.mean(0) * involutes.sizes.at_radius / _FLANKS_PER_TIPS
    sigma_mm = np.nan_to_num(robust_sigma(thicker_mm)) * np.sqrt(2 / len(thicker_mm))
    return tips, -_ovality(involutes.tooth_angles, thicker_mm, least_mm), float(sigma_mm)


def _ovality(angles: Array, radii: Array, least_scatter: float) -> complex:
    """The second order of radii (n,) round a circle, with its size and direction."""
    return complex(*robust_solve(harmonics(angles, 2), radii, least_scatter, rounds=2)[3:])
