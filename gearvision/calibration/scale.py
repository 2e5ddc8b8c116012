"""From edges in pixels to an outline in millimetres."""

from dataclasses import dataclass, replace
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
    perspective = perspective_of(calibration, heights) if calibration else None
    is_ordinary = calibration is not None and calibration.lens == "pinhole"
    doubt = why_not_undone(calibration, heights) if calibration and is_ordinary and not perspective else None

    def wall_of(edge: Edge, own: Heights, correction: EdgeCorrection | None) -> tuple[Wall, Contour]:
        offset_px = correction.offset_mm / pixel_mm if correction else 0.0
        outward = edge.normals if edges.dark else -edge.normals  # an edge's own point to the bright side
        points_px = edge.points_px - outward * offset_px + edge.normals * _saturation_px(edge, edges)
        lens = perspective_of(calibration, own) if calibration else None
        if calibration and lens:
            lens = replace(lens, band_sigma=edge.band_sigma)
            wall = undo_perspective(points_px, outward, calibration.map, lens, pixel_mm, edge)
        else:
            wall = Wall(plane.to_mm(points_px), outward * (1, -1), np.zeros(len(outward)))
        return wall, Contour(
            wall.points_mm, edge is outer, wall.at_seam, own.thickness_mm, own.lift_mm, correction, lens
        )

    of_the_outer, of_the_hole = _edge_corrections(scale, edges, heights, pixel_mm)
    outer_wall, toothed = wall_of(outer, heights, of_the_outer)
    walls, hole = [outer_wall], None
    if edges.bore:
        hole_wall, hole = wall_of(edges.bore, heights.of_the_hole, of_the_hole)
        walls.append(hole_wall)
    holes_mm = [plane.to_mm(each) for each in edges.holes]
    outline = Outline(
        toothed=toothed,
        datum_feature=hole,
        # Nothing is measured on other holes, so whole pixels and one plane do.
        holes=tuple(Contour(hole_mm, material_inside=False) for hole_mm in holes_mm),
        pixel_mm=pixel_mm,
        smoothing_mm=outer.smoothing_px * pixel_mm,
        template_mm=outer.template_px * pixel_mm,
        noise_mm=outer.noise_px * pixel_mm,
        scale_sigma=calibration.board.scale_sigma if calibration else None,
        to_view=view_of(walls, holes_mm, calibration.map, perspective) if calibration and perspective else plane.to_px,
        map_errors=plane.errors_mm if calibration else None,
        lens=_lens(calibration, plane, pixel_mm) if scale and not perspective else None,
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


def _edge_corrections(
    scale: Scale, edges: PartEdges, heights: Heights, pixel_mm: float
) -> tuple[EdgeCorrection | None, EdgeCorrection | None]:
    """Work out the edge offsets of the outer wall and of the hole's."""
    calibration, light = scale.calibration, edges.quality.light
    if not scale or not light:
        return None, None
    references = calibration.edge_offsets if calibration else ()
    is_telecentric = not calibration or calibration.lens == "telecentric"
    outer = SeenEdge(
        heights.thickness_mm, light, edges.shadow_profile, edges.quality.blur_px, pixel_mm * 1e3, is_telecentric
    )
    outer = replace(outer, lift_mm=heights.lift_mm)
    of_the_hole, profile = heights.of_the_hole, edges.of_the_shadow(edges.bore_profile)
    hole = replace(outer, thickness_mm=of_the_hole.thickness_mm, lift_mm=of_the_hole.lift_mm, profile=profile)
    if not (edges.bore and is_telecentric) or hole.is_like(outer):
        correction = correction_for(references, outer)
        return correction, correction
    if (hole.thickness_mm or 0.0) < (outer.thickness_mm or 0.0):  # a hub only ever lengthens the datum's wall
        return correction_for(references, replace(outer, teeth=hole)), correction_for(references, hole)
    return correction_for(references, outer), correction_for(references, replace(hole, teeth=outer))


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
