"""The curves of a DXF drawing, as points in its own unit. Text, dimensions and dashed lines are no part of them."""

import codecs
import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.files import PathLike, read_bytes
from gearvision.base.limits import MAX_BLOCK_DEPTH, MAX_DRAWING_BYTES, MAX_DRAWING_POINTS, MAX_ENTITIES, MAX_IMAGE_BYTES
from gearvision.messages.errors import drawing_errors
from gearvision.messages.text import Text, say

_START = re.compile(rb"(\xef\xbb\xbf)?\s*(999\s*\n[^\n]*\n\s*)*0\s*\n\s*SECTION|AutoCAD Binary DXF")
_ARC_STEP_RAD = 0.005  # a chord then lies within 3 ppm of the radius from its arc
_HALF_TURN_RAD, _MOST_IN_AN_ARC = 3.2, 160
_POINTS_IN_A_SPAN, _MOST_DEGREE, _MOST_FIT_POINTS = 16, 11, 5000  # of a spline
_LARGEST = 1e9
_SOLID = ("continuous", "byblock", "bylayer", "solid", "")
_POLYLINES = ("LWPOLYLINE", "POLYLINE")


@dataclass(frozen=True)
class Drawing:
    """Each of the `pieces` (n, 2) is a curve, or two points for a straight line. `unit_mm` is None if it names no
    unit.
    """

    pieces: list[Array]
    unit_mm: float | None


def is_drawing(path: PathLike) -> bool:
    return bool(_START.match(read_bytes(path, MAX_IMAGE_BYTES, 2000))) or str(path).lower().endswith(".dxf")


def read_drawing(path: PathLike) -> Drawing:
    """Raises `unreadable` or `too_large`, and does so before any block is expanded."""
    import logging

    from ezdxf import DXFError, recover, units  # slow to load
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    content, pieces, count = read_bytes(path, MAX_DRAWING_BYTES), [], 0
    try:
        is_binary = content.startswith(b"AutoCAD Binary")
        content = content if is_binary else _plain_lines(content)
        if b"EOF" not in content[-200:]:
            raise ValueError(say("its end is missing"))
        document = Document.load(binary_tags_loader(content)) if is_binary else recover.read(io.BytesIO(content))[0]
        _count(document.modelspace(), document, {}, path)
        for piece in _pieces(document.modelspace(), document, "0"):
            pieces.append(piece)
            if (count := count + len(piece)) > MAX_DRAWING_POINTS:
                raise drawing_errors.TOO_MANY_POINTS(path=path, limit=MAX_DRAWING_POINTS)
        unit_mm = units.conversion_factor(document.units, units.MM) if document.units else None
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
    if not all((np.abs(piece) < _LARGEST).all() for piece in pieces):
        raise drawing_errors.UNUSABLE_COORDINATE(path=path)
    return Drawing(pieces, unit_mm)


def _plain_lines(content: bytes) -> bytes:
    """Some programs pad their lines, and a text editor may save UTF-16 or other line ends. ezdxf reads none of that."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16").encode()
    return b"\n".join(line.rstrip() for line in content.splitlines()).rstrip() + b"\n"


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


def _pieces(entities: Any, document: Any, outer_layer: str) -> Iterator[Array]:
    """What lies on layer 0 of a block belongs to the layer of its reference."""
    for entity in entities:
        kind = entity.dxftype()
        if kind not in ("INSERT", "LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", *_POLYLINES):
            continue
        layer = outer_layer if entity.dxf.layer == "0" else entity.dxf.layer
        if not _is_solid_and_shown(entity, layer, document):
            continue
        if kind == "INSERT":
            for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _pieces(each.virtual_entities(), document, layer)
        elif kind in _POLYLINES:
            yield from _pieces(entity.virtual_entities(), document, layer)
        elif len(points := _points(entity)) > 1:
            yield np.array([(point.x, point.y) for point in points])


def _is_solid_and_shown(entity: Any, layer_name: str, document: Any) -> bool:
    layer = document.layers.get(layer_name) if layer_name in document.layers else None
    linetype = entity.dxf.linetype.lower()
    if linetype == "bylayer" and layer is not None and entity.dxftype() != "INSERT":
        linetype = layer.dxf.linetype.lower()
    is_hidden = entity.dxf.invisible or (layer is not None and (layer.is_off() or layer.is_frozen()))
    return linetype in _SOLID and not is_hidden


def _points(entity: Any) -> list[Any]:
    """On the curve itself, and as many as its shape asks for, whatever its size."""
    kind = entity.dxftype()
    if kind == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    if kind == "SPLINE":
        if entity.dxf.degree > _MOST_DEGREE or entity.fit_point_count() > _MOST_FIT_POINTS:
            raise ValueError(say("a spline has too high a degree, or too many fit points"))
        curve = entity.construction_tool()
        return list(curve.approximate(_POINTS_IN_A_SPAN * curve.count))
    if kind == "ELLIPSE":
        span = (entity.dxf.end_param - entity.dxf.start_param) % (2 * np.pi) or 2 * np.pi
        return list(entity.vertices(entity.dxf.start_param + _steps(span)))
    start, end = (entity.dxf.start_angle, entity.dxf.end_angle) if kind == "ARC" else (0, 360)
    return list(entity.vertices(start + np.degrees(_steps(np.radians((end - start) % 360 or 360)))))


def _steps(span_rad: float) -> Array:
    """Arcs that turn far within a tooth are small, so they need no more points than a slight one."""
    count = (
        int(span_rad / _ARC_STEP_RAD)
        if span_rad > _HALF_TURN_RAD
        else min(int(span_rad / _ARC_STEP_RAD), _MOST_IN_AN_ARC)
    )
    return np.linspace(0, span_rad, max(count, 2) + 2)
