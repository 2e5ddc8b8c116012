"""What every sensor ends in: contours in millimetres, with y up, and how far they can be trusted."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gearvision.base.arrays import Array
from gearvision.evaluation.outline.joined import Joined
from gearvision.messages.notice import Notice
from gearvision.vision.uneven_blur import UnevenBlur

_FLIP_Y = (1.0, -1.0)
# An edge that is not symmetric moves with its blur: by up to half of it beside a fringe or a thick wall, and by as much
# after the correction for saturation.
_SHIFT_PER_BLUR = 0.5 / math.sqrt(3)
TIGHTEST_CURVE_SIGMAS = 3  # σ²/2ρ holds only for curves much wider than the smoothing


def curvature_loss(curve_radius: Array, smoothing: float) -> Array:
    """σ²/2ρ: how far smoothing by a Gaussian of σ pulls an edge towards its centre of curvature."""
    return smoothing**2 / (2 * np.maximum(curve_radius, TIGHTEST_CURVE_SIGMAS * smoothing or 1))


def plain_view(points_mm: Array) -> Array:
    return points_mm * _FLIP_Y


@dataclass(frozen=True)
class EdgeCorrection:
    """The edge offset that was taken off an image's contours, and the standard uncertainty of what is left.

    `doubt` says why the offset is not known well enough to pass a size, and is empty if it is.
    """

    offset_mm: float
    sigma_mm: float
    doubt: str = ""


@dataclass(frozen=True)
class Lens:
    """A lens whose rays are taken to be parallel: where its axis meets the stage, and the radius of its field.

    `slope_deg` is how far the rays lean at that radius, for an ordinary lens whose perspective was not undone.
    """

    axis_mm: Array
    half_field_mm: float
    slope_deg: float | None = None


@dataclass(frozen=True, kw_only=True)
class Perspective:
    """An ordinary lens `distance_mm` above the place `below_lens_mm`, and the two edges of the part's walls.

    Heights are above the calibration board. The standard uncertainties are those of the lens's x, y and distance, of
    the stage's height, and of the part's thickness and chamfer. `is_assumed` if the last two are usual bounds.
    `band_sigma` is that of the foot of a wall that faces the lens, as a share of the band that the wall shows.
    """

    below_lens_mm: Array
    distance_mm: float
    foot_mm: float
    top_mm: float
    position_sigma_mm: Array
    stage_sigma_mm: float
    thickness_sigma_mm: float
    chamfer_sigma_mm: float
    is_assumed: bool
    band_sigma: float = 0.0

    @property
    def top_over_foot(self) -> float:
        """How many times larger the top edge looks than the foot."""
        return (self.distance_mm - self.foot_mm) / (self.distance_mm - self.top_mm)

    def lifted(self, shadow_mm: Array, heights_mm: Array | float) -> Array:
        """The points (..., 2) at these heights (...) whose shadows lie there on the board's plane."""
        return self.below_lens_mm + (shadow_mm - self.below_lens_mm) * self._shrinking(heights_mm)

    def shadow_of(self, points_mm: Array, heights_mm: Array | float) -> Array:
        return self.below_lens_mm + (points_mm - self.below_lens_mm) / self._shrinking(heights_mm)

    def _shrinking(self, heights_mm: Array | float) -> Array:
        return 1 - np.asarray(heights_mm)[..., None] / self.distance_mm


@dataclass(frozen=True)
class Contour:
    """Points (n, 2) round one closed edge of a part. Only an image's points need be in order.

    The material is inside an external gear's teeth, and outside a bore or any other hole. `at_seam` (n,) marks the
    points near which an ordinary lens saw the wall pass from its top edge to its foot.

    In an image, each contour is the shadow of its own wall, which is `wall_mm` high and begins `lift_mm` above the
    stage. So each has its own `edge_offset`, and under an ordinary lens its own `perspective`.
    """

    points_mm: Array
    material_inside: bool
    at_seam: Array | None = None
    wall_mm: float | None = None
    lift_mm: float = 0.0
    edge_offset: EdgeCorrection | None = None
    perspective: Perspective | None = None

    @property
    def growth_sign(self) -> int:
        """+1 if more material makes the contour larger, and −1 if it makes it smaller."""
        return 1 if self.material_inside else -1

    def scaled(self, factor: float) -> "Contour":
        return replace(self, points_mm=self.points_mm * factor)


@dataclass(frozen=True)
class Outline:
    """A part's contours: the toothed one, the feature that it is mounted by, and any other holes.

    For an image, `pixel_mm` is set, `smoothing_mm` is the σ by which lens and template round the edge, and
    `noise_mm` is the scatter of a point, correlated along the edge by a Gaussian of σ `template_mm`.
    `to_view` gives the place of points in the picture that results are drawn on, with y down.
    `map_errors` gives, for points (..., 2), the independent standard errors of the calibration (modes, ..., 2),
    and `scale_sigma` is the relative standard error of its board. `saturated_blur_mm` is the σ of the blur times the
    share of the edge whose light is saturated. `notices` are about the file that a list or drawing came from,
    and `sag_mm` is how far the straight lines of a drawing may lie from its true flanks.

    An image with a scale has either a `lens`, or a `perspective` that was undone. Then its contours have gaps where
    a wall was hidden. If an ordinary lens's could not be, the part may look some per cent too large or too small.

    If it was `joined` from several views, its `map_errors` and `lens` are in the camera's field, and not on the gear.
    """

    toothed: Contour
    datum_feature: Contour | None = None
    holes: tuple[Contour, ...] = ()
    pixel_mm: float = 0.0
    smoothing_mm: float = 0.0
    template_mm: float = 0.0
    noise_mm: float | None = None
    scale_sigma: float | None = None
    to_view: Callable[[Array], Array] = plain_view
    map_errors: Callable[[Array], Array] | None = None
    lens: Lens | None = None
    is_scale_in_doubt: bool = False
    saturated_blur_mm: float = 0.0
    uneven_blur: UnevenBlur | None = None
    notices: tuple[Notice, ...] = ()
    sag_mm: float = 0.0
    joined: Joined | None = None

    @property
    def perspective(self) -> Perspective | None:
        return self.toothed.perspective

    def scaled(self, factor: float) -> "Outline":
        return replace(
            self,
            toothed=self.toothed.scaled(factor),
            datum_feature=self.datum_feature and self.datum_feature.scaled(factor),
            holes=tuple(hole.scaled(factor) for hole in self.holes),
            pixel_mm=self.pixel_mm * factor,
            smoothing_mm=self.smoothing_mm * factor,
            template_mm=self.template_mm * factor,
            noise_mm=None if self.noise_mm is None else self.noise_mm * factor,
            saturated_blur_mm=self.saturated_blur_mm * factor,
            to_view=lambda points: self.to_view(points / factor),
        )

    def inside_out(self, has_rim: bool) -> "Outline":
        """As an internal gear's. Either the hole in the middle has the teeth, or the outer contour is itself that
        hole.
        """
        if has_rim and self.datum_feature:
            return replace(self, toothed=self.datum_feature, datum_feature=self.toothed)
        return replace(self, toothed=replace(self.toothed, material_inside=False), datum_feature=None, holes=())

    def unrounded(self, radius_mm: float) -> float:
        """The true radius of an arc: smoothing pulls a curved edge towards its centre by σ²/2R."""
        return radius_mm + self.smoothing_mm**2 / (2 * radius_mm)

    @property
    def uneven_blur_sigma_mm(self) -> float:
        """The standard error of an edge's place, for each pixel by which its blur is wider than the rest's."""
        return _SHIFT_PER_BLUR * self.pixel_mm

    def independent_points(self, count: int, length_mm: float) -> float:
        """How many of so many points along so long an edge have noise of their own: neighbours in an image share it."""
        if not self.template_mm:
            return count
        return min(count, length_mm / (2 * math.sqrt(math.pi) * self.template_mm))


@dataclass(frozen=True)
class Chains:
    """One part's contours (n, 2) from a file, before it is known which is which, and what is to be said of the file."""

    chains_mm: tuple[Array, ...]
    notices: tuple[Notice, ...] = ()
    sag_mm: float = 0.0
