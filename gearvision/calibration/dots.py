"""The centres of a plate's dots."""

import cv2
import numpy as np

from gearvision.base.arrays import Array, middle
from gearvision.calibration.board import Board
from gearvision.calibration.lattice import cells_of, seems_staggered, small_copy
from gearvision.messages.errors import calibration_errors
from gearvision.vision.facet import choose_template, locate_edge

_LEAST_DOTS = 16
_EQUAL_SIDES = 1.05  # a square's diagonal is as short as its sides only when it is seen from over 50° off square


def find_dots(grey: Array, board: Board, source: str) -> tuple[Array, Array, float, float]:
    """The dots' cells on the grid, their centres, their radius, and the blur of their edges."""
    small, step = small_copy(grey, max(1400, 40 * max(board.columns, board.rows)))
    small = cv2.GaussianBlur(small, (3, 3), 0)
    reach = np.ones((max(small.shape) // min(board.columns, board.rows, 12) | 1,) * 2, np.uint8)
    background, ink = cv2.dilate(small, reach), cv2.erode(small, reach)
    level, has_contrast = cv2.addWeighted(background, 0.5, ink, 0.5, 0), cv2.subtract(background, ink) > 50
    best: tuple[Array, list[Array]] = (np.empty((0, 2)), [])
    for mask in (small < level, small > level):
        chains = _round_blobs((mask & has_contrast).astype(np.uint8))
        if len(chains) >= max(_LEAST_DOTS, len(best[1])):
            cells = cells_of(np.array([chain.mean(0) for chain in chains]))
            if len(cells) > len(best[1]):
                best = np.array(list(cells.values()), float), [chains[dot] for dot in cells]
    cells_found, chains = best
    if len(chains) < _LEAST_DOTS or np.ptp(cells_found, axis=0).min() < 3:
        raise calibration_errors.TOO_FEW_DOTS(source=source, count=len(chains), columns=board.columns, rows=board.rows)
    _require_the_boards_grid(
        cells_found, np.array([chain.mean(0) for chain in chains]), small.shape[::-1], board, source
    )
    chain = np.rint((np.vstack(chains) + 0.5) * step - 0.5).astype(np.int32)
    radius = middle(np.array([np.ptp(each, axis=0).min() for each in chains], float)) * step.min() / 2
    # The wide template takes the coarse points, which may be pixels off, to within reach of the fine one.
    chain = np.rint(locate_edge(grey, chain, round(float(np.clip(step.max(), 1.2, 4)), 1)).points_px).astype(np.int32)
    edge = locate_edge(grey, chain, min(choose_template(grey, chain), max(round(radius / 4, 1), 1.0)))
    rims = np.split(edge.points_px, np.cumsum([len(each) for each in chains])[:-1])
    centres = [cv2.fitEllipse((rim - rim.mean(0)).astype(np.float32))[0] + rim.mean(0) for rim in rims]
    return cells_found, np.array(centres), radius, edge.blur_px


def _require_the_boards_grid(
    cells: Array, centres_px: Array, size_px: tuple[int, ...], board: Board, source: str
) -> None:
    """Half of the plate's dots must be there, or half of as many as the image has room for."""
    steps_px = np.linalg.lstsq(cells - cells.mean(0), centres_px - centres_px.mean(0))[0]
    cell_px2 = abs(np.linalg.det(steps_px))
    whole_in_view = np.prod(np.subtract(size_px, np.sqrt(cell_px2))) / cell_px2
    if len(cells) < min(board.columns * board.rows, whole_in_view) / 2:
        raise calibration_errors.TOO_FEW_DOTS(source=source, count=len(cells), columns=board.columns, rows=board.rows)
    sides_px = np.hypot(*np.array([*steps_px, steps_px[0] + steps_px[1], steps_px[0] - steps_px[1]]).T)
    if np.sort(sides_px)[2] < _EQUAL_SIDES * sides_px.min():
        raise calibration_errors.HONEYCOMB(source=source)
    is_staggered = seems_staggered(cells, centres_px, size_px)
    if is_staggered and board.pattern == "dots":
        raise calibration_errors.DOTS_ARE_STAGGERED(source=source)
    if is_staggered is False and board.pattern == "staggered":
        raise calibration_errors.DOTS_ARE_SQUARE(source=source)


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
