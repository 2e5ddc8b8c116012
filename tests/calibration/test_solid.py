"""Gears as solid things: walls that shine and hubs, in simulated and in path-traced images."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.rigs import with_ring
from benchmarks.sweeps import part_of, truth_of, worst_errors_um
from gearvision.calibration.ring import Certificate, measure_ring, with_edge_offset
from gearvision.calibration.scale import Scale
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.reports.charts.diagrams import part_charts
from gearvision.simulation.bench import true_calibration
from gearvision.simulation.gear import STEEL, Finish
from gearvision.simulation.optics import Optics, photograph
from gearvision.vision.image_file import read_picture
from tests.calibration import traced
from tests.support import codes, refused, rough_gear

ORDINARY = Optics(size=(1000, 1000), pixel_size_um=18, distance_mm=160, blur_px=0.8)
TELECENTRIC = Optics(size=(760, 760), pixel_size_um=12, aperture=0.008, ray_rings=2, focus_mm=2, blur_px=0.8)
NOMINAL, SMALL = Nominal(18, 0.7), Nominal(14, 0.5, profile_shift=0.2)


def beside_the_lens(brightness, hubs_mm=(0, 0), optics=ORDINARY, **part):
    finish = Finish(reflectance=brightness**0.5)
    gear = rough_gear(2, NOMINAL, bore_mm=5, face_width_mm=5, finish=finish, centre_mm=(0.7, 0.4), hubs_mm=hubs_mm)
    part = part_of(NOMINAL, **({"face_width_mm": 5, "tolerance_class": 9} | part))
    return gear, measure_picture(photograph([gear], optics), Setup(part, Scale(None, true_calibration(optics)))).gears[
        0
    ]


@pytest.mark.parametrize("brightness", [0, 0.15, 0.4, 0.6, 0.8])
def test_the_brightness_of_a_wall_changes_nothing(brightness):
    gear, result = beside_the_lens(brightness)
    assert result.verdict == "pass"
    assert result.gear.bore_diameter_mm == pytest.approx(5, abs=0.003)
    assert result.runout_um == pytest.approx(truth_of(gear, result).runout_um, abs=1.5)
    assert max(worst_errors_um(gear, result).values()) < 4


@pytest.mark.parametrize("brightness", [0, 0.5, 0.8])
def test_in_saturated_light_the_uncertainty_holds_a_wall_that_may_not_show(brightness):
    bore = beside_the_lens(brightness, optics=replace(ORDINARY, background_level=360))[1].reading("bore_diameter")
    assert abs(bore.value - 5) < bore.uncertainty


def test_a_band_too_narrow_to_show_its_brightness_widens_the_uncertainty():
    finish = Finish(reflectance=0.9)
    gear = rough_gear(2, NOMINAL, bore_mm=5, face_width_mm=0.8, finish=finish)
    setup = Setup(part_of(NOMINAL, face_width_mm=0.8), Scale(None, true_calibration(ORDINARY)))
    bore = measure_picture(photograph([gear], ORDINARY), setup).gears[0].reading("bore_diameter")
    assert abs(bore.value - 5) < 2.5 * bore.budget["wall_band"]


def test_a_ring_gear_of_steel_shows_its_teeth_by_their_feet():
    nominal = Nominal(40, 0.35, internal=True)
    gear = rough_gear(2, nominal, bore_mm=16.5, face_width_mm=3, finish=STEEL, centre_mm=(0.2, 0.1))
    setup = Setup(part_of(nominal, kind="internal", face_width_mm=3), Scale(None, true_calibration(ORDINARY)))
    result = measure_picture(photograph([gear], ORDINARY), setup).gears[0]
    assert result.gear.tip_diameter_mm == pytest.approx(13.3, abs=0.006)
    assert result.span_mm == pytest.approx(nominal.span_mm(result.span_teeth), abs=0.006)


@pytest.mark.parametrize("hubs_mm", [(3, 0), (0, 4), (2, 5)])
def test_under_an_ordinary_lens_teeth_and_bore_have_their_own_heights(hubs_mm):
    _, result = beside_the_lens(0.5, hubs_mm, hub_below_mm=hubs_mm[0], hub_above_mm=hubs_mm[1])
    assert result.verdict == "pass"
    assert result.gear.bore_diameter_mm == pytest.approx(5, abs=0.003)
    assert result.gear.tip_diameter_mm == pytest.approx(14, abs=0.004)


def test_a_given_height_is_still_that_of_the_teeths_top_face():
    _, result = beside_the_lens(0.5, (3, 2), hub_below_mm=3, hub_above_mm=2, height_mm=8)
    assert result.gear.bore_diameter_mm == pytest.approx(5, abs=0.003)
    assert result.gear.tip_diameter_mm == pytest.approx(14, abs=0.004)


@pytest.mark.parametrize(
    ("brightness", "hubs_mm", "part"),
    [(0, (3, 0), {}), (0.5, (0, 4), {}), (0.5, (3, 0), {"hub_above_mm": 3}), (0, (0, 3), {"hub_below_mm": 3})],
    ids=["hub below", "hub above", "lies on its hub", "lies on its teeth"],
)
def test_under_an_ordinary_lens_other_heights_are_noticed(brightness, hubs_mm, part):
    _, result = beside_the_lens(brightness, hubs_mm, **part)
    assert result.verdict == "undecided"
    assert "other_heights" in codes(result)
    assert "hub" in result.reason


@cache
def telecentric_calibration():
    return with_ring(true_calibration(TELECENTRIC), TELECENTRIC, (7.5, 4), 4.0, Finish(), np.random.default_rng(0))


def edge_on(hubs_mm, **part):
    gear = rough_gear(2, SMALL, bore_mm=3, face_width_mm=4, hubs_mm=hubs_mm)
    part = part_of(SMALL, face_width_mm=4, limits={"bore_diameter": Limit(2.985, 3.015)}, **part)
    return measure_picture(photograph([gear], TELECENTRIC), Setup(part, Scale(None, telecentric_calibration()))).gears[
        0
    ]


@pytest.mark.parametrize("hubs_mm", [(0, 6), (3, 3), (5, 0)])
def test_under_a_telecentric_lens_the_bore_has_its_own_edge_offset(hubs_mm):
    result = edge_on(hubs_mm, hub_below_mm=hubs_mm[0], hub_above_mm=hubs_mm[1])
    bore = result.reading("bore_diameter")
    assert abs(bore.value - 3) < min(bore.uncertainty, 0.006)
    assert result.gear.tip_diameter_mm == pytest.approx(8.2, abs=0.004)
    assert result.verdict == "pass"


@pytest.mark.parametrize(("hubs_mm", "part"), [((0, 6), {}), ((3, 3), {}), ((5, 0), {"hub_above_mm": 5})])
def test_under_a_telecentric_lens_other_heights_leave_no_size_wrong_with_confidence(hubs_mm, part):
    result = edge_on(hubs_mm, **part)
    for key, true_mm in (("bore_diameter", 3), ("tip_diameter", 8.2)):
        assert abs(result.reading(key).value - true_mm) < result.reading(key).uncertainty
    assert result.verdict != "fail"


def test_an_undeclared_hub_is_named_as_the_way_out():
    assert "give the part its hub" in edge_on((0, 6)).reason


@pytest.mark.parametrize("case", traced.CASES, ids=lambda case: case.name)
def test_path_traced_gears_are_true_to_size(case):
    scale = Scale(None, replace(true_calibration(case.optics), simulated=False))
    certificate = Certificate(*case.ring_mm, 0.5, 60, thickness_mm=4, chamfer_mm=0.1)
    ring = measure_ring(read_picture(traced.FOLDER / f"{case.name}-ring.png"), scale, certificate)
    part = part_of(case.gear.nominal, face_width_mm=4, chamfer_mm=0.1, hub_above_mm=case.hub_above_mm)
    setup = Setup(part, Scale(None, with_edge_offset(scale.calibration, ring, None)))
    result = measure_picture(read_picture(traced.FOLDER / f"{case.name}.png"), setup).gears[0]
    assert ring.eccentricity_um < 1.5
    assert result.gear.bore_diameter_mm == pytest.approx(case.gear.bore_mm, abs=0.004)
    assert result.eccentricity_um == pytest.approx(10, abs=1.5)
    assert result.span_mm == pytest.approx(case.gear.nominal.span_mm(result.span_teeth), abs=0.004)


def test_a_hub_needs_a_face_width():
    with refused("bad_value", "face width"):
        Part(hub_above_mm=3)


def test_the_side_view_shows_which_way_up():
    section = part_charts(part_of(NOMINAL, face_width_mm=4, hub_below_mm=1, hub_above_mm=6))[-1].series[0]
    assert np.nanmax(section.y) == 11
    assert set(section.y[np.isclose(section.x, 7)]) == {1, 5}
