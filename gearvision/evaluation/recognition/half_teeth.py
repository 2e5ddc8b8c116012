"""All half teeth laid on one another, so that each can be compared with the median of its side.

A half tooth runs from the middle of its tip, down one flank, to the middle of the root. Seen along a slant it is a
single-valued curve, though its tip and root are level and its flank is upright. Lengths are in mm.
"""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array, direction, median, nan_as_zero
from gearvision.base.resample import resample
from gearvision.evaluation.recognition.involute_fit import InvoluteFit
from gearvision.evaluation.recognition.teeth import Teeth

# The slant runs down and away from the tooth's middle at 53°, which parts the angle between a land and a flank.
_AWAY, _DOWN = 0.6, 0.8
_SAMPLES_PER_POINT, _SAMPLES = 0.7, (8, 240)  # so that hardly any sample is without a point
_WIDEST_GAP_SAMPLES = 1.5
_LOST_ITS_TOP = 0.947  # of the depth: 0.12 modules short


@dataclass(frozen=True)
class HalfTeeth:
    """`along` and `across` (n,) place each point of the contour against the slant.

    At the even `places` (samples,) along it, `median` (2, samples) is the median half tooth of each side, and
    `excess` (2, z, samples) each one's material beyond that, normal to it.
    """

    along: Array
    across: Array
    places: Array
    median: Array
    excess: Array

    @property
    def step(self) -> float:
        return float(self.places[1] - self.places[0])

    @property
    def radii(self) -> Array:
        """The distance (2, samples) from the centre, along the tooth's middle, of the median half teeth."""
        return _AWAY * self.median - _DOWN * self.places


def lay_half_teeth(teeth: Teeth, involutes: InvoluteFit) -> HalfTeeth:
    radius, angle, root_radius = _without_sound_differences(teeth, involutes)
    along, across = _on_the_slant(radius, angle)
    start = _on_the_slant(teeth.tip_radius.mean(), 0.0)[0]
    end = _on_the_slant(root_radius, np.pi / teeth.count)[0]
    places = np.linspace(start, end, int(np.clip(len(radius) / (2 * teeth.count) * _SAMPLES_PER_POINT, *_SAMPLES)))
    curves = _curves(teeth, involutes, along, across, places)
    is_known = np.isfinite(curves).mean(1) > 0.5
    medians = np.array([_completed(*side) for side in zip(median(curves, 1), is_known, strict=True)])
    excess = (curves - medians[:, None]) / _slant_per_normal(medians, places[1] - start)[:, None]
    excess[np.isnan(excess) | ~is_known[:, None]] = 0
    return HalfTeeth(along, across, places, medians, excess.astype(np.float32))


def _without_sound_differences(teeth: Teeth, involutes: InvoluteFit) -> tuple[Array, Array, float]:
    """Each point's radius and angle from its tooth's middle, and the root radius, as if the ring of teeth were round
    and every flank in its true place. Runout, pitch error and an oblique view then do not look like damage.
    """
    roots = teeth.root_radius - direction(teeth.angles) @ (involutes.centre - teeth.centre)
    stretch = teeth.depth / (teeth.tip_radius - teeth.root_radius)
    radius = (involutes.radius - roots[involutes.tooth]) * stretch[involutes.tooth] + roots.mean()
    angle = np.abs(involutes.offset) - nan_as_zero(involutes.flank_offsets)[involutes.side, involutes.tooth]
    return radius, angle.astype(np.float32), float(roots.mean())


def _on_the_slant(radius: Array | float, angle: Array | float) -> tuple[Array, Array]:
    away, up = radius * np.sin(angle), radius * np.cos(angle)
    return _AWAY * away - _DOWN * up, _DOWN * away + _AWAY * up


def _curves(teeth: Teeth, involutes: InvoluteFit, along: Array, across: Array, places: Array) -> Array:
    """Every half tooth (2, z, samples), with NaN where it has no points.

    A tooth that has lost its top has none there either, and its highest point is held so that the loss shows.
    """
    in_the_top = places < places[0] + _DOWN * teeth.depth / 2
    is_lost = np.tile((teeth.height < _LOST_ITS_TOP)[:, None] & in_the_top, (2, 1))
    row, place = involutes.side * teeth.count + involutes.tooth, (along - places[0]) / (places[1] - places[0])
    curves, gaps = resample(row, place, across, 2 * teeth.count, len(places), hold=is_lost)
    curves = np.where((gaps > _WIDEST_GAP_SAMPLES) & ~is_lost, np.nan, curves)
    return curves.astype(np.float32).reshape(2, teeth.count, len(places))


def _completed(half_tooth: Array, is_known: Array) -> Array:
    """The median half tooth with its gaps bridged, and its ends carried on as the lands that they lie on."""
    known, samples = np.flatnonzero(is_known), np.arange(len(half_tooth))
    if len(known) < 3:
        return np.zeros(len(half_tooth))
    before, after = np.minimum(samples - known[0], 0), np.maximum(samples - known[-1], 0)
    slopes = np.diff(half_tooth[known]) / np.diff(known)
    return np.interp(samples, known, half_tooth[known]) + before * slopes[0] + after * slopes[-1]


def _slant_per_normal(medians: Array, step: float) -> Array:
    """How much longer (2, samples) a distance is across the slant than normal to the edge. At a corner, the more."""
    slopes = np.abs(np.diff(medians, axis=1, prepend=medians[:, :1], append=medians[:, -1:])) / step
    return np.hypot(1, np.maximum(slopes[:, 1:], slopes[:, :-1]))
