"""From the shadow that an ordinary lens sees of a thick part to the part's own section.

The lens sees each height of the part at its own scale, about the point below it. So a wall that faces away from that
point is cast by its top edge, and a wall that faces it by its foot. Where a wall turns from the one to the other:

- on a convex stretch, the shadow runs straight out from the lens for a while, and all of it is one point of the wall;
- in a hollow, the two shadows cross, and a stretch of wall is hidden behind them.

A wall that shines casts its shadow from higher than its foot. docs/methods.md has a figure of both.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.distances import distance_outside
from gearvision.calibration.plane_map import PlaneMap
from gearvision.evaluation.outline.contours import Perspective
from gearvision.vision.facet import Edge

_EDGE_ON = math.sin(math.radians(0.8))  # three times the scatter of a normal in a good image
_FACING_WINDOW = 3  # points over which a normal is averaged
_LEAP = 0.25  # of the wall's height, from one point to the next
_CROSSING_SIGMAS = 1.0  # of the smoothing: so near to where two shadows cross, the edge is a blend of both
_SEAM_SIGMAS = 2.0  # and so near, the blur still rounds it in another way than on the other teeth
_LEAST_WALL_PX = 1.0  # where the whole wall is seen narrower than this, it can hide nothing


@dataclass(frozen=True)
class Wall:
    """The points (n, 2) of an edge that show the part, their normals out of it, and the heights (n,) that cast them.

    `at_seam` (n,) marks those beside a hidden stretch or a change of height.
    """

    points_mm: Array
    normals: Array
    heights_mm: Array
    at_seam: Array | None = None


def undo_perspective(
    points_px: Array, normals_px: Array, board: PlaneMap, lens: Perspective, pixel_mm: float, edge: Edge
) -> Wall:
    """From an edge's ordered points (n, 2) and its normals out of the material. What is hidden is left out."""
    shadow_mm = board.to_mm(points_px)
    along_mm = board.to_mm(points_px + normals_px[:, ::-1] * (1, -1)) - shadow_mm
    normals = along_mm[:, ::-1] * (1, -1) / (np.hypot(along_mm[:, :1], along_mm[:, 1:]) + 1e-12)
    above_the_foot = np.zeros(len(points_px)) if edge.above_the_foot is None else edge.above_the_foot
    lowest_mm = lens.foot_mm + above_the_foot * (lens.top_mm - lens.foot_mm)
    share, is_seen = _casting_shares(shadow_mm, normals, lens, lowest_mm, pixel_mm, edge.smoothing_px)
    heights_mm = lowest_mm + share * (lens.top_mm - lowest_mm)
    at_seam = _widened(~is_seen | (share != np.roll(share, 1)), _SEAM_SIGMAS * edge.smoothing_px)
    return Wall(lens.lifted(shadow_mm, heights_mm)[is_seen], normals[is_seen], heights_mm[is_seen], at_seam[is_seen])


def view_of(
    walls: Sequence[Wall], holes_mm: Sequence[Array], board: PlaneMap, lens: Perspective
) -> Callable[[Array], Array]:
    """The way back into the image, for drawing: each point goes at the height of the edge that is nearest to it."""
    from scipy.spatial import KDTree  # SciPy is slow to load

    edges = KDTree(np.vstack([*(wall.points_mm for wall in walls), *holes_mm]))
    heights_mm = np.hstack([*(wall.heights_mm for wall in walls), *([lens.top_mm] * len(hole) for hole in holes_mm)])
    return lambda points_mm: board.to_px(
        lens.shadow_of(points_mm, heights_mm[edges.query(np.nan_to_num(points_mm))[1]])
    )


def _casting_shares(
    shadow_mm: Array, normals: Array, lens: Perspective, lowest_mm: Array, pixel_mm: float, smoothing_px: float
) -> tuple[Array, Array]:
    """For each point (n,) of a shadow on the board's plane, say where it is cast, and whether it shows the wall.

    The share is 0 for the `lowest_mm` (n,) that casts a shadow there, and 1 for the wall's top.
    """
    from_lens_mm = shadow_mm - lens.below_lens_mm
    reach_mm = np.hypot(from_lens_mm[:, 0], from_lens_mm[:, 1]) + 1e-9
    facing = cv2.blur(((from_lens_mm * normals).sum(1) / reach_mm)[None], (_FACING_WINDOW, 1))[0]
    faces_away = facing > 0
    top_over_foot = (lens.distance_mm - lowest_mm) / (lens.distance_mm - lens.top_mm)

    # If an edge casts a point, the other end of that wall must lie in the shadow too. That is not so on the straight
    # piece, nor on the far side of a speck, which is no wall. Those points take their height from their neighbours.
    other_end_mm = from_lens_mm * np.where(faces_away, 1 / top_over_foot, top_over_foot)[:, None]
    is_sure = (distance_outside(other_end_mm, from_lens_mm, normals) < 0) & (np.abs(facing) > _EDGE_ON)
    if not is_sure.any():
        is_sure = np.ones(len(shadow_mm), bool)
    along_mm = np.cumsum(np.hypot(*(shadow_mm - np.roll(shadow_mm, 1, 0)).T))
    share_of_height = np.interp(along_mm, along_mm[is_sure], faces_away[is_sure].astype(float), period=along_mm[-1])

    wall_mm = reach_mm * (top_over_foot - 1)
    # Along a straight piece the height rises gradually, away from the lens. Where two shadows cross, it leaps down.
    outwards = np.sign(np.roll(reach_mm, -1) - np.roll(reach_mm, 2))
    leaps = outwards * (np.roll(share_of_height, 1) - share_of_height) > _LEAP
    # A straight piece whose other end is hidden never changes height. It only bounds the wall behind it.
    is_cut_short = (np.abs(facing) <= _EDGE_ON) & ((share_of_height == 0) | (share_of_height == 1))
    is_hidden = _widened(leaps, _CROSSING_SIGMAS * smoothing_px) | is_cut_short
    return share_of_height, ~(is_hidden & (wall_mm > _LEAST_WALL_PX * pixel_mm))


def _widened(marked: Array, by_points: float) -> Array:
    return cv2.dilate(marked.astype(np.uint8)[None], np.ones((1, 2 * round(by_points) + 1), np.uint8))[0] > 0
