"""Crowning and tip relief, as amounts fitted to each side's mean trace."""

import numpy as np

from gearvision.base.arrays import Array, solve
from gearvision.evaluation.flanks.plan import EvaluationPlan

_LEAST_RELIEF_UM = 1.0
_RELIEF_STARTS = np.linspace(0.4, 0.92, 53)  # as shares of Lα: from a long relief to the shortest that can be fitted
_LEAST_EXPLAINED = 0.85  # of what slope and crowning leave: less is some other form error


def find_relief_starts(mean_trace_um: Array, plan: EvaluationPlan, noise_um: float) -> tuple[float | None, ...]:
    """The roll length at which each side's tip relief starts: the drawing's, else where a ramp clearly fits.

    `mean_trace_um` is (2, n), and `noise_um` the standard deviation of one of its samples.
    """
    if plan.design_relief_start_mm is not None:
        return (plan.design_relief_start_mm,) * 2
    roll = plan.roll_mm(mean_trace_um.shape[-1])
    relief_starts = roll[0] + plan.length_mm * _RELIEF_STARTS
    count = plan.evaluated(roll)
    roll, basis = roll[:count], np.linalg.qr(_columns(roll[:count], plan, None))[0]
    ramps = plan.relief_shape(roll, relief_starts[:, None])
    ramps -= ramps @ basis @ basis.T
    sizes = (ramps**2).sum(1)
    # A limit on tip relief needs a value even where there is next to none.
    fallback = float(relief_starts[len(relief_starts) // 2]) if "tip_relief" in plan.part.limits else None
    found = []
    for trace in np.nan_to_num(mean_trace_um[:, :count]):
        rest = trace - basis @ (basis.T @ trace)
        amounts = ramps @ rest / sizes
        best = int((amounts**2 * sizes).argmax())
        is_clear = amounts[best] ** 2 * sizes[best] > max(_LEAST_EXPLAINED * rest @ rest, count * noise_um**2)
        found.append(float(relief_starts[best]) if is_clear and amounts[best] > _LEAST_RELIEF_UM else fallback)
    return tuple(found)


def fit_modifications(
    mean_trace_um: Array, roll_mm: Array, plan: EvaluationPlan, relief_starts_mm: tuple[float | None, ...]
) -> tuple[Array, Array]:
    """Crowning and tip relief (..., 2) of mean traces (..., 2, n). Relief is NaN on a side with no start of relief."""
    count = plan.evaluated(roll_mm)
    amounts = np.full((2, *mean_trace_um.shape[:-1]), np.nan)
    for side, relief_start in enumerate(relief_starts_mm):
        fit = solve(_columns(roll_mm[:count], plan, relief_start), mean_trace_um[..., side, :count].T)
        amounts[: len(fit) - 2, ..., side] = fit[2:]
    return amounts[0], amounts[1]


def _columns(roll_mm: Array, plan: EvaluationPlan, relief_start_mm: float | None) -> Array:
    columns = [np.ones(len(roll_mm)), (roll_mm - roll_mm[0]) / plan.length_mm, plan.crowning_shape(roll_mm)]
    return np.column_stack(
        columns if relief_start_mm is None else [*columns, plan.relief_shape(roll_mm, relief_start_mm)]
    )
