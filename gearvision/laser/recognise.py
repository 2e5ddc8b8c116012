"""What a scan shows before the gear is known: which readings are real, the teeth, and the way the table turned."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import TAU, Array, direction, group_means, harmonics, middle, robust_sigma, robust_solve
from gearvision.base.limits import MAX_TEETH, MIN_TEETH
from gearvision.gear.candidates import Sizes
from gearvision.gear.nominal import involute
from gearvision.laser.geometry import Pass
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import laser_errors
from gearvision.messages.text import say

_BINS = 8192


@dataclass(frozen=True)
class Hits:
    """A pass in the gear's frame, in the order of the table's angle. `radius` is NaN where there was no reading.

    `phase` is where the flanks leave the base circle, as an angle of which a whole turn is one pitch.
    `facing` marks hits that are surely on a flank that faces the beam.
    `lowest_tip` is the radius below which runout brings no sound tooth's tip.
    """

    source: Pass
    turning: int
    table_angle: Array
    radius: Array
    angle: Array
    facing: Array
    sizes: Sizes
    phase: float
    tip: float
    lowest_tip: float

    @property
    def points_mm(self) -> Array:
        return self.radius[:, None] * direction(self.angle)

    def flank_phase(self, radius_mm: float) -> float:
        """The phase at which the flanks cross a circle."""
        roll = involute(np.arccos(min(self.sizes.base_radius / radius_mm, 1)))
        return self.phase - (2 * self.source.side - 1) * self.sizes.teeth * float(roll)


def recognise(scan: Pass) -> Hits:
    order = np.argsort(scan.scan.angle, kind="stable")
    distance, table = scan.scan.distance_mm[order], scan.scan.angle[order]
    real = _real_readings(distance, scan)
    teeth = _count(table[real], distance[real], scan)
    radius = np.where(real, scan.polar()[0][order], np.nan)
    top, lowest_tip = _tip_radii(table[real], radius[real], teeth)
    module = 2 * top / (teeth + 2)
    radius[np.abs(radius - (top - module)) > 2.5 * module] = np.nan

    # A small offset also grazes the far flanks. They run the other way, and get fewer readings.
    in_band = (radius > top - 1.3 * module) & (radius < top - 0.25 * module)
    reach = max(len(radius) // (40 * teeth), 1)
    climb = np.sign(np.nan_to_num(np.roll(radius, -reach) - np.roll(radius, reach)))
    facing = in_band & (climb == np.sign(climb[in_band].sum()))
    clear = np.flatnonzero(facing)
    if len(clear) < 3 * teeth:
        raise misfit(scan, say("the readings hold too little of any flank"))
    clear = clear[:: len(clear) // 3000 + 1]
    angles = {turning: scan.polar(turning)[1][order] for turning in (1, -1)}
    fits = {way: _best_involute(radius[clear], angle[clear], teeth, scan.side) for way, angle in angles.items()}
    turning = 1 if abs(fits[1][1]) >= abs(fits[-1][1]) else -1
    base, phase = fits[turning]
    if abs(phase) < 0.85:
        raise misfit(scan, say("the converted points lie on no involute"))
    sizes = Sizes(teeth, base, 0.001 * base, top - 0.75 * module, None, None, top)
    return Hits(
        scan, turning, turning * table, radius, angles[turning], facing, sizes, float(np.angle(phase)), top, lowest_tip
    )


def misfit(scan: Pass, reason: str) -> GearVisionError:
    return laser_errors.WRONG_GEOMETRY(
        source=scan.scan.source, offset_mm=scan.offset_mm, standoff_mm=scan.standoff_mm, reason=reason
    )


def _real_readings(distance: Array, scan: Pass) -> Array:
    """Without a sensor's codes for out of range: blanks, huge numbers, or one value that repeats far too often."""
    real = (distance > -scan.standoff_mm) & (distance < scan.standoff_mm + abs(scan.offset_mm))
    values, counts = np.unique(distance[real], return_counts=True)
    for end in (0, -1) if len(values) > 2 else ():
        if abs(values[end] - values[1 if end == 0 else -2]) > 0.2 * (values[-2] - values[1]) or (
            counts[end] > 20 * np.median(counts) and counts[end] > 3 * counts[1 if end == 0 else -2] + 20
        ):
            real &= distance != values[end]
    if real.mean() < 0.2 or middle(distance[real]) >= scan.standoff_mm:
        raise misfit(scan, say("most readings are out of range or lie beyond the axis"))
    return real


def _count(table: Array, distance: Array, scan: Pass) -> int:
    low, high = np.quantile(distance, [0.05, 0.95])
    means = group_means((table % TAU * (_BINS / TAU)).astype(np.intp) % _BINS, np.clip(distance, low, high), _BINS)
    seen = np.flatnonzero(means == means)
    power = np.abs(np.fft.rfft(np.interp(np.arange(_BINS), seen, means[seen], period=_BINS))) ** 2
    teeth = MIN_TEETH + int(power[MIN_TEETH : MAX_TEETH + 1].argmax())
    if not power[teeth] > 0.3 * power[1:].sum() + 1e-6:
        raise laser_errors.NO_TEETH(source=scan.scan.source)
    return teeth


def _tip_radii(table: Array, radius: Array, teeth: int) -> tuple[float, float]:
    """The usual and the lowest top of a pitch. Tips are a good share of the readings, and spikes are not."""
    pitch = (table % TAU * (teeth / TAU)).astype(np.intp) % teeth
    tops = np.array([np.quantile(radius[pitch == at], 0.96) for at in np.unique(pitch)])
    level, *swing = robust_solve(harmonics(np.unique(pitch) * TAU / teeth, 1), tops, 1e-3)
    return float(level), float(level - np.hypot(*swing))


def _best_involute(radius: Array, angle: Array, teeth: int, side: int) -> tuple[float, complex]:
    """The base circle whose involutes the points follow best, and the mean of their phases as unit vectors."""
    low, high = 0.65 * middle(radius), 0.995 * middle(radius)
    for count in (max(teeth // 4, 41), 21, 21):
        bases = np.linspace(low, high, count)
        roll = involute(np.arccos(np.minimum(bases[:, None] / radius, 1)))
        phases = np.exp(1j * teeth * (angle + (2 * side - 1) * roll))
        best = int(np.abs(phases.mean(1)).argmax())
        low, high = bases[best] - (high - low) / count, bases[best] + (high - low) / count
        # Later rounds leave out the spikes and the damage that the first one shows up.
        strays = np.angle(phases[best] / phases[best].mean())
        keep = np.abs(strays) < max(5 * robust_sigma(strays), 0.05)
        radius, angle = radius[keep], angle[keep]
    return float(bases[best]), complex(phases[best].mean())
