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


def bore_polygon(
    shape: BoreShape, diameter_mm: float, turn_deg: float, spacing_mm: float, flat_mm: float = 0.0
) -> Array:
    """Points (n, 2) clockwise round a bore whose largest diameter is given, turned clockwise by `turn_deg`.

    `flat_mm` is the distance of a D's flats from the centre, if it is not the usual one.
    """
    angle = np.linspace(0, TAU, 120 * (int(np.pi * diameter_mm / spacing_mm) // 120 + 1), endpoint=False)
    share = _radius_share(shape, angle, 2 * flat_mm / diameter_mm or _FLAT_DISTANCE)
    return (diameter_mm / 2 * share)[:, None] * direction(angle + np.radians(turn_deg))


def keyed_bore_polygon(
    diameter_mm: float, keyway_deg: float, spacing_mm: float, width_mm: float = 0.0, depth_mm: float = 0.0
) -> Array:
    """Give points (n, 2) clockwise round a round bore with one parallel-sided keyway, clockwise of 12 o'clock."""
    radius, turn = diameter_mm / 2, np.radians(keyway_deg)
    half_angle = np.arcsin(min(width_mm / diameter_mm, 0.9)) or _KEYWAY_HALF_ANGLE
    side_mm = depth_mm + radius * (1 - np.cos(half_angle)) if depth_mm else _KEYWAY_DEPTH * radius
    count = int(TAU * radius / spacing_mm) + 60
    arc = radius * direction(turn + np.linspace(half_angle, TAU - half_angle, count))
    return np.vstack([arc, arc[[-1, 0]] + side_mm * direction(turn)])


def _radius_share(shape: BoreShape, angle: Array, flat_distance: float) -> Array:
    if shape in ("square", "hexagon"):
        sector = TAU / (4 if shape == "square" else 6)
        return np.cos(sector / 2) / np.cos(angle % sector - sector / 2)
    if shape in ("D", "double D"):
        towards_flat = np.cos(angle) if shape == "D" else np.abs(np.cos(angle))
        return flat_distance / np.maximum(towards_flat, flat_distance)
    if shape == "spline":
        return np.where(np.sin(_SPLINE_GROOVES * angle + 1e-9) > 0, 1.0, 1 - _SPLINE_DEPTH)
    return 1 - _OVALITY * (shape == "oval") * (1 - np.cos(2 * angle))
