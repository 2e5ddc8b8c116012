"""A picture with its scale: the parts in it as outlines in millimetres."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.errors import GearVisionError, require_range
from gearvision.base.notices import Notice
from gearvision.calibration.edge_offset import correction_for
from gearvision.calibration.plane_map import PlaneMap
from gearvision.calibration.record import Calibration
from gearvision.evaluation.outline.contours import Contour, EdgeCorrection, Lens, Outline
from gearvision.vision.facet import Edge, choose_template, locate_edge
from gearvision.vision.light import SATURATED_SHARE
from gearvision.vision.picture import Picture, grey_plane
from gearvision.vision.quality import ImageQuality, inspect_quality
from gearvision.vision.segmentation import Thumbnail, segment
from gearvision.vision.silhouette import Silhouette, find_silhouettes

Region = tuple[int, int, int, int]
"""Left, top, width and height in pixels."""


@dataclass(frozen=True)
class Scale:
    """A calibration, a plain pixel size, or neither."""

    pixel_size_um: float | None = None
    calibration: Calibration | None = None

    def __post_init__(self) -> None:
        if self.pixel_size_um is not None:
            require_range("The pixel size (µm)", self.pixel_size_um, 0.01, 10000)
            if self.calibration:
                raise GearVisionError("bad_value", "Give a pixel size or a calibration, not both.")

    def __bool__(self) -> bool:
        return self.pixel_size_um is not None or self.calibration is not None

    def __str__(self) -> str:
        if self.calibration:
            return str(self.calibration)
        return f"Pixel size {self.pixel_size_um:g} µm, without a calibration" if self else "No scale"


@dataclass(frozen=True)
class Seen:
    """One part's outline, with the edge it was made from (in the pixels of the view's region), the quality of the
    image round it, and every warning about the image and the calibration.
    """

    outline: Outline
    edge: Edge
    silhouette: Silhouette
    quality: ImageQuality
    warnings: tuple[Notice, ...]


class View:
    """`height_mm` is that of the part's edge above the calibration board, and `thickness_mm` its face width."""

    def __init__(
        self,
        picture: Picture,
        scale: Scale,
        region: Region | None = None,
        height_mm: float | None = None,
        thickness_mm: float | None = None,
    ) -> None:
        self._picture, self._scale, self._height_mm, self._thickness_mm = picture, scale, height_mm, thickness_mm
        if scale.calibration:
            scale.calibration.require_camera(picture)
            self.map = scale.calibration.at_height(height_mm)
        else:
            self.map = PlaneMap.uniform((scale.pixel_size_um or 1000) / 1e3, picture.size)
        self._pixels, self._origin = _cropped(picture.pixels, region)
        self.grey = grey_plane(self._pixels)

    @cached_property
    def _thumbnail(self) -> Thumbnail:
        return segment(self.grey)

    def silhouettes(self, enclosed: bool = False) -> Iterator[Silhouette]:
        return find_silhouettes(self.grey, self._thumbnail, enclosed)

    def refine(self, silhouette: Silhouette) -> Seen:
        """The silhouette's edges to a fraction of a pixel, in millimetres, less any known edge offset."""
        template = choose_template(self.grey, silhouette.outer)
        edge = locate_edge(self.grey, silhouette.outer, template)
        bore = None if silhouette.bore is None else locate_edge(self.grey, silhouette.bore, template)
        quality, warnings = inspect_quality(self._pixels, self.grey, self._picture, silhouette, edge)
        warnings += self._source_warnings()
        calibration = self._scale.calibration
        if calibration:
            warnings += calibration.warnings(self._picture, edge.points_px + self._origin, self._height_mm)
        pixel_mm = self.map.pixel_mm(edge.points_px[::50].mean(0) + self._origin)
        correction = self._edge_correction(quality, pixel_mm)
        # Normals point to the bright side, and the offset is taken off towards the material.
        shift_px = (correction.offset_mm / pixel_mm if correction else 0.0) * (-1 if silhouette.dark else 1)
        outline = Outline(
            toothed=Contour(self._in_mm(edge, shift_px), material_inside=True),
            datum_feature=None if bore is None else Contour(self._in_mm(bore, shift_px), material_inside=False),
            # Nothing is measured on other holes, so whole pixels do.
            holes=tuple(Contour(self.map.to_mm(hole + self._origin), False) for hole in silhouette.holes),
            pixel_mm=pixel_mm,
            smoothing_mm=edge.smoothing_px * pixel_mm,
            template_mm=template * pixel_mm,
            noise_mm=edge.noise_px * pixel_mm,
            edge_offset=correction,
            scale_sigma=calibration.board.scale_sigma if calibration else None,
            to_view=self.map.to_px,
            map_errors=self.map.errors_mm if calibration else None,
            lens=self._lens(pixel_mm) if self._scale else None,
            saturated_blur_mm=edge.blur_px * pixel_mm * quality.saturated * (quality.saturated > SATURATED_SHARE),
        )
        return Seen(outline, edge, silhouette, quality, tuple(warnings))

    def _source_warnings(self) -> list[Notice]:
        picture, notices = self._picture, []
        if picture.scale_offer and not self._scale:
            notices.append(Notice("scale_in_file", picture.scale_offer))
        if picture.pages > 1:
            notices.append(Notice("first_page", f"The file has {picture.pages} pages. Only the first was measured."))
        return notices

    def _in_mm(self, edge: Edge, shift_px: float) -> Array:
        points_px = edge.points_px + self._origin if self._origin.any() else edge.points_px
        return self.map.to_mm(points_px + edge.normals * shift_px if shift_px else points_px)

    def _edge_correction(self, quality: ImageQuality, pixel_mm: float) -> EdgeCorrection | None:
        if not self._scale or not quality.light:
            return None
        references = self._scale.calibration.edge_offsets if self._scale.calibration else ()
        return correction_for(references, self._thickness_mm, quality.light, quality.blur_px, pixel_mm * 1e3)

    def _lens(self, pixel_mm: float) -> Lens:
        """With only a pixel size, the lens is taken to be telecentric, as a plain pixel size supposes."""
        calibration, size_px = self._scale.calibration, np.array(self._picture.size)
        middle = Lens(self.map.to_mm((size_px[None] - 1) / 2)[0], float(size_px.min()) / 2 * pixel_mm)
        if not calibration or calibration.lens == "telecentric":
            return middle
        if calibration.camera_mm is None:
            return replace(middle, is_telecentric=False)
        return Lens(np.array(calibration.camera_mm[:2]), middle.half_field_mm, False, calibration.camera_mm[2])


def _cropped(pixels: Array, region: Region | None) -> tuple[Array, Array]:
    if region is None:
        return pixels, np.zeros(2)
    for name, value in zip(("left", "top", "width", "height"), region, strict=True):
        require_range(f"The region's {name}", value, 0, 1e6)
    left, top, width, height = map(int, region)
    crop = pixels[top : top + height, left : left + width]
    if min(crop.shape[:2]) < 48:
        size = f"{pixels.shape[1]} × {pixels.shape[0]}"
        raise GearVisionError("bad_value", f"The region must cover at least 48 × 48 pixels of the {size} image.")
    return np.ascontiguousarray(crop), np.array([left, top], float)
