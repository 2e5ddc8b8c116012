"""Array helpers. NaN marks what was not seen, so the reductions here skip it without a warning."""

import math
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
TAU = 2 * np.pi
TUKEY_SIGMAS = 4.685  # where Tukey's weights reach zero, which keeps 95 % of the efficiency of least squares


def wrap(angle: Array) -> Array:
    """The same angle between −π and π."""
    return angle - TAU * np.rint(angle / TAU)


def polar(points: Array, centre: Array) -> tuple[Array, Array]:
    """Radius, and angle clockwise from 12 o'clock, of (n, 2) points with y up."""
    x, y = points[:, 0] - centre[0], points[:, 1] - centre[1]
    return np.sqrt(x * x + y * y), np.arctan2(x, y)


def distances(points: Array, centre: Array) -> Array:
    """Give the distances (n,) of points (n, 2) from a centre. NumPy is slow along an axis of two, so x and y part."""
    x, y = points[:, 0] - centre[0], points[:, 1] - centre[1]
    return np.sqrt(x * x + y * y)


def distances_from_the_mean(points: Array) -> Array:
    return distances(points, np.array([points[:, 0].sum(), points[:, 1].sum()]) / len(points))


def dot(vectors: Array, others: Array) -> Array:
    """Give the scalar products (...) of vectors (..., 2)."""
    return vectors[..., 0] * others[..., 0] + vectors[..., 1] * others[..., 1]


def direction(angle: Array | float) -> Array:
    """Unit vectors (..., 2) at angles clockwise from 12 o'clock."""
    vectors = np.empty((*np.shape(angle), 2))
    np.sin(angle, out=vectors[..., 0])
    np.cos(angle, out=vectors[..., 1])
    return vectors


def largest(values: Array, axis: int = -1) -> Array:
    return np.fmax.reduce(values, axis=axis)


def smallest(values: Array, axis: int = -1) -> Array:
    return np.fmin.reduce(values, axis=axis)


def spread(values: Array, axis: int = -1) -> Array:
    return largest(values, axis) - smallest(values, axis)


def mean(values: Array, axis: int = -1) -> Array:
    total = np.add.reduce(values, axis)
    if values.size and not math.isnan(np.add.reduce(total, None)):
        return total / values.shape[axis]
    seen = values == values
    count = seen.sum(axis)
    return np.where(seen, values, 0).sum(axis) / np.where(count, count, np.nan)


def median(values: Array, axis: int = -1) -> Array:
    ordered, length = np.sort(values, axis=axis), values.shape[axis]
    if length and not math.isnan(np.add.reduce(ordered.take(-1, axis), None)):  # NaN is sorted to the end
        return (ordered.take((length - 1) // 2, axis) + ordered.take(length // 2, axis)) / 2
    count = (ordered == ordered).sum(axis, keepdims=True)
    low = np.take_along_axis(ordered, np.maximum(count - 1, 0) // 2, axis)
    return ((low + np.take_along_axis(ordered, count // 2, axis)) / 2).squeeze(axis)


def middle(values: Array) -> float:
    """The median of all values (the upper one of an even count), or NaN if there is none."""
    seen = values[values == values]
    if not seen.size:
        return float("nan")
    seen.partition(seen.size // 2)
    return float(seen[seen.size // 2])


def robust_sigma(residuals: Array) -> float:
    """The standard deviation that the median size of the residuals implies."""
    return 1.4826 * middle(np.abs(residuals))


def nan_as_zero(values: Array) -> Array:
    return np.where(values == values, values, 0.0)


def group_means(group: Array, values: Array, groups: int) -> Array:
    """The mean of the values in each numbered group."""
    count = np.bincount(group, minlength=groups)
    return np.bincount(group, values, groups) / np.where(count, count, np.nan)


def rolled(values: Array, steps: int) -> Array:
    """`np.roll` along the last axis, at a fraction of its cost."""
    cut = -steps % values.shape[-1]
    return np.concatenate([values[..., cut:], values[..., :cut]], axis=-1)


def cyclic_spread(values: Array, window: int) -> Array:
    """The range within each run of `window` values round the last axis, by doubling."""
    length = values.shape[-1]
    high = low = np.concatenate([values, values[..., : window - 1]], axis=-1)
    covered = 1
    while covered < window:
        step = min(covered, window - covered)
        high, low = np.fmax(high[..., :-step], high[..., step:]), np.fmin(low[..., :-step], low[..., step:])
        covered += step
    return (high - low)[..., :length]


def harmonics(angle: Array, orders: int) -> Array:
    """Columns 1, sin θ, cos θ, sin 2θ, cos 2θ, ... for a least-squares fit round a circle."""
    columns, turns = np.empty((len(angle), 1 + 2 * orders)), angle[:, None] * np.arange(1, orders + 1)
    columns[:, 0], columns[:, 1::2], columns[:, 2::2] = 1, np.sin(turns), np.cos(turns)
    return columns


def solve(design: Array, values: Array, weights: Array | None = None) -> Array:
    """Weighted least squares for a few well-scaled columns; a column that the data does not fix gets zero."""
    weighted = design.T if weights is None else design.T * weights
    normal = weighted.dot(design)
    diagonal = normal.ravel()[:: len(normal) + 1]
    scale = 1 / (sum(diagonal.tolist()) + 1e-300)
    diagonal += 1e-12 / scale
    # For so small a system NumPy's checks take far longer than OpenCV's whole solution.
    return cv2.invert(normal * scale)[1].dot(weighted.dot(values)) * scale


def biweight(residuals: Array, sigma: float) -> Array:
    """Tukey's weights, which fall to zero so that a one-sided run of outliers has no pull."""
    roots = np.maximum(1 - residuals * residuals * (1 / (TUKEY_SIGMAS * sigma) ** 2), 0)
    return roots * roots


def robust_solve(design: Array, values: Array, floor: float, rounds: int = 3) -> Array:
    """Least squares that ignores outliers and NaN. The first column is constant; `floor` is the least scatter."""
    seen = values == values
    design, values = design[seen], values[seen]
    fit = np.zeros(design.shape[1])
    fit[0] = middle(values)
    for _ in range(rounds if len(values) > len(fit) else 0):
        residuals = values - design.dot(fit)
        fit = solve(design, values, biweight(residuals, max(robust_sigma(residuals), floor)))
    return fit


def number(value: Any) -> float | None:
    """A plain float, or None for what could not be had."""
    return float(value) if value is not None and math.isfinite(value) else None
