"""Exact outlines against closed forms, and what becomes of limits and damage."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.sweeps import part_of, truth_of
from gearvision.calibration.scale import Scale
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.inspection.close_view import measure_close_view
from gearvision.inspection.whole import Setup
from gearvision.simulation.gear import Mark, SimulatedGear
from gearvision.simulation.optics import Optics, photograph
from tests.support import NOMINAL, codes, evaluated, measured, one_flank, refused, rough_gear

PERFECT = SimulatedGear(nominal=NOMINAL, bore_mm=6)
COS = math.cos(math.radians(20))


def test_a_perfect_gear_has_no_deviation_and_its_nominal_sizes():
    result = evaluated(
        SimulatedGear(nominal=Nominal(52, 1.0, 20, 0.011), bore_mm=12), span_teeth=6, pin_diameter_mm=1.75
    )
    assert max(abs(reading.value) for reading in result.readings if reading.unit == "µm") < 0.02
    assert (result.span_mm, result.reading("over_pins").value) == pytest.approx((16.9725, 54.5308), abs=1e-4)
    assert result.reading("thickness").value == pytest.approx(
        math.pi / 2 + 0.022 * math.tan(math.radians(20)), abs=1e-4
    )
    assert result.verdict is None


def test_pure_eccentricity():
    gear = SimulatedGear(nominal=Nominal(60, 1.0), bore_mm=12, eccentricity_um=(6.0, -8.0))
    result = evaluated(gear)
    assert (result.eccentricity_um, result.runout_um) == pytest.approx((10, 20), abs=0.05)
    assert result.eccentricity_direction_deg == pytest.approx(math.degrees(math.atan2(6, -8)), abs=0.3)
    assert (result.left.total_pitch_um, result.right.total_pitch_um) == pytest.approx([20 / COS] * 2, abs=0.05)
    assert result.curves.spectrum_um[:, 0] == pytest.approx([10 / COS] * 2, abs=0.1)
    assert result.curves.spectrum_um[:, 1:].max() < 0.3


def test_a_datum_from_the_teeth_hides_eccentricity_and_says_so():
    result = evaluated(replace(PERFECT, bore_mm=0, eccentricity_um=(20.0, 0.0)))
    assert (result.datum, codes(result) >= {"datum_from_teeth"}) == ("teeth", True)
    assert result.runout_um < 0.1


def test_one_displaced_flank():
    result = evaluated(replace(PERFECT, pitch_um=one_flank(1, 7, 10)))
    assert result.right.single_pitch_um == pytest.approx(one_flank(1, 7, 10)[1] - one_flank(1, 8, 10)[1], abs=0.02)
    totals = (result.right.fp_um, result.right.fu_um, result.right.sector_pitch_um, result.right.total_pitch_um)
    assert totals == pytest.approx((10, 20, 10, 10), abs=0.03)
    assert (result.right.composite_total_um, result.right.composite_tooth_um) == pytest.approx((10, 10), abs=0.03)
    assert result.right.base_pitch_um == pytest.approx(10 * COS, abs=0.03)
    assert result.reading("span_variation").value == pytest.approx(10 * COS, abs=0.03)
    assert (result.left.total_pitch_um, result.reading("right.total_pitch").worst_tooth) == (
        pytest.approx(0, abs=0.02),
        7,
    )


def test_a_base_circle_error():
    cut = Nominal(20, 1.0, 19.9)
    result = evaluated(SimulatedGear(nominal=cut, bore_mm=6), pressure_angle_deg=20)
    share = cut.base_radius_mm / NOMINAL.base_radius_mm - 1
    length = NOMINAL.roll_mm(11) - NOMINAL.roll_mm(result.evaluation.control_diameter_mm / 2)
    assert result.left.profile_slope_um == pytest.approx(np.full(20, 1e3 * share * length), rel=0.25)
    assert result.left.base_pitch_um == pytest.approx(1e3 * share * NOMINAL.base_pitch_mm, rel=0.25)
    assert result.left.fp_um < 0.02
    assert result.curves.spectrum_um[0].argmax() + 1 == 20


def test_ovality_is_the_second_order():
    result = evaluated(replace(PERFECT, pitch_um=5 * np.sin(np.arange(20) * 4 * np.pi / 20)))
    assert result.curves.spectrum_um.argmax(1).tolist() == [1, 1]


def test_a_relief_is_taken_from_the_line_of_a_crowned_main_zone():
    gear = replace(PERFECT, crowning_um=6.0, relief_um=15.0)
    plain = evaluated(gear, tolerance_class=5)
    shares = np.linspace(0.05, 0.72, 50)  # of the flank: about the main zone, whose line is extended to the tip
    relief_um = np.polyval(np.polyfit(shares, -6 * (2 * shares - 1) ** 2, 1), 1) + 6 + 15
    assert plain.left.tip_relief_um == pytest.approx(relief_um, abs=1.5)
    assert plain.verdict == "fail"


def test_a_relief_that_the_drawing_asks_for_is_no_error():
    gear = replace(PERFECT, relief_um=15.0)
    start_mm = 2 * NOMINAL.radius_mm(gear.start_roll_mm + 0.75 * (gear.tip_roll_mm - gear.start_roll_mm))
    assert evaluated(gear, tolerance_class=3).verdict == "fail"
    assert evaluated(gear, tolerance_class=3, tip_relief_um=15, tip_relief_diameter_mm=start_mm).verdict == "pass"


def test_crowning_that_the_drawing_asks_for_is_no_error():
    gear = replace(PERFECT, crowning_um=8.0)
    plain = evaluated(gear, tolerance_class=5)
    assert plain.verdict == "fail"
    assert evaluated(gear, tolerance_class=5, crowning_um=plain.left.crowning_um).verdict == "pass"


def test_the_verdict_names_the_deviation_and_the_tooth():
    result = evaluated(replace(PERFECT, slope_um=one_flank(0, 4, -14)), tolerance_class=7)
    assert (result.verdict, result.classes["profile_slope"], result.classes["fp"]) == ("fail", 9, 1)
    assert "Profile slope fHα, left at tooth 4" in result.reason


def test_the_standard_of_1995_is_used_when_asked():
    result = evaluated(PERFECT, tolerance_class=5, standard="ISO 1328-1:1995")
    assert (result.verdict, result.reading("left.total_pitch").upper) == ("pass", 11)


def test_a_micro_gear_is_judged_by_the_drawing_alone():
    gear = SimulatedGear(nominal=Nominal(20, 0.2), bore_mm=1, pitch_um=one_flank(0, 3, 3))
    assert evaluated(gear, tolerance_class=11).verdict == "undecided"
    assert evaluated(gear, tolerance_class=3, limits={"bore_diameter": Limit(0.9, 1.1)}).verdict == "undecided"
    outcomes = [evaluated(gear, limits={"fp": Limit(upper=limit)}) for limit in (2, 4)]
    assert [result.verdict for result in outcomes] == ["fail", "pass"]
    assert set(outcomes[0].classes.values()) == {None}


@pytest.mark.parametrize(
    ("margin", "guarded", "simple"),
    [(2, "pass", "pass"), (0.5, "undecided", "pass"), (-0.5, "undecided", "fail"), (-2, "fail", "fail")],
)
def test_the_guard_band(margin, guarded, simple):
    gear = rough_gear(2)
    runout = measured(gear).reading("runout")
    part = part_of(NOMINAL, limits={"runout": Limit(upper=runout.value + margin * runout.uncertainty)})
    assert [measured(gear, part=replace(part, decision_rule=rule)).verdict for rule in ("guard_band", "simple")] == [
        guarded,
        simple,
    ]


@pytest.mark.parametrize(
    "other", [{"teeth": 21}, {"module_mm": 0.8}, {"pressure_angle_deg": 25}, {"profile_shift": 0.5}]
)
def test_another_gear_is_the_wrong_part(other):
    with refused("wrong_part"):
        measured(PERFECT, part=part_of(NOMINAL, **other))


@pytest.mark.parametrize(("share", "kind"), [(0.1, "missing_tooth"), (0.8, "chipped_tooth")])
def test_a_broken_tooth_fails_and_changes_no_other(share, kind):
    gear = rough_gear(4)
    whole, broken = measured(gear), measured(replace(gear, broken=[(6, share)]))
    assert [(finding.kind, finding.tooth) for finding in broken.findings] == [(kind, 6)]
    assert (broken.verdict, broken.gear.teeth) == ("fail", 20)
    others = np.arange(20) != 5
    for key in ("cumulative_pitch_um", "profile_slope_um"):
        assert getattr(broken.left, key)[others] == pytest.approx(getattr(whole.left, key)[others], abs=0.3)


@pytest.mark.parametrize(("height", "kind"), [(30, "burr"), (-30, "nick")])
def test_a_mark_is_found_where_it_is(height, kind):
    result = measured(replace(PERFECT, marks=[Mark(9, 1, height, 150)]), 1600)
    (finding,) = result.findings
    assert (finding.kind, finding.tooth, finding.flank, finding.place) == (kind, 9, "right", "flank")
    assert finding.height_um == pytest.approx(30, abs=4)
    assert result.verdict == "undecided"
    assert ("clean" in result.reason) == (kind == "burr")


def test_a_close_view_gives_the_profile_only():
    nominal = Nominal(40, 0.2)
    gear = SimulatedGear(
        nominal=nominal, rotation_deg=2, centre_mm=(0.1, -4.0), slope_um=one_flank(1, 1, 3, 40), crowning_um=1.0
    )
    picture = photograph([gear], Optics(size=(1200, 700), pixel_size_um=1.5))
    setup = Setup(part_of(nominal), Scale(1.5))
    result = measure_close_view(picture, setup, (30.0, 24.0), (30.1, 20.0)).gears[0]
    truth, seen = truth_of(gear, result), np.isfinite(result.right.profile_slope_um)
    assert 2 <= seen.sum() <= 4
    assert result.right.profile_slope_um[seen] == pytest.approx(truth.profile_slope_um[1, seen], abs=0.15)
    assert (result.right.fp_um, result.runout_um) == (None, None)
    with refused("wrong_part", "centre"):
        measure_close_view(picture, Setup(Part(teeth=40, module_mm=0.2), Scale(1.5)), (30.0, 24.0), (30.1, 21.0))
