"""From edges in pixels to an outline in millimetres."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.ranges import require_range
from gearvision.calibration.edge_offset import SeenEdge, correction_for
from gearvision.calibration.heights import Heights, edge_slope_deg, perspective_of, why_not_undone
from gearvision.calibration.perspective import Wall, undo_perspective, view_of
from gearvision.calibration.plane_map import PlaneMap
from gearvision.calibration.record import Calibration
from gearvision.evaluation.outline.contours import Contour, EdgeCorrection, Lens, Outline
from gearvision.messages.errors import calibration_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import say
from gearvision.vision.edges import PartEdges
from gearvision.vision.facet import Edge
from gearvision.vision.light import SATURATED_SHARE


@dataclass(frozen=True)
class Scale:
    """A calibration, a plain pixel size, or neither. With neither, a caliper's reading may stand in for one."""

    pixel_size_um: float | None = None
    calibration: Calibration | None = None
    across_tips_mm: float | None = None

    def __post_init__(self) -> None:
        if self.pixel_size_um is not None:
            require_range(say("The pixel size (µm)"), self.pixel_size_um, 0.01, 10000)
            if self.calibration:
                raise calibration_errors.TWO_SCALES()
        if self.across_tips_mm is not None:
            require_range(say("The reading across the tips (mm)"), self.across_tips_mm, 0.1, 20000)
            if self:
                raise calibration_errors.CALIPER_AND_SCALE()

    def __bool__(self) -> bool:
        return self.pixel_size_um is not None or self.calibration is not None

    @property
    def id(self) -> str:
        """What a daily check is a check of. Storing an edge offset does not change it."""
        return self.calibration.id if self.calibration else f"{self.pixel_size_um:g} µm/px" if self else ""

    def __str__(self) -> str:
        if self.calibration:
            return str(self.calibration)
        if self.across_tips_mm:
            return say("From a reading of {reading_mm:g} mm across the tips", reading_mm=self.across_tips_mm)
        return (
            say("Pixel size {pixel_size_um:g} µm, without a calibration", pixel_size_um=self.pixel_size_um)
            if self
            else say("No scale")
        )


@dataclass(frozen=True)
class Seen:
    """One part's outline, the edges that it was made from, and every warning about the image and the calibration.

    `normals` (n, 2) are those of the outer contour's points, out of the material.
    """

    outline: Outline
    normals: Array
    edges: PartEdges
    warnings: tuple[Notice, ...]


def in_millimetres(edges: PartEdges, scale: Scale, heights: Heights, when: datetime | None = None) -> Seen:
    """The edges through the calibration, less any known edge offset, and with an ordinary lens's perspective undone.

    `when` is the time of the capture, if that is not now.
    """
    calibration, outer, quality = scale.calibration, edges.outer, edges.quality
    plane = _plane_of_the_top(scale, heights, edges.frame_size)
    pixel_mm = plane.pixel_mm(outer.points_px[::50].mean(0))
    correction = _edge_correction(scale, edges, heights, pixel_mm)
    offset_px = correction.offset_mm / pixel_mm if correction else 0.0
    perspective = perspective_of(calibration, heights) if calibration else None
    is_ordinary = calibration is not None and calibration.lens == "pinhole"
    doubt = why_not_undone(calibration, heights) if calibration and is_ordinary and not perspective else None

    def wall_of(edge: Edge) -> Wall:
        outward = edge.normals if edges.dark else -edge.normals  # an edge's own point to the bright side
        points_px = edge.points_px - outward * offset_px + edge.normals * _saturation_px(edge, edges)
        if calibration and perspective:
            return undo_perspective(points_px, outward, calibration.map, perspective, pixel_mm, edge.smoothing_px)
        return Wall(plane.to_mm(points_px), outward * (1, -1), np.zeros(len(outward)))

    walls = [wall_of(edge) for edge in (outer, edges.bore) if edge]
    holes_mm = [plane.to_mm(hole) for hole in edges.holes]
    outline = Outline(
        toothed=Contour(walls[0].points_mm, material_inside=True, at_seam=walls[0].at_seam),
        datum_feature=Contour(walls[1].points_mm, material_inside=False, at_seam=walls[1].at_seam)
        if edges.bore
        else None,
        # Nothing is measured on other holes, so whole pixels and one plane do.
        holes=tuple(Contour(hole_mm, material_inside=False) for hole_mm in holes_mm),
        pixel_mm=pixel_mm,
        smoothing_mm=outer.smoothing_px * pixel_mm,
        template_mm=outer.template_px * pixel_mm,
        noise_mm=outer.noise_px * pixel_mm,
        edge_offset=correction,
        scale_sigma=calibration.board.scale_sigma if calibration else None,
        to_view=view_of(walls, holes_mm, calibration.map, perspective) if calibration and perspective else plane.to_px,
        map_errors=plane.errors_mm if calibration else None,
        lens=_lens(calibration, plane, pixel_mm) if scale and not perspective else None,
        perspective=perspective,
        is_scale_in_doubt=doubt is not None and doubt.effect != "note",
        saturated_blur_mm=outer.blur_px * pixel_mm * quality.saturated * (quality.saturated > SATURATED_SHARE),
        uneven_blur=quality.uneven_blur.with_y_up() if quality.uneven_blur.largest_px else None,
    )
    warnings = (*filter(None, [doubt]), *edges.warnings, *(calibration.warnings(edges, when) if calibration else ()))
    return Seen(outline, walls[0].normals, edges, warnings)


def _plane_of_the_top(scale: Scale, heights: Heights, frame_size: tuple[int, int]) -> PlaneMap:
    if not scale.calibration:
        return PlaneMap.uniform((scale.pixel_size_um or 1000) / 1e3, frame_size)
    top_mm = heights.top_above_the_board_mm(scale.calibration)
    return scale.calibration.at_height(top_mm) if top_mm else scale.calibration.map


def _edge_correction(scale: Scale, edges: PartEdges, heights: Heights, pixel_mm: float) -> EdgeCorrection | None:
    calibration, quality = scale.calibration, edges.quality
    if not scale or not quality.light:
        return None
    is_telecentric = not calibration or calibration.lens == "telecentric"
    edge = SeenEdge(
        heights.thickness_mm, quality.light, edges.shadow_profile, quality.blur_px, pixel_mm * 1e3, is_telecentric
    )
    return correction_for(calibration.edge_offsets if calibration else (), edge)


def _saturation_px(edge: Edge, edges: PartEdges) -> Array | float:
    """How much farther than on average saturation moves each point (n, 1) into the dark, since its blur is wider."""
    quality = edges.quality
    if not quality.light or not quality.light.shift_px:
        return 0.0
    middle_px = edges.outer.points_px[::50].mean(0)
    by_direction, by_place = quality.uneven_blur.modes(edge.points_px - middle_px, edge.normals)
    wider_px = by_direction + by_place if edge is edges.outer else by_direction + edge.blur_px - quality.blur_px
    return quality.light.shift_px / quality.blur_px * wider_px[:, None]


def _lens(calibration: Calibration | None, plane: PlaneMap, pixel_mm: float) -> Lens:
    """With only a pixel size, the lens is taken to be telecentric, as a plain pixel size supposes."""
    size_px = np.array(plane.image_size)
    middle_mm, half_field_mm = plane.to_mm((size_px[None] - 1) / 2)[0], float(size_px.min()) / 2 * pixel_mm
    if not calibration or calibration.lens == "telecentric":
        return Lens(middle_mm, half_field_mm)
    axis_mm = middle_mm if calibration.camera_mm is None else np.array(calibration.camera_mm[:2])
    return Lens(axis_mm, half_field_mm, edge_slope_deg(calibration))
