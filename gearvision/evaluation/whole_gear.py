"""From the outline of a whole gear to its section: count, identify, check, number and lay out."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gearvision.base.arrays import TAU, smallest, wrap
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
from gearvision.evaluation.recognition.finding import Finding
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
    part_warnings = check_part(involutes, identified.best, part)
    datum = find_datum(outline, involutes, part.datum)
    first = first_tooth(involutes, datum)
    damage = find_damage(outline, teeth, involutes, first, part.has_limits)
    low_mm, high_mm, range_warnings = profile_range_mm(gear, part, outline.smoothing_mm)
    plan, plan_warnings = plan_evaluation(gear, part, low_mm, high_mm)

    def indices(findings: Iterable[Finding]) -> list[int]:
        return [(finding.tooth - 1 + first) % gear.teeth for finding in findings]

    whole_tips_mm = np.delete(involutes.tip_radii, indices(each for each in damage.findings if each.is_breakage))
    missing = indices(each for each in damage.findings if each.kind == "missing_tooth")
    return Section(
        outline=outline,
        flanks=_numbered_flanks(outline, involutes, first, missing),
        datum=datum,
        plan=plan,
        sizes=_diameters(outline, involutes, datum, indices(damage.findings)),
        findings=damage.findings,
        candidates=identified.candidates,
        warnings=(
            *outline.notices,
            *identified.warnings,
            *part_warnings,
            *fitness_warnings(outline, teeth, involutes, datum, damage.findings, gear),
            *datum.warnings,
            *unfilled_range_warnings(
                plan, float(smallest(np.append(whole_tips_mm, np.inf))), involutes.sizes.root_radius
            ),
            *range_warnings,
            *plan_warnings,
        ),
        bumps=damage.bumps,
        least_bump_mm=damage.least_mm,
    )


def _numbered_flanks(outline: Outline, involutes: InvoluteFit, first: int, missing: list[int]) -> FlankPoints:
    """The points of all but the `missing` teeth, numbered from the `first`, and the turn that best fits the teeth."""
    count = len(involutes.tooth_angles)
    present = ~np.isin(involutes.tooth, missing) if missing else slice(None)
    turns = np.roll(involutes.tooth_angles, -first) - np.arange(count) * (TAU / count)
    rotation = float(turns[0] + wrap(turns - turns[0]).mean())
    numbers = (np.arange(count) - first) % count
    return FlankPoints(
        outline.toothed.points_mm[present], involutes.side[present], numbers[involutes.tooth[present]], rotation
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
