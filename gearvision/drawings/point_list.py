"""Point lists from coordinate and optical measuring machines."""

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.files import PathLike
from gearvision.base.tables import LENGTHS_MM, Table, read_table
from gearvision.drawings.tracing import trace_contours
from gearvision.evaluation.outline.contours import Chains, Contour, Outline
from gearvision.messages.errors import drawing_errors

_LEAST_POINTS = 60
_LARGEST_MM, _SMALLEST_MM = 1e6, 1e-3
_FLAT_WITHIN = (
    0.1  # of a section's width: a probe's points stray from their plane, and a whole flank's do not lie in one
)
_SQUARE_WITHIN = 1e-3  # radians: a plane tilted less shortens the gear by under 1 ppm
_OUTER_FROM = 0.8  # of the whole list's radius: what reaches farther out is the outer contour, or a piece of it
_PIXELS = {"px": 0, "pixel": 0, "pixels": 0}


def read_chains(path: PathLike, unit_mm: float | None = None) -> Chains:
    """A section's points in any order of rows, with those of the bore and of other holes among them.

    A unit that is given holds for columns that name none.
    """
    table = read_table(path)
    points_mm = _coordinates_mm(table, unit_mm or 1.0)
    if np.abs(points_mm).max() > _LARGEST_MM:
        raise drawing_errors.HUGE_COORDINATE(path=path, largest_mm=_LARGEST_MM)
    points_mm = _in_its_plane(points_mm, table) if points_mm.shape[1] == 3 else points_mm
    if len(points_mm) < _LEAST_POINTS or np.ptp(points_mm, axis=0).min() < _SMALLEST_MM:
        raise drawing_errors.TOO_FEW_POINTS(path=path, count=len(points_mm))
    return Chains(tuple(trace_contours(points_mm)), table.notices)


def outline_of(chains: Chains) -> Outline:
    """Of one part's chains (n, 2), the outermost is the teeth, and the innermost round its middle the bore."""
    chains_mm = chains.chains_mm
    points_mm = np.vstack(chains_mm)
    middle_mm = np.quantile(points_mm, [0.005, 0.995], axis=0).mean(0)
    reaches_mm = [float(np.hypot(*(chain - middle_mm).T).max()) for chain in chains_mm]
    by_reach = sorted(range(len(chains_mm)), key=lambda at: -reaches_mm[at])
    round_the_middle = [at for at in by_reach if encloses(chains_mm[at], middle_mm)]
    far_out = [at for at in by_reach if reaches_mm[at] > _OUTER_FROM * max(reaches_mm)]
    outer = [at for at in round_the_middle[:1] if at in far_out]
    # Where only the flanks were probed, some teeth may have closed on themselves.
    outer += [
        at
        for at in far_out
        if at not in round_the_middle and not any(encloses(chains_mm[each], chains_mm[at].mean(0)) for each in outer)
    ]
    bore = [at for at in round_the_middle[-1:] if at not in outer]
    return Outline(
        toothed=Contour(np.vstack([chains_mm[at] for at in outer]), material_inside=True),
        datum_feature=Contour(chains_mm[bore[0]], material_inside=False) if bore else None,
        holes=tuple(Contour(chains_mm[at], material_inside=False) for at in by_reach if at not in outer + bore),
        notices=chains.notices,
        sag_mm=chains.sag_mm,
    )


def encloses(chain_mm: Array, point_mm: Array) -> bool:
    return cv2.pointPolygonTest((chain_mm - point_mm).astype(np.float32), (0.0, 0.0), False) > 0


def _coordinates_mm(table: Table, unnamed_mm: float) -> Array:
    """Two or three columns, in the order x, y, z. A column that names no unit has that of the others."""
    columns = _headed_columns(table) or _unheaded_columns(table)
    if any(table.unit(column, _PIXELS) == 0 for column in columns):
        raise drawing_errors.IN_PIXELS(source=table.source)
    common_mm = next(filter(None, (table.unit(column, LENGTHS_MM, 0) for column in columns)), unnamed_mm)
    return np.column_stack([table.numbers(column) * table.unit(column, LENGTHS_MM, common_mm) for column in columns])


def _headed_columns(table: Table) -> list[int]:
    columns = [column for axis in "xyz" if (column := table.find([axis], unless=("n", "normal", "dir"))) is not None]
    if columns and len(set(columns)) < max(len(columns), 2):
        raise drawing_errors.NO_COORDINATES(source=table.source)
    return columns


def _unheaded_columns(table: Table) -> list[int]:
    """Without a first column that names or counts the points, and without last ones that are unit normals."""
    columns, first = list(range(table.width)), table.numbers(0, gaps=True)
    steps = np.diff(first)
    is_counted = (first == np.rint(first)).all() and ((steps == 1).mean() > 0.9 or len(np.unique(first)) == len(first))
    if table.width > 2 and (np.isnan(first).all() or is_counted):
        del columns[0]
    if len(columns) in (4, 6):
        normals = np.column_stack([table.numbers(column) for column in columns[len(columns) // 2 :]])
        if np.abs(np.linalg.norm(normals, axis=1) - 1).max() < 0.02:  # they are often rounded to two or three digits
            del columns[len(columns) // 2 :]
    if len(columns) not in (2, 3):
        raise drawing_errors.NO_COORDINATES(source=table.source)
    return columns


def _in_its_plane(points_mm: Array, table: Table) -> Array:
    """Points (n, 3) as (n, 2), seen along the axis that is nearest to their plane's normal.

    The other two axes keep their order, so that x and z at one y are read as x and y would be.
    """
    spreads, axes = np.linalg.eigh(np.cov(points_mm.T)) if len(points_mm) > 1 else (np.zeros(3), np.eye(3))
    if spreads[0] > _FLAT_WITHIN**2 * spreads[1] + _SMALLEST_MM**2:
        raise drawing_errors.NOT_IN_ONE_PLANE(source=table.source)
    depth = int(np.abs(axes[:, 0]).argmax())
    normal, kept = axes[:, 0], np.delete(np.eye(3), depth, 0)
    if np.abs(kept @ normal).max() > _SQUARE_WITHIN:
        left, _, right = np.linalg.svd(kept - np.outer(kept @ normal, normal), full_matrices=False)
        kept = left @ right  # the nearest pair of axes that lie in the plane
    return points_mm @ kept.T
