"""A first look at the flanks, before the gear is known: their centre, base circle, thickness, tip and root."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import (
    Array,
    direction,
    group_means,
    mean,
    median,
    middle,
    polar,
    robust_sigma,
    robust_solve,
    wrap,
)
from gearvision.base.errors import GearVisionError
from gearvision.base.resample import resample
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.recognition.teeth import NO_TEETH, Teeth, nearest_tooth
from gearvision.gear.identify import Sizes

SIGN = np.array([-1.0, 1.0])
"""Which way the left and the right flank face, clockwise positive."""
# The share of the depth, from the root, that is clear of any fillet, undercut or chamfer.
_BAND = (0.52, 0.86)
_SAMPLES = 12


@dataclass(frozen=True)
class WholeSizes(Sizes):
    """A whole outline shows every size."""

    half_angle: float
    root_radius: float
    tip_radius: float


@dataclass(frozen=True)
class InvoluteFit:
    """Every outline point about the centre of the flanks, and what the flanks say together.

    `side` is 0 for left and 1 for right. `offset` is the clockwise angle from the middle of the point's tooth, and
    `flank_offsets` (2, z) the angle by which each flank stands out from the usual. `form` is how far the usual flank
    is from any involute, and `asymmetry` the share by which the two sides' base circles differ.
    """

    centre: Array
    tooth_angles: Array
    radius: Array
    tooth: Array
    side: Array
    offset: Array
    flank_offsets: Array
    tip_radii: Array
    root_radii: Array
    sizes: WholeSizes
    form: float
    asymmetry: float


def fit_involutes(outline: Outline, teeth: Teeth) -> InvoluteFit:
    points, depth = outline.toothed.points_mm, teeth.depth
    lowest = _BAND[0] + 0.02 * min(max(14 - teeth.count, 0), 6)  # few teeth are undercut higher up
    radii = teeth.root_radius.mean() + depth * np.linspace(lowest, _BAND[1], _SAMPLES)
    centre, angles = teeth.centre, teeth.angles
    for _ in range(3):
        radius = np.sqrt((points[:, 0] - centre[0]) ** 2 + (points[:, 1] - centre[1]) ** 2)
        reach = 1.5 * (radii[1] - radii[0])
        radius, angle = polar(points[(radius > radii[0] - reach) & (radius < radii[-1] + reach)], centre)
        tooth, offset = nearest_tooth(angle, angles)
        half_angles = _half_angles(radius, tooth, offset, radii, teeth.count)
        usual, standing = _usual_flank(half_angles, depth / radii[0])
        shift, angles, flank_offsets = _recentre(standing, usual, angles, radii)
        centre = centre + shift
        if np.hypot(*shift) < depth / 100:
            break
    radius, angle = polar(points, centre)
    tooth, offset = nearest_tooth(angle, angles)

    bases, forms = _base_radii(radii, usual)
    tips, roots = _tips_and_roots(radius, tooth, offset, teeth, outline)
    at = _SAMPLES // 2
    sizes = WholeSizes(
        teeth.count,
        float(bases.mean()),
        float(bases.mean()) * (forms.max() + 0.02 * outline.smoothing_mm) / depth,
        float(radii[at]),
        float(usual[:, at].mean() + mean(flank_offsets.ravel())),
        _usual_radius(roots, teeth.root_radius),
        _usual_radius(tips, teeth.tip_radius),
        0.2 * outline.pixel_mm,
    )
    side = (offset > 0).astype(np.intp)
    asymmetry = float(abs(bases[0] - bases[1]) / bases.mean())
    form = float(forms.max())
    return InvoluteFit(centre, angles, radius, tooth, side, offset, flank_offsets, tips, roots, sizes, form, asymmetry)


def _half_angles(radius: Array, tooth: Array, offset: Array, radii: Array, count: int) -> Array:
    """Each flank's angle from its tooth's middle at the radii, (2, z, samples)."""
    place = (radius - radii[0]) / (radii[1] - radii[0])
    values, gaps = resample((offset > 0) * count + tooth, place, np.abs(offset), 2 * count, _SAMPLES)
    values[gaps.max(1) > _SAMPLES / 3] = np.nan
    return values.reshape(2, count, _SAMPLES)


def _usual_flank(half_angles: Array, depth_angle: float) -> tuple[Array, Array]:
    """The usual flank of each side (2, samples), and how far each flank stands out; NaN where its shape is unusual."""
    level = half_angles.mean(-1)
    if (level == level).mean(1).min() < 0.4:
        raise GearVisionError("no_gear", NO_TEETH)
    shape = median(half_angles - level[..., None], 1)
    misfit = np.ptp(half_angles - shape[:, None], axis=-1)
    level = np.where(misfit < max(5 * middle(misfit), 0.015 * depth_angle), level, np.nan)
    if np.isnan(level).all(1).any():
        raise GearVisionError("no_gear", NO_TEETH)
    usual = median(level)
    return shape + usual[:, None], level - usual[:, None]


def _recentre(standing: Array, usual: Array, angles: Array, radii: Array) -> tuple[Array, Array, Array]:
    """The move to the flanks' own centre, then the teeth's middles and the flanks' offsets from there."""
    count, radius = len(angles), radii.mean()
    place = SIGN[:, None] * (standing + usual.mean(1)[:, None])
    ideal = np.arange(count) * (2 * np.pi / count)
    drift = wrap(angles - ideal - angles[0])
    # A move of the centre turns a flank by its component across the flank's radius and, by the slope, along it.
    slope = SIGN * (usual[:, -1] - usual[:, 0]) / (radii[-1] - radii[0])
    at = angles + SIGN[:, None] * usual.mean(1)[:, None]
    turn = direction(at + np.pi / 2) - (slope * radius)[:, None, None] * direction(at)
    columns = np.concatenate([np.ones((2, count, 1)), np.broadcast_to(SIGN[:, None, None], (2, count, 1)), turn], -1)
    errors = (drift + SIGN[:, None] * standing).ravel()
    fit = robust_solve(columns.reshape(-1, 4), errors, max(robust_sigma(errors - middle(errors)) / 2, 1e-9))
    place = place - turn @ fit[2:]

    middles = drift + (place - SIGN[:, None] * usual.mean(1)[:, None]).mean(0)
    whole = middles == middles
    if not whole.any():
        raise GearVisionError("no_gear", NO_TEETH)
    middles = np.interp(ideal, ideal[whole], middles[whole], period=2 * np.pi)
    offsets = SIGN[:, None] * (drift + place - middles) - usual.mean(1)[:, None]
    return fit[2:] * radius, angles[0] + ideal + middles, offsets


def _base_radii(radii: Array, usual: Array) -> tuple[Array, Array]:
    """For each side, the base circle of the best involute and the range of what that leaves."""
    base, step = np.full(2, 0.3 * radii[0] + 0.5 * radii[2]), (radii[2] - 0.6 * radii[0]) / 50
    for _ in range(3):
        bases = base[:, None] + step * np.arange(-25, 26)
        rolls = np.sqrt(np.maximum((radii / bases[..., None]) ** 2 - 1, 0))
        starts = usual[:, None] + rolls - np.arctan(rolls)
        starts -= starts[..., :1]
        best = (_SAMPLES * (starts**2).sum(-1) - starts.sum(-1) ** 2).argmin(1)
        base, step = bases[(0, 1), best], step / 25
    return base, np.ptp(starts[(0, 1), best], axis=-1) * base


def _tips_and_roots(radius: Array, tooth: Array, offset: Array, teeth: Teeth, outline: Outline) -> tuple[Array, Array]:
    """The radius at the middle of each tip, and of the space before each tooth."""
    half_pitch = np.pi / teeth.count
    spacing = 6 * np.pi / len(radius)
    window = min(max(0.05 * half_pitch, 0.7 * spacing), 0.2 * half_pitch)
    off_middle = np.abs(offset)
    top = np.flatnonzero(off_middle < window)
    bottom = np.flatnonzero(off_middle > half_pitch - window)
    space = (tooth[bottom] + (offset[bottom] > 0)) % teeth.count
    tips, roots = group_means(tooth[top], radius[top], teeth.count), group_means(space, radius[bottom], teeth.count)
    # A root may be all fillet. Its curve lifts the mean of a window, and blur lifts it by the curve times σ².
    across = ((half_pitch - off_middle[bottom]) * radius[bottom]) ** 2
    usual = group_means(space, across, teeth.count)
    lever, rise = across - usual[space], radius[bottom] - roots[space]
    sure = np.abs(lever) > 0.1 * (window * teeth.root_radius[0]) ** 2
    curve = max(middle(rise[sure] / lever[sure]), 0.0) if sure.sum() >= teeth.count else 0.0
    return tips + outline.smoothing_mm**2 / (2 * tips), roots - curve * (usual + outline.smoothing_mm**2)


def _usual_radius(measured: Array, smooth: Array) -> float:
    return middle(measured) if np.isfinite(measured).mean() > 0.5 else float(smooth.mean())
