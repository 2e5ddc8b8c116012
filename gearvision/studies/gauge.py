"""Type 1 and ANOVA gauge R&R studies."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from gearvision.base.arrays import Array
from gearvision.base.errors import GearVisionError, require_range

CAPABLE = 1.33
LEAST_TYPE_ONE, SOUND_TYPE_ONE = 10, 25
POOL_ABOVE = 0.05
"""The interaction is pooled with repeatability when its p-value is above this."""


@dataclass(frozen=True)
class TypeOne:
    values: Array
    reference: float
    tolerance: float
    mean: float
    sigma: float
    bias: float
    cg: float
    cgk: float
    capable: bool


@dataclass(frozen=True)
class Source:
    """One line of the analysis of variance."""

    name: str
    freedom: int
    sum_of_squares: float
    p_value: float | None = None


@dataclass(frozen=True)
class GaugeRR:
    """`values` is (operators, parts, trials). `ev` to `tv` are standard deviations."""

    operators: tuple[str, ...]
    parts: tuple[str, ...]
    values: Array
    anova: tuple[Source, ...]
    interaction_pooled: bool
    ev: float
    av: float
    interaction: float
    grr: float
    pv: float
    tv: float
    grr_percent: float
    grr_percent_of_tolerance: float | None
    ndc: int


def type_one(values: Array, reference: float, tolerance: float) -> TypeOne:
    """One reference part, measured many times. `tolerance` is the width between the limits."""
    require_range("The reference value", reference, -1e9, 1e9)
    require_range("The tolerance", tolerance, 1e-9, 1e9)
    if len(values) < LEAST_TYPE_ONE:
        raise GearVisionError("bad_study", f"A type 1 study needs at least {LEAST_TYPE_ONE} values, not {len(values)}.")
    _require_scatter(float(np.ptp(values)))
    sigma, bias = float(values.std(ddof=1)), float(values.mean()) - reference
    cg, cgk = 0.2 * tolerance / (6 * sigma), (0.1 * tolerance - abs(bias)) / (3 * sigma)
    return TypeOne(values, reference, tolerance, reference + bias, sigma, bias, cg, cgk, cgk >= CAPABLE)


def gauge_rr(readings: Sequence[tuple[str, str, float]], tolerance: float | None = None) -> GaugeRR:
    """Readings are operator, part and value. Every operator measures every part equally often."""
    if tolerance is not None:
        require_range("The tolerance", tolerance, 1e-9, 1e9)
    operators, parts, values = _crossed(readings)
    o, p, n = values.shape
    _require_scatter(float(np.ptp(values, axis=2).max()))
    cells = values.mean(2) - values.mean()
    by_operator, by_part = cells.mean(1), cells.mean(0)
    freedom = np.array([p - 1, o - 1, (o - 1) * (p - 1), o * p * (n - 1)])
    crossed, within = cells - by_operator[:, None] - by_part, values - values.mean(2, keepdims=True)
    squares = np.array(
        [o * n * by_part @ by_part, p * n * by_operator @ by_operator, n * (crossed**2).sum(), (within**2).sum()]
    )
    part, operator, interaction, error = squares / np.maximum(freedom, 1)
    p_interaction = float(stats.f.sf(interaction / error, *freedom[2:])) if o > 1 else None
    pooled = p_interaction is None or p_interaction > POOL_ABOVE
    if pooled:
        interaction = error = squares[2:].sum() / freedom[2:].sum()
    against = freedom[2:].sum() if pooled else freedom[2]
    p_values = [
        float(stats.f.sf(mean / interaction, df, against)) if df else None
        for mean, df in zip((part, operator), freedom, strict=False)
    ]
    names = ("Part", "Operator", "Operator × part", "Repeatability")
    anova = tuple(map(Source, names, freedom.tolist(), squares.tolist(), [*p_values, p_interaction, None]))

    variances = (error, (operator - interaction) / (p * n), (interaction - error) / n, (part - interaction) / (o * n))
    ev, av, both, pv = (math.sqrt(max(variance, 0)) for variance in variances)
    grr = math.hypot(ev, av, both)
    tv, of_tolerance = math.hypot(grr, pv), tolerance and 600 * grr / tolerance
    ndc = max(int(1.41 * pv / grr), 1)
    return GaugeRR(
        operators, parts, values, anova, pooled, ev, av, both, grr, pv, tv, 100 * grr / tv, of_tolerance, ndc
    )


def _crossed(readings: Sequence[tuple[str, str, float]]) -> tuple[tuple[str, ...], tuple[str, ...], Array]:
    operators, parts = (tuple(dict.fromkeys(str(reading[at]) for reading in readings)) for at in (0, 1))
    cells: dict[tuple[str, str], list[float]] = {}
    for operator, part, value in readings:
        cells.setdefault((operator, part), []).append(value)
    trials = Counter(map(len, cells.values())).most_common(1)[0][0] if cells else 0
    if len(parts) < 2 or trials < 2:
        raise GearVisionError("bad_study", "A gauge R&R study needs at least two parts, each measured at least twice.")
    for operator in operators:
        for part in parts:
            if (count := len(cells.get((operator, part), ()))) != trials:
                raise GearVisionError(
                    "bad_study",
                    f"Operator {operator} has {count} values for part {part}, where the others have {trials}.",
                )
    return operators, parts, np.array([[cells[operator, part] for part in parts] for operator in operators])


def _require_scatter(scatter: float) -> None:
    if not scatter:
        raise GearVisionError("bad_study", "The repeats are all alike, so they show no scatter. Record more digits.")
