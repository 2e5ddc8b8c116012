"""Studies and statistics as sheets."""

import numpy as np

from gearvision.base.arrays import Array, mean
from gearvision.evaluation.results import Verdict
from gearvision.gear.characteristics import READING_NAMES, describe
from gearvision.records.statistics import Statistics
from gearvision.reports.charts.chart import Chart, Series, levels, one_line, whole_ticks
from gearvision.reports.sheet import Facts, Grid, Sheet
from gearvision.studies.gauge import CAPABLE, SOUND_TYPE_ONE, GaugeRR, TypeOne
from gearvision.studies.master_gear import SOUND_RUNS, MasterStudy
from gearvision.studies.repeatability import Repeatability

_AS_GIVEN = "Value (unit of the readings)"


def statistics_sheet(statistics: Statistics, part: str) -> Sheet:
    (item, title), values = describe(statistics.name), statistics.values
    trend = _run_chart(
        f"{title}: trend",
        "Gear (number)",
        f"{item.symbol} ({item.unit})",
        values,
        list(statistics.control or ()),
        statistics.lower,
        statistics.upper,
    )
    beyond = np.flatnonzero(statistics.out_of_control)
    trend.series.append(Series("points", beyond + 1.0, values[beyond], "limit"))
    counts, edges = np.histogram(values, int(np.clip(len(values) ** 0.5, 5, 40)))
    width = float(edges[1] - edges[0])
    bars = [Series("bars", edges[:-1] + width / 2, counts.astype(float), "left", bar_width=0.94 * width)]
    if statistics.density is not None:
        bars.append(
            Series(
                "line", statistics.density[0], np.minimum(statistics.density[1] * width * len(values), 2 * counts.max())
            )
        )
    for limit in (statistics.lower, statistics.upper):
        bars += [] if limit is None else [Series("line", np.full(2, limit), np.array([0, counts.max()]), "limit", True)]
    conclusion = "Grey lines are the control limits and the centre; red lines are the part's limits."
    rows = [
        [each.station, str(each.gears), item.format(each.mean), item.format(each.sigma)] for each in statistics.stations
    ]
    grids = [Grid("By station", [["Station", "Gears", "Mean", "Standard deviation"], *rows])] * (len(rows) > 1)
    charts = [trend, Chart(f"{title}: histogram", f"{item.symbol} ({item.unit})", "Gears (count)", bars)]
    return Sheet(f"{title} of {part or 'unnamed parts'}", conclusion, statistics.summary(), grids, charts)


def repeatability_sheet(study: Repeatability, facts: Facts) -> Sheet:
    rows = [["Characteristic", "Mean", "Standard deviation", "Range"]]
    for name, values in study.values.items():
        label = f"{describe(name)[1]} ({describe(name)[0].unit})" if name in READING_NAMES else name
        rows.append([label, f"{values.mean():.6g}", f"{study.sigmas[name]:.4g}", f"{np.ptp(values):.4g}"])
    first = next(iter(study.values))
    shown = "left.total_pitch" if "left.total_pitch" in study.values else first
    title = describe(shown)[1] if shown in READING_NAMES else shown
    charts = [
        _run_chart(
            title,
            "Placement (number)",
            "Deviation (µm)" if study.teeth else _AS_GIVEN,
            study.values[shown],
            [study.values[shown].mean()],
        )
    ]
    facts, conclusion = (
        [*facts, ("Placements", str(len(study.values[first])))],
        "Standard deviations are those of one placement.",
    )
    if study.teeth:
        pitch = study.teeth.cumulative_pitch_um
        pitch = pitch[:, 0 if np.isfinite(pitch[:, 0]).any() else 1]
        teeth = np.arange(1.0, pitch.shape[1] + 1)
        series = [
            Series("line", one_line(teeth + 0 * pitch), one_line(pitch), "faint"),
            Series("line", teeth, mean(pitch, 0), "left"),
        ]
        charts.append(
            Chart(
                "Cumulative pitch, teeth matched",
                "Tooth (number)",
                "Deviation (µm)",
                series,
                x_ticks=whole_ticks(len(teeth)),
            )
        )
        conclusion = (
            f"Of a flank's place, {study.teeth.gear_um:.2f} µm stays with the tooth and is the gear's own, and "
            f"{study.teeth.station_um:.2f} µm changes with the placement and is the station's (standard deviations)."
        )
    facts += [("Note", note) for note in study.notes]
    return Sheet("Repeatability study", conclusion, facts, [Grid("Scatter", rows)], charts)


def master_sheet(study: MasterStudy, facts: Facts) -> Sheet:
    rows = [["Characteristic", "Certified", "Mean", "Bias µm", "s µm", "U95 µm", "Own U µm", "Bias explained"]]
    for name, each in study.readings.items():
        item, title = describe(name)
        to_um = 1e3 if item.is_size else 1
        spreads = (f"{value * to_um:.2f}" for value in (each.sigma, each.task_uncertainty, each.budget_uncertainty))
        values = (f"{item.format(value)} {item.unit}" for value in (each.certified, each.mean))
        rows.append([title, *values, f"{each.bias * to_um:+z.2f}", *spreads, "yes" if each.is_explained else "NO"])
    facts = [*facts, ("Runs", f"{study.runs}" + f"; ISO 15530-3 asks for {SOUND_RUNS}" * (study.runs < SOUND_RUNS))]
    facts += [("Parts differ by", f"ug {study.geometry_um:g} µm in geometry, uw {study.surface_um:g} µm in surface")]
    facts += [("Task uncertainty", "U95 = 2 √(um² + un² + ug² + uw²) + |bias|, after ISO 18653")]
    unexplained = [describe(name)[1] for name, each in study.readings.items() if not each.is_explained]
    conclusion = "The station agrees with the certificate, within its own uncertainty and the certificate's."
    if unexplained:
        conclusion = f"The station's own uncertainty does not cover its bias in {'; '.join(unexplained)}. Adopt U95."
    worst = max(study.readings, key=lambda name: abs(study.readings[name].bias) / study.readings[name].task_uncertainty)
    (item, title), each = describe(worst), study.readings[worst]
    band = (each.certified - each.certificate_uncertainty, each.certified + each.certificate_uncertainty)
    chart = _run_chart(
        f"{title}, with the certificate ± U",
        "Run (number)",
        f"{item.symbol} ({item.unit})",
        each.values,
        [each.certified],
        *band,
    )
    return Sheet(
        "Master gear study",
        conclusion,
        facts,
        [Grid("Bias and task uncertainty", rows)],
        [chart],
        "undecided" if unexplained else "pass",
    )


def type_one_sheet(study: TypeOne, facts: Facts) -> Sheet:
    figures = {"Reference": study.reference, "Tolerance": study.tolerance, "Mean": study.mean, "Bias": study.bias}
    facts = [*facts, ("Values", str(len(study.values))), *((name, f"{value:.6g}") for name, value in figures.items())]
    facts += [("Standard deviation", f"{study.sigma:.4g}"), ("Cg", f"{study.cg:.2f}"), ("Cgk", f"{study.cgk:.2f}")]
    verdict: Verdict = "fail" if not study.capable else "pass" if len(study.values) >= SOUND_TYPE_ONE else "undecided"
    conclusion = f"Cgk is {study.cgk:.2f}, and a capable gauge reaches {CAPABLE}."
    conclusion += f" It takes {SOUND_TYPE_ONE} values to prove that." if verdict == "undecided" else ""
    band = (study.reference - 0.1 * study.tolerance, study.reference + 0.1 * study.tolerance)
    chart = _run_chart(
        "Values, with the reference ± 10 % of the tolerance",
        "Repeat (number)",
        _AS_GIVEN,
        study.values,
        [study.reference],
        *band,
    )
    return Sheet("Type 1 gauge study", conclusion, facts, charts=[chart], verdict=verdict)


def gauge_rr_sheet(study: GaugeRR, facts: Facts) -> Sheet:
    operators, parts, trials = study.values.shape
    facts = [*facts, ("Design", f"{operators} operators × {parts} parts × {trials} trials")]
    facts += [
        ("Interaction", "pooled" if study.interaction_pooled else "kept"),
        ("Distinct categories", str(study.ndc)),
    ]
    components = {"Repeatability EV": study.ev, "Reproducibility AV": study.av, "Interaction": study.interaction}
    components |= {"Gauge R&R": study.grr, "Parts PV": study.pv, "Total TV": study.tv}
    shares = [[name, f"{sigma:.6g}", f"{100 * sigma / study.tv:.2f}"] for name, sigma in components.items()]
    anova = [
        [s.name, str(s.freedom), f"{s.sum_of_squares:.6g}", "" if s.p_value is None else f"{s.p_value:.3f}"]
        for s in study.anova
    ]
    grids = [
        Grid("Components", [["Component", "Standard deviation", "% of total"], *shares]),
        Grid("Analysis of variance", [["Source of variation", "Degrees of freedom", "Sum of squares", "p"], *anova]),
    ]
    share, of = study.grr_percent, "the total variation"
    if study.grr_percent_of_tolerance is not None:
        share, of = study.grr_percent_of_tolerance, "the tolerance (6σ)"
    conclusion = f"Gauge R&R is {share:.2f} % of {of}. Below 10 % is good, up to 30 % may do, and more does not."
    numbers = np.arange(1.0, parts + 1)
    places = (
        numbers[:, None]
        + (np.arange(operators)[:, None, None] - (operators - 1) / 2) * 0.5 / operators
        + np.zeros(trials)
    )
    errors = study.values - study.values.mean((0, 2), keepdims=True)
    by_operator = (
        np.arange(1.0, operators + 1)[:, None, None] + np.linspace(-0.2, 0.2, parts)[:, None] + np.zeros(trials)
    )
    names = {float(at): name[:12] for at, name in enumerate(study.operators, 1)}
    charts = [
        Chart(
            "Values by part, operators side by side",
            "Part (number)",
            _AS_GIVEN,
            [Series("points", places.ravel(), study.values.ravel(), "left")],
            x_ticks=whole_ticks(parts),
        ),
        Chart(
            "Difference from each part's mean",
            "Operator",
            _AS_GIVEN,
            [Series("points", by_operator.ravel(), errors.ravel(), "left")],
            x_ticks=names,
        ),
    ]
    verdict: Verdict = "pass" if share < 10 else "undecided" if share <= 30 else "fail"
    return Sheet("Gauge R&R study", conclusion, facts, grids, charts, verdict)


def _run_chart(title: str, x_label: str, unit: str, values: Array, guides: list, *limits: float | None) -> Chart:
    order = np.arange(1.0, len(values) + 1)
    series = [Series("line", order, values, "left"), *levels(order, guides, "faint"), *levels(order, list(limits))]
    series += [Series("points", order, values, "left")] if len(values) <= 300 else []
    return Chart(title, x_label, unit, series, x_ticks=whole_ticks(len(values)))
