"""Nominal geometry, tolerances and identification against published values."""

import math

import pytest

from gearvision.evaluation.outline.contours import Contour, Outline
from gearvision.evaluation.whole_gear import section_of
from gearvision.gear.identify import identify_from_spans
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.simulation.gear import SimulatedGear
from tests.support import codes, evaluated, measured, refused, rough_gear


def unknown(nominal):
    given = dict.fromkeys(("teeth", "module_mm", "pressure_angle_deg", "profile_shift", "addendum_coefficient"))
    return evaluated(SimulatedGear(nominal=nominal, bore_mm=nominal.root_radius_mm), tolerance_class=6, **given)


def test_span_and_dimension_over_pins():
    gear = Nominal(52, 1.0, 20, 0.011)
    assert gear.span_mm(6) == pytest.approx(16.9725, abs=5e-5)
    assert gear.over_pins_mm(1.75) == pytest.approx(54.5308, abs=5e-5)


@pytest.mark.parametrize(
    "gear",
    [
        Nominal(52, 1.0, 20, 0.011),
        Nominal(24, 2.5, 25, 0.3),
        Nominal(36, 25.4 / 12, 14.5),
        Nominal(30, 3, 20, 0, 0.8, 1.0),
    ],
)
def test_caliper_readings_identify_a_gear(gear):
    k = gear.best_span_teeth
    spans = [[gear.span_mm(count) + error for error in (-0.004, 0.004)] for count in (k, k + 1)]
    best = identify_from_spans(gear.teeth, k, *spans, [2 * gear.root_radius_mm]).best
    assert (best.module_mm, best.pressure_angle_deg) == pytest.approx((gear.module_mm, gear.pressure_angle_deg))
    assert (best.profile_shift, best.addendum_coefficient) == pytest.approx(
        (gear.profile_shift, gear.addendum_coefficient), abs=0.01
    )


def test_spans_in_the_wrong_order_are_refused():
    with refused("bad_value", "longer by one base pitch"):
        identify_from_spans(52, 6, [19.92], [16.97], [49.5])


@pytest.mark.parametrize(
    "nominal", [Nominal(19, 0.8, 25, 0.35), Nominal(32, 25.4 / 24, 14.5), Nominal(24, 1.5, 20, 0, 0.8, 1.0)]
)
def test_an_image_identifies_a_gear(nominal):
    found = measured(rough_gear(1, nominal), 1200, Part()).gear
    assert (found.teeth, found.pressure_angle_deg) == (nominal.teeth, nominal.pressure_angle_deg)
    assert (found.module_mm, found.addendum_coefficient) == pytest.approx(
        (nominal.module_mm, nominal.addendum_coefficient)
    )
    assert found.profile_shift == pytest.approx(nominal.profile_shift, abs=0.01)


def test_a_module_outside_the_series_is_not_snapped():
    odd, disguised = (
        measured(rough_gear(1, Nominal(z, m)), 1200, Part(tolerance_class=11)) for z, m in ((14, 1.9), (40, 1.19))
    )
    assert ("no_standard_gear" in codes(odd), odd.gear.module_mm) == (True, pytest.approx(1.9, abs=0.003))
    assert "module 1.19" in disguised.reason
    assert odd.verdict == disguised.verdict == "undecided"


@pytest.mark.parametrize(("teeth", "pitch_mm"), [(14, 8), (30, 8), (24, 5), (40, 10), (25, 25.4 / 8)])
def test_a_round_circular_pitch_is_not_taken_for_its_neighbour(teeth, pitch_mm):
    result = unknown(Nominal(teeth, pitch_mm / math.pi))
    assert (result.candidates[0].circular_pitch_mm, result.verdict) == (pytest.approx(pitch_mm), "pass")


@pytest.mark.parametrize("module", [1.005, 1.493, 2.507, 1.37])
def test_a_module_just_beside_the_series_is_never_failed_for_it(module):
    result = unknown(Nominal(30, module))
    assert (result.gear.module_mm, result.verdict) == (pytest.approx(module, abs=3e-4), "undecided")
    assert "ambiguous_gear" in codes(unknown(Nominal(30, 1.003, profile_shift=0.3)))


def test_a_flank_cut_at_a_wrong_angle_still_fails():
    result = unknown(Nominal(30, 1.0, 20.4))
    assert (result.gear.module_mm, result.verdict, codes(result) - {"few_points"}) == (1, "fail", set())


def test_two_gears_that_fit_alike_are_both_named():
    result = measured(rough_gear(1, Nominal(30, 1.0, 14.7), 0.5), 1000, Part(tolerance_class=11))
    assert "ambiguous_gear" in codes(result)
    assert {each.pressure_angle_deg for each in result.candidates[:2]} == {14.5, 15}
    assert result.verdict != "pass"


@pytest.mark.parametrize(
    ("teeth", "module_mm", "angle_deg", "shift"),
    [(25, 25.4 / 37.5, 20, 0), (31, 1.93, 20, 0), (18, 0.87, 14.5, 0.2), (40, 2.38, 20, -0.15), (25, 0.7, 25, -0.365)],
)
def test_a_free_module_that_fits_exactly_beats_a_standard_one_that_does_not(teeth, module_mm, angle_deg, shift):
    gear = SimulatedGear(nominal=Nominal(teeth, module_mm, angle_deg, shift))
    outline = Outline(Contour(gear.outline(module_mm / 100), True))
    found = section_of(outline, Part()).plan.gear
    assert (found.module_mm, found.pressure_angle_deg) == (pytest.approx(module_mm, rel=5e-4), angle_deg)
    assert found.profile_shift == pytest.approx(shift, abs=0.01)
