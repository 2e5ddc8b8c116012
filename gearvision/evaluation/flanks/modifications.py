"""Crowning and reliefs of each side's mean trace, by zones, as a gear measuring centre takes them.

A line is fitted to the main zone, between the reliefs. Crowning is of that zone alone. A relief is how far the trace
has fallen below that line at its end of the flank. What was not seen has no value.
"""

from functools import cache

import numpy as np

from gearvision.base.arrays import Array, nan_as_zero
from gearvision.evaluation.flanks.plan import EvaluationPlan, crowning_shape

_LEAST_RELIEF_UM = 1.0
_RELIEF_STARTS = np.linspace(0.4, 0.92, 53)  # as shares of Lα: from a long relief to the shortest that can be fitted
_LEAST_EXPLAINED = 0.85  # of what slope and crowning leave: less is some other form error
# A relief may be curved, and may begin early or late. So only the outer part of what was seen is extended to its end.
_OUTER_PART = 0.6
_LEAST_SEEN = 0.3  # of a relief's length: to extend less would magnify its noise more than ten times


def find_relief_starts(mean_trace_um: Array, plan: EvaluationPlan, noise_um: float) -> tuple[float | None, ...]:
    """Find the roll length at which each side's tip relief starts: the drawing's, else where a ramp clearly fits.

    `mean_trace_um` is (2, n), and `noise_um` the standard deviation of one of its samples.
    """
    if plan.tip_relief_mm is not None:
        return (plan.tip_relief_mm,) * 2
    roll_mm = plan.roll_mm(mean_trace_um.shape[-1])
    starts_mm, count = roll_mm[0] + plan.length_mm * _RELIEF_STARTS, plan.evaluated(roll_mm)
    roll_mm = roll_mm[:count]
    basis = _parabolas(count)
    ramps = -np.maximum(roll_mm - starts_mm[:, None], 0) / (max(plan.tip_mm, plan.end_mm) - starts_mm[:, None])
    ramps -= ramps @ basis @ basis.T
    sizes = (ramps**2).sum(1)
    # A limit on tip relief needs a value even where there is next to none.
    fallback = float(starts_mm[len(starts_mm) // 2]) if plan.part.has_limit("tip_relief") else None
    found = []
    for trace in nan_as_zero(mean_trace_um[:, :count]):
        rest = trace - basis @ (basis.T @ trace)
        amounts = ramps @ rest / sizes
        best = int((amounts**2 * sizes).argmax())
        is_clear = amounts[best] ** 2 * sizes[best] > max(_LEAST_EXPLAINED * rest @ rest, count * noise_um**2)
        found.append(float(starts_mm[best]) if is_clear and amounts[best] > _LEAST_RELIEF_UM else fallback)
    return tuple(found)


@cache
def _parabolas(count: int) -> Array:
    """Give orthonormal columns (count, 3) of the degrees 0, 1 and 2 over even samples."""
    return np.linalg.qr(np.vander(np.linspace(-1, 1, count), 3, increasing=True))[0]


def fit_modifications(
    mean_trace_um: Array, roll_mm: Array, plan: EvaluationPlan, relief_starts_mm: tuple[float | None, ...]
) -> dict[str, Array]:
    """Work out crowning, tip relief and root relief (..., 2) of mean traces (..., 2, n) that run tipwards."""
    amounts = {key: np.full(mean_trace_um.shape[:-1], np.nan) for key in ("crowning", "tip_relief", "root_relief")}
    for side, relief_start_mm in enumerate(relief_starts_mm):
        trace_um, zone_mm = mean_trace_um[..., side, :], plan.main_zone_mm(relief_start_mm)
        main = samples_between(roll_mm, *zone_mm)
        bend = _parabolas(main.stop - main.start)[:, 2]  # this sees neither a trace's level nor its slope
        amounts["crowning"][..., side] = trace_um[..., main] @ bend / (crowning_shape(roll_mm[main], zone_mm) @ bend)
        reliefs = {"tip_relief": (relief_start_mm, plan.tip_mm), "root_relief": (plan.root_relief_mm, plan.start_mm)}
        for key, (begins_mm, ends_mm) in reliefs.items():
            if begins_mm is not None and (outer := _outer_samples(roll_mm, begins_mm, ends_mm)):
                main_um, relieved_um = (_line_at(ends_mm, roll_mm[each], trace_um[..., each]) for each in (main, outer))
                amounts[key][..., side] = main_um - relieved_um
    return amounts


def samples_between(roll_mm: Array, low_mm: float, high_mm: float) -> slice:
    return slice(*np.searchsorted(roll_mm, (low_mm - 1e-9, high_mm + 1e-9)).tolist())


def _outer_samples(roll_mm: Array, begins_mm: float, ends_mm: float) -> slice | None:
    """Give the samples of a relief that are extended to its end, or None if too little of it was traced."""
    seen_to_mm = float(np.clip(ends_mm, roll_mm[0], roll_mm[-1]))
    if begins_mm == ends_mm or (seen_to_mm - begins_mm) / (ends_mm - begins_mm) < _LEAST_SEEN:
        return None
    reach_mm = max(_OUTER_PART * abs(seen_to_mm - begins_mm), roll_mm[1] - roll_mm[0])  # a line needs two samples
    return samples_between(roll_mm, seen_to_mm - reach_mm, seen_to_mm + reach_mm)


def _line_at(wanted_mm: float, roll_mm: Array, trace_um: Array) -> Array:
    """Give the height (...) at one roll length of the least-squares line through traces (..., n)."""
    lever_mm = roll_mm - roll_mm.mean()
    return trace_um @ (1 / len(roll_mm) + lever_mm * (wanted_mm - roll_mm.mean()) / (lever_mm @ lever_mm))
