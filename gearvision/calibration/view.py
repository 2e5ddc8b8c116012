"""A picture with its scale: the parts in it as outlines in millimetres."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.errors import GearVisionError, require_range
from gearvision.base.notices import Notice
from gearvision.calibration.plane_map import PlaneMap
from gearvision.calibration.record import Calibration
from gearvision.evaluation.outline.contours import Contour, Outline
from gearvision.vision.facet import Edge, choose_template, locate_edge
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
    """One part's outline, with the edge it was made from (in the pixels of the view's region)."""

    outline: Outline
    edge: Edge
    silhouette: Silhouette


class View:
    def __init__(
        self, picture: Picture, scale: Scale, region: Region | None = None, height_mm: float | None = None
    ) -> None:
        self._picture, self._calibration, self._height_mm = picture, scale.calibration, height_mm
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
        pixel = self.map.pixel_mm(edge.points_px[::50].mean(0) + self._origin)
        offset = self._calibration.edge_offset if self._calibration else None
        inward_px = (offset.offset_um / 1e3 / pixel if offset else 0.0) * (-1 if silhouette.dark else 1)

        def in_mm(edge: Edge) -> Array:
            points = edge.points_px + self._origin if self._origin.any() else edge.points_px
            return self.map.to_mm(points + edge.normals * inward_px if inward_px else points)

        outline = Outline(
            Contour(in_mm(edge), material_inside=True),
            None if bore is None else Contour(in_mm(bore), material_inside=False),
            # Nothing is measured on other holes, so whole pixels do.
            tuple(Contour(self.map.to_mm(hole + self._origin), material_inside=False) for hole in silhouette.holes),
            pixel,
            edge.smoothing_px * pixel,
            template * pixel,
            edge.noise_px * pixel,
            offset.sigma_um / 1e3 if offset else None,
            self._calibration.board.scale_sigma if self._calibration else None,
            self.map.to_px,
            self.map.errors_mm if self._calibration else None,
        )
        return Seen(outline, edge, silhouette)

    def inspect(self, seen: Seen) -> tuple[ImageQuality, list[Notice]]:
        """The quality of the image round a part, and every warning about the image and the calibration."""
        quality, notices = inspect_quality(
            self._pixels, self.grey, self._picture.full_scale, seen.silhouette, seen.edge
        )
        if self._calibration:
            notices += self._calibration.warnings(self._picture, seen.edge.points_px + self._origin, self._height_mm)
        return quality, notices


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
