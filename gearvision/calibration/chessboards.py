"""The corners of a chessboard, plain or with markers."""

import cv2
import numpy as np
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree

from gearvision.base.arrays import TAU, Array, direction
from gearvision.calibration.board import Board
from gearvision.calibration.charuco import marker_centres
from gearvision.calibration.lattice import cells_of, small_copy
from gearvision.messages.errors import calibration_errors
from gearvision.vision.facet import derivatives_at

_SEARCH_PX, _MARKER_SEARCH_PX = 900, 1600
_SIDES_TO_A_SIGMA = 9  # a template so small does not reach the next corner
_SADDLE_SIGMA_PX, _RING_PX, _ON_A_RING = 2.0, 4.0, 16  # in the small copy, where a square is at least 12 px wide
_LEAST_SADDLE = 0.02  # of the strongest: a corner in the shade has a seventh of its contrast, and this is its square
_MOST_LOPSIDED = 0.7  # the other waves round a corner, as a share of the second. The board's own corners have 1.4.
_MOST_SADDLES, _MOST_SEEDS = 20_000, 30
# Shares of a side, at which a square is looked at from each of its corners. A board's outer squares may be cut short.
_INTO_ANY_SQUARE, _INTO_AN_INNER_SQUARE = (0.15, 0.25), (0.2, 0.45)
_LEAST_OF_THE_CONTRAST, _LEAST_TRUE_SHARE = 0.3, 0.5  # glare spoils some corners, and a false lattice nearly all
_CLEAR_OF_THE_FRAME_PX = 18  # the widest template must fit
_LEAST_MARKERS, _LEAST_CORNERS = 8, 9
_QUADRANTS = np.array([(1, 1), (-1, -1), (1, -1), (-1, 1)])


def find_chessboard(grey: Array, board: Board, source: str) -> tuple[Array, Array]:
    """Give the places (n, 2) of the inner corners in view, in squares, and their points.

    The lattice is grown from the corners themselves, and not fitted to the count that was given. OpenCV's finders need
    that count and the whole board, and with a wrong count they may return a grid that skips squares.
    """
    small, step = small_copy(grey, max(_SEARCH_PX, 24 * max(board.columns, board.rows)))
    cells, corners = _largest_lattice(cv2.GaussianBlur(small.astype(np.float32), (0, 0), 0.8))
    points = (corners + 0.5) * step - 0.5
    is_clear = _is_in_the_frame(points, grey, _CLEAR_OF_THE_FRAME_PX)
    cells, points = cells[is_clear], points[is_clear]
    if len(cells) < _LEAST_CORNERS or np.ptp(cells, axis=0).min() < 2:
        raise calibration_errors.NO_CHESSBOARD(source=source)
    longer, shorter = sorted(np.ptp(cells, axis=0).astype(int) + 1, reverse=True)
    if {longer, shorter} != {board.columns, board.rows} and not _may_run_past_the_frame(cells, points, grey):
        raise calibration_errors.OTHER_CHESSBOARD(
            source=source, longer=longer, shorter=shorter, columns=board.columns, rows=board.rows
        )
    return cells, _saddles(grey, points, _nearest_px(points) / _SIDES_TO_A_SIGMA)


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


def _is_in_the_frame(points: Array, image: Array, margin_px: float) -> Array:
    is_within: Array = (points >= margin_px) & (points <= np.subtract(image.shape[::-1], 1 + margin_px))
    return is_within[:, 0] & is_within[:, 1]


def _may_run_past_the_frame(cells: Array, points: Array, grey: Array) -> bool:
    """Tell whether the lattice would go on where the frame can show no corner."""
    to_image = cv2.findHomography(cells, points)[0]
    beside = (cells[:, None] + np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])).reshape(1, -1, 2)
    margin_px = max(_CLEAR_OF_THE_FRAME_PX, max(_INTO_ANY_SQUARE) * _nearest_px(points))
    return not _is_in_the_frame(cv2.perspectiveTransform(beside, to_image)[0], grey, margin_px).all()


def _largest_lattice(small: Array) -> tuple[Array, Array]:
    """Grow a lattice from the strongest corners in turn, since the first may belong to the background."""
    corners, best = _crossings(small), (np.empty((0, 2)), np.empty((0, 2)))
    if len(corners) < _LEAST_CORNERS:
        return best
    seeds = list(range(len(corners)))
    for _ in range(_MOST_SEEDS):
        if len(seeds) <= len(best[0]):
            break
        by_corner = cells_of(corners, seeds[0])
        cells, points = np.array(list(by_corner.values()), float), corners[list(by_corner)]
        is_true = _are_corners(small, cells, points) if len(cells) >= _LEAST_CORNERS else np.zeros(1, bool)
        is_a_board = is_true.mean() >= _LEAST_TRUE_SHARE
        if is_a_board and is_true.sum() > len(best[0]):
            best = cells[is_true], points[is_true]
        seeds = [seed for seed in seeds[1:] if not (is_a_board and seed in by_corner)]
    return best


def _crossings(small: Array) -> Array:
    """Find the saddles (n, 2) round which the light changes as where four squares meet, the strongest first."""
    smooth = cv2.GaussianBlur(small, (0, 0), _SADDLE_SIGMA_PX)
    fxx, fxy, fyy = (cv2.Sobel(smooth, cv2.CV_32F, *orders) for orders in ((2, 0), (1, 1), (0, 2)))
    strength = fxy**2 - fxx * fyy
    is_peak = (strength == cv2.dilate(strength, np.ones((7, 7)))) & (strength > _LEAST_SADDLE * strength.max())
    points = np.argwhere(is_peak)[np.argsort(-strength[is_peak])[:_MOST_SADDLES], ::-1].astype(float)
    points = points[_is_in_the_frame(points, small, _RING_PX)]
    if not len(points):
        return points
    refined = _saddles(small, points, _SADDLE_SIGMA_PX)
    points = refined[np.abs(refined - points).max(1) < _SADDLE_SIGMA_PX]
    ring = _RING_PX * direction(np.arange(_ON_A_RING) * TAU / _ON_A_RING)
    # The ring round a thin line has the same second wave, but its mean is not the level in its middle.
    waves = np.abs(np.fft.rfft(_levels_at(small, points[:, None] + ring) - _levels_at(small, points)[:, None]))
    points = points[np.linalg.norm(waves[:, [0, 1, 3]], axis=1) < _MOST_LOPSIDED * waves[:, 2]]
    twins = KDTree(points).query_pairs(_RING_PX, output_type="ndarray")  # a level peak is found more than once
    return np.delete(points, twins[:, 1], axis=0)


def _are_corners(small: Array, cells: Array, points: Array) -> Array:
    """Tell for each point whether the four cells round it are one square each, dark and light as the board has them."""
    near = KDTree(cells).query(cells, min(9, len(cells)))[1]
    steps = np.linalg.pinv(cells[near] - cells[:, None]) @ (points[near] - points[:, None])
    is_inner = KDTree(cells).query(cells[:, None] + _QUADRANTS)[0] < 0.5
    outer, inner = (
        np.array([(x, y) for x in each for y in each]) for each in (_INTO_ANY_SQUARE, _INTO_AN_INNER_SQUARE)
    )
    shares = np.where(is_inner[..., None, None], inner, outer) * _QUADRANTS[:, None]
    levels = _levels_at(small, points[:, None, None] + shares @ steps[:, None]).reshape(len(cells), 2, -1)
    levels *= (1 - 2 * (cells.sum(1) % 2))[:, None, None]  # so the same pair is the brighter at every corner
    levels *= np.sign(np.median(levels[:, 0] - levels[:, 1]))
    return levels[:, 0].min(1) - levels[:, 1].max(1) > _LEAST_OF_THE_CONTRAST * np.ptp(levels, axis=(1, 2))


def _levels_at(image: Array, points: Array) -> Array:
    return map_coordinates(image, [points[..., 1], points[..., 0]], order=1, mode="nearest")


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
