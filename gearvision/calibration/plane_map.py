"""One model for every lens: a homography from the measuring plane, then Brown–Conrady distortion.

Parameters: eight of the homography, the centre of distortion, k1, k2, k3, p1 and p2. They act on image coordinates
measured from the middle in half diagonals, with y down. Millimetres have y up.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from gearvision.base.arrays import Array

PARAMETERS = 15
LINEAR_STEP = 1e-3
"""Error modes are followed this far and scaled up: a whole step would leave a curved valley of the fit."""


def normalise(points_px: Array, size: tuple[int, ...]) -> Array:
    return (points_px - (np.array(size) - 1) / 2) / half_diagonal(size)


def half_diagonal(size: tuple[int, ...]) -> float:
    return math.hypot(*size) / 2


def transform(matrix: Array, x: Array, y: Array) -> tuple[Array, Array]:
    """Apply a homography, given as a sequence of its nine entries."""
    depth = matrix[6] * x + matrix[7] * y + matrix[8]
    return (matrix[0] * x + matrix[1] * y + matrix[2]) / depth, (matrix[3] * x + matrix[4] * y + matrix[5]) / depth


def distortion(lens: Array, u: Array, v: Array) -> tuple[Array, Array]:
    """How far the lens (centre, k1, k2, k3, p1, p2) moves ideal image points."""
    centre_u, centre_v, k1, k2, k3, p1, p2 = lens
    u, v = u - centre_u, v - centre_v
    square = u * u + v * v
    along = square * (k1 + square * (k2 + square * k3)) + 2 * (p1 * v + p2 * u)
    return u * along + p2 * square, v * along + p1 * square


def project(parameters: Array, points_mm: Array) -> Array:
    """Normalised image points (..., 2). Parameters (15, ...) may carry axes that broadcast against the points."""
    homography = np.concatenate([parameters[:8], np.ones_like(parameters[:1])])
    u, v = transform(homography, points_mm[..., 0], points_mm[..., 1])
    du, dv = distortion(parameters[8:], u, v)
    return np.stack([u + du, v + dv], axis=-1)


def _mapped(affine: Array, points: Array) -> Array:
    """Apply an affine map (3, 3) to points (..., 2). All x lie together in memory, and then all y, which is quicker."""
    return (affine[:2, :2] @ points.reshape(-1, 2).T + affine[:2, 2:]).T.reshape(points.shape)


@dataclass(frozen=True)
class PlaneMap:
    """`error_modes` (modes, 15) are independent standard errors of the parameters."""

    image_size: tuple[int, ...]
    parameters: Array
    error_modes: Array

    @classmethod
    @lru_cache(maxsize=8)
    def uniform(cls, pixel_mm: float, image_size: tuple[int, ...]) -> "PlaneMap":
        parameters = np.zeros(PARAMETERS)
        parameters[[0, 4]] = np.array([1, -1]) / (pixel_mm * half_diagonal(image_size))
        return cls(image_size, parameters, np.zeros((0, PARAMETERS)))

    @cached_property
    def homography(self) -> Array:
        return np.append(self.parameters[:8], 1).reshape(3, 3)

    @cached_property
    def _is_affine(self) -> bool:
        return not (self.parameters[6:8].any() or self.parameters[10:].any())

    @cached_property
    def _to_image(self) -> Array:
        """Give the homography (3, 3) from millimetres to the pixels of a lens with no distortion."""
        scale, (width, height) = half_diagonal(self.image_size), self.image_size
        return np.array([[scale, 0, (width - 1) / 2], [0, scale, (height - 1) / 2], [0, 0, 1]]) @ self.homography

    @cached_property
    def _to_plane(self) -> Array:
        return np.linalg.inv(self._to_image)

    def to_px(self, points_mm: Array) -> Array:
        if self._is_affine:
            return _mapped(self._to_image, points_mm)
        scale, middle = half_diagonal(self.image_size), (np.array(self.image_size) - 1) / 2
        return project(self.parameters, points_mm) * scale + middle

    def to_mm(self, points_px: Array) -> Array:
        if self._is_affine:
            return _mapped(self._to_plane, points_px)
        scale, (width, height) = half_diagonal(self.image_size), self.image_size
        seen_u, seen_v = (points_px[..., 0] - (width - 1) / 2) / scale, (points_px[..., 1] - (height - 1) / 2) / scale
        u, v = seen_u, seen_v
        for _ in range(60):
            du, dv = distortion(self.parameters[8:], u, v)
            last_u, last_v = u, v
            u, v = np.clip(seen_u - du, -2, 2), np.clip(seen_v - dv, -2, 2)
            if max(np.abs(u - last_u).max(initial=0), np.abs(v - last_v).max(initial=0)) * scale < 1e-3:
                break
        return np.moveaxis(np.array(transform(np.linalg.inv(self.homography).ravel(), u, v)), 0, -1)

    def pixel_mm(self, at_px: Array | None = None) -> float:
        """The side of a pixel's footprint, by default at the middle of the image."""
        at_px = (np.array(self.image_size) - 1) / 2 if at_px is None else at_px
        left, right, up, down = self.to_mm(at_px + np.array([[-10, 0], [10, 0], [0, -10], [0, 10]]))
        (across_x, across_y), (down_x, down_y) = (right - left).tolist(), (down - up).tolist()
        return math.sqrt(abs(across_x * down_y - across_y * down_x)) / 20

    def errors_mm(self, points_mm: Array) -> Array:
        """How each error mode displaces measured points (modes, n, 2)."""
        disturbed = project((self.parameters + LINEAR_STEP * self.error_modes).T[..., None], points_mm)
        return (project(self.parameters, points_mm) - disturbed) @ np.linalg.inv(
            self.homography[:2, :2] * LINEAR_STEP
        ).T

    def moved(self, plane_to_plane: Array) -> "PlaneMap":
        """The map of a new plane, given the homography that takes its points to the old one's."""

        def compose(parameters: Array) -> Array:
            matrix = np.append(parameters[:8], 1).reshape(3, 3) @ plane_to_plane
            return np.concatenate([(matrix / matrix[2, 2]).ravel()[:8], parameters[8:]])

        parameters = compose(self.parameters)
        modes = [
            (compose(self.parameters + LINEAR_STEP * mode) - parameters) / LINEAR_STEP for mode in self.error_modes
        ]
        return PlaneMap(self.image_size, parameters, np.reshape(modes, (-1, PARAMETERS)))
