"""Type 1 and ANOVA gauge R&R studies."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from gearvision.base.arrays import Array
from gearvision.base.ranges import require_range
from gearvision.evaluation.results import Verdict
from gearvision.messages.errors import study_errors
from gearvision.messages.text import say

CAPABLE = 1.33
_GOOD_PERCENT, _USABLE_PERCENT = 10, 30  # of a gauge R&R, by the AIAG manual
_CATEGORIES_PER_RATIO = 1.41  # the AIAG manual's rounding of √2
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

    @property
    def verdict(self) -> Verdict:
        if not self.capable:
            return "fail"
        return "pass" if len(self.values) >= SOUND_TYPE_ONE else "undecided"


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

    @property
    def share_percent(self) -> float:
        """Give the share that is judged: of the tolerance if there is one, and else of the total variation."""
        return self.grr_percent if self.grr_percent_of_tolerance is None else self.grr_percent_of_tolerance

    @property
    def verdict(self) -> Verdict:
        if self.share_percent < _GOOD_PERCENT:
            return "pass"
        return "undecided" if self.share_percent <= _USABLE_PERCENT else "fail"


def type_one(values: Array, reference: float, tolerance: float) -> TypeOne:
    """One reference part, measured many times. `tolerance` is the width between the limits.

    Cg = 0.2T/6s and Cgk = (0.1T − |bias|)/3s.
    """
    require_range(say("The reference value"), reference, -1e9, 1e9)
    require_range(say("The tolerance"), tolerance, 1e-9, 1e9)
    if len(values) < LEAST_TYPE_ONE:
        raise study_errors.TOO_FEW_VALUES(least=LEAST_TYPE_ONE, count=len(values))
    _require_scatter(float(np.ptp(values)))
    sigma, bias = float(values.std(ddof=1)), float(values.mean()) - reference
    cg, cgk = 0.2 * tolerance / (6 * sigma), (0.1 * tolerance - abs(bias)) / (3 * sigma)
    return TypeOne(values, reference, tolerance, reference + bias, sigma, bias, cg, cgk, cgk >= CAPABLE)


def gauge_rr(readings: Sequence[tuple[str, str, float]], tolerance: float | None = None) -> GaugeRR:
    """The ANOVA method of the AIAG manual. Readings are operator, part and value, with every cell equally full."""
    if tolerance is not None:
        require_range(say("The tolerance"), tolerance, 1e-9, 1e9)
    operators, parts, values = _crossed(readings)
    _require_scatter(float(np.ptp(values, axis=2).max()))
    anova, is_pooled, (of_parts, of_operators, of_interaction, of_error) = _analysis_of_variance(values)
    trials = values.shape[2]
    variances = (
        of_error,
        (of_operators - of_interaction) / (len(parts) * trials),
        (of_interaction - of_error) / trials,
        (of_parts - of_interaction) / (len(operators) * trials),
    )
    equipment, appraiser, interaction, between_parts = (math.sqrt(max(variance, 0)) for variance in variances)
    gauge = math.hypot(equipment, appraiser, interaction)
    total = math.hypot(gauge, between_parts)
    return GaugeRR(
        operators=operators,
        parts=parts,
        values=values,
        anova=anova,
        interaction_pooled=is_pooled,
        ev=equipment,
        av=appraiser,
        interaction=interaction,
        grr=gauge,
        pv=between_parts,
        tv=total,
        grr_percent=100 * gauge / total,
        grr_percent_of_tolerance=tolerance and 100 * 6 * gauge / tolerance,
        ndc=max(int(_CATEGORIES_PER_RATIO * between_parts / gauge), 1),
    )


def _analysis_of_variance(values: Array) -> tuple[tuple[Source, ...], bool, Array]:
    """Of values (operators, parts, trials): the table, whether the interaction is pooled, and the four mean squares."""
    operators, parts, trials = values.shape
    cells = values.mean(2) - values.mean()
    by_operator, by_part = cells.mean(1, keepdims=True), cells.mean(0, keepdims=True)
    effects = (by_part, by_operator, cells - by_operator - by_part, values - values.mean(2, keepdims=True))
    squares = np.array([(effect**2).mean() * values.size for effect in effects])
    freedom = np.array([parts - 1, operators - 1, (operators - 1) * (parts - 1), operators * parts * (trials - 1)])
    mean_squares = squares / np.maximum(freedom, 1)
    p_interaction = _p_value(mean_squares[2] / mean_squares[3], freedom[2], freedom[3])
    is_pooled = p_interaction is None or p_interaction > POOL_ABOVE
    if is_pooled:
        mean_squares[2:] = squares[2:].sum() / freedom[2:].sum()
    against = freedom[2:].sum() if is_pooled else freedom[2]
    p_values = [_p_value(mean_squares[at] / mean_squares[2], freedom[at], against) for at in (0, 1)]
    names = (say("Part"), say("Operator"), say("Operator × part"), say("Repeatability"))
    return (
        tuple(map(Source, names, freedom.tolist(), squares.tolist(), [*p_values, p_interaction, None])),
        is_pooled,
        mean_squares,
    )


def _p_value(ratio: float, freedom: int, against: int) -> float | None:
    return float(stats.f.sf(ratio, freedom, against)) if freedom else None


def _crossed(readings: Sequence[tuple[str, str, float]]) -> tuple[tuple[str, ...], tuple[str, ...], Array]:
    operators, parts = (tuple(dict.fromkeys(str(reading[at]) for reading in readings)) for at in (0, 1))
    cells: dict[tuple[str, str], list[float]] = {}
    for operator, part, value in readings:
        cells.setdefault((operator, part), []).append(value)
    trials = Counter(map(len, cells.values())).most_common(1)[0][0] if cells else 0
    if len(parts) < 2 or trials < 2:
        raise study_errors.TOO_FEW_PARTS_OR_TRIALS()
    for operator in operators:
        for part in parts:
            if (count := len(cells.get((operator, part), ()))) != trials:
                raise study_errors.UNEQUAL_TRIALS(operator=operator, count=count, part=part, trials=trials)
    return operators, parts, np.array([[cells[operator, part] for part in parts] for operator in operators])


def _require_scatter(scatter: float) -> None:
    if not scatter:
        raise study_errors.REPEATS_ALIKE()
