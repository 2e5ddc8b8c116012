"""A judged gear is held to the flank that its design asks for."""

from dataclasses import replace

import pytest

from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from tests.support import codes, measured, rough_gear

NOMINAL = Nominal(21, 0.5)
GOOD = rough_gear(1, NOMINAL, 0.7)
PARTS = [
    Part(teeth=21, module_mm=0.5, pressure_angle_deg=20, profile_shift=0, tolerance_class=7),
    Part(tolerance_class=7),
]


def cut_as(**values):
    return replace(GOOD, nominal=replace(NOMINAL, **values))


@pytest.mark.parametrize("part", PARTS, ids=["known", "identified"])
@pytest.mark.parametrize("gear", [GOOD, replace(GOOD, tip_rounding_mm=0.06)], ids=["sharp", "deburred"])
def test_an_ordinary_tip_passes(gear, part):
    result = measured(gear, 1050, part)
    assert (result.verdict, result.evaluation.tip_form_diameter_mm) == ("pass", pytest.approx(11.35, abs=0.003))


@pytest.mark.parametrize("part", PARTS, ids=["known", "identified"])
@pytest.mark.parametrize(
    "gear",
    [cut_as(addendum_coefficient=0.8), replace(GOOD, tip_rounding_mm=0.25), cut_as(dedendum_coefficient=0.9)],
    ids=["short", "worn", "shallow"],
)
def test_teeth_that_do_not_fill_the_range_do_not_pass(gear, part):
    assert measured(gear, 1050, part).verdict in ("fail", "undecided")


@pytest.mark.parametrize(("depth", "verdict"), [(0.075, "pass"), (0.15, "undecided")])
def test_rounding_that_reaches_only_the_end_of_the_range_is_seen(depth, verdict):
    result = measured(replace(GOOD, tip_rounding_mm=depth), 1050, replace(PARTS[0], tolerance_class=10))
    assert (result.verdict, "tips_rounded" in codes(result)) == (verdict, verdict != "pass")


def test_the_range_does_not_follow_the_specimen():
    gears = (GOOD, cut_as(addendum_coefficient=0.7), replace(GOOD, root_filling_mm=0.2))
    good, short, shallow = (measured(gear, 1050, PARTS[0]) for gear in gears)
    for other in (short, shallow):
        assert other.evaluation.tip_form_diameter_mm == pytest.approx(good.evaluation.tip_form_diameter_mm)
        assert other.evaluation.control_diameter_mm == pytest.approx(good.evaluation.control_diameter_mm, abs=0.005)
    assert ("short_teeth" in codes(short), "shallow_root" in codes(shallow)) == (True, True)


def test_a_control_diameter_does_not_excuse_a_shallow_root_and_a_root_limit_does():
    filled, drawn = replace(GOOD, root_filling_mm=0.25), replace(PARTS[0], control_diameter_mm=10.0)
    parts = (drawn, replace(drawn, limits={"root_diameter": Limit(9.6, 9.9)}))
    assert ["shallow_root" in codes(measured(filled, 1050, part)) for part in parts] == [True, False]


def test_stub_teeth_pass_where_they_are_drawn_or_plainly_identified():
    stub = cut_as(addendum_coefficient=0.8, dedendum_coefficient=1.0)
    parts = (PARTS[0], replace(PARTS[0], addendum_coefficient=0.8), PARTS[1])
    assert [measured(stub, 1050, part).verdict == "pass" for part in parts] == [False, True, True]
