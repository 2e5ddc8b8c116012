"""Pitch, profile, runout and size from the traces.

Everything here takes traces (..., 2, z, n), so that one call also evaluates a batch of disturbed copies for the
uncertainty. Per-tooth results are (..., 2, z), or (..., z) where both sides take part. Space i lies before tooth i.
Definitions are those of ISO 1328-1:2013, unless another source is named.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearvision.base.arrays import Array, cyclic_spread, harmonics, largest, mean, rolled, smallest, solve, spread
from gearvision.evaluation.flanks.integrated import IntegratedError
from gearvision.evaluation.flanks.modifications import fit_modifications, samples_between
from gearvision.evaluation.flanks.plan import EvaluationPlan
from gearvision.evaluation.recognition.involute_fit import SIGN

_LEAST_SPACES = 0.5  # of all: a first harmonic through fewer is not fixed across the missing arc


@dataclass(frozen=True)
class Deviations:
    """`whole` (z,) marks the teeth that count in means; `relief_starts_mm` is where each side's tip relief starts.

    Traces that are `thinned` are read at their nearest sample, since a value between two would be less noisy.
    """

    material_um: Array
    plan: EvaluationPlan
    whole: Array
    relief_starts_mm: tuple[float | None, ...]
    thinned: bool = False

    @cached_property
    def roll_mm(self) -> Array:
        return self.plan.roll_mm(self.material_um.shape[-1])

    def at(self, roll_mm: float) -> Array:
        """The material (..., 2, z) at one roll length, in µm; NaN outside the range."""
        last = len(self.roll_mm) - 1
        place = (roll_mm - self.plan.start_mm) / (self.plan.end_mm - self.plan.start_mm) * last
        if not -1e-6 < place < last + 1e-6:
            return self.material_um[..., 0] * np.nan
        if self.thinned:
            return self.material_um[..., round(place)]
        index = min(int(place), last - 1)
        below = self.material_um[..., index]
        return below + (self.material_um[..., index + 1] - below) * float(place - index)

    @cached_property
    def position_um(self) -> Array:
        """Each flank's clockwise displacement (..., 2, z), as an arc on the measurement circle."""
        gear, roll = self.plan.gear, self.plan.measure_mm
        return self.at(roll) * SIGN[:, None] * (gear.outward * gear.radius_mm(roll) / gear.base_radius_mm)

    @property
    def cumulative_pitch_um(self) -> Array:
        """Fpi, against tooth 1 or, if that was not seen, the first that was."""
        first = np.isfinite(self.position_um).argmax(-1)[..., None]
        return self.position_um - np.take_along_axis(self.position_um, first, -1)

    @cached_property
    def single_pitch_um(self) -> Array:
        """fpi = Fpi − Fp(i−1). Pitch i lies between teeth i − 1 and i, so the first closes the circle."""
        return self.position_um - previous(self.position_um)

    @property
    def sector_pitch_um(self) -> Array:
        """Fpk of the sector that starts at each tooth (..., 2, z): the range within it, or the step from end to end."""
        pitches = self.plan.sector_pitches
        if self.plan.part.sector_rule == "end_to_end":
            return np.abs(rolled(self.position_um, -pitches) - self.position_um)
        return cyclic_spread(self.position_um, pitches + 1)

    @cached_property
    def profile(self) -> tuple[Array, Array, Array]:
        """Work out Fα, ffα and fHα of each flank (..., 2, z), in µm, against the design profile.

        Form and slope are of the main zone. So is Fα where each relief has a limit of its own, and else it is the only
        deviation that judges them.
        """
        plan, part, roll_mm = self.plan, self.plan.part, self.roll_mm
        main = samples_between(roll_mm, *plan.main_zone_mm(plan.tip_relief_mm))
        lever_mm = (roll_mm - roll_mm[main].mean()).astype(self.material_um.dtype)
        trace_um = self._off_design_um(with_reliefs=False)
        slope = _least_squares_slope(lever_mm[main], trace_um[..., main])
        form_um = _profile_range_um(trace_um - np.multiply.outer(lever_mm, slope.T).T, main)
        has_open_tip = part.tip_relief_um and not part.has_limit("tip_relief")
        if has_open_tip or (part.root_relief_um and not part.has_limit("root_relief")):
            total_um = _profile_range_um(self._off_design_um(with_reliefs=True), slice(plan.evaluated(roll_mm)))
        else:
            total_um = _profile_range_um(trace_um, main)
        return total_um, form_um, slope * plan.slope_length_mm

    def _off_design_um(self, with_reliefs: bool) -> Array:
        """Give the traces (..., 2, z, n) less the design profile, in order from the control diameter to the tip."""
        design_um = self.plan.design_um(self.roll_mm, with_reliefs).astype(self.material_um.dtype)
        return self.plan.tipwards(self.material_um - design_um)

    @cached_property
    def beyond_k_chart_um(self) -> tuple[Array, Array, Array]:
        """Give the roll lengths (n,) of the K-chart, and how far each trace (..., 2, z, n) is above it and below it."""
        bounds_um = self.plan.k_chart_um(self.roll_mm)
        inside = np.isfinite(bounds_um[0])
        lower_um, upper_um = bounds_um[:, inside]
        return self.roll_mm[inside], self.material_um[..., inside] - upper_um, lower_um - self.material_um[..., inside]

    @property
    def k_chart_um(self) -> Array:
        """Work out FK of each flank (..., 2, z), which may be moved along its normal to fit the K-chart.

        It is the chart's narrowest width, plus as much as the whole chart would have to be widened to hold the trace.
        """
        _, above_um, below_um = self.beyond_k_chart_um
        narrowest_um = min(point.upper_um - point.lower_um for point in self.plan.part.k_chart)
        return narrowest_um + above_um.max(-1) + below_um.max(-1)

    @cached_property
    def integrated(self) -> IntegratedError:
        return IntegratedError(self.material_um, self.roll_mm, self.plan)

    def seat_radius_mm(self, ball_mm: float) -> Array:
        """The radius (..., z) of the centre of a ball in each space. Material on its flanks acts as a larger ball."""
        gear = self.plan.gear
        behind, ahead = self._walls_mm(self.at(gear.ball_contact_mm(ball_mm)))
        return gear.base_radius_mm / np.cos(gear.ball_angle(ball_mm + behind + ahead))

    def _walls_mm(self, material_um: Array) -> tuple[Array, Array]:
        """Of each space (..., z), the material on its counter-clockwise wall and on its clockwise one."""
        counter_clockwise, clockwise = (material_um[..., side, :] / 1e3 for side in (0, 1)[:: self.plan.gear.outward])
        return previous(clockwise), counter_clockwise

    @cached_property
    def runout_um(self) -> Array:
        """Each space's (..., z) seat of the plan's ball. Fr is their range."""
        seats = self.seat_radius_mm(self.plan.runout_ball_mm) * 1e3
        return seats - mean(seats)[..., None]

    @cached_property
    def eccentricity_um(self) -> Array:
        """The first harmonic of the runout (..., 2), as x and y with tooth 1 at 12 o'clock."""
        gear, seats = self.plan.gear, self.runout_um
        usable = np.isfinite(seats).reshape(-1, gear.teeth).all(0) & self.whole & previous(self.whole)
        if usable.mean() < _LEAST_SPACES:
            return np.full((*seats.shape[:-1], 2), np.nan)
        angles = (np.flatnonzero(usable) - 0.5) * gear.pitch_angle
        return solve(harmonics(angles, 1), seats[..., usable].T).T[..., 1:]

    @cached_property
    def spans_mm(self) -> Array:
        """The span Wk (..., z) that starts at each tooth, or internal space (ISO 21771). Its anvils touch at Wk/2
        of roll.
        """
        gear, count = self.plan.gear, self.plan.span_teeth
        behind, ahead = self._walls_mm(np.where(self.whole, self.at(gear.transverse_span_mm(count) / 2), np.nan))
        extra = -(behind + rolled(ahead, 1 - count)) if gear.internal else ahead + rolled(behind, -count)
        return gear.span_mm(count) + extra * math.cos(gear.base_helix_angle)

    @cached_property
    def thickness_mm(self) -> Array:
        """Each tooth's (..., z) normal thickness, as an arc on the reference circle."""
        gear = self.plan.gear
        reference = gear.reference_radius_mm
        material = self.at(min(max(gear.roll_mm(reference), self.plan.start_mm), self.plan.end_mm)).sum(-2) / 1e3
        arc = reference * (2 * gear.half_angle(reference) + material / gear.base_radius_mm)
        return np.where(self.whole, arc, np.nan) * math.cos(math.radians(gear.helix_angle_deg))

    @cached_property
    def over_pins_mm(self) -> Array:
        """From each space (..., z) to the one most nearly opposite, by the law of cosines. Not for a helical gear."""
        gear, pin = self.plan.gear, self.plan.pin_mm
        near = np.where(
            self.whole & previous(self.whole) & (not gear.helix_angle_deg), self.seat_radius_mm(pin), np.nan
        )
        far = rolled(near, -(gear.teeth // 2))
        return (
            np.sqrt(near**2 + far**2 - 2 * near * far * math.cos(gear.teeth // 2 * gear.pitch_angle))
            + gear.outward * pin
        )

    @cached_property
    def per_tooth(self) -> dict[str, Array]:
        """For each characteristic that has a worst tooth, values whose largest is at that tooth."""
        total, form, slope = self.profile
        of_the_k_chart = {"k_chart": self.k_chart_um} if self.plan.part.k_chart else {}
        return of_the_k_chart | {
            "fp": np.abs(self.single_pitch_um),
            "fu": np.abs(self.single_pitch_um - previous(self.single_pitch_um)),
            "sector_pitch": self.sector_pitch_um,
            "profile_total": total,
            "profile_form": form,
            "profile_slope": np.abs(slope),
            "base_pitch": np.abs(self.integrated.base_pitch_um),
            "composite_tooth": self.integrated.tooth_to_tooth_um,
            "radial_composite_tooth": self.integrated.radial_tooth_to_tooth_um,
        }

    def summary(self) -> dict[str, Array]:
        """Every characteristic of the flanks: (..., 2) if it is sided, else (...). fHα is its magnitude here."""
        mean_trace_um = self.plan.tipwards(mean(self.material_um[..., self.whole, :], -2))
        test_radius_mm = self.integrated.test_radius_mm
        return {key: largest(values) for key, values in self.per_tooth.items()} | {
            "total_pitch": spread(self.position_um),
            **fit_modifications(mean_trace_um, self.roll_mm, self.plan, self.relief_starts_mm),
            "test_radius": mean(test_radius_mm),
            "test_radius_least": smallest(test_radius_mm),
            "test_radius_most": largest(test_radius_mm),
            "composite_total": spread(self.integrated.envelope_um),
            "runout": spread(self.runout_um),
            "eccentricity": np.hypot(self.eccentricity_um[..., 0], self.eccentricity_um[..., 1]),
            "span_variation": spread(self.spans_mm) * 1e3,
            "span": mean(self.spans_mm),
            "thickness": mean(self.thickness_mm),
            "thickness_least": smallest(self.thickness_mm),
            "thickness_most": largest(self.thickness_mm),
            "over_pins": mean(self.over_pins_mm),
            "radial_composite_total": spread(self.integrated.double_flank_um),
            "pitch_range": spread(self.single_pitch_um),
            "thickness_range": spread(self.thickness_mm) * 1e3,
            "span_least": smallest(self.spans_mm),
            "span_most": largest(self.spans_mm),
            "over_pins_least": smallest(self.over_pins_mm),
            "over_pins_most": largest(self.over_pins_mm),
            "slope_mean": mean(self.profile[2][..., self.whole]),
            "slope_range": spread(self.profile[2]),
        }


def _least_squares_slope(lever_mm: Array, trace_um: Array) -> Array:
    """The slope (...) in µm/mm of the mean profile line of traces (..., n), at roll lengths (n,) about their mean."""
    return np.einsum("...n,n", trace_um, lever_mm / (lever_mm @ lever_mm))


def _profile_range_um(trace_um: Array, evaluated: slice) -> Array:
    """The range (...) of traces (..., n). Outside the `evaluated` samples, only plus material counts."""
    return largest(trace_um) - trace_um[..., evaluated].min(-1)


def previous(values: Array) -> Array:
    """Each tooth's neighbour on the counter-clockwise side."""
    return rolled(values, 1)
