"""Each part's edge to the nearest pixel, traced only in that part's region.

Canny edges in the region give the grey level of the edge from place to place; following that level gives
closed, ordered chains, which Canny alone does not.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from gearvision.base.arrays import Array, distances_from_the_mean, rolled, spread
from gearvision.vision.edge_level import EdgeLevel, find_edge_level
from gearvision.vision.segmentation import Thumbnail, enlarge

MIN_PART_PX = 40  # across: five teeth in anything smaller could not be told from dust
FRONT_LIT_TEXTURE = 0.1  # of the contrast: room light on a backlit part gives less
_NEGATIVE_TEXTURE = FRONT_LIT_TEXTURE / 5  # only a negative of a backlit image shows a bright part with no detail
_MIN_AREA_PX = MIN_PART_PX**2 / 2
_MAX_REGIONS, _MAX_HOLES = 250, 50  # so that an image of noise or mesh takes no longer than one of gears
_BORDER_PX = 4  # an edge nearer to the frame's border than this is blurred into what lies beyond it
_SAME_PART_WITHIN = 0.1  # of its width: two overlapping regions may both hold one part
# A region reaches past its part by some pixels of the thumbnail, some of the frame, and a share of the part's size.
_MARGIN_THUMBNAIL_PX, _MARGIN_PX, _MARGIN_SHARE = 3, 8, 1 / 40

# As shares of the contrast. Chains run on the part's side of the level, so moving the level outwards makes them
# straddle the edge, where the sub-pixel step is shortest. Glare on a front-lit part can be nearly as bright as the
# background, so on a background that is clean enough its chain keeps much closer to that.
_OUTWARD, _OUTWARD_FOR_GLARE, _CLEAN_BACKGROUND_NOISE = 0.1, 0.35, 1 / 100
FOOT_LEVEL = 0.87  # of the contrast: above the 0.76 of a polished wall, so that a chain runs along the wall's foot
_MOST_NOISE_AT_THE_FOOT = 1 / 40  # of the contrast: the light then stays five σ above that level
_EVEN_WITHIN = 0.12  # one threshold serves a level that varies by less, and is much quicker
_MOST_NOISE = 1 / 14  # more would cross the level by itself, so the region is smoothed
_MOST_SMOOTHING_PX = 4

# A piece of a gear bends in and out at least this often, when bends of under 2.5 px or 0.3 % of its size are ignored.
_LEAST_BENDS, _LEAST_BEND_PX, _LEAST_BEND_SHARE = 8, 2.5, 0.003
_LEAST_RUN_ENDS = 8
_DEPTH_POINTS = 2000

Box = tuple[int, int, int, int]


@dataclass(frozen=True)
class Silhouette:
    """Chains (n, 2) of x, y pixels round a part, round the hole at its middle, and round its other sizeable holes.

    `contrast` is in the frame's levels, and `texture` a share of it.
    """

    outer: Array
    bore: Array | None
    holes: tuple[Array, ...]
    dark: bool
    contrast: float
    texture: float
    borders_touched: tuple[str, ...]

    @property
    def depth_px(self) -> float:
        """From the roots to the tips, roughly: the range of the outline's distances from its middle."""
        return float(spread(distances_from_the_mean(self.outer[:: len(self.outer) // _DEPTH_POINTS + 1])))

    @property
    def is_front_lit(self) -> bool:
        return self.texture > (FRONT_LIT_TEXTURE if self.dark else _NEGATIVE_TEXTURE)

    @property
    def is_toothed(self) -> bool:
        """Whether the outline bends in and out several times, as any sizeable piece of a gear does."""
        tolerance = max(_LEAST_BEND_PX, _LEAST_BEND_SHARE * float(np.ptp(self.outer, axis=0).max()))
        corners = cv2.approxPolyDP(self.outer, tolerance, True)[:, 0].astype(float)
        before, after = corners - np.roll(corners, 1, 0), np.roll(corners, -1, 0) - corners
        turns = np.sign(before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0])
        return bool((turns != np.roll(turns, 1)).sum() >= _LEAST_BENDS)


def find_silhouettes(
    grey: Array, thumbnail: Thumbnail, enclosed: bool = False, walls_show: bool = False
) -> Iterator[Silhouette]:
    """Every part of a frame (h, w), largest first. With `enclosed`, the holes in those parts instead, as parts of the
    other shade: a gear on a lit patch inside a dark frame is one.

    If `walls_show`, as they do through an ordinary lens, the chains take even bright walls in with the part.
    """
    contours = cv2.findContours(thumbnail.mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    mask, dark = thumbnail.mask, thumbnail.dark_parts
    if enclosed:
        mask = cv2.subtract(cv2.drawContours(np.zeros_like(mask), contours, -1, 255, cv2.FILLED), mask)
        contours, dark = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], not dark
    boxes = [box for box in map(cv2.boundingRect, contours) if min(box[2:]) * thumbnail.step >= MIN_PART_PX]
    found: list[Array] = []
    for box in sorted(boxes, key=lambda box: -box[2] * box[3])[:_MAX_REGIONS]:
        for silhouette in _trace_region(grey, thumbnail, mask, dark, box, walls_show):
            corner_and_width = np.array(cv2.boundingRect(silhouette.outer)[:3])
            if all(np.abs(corner_and_width - other).sum() > _SAME_PART_WITHIN * corner_and_width[2] for other in found):
                found.append(corner_and_width)
                yield silhouette


def _trace_region(
    grey: Array, thumbnail: Thumbnail, mask: Array, dark: bool, box: Box, walls_show: bool
) -> Iterator[Silhouette]:
    """The parts in one box of the thumbnail: find their edge's level, threshold the frame at it, and follow borders."""
    rows, columns = _with_margin(box, thumbnail.step)
    level = find_edge_level(thumbnail.levels[rows, columns], mask[rows, columns], thumbnail.noise)
    if level is None:
        return
    origin = np.array([columns.start, rows.start], np.int32) * thumbnail.step
    # Noise that has been smoothed once does not average out again, and would pass for glare.
    texture = level.texture - 2 * thumbnail.noise / level.contrast if thumbnail.smoothing_px else level.texture
    region = grey[origin[1] : rows.stop * thumbnail.step, origin[0] : columns.stop * thumbnail.step]
    outers, holes = _borders_by_size(_thresholded(region, level, thumbnail, dark, walls_show))
    for outer in _whole_parts(outers, region.shape):
        bore, others = _holes_of(outer, holes)
        chain = _chain(outer, origin)
        yield Silhouette(
            outer=chain,
            bore=None if bore is None else _chain(bore, origin),
            holes=tuple(_chain(other, origin) for other in others),
            dark=dark,
            contrast=level.contrast * thumbnail.unit,
            texture=texture,
            borders_touched=_sides_touched(chain, grey.shape, _BORDER_PX),
        )


def _with_margin(box: Box, step: int) -> tuple[slice, slice]:
    left, top, width, height = box
    margin = _MARGIN_THUMBNAIL_PX + _MARGIN_PX // step + int(_MARGIN_SHARE * max(width, height))
    return slice(max(top - margin, 0), top + height + margin), slice(max(left - margin, 0), left + width + margin)


def _thresholded(region: Array, level: EdgeLevel, thumbnail: Thumbnail, dark: bool, walls_show: bool) -> Array:
    """255 where the region of the frame is part, and 0 elsewhere."""
    noise = thumbnail.noise / level.contrast
    has_glare = dark and level.texture > FRONT_LIT_TEXTURE and noise < _CLEAN_BACKGROUND_NOISE
    outward = (_OUTWARD_FOR_GLARE if has_glare else _OUTWARD) * (1 if dark else -1)
    if thumbnail.smoothing_px:
        outward = 0.0  # in such noise, any nearer to the background would join specks of it to the part
    grid = (level.grid + level.contrast * outward) * thumbnail.unit
    is_at_the_foot = walls_show and dark and not thumbnail.smoothing_px and noise < _MOST_NOISE_AT_THE_FOOT
    if is_at_the_foot:  # so near to the light, the level must follow its brightness from place to place
        grid = level.grid * (1 + (FOOT_LEVEL - 0.5) * level.contrast / level.grid.mean()) * thumbnail.unit
    if smoothing_px := max(
        thumbnail.smoothing_px, min(noise / _MOST_NOISE, _MOST_SMOOTHING_PX) if noise > _MOST_NOISE else 0
    ):
        region = cv2.GaussianBlur(region, (0, 0), smoothing_px)
    threshold: Array | float = float(np.rint(grid.mean()))
    if is_at_the_foot or np.ptp(level.grid) >= _EVEN_WITHIN * level.contrast:
        grid = np.clip(grid, 0, np.iinfo(region.dtype).max).astype(region.dtype)
        threshold = enlarge(grid, level.stride * thumbnail.step, region.shape)
    return cv2.compare(region, threshold, cv2.CMP_LT if dark else cv2.CMP_GT)


def _borders_by_size(inside: Array) -> tuple[list[Array], list[Array]]:
    """The outer borders and the holes' borders, each largest first, as the ends (n, 1, 2) of runs of pixels."""
    # Linking the ends of runs is five times as fast as following a border pixel by pixel.
    borders = [ends for ends in cv2.findContoursLinkRuns(inside)[0] if len(ends) >= _LEAST_RUN_ENDS]
    sized = sorted(((cv2.contourArea(ends, oriented=True), ends) for ends in borders), key=lambda each: -abs(each[0]))
    return [ends for area, ends in sized if area > _MIN_AREA_PX], [ends for area, ends in sized if area < 0]


def _whole_parts(outers: list[Array], shape: tuple[int, ...]) -> list[Array]:
    """The largest, and any other that is neither inside one of them nor a neighbour that the region cuts."""
    parts: list[Array] = []
    for outer in outers[:_MAX_REGIONS]:
        is_cut_neighbour = parts and _sides_touched(outer, shape, 1)
        if not is_cut_neighbour and not any(_holds(part, outer[0, 0]) for part in parts):
            parts.append(outer)
    return parts


def _holes_of(outer: Array, holes: list[Array]) -> tuple[Array | None, list[Array]]:
    """The hole round a part's centre of area, and its other sizeable holes."""
    moments = cv2.moments(outer)
    centre = np.array([moments["m10"], moments["m01"]]) / moments["m00"]
    bore = next((hole for hole in holes if _holds(hole, centre) and _holds(outer, hole[0, 0])), None)
    sizeable = (hole for hole in holes[:_MAX_HOLES] if hole is not bore and cv2.contourArea(hole) > _MIN_AREA_PX)
    return bore, [hole for hole in sizeable if _holds(outer, hole[0, 0])]


def _chain(ends: Array, origin: Array) -> Array:
    """Every pixel (n, 2) along a border, from the ends of its runs, which have the part on their right."""
    x, y = ends[:, 0, 0] + origin[0], ends[:, 0, 1] + origin[1]
    across, next_y = rolled(x, -1) - x, rolled(y, -1)
    counts = np.maximum(np.abs(across), 1)
    starts = counts.cumsum() - counts
    steps_x = np.sign(across).repeat(counts)
    chain = np.empty((len(steps_x), 2), np.int32)
    chain[:, 0] = x[0] + steps_x.cumsum() - steps_x
    chain[:, 1] = np.where(across > 0, np.maximum(y, next_y), np.minimum(y, next_y)).repeat(counts)
    chain[starts, 1] = y
    return chain


def _holds(chain: Array, point: Array) -> bool:
    return cv2.pointPolygonTest(chain, (float(point[0]), float(point[1])), False) >= 0


def _sides_touched(chain: Array, shape: tuple[int, ...], within: int) -> tuple[str, ...]:
    x, y, width, height = cv2.boundingRect(chain.astype(np.int32, copy=False))
    gaps = {"left": x, "top": y, "right": shape[1] - x - width, "bottom": shape[0] - y - height}
    return tuple(name for name, gap in gaps.items() if gap < within)
