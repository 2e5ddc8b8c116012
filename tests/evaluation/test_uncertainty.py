"""The budget against the truth, against closed forms and against Monte Carlo."""

import math

import numpy as np
import pytest

import gearvision
from benchmarks import sweeps
from gearvision import Station
from tests.support import NOMINAL, rough_gear, runs, shoot

IMAGE = shoot(rough_gear(7, size_um=3), noise=3)
PART = sweeps.part_of(NOMINAL, face_width_mm=10, expansion_um_per_m_k=11.5)
STATION = Station(tilt_deg=0.02, temperature_range_k=3, repeatability={"runout": 0.7})


@pytest.mark.soak
def test_the_intervals_hold_the_truth():
    shares = sweeps.coverage(sweeps.coverage_capture(seed) for seed in range(runs(40, 200)))
    assert set(shares) == {"fp", "total_pitch", "profile_total", "runout"}
    assert all(0.90 <= share <= runs(1, 0.99) for share in shares.values()), shares


def test_unknown_terms_are_listed_and_known_ones_counted():
    bare, known = (gearvision.measure(*IMAGE, part=PART, station=station).gears[0] for station in (None, STATION))
    assert set(bare.uncertainty_not_included) - set(known.uncertainty_not_included) == {"temperature"}
    assert (bare.uncertainty_assumed, known.uncertainty_assumed) == (
        ("edge_offset", "tilt", "lens_slope"),
        ("edge_offset", "lens_slope"),
    )
    assert {"calibration", "repeatability"} <= set(known.uncertainty_not_included)
    assert all(reading.uncertainty > 0 for reading in bare.readings)
    span, runout = known.reading("span"), known.reading("runout")
    assert span.budget["temperature"] == pytest.approx(span.value * 11.5e-6 * 3 / math.sqrt(3), rel=0.02)
    assert runout.budget["repeatability"] == 0.7
    assert runout.uncertainty == pytest.approx(2 * math.hypot(*runout.budget.values()))


@pytest.mark.parametrize("station", [None, STATION])
def test_monte_carlo_agrees_with_the_fast_propagation(station):
    result = gearvision.measure(*IMAGE, part=PART, station=station, monte_carlo=300).gears[0]
    ratios = np.array([reading.monte_carlo.uncertainty / reading.uncertainty for reading in result.readings])
    assert 0.85 < np.median(ratios) < 1.15
    assert 0.6 < ratios.min() <= ratios.max() < 1.6


def test_monte_carlo_is_seeded():
    first, second = (gearvision.measure(*IMAGE, monte_carlo=50).to_json() for _ in range(2))
    assert first == second
