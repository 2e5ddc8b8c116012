"""From the outline of a whole gear to its section: count, identify, check, number and lay out."""

from dataclasses import replace

import numpy as np

from gearvision.base.arrays import smallest, wrap
from gearvision.base.errors import GearVisionError
from gearvision.base.notices import Notice
from gearvision.evaluation.flanks.plan import plan_evaluation
from gearvision.evaluation.flanks.points import FlankPoints
from gearvision.evaluation.flanks.profile_range import (
    profile_range_mm,
    unfilled_range_warnings,
)
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.outline.datum import Datum, circle_sigma_mm, find_datum, first_tooth
from gearvision.evaluation.recognition.damage import find_damage
from gearvision.evaluation.recognition.fitness import check_part, fitness_warnings
from gearvision.evaluation.recognition.involute_fit import InvoluteFit, fit_involutes
from gearvision.evaluation.recognition.teeth import Teeth, find_teeth
from gearvision.evaluation.section import Section, Size, mean_diameter
from gearvision.gear.identify import Identification, fit_module, identify, nominal_of
from gearvision.gear.part import Part


def section_of(outline: Outline, part: Part, has_scale: bool = True) -> Section:
    """Raises `no_gear` if the outline has no teeth, and `wrong_part` if they are not the part's."""
    if part.helix_angle_deg:
        raise GearVisionError("bad_value", "The part is helical, and an outline shows no helix. Use laser scans.")
    teeth = find_teeth(outline.toothed.points_mm, outline.pixel_mm)
    involutes = fit_involutes(outline, teeth)
    if part.teeth not in (None, teeth.count):
        raise GearVisionError("wrong_part", f"This gear has {teeth.count} teeth, and the part has {part.teeth}.")
    if not has_scale:
        return _section_without_scale(outline, involutes, part)
    return _section(outline, teeth, involutes, part, identify(involutes.sizes, part))


def _section_without_scale(outline: Outline, involutes: InvoluteFit, part: Part) -> Section:
    """Scale the outline so that its teeth have the part's module, or 1 mm."""
    module = part.module_mm or 1.0
    best = fit_module(involutes.sizes, replace(part, tip_diameter_mm=None))
    outline = outline.scaled(module / best.module_mm)
    teeth = find_teeth(outline.toothed.points_mm, outline.pixel_mm)
    message = (
        f"The image has no scale, so lengths assume a module of {module:g} mm and nothing is graded. "
        "Give a calibration or a pixel size."
    )
    identified = Identification((replace(best, module_mm=module),), (Notice("no_scale", message, "no_grade"),))
    return _section(outline, teeth, fit_involutes(outline, teeth), part, identified)


def _section(outline: Outline, teeth: Teeth, involutes: InvoluteFit, part: Part, identified: Identification) -> Section:
    gear = nominal_of(identified.best, involutes.sizes, part)
    warnings = [*identified.warnings, *check_part(involutes, identified.best, part)]
    datum = find_datum(outline, involutes, part.datum)
    first = first_tooth(involutes, datum)
    damage = find_damage(outline, teeth, involutes, first, part.has_limits)
    findings = damage.findings

    missing = [(finding.tooth - 1 + first) % gear.teeth for finding in findings if finding.kind == "missing_tooth"]
    present = ~np.isin(involutes.tooth, missing) if missing else slice(None)
    middles = np.roll(involutes.tooth_angles, -first) - np.arange(gear.teeth) * gear.pitch_angle
    rotation = float(middles[0] + wrap(middles - middles[0]).mean())
    numbers = (np.arange(gear.teeth) - first) % gear.teeth
    flanks = FlankPoints(
        outline.toothed.points_mm[present], involutes.side[present], numbers[involutes.tooth[present]], rotation
    )

    low_mm, high_mm, range_warnings = profile_range_mm(gear, part, outline.smoothing_mm)
    plan, plan_warnings = plan_evaluation(gear, part, low_mm, high_mm)
    warnings += [*fitness_warnings(outline, teeth, involutes, datum, findings, gear), *datum.warnings]
    broken_teeth = [(finding.tooth - 1 + first) % gear.teeth for finding in findings if finding.is_breakage]
    lowest_tip_mm = float(smallest(np.append(np.delete(involutes.tip_radii, broken_teeth), np.inf)))
    warnings += [*unfilled_range_warnings(plan, lowest_tip_mm, involutes.sizes.root_radius)]
    warnings += [*range_warnings, *plan_warnings]
    broken = [(finding.tooth - 1 + first) % gear.teeth for finding in findings]
    diameters = _diameters(outline, involutes, datum, broken)
    return Section(
        outline,
        flanks,
        datum,
        plan,
        diameters,
        findings,
        identified.candidates,
        tuple(warnings),
        bumps=damage.bumps,
        least_bump_mm=damage.least_mm,
    )


def _diameters(outline: Outline, involutes: InvoluteFit, datum: Datum, damaged: list[int]) -> dict[str, Size]:
    diameters = {}
    for key, radii in (("tip_diameter", involutes.tip_radii), ("root_diameter", involutes.root_radii)):
        if diameter := mean_diameter(radii, involutes.tooth_angles, damaged, outline):
            diameters[key] = diameter
    if datum.bore:
        radius = outline.unrounded(datum.bore.radius)
        diameters["bore_diameter"] = Size(2 * radius, np.sqrt(2) * circle_sigma_mm(datum.bore, outline), -1)
    return diameters
