"""ChArUco boards: chessboards with a marker in each white square, which may run past the frame."""

import cv2
import numpy as np

from gearvision.base.arrays import Array

# Each holds all the smaller dictionaries of its kind.
_DICTIONARIES = ("5X5_1000", "4X4_1000", "6X6_1000", "7X7_1000", "ARUCO_ORIGINAL", "APRILTAG_36h11")
MOST_MARKERS = 1000
# The boards that are drawn here have markers of the first dictionary, 0.7 squares wide: seven cells of two units.
_SQUARE_UNITS, _MARKER_UNITS = 20, 14


def marker_centres(small: Array) -> Array:
    """In an 8-bit image, of whichever dictionary has most (n, 2). A board under glass may be seen from its back."""
    best = np.empty((0, 2))
    for name in _DICTIONARIES:
        detector = cv2.aruco.ArucoDetector(_dictionary(name))
        for is_mirrored in (False, True):
            found = detector.detectMarkers(cv2.flip(small, 1) if is_mirrored else small)[0]
            if len(found) > len(best):
                best = np.reshape(found, (-1, 4, 2)).mean(1).astype(float)
                best[:, 0] = small.shape[1] - 1 - best[:, 0] if is_mirrored else best[:, 0]
    return best


def dark_rectangles(columns: int, rows: int) -> list[Array]:
    """Of a board of so many squares, as OpenCV lays it out. In squares about its middle, with y up."""
    board = cv2.aruco.CharucoBoard((columns, rows), _SQUARE_UNITS, _MARKER_UNITS, _dictionary(_DICTIONARIES[0]))
    is_dark = board.generateImage((columns * _SQUARE_UNITS, rows * _SQUARE_UNITS)) < 128
    tops = np.flatnonzero(np.append(True, (is_dark[1:] != is_dark[:-1]).any(1)))
    rectangles = []
    for top, bottom in zip(tops, [*tops[1:], len(is_dark)], strict=True):
        for left, right in np.flatnonzero(np.diff(is_dark[top], prepend=False, append=False)).reshape(-1, 2):
            rectangles.append([(left, bottom), (right, bottom), (right, top), (left, top)])
    return list((np.array(rectangles) / _SQUARE_UNITS - (columns / 2, rows / 2)) * (1, -1))


def _dictionary(name: str) -> cv2.aruco.Dictionary:
    return cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, f"DICT_{name}"))
