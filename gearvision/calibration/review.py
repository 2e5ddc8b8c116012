"""What a metrologist looks at before signing: what to do next, the uncertainty across the field, and any drift."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.calibration.calibrate import LEAST_COVERAGE, TILTED, coverage, valid_region
from gearvision.calibration.detection import BoardView
from gearvision.calibration.lens_models import after_rigid_motion, tilt_hint
from gearvision.calibration.record import Calibration, Lens, widest_circle
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say, sentences

_GRID = 25
_GOOD_COVERAGE, _GOOD_TILTS = 0.7, 6
_GOOD_WIDTH = 0.96  # of the image's shorter side: about as near to its edges as a board's points can be found
_SQUARES_OUT_OF_REACH = 1.2  # of a chessboard, on both sides together

CHANGE = say("Change from the last")


@dataclass(frozen=True)
class Change:
    """Against an earlier calibration, where both are valid."""

    largest_um: float
    scale_ppm: float

    def __str__(self) -> str:
        return say(
            "up to {largest_um:.2f} µm; scale {scale_ppm:+z.0f} ppm",
            largest_um=self.largest_um,
            scale_ppm=self.scale_ppm,
        )


def next_step(views: Sequence[BoardView], lens: Lens) -> str:
    if not views and lens == "pinhole":
        return say(
            "Lay the board flat, at the height that you gave, and add the view. Gears are measured from this plane."
        )
    if not views:
        return say("Lay the board flat, with its pattern in focus, and add the view.")
    tilted = sum(tilt_hint(view, views[0]) > 2 * TILTED for view in views)
    if lens == "pinhole" and tilted < _GOOD_TILTS:
        return say(
            "Prop up one side of the board by about 30°, each time another, and add the view ({tilted} of "
            "{good_tilts}). These fix where the lens is; without them no thick gear can be graded.",
            tilted=tilted,
            good_tilts=_GOOD_TILTS,
        )
    return _advice_to_slide(views) or say("The field is well covered. Calibrate.")


def _advice_to_slide(views: Sequence[BoardView]) -> str:
    first, region, size = views[0], valid_region(views), np.array(views[0].image_size)
    mm_per_px = np.sqrt(first.board_mm.var(0).sum() / first.points_px.var(0).sum())
    # A chessboard's outer squares must stay in view, which keeps its corners farther from the edges.
    square_px = 0.0 if first.dot_px else float(np.hypot(*(first.board_mm[1:] - first.board_mm[0]).T).min()) / mm_per_px
    within_reach = size - _SQUARES_OUT_OF_REACH * square_px
    is_narrow = widest_circle(region) < _GOOD_WIDTH * within_reach.min()
    if not is_narrow and coverage(views) >= _GOOD_COVERAGE * within_reach.prod() / size.prod():
        return ""
    gaps = np.concatenate([region.min(0), size - region.max(0)])
    # A gear is round, so it gains nothing from the ends of a long image.
    gaps -= np.tile(size - size.min(), 2) / 2 * is_narrow
    side = ("left", "top", "right", "bottom")[int(gaps.argmax())]
    advice = say("Slide the board towards the {side} of the image and add another view.", side=term(side))
    if coverage(views) < LEAST_COVERAGE:
        return advice
    return sentences(
        advice,
        say("Or calibrate now, for gears under {diameter_mm:.1f} mm.", diameter_mm=widest_circle(region) * mm_per_px),
    )


def uncertainty_map(calibration: Calibration) -> tuple[Array, Array]:
    """A grid of pixels (rows, columns, 2), and the expanded uncertainty in µm of each one's place among the others.

    It includes the board's certificate where that is known, and is NaN outside the valid region.
    """
    grid, inside = _field(calibration)
    points = calibration.map.to_mm(grid[inside])
    errors = [after_rigid_motion(points, points + mode) for mode in calibration.map.errors_mm(points)]
    errors.append((points - points.mean(0)) * (calibration.board.scale_sigma or 0.0))
    values = np.full(inside.shape, np.nan)
    values[inside] = 2e3 * np.sqrt(np.square(errors).sum((0, 2)))
    return grid, values


def change_from(earlier: Calibration, calibration: Calibration) -> Change | None:
    """None if the two have no field in common."""
    if tuple(earlier.map.image_size) != tuple(calibration.map.image_size):
        return None
    grid, inside = _field(calibration)
    shared = grid[inside & _field(earlier)[1]]
    if len(shared) < 4:
        return None
    old, new = earlier.map.to_mm(shared), calibration.map.to_mm(shared)
    scale = np.linalg.norm(new - new.mean(0)) / np.linalg.norm(old - old.mean(0))
    return Change(float(np.hypot(*after_rigid_motion(old, new).T).max()) * 1e3, float(scale - 1) * 1e6)


def summary(calibration: Calibration, earlier: Calibration | None = None) -> list[tuple[str, str]]:
    """The calibration's figures in words."""
    pixel, board = calibration.pixel_size_um, calibration.board
    residuals = np.vstack([view.residuals_px for view in calibration.observations])
    uncertainty_um = np.nanmax(uncertainty_map(calibration)[1])
    certificate = "" if board.uncertainty_um else say("without the board's own error")
    change = earlier and change_from(earlier, calibration)
    return [
        (say("Pixel size"), f"{pixel:.4f} µm"),
        (say("Largest gear"), f"{widest_circle(calibration.map.to_mm(calibration.valid_region_px)):.1f} mm"),
        (say("Points used"), say("{used} of {total}", used=np.isfinite(residuals[:, 0]).sum(), total=len(residuals))),
        (
            say("Residual (RMS)"),
            say("{in_px:.3f} px, {in_um:.2f} µm", in_px=calibration.rms_px, in_um=calibration.rms_px * pixel),
        ),
        (
            say("On points left out"),
            say("{in_px:.3f} px, {in_um:.2f} µm", in_px=calibration.held_out_px, in_um=calibration.held_out_px * pixel),
        ),
        (
            say("Uncertainty (k = 2)"),
            joined([say("up to {uncertainty_um:.2f} µm", uncertainty_um=uncertainty_um), certificate]),
        ),
        *(_ordinary_lens_facts(calibration) if calibration.lens == "pinhole" else ()),
        (CHANGE, str(change) if change else say("nothing to compare with")),
        (say("Valid until"), calibration.expires[:10]),
    ]


def _ordinary_lens_facts(calibration: Calibration) -> list[tuple[str, str]]:
    height_mm = calibration.board_height_mm
    board = (
        say("not known: each part must give its height")
        if height_mm is None
        else say("{height_mm:g} mm above the stage", height_mm=height_mm)
    )
    if calibration.camera_mm is None:
        return [
            (say("Lens's position"), say("not known: a thick gear needs tilted views")),
            (say("Board's pattern"), board),
        ]
    x, y, distance_mm = calibration.camera_mm
    return [
        (say("Focal length"), f"{calibration.focal_length_px:.1f} px"),
        (
            say("Lens's position"),
            say(
                "{distance_mm:.1f} mm above the board, {beside_mm:.1f} mm beside the image's middle",
                distance_mm=distance_mm,
                beside_mm=math.hypot(x, y),
            ),
        ),
        (say("Board's pattern"), board),
    ]


def _field(calibration: Calibration) -> tuple[Array, Array]:
    x, y = ((np.arange(_GRID) + 0.5) * side / _GRID for side in calibration.map.image_size)
    grid, region = np.stack(np.meshgrid(x, y), axis=-1), calibration.valid_region_px.astype(np.float32)
    inside = [cv2.pointPolygonTest(region, point, False) >= 0 for point in grid.reshape(-1, 2).tolist()]
    return grid, np.reshape(inside, (_GRID, _GRID))
