"""Parts against the background, found in a small copy of the frame."""

from dataclasses import dataclass

import cv2
import numpy as np

from gearvision.base.arrays import Array, biweight, robust_sigma, solve

_THUMBNAIL_PX = 640
# Otsu's share of explained variance, above which the frame is plainly two levels.
_TWO_LEVELS = 0.93


@dataclass(frozen=True)
class Thumbnail:
    """Every `step`-th pixel as 8 bits (`levels` × `unit` is the frame's level), with the parts marked in `mask`."""

    levels: Array
    mask: Array
    step: int
    unit: float
    dark_parts: bool
    noise: float


def segment(grey: Array) -> Thumbnail:
    """Part the frame into background, which is what most of its border shows, and parts."""
    step = max(min(-(-max(grey.shape) // _THUMBNAIL_PX), min(grey.shape) // 32), 1)
    levels, unit = grey[::step, ::step].copy(), 1.0
    if levels.dtype != np.uint8:
        unit = max(float(cv2.medianBlur(levels, 3).max()), 1.0) / 250
        levels = cv2.convertScaleAbs(levels, alpha=1 / unit)
    rows = levels[:: max(len(levels) // 16, 1)].astype(np.float32)
    noise = max(robust_sigma(rows[:, 2:] - 2 * rows[:, 1:-1] + rows[:, :-2]) / 6**0.5, 0.3)

    threshold, separation, contrast = _otsu(levels)
    if separation > _TWO_LEVELS and contrast > 6 * noise:
        dark = bool((_border(levels) > threshold).mean() > 0.5)
        mask = cv2.threshold(levels, threshold, 255, cv2.THRESH_BINARY_INV if dark else cv2.THRESH_BINARY)[1]
    else:
        mask, dark = _against_shading(levels, noise)
    return Thumbnail(levels, mask, step, unit, dark, noise)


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
    low, high = np.quantile(difference[::3, ::3], [0.002, 0.998])
    dark = bool(-low > high)
    standing_out = np.clip(-difference if dark else difference, 0, 255).astype(np.uint8)
    threshold = max(0.8 * _otsu(standing_out)[0], 2.5 * noise, 3)
    return cv2.threshold(standing_out, threshold, 255, cv2.THRESH_BINARY)[1], dark


def _background(smooth: Array) -> Array:
    """A polynomial through the background that can be reached from the border without crossing an edge."""
    height, width = smooth.shape
    slope = cv2.morphologyEx(smooth, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8))
    gentle, steep = np.quantile(slope[::3, ::3], [0.3, 0.998])
    _, labels = cv2.connectedComponents((slope <= max(2.5 * gentle + 1, 0.2 * steep)).astype(np.uint8), connectivity=4)
    votes = np.bincount(_border(labels))
    votes[0] = 0
    stride = max(max(height, width) // 48, 1)
    background = np.isin(labels[::stride, ::stride], np.flatnonzero(votes >= max(votes.max() / 8, 1)))
    y, x = np.mgrid[:height:stride, :width:stride]
    terms = polynomial_terms(2 * x / width - 1, 2 * y / height - 1, 4 if background.mean() > 0.65 else 2)
    if background.sum() < 30:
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
