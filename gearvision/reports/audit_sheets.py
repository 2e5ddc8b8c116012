"""The daily checks and the change log as tables and charts."""

from collections.abc import Sequence

import numpy as np

from gearvision.messages.terms import verdict_word
from gearvision.messages.text import say
from gearvision.records.changes import Change
from gearvision.records.checks import Check
from gearvision.reports.change_words import key_in_words, subject_in_words, value_in_words
from gearvision.reports.charts.chart import Chart, Series, levels, whole_ticks
from gearvision.reports.sheet import Grid, Sheet
from gearvision.reports.wording import time_text


def checks_sheet(checks: Sequence[Check]) -> Sheet:
    """From checks with the newest first."""
    rows = [
        [
            say("Time"),
            say("Operator"),
            say("Check"),
            say("Outer off by (µm)"),
            say("Inner off by (µm)"),
            say("Tolerance (µm)"),
        ]
    ]
    for check in checks:
        errors = ("–" if each is None else f"{each:+z.2f}" for each in (check.outer_error_um, check.inner_error_um))
        rows.append([check.when, check.operator, verdict_word(check.verdict), *errors, f"{check.tolerance_um:g}"])
    facts = [(say("Checks"), str(len(checks))), (say("Failed"), str(sum(check.verdict == "fail" for check in checks)))]
    if any(check.simulated for check in checks):
        facts.append((say("Images"), say("SIMULATED")))
    conclusion = (
        say("The last check was on {when}.", when=checks[0].when) if checks else say("No check has been stored yet.")
    )
    return Sheet(
        say("Daily checks"), conclusion, facts, [Grid(say("Checks"), rows)], [check_trend(checks)] if checks else []
    )


def check_trend(checks: Sequence[Check]) -> Chart:
    order, tolerance_um = np.arange(1.0, len(checks) + 1), checks[0].tolerance_um
    outer_um, inner_um = np.array([(each.outer_error_um, each.inner_error_um) for each in checks[::-1]], float).T
    series = [Series("line", order, outer_um, "left"), Series("points", order, outer_um, "left")]
    series += [Series("line", order, inner_um, "right", dashed=True), Series("points", order, inner_um, "right")]
    series += levels(np.array([0.5, len(checks) + 0.5]), [-tolerance_um, tolerance_um])
    title = say("Ring: outer diameter (solid) and inner (dashed)")
    return Chart(title, say("Check (number)"), say("Error (µm)"), series, x_ticks=whole_ticks(len(checks)))


def changes_grid(changes: Sequence[Change]) -> Grid:
    rows: list[list[str]] = [
        [say("Time"), say("Station"), say("Operator"), say("Subject"), say("Value's name"), say("Before"), say("After")]
    ]
    for change in changes:
        what = [subject_in_words(change), key_in_words(change)]
        values = (value_in_words(change, each) for each in (change.before, change.after))
        rows.append([time_text(change.created), change.station, change.operator, *what, *values])
    return Grid(say("Change log"), rows)
