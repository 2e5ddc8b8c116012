"""Where on the flanks each deviation is taken."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gearvision.base.arrays import Array
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.gear.standards.iso_1328_1_2013 import sector_pitches
from gearvision.messages import cautions
from gearvision.messages.errors import gear_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import say

# 95 % and 92 % of the range both end on a sample, and the evaluation length holds the standard's 150.
SAMPLES = 201
_CUTOFFS_IN_LENGTH, _LEAST_CUTOFF_MM = 30, 0.25  # the profile filter of ISO 1328-1:2013
# In modules of roll length: the involute is singular at the base circle, and a shorter range shows nothing.
_LEAST_START, _SHORTEST_RANGE = 0.01, 0.2


@dataclass(frozen=True)
class EvaluationPlan:
    """Roll lengths of the lower end of the profile range (`start`), its upper end and the measurement circle.

    Profile deviations run from the control diameter to the tip, which in an internal gear is down the roll length. So
    they are taken on traces that are turned `tipwards`, at roll lengths that are counted `from_control`.
    """

    gear: Nominal
    part: Part
    start_mm: float
    end_mm: float
    measure_mm: float
    span_teeth: int
    pin_mm: float

    @property
    def runout_ball_mm(self) -> float:
        """The drawing's ball if it touches within the range, and else the one that touches on the measurement
        circle.
        """
        given_mm = self.part.pin_diameter_mm
        if given_mm and self.start_mm <= self.gear.ball_contact_mm(given_mm) <= self.end_mm:
            return given_mm
        return self.gear.ball_diameter_mm(self.measure_mm)

    @property
    def sector_pitches(self) -> int:
        return min(self.part.sector_pitches or sector_pitches(self.gear.teeth), self.gear.teeth - 1)

    def roll_mm(self, samples: int = SAMPLES) -> Array:
        """Even roll lengths (samples,) over the range."""
        return self.start_mm + np.arange(samples) * ((self.end_mm - self.start_mm) / (samples - 1))

    def tipwards(self, traces: Array) -> Array:
        """Traces (..., n) in order from the control diameter to the tip form diameter."""
        return traces[..., :: self.gear.outward]

    def from_control(self, roll_mm: Any) -> Any:
        """The roll length as if it grew towards the tip, with `start` at the control diameter."""
        return self.start_mm + self.end_mm - roll_mm if self.gear.internal else roll_mm

    @property
    def control_radius_mm(self) -> float:
        return self.gear.radius_mm(self.from_control(self.start_mm))

    @property
    def tip_form_radius_mm(self) -> float:
        return self.gear.radius_mm(self.from_control(self.end_mm))

    @property
    def _tip_mm(self) -> float:
        return self.from_control(self.gear.roll_mm(self.gear.tip_radius_mm))

    @property
    def length_mm(self) -> float:
        """The evaluation length Lα."""
        share = 1.0 if self.part.evaluation_length == "whole_range" else self.part.flank_standard.evaluated_share
        return share * (self.end_mm - self.start_mm)

    def evaluated(self, roll_mm: Array) -> int:
        """How many of the samples lie in the evaluation length."""
        return int((roll_mm <= self.start_mm + self.length_mm + 1e-9).sum())

    @property
    def slope_length_mm(self) -> float:
        """The roll length over which fHα is stated."""
        reaches_tip = self.part.flank_standard.slope_reaches_tip and self.part.slope_length == "standard"
        return self._tip_mm - self.start_mm if reaches_tip else self.length_mm

    @property
    def cutoff_mm(self) -> float:
        return max(self.length_mm / _CUTOFFS_IN_LENGTH, _LEAST_CUTOFF_MM)

    def crowning_shape(self, roll_mm: Array) -> Array:
        """A parabola that stands one unit above its chord over the evaluation length."""
        return -((2 * (roll_mm - self.start_mm) / self.length_mm - 1) ** 2)

    def relief_shape(self, roll_mm: Array, relief_start_mm: Array | float) -> Array:
        """A ramp from its start that takes one unit away at the tip diameter."""
        tip = max(self._tip_mm, self.end_mm)
        return -np.maximum(roll_mm - relief_start_mm, 0) / np.maximum(tip - relief_start_mm, 1e-9)

    @property
    def design_relief_start_mm(self) -> float | None:
        start = self.part.tip_relief_diameter_mm
        return self.from_control(self.gear.roll_mm(start / 2)) if start else None

    def design_um(self, roll_mm: Array) -> Array:
        """The profile that the drawing asks for, against the pure involute, at true roll lengths."""
        roll_mm = self.from_control(roll_mm)
        design = (self.part.crowning_um or 0.0) * self.crowning_shape(roll_mm)
        return design + (self.part.tip_relief_um or 0.0) * self.relief_shape(
            roll_mm, self.design_relief_start_mm or 0.0
        )


def plan_evaluation(gear: Nominal, part: Part, low_mm: float, high_mm: float) -> tuple[EvaluationPlan, list[Notice]]:
    """The plan for a profile range between two radii. Raises `bad_value` or `no_flank`."""
    _require_on_the_flank(gear, part)
    start_mm, end_mm = max(gear.roll_mm(low_mm), _LEAST_START * gear.module_mm), gear.roll_mm(high_mm)
    if end_mm - start_mm < _SHORTEST_RANGE * gear.module_mm:
        raise gear_errors.TOO_LITTLE_FLANK(low_mm=2 * low_mm, high_mm=2 * high_mm)
    measure_mm, notices = _measurement_roll_mm(gear, part, start_mm, end_mm)
    pin_mm = part.pin_diameter_mm or float(f"{gear.ball_diameter_mm(measure_mm):.3g}")
    span_teeth = part.span_teeth or gear.best_span_teeth
    return EvaluationPlan(gear, part, start_mm, end_mm, measure_mm, span_teeth, pin_mm), notices


def _require_on_the_flank(gear: Nominal, part: Part) -> None:
    inner_mm, outer_mm = sorted((2 * gear.root_radius_mm, 2 * gear.tip_radius_mm))
    inner_mm = max(inner_mm, 2 * gear.base_radius_mm)
    for name, diameter_mm in ((say("control"), part.control_diameter_mm), (say("tip form"), part.tip_form_diameter_mm)):
        if diameter_mm and not inner_mm - 1e-6 <= diameter_mm <= outer_mm + 1e-6:
            raise gear_errors.DIAMETER_OFF_THE_FLANK(
                name=name, diameter_mm=diameter_mm, inner_mm=inner_mm, outer_mm=outer_mm
            )


def _measurement_roll_mm(gear: Nominal, part: Part, start_mm: float, end_mm: float) -> tuple[float, list[Notice]]:
    """Pitch is taken on the drawing's circle, else on dM = da ∓ 2m (ISO 1328-1:2013), else in the range's middle."""
    given_mm = part.measure_diameter_mm
    roll_mm = gear.roll_mm(given_mm / 2 if given_mm else gear.tip_radius_mm - gear.outward * gear.module_mm)
    if start_mm <= roll_mm <= end_mm:
        return roll_mm, []
    if given_mm:
        raise gear_errors.MEASURED_OUT_OF_RANGE(
            given_mm=given_mm, low_mm=2 * gear.radius_mm(start_mm), high_mm=2 * gear.radius_mm(end_mm)
        )
    roll_mm = (start_mm + end_mm) / 2
    return roll_mm, [cautions.MEASURE_DIAMETER_MOVED(diameter_mm=2 * gear.radius_mm(roll_mm))]
