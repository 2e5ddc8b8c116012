"""The GTC-Facet sub-pixel edge locator, after the integrated-error paper (docs/bibliography.md).

Gaussian derivative templates, applied only at edge pixels, give a cubic facet of the grey surface. The edge is where
the slope along the gradient peaks. That slope is close to a Gaussian, so its logarithm is a parabola and one Newton
step on it lands on the peak. The published step, on the grey level itself, finds the middle of a line, not an edge.
"""

import math
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from gearvision.base.arrays import Array, middle, robust_sigma

_PILOT_SIGMA_PX, _PILOT_POINTS = 1.5, 200
# A narrower template is noisier, and under 1.2 px shows the pixel grid. A wider one rounds the tips.
_TEMPLATE_PER_BLUR, _TEMPLATE_PX = 1.3, (1.2, 4.0)
_PILOT_TOO_NARROW = 1.5  # times: the blur is then measured again with the wider template
_LEAST_TEMPLATE_PER_BLUR = 0.8  # which is twice as noisy as the usual one
_TEMPLATE_REACH_SIGMAS = 4
_WIDTH_WINDOW = 9  # points along the edge over which its width is averaged
# A facet holds within this many pixels, or this share of the template's σ. Farther points move, and are fitted again.
_FACET_HOLDS_PX, _FACET_HOLDS_SIGMAS, _MOST_MOVES = 1.1, 0.7, 3
_EDGE_WIDTH_SIGMAS = (0.8, 5)  # no edge is much narrower than the template, and one much wider is no edge
_ORDERS = ((1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3))
# Small enough to stay in the cache, and for BLAS not to start threads, which cost more here than they gain.
_CHUNK_VALUES = 30_000


@dataclass(frozen=True)
class Edge:
    """Sub-pixel points (n, 2) with unit normals (n, 2) towards the bright side.

    `smoothing_px` is the σ of lens and template together, and `noise_px` the scatter of one point.

    Where a wall faces an ordinary lens, a point shows the wall's section `above_the_foot` (n,), as a share of its
    height. `band_sigma` is the standard uncertainty of that share. Without them, the wall is taken to be black.
    """

    points_px: Array
    normals: Array
    template_px: float
    smoothing_px: float
    noise_px: float
    above_the_foot: Array | None = None
    band_sigma: float = 0.0

    @property
    def blur_px(self) -> float:
        return max(self.smoothing_px**2 - self.template_px**2, 0.0) ** 0.5


def choose_template(grey: Array, chain: Array, most_smoothing_px: float = math.inf) -> float:
    """The template's σ in pixels for a chain (n, 2) of x, y pixels in an image (h, w): a little over the blur's.

    It is narrower, though noisier, if lens and template together would smooth by more than `most_smoothing_px`.
    """
    sample, sigma = chain[:: max(len(chain) // _PILOT_POINTS, 1)], _PILOT_SIGMA_PX
    for _ in range(2):
        variance = middle(_facets(grey, sample, sigma)[3])
        blur = max(variance - sigma**2, 0) ** 0.5
        allowed = max(most_smoothing_px**2 - blur**2, (_LEAST_TEMPLATE_PER_BLUR * blur) ** 2) ** 0.5
        wanted = round(float(np.clip(min(_TEMPLATE_PER_BLUR * blur, allowed), *_TEMPLATE_PX)), 1)
        if wanted < _PILOT_TOO_NARROW * sigma:
            break
        sigma = wanted
    return wanted


def locate_edge(grey: Array, chain: Array, sigma: float) -> Edge:
    """Move each of an ordered chain (n, 2) of x, y pixels to the peak of the slope, with templates of σ pixels."""
    pixels = chain.copy()
    nx, ny, rise, variance, ripple = _facets(grey, pixels, sigma)
    # The edge's width changes slowly along it, and its estimate at one pixel is noisy.
    variance = cv2.blur(variance[None], (_WIDTH_WINDOW, 1))[0]
    offset = rise * variance
    reach = max(_FACET_HOLDS_PX, _FACET_HOLDS_SIGMAS * sigma)
    far = np.flatnonzero(np.abs(offset) > reach)
    for _ in range(_MOST_MOVES):
        if not far.size:
            break
        stride = np.clip(offset[far], -sigma, sigma)
        moved = pixels[far] + np.rint(np.column_stack([nx[far], ny[far]]) * stride[:, None]).astype(np.int32)
        pixels[far] = np.clip(moved, 0, (grey.shape[1] - 1, grey.shape[0] - 1))
        nx[far], ny[far], rise[far], _, _ = _facets(grey, pixels[far], sigma)
        offset[far] = rise[far] * variance[far]
        far = far[np.abs(offset[far]) > reach]
    # A point with no peak nearby keeps its whole-pixel place: dropping it could hide a thin burr.
    pixels[far], offset[far] = chain[far], 0

    points, normals = np.empty((2, len(chain))), np.empty((2, len(chain)), np.float32)
    points[0], points[1] = pixels[:, 0] + offset * nx, pixels[:, 1] + offset * ny
    normals[0], normals[1] = nx, ny
    median_variance = middle(variance[::4])
    # The third derivative along a smooth edge is noise alone, and has 2.5/σ² times the variance of the second.
    noise = robust_sigma(ripple[::2]) * median_variance * sigma / 2.5**0.5
    return Edge(points.T, normals.T, sigma, median_variance**0.5, noise)


def blur_at(grey: Array, points_px: Array, sigma: float) -> Array:
    """The σ (n,) of the lens's blur at points (n, 2) of an edge, by templates of σ pixels."""
    variance = _facets(grey, np.rint(points_px).astype(np.int32), sigma)[3]
    return np.sqrt(np.maximum(variance - sigma**2, 0))


def _facets(grey: Array, pixels: Array, sigma: float) -> tuple[Array, Array, Array, Array, Array]:
    """At each pixel: the normal (x, y), the log-slope's rise along it, the edge's variance, and the ripple along it."""
    fx, fy, fxx, fxy, fyy, fxxx, fxxy, fxyy, fyyy = derivatives_at(grey, pixels, sigma)
    slope = np.sqrt(fx * fx + fy * fy) + np.float32(1e-6)
    nx, ny = fx / slope, fy / slope
    xx, yy = nx * nx, ny * ny
    rise = (fxx * xx + 2 * fxy * nx * ny + fyy * yy) / slope
    third = (nx * (fxxx * xx + 3 * fxyy * yy) + ny * (3 * fxxy * xx + fyyy * yy)) / slope
    ripple = (nx * (fyyy * xx + 3 * fxxy * yy) - ny * (3 * fxyy * xx + fxxx * yy)) / slope
    narrowest, widest = (width * sigma for width in _EDGE_WIDTH_SIGMAS)
    variance = 1 / np.clip(rise * rise - third, 1 / widest**2, 1 / narrowest**2)
    return nx, ny, rise, variance, ripple


def derivatives_at(grey: Array, pixels: Array, sigma: float) -> Array:
    """The nine derivatives (9, n) of orders one to three, as one matrix product over the patches round the pixels."""
    templates, radius = _templates(sigma)
    size = 2 * radius + 1
    left, top, width, height = cv2.boundingRect(np.ascontiguousarray(pixels, np.int32))
    if min(left, top, grey.shape[1] - left - width, grey.shape[0] - top - height) < radius:
        x, y = max(left - radius, 0), max(top - radius, 0)
        region = grey[y : top + height + radius, x : left + width + radius]
        grey, pixels = cv2.copyMakeBorder(region, *[radius] * 4, cv2.BORDER_REPLICATE), pixels - (x, y) + radius
    # Each row of a patch is seen as one opaque item, which NumPy gathers several times faster than its pixels.
    columns, item = grey.shape[1], grey.itemsize
    places = grey.size - (size - 1) * (columns + 1)
    rows = np.ndarray((places, size), f"V{size * item}", grey, strides=(item, item * columns))
    corners = (pixels[:, 1] - radius).astype(np.intp) * columns + pixels[:, 0] - radius
    derivatives = np.empty((len(pixels), len(_ORDERS)), np.float32)
    chunk = _CHUNK_VALUES // size**2 + 1
    for at in range(0, len(pixels), chunk):
        patches = rows[corners[at : at + chunk]].view(grey.dtype).astype(np.float32)
        np.matmul(patches, templates, out=derivatives[at : at + chunk])
    return np.ascontiguousarray(derivatives.T)


@cache
def _templates(sigma: float) -> tuple[Array, int]:
    """Templates (pixels, 9) and their radius. Each is made exact for cubics, since cutting it short biases it."""
    radius = int(np.ceil(_TEMPLATE_REACH_SIGMAS * sigma))
    x = np.arange(-radius, radius + 1.0)
    gauss = np.exp(-(x**2) / (2 * sigma**2))
    powers = np.vander(x, 4, increasing=True)
    # The Gaussian's moments, and those of its first three derivatives.
    moments = np.array([[1, 0, sigma**2, 0], [0, 1, 0, 3 * sigma**2], [0, 0, 2, 0], [0, 0, 0, 6]])
    kernels = (gauss[:, None] * powers @ np.linalg.solve(powers.T * gauss @ powers, moments.T)).T
    templates = [np.outer(kernels[along_y], kernels[along_x]).ravel() for along_x, along_y in _ORDERS]
    return np.array(templates, np.float32).T.copy(), radius
