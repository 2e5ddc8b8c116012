"""A section's values as readings: each with its uncertainty, its worst tooth, and its value with any bumps."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gearvision.base.arrays import Array, mean, middle, number
from gearvision.evaluation.drawn.deviations import DrawnDeviations
from gearvision.evaluation.evaluated import Evaluated
from gearvision.evaluation.flanks.bumps import Fate
from gearvision.evaluation.flanks.deviations import Deviations
from gearvision.evaluation.flanks.plan import EvaluationPlan
from gearvision.evaluation.flanks.shared_burr import shared_burr_um
from gearvision.evaluation.results import MonteCarlo, Reading
from gearvision.evaluation.section import Section, Size
from gearvision.evaluation.uncertainty.budget import by_name, expanded
from gearvision.gear.characteristics import CHARACTERISTICS, SIDES, length_text, reading_name
from gearvision.gear.limit import Limit, limit_of
from gearvision.gear.nominal_sizes import nominal_value
from gearvision.messages.text import say

_BURR_HEIGHT_SIGMA = 0.1  # as a share: a bump's height is restored for blur by its width, which is known roughly
_NO_SHIFT = 1e-9
_EVERY_READING = [
    (item, side, reading_name(key, side))
    for key, item in CHARACTERISTICS.items()
    for side in (SIDES if item.sided else (None,))
]


class _Value(NamedTuple):
    value: float
    worst_tooth: int | None
    largest: float | None = None
    place: str = ""


def burr_size(section: Section) -> Size:
    """The highest bump that is known to be the gear's, in µm. One that is too low to show is within its uncertainty."""
    highest_um = max(_highest_bump_um(section, "stayed"), shared_burr_um(section))
    open_um = _highest_bump_um(section, "open")
    sigma_um = max(section.least_bump_mm * 1e3 / 2, _BURR_HEIGHT_SIGMA * max(highest_um, open_um))
    return Size(highest_um, sigma_um)


def readings_of(section: Section, evaluated: Evaluated, limits: dict[str, Limit]) -> list[Reading]:
    """List every value that was measured, and every one that has a limit and was not."""
    measured, with_bumps_um, budgets = evaluated.deviations, evaluated.with_bumps_um, evaluated.budgets
    gear, part = section.plan.gear, section.plan.part
    values = _values(section, measured, limits)
    bumped = {} if with_bumps_um is None else _values(section, replace(measured, material_um=with_bumps_um), limits)
    if "over_pins" in limits and not part.pin_diameter_mm:
        values.pop("over_pins", None)  # another pin than the drawing's would give another size
    if "burr" in values:
        bumped["burr"] = _Value(max(values["burr"].value, _highest_bump_um(section, "open")), None)
    # A shift that was identified is that of this specimen, and so gives no nominal size.
    is_as_drawn = not part.drawing and (part.profile_shift is not None or abs(gear.profile_shift) < _NO_SHIFT)
    readings = []
    for item, side, name in _EVERY_READING:
        limit = limit_of(limits, item.key, side)
        own = None if section.profile_only and not item.of_profile else values.get(name)
        if not (own or limit):
            continue
        of_the_drawing: dict[str, Any] = {
            "nominal": nominal_value(name, limit, gear if is_as_drawn else None, part),
            "balloon": part.balloons.get(name) or part.balloons.get(item.limited_as or item.key, ""),
            "shown_in_inches": part.in_inches,
        }
        if not own:
            readings.append(Reading(item.key, side, item.unit, None, **of_the_drawing))
            continue
        uncertainty, trial = number(expanded(budgets.terms[name])), evaluated.trials.get(name)
        if trial and own.largest is not None:
            trial = _about_the_value(trial, own)
        other = bumped.get(name)
        readings.append(
            Reading(
                key=item.key,
                side=side,
                unit=item.unit,
                value=own.value,
                uncertainty=uncertainty,
                budget={} if uncertainty is None else budgets.terms[name],
                worst_tooth=own.worst_tooth,
                monte_carlo=trial,
                with_bumps=other.value if other and abs(other.value - own.value) >= 10**-item.digits / 2 else None,
                largest=own.largest,
                taken=_how_taken(item.key, section.plan),
                place=own.place,
                **of_the_drawing,
            )
        )
    return readings


def _about_the_value(trial: MonteCarlo, slope: _Value) -> MonteCarlo:
    """The trials are of the largest magnitude of fHα. Their interval is laid about the signed value that is shown."""
    ends = (
        slope.value + math.copysign(1, slope.value) * (end - (slope.largest or 0)) for end in (trial.low, trial.high)
    )
    low, high = sorted(ends)
    return replace(trial, low=low, high=high)


def _values(section: Section, measured: Deviations | DrawnDeviations, limits: dict[str, Limit]) -> dict[str, _Value]:
    """By reading name, all that could be had. fHα is that of the tooth nearest its limit, with its sign."""
    values = by_name(measured.summary()) | {key: np.array(size.value) for key, size in section.sizes.items()}
    position_um, slopes_um = measured.position_um, measured.profile[2]
    badness = measured.per_tooth | {
        "total_pitch": np.abs(position_um - mean(position_um)[:, None]),
        "runout": np.abs(measured.runout_um),
        "profile_slope": np.array(
            [_beyond(own, limit_of(limits, "profile_slope", side)) for side, own in zip(SIDES, slopes_um, strict=True)]
        ),
    }
    if isinstance(measured, Deviations):
        badness |= {"thickness_least": -measured.thickness_mm, "thickness_most": measured.thickness_mm}
    worst = by_name({key: np.where(np.isnan(each), -np.inf, each).argmax(-1) for key, each in badness.items()})
    found = {
        name: _Value(float(value), int(worst[name]) + 1 if name in worst else None)
        for name, value in values.items()
        if math.isfinite(value)
    }
    for side, slopes in zip(SIDES, slopes_um, strict=True):
        name = reading_name("profile_slope", side)
        if magnitude := found.get(name):
            found[name] = magnitude._replace(value=float(slopes[worst[name]]), largest=magnitude.value)
        name = reading_name("k_chart", side)
        if name in found and isinstance(measured, Deviations) and found[name].value > (limits["k_chart"].upper or 0):
            found[name] = found[name]._replace(place=_off_the_k_chart(measured, SIDES.index(side), int(worst[name])))
    return found


def _off_the_k_chart(measured: Deviations, side: int, tooth: int) -> str:
    """Say where a flank leaves its K-chart most, if most of it is laid in the middle of the band."""
    roll_mm, above_um, below_um = measured.beyond_k_chart_um
    above_um, below_um = above_um[side, tooth], below_um[side, tooth]
    # The lower half of the flank sets its level, since it is the relief that a K-chart is most often about.
    lower_half = measured.plan.tipwards(above_um - below_um)[: len(roll_mm) // 2 + 1]
    shift_um = middle(lower_half) / 2
    is_above = above_um.max() - shift_um > below_um.max() + shift_um
    diameter_mm = 2 * measured.plan.gear.radius_mm(roll_mm[(above_um if is_above else below_um).argmax()])
    diameter = length_text(diameter_mm, measured.plan.part.in_inches)
    if is_above:
        return say("with too much material at diameter {diameter}", diameter=diameter)
    return say("with too little material at diameter {diameter}", diameter=diameter)


def _how_taken(key: str, plan: EvaluationPlan) -> str:
    if key in ("span", "span_least", "span_most"):
        return f"k = {plan.span_teeth}"
    if key.startswith("over_pins"):
        return say("pins {diameter}", diameter=length_text(plan.pin_mm, plan.part.in_inches))
    if key.startswith("test_radius"):
        teeth = plan.part.master_teeth
        return say("master z {teeth}", teeth=teeth) if teeth else say("on a rack")
    return ""


def _beyond(values: Array, limit: Limit | None) -> Array:
    """How far past its nearer bound each signed value is; its magnitude if there is no bound."""
    if limit is None:
        return np.abs(values)
    lower, upper = -np.inf if limit.lower is None else limit.lower, np.inf if limit.upper is None else limit.upper
    return np.maximum(lower - values, values - upper)


def _highest_bump_um(section: Section, fate: Fate) -> float:
    return max((bump.finding.size_um for bump in section.bumps if bump.fate == fate), default=0.0)
