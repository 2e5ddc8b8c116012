"""Good and bad gears under a shop's conditions: the benchmark's own gears, in smaller numbers."""

import numpy as np
import pytest

from benchmarks import rigs, shop
from tests.support import runs


@pytest.mark.parametrize("fault", shop.FAULTS)
@pytest.mark.soak
def test_no_bad_gear_passes_where_its_sound_twin_does(fault):
    seeds = range(1000, runs(1001, 1002) if "thick" in fault else runs(1003, 1006))
    bad, good = (
        [shop.verdict_of(seed, shop.mixed_conditions(seed), fault, sound) for seed in seeds] for sound in (False, True)
    )
    assert set(bad) <= {"fail", "undecided"}
    assert good.count("pass") >= max(len(good) - 1, 1)


@pytest.mark.soak
def test_intervals_on_thick_gears_hold_the_truth_and_are_of_use():
    keys, errors_um, uncertainties_um = map(
        np.array,
        zip(*(each for seed in range(1000, runs(1004, 1008)) for each in shop.thick_gear_errors(seed)), strict=True),
    )
    assert np.mean(np.abs(errors_um) <= uncertainties_um) >= 0.9
    assert np.median(uncertainties_um[keys == "tip_diameter"]) <= 12
    assert np.median(uncertainties_um[keys == "runout"]) <= 3


@pytest.mark.parametrize("seeds", [range(1000, 1012), [102, 135]], ids=["any", "barely tilted"])
def test_a_gear_on_a_crumb_is_undecided_or_right(seeds):
    outcomes = [rigs.on_a_crumb(seed) for seed in seeds]
    unnoticed = [each for each in outcomes if "Wipe the stage" not in each.reason]
    holds = [abs(error_um) <= u_um for each in unnoticed for _, error_um, u_um in each.errors_um]
    assert all(each.verdict == "pass" for each in unnoticed)
    assert sum(holds) >= 0.9 * len(holds)
