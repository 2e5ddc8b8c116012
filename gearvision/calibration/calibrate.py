"""From views of a board to a calibration, or to the reason why there is none."""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import cv2
import numpy as np

from gearvision.base.arrays import Array, direction
from gearvision.base.ranges import require_range
from gearvision.calibration.adjustment import Adjustment, adjust
from gearvision.calibration.board import Board
from gearvision.calibration.detection import BoardView
from gearvision.calibration.lens_models import LensModel, flat_model, motion_matrix, tilt_hint, zhang_model
from gearvision.calibration.plane_map import LINEAR_STEP, PlaneMap, half_diagonal, transform
from gearvision.calibration.record import (
    VALID_DAYS,
    Calibration,
    Lens,
    Observation,
    require_board_height,
)
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import calibration_errors
from gearvision.messages.text import say

MAX_RMS_PX = 0.5
LEAST_COVERAGE = 0.15
TILTED = 0.01
"""A view that differs from the measuring plane by this share of the board's size is a tilted one."""
_MAX_FOCAL_SIGMA = 0.02
_MAX_ASPECT = 0.02
_MOST_STRAYS = 0.2  # of a view's points
_BAD_VIEW_TIMES, _LEAST_KEPT_SHARE = 2, 2 / 3  # the median view's miss; and of all the views
_Place = tuple[float, ...]


def calibrate(
    views: Sequence[BoardView],
    board: Board,
    lens: Lens,
    operator: str = "",
    valid_days: float = VALID_DAYS,
    board_height_mm: float | None = None,
) -> Calibration:
    """The first view is the measuring plane, `board_height_mm` above the stage. Raises `poor_calibration`.

    A few other views that spoil the fit are left out. The calibration's `observations` name those that were used.
    """
    require_board_height(board_height_mm)
    require_range(say("The days that a calibration is valid"), valid_days, 1, 36500)
    _require_one_camera(views)
    views, model, fit = _fit_without_bad_views(views, lens)
    first, region = views[0], valid_region(views)
    ends = np.cumsum([len(view.board_mm) for view in views])[:-1]

    parameters = model.map_parameters(fit.unknowns)
    plane = PlaneMap(first.image_size, parameters, _fewest_modes(model.map_parameters, fit))
    upright = _upright(plane)
    plane = plane.moved(upright)
    _require_sound_map(plane, region, lens)
    focal, camera, camera_sigma = _camera(model, fit, upright)
    residuals = np.split(np.where(fit.used[:, None], fit.residuals_px, np.nan), ends)
    now = datetime.now().astimezone()
    return Calibration(
        id=str(uuid.uuid4()),
        created=now.isoformat(timespec="seconds"),
        expires=(now + timedelta(days=valid_days)).isoformat(timespec="seconds"),
        operator=operator,
        lens=lens,
        board=board,
        map=plane,
        valid_region_px=region,
        rms_px=fit.rms_px,
        held_out_px=fit.held_out_px,
        focal_length_px=focal and focal * half_diagonal(first.image_size),
        camera_mm=camera,
        camera_sigma_mm=camera_sigma,
        board_height_mm=board_height_mm,
        board_blur_px=first.blur_px,
        camera_serial=first.camera_serial,
        exposure_us=first.exposure_us,
        readout=first.readout,
        simulated=any(view.simulated for view in views),
        observations=tuple(
            Observation(view.source, view.board_mm, view.points_px, left)
            for view, left in zip(views, residuals, strict=True)
        ),
    )


def valid_region(views: Sequence[BoardView]) -> Array:
    """The hull of all points seen, widened by half their spacing."""
    rims = []
    for view in views:
        hull = cv2.convexHull(view.points_px.astype(np.float32))
        spacing = np.sqrt(cv2.contourArea(hull) / len(view.points_px))
        rims.append((hull + direction(np.arange(8) * np.pi / 4) * spacing / 2).reshape(-1, 2))
    inside = np.clip(np.vstack(rims), 0, np.array(views[0].image_size) - 1)
    return cv2.convexHull(inside.astype(np.float32))[:, 0].astype(float)


def coverage(views: Sequence[BoardView]) -> float:
    return float(cv2.contourArea(valid_region(views).astype(np.float32)) / np.prod(views[0].image_size))


def _share_under_the_board(views: Sequence[BoardView]) -> float:
    """Of the image. A chessboard reaches a whole square past its last corners, though nothing is known out there."""
    if views[0].dot_px:
        return coverage(views)
    return coverage([replace(view, points_px=_outer_corners_px(view)) for view in views])


def _outer_corners_px(view: BoardView) -> Array:
    """Half a square farther out all round; `valid_region` adds the other half."""
    side_mm = np.hypot(*(view.board_mm[1:] - view.board_mm[0]).T).min()
    beside_mm = view.board_mm[:, None] + side_mm / 2 * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
    to_image = cv2.findHomography(view.board_mm, view.points_px)[0]
    return cv2.perspectiveTransform(np.unique(beside_mm.reshape(-1, 2).round(9), axis=0)[None], to_image)[0]


def _best_fit(views: Sequence[BoardView], lens: Lens) -> tuple[LensModel, Adjustment]:
    """Flat views cannot fix a focal length, so Zhang's model is used only where it fits much better."""
    model = flat_model(views, lens == "telecentric")
    if lens == "telecentric" or len(views) == 1:
        return model, adjust(model, views)
    is_near_flat = max(tilt_hint(view, views[0]) for view in views) < 5 * TILTED
    fits = [(model, adjust(model, views))] if is_near_flat else []
    try:
        model = zhang_model(views)
        fits.append((model, adjust(model, views)))
    except (cv2.error, ValueError, np.linalg.LinAlgError) as error:
        if not fits:
            raise calibration_errors.CAMERA_NOT_FIXED() from error
    return min(fits, key=lambda each: each[1].held_out_px * (1.2 if each[0].camera else 1))


def _require_one_camera(views: Sequence[BoardView]) -> None:
    if not views:
        raise calibration_errors.NO_VIEW()
    for view in views:
        if any(getattr(view, key) != getattr(views[0], key) for key in ("image_size", "camera_serial", "readout")):
            raise calibration_errors.VIEWS_DIFFER(source=view.source, first=views[0].source)


def _fit_without_bad_views(views: Sequence[BoardView], lens: Lens) -> tuple[list[BoardView], LensModel, Adjustment]:
    """Where many views are bad, or the first is, the fault lies with the board or the lens, and the set is refused."""
    kept, refusal = list(views), None
    while True:
        if (share := _share_under_the_board(kept)) < LEAST_COVERAGE:
            raise refusal or calibration_errors.BOARD_TOO_SMALL(share=share)
        model, fit = _best_fit(kept, lens)
        ends = np.cumsum([len(view.board_mm) for view in kept])[:-1]
        strays = [1 - used.mean() for used in np.split(fit.used, ends)]
        if max(fit.rms_px, fit.held_out_px / 1.5) <= MAX_RMS_PX and max(strays) < _MOST_STRAYS:
            return kept, model, fit
        misses_px = [float(np.sqrt((each**2).sum(1).mean())) for each in np.split(fit.residuals_px, ends)]
        worst = int(np.argmax(misses_px))
        refusal = refusal or _poor_fit(kept[worst].source, misses_px[worst], lens)
        stands_out = misses_px[worst] > _BAD_VIEW_TIMES * float(np.median(misses_px))
        if worst == 0 or not stands_out or len(kept) - 1 < _LEAST_KEPT_SHARE * len(views):
            raise refusal
        del kept[worst]


def _poor_fit(worst: str, miss_px: float, lens: Lens) -> GearVisionError:
    if lens == "telecentric":
        return calibration_errors.POOR_TELECENTRIC_FIT(worst=worst, miss_px=miss_px)
    return calibration_errors.POOR_FIT(worst=worst, miss_px=miss_px)


def _require_sound_map(plane: PlaneMap, region: Array, lens: Lens) -> None:
    if not np.abs(plane.to_px(plane.to_mm(region)) - region).max() < 0.02:
        raise calibration_errors.TOO_DISTORTED()
    wide, narrow = np.linalg.svd(plane.homography[:2, :2])[1]
    if lens == "telecentric" and wide / narrow > 1 + _MAX_ASPECT:
        raise calibration_errors.UNEQUAL_SCALE(share=wide / narrow - 1)


def _fewest_modes(derive: Callable[[Array], Array], fit: Adjustment) -> Array:
    """The errors of what is derived from the unknowns, as few independent modes as hold them."""
    centre = derive(fit.unknowns)
    modes = np.array([derive(fit.unknowns + LINEAR_STEP * mode) - centre for mode in fit.modes]) / LINEAR_STEP
    return np.linalg.qr(modes).R


def _upright(plane: PlaneMap) -> Array:
    """The move to a frame with its origin in the middle of the image and y up it, however the board lay."""
    centre, above = plane.to_mm((np.array(plane.image_size) - 1) / 2 - np.array([[0, 0], [0, 10]]))
    return motion_matrix(-np.arctan2(*(above - centre)), *centre)


def _camera(model: LensModel, fit: Adjustment, upright: Array) -> tuple[float | None, _Place | None, _Place | None]:
    """The focal length, the lens's place and its standard uncertainty; or None for each, if the views leave it open."""
    if model.camera is None:
        return None, None, None
    focal, x, y, height = model.camera(fit.unknowns)
    focal_sigma, *across_sigmas, height_sigma = np.linalg.norm(_fewest_modes(model.camera, fit), axis=0).tolist()
    if focal_sigma > _MAX_FOCAL_SIGMA * focal:
        return None, None, None
    place = (*map(float, transform(np.linalg.inv(upright).ravel(), x, y)), float(height))
    across_sigma = max(across_sigmas)  # the board's axes are not the image's
    return float(focal), place, (across_sigma, across_sigma, height_sigma)
