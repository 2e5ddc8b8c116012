"""Point lists as measuring machines write them: with holes, in any order, in any plane."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import gearvision
from gearvision.base.arrays import direction
from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.polygons import disc
from tests.support import refused

GEAR = SimulatedGear(nominal=Nominal(36, 1.0), bore_mm=10, eccentricity_um=(30.0, 40.0), centre_mm=(3.0, -2.0))


def evenly(polygon, spacing):
    closed = np.vstack([polygon, polygon[:1]])
    along = np.append(0, np.cumsum(np.hypot(*np.diff(closed, axis=0).T)))
    return np.column_stack([np.interp(np.arange(0, along[-1], spacing), along, each) for each in closed.T])


def window(middle):
    arc = direction(middle + np.linspace(-0.42, 0.42, 200))
    return np.vstack([6 * arc, 15.9 * arc[::-1]]) + GEAR.centre_mm


PARTS = {
    "holes": (GEAR, [disc(GEAR.centre_mm + 10.9 * each, 10) for each in direction(np.arange(5) * 1.2566)]),
    "spokes": (GEAR, [window(middle) for middle in np.arange(6) * np.pi / 3]),
    "thin rim": (replace(GEAR, bore_mm=31.8), []),
    "deep keyway": (replace(GEAR, bore_mm=24.4, keyway_deg=50.0), []),
    "spline": (replace(GEAR, bore_mm=20, bore_shape="spline"), []),
}


def result_of(points, tmp_path, header="x_mm,y_mm"):
    np.savetxt(tmp_path / "points.csv", points, "%.6f", ",", header=header, comments="")
    return gearvision.measure(tmp_path / "points.csv").gears[0]


def assert_true(result, within_um=0.3):
    assert (result.gear.teeth, result.datum, result.findings) == (36, "bore", ())
    assert (result.eccentricity_um, 1e3 * result.gear.tip_diameter_mm) == pytest.approx((50, 38000), abs=within_um)


@pytest.mark.parametrize("name", PARTS)
@pytest.mark.parametrize(("spacing", "noise"), [(0.15, 0), (0.03, 0), (0.002, 0.002)])
def test_the_teeth_and_the_bore_are_told_from_everything_else(name, spacing, noise, tmp_path):
    gear, holes = PARTS[name]
    rng = np.random.default_rng(0)
    points = np.vstack([evenly(each, spacing) for each in (gear.outline(0.005), gear.bore(0.005), *holes)])
    assert_true(result_of(rng.permutation(points + rng.normal(0, noise, points.shape)), tmp_path), 1)


def test_flanks_alone_with_a_few_points_on_the_bore_and_one_at_its_centre(tmp_path):
    flanks = GEAR.flank_points(np.linspace(GEAR.start_roll_mm, GEAR.tip_roll_mm, 40)).reshape(-1, 2)
    result = result_of(np.vstack([flanks, disc(GEAR.centre_mm, 10, 12), GEAR.centre_mm]), tmp_path)
    assert (result.gear.bore_diameter_mm, result.eccentricity_um) == pytest.approx((10, 50), rel=0.005)


POINTS = np.vstack([GEAR.outline(0.05), GEAR.bore(0.05)])
X, Y, FLAT, COUNT = *POINTS.T, np.full(len(POINTS), 7.5), np.arange(len(POINTS)) + 1
NORMALS = (*direction(COUNT).T, 0 * X)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("", (COUNT, X, Y)),
        ("", (X, Y, FLAT, *NORMALS)),
        ("", (COUNT, X, FLAT, Y, *NORMALS)),
        ("", (FLAT, X, Y)),
        ("X,Y,Z,I,J,K", (X, FLAT, Y, *NORMALS)),
        ("point,x,y,z,normal x,normal y,normal z", (COUNT, X, Y, FLAT, *NORMALS)),
        ("z (um),x (um)", (1e3 * Y, 1e3 * X)),
    ],
)
def test_counts_normals_and_other_planes(header, columns, tmp_path):
    result = result_of(np.column_stack(columns), tmp_path, header)
    assert_true(result)
    assert result.eccentricity_direction_deg == pytest.approx(36.87, abs=0.3)


def test_a_tilted_section_is_laid_flat_and_a_cloud_is_refused(tmp_path):
    tilted = Rotation.from_euler("xy", [25, -10], degrees=True).apply(np.column_stack([X, Y, FLAT]))
    assert_true(result_of(tilted, tmp_path, "x,y,z"))
    with refused("unreadable", "one plane"):
        result_of(np.column_stack([X, Y, COUNT % 3 * 4]), tmp_path, "x,y,z")
