"""The daily checks and the change log as tables and charts."""

from collections.abc import Sequence

import numpy as np

from gearvision.records.changes import Change
from gearvision.records.checks import Check
from gearvision.reports.charts.chart import Chart, Series, levels, whole_ticks
from gearvision.reports.sheet import Grid, Sheet
from gearvision.reports.wording import time_text, verdict_word


def checks_sheet(checks: Sequence[Check]) -> Sheet:
    """From checks with the newest first."""
    rows = [["Time", "Operator", "Check", "Outer off by (µm)", "Inner off by (µm)", "Tolerance (µm)"]]
    for check in checks:
        errors = ("–" if each is None else f"{each:+z.2f}" for each in (check.outer_error_um, check.inner_error_um))
        rows.append([check.when, check.operator, verdict_word(check.verdict), *errors, f"{check.tolerance_um:g}"])
    facts = [("Checks", str(len(checks))), ("Failed", str(sum(check.verdict == "fail" for check in checks)))]
    facts += [("Images", "SIMULATED")] * any(check.simulated for check in checks)
    conclusion = f"The last check was on {checks[0].when}." if checks else "No check has been stored yet."
    return Sheet("Daily checks", conclusion, facts, [Grid("Checks", rows)], [check_trend(checks)] if checks else [])


def check_trend(checks: Sequence[Check]) -> Chart:
    order, tolerance_um = np.arange(1.0, len(checks) + 1), checks[0].tolerance_um
    outer_um, inner_um = np.array([(each.outer_error_um, each.inner_error_um) for each in checks[::-1]], float).T
    series = [Series("line", order, outer_um, "left"), Series("points", order, outer_um, "left")]
    series += [Series("line", order, inner_um, "right", dashed=True), Series("points", order, inner_um, "right")]
    series += levels(np.array([0.5, len(checks) + 0.5]), [-tolerance_um, tolerance_um])
    title = "Ring: outer diameter (solid) and inner (dashed)"
    return Chart(title, "Check (number)", "Error (µm)", series, x_ticks=whole_ticks(len(checks)))


def changes_grid(changes: Sequence[Change]) -> Grid:
    rows = [[time_text(c.created), c.station, c.operator, c.subject, c.key, c.before, c.after] for c in changes]
    return Grid("Change log", [["Time", "Station", "Operator", "Subject", "Value's name", "Before", "After"], *rows])
