"""Finding a board's points in an image: coarsely in a small copy, then to a fraction of a pixel at full size."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array
from gearvision.calibration.board import Board
from gearvision.calibration.chessboards import find_charuco, find_chessboard
from gearvision.calibration.dots import find_dots
from gearvision.vision.picture import Picture, grey_plane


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
    """Find every whole dot or corner in view. A board may run past the frame."""
    grey, radius, blur_px = grey_plane(picture.pixels), 0.0, None
    if board.has_dots:
        cells, points, radius, blur_px = find_dots(grey, board, picture.source)
    elif board.pattern == "chessboard":
        cells, points = find_chessboard(grey, board, picture.source)
    else:
        cells, points = find_charuco(grey, board, picture.source)
    board_mm = (cells - (cells.max(0) + cells.min(0)) / 2) * board.lattice_mm
    # The image's y runs down and the board's up, so a true view has a negative determinant.
    if np.linalg.det(np.linalg.lstsq(board_mm - board_mm.mean(0), points - points.mean(0))[0]) > 0:
        board_mm = board_mm * (1, -1)
    origin = (picture.simulated, picture.camera_serial, picture.exposure_us, picture.readout)
    return BoardView(picture.source, picture.size, board_mm, points, radius, *origin, blur_px)
