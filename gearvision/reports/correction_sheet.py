"""Advice for a toolmaker as a sheet, with a picture of the mean gear or of the next cavity."""

import numpy as np

from gearvision.base.arrays import Array
from gearvision.correction.advice import TITLES, Advice
from gearvision.correction.causes import Cause
from gearvision.correction.cavity import NextCavity
from gearvision.correction.gears import ToolGears
from gearvision.correction.target import FLANK, ROOT, TIP
from gearvision.messages.terms import marked_if_simulated
from gearvision.messages.text import joined, say
from gearvision.records.traceability import FIELDS
from gearvision.reports.charts.chart import Chart, Label, Role, Series, round_step
from gearvision.reports.sheet import Facts, Grid, Sheet
from gearvision.simulation.polygons import outward

_MAGNIFIED_TO = 0.4  # modules, at most: a larger move would run into the next tooth
_LEAST_SHOWN_UM = 3.0  # so that mere noise is not magnified to look like a fault
_STEEL_ADDED_UM = 1.0  # less than this is within what a wire leaves anyway
_DIGITS = {"%": 3, "°": 3, "µm": 1}


def correction_sheet(gears: ToolGears, advice: Advice, cavity: NextCavity | None = None) -> Sheet:
    texts, chart = [*advice.advice, *advice.notes], deviation_chart(gears)
    if cavity:
        texts.append(steel_words(cavity))
        chart = _cavity_chart(cavity, gears.target.gear.module_mm)
    texts.append(say("This is advice, and no part of any verdict."))
    title = marked_if_simulated(say("Advice for the toolmaker"), advice.simulated)
    return Sheet(title, joined(texts, "\n"), _facts(gears, advice), [_causes_grid(advice)], [chart])


def deviation_chart(gears: ToolGears) -> Chart:
    """Draw the aimed gear in grey, and the mean gear with its deviation magnified."""
    target, deviation_um = gears.target, gears.mean_um
    times = _magnification(deviation_um[..., FLANK], target.gear.module_mm)
    limit_mm = 2 * _MAGNIFIED_TO * target.gear.module_mm  # a root may have been drawn far deeper on purpose
    moved_mm = target.points_mm + np.clip(times * deviation_um / 1e3, -limit_mm, limit_mm)[..., None] * target.normals
    outward_sign = target.gear.outward
    series = [
        _loop(_round_the_gear(target.points_mm, outward_sign), "faint"),
        _loop(_round_the_gear(moved_mm, outward_sign), "left"),
    ]
    title = say("Mean gear against its aim, × {times:g}", times=times)
    first_tooth = Label(0.0, 0.85 * min(target.gear.root_radius_mm, target.gear.tip_radius_mm), "1")
    return Chart(title, "", "", series, [first_tooth] if gears.match.by else [], round=True)


def steel_words(cavity: NextCavity) -> str:
    added_um = max(-float(_material_um(cavity).min()), cavity.core_change_um * (-1 if cavity.is_internal else 1))
    if added_um > _STEEL_ADDED_UM:
        return say(
            "Up to {um:.0f} µm of steel would have to be added, so this needs a new insert or core.", um=added_um
        )
    return say("No steel has to be added, so the old insert can be cut again.")


def _material_um(cavity: NextCavity) -> Array:
    """Give the room that the new cavity has beyond the old one, at each point."""
    normals = outward(cavity.old_mm) * (-1 if cavity.is_internal else 1)
    return 1e3 * ((cavity.new_mm - cavity.old_mm) * normals).sum(1)


def _cavity_chart(cavity: NextCavity, module_mm: float) -> Chart:
    moves_mm = cavity.new_mm - cavity.old_mm
    times = _magnification(1e3 * np.hypot(*moves_mm.T), 2 * module_mm)
    new_mm = cavity.old_mm + times * moves_mm
    added_mm = np.where((_material_um(cavity) < -_STEEL_ADDED_UM)[:, None], new_mm, np.nan)
    series = [_loop(cavity.old_mm, "faint"), *(_loop(each, "main") for each in cavity.core_mm), _loop(new_mm, "left")]
    title = say("Old cavity in grey, new in blue, change × {times:g}. Red needs more steel.", times=times)
    return Chart(title, "", "", [*series, Series("points", added_mm[::3, 0], added_mm[::3, 1], "limit")], round=True)


def _magnification(moves_um: Array, module_mm: float) -> float:
    """Choose a round magnification."""
    fitting = 1e3 * _MAGNIFIED_TO * module_mm / max(float(np.abs(moves_um).max()), _LEAST_SHOWN_UM)
    return max(round_step(fitting / 2, 1), 1.0)


def _round_the_gear(points_mm: Array, outward_sign: int) -> Array:
    """Put the places (2, z, places, 2) in clockwise order: root, up one flank, over the tip and down the other."""
    behind, ahead = points_mm[::outward_sign]
    rising, falling = behind[:, FLANK][:, ::outward_sign], ahead[:, FLANK][:, ::-outward_sign]
    return np.concatenate([behind[:, [ROOT]], rising, behind[:, [TIP]], falling], axis=1).reshape(-1, 2)


def _loop(points_mm: Array, role: Role) -> Series:
    x_mm, y_mm = np.vstack([points_mm, points_mm[:1]]).T
    return Series("line", x_mm, y_mm, role)


def _facts(gears: ToolGears, advice: Advice) -> Facts:
    identity = gears.records[-1].identity
    facts = [(say("Part"), joined([gears.part.name, gears.part.revision], " "))]
    facts += [(FIELDS[key].label, text) for key in ("cavity", "machine", "tool") if (text := getattr(identity, key))]
    facts.append((say("Gears"), str(advice.gears)))
    if advice.shrinkage_percent is not None:
        facts.append(
            (say("Shrinkage"), f"{advice.shrinkage_percent:.3f} ± {advice.shrinkage_uncertainty_percent:.3f} %")
        )
    if advice.worst_flank_um is not None:
        facts.append((say("Worst flank"), f"{advice.worst_flank_um:.1f} µm"))
    return facts


def _causes_grid(advice: Advice) -> Grid:
    headings = [say("Cause"), say("Value"), "U", say("Scatter"), say("Unit"), say("Explains (%)")]
    headings += [say("Worst flank without it (µm)"), say("Stands clear")]
    return Grid(say("Causes"), [headings, *(_cause_row(cause, advice) for cause in advice.causes)])


def _cause_row(cause: Cause, advice: Advice) -> list[str]:
    digits = _DIGITS[cause.unit]
    scatter = f"{cause.scatter:.{digits}f}" if advice.gears > 1 else "–"
    row = [
        TITLES[cause.key],
        f"{round(cause.value, digits) + 0:.{digits}f}",
        f"{cause.uncertainty:.{digits}f}",
        scatter,
        cause.unit,
    ]
    if advice.worst_flank_um is None:
        row += ["–", "–"]
    else:
        row += [f"{cause.share_percent:.0f}", f"{cause.remaining_um:.1f}"]
    return [*row, say("yes") if cause.is_named else say("no")]
