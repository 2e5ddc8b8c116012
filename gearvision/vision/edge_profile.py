"""The shape of an edge: the mean grey level across it, on stretches that are straight and stand in the open."""

import math
from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array, group_means
from gearvision.messages.text import say
from gearvision.vision.facet import Edge

STEP_PX, MOST_STEPS = 0.5, 32
SHAPE_SIGMA = 0.006
"""As a share of the contrast, and as if each sample's were its own: how far two profiles of one wall may differ."""
_REACH_BLURS, _REACH_PX = 3.0, 4.0  # as far as a fringe or a wall's reflection shows
_END_SAMPLES = 3  # at each end, which give the dark and the bright level
_SATURATED_BELOW = 1.02  # a ceiling so near the bright level is touched by its noise
_FAR_FROM_SATURATION = 10.0
_SIGMA_FROM_LEVELS = (0.16, 0.84)  # of a Gaussian edge, one σ to each side
_PROFILE_POINTS = 500
_STRAIGHT_WITHIN_RAD = 0.2  # of turn, over two σ of the smoothing to each side: a flank turns less, a corner more
_ROOT_SHARE = 0.35  # of the depth: below it, the opposite flank is near enough to be seen too
_LEAST_POINTS = 30


@dataclass(frozen=True)
class EdgeProfile:
    """`rise` goes from 0 in the dark to 1 in the light, in steps of `STEP_PX`, with the located edge at its middle.

    `ceiling` is the rise at which the sensor saturates.
    """

    rise: tuple[float, ...]
    ceiling: float

    def __post_init__(self) -> None:
        if len(self.rise) % 2 == 0 or not 2 * _END_SAMPLES < len(self.rise) <= 2 * MOST_STEPS + 1:
            raise ValueError(say("an edge's profile is damaged"))

    @property
    def places_px(self) -> Array:
        return (np.arange(len(self.rise)) - len(self.rise) // 2) * STEP_PX

    @property
    def half_way_px(self) -> float:
        """Where it first rises through a half."""
        return float(np.interp(0.5, np.maximum.accumulate(self.rise), self.places_px))

    @property
    def blur_px(self) -> float:
        low_px, high_px = np.interp(_SIGMA_FROM_LEVELS, np.maximum.accumulate(self.rise), self.places_px)
        return float(high_px - low_px) / 2

    @property
    def is_saturated(self) -> bool:
        return self.ceiling < _SATURATED_BELOW

    def about_half_way(self, places_px: Array) -> Array:
        return normalised(np.interp(places_px + self.half_way_px, self.places_px, self.rise))

    def mirrored(self) -> "EdgeProfile":
        """As its negative would show it."""
        return EdgeProfile(tuple(1 - rise for rise in reversed(self.rise)), _FAR_FROM_SATURATION)

    def to_the_power(self, exponent: float, black_level: float) -> "EdgeProfile":
        """With a gamma curve taken off, if the dark side is that share of the bright one."""
        levels = np.maximum(black_level + np.array([*self.rise, self.ceiling]) * (1 - black_level), 0) ** exponent
        *rise, ceiling = ((levels - black_level**exponent) / (1 - black_level**exponent)).tolist()
        return EdgeProfile(tuple(rise), ceiling)


def measure_profile(grey: Array, edge: Edge, full_scale: float) -> EdgeProfile | None:
    """Average the levels across the edge's plain points. None if there are too few."""
    plain = plain_points(edge)
    if len(plain) < _LEAST_POINTS:
        return None
    count = min(math.ceil((_REACH_BLURS * edge.blur_px + _REACH_PX) / STEP_PX), MOST_STEPS)
    distance_px, levels = across_the_edge(grey, edge, plain, math.ceil(count * STEP_PX) + 1)
    step = np.rint(distance_px / STEP_PX).astype(np.intp) + count
    near = (step >= 0) & (step <= 2 * count)
    places_px, means = (group_means(step[near], each[near], 2 * count + 1) for each in (distance_px, levels))
    is_filled = np.isfinite(places_px)
    means = np.interp(np.arange(-count, count + 1) * STEP_PX, places_px[is_filled], means[is_filled])
    dark, bright = float(means[:_END_SAMPLES].mean()), float(means[-_END_SAMPLES:].mean())
    if bright <= dark:
        return None
    return EdgeProfile(tuple(np.round(normalised(means), 4).tolist()), (full_scale - dark) / (bright - dark))


def normalised(levels: Array) -> Array:
    """Profiles (..., n) from 0 at their dark ends to 1 at their bright ones."""
    dark, bright = (ends.mean(-1, keepdims=True) for ends in (levels[..., :_END_SAMPLES], levels[..., -_END_SAMPLES:]))
    return (levels - dark) / np.maximum(bright - dark, 1e-6)


def plain_points(edge: Edge) -> Array:
    """The indices of some hundred points that are clear of corners and of the roots of teeth."""
    count = len(edge.points_px)
    some = np.arange(0, count, max(count // (3 * _PROFILE_POINTS), 1))
    apart = math.ceil(2 * edge.smoothing_px)
    before, after = edge.normals[(some - apart) % count], edge.normals[(some + apart) % count]
    is_straight = (before * after).sum(1) > math.cos(_STRAIGHT_WITHIN_RAD)
    radius_px = np.hypot(*(edge.points_px[some] - edge.points_px[some].mean(0)).T)
    is_round = np.ptp(radius_px) < 4 * edge.smoothing_px
    chosen = some[is_straight & (is_round | (radius_px > radius_px.min() + _ROOT_SHARE * np.ptp(radius_px)))]
    return chosen[:: max(len(chosen) // _PROFILE_POINTS, 1)]


def across_the_edge(grey: Array, edge: Edge, chosen: Array, reach_px: int) -> tuple[Array, Array]:
    """Whole pixels along the normals at the chosen points, dark side first.

    Returns their distances from the edge and their levels, each (points, samples).
    """
    # x and y go first, since NumPy is slow along an axis of two.
    points, normals = edge.points_px[chosen].T[..., None], edge.normals[chosen].T[..., None]
    pixels = np.rint(points + normals * np.arange(-reach_px, reach_px + 1))
    x, y = pixels.astype(np.intp)
    levels = grey.ravel().take(np.ravel_multi_index((y, x), grey.shape, mode="clip"))
    return ((pixels - points) * normals).sum(0), levels.astype(float)
