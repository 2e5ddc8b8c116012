"""From the outline of a whole gear to its section: count, identify, check, number and lay out."""

from dataclasses import replace

import numpy as np

from gearvision.base.arrays import direction, wrap
from gearvision.base.errors import GearVisionError
from gearvision.base.notices import Notice
from gearvision.evaluation.flanks.plan import lowest_involute_roll, plan_evaluation
from gearvision.evaluation.flanks.traces import FlankPoints, clean_range
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.outline.datum import Datum, circle_sigma_mm, find_datum, first_tooth
from gearvision.evaluation.recognition.findings import find_damage
from gearvision.evaluation.recognition.fitness import check_part, fitness_warnings, is_involute
from gearvision.evaluation.recognition.involute_fit import InvoluteFit, fit_involutes
from gearvision.evaluation.recognition.teeth import Teeth, find_teeth
from gearvision.evaluation.section import Diameter, Section, mean_diameter
from gearvision.gear.identify import Identification, fit_module, identify, nominal_of
from gearvision.gear.nominal import Nominal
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
    findings = find_damage(outline, teeth, involutes, teeth.depth / 2.25, first)

    missing = [(finding.tooth - 1 + first) % gear.teeth for finding in findings if finding.kind == "missing_tooth"]
    present = ~np.isin(involutes.tooth, missing) if missing else slice(None)
    middles = np.roll(involutes.tooth_angles, -first) - np.arange(gear.teeth) * gear.pitch_angle
    rotation = float(middles[0] + wrap(middles - middles[0]).mean())
    numbers = (np.arange(gear.teeth) - first) % gear.teeth
    flanks = FlankPoints(
        outline.toothed.points_mm[present], involutes.side[present], numbers[involutes.tooth[present]], rotation
    )

    low, high = _default_range(outline, teeth, involutes, flanks, datum, gear)
    if not part.control_diameter_mm and gear.roll_mm(high) - gear.roll_mm(low) < 0.3 * gear.module_mm:
        low = gear.radius_mm(max(gear.roll_mm(high) - 0.3 * gear.module_mm, 0.1 * gear.module_mm))
        message = "Too little clean flank is left between the undercut and the blurred tip. Use a sharper, finer image."
        warnings.append(Notice("short_flank", message, "no_grade"))
    plan, plan_warnings = plan_evaluation(gear, part, low, high)
    warnings += [*datum.warnings, *plan_warnings, *fitness_warnings(outline, teeth, involutes, datum, findings, gear)]
    broken = [(finding.tooth - 1 + first) % gear.teeth for finding in findings]
    diameters = _diameters(outline, involutes, datum, broken)
    return Section(outline, flanks, datum, plan, diameters, findings, identified.candidates, tuple(warnings))


def _default_range(
    outline: Outline, teeth: Teeth, involutes: InvoluteFit, flanks: FlankPoints, datum: Datum, gear: Nominal
) -> tuple[float, float]:
    """The radii about the datum between which every flank is clear of fillet, undercut, chamfer and blur."""
    module, blur = gear.module_mm, outline.smoothing_mm
    low = max(gear.radius_mm(lowest_involute_roll(gear)), involutes.sizes.root_radius + 0.1 * module)
    if gear.undercut_roll_mm():
        low += 1.5 * blur  # an undercut meets the flank at a corner, which blur spreads
    margin = min(max(0.04 * module, 2 * blur), 0.5 * module)
    high = min(involutes.sizes.tip_radius, gear.tip_radius_mm) - margin
    if not is_involute(involutes, teeth):
        return min(low, high - module / 2), high
    clean_low, clean_high = clean_range(flanks, involutes.centre, gear, low, high)
    if clean_high < high:
        clean_high -= blur
    off_centre = min(float(np.hypot(*(involutes.centre - datum.centre_mm))), 0.2 * module)
    lowest_tip = float((teeth.tip_radius + direction(teeth.angles) @ (teeth.centre - datum.centre_mm)).min())
    high = min(clean_high - (off_centre if clean_high < high else 0), max(lowest_tip - margin, high - 0.2 * module))
    return clean_low + off_centre, high


def _diameters(outline: Outline, involutes: InvoluteFit, datum: Datum, damaged: list[int]) -> dict[str, Diameter]:
    diameters = {}
    for key, radii in (("tip_diameter", involutes.tip_radii), ("root_diameter", involutes.root_radii)):
        if diameter := mean_diameter(radii, involutes.tooth_angles, damaged, outline):
            diameters[key] = diameter
    if datum.bore:
        radius = outline.unrounded(datum.bore.radius)
        diameters["bore_diameter"] = Diameter(2 * radius, np.sqrt(2) * circle_sigma_mm(datum.bore, outline), -1)
    return diameters
