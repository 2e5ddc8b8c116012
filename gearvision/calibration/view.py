"""A picture with its scale: the parts in it as outlines in millimetres."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.ranges import require_range
from gearvision.calibration.heights import Heights, perspective_of
from gearvision.calibration.scale import Scale, Seen, in_millimetres
from gearvision.messages import cautions
from gearvision.messages.errors import calibration_errors
from gearvision.messages.notice import Notice
from gearvision.messages.terms import term
from gearvision.messages.text import say
from gearvision.vision.edge_profile import measure_profile
from gearvision.vision.edges import PartEdges
from gearvision.vision.facet import Edge, choose_template, locate_edge
from gearvision.vision.light import Light
from gearvision.vision.picture import Picture, grey_plane
from gearvision.vision.quality import inspect_quality
from gearvision.vision.segmentation import Thumbnail, as_shadows, second_look, segment
from gearvision.vision.silhouette import Silhouette, find_silhouettes
from gearvision.vision.wall_band import Band, measure_band, through_the_band

Region = tuple[int, int, int, int]
"""Left, top, width and height in pixels."""
_SMOOTHING_PER_DEPTH = 0.08  # 0.18 modules: more blends the fillet and the tip into the flank
_SMALL_TEETH_PX = 60  # deep: larger teeth are never smoothed so much by a lens that is in focus
_LEAST_BLUR_PX = 0.5  # the pixel's own width and a perfect lens give about so much
_NORMAL_POINTS = 5  # along the edge: one normal alone scatters by a degree at a faint step


class View:
    """A picture through a scale, in which parts of these heights are looked for."""

    def __init__(self, picture: Picture, scale: Scale, heights: Heights, region: Region | None = None) -> None:
        self._picture, self._scale, self._heights = picture, scale, heights
        if scale.calibration:
            scale.calibration.require_camera(picture)
        self._pixels, self.origin = _cropped(picture.pixels, region)
        self.grey = grey_plane(self._pixels)
        self._is_ordinary = scale.calibration is not None and scale.calibration.lens == "pinhole"

    @cached_property
    def _thumbnail(self) -> Thumbnail:
        return segment(self.grey)

    def silhouettes(self, enclosed: bool = False) -> Iterator[Silhouette]:
        return find_silhouettes(self.grey, self._thumbnail, enclosed, self._is_ordinary)

    def silhouettes_at_a_second_look(self) -> Iterator[Silhouette]:
        thumbnail = second_look(self._thumbnail)
        return find_silhouettes(self.grey, thumbnail) if thumbnail else iter(())

    def shadows(self) -> Iterator[Silhouette]:
        """The dark shapes, however much of the frame they cover."""
        return find_silhouettes(self.grey, as_shadows(self._thumbnail))

    def refine(self, silhouette: Silhouette) -> Seen:
        """Give the silhouette's edges in millimetres, less any known edge offset, with the shape of the outer one."""
        return in_millimetres(self.edges(silhouette, wants_the_shape=True), self._scale, self._heights)

    def edges(self, silhouette: Silhouette, wants_the_shape: bool = False) -> PartEdges:
        """Find the silhouette's edges to a fraction of a pixel, and judge the image along them.

        Unless it is asked for, an edge's shape is measured only if there is a ring's to compare it with.
        """
        has_a_ring = bool(self._scale.calibration and self._scale.calibration.edge_offset)
        template = choose_template(self.grey, silhouette.outer, _most_smoothing_px(silhouette))
        outer = locate_edge(self.grey, silhouette.outer, template)
        bore = None if silhouette.bore is None else locate_edge(self.grey, silhouette.bore, template)
        quality, full_scale, warnings = inspect_quality(self._pixels, self.grey, self._picture, silhouette, outer)
        profile = measure_profile(self.grey, outer, full_scale) if has_a_ring or wants_the_shape else None
        bore_profile = None
        if self._is_ordinary and quality.light and silhouette.dark:
            outer, bore, notices = self._with_shining_walls(silhouette, outer, bore, quality.light)
            warnings += notices
        elif bore and has_a_ring:
            bore_profile = measure_profile(self.grey, bore, full_scale)
        return PartEdges(
            outer=self._in_frame(outer),
            bore=bore and self._in_frame(bore),
            holes=tuple(hole + self.origin for hole in silhouette.holes),
            dark=silhouette.dark,
            quality=quality,
            profile=profile,
            bore_profile=bore_profile,
            warnings=(*warnings, *self._source_warnings()),
            frame_size=self._picture.size,
            readout=self._picture.readout,
            exposure_us=self._picture.exposure_us,
        )

    def _with_shining_walls(
        self, silhouette: Silhouette, outer: Edge, bore: Edge | None, light: Light
    ) -> tuple[Edge, Edge | None, list[Notice]]:
        """Allow for the brightness of the walls that face an ordinary lens.

        A hole faces the lens all round, so it shows best how bright the part's walls are.
        """
        outer_px = self._band_widths_px(outer, self._heights)
        if outer_px is None:
            return outer, bore, []
        # Saturation makes an edge look sharper than the lens made it.
        blur_px = max(outer.blur_px, _LEAST_BLUR_PX) * math.sqrt(light.overexposure)
        heights, notices, band = self._heights.of_the_hole, [], None
        if bore and silhouette.bore is not None and (bore_px := self._band_widths_px(bore, heights)) is not None:
            band = measure_band(self.grey, bore, silhouette.bore, bore_px, blur_px, light)
            bore = through_the_band(self.grey, bore, silhouette.bore, bore_px, band or Band.unseen(blur_px), light)
        if band and band.is_of_another_wall and heights.thickness_mm:
            seen_mm = band.times_as_wide * heights.thickness_mm
            notices.append(cautions.WALL_OF_ANOTHER_HEIGHT(seen_mm=seen_mm, given_mm=heights.thickness_mm))
        if band and band.may_be_saturated:
            notices.append(cautions.WALLS_MAY_BE_SATURATED())
        if band:
            band = band.for_another_wall()
        else:
            band = measure_band(self.grey, outer, silhouette.outer, outer_px, blur_px, light) or Band.unseen(blur_px)
        return through_the_band(self.grey, outer, silhouette.outer, outer_px, band, light), bore, notices

    def _band_widths_px(self, edge: Edge, heights: Heights) -> Array | None:
        """Work out how wide (n,) each point's wall looks. It is negative where the wall faces away from the lens."""
        calibration = self._scale.calibration
        lens = perspective_of(calibration, heights) if calibration else None
        if calibration is None or lens is None:
            return None
        from_lens_px = edge.points_px + self.origin - calibration.below_lens_px
        return _smoothed(-(from_lens_px * edge.normals).sum(1)) * (lens.top_over_foot - 1)

    def _in_frame(self, edge: Edge) -> Edge:
        return replace(edge, points_px=edge.points_px + self.origin) if self.origin.any() else edge

    def _source_warnings(self) -> list[Notice]:
        picture, notices = self._picture, []
        if picture.scale_offer and not self._scale:
            notices.append(picture.scale_offer)
        if picture.pages > 1:
            notices.append(cautions.FIRST_PAGE(pages=picture.pages))
        return notices


def _smoothed(values: Array) -> Array:
    return cv2.blur(values[None], (_NORMAL_POINTS, 1))[0]


def _most_smoothing_px(silhouette: Silhouette) -> float:
    depth_px = silhouette.depth_px
    return _SMOOTHING_PER_DEPTH * depth_px if depth_px < _SMALL_TEETH_PX and silhouette.is_toothed else math.inf


def _cropped(pixels: Array, region: Region | None) -> tuple[Array, Array]:
    if region is None:
        return pixels, np.zeros(2)
    for name, value in zip((term("left"), term("top"), say("width"), say("height")), region, strict=True):
        require_range(say("The region's {name}", name=name), value, 0, 1e6)
    left, top, width, height = map(int, region)
    crop = pixels[top : top + height, left : left + width]
    if min(crop.shape[:2]) < 48:
        size = f"{pixels.shape[1]} × {pixels.shape[0]}"
        raise calibration_errors.REGION_TOO_SMALL(size=size)
    return np.ascontiguousarray(crop), np.array([left, top], float)
