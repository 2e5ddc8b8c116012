"""Bores of the shapes that gears are mounted by, as polygons about their centre."""

from typing import Literal

import numpy as np

from gearvision.base.arrays import TAU, Array, direction

BoreShape = Literal["round", "oval", "D", "double D", "square", "hexagon", "spline"]
# The proportions of common parts, as shares of the radius.
_OVALITY = 0.015
_FLAT_DISTANCE = 0.72
_KEYWAY_DEPTH, _KEYWAY_HALF_ANGLE = 0.3, 0.3
_SPLINE_DEPTH, _SPLINE_GROOVES = 0.18, 10


def bore_polygon(shape: BoreShape, diameter_mm: float, turn_deg: float, spacing_mm: float) -> Array:
    """Points (n, 2) clockwise round a bore whose largest diameter is given, turned clockwise by `turn_deg`."""
    angle = np.linspace(0, TAU, 120 * (int(np.pi * diameter_mm / spacing_mm) // 120 + 1), endpoint=False)
    return (diameter_mm / 2 * _radius_share(shape, angle))[:, None] * direction(angle + np.radians(turn_deg))


def keyed_bore_polygon(diameter_mm: float, keyway_deg: float, spacing_mm: float) -> Array:
    """Points (n, 2) clockwise round a round bore with one parallel-sided keyway, clockwise of 12 o'clock."""
    radius, turn = diameter_mm / 2, np.radians(keyway_deg)
    count = int(TAU * radius / spacing_mm) + 60
    arc = radius * direction(turn + np.linspace(_KEYWAY_HALF_ANGLE, TAU - _KEYWAY_HALF_ANGLE, count))
    return np.vstack([arc, arc[[-1, 0]] + _KEYWAY_DEPTH * radius * direction(turn)])


def _radius_share(shape: BoreShape, angle: Array) -> Array:
    if shape in ("square", "hexagon"):
        sector = TAU / (4 if shape == "square" else 6)
        return np.cos(sector / 2) / np.cos(angle % sector - sector / 2)
    if shape in ("D", "double D"):
        towards_flat = np.cos(angle) if shape == "D" else np.abs(np.cos(angle))
        return _FLAT_DISTANCE / np.maximum(towards_flat, _FLAT_DISTANCE)
    if shape == "spline":
        return np.where(np.sin(_SPLINE_GROOVES * angle + 1e-9) > 0, 1.0, 1 - _SPLINE_DEPTH)
    return 1 - _OVALITY * (shape == "oval") * (1 - np.cos(2 * angle))
