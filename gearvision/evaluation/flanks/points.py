"""Flank points against the nominal gear's own."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gearvision.base.arrays import Array, direction, solve, wrap
from gearvision.evaluation.recognition.involute_fit import SIGN
from gearvision.gear.nominal import Nominal


@dataclass(frozen=True)
class FlankPoints:
    """Points (n, 2), each with its side (0 left, 1 right) and tooth (0 is tooth 1).

    `rotation` is the angle of tooth 1's middle, clockwise from 12 o'clock, where the nominal gear is laid. Sides are
    named with the tooth's tip up, so an internal tooth's left flank is its clockwise one.
    """

    points_mm: Array
    side: Array
    tooth: Array
    rotation: float


def unroll(flanks: FlankPoints, centre_mm: Array, gear: Nominal, low_mm: float, high_mm: float) -> tuple[Array, ...]:
    """For the points between two radii: their flank's row (side × z + tooth), roll length and material, each (n,).

    Material is the distance in mm beyond the nominal involute, normal to it: the base radius times an angle.
    """
    x, y, base = flanks.points_mm[:, 0] - centre_mm[0], flanks.points_mm[:, 1] - centre_mm[1], gear.base_radius_mm
    square = x * x + y * y
    inside = np.flatnonzero((square >= low_mm**2) & (square <= high_mm**2))
    side, tooth, x, y = flanks.side[inside], flanks.tooth[inside], x[inside], y[inside]
    roll, sign = np.sqrt(np.maximum(square[inside] - base**2, 0)), SIGN[side]
    # The angle at which the point's normal touches the base circle, in one arctangent instead of two.
    touch = np.arctan2(x * base - sign * y * roll, y * base + sign * x * roll)
    origin = sign * (touch - flanks.rotation - tooth * gear.pitch_angle) + roll / base
    return side * gear.teeth + tooth, roll, base * wrap(gear.outward * origin - gear.base_half_angle)


def nominal_flanks(gear: Nominal, rotation: float, roll_mm: Array) -> tuple[Array, Array]:
    """Points in mm about the gear's centre, and normals out of the material, each (2, z, n, 2), at roll lengths
    (n,).
    """
    sign = SIGN[:, None, None]
    middles = rotation + np.arange(gear.teeth)[:, None] * gear.pitch_angle
    tangent = direction(middles + sign * (gear.outward * gear.base_half_angle - roll_mm / gear.base_radius_mm))
    normals = tangent[..., ::-1] * (sign[..., None] * (1, -1))
    return gear.base_radius_mm * tangent + roll_mm[:, None] * normals, gear.outward * normals


def best_centre_shift(material_um: Array, normals: Array) -> Array:
    """The move (..., 2), in µm, to the centre that best fits traces (..., 2, z, n), whatever their common profile."""
    seen: Any = np.isfinite(material_um).reshape(-1, *normals.shape[:-1]).all(0)
    count = np.maximum(seen.sum(1, keepdims=True), 1)[..., None]
    columns = (normals - (normals * seen[..., None]).sum(1, keepdims=True) / count)[seen]
    return solve(columns, np.moveaxis(material_um[..., seen], -1, 0)).T
