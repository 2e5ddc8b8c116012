"""The corners of a chessboard."""

import cv2
import numpy as np
from scipy.spatial import KDTree

from gearvision.base.arrays import Array
from gearvision.calibration.board import Board
from gearvision.calibration.lattice import small_copy
from gearvision.messages.errors import calibration_errors
from gearvision.vision.facet import derivatives_at

_SEARCH_PX = 900
_CLASSIC_FLAGS = cv2.CALIB_CB_ADAPTIVE_THRESH | cv2.CALIB_CB_FAST_CHECK


def find_chessboard(grey: Array, board: Board, source: str) -> Array:
    pattern = (board.columns, board.rows)
    small, step = small_copy(grey, max(_SEARCH_PX, 24 * max(pattern)))
    found, corners = cv2.findChessboardCornersSB(small, pattern)
    if not found:
        found, corners = cv2.findChessboardCornersSB(small, pattern, cv2.CALIB_CB_EXHAUSTIVE)
    if not found:
        found, corners = cv2.findChessboardCorners(small, pattern, None, _CLASSIC_FLAGS)
    if not found:
        raise calibration_errors.NO_CHESSBOARD(source=source, columns=board.columns, rows=board.rows)
    points = (corners.reshape(-1, 2).astype(float) + 0.5) * step - 0.5
    side = float(KDTree(points).query(points, 2)[0][:, 1].min())
    return _saddles(grey, points, round(float(np.clip(side / 9, 1.2, 4)), 1))


def _saddles(grey: Array, points: Array, sigma: float) -> Array:
    """A corner is symmetric about its point, so any blur leaves a saddle exactly there."""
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
