"""Each cause is found at its true size, and is named only if it stands clear."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import correction, moulds
from benchmarks.moulds import NOMINAL, PART, Mould, cavity_for
from gearvision.calibration.scale import Scale
from gearvision.correction.advice import advise
from gearvision.correction.gears import ToolGears
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.records.making import records_of
from gearvision.records.record import Identity
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import framing, photograph
from gearvision.simulation.polygons import grown
from tests.correction.support import advice_for, named, shots
from tests.support import refused, runs

PERFECT = cavity_for(0.0)


def test_a_gear_that_shrank_too_much_is_told_by_how_much():
    advice = advice_for([0.994 * each for each in PERFECT])
    assert named(advice) == {"scale"}
    assert advice.scale_percent == pytest.approx(-0.6, abs=0.005)
    assert advice.thickness_um == pytest.approx(0, abs=0.5)
    assert "0.60 % too small" in advice.advice[0]
    assert advice.causes[0].share_percent > 99
    assert advice.causes[0].remaining_um < 0.5


def test_a_gear_of_many_teeth_that_shrank_too_much_is_still_the_part():
    gear = [0.993 * each for each in cavity_for(0.0, nominal=Nominal(100, 0.5))]
    advice = advice_for(gear, part=replace(PART, teeth=100, module_mm=0.5, limits={}))
    assert advice.scale_percent == pytest.approx(-0.7, abs=0.005)


def test_a_wires_offset_is_told_from_shrinkage():
    advice = advice_for([grown(0.996 * PERFECT[0], -0.012), PERFECT[1]], cavity="1")
    assert named(advice) == {"scale", "thickness"}
    assert advice.scale_percent == pytest.approx(-0.4, abs=0.02)
    assert advice.wire_offset_um == pytest.approx(12, abs=0.5)
    assert "more steel from each flank" in advice.advice[1]


def test_a_pressure_angle_is_told_from_shrinkage():
    advice = advice_for(cavity_for(0.0, nominal=replace(NOMINAL, pressure_angle_deg=20.3)))
    assert named(advice) == {"pressure_angle"}
    assert advice.pressure_angle_deg == pytest.approx(0.3, abs=0.01)


def test_a_hob_that_stays_out_is_told_to_go_deeper_and_its_blank_is_eccentric():
    rng = np.random.default_rng(1)
    advice = advice_for(*(moulds.hobbed(40, 15, rng) for _ in range(4)), machine="7")
    assert named(advice) == {"thickness", "eccentricity"}
    assert advice.infeed_um == pytest.approx(40, abs=1)
    assert advice.thickness_um == pytest.approx(2 * 40 * np.tan(np.radians(20)), abs=1)
    assert advice.eccentricity_um == pytest.approx(15, abs=1.5)
    assert "40 µm deeper" in advice.advice[0]


def test_ovality_is_the_largest_diameter_less_the_smallest():
    advice = advice_for([PERFECT[0] * (1.001, 0.999), PERFECT[1]])
    assert named(advice) == {"ovality"}
    assert advice.ovality_um == pytest.approx(0.002 * 16e3, abs=0.5)


def test_a_root_that_was_drawn_deeper_is_no_shrinkage():
    advice = advice_for(cavity_for(0.0, nominal=replace(NOMINAL, dedendum_coefficient=1.4)))
    assert not advice.needs_a_change
    assert advice.scale_percent == pytest.approx(0, abs=0.005)


def test_an_internal_gear_has_the_same_causes():
    ring = SimulatedGear(nominal=Nominal(40, 0.5, internal=True), bore_mm=26, design_um=lambda roll: 0 * roll - 10)
    part = replace(PART, teeth=40, module_mm=0.5, kind="internal", limits={})
    advice = advice_for([0.997 * ring.outline(0.006), 0.997 * ring.bore(0.02)], part=part)
    assert advice.scale_percent == pytest.approx(-0.3, abs=0.01)
    assert advice.thickness_um == pytest.approx(-20 / np.cos(np.radians(20)), abs=1)


def test_the_aim_is_the_middle_of_the_limits():
    nominal_mm = np.pi * 0.8 / 2
    part = replace(PART, limits={"thickness": Limit(nominal_mm - 0.06, nominal_mm - 0.02)})
    assert advice_for(PERFECT, part=part).thickness_um == pytest.approx(40, abs=0.5)


def test_causes_that_do_alike_are_said_to():
    """Thickness, pressure angle, tips and roots are all off, each by its own amount."""
    odd = replace(NOMINAL, pressure_angle_deg=20.3, turned_tip_diameter_mm=17.55, dedendum_coefficient=1.32)
    advice = advice_for(cavity_for(0.0, nominal=replace(odd, profile_shift=0.03)))
    assert any("cannot tell apart" in text for text in advice.advice)
    assert "scale" not in named(advice)


def test_a_cause_that_scatters_as_much_from_gear_to_gear_is_not_named():
    gears = [[size * each for each in PERFECT] for size in (0.9995, 0.998, 0.9965)]
    assert named(advice_for(*gears)) == set()
    assert named(advice_for(gears[1])) == {"scale"}


def test_sizes_with_no_edge_offset_give_only_the_advice_that_needs_none():
    gear = SimulatedGear(nominal=replace(NOMINAL, module_mm=0.8 * 0.995), bore_mm=5)
    optics = framing(gear, 1200, edge_offset_um=12)
    setup = Setup(PART, Scale(optics.pixel_size_um))
    measurement = measure_picture(photograph([gear], optics), setup)
    advice = advise(ToolGears(records_of(measurement, None, setup, Identity())))
    assert advice.thickness_um is None
    assert advice.infeed_um is None
    assert advice.scale_percent == pytest.approx(-0.5, abs=0.05)
    assert "edge offset is not known" in advice.notes[0]


def test_a_shift_that_the_part_leaves_out_is_not_corrected_away():
    with refused("bad_value", "profile shift"):
        advice_for(cavity_for(0.0, nominal=replace(NOMINAL, profile_shift=0.3)), part=replace(PART, profile_shift=None))


@pytest.mark.parametrize("keyway_deg", [None, 4.5])
def test_a_mould_that_is_right_is_told_to_change_nothing(keyway_deg):
    advice = advice_for(*shots(Mould(0.02, scatter=1e-4), cavity_for(0.02, keyway_deg)), cavity="1")
    assert advice.advice[0].startswith("Change nothing.")


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(runs(1, 5)))
def test_one_correction_through_images_leaves_a_fifth_at_most(seed):
    before_um, after_um, shrinkage_error = correction.corrected_mould(4.5, True, seed)
    assert after_um <= before_um / 5
    assert abs(shrinkage_error) <= 0.05
