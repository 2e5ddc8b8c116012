"""The grey level at which a part's edge lies, from place to place, and how far the part is from a true silhouette.

All of it works on a region of the thumbnail, in that thumbnail's 8-bit levels.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from gearvision.base.arrays import Array, middle, solve
from gearvision.vision.segmentation import polynomial_terms

# Canny's two thresholds, each as so many σ of the noise plus so many levels. Sobel's kernel has a gain of 4.
_CANNY_LOW, _CANNY_HIGH = (4, 4), (6, 8)
# Along a shadow or a patch of glare, less of the boundary than this is an edge, or fewer pixels.
_LEAST_EDGE_SHARE, _LEAST_EDGE_PX = 1 / 20, 12
_ACROSS_THE_EDGE = np.ones((7, 7), np.uint8)  # reaches the light and the shadow beside a sharp edge
_CLEAR_OF_THE_EDGE = np.ones((9, 9), np.uint8)
_MOST_EDGE_SAMPLES, _MOST_BODY_SAMPLES, _LEAST_BODY_SAMPLES = 400, 600, 50
_GRID_CELLS = 12
# The edge lies near one circle, which cannot fix a curved surface. This weight on its curvature keeps that flat.
_FLATNESS = 0.05
_TEXTURE_QUANTILE = 0.97  # glare covers little of a part


@dataclass(frozen=True)
class EdgeLevel:
    """`grid` is the level midway across the edge at every `stride`-th pixel of the region.

    `texture` is how far the part's inside strays from smooth shading, beyond noise, as a share of the `contrast`.
    """

    grid: Array
    stride: int
    contrast: float
    texture: float


def find_edge_level(levels: Array, mask: Array, noise: float) -> EdgeLevel | None:
    """From a region and the mask of its part, each (h, w). None where the mask's boundary is no edge."""
    smooth = cv2.GaussianBlur(levels, (3, 3), 0)
    boundary = cv2.morphologyEx(mask, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    canny = cv2.Canny(smooth, *(sigmas * noise + least for sigmas, least in (_CANNY_LOW, _CANNY_HIGH)))
    edge = np.flatnonzero(cv2.bitwise_and(canny, boundary) > 0)
    if len(edge) < max(_LEAST_EDGE_SHARE * cv2.countNonZero(boundary), _LEAST_EDGE_PX):
        return None
    edge = edge[:: max(len(edge) // _MOST_EDGE_SAMPLES, 1)]
    light, shadow = (each(smooth, _ACROSS_THE_EDGE).ravel()[edge].astype(float) for each in (cv2.dilate, cv2.erode))
    stride, contrast = max(max(levels.shape) // _GRID_CELLS, 1), max(middle(light - shadow), 1)
    grid = _surface_through(edge, (light + shadow) / 2, levels.shape, stride)
    return EdgeLevel(grid, stride, contrast, _texture(levels, mask, noise) / contrast)


def _surface_through(pixels: Array, values: Array, shape: tuple[int, ...], stride: int) -> Array:
    """A quadratic surface through values at flat pixel indices, on a grid, and never beyond its range on them."""
    terms = _quadratic(*np.divmod(pixels, shape[1]), shape)
    flatness = np.eye(6)[3:] * np.sqrt(len(pixels)) * _FLATNESS
    fit = solve(np.vstack([terms, flatness]), np.append(values, np.zeros(3)))
    rows, columns = np.mgrid[: shape[0] + stride : stride, : shape[1] + stride : stride]
    fitted = terms @ fit
    return np.clip(_quadratic(rows, columns, shape) @ fit, fitted.min(), fitted.max())


def _texture(levels: Array, mask: Array, noise: float) -> float:
    body = np.flatnonzero(cv2.erode(mask, _CLEAR_OF_THE_EDGE)[::2, ::2] > 0)
    if len(body) < _LEAST_BODY_SAMPLES:
        return 0.0
    rows, columns = (
        2 * each for each in np.divmod(body[:: len(body) // _MOST_BODY_SAMPLES + 1], (mask.shape[1] + 1) // 2)
    )
    values, terms = cv2.blur(levels, (3, 3))[rows, columns].astype(float), _quadratic(rows, columns, mask.shape)
    strays = np.abs(values - terms @ solve(terms, values))
    return max(float(np.sort(strays)[int(_TEXTURE_QUANTILE * len(strays))]) - noise, 0.0)


def _quadratic(rows: Array, columns: Array, shape: tuple[int, ...]) -> Array:
    return polynomial_terms(2 * columns / shape[1] - 1, 2 * rows / shape[0] - 1, 2)
