"""Parts against the background, found in a small copy of the frame."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from gearvision.base.arrays import Array, biweight, robust_sigma, solve

_THUMBNAIL_PX, _LEAST_THUMBNAIL_PX = 640, 32  # its longer side at most, and its shorter one at least
_BRIGHTEST_LEVEL = 250  # what the brightest place of a deeper image becomes
_LEAST_NOISE = 0.3  # levels: what rounding to whole numbers gives
# Otsu's share of explained variance, above which the frame is plainly two levels.
_TWO_LEVELS = 0.93
_LEAST_CONTRAST_SIGMAS = 6  # below it, Otsu's two levels are the two halves of the noise
_EXTREMES = (0.002, 0.998)  # quantiles that stand for the darkest and brightest place, without hot pixels
# Against an uneven background, a part stands out by this share of Otsu's level (its shaded side is fainter), and by
# at least so many σ of the noise and so many levels.
_OF_OTSU, _LEAST_SIGMAS, _LEAST_LEVELS = 0.8, 2.5, 3
# Background is flatter than so many times the slope of its flattest 30 %, or than this share of the steepest edge's.
_FLATTEST_SHARE, _FLAT_TIMES, _FLAT_OF_STEEPEST = 0.3, 2.5, 0.2
_LEAST_BORDER_SHARE = 1 / 8  # of the main stretch of background's: a smaller flat patch on the border is a part
# Values of σ in the thumbnail. The least is taken after which the contrast is so many times the noise.
_CALMING_PX, _CALM_CONTRAST_SIGMAS = (1.5, 2.5, 4.0), 10
_GRID_CELLS, _LEAST_GRID_POINTS = 48, 30
_QUARTIC_FROM = 0.65  # share of the frame that is background: with less, a quartic would swing under the parts


@dataclass(frozen=True)
class Thumbnail:
    """Every `step`-th pixel as 8 bits (`levels` × `unit` is the frame's level), with the parts marked in `mask`.

    If the levels were smoothed, `smoothing_px` is the σ by which the frame must be too.
    """

    levels: Array
    mask: Array
    step: int
    unit: float
    dark_parts: bool
    noise: float
    smoothing_px: float = 0.0


def segment(grey: Array) -> Thumbnail:
    """Part a frame (h, w) into background, which is what most of its border shows, and parts. Otsu (1979)."""
    step = max(min(-(-max(grey.shape) // _THUMBNAIL_PX), min(grey.shape) // _LEAST_THUMBNAIL_PX), 1)
    levels, unit = grey[::step, ::step].copy(), 1.0
    if levels.dtype != np.uint8:
        unit = max(float(cv2.medianBlur(levels, 3).max()), 1.0) / _BRIGHTEST_LEVEL
        levels = cv2.convertScaleAbs(levels, alpha=1 / unit)
    rows = levels[:: max(len(levels) // 16, 1)].astype(np.float32)
    noise = max(robust_sigma(rows[:, 2:] - 2 * rows[:, 1:-1] + rows[:, :-2]) / 6**0.5, _LEAST_NOISE)

    threshold, separation, contrast = _otsu(levels)
    if separation > _TWO_LEVELS and contrast > _LEAST_CONTRAST_SIGMAS * noise:
        mask, dark = _at_one_level(levels, threshold)
    else:
        mask, dark = _against_shading(levels, noise)
    return Thumbnail(levels, mask, step, unit, dark, noise)


def second_look(first: Thumbnail) -> Thumbnail | None:
    """For when the first shows no gear; None if the frame has no two levels.

    Heavy noise breaks a part into crumbs, and a shadow lets the background's surface sink into it. So this smooths the
    frame, and takes one level for all of it.
    """
    for sigma_px in _CALMING_PX:
        levels = cv2.GaussianBlur(first.levels, (0, 0), sigma_px)
        noise = max(first.noise / (2 * math.sqrt(math.pi) * sigma_px), _LEAST_NOISE)
        threshold, _, contrast = _otsu(levels)
        if contrast > _CALM_CONTRAST_SIGMAS * noise:
            mask, dark = _at_one_level(levels, threshold)
            return Thumbnail(levels, mask, first.step, first.unit, dark, noise, sigma_px * min(first.step, 2))
    return None


def as_shadows(first: Thumbnail) -> Thumbnail:
    """For a backlit part that may cover most of the border, so that the border does not say what is background."""
    mask = cv2.threshold(first.levels, _otsu(first.levels)[0], 255, cv2.THRESH_BINARY_INV)[1]
    return replace(first, mask=mask, dark_parts=True)


def _at_one_level(levels: Array, threshold: float) -> tuple[Array, bool]:
    dark = bool((_border(levels) > threshold).mean() > 0.5)
    return cv2.threshold(levels, threshold, 255, cv2.THRESH_BINARY_INV if dark else cv2.THRESH_BINARY)[1], dark


def polynomial_terms(x: Array, y: Array, degree: int) -> Array:
    """Columns 1, x, y, x², xy, ... up to the degree."""
    terms, last = [np.ones(x.shape)], [np.ones(x.shape)]
    for _ in range(degree):
        last = [*(term * x for term in last), last[-1] * y]
        terms += last
    return np.moveaxis(np.array(terms), 0, -1)


def _otsu(levels: Array) -> tuple[float, float, float]:
    """The threshold midway between the two classes, the share of variance it explains, and their distance."""
    counts = cv2.calcHist([levels], [0], None, [256], [0, 256]).ravel().astype(float)
    share, level = counts / counts.sum(), np.arange(256)
    below, moment = np.cumsum(share), np.cumsum(share * level)
    between = (moment[-1] * below - moment) ** 2 / np.maximum(below * (1 - below), 1e-9)
    best = int(between.argmax())
    low, high = moment[best] / max(below[best], 1e-9), (moment[-1] - moment[best]) / max(1 - below[best], 1e-9)
    return (low + high) / 2, between[best] / max(share @ (level - moment[-1]) ** 2, 1e-9), high - low


def _border(image: Array) -> Array:
    return np.concatenate([image[0], image[-1], image[:, 0], image[:, -1]])


def _against_shading(levels: Array, noise: float) -> tuple[Array, bool]:
    """Take away a smooth background, then threshold what stands out from it."""
    smooth = cv2.GaussianBlur(levels, (3, 3), 0)
    difference = cv2.subtract(smooth, _background(smooth), dtype=cv2.CV_16S)
    low, high = np.quantile(difference[::3, ::3], _EXTREMES)
    dark = bool(-low > high)
    standing_out = np.clip(-difference if dark else difference, 0, 255).astype(np.uint8)
    threshold = max(_OF_OTSU * _otsu(standing_out)[0], _LEAST_SIGMAS * noise, _LEAST_LEVELS)
    return cv2.threshold(standing_out, threshold, 255, cv2.THRESH_BINARY)[1], dark


def _background(smooth: Array) -> Array:
    """A polynomial through the background that can be reached from the border without crossing an edge."""
    height, width = smooth.shape
    slope = cv2.morphologyEx(smooth, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8))
    gentle, steep = np.quantile(slope[::3, ::3], [_FLATTEST_SHARE, _EXTREMES[1]])
    is_flat = slope <= max(_FLAT_TIMES * gentle + 1, _FLAT_OF_STEEPEST * steep)
    _, labels = cv2.connectedComponents(is_flat.astype(np.uint8), connectivity=4)
    votes = np.bincount(_border(labels))
    votes[0] = 0
    stride = max(max(height, width) // _GRID_CELLS, 1)
    background = np.isin(labels[::stride, ::stride], np.flatnonzero(votes >= max(_LEAST_BORDER_SHARE * votes.max(), 1)))
    y, x = np.mgrid[:height:stride, :width:stride]
    terms = polynomial_terms(2 * x / width - 1, 2 * y / height - 1, 4 if background.mean() > _QUARTIC_FROM else 2)
    if background.sum() < _LEAST_GRID_POINTS:
        return np.full_like(smooth, np.median(_border(smooth)))
    design, values = terms[background], smooth[::stride, ::stride][background].astype(float)
    fit = solve(design, values)
    for _ in range(4):
        residuals = values - design @ fit
        fit = solve(design, values, biweight(residuals, max(2 * robust_sigma(residuals), 1)))
    return enlarge(np.clip(terms @ fit + 0.5, 0, 255).astype(np.uint8), stride, smooth.shape)


def enlarge(small: Array, stride: int, shape: tuple[int, ...]) -> Array:
    """Interpolate samples taken every `stride` pixels back to the full shape."""
    scale = np.array([[stride, 0, 0], [0, stride, 0]], float)
    return cv2.warpAffine(small, scale, (shape[1], shape[0]), flags=cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
