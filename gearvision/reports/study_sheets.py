"""Studies and statistics as sheets."""

import numpy as np

from gearvision.base.arrays import mean
from gearvision.gear.characteristics import READING_NAMES, describe, title_with_unit
from gearvision.messages.text import joined, say, sentences
from gearvision.reports.charts.chart import Chart, Series, one_line, run_chart, whole_ticks
from gearvision.reports.sheet import Facts, Grid, Sheet
from gearvision.studies.gauge import CAPABLE, SOUND_TYPE_ONE, GaugeRR, TypeOne
from gearvision.studies.master_gear import SOUND_RUNS, MasterStudy
from gearvision.studies.repeatability import Repeatability

_AS_GIVEN = say("Value (unit of the readings)")


def repeatability_sheet(study: Repeatability, facts: Facts) -> Sheet:
    rows = [[say("Characteristic"), say("Mean"), say("Standard deviation"), say("Range")]]
    for name, values in study.values.items():
        label = title_with_unit(name) if name in READING_NAMES else name
        rows.append([label, f"{values.mean():.6g}", f"{study.sigmas[name]:.4g}", f"{np.ptp(values):.4g}"])
    first = next(iter(study.values))
    shown = "left.total_pitch" if "left.total_pitch" in study.values else first
    title = describe(shown)[1] if shown in READING_NAMES else shown
    charts = [
        run_chart(
            title,
            say("Placement (number)"),
            say("Deviation (µm)") if study.teeth else _AS_GIVEN,
            study.values[shown],
            [study.values[shown].mean()],
        )
    ]
    facts = [*facts, (say("Placements"), str(len(study.values[first])))]
    conclusion = say("Standard deviations are those of one placement.")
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
                say("Cumulative pitch, teeth matched"),
                say("Tooth (number)"),
                say("Deviation (µm)"),
                series,
                x_ticks=whole_ticks(len(teeth)),
            )
        )
        conclusion = say(
            "Of a flank's place, {gear_um:.2f} µm stays with the tooth and is the gear's own, and {station_um:.2f} µm "
            "changes with the placement and is the station's (standard deviations).",
            gear_um=study.teeth.gear_um,
            station_um=study.teeth.station_um,
        )
    facts += [(say("Note"), note) for note in study.notes]
    return Sheet(say("Repeatability study"), conclusion, facts, [Grid(say("Scatter"), rows)], charts)


def master_sheet(study: MasterStudy, facts: Facts) -> Sheet:
    rows = [
        [
            say("Characteristic"),
            say("Certified"),
            say("Mean"),
            say("Bias µm"),
            "s µm",
            "U95 µm",
            say("Own U µm"),
            say("Bias explained"),
        ]
    ]
    for name, each in study.readings.items():
        item, title = describe(name)
        to_um = 1e3 if item.is_size else 1
        spreads = (f"{value * to_um:.2f}" for value in (each.sigma, each.task_uncertainty, each.budget_uncertainty))
        values = (f"{item.format(value)} {item.unit}" for value in (each.certified, each.mean))
        rows.append(
            [title, *values, f"{each.bias * to_um:+z.2f}", *spreads, say("yes") if each.is_explained else say("NO")]
        )
    runs = (
        say("{runs}; ISO 15530-3 asks for {sound_runs}", runs=study.runs, sound_runs=SOUND_RUNS)
        if study.runs < SOUND_RUNS
        else str(study.runs)
    )
    facts = [*facts, (say("Runs"), runs)]
    facts += [
        (
            say("Parts differ by"),
            say(
                "ug {geometry_um:g} µm in geometry, uw {surface_um:g} µm in surface",
                geometry_um=study.geometry_um,
                surface_um=study.surface_um,
            ),
        )
    ]
    facts += [(say("Task uncertainty"), say("U95 = 2 √(um² + un² + ug² + uw²) + |bias|, after ISO 18653"))]
    unexplained = [describe(name)[1] for name, each in study.readings.items() if not each.is_explained]
    conclusion = say("The station agrees with the certificate, within its own uncertainty and the certificate's.")
    if unexplained:
        conclusion = say(
            "The station's own uncertainty does not cover its bias in {unexplained}. Adopt U95.",
            unexplained=joined(unexplained, "; "),
        )
    worst = max(study.readings, key=lambda name: abs(study.readings[name].bias) / study.readings[name].task_uncertainty)
    (item, title), each = describe(worst), study.readings[worst]
    band = (each.certified - each.certificate_uncertainty, each.certified + each.certificate_uncertainty)
    chart = run_chart(
        say("{title}, with the certificate ± U", title=title),
        say("Run (number)"),
        f"{item.symbol} ({item.unit})",
        each.values,
        [each.certified],
        *band,
    )
    return Sheet(
        say("Master gear study"),
        conclusion,
        facts,
        [Grid(say("Bias and task uncertainty"), rows)],
        [chart],
        "undecided" if unexplained else "pass",
    )


def type_one_sheet(study: TypeOne, facts: Facts) -> Sheet:
    figures = {
        say("Reference"): study.reference,
        say("Tolerance"): study.tolerance,
        say("Mean"): study.mean,
        say("Bias"): study.bias,
    }
    facts = [
        *facts,
        (say("Values"), str(len(study.values))),
        *((name, f"{value:.6g}") for name, value in figures.items()),
    ]
    facts += [(say("Standard deviation"), f"{study.sigma:.4g}"), ("Cg", f"{study.cg:.2f}"), ("Cgk", f"{study.cgk:.2f}")]
    conclusion = say("Cgk is {cgk:.2f}, and a capable gauge reaches {capable}.", cgk=study.cgk, capable=CAPABLE)
    if study.verdict == "undecided":
        conclusion = sentences(
            conclusion, say("It takes {sound_type_one} values to prove that.", sound_type_one=SOUND_TYPE_ONE)
        )
    band = (study.reference - 0.1 * study.tolerance, study.reference + 0.1 * study.tolerance)
    chart = run_chart(
        say("Values, with the reference ± 10 % of the tolerance"),
        say("Repeat (number)"),
        _AS_GIVEN,
        study.values,
        [study.reference],
        *band,
    )
    return Sheet(say("Type 1 gauge study"), conclusion, facts, charts=[chart], verdict=study.verdict)


def gauge_rr_sheet(study: GaugeRR, facts: Facts) -> Sheet:
    operators, parts, trials = study.values.shape
    facts = [
        *facts,
        (
            say("Design"),
            say(
                "{operators} operators × {parts} parts × {trials} trials",
                operators=operators,
                parts=parts,
                trials=trials,
            ),
        ),
    ]
    facts += [
        (say("Interaction"), say("pooled") if study.interaction_pooled else say("kept")),
        (say("Distinct categories"), str(study.ndc)),
    ]
    components = {
        say("Repeatability EV"): study.ev,
        say("Reproducibility AV"): study.av,
        say("Interaction"): study.interaction,
    }
    components |= {say("Gauge R&R"): study.grr, say("Parts PV"): study.pv, say("Total TV"): study.tv}
    shares = [[name, f"{sigma:.6g}", f"{100 * sigma / study.tv:.2f}"] for name, sigma in components.items()]
    anova = [
        [s.name, str(s.freedom), f"{s.sum_of_squares:.6g}", "" if s.p_value is None else f"{s.p_value:.3f}"]
        for s in study.anova
    ]
    grids = [
        Grid(say("Components"), [[say("Component"), say("Standard deviation"), say("% of total")], *shares]),
        Grid(
            say("Analysis of variance"),
            [[say("Source of variation"), say("Degrees of freedom"), say("Sum of squares"), "p"], *anova],
        ),
    ]
    conclusion = say(
        "Gauge R&R is {share:.2f} % of {whole}. A share below 10 % is good. Up to 30 % may be acceptable, "
        "and more is not.",
        share=study.share_percent,
        whole=say("the total variation") if study.grr_percent_of_tolerance is None else say("the tolerance (6σ)"),
    )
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
            say("Values by part, operators side by side"),
            say("Part (number)"),
            _AS_GIVEN,
            [Series("points", places.ravel(), study.values.ravel(), "left")],
            x_ticks=whole_ticks(parts),
        ),
        Chart(
            say("Difference from each part's mean"),
            say("Operator"),
            _AS_GIVEN,
            [Series("points", by_operator.ravel(), errors.ravel(), "left")],
            x_ticks=names,
        ),
    ]
    return Sheet(say("Gauge R&R study"), conclusion, facts, grids, charts, study.verdict)
