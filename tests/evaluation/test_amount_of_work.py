"""The number of function calls in one measurement. It stands for the time, and does not depend on the computer.

A bound lies about 6 % above the count when it was set. If a change needs more, look for work that only some
results need, or that belongs to the part or the station, before you raise it.
"""

import cProfile
import pstats
from dataclasses import replace

import gearvision
from gearvision.simulation import bench
from gearvision.simulation.optics import photograph


def calls_to_measure(**setup):
    """The first gear loads the modules and fills the station's caches. The second is the one that is counted."""
    first, second = (photograph([bench.gear(0)], bench.OPTICS, seed=seed).pixels for seed in (1, 2))
    gearvision.measure(first, **setup)
    profile = cProfile.Profile()
    profile.runcall(gearvision.measure, second, **setup)
    return pstats.Stats(profile).total_calls


def test_an_unknown_gear():
    assert calls_to_measure(pixel_size_um=bench.OPTICS.pixel_size_um) < 12_000


def test_a_calibrated_station_with_a_part():
    calibration = replace(bench.true_calibration(with_offset=True), simulated=False, camera_serial="")
    assert calls_to_measure(calibration=calibration, part=bench.PART) < 14_300
