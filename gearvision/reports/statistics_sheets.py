"""Statistics in words, tables and charts."""

from collections.abc import Sequence

import numpy as np

from gearvision.base.arrays import Array
from gearvision.evaluation.results import Verdict
from gearvision.gear.characteristics import Characteristic, describe
from gearvision.gear.limit import Limit
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say, sentences
from gearvision.records.attempts import COUNTING_RULE
from gearvision.records.control import Lines, ranges_of
from gearvision.records.statistics import Statistics
from gearvision.records.traceability import FIELDS
from gearvision.reports.charts.chart import Chart, Role, Series, levels, run_chart
from gearvision.reports.sheet import Facts, Grid, Sheet

_CAPABLE = 1.33  # Ppk
GROUPINGS = {key: FIELDS[key].label for key in ("cavity", "machine", "tool")} | {"station": say("Station")}


def statistics_sheet(found: Statistics, part: str, in_inches: bool = False, period: str = "") -> Sheet:
    item, title = describe(found.name, in_inches)
    headings = [GROUPINGS.get(found.by, ""), say("Gears"), say("Mean"), say("Standard deviation"), say("Differs by")]
    rows = [
        [each.name or "–", str(each.gears), *map(item.format, (each.mean, each.sigma, each.differs_by))]
        for each in found.groups
    ]
    facts = _facts(found, item) + ([(say("Period of the control limits"), period)] if period else [])
    return Sheet(
        say("{title} of {part}", title=title, part=part or say("unnamed parts")),
        comparison_text(found, in_inches),
        facts + [(say("Note"), note) for note in found.notes],
        [Grid(say("Comparison"), [headings, *rows])] if len(rows) > 1 else [],
        statistics_charts(found, in_inches),
    )


def _facts(found: Statistics, item: Characteristic) -> Facts:
    def figure(value: float | None) -> str:
        return "" if value is None else f"{item.format(value)} {item.shown_unit}"

    def between(low: float, high: float) -> str:
        return say("{least} to {most} {unit}", least=item.format(low), most=item.format(high), unit=item.shown_unit)

    facts = [
        (say("Gears"), joined([str(len(found.values)), term("simulated") if found.simulated else ""])),
        (say("Mean"), figure(found.mean)),
        (say("Standard deviation"), figure(found.sigma)),
        (say("Within subgroups"), figure(found.sigma_within)),
        (say("Range"), between(found.values.min(), found.values.max())),
        (say("Distribution"), found.distribution or ""),
    ]
    if found.control:
        facts.append((say("Control limits"), between(found.control[0], found.control[2])))
        facts.append((say("Outside control"), str(found.out_of_control.sum())))
    facts += [(name, f"{index:.2f}") for name, index in _indices(found).items() if index is not None]
    facts.append((say("Drift"), found.drift))
    if found.yields:
        facts += [*found.yields.summary(), (say("Counting"), COUNTING_RULE)]
    return [(name, text) for name, text in facts if text]


def _indices(found: Statistics) -> dict[str, float | None]:
    return {"Cp": found.cp, "Cpk": found.cpk, "Pp": found.pp, "Ppk": found.ppk}


def comparison_text(found: Statistics, in_inches: bool) -> str:
    if sum(bool(each.name) for each in found.groups) < 2:
        return ""
    item = describe(found.name, in_inches)[0]
    texts = [
        say(
            "{group} {name} differs from the others by {amount} {unit}.",
            group=GROUPINGS[found.by],
            name=each.name,
            amount="+" * (each.differs_by > 0) + item.format(each.differs_by),
            unit=item.shown_unit,
        )
        for each in found.groups
        if each.differs_by
    ]
    return sentences(*texts) or say("No group differs from the others by enough to matter.")


def capability_grid(statistics: Sequence[Statistics], in_inches: bool) -> Grid:
    headings = [say("Characteristic"), say("Mean"), "s", say("Limit"), say("Unit"), say("Outside")]
    rows = [[*headings, "Cp", "Cpk", "Pp", "Ppk", say("Remarks")]]
    for each in statistics:
        item, title = describe(each.name, in_inches)
        figures = [item.format(each.mean), item.format(each.sigma), Limit(each.lower, each.upper).shown(item.format)]
        indices = ("–" if index is None else f"{index:.2f}" for index in _indices(each).values())
        remark = each.drift
        if odd := [group.name for group in each.groups if group.differs_by]:
            remark = joined([say("{group} {name} differs", group=GROUPINGS[each.by], name=name) for name in odd], "; ")
        rows.append([title, *figures, item.shown_unit, str(each.outside), *indices, remark])
    return Grid(say("Capability"), rows, [*map(_mark, statistics)])


def _mark(found: Statistics) -> Verdict | None:
    """Mark a process that makes rejects or soon will, and one that drifts or has an odd group."""
    if found.outside or (found.ppk is not None and found.ppk < _CAPABLE):
        return "fail"
    return "undecided" if found.drift or any(group.differs_by for group in found.groups) else None


def statistics_charts(found: Statistics, in_inches: bool) -> list[Chart]:
    """Draw the control chart, any chart of ranges, the histogram, and any comparison of groups."""
    item, title = describe(found.name, in_inches)
    unit, limits = f"{item.symbol} ({item.shown_unit})", Limit(found.lower, found.upper).bounds

    def control_chart(heading: str, points: Array, lines: Lines | None, bounds: list[float]) -> Chart:
        x_label = say("Gear (number)") if found.subgroup == 1 else say("Subgroup (number)")
        chart = run_chart(
            heading, x_label, unit, item.shown(points), [*map(item.shown, lines or ())], *map(item.shown, bounds)
        )
        beyond = np.flatnonzero((points < lines[0]) | (points > lines[2])) if lines else np.zeros(0, int)
        chart.series.append(Series("points", beyond + 1.0, item.shown(points[beyond]), "limit"))
        return chart

    charts = []
    if found.subgroup == 1:
        charts.append(control_chart(say("{title}: trend", title=title), found.values, found.control, limits))
    elif len(found.charted):  # a part's limits are for single gears, and have no place on a chart of means
        ranges = ranges_of(found.values, found.subgroup)
        charts.append(control_chart(say("{title}: means", title=title), found.charted, found.control, []))
        charts.append(control_chart(say("Ranges"), ranges, found.range_control, []))
    charts.append(Chart(say("Histogram"), unit, say("Gears (count)"), _histogram(found, item, limits)))
    return charts + ([_groups_chart(found, item, limits)] if len(found.groups) > 1 else [])


def _histogram(found: Statistics, item: Characteristic, limits: list[float]) -> list[Series]:
    counts, edges = np.histogram(found.values, int(np.clip(len(found.values) ** 0.5, 5, 40)))
    width = float(edges[1] - edges[0])
    series = [
        Series("bars", item.shown(edges[:-1] + width / 2), counts * 1.0, "left", bar_width=item.shown(0.94 * width))
    ]
    if found.density is not None:
        expected = np.minimum(found.density[1] * width * len(found.values), 2 * counts.max())
        series.append(Series("line", item.shown(found.density[0]), expected))
    ends = np.array([0, counts.max()])
    return series + [Series("line", np.full(2, item.shown(limit)), ends, "limit", True) for limit in limits]


def _groups_chart(found: Statistics, item: Characteristic, limits: list[float]) -> Chart:
    series, count = [], len(found.groups)
    for place, group in enumerate(found.groups, 1):
        reach = item.shown(group.mean + (group.sigma or 0) * np.array([-1, 1]))
        role: Role = "limit" if group.differs_by else "left"
        series.append(Series("line", np.full(2, float(place)), reach, role))
        series.append(Series("points", np.array([float(place)]), reach.mean(keepdims=True), role))
    series += levels(np.array([0.5, count + 0.5]), [item.shown(found.mean)], "faint")
    series += levels(np.array([0.5, count + 0.5]), [*map(item.shown, limits)])
    ticks = {float(place): group.name[:8] or "–" for place, group in enumerate(found.groups, 1)}
    unit = f"{item.symbol} ({item.shown_unit})"
    return Chart(say("Mean ± s of each group"), GROUPINGS[found.by], unit, series, x_ticks=ticks)
