"""What every board's search shares: a small copy of the image, and giving marks their cells on a square lattice."""

from collections import deque

import cv2
import numpy as np
from scipy.spatial import KDTree

from gearvision.base.arrays import Array

_STRAY_GAPS = 3  # dots that dirt or a maker's mark may hide
_SQUARE_WITHIN_DEG = 15


def small_copy(grey: Array, longest: int) -> tuple[Array, Array]:
    """An 8-bit copy with stretched levels, and the size of its pixels in the frame's."""
    factor = min(longest / max(grey.shape), 1)
    size = np.maximum(np.rint(np.multiply(grey.shape[::-1], factor)).astype(int), 16)
    small = cv2.resize(grey, size.tolist(), interpolation=cv2.INTER_AREA)
    return cv2.normalize(small, None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U), np.divide(grey.shape[::-1], size)


def seems_staggered(cells: Array, points_px: Array, size_px: tuple[int, ...]) -> bool | None:
    """Whether the rows of a plate run along its lattice's diagonals; None if that cannot be told.

    A staggered grid is a square one turned by 45°. Only the plate's edges show which it is. If none is in view, the
    plate is taken to lie about square to the image.
    """
    to_image = cv2.findHomography(cells, points_px)[0]
    low, high, margin = cells.min(0), cells.max(0), np.ptp(cells)
    around = np.mgrid[low[0] - margin : high[0] + margin + 1, low[1] - margin : high[1] + margin + 1].reshape(2, -1).T
    middle_px, beside_px = cv2.perspectiveTransform((cells.mean(0) + np.array([[[0.0, 0], [1, 0]]])), to_image)[0]
    step_px, places_px = beside_px - middle_px, cv2.perspectiveTransform(around[None], to_image)[0]
    clear_px = np.hypot(*step_px) / 2
    in_view = around[((places_px > clear_px) & (places_px < np.subtract(size_px, clear_px))).all(1)]
    empty = in_view[KDTree(cells).query(in_view)[0] > 0.5]

    def gaps_within(axes: Array) -> int:
        """Empty cells in the least rectangle with these axes that holds all the dots."""
        own, others = cells @ axes, empty @ axes
        return int(((others >= own.min(0)) & (others <= own.max(0))).all(1).sum())

    if_square, if_staggered = gaps_within(np.eye(2)), gaps_within(np.array([[1, 1], [1, -1]]))
    if max(if_square, if_staggered) > 2 * min(if_square, if_staggered) + _STRAY_GAPS:
        return if_staggered < if_square
    off_square_deg = abs((np.degrees(np.arctan2(*step_px)) + 45) % 90 - 45)
    return None if _SQUARE_WITHIN_DEG < off_square_deg < 45 - _SQUARE_WITHIN_DEG else bool(off_square_deg > 45 / 2)


def cells_of(centres: Array, start: int | None = None) -> dict[int, tuple[int, int]]:
    """Give each dot its cell, growing from one dot or else from the middle.

    Each dot hands its own steps on, which follows tilt and distortion.
    """
    tree = KDTree(centres)
    if start is None:
        start = int(tree.query(np.median(centres, axis=0))[1])
    near = centres[tree.query(centres[start], 7)[1][1:]] - centres[start]
    across = [step for step in near if abs(step @ near[0]) < 0.5 * np.hypot(*step) * np.hypot(*near[0])]
    if not across:
        return {}
    cells, taken, waiting = {start: (0, 0)}, {(0, 0)}, deque([(start, np.array([near[0], across[0]]))])
    while waiting:
        dot, steps = waiting.popleft()
        for axis, sign in ((0, 1), (0, -1), (1, 1), (1, -1)):
            cell = (cells[dot][0] + sign * (axis == 0), cells[dot][1] + sign * (axis == 1))
            if cell in taken:
                continue
            miss, other = tree.query(centres[dot] + sign * steps[axis])
            if other not in cells and miss < 0.2 * np.hypot(*steps[axis]):
                cells[int(other)], own = cell, steps.copy()
                own[axis] = sign * (centres[other] - centres[dot])
                taken.add(cell)
                waiting.append((int(other), own))
    return cells
