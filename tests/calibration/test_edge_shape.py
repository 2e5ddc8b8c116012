"""Sizes through fringes, dull walls, white plastic and uneven blur, against a ring that is none of these."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.rigs import with_ring
from benchmarks.sweeps import part_of
from gearvision import GearVisionError
from gearvision.calibration.record import load_calibration, save_calibration
from gearvision.calibration.scale import Scale
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Limit
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.simulation.bench import true_calibration
from gearvision.simulation.gear import Finish, SimulatedGear
from gearvision.simulation.optics import Optics, photograph
from gearvision.simulation.waves import COLLIMATED, PANEL
from tests.support import ROOT, codes

NOMINAL = Nominal(14, 0.5, profile_shift=0.2)
SPAN_MM = 0.5 * (np.cos(np.radians(20)) * (np.pi * 1.5 + 14 * 0.0149044) + 0.4 * np.sin(np.radians(20)))
RAYS = Optics(size=(720, 720), pixel_size_um=12, part_level=7, noise=0.8, shot_noise=2.2, aperture=0.008, ray_rings=2)
WAVES = replace(RAYS, aperture=0.018, focus_mm=3, blur_px=0.5)
STATIONS = {
    "collimated": replace(WAVES, backlight=COLLIMATED, background_level=160),
    "panel": replace(WAVES, backlight=PANEL),
    "saturated": replace(RAYS, background_level=340, astigmatism=1.5),
}


@cache
def calibrated(station):
    """On a ring 6 mm thick with a mirror's walls."""
    optics = STATIONS[station]
    calibration = replace(true_calibration(optics), board_blur_px=0.8 if optics.backlight else None)
    return with_ring(calibration, optics, (7.5, 4), 6.0, Finish(reflectance=1), np.random.default_rng(0))


def measured(station, face_mm=6.0, thinner_um=0.0, calibration=None, changes=None, **finish):
    """Against a band of ± 20 µm on the span."""
    pitch_um = thinner_um / 2 / np.cos(np.radians(20)) * np.array([[1], [-1]])
    gear = SimulatedGear(nominal=NOMINAL, bore_mm=3, face_width_mm=face_mm, finish=Finish(**finish), pitch_um=pitch_um)
    limits = {"span": Limit(SPAN_MM - 0.02, SPAN_MM + 0.02)}
    part = part_of(NOMINAL, face_width_mm=face_mm, span_teeth=2, limits=limits)
    picture = photograph([gear], replace(STATIONS[station], **(changes or {})))
    return measure_picture(picture, Setup(part, Scale(None, calibration or calibrated(station)))).gears[0]


def span_error_and_u_um(result, thinner_um=0.0):
    span = result.reading("span")
    return 1e3 * (span.value - SPAN_MM) + thinner_um, 1e3 * span.uncertainty


def test_a_fringe_is_told_from_sharpening():
    plain, sharpened = (measured("collimated", changes={"sharpening": amount}) for amount in (0, 1))
    assert (plain.quality.light.has_fringe, "sharpened" in codes(plain), plain.verdict) == (True, False, "pass")
    assert ("sharpened" in codes(sharpened), "light has changed" in sharpened.reason) == (True, True)


@pytest.mark.parametrize(("face_mm", "focus_mm"), [(3, 3), (3, 1.5), (8, 3)])
def test_in_collimated_light_another_thickness_is_right_with_or_without_focusing_again(face_mm, focus_mm):
    result = measured("collimated", face_mm, changes={"focus_mm": focus_mm}, reflectance=0.8)
    error_um, u_um = span_error_and_u_um(result)
    assert (result.verdict, abs(error_um) < min(u_um, 4)) == ("pass", True)


@pytest.mark.parametrize("translucency", [0.03, 0.3])
def test_white_plastic_is_not_another_light(translucency):
    result = measured("collimated", reflectance=1, translucency=translucency)
    assert (result.verdict, span_error_and_u_um(result)[0]) == ("pass", pytest.approx(0, abs=1.5))


def test_a_gamma_curve_that_saturation_hides_is_another_light():
    slight, strong = (measured("saturated", changes={"gamma": gamma}) for gamma in (1.6, 2.2))
    assert (strong.verdict, "light has changed" in strong.reason) == ("undecided", True)
    error_um, u_um = span_error_and_u_um(slight)
    assert abs(error_um) < u_um


@pytest.mark.parametrize("reflectance", [1.0, 0.8, 0.6])
def test_on_a_panel_a_dull_wall_is_allowed_for(reflectance):
    """Uncorrected, 0.6 of a mirror makes the span about 30 µm too large, so that an undersize gear would pass."""
    result = measured("panel", thinner_um=25, reflectance=reflectance)
    error_um, u_um = span_error_and_u_um(result, 25)
    assert (result.verdict != "pass", abs(error_um) < min(u_um, 10)) == (True, True)


def test_on_a_panel_a_good_gear_passes():
    assert measured("panel", reflectance=0.85).verdict == "pass"


def test_astigmatism_is_seen_and_is_no_tilt_even_in_saturated_light():
    result = measured("saturated")
    assert (result.verdict, codes(result) & {"uneven_blur", "tilted"}) == ("pass", {"uneven_blur"})
    assert result.reading("runout").budget["uneven_blur"] > 0.3
    assert result.runout_um < result.reading("runout").uncertainty
    assert "uneven_blur" not in codes(measured("panel", reflectance=1))


def test_the_rings_edge_is_kept_in_the_file(tmp_path):
    save_calibration(calibrated("panel"), tmp_path / "calibration.json")
    loaded = load_calibration(tmp_path / "calibration.json")
    assert loaded.edge_offset == calibrated("panel").edge_offset
    assert len(loaded.edge_offset.optics) > 1


@pytest.mark.parametrize("name", ["wavelength_nm", "lens_aperture", "light_aperture", "blur_px", "gain"])
def test_stored_optics_with_a_zero_are_refused_by_name(tmp_path, name):
    document = json.loads((ROOT / "tests" / "released" / "1.2" / "calibration.json").read_text("utf-8"))
    document["edge_offset"]["optics"][0][name] = 0
    (tmp_path / "calibration.json").write_text(json.dumps(document))
    with pytest.raises(GearVisionError, match=name):
        load_calibration(tmp_path / "calibration.json")
