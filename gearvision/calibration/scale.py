"""From edges in pixels to an outline in millimetres."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.errors import GearVisionError, require_range
from gearvision.base.notices import Notice
from gearvision.calibration.edge_offset import correction_for
from gearvision.calibration.plane_map import PlaneMap
from gearvision.calibration.record import Calibration
from gearvision.evaluation.outline.contours import Contour, EdgeCorrection, Lens, Outline
from gearvision.vision.edges import PartEdges
from gearvision.vision.facet import Edge
from gearvision.vision.light import SATURATED_SHARE
from gearvision.vision.quality import ImageQuality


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

    @property
    def id(self) -> str:
        """What a daily check is a check of. Storing an edge offset does not change it."""
        return self.calibration.id if self.calibration else f"{self.pixel_size_um:g} µm/px" if self else ""

    def __str__(self) -> str:
        if self.calibration:
            return str(self.calibration)
        return f"Pixel size {self.pixel_size_um:g} µm, without a calibration" if self else "No scale"


@dataclass(frozen=True)
class Seen:
    """One part's outline, the edges that it was made from, and every warning about the image and the calibration."""

    outline: Outline
    edges: PartEdges
    warnings: tuple[Notice, ...]


def in_millimetres(
    edges: PartEdges, scale: Scale, height_mm: float | None, thickness_mm: float | None, when: datetime | None = None
) -> Seen:
    """The edges through the calibration, less any known edge offset.

    `height_mm` is that of the part's edge above the calibration board, and `thickness_mm` its face width. `when` is
    the time of the capture, if that is not now.
    """
    calibration, outer, quality = scale.calibration, edges.outer, edges.quality
    if calibration:
        plane = calibration.at_height(height_mm)
    else:
        plane = PlaneMap.uniform((scale.pixel_size_um or 1000) / 1e3, edges.frame_size)
    pixel_mm = plane.pixel_mm(outer.points_px[::50].mean(0))
    correction = _edge_correction(scale, quality, thickness_mm, pixel_mm)
    # Normals point to the bright side, and the offset is taken off towards the material.
    shift_px = (correction.offset_mm / pixel_mm if correction else 0.0) * (-1 if edges.dark else 1)

    def corrected_mm(edge: Edge) -> Array:
        return plane.to_mm(edge.points_px + edge.normals * shift_px if shift_px else edge.points_px)

    outline = Outline(
        toothed=Contour(corrected_mm(outer), material_inside=True),
        datum_feature=Contour(corrected_mm(edges.bore), material_inside=False) if edges.bore else None,
        # Nothing is measured on other holes, so whole pixels do.
        holes=tuple(Contour(plane.to_mm(hole), material_inside=False) for hole in edges.holes),
        pixel_mm=pixel_mm,
        smoothing_mm=outer.smoothing_px * pixel_mm,
        template_mm=outer.template_px * pixel_mm,
        noise_mm=outer.noise_px * pixel_mm,
        edge_offset=correction,
        scale_sigma=calibration.board.scale_sigma if calibration else None,
        to_view=plane.to_px,
        map_errors=plane.errors_mm if calibration else None,
        lens=_lens(calibration, plane, pixel_mm) if scale else None,
        saturated_blur_mm=outer.blur_px * pixel_mm * quality.saturated * (quality.saturated > SATURATED_SHARE),
    )
    return Seen(
        outline, edges, (*edges.warnings, *(calibration.warnings(edges, height_mm, when) if calibration else ()))
    )


def _edge_correction(
    scale: Scale, quality: ImageQuality, thickness_mm: float | None, pixel_mm: float
) -> EdgeCorrection | None:
    if not scale or not quality.light:
        return None
    references = scale.calibration.edge_offsets if scale.calibration else ()
    return correction_for(references, thickness_mm, quality.light, quality.blur_px, pixel_mm * 1e3)


def _lens(calibration: Calibration | None, plane: PlaneMap, pixel_mm: float) -> Lens:
    """With only a pixel size, the lens is taken to be telecentric, as a plain pixel size supposes."""
    size_px = np.array(plane.image_size)
    middle = Lens(plane.to_mm((size_px[None] - 1) / 2)[0], float(size_px.min()) / 2 * pixel_mm)
    if not calibration or calibration.lens == "telecentric":
        return middle
    if calibration.camera_mm is None:
        return replace(middle, is_telecentric=False)
    return Lens(np.array(calibration.camera_mm[:2]), middle.half_field_mm, False, calibration.camera_mm[2])
