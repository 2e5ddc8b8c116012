"""Hints and run rules speak when their pattern is there, and keep quiet when it is not."""

from dataclasses import replace

import numpy as np
import pytest

from gearvision.records.statistics import analyse
from gearvision.reports import hints
from tests.support import evaluated, one_flank, rough_gear

OVAL_UM = 10 * np.sin(np.arange(20) * 4 * np.pi / 20) + np.zeros((2, 1))


@pytest.mark.parametrize(
    ("fault", "wanted"),
    [
        ({}, []),
        ({"eccentricity_um": (15, 0)}, [hints.ONCE_A_TURN]),
        ({"pitch_um": OVAL_UM}, [hints.TWICE_A_TURN]),
        ({"slope_um": -8}, [hints.COMMON_SLOPE]),
    ],
)
def test_a_gears_hints(fault, wanted):
    assert hints.hints_for(evaluated(rough_gear(size_um=0.5, **fault))) == wanted


@pytest.mark.parametrize("from_one_mould", [True, False])
def test_the_same_tooth_in_every_gear_however_it_lies(from_one_mould):
    gears = [rough_gear(seed, size_um=0.7 if from_one_mould else 2).turned(70 * seed) for seed in range(6)]
    gears = [replace(gear, pitch_um=gear.pitch_um + one_flank(0, 3, 15 * from_one_mould)) for gear in gears]
    assert (hints.SAME_TOOTH in hints.hints_for_batch([*map(evaluated, gears)])) == from_one_mould


@pytest.mark.parametrize(
    ("newest", "words"),
    [
        ([1, -1], ""),
        ([1, 0.5] * 5, "above"),
        ([-1, -0.5] * 5, "below"),
        (np.linspace(-2, 2, 6), "rise"),
        ([9, 0], "beyond"),
    ],
)
def test_run_rules(newest, words):
    drift = analyse("span", 10 + 0.01 * np.append([1, -1] * 20, newest), 9, 11).drift
    assert (words in drift, bool(drift)) == (True, bool(words))
