"""One reading against its class and its limit, in a real section."""

from dataclasses import replace

import pytest

from gearvision import Limit, Reading
from gearvision.evaluation.conformity import judge
from gearvision.evaluation.outline.contours import EdgeCorrection
from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import SimulatedGear
from tests.support import NOMINAL, evaluated, exact_section, one_flank

GEAR = SimulatedGear(nominal=NOMINAL, bore_mm=6)
SECTION = exact_section(GEAR)
PITCH, SPAN = Reading("fp", "left", "µm", 7.0, 0.5), Reading("span", None, "mm", 7.66, 0.001)


@pytest.mark.parametrize(
    ("value", "with_bumps", "gradable", "grade", "status"),
    [
        (7, None, True, 6, "pass"),
        (7, 9, True, 7, "pass"),
        (7, 14, True, 8, "undecided"),
        (14, 7, True, 8, "undecided"),
        (14, 20, True, 9, "fail"),
        (7, None, False, None, "undecided"),
        (14, None, False, None, "undecided"),
        (None, None, True, None, "undecided"),
    ],
)
def test_a_status_must_hold_both_ways_and_the_class_is_the_coarser(value, with_bumps, gradable, grade, status):
    found = judge(replace(PITCH, value=value, with_bumps=with_bumps), Limit(upper=11), SECTION, gradable)
    assert (found.grade, found.status, found.upper) == (grade, status, 11)


def test_no_limit_gives_no_status_and_no_tolerance_no_class():
    small = exact_section(SimulatedGear(nominal=Nominal(20, 0.3), bore_mm=2))
    found = [
        judge(reading, None, section, True) for reading, section in ((PITCH, SECTION), (SPAN, SECTION), (PITCH, small))
    ]
    assert [(each.grade, each.status) for each in found] == [(6, None), (None, None), (None, None)]


def test_each_doubt_bars_only_its_own_kind_of_limit():
    no_bore = replace(SECTION, datum=replace(SECTION.datum, is_stand_in=True))
    no_offset = replace(
        SECTION,
        outline=replace(
            SECTION.outline, toothed=replace(SECTION.outline.toothed, edge_offset=EdgeCorrection(0, 0.01, "no ring"))
        ),
    )
    statuses = [
        judge(reading, Limit(1, 11), section, True).status
        for section in (no_bore, no_offset)
        for reading in (PITCH, SPAN)
    ]
    assert statuses == ["undecided", "pass", "pass", "undecided"]


def test_eccentricity_to_the_teeth_themselves_cannot_pass():
    result = evaluated(
        replace(GEAR, eccentricity_um=(80.0, 0.0)), datum="teeth", limits={"eccentricity": Limit(upper=10)}
    )
    assert (result.verdict, "their own datum" in result.reason) == ("undecided", True)
    assert evaluated(GEAR, datum="teeth", tolerance_class=5).verdict == "pass"


def test_the_class_of_the_slope_is_the_worst_tooths_whichever_is_nearest_a_limit():
    gear = replace(GEAR, slope_um=one_flank(0, 5, -16) + one_flank(0, 9, 2.2))
    slope = evaluated(gear, limits={"profile_slope": Limit(-25, 5)}).reading("left.profile_slope")
    assert (slope.worst_tooth, slope.grade, slope.status) == (9, 9, "pass")
    assert (slope.value, slope.largest) == pytest.approx((2.2, 16), rel=0.15)


def test_the_thinnest_and_the_thickest_tooth_are_judged_as_well_as_the_mean():
    gear = replace(GEAR, pitch_um=one_flank(0, 7, 40) + one_flank(1, 12, 15))
    result = evaluated(gear, limits={"thickness": Limit(1.5508, 1.5908)})
    mean, least, most = (result.reading(key) for key in ("thickness", "thickness_least", "thickness_most"))
    assert (least.value, most.value) == pytest.approx((1.5708 - 0.04, 1.5708 + 0.015), abs=1e-4)
    assert [(each.status, each.worst_tooth) for each in (mean, least, most)] == [
        ("pass", None),
        ("fail", 7),
        ("pass", 12),
    ]


def test_a_limit_over_pins_needs_its_pin():
    limits = {"over_pins": Limit(22.38, 22.40)}
    unsaid, said = (evaluated(GEAR, limits=limits, pin_diameter_mm=pin) for pin in (None, 1.728))
    assert (unsaid.verdict, unsaid.over_pins_mm, "pin diameter" in unsaid.reason, said.verdict) == (
        "undecided",
        None,
        True,
        "pass",
    )


def test_a_span_that_cannot_be_had_is_explained():
    result = evaluated(GEAR, span_teeth=6)
    assert (result.span_mm, [each.code for each in result.warnings if "6 teeth" in each.message]) == (None, ["no_span"])
