"""How an edge's blur differs with its direction and its place, as from astigmatism or a tilted or curved field."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array, robust_solve
from gearvision.vision.facet import Edge, blur_at

_LEAST_POINTS = 100
_LEAST_SCATTER_PX = 0.02


@dataclass(frozen=True)
class UnevenBlur:
    """The blur in px beyond its mean. `by_direction` goes with the cosine and the sine of twice the normal's angle, and
    `by_place` with the x and the y of the way from the part's middle, as a unit vector.
    """

    by_direction: tuple[float, float] = (0.0, 0.0)
    by_place: tuple[float, float] = (0.0, 0.0)

    @property
    def largest_px(self) -> float:
        return float(np.hypot(*self.by_direction) + np.hypot(*self.by_place))

    def modes(self, from_middle: Array, normals: Array) -> Array:
        """Its two parts (2, ...) at points (..., 2) about the part's middle, which have these normals."""
        cosine, sine, x, y = _terms(from_middle, normals)
        (by_cosine, by_sine), (by_x, by_y) = self.by_direction, self.by_place
        return np.array([cosine * by_cosine + sine * by_sine, x * by_x + y * by_y])

    def with_y_up(self) -> "UnevenBlur":
        return UnevenBlur((self.by_direction[0], -self.by_direction[1]), (self.by_place[0], -self.by_place[1]))


def measure_uneven_blur(grey: Array, edge: Edge, plain: Array) -> UnevenBlur:
    """From the `plain` points of a closed edge. A few points, or a piece of an edge, show too little of it."""
    points_px, normals = edge.points_px[plain], edge.normals[plain]
    if len(plain) < _LEAST_POINTS or np.hypot(*normals.mean(0)) > 0.25:
        return UnevenBlur()
    design = np.array([np.ones(len(plain)), *_terms(points_px - points_px.mean(0), normals)]).T
    _, cosine, sine, x, y = robust_solve(design, blur_at(grey, points_px, edge.template_px), _LEAST_SCATTER_PX).tolist()
    return UnevenBlur((cosine, sine), (x, y))


def _terms(from_middle: Array, normals: Array) -> tuple[Array, ...]:
    x, y, distance = normals[..., 0], normals[..., 1], np.hypot(from_middle[..., 0], from_middle[..., 1]) + 1e-12
    return x * x - y * y, 2 * x * y, from_middle[..., 0] / distance, from_middle[..., 1] / distance
