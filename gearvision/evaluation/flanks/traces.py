"""Flank points as profile traces, evenly spaced in roll length and filtered as ISO 1328-1:2013 asks."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array, median, middle, robust_sigma
from gearvision.base.resample import resample
from gearvision.evaluation.flanks.blur import fillet_gain_mm
from gearvision.evaluation.flanks.bumps import both_ways
from gearvision.evaluation.flanks.plan import SAMPLES
from gearvision.evaluation.flanks.points import nominal_flanks, unroll
from gearvision.evaluation.outline.contours import curvature_loss
from gearvision.evaluation.section import Section

FILTER_SIGMA_PER_CUTOFF = 0.1874  # √(ln 2 / 2) / π: the Gaussian of ISO 16610-21, which passes 50 % at its cut-off
# Points are far apart in roll length near the base circle, so one just below the range helps its first sample.
_BELOW_RANGE_PX, _BELOW_RANGE_SHARE = 1.2, 0.4
_WIDEST_GAP_POINTS = 2.5  # a sample farther than so many usual steps from any point was not seen
# The filter has half its data at an end, and extrapolates a line from them. Fitted to the variance of its own rows.
_END_VARIANCE, _END_DECAY = 5, 2.2
_FLANKS_AT_ONCE = 12  # for more, BLAS starts threads, which take longer than the work and then spin on the other cores


@dataclass(frozen=True)
class Traces:
    """`material_um` (2, z, n): how far each flank stands out of the nominal gear, normal to it. NaN: not seen.

    Bumps that may be dirt are left out of it and of `unfiltered_um`. `with_bumps_um` has them, and is None if there are
    none. `noise_um` (n,) is the standard deviation that the points' scatter leaves in a filtered trace, and
    `noise_width_mm` (n,) the σ of the Gaussian that correlates it in roll length.
    """

    material_um: Array
    with_bumps_um: Array | None
    unfiltered_um: Array
    points_per_flank: int
    point_noise_mm: float
    noise_um: Array
    noise_width_mm: Array


def trace_flanks(section: Section, centre_mm: Array) -> Traces:
    """The traces of a section about this centre, over its profile range."""
    plan, outline, roll_mm = section.plan, section.outline, section.plan.roll_mm()
    step_mm, filter_mm = roll_mm[1] - roll_mm[0], FILTER_SIGMA_PER_CUTOFF * plan.cutoff_mm
    row, at_roll_mm, material_mm = _points_in_range(section, centre_mm)
    raw_mm, gaps = resample(row, (at_roll_mm - roll_mm[0]) / step_mm, material_mm, 2 * plan.gear.teeth, SAMPLES)
    counts = np.bincount(row, minlength=1)
    per_flank = max(int(middle(counts[counts > 0])), 1) if len(row) else 1
    spacing_mm = _roll_spacing_mm(section, per_flank)
    shape = (2, plan.gear.teeth, SAMPLES)
    unseen = (gaps > (_WIDEST_GAP_POINTS * spacing_mm + filter_mm / 2) / step_mm + 1).reshape(shape)

    without_mm, with_mm = _without_and_with_bumps(section, centre_mm, raw_mm.reshape(shape), filter_mm)
    smoothing = gaussian_regression(roll_mm, filter_mm).T

    def filtered_um(traces_mm: Array) -> Array:
        flanks_mm = traces_mm.reshape(-1, SAMPLES)
        blocks = [flanks_mm[at : at + _FLANKS_AT_ONCE] @ smoothing for at in range(0, len(flanks_mm), _FLANKS_AT_ONCE)]
        return np.where(unseen, np.nan, 1e3 * np.concatenate(blocks).reshape(shape))

    noise_mm = _point_noise_mm(row, at_roll_mm, material_mm) if outline.noise_mm is None else outline.noise_mm
    share, width_mm = _filtered_noise(section, spacing_mm, filter_mm)
    return Traces(
        filtered_um(without_mm),
        None if with_mm is None else filtered_um(with_mm),
        np.where(unseen, np.nan, without_mm * 1e3),
        per_flank,
        noise_mm,
        noise_mm * 1e3 * share,
        width_mm,
    )


def gaussian_regression(roll_mm: Array, sigma_mm: float) -> Array:
    """The matrix (n, n) of a first-order Gaussian regression filter (ISO 16610-31) for evenly spaced samples (n,).

    It keeps a slope true to the ends of a trace.
    """
    count = len(roll_mm)
    lag = np.arange(1 - count, count) * ((roll_mm[1] - roll_mm[0]) / sigma_mm)
    weights = np.exp(-0.5 * np.minimum(lag**2, 100))
    moments = np.array([weights, weights * lag, weights * lag**2])
    rows = np.lib.stride_tricks.sliding_window_view(moments, count, axis=1)[:, ::-1]
    total, first, second = rows.sum(-1, keepdims=True)
    determinant = total * second - first**2
    return rows[0] * (second / determinant) - rows[1] * (first / determinant)


def _points_in_range(section: Section, centre_mm: Array) -> tuple[Array, Array, Array]:
    """Each point's row, roll length and material in mm, without what the image's smoothing did to it."""
    plan, gear = section.plan, section.plan.gear
    low_mm = max(
        gear.radius_mm(plan.start_mm) - _BELOW_RANGE_PX * section.outline.pixel_mm,
        gear.radius_mm((1 - _BELOW_RANGE_SHARE) * plan.start_mm),
    )
    row, roll_mm, material_mm = unroll(section.flanks, centre_mm, gear, low_mm, gear.radius_mm(plan.end_mm))
    # An involute's radius of curvature is its roll length. An internal flank is hollow, so smoothing adds to it.
    lost_mm = gear.outward * curvature_loss(roll_mm, section.outline.smoothing_mm)
    return row, roll_mm, material_mm + lost_mm - fillet_gain_mm(section, roll_mm)


def _roll_spacing_mm(section: Section, per_flank: int) -> Array:
    """The usual step (n,) from point to point. An image's are even along the flank; a list's may be in roll length."""
    plan, roll_mm = section.plan, section.plan.roll_mm()
    along_the_flank_mm = (plan.end_mm**2 - plan.start_mm**2) / (2 * per_flank * roll_mm)
    in_roll_length_mm = 0 if section.outline.pixel_mm else (plan.end_mm - plan.start_mm) / per_flank
    return np.maximum(along_the_flank_mm, in_roll_length_mm)


def _without_and_with_bumps(
    section: Section, centre_mm: Array, raw_mm: Array, filter_mm: float
) -> tuple[Array, Array | None]:
    if not section.bumps:
        return raw_mm, None
    gear, roll_mm = section.plan.gear, section.plan.roll_mm()
    nominal_mm, normals = nominal_flanks(gear, section.flanks.rotation, roll_mm)
    points_mm = centre_mm + nominal_mm + normals * median(raw_mm)[..., None, None]
    along_the_flank_mm = filter_mm * roll_mm / gear.base_radius_mm
    without_mm, with_mm = both_ways(raw_mm, points_mm, section.bumps, section.outline.smoothing_mm, along_the_flank_mm)
    return without_mm, None if np.array_equal(without_mm, with_mm) else with_mm


def _filtered_noise(section: Section, spacing_mm: Array, filter_mm: float) -> tuple[Array, Array]:
    """The share (n,) of a point's noise that the filter leaves, and the σ (n,) in roll length that correlates it."""
    outline, roll_mm = section.outline, section.plan.roll_mm()
    if outline.pixel_mm:
        own_width_mm = outline.template_mm * section.plan.gear.base_radius_mm / roll_mm
    else:
        own_width_mm = spacing_mm / (2 * np.sqrt(np.pi))
    width_mm = np.hypot(own_width_mm, filter_mm)
    from_end = np.minimum(roll_mm - roll_mm[0], roll_mm[-1] - roll_mm) / filter_mm
    variance = own_width_mm / width_mm * (1 + _END_VARIANCE * np.exp(-_END_DECAY * from_end))
    return np.minimum(np.sqrt(variance), 1), width_mm


def _point_noise_mm(row: Array, roll_mm: Array, material_mm: Array) -> float:
    """The scatter of independent points, from second differences along the flanks, which have 6 times its variance."""
    if len(row) < 8:
        return 0.0
    return robust_sigma(np.diff(material_mm[np.lexsort((roll_mm, row))], 2)) / 6**0.5
