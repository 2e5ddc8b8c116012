"""A first look at the flanks, before the gear is known: their centre, base circle, thickness, tip and root.

Only a band in the upper half of the teeth is used. Angles are in radians, and lengths in the unit of the outline.
"""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import (
    TAU,
    Array,
    direction,
    distances,
    group_means,
    mean,
    median,
    middle,
    polar,
    robust_sigma,
    robust_solve,
    wrap,
)
from gearvision.base.resample import resample
from gearvision.evaluation.outline.contours import Outline, curvature_loss
from gearvision.evaluation.recognition.teeth import Teeth, nearest_tooth
from gearvision.gear.candidates import Sizes
from gearvision.messages.errors import gear_errors

SIGN = np.array([-1.0, 1.0])
"""Which way the left and the right flank face, clockwise positive."""
# The share of the depth, from the root, that is clear of any fillet, undercut or chamfer.
_BAND = (0.52, 0.86)
_BAND_OF_SPACES = (0.4, 0.78)  # an internal gear's spaces end in fillets, and are never undercut
# Few teeth are undercut higher up: for each tooth under 14, down to 8, the band starts this much higher.
_UNDERCUT_BELOW_TEETH, _UNDERCUT_RISE, _MOST_UNDERCUT_RISES = 14, 0.02, 6
# An image rounds the tip for so many σ of its smoothing. The band moves down clear of that, by this share of the depth
# at most, and by less on few teeth, whose involutes end high above the root.
_CLEAR_OF_BLURRED_TIP, _MOST_LOWERED, _LOWERED_FROM_TEETH = 2.4, 0.13, (12, 24)
_SAMPLES = 12  # across the band
_MOST_CENTRINGS, _CENTRED_WITHIN = 3, 0.01  # the second as a share of the depth
_LEAST_FLANKS_SEEN = 0.4  # of each side
# A flank is damaged if its shape strays from the median by so many times the median stray, and this share of the depth.
_ODD_SHAPE_TIMES, _ODD_SHAPE_DEPTH = 5, 0.015
# What an image leaves unknown: of the flank's form, as a share of the smoothing; and of the edge's place, in pixels.
_FORM_FROM_SMOOTHING, _EDGE_SIGMA_PX = 0.006, 0.2
# A drawing's lines may be chords or tangents, and the band is only a third of the depth, so a sag tilts it this much
# more.
_FORM_FROM_SAG = 4
# A form error of over this share of the depth may be a tip relief.
# It is one if only this share of that error is left.
_WORTH_A_RELIEF, _EXPLAINED_BY_A_RELIEF = 0.002, 0.12
_LEAST_BELOW_A_RELIEF = 4  # samples: three fix an involute, and one tests it
_LAND_WINDOW = (0.05, 0.2)  # of half a pitch: the middle of a tip or a root, as wide as it takes to hold a few points


@dataclass(frozen=True)
class WholeSizes(Sizes):
    """A whole outline shows every size."""

    half_angle: float
    root_radius: float
    tip_radius: float


@dataclass(frozen=True)
class InvoluteFit:
    """Every point (n,) of the toothed contour about the centre of the flanks, and what the flanks say together.

    `side` is 0 for left and 1 for right. `offset` is the clockwise angle from the middle of the point's tooth, and
    `flank_offsets` (2, z) the angle by which each flank stands out from the median flank. `tip_radii` and `root_radii`
    (z,) are those of each tooth and of the space before it. `form` is how far the median flank is from any involute,
    and `asymmetry` the share by which the two sides' base circles differ.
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


@dataclass(frozen=True)
class _Flanks:
    """The band of every flank, about one centre and one set of tooth middles (z,).

    `median_flank` (2, samples) is each side's half angle at the `radii`, and `standing_out` (2, z) the angle by which
    each flank exceeds it, or NaN for one that is damaged.
    """

    radii: Array
    tooth_angles: Array
    median_flank: Array
    standing_out: Array

    @property
    def half_angles(self) -> Array:
        """Of each side's median flank (2, 1), over the band."""
        return self.median_flank.mean(1)[:, None]

    @property
    def even_angles(self) -> Array:
        """Where the teeth would be (z,), from the first, if their pitch were true."""
        return np.arange(len(self.tooth_angles)) * (TAU / len(self.tooth_angles))

    @property
    def displacements(self) -> Array:
        """The clockwise angle (2, z) of each flank from where a true pitch would put it."""
        drift = wrap(self.tooth_angles - self.even_angles - self.tooth_angles[0])
        return drift + SIGN[:, None] * self.standing_out


def fit_involutes(outline: Outline, teeth: Teeth) -> InvoluteFit:
    """Raises `no_gear` if too few flanks are alike."""
    points, radii = outline.toothed.points_mm, _band_radii(teeth, outline)
    centre, tooth_angles = teeth.centre, teeth.angles
    for _ in range(_MOST_CENTRINGS):
        flanks = _flanks_in_band(points, centre, tooth_angles, radii, teeth.depth)
        shift, displacements = _centre_shift(flanks)
        tooth_angles, flank_offsets = _middles_and_offsets(flanks, displacements)
        centre = centre + shift
        if np.hypot(*shift) < _CENTRED_WITHIN * teeth.depth:
            break
    radius, angle = polar(points, centre)
    tooth, offset = nearest_tooth(angle, tooth_angles)
    base_radii, forms = _base_radii(radii, flanks.median_flank, outline.smoothing_mm)
    if outline.toothed.material_inside and forms.max() > _WORTH_A_RELIEF * teeth.depth:
        relieved = _below_a_relief(radii, flanks.median_flank, outline.smoothing_mm, float(forms.max()))
        base_radii, forms = relieved or (base_radii, forms)
    tips, roots = _tips_and_roots(radius, tooth, offset, teeth, outline.smoothing_mm)
    base_radius, form = float(base_radii.mean()), float(forms.max())
    unknown_form = _FORM_FROM_SMOOTHING * outline.smoothing_mm + _FORM_FROM_SAG * outline.sag_mm
    sizes = WholeSizes(
        teeth=teeth.count,
        base_radius=base_radius,
        base_radius_sigma=base_radius * (form + unknown_form) / teeth.depth,
        at_radius=float(radii[_SAMPLES // 2]),
        half_angle=float(flanks.median_flank[:, _SAMPLES // 2].mean() + mean(flank_offsets.ravel())),
        root_radius=_median_radius(roots, teeth.root_radius),
        tip_radius=_median_radius(tips, teeth.tip_radius),
        edge_sigma=_EDGE_SIGMA_PX * outline.pixel_mm,
        drawn_within=outline.sag_mm,
        form=form,
    )
    side, asymmetry = (offset > 0).astype(np.intp), float(np.ptp(base_radii) / base_radius)
    return InvoluteFit(
        centre, tooth_angles, radius, tooth, side, offset, flank_offsets, tips, roots, sizes, form, asymmetry
    )


def _band_radii(teeth: Teeth, outline: Outline) -> Array:
    if not outline.toothed.material_inside:
        return teeth.root_radius.mean() + teeth.depth * np.linspace(*_BAND_OF_SPACES, _SAMPLES)
    rises = min(max(_UNDERCUT_BELOW_TEETH - teeth.count, 0), _MOST_UNDERCUT_RISES)
    low, high = _BAND[0] + _UNDERCUT_RISE * rises, _BAND[1]
    lowered = max(high - 1 + _CLEAR_OF_BLURRED_TIP * outline.smoothing_mm / teeth.depth, 0)
    lowered = min(lowered, _MOST_LOWERED * np.interp(teeth.count, _LOWERED_FROM_TEETH, (0, 1)))
    return teeth.root_radius.mean() + teeth.depth * (np.linspace(low, high, _SAMPLES) - lowered)


def _flanks_in_band(points: Array, centre: Array, tooth_angles: Array, radii: Array, depth: float) -> _Flanks:
    half_angles = _half_angles(points, centre, tooth_angles, radii)
    levels = half_angles.mean(-1)
    if np.isfinite(levels).mean(1).min() < _LEAST_FLANKS_SEEN:
        raise gear_errors.NO_TEETH()
    shape = median(half_angles - levels[..., None], 1)
    strays = np.ptp(half_angles - shape[:, None], axis=-1)
    levels = np.where(
        strays < max(_ODD_SHAPE_TIMES * middle(strays), _ODD_SHAPE_DEPTH * depth / radii[0]), levels, np.nan
    )
    if np.isnan(levels).all(1).any():
        raise gear_errors.NO_TEETH()
    median_level = median(levels)[:, None]
    return _Flanks(radii, tooth_angles, shape + median_level, levels - median_level)


def _half_angles(points: Array, centre: Array, tooth_angles: Array, radii: Array) -> Array:
    """Each flank's angle from its tooth's middle at the radii (2, z, samples); NaN if a third of it was not seen."""
    count, step = len(tooth_angles), radii[1] - radii[0]
    radius = distances(points, centre)
    in_band = np.flatnonzero((radius > radii[0] - 1.5 * step) & (radius < radii[-1] + 1.5 * step))
    radius, angle = polar(points.T.take(in_band, 1).T, centre)
    tooth, offset = nearest_tooth(angle, tooth_angles)
    values, gaps = resample(
        (offset > 0) * count + tooth, (radius - radii[0]) / step, np.abs(offset), 2 * count, _SAMPLES
    )
    values[gaps.max(1) > _SAMPLES / 3] = np.nan
    return values.reshape(2, count, _SAMPLES)


def _centre_shift(flanks: _Flanks) -> tuple[Array, Array]:
    """The move (2,) to the centre that best explains the flanks' displacements, and what it leaves of them (2, z).

    The displacements are fitted by a turn of the whole gear, a change of every tooth's thickness, and the move.
    """
    by_move = _turn_by_a_move(flanks)
    ones = np.ones((*by_move.shape[:2], 1))
    design = np.concatenate([ones, ones * SIGN[:, None, None], by_move], -1).reshape(-1, 4)
    displacements = flanks.displacements.ravel()
    least_scatter = max(robust_sigma(displacements - middle(displacements)) / 2, 1e-9)
    move = robust_solve(design, displacements, least_scatter)[2:]
    return move * flanks.radii.mean(), flanks.displacements - by_move @ move


def _turn_by_a_move(flanks: _Flanks) -> Array:
    """The angle (2, z, 2) by which each flank seems turned when the gear lies one radius off in x, and in y.

    The part of the move across a flank's radius turns it directly. The part along the radius slides its slope past.
    """
    radii, median_flank = flanks.radii, flanks.median_flank
    slopes = SIGN * (median_flank[:, -1] - median_flank[:, 0]) / (radii[-1] - radii[0]) * radii.mean()
    angles = flanks.tooth_angles + SIGN[:, None] * flanks.half_angles
    return direction(angles + np.pi / 2) - slopes[:, None, None] * direction(angles)


def _middles_and_offsets(flanks: _Flanks, displacements: Array) -> tuple[Array, Array]:
    """Each tooth's middle (z,), between its neighbours' if it is damaged, and how far its flanks (2, z) stand out."""
    even, moved = flanks.even_angles, displacements.mean(0)
    whole = np.isfinite(moved)
    if not whole.any():
        raise gear_errors.NO_TEETH()
    moved = np.interp(even, even[whole], moved[whole], period=TAU)
    return flanks.tooth_angles[0] + even + moved, SIGN[:, None] * (displacements - moved)


def _base_radii(radii: Array, median_flank: Array, smoothing: float) -> tuple[Array, Array]:
    """For each side (2,), the base radius of the best involute, and the range of the material that it leaves.

    On an involute, half angle + inv α is the same at every radius. A grid is searched for the base radius at which it
    varies least, from pressure angles of 0° to 53°, and then twice more round the best.
    """
    steps = 25
    base, step = np.full(2, 0.3 * radii[0] + 0.5 * radii[2]), (radii[2] - 0.6 * radii[0]) / (2 * steps)
    for _ in range(3):
        bases = base[:, None] + step * np.arange(-steps, steps + 1)
        tangents = np.sqrt(np.maximum((radii / bases[..., None]) ** 2 - 1, 0))
        lost = curvature_loss(bases[..., None] * tangents, smoothing) / bases[..., None]
        origins = median_flank[:, None] + lost + tangents - np.arctan(tangents)
        best = ((origins - mean(origins)[..., None]) ** 2).sum(-1).argmin(1)
        base, step = bases[(0, 1), best], step / steps
    return base, np.ptp(origins[(0, 1), best], axis=-1) * base


def _below_a_relief(radii: Array, median_flank: Array, smoothing: float, form: float) -> tuple[Array, Array] | None:
    """Fit the involutes below the start of a tip relief, if a straight fall from there explains the flanks' form.

    A sprocket's arcs bend gradually, and no such kink fits them.
    """
    fits = []
    for count in range(_LEAST_BELOW_A_RELIEF, _SAMPLES - 1):
        base, _ = _base_radii(radii[:count], median_flank[:, :count], smoothing)
        tangents = np.sqrt(np.maximum((radii / base[:, None]) ** 2 - 1, 0))
        material = (median_flank + tangents - np.arctan(tangents)) * base[:, None]
        material -= material[:, :count].mean(1, keepdims=True)
        fall = np.polyval(np.polyfit(radii[count:], material[:, count:].mean(0), 1), radii)
        if fall[-1] < min(fall[-2], 0):
            fits.append((base, np.ptp(material - np.minimum(fall, 0), axis=1)))
    best = min(fits, key=lambda fit: fit[1].max(), default=None)
    return best if best and best[1].max() < _EXPLAINED_BY_A_RELIEF * form else None


def _tips_and_roots(radius: Array, tooth: Array, offset: Array, teeth: Teeth, smoothing: float) -> tuple[Array, Array]:
    """The radius (z,) at the middle of each tip, and of the space before each tooth, corrected for smoothing."""
    half_pitch, two_points = np.pi / teeth.count, 2.1 * TAU / len(radius)
    window = min(max(_LAND_WINDOW[0] * half_pitch, two_points), _LAND_WINDOW[1] * half_pitch)
    from_tip = np.abs(offset)
    top, bottom = np.flatnonzero(from_tip < window), np.flatnonzero(from_tip > half_pitch - window)
    tips = group_means(tooth[top], radius[top], teeth.count)
    space = (tooth[bottom] + (offset[bottom] > 0)) % teeth.count
    aside = (half_pitch - from_tip[bottom]) * radius[bottom]
    roots = _lowest_of_curved_roots(space, aside**2, radius[bottom], teeth, window * teeth.root_radius[0], smoothing)
    return tips + smoothing**2 / (2 * tips), roots


def _lowest_of_curved_roots(
    space: Array, aside_squared: Array, radius: Array, teeth: Teeth, reach: float, smoothing: float
) -> Array:
    """A root may be all fillet: a parabola, which lifts the mean of a window. Blur lifts it by its curve × σ²."""
    mean_radius, mean_aside = (group_means(space, each, teeth.count) for each in (radius, aside_squared))
    lever, rise = aside_squared - mean_aside[space], radius - mean_radius[space]
    has_leverage = np.abs(lever) > 0.1 * reach**2
    curve = max(middle(rise[has_leverage] / lever[has_leverage]), 0.0) if has_leverage.sum() >= teeth.count else 0.0
    return mean_radius - curve * (mean_aside + smoothing**2)


def _median_radius(measured: Array, trend: Array) -> float:
    return middle(measured) if np.isfinite(measured).mean() > 0.5 else float(trend.mean())
