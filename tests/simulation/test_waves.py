"""Diffraction, reflecting walls and translucent bodies."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import fresnel

from gearvision.simulation.gear import Finish
from gearvision.simulation.optics import Optics, expose, shadow
from gearvision.simulation.polygons import disc
from gearvision.simulation.waves import COLLIMATED, PANEL, Backlight, wall_profile


def half_grey_um(outside_mm, intensity):
    rising = slice(np.argmax(intensity > 0.5) - 1, np.argmax(intensity > 0.5) + 1)
    return 1e3 * np.interp(0.5, intensity[rising], outside_mm[rising])


def test_a_thin_edge_out_of_focus_gives_fresnels_fringes():
    outside_mm, intensity = wall_profile(Backlight(1e-6), 0.06, 0.0, 3.0, 0.0)
    sine, cosine = fresnel(outside_mm * np.sqrt(2 / (530e-6 * 3.0)))
    near = np.abs(outside_mm) < 0.1
    assert intensity[near] == pytest.approx((((cosine + 0.5) ** 2 + (sine + 0.5) ** 2) / 2)[near], abs=0.03)


@pytest.mark.parametrize(("reflectance", "of_the_half_width"), [(1, 0), (0.5, 0.343), (0, 0.404)])
def test_on_a_panel_a_thick_wall_moves_the_edge_as_rays_would(reflectance, of_the_half_width):
    # Rays fill a disc of slopes. Half grey is where (2 − reflectance²) times the share of steeper ones is a half.
    half_width_um = 0.018 * 8e3 / 2
    found_um = half_grey_um(*wall_profile(PANEL, 0.018, 8.0, 4.0, reflectance))
    assert found_um == pytest.approx(of_the_half_width * half_width_um, abs=2)


def test_collimated_light_has_a_bright_fringe_and_hardly_sees_the_surface():
    mirror, black = (wall_profile(COLLIMATED, 0.018, 2.0, 1.0, reflectance) for reflectance in (1, 0))
    assert (mirror[1].max(), black[1].max()) == pytest.approx((1.36, 1.23), abs=0.02)
    assert (half_grey_um(*mirror), half_grey_um(*black)) == pytest.approx((7.9, 8.1), abs=0.3)


def test_the_image_of_a_ring_has_that_profile_on_both_its_edges():
    optics = Optics(size=(401, 401), pixel_size_um=4, aperture=0.018, focus_mm=1, backlight=COLLIMATED)
    lit = 1 - shadow([disc((0, 0), 1.36)], [disc((0, 0), 0.64)], optics, 2.0)[200, 200:]
    radius_mm = np.arange(201) * 0.004
    assert half_grey_um(radius_mm[120:] - 0.68, lit[120:]) == pytest.approx(8.1, abs=0.4)
    assert half_grey_um(0.32 - radius_mm[120::-1], lit[120::-1]) == pytest.approx(8.1, abs=0.4)


def test_a_translucent_body_lets_its_share_through():
    optics = Optics(size=(64, 64), part_level=0, background_level=200)
    levels = expose(shadow([disc((0, 0), 0.4)], [], optics, 1.0, Finish(translucency=0.3)), optics)
    assert (levels[32, 32], levels[0, 0]) == pytest.approx((60, 200), abs=0.01)


def test_astigmatism_widens_the_blur_down_the_image_alone():
    optics, point = Optics(size=(41, 41), part_level=1, background_level=0, blur_px=1.2), np.zeros((41, 41), np.float32)
    point[20, 20] = 1
    spread, square = expose(point, replace(optics, astigmatism=1.5)), (np.arange(41) - 20) ** 2
    assert (spread.sum(0) @ square, spread.sum(1) @ square) == pytest.approx((1.2**2, 1.8**2), rel=0.01)
