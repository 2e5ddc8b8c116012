"""Point lists from coordinate and optical measuring machines."""

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.errors import GearVisionError
from gearvision.base.files import PathLike
from gearvision.base.tables import LENGTHS_MM, read_table
from gearvision.evaluation.outline.contours import Contour, Outline

_LEAST_POINTS = 60
_LARGEST_MM = 1e6


def read_outline(path: PathLike) -> Outline:
    """Columns x and y, with y up, in any order of rows. Points of the bore may be among them."""
    table = read_table(path)
    x, y = table.find(["x"]), table.find(["y"])
    if x is None or y is None or x == y:
        if table.width not in (2, 3) or (x, y) != (None, None):
            raise GearVisionError("unreadable", f"{path} needs two columns of coordinates. Head them x_mm and y_mm.")
        if table.width == 3 and np.ptp(table.numbers(2)) > 0.1 * np.ptp(table.numbers(1)):
            raise GearVisionError("unreadable", f"{path} has three columns and no x or y heading. Head them.")
        x, y = 0, 1
    if any(table.unit(column, {"px": 0, "pixel": 0, "pixels": 0}) == 0 for column in (x, y)):
        raise GearVisionError("unreadable", f"{path} is in pixels. A point list needs lengths, such as x_mm and y_mm.")
    x_unit = table.unit(x, LENGTHS_MM, table.unit(y, LENGTHS_MM))
    points = np.column_stack([table.numbers(x) * x_unit, table.numbers(y) * table.unit(y, LENGTHS_MM, x_unit)])
    if np.abs(points).max() > _LARGEST_MM:
        raise GearVisionError("bad_value", f"{path} has a coordinate over {_LARGEST_MM:g} mm. Check its unit.")
    if len(points) < _LEAST_POINTS or np.ptp(points, axis=0).min() < 1e-3:
        raise GearVisionError("no_gear", f"{path} has {len(points)} points, too few or too close to outline a gear.")
    teeth, bore = _teeth_and_bore(points)
    return Outline(Contour(teeth, True), None if bore is None else Contour(bore, False))


def _teeth_and_bore(points: Array) -> tuple[Array, Array | None]:
    """Rings of points are parted by gaps in radius: the outermost is the teeth, and the innermost the bore."""
    centre = np.quantile(points, [0.005, 0.995], axis=0).mean(0)
    radius = np.hypot(*(points - centre).T)
    ordered = np.sort(radius)
    gaps = np.flatnonzero(np.diff(ordered)[: int(0.9 * len(ordered))] > 0.06 * ordered[-1])
    if not gaps.size or len(points) - gaps[-1] < _LEAST_POINTS:
        return points, None
    return points[radius > ordered[gaps[-1]]], points[radius <= ordered[gaps[0]]]
