"""Counting the teeth and giving every point to one of them, whatever is broken and however the gear lies.

The outline's radius is taken as a wave round the gear. Its first order says how far the centre is off, and the phase of
its strongest order where each tooth is. Lengths are in the unit of the points.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from gearvision.base.arrays import (
    TAU,
    Array,
    direction,
    group_means,
    harmonics,
    median,
    middle,
    robust_solve,
    rolled,
    wrap,
)
from gearvision.base.circles import fit_circle
from gearvision.base.limits import MAX_TEETH, MIN_TEETH
from gearvision.messages.errors import gear_errors

FULL_DEPTH = 2.25  # modules from root to tip

_POINTS_PER_BIN, _BINS = 3, (512, 32768)  # the wave is sampled as finely as the points allow, for up to 1000 teeth
_MOST_CENTRINGS = 10
_CENTRED_WITHIN = 0.1  # of the teeth's own amplitude: a smaller first order cannot hide them
_SAMPLES_PER_TOOTH, _SAMPLES_OFF_THE_TIP = 32, 6
_TEETH_PER_TREND_ORDER, _MOST_TREND_ORDERS = 12, 3  # an oblique view bends the ring of teeth by up to three orders
# As shares of the depth: the scatter of roots and of tips below which none is taken for damaged.
_ROOT_SCATTER, _TIP_SCATTER = 1 / 20, 1 / 40
# What any gear, pulley or sprocket has, and a knurl, a star or a ragged edge has not.
_LEAST_DEPTH_PX = 3
_DEPTH_PER_PITCH = (0.2, 1.6)
# The keys of a straight-sided spline are shallower. Unlike lobes, they spend little of their pitch at middle heights.
_SHALLOWEST_KEYS, _MOST_ON_A_KEYS_SIDES = 0.06, 0.15
_LEAST_HOLLOW = 0.05  # of the ring between tips and roots: a gear's spaces are half of it, and a rectangle has none
_HULL_SAMPLES_PER_TOOTH = 12  # enough to give that area to a few per cent
_SHALLOWEST_PLACE = 1 / 3  # of the depth, anywhere round the ring
_ALIKE_WITHIN, _LEAST_ALIKE = 0.2, 0.6  # RMS from the median tooth as a share of the depth; and the share of such teeth
# The band round the strongest order, as a share of that order: wide enough for an oblique view, and no wider.
_BAND_SIGMA = 0.2
_WEAK_PHASE = 0.6  # of the median amplitude: where teeth are missing
_GAP_TEETH = 2  # missing in a row: they pull the wave's first order so far that the centre is taken from the tips
_RECENTRINGS_ON_TIPS = 2


@dataclass(frozen=True)
class Teeth:
    """Teeth in clockwise order from an arbitrary first, about the centre (2,) of their ring. Other arrays are (z,).

    `tip_radius` and `root_radius` follow the ring smoothly, so that they do not see damage. `height` is each tooth's
    own, as a share of the depth between those two.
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

    @property
    def rough_module(self) -> float:
        """The module that full-depth teeth of this depth have: a scale for damage, before the gear is identified."""
        return self.depth / FULL_DEPTH


def find_teeth(points: Array, pixel: float) -> Teeth:
    """The teeth of a contour's points (n, 2), in any order. `pixel` is 0 for a point list. Raises `no_gear`."""
    centre, wave, spectrum = _centred_wave(points)
    angles, is_there = _tooth_angles(spectrum)
    for _ in range(_RECENTRINGS_ON_TIPS):
        if not (has_gap := _has_gap(is_there)):
            break
        centre = _centre_of_tips(centre, wave, angles[is_there], np.pi / len(angles))
        wave, spectrum = _wave(points, centre)
        angles, is_there = _tooth_angles(spectrum)
    rows = _rows_by_tooth(wave, angles)
    tips, roots = rows[:, _SAMPLES_OFF_THE_TIP:-_SAMPLES_OFF_THE_TIP].max(1), rows.min(1)
    depth = middle((tips - roots)[is_there | (not has_gap)])
    pitch = middle(tips) * TAU / len(angles)
    shallowest = _DEPTH_PER_PITCH[0]
    if depth <= shallowest * pitch and _are_square(rows, roots, depth):
        shallowest = _SHALLOWEST_KEYS
    if depth < _LEAST_DEPTH_PX * pixel or not shallowest * pitch < depth < _DEPTH_PER_PITCH[1] * pitch:
        raise gear_errors.NO_TEETH()
    if _hollow_area(wave, len(angles)) < _LEAST_HOLLOW * depth * pitch * len(angles):
        raise gear_errors.NO_TEETH()

    trend = harmonics(angles, 1 if has_gap else min(1 + len(angles) // _TEETH_PER_TREND_ORDER, _MOST_TREND_ORDERS))
    roots[~is_there & has_gap] = np.nan  # a row of stumps is no root
    root_radius = trend @ robust_solve(trend, roots, _ROOT_SCATTER * depth)
    depths = trend @ robust_solve(trend, tips - root_radius, _TIP_SCATTER * depth)
    if depths.min() < _SHALLOWEST_PLACE * depth or not _are_alike(rows, root_radius, depths):
        raise gear_errors.NO_TEETH()
    return Teeth(centre, angles, root_radius + depths, root_radius, (tips - root_radius) / depths)


def nearest_tooth(angle: Array, tooth_angles: Array) -> tuple[Array, Array]:
    """For each angle (n,), the nearest of the teeth (z,) in clockwise order, and the angle clockwise of its middle."""
    count = len(tooth_angles)
    turned = angle - tooth_angles[0]
    turned -= TAU * np.floor(turned / TAU)
    middles = np.append((tooth_angles - tooth_angles[0]) % TAU, TAU)
    tooth = np.searchsorted((middles[1:] + middles[:-1]) / 2, turned)
    offset = turned - middles[tooth]
    tooth[tooth == count] = 0
    return tooth, offset


def _centred_wave(points: Array) -> tuple[Array, Array, Array]:
    """The centre about which the radius has no first order, the radius (bins,) round it, and that wave's spectrum."""
    centre = points[:: max(len(points) // (2 * _bins(points)), 1)].mean(0)
    for _ in range(_MOST_CENTRINGS):
        wave, spectrum = _wave(points, centre)
        shift = 2 * np.array([spectrum[1].imag, -spectrum[1].real])
        if np.hypot(*shift) < _CENTRED_WITHIN * np.abs(spectrum[_strongest_order(spectrum)]):
            return centre, wave, spectrum
        centre = centre + shift
    raise gear_errors.NO_TEETH()


def _wave(points: Array, centre: Array) -> tuple[Array, Array]:
    bins = _bins(points)
    wave = _radius_round(points[:: max(len(points) // (2 * bins), 1)], centre, bins)
    return wave, np.fft.rfft(wave) / bins


def _bins(points: Array) -> int:
    fewest, most = _BINS
    return min(max(2 ** math.ceil(math.log2(len(points) / _POINTS_PER_BIN)), fewest), most)


def _has_gap(is_there: Array) -> bool:
    if is_there.all():
        return False
    in_a_row = np.array([rolled(~is_there, step) for step in range(_GAP_TEETH)])
    return bool(in_a_row.all(0).any() and is_there.sum() >= MIN_TEETH - 1)


def _centre_of_tips(centre: Array, wave: Array, angles: Array, half_pitch: float) -> Array:
    """The centre of the circle through the highest place of each tooth."""
    around = angles[:, None] + half_pitch * np.linspace(-0.6, 0.6, _SAMPLES_PER_TOOTH + 1)
    radii = np.interp(around, np.arange(len(wave)) * (TAU / len(wave)) - np.pi, wave, period=TAU)
    highest = np.arange(len(angles)), radii.argmax(1)
    return centre + fit_circle(radii[highest][:, None] * direction(around[highest])).centre


def _radius_round(points: Array, centre: Array, bins: int) -> Array:
    """The mean radius in even steps of angle, clockwise from 6 o'clock."""
    # OpenCV's angle is good to 0.01°, which is less than a step, and takes a tenth of the time.
    radius, angle = (each.ravel() for each in cv2.cartToPolar(points[:, 1] - centre[1], points[:, 0] - centre[0]))
    means = group_means(((angle + np.pi) * (bins / TAU) + 0.5).astype(np.intp) % bins, radius, bins)
    seen = np.flatnonzero(np.isfinite(means))
    if len(seen) == bins:
        return means
    ends = np.concatenate([seen[-1:] - bins, seen, seen[:1] + bins])
    return np.interp(np.arange(bins), ends, means[ends % bins])


def _strongest_order(spectrum: Array) -> int:
    """Among those that could be teeth, of which each needs three samples."""
    return MIN_TEETH + int(np.abs(spectrum[MIN_TEETH : 2 * (len(spectrum) - 1) // 3]).argmax())


def _tooth_angles(spectrum: Array) -> tuple[Array, Array]:
    """The middles of the teeth (z,), from the phase of the strongest order, and whether each seems to be there.

    An oblique view spreads that order over its neighbours, so the count is the number of turns that the phase makes
    round the gear. Where teeth are missing the phase is carried across.
    """
    order = _strongest_order(spectrum)
    samples = 8 * order
    offsets = np.arange(-(order // 2), order // 2 + 1)
    band = np.zeros(samples, complex)
    band[offsets] = spectrum[order + offsets] * np.exp(-0.5 * (offsets / (_BAND_SIGMA * order)) ** 2)
    carrier = np.fft.ifft(band)
    is_strong = np.abs(carrier) >= _WEAK_PHASE * middle(np.abs(carrier))
    strong = np.flatnonzero(is_strong)
    strong = np.append(strong, strong[0] + samples)
    phase = np.unwrap(np.angle(carrier[strong % samples])) + order * strong * (TAU / samples)
    count = round((phase[-1] - phase[0]) / TAU)
    if count > MAX_TEETH:
        raise gear_errors.TOO_MANY_TEETH(limit=MAX_TEETH)
    if count < MIN_TEETH or (np.diff(phase) <= 0).any():
        raise gear_errors.NO_TEETH()
    crests = TAU * (np.ceil(phase[0] / TAU) + np.arange(count))
    angles = np.interp(crests, phase, strong * (TAU / samples) - np.pi)
    is_there = is_strong[np.rint((angles + np.pi) * (samples / TAU)).astype(np.intp) % samples]
    return angles - angles[0] + wrap(angles[:1]), is_there


def _rows_by_tooth(wave: Array, angles: Array) -> Array:
    """The radius (z, samples) across each tooth, from the middle of one space to the middle of the next."""
    pitches = (rolled(angles, -1) - angles) % TAU
    across = np.linspace(-0.5, 0.5, _SAMPLES_PER_TOOTH + 1)
    places = (angles[:, None] + across * pitches[:, None] + np.pi) % TAU * (len(wave) / TAU)
    return np.interp(places, np.arange(len(wave) + 1), np.append(wave, wave[0]))


def _are_square(rows: Array, roots: Array, depth: float) -> bool:
    from_half_depth = np.abs(rows - roots[:, None] - depth / 2)
    return bool((from_half_depth < 0.3 * depth).mean() < _MOST_ON_A_KEYS_SIDES)


def _hollow_area(wave: Array, count: int) -> float:
    """Work out the area between an outline of so many teeth and its convex hull."""
    while len(wave) >= 2 * max(_HULL_SAMPLES_PER_TOOTH * count, _BINS[0] // 2):
        wave = wave[::2]
    outline = (wave[:, None] * direction(np.arange(len(wave)) * (TAU / len(wave)))).astype(np.float32)
    return cv2.contourArea(cv2.convexHull(outline)) - cv2.contourArea(outline)


def _are_alike(rows: Array, root_radius: Array, depths: Array) -> bool:
    shapes = (rows - root_radius[:, None]) / depths[:, None]
    misfits = np.sqrt(((shapes - median(shapes, 0)) ** 2).mean(1))
    return bool((misfits < _ALIKE_WITHIN).mean() >= _LEAST_ALIKE)
