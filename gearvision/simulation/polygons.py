"""Polygons (n, 2), and the exact share of each pixel that they cover.

x and y are worked on apart, since NumPy is several times slower along an axis of two.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gearvision.base.arrays import Array


def disc(centre_mm: Sequence[float] | Array, diameter_mm: float, points: int = 3600) -> Array:
    angle = np.linspace(0, 2 * np.pi, points, endpoint=False)
    return np.column_stack([np.cos(angle), np.sin(angle)]) * diameter_mm / 2 + centre_mm


def _orientation(polygon: Array) -> float:
    x, y = polygon.T
    return float(np.sign(x @ np.roll(y, -1) - y @ np.roll(x, -1)))


def divided(polygon: Array, longest: float) -> Array:
    """With no side longer than `longest` in x or in y."""
    sides = np.roll(polygon, -1, 0) - polygon
    pieces = np.ceil(np.maximum(*np.abs(sides).T) / longest).astype(int)
    share = (np.arange(pieces.sum()) - np.repeat(np.cumsum(pieces) - pieces, pieces)) / np.repeat(pieces, pieces)
    return (np.repeat(polygon.T, pieces, 1) + np.repeat(sides.T, pieces, 1) * share).T


def cropped(polygon: Array, reach: Array) -> Array:
    """With all that lies beyond `reach` (x, y) from the origin pressed flat on that box. Inside, it covers the same."""
    if np.abs(polygon).max(initial=0) <= reach.min():
        return polygon
    beyond = np.sign(polygon) * (np.abs(polygon) > reach)
    is_needless = beyond.any(1) & ((beyond == np.roll(beyond, 1, 0)) & (beyond == np.roll(beyond, -1, 0))).all(1)
    return np.clip(polygon[~is_needless], -reach, reach)


def outward(polygon: Array) -> Array:
    """Unit normals that point out of the polygon."""
    along = np.roll(polygon, -1, 0) - np.roll(polygon, 1, 0)
    return along[:, ::-1] * (1, -1) / (np.hypot(*along.T)[:, None] + 1e-300) * _orientation(polygon)


def grown(polygon: Array, distance: float) -> Array:
    return polygon + outward(polygon) * distance if distance else polygon


def without_loops(polygon: Array) -> Array:
    """The outline of the main area of a polygon that crosses itself."""
    import shapely  # only an ordinary lens needs it

    largest = max(shapely.get_parts(shapely.Polygon(polygon).buffer(0)), key=lambda part: part.area)
    return np.array(largest.exterior.coords)[:-1]


def add_edges(steps: Array, polygon: Array, weight: float) -> None:
    """Add the change in coverage from each pixel to the next. Sides are under a pixel long, so each is cut at most
    twice by the grid, and each piece adds its height to the pixels on its right."""
    height, width = steps.shape[0], steps.shape[1] - 2
    starts = np.ascontiguousarray(polygon.T)
    sides = np.roll(starts, -1, 1) - starts
    crossings = np.divide(np.floor(starts) + (sides > 0) - starts, sides, out=np.ones_like(sides), where=sides != 0)
    crossings = np.minimum(crossings, 1)
    (start_x, start_y), (side_x, side_y), signed_weight = starts, sides, -weight * _orientation(polygon)
    for begin, end in pairwise((0, np.minimum(*crossings), np.maximum(*crossings), 1)):
        middle, rise = (begin + end) / 2, (end - begin) * side_y * signed_weight
        x, y = start_x + side_x * middle, start_y + side_y * middle
        seen = np.flatnonzero((rise != 0) & (y >= 0) & (y < height))
        x, row, rise = np.clip(x[seen], 0, width), y[seen].astype(int), rise[seen]
        column = x.astype(int)
        cell = row * steps.shape[1] + column
        np.add.at(steps.ravel(), cell, (rise * (column + 1 - x)).astype(np.float32))
        np.add.at(steps.ravel(), cell + 1, (rise * (x - column)).astype(np.float32))
