"""Gears that are stripped, swollen or cut off are still counted truly, or refused."""

from dataclasses import replace

import numpy as np
import pytest

import gearvision
from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import Mark, SimulatedGear
from gearvision.simulation.optics import Optics, develop, expose, shadow
from tests.support import NOMINAL, measured, one_flank, refused, rough_gear


def kinds(result):
    return [(finding.kind, finding.tooth) for finding in result.findings]


@pytest.mark.parametrize("teeth", [12, 16, 20, 29, 40, 72])
@pytest.mark.parametrize(("share", "stump"), [(0.15, 0.05), (0.25, 0), (0.25, 0.3), (0.34, 0.1)])
def test_a_row_of_stripped_teeth_is_counted(teeth, share, stump):
    lost = range(3, 3 + round(share * teeth))
    gear = rough_gear(teeth, Nominal(teeth, 1.0), broken=[(tooth, stump) for tooth in lost], rotation_deg=180 / teeth)
    result = measured(gear, 1100, gearvision.Part())
    assert (result.gear.teeth, result.verdict, kinds(result)) == (
        teeth,
        "fail",
        [("missing_tooth", each) for each in lost],
    )


def test_a_sector_gear_is_refused_by_name():
    with refused("no_gear", "sector gear"):
        measured(rough_gear(1, Nominal(40, 1.0), broken=[(tooth, 0) for tooth in range(1, 29)]))


@pytest.mark.parametrize(
    "fault",
    [
        {"pitch_um": one_flank(1, 6, 200) - one_flank(0, 6, 200)},
        {"pitch_um": one_flank(0, 6, 130) - one_flank(1, 6, 130)},
        {"pitch_um": one_flank(1, 6, 300)},
        {"marks": [Mark(6, 1, 200, 1200)]},
    ],
    ids=["swollen", "starved", "on one side", "bulging"],
)
def test_a_misshapen_tooth_is_malformed_and_fails(fault):
    result = measured(replace(SimulatedGear(nominal=NOMINAL, bore_mm=6), **fault))
    assert (kinds(result), result.verdict) == ([("malformed_tooth", 6)], "fail")


def test_a_large_speck_or_a_displaced_tooth_is_not_malformed():
    plain = SimulatedGear(nominal=NOMINAL, bore_mm=6)
    assert kinds(measured(replace(plain, marks=[Mark(6, 1, 350, 820)]))) == [("burr", 6)]
    assert kinds(measured(replace(plain, pitch_um=one_flank(0, 6, 60) + one_flank(1, 6, 60)))) == []


def test_the_splined_bore_of_a_gear_on_the_frame_is_not_measured_in_its_place():
    optics = Optics(size=(900, 900), pixel_size_um=26)
    gear, spline = (SimulatedGear(nominal=each, centre_mm=(2.0, 0.0)) for each in (NOMINAL, Nominal(18, 0.4, 30)))
    levels = expose(shadow([gear.outline(0.01)], [spline.outline(0.01)], optics), optics)
    with refused("gear_cut_off", "right"):
        gearvision.measure(develop(levels, optics, np.random.default_rng(0)).pixels, 26)
