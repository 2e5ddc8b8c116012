"""Scan files: the table's encoder against the sensor's distance."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import TAU, Array, middle
from gearvision.base.files import PathLike, write_bytes
from gearvision.base.ranges import require_range
from gearvision.base.tables import LENGTHS_MM, Table, read_table
from gearvision.messages.errors import laser_errors
from gearvision.messages.text import say

PULSES_PER_TURN = 1_000_000
_DEGREES, _RADIANS = ("deg", "degree", "degrees", "°", "grad"), ("rad", "radian", "radians")
_PULSES = ("pulse", "pulses", "count", "counts", "encoder", "impulse")
_DISTANCES = ("distance", "dist", "displacement", "range", "abstand")
_SIMULATED = "simulated"
_LEAST_ROWS = 200


@dataclass(frozen=True)
class Scan:
    """The table's angle in radians, counter-clockwise and without wraps, and the distance (NaN for no reading)."""

    source: str
    angle: Array
    distance_mm: Array
    simulated: bool = False


def read_scan(path: PathLike, pulses_per_turn: float = PULSES_PER_TURN) -> Scan:
    require_range(say("The pulses per turn"), pulses_per_turn, 360, 1e12)
    table = read_table(path)
    position, distance = position_and_distance(
        table, (*_PULSES, *_DEGREES, *_RADIANS, "angle"), say("pulses or degrees")
    )
    units = dict.fromkeys(_DEGREES, 360.0) | dict.fromkeys(_RADIANS, TAU) | dict.fromkeys(_PULSES, pulses_per_turn)
    counts = table.numbers(position)
    is_angle = table.find(["angle"]) == position and np.ptp(counts) < pulses_per_turn / 2
    turn = table.unit(position, units, 360.0 if is_angle else pulses_per_turn)
    if len(counts) < _LEAST_ROWS:
        raise laser_errors.TOO_FEW_READINGS(path=path, count=len(counts))
    angle = _unwrapped(counts, turn, str(path)) * (TAU / turn)
    if np.ptp(angle) < TAU - np.clip(10 * np.ptp(angle) / len(angle), np.radians(0.2), np.radians(1)):
        raise laser_errors.LESS_THAN_A_TURN(path=path, angle=np.degrees(np.ptp(angle)))
    distances = table.numbers(distance, gaps=True) * table.unit(distance, LENGTHS_MM)
    return Scan(str(path), angle, distances, _SIMULATED in table.header[distance] if table.header else False)


def write_scan(scan: Scan, path: PathLike) -> None:
    rows = zip(np.rint(scan.angle * PULSES_PER_TURN / TAU), scan.distance_mm, strict=True)
    header = f"pulses,{_SIMULATED + '_' if scan.simulated else ''}distance_mm\n"
    write_bytes(path, (header + "".join(f"{pulses:.0f},{distance:.4f}\n" for pulses, distance in rows)).encode())


def position_and_distance(table: Table, names: tuple[str, ...], wanted: str) -> tuple[int, int]:
    """The two columns, by their headings; of only two, one heading or none is enough."""
    position, distance = table.find(names), table.find(_DISTANCES)
    if table.width == 2:
        position = (0 if distance is None else 1 - distance) if position is None else position
        distance = 1 - position if distance is None else distance
    if position is None or distance is None or position == distance:
        raise laser_errors.COLUMNS_MISSING(source=table.source, wanted=wanted)
    return position, distance


def _unwrapped(counts: Array, turn: float, source: str) -> Array:
    """A counter starts again at a turn, or at a power of two or ten."""
    if np.abs(counts).max() > 1e15:
        raise laser_errors.POSITION_TOO_LARGE(source=source)
    steps = np.diff(counts)
    median_step = max(middle(np.abs(steps)), np.ptp(counts) / len(counts) / 1e4 if middle(np.abs(steps)) == 0 else 0)
    onwards = np.sign(np.sign(steps).sum())
    jumps = np.flatnonzero(steps * onwards < -max(50 * median_step, turn / 1000))
    if not jumps.size:
        return counts
    periods = np.concatenate([[turn], 2.0 ** np.arange(10, 50), 10.0 ** np.arange(3, 15)])
    misfit = np.abs(periods + onwards * middle(steps[jumps]))
    period = periods[misfit.argmin()]
    if np.abs(period + onwards * steps[jumps]).max() > max(50 * median_step, turn / 100):
        if len(jumps) > len(steps) / 5:
            return counts  # rows in no order
        raise laser_errors.POSITION_FALLS(
            source=source, before=counts[jumps[0]], after=counts[jumps[0] + 1], reading=jumps[0] + 2
        )
    # A wide counter that starts near its top has been run backwards from zero.
    start = -period if period >= 2**31 and counts[0] > period / 2 else 0.0
    return counts + start + onwards * period * np.searchsorted(jumps, np.arange(len(counts)))
