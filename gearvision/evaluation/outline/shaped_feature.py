"""The centre of a bore that is not round: a double D, a square, a hexagon or a spline.

Each of these looks the same when turned by a whole share of a turn about one point, and that point is where a shaft
of the same shape holds it. Unlike the centroid, it is not pulled by a speck, a burr or a spline's master tooth.
"""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import TAU, Array, biweight, direction, polar, robust_sigma, solve

_MOST_SECTORS = 120  # the finest serrations have about 80 grooves
_LEAST_POINTS, _MOST_SAMPLES = 12, 4096
_ROUNDS = 8  # the centroid is within a few per cent of the radius, and each round takes most of what is left
# A broached or moulded bore repeats its shape within this share of its radius, or within the noise of a poor image.
_ALIKE_WITHIN, _ALIKE_WITHIN_PX = 0.005, 0.3
_LEAST_ALIKE = 0.75  # of the contour: the rest may be a master tooth, a keyway or dirt
_EXACT = 1e-5  # of the radius: coordinates are rounded, so no scatter is taken to be less


@dataclass(frozen=True)
class ShapedFeature:
    """`scatter_mm` is how far one sector's edge strays from the others', as a standard deviation."""

    centre_mm: Array
    radius_mm: float
    scatter_mm: float


def fit_shaped_feature(points_mm: Array, pixel_mm: float) -> ShapedFeature | None:
    """The centre of rotational symmetry of points (n, 2) in any order, or None if they have none."""
    if len(points_mm) < _LEAST_POINTS:
        return None
    centre_mm = _centroid(points_mm)
    radii_mm = _radii(points_mm, centre_mm, 8 * _MOST_SECTORS)
    strongest = 2 + int(np.abs(np.fft.rfft(radii_mm))[2 : _MOST_SECTORS + 1].argmax())
    # The strongest wave round a rectangle may be its fourth, though it repeats only twice.
    for sectors in (count for count in range(strongest, 1, -1) if strongest % count == 0):
        if feature := _fit_symmetry(points_mm, centre_mm, sectors, pixel_mm):
            return feature
    return None


def _fit_symmetry(points_mm: Array, centre_mm: Array, sectors: int, pixel_mm: float) -> ShapedFeature | None:
    """Move the centre until every sector, seen from it, is like the median sector."""
    samples = sectors * max(min(len(points_mm), _MOST_SAMPLES) // sectors, 24)
    angle = np.arange(samples) * (TAU / samples)
    for _ in range(_ROUNDS):
        radii_mm = _radii(points_mm, centre_mm, samples)
        shape_mm = np.tile(np.median(radii_mm.reshape(sectors, -1), axis=0), sectors)
        steepness = (np.roll(shape_mm, -2) - np.roll(shape_mm, 2)) / (4 * TAU / samples * shape_mm)
        slant = np.hypot(1, steepness)
        normals = (direction(angle) - steepness[:, None] * direction(angle + np.pi / 2)) / slant[:, None]
        distance_mm, radius_mm = (radii_mm - shape_mm) / slant, float(shape_mm.mean())
        # The median sector is at no distance from itself, which says nothing of the scatter.
        scatter_mm = max(_EXACT * radius_mm, robust_sigma(np.append(distance_mm[distance_mm != 0], 0)))
        centre_mm = centre_mm + solve(normals, distance_mm, biweight(distance_mm, scatter_mm) / slant)
    is_alike = np.abs(distance_mm) < max(_ALIKE_WITHIN * radius_mm, _ALIKE_WITHIN_PX * pixel_mm)
    return ShapedFeature(centre_mm, radius_mm, scatter_mm) if is_alike.mean() >= _LEAST_ALIKE else None


def _centroid(points_mm: Array) -> Array:
    """The centre of area of the polygon that joins the points in order of angle."""
    middle_mm = points_mm.mean(0)
    corners = points_mm[np.argsort(polar(points_mm, middle_mm)[1])] - middle_mm
    following = np.roll(corners, -1, 0)
    areas = np.abs(corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0]) + 1e-300
    return middle_mm + areas @ (corners + following) / (3 * areas.sum())


def _radii(points_mm: Array, centre_mm: Array, samples: int) -> Array:
    radius_mm, angle = polar(points_mm, centre_mm)
    return np.interp(np.arange(samples) * (TAU / samples), angle, radius_mm + 1e-12, period=TAU)
