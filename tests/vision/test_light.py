"""Saturation, gamma and sharpening are noticed, and none of them bars a pass."""

import pytest

from benchmarks.sweeps import part_of
from tests.support import NOMINAL, codes, measured, rough_gear

GEAR, PART = rough_gear(1), part_of(NOMINAL, tolerance_class=9)
CODES = {"saturated", "gamma", "sharpened"}


@pytest.mark.parametrize(
    ("optics", "noticed"),
    [
        ({}, set()),
        ({"noise": 6}, set()),
        ({"shot_noise": 3, "noise": 0.5}, set()),
        ({"shot_noise": 3, "part_level": 210, "background_level": 15}, set()),
        ({"background_level": 330}, {"saturated"}),
        ({"gamma": 2.2}, {"gamma"}),
        ({"gamma": 2.2, "noise": 0}, {"gamma"}),
        ({"gamma": 1.6}, {"gamma"}),
        ({"sharpening": 1}, {"sharpened"}),
    ],
)
def test_what_the_camera_did_is_noticed_and_a_good_gear_still_passes(optics, noticed):
    result = measured(GEAR, part=PART, **optics)
    assert (codes(result) & CODES, result.verdict) == (noticed, "pass")


@pytest.mark.parametrize(("overexposure", "blur_widths"), [(1.2, 0.21), (1.5, 0.43), (2, 0.67)])
def test_overexposure_and_its_shift_are_measured(overexposure, blur_widths):
    light = measured(GEAR, background_level=255 * overexposure, part_level=2, blur_px=1.5).quality.light
    assert light.overexposure == pytest.approx(overexposure, rel=0.08)
    assert light.shift_px == pytest.approx(1.5 * blur_widths, rel=0.25)


def test_saturation_is_a_term_of_the_uncertainty():
    plain, saturated = (measured(GEAR, background_level=level).reading("runout") for level in (212, 330))
    assert ("saturation" in plain.budget, saturated.budget["saturation"] > 0.2) == (False, True)
