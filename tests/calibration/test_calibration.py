"""Boards through known lenses, and gears and rings through the calibrations that they give."""

import json
from dataclasses import replace
from functools import cache

import cv2
import numpy as np
import pypdfium2
import pytest
from scipy.spatial.transform import Rotation

import gearvision
from benchmarks.sweeps import part_of, worst_errors_um
from gearvision.calibration import review
from gearvision.calibration.board import Board
from gearvision.calibration.calibrate import calibrate
from gearvision.calibration.detection import find_board
from gearvision.calibration.lens_models import motion_matrix
from gearvision.calibration.record import load_calibration, save_calibration
from gearvision.calibration.ring import Certificate, measure_ring, with_edge_offset
from gearvision.calibration.scale import Scale
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.reports.pdf.boards import write_board
from gearvision.simulation.optics import Optics, develop, expose, photograph, shadow
from gearvision.simulation.polygons import disc
from gearvision.vision.image_file import write_png
from gearvision.vision.picture import Picture
from tests.support import NOMINAL, codes, refused, rough_gear, runs

OPTICS = Optics(size=(1300, 1200), pixel_size_um=21, distortion=-0.02, falloff=0.15)
DOTS, CHESS = Board("dots", 11, 11, 2.2, 1.0), Board("chessboard", 13, 12, 1.8)
GEAR = rough_gear(3, size_um=4)
DISTANCE_MM = 60.0


def picture_of(solids, holes=(), optics=OPTICS):
    return develop(expose(shadow(solids, holes, optics), optics), optics, np.random.default_rng(1))


def flat_view(board, turn=0.02, x=0.0, y=0.0):
    move = motion_matrix(turn, x, y)
    return find_board(picture_of([shape @ move[:2, :2].T + move[:2, 2] for shape in board.shapes_mm()]), board)


def in_perspective(points, tilt=(0, 0, 0), height=0.0):
    """Where points of a tilted or raised plane seem to lie on the stage, to a lens above its middle."""
    placed = Rotation.from_rotvec(tilt).apply(np.column_stack([points, np.zeros(len(points))]))
    return placed[:, :2] * DISTANCE_MM / (DISTANCE_MM - placed[:, 2:] - height)


@cache
def telecentric():
    return calibrate([flat_view(DOTS)], DOTS, "telecentric", "QA")


def through(calibration, gear=GEAR, optics=OPTICS, **part):
    return measure_picture(
        photograph([gear], optics), Setup(part_of(NOMINAL, **part), Scale(calibration=calibration))
    ).gears[0]


@pytest.mark.parametrize(
    ("board", "lens", "moves"),
    [
        (DOTS, "telecentric", [(0.02,)]),
        (DOTS, "telecentric", [(1.6, -1, 0), (3.1, 1, 0.3)]),
        (CHESS, "pinhole", [(0.02,)]),
        (CHESS, "pinhole", [(3.13, -0.5, 0), (0.01, 0.5, 0.2), (-0.02, 0, -0.3)]),
    ],
)
def test_flat_views_undo_the_lens_however_the_board_lies(board, lens, moves):
    calibration = calibrate([flat_view(board, *move) for move in moves], board, lens)
    result = through(calibration)
    assert (calibration.focal_length_px, calibration.pixel_size_um) == (None, pytest.approx(21, abs=0.003))
    assert max(worst_errors_um(GEAR, result).values()) < 0.1 * 21
    assert result.gear.tip_diameter_mm == pytest.approx(22, abs=0.002)
    assert result.reading("span").budget["calibration"] > 0


def test_tilted_views_fix_the_focal_length_and_correct_for_height():
    board = Board("chessboard", 11, 10, 1.7)
    tilts = [(0, 0, 0.02), (0.45, 0, 0), (0, 0.45, 0.2), (-0.4, 0.2, 0), (0.25, -0.4, -0.1)]
    views = [
        find_board(picture_of([in_perspective(shape, tilt) for shape in board.shapes_mm()]), board) for tilt in tilts
    ]
    calibration = calibrate(views, board, "pinhole")
    assert calibration.focal_length_px == pytest.approx(DISTANCE_MM / 0.021, rel=0.002)
    raised = picture_of([in_perspective(disc((1, 0), 12), height=5)])
    sizes = [
        measure_ring(raised, Scale(calibration=calibration), Certificate(), height).outer_diameter_mm
        for height in (5, None)
    ]
    assert sizes == pytest.approx([12, 12 * 60 / 55], abs=0.003)
    with refused("wrong_calibration", "half way to the lens"):
        calibration.at_height(31)
    with refused("poor_calibration", "telecentric"):
        calibrate(views, board, "telecentric")


def test_a_dot_grid_may_fill_the_field_and_hold_dust():
    dots = [shape @ motion_matrix(0.3, 0, 0)[:2, :2] for shape in Board("dots", 41, 41, 1.0).shapes_mm()]
    view = find_board(picture_of([*dots[:800], *dots[803:], disc((0.5, 0.2), 0.12)]), Board("dots", 20, 20, 1.0))
    assert len(view.points_px) > 550
    assert calibrate([view], Board("dots", 20, 20, 1.0), "telecentric").pixel_size_um == pytest.approx(21, abs=0.002)


def test_poor_calibrations_are_refused_with_the_reason():
    view, small = flat_view(DOTS), Board("dots", 5, 5, 1.2)
    warped = view.points_px + np.random.default_rng(0).normal(0, 1, view.points_px.shape)
    with refused("poor_calibration", "misses"):
        calibrate([replace(view, points_px=warped)], DOTS, "telecentric")
    with refused("poor_calibration", "covers"):
        calibrate([flat_view(small)], small, "telecentric")
    with refused("no_board", "no chessboard"):
        find_board(photograph([GEAR], OPTICS), CHESS)


def test_the_file_keeps_everything(tmp_path):
    save_calibration(telecentric(), path := tmp_path / "calibration.json")
    loaded = load_calibration(path)
    assert (loaded.operator, loaded.board, loaded.created) == ("QA", DOTS, telecentric().created)
    assert through(loaded).span_mm == through(telecentric()).span_mm
    write_png(photograph([GEAR], OPTICS), image := tmp_path / "gear.png")
    spans = [
        gearvision.measure(image, calibration=given).gears[0].span_mm
        for given in (path, gearvision.load_calibration(path))
    ]
    assert spans == pytest.approx([GEAR.nominal.span_mm(GEAR.nominal.best_span_teeth)] * 2, abs=0.003)
    document = json.loads(path.read_text())
    for change, code, words in (
        ({"version": 99}, "newer_version", "Update"),
        ({"map": {}}, "unreadable", "image_size"),
        ({"board": document["board"] | {"spacing_mm": "wide"}}, "unreadable", "board.spacing_mm"),
        ({"valid_region_px": 3}, "unreadable", "valid_region_px"),
        ({"expires": "soon"}, "unreadable", "soon"),
    ):
        path.write_text(json.dumps(document | change))
        with refused(code, words):
            load_calibration(path)


def test_another_camera_or_size_is_the_wrong_calibration():
    setup, picture = (
        Setup(scale=Scale(calibration=replace(telecentric(), camera_serial="A1"))),
        photograph([GEAR], OPTICS),
    )
    for other in (
        replace(picture, camera_serial="B2"),
        replace(picture, pixels=picture.pixels[1:]),
        replace(picture, simulated=False),
    ):
        with refused("wrong_calibration"):
            measure_picture(other, setup)


def test_an_expired_calibration_or_a_gear_outside_it_cannot_pass():
    assert through(telecentric(), tolerance_class=9).verdict == "pass"
    expired = through(replace(telecentric(), expires="2020-01-01T00:00:00+00:00"), tolerance_class=9)
    outside = through(telecentric(), replace(GEAR, centre_mm=(2.0, 0.0)), tolerance_class=9)
    assert (expired.verdict, "calibration_expired" in codes(expired)) == ("undecided", True)
    assert (outside.verdict, "outside_calibration" in codes(outside)) == ("undecided", True)


def test_the_review_shows_drift_and_says_what_to_do():
    longer = calibrate([replace(view := flat_view(DOTS), board_mm=view.board_mm * 1.0002)], DOTS, "telecentric")
    assert review.change_from(telecentric(), longer).scale_ppm == pytest.approx(200, abs=2)
    values = review.uncertainty_map(telecentric())[1]
    assert values[12, 12] < np.nanmax(values) < 1.5
    assert "left" in review.next_step([flat_view(Board("dots", 6, 11, 2.2), 0, 5)], "telecentric")


def test_the_advice_goes_on_until_a_gear_that_fills_the_image_is_covered():
    """The image is 25.2 mm high. The dots span 24.2 × 19.8 mm, which is a square of 2.0 mm for each of the 120.

    With half of that square on each side, they cover 21.8 mm of the height.
    """
    board = Board("dots", 12, 10, 2.2)
    views = [flat_view(board, 0)]
    assert "for gears under 21.8 mm" in review.next_step(views, "telecentric")
    assert dict(review.summary(calibrate(views, board, "telecentric")))["Largest gear"] == "21.8 mm"
    views.append(flat_view(board, 0, y=1.5))
    assert "towards the bottom" in review.next_step(views, "telecentric")
    assert "well covered" in review.next_step([*views, flat_view(board, 0, y=-1.5)], "telecentric")


def test_a_ring_finds_the_edge_offset_and_the_calibration_then_applies_it():
    optics, certificate = replace(OPTICS, edge_offset_um=4), Certificate(18, 9, 0.4)
    picture = picture_of([disc((0, 0), 18)], [disc((0.03, 0.04), 9)], optics)
    ring = measure_ring(picture, Scale(calibration=telecentric()), certificate)
    assert (ring.edge_offset_um, ring.eccentricity_um, ring.verdict) == (
        pytest.approx(4, abs=0.1),
        pytest.approx(50, abs=0.2),
        "fail",
    )
    corrected = with_edge_offset(telecentric(), ring, None)
    again = measure_ring(picture, Scale(calibration=corrected), certificate)
    assert (again.edge_offset_um, again.outer_error_um, again.verdict) == (
        pytest.approx(4, abs=0.1),
        pytest.approx(0, abs=0.5),
        "pass",
    )
    span, true = through(corrected, optics=optics).reading("span"), through(telecentric()).span_mm
    assert span.value == pytest.approx(true, abs=3e-4)
    assert span.budget["edge_offset"] > 0
    with refused("poor_calibration", "too large"):
        with_edge_offset(
            telecentric(), measure_ring(picture, Scale(calibration=telecentric()), Certificate(17.5)), None
        )
    scale = Scale(calibration=corrected)
    assert measure_ring(picture, scale, Certificate(18, 9, 20, 3)).verdict == "undecided"
    with refused("poor_calibration", "no edge offset explains"):
        with_edge_offset(corrected, measure_ring(picture, scale, Certificate(18.02, 9.02, 0.4)), None)
    with refused("no_ring"):
        measure_ring(photograph([GEAR], OPTICS), Scale(21), Certificate())


@pytest.mark.soak
@pytest.mark.parametrize("typed", [(18.02, 9), (18, 8.98), *runs([], [(17.98, 9), (18, 9.02)])])
def test_a_mistyped_diameter_is_named_and_the_offsets_uncertainty_still_holds_the_truth(typed):
    picture = picture_of([disc((0, 0), 18)], [disc((0, 0), 9)], replace(OPTICS, edge_offset_um=4))
    right, wrong = (
        measure_ring(picture, Scale(calibration=telecentric()), Certificate(*sizes, 0.4, thickness_mm=6))
        for sizes in ((18, 9), typed)
    )
    assert right.disagreement is None
    assert "Check the certified sizes" in wrong.disagreement.message
    stored = with_edge_offset(telecentric(), wrong, None).edge_offset
    assert 2 < abs(stored.offset_um - 4) < 2 * stored.sigma_um + 0.1


def test_the_error_is_shown_with_the_uncertainty_that_judges_it():
    picture = picture_of([disc((0, 0), 18)])
    ring = measure_ring(picture, Scale(calibration=telecentric()), Certificate(18, None, 2))
    assert ring.check_uncertainty_um == pytest.approx(2, abs=0.4)
    assert dict(ring.summary())["Outer diameter"].endswith(f"± {ring.check_uncertainty_um:.2f} µm")


@pytest.mark.parametrize("board", [Board("dots", 9, 9, 15), Board("chessboard", 9, 6, 15)])
def test_a_printed_board_is_true_to_scale(board, tmp_path):
    write_board(board, tmp_path / "board.pdf")
    page = pypdfium2.PdfDocument(tmp_path / "board.pdf")[0].render(scale=10 * 25.4 / 72).to_numpy()
    page = cv2.GaussianBlur(page[..., 0], (0, 0), 1)
    pixel_um = 1e3 * 297 / len(page)
    assert calibrate([find_board(Picture(page), board)], board, "telecentric").pixel_size_um == pytest.approx(
        pixel_um, rel=1e-3
    )
