"""Thick gears and rings under an ordinary lens, against their exact outlines."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.sweeps import part_of, worst_errors_um
from gearvision.calibration.ring import Certificate, measure_ring, with_edge_offset
from gearvision.calibration.scale import Scale
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.simulation.bench import true_calibration
from gearvision.simulation.gear import Finish, Mark
from gearvision.simulation.optics import Optics, develop, expose, photograph, shadow
from gearvision.simulation.polygons import disc
from gearvision.station.recognition import recognise_part
from tests.support import codes, refused, rough_gear

OPTICS = Optics(size=(1500, 1500), pixel_size_um=18, distortion=-0.02, distance_mm=160, below_lens_mm=(0.6, -0.4))
CALIBRATION = true_calibration(OPTICS)
NOMINAL = Nominal(18, 1.0)


def thick_gear(nominal=NOMINAL, beside_mm=(1.5, 0.8), **fields):
    centre_mm = tuple(np.add(OPTICS.below_lens_mm, beside_mm))
    return rough_gear(2, nominal, **({"bore_mm": 6.0, "face_width_mm": 6.0, "centre_mm": centre_mm} | fields))


def through_the_lens(gear, calibration=CALIBRATION, **part):
    part = part_of(gear.nominal, **({"face_width_mm": 6.0, "tolerance_class": 9} | part))
    return measure_picture(photograph([gear], OPTICS), Setup(part, Scale(None, calibration))).gears[0]


def ring_of(certificate, calibration=CALIBRATION, chamfer_mm=0.0):
    covered = shadow([disc((2, 1), 16)], [disc((2, 1), 8)], OPTICS, 5.0, Finish(chamfer_mm))
    picture = develop(expose(covered, OPTICS), OPTICS, np.random.default_rng(0))
    return measure_ring(picture, Scale(None, calibration), certificate)


@pytest.mark.parametrize("beside_mm", [(0, 0), (1.5, 0.8), (-2.2, 1.5)])
@pytest.mark.parametrize("bore", [{}, {"keyway_deg": 5.0}, {"bore_shape": "hexagon"}])
def test_every_flank_is_right_wherever_the_gear_lies(beside_mm, bore):
    gear = thick_gear(beside_mm=beside_mm, **bore)
    result = through_the_lens(gear)
    assert (result.verdict, result.findings) == ("pass", ())
    assert max(worst_errors_um(gear, result).values()) < 3
    assert result.gear.tip_diameter_mm == pytest.approx(20, abs=0.003)
    assert result.gear.bore_diameter_mm == (None if "bore_shape" in bore else pytest.approx(6, abs=0.002))


def test_a_ring_gear_shows_its_rim_by_the_top_and_its_teeth_by_the_foot():
    gear = thick_gear(Nominal(40, 0.5, internal=True), (-0.7, 0.5), bore_mm=24.0)
    result = through_the_lens(gear, kind="internal")
    assert (result.verdict, result.datum) == ("pass", "rim")
    assert result.reading("rim_diameter").value == pytest.approx(24, abs=0.002)
    assert result.gear.tip_diameter_mm == pytest.approx(19, abs=0.004)
    assert result.eccentricity_um == pytest.approx(np.hypot(*gear.eccentricity_um), abs=2)


def test_the_outline_is_drawn_on_the_edges_in_the_image():
    gear = thick_gear()
    curves, pixels = through_the_lens(gear).curves, photograph([gear], OPTICS).pixels
    for points_px in (curves.outline_view, curves.bore_view):
        x, y = np.rint(points_px).astype(int).T
        assert np.mean(np.abs(pixels[y, x] - 112.0) < 70) > 0.99


def test_a_hidden_stretch_of_flank_cannot_pass():
    result = through_the_lens(thick_gear(Nominal(20, 0.5), (-6, 3), bore_mm=3.0))
    assert (result.verdict, "flanks_hidden" in codes(result)) == ("undecided", True)
    assert "Centre the gear" in result.reason


def test_a_burr_is_not_taken_for_perspective():
    result = through_the_lens(thick_gear(marks=[Mark(3, 1, 50, 150, 0.5)]))
    (burr,) = result.findings
    assert (result.verdict, burr.tooth, burr.height_um) == ("undecided", 3, pytest.approx(50, abs=10))


def test_a_limit_on_burrs_cannot_pass_since_the_lower_face_is_hidden():
    result = through_the_lens(thick_gear(), limits={"burr": Limit(None, 30)})
    assert (result.verdict, "lower face" in result.reason) == ("undecided", True)


def test_a_chamfer_lowers_the_edge_that_is_seen():
    gear = thick_gear(finish=Finish(chamfer_mm=0.5))
    told, untold = (through_the_lens(gear, chamfer_mm=each).gear.tip_diameter_mm for each in (0.5, None))
    assert (told, untold) == pytest.approx((20, 20 * 154 / 154.5), abs=0.003)
    with refused("bad_value", "Two chamfers of 4 mm"):
        through_the_lens(gear, chamfer_mm=4)


def test_a_given_height_is_that_of_the_top_face_and_overrides_the_board():
    wrong_about_the_board = replace(CALIBRATION, board_height_mm=2.0)
    for calibration in (replace(CALIBRATION, board_height_mm=None, camera_sigma_mm=None), wrong_about_the_board):
        gear = through_the_lens(thick_gear(), calibration, height_mm=6).gear
        assert (gear.tip_diameter_mm, gear.bore_diameter_mm) == pytest.approx((20, 6), abs=0.003)


@pytest.mark.parametrize(
    ("known", "part", "code", "way_out"),
    [
        ({"board_height_mm": None}, {}, "height_not_given", "Give the height"),
        ({"camera_mm": None}, {}, "lens_position_unknown", "tilted views"),
        ({"camera_mm": None}, {"height_mm": 6}, "lens_position_unknown", "tilted views"),
        ({}, {"face_width_mm": None}, "thickness_unknown", "face width"),
        ({}, {"face_width_mm": None, "height_mm": 6}, "thickness_unknown", "face width"),
    ],
)
def test_without_the_heights_a_thick_gear_is_undecided_and_never_failed(known, part, code, way_out):
    result = through_the_lens(thick_gear(), replace(CALIBRATION, **known), **part)
    assert (result.verdict, code in codes(result), way_out in result.reason) == ("undecided", True, True)
    assert set(result.classes.values()) == {None}


def test_a_thin_gear_needs_no_tilted_views():
    flat = replace(CALIBRATION, camera_mm=None, board_height_mm=None)
    result = through_the_lens(thick_gear(face_width_mm=0.1), flat, face_width_mm=0.1)
    tip = result.reading("tip_diameter")
    assert (result.verdict, abs(tip.value - 20) < tip.uncertainty) == ("pass", True)


def test_a_ring_beside_the_lens_is_concentric_and_true_to_size():
    ring = ring_of(Certificate(16, 8, 0.5, thickness_mm=5, chamfer_mm=0.3), chamfer_mm=0.3)
    assert (ring.outer_diameter_mm, ring.inner_diameter_mm) == pytest.approx((16, 8), abs=0.001)
    assert ring.eccentricity_um < 0.5


def test_a_ring_of_unknown_height_neither_fails_the_station_nor_gives_an_offset():
    unknown = replace(CALIBRATION, board_height_mm=None)
    ring = ring_of(Certificate(16, 8, 0.5, thickness_mm=5), unknown)
    assert ring.verdict == "undecided"
    with refused("poor_calibration", "Give the height"):
        with_edge_offset(unknown, ring, None)


def test_a_part_is_recognised_at_its_own_height():
    parts = [part_of(NOMINAL, name=name, face_width_mm=width_mm) for name, width_mm in (("thin", 0.5), ("thick", 6))]
    setup = Setup(scale=Scale(None, CALIBRATION))
    assert recognise_part(photograph([thick_gear()], OPTICS), setup, parts).name == "thick"
