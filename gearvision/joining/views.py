"""From a picture of part of a gear to its sector."""

from dataclasses import dataclass, replace
from datetime import datetime

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.calibration.heights import Heights
from gearvision.calibration.scale import Scale, in_millimetres
from gearvision.calibration.view import Region, View
from gearvision.evaluation.outline.datum import datum_of_bore
from gearvision.joining.sector import Sector, sector_of
from gearvision.vision.edges import PartEdges
from gearvision.vision.picture import Picture
from gearvision.vision.silhouette import Silhouette

_BORDER_PX = 16  # the widest template reaches so far
_TEST_EVERY_PX = 8  # along an edge, whether it is in the calibrated region
_LEAST_POINTS = 150  # three teeth of the fewest pixels that can be measured
_MOST_PIECES = 4  # a rim, a web or a fixture may show a longer edge than the teeth, but few of them do


@dataclass(frozen=True)
class Views:
    """What a record keeps of a gear's views, in order.

    `turns` has for each view the angle by which the gear was seen to turn since the one before, anticlockwise in
    radians, or None if nobody followed it.
    """

    edges: tuple[PartEdges, ...]
    turns: tuple[float | None, ...]


def sector_in(
    picture: Picture, scale: Scale, heights: Heights, region: Region | None = None, first: Sector | None = None
) -> Sector | None:
    """The longest piece of edge that shows teeth, and the bore if that is wholly in view. None if there are no teeth.

    Every view takes its edge offset from the `first`: an offset of its own would have noise of its own, which would
    make some teeth thicker than others.
    """
    view = View(picture, scale, heights, region)

    def read(silhouette: Silhouette) -> Sector | None:
        edges = view.edges(silhouette)
        if first:
            edges = replace(edges, quality=first.seen.edges.quality, profile=first.seen.edges.profile)
        return sector_from(edges, scale, heights)

    pieces = [(piece, shadow) for shadow in view.shadows() for piece in _pieces(shadow.outer, view, scale)]
    for piece, shadow in sorted(pieces, key=lambda each: -len(each[0]))[:_MOST_PIECES]:
        teeth = replace(shadow, outer=piece, bore=None, holes=())
        if sector := read(teeth):
            bore = _bore(shadow, sector, view, scale)
            return sector if bore is None else read(replace(teeth, bore=bore))
    return None


def sector_from(edges: PartEdges, scale: Scale, heights: Heights, when: datetime | None = None) -> Sector | None:
    """`when` is the time of the capture, if that is not now."""
    seen = in_millimetres(edges, scale, heights, when)
    sector, bore = sector_of(seen), datum_of_bore(seen.outline)
    return replace(sector, bore_centre=complex(*bore.centre_mm)) if sector and bore else sector


def _pieces(chain: Array, view: View, scale: Scale) -> list[Array]:
    """The stretches of a closed chain (n, 2) of pixels that can be measured."""
    is_usable = _is_usable(chain, view, scale)
    chain, is_usable = (np.roll(each, -is_usable.argmin(), 0) for each in (chain, is_usable))
    ends = np.flatnonzero(np.diff(is_usable, prepend=False, append=False)).reshape(-1, 2)
    return [chain[start:stop] for start, stop in ends if stop - start >= _LEAST_POINTS]


def _is_usable(chain: Array, view: View, scale: Scale) -> Array:
    """Which pixels (n,) are clear of the frame, and inside the region that the calibration board covered."""
    is_usable = ((chain >= _BORDER_PX) & (chain < np.array(view.grey.shape[::-1]) - _BORDER_PX)).all(1)
    if scale.calibration:
        region = scale.calibration.valid_region_px.astype(np.float32)
        some = (chain[::_TEST_EVERY_PX] + view.origin).tolist()
        inside_px = np.array([cv2.pointPolygonTest(region, point, True) for point in some])
        is_usable &= np.repeat(inside_px > 2 * _TEST_EVERY_PX, _TEST_EVERY_PX)[: len(chain)]
    return is_usable


def _bore(shadow: Silhouette, sector: Sector, view: View, scale: Scale) -> Array | None:
    """The hole round the centre of the teeth."""
    centre_mm = np.array([[sector.ring.centre.real, sector.ring.centre.imag]])
    for hole in (shadow.bore, *shadow.holes):
        if hole is not None and _is_usable(hole, view, scale).all():
            centre_px = sector.seen.outline.to_view(centre_mm)[0] - view.origin
            if cv2.pointPolygonTest(hole, centre_px.tolist(), False) > 0:
                return hole
    return None
