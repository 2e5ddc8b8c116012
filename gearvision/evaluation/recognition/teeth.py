"""Counting the teeth and giving every point to one of them, whatever is broken and however the gear lies."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from gearvision.base.arrays import TAU, Array, group_means, harmonics, median, middle, robust_solve, wrap
from gearvision.base.errors import GearVisionError
from gearvision.base.limits import MAX_TEETH, MIN_TEETH

_SAMPLES_PER_TOOTH = 32
NO_TEETH = "No gear was found: the outline has no regular ring of teeth."


@dataclass(frozen=True)
class Teeth:
    """Teeth in clockwise order from an arbitrary first, about the centre of their ring.

    `tip_radius` and `root_radius` follow the ring smoothly, one value for each tooth, so that they do not see damage.
    `height` is each tooth's own, as a share of the usual depth.
    """

    centre: Array
    angles: Array
    tip_radius: Array
    root_radius: Array
    height: Array

    @property
    def count(self) -> int:
        return len(self.angles)

    @cached_property
    def depth(self) -> float:
        return float((self.tip_radius - self.root_radius).mean())


def find_teeth(points: Array, pixel: float) -> Teeth:
    """The teeth of an outline, or `no_gear`. `pixel` is the size of detail that cannot be a tooth."""
    bins = int(np.clip(2 ** np.ceil(np.log2(len(points) / 3)), 512, 32768))
    sample = points[:: max(len(points) // (2 * bins), 1)]
    centre = sample.mean(0)
    for _ in range(10):
        curve = _radius_round(sample, centre, bins)
        spectrum = np.fft.rfft(curve) / bins
        shift = 2 * np.array([spectrum[1].imag, -spectrum[1].real])
        if np.hypot(*shift) < 0.1 * np.abs(spectrum[MIN_TEETH : bins // 3]).max():
            break
        centre = centre + shift
    else:
        raise GearVisionError("no_gear", NO_TEETH)
    angles = _tooth_angles(spectrum)

    pitches = np.diff(angles, append=angles[0] + TAU)
    across = np.linspace(-0.5, 0.5, _SAMPLES_PER_TOOTH + 1)
    places = (angles[:, None] + across * pitches[:, None] + np.pi) % TAU * (bins / TAU)
    rows = np.interp(places, np.arange(bins + 1), np.append(curve, curve[0]))
    tips, roots = rows[:, 6:-6].max(1), rows.min(1)
    depth = middle(tips - roots)
    trend = harmonics(angles, 3 if len(angles) >= 24 else 2 if len(angles) >= 12 else 1)
    root_radius = trend @ robust_solve(trend, roots, depth / 20)
    tip_radius = root_radius + trend @ robust_solve(trend, tips - root_radius, depth / 40)

    slenderness = depth / (middle(tips) * TAU / len(angles))
    if depth < 3 * pixel or not 0.2 < slenderness < 1.6 or (tip_radius - root_radius).min() < depth / 3:
        raise GearVisionError("no_gear", NO_TEETH)
    shapes = (rows - root_radius[:, None]) / (tip_radius - root_radius)[:, None]
    alike = np.sqrt(((shapes - median(shapes, 0)) ** 2).mean(1)) < 0.2
    if alike.mean() < 0.6:
        raise GearVisionError("no_gear", NO_TEETH)
    return Teeth(centre, angles, tip_radius, root_radius, (tips - root_radius) / (tip_radius - root_radius))


def nearest_tooth(angle: Array, tooth_angles: Array) -> tuple[Array, Array]:
    """For each angle, the nearest of the teeth (in clockwise order) and the clockwise angle from its middle."""
    count = len(tooth_angles)
    turned = angle - tooth_angles[0]
    turned -= TAU * np.floor(turned / TAU)
    middles = np.append((tooth_angles - tooth_angles[0]) % TAU, TAU)
    tooth = np.searchsorted((middles[1:] + middles[:-1]) / 2, turned)
    offset = turned - middles[tooth]
    tooth[tooth == count] = 0
    return tooth, offset


def _radius_round(points: Array, centre: Array, bins: int) -> Array:
    """The mean radius in even steps of angle."""
    # OpenCV's angle is good to 0.01°, which is less than a step, and takes a tenth of the time.
    radius, angle = (each.ravel() for each in cv2.cartToPolar(points[:, 1] - centre[1], points[:, 0] - centre[0]))
    means = group_means(((angle + np.pi) * (bins / TAU) + 0.5).astype(np.intp) % bins, radius, bins)
    seen = np.flatnonzero(means == means)
    if len(seen) == bins:
        return means
    ends = np.concatenate([seen[-1:] - bins, seen, seen[:1] + bins])
    return np.interp(np.arange(bins), ends, means[ends % bins])


def _tooth_angles(spectrum: Array) -> Array:
    """The middles of the teeth, from the phase of the strongest order.

    An oblique view spreads that order over its neighbours, so the count is the number of turns that the phase makes
    round the gear. Where teeth are missing the phase is carried across.
    """
    bins = 2 * (len(spectrum) - 1)
    order = MIN_TEETH + int(np.abs(spectrum[MIN_TEETH : bins // 3]).argmax())
    samples = 8 * order
    offsets = np.arange(-(order // 2), order // 2 + 1)
    band = np.zeros(samples, complex)
    band[offsets] = spectrum[order + offsets] * np.exp(-0.5 * (offsets / (0.2 * order)) ** 2)
    carrier = np.fft.ifft(band)
    strong = np.flatnonzero(np.abs(carrier) >= 0.6 * middle(np.abs(carrier)))
    strong = np.append(strong, strong[0] + samples)
    phase = np.unwrap(np.angle(carrier[strong % samples])) + order * strong * (TAU / samples)
    count = round((phase[-1] - phase[0]) / TAU)
    if count > MAX_TEETH:
        raise GearVisionError("no_gear", f"No gear was found with at most {MAX_TEETH} teeth, which is the limit.")
    if count < MIN_TEETH or (np.diff(phase) <= 0).any():
        raise GearVisionError("no_gear", NO_TEETH)
    crests = TAU * (np.ceil(phase[0] / TAU) + np.arange(count))
    angles = np.interp(crests, phase, strong * (TAU / samples) - np.pi)
    return angles - angles[0] + wrap(angles[:1])
