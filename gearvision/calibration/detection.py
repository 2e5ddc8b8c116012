"""Finding a board's points in an image: coarsely in a small copy, then to a fraction of a pixel at full size."""

from collections import deque
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import KDTree

from gearvision.base.arrays import Array, middle
from gearvision.calibration.board import Board
from gearvision.messages.errors import calibration_errors
from gearvision.vision.facet import choose_template, derivatives_at, locate_edge
from gearvision.vision.picture import Picture, grey_plane

_SEARCH_PX = 900
_LEAST_DOTS = 16
_CLASSIC_FLAGS = cv2.CALIB_CB_ADAPTIVE_THRESH | cv2.CALIB_CB_FAST_CHECK


@dataclass(frozen=True)
class BoardView:
    """Points of the board and where they were seen, never mirrored. `dot_px` is the dots' radius, or zero, and
    `blur_px` the blur of their edges.
    """

    source: str
    image_size: tuple[int, int]
    board_mm: Array
    points_px: Array
    dot_px: float = 0.0
    simulated: bool = False
    camera_serial: str = ""
    exposure_us: float | None = None
    readout: str = ""
    blur_px: float | None = None


def find_board(picture: Picture, board: Board) -> BoardView:
    """A chessboard must be whole. A dot grid may run past the frame: every whole dot on it is used."""
    grey, radius, blur_px = grey_plane(picture.pixels), 0.0, None
    if board.pattern == "chessboard":
        board_mm, points = board.points_mm, _chessboard(grey, board, picture.source)
    else:
        cells, points, radius, blur_px = _dots(grey, board, picture.source)
        board_mm = (cells - (cells.max(0) + cells.min(0)) / 2) * board.spacing_mm
    # The image's y runs down and the board's up, so a true view has a negative determinant.
    if np.linalg.det(np.linalg.lstsq(board_mm - board_mm.mean(0), points - points.mean(0))[0]) > 0:
        board_mm = board_mm * (1, -1)
    origin = (picture.simulated, picture.camera_serial, picture.exposure_us, picture.readout)
    return BoardView(picture.source, picture.size, board_mm, points, radius, *origin, blur_px)


def _small(grey: Array, longest: int) -> tuple[Array, Array]:
    """An 8-bit copy with stretched levels, and the size of its pixels in the frame's."""
    factor = min(longest / max(grey.shape), 1)
    size = np.maximum(np.rint(np.multiply(grey.shape[::-1], factor)).astype(int), 16)
    small = cv2.resize(grey, size.tolist(), interpolation=cv2.INTER_AREA)
    return cv2.normalize(small, None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U), np.divide(grey.shape[::-1], size)


def _chessboard(grey: Array, board: Board, source: str) -> Array:
    pattern = (board.columns, board.rows)
    small, step = _small(grey, max(_SEARCH_PX, 24 * max(pattern)))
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


def _dots(grey: Array, board: Board, source: str) -> tuple[Array, Array, float, float]:
    """The dots' cells on the grid, their centres, their radius, and the blur of their edges."""
    small, step = _small(grey, max(1400, 40 * max(board.columns, board.rows)))
    small = cv2.GaussianBlur(small, (3, 3), 0)
    reach = np.ones((max(small.shape) // min(board.columns, board.rows, 12) | 1,) * 2, np.uint8)
    background, ink = cv2.dilate(small, reach), cv2.erode(small, reach)
    level, has_contrast = cv2.addWeighted(background, 0.5, ink, 0.5, 0), cv2.subtract(background, ink) > 50
    best: tuple[Array, list[Array]] = (np.empty((0, 2)), [])
    for mask in (small < level, small > level):
        chains = _round_blobs((mask & has_contrast).astype(np.uint8))
        if len(chains) >= max(_LEAST_DOTS, len(best[1])):
            cells = _lattice(np.array([chain.mean(0) for chain in chains]))
            if len(cells) > len(best[1]):
                best = np.array(list(cells.values()), float), [chains[dot] for dot in cells]
    cells_found, chains = best
    if len(chains) < max(_LEAST_DOTS, board.columns * board.rows / 2) or np.ptp(cells_found, axis=0).min() < 3:
        raise calibration_errors.TOO_FEW_DOTS(source=source, count=len(chains), columns=board.columns, rows=board.rows)
    chain = np.rint((np.vstack(chains) + 0.5) * step - 0.5).astype(np.int32)
    radius = middle(np.array([np.ptp(each, axis=0).min() for each in chains], float)) * step.min() / 2
    # The wide template takes the coarse points, which may be pixels off, to within reach of the fine one.
    chain = np.rint(locate_edge(grey, chain, round(float(np.clip(step.max(), 1.2, 4)), 1)).points_px).astype(np.int32)
    edge = locate_edge(grey, chain, min(choose_template(grey, chain), max(round(radius / 4, 1), 1.0)))
    rims = np.split(edge.points_px, np.cumsum([len(each) for each in chains])[:-1])
    centres = [cv2.fitEllipse((rim - rim.mean(0)).astype(np.float32))[0] + rim.mean(0) for rim in rims]
    return cells_found, np.array(centres), radius, edge.blur_px


def _round_blobs(mask: Array) -> list[Array]:
    """The outlines of whole, elliptical blobs of about the commonest size."""
    chains, areas = [], []
    for chain in cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]:
        x, y, width, height = cv2.boundingRect(chain)
        area = -cv2.contourArea(chain, oriented=True)
        if area > 12 and len(chain) > 8 and min(x, y, mask.shape[1] - x - width, mask.shape[0] - y - height) > 3:
            moments = cv2.moments(chain)
            ellipse = 4 * np.pi * np.sqrt(max(moments["mu20"] * moments["mu02"] - moments["mu11"] ** 2, 0)) / area
            if area > 0.97 * ellipse and max(width, height) < 2.5 * min(width, height):
                chains.append(chain[:, 0])
                areas.append(area)
    if not chains:
        return []
    # Weighted by their rims, many specks of dust still count for less than the dots.
    ordered = np.sort(areas)
    dot_area = ordered[np.searchsorted(np.cumsum(ordered**0.5), (ordered**0.5).sum() / 2)]
    return [chain for chain, area in zip(chains, areas, strict=True) if dot_area / 3 < area < 3 * dot_area]


def _lattice(centres: Array) -> dict[int, tuple[int, int]]:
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
