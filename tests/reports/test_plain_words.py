"""The headline that an operator reads, and the place that it points at."""

from dataclasses import replace

import numpy as np

from gearvision.reports.plain_words import headline
from gearvision.simulation.gear import Mark
from tests.support import NOMINAL, measured, part_of, rough_gear

PART = part_of(NOMINAL, tolerance_class=9)
GEAR = replace(rough_gear(), rotation_deg=5.0)


def tooth_at(result, place):
    return np.hypot(*(result.curves.labels_view - place).T).argmin() + 1


def test_runout_that_comes_from_eccentricity_is_called_off_centre():
    result = measured(replace(GEAR, eccentricity_um=(60.0, 0.0)), part=PART)
    assert headline(result).text == "Teeth are off-centre from the bore"


def test_a_bump_that_may_be_dirt_is_pointed_at():
    result = measured(replace(GEAR, marks=[Mark(5, 1, 60.0, 150.0)]), part=PART)
    assert headline(result).text == "Tooth 5 may only be dirty"
    assert tooth_at(result, headline(result).view) == 5


def test_a_flank_that_is_out_of_place_is_pointed_at():
    misplaced_um = np.zeros((2, NOMINAL.teeth))
    misplaced_um[0, 7] = 40.0
    result = measured(replace(GEAR, pitch_um=misplaced_um), part=PART)
    assert result.verdict == "fail"
    # The pitches on both sides of that flank are wrong, and each is named after the tooth that ends it.
    assert tooth_at(result, headline(result).view) in (8, 9)
