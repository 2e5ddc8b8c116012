"""A gear in tight mesh with a master gear, or with a rack, by the formulae of ISO 21771."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearvision.gear.nominal import Nominal, inverse_involute, involute


@dataclass(frozen=True)
class TightMesh:
    """With no `master_teeth` the master is a rack. With no thickness its teeth have the standard one, half a pitch."""

    gear: Nominal
    master_teeth: int | None = None
    master_thickness_mm: float | None = None

    def test_radius_mm(self, thicker_mm: Any = 0.0) -> Any:
        """Work out the test radius, if the gear's teeth are so much thicker on the reference circle than nominal.

        It is the centre distance less the master's own test radius, or for an internal gear plus that.
        """
        gear, tangent = self.gear, math.tan(self.gear.transverse_pressure_angle)
        if not self.master_teeth:
            return gear.reference_radius_mm + gear.outward * (self._own_excess_mm + thicker_mm) / (2 * tangent)
        of_the_master_mm = self._master_radius_mm + self._master_excess_mm / (2 * tangent)
        return self._centre_distance_mm(thicker_mm) - gear.outward * of_the_master_mm

    def working_angle(self, thicker_mm: Any = 0.0) -> Any:
        """Work out αw from inv αw = inv α + (s1 + s2 − πm) / (m (z1 + z2)). An internal gear's z counts as negative."""
        gear, angle = self.gear, self.gear.transverse_pressure_angle
        if not self.master_teeth:
            return angle
        excess_mm = self._own_excess_mm + thicker_mm + self._master_excess_mm
        teeth = gear.outward * gear.teeth + self.master_teeth
        return inverse_involute(involute(angle) + excess_mm / (gear.transverse_module_mm * teeth))

    @property
    def deepest_roll_mm(self) -> float | None:
        """Give the gear's roll length that the master's tips reach. A rack's are taken to reach the whole range."""
        if not self.master_teeth:
            return None
        gear, angle = self.gear, self.gear.transverse_pressure_angle
        base_mm = self._master_radius_mm * math.cos(angle)
        tip_mm = self._master_radius_mm + gear.addendum_coefficient * gear.module_mm
        between_base_circles_mm = self._centre_distance_mm(0.0) * np.sin(self.working_angle())
        return float(between_base_circles_mm - gear.outward * math.sqrt(tip_mm**2 - base_mm**2))

    def _centre_distance_mm(self, thicker_mm: Any) -> Any:
        apart_mm = self.gear.reference_radius_mm + self.gear.outward * self._master_radius_mm
        return apart_mm * math.cos(self.gear.transverse_pressure_angle) / np.cos(self.working_angle(thicker_mm))

    @property
    def _master_radius_mm(self) -> float:
        return (self.master_teeth or 0) * self.gear.transverse_module_mm / 2

    @property
    def _own_excess_mm(self) -> float:
        """Give how much thicker than half a pitch the nominal teeth are, in the transverse section."""
        radius_mm = self.gear.reference_radius_mm
        return 2 * radius_mm * float(self.gear.half_angle(radius_mm)) - math.pi * self.gear.transverse_module_mm / 2

    @property
    def _master_excess_mm(self) -> float:
        if self.master_thickness_mm is None:
            return 0.0
        return (self.master_thickness_mm / self.gear.module_mm - math.pi / 2) * self.gear.transverse_module_mm
