"""The corners of a chessboard, plain or with markers."""

from functools import partial

import cv2
import numpy as np
from scipy.spatial import KDTree

from gearvision.base.arrays import Array
from gearvision.calibration.board import Board
from gearvision.calibration.charuco import marker_centres
from gearvision.calibration.lattice import cells_of, small_copy
from gearvision.messages.errors import calibration_errors
from gearvision.vision.facet import derivatives_at

_SEARCH_PX, _MARKER_SEARCH_PX = 900, 1600
_FINDERS = (
    cv2.findChessboardCornersSB,
    partial(cv2.findChessboardCornersSB, flags=cv2.CALIB_CB_EXHAUSTIVE),
    partial(cv2.findChessboardCorners, flags=cv2.CALIB_CB_ADAPTIVE_THRESH | cv2.CALIB_CB_FAST_CHECK),
    partial(cv2.findChessboardCorners, flags=cv2.CALIB_CB_FAST_CHECK),
)
_SIDES_TO_A_SIGMA = 9  # a template so small does not reach the next corner
_INTO_A_SQUARE = 0.25  # of its side
_LEAST_OF_THE_CONTRAST, _LEAST_TRUE_SHARE = 0.3, 0.97  # glare may spoil a corner, and a false row is far more
_LEAST_MARKERS, _LEAST_CORNERS = 8, 9


def find_chessboard(grey: Array, board: Board, source: str) -> Array:
    """The inner corners, row by row. Each finder can be misled, as by a thin margin, so its answer is checked."""
    pattern = (board.columns, board.rows)
    small, step = small_copy(grey, max(_SEARCH_PX, 24 * max(pattern)))
    for finder in _FINDERS:
        is_found, corners = finder(small, pattern)
        if is_found and _are_corners(small, corners.reshape(board.rows, board.columns, 2)):
            points = (corners.reshape(-1, 2).astype(float) + 0.5) * step - 0.5
            return _saddles(grey, points, _nearest_px(points) / _SIDES_TO_A_SIGMA)
    raise calibration_errors.NO_CHESSBOARD(source=source, columns=board.columns, rows=board.rows)


def find_charuco(grey: Array, board: Board, source: str) -> tuple[Array, Array]:
    """The places (n, 2) of the corners in view, in squares, and their points.

    Two white squares touch at each corner, which so lies midway between two markers. That holds for any dictionary,
    size of marker or layout, none of which the user has to know.
    """
    small, step = small_copy(grey, max(_MARKER_SEARCH_PX, 40 * max(board.columns, board.rows)))
    centres = (marker_centres(small) + 0.5) * step - 0.5
    by_cell = {cell: centres[at] for at, cell in cells_of(centres).items()} if len(centres) >= _LEAST_MARKERS else {}
    pairs = [(cell, next_) for cell in by_cell for next_ in ((cell[0] + 1, cell[1]), (cell[0], cell[1] + 1))]
    pairs = [pair for pair in pairs if pair[1] in by_cell]
    if len(pairs) < _LEAST_CORNERS:
        raise calibration_errors.NO_CHARUCO(source=source, count=len(pairs))
    points = np.array([(by_cell[cell] + by_cell[next_]) / 2 for cell, next_ in pairs])
    places = np.mean(pairs, axis=1) @ [[1, 1], [1, -1]]  # the markers' lattice runs along the diagonals
    # Perspective puts a corner a little off the middle, so a wide template leads to it. The last is clear of markers.
    side_px = _nearest_px(points)
    points = _saddles(grey, points, side_px / (1.5 * _SIDES_TO_A_SIGMA))
    return places, _saddles(grey, points, side_px / (3 * _SIDES_TO_A_SIGMA))


def _nearest_px(points: Array) -> float:
    return float(KDTree(points).query(points, 2)[0][:, 1].min())


def _are_corners(small: Array, grid: Array) -> bool:
    """Whether round every point of a grid (rows, columns, 2) two opposite squares are dark and the other two light."""
    down, across = np.gradient(grid, axis=(0, 1))
    diagonals = np.array([across + down, -across - down, across - down, down - across])
    x, y = np.moveaxis(np.rint(grid + _INTO_A_SQUARE * diagonals).astype(int), -1, 0)
    levels = cv2.blur(small, (3, 3))[y.clip(0, small.shape[0] - 1), x.clip(0, small.shape[1] - 1)].astype(float)
    apart = np.maximum(levels[:2].min(0) - levels[2:].max(0), levels[2:].min(0) - levels[:2].max(0))
    return bool((apart > _LEAST_OF_THE_CONTRAST * np.ptp(levels, axis=0)).mean() >= _LEAST_TRUE_SHARE)


def _saddles(grey: Array, points: Array, wanted_sigma_px: float) -> Array:
    """A corner is symmetric about its point, so any blur leaves a saddle exactly there."""
    sigma = round(float(np.clip(wanted_sigma_px, 1.2, 4)), 1)
    for _ in range(6):
        pixels = np.clip(np.rint(points), 0, np.array(grey.shape[::-1]) - 1).astype(np.int32)
        fx, fy, fxx, fxy, fyy, fxxx, fxxy, fxyy, fyyy = derivatives_at(grey, pixels, sigma).astype(float)
        determinant = np.minimum(fxx * fyy - fxy**2, -1e-9)
        x = y = np.zeros(len(points))
        for _ in range(4):
            gx = fx + (fxxx * x * x + 2 * fxxy * x * y + fxyy * y * y) / 2
            gy = fy + (fxxy * x * x + 2 * fxyy * x * y + fyyy * y * y) / 2
            x, y = np.clip(np.array([fxy * gy - fyy * gx, fxy * gx - fxx * gy]) / determinant, -1, 1)
        # The facet has no fourth order. Near the saddle the slope is a Gaussian's integral, which supplies it.
        offset = np.column_stack([x, y])
        points = pixels + offset * (1 - 2 / 3 * offset**2 / (sigma**2 + 1))
    return points
