"""The gear that a maker aims at: the middle of the part's limits, with its design profile."""

import math
from dataclasses import replace

import numpy as np

from gearvision.base.arrays import Array
from gearvision.evaluation.flanks.profile_range import planned
from gearvision.evaluation.limits import limits_of
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.nominal_sizes import nominal_size_mm
from gearvision.gear.part import Part

THICKNESSES = ("thickness", "span", "over_pins", "test_radius")
"""The characteristics whose limits say how thick the teeth may be."""
_TRIAL_SHIFT, _MOST_SHIFT = 0.01, 0.5  # modules. A size is nearly linear in the shift within the second.


class Aim:
    """`gear` has the aimed tip and root diameters. The part must give its teeth and its module."""

    def __init__(self, part: Part) -> None:
        drawn = part.nominal()
        self.limits = limits_of(drawn, part).limits
        self.gear = _with_aimed_diameters(drawn, self.limits)
        self._plan = planned(drawn, part, 0.0)[0]
        self._thicker_um = _thicker_um(drawn, part, self.limits)

    @property
    def has_a_thickness(self) -> bool:
        return any(middle_of(self.limits, key) for key in THICKNESSES)

    def material_um(self, roll_mm: Array) -> Array:
        """Give the material that every flank should have beyond the nominal involute, at these roll lengths."""
        return self._plan.design_um(roll_mm) + self._thicker_um


def middle_of(limits: dict[str, Limit], key: str) -> float:
    """Give the middle of a limit, or zero if it has none."""
    return limits.get(key, Limit()).middle or 0.0


def _with_aimed_diameters(gear: Nominal, limits: dict[str, Limit]) -> Nominal:
    if tip_mm := middle_of(limits, "tip_diameter"):
        gear = replace(gear, turned_tip_diameter_mm=tip_mm)
    if root_mm := middle_of(limits, "root_diameter"):
        deeper = gear.outward * (gear.root_radius_mm - root_mm / 2) / gear.module_mm
        gear = replace(gear, dedendum_coefficient=gear.dedendum_coefficient + deeper)
    return gear


def _thicker_um(gear: Nominal, part: Part, limits: dict[str, Limit]) -> float:
    """Work out the material on each flank that brings the limited size of the teeth to the middle of its limits."""
    part = replace(part, span_teeth=part.span_teeth or gear.best_span_teeth)
    for key in (key for key in THICKNESSES if middle_of(limits, key)):
        size_mm = nominal_size_mm(key, gear, part)
        shifted_mm = nominal_size_mm(key, replace(gear, profile_shift=gear.profile_shift + _TRIAL_SHIFT), part)
        if size_mm and shifted_mm:
            shift = _TRIAL_SHIFT * (middle_of(limits, key) - size_mm) / (shifted_mm - size_mm)
            shift = float(np.clip(shift, -_MOST_SHIFT, _MOST_SHIFT))
            return 1e3 * gear.outward * shift * gear.module_mm * math.sin(gear.transverse_pressure_angle)
    return 0.0
