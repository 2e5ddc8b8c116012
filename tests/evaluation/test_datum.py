"""The datum from bores of every shape, against centres that are known exactly."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

from gearvision.base.arrays import direction
from gearvision.evaluation.outline.round_feature import fit_round_feature
from gearvision.evaluation.outline.shaped_feature import fit_shaped_feature
from gearvision.gear.limit import Limit
from gearvision.simulation.bores import bore_polygon
from gearvision.simulation.gear import SimulatedGear
from tests.support import NOMINAL, evaluated, measured

ANGLE = np.linspace(0, 2 * np.pi, 1500, endpoint=False)
CENTRE = np.array([0.31, -0.17])
SHAPES = ["round", "oval", "D", "double D", "square", "hexagon", "spline"]
ECCENTRIC = SimulatedGear(nominal=NOMINAL, bore_mm=7, centre_mm=(0.2, 0.1), eccentricity_um=(18.0, -24.0))


def noisy(points, seed=0):
    rng = np.random.default_rng(seed)
    return rng.permutation(points + CENTRE + rng.normal(0, 3e-4, points.shape))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("speck_rate", [0, 2])
def test_eccentricity_shows_on_a_bore_of_any_shape(shape, speck_rate):
    result = measured(replace(ECCENTRIC, bore_shape=shape, rotation_deg=41, speck_rate=speck_rate), 1200)
    assert (result.datum, result.eccentricity_um) == ("bore", pytest.approx(30, abs=1.2))


@pytest.mark.parametrize("shape", SHAPES)
def test_only_a_bore_with_a_round_part_has_a_diameter(shape):
    result = evaluated(replace(ECCENTRIC, bore_shape=shape))
    expected = {"round": 7, "D": 7, "double D": 7, "oval": 7 * 0.985}.get(shape)
    assert result.gear.bore_diameter_mm == (expected and pytest.approx(expected, abs=1e-3))
    assert result.eccentricity_um == pytest.approx(30, abs=0.2)


def test_lobes_count_in_the_circle_as_in_plain_least_squares():
    lobes = 0.02 * np.maximum(np.cos(ANGLE - 1), 0) ** 4 + 0.004 * np.sin(3 * ANGLE)
    points = noisy((5 + lobes)[:, None] * direction(ANGLE))
    plain = least_squares(lambda fit: np.hypot(*(points - fit[:2]).T) - fit[2], [0, 0, 5]).x
    circle = fit_round_feature(points, 0)
    assert (*circle.centre, circle.radius) == pytest.approx(plain, abs=3e-5)


@pytest.mark.parametrize("depth", [0.02, 0.05, 0.5])
def test_a_flat_does_not_pull_the_circle(depth):
    circle = fit_round_feature(noisy(np.minimum(3 * direction(ANGLE), (9, 3 * (1 - depth)))), 0)
    assert (*circle.centre, circle.radius) == pytest.approx((*CENTRE, 3), abs=1e-4)


def test_a_few_probed_points_make_a_bore():
    circle = fit_round_feature(CENTRE + 4 * direction(np.arange(8) * np.pi / 4), 0)
    assert (*circle.centre, circle.radius) == pytest.approx((*CENTRE, 4))


def test_a_master_tooth_does_not_pull_a_spline():
    points = bore_polygon("spline", 6, 0, 0.01)
    filled = np.abs(np.arctan2(*points.T) - 0.15) < 0.2
    points[filled] *= 2.46 / np.hypot(*points[filled].T)[:, None]
    assert fit_shaped_feature(noisy(points), 0).centre_mm == pytest.approx(CENTRE, abs=2e-4)


def test_a_shapeless_hole_is_no_datum():
    blob = noisy((3 + 0.4 * np.sin(2 * ANGLE) + 0.3 * np.sin(3 * ANGLE + 1))[:, None] * direction(ANGLE))
    assert (fit_round_feature(blob, 0), fit_shaped_feature(blob, 0)) == (None, None)


def test_without_a_bore_a_gear_passes_only_on_what_eccentricity_cannot_change():
    solid = replace(ECCENTRIC, bore_mm=0)
    parts = ({"tolerance_class": 7}, {"tolerance_class": 7, "datum": "teeth"}, {"limits": {"span": Limit(7, 8)}})
    results = [evaluated(solid, **part) for part in parts]
    assert [result.verdict for result in results] == ["undecided", "pass", "pass"]
    assert "no bore" in results[0].reason
    assert "eccentricity to a bore" in results[1].scope.not_covered
