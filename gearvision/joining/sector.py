"""The teeth of one view, and the marks on them by which another view of the same teeth is laid over it."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array
from gearvision.calibration.scale import Seen
from gearvision.joining.ring import LEAST_TEETH, Ring, find_ring

# A flank has a mark at each of these shares of the depth, clear of the fillet and of the tip's corner.
MARK_HEIGHTS = np.linspace(0.25, 0.8, 6)
_TIP_REACH = 0.08  # pitches to each side of a tooth's middle, which stays on most tip lands
_LOWEST_TIP = 0.85  # of the depth
FLANKS = (slice(0, 6), slice(6, 12))
TIP = 12
MARKS = 13


@dataclass(frozen=True)
class Sector:
    """Points are complex numbers in the view's millimetres, anticlockwise along the edge.

    A mark is the mean of a short stretch of edge. `marks` and their unit `normals` are (teeth, 13): six up each flank
    and one on the tip, with NaN for what is not in view. `starts` (teeth + 1,) is the point at which each tooth begins,
    in the middle of the space before it, and `is_whole` (teeth,) says that all of it is in view.
    """

    seen: Seen
    ring: Ring
    points: Array
    starts: Array
    is_whole: Array
    marks: Array
    normals: Array
    is_internal: bool
    bore_centre: complex | None = None

    @property
    def has_flank(self) -> Array:
        """(teeth, 2)."""
        return np.isfinite(self.marks[:, [flank.start for flank in FLANKS]])

    @property
    def has_stump(self) -> bool:
        return bool((self.is_whole & np.isnan(self.marks[:, TIP])).any())

    @property
    def mark_noise_mm(self) -> float:
        """The standard deviation that the image's noise gives a flank's mark."""
        outline = self.seen.outline
        length_mm = 1.5 * float(np.diff(MARK_HEIGHTS)[0]) * self.ring.depth_mm  # what a triangular window averages
        return (outline.noise_mm or 0.0) / np.sqrt(max(outline.independent_points(len(self.points), length_mm), 1))


def sector_of(seen: Seen) -> Sector | None:
    """From an open piece of edge. None if it does not show three whole teeth."""
    points = seen.outline.toothed.points_mm @ (1, 1j)
    if not (ring := find_ring(points, seen.outline.pixel_mm)):
        return None
    is_internal = bool(((seen.normals @ (1, -1j)) * (points - ring.centre)).real.sum() < 0)
    place, height = ring.places(points)
    if place[0] > place[-1]:
        points, place, height = points[::-1], place[::-1], height[::-1]
    starts = np.searchsorted(np.maximum.accumulate(place), np.arange(ring.count + 1) - 0.5)
    is_whole = (starts[:-1] > 0) & (starts[1:] < len(points))
    if is_whole.sum() < LEAST_TEETH:
        return None
    return Sector(seen, ring, points, starts, is_whole, *_marks(points, place, height, ring.count), is_internal)


def _marks(points: Array, place: Array, height: Array, count: int) -> tuple[Array, Array]:
    """Each is weighted by length of edge in a triangular window, so that it does not depend on the pixel grid."""
    tooth = np.clip(np.rint(place).astype(np.intp), 0, count - 1)
    beside = (place - tooth)[:, None]
    up_the_flank = _triangle((height[:, None] - MARK_HEIGHTS) / np.diff(MARK_HEIGHTS)[0])
    window = np.hstack([up_the_flank * (beside < 0), up_the_flank * (beside >= 0), _triangle(beside / _TIP_REACH)])
    along = np.gradient(points)
    point, mark = np.nonzero(window)

    def summed(values: Array) -> Array:
        sums = np.zeros((count, MARKS), values.dtype)
        np.add.at(sums, (tooth[point], mark), window[point, mark] * values[point])
        return sums

    length_mm, outward = summed(np.abs(along)), -1j * summed(along)
    is_seen = (length_mm > 0) & (outward != 0)
    for end in (0, -1):  # a window in which the edge ends is cut short
        is_seen[tooth[end]] &= window[end] == 0
    for flank in FLANKS:
        is_seen[:, flank] = is_seen[:, flank].all(1, keepdims=True)
    marks, normals = np.full((2, count, MARKS), np.nan + 0j)
    marks[is_seen] = summed(np.abs(along) * points)[is_seen] / length_mm[is_seen]
    normals[is_seen] = outward[is_seen] / np.abs(outward[is_seen])
    # A broken tooth's stump is rough, so that its mark would depend on where exactly the window lies.
    is_stump = summed(np.abs(along) * height)[:, TIP] < _LOWEST_TIP * length_mm[:, TIP]
    marks[is_stump] = normals[is_stump] = np.nan
    return marks, normals


def _triangle(values: Array) -> Array:
    return np.maximum(1 - np.abs(values), 0)
