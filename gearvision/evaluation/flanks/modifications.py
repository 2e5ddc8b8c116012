"""Crowning and tip relief, as amounts fitted to each side's mean trace."""

import numpy as np

from gearvision.base.arrays import Array, solve
from gearvision.evaluation.flanks.plan import Layout

_LEAST_RELIEF_UM = 1.0


def find_knees(usual_um: Array, layout: Layout, noise_um: float) -> tuple[float | None, ...]:
    """The roll length at which each side's tip relief starts: the drawing's, else where a ramp clearly fits."""
    if layout.design_knee_mm is not None:
        return (layout.design_knee_mm,) * 2
    roll = layout.roll_mm(usual_um.shape[-1])
    knees = roll[0] + layout.length_mm * np.linspace(0.4, 0.92, 53)
    count = layout.evaluated(roll)
    roll, basis = roll[:count], np.linalg.qr(_columns(roll[:count], layout, None))[0]
    ramps = layout.relief_shape(roll, knees[:, None])
    ramps -= ramps @ basis @ basis.T
    sizes = (ramps**2).sum(1)
    # A limit on tip relief needs a value even where there is next to none.
    fallback = float(knees[len(knees) // 2]) if "tip_relief" in layout.part.limits else None
    found = []
    for trace in np.nan_to_num(usual_um[:, :count]):
        rest = trace - basis @ (basis.T @ trace)
        amounts = ramps @ rest / sizes
        best = int((amounts**2 * sizes).argmax())
        is_clear = amounts[best] ** 2 * sizes[best] > max(0.85 * rest @ rest, count * noise_um**2)
        found.append(float(knees[best]) if is_clear and amounts[best] > _LEAST_RELIEF_UM else fallback)
    return tuple(found)


def fit_modifications(
    usual_um: Array, roll_mm: Array, layout: Layout, knees_mm: tuple[float | None, ...]
) -> tuple[Array, Array]:
    """Crowning and tip relief (..., 2) of mean traces (..., 2, n). Relief is NaN on a side with no knee."""
    count = layout.evaluated(roll_mm)
    amounts = np.full((2, *usual_um.shape[:-1]), np.nan)
    for side, knee in enumerate(knees_mm):
        fit = solve(_columns(roll_mm[:count], layout, knee), usual_um[..., side, :count].T)
        amounts[: len(fit) - 2, ..., side] = fit[2:]
    return amounts[0], amounts[1]


def _columns(roll_mm: Array, layout: Layout, knee_mm: float | None) -> Array:
    columns = [np.ones(len(roll_mm)), (roll_mm - roll_mm[0]) / layout.length_mm, layout.crowning_shape(roll_mm)]
    return np.column_stack(columns if knee_mm is None else [*columns, layout.relief_shape(roll_mm, knee_mm)])
