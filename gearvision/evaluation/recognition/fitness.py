"""Whether the outline is the part's, and whether it is fit to be graded."""

import numpy as np

from gearvision.base.arrays import Array, harmonics, robust_solve
from gearvision.base.errors import GearVisionError
from gearvision.base.notices import Notice
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.outline.datum import Datum
from gearvision.evaluation.recognition.finding import Finding
from gearvision.evaluation.recognition.involute_fit import InvoluteFit
from gearvision.evaluation.recognition.teeth import Teeth
from gearvision.gear.identify import Candidate, fit_module, identify
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part

MIN_PITCH_PX = 20
# Past these a gear is another design, not a bad specimen: modules of shift, and a share of the base radius.
_OTHER_SHIFT, _OTHER_BASE = 0.25, 0.025


def check_part(involutes: InvoluteFit, used: Candidate, part: Part) -> list[Notice]:
    """Refuse a gear whose module, pressure angle or shift is plainly not the part's."""
    if part.module_mm is None:
        return []
    sizes, module = involutes.sizes, used.module_mm
    reference = sizes.teeth * module / 2
    middle = (sizes.tip_radius + sizes.root_radius) / 2
    shift_by_size = (middle - reference) / module + 0.125
    wanted_shift = used.profile_shift if part.profile_shift is None else part.profile_shift
    base_error = abs(sizes.base_radius - reference * np.cos(np.radians(used.pressure_angle_deg)))
    is_other = (
        base_error > _OTHER_BASE * reference + 3 * sizes.base_radius_sigma
        or abs(shift_by_size) > 1.6
        or min(abs(shift_by_size - wanted_shift), abs(used.profile_shift - wanted_shift)) > _OTHER_SHIFT
        or abs(shift_by_size - wanted_shift) > 3 * _OTHER_SHIFT
    )
    if is_other:
        found = identify(sizes, Part()) if 0.005 < sizes.at_radius / sizes.teeth < 100 else None
        raise GearVisionError(
            "wrong_part",
            f"This is not the part, which has module {module:g}. The gear measures as "
            f"{found.best if found else fit_module(sizes, Part())}. Check the part and the scale.",
        )
    if abs(used.profile_shift - wanted_shift) > 0.15:
        message = (
            f"The teeth are as thick as a shift of {used.profile_shift:+.2f}, not {wanted_shift:+.2f}. Check the part."
        )
        return [Notice("thickness_differs", message, "no_pass")]
    return []


def is_involute(involutes: InvoluteFit, teeth: Teeth) -> bool:
    """False for sprockets, saw blades, pulleys and splines: their flanks, depth or symmetry give them away."""
    sizes = involutes.sizes
    pitch = 2 * np.pi * sizes.at_radius / teeth.count
    pressure_angle = np.degrees(np.arccos(min(sizes.base_radius / sizes.at_radius, 1)))
    return bool(
        involutes.form < 0.006 * teeth.depth
        and involutes.asymmetry < 0.04
        and 8 < pressure_angle < 44
        and 0.42 < teeth.depth / pitch < 1.05
    )


def fitness_warnings(
    outline: Outline, teeth: Teeth, involutes: InvoluteFit, datum: Datum, findings: tuple[Finding, ...], gear: Nominal
) -> list[Notice]:
    notices = []
    if not is_involute(involutes, teeth):
        message = (
            "The flanks are not involutes, as on a sprocket or a saw blade, or the image does not show them truly. "
            "The count holds; the deviations are not fit for grading."
        )
        notices.append(Notice("not_involute", message, "no_grade"))
    if any(finding.kind == "burr" and finding.height_um > 1e3 * gear.module_mm for finding in findings):
        notices.append(Notice("touching", "Something touches the gear. Lay it down on its own.", "no_grade"))
    if not outline.pixel_mm:
        return notices
    pitch_px = np.pi * gear.module_mm / outline.pixel_mm
    if pitch_px < MIN_PITCH_PX or outline.smoothing_mm > 0.25 * gear.module_mm:
        message = (
            f"A pitch covers {pitch_px:.0f} px, too few at this sharpness to show the flanks. "
            "Use a higher magnification or a sharper lens."
        )
        notices.append(Notice("too_coarse", message, "no_grade"))
    return notices + _tilt_warnings(outline, teeth, involutes, datum)


def _tilt_warnings(outline: Outline, teeth: Teeth, involutes: InvoluteFit, datum: Datum) -> list[Notice]:
    """An oblique view squeezes the whole gear. A tilted thick one grows at its tips where its bore narrows."""
    if teeth.count < 7:
        return []
    floor = 0.05 * outline.pixel_mm
    tips = _ovality(involutes.tooth_angles, involutes.tip_radii, floor)
    if np.hypot(*tips) > max(0.004 * involutes.sizes.at_radius, 0.5 * outline.pixel_mm):
        message = (
            f"The gear looks {200 * np.hypot(*tips) / involutes.sizes.at_radius:.1f} % out of round, as in an oblique "
            "view, and is not fit for grading. Point the camera square at it."
        )
        return [Notice("oblique", message, "no_grade")]
    if datum.bore:
        every = max(len(datum.bore.angle) // 200, 1)
        on_bore = np.where(datum.bore.weight > 0, datum.bore.residual, np.nan)
        against = -_ovality(datum.bore.angle[::every], on_bore[::every], floor)
    else:
        against = -_ovality(involutes.tooth_angles, involutes.flank_offsets.mean(0) * involutes.sizes.at_radius, floor)
    if min(np.hypot(*tips), np.hypot(*against)) > floor and tips @ against > 0.85 * np.hypot(*tips) * np.hypot(
        *against
    ):
        # A shadow that is longer by s has an order-2 amplitude of 2s/3π.
        message = (
            f"The shadow is about {1500 * np.pi * np.hypot(*tips):.0f} µm longer in one direction, as from a tilted "
            "part. Clean the stage and the gear's face, and check that the stage is square to the lens."
        )
        return [Notice("tilted", message, "no_pass")]
    return []


def _ovality(angles: Array, radii: Array, floor: float) -> Array:
    return robust_solve(harmonics(angles, 2), radii, floor, rounds=2)[3:]
