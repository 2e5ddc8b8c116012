"""The gears on a drawing, each with its own contours and without its construction circles."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.files import PathLike
from gearvision.drawings.dxf_file import read_drawing
from gearvision.drawings.loops import Loop, closed_loops
from gearvision.drawings.point_list import encloses
from gearvision.evaluation.outline.contours import Chains
from gearvision.evaluation.recognition.teeth import Teeth, find_teeth
from gearvision.messages import cautions
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import drawing_errors
from gearvision.messages.notice import Notice

_MOST_LOOPS, _MOST_GEARS = 400, 50  # only the largest loops are looked at
_LEAST_VERTICES = 15  # five teeth need as many
_ROUGH_POINTS, _POINTS_IN_A_TOOTH, _HOLE_POINTS = 20_000, 1000, 2000
_LARGEST_GEAR_MM = 3000
_CONCENTRIC, _ROUND = 0.05, 0.002  # as shares of the radius
_CLEAR_OF_TEETH = 0.4  # of their depth: nearer circles are the tip, root or reference circle
_BASE_CIRCLES = (0.85, 0.975)  # of the radius at half depth, for pressure angles of 14.5° to 30°
_SAG_TOLD_UM, _SAG_SPOILS_UM = 0.2, 1.5  # the second is a quarter of the profile tolerance of class 5


@dataclass(frozen=True)
class _Shape:
    loop: Loop
    teeth: Teeth | None

    @property
    def size(self) -> float:
        return float(np.ptp(self.loop.points, axis=0).max())

    def holds(self, other: "_Shape") -> bool:
        return self.size > other.size and encloses(self.loop.points, other.loop.points[0])


def gears_in_drawing(path: PathLike, kind: str = "auto") -> list[Chains]:
    """From left to right. Raises `no_gear` if no closed outline has teeth."""
    drawing = read_drawing(path)
    loops = sorted(closed_loops(drawing.pieces), key=lambda loop: -float(np.ptp(loop.points, axis=0).max()))
    shapes = [_Shape(loop, _teeth_of(loop)) for loop in loops[:_MOST_LOOPS]]
    gears: list[list[_Shape]] = []
    for shape in shapes:
        if shape.teeth and not any(shape is each for gear in gears for each in gear):
            gears.append(_contours_of(shape, shape.teeth, shapes, kind))
    if not gears:
        raise drawing_errors.NO_TOOTHED_OUTLINE(path=path)
    if len(gears) > _MOST_GEARS:
        raise drawing_errors.TOO_MANY_GEARS(path=path, limit=_MOST_GEARS)
    unit_mm, notices = _unit_mm(drawing.unit_mm, gears[0][0].size)
    gears.sort(key=lambda gear: gear[0].loop.points[:, 0].mean())
    return [
        Chains(
            tuple(
                unit_mm
                * evenly(each.loop.points, _POINTS_IN_A_TOOTH * each.teeth.count if each.teeth else _HOLE_POINTS)
                for each in gear
            ),
            (*notices, *_sag_warnings(1e3 * unit_mm * gear[0].loop.sag)),
            unit_mm * gear[0].loop.sag,
        )
        for gear in gears
    ]


def evenly(polygon: Array, count: int) -> Array:
    """So many points at even steps along a closed polygon (n, 2)."""
    closed = np.vstack([polygon, polygon[:1]])
    along = np.append(0, np.cumsum(np.hypot(*np.diff(closed, axis=0).T)))
    places = np.linspace(0, along[-1], count, endpoint=False)
    return np.column_stack([np.interp(places, along, closed[:, axis]) for axis in (0, 1)])


def _teeth_of(loop: Loop) -> Teeth | None:
    if len(loop.points) < _LEAST_VERTICES or _is_round(loop.points):
        return None
    try:
        return find_teeth(evenly(loop.points, max(_ROUGH_POINTS, len(loop.points))), 0.0)
    except GearVisionError:
        return None


def _is_round(points: Array) -> bool:
    radii = np.hypot(*(points - (points.min(0) + points.max(0)) / 2).T)
    return bool(np.ptp(radii) <= _ROUND * radii.mean() * (1 + 100 / len(points)))


def _contours_of(toothed: _Shape, teeth: Teeth, shapes: list[_Shape], kind: str) -> list[_Shape]:
    """The toothed loop first. It is a ring gear's if a rim is round it and it has no bore, or a sun gear in its
    place.
    """
    clear = _CLEAR_OF_TEETH * teeth.depth
    inner, outer = float(teeth.root_radius.mean()) - clear, float(teeth.tip_radius.mean()) + clear
    inside, around = [], []
    for shape in shapes:
        radii = np.hypot(*(shape.loop.points - teeth.centre).T)
        is_circle = np.ptp(radii) < _ROUND * radii.mean()
        is_base_circle = is_circle and _BASE_CIRCLES[0] < 2 * radii.mean() / (inner + outer) < _BASE_CIRCLES[1]
        if shape is toothed or (is_circle and inner < radii.mean() < outer):
            continue
        if toothed.holds(shape) and not is_base_circle:
            inside.append(shape)
        elif shape.holds(toothed) and not shape.teeth and np.ptp(radii) < 2 * _CONCENTRIC * radii.mean():
            around.append(shape)
    has_bore = any(encloses(each.loop.points, teeth.centre) and not each.teeth for each in inside)
    has_planets = any(each.teeth for each in inside)
    if kind == "internal" or (kind == "auto" and around and (has_planets or not has_bore)):
        return [toothed, *around[-1:]]
    # Of several loops round the middle, a chamfer's or a hub's is not the bore: the innermost is.
    return [toothed, *inside]


def _unit_mm(declared_mm: float | None, size: float) -> tuple[float, list[Notice]]:
    """Some programs write metres into every file, whatever its numbers mean."""
    if declared_mm and (declared_mm == 1 or declared_mm * size < _LARGEST_GEAR_MM):
        return declared_mm, []
    return 1.0, [cautions.UNIT_ASSUMED()]


def _sag_warnings(sag_um: float) -> list[Notice]:
    if sag_um <= _SAG_TOLD_UM:
        return []
    return [cautions.COARSE_DRAWING(is_grave=sag_um > _SAG_SPOILS_UM, sag_um=sag_um)]
