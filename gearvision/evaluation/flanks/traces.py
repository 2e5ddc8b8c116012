"""Flank points as profile traces, evenly spaced in roll length and filtered."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gearvision.base.arrays import Array, direction, middle, robust_sigma, solve, wrap
from gearvision.base.resample import resample
from gearvision.evaluation.flanks.plan import SAMPLES, EvaluationPlan
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.recognition.involute_fit import SIGN
from gearvision.gear.nominal import Nominal

FILTER_SIGMA_PER_CUTOFF = 0.1874


@dataclass(frozen=True)
class FlankPoints:
    """Points (n, 2), each with its side (0 left, 1 right) and tooth (0 is tooth 1).

    `rotation` is the angle of tooth 1's middle, clockwise from 12 o'clock, where the nominal gear is laid.
    """

    points_mm: Array
    side: Array
    tooth: Array
    rotation: float


@dataclass(frozen=True)
class Traces:
    """`material_um` (2, z, n): how far each flank stands out of the nominal gear, normal to it. NaN: not seen.

    `noise_um` (n,) is the standard deviation that the points' scatter leaves in a trace, and `noise_width_mm` (n,)
    the σ of the Gaussian that correlates it in roll length.
    """

    material_um: Array
    points_per_flank: int
    point_noise_mm: float
    noise_um: Array
    noise_width_mm: Array


def trace_flanks(flanks: FlankPoints, centre_mm: Array, plan: EvaluationPlan, outline: Outline) -> Traces:
    gear, roll = plan.gear, plan.roll_mm()
    # Points are far apart in roll length near the base circle, so one just below the range helps its first sample.
    low = max(gear.radius_mm(plan.start_mm) - 1.2 * outline.pixel_mm, gear.radius_mm(0.6 * plan.start_mm))
    row, at_roll, material = unroll(flanks, centre_mm, gear, low, gear.radius_mm(plan.end_mm))
    material += outline.smoothing_mm**2 / (2 * np.maximum(at_roll, 3 * outline.smoothing_mm))
    step = roll[1] - roll[0]
    raw, gaps = resample(row, (at_roll - roll[0]) / step, material, 2 * gear.teeth, SAMPLES)

    counts = np.bincount(row, minlength=1)
    per_flank = max(int(middle(counts[counts > 0])), 1) if len(row) else 1
    spacing = (roll[-1] ** 2 - roll[0] ** 2) / (2 * gear.base_radius_mm) / per_flank
    # Points may be even in roll length or along the flank; an image's are always the latter.
    roll_spacing = np.maximum(
        spacing * gear.base_radius_mm / roll, 0 if outline.pixel_mm else (roll[-1] - roll[0]) / per_flank
    )
    sigma = FILTER_SIGMA_PER_CUTOFF * plan.cutoff_mm
    filtered = raw * 1e3 @ gaussian_regression(roll, sigma).T
    filtered[gaps > (2.5 * roll_spacing + sigma / 2) / step + 1] = np.nan

    noise = _point_noise(row, at_roll, material) if outline.noise_mm is None else outline.noise_mm
    own_width = (
        outline.template_mm * gear.base_radius_mm / roll if outline.pixel_mm else roll_spacing / (2 * np.pi**0.5)
    )
    width = np.hypot(own_width, sigma)
    # The filter has half its data at the ends of the range, and extrapolates a line from them.
    from_end = np.minimum(roll - roll[0], roll[-1] - roll) / sigma
    at_ends = np.minimum(np.sqrt(own_width / width * (1 + 5 * np.exp(-2.2 * from_end))), 1)
    return Traces(filtered.reshape(2, gear.teeth, SAMPLES), per_flank, noise, noise * 1e3 * at_ends, width)


def unroll(flanks: FlankPoints, centre_mm: Array, gear: Nominal, low_mm: float, high_mm: float) -> tuple[Array, ...]:
    """For the points between two radii: their flank's row, roll length and material beyond the nominal, in mm."""
    x, y, base = flanks.points_mm[:, 0] - centre_mm[0], flanks.points_mm[:, 1] - centre_mm[1], gear.base_radius_mm
    square = x * x + y * y
    inside = np.flatnonzero((square >= low_mm**2) & (square <= high_mm**2))
    side, tooth, x, y = flanks.side[inside], flanks.tooth[inside], x[inside], y[inside]
    roll, sign = np.sqrt(np.maximum(square[inside] - base**2, 0)), SIGN[side]
    # The angle at which the point's normal touches the base circle, in one arctangent instead of two.
    touch = np.arctan2(x * base - sign * y * roll, y * base + sign * x * roll)
    origin = sign * (touch - flanks.rotation - tooth * gear.pitch_angle) + roll / base
    return side * gear.teeth + tooth, roll, base * wrap(origin - gear.base_half_angle)


def gaussian_regression(roll_mm: Array, sigma_mm: float) -> Array:
    """The matrix of a first-order Gaussian regression filter, which keeps a slope true to the ends of a trace."""
    count = len(roll_mm)
    lag = np.arange(1 - count, count) * ((roll_mm[1] - roll_mm[0]) / sigma_mm)
    weights = np.exp(-0.5 * np.minimum(lag**2, 100))
    rows = np.lib.stride_tricks.sliding_window_view([weights, weights * lag, weights * lag**2], count, axis=1)[:, ::-1]
    total, first, second = rows.sum(-1, keepdims=True)
    determinant = total * second - first**2
    return rows[0] * (second / determinant) - rows[1] * (first / determinant)


def nominal_flanks(gear: Nominal, rotation: float, roll_mm: Array) -> tuple[Array, Array]:
    """Points about the gear's centre, and outward normals, each (2, z, n, 2)."""
    sign = SIGN[:, None, None]
    middles = rotation + np.arange(gear.teeth)[:, None] * gear.pitch_angle
    tangent = direction(middles + sign * (gear.base_half_angle - roll_mm / gear.base_radius_mm))
    normals = tangent[..., ::-1] * (sign[..., None] * (1, -1))
    return gear.base_radius_mm * tangent + roll_mm[:, None] * normals, normals


def best_centre_shift(material_um: Array, normals: Array) -> Array:
    """The move (..., 2), in µm, to the centre that best fits traces (..., 2, z, n), whatever their common profile."""
    seen: Any = np.isfinite(material_um).reshape(-1, *normals.shape[:-1]).all(0)
    count = np.maximum(seen.sum(1, keepdims=True), 1)[..., None]
    columns = (normals - (normals * seen[..., None]).sum(1, keepdims=True) / count)[seen]
    return solve(columns, np.moveaxis(material_um[..., seen], -1, 0)).T


def _point_noise(row: Array, roll: Array, material: Array) -> float:
    """The scatter of independent points, from second differences along the flanks."""
    if len(row) < 8:
        return 0.0
    return robust_sigma(np.diff(material[np.lexsort((roll, row))], 2)) / 6**0.5
