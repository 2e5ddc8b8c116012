"""The shape of an edge: the mean grey level across it, on stretches that are straight and stand in the open."""

import math
from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array, distances_from_the_mean, group_means, rolled, spread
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
    """Choose the indices of some hundred points that are clear of corners and of the roots of teeth."""
    count = len(edge.points_px)
    step, apart = max(count // (3 * _PROFILE_POINTS), 1), math.ceil(2 * edge.smoothing_px)
    before, after = (rolled(edge.normals.T, shift)[:, ::step] for shift in (apart, -apart))
    is_straight = before[0] * after[0] + before[1] * after[1] > math.cos(_STRAIGHT_WITHIN_RAD)
    radius_px = distances_from_the_mean(edge.points_px[::step])
    least_px, depth_px = radius_px.min(), spread(radius_px)
    is_round = depth_px < 4 * edge.smoothing_px
    chosen = step * np.flatnonzero(is_straight & (is_round | (radius_px > least_px + _ROOT_SHARE * depth_px)))
    return chosen[:: max(len(chosen) // _PROFILE_POINTS, 1)]


def across_the_edge(grey: Array, edge: Edge, chosen: Array, reach_px: int) -> tuple[Array, Array]:
    """Sample whole pixels along the normals at the chosen points, dark side first.

    Returns their distances from the edge and their levels, each (points, samples).
    """
    x, y = edge.points_px.T.take(chosen, 1)[..., None]
    normal_x, normal_y = edge.normals.T.take(chosen, 1)[..., None]
    steps = np.arange(-reach_px, reach_px + 1.0)
    columns, rows = np.rint(x + normal_x * steps), np.rint(y + normal_y * steps)
    return (columns - x) * normal_x + (rows - y) * normal_y, levels_at(grey, columns, rows)


def levels_at(image: Array, columns: Array, rows: Array) -> Array:
    """Read an image (h, w) or (h, w, 3) at whole pixels. A place outside it has the level of the nearest pixel."""
    places = np.ravel_multi_index((rows.astype(np.intp), columns.astype(np.intp)), image.shape[:2], mode="clip")
    return image.reshape(-1, *image.shape[2:]).take(places, 0).astype(float)
