"""Two records, one over the other."""

import numpy as np

from gearvision.base.arrays import Array, mean
from gearvision.correction.layings import best_laying, every_laying, fast_waves
from gearvision.evaluation.recognition.involute_fit import SIGN
from gearvision.evaluation.results import GearResult
from gearvision.gear.characteristics import SIDES
from gearvision.messages.terms import term, verdict_word
from gearvision.messages.text import joined, say, sentences
from gearvision.records.record import Record
from gearvision.reports.charts.chart import Chart, Series, whole_ticks
from gearvision.reports.sheet import Grid, Sheet
from gearvision.reports.wording import time_text


def comparison_sheet(first: Record, second: Record) -> Sheet:
    """A is solid and B dashed. Where the teeth are as many, B is turned so that its pitch best matches A's."""
    a, b = first.result, second.result
    pitch_um, profile_um = [_pitch_um(a), _pitch_um(b)], [mean(each.curves.profile_um, 1) for each in (a, b)]
    conclusion = say("A is solid and B is dashed.")
    if a.gear.teeth == b.gear.teeth:
        # A flank that lies clockwise of its place has lost material on the left, and gained some on the right.
        material_um = [SIGN[:, None] * each for each in pitch_um]
        pattern, other = (fast_waves(np.nan_to_num(each)) for each in material_um)
        likeness, laying = best_laying(pattern, other, every_laying(a.gear.teeth))
        pitch_um[1], is_over = SIGN[:, None] * laying.of(material_um[1]), laying.is_turned_over
        profile_um[1] = profile_um[1][::-1] if is_over else profile_um[1]
        turned = say("B is turned to match A's teeth best, with a correlation of {likeness:.2f}.", likeness=likeness)
        conclusion = sentences(conclusion, turned, say("It is shown from its other face.") if is_over else "")
    charts = []
    for at, side in enumerate(SIDES):
        lines = _pair(
            [np.arange(1.0, each.shape[1] + 1) for each in pitch_um], [each[at] - mean(each[at]) for each in pitch_um]
        )
        charts.append(
            Chart(
                say("Cumulative pitch, {side}", side=term(side)),
                say("Tooth (number)"),
                "Fpi (µm)",
                lines,
                x_ticks=whole_ticks(a.gear.teeth),
            )
        )
    for at, side in enumerate(() if a.gear.drawing or b.gear.drawing else SIDES):
        lines = _pair([a.curves.roll_mm, b.curves.roll_mm], [each[at] - mean(each[at]) for each in profile_um])
        charts.append(
            Chart(say("Mean profile, {side}", side=term(side)), say("Roll length (mm)"), say("Deviation (µm)"), lines)
        )
    facts = []
    for name, record in (("A", first), ("B", second)):
        facts.append((name, joined([time_text(record.measured), verdict_word(record.result.verdict)])))
        if record.identity.serial:
            facts.append((say("Serial"), record.identity.serial))
    if first.measurement.simulated or second.measurement.simulated:
        facts.append((say("Images"), say("SIMULATED")))
    return Sheet(say("Two records compared"), conclusion, facts, [_differences(a, b)], charts)


def _pitch_um(result: GearResult) -> Array:
    unseen = np.full(result.gear.teeth, np.nan)
    return np.array([side.cumulative_pitch_um if side else unseen for side in (result.left, result.right)])


def _pair(xs: list[Array], ys: list[Array]) -> list[Series]:
    return [Series("line", xs[0], ys[0], "left"), Series("line", xs[1], ys[1], "right", dashed=True)]


def _differences(a: GearResult, b: GearResult) -> Grid:
    rows = [[say("Characteristic"), "A", "B", "B − A", say("Unit")]]
    for own in a.readings:
        if (other := b.reading(own.name)) and own.value is not None and other.value is not None:
            values = map(own.characteristic.format, (own.value, other.value, other.value - own.value))
            rows.append([own.title, *values, own.characteristic.shown_unit])
    return Grid(say("Values"), rows)
