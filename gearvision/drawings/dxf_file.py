"""The curves of a DXF drawing, as points in its own unit. Text, dimensions and dashed lines are no part of them."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearvision.base.arrays import TAU, Array
from gearvision.base.files import PathLike, read_bytes
from gearvision.base.limits import MAX_BLOCK_DEPTH, MAX_DRAWING_BYTES, MAX_DRAWING_POINTS, MAX_ENTITIES, MAX_IMAGE_BYTES
from gearvision.drawings.dxf_document import open_document
from gearvision.messages.errors import drawing_errors
from gearvision.messages.text import Text, say

_START = re.compile(rb"(\xef\xbb\xbf)?\s*(999\s*\n[^\n]*\n\s*)*0\s*\n\s*SECTION|AutoCAD Binary DXF")
_ARC_STEP_RAD = 0.005  # a chord then lies within 3 ppm of the radius from its arc
_HALF_TURN_RAD, _MOST_IN_AN_ARC = 3.2, 160
_POINTS_IN_A_SPAN, _MOST_DEGREE, _MOST_FIT_POINTS = 16, 11, 5000  # of a spline
_LARGEST = 1e9
# By their numbers in $INSUNITS: inches, feet, mm, cm, m, microinches, mils, µm and dm.
UNITS_MM = {1: 25.4, 2: 304.8, 4: 1.0, 5: 10.0, 6: 1e3, 8: 25.4e-6, 9: 0.0254, 13: 1e-3, 14: 100.0}
_BROKEN_BY_NAME = re.compile("dash|dot|center|hidden|phantom|divide|border", re.IGNORECASE)  # AutoCAD's own
_DASH_LENGTH = 49  # the group code; a gap is a negative length
_FRAME_POINT = 16  # a vertex's flag: it steers a spline-fit polyline, and does not lie on it
_WHOLE_TURN_WITHIN_RAD = 1e-3  # 2π is written to as few as four digits
_POLYLINES = ("LWPOLYLINE", "POLYLINE")


@dataclass(frozen=True)
class Sheet:
    """Each of the `pieces` (n, 2) is a curve, or two points for a straight line."""

    pieces: list[Array]
    is_paper: bool


@dataclass(frozen=True)
class Drawing:
    """The model comes first among the `sheets`. `unit_mm` is None if it names no unit."""

    sheets: list[Sheet]
    unit_mm: float | None


def is_drawing(path: PathLike) -> bool:
    return bool(_START.match(read_bytes(path, MAX_IMAGE_BYTES, 2000))) or str(path).lower().endswith(".dxf")


def read_drawing(path: PathLike) -> Drawing:
    """Raises `unreadable` or `too_large`, and does so before any block is expanded."""
    import logging

    from ezdxf import DXFError  # slow to load

    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    content, sheets, count = read_bytes(path, MAX_DRAWING_BYTES), [], 0
    try:
        document = open_document(content)
        model = document.modelspace()
        layouts = [model, *(each for each in document.layouts if not each.is_modelspace)]
        _count([entity for layout in layouts for entity in layout], document, {}, path)
        for layout in layouts:
            sheets.append(Sheet([], is_paper=layout is not model))
            for piece in _pieces(layout, document, "0", "Continuous"):
                sheets[-1].pieces.append(piece)
                if (count := count + len(piece)) > MAX_DRAWING_POINTS:
                    raise drawing_errors.TOO_MANY_POINTS(path=path, limit=MAX_DRAWING_POINTS)
        names_a_unit = b"$INSUNITS" in content.replace(b"\0", b"")  # ezdxf would put metres in its place
        unit_mm = UNITS_MM.get(document.units) if names_a_unit else None
    except (
        DXFError,
        ArithmeticError,
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        StopIteration,
        struct.error,
    ) as error:
        said = str(error)
        cause = said if isinstance(said, Text) else said[:200].rstrip(".")
        raise drawing_errors.DXF_NOT_WHOLE(path=path, cause=cause) from error
    if not all((np.abs(np.concatenate(sheet.pieces)) < _LARGEST).all() for sheet in sheets if sheet.pieces):
        raise drawing_errors.UNUSABLE_COORDINATE(path=path)
    return Drawing(sheets, unit_mm)


def _count(
    entities: Any, document: Any, known: dict[str, tuple[int, int]], path: PathLike, depth: int = 0
) -> tuple[int, int]:
    """The entities that these expand to, and how deep their blocks nest. Each block is counted once."""
    total, deepest = 0, 0
    for entity in entities:
        if entity.dxftype() == "INSERT" and (block := document.blocks.get(entity.dxf.name)) is not None:
            if depth < MAX_BLOCK_DEPTH and block.name not in known:
                known[block.name] = _count(block, document, known, path, depth + 1)
            count, below = known.get(block.name, (0, MAX_BLOCK_DEPTH))
            deepest = max(deepest, below + 1)
            total += (count + 1) * max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1)
        elif entity.dxftype() == "SPLINE":
            total += entity.control_point_count() + entity.fit_point_count()
        else:
            total += len(entity) if entity.dxftype() in _POLYLINES else 1
        if depth + deepest > MAX_BLOCK_DEPTH:
            raise drawing_errors.NESTED_TOO_DEEP(path=path, limit=MAX_BLOCK_DEPTH)
        if total > MAX_ENTITIES:
            raise drawing_errors.TOO_MANY_ENTITIES(path=path, limit=MAX_ENTITIES)
    return total, deepest


def _pieces(entities: Any, document: Any, outer_layer: str, outer_linetype: str) -> Iterator[Array]:
    """What lies on layer 0 of a block belongs to the layer of its reference, and BYBLOCK is that one's line type."""
    for entity in entities:
        kind = entity.dxftype()
        if kind not in ("INSERT", "LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", *_POLYLINES):
            continue
        layer_name = outer_layer if entity.dxf.layer == "0" else entity.dxf.layer
        layer = document.layers.get(layer_name) if layer_name in document.layers else None
        inherited = {"byblock": outer_linetype, "bylayer": "Continuous" if layer is None else layer.dxf.linetype}
        linetype = inherited.get(entity.dxf.linetype.lower(), entity.dxf.linetype)
        if _is_hidden(entity, layer) or (kind != "INSERT" and _has_gaps(linetype, document)):
            continue
        if kind == "INSERT":
            for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _pieces(each.virtual_entities(), document, layer_name, linetype)
        elif kind in _POLYLINES:
            if kind == "POLYLINE":
                entity.vertices[:] = [each for each in entity.vertices if not each.dxf.flags & _FRAME_POINT]
            if (corners := _corners(entity)) is None:
                yield from _pieces(entity.virtual_entities(), document, layer_name, linetype)
            else:
                yield from np.stack([corners[:-1], corners[1:]], axis=1)
        elif len(points := _points(entity)) > 1:
            yield np.array([(point.x, point.y) for point in points])


def _corners(polyline: Any) -> Array | None:
    """Of a polyline that has only straight sides, and else None. Taking it apart into lines is far slower."""
    if polyline.dxftype() == "LWPOLYLINE":
        points = list(polyline.vertices_in_wcs())
    elif polyline.is_2d_polyline or polyline.is_3d_polyline:
        points = list(polyline.points_in_wcs())
    else:
        return None
    if polyline.has_arc or len(points) < 2:
        return None
    if polyline.is_closed:
        points.append(points[0])
    return np.array([(point.x, point.y) for point in points])


def _is_hidden(entity: Any, layer: Any) -> bool:
    return bool(entity.dxf.invisible or (layer is not None and (layer.is_off() or layer.is_frozen())))


def _has_gaps(linetype: str, document: Any) -> bool:
    """By its pattern, since each program and language names the solid line otherwise. By its name if it has none."""
    if linetype not in document.linetypes:
        return bool(_BROKEN_BY_NAME.search(linetype))
    pattern = document.linetypes.get(linetype).pattern_tags.tags
    return any(tag.code == _DASH_LENGTH and tag.value < 0 for tag in pattern)


def _points(entity: Any) -> list[Any]:
    """On the curve itself, and as many as its shape asks for, whatever its size.

    `ezdxf.path` would not do: it turns arcs into cubics, which stray by 14 µm from a bore of 100 mm.
    """
    kind = entity.dxftype()
    if kind == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    if kind == "SPLINE":
        if entity.dxf.degree > _MOST_DEGREE or entity.fit_point_count() > _MOST_FIT_POINTS:
            raise ValueError(say("a spline has too high a degree, or too many fit points"))
        curve = entity.construction_tool()
        return list(curve.approximate(_POINTS_IN_A_SPAN * curve.count))
    if kind == "ELLIPSE":
        return list(entity.vertices(entity.dxf.start_param + _steps(entity.dxf.end_param - entity.dxf.start_param)))
    start, end = (entity.dxf.start_angle, entity.dxf.end_angle) if kind == "ARC" else (0, 360)
    if start == end:
        return []  # an arc of no length, which must not become a bore
    return list(entity.vertices(start + np.degrees(_steps(np.radians(end - start)))))


def _steps(turn_rad: float) -> Array:
    """From an arc's start, counter-clockwise to its end. One that ends where it starts is a whole turn.

    Arcs that turn far within a tooth are small, so they need no more points than a slight one.
    """
    is_whole = turn_rad % TAU == 0 or abs(turn_rad - TAU) < _WHOLE_TURN_WITHIN_RAD
    span_rad = TAU if is_whole else turn_rad % TAU
    count = int(span_rad / _ARC_STEP_RAD)
    return np.linspace(0, span_rad, max(count if span_rad > _HALF_TURN_RAD else min(count, _MOST_IN_AN_ARC), 2) + 2)
