"""Drawings: the measured outline, for those who must remake a gear, and the next cavity of a mould."""

import io
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.files import PathLike, write_bytes
from gearvision.drawings.dxf_file import UNITS_MM
from gearvision.evaluation.section import Section
from gearvision.inspection.whole import Setup
from gearvision.laser.measure import ScanSet
from gearvision.messages import cautions
from gearvision.messages.errors import record_errors
from gearvision.records.again import section_again
from gearvision.records.record import Record
from gearvision.simulation.gear import SimulatedGear

if TYPE_CHECKING:
    from gearvision.correction.cavity import NextCavity

_WITHIN_MM, _WITHIN_PX = 1e-4, 0.03  # how far the written lines may lie from the points
_NOMINAL_POINTS_IN_A_MODULE = 100
_APART = 1.2  # of a gear's size


def write_dxf(records: Iterable[Record], path: PathLike) -> None:
    """In mm, with the first gear's datum at the origin and any others to its right.

    Layer MEASURED has the contours. Layer NOMINAL, which is dashed, has the perfect gear in the same place.
    """
    import ezdxf  # slow to load

    document, x_mm = ezdxf.new(setup=["linetypes"], units=ezdxf.units.MM), None
    document.layers.add("MEASURED")
    document.layers.add("NOMINAL", color=1, linetype="DASHED")
    for record in records:
        section = _section(record)
        outline = section.outline
        contours = [
            each.points_mm - section.datum.centre_mm
            for each in (outline.toothed, outline.datum_feature, *outline.holes)
            if each
        ]
        reach_mm = _APART * max(float(np.abs(each).max()) for each in contours)
        x_mm = 0.0 if x_mm is None else x_mm + reach_mm
        layers = [*(("MEASURED", each) for each in contours), *(("NOMINAL", each) for each in _nominal(section))]
        for layer, points_mm in layers:
            within_mm = max(_WITHIN_MM, _WITHIN_PX * outline.pixel_mm * (layer == "MEASURED"))
            kept_mm = _thinned(points_mm, within_mm) + np.array([x_mm, 0])
            add_polyline(document.modelspace(), kept_mm.round(5), close=True, dxfattribs={"layer": layer})
        words = f"{record.label}: {record.result.gear}"
        if record.measurement.simulated:
            words += " (SIMULATED)"
        text = document.modelspace().add_text("".join(filter(str.isprintable, words)), height=reach_mm / 30)
        text.set_placement((x_mm - reach_mm, -reach_mm))
        x_mm += reach_mm
    _save(document, path)


def add_polyline(space: Any, points: Array, **settings: Any) -> None:
    """Add straight lines through points (n, 2). ezdxf's own way copies all the earlier points for each new one."""
    no_widths_or_bulges = np.zeros((len(points), 3))
    space.add_lwpolyline([], **settings).lwpoints.set(np.column_stack([points, no_widths_or_bulges]))


def write_cavity_dxf(cavity: "NextCavity", path: PathLike) -> None:
    """Write the next cavity as closed polylines, on the layers TEETH and CORE, in the old drawing's frame and unit."""
    import ezdxf  # slow to load

    units = next((code for code, unit_mm in UNITS_MM.items() if unit_mm == cavity.unit_mm), ezdxf.units.MM)
    document = ezdxf.new("R2000", units=units)
    for layer, loops_mm in (("TEETH", [_thinned(cavity.new_mm, _WITHIN_MM)]), ("CORE", cavity.core_mm)):
        document.layers.add(layer)
        for points in (each / cavity.unit_mm for each in loops_mm):
            add_polyline(document.modelspace(), points.round(7), close=True, dxfattribs={"layer": layer})
    _save(document, path)


def _thinned(points_mm: Array, within_mm: float) -> Array:
    """Leave out the points that a closed polyline does not need to stay within this distance."""
    middle_mm = points_mm.mean(0)  # single precision would be too coarse far from the origin
    return cv2.approxPolyDP((points_mm - middle_mm).astype(np.float32), within_mm, True)[:, 0] + middle_mm


def _save(document: Any, path: PathLike) -> None:
    document.write(stream := io.StringIO())
    write_bytes(path, document.encode(stream.getvalue()))


def _section(record: Record) -> Section:
    if isinstance(record.result.raw, ScanSet) or cautions.NO_SCALE.is_among(record.result.warnings):
        raise record_errors.NO_OUTLINE_TO_DRAW()
    return section_again(record, Setup(record.conditions.part, record.conditions.scale))


def _nominal(section: Section) -> list[Array]:
    """None for teeth that are not involute."""
    if section.plan.part.drawing or cautions.NOT_INVOLUTE.is_among(section.warnings):
        return []
    gear = SimulatedGear(nominal=section.plan.gear, rotation_deg=float(np.degrees(section.flanks.rotation)))
    return [gear.outline(gear.nominal.module_mm / _NOMINAL_POINTS_IN_A_MODULE)]
