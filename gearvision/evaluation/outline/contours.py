"""What every sensor ends in: points in millimetres, with y up, and how far they can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from gearvision.base.arrays import Array

_FLIP_Y = (1.0, -1.0)


def plain_view(points_mm: Array) -> Array:
    return points_mm * _FLIP_Y


@dataclass(frozen=True)
class Outline:
    """Points (n, 2) round the teeth and in the bore. Only an image's points need be in order.

    For an image, `pixel_mm` is set, `smoothing_mm` is the σ by which lens and template round the edge, and
    `noise_mm` is the scatter of a point, correlated along the edge by a Gaussian of σ `template_mm`.
    `to_view` gives the place of points in the picture that results are drawn on, with y down.
    `map_errors` gives, for points (..., 2), the independent standard errors of the calibration (modes, ..., 2),
    and `scale_sigma` is the relative standard error of its board.
    """

    outer_mm: Array
    bore_mm: Array | None = None
    pixel_mm: float = 0.0
    smoothing_mm: float = 0.0
    template_mm: float = 0.0
    noise_mm: float | None = None
    edge_offset_sigma_mm: float | None = None
    scale_sigma: float | None = None
    to_view: Callable[[Array], Array] = plain_view
    map_errors: Callable[[Array], Array] | None = None

    def scaled(self, factor: float) -> "Outline":
        return replace(
            self,
            outer_mm=self.outer_mm * factor,
            bore_mm=None if self.bore_mm is None else self.bore_mm * factor,
            pixel_mm=self.pixel_mm * factor,
            smoothing_mm=self.smoothing_mm * factor,
            template_mm=self.template_mm * factor,
            noise_mm=None if self.noise_mm is None else self.noise_mm * factor,
            to_view=lambda points: self.to_view(points / factor),
        )

    def unrounded(self, radius_mm: float) -> float:
        """The true radius of an arc: smoothing pulls a curved edge towards its centre by σ²/2R."""
        return radius_mm + self.smoothing_mm**2 / (2 * radius_mm)
