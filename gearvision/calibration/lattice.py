"""What every board's search shares: a small copy of the image, and giving marks their cells on a square lattice."""

from collections import deque

import cv2
import numpy as np
from scipy.spatial import KDTree

from gearvision.base.arrays import Array


def small_copy(grey: Array, longest: int) -> tuple[Array, Array]:
    """An 8-bit copy with stretched levels, and the size of its pixels in the frame's."""
    factor = min(longest / max(grey.shape), 1)
    size = np.maximum(np.rint(np.multiply(grey.shape[::-1], factor)).astype(int), 16)
    small = cv2.resize(grey, size.tolist(), interpolation=cv2.INTER_AREA)
    return cv2.normalize(small, None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U), np.divide(grey.shape[::-1], size)


def cells_of(centres: Array) -> dict[int, tuple[int, int]]:
    """Cells by dot, grown from the middle. Each dot hands its own steps on, which follows tilt and distortion."""
    tree = KDTree(centres)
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
