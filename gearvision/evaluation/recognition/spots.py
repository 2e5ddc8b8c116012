"""The places where one half tooth stands out from the median, or falls short of it. Lengths are in mm."""

from dataclasses import dataclass

import cv2
import numpy as np

from gearvision.base.arrays import TAU, Array, nan_as_zero, rolled
from gearvision.evaluation.flanks.bumps import FWHM_PER_SIGMA
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.recognition.half_teeth import HalfTeeth
from gearvision.evaluation.recognition.involute_fit import InvoluteFit

# In modules.
LEAST_MARK = 0.012  # lower than this is the roughness of an ordinary flank
_LEAST_SPECK = 0.004  # the least that can break a limit of class 4
MARK_WIDTH = 0.45  # anything narrower is a mark: a burr, a speck or a nick. Anything wider is the tooth's own shape.
_LEAST_BROAD = 0.12  # a wider fault that is lower than this is left to the profile deviations
_JOINED_WITHIN = 0.25  # two stretches so close are one fault
_FILLET_HEIGHT = 0.7  # above the root circle
_LAND_DEPTH = 0.03  # below the tip circle, for a point to be on the tip's land

_LEAST_MARK_PX, _LEAST_BROAD_PX = 0.35, 1.0  # what JPEG blocks and the pixel grid can do to an edge
MARK_SIGMAS, _BROAD_SIGMAS = 7, 6  # of the scatter: noise never reaches these, even with heavy tails
# As shares of the smoothing: what it leaves at a seam of an ordinary lens's view. A seam on a tip's corner keeps that
# corner sharp, where the other teeth have theirs rounded.
_SEAM, _SEAM_AT_A_TIP = 0.45, 0.8
_SCATTER_WINDOW = 5  # samples over which the greatest scatter counts, since a corner may lie one or two off
_MEDIAN_TAPS = 7
_TEETH_COMPARED = 7
_MOST_POINTS = 500  # of one fault, among which its top is looked for


@dataclass(frozen=True)
class Spot:
    """One fault, at the `point` of the contour that is farthest from the median tooth.

    `height` is negative for lost material, and `seen_height` the same before blur is allowed for. `width` is at half
    its height, and `extent` how far from its top it still shows. `highest` is the radius up to which it reaches.
    """

    point: int
    height: float
    seen_height: float
    width: float
    extent: float
    highest: float


class SpotFinder:
    """`least_bump` and `least_nick` are the lowest marks that count.

    On a gear that `is_judged`, that is every bump that the image shows, since even a low speck can break a fine limit.
    """

    def __init__(
        self, outline: Outline, involutes: InvoluteFit, halves: HalfTeeth, module: float, is_judged: bool
    ) -> None:
        self._outline, self._involutes, self._halves, self._module = outline, involutes, halves, module
        least_seen = max(_LEAST_MARK_PX * outline.pixel_mm, MARK_SIGMAS * (outline.noise_mm or 0))
        self.least_nick = max(LEAST_MARK * module, least_seen)
        self.least_bump = max(_LEAST_SPECK * module, least_seen) if is_judged and outline.pixel_mm else self.least_nick
        self._broad = _running_median(halves.excess, max(round(MARK_WIDTH * module / 3 / halves.step), 1))
        self._marks = halves.excess - self._broad
        self._mark_scatter = _scatter(self._marks)

    def by_tooth(self, is_missing: Array) -> dict[int, list[Spot]]:
        """The faults of each tooth that has any, by its index. `is_missing` (z,) marks teeth to leave out."""
        is_faulty = self._faulty_samples() & ~is_missing[:, None]
        spots = self._bumps_on_the_fold()
        for side, index in np.argwhere(is_faulty.any(-1)).tolist():
            runs = _runs(
                is_faulty[side, index],
                self._halves.excess[side, index],
                _JOINED_WITHIN * self._module / self._halves.step,
            )
            found = filter(None, (self._spot(side, index, run) for run in runs))
            spots.setdefault(index, []).extend(filter(self._counts, found))
        return dict(sorted(spots.items()))

    def _counts(self, spot: Spot) -> bool:
        if -self.least_nick <= spot.height <= self.least_bump:
            return False
        at_seam, smoothing = self._outline.toothed.at_seam, self._outline.smoothing_mm
        if at_seam is None or not at_seam[spot.point]:
            return True
        is_at_the_tip = self._involutes.radius[spot.point] > self._involutes.sizes.tip_radius - 2 * smoothing
        return abs(spot.seen_height) > (_SEAM_AT_A_TIP if is_at_the_tip else _SEAM) * smoothing

    def _faulty_samples(self) -> Array:
        """(2, z, samples). Limits rise with the scatter of all teeth, so that a rough photograph is not all faults."""
        excess, least = self._halves.excess, np.where(self._marks > 0, self.least_bump, self.least_nick)
        # The running median lags on the slopes of a broad fault, by up to half of it.
        mark_limit = np.maximum(least, MARK_SIGMAS * self._mark_scatter) + np.abs(self._broad) / 2 + self._left_behind()
        least_broad = max(_LEAST_BROAD * self._module, _LEAST_BROAD_PX * self._outline.pixel_mm)
        broad_limit = np.maximum(least_broad, _BROAD_SIGMAS * _scatter(excess))
        return (np.abs(self._marks) > mark_limit) | (np.abs(excess) > broad_limit)

    def _left_behind(self) -> Array:
        """How far (2, z, samples) each root may lag behind a flank that is out of place against its neighbours."""
        involutes, halves = self._involutes, self._halves
        pitches = (rolled(involutes.tooth_angles, -1) - involutes.tooth_angles) % TAU
        displacements = np.abs(pitches - rolled(pitches, 1)) / 2 + np.abs(nan_as_zero(involutes.flank_offsets))
        in_the_root = halves.radii < involutes.sizes.root_radius + _FILLET_HEIGHT * self._module
        return displacements[..., None] * involutes.sizes.root_radius * in_the_root[:, None]

    def _spot(self, side: int, index: int, run: Array) -> Spot | None:
        """None if other teeth have points there too: a deep undercut folds back, which the median cannot show."""
        point, distance = self._farthest_point(side, index, run)
        if point is None or self._distance_to_other_teeth(point) < distance / 2:
            return None
        excess, step = self._halves.excess[side, index], self._halves.step
        peak = run[np.abs(excess[run]).argmax()]
        foot = self._foot(excess, excess[peak], self._broad[side, index, peak])
        around = excess[max(run[0] - len(run) // 2, 0) : run[-1] + len(run) // 2 + 1]
        width = max(int(((around - foot) / (excess[peak] - foot) > 0.5).sum()), 1) * step
        seen = float(np.sign(excess[peak]) * distance - foot)
        extent = float(max(peak - run[0], run[-1] - peak) * step)
        return Spot(point, seen * self._blur_gain(width), seen, width, extent, float(self._halves.radii[side, run[0]]))

    @staticmethod
    def _foot(excess: Array, at_peak: float, broad_at_peak: float) -> float:
        """The level that a fault rises from. A wide bump lifts the running median under itself; its flank does not."""
        level = float(broad_at_peak) if abs(broad_at_peak) < abs(at_peak) / 2 else 0.0
        return min(level, max(float(np.median(excess)), 0.0)) if at_peak > 0 else level

    def _farthest_point(self, side: int, index: int, run: Array) -> tuple[int | None, float]:
        """Of the points under a run of samples, the one farthest from the median half tooth, and its distance."""
        halves = self._halves
        own = np.flatnonzero((self._involutes.tooth == index) & (self._involutes.side == side))
        if not own.size:
            return None, 0.0
        place = np.clip((halves.along[own] - halves.places[0]) / halves.step, 0, len(halves.places) - 1)
        beside = np.maximum(run[0] - place, place - run[-1])
        own = own[beside <= max(beside.min(), 1)]
        own = own[:: len(own) // _MOST_POINTS + 1]
        along = np.linspace(halves.places[0], halves.places[-1], 4 * len(halves.places))
        across = np.interp(along, halves.places, halves.median[side])
        distances = np.hypot(halves.along[own, None] - along, halves.across[own, None] - across).min(1)
        return int(own[distances.argmax()]), float(distances.max())

    def _distance_to_other_teeth(self, point: int) -> float:
        """The median, over some teeth all round the gear, of the distance to the nearest of their points."""
        involutes, halves, count = self._involutes, self._halves, len(self._involutes.tooth_angles)
        others = (involutes.tooth[point] + 1 + np.arange(_TEETH_COMPARED) * (count - 1) // _TEETH_COMPARED) % count
        near = np.flatnonzero(np.isin(involutes.tooth, others) & (involutes.side == involutes.side[point]))
        distances = np.hypot(halves.along[near] - halves.along[point], halves.across[near] - halves.across[point])
        nearest = np.full(count, np.inf)
        np.minimum.at(nearest, involutes.tooth[near], distances)
        return float(np.median(nearest[others]))

    def _bumps_on_the_fold(self) -> dict[int, list[Spot]]:
        """By tooth, a bump in the very middle of its tip, which is behind the start of both half teeth."""
        involutes, spots = self._involutes, {}
        tip, least = involutes.sizes.tip_radius, float(max(self.least_bump, MARK_SIGMAS * self._mark_scatter[0]))
        on_a_land = np.flatnonzero(involutes.radius > tip - _LAND_DEPTH * self._module)
        standing_out = on_a_land[involutes.radius[on_a_land] > tip + least]
        for index in sorted(set(involutes.tooth[standing_out].tolist())):
            own = on_a_land[involutes.tooth[on_a_land] == index]
            heights = involutes.radius[own] - np.median(involutes.radius[own])
            top, seen = int(own[heights.argmax()]), float(heights.max())
            if seen > least and abs(involutes.offset[top]) * tip < seen:
                width = max(float(np.ptp(involutes.offset[own[heights > seen / 2]])) * tip, least)
                spots[index] = [Spot(top, seen * self._blur_gain(width), seen, width, width, tip)]
        return spots

    def _blur_gain(self, width: float) -> float:
        """Blur lowers a narrow mark as it widens it. One that seems narrower than the blur is taken to be as wide."""
        seen = (width / FWHM_PER_SIGMA) ** 2
        return float(np.sqrt(seen / max(seen - self._outline.smoothing_mm**2, seen / 2)))


def _running_median(values: Array, stride: int) -> Array:
    """Along the last axis, of samples `stride` apart. It keeps steps and slopes, and drops narrow bumps."""
    length, reach = values.shape[-1], _MEDIAN_TAPS // 2 * stride
    # Zeros beyond the ends, since the halves of a tooth meet there and a mark must not become its own level.
    padded = np.zeros((*values.shape[:-1], length + 2 * reach), values.dtype)
    padded[..., reach:-reach] = values
    taps = [padded[..., tap * stride : tap * stride + length] for tap in range(_MEDIAN_TAPS)]
    # Each pass takes the highest tap out, until that is the median. It is far quicker than sorting each window.
    while len(taps) > _MEDIAN_TAPS // 2:
        highest = taps.pop()
        for at, tap in enumerate(taps):
            taps[at], highest = np.minimum(tap, highest), np.maximum(tap, highest)
    return highest


def _scatter(values: Array) -> Array:
    """The σ (samples,) of values (2, z, samples) over all half teeth: the size that 68 % of them stay within."""
    sizes = np.abs(values.reshape(-1, values.shape[-1]).T)
    rank = int(0.68 * sizes.shape[1])
    return cv2.dilate(np.partition(sizes, rank, axis=1)[None, :, rank], np.ones((1, _SCATTER_WINDOW), np.uint8))[0]


def _runs(is_faulty: Array, excess: Array, joined_within: float) -> list[Array]:
    """The samples of each fault on one half tooth: first of those that add material, then of those that lack it."""
    runs = []
    for sign in (1, -1):
        samples = np.flatnonzero(is_faulty & (sign * excess > 0))
        runs += np.split(samples, np.flatnonzero(np.diff(samples) > max(joined_within, 2)) + 1) if samples.size else []
    return runs
