"""Each part's edge to the nearest pixel, traced only in that part's region.

Canny edges in the region give the grey level of the edge from place to place; following that level gives
closed, ordered chains, which Canny alone does not.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from gearvision.base.arrays import Array, middle, solve
from gearvision.vision.segmentation import Thumbnail, enlarge, polynomial_terms

MIN_PART_PX = 40
FRONT_LIT_TEXTURE = 0.1
_MAX_REGIONS = 250
_MAX_HOLES = 50
# An edge nearer to the frame's border than this is blurred into what lies beyond it.
_BORDER_PX = 4
# Chains run on the part's side of the level. Moving the level outwards by this share of the contrast makes them
# straddle the edge, where the sub-pixel step is shortest.
_OUTWARD_BIAS = 0.1


@dataclass(frozen=True)
class Silhouette:
    """Chains of (x, y) pixels round a part, round the hole at its middle, and round its other sizeable holes.

    Levels are in the frame's units.
    """

    outer: Array
    bore: Array | None
    holes: tuple[Array, ...]
    dark: bool
    contrast: float
    texture: float
    borders_touched: tuple[str, ...]

    @property
    def is_toothed(self) -> bool:
        """Whether the outline bends in and out several times, as any sizeable piece of a gear does."""
        tolerance = max(2.5, 0.003 * float(np.ptp(self.outer, axis=0).max()))
        corners = cv2.approxPolyDP(self.outer, tolerance, True)[:, 0].astype(float)
        before, after = corners - np.roll(corners, 1, 0), np.roll(corners, -1, 0) - corners
        turns = np.sign(before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0])
        return bool((turns != np.roll(turns, 1)).sum() >= 8)


def find_silhouettes(grey: Array, thumbnail: Thumbnail, enclosed: bool = False) -> Iterator[Silhouette]:
    """Every part, largest first. With `enclosed`, the parts that lie on a lit patch inside a dark frame instead."""
    contours = cv2.findContours(thumbnail.mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    mask, dark = thumbnail.mask, thumbnail.dark_parts
    if enclosed:
        mask = cv2.subtract(cv2.drawContours(np.zeros_like(mask), contours, -1, 255, cv2.FILLED), mask)
        contours, dark = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], not dark
    boxes = [box for box in map(cv2.boundingRect, contours) if min(box[2:]) * thumbnail.step >= MIN_PART_PX]
    found: list[tuple[int, ...]] = []
    for box in sorted(boxes, key=lambda box: -box[2] * box[3])[:_MAX_REGIONS]:
        for silhouette in _trace_region(grey, thumbnail, mask, dark, box):
            x, y, width, _ = cv2.boundingRect(silhouette.outer)
            if all(abs(x - a) + abs(y - b) + abs(width - c) > width / 10 for a, b, c in found):
                found.append((x, y, width))
                yield silhouette


def _trace_region(
    grey: Array, thumbnail: Thumbnail, mask: Array, dark: bool, box: tuple[int, int, int, int]
) -> Iterator[Silhouette]:
    step = thumbnail.step
    margin = 3 + 8 // step + max(box[2:]) // 40
    left, top = max(box[0] - margin, 0), max(box[1] - margin, 0)
    window = np.s_[top : box[1] + box[3] + margin, left : box[0] + box[2] + margin]
    edge = _edge_level(thumbnail.levels[window], mask[window], thumbnail.noise)
    if edge is None:
        return
    level, stride, contrast = edge
    texture = _texture(thumbnail.levels[window], mask[window], thumbnail.noise) / contrast
    # Glare on a front-lit part can be nearly as bright as the background, so its chain keeps closer to a clean one.
    bias = 0.35 if texture > FRONT_LIT_TEXTURE and dark and thumbnail.noise < contrast / 100 else _OUTWARD_BIAS
    level = (level + contrast * (bias if dark else -bias)) * thumbnail.unit
    region = grey[top * step : window[0].stop * step, left * step : window[1].stop * step]
    if thumbnail.noise > contrast / 14:
        region = cv2.GaussianBlur(region, (0, 0), min(14 * thumbnail.noise / contrast, 4))
    if np.ptp(level) < 0.12 * contrast * thumbnail.unit:
        threshold: Array | float = float(np.rint(level.mean()))
    else:
        threshold = enlarge(np.clip(level, 0, np.iinfo(grey.dtype).max).astype(grey.dtype), stride * step, region.shape)
    inside = cv2.compare(region, threshold, cv2.CMP_LT if dark else cv2.CMP_GT)

    origin = np.array([left * step, top * step], np.int32)
    # Linking the ends of runs is five times as fast as following a border pixel by pixel.
    areas = [
        (cv2.contourArea(ends, oriented=True), ends) for ends in cv2.findContoursLinkRuns(inside)[0] if len(ends) >= 8
    ]
    holes = [ends for area, ends in sorted(areas, key=lambda item: item[0]) if area < 0]
    outers = [ends for area, ends in sorted(areas, key=lambda item: -item[0]) if area > MIN_PART_PX**2 / 2]
    taken: list[Array] = []
    for ends in outers[:_MAX_REGIONS]:
        is_neighbour = taken and _borders(ends, region.shape, 1)
        if not is_neighbour and not any(_holds(other, ends[0, 0]) for other in taken):
            taken.append(ends)
            moments = cv2.moments(ends)
            centre = np.array([moments["m10"], moments["m01"]]) / moments["m00"]
            hole = next((hole for hole in holes if _holds(hole, centre) and _holds(ends, hole[0, 0])), None)
            outer, bore = _chain(ends, origin), None if hole is None else _chain(hole, origin)
            others = tuple(
                _chain(other, origin)
                for other in holes[:_MAX_HOLES]
                if other is not hole and cv2.contourArea(other) > MIN_PART_PX**2 / 2 and _holds(ends, other[0, 0])
            )
            yield Silhouette(
                outer, bore, others, dark, contrast * thumbnail.unit, texture, _borders(outer, grey.shape, _BORDER_PX)
            )


def _chain(ends: Array, origin: Array) -> Array:
    """Every pixel (n, 2) along a border, from the ends of its runs, which have the part on their right."""
    x, y = ends[:, 0, 0] + origin[0], ends[:, 0, 1] + origin[1]
    across, next_y = np.append(x[1:], x[0]) - x, np.append(y[1:], y[0])
    counts = np.maximum(np.abs(across), 1)
    starts = np.cumsum(counts) - counts
    chain = np.empty((counts.sum(), 2), np.int32)
    chain[:, 0] = np.repeat(x, counts) + np.repeat(np.sign(across), counts) * (
        np.arange(len(chain)) - np.repeat(starts, counts)
    )
    chain[:, 1] = np.repeat(np.where(across > 0, np.maximum(y, next_y), np.minimum(y, next_y)), counts)
    chain[starts, 1] = y
    return chain


def _edge_level(levels: Array, mask: Array, noise: float) -> tuple[Array, int, float] | None:
    """The level midway across the edge on a grid over the region, the grid's stride, and the contrast.

    None where the region's boundary is no edge, as round a shadow or a patch of glare.
    """
    smooth, wide = cv2.GaussianBlur(levels, (3, 3), 0), np.ones((7, 7), np.uint8)
    boundary = cv2.morphologyEx(mask, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    canny = cv2.Canny(smooth, 4 * noise + 4, 6 * noise + 8)
    edge = np.flatnonzero(cv2.bitwise_and(canny, boundary) > 0)
    if len(edge) < max(cv2.countNonZero(boundary) / 20, 12):
        return None
    edge = edge[:: max(len(edge) // 400, 1)]
    high, low = cv2.dilate(smooth, wide).ravel()[edge].astype(float), cv2.erode(smooth, wide).ravel()[edge]
    height, width = levels.shape
    y, x = np.divmod(edge, width)
    terms = polynomial_terms(2 * x / width - 1, 2 * y / height - 1, 2)
    # The edge lies near one circle, which cannot fix a curved surface; the prior keeps that surface flat.
    prior = np.eye(6)[3:] * np.sqrt(len(edge)) * 0.05
    fit = solve(np.vstack([terms, prior]), np.append((high + low) / 2, np.zeros(3)))
    stride = max(max(height, width) // 12, 1)
    y, x = np.mgrid[: height + stride : stride, : width + stride : stride]
    surface, on_edge = polynomial_terms(2 * x / width - 1, 2 * y / height - 1, 2) @ fit, terms @ fit
    return np.clip(surface, on_edge.min(), on_edge.max()), stride, max(middle(high - low), 1)


def _texture(levels: Array, mask: Array, noise: float) -> float:
    """How far the level inside the part strays from smooth shading, beyond noise: not at all in a true silhouette."""
    body = np.flatnonzero(cv2.erode(mask, np.ones((9, 9), np.uint8))[::2, ::2] > 0)
    if len(body) < 50:
        return 0.0
    y, x = np.divmod(body[:: len(body) // 600 + 1], (mask.shape[1] + 1) // 2)
    values = cv2.blur(levels, (3, 3))[2 * y, 2 * x].astype(float)
    terms = polynomial_terms(4 * x / mask.shape[1] - 1, 4 * y / mask.shape[0] - 1, 2)
    strays = np.abs(values - terms @ solve(terms, values))
    return max(float(np.sort(strays)[int(0.97 * len(strays))]) - noise, 0.0)


def _holds(chain: Array, point: Array) -> bool:
    return cv2.pointPolygonTest(chain, (float(point[0]), float(point[1])), False) >= 0


def _borders(chain: Array, shape: tuple[int, ...], within: int) -> tuple[str, ...]:
    x, y, width, height = cv2.boundingRect(chain.astype(np.int32, copy=False))
    gaps = {"left": x, "top": y, "right": shape[1] - x - width, "bottom": shape[0] - y - height}
    return tuple(name for name, gap in gaps.items() if gap < within)
