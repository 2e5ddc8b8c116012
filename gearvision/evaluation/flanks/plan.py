"""Where on the flanks each deviation is taken."""

import math
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gearvision.base.arrays import Array
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.gear.standards.iso_1328_1_2013 import sector_pitches
from gearvision.messages import cautions
from gearvision.messages.errors import gear_errors, part_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import say

# 95 % and 92 % of the range both end on a sample, and the evaluation length holds the standard's 150.
SAMPLES = 201
_CUTOFFS_IN_LENGTH, _LEAST_CUTOFF_MM = 30, 0.25  # the profile filter of ISO 1328-1:2013
# In modules of roll length: the involute is singular at the base circle, and a shorter range shows nothing.
_LEAST_START, _SHORTEST_RANGE = 0.01, 0.2
_SHORTEST_MAIN_ZONE = 0.15  # of the range: the budget's thinned traces then still have six samples in it
_MEAN_OF_A_PARABOLA = 1 / 3  # of its height, below its top


@dataclass(frozen=True)
class EvaluationPlan:
    """Roll lengths of the lower end of the profile range (`start`), its upper end and the measurement circle.

    Profile deviations run from the control diameter to the tip, which in an internal gear is down the roll length. So
    they are taken on traces that are turned `tipwards`, at roll lengths that are counted `from_control`.

    For a tip relief or a K-chart the range goes on `past_tip_form_mm`.
    """

    gear: Nominal
    part: Part
    start_mm: float
    end_mm: float
    measure_mm: float
    span_teeth: int
    pin_mm: float
    past_tip_form_mm: float = 0.0

    @cached_property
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
        return self.gear.radius_mm(self.from_control(self.tip_form_mm))

    @property
    def tip_form_mm(self) -> float:
        return self.end_mm - self.past_tip_form_mm

    @cached_property
    def tip_mm(self) -> float:
        return self.place_mm(2 * self.gear.tip_radius_mm)

    def place_mm(self, diameter_mm: float) -> float:
        """Give the roll length at a diameter, counted `from_control`."""
        return self.from_control(self.gear.roll_mm(diameter_mm / 2))

    @cached_property
    def _evaluated_share(self) -> float:
        return 1.0 if self.part.evaluation_length == "whole_range" else self.part.flank_standard.evaluated_share

    @property
    def length_mm(self) -> float:
        """The evaluation length Lα."""
        return self._evaluated_share * (self.tip_form_mm - self.start_mm)

    def evaluated(self, roll_mm: Array) -> int:
        """How many of the samples lie in the evaluation length."""
        return int((roll_mm <= self.start_mm + self.length_mm + 1e-9).sum())

    @property
    def tip_relief_mm(self) -> float | None:
        """Give the roll length at which the drawing's tip relief starts."""
        return self.place_mm(self.part.tip_relief_diameter_mm) if self.part.tip_relief_diameter_mm else None

    @property
    def root_relief_mm(self) -> float | None:
        """Give the roll length at which the drawing's root relief ends."""
        return self.place_mm(self.part.root_relief_diameter_mm) if self.part.root_relief_diameter_mm else None

    def main_zone_mm(self, tip_relief_mm: float | None) -> tuple[float, float]:
        """Give the roll lengths between the reliefs, if the tip's starts there.

        A real relief seldom begins just where it is drawn, so the zone keeps as clear of each as Lα does of the tip.
        """
        low_mm, high_mm = self.root_relief_mm or self.start_mm, min(tip_relief_mm or math.inf, self.tip_form_mm)
        clear_mm = (1 - self._evaluated_share) * (high_mm - low_mm)
        return low_mm + (clear_mm if self.root_relief_mm else 0.0), high_mm - clear_mm

    @property
    def slope_length_mm(self) -> float:
        """The roll length over which fHα is stated."""
        if self.part.flank_standard.slope_reaches_tip and self.part.slope_length == "standard":
            return self.tip_mm - self.start_mm
        low_mm, high_mm = self.main_zone_mm(self.tip_relief_mm)
        return high_mm - low_mm

    @property
    def cutoff_mm(self) -> float:
        return max(self.length_mm / _CUTOFFS_IN_LENGTH, _LEAST_CUTOFF_MM)

    def k_chart_um(self, roll_mm: Array) -> Array:
        """Give the K-chart's lower and upper bound (2, n) at true roll lengths, and NaN beyond its ends.

        It is straight between its diameters, as it is drawn.
        """
        diameters_mm, *bounds_um = np.array(sorted(map(astuple, self.part.k_chart))).T
        at_mm = np.round(2 * np.hypot(self.gear.base_radius_mm, roll_mm), 7)
        return np.array([np.interp(at_mm, diameters_mm, each, np.nan, np.nan) for each in bounds_um])

    def design_um(self, roll_mm: Array, with_reliefs: bool = True) -> Array:
        """Work out the profile that the drawing asks for, against the pure involute, at true roll lengths.

        Crowning is a parabola over the main zone. Each relief falls straight from there, to its amount below the main
        zone's mean line. A drawing that gives none of them asks for the middle of its K-chart.
        """
        part, place_mm = self.part, self.from_control(roll_mm)
        if not (part.crowning_um or part.tip_relief_um or part.root_relief_um):
            if not part.k_chart:
                return np.zeros(np.shape(roll_mm))
            points = sorted(map(astuple, part.k_chart))
            at_mm = 2 * np.hypot(self.gear.base_radius_mm, roll_mm)
            return np.interp(at_mm, [each[0] for each in points], [(each[1] + each[2]) / 2 for each in points])
        crowning_um = part.crowning_um or 0.0
        main_mm = np.clip(place_mm, self.root_relief_mm, self.tip_relief_mm or math.inf)
        design_um = crowning_um * crowning_shape(main_mm, self.main_zone_mm(self.tip_relief_mm))
        reliefs = (
            (part.tip_relief_um, self.tip_relief_mm, max(self.tip_mm, self.end_mm)),
            (part.root_relief_um, self.root_relief_mm, self.start_mm),
        )
        for amount_um, begins_mm, ends_mm in reliefs if with_reliefs else ():
            if amount_um and begins_mm and begins_mm != ends_mm:
                share = np.maximum((place_mm - begins_mm) / (ends_mm - begins_mm), 0)
                design_um = design_um + share * (-crowning_um * _MEAN_OF_A_PARABOLA - amount_um - design_um)
        return design_um


def crowning_shape(roll_mm: Array, zone_mm: tuple[float, float]) -> Array:
    """Give a parabola that stands one unit above its chord over a zone."""
    return -(((2 * roll_mm - zone_mm[0] - zone_mm[1]) / (zone_mm[1] - zone_mm[0])) ** 2)


def plan_evaluation(
    gear: Nominal, part: Part, low_mm: float, high_mm: float, traced_to_mm: float | None = None
) -> tuple[EvaluationPlan, list[Notice]]:
    """Plan for a profile range between two radii, with traces that may go on tipwards to a third.

    Raises `bad_value` or `no_flank`.
    """
    _require_on_the_flank(gear, part)
    start_mm, end_mm = max(gear.roll_mm(low_mm), _LEAST_START * gear.module_mm), gear.roll_mm(high_mm)
    if end_mm - start_mm < _SHORTEST_RANGE * gear.module_mm:
        raise gear_errors.TOO_LITTLE_FLANK(low_mm=2 * low_mm, high_mm=2 * high_mm)
    measure_mm, notices = _measurement_roll_mm(gear, part, start_mm, end_mm)
    pin_mm = part.pin_diameter_mm or float(f"{gear.ball_diameter_mm(measure_mm):.3g}")
    span_teeth, range_mm = part.span_teeth or gear.best_span_teeth, end_mm - start_mm
    if traced_to_mm and gear.internal:
        start_mm = min(start_mm, max(gear.roll_mm(traced_to_mm), _LEAST_START * gear.module_mm))
    elif traced_to_mm:
        end_mm = max(end_mm, gear.roll_mm(traced_to_mm))
    plan = EvaluationPlan(gear, part, start_mm, end_mm, measure_mm, span_teeth, pin_mm, end_mm - start_mm - range_mm)
    _require_room_for_the_design(plan)
    return plan, notices


def _require_room_for_the_design(plan: EvaluationPlan) -> None:
    low_mm, high_mm = plan.main_zone_mm(plan.tip_relief_mm)
    is_short = high_mm - low_mm < _SHORTEST_MAIN_ZONE * (plan.end_mm - plan.start_mm)
    if is_short or (plan.root_relief_mm or math.inf) <= plan.start_mm:
        raise part_errors.NO_MAIN_ZONE()
    if any(plan.place_mm(point.diameter_mm) < plan.start_mm - 1e-6 for point in plan.part.k_chart):
        raise part_errors.K_CHART_BELOW_CONTROL()


def _require_on_the_flank(gear: Nominal, part: Part) -> None:
    inner_mm, outer_mm = sorted((2 * gear.root_radius_mm, 2 * gear.tip_radius_mm))
    inner_mm = max(inner_mm, 2 * gear.base_radius_mm)
    diameters_mm = [(say("control"), part.control_diameter_mm), (say("tip form"), part.tip_form_diameter_mm)]
    diameters_mm += [(say("relief"), each) for each in (part.tip_relief_diameter_mm, part.root_relief_diameter_mm)]
    diameters_mm += [(say("K-chart"), point.diameter_mm) for point in part.k_chart]
    for name, diameter_mm in diameters_mm:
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
