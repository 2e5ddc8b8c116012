"""A turntable and an offset laser, by casting the beam on a gear's exact outline."""

import math

import numpy as np

from gearvision.base.arrays import TAU, polar
from gearvision.laser.geometry import Pass
from gearvision.laser.scan_file import Scan
from gearvision.simulation.gear import SimulatedGear


def simulate_pass(
    gear: SimulatedGear,
    offset_mm: float,
    standoff_mm: float,
    height_mm: float = 0.0,
    *,
    readings: int = 12000,
    noise_um: float = 0.5,
    seed: int = 0,
) -> Pass:
    """One turn at uneven steps. A helical gear is turned as its section at that height is."""
    rng, nominal = np.random.default_rng(seed), gear.nominal
    table = (np.arange(readings) + rng.uniform(0.1, 0.9, readings)) * TAU / readings
    radius, angle = polar(gear.outline(nominal.module_mm / 300), np.zeros(2))
    angle = angle - height_mm * math.tan(math.radians(nominal.helix_angle_deg)) / nominal.reference_radius_mm
    radius = np.append(radius, radius[0])
    # Each point of the outline crosses the beam at one angle of the table; the sensor sees the nearest that does.
    crossing = np.unwrap(np.append(angle, angle[0]) - np.arcsin(np.clip(offset_mm / radius, -1, 1)))
    y = np.sqrt(np.maximum(radius**2 - offset_mm**2, 0))
    turns = np.concatenate([table + TAU * turn for turn in range(-2, 3)])
    first, last = np.sort(np.searchsorted(turns, [crossing[:-1], crossing[1:]]), axis=0)
    side = np.repeat(np.arange(len(first)), last - first)
    sample = np.arange(len(side)) - np.repeat(np.cumsum(last - first) - last, last - first)
    share = (turns[sample] - crossing[side]) / np.diff(crossing)[side]
    hit = np.zeros(readings)
    np.maximum.at(hit, sample % readings, y[side] + share * np.diff(y)[side])
    distance = np.where(hit > 0, standoff_mm - hit, np.nan) + rng.normal(0, noise_um / 1e3, readings)
    name = f"simulated scan at offset {offset_mm:g}, height {height_mm:g}"
    return Pass(Scan(name, table, distance, simulated=True), offset_mm, standoff_mm, height_mm)
