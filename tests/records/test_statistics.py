"""Control limits and capability against known distributions."""

import numpy as np
import pytest
from scipy import stats

from gearvision import Reading
from gearvision.records.attempts import Entry
from gearvision.records.control import fit_distribution
from gearvision.records.gears import Gears
from gearvision.records.statistics import Options, analyse
from gearvision.records.statistics import statistics_of as of_gears
from gearvision.reports.statistics_sheets import statistics_sheet
from tests.support import refused

# The inside diameters of forged piston rings in µm over 74 mm, in 25 subgroups of five, from Montgomery's
# Introduction to Statistical Quality Control. Their limits are 74.000 ± 0.050 mm.
RINGS = """
30 2 19 -8 8          -5 -8 1 11 4          -12 24 21 5 2         2 -4 -7 15 9          -8 7 15 -11 14
9 -6 -3 -15 -7        -5 6 -6 0 5           -15 3 -7 15 -12       8 -5 9 5 4            -2 0 -10 7 -5
-6 -2 -6 -5 -10       4 0 7 0 -4            -17 2 -2 -3 12        6 -33 -6 0 -16        12 14 -2 -1 7
0 -16 5 -2 -4         -6 12 -14 5 7         6 10 18 3 0           -16 2 3 5 -3          0 10 13 20 3
-18 1 15 5 -4         4 -1 -10 6 9          10 -11 -10 9 14       15 8 -7 0 10          -18 -16 -5 17 13
"""
RINGS_MM = 74 + 1e-3 * np.array(RINGS.split(), float)


def gears_of(rows, cavities=None):
    """Make gears with one capture each, given as whether it was simulated and its readings."""
    histories = [
        [Entry(at, at, at, "capture", "", "", "", "pass", False, row[0], None, cavity=cavities[at] if cavities else "")]
        for at, row in enumerate(rows)
    ]
    return Gears(histories, lambda at, name: next((each for each in rows[at][1] if each.name == name), None))


def statistics_of(rows, name):
    return of_gears(gears_of(rows), name)


def with_runouts(values, cavities=None):
    return gears_of([(False, [Reading("runout", None, "µm", value, upper=30)]) for value in values], cavities)


def test_the_piston_rings_give_the_books_charts_and_capability():
    found = analyse("bore_diameter", RINGS_MM, 73.95, 74.05, subgroup=5)
    assert found.control == pytest.approx((73.988, 74.001, 74.014), abs=7e-4)
    assert found.range_control == pytest.approx((0, 0.023, 0.049), abs=5e-4)
    assert found.cp == pytest.approx(1.68, abs=0.015)  # the book works with a mean range that is rounded to 0.023
    assert not found.out_of_control.any()


@pytest.mark.parametrize(
    ("size", "d2", "d4"), [(2, 1.128, 3.267), (5, 2.326, 2.114), (10, 3.078, 1.777), (25, 3.931, 1.541)]
)
def test_the_constants_of_the_range_are_those_of_the_tables(size, d2, d4):
    found = analyse("span", np.tile(np.linspace(5, 6, size), 10), 4, 7, subgroup=size)
    assert found.sigma_within == pytest.approx(1 / d2)
    assert found.range_control[2] == pytest.approx(d4, abs=1e-3)


@pytest.mark.parametrize("subgroup", [1, 4])
def test_three_rejects_do_not_widen_the_control_limits(subgroup):
    values = np.random.default_rng(0).normal(8, 1.5, 40)
    values[[5, 17, 30]] = 48, 47, 49
    found = analyse("runout", values, None, 30, subgroup)
    assert found.upper_control < 15
    assert found.out_of_control.sum() == 3
    assert found.sigma == pytest.approx(values.std(ddof=1))


def test_a_period_fixes_the_control_limits():
    rng = np.random.default_rng(0)
    before, since = with_runouts(rng.normal(8, 0.5, 40)), with_runouts(rng.normal(14, 0.5, 20))
    assert of_gears(since, "runout", Options(baseline=before)).out_of_control.all()
    assert not of_gears(since, "runout").out_of_control.any()


@pytest.mark.parametrize("worse_um", [0, 6])
def test_the_bad_cavity_is_named_and_no_other(worse_um):
    cavities, named = [str(at % 16 + 1) for at in range(80)], []
    for seed in range(40):
        values = np.random.default_rng(seed).normal(8, 1.5, 80) + worse_um * (np.array(cavities) == "11")
        groups = of_gears(with_runouts(np.abs(values), cavities), "runout", Options(by="cavity")).groups
        named.append([each.name for each in groups if each.differs_by])
    assert [each.name for each in groups] == [str(number) for number in range(1, 17)]
    assert named == [["11"] if worse_um else []] * 40


@pytest.mark.parametrize(("kind", "shape"), [(stats.weibull_min, 3.2), (stats.gamma, 3), (stats.lognorm, 0.5)])
def test_each_fit_agrees_with_scipys(kind, shape):
    values = kind(shape, scale=7).rvs(4000, random_state=2)
    fit, scipys = fit_distribution(values, True), kind(*kind.fit(values, floc=0))
    assert fit.points() == pytest.approx(scipys.ppf([0.00135, 0.5, 0.99865]), rel=5e-3)
    assert fit.cdf(values) == pytest.approx(scipys.cdf(values), abs=1e-3)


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
    assert found[0].control == pytest.approx((10 - reach, 10, 10 + reach), abs=1e-5)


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
    assert ["first indication" in note for note in analyse("span", rng.normal(10, 0.01, 10), 9, 11).notes] == [True]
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
    assert {("Gears", "60"), ("Mean", "10.0000 mm"), ("Pp", "2.50"), ("Ppk", "2.00")} <= set(
        statistics_sheet(found, "").facts
    )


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
