"""The least-squares circle through the round part of a bore or a ring.

Keyways, flats and specks are left out. The feature's own lobes are not, since a fit that drops them settles on
whichever part of the edge is roundest, and its centre then wanders with the form error.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from gearvision.base.arrays import (
    TAU,
    Array,
    distances_from_the_mean,
    group_means,
    largest,
    mean,
    median,
    robust_sigma,
    spread,
)
from gearvision.base.circles import Circle, fit_circle, least_squares_circle

# Shares of the radius.
MIN_KEYWAY_DEPTH = 0.04  # deeper than a bore is ever out of round
_STEEPEST_FORM = 0.01  # within _STEEP_WITHIN_DEG: lobes are gentler, and the ends of a flat or a keyway steeper
_ROUGHEST = 0.002  # the scatter about its own form of any edge that was bored, turned or moulded
_EXACT = 1e-5  # coordinates are rounded, so no scatter is taken to be less

_FORM_WINDOW_DEG = 9  # a running median this long keeps lobes and drops specks
_STEEP_WITHIN_DEG = 8
_SHORTEST_ARC_DEG = 35  # a shorter smooth stretch between steep places is a shallow flat's middle or a spline's land
_SPECK_SIGMAS = 4  # noise alone strays so far at one point in 16 000
_ROUGHEST_PX = 0.3  # the noise of the poorest image that is still measured
_LEAST_COVERAGE = 0.55  # of the circumference: a shorter arc fixes the centre poorly across its chord
_LEAST_POINTS = 5


def fit_round_feature(points_mm: Array, pixel_mm: float) -> Circle | None:
    """The circle of points (n, 2) in any order, or None if less than about half of the contour is round.

    `pixel_mm` is 0 for a point list. The circle's `sigma` is the noise of a point about the feature's own form.
    """
    if len(points_mm) < _LEAST_POINTS:
        return None
    rough_radius_mm = float(np.sqrt(mean(distances_from_the_mean(points_mm) ** 2)))
    start = fit_circle(points_mm, keep_within=MIN_KEYWAY_DEPTH * rough_radius_mm)
    place_deg = np.degrees(start.angle % TAU)
    degree = place_deg.astype(np.intp) % 360
    form_mm = _form(degree, start.residual)
    off_form_mm = start.residual - np.interp(place_deg, np.arange(-1, 361) + 0.5, form_mm[np.arange(-1, 361) % 360])
    noise_mm = max(robust_sigma(off_form_mm), _EXACT * start.radius)
    if noise_mm > max(_ROUGHEST * start.radius, _ROUGHEST_PX * pixel_mm):
        return None

    is_sparse = len(points_mm) < 360 / _FORM_WINDOW_DEG * 3  # too few for a median to tell form from specks
    is_speck = (np.abs(off_form_mm) > _SPECK_SIGMAS * noise_mm) & (not is_sparse)
    kept = _is_round(form_mm, start.radius, noise_mm)[degree] & ~is_speck
    kept &= np.abs(start.residual) < MIN_KEYWAY_DEPTH * start.radius
    if kept.sum() < _LEAST_POINTS:
        return None
    circle = least_squares_circle(points_mm, kept, start)
    circle = circle if is_sparse else replace(circle, sigma=noise_mm)
    return circle if circle.coverage >= _LEAST_COVERAGE else None


def centre_sigma_mm(circle: Circle, independent_points: float) -> float:
    """The standard uncertainty of each coordinate of the centre: from noise, and from the form of any missing arc."""
    from_noise = circle.sigma * np.sqrt(2 / independent_points) / circle.coverage
    from_form = float(circle.residual[circle.weight > 0].std()) * (1 - circle.coverage)
    return float(np.hypot(from_noise, from_form))


def _form(degree: Array, residual_mm: Array) -> Array:
    """The radial form error (360,) in each degree, without narrow bumps."""
    means = group_means(degree, residual_mm, 360)
    seen = np.flatnonzero(np.isfinite(means))
    if len(seen) < 360:
        means = np.interp(np.arange(360), seen, means[seen], period=360)
    return median(_windows(means, _FORM_WINDOW_DEG), 0)


def _is_round(form_mm: Array, radius_mm: float, noise_mm: float) -> Array:
    """Which degrees (360,) belong to the round part."""
    steepest_mm = max(_STEEPEST_FORM * radius_mm, _SPECK_SIGMAS * noise_mm)
    is_other = spread(_windows(form_mm, _STEEP_WITHIN_DEG + 1), 0) > steepest_mm
    is_other |= np.abs(form_mm) > MIN_KEYWAY_DEPTH * radius_mm
    is_middle_of_an_arc = ~largest(_windows(is_other, _SHORTEST_ARC_DEG), 0)
    return largest(_windows(is_middle_of_an_arc, _SHORTEST_ARC_DEG), 0)


def _windows(values: Array, length: int) -> Array:
    """Give the odd number of values (length, 360) that are centred on each degree of a circle."""
    return values.take(_window_degrees(length))


@cache
def _window_degrees(length: int) -> Array:
    return (np.arange(length)[:, None] - length // 2 + np.arange(360)) % 360
