"""What a metrologist looks at before signing: what to do next, the uncertainty across the field, and any drift."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.calibration.calibrate import LEAST_COVERAGE, TILTED, coverage, valid_region, widest_circle
from gearvision.calibration.detection import BoardView
from gearvision.calibration.lens_models import after_rigid_motion, tilt_hint
from gearvision.calibration.record import Calibration, Lens

_GRID = 25
_GOOD_COVERAGE, _GOOD_TILTS = 0.7, 6
_GOOD_WIDTH = 0.96  # of the image's shorter side: about as near to its edges as a board's points can be found
_SQUARES_OUT_OF_REACH = 1.2  # of a chessboard, on both sides together


@dataclass(frozen=True)
class Change:
    """Against an earlier calibration, where both are valid."""

    largest_um: float
    scale_ppm: float

    def __str__(self) -> str:
        return f"up to {self.largest_um:.2f} µm; scale {self.scale_ppm:+z.0f} ppm"


def next_step(views: Sequence[BoardView], lens: Lens) -> str:
    if not views and lens == "pinhole":
        return "Lay the board flat, at the height that you gave, and add the view. Gears are measured from this plane."
    if not views:
        return "Lay the board flat, with its pattern in focus, and add the view."
    tilted = sum(tilt_hint(view, views[0]) > 2 * TILTED for view in views)
    if lens == "pinhole" and tilted < _GOOD_TILTS:
        return (
            f"Prop up one side of the board by about 30°, each time another, and add the view ({tilted} of "
            f"{_GOOD_TILTS}). These fix where the lens is; without them no thick gear can be graded."
        )
    return _advice_to_slide(views) or "The field is well covered. Calibrate."


def _advice_to_slide(views: Sequence[BoardView]) -> str:
    first, region, size = views[0], valid_region(views), np.array(views[0].image_size)
    mm_per_px = np.sqrt(first.board_mm.var(0).sum() / first.points_px.var(0).sum())
    # A chessboard's outer squares must stay in view, which keeps its corners farther from the edges.
    square_px = 0.0 if first.dot_px else float(np.hypot(*(first.board_mm[1] - first.board_mm[0]))) / mm_per_px
    within_reach = size - _SQUARES_OUT_OF_REACH * square_px
    is_narrow = widest_circle(region) < _GOOD_WIDTH * within_reach.min()
    if not is_narrow and coverage(views) >= _GOOD_COVERAGE * within_reach.prod() / size.prod():
        return ""
    gaps = np.concatenate([region.min(0), size - region.max(0)])
    # A gear is round, so it gains nothing from the ends of a long image.
    gaps -= np.tile(size - size.min(), 2) / 2 * is_narrow
    side = ("left", "top", "right", "bottom")[int(gaps.argmax())]
    advice = f"Slide the board towards the {side} of the image and add another view."
    if coverage(views) < LEAST_COVERAGE:
        return advice
    return f"{advice} Or calibrate now, for gears under {widest_circle(region) * mm_per_px:.1f} mm."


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
    certificate = "" if board.uncertainty_um else ", without the board's own error"
    change = earlier and change_from(earlier, calibration)
    return [
        ("Pixel size", f"{pixel:.4f} µm"),
        ("Largest gear", f"{widest_circle(calibration.map.to_mm(calibration.valid_region_px)):.1f} mm"),
        ("Points used", f"{np.isfinite(residuals[:, 0]).sum()} of {len(residuals)}"),
        ("Residual (RMS)", f"{calibration.rms_px:.3f} px, {calibration.rms_px * pixel:.2f} µm"),
        ("On points left out", f"{calibration.held_out_px:.3f} px, {calibration.held_out_px * pixel:.2f} µm"),
        ("Uncertainty (k = 2)", f"up to {np.nanmax(uncertainty_map(calibration)[1]):.2f} µm{certificate}"),
        *(_ordinary_lens_facts(calibration) if calibration.lens == "pinhole" else ()),
        ("Change from the last", str(change) if change else "nothing to compare with"),
        ("Valid until", calibration.expires[:10]),
    ]


def _ordinary_lens_facts(calibration: Calibration) -> list[tuple[str, str]]:
    height_mm = calibration.board_height_mm
    board = "not known: each part must give its height" if height_mm is None else f"{height_mm:g} mm above the stage"
    if calibration.camera_mm is None:
        return [("Lens's position", "not known: a thick gear needs tilted views"), ("Board's pattern", board)]
    x, y, distance_mm = calibration.camera_mm
    return [
        ("Focal length", f"{calibration.focal_length_px:.1f} px"),
        (
            "Lens's position",
            f"{distance_mm:.1f} mm above the board, {math.hypot(x, y):.1f} mm beside the image's middle",
        ),
        ("Board's pattern", board),
    ]


def _field(calibration: Calibration) -> tuple[Array, Array]:
    x, y = ((np.arange(_GRID) + 0.5) * side / _GRID for side in calibration.map.image_size)
    grid, region = np.stack(np.meshgrid(x, y), axis=-1), calibration.valid_region_px.astype(np.float32)
    inside = [cv2.pointPolygonTest(region, point, False) >= 0 for point in grid.reshape(-1, 2).tolist()]
    return grid, np.reshape(inside, (_GRID, _GRID))
