"""Control limits and capability against known distributions."""

import numpy as np
import pytest
from scipy import stats

from gearvision import Reading
from gearvision.records.attempts import Entry
from gearvision.records.statistics import analyse
from gearvision.records.statistics import statistics_of as of_histories
from tests.support import refused


def statistics_of(rows, name):
    """Of gears with one capture each, given as whether it was simulated and its readings."""
    histories = [[Entry(at, at, at, "capture", "", "", "", "pass", False, row[0], None)] for at, row in enumerate(rows)]
    readings = {at: each for at, row in enumerate(rows) for each in row[1] if each.name == name}
    return of_histories(histories, readings, name)


def test_capability_of_a_size_is_the_usual_one():
    values = np.random.default_rng(0).normal(10.01, 0.01, 500)
    found, sigma = analyse("span", values, 9.95, 10.05), values.std(ddof=1)
    assert (found.pp, found.ppk) == pytest.approx((0.1 / (6 * sigma), (10.05 - values.mean()) / (3 * sigma)), rel=1e-4)
    assert found.control[2] == pytest.approx(values.mean() + 2.66 * np.abs(np.diff(values)).mean())


def test_capability_of_a_skewed_deviation_follows_its_tail():
    true = stats.rayleigh(scale=4)
    values = true.rvs(3000, random_state=1)
    found = analyse("runout", values, None, 20)
    assert found.ppk == pytest.approx((20 - true.median()) / (true.ppf(0.99865) - true.median()), rel=0.05)
    assert found.ppk < 0.9 * (20 - values.mean()) / (3 * values.std())
    assert (found.pp, found.control[0] > 0, found.out_of_control.mean() < 0.01) == (None, True, True)


def test_a_shift_is_out_of_control_and_few_values_give_no_capability():
    values = np.random.default_rng(0).normal(5, 0.3, 60) + 3 * (np.arange(60) >= 52)
    assert analyse("runout", values, None, 20).out_of_control[52:].all()
    assert analyse("runout", values[:5], None, 20).ppk is None


def test_the_nearer_limit_decides_and_one_limit_is_enough():
    values = 10 + 0.01 * stats.norm.ppf((np.random.default_rng(0).permutation(60) + 0.5) / 60)
    three_sigma = 3 * values.std(ddof=1)
    found = [analyse("span", values, *limits) for limits in ((9.97, 10.09), (9.94, None), (None, 10.045), (None, None))]
    assert [(each.ppk or 0) * three_sigma for each in found] == pytest.approx([0.03, 0.06, 0.045, 0], rel=1e-4)
    assert ([each.pp is None for each in found], found[0].notes) == ([False, True, True, True], ())
    reach = 2.66 * np.abs(np.diff(values)).mean()
    assert found[0].control == pytest.approx((10 - reach, 10, 10 + reach))


def test_zero_bounds_a_deviation_but_a_real_lower_limit_counts():
    values = stats.lognorm(0.3, scale=5).rvs(2000, random_state=1)
    natural, limited = (analyse("tip_relief", values, lower, 30) for lower in (0, 3))
    low, median, high = 5 * np.exp(0.3 * np.array([-3, 0, 3]))
    assert (natural.distribution, natural.pp) == ("log-normal", None)
    assert natural.ppk == pytest.approx((30 - median) / (high - median), rel=0.05)
    assert (limited.ppk, limited.pp) == pytest.approx(((median - 3) / (median - low), 27 / (high - low)), rel=0.05)


def test_doubts_about_the_values_are_noted():
    rng = np.random.default_rng(0)
    two_moulds = rng.normal(10, 0.001, 80) + 0.02 * (np.arange(80) % 2)
    assert ["do not follow" in note for note in analyse("span", two_moulds, 9, 11).notes] == [True]
    assert ["first sign" in note for note in analyse("span", rng.normal(10, 0.01, 10), 9, 11).notes] == [True]
    assert analyse("span", np.full(20, 10.0), 9, 11).ppk is None
    low_one = np.append(rng.normal(10, 0.01, 40), 9.9)
    assert np.flatnonzero(analyse("span", low_one, 9, 11).out_of_control).tolist() == [40]


def test_statistics_take_real_gears_of_one_reading_and_the_newest_limits():
    def row(value, upper=20, simulated=False):
        return simulated, (
            Reading("runout", None, "µm", value, upper=upper),
            Reading("fp", "left", "µm", 99),
        )

    rows = [row(1), row(2), row(50, simulated=True), row(None), row(3), row(4, upper=25)]
    found = statistics_of(rows, "runout")
    assert (found.values.tolist(), found.upper, found.simulated, found.out_of_control.any()) == (
        [1, 2, 3, 4],
        25,
        False,
        False,
    )
    assert [note[:17] for note in found.notes] == ["Simulated records", "The limits change", "Control limits an"]
    assert (len(statistics_of(rows[:2], "runout").notes), statistics_of(rows[2:3], "runout").simulated) == (1, True)
    with refused("no_record", "Span"):
        statistics_of(rows, "span")


def test_the_summary_gives_the_capability():
    found = analyse("span", 10 + 0.01 * stats.zscore(np.arange(60) % 7, ddof=1), 9.94, 10.09)
    assert {("Gears", "60"), ("Mean", "10.0000 mm"), ("Pp", "2.50"), ("Ppk", "2.00")} <= set(found.summary())


def test_the_worst_slope_counts_by_its_size():
    sizes = np.random.default_rng(0).normal(4, 0.2, 60)
    rows = [
        (
            False,
            (Reading("profile_slope", "left", "µm", size * (-1) ** at, lower=-9, upper=9),),
        )
        for at, size in enumerate(sizes)
    ]
    assert statistics_of(rows, "left.profile_slope").ppk == pytest.approx(5 / (3 * sizes.std()), rel=0.15)
