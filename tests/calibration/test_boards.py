"""Boards as people have them: staggered, with markers, larger than the field, or cut out with hardly a margin."""

from dataclasses import replace

import cv2
import numpy as np
import pypdfium2
import pytest

from gearvision.calibration.board import Board
from gearvision.calibration.calibrate import calibrate
from gearvision.calibration.detection import find_board
from gearvision.reports.pdf.boards import write_board
from gearvision.simulation.polygons import disc
from gearvision.vision.image_file import write_png
from gearvision.vision.picture import Picture
from tests.calibration.test_calibration import DOTS, flat_view, picture_of
from tests.support import call_json, refused


def plate(columns, rows, along_mm, down_mm, shift=0.0, turn_deg=2.0, at=(0, 0)):
    """Every other row is shifted by a share of the distance along it."""
    row, column = np.mgrid[:rows, :columns].reshape(2, -1)
    places = (column + shift * (row % 2)) * along_mm + 1j * row * down_mm
    places = (places - places.mean()) * np.exp(1j * np.radians(turn_deg)) + complex(*at)
    return picture_of([disc((each.real, each.imag), 0.6 * down_mm) for each in places if abs(each) < 21])


def pixel_um(picture, board, lens="telecentric"):
    return calibrate([find_board(picture, board)], board, lens).pixel_size_um


@pytest.mark.parametrize(
    ("columns", "rows", "turn_deg", "at"),
    [(4, 11, 2, (0, 0)), (5, 9, 40, (0, 0)), (20, 40, -5, (0, 0)), (20, 40, 25, (0, -37))],
)
def test_a_staggered_grid_is_refused_as_dots_and_right_under_its_own_name(columns, rows, turn_deg, at):
    picture = plate(columns, rows, 4, 2, 0.5, turn_deg, at)
    with refused("no_board", "staggered", "41 %"):
        find_board(picture, Board("dots", columns, rows, 2))
    assert pixel_um(picture, Board("staggered", columns, rows, 2)) == pytest.approx(21, abs=0.003)


@pytest.mark.parametrize(("count", "turn_deg"), [(8, 45), (8, 3), (41, 3)])
def test_a_square_grid_is_known_at_any_turn_while_its_edges_show(count, turn_deg):
    picture = plate(count, count, 2, 2, turn_deg=turn_deg)
    assert pixel_um(picture, Board("dots", count, count, 2)) == pytest.approx(21, abs=0.003)
    with refused("no_board", "square grid"):
        find_board(picture, Board("staggered", count, count, 2))


def test_a_plate_far_larger_than_the_field_and_a_small_one_that_is_said_to_be():
    assert pixel_um(plate(41, 41, 3, 3), Board("dots", 101, 101, 3)) == pytest.approx(21, abs=0.003)
    with refused("no_board", "too few"):
        find_board(plate(5, 5, 2, 2), Board("dots", 101, 101, 2))


@pytest.mark.parametrize("turn_deg", [2, 13, 31])
def test_a_honeycomb_of_dots_gives_no_calibration(turn_deg):
    with refused("no_board"):
        pixel_um(plate(11, 11, 2, 3**0.5, 0.5, turn_deg), Board("dots", 11, 11, 2), "pinhole")


def printed_charuco(dictionary, marker, squares, is_legacy=False, square_px=240):
    """As OpenCV draws it, turned and shrunk to a third."""
    board = cv2.aruco.CharucoBoard(squares, 1, marker, cv2.aruco.getPredefinedDictionary(dictionary))
    board.setLegacyPattern(is_legacy)
    large = cv2.GaussianBlur(board.generateImage(np.multiply(squares, square_px).tolist()), (0, 0), 3)
    middle = np.multiply(squares, square_px / 2)
    move = cv2.getRotationMatrix2D(middle.tolist(), 7, 1 / 3)
    move[:, 2] += (500, 400) - middle
    return (20 + 0.8 * cv2.warpAffine(large, move, (1000, 800), borderValue=255)).astype(np.uint8)


@pytest.mark.parametrize(
    ("dictionary", "marker", "squares", "is_legacy", "is_mirrored"),
    [
        (cv2.aruco.DICT_4X4_50, 0.75, (9, 7), False, False),
        (cv2.aruco.DICT_5X5_250, 0.6, (18, 14), True, False),
        (cv2.aruco.DICT_6X6_250, 0.7, (16, 12), False, True),
    ],
)
def test_a_charuco_board_of_any_kind_whole_or_running_past_the_frame(
    dictionary, marker, squares, is_legacy, is_mirrored
):
    pixels = printed_charuco(dictionary, marker, squares, is_legacy)
    board, picture = Board("charuco", *squares, 2.0), Picture(pixels[:, ::-1].copy() if is_mirrored else pixels)
    calibration = calibrate([find_board(picture, board)], board, "telecentric")
    assert (calibration.pixel_size_um, calibration.rms_px < 0.06) == (pytest.approx(25, abs=0.004), True)


@pytest.mark.parametrize("board", [Board("staggered", 5, 11, 8), Board("charuco", 9, 8, 12)])
def test_the_drawn_board_is_true_to_scale(board, tmp_path):
    write_board(board, tmp_path / "board.pdf")
    page = pypdfium2.PdfDocument(tmp_path / "board.pdf")[0].render(scale=200 / 72, grayscale=True).to_numpy()
    write_png(Picture(cv2.GaussianBlur(page, (0, 0), 1)[600:-600, 250:-250]), tmp_path / "board.png")
    flags = (f"--{board.pattern}", f"{board.columns}x{board.rows}", "--spacing", board.spacing_mm)
    found = call_json("calibrate", tmp_path / "board.png", *flags, "--lens", "telecentric", "--output", tmp_path / "c")[
        1
    ]
    assert found["pixel_size_um"] == pytest.approx(25400 / 200, rel=1e-3)


def cut_out(seed):
    """A board of 6 × 4 corners with a thin white margin on a dark ground, and where those corners truly are."""
    rng, side = np.random.default_rng(seed), 100
    squares = np.kron(np.indices((5, 7)).sum(0) % 2, np.ones((side, side))) * 230 + 10
    paper = cv2.GaussianBlur(np.pad(np.pad(squares, 12, constant_values=240), 40, constant_values=70), (0, 0), 1.5)
    frame = np.float32([(0, 0), (804, 0), (804, 604), (0, 604)])
    move = cv2.getPerspectiveTransform(frame, np.float32(frame * 0.48 + (130, 90) + rng.uniform(-55, 55, (4, 2))))
    corners = np.indices((6, 4)).reshape(2, -1).T * float(side) + side + 51.5
    pixels = cv2.warpPerspective(paper, move, (640, 480), borderValue=70).astype(np.uint8)
    return Picture(pixels), cv2.perspectiveTransform(corners[None], move)[0]


def test_a_chessboard_with_a_thin_margin_is_found_truly():
    worst_px = []
    for picture, corners in map(cut_out, range(14)):
        found = find_board(picture, Board("chessboard", 6, 4, 25)).points_px
        worst_px.append(np.linalg.norm(found[:, None] - corners, axis=-1).min(1).max())
    assert max(worst_px) < 0.5


def chessboard(squares, side_px, turn_deg):
    """Draw a board of so many squares each way in the middle of a frame, which it may overrun."""
    rows, columns = np.indices((2400, 3200)) - np.array([1200, 1600])[:, None, None]
    places = (columns + 1j * rows) * np.exp(1j * np.radians(turn_deg)) / (4 * side_px) + complex(*squares) / 2
    is_on_it = (places.real > 0) & (places.real < squares[0]) & (places.imag > 0) & (places.imag < squares[1])
    is_dark = is_on_it & ((np.floor(places.real) + np.floor(places.imag)) % 2 == 0)
    pixels = cv2.resize(np.where(is_dark, 20, 220).astype(np.uint8), (800, 600), interpolation=cv2.INTER_AREA)
    return Picture(cv2.GaussianBlur(pixels, (0, 0), 1.0))


@pytest.mark.parametrize("lens", ["pinhole", "telecentric"])
@pytest.mark.parametrize(("given", "turn_deg"), [((5, 4), 3), ((4, 4), 20), ((39, 39), 41)])
def test_a_chessboard_that_overruns_the_frame_gives_the_true_scale_whatever_its_count(given, turn_deg, lens):
    assert pixel_um(chessboard((40, 40), 100, turn_deg), Board("chessboard", *given, 1), lens) == pytest.approx(
        10, 2e-4
    )


@pytest.mark.parametrize("given", [(10, 7), (5, 4), (8, 6)])
def test_a_whole_chessboard_of_another_count_is_refused_with_the_count_that_is_seen(given):
    with refused("no_board", "9 × 6"):
        find_board(chessboard((10, 7), 50, 10), Board("chessboard", *given, 1))


def test_a_bad_view_is_left_out_by_name_unless_it_is_the_first_or_one_of_many():
    views = [replace(flat_view(DOTS, x=0.2 * at), source=f"view {at}") for at in range(4)]
    bad = [replace(each, points_px=each.points_px + np.sin(each.board_mm * 3) * 2) for each in views]
    kept = calibrate([*views[:2], bad[2], views[3]], DOTS, "telecentric")
    assert [each.source for each in kept.observations] == ["view 0", "view 1", "view 3"]
    assert kept.pixel_size_um == pytest.approx(21, abs=0.002)
    with refused("poor_calibration", "view 0"):
        calibrate([bad[0], *views[1:]], DOTS, "telecentric")
    with refused("poor_calibration", "misses"):
        calibrate([*views[:2], *bad[2:]], DOTS, "telecentric")
