"""The simulated station against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

from gearvision.simulation.bores import bore_polygon
from gearvision.simulation.dirt import speck_heights_um, with_specks
from gearvision.simulation.gear import Finish
from gearvision.simulation.optics import Optics, shadow
from gearvision.simulation.polygons import disc

OPTICS = Optics(size=(256, 256), pixel_size_um=10)


def area(polygon):
    x, y = polygon.T
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.mark.parametrize("focus_mm", [0, 2])
def test_an_aperture_widens_a_thick_part_by_the_mean_slope_of_its_rays(focus_mm):
    # Over a filled aperture the mean of max(t, 0) is 2 NA / 3π, wherever the focus lies.
    optics = replace(OPTICS, aperture=0.01, focus_mm=focus_mm)
    covered_mm2 = shadow([disc((0, 0), 2.0)], [], optics, 4.0).sum() * 0.01**2
    assert covered_mm2 - math.pi == pytest.approx(2 * math.pi * 4.0 * 2 * 0.01 / (3 * math.pi), rel=0.01)


def test_tilt_lengthens_the_shadow_by_the_face_width_times_its_tangent():
    covered = shadow([disc((0, 0), 2.0)], [], replace(OPTICS, tilt_deg=(0.1, 0)), 10.0)
    assert (covered[128].sum(), covered[:, 128].sum()) == pytest.approx((200 + 1.745, 200), abs=0.03)


@pytest.mark.parametrize(("chamfer_mm", "top_mm"), [(0, 5), (0.5, 4.5)])
def test_an_ordinary_lens_sees_a_ring_by_its_top_and_its_hole_by_its_foot(chamfer_mm, top_mm):
    optics = replace(OPTICS, distance_mm=50)
    covered = shadow([disc((0, 0), 2.0)], [disc((0, 0), 1.0)], optics, 5, Finish(chamfer_mm))
    outer_mm, inner_mm = 2.0 * 50 / (50 - top_mm), 1.0 * 50 / (50 - chamfer_mm)
    assert covered.sum() * 0.01**2 == pytest.approx(math.pi / 4 * (outer_mm**2 - inner_mm**2), rel=1e-4)


def test_beside_an_ordinary_lens_a_hole_shrinks_to_what_both_its_ends_share():
    plate = np.array([[-9.0, -9], [-9, 9], [9, 9], [9, -9]])
    hole = np.array([[0.4, -0.2], [0.4, 0.2], [1.0, 0.2], [1.0, -0.2]])
    lit = 1 - shadow([plate], [hole], replace(OPTICS, distance_mm=25), 5)
    assert lit.sum() * 0.01**2 == pytest.approx((1.0 - 0.4 * 25 / 20) * 0.4, rel=2e-3)


def test_specks_come_at_the_counted_rate():
    heights = speck_heights_um(200_000, 0.5, np.random.default_rng(0))
    per_100_mm = [(heights > height).sum() / 1000 for height in (3, 6, 12, 24, 48)]
    assert per_100_mm == pytest.approx([33, 15, 6.3, 2.1, 0.5], rel=0.1)


def test_specks_add_material_on_either_kind_of_contour():
    circle = bore_polygon("round", 10, 0, 0.005)
    on_a_disc, in_a_hole = (with_specks(circle, inside, 1, np.random.default_rng(1)) for inside in (True, False))
    assert area(in_a_hole) < area(circle) < area(on_a_disc)


@pytest.mark.parametrize(("shape", "true"), [("square", 8), ("hexagon", 6 * math.sqrt(3)), ("round", 4 * math.pi)])
def test_the_area_of_a_bore(shape, true):
    assert area(bore_polygon(shape, 4, 17, 0.005)) == pytest.approx(true, rel=1e-5)
