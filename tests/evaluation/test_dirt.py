"""A gear is judged with its narrow bumps and without them."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.sweeps import part_of
from gearvision.base.arrays import direction
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import Mark, SimulatedGear
from gearvision.simulation.polygons import disc
from tests.support import measured, rough_gear

NOMINAL = Nominal(20, 0.5)
GOOD = rough_gear(1, NOMINAL, 1.0, rotation_deg=4)
PART = part_of(NOMINAL, tolerance_class=9)
CLEAN = measured(GOOD, 1000, PART)
ON_A_TIP = [disc((0.384, 5.487), 0.09)]


def with_bump(height_um, gear=GOOD, part=PART):
    return measured(replace(gear, marks=[Mark(6, 0, height_um, 2.355 * max(height_um, 20))]), 1000, part)


def test_a_bump_that_no_limit_turns_on_passes_and_is_listed():
    result = with_bump(12)
    assert (result.verdict, [str(each)[:14] for each in result.findings]) == ("pass", ["Dirt or a burr"])


def test_a_large_bump_leaves_the_gear_undecided_with_both_values():
    result = with_bump(50)
    assert (result.verdict, result.wants_cleaning, "tooth 6, left flank" in result.reason) == ("undecided", True, True)
    for reading in CLEAN.readings:
        assert result.reading(reading.name).value == pytest.approx(reading.value, abs=0.6)
    assert result.reading("left.profile_form").with_bumps == pytest.approx(50, rel=0.15)
    assert result.classes["profile_form"] > 9


def test_a_gear_that_fails_both_ways_fails():
    result = with_bump(50, replace(GOOD, eccentricity_um=(40.0, 0.0)))
    assert (result.verdict, result.wants_cleaning) == ("fail", False)


def test_a_bump_on_a_tip_is_a_note_unless_burrs_are_limited():
    parts = (PART, *(replace(PART, limits={"burr": Limit(upper=limit)}) for limit in (20, 80)))
    results = [measured(GOOD, 1000, part, ON_A_TIP) for part in parts]
    assert [result.verdict for result in results] == ["pass", "undecided", "pass"]
    assert (results[0].findings[0].place, results[1].reading("burr").with_bumps) == ("tip", pytest.approx(45, abs=12))
    assert ["burrs on tips and roots" in each.scope.not_covered for each in results[:2]] == [True, False]


@pytest.mark.parametrize(("height_um", "sigma_um"), [(20, 20), (40, 20), (80, 40), (80, 80)])
def test_the_height_of_a_narrow_or_a_wide_bump(height_um, sigma_um):
    (finding,) = measured(replace(GOOD, marks=[Mark(6, 0, height_um, 2.355 * sigma_um)]), 1000, PART).findings
    assert finding.height_um == pytest.approx(height_um, rel=0.15)


@pytest.mark.parametrize("on_the_tips", [False, True])
def test_a_burr_on_every_tooth_breaks_a_burr_limit(on_the_tips):
    limited, angles = replace(PART, limits={"burr": Limit(upper=15)}), np.radians(5 + 18 * np.arange(20))
    gear = replace(GOOD, marks=[Mark(tooth, 0, 40, 90, 0.97) for tooth in range(1, 21) if not on_the_tips])
    result = measured(gear, 1000, limited, [disc(place, 0.08) for place in 5.5 * direction(angles) if on_the_tips])
    assert (result.reading("burr").status, result.reading("burr").value) == ("fail", pytest.approx(35, abs=10))
    assert measured(replace(GOOD, relief_um=15.0), 1000, limited).reading("burr").value == 0


def test_a_burr_limit_below_what_the_image_shows_cannot_pass():
    assert measured(GOOD, 1000, replace(PART, limits={"burr": Limit(upper=2)})).verdict == "undecided"


def test_a_low_speck_does_not_fail_a_fine_class():
    gear = SimulatedGear(nominal=Nominal(14, 1.0), bore_mm=5, marks=[Mark(6, 0, 10, 100)])
    assert measured(gear, 1800, part_of(gear.nominal, tolerance_class=4)).verdict == "undecided"


def test_a_nick_never_passes():
    assert measured(replace(GOOD, marks=[Mark(6, 0, -14, 60)]), 1000, PART).verdict == "undecided"
