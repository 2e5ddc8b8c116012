"""How a part stands on the stage: the heights of its walls, and what an ordinary lens makes of them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gearvision.calibration.record import Calibration
from gearvision.evaluation.outline.contours import Perspective
from gearvision.gear.part import Part
from gearvision.messages import cautions
from gearvision.messages.notice import Notice

# Bounds that stand in for what a part does not say.
USUAL_THICKNESS_TOLERANCE_MM = 0.05
USUAL_EDGE_BREAK_MM = 0.1  # what deburring takes off an edge that is drawn sharp
_CHAMFER_WITHIN = 0.25  # of itself: chamfers are rarely toleranced
_BOARD_HEIGHT_WITHIN_MM = 0.02  # a caliper's reading
# Standard uncertainties of the lens's position, as shares of its distance. No fit is trusted beyond the first, since a
# real lens is not quite a pinhole. The second stands in where an older calibration does not say.
_LEAST_POSITION_SIGMA, _USUAL_POSITION_SIGMA = 1e-4, 1e-3
_USUAL_EDGE_SLOPE_DEG = 10.0  # of the rays at the edge of the field: a 16 mm lens on a sensor 5.6 mm high
_THIN_WALL_PX = 2.0  # a wall whose shadow is narrower even at the edge of the field is lost in the blur


@dataclass(frozen=True)
class Heights:
    """What is known of the height of a part's outer wall, and through `of_the_hole` of the wall of its hole.

    The wall is `thickness_mm` high, within the tolerance to each side, and its foot is `lift_mm` above the stage.
    If `top_mm` is given, it is the height of the wall's top above the board, and says where the stage is.
    """

    thickness_mm: float | None = None
    top_mm: float | None = None
    chamfer_mm: float | None = None
    thickness_tolerance_mm: float | None = None
    lift_mm: float = 0.0
    other_hole: "Heights | None" = None

    @classmethod
    def of(cls, part: Part) -> "Heights":
        """A hub lifts the teeth and lengthens the bore. On an internal gear it is the rim that is longer."""
        below_mm, above_mm = part.hub_below_mm or 0.0, part.hub_above_mm or 0.0
        teeth = cls(part.face_width_mm, part.height_mm, part.chamfer_mm, part.face_width_tolerance_mm, below_mm)
        if part.face_width_mm is None or not (below_mm or above_mm):
            return teeth
        hub = replace(
            teeth,
            thickness_mm=below_mm + part.face_width_mm + above_mm,
            top_mm=None if part.height_mm is None else part.height_mm + above_mm,
            lift_mm=0.0,
        )
        return replace(hub, other_hole=teeth) if part.is_internal else replace(teeth, other_hole=hub)

    @property
    def of_the_hole(self) -> "Heights":
        return self.other_hole or self

    def top_above_the_board_mm(self, calibration: Calibration) -> float | None:
        if self.top_mm is not None or self.thickness_mm is None or calibration.board_height_mm is None:
            return self.top_mm
        return self.lift_mm + self.thickness_mm - calibration.board_height_mm


def perspective_of(calibration: Calibration, heights: Heights) -> Perspective | None:
    """None for a telecentric lens, and where the lens's position, the part's height or its thickness is not known."""
    top_mm = heights.top_above_the_board_mm(calibration)
    if calibration.camera_mm is None or top_mm is None or heights.thickness_mm is None:
        return None
    x_mm, y_mm, distance_mm = calibration.camera_mm
    chamfer_mm, tolerance_mm = heights.chamfer_mm or 0.0, heights.thickness_tolerance_mm
    chamfer_bound_mm = USUAL_EDGE_BREAK_MM if heights.chamfer_mm is None else _CHAMFER_WITHIN * chamfer_mm
    thickness_bound_mm = USUAL_THICKNESS_TOLERANCE_MM if tolerance_mm is None else tolerance_mm
    # A wall that stands on a hub is as uncertain in its height as a face width is.
    foot_bound_mm = math.hypot(_BOARD_HEIGHT_WITHIN_MM, thickness_bound_mm if heights.lift_mm else 0.0)
    position_sigma_mm = calibration.camera_sigma_mm or (_USUAL_POSITION_SIGMA * distance_mm,) * 3
    return Perspective(
        below_lens_mm=np.array([x_mm, y_mm]),
        distance_mm=distance_mm,
        foot_mm=top_mm - heights.thickness_mm + chamfer_mm,
        top_mm=top_mm - chamfer_mm,
        position_sigma_mm=np.maximum(position_sigma_mm, _LEAST_POSITION_SIGMA * distance_mm),
        stage_sigma_mm=foot_bound_mm / math.sqrt(3),
        thickness_sigma_mm=thickness_bound_mm / math.sqrt(3),
        chamfer_sigma_mm=chamfer_bound_mm / math.sqrt(3),
        is_assumed=tolerance_mm is None or heights.chamfer_mm is None,
    )


def edge_slope_deg(calibration: Calibration) -> float:
    """How far an ordinary lens's rays lean at the middle of the image's nearer edges."""
    if calibration.camera_mm is None:
        return _USUAL_EDGE_SLOPE_DEG
    half_field_mm = min(calibration.map.image_size) / 2 * calibration.map.pixel_mm()
    return math.degrees(math.atan(half_field_mm / calibration.camera_mm[2]))


def why_not_undone(calibration: Calibration, heights: Heights) -> Notice | None:
    """For an ordinary lens whose perspective cannot be undone: what is missing. A thin part hardly needs it."""
    if heights.thickness_mm is None:
        return cautions.THICKNESS_UNKNOWN()
    wall_mm = heights.thickness_mm * math.tan(math.radians(edge_slope_deg(calibration)))
    is_thin, top_mm = wall_mm < _THIN_WALL_PX * calibration.map.pixel_mm(), heights.top_above_the_board_mm(calibration)
    if calibration.camera_mm is None and (not is_thin or abs(top_mm or 0) > heights.thickness_mm):
        return cautions.LENS_POSITION_UNKNOWN()
    if top_mm is None:
        return cautions.HEIGHT_NOT_GIVEN(is_grave=not is_thin)
    return None
