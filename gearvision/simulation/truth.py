"""The true deviations of a simulated gear, from its exact flanks by the definitions and with no filter.

This shares no code with the evaluation, so that each checks the other.
"""

import math
from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array
from gearvision.simulation.gear import SimulatedGear


@dataclass(frozen=True)
class Truth:
    """Per-tooth arrays are (2, z), left side first, in the simulated gear's own numbering."""

    single_pitch_um: Array
    cumulative_pitch_um: Array
    profile_total_um: Array
    profile_form_um: Array
    profile_slope_um: Array
    runout_um: float
    span_mm: float


def true_values(
    simulated: SimulatedGear, control_mm: float, tip_form_mm: float, measure_mm: float | None = None
) -> Truth:
    """About the bore, between these diameters, to ISO 1328-1:2013."""
    gear = simulated.nominal
    base, pitch = gear.base_radius_mm, gear.pitch_angle
    measure_mm = measure_mm or 2 * (gear.tip_radius_mm - gear.module_mm)
    start, end, measure = (gear.roll_mm(diameter / 2) for diameter in (control_mm, tip_form_mm, measure_mm))
    exact = simulated.flank_points(np.linspace(start / 2, simulated.tip_roll_mm * 1.05, 1500)) - simulated.centre_mm
    rolls = np.sqrt(np.maximum((exact**2).sum(-1) - base**2, 0))
    middles = math.radians(simulated.rotation_deg) + np.arange(gear.teeth)[:, None] * pitch
    offsets = (np.arctan2(exact[..., 0], exact[..., 1]) - middles + np.pi) % (2 * np.pi) - np.pi
    # The angle from the tooth's middle at which the involute through each point leaves the base circle.
    origins = offsets * np.array([-1, 1])[:, None, None] + rolls / base - np.arctan(rolls / base)

    def origin_at(roll: Array | float) -> Array:
        return np.array(
            [
                [np.interp(roll, *flank) for flank in zip(*side, strict=True)]
                for side in zip(rolls, origins, strict=True)
            ]
        )

    turned = origin_at(measure) * np.array([[-1], [1]]) * measure_mm / 2 * 1e3
    roll = np.linspace(start, end, 401)
    trace, inside = origin_at(roll) * base * 1e3, 381
    slope = np.polyfit(roll[:inside], trace[..., :inside].reshape(-1, inside).T, 1)[0].reshape(2, -1)
    total, form = (each.max(-1) - each[..., :inside].min(-1) for each in (trace, trace - slope[..., None] * roll))

    left, right = origin_at(measure)
    ball_angle = measure / base + gear.space_half_angle
    seats = base * (left + np.roll(right, 1)) / (2 * math.sin(ball_angle))
    count = gear.best_span_teeth
    left, right = origin_at(gear.span_mm(count) / 2)
    return Truth(
        turned - np.roll(turned, 1, 1),
        turned - turned[:, :1],
        total,
        form,
        slope * (simulated.tip_roll_mm - start),
        float(np.ptp(seats)) * 1e3,
        base * ((count - 1) * pitch + float((left + right).mean())),
    )
