"""How good the image is along a part's edge, and what to change if it is not."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from gearvision.base.arrays import Array, middle
from gearvision.messages import cautions
from gearvision.messages.notice import Notice
from gearvision.vision.edge_profile import levels_at, plain_points
from gearvision.vision.facet import Edge
from gearvision.vision.light import Light, light_warnings, measure_light
from gearvision.vision.picture import Picture, likely_full_scale
from gearvision.vision.silhouette import Silhouette
from gearvision.vision.uneven_blur import UnevenBlur, measure_uneven_blur

SOFT_FOCUS_PX = 3.0  # σ of the blur: a lens in focus gives 1 to 2 px, even on a thick part
_SAMPLE_POINTS = 400
_BESIDE_BLURS, _BESIDE_PX = 3, 1.5  # how far from the edge the light and the shadow are read
# Ten to fourteen bits stored at the top of sixteen saturate a little below 65535, and JPEG rings below 255.
_SATURATED_FROM = 0.99
_LIT_PART = 0.5  # of the light: a silhouette's shadow is far darker, even through a gamma curve
# An edge whose step is nearly everywhere over a third of the light cannot be a shadow's or a reflection's.
_CLEAR_OUTLINE, _FAINTEST_SHARE = 1 / 3, 0.03
_TINT = 0.2  # of the contrast: how far the colour channels differ, in the step and in the shadow
# A blurred edge passes through the middle 70 % of the contrast nearly everywhere, and a thresholded one hardly ever.
_MID_GREY_WITHIN, _LEAST_MID_GREY = 0.35, 0.15
_LOW_CONTRAST, _LEAST_CONTRAST_LEVELS = 0.1, 25  # of full scale; and where rounding to whole levels moves the edge
_UNEVEN_BLUR, _LEAST_UNEVEN_BLUR_PX = 0.1, 0.08  # of the blur: three times what an even one seems to differ by
_NOISY_PX, _TOO_NOISY_PX = 0.12, 0.3  # ten times a good image's scatter; and where noise looks like burrs


@dataclass(frozen=True)
class ImageQuality:
    """Contrast is a share of full scale; `saturated` is the share of the edge whose bright side is clipped."""

    saturated: float
    contrast: float
    blur_px: float
    edge_noise_px: float
    light: Light | None = None
    uneven_blur: UnevenBlur = field(default_factory=UnevenBlur)

    @property
    def has_uneven_blur(self) -> bool:
        return self.uneven_blur.largest_px > max(_UNEVEN_BLUR * self.blur_px, _LEAST_UNEVEN_BLUR_PX)


@dataclass(frozen=True)
class _Beside:
    """Grey levels (points,) in the light, in the shadow and on the edge; and the first two by channel (points, c)."""

    light: Array
    shadow: Array
    on_edge: Array
    light_colours: Array
    shadow_colours: Array

    @cached_property
    def contrast(self) -> float:
        return max(middle(self.light - self.shadow), 1e-9)

    @property
    def faintest_contrast(self) -> float:
        """Over about as much of the edge as one tooth has."""
        return float(np.quantile(self.light - self.shadow, _FAINTEST_SHARE))

    @property
    def tint(self) -> float:
        """How far the colour channels differ, in both the step and the shadow."""
        if self.light_colours.shape[1] == 1:
            return 0.0
        step_colours = self.light_colours - self.shadow_colours
        return min(float(np.ptp(np.median(each, axis=0))) for each in (step_colours, self.shadow_colours))


def inspect_quality(
    pixels: Array, grey: Array, picture: Picture, silhouette: Silhouette, edge: Edge
) -> tuple[ImageQuality, float, list[Notice]]:
    """Judge an image (h, w) or (h, w, 3) and its grey plane, which may be a region of the picture.

    Returns its quality, the level at which its sensor saturates, and the warnings that it earns.
    """
    beside = _beside_the_edge(pixels, grey, edge)
    full_scale = picture.full_scale or likely_full_scale(int(beside.light_colours.max()), grey.dtype)
    saturated = float((beside.light_colours.max(1) >= _SATURATED_FROM * full_scale).mean())
    light = replace(measure_light(grey, edge, silhouette.dark, saturated), processing=picture.processing)
    plain = plain_points(edge)
    uneven_blur = measure_uneven_blur(grey, edge, plain)
    quality = ImageQuality(saturated, beside.contrast / full_scale, edge.blur_px, edge.noise_px, light, uneven_blur)
    notices = [*_lighting_warnings(beside, silhouette), *(_thresholded(beside) or light_warnings(light, saturated))]
    return quality, full_scale, notices + _signal_warnings(quality, beside.contrast)


def _beside_the_edge(pixels: Array, grey: Array, edge: Edge) -> _Beside:
    every = max(len(edge.points_px) // _SAMPLE_POINTS, 1)
    points, across = edge.points_px[::every], edge.normals[::every] * (_BESIDE_BLURS * edge.blur_px + _BESIDE_PX)
    columns, rows = np.rint([points + across, points - across, points]).transpose(2, 0, 1)
    light, shadow, on_edge = levels_at(grey, columns, rows)
    if pixels.ndim == 2:
        return _Beside(light, shadow, on_edge, light[:, None], shadow[:, None])
    light_colours, shadow_colours, _ = levels_at(pixels, columns, rows)
    return _Beside(light, shadow, on_edge, light_colours, shadow_colours)


def _lighting_warnings(beside: _Beside, silhouette: Silhouette) -> list[Notice]:
    if silhouette.is_front_lit:
        return [cautions.FRONT_LIT()]
    is_lit = silhouette.dark and middle(beside.shadow) > _LIT_PART * middle(beside.light)
    if is_lit or beside.tint > _TINT * beside.contrast:
        is_faint = beside.faintest_contrast < _CLEAR_OUTLINE * middle(beside.light)
        return [cautions.NOT_A_SILHOUETTE(), cautions.FAINT_OUTLINE()] if is_faint else [cautions.NOT_A_SILHOUETTE()]
    return []


def _thresholded(beside: _Beside) -> list[Notice]:
    is_mid_grey = np.abs(beside.on_edge - (beside.light + beside.shadow) / 2) < _MID_GREY_WITHIN * beside.contrast
    return [cautions.THRESHOLDED()] if is_mid_grey.mean() < _LEAST_MID_GREY else []


def _signal_warnings(quality: ImageQuality, contrast_levels: float) -> list[Notice]:
    notices = []
    if quality.contrast < _LOW_CONTRAST:
        notices.append(
            cautions.LOW_CONTRAST(is_grave=contrast_levels < _LEAST_CONTRAST_LEVELS, contrast=quality.contrast)
        )
    if quality.blur_px > SOFT_FOCUS_PX:
        notices.append(cautions.OUT_OF_FOCUS(blur_px=quality.blur_px))
    if quality.has_uneven_blur:
        notices.append(cautions.UNEVEN_BLUR(largest_px=quality.uneven_blur.largest_px))
    if quality.edge_noise_px > _NOISY_PX:
        notices.append(
            cautions.NOISY(is_grave=quality.edge_noise_px > _TOO_NOISY_PX, edge_noise_px=quality.edge_noise_px)
        )
    return notices
