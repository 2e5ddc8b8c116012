"""Damage and dirt, found as the places where one tooth differs from all the others."""

from dataclasses import dataclass

import cv2
import numpy as np

from gearvision.base.arrays import Array, direction, median
from gearvision.base.resample import resample
from gearvision.evaluation.flanks.bumps import FWHM_PER_SIGMA, Bump
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.recognition.finding import Finding, Kind
from gearvision.evaluation.recognition.involute_fit import InvoluteFit
from gearvision.evaluation.recognition.teeth import Teeth
from gearvision.gear.characteristics import SIDES

# A half tooth, seen along this slant, is a single-valued curve from the middle of its tip to the middle of the root.
_COS, _SIN = 0.6, 0.8
MISSING_BELOW = 0.55
# In modules: the least mark and the least broad fault that are reported, and the width that parts the two.
LEAST_MARK, _LEAST_BROAD, MARK_WIDTH = 0.012, 0.12, 0.45
LEAST_CHIP = 0.1
_LEAST_SPECK = 0.004
_LAND_DEPTH = 0.03


@dataclass(frozen=True)
class Damage:
    """`bumps` holds every narrow bump, and `findings` one of each cluster. `least_mm` is the lowest that shows."""

    findings: tuple[Finding, ...]
    bumps: tuple[Bump, ...]
    least_mm: float


@dataclass(frozen=True)
class _Folded:
    """All half teeth laid on one another, as `across` against `along` the slant.

    `usual` (2, n) is the median half tooth at `places`, and `excess` (2, z, n) each one's material beyond it.
    """

    along: Array
    across: Array
    places: Array
    usual: Array
    excess: Array


def find_damage(
    outline: Outline, teeth: Teeth, involutes: InvoluteFit, module: float, first: int, is_judged: bool
) -> Damage:
    """All findings by tooth, with tooth 1 at index `first` of the fit.

    On a gear that `is_judged`, every bump that the image shows counts, since even a low speck can break a fine limit.
    """
    folded = _fold(outline, teeth, involutes)
    step = folded.places[1] - folded.places[0]
    broad = _median_along(folded.excess, max(round(MARK_WIDTH * module / 3 / step), 1))
    marks = folded.excess - broad
    # Each limit rises with the scatter that all teeth show there, so that a rough photograph is not all findings.
    least_seen = max(0.35 * outline.pixel_mm, 7 * (outline.noise_mm or 0))
    least_nick = max(LEAST_MARK * module, least_seen)
    least = max(_LEAST_SPECK * module, least_seen) if is_judged and outline.pixel_mm else least_nick
    mark_limit = np.maximum(np.where(marks > 0, least, least_nick), 7 * _scatter(marks)) + 0.5 * np.abs(broad)
    broad_limit = np.maximum(max(_LEAST_BROAD * module, outline.pixel_mm), 6 * _scatter(folded.excess))
    faulty = (np.abs(marks) > mark_limit) | (np.abs(folded.excess) > broad_limit)

    missing = teeth.height < MISSING_BELOW
    findings = [_missing(outline, teeth, involutes, index, first) for index in np.flatnonzero(missing).tolist()]
    faulty[:, missing] = False
    bumps = []
    on_tips = _spots_on_tips(outline, involutes, module, float(max(least, 7 * _scatter(marks)[0])))
    for index in sorted({*np.flatnonzero(faulty.any((0, 2))).tolist(), *on_tips}):
        found = [
            _spot(outline, involutes, folded, broad, side, index, run)
            for side in (0, 1)
            for run in _runs(faulty[side, index], folded.excess[side, index], 0.25 * module / step)
        ]
        spots = [spot for spot in found if spot and not -least_nick <= spot.height <= least]
        spots += on_tips.get(index, [])
        for finding, spot in _name_spots(spots, outline, teeth, involutes, module, first):
            findings.append(finding)
            if finding.kind == "burr":
                bumps.append(Bump.of(finding, outline.toothed.points_mm[spot.point], spot.extent))
    listed = sorted(_without_echoes(findings, outline, module), key=lambda finding: finding.tooth)
    return Damage(tuple(listed), tuple(bumps), least)


def _fold(outline: Outline, teeth: Teeth, involutes: InvoluteFit) -> _Folded:
    moved = direction(teeth.angles) @ (involutes.centre - teeth.centre)
    root, depth = teeth.root_radius - moved, teeth.tip_radius - teeth.root_radius
    radius = (involutes.radius - root[involutes.tooth]) * (teeth.depth / depth)[involutes.tooth] + root.mean()
    row = involutes.side * teeth.count + involutes.tooth
    angle = np.abs(involutes.offset) - np.nan_to_num(involutes.flank_offsets).ravel()[row]
    angle = angle.astype(np.float32)
    out, up = radius * np.sin(angle), radius * np.cos(angle)
    along, across = _COS * out - _SIN * up, _SIN * out + _COS * up

    half_pitch = np.pi / teeth.count
    start = -_SIN * teeth.tip_radius.mean()
    end = root.mean() * (_COS * np.sin(half_pitch) - _SIN * np.cos(half_pitch))
    samples = int(np.clip(len(radius) / (2 * teeth.count) * 0.7, 8, 240))
    places = np.linspace(start, end, samples)
    # Between and beyond the points nothing is known, except where a tooth has lost its top.
    lost = np.tile(
        (teeth.height < 1 - _LEAST_BROAD / 2.25)[:, None] & (places < start + _SIN * teeth.depth / 2), (2, 1)
    )
    curves, gaps = resample(row, (along - start) / (places[1] - start), across, 2 * teeth.count, samples, hold=lost)
    curves = np.where((gaps > 1.5) & ~lost, np.nan, curves).astype(np.float32).reshape(2, teeth.count, samples)
    known = np.isfinite(curves).mean(1) > 0.5
    usual = np.array([_extended(side, seen) for side, seen in zip(median(curves, 1), known, strict=True)])
    slope = np.abs(np.diff(usual, axis=1, prepend=usual[:, :1], append=usual[:, -1:])) / (places[1] - start)
    excess = (curves - usual[:, None]) / np.hypot(1, np.maximum(slope[:, 1:], slope[:, :-1]))[:, None]
    excess[np.isnan(excess) | ~known[:, None]] = 0
    return _Folded(along, across, places, usual, excess.astype(np.float32))


def _extended(usual: Array, known: Array) -> Array:
    """The usual half tooth with its gaps bridged, and its ends carried on as the lands that they lie on."""
    at, places = np.flatnonzero(known), np.arange(len(usual))
    if len(at) < 3:
        return np.zeros(len(usual))
    before, after = np.minimum(places - at[0], 0), np.maximum(places - at[-1], 0)
    slopes = np.diff(usual[at]) / np.diff(at)
    return np.interp(places, at, usual[at]) + before * slopes[0] + after * slopes[-1]


def _median_along(values: Array, stride: int) -> Array:
    """A running median of seven samples, `stride` apart, that keeps steps and slopes and drops narrow bumps."""
    length = values.shape[-1]
    # Zeros beyond the ends, since the halves of a tooth meet there and a mark must not become its own level.
    padded = np.zeros((*values.shape[:-1], length + 6 * stride), values.dtype)
    padded[..., 3 * stride : -3 * stride] = values
    shifted = np.stack([padded[..., at * stride : at * stride + length] for at in range(7)], axis=-1)
    return np.sort(shifted, axis=-1)[..., 3]


def _scatter(values: Array) -> Array:
    """The robust σ over all flanks at each place (n,), taken at its highest nearby."""
    flat = np.abs(values.reshape(-1, values.shape[-1]).T)
    rank = int(0.68 * flat.shape[1])
    return cv2.dilate(np.partition(flat, rank, axis=1)[None, :, rank], np.ones((1, 5), np.uint8))[0]


def _runs(faulty: Array, excess: Array, joined_within: float) -> list[Array]:
    """The samples of each fault on a half tooth."""
    runs = []
    for sign in (1, -1):
        samples = np.flatnonzero(faulty & (sign * excess > 0))
        runs += np.split(samples, np.flatnonzero(np.diff(samples) > max(joined_within, 2)) + 1) if samples.size else []
    return runs


@dataclass(frozen=True)
class _Spot:
    """The point of one fault that is farthest from the usual tooth. `height` is negative for lost material."""

    point: int
    height: float
    width: float
    highest: float
    extent: float
    seen_height: float


def _spot(
    outline: Outline, involutes: InvoluteFit, folded: _Folded, broad: Array, side: int, index: int, run: Array
) -> _Spot | None:
    step = folded.places[1] - folded.places[0]
    own = np.flatnonzero((involutes.tooth == index) & (involutes.side == side))
    if not own.size:
        return None
    place = np.clip((folded.along[own] - folded.places[0]) / step, 0, len(folded.places) - 1)
    gap = np.maximum(run[0] - place, place - run[-1])
    own = own[gap <= max(gap.min(), 1)]
    own = own[:: len(own) // 500 + 1]
    fine = np.linspace(folded.places[0], folded.places[-1], 4 * len(folded.places))
    usual = np.interp(fine, folded.places, folded.usual[side])
    distance = np.hypot(folded.along[own, None] - fine, folded.across[own, None] - usual).min(1)

    if _distance_to_others(involutes, folded, int(own[distance.argmax()])) < distance.max() / 2:
        return None

    excess = folded.excess[side, index]
    peak = run[np.abs(excess[run]).argmax()]
    sign = float(np.sign(excess[peak]))
    level = broad[side, index, peak] if abs(broad[side, index, peak]) < abs(excess[peak]) / 2 else 0.0
    around = np.s_[max(run[0] - len(run) // 2, 0) : run[-1] + len(run) // 2 + 1]
    if sign > 0:  # a wide bump lifts the running median under itself
        level = min(level, max(float(np.median(excess)), 0.0))
    width = max(int(((excess[around] - level) / (excess[peak] - level) > 0.5).sum()), 1) * step
    restored = _blur_restored(width, outline)
    height = (sign * distance.max() - level) * restored
    highest = _COS * folded.usual[side, run[0]] - _SIN * folded.places[run[0]]
    extent = max(peak - run[0], run[-1] - peak) * step
    return _Spot(
        int(own[distance.argmax()]),
        float(height),
        float(width),
        float(highest),
        float(extent),
        float(height / restored),
    )


def _spots_on_tips(outline: Outline, involutes: InvoluteFit, module: float, least: float) -> dict[int, list[_Spot]]:
    """By tooth, a bump in the very middle of its tip, where it hides behind the fold between the two halves."""
    tip, spots = involutes.sizes.tip_radius, {}
    on_a_land = np.flatnonzero(involutes.radius > tip - _LAND_DEPTH * module)
    for index in np.unique(involutes.tooth[on_a_land[involutes.radius[on_a_land] > tip + least]]).tolist():
        own = on_a_land[involutes.tooth[on_a_land] == index]
        heights = involutes.radius[own] - np.median(involutes.radius[own])
        top, seen = int(own[heights.argmax()]), float(heights.max())
        if seen > least and abs(involutes.offset[top]) * tip < seen:
            width = max(float(np.ptp(involutes.offset[own[heights > seen / 2]])) * tip, least)
            spots[index] = [_Spot(top, seen * _blur_restored(width, outline), width, tip, width, seen)]
    return spots


def _blur_restored(width: float, outline: Outline) -> float:
    """Blur lowers a narrow mark as it widens it; a mark narrower than the blur is taken to be as wide."""
    seen = (width / FWHM_PER_SIGMA) ** 2
    return float(np.sqrt(seen / max(seen - outline.smoothing_mm**2, seen / 2)))


def _distance_to_others(involutes: InvoluteFit, folded: _Folded, point: int) -> float:
    """How far a point is from the usual other tooth's own points. A deep undercut folds back, and only they show it."""
    count = len(involutes.tooth_angles)
    others = (involutes.tooth[point] + 1 + np.arange(7) * (count - 1) // 7) % count
    near = np.flatnonzero(np.isin(involutes.tooth, others) & (involutes.side == involutes.side[point]))
    nearest = np.full(count, np.inf)
    gaps = np.hypot(folded.along[near] - folded.along[point], folded.across[near] - folded.across[point])
    np.minimum.at(nearest, involutes.tooth[near], gaps)
    return float(np.median(nearest[others]))


def _name_spots(
    spots: list[_Spot], outline: Outline, teeth: Teeth, involutes: InvoluteFit, module: float, first: int
) -> list[tuple[Finding, _Spot]]:
    """One tooth's spots as findings. However ragged a break is, it is one chip."""
    tip, root = teeth.tip_radius.mean(), teeth.root_radius.mean()
    chips = [
        spot
        for spot in spots
        if spot.height < -max(LEAST_CHIP * module, 2 * outline.pixel_mm)
        and (spot.highest > tip - 0.3 * module or spot.height < -2.5 * LEAST_CHIP * module)
    ]
    named: list[tuple[Kind, _Spot]] = [("chipped_tooth", min(chips, key=lambda spot: spot.height))] if chips else []
    named += [("burr" if spot.height > 0 else "nick", spot) for spot in spots if spot not in chips]
    findings = []
    for kind, spot in named:
        radius = float(involutes.radius[spot.point])
        is_chip = kind == "chipped_tooth"
        on_tip = (spot.highest if is_chip else radius - max(spot.seen_height, 0)) > tip - (
            0.3 if is_chip else 0.05
        ) * module
        on_both_sides = is_chip and len({involutes.side[chip.point] for chip in chips}) == 2
        findings.append(
            Finding(
                kind,
                int(involutes.tooth[spot.point] - first) % teeth.count + 1,
                None if on_both_sides else SIDES[involutes.side[spot.point]],
                abs(spot.height) * 1e3,
                "tip" if on_tip else "root" if radius - max(spot.seen_height, 0) < root + 0.3 * module else "flank",
                2 * radius,
                spot.width * 1e3,
                tuple(map(float, outline.to_view(outline.toothed.points_mm[spot.point]))),
            )
        )
    return [(finding, spot) for finding, (_, spot) in zip(findings, named, strict=True)]


def _missing(outline: Outline, teeth: Teeth, involutes: InvoluteFit, index: int, first: int) -> Finding:
    radius = float(teeth.root_radius[index] + 0.6 * teeth.depth)
    view = outline.to_view(involutes.centre + radius * direction(involutes.tooth_angles[index]))
    lost, width = (1 - max(teeth.height[index], 0)) * teeth.depth, 2 * involutes.sizes.half_angle * radius
    number = int(index - first) % teeth.count + 1
    return Finding("missing_tooth", number, None, lost * 1e3, "tooth", 2 * radius, width * 1e3, tuple(map(float, view)))


def _without_echoes(findings: list[Finding], outline: Outline, module: float) -> list[Finding]:
    """One fault can show on two half teeth, or as a bump with a dip beside it: keep the largest."""
    reach = 0.4 * module * np.hypot(*(outline.to_view(np.array([1.0, 0])) - outline.to_view(np.zeros(2))))
    kept: list[Finding] = []
    for finding in sorted(findings, key=lambda finding: (not finding.is_breakage, -finding.height_um)):
        near = (other for other in kept if np.hypot(*np.subtract(other.view, finding.view)) < reach)
        if finding.is_breakage or not any(other.kind == finding.kind or finding.kind == "nick" for other in near):
            kept.append(finding)
    return kept
