"""Run rules speak when their pattern is there, and keep quiet when it is not."""

import numpy as np
import pytest

from gearvision.records.statistics import analyse


@pytest.mark.parametrize(
    ("newest", "words"),
    [
        ([1, -1], ""),
        ([1, 0.5] * 5, "above"),
        ([-1, -0.5] * 5, "below"),
        (np.linspace(-2, 2, 6), "rise"),
        ([9, 0], "out of control"),
    ],
)
def test_run_rules(newest, words):
    drift = analyse("span", 10 + 0.01 * np.append([1, -1] * 20, newest), 9, 11).drift
    assert words in drift
    assert bool(drift) == bool(words)
