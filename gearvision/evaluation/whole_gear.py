"""From the outline of a whole gear to its section: count, identify, check, number and lay out."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gearvision.base.arrays import TAU, rolled, smallest, wrap
from gearvision.evaluation.bore import measure_bore, shape_warnings
from gearvision.evaluation.drawn.plan import plan_for_drawing
from gearvision.evaluation.flanks.plan import EvaluationPlan
from gearvision.evaluation.flanks.points import FlankPoints
from gearvision.evaluation.flanks.profile_range import planned, unfilled_range_warnings
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.outline.datum import find_datum, first_tooth
from gearvision.evaluation.recognition.finding import Finding
from gearvision.evaluation.recognition.fitness import (
    check_part,
    fitness_warnings,
    is_involute,
    unexpected_lift_mm,
)
from gearvision.evaluation.recognition.gear_outline import Recognised, recognise
from gearvision.evaluation.recognition.tilt import tilt_of
from gearvision.evaluation.section import Section, Size, mean_diameter
from gearvision.evaluation.unscaled import scaled_by_caliper, without_diameters
from gearvision.gear.candidates import Sizes
from gearvision.gear.identify import Identification, fit_module, identify, nominal_of
from gearvision.gear.part import Part
from gearvision.messages import cautions
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import gear_errors


def section_of(
    outline: Outline,
    part: Part,
    has_scale: bool = True,
    may_be_hollow: bool = False,
    across_tips_mm: float | None = None,
) -> Section:
    """Raises `no_gear` if the outline has no teeth, and `wrong_part` if they are not the part's.

    An outline that has no scale gets one from `across_tips_mm`.
    """
    if part.helix_angle_deg:
        raise gear_errors.HELICAL()
    found = recognise(outline, part, may_be_hollow and (has_scale or part.is_internal))
    if (wanted := part.drawing.teeth if part.drawing else part.teeth) not in (None, found.teeth.count):
        raise gear_errors.OTHER_TOOTH_COUNT(count=found.teeth.count, wanted=wanted)
    if across_tips_mm:
        return section_of(
            scaled_by_caliper(outline, found.involutes.sizes, across_tips_mm), part, True, part.is_internal
        )
    if part.drawing:
        return _section(
            found, plan_for_drawing(part, part.drawing, found.involutes.sizes, has_scale), Identification((), ())
        )
    if has_scale:
        identified = identify(_with_the_scales_doubt(found), part)
    else:
        part = part if part.module_mm else without_diameters(part)
        found, identified = _without_scale(outline, found, part)
    gear = nominal_of(identified.best, found.involutes.sizes, part)
    part_warnings = []
    if (lift_mm := unexpected_lift_mm(found, part)) and (lens := found.outline.perspective):
        toothed = replace(found.outline.toothed, perspective=replace(lens, stage_sigma_mm=abs(lift_mm)))
        found = replace(found, outline=replace(found.outline, toothed=toothed))
        part_warnings = [cautions.AT_ANOTHER_HEIGHT(percent=100 * lift_mm / lens.distance_mm, lift_mm=lift_mm)]
    elif not outline.is_scale_in_doubt:
        part_warnings = check_part(found, identified.best, part)
    try:
        plan, plan_warnings = planned(gear, part, found.outline.smoothing_mm)
    except GearVisionError as error:
        if error.code == ErrorCode.NO_FLANK and not is_involute(found.involutes, found.teeth, part):
            raise gear_errors.NO_INVOLUTE_FLANK(count=gear.teeth) from error
        if has_scale or error.code != ErrorCode.NO_FLANK:
            raise
        raise gear_errors.TOO_LITTLE_FLANK_WITH_NO_SCALE() from error  # its diameters would be made up
    section = _section(found, plan, replace(identified, warnings=(*identified.warnings, *part_warnings)))
    return replace(section, warnings=(*section.warnings, *plan_warnings))


def _with_the_scales_doubt(found: Recognised) -> Sizes:
    sizes = found.involutes.sizes
    sigma_mm = math.hypot(sizes.base_radius_sigma, (found.outline.scale_sigma or 0) * sizes.base_radius)
    return replace(sizes, base_radius_sigma=sigma_mm)


def _without_scale(outline: Outline, found: Recognised, part: Part) -> tuple[Recognised, Identification]:
    """Scale the outline so that its teeth have the part's module, or 1 mm."""
    module = part.module_mm or 1.0
    best = fit_module(found.involutes.sizes, replace(part, tip_diameter_mm=None))
    notice = cautions.NO_SCALE(module=module) if part.module_mm else cautions.NO_SCALE_OR_MODULE()
    identified = Identification((replace(best, module_mm=module),), (notice,))
    return recognise(outline.scaled(module / best.module_mm), part, part.is_internal), identified


def _section(found: Recognised, plan: EvaluationPlan, identified: Identification) -> Section:
    outline, gear, part = found.outline, plan.gear, plan.part
    datum = find_datum(outline, found.involutes, part.datum)
    first = first_tooth(found.standing, datum)
    damage = found.damage(first, part.has_limits)

    def indices(findings: Iterable[Finding]) -> list[int]:
        return [(finding.tooth - 1 + first) % gear.teeth for finding in findings]

    whole_tips_mm = np.delete(found.standing.tip_radii, indices(each for each in damage.findings if each.is_breakage))
    shortest_mm = float(found.true_radius(smallest(np.append(whole_tips_mm, np.inf))))
    unfilled = [] if part.drawing else unfilled_range_warnings(plan, shortest_mm, found.involutes.sizes.root_radius)
    missing = indices(each for each in damage.findings if each.kind == "missing_tooth")
    bore, tilt = measure_bore(outline, datum), tilt_of(found, datum)
    return Section(
        outline=outline,
        flanks=_numbered_flanks(found, first, missing),
        datum=datum,
        plan=plan,
        sizes=_diameters(found, indices(damage.findings)) | bore.sizes,
        bore_shape=bore.shape,
        findings=damage.findings,
        candidates=identified.candidates,
        warnings=(
            *outline.notices,
            *identified.warnings,
            *fitness_warnings(found, damage.findings, gear, part),
            *tilt.warnings,
            *datum.warnings,
            *unfilled,
            *shape_warnings(bore.shape, part.bore_shape),
        ),
        bumps=damage.bumps,
        least_bump_mm=damage.least_mm,
        tilt_shadow_mm=tilt.shadow_mm,
    )


def _numbered_flanks(found: Recognised, first: int, missing: list[int]) -> FlankPoints:
    """The points of all but the `missing` teeth, numbered from the `first`, and the turn that best fits the teeth."""
    count, tooth = found.teeth.count, found.standing.tooth
    present = ~np.isin(tooth, missing) if missing else slice(None)
    turns = rolled(found.standing.tooth_angles, -first) - np.arange(count) * (TAU / count)
    rotation = float(turns[0] + wrap(turns - turns[0]).mean())
    numbers = (np.arange(count) - first) % count
    return FlankPoints(
        found.outline.toothed.points_mm[present], found.sides[present], numbers[tooth[present]], rotation
    )


def _diameters(found: Recognised, damaged: list[int]) -> dict[str, Size]:
    outline, standing, diameters = found.outline, found.standing, {}
    for key, radii in (("tip_diameter", standing.tip_radii), ("root_diameter", standing.root_radii)):
        if diameter := mean_diameter(found.true_radius(radii), standing.tooth_angles, damaged, outline):
            diameters[key] = diameter
    return diameters
