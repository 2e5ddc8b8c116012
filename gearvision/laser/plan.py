"""Choosing the offset: large enough to meet the flank squarely, small enough to clear the next tooth."""

import math
from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array
from gearvision.evaluation.flanks.profile_range import lowest_involute_roll_mm
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.laser.geometry import GRAZING_DEG, incidence_deg, is_hidden
from gearvision.messages.text import say

MAX_INCIDENCE_DEG = 30.0
# In modules: room for runout and for placing the sensor.
_CLEARANCE = 0.05


@dataclass(frozen=True)
class Plan:
    """`offset_best_mm` is None if no offset meets both limits. Incidence is on the reference circle."""

    offset_min_mm: float
    offset_max_mm: float
    offset_best_mm: float | None
    message: str
    offsets_mm: Array
    incidence_deg: Array
    usable_share: Array


def plan_offset(part: Part) -> Plan:
    gear = part.nominal()
    control = (
        part.control_diameter_mm / 2 if part.control_diameter_mm else gear.radius_mm(lowest_involute_roll_mm(gear))
    )
    least = gear.reference_radius_mm * math.sin(math.radians(90 - MAX_INCIDENCE_DEG) - gear.transverse_pressure_angle)
    flank = np.hypot(gear.base_radius_mm, np.linspace(gear.roll_mm(control), gear.roll_mm(gear.tip_radius_mm), 100))
    most = _largest_clear_offset(gear, flank)
    offsets = np.linspace(0, gear.reference_radius_mm, 121)[1:-1, None]
    usable = (incidence_deg(gear, offsets, flank) < GRAZING_DEG) & ~is_hidden(gear, offsets, flank + 0 * offsets)
    best = max(most - _CLEARANCE * gear.module_mm, least) if most >= least else None
    if best is None:
        message = say(
            "No offset meets both limits: {max_incidence_deg:g}° of incidence needs {least:.2f} mm, and the next "
            "tooth hides the flank's foot above {most:.2f} mm. Raise the control diameter, or accept more incidence.",
            max_incidence_deg=MAX_INCIDENCE_DEG,
            least=least,
            most=most,
        )
    else:
        message = say(
            "Use {left_mm:.2f} mm for left flanks and {right_mm:.2f} mm for right flanks.", left_mm=best, right_mm=-best
        )
    incidence = incidence_deg(gear, offsets[:, 0], gear.reference_radius_mm)
    return Plan(least, most, best, message, offsets[:, 0], incidence, usable.mean(1))


def _largest_clear_offset(gear: Nominal, flank_mm: Array) -> float:
    low, high = 0.0, float(flank_mm[0])
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (low, middle) if is_hidden(gear, middle, flank_mm).any() else (middle, high)
    return low
