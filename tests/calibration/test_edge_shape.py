"""Sizes through fringes, dull walls, white plastic and uneven blur, against a ring that is none of these."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.rigs import with_ring
from benchmarks.sweeps import part_of
from gearvision import GearVisionError
from gearvision.calibration import edge_model
from gearvision.calibration.edge_match import Standing, match_edge
from gearvision.calibration.record import load_calibration, save_calibration
from gearvision.calibration.scale import Scale
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.simulation.bench import true_calibration
from gearvision.simulation.gear import Finish, SimulatedGear
from gearvision.simulation.optics import Optics, photograph
from gearvision.simulation.waves import COLLIMATED, PANEL
from gearvision.vision.waves import ray_images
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
def calibrated(station, reflectance=None):
    """On a ring 6 mm thick. Its walls are a mirror in waves and black in rays, unless their reflectance is given."""
    optics = STATIONS[station]
    reflectance = float(bool(optics.backlight)) if reflectance is None else reflectance
    calibration = replace(true_calibration(optics), board_blur_px=0.8 if optics.backlight else None)
    return with_ring(calibration, optics, (7.5, 4), 6.0, Finish(reflectance=reflectance), np.random.default_rng(0))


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


@pytest.mark.parametrize("gamma", [1, 2.2])
def test_a_black_gear_against_a_mirror_ring_in_saturated_light_is_never_failed(gamma):
    result = measured("saturated", calibration=calibrated("saturated", 1.0), changes={"gamma": gamma})
    assert result.verdict == "undecided"


def test_a_shape_that_no_wall_explains_widens_the_uncertainty():
    """No optics give a ripple inside the part."""
    ring = calibrated("collimated").edge_offset
    places_px = ring.profile.places_px
    ripple = 0.04 * np.sin(1.5 * places_px) * (np.abs(places_px) < 6)
    rippled = replace(ring.profile, rise=tuple(np.add(ring.profile.rise, ripple)))
    plain, odd = (
        match_edge(each, Standing.flat(6), ring.profile, 6, ring.optics, 12) for each in (ring.profile, rippled)
    )
    # The light that the ripple misplaces on one side would move a sharp edge by as much.
    misplaced_um = np.maximum(ripple, 0).sum() * 0.5 * 12
    assert plain.sigma_um < misplaced_um < odd.sigma_um


def test_a_wall_in_rays_lets_through_what_its_geometry_says():
    """Rays that fill an aperture a lean by 4a/3π on average, and half of them lean towards a wall."""
    outside_mm = np.linspace(-0.3, 0.3, 6001)
    black, grey, mirror = ray_images(0.01, 6.0, [1.5], [0, 0.5, 1], outside_mm)[0]
    stopped_mm = [np.trapezoid(1 - each, outside_mm) - 0.3 for each in (black, grey, mirror)]
    assert stopped_mm == pytest.approx(np.array([1, 0.75, 0]) * 6 * 0.02 / (3 * np.pi), abs=1e-4)


def test_the_fitted_optics_hold_the_true_aperture_and_none_that_a_thin_edge_rules_out():
    ring = calibrated("collimated").edge_offset
    assert min(abs(each.lens_aperture / 0.018 - 1) for each in ring.optics) < 0.3
    assert all(each.light_aperture < each.lens_aperture for each in ring.optics)
    soft = replace(ring.optics[0], blur_px=2.0, chi_square=0.0)
    assert edge_model._held_to(0.8, soft, 12).chi_square > 4
    assert edge_model._held_to(2.5, soft, 12).chi_square == 0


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
