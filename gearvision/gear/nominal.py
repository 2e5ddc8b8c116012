"""The geometry of a perfect involute gear, by the formulae of ISO 21771. Angles are in radians unless named `_deg`."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

CLEARANCE = 0.25  # modules by which the dedendum exceeds the addendum, in the basic rack of ISO 53
_STEEPEST_ANGLE = 1.3  # 74°: beyond any pressure angle at a tip or a pin, and short of where the tangent runs away


def involute(angle: Any) -> Any:
    """inv α = tan α − α, of a number or an array."""
    return np.tan(angle) - angle


def inverse_involute(value: Any) -> Any:
    """The angle whose involute function is `value`; NaN where there is none.

    The first terms of its series are the start for three Newton steps.
    """
    value = np.where(value > 0, value, np.nan)
    root = np.cbrt(3 * value)
    angle = np.minimum(root - 2 / 15 * root**3, _STEEPEST_ANGLE)
    for _ in range(3):
        tangent = np.tan(angle)
        angle = angle - (tangent - angle - value) / tangent**2
    return angle


@dataclass(frozen=True)
class Nominal:
    """Module and pressure angle are normal; what is derived lies in the transverse section.

    An `internal` gear's spaces have the shape of an external gear's teeth. Its shift is positive away from the centre,
    which is the opposite of ISO 21771.
    """

    teeth: int
    module_mm: float
    pressure_angle_deg: float = 20.0
    profile_shift: float = 0.0
    addendum_coefficient: float = 1.0
    dedendum_coefficient: float = 1.25
    helix_angle_deg: float = 0.0
    turned_tip_diameter_mm: float | None = None
    internal: bool = False

    @property
    def outward(self) -> int:
        """+1 if the teeth point away from the centre, and −1 if they point towards it."""
        return -1 if self.internal else 1

    @cached_property
    def transverse_module_mm(self) -> float:
        return self.module_mm / math.cos(math.radians(self.helix_angle_deg))

    @cached_property
    def transverse_pressure_angle(self) -> float:
        return math.atan(math.tan(math.radians(self.pressure_angle_deg)) * self.transverse_module_mm / self.module_mm)

    @cached_property
    def reference_radius_mm(self) -> float:
        return self.teeth * self.transverse_module_mm / 2

    @cached_property
    def base_radius_mm(self) -> float:
        return self.reference_radius_mm * math.cos(self.transverse_pressure_angle)

    @property
    def base_helix_angle(self) -> float:
        return math.atan(math.tan(math.radians(self.helix_angle_deg)) * math.cos(self.transverse_pressure_angle))

    @property
    def tip_radius_mm(self) -> float:
        if self.turned_tip_diameter_mm:
            return self.turned_tip_diameter_mm / 2
        return self.reference_radius_mm + self.module_mm * (
            self.outward * self.addendum_coefficient + self.profile_shift
        )

    @property
    def root_radius_mm(self) -> float:
        return self.reference_radius_mm - self.module_mm * (
            self.outward * self.dedendum_coefficient - self.profile_shift
        )

    @property
    def pitch_angle(self) -> float:
        return 2 * math.pi / self.teeth

    @property
    def base_pitch_mm(self) -> float:
        return self.base_radius_mm * self.pitch_angle

    @cached_property
    def base_half_angle(self) -> float:
        """Half the angle that a tooth takes up on the base circle."""
        return self.pitch_angle / 2 - self._convex_half_angle if self.internal else self._convex_half_angle

    @cached_property
    def _convex_half_angle(self) -> float:
        """Of an external tooth or an internal space, on the base circle."""
        shift = 2 * self.profile_shift * math.tan(math.radians(self.pressure_angle_deg))
        return (math.pi / 2 + shift) / self.teeth + float(involute(self.transverse_pressure_angle))

    @property
    def space_half_angle(self) -> float:
        """Half the angle that a tooth space takes up on the base circle."""
        return self.pitch_angle / 2 - self.base_half_angle

    def roll_mm(self, radius_mm: float) -> float:
        """The roll length at a radius, and zero inside the base circle."""
        return math.sqrt(max(radius_mm**2 - self.base_radius_mm**2, 0.0))

    def radius_mm(self, roll_mm: float) -> float:
        """The radius at a roll length."""
        return math.hypot(self.base_radius_mm, roll_mm)

    def half_angle(self, radius_mm: Any) -> Any:
        """Half the angle that a tooth takes up at a radius."""
        return self.base_half_angle - self.outward * involute(np.arccos(np.minimum(self.base_radius_mm / radius_mm, 1)))

    def rack_roll_mm(self, depth: float) -> float:
        """Where a rack whose flank ends `depth` modules below its datum line last touches. Negative: it undercuts."""
        sine = math.sin(self.transverse_pressure_angle)
        return self.reference_radius_mm * sine - (depth - self.profile_shift) * self.module_mm / sine

    def transverse_span_mm(self, span_teeth: int) -> float:
        """k − 1 base pitches and one tooth's thickness on the base circle. An internal gear's is over k spaces."""
        return (span_teeth - 1) * self.base_pitch_mm + 2 * self.base_radius_mm * self._convex_half_angle

    def span_mm(self, span_teeth: int) -> float:
        """Wk. For a spur gear, m cos α [π(k − ½) + z inv α] + 2xm sin α."""
        return self.transverse_span_mm(span_teeth) * math.cos(self.base_helix_angle)

    @property
    def best_span_teeth(self) -> int:
        """The count that puts the anvils nearest the middle of the flanks."""
        roll = self.roll_mm(self.reference_radius_mm + self.profile_shift * self.module_mm)
        return max(math.floor((2 * roll - self.transverse_span_mm(1)) / self.base_pitch_mm + 1.5 + 1e-9), 2)

    def ball_diameter_mm(self, contact_roll_mm: float) -> float:
        """The ball that touches both flanks of a space at this roll length."""
        angle = min(contact_roll_mm / self.base_radius_mm + self.outward * self.space_half_angle, _STEEPEST_ANGLE)
        return 2 * self.outward * (self.base_radius_mm * math.tan(angle) - contact_roll_mm)

    def ball_angle(self, diameter_mm: Any) -> Any:
        """The pressure angle at the centre of a ball that sits in a space: inv φ = ±(D/db − half the space's angle)."""
        return inverse_involute(self.outward * (diameter_mm / (2 * self.base_radius_mm) - self.space_half_angle))

    def ball_contact_mm(self, diameter_mm: float) -> float:
        """The roll length at which that ball touches."""
        return self.base_radius_mm * math.tan(self.ball_angle(diameter_mm)) - self.outward * diameter_mm / 2

    def over_pins_mm(self, pin_diameter_mm: float) -> float:
        """M = db/cos φ ± D. With an odd count the pins are not opposite, and the first term is times cos(π/2z)."""
        across = 2 * self.base_radius_mm / math.cos(self.ball_angle(pin_diameter_mm))
        return across * (math.cos(math.pi / (2 * self.teeth)) if self.teeth % 2 else 1) + self.outward * pin_diameter_mm

    @cached_property
    def undercut_roll_mm(self) -> float:
        """The roll length up to which a sharp-cornered rack, the worst case, cuts the involute away."""
        if self.internal or self.rack_roll_mm(self.dedendum_coefficient) >= 0:
            return 0.0
        roll = np.linspace(0, self.roll_mm(self.reference_radius_mm + self.module_mm), 400)
        radius = np.hypot(self.base_radius_mm, roll)
        depth = self.reference_radius_mm - self.root_radius_mm
        reach = np.sqrt(np.maximum(radius**2 - self.root_radius_mm**2, 0))
        corner = self.half_angle(self.reference_radius_mm) * self.reference_radius_mm
        corner += depth * math.tan(self.transverse_pressure_angle)
        path = (corner + reach) / self.reference_radius_mm - np.arctan2(reach, self.root_radius_mm)
        cut = np.flatnonzero(path < self.half_angle(radius))
        return float(roll[min(cut[-1] + 1, len(roll) - 1)]) if cut.size else 0.0
