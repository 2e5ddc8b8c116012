"""How each kind of calibration turns its unknowns into one homography for each view and one lens.

Every unknown has a start and a wide prior. The prior only matters where the views cannot fix an unknown, such as
the centre of a distortion that is next to nothing, and then it keeps the uncertainty finite and honest.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from gearvision.base.arrays import Array
from gearvision.calibration.detection import BoardView
from gearvision.calibration.plane_map import half_diagonal, normalise, transform

# The centre of distortion, k1, k2, k3, p1 and p2.
_TELECENTRIC_PRIOR = (0.15, 0.15, 0.1, 0.03, 0.02, 0.003, 0.003)
_PINHOLE_PRIOR = (0.15, 0.15, 0.5, 0.3, 0.3, 0.005, 0.005)
_LENS = 7


@dataclass(frozen=True)
class LensModel:
    """The first seven unknowns are the lens. `homographies` gives (views, 9), with the measuring plane first."""

    start: Array
    prior_mean: Array
    prior_sigma: Array
    homographies: Callable[[Array], Array]
    camera: Callable[[Array], Array] | None = None
    """The focal length in half diagonals, and the lens's x, y and height over the measuring plane."""

    def map_parameters(self, unknowns: Array) -> Array:
        plane = self.homographies(unknowns)[0]
        return np.concatenate([plane[:8] / plane[8], unknowns[:_LENS]])


def flat_model(views: Sequence[BoardView], telecentric: bool) -> LensModel:
    """All views in one plane, where the board has only been slid and turned."""
    first = _homography(views[0])
    count = 6 if telecentric else 8
    moves = [rigid_motion(view.board_mm, _on_plane(view, first)) for view in views[1:]]
    start = np.concatenate([np.zeros(_LENS), first.ravel()[:count], np.ravel(moves)])

    def homographies(unknowns: Array) -> Array:
        plane = np.concatenate([unknowns[_LENS : _LENS + count], np.zeros(8 - count), [1]]).reshape(3, 3)
        moved = [plane @ motion_matrix(*move) for move in unknowns[_LENS + count :].reshape(-1, 3)]
        return np.reshape([plane, *moved], (-1, 9))

    prior = _TELECENTRIC_PRIOR if telecentric else _PINHOLE_PRIOR
    return LensModel(start, start, np.append(prior, np.full(len(start) - _LENS, np.inf)), homographies)


def zhang_model(views: Sequence[BoardView]) -> LensModel:
    """A pinhole camera that sees the board in a pose of its own in each view. OpenCV supplies the start."""
    size, scale = views[0].image_size, half_diagonal(views[0].image_size)
    boards = [np.column_stack([view.board_mm, np.zeros(len(view.board_mm))]).astype(np.float32) for view in views]
    seen = [view.points_px.astype(np.float32) for view in views]
    simple = cv2.CALIB_FIX_PRINCIPAL_POINT | cv2.CALIB_FIX_ASPECT_RATIO | cv2.CALIB_ZERO_TANGENT_DIST
    flags = simple | cv2.CALIB_FIX_K2 | cv2.CALIB_FIX_K3
    _, matrix, lens, turns, shifts = cv2.calibrateCamera(boards, seen, size, np.eye(3), None, flags=flags)
    focal = matrix[0, 0] / scale
    poses = np.hstack([np.reshape(turns, (-1, 3)), np.reshape(shifts, (-1, 3))])
    start = np.concatenate([[0, 0, lens.ravel()[0] / focal**2, 0, 0, 0, 0, focal, 1], poses.ravel()])

    def homographies(unknowns: Array) -> Array:
        (u, v), (focal, aspect), poses = unknowns[:2], unknowns[_LENS : _LENS + 2], unknowns[_LENS + 2 :].reshape(-1, 6)
        planes = Rotation.from_rotvec(poses[:, :3]).as_matrix()
        planes[:, :, 2] = poses[:, 3:]
        return (np.array([[focal, 0, u], [0, focal * aspect, v], [0, 0, 1]]) @ planes).reshape(-1, 9)

    def camera(unknowns: Array) -> Array:
        pose = unknowns[_LENS + 2 : _LENS + 8]
        x, y, height = -Rotation.from_rotvec(pose[:3]).as_matrix().T @ pose[3:]
        return np.array([unknowns[_LENS], x, y, abs(height)])

    mean = np.concatenate([np.zeros(_LENS), start[_LENS:]])
    sigma = np.concatenate([_PINHOLE_PRIOR, [10 * focal, 0.02], np.full(poses.size, np.inf)])
    return LensModel(start, mean, sigma, homographies, camera)


def tilt_hint(view: BoardView, plane: BoardView) -> float:
    """How far a view is from a slid and turned copy of another, as a share of the board's size."""
    seen = _on_plane(view, _homography(plane))
    return float(np.abs(after_rigid_motion(view.board_mm, seen)).max() / np.ptp(view.board_mm, axis=0).max())


def rigid_motion(points: Array, targets: Array) -> tuple[float, float, float]:
    """The counter-clockwise turn and the shift that best lay the points on the targets."""
    a, b = points @ (1, 1j), targets @ (1, 1j)
    turn = float(np.angle(np.vdot(a - a.mean(), b - b.mean())))
    shift = b.mean() - a.mean() * np.exp(1j * turn)
    return turn, shift.real, shift.imag


def motion_matrix(turn: float, x: float, y: float) -> Array:
    return np.array([[np.cos(turn), -np.sin(turn), x], [np.sin(turn), np.cos(turn), y], [0, 0, 1]])


def after_rigid_motion(points: Array, targets: Array) -> Array:
    """What is left between the two sets once one is slid and turned onto the other, which no length depends on."""
    return targets - np.column_stack(transform(motion_matrix(*rigid_motion(points, targets)).ravel(), *points.T))


def _homography(view: BoardView) -> Array:
    return cv2.findHomography(view.board_mm, normalise(view.points_px, view.image_size))[0]


def _on_plane(view: BoardView, homography: Array) -> Array:
    seen = normalise(view.points_px, view.image_size)
    return np.column_stack(transform(np.linalg.inv(homography).ravel(), *seen.T))
