"""A type 1 or gauge R&R study of every limited characteristic at once."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gearvision.evaluation.results import GearResult, Reading, Verdict
from gearvision.gear.characteristics import describe, title_with_unit
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import joined, say, sentences
from gearvision.reports.sheet import Facts, Grid, Sheet
from gearvision.reports.study_sheets import gauge_rr_sheet, type_one_sheet
from gearvision.reports.wording import STATUS_WORDS
from gearvision.studies.gauge import GaugeRR, TypeOne, gauge_rr, type_one
from gearvision.studies.plan import Step
from gearvision.studies.repeatability import reference_for_study

Sheets = dict[str, Sheet]
"""By reading name. The summary of all comes first, under the empty name."""


def gauge_rr_sheets(results: Sequence[GearResult], steps: Sequence[Step], facts: Facts) -> Sheets:
    rows, sheets = [], {}
    for reading, values, tolerance in _limited(results):
        study: GaugeRR | None = None
        with suppress(GearVisionError):  # the repeats are all alike, or a capture gave no value
            crossed = sorted(zip(steps, values, strict=False), key=lambda each: each[0].part)
            study = gauge_rr([(step.operator, str(step.part), value) for step, value in crossed], tolerance)
        figures = ["–"] * 4
        if study:
            sheets[reading.name] = _named(gauge_rr_sheet(study, facts), reading)
            shares = (study.grr_percent_of_tolerance, study.grr_percent)
            figures = [
                _sigma_text(reading, study.grr),
                *("–" if each is None else f"{each:.1f}" for each in shares),
                str(study.ndc),
            ]
        rows.append((reading, tolerance, figures, study.verdict if study else None))
    headings = ["s GRR", say("% of tolerance"), say("% of total"), "ndc"]
    rule = say("A share below 10 % of the tolerance is good. Up to 30 % may be acceptable, and more is not.")
    design = next(iter(sheets.values())).facts[len(facts) + 1 :][:1] if sheets else []
    return {"": _summary(say("Gauge R&R study"), rule, facts + design, headings, rows)} | sheets


def type_one_sheets(results: Sequence[GearResult], references: dict[str, float], facts: Facts) -> Sheets:
    """Without a reference value the bias is unknown, so that characteristic can fail on Cg but cannot pass."""
    rows, sheets = [], {}
    for reading, values, tolerance in _limited(results):
        study: TypeOne | None = None
        known = references.get(reading.name)
        with suppress(GearVisionError):
            if values and tolerance:
                reference = float(np.mean(values)) if known is None else reference_for_study(known, reading.name)
                study = type_one(np.array(values), reference, tolerance)
        figures, verdict = ["–"] * 4, study.verdict if study else None
        if study and known is None:
            figures = [_sigma_text(reading, study.sigma), f"{study.cg:.2f}", "–", "–"]
            verdict = "undecided" if study.capable else "fail"
        elif study:
            sheets[reading.name] = _named(type_one_sheet(study, facts), reading)
            bias = reading.characteristic.format(study.bias)
            figures = [_sigma_text(reading, study.sigma), f"{study.cg:.2f}", bias, f"{study.cgk:.2f}"]
        rows.append((reading, tolerance, figures, verdict))
    rule = say("A capable gauge reaches a Cgk of 1.33 from 25 values. Cgk needs a reference value.")
    facts = [*facts, (say("Values"), str(len(results)))]
    return {"": _summary(say("Type 1 gauge study"), rule, facts, ["s", "Cg", say("Bias"), "Cgk"], rows)} | sheets


def _limited(results: Sequence[GearResult]) -> list[tuple[Reading, list[float], float | None]]:
    """List each limited reading with its values and its tolerance. If any capture lacks its value, it has none."""
    found = []
    for reading in (each for each in results[0].readings if each.status):
        own = (result.reading(reading.name) for result in results)
        values = [each.for_statistics().value or 0.0 for each in own if each and each.value is not None]
        found.append((reading, values if len(values) == len(results) else [], _tolerance(reading.for_statistics())))
    return found


def _tolerance(reading: Reading) -> float | None:
    """A deviation's tolerance runs from zero to its limit. A size with one limit has none."""
    starts_at_zero = reading.characteristic.one_sided or reading.key == "profile_slope"
    lower = 0.0 if reading.lower is None and starts_at_zero else reading.lower
    return None if lower is None or reading.upper is None else reading.upper - lower


def _sigma_text(reading: Reading, sigma: float) -> str:
    return f"{reading.characteristic.shown(sigma):.{reading.characteristic.digits + 1}f}"


def _named(sheet: Sheet, reading: Reading) -> Sheet:
    title = describe(reading.name)[1]
    return replace(
        sheet,
        title=joined([sheet.title, title], ": "),
        conclusion=joined([title, sheet.conclusion], ": "),
        facts=[(say("Characteristic"), title_with_unit(reading.name)), *sheet.facts],
    )


def _summary(
    title: str,
    rule: str,
    facts: Facts,
    headings: list[str],
    rows: list[tuple[Reading, float | None, list[str], Verdict | None]],
) -> Sheet:
    """A characteristic that could not be evaluated leaves the study undecided."""
    table = [[say("Characteristic"), say("Tolerance"), say("Unit"), *headings, say("Status")]]
    verdicts: list[Verdict] = [verdict or "undecided" for *_, verdict in rows]
    for (reading, tolerance, figures, _), verdict in zip(rows, verdicts, strict=True):
        item = reading.characteristic
        table.append([reading.title, item.format(tolerance), item.shown_unit, *figures, STATUS_WORDS[verdict]])
    worst: Verdict = "fail" if "fail" in verdicts else "undecided" if "undecided" in verdicts else "pass"
    count = say(
        "The station is proven for {good} of {count} characteristics.", good=verdicts.count("pass"), count=len(rows)
    )
    return Sheet(title, sentences(count, rule), facts, [Grid(say("Results"), table, verdicts)], verdict=worst)
