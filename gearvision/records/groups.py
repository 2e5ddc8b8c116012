"""Comparing cavities, machines, tools or stations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from gearvision.base.arrays import Array
from gearvision.base.text import natural_order
from gearvision.gear.limit import Limit

# The chance that any group of an even process is named. It is small because a part has some twenty limits to compare.
_FALSE_ALARMS = 0.001
_WORTH_NAMING = (
    0.05  # of the tolerance: with enough gears every cavity differs, but by less than this it hardly matters
)


@dataclass(frozen=True)
class Group:
    """If its mean stands apart from the other groups', `differs_by` says by how much."""

    name: str
    gears: int
    mean: float
    sigma: float | None
    differs_by: float | None = None


def groups_of(names: Sequence[str], values: Array) -> tuple[Group, ...]:
    keys, places = np.unique(np.array(names), return_inverse=True)
    counts = np.bincount(places)
    means = np.bincount(places, values) / counts
    squares = np.bincount(places, (values - means[places]) ** 2)
    groups = (
        Group(str(key), int(count), float(mean), math.sqrt(square / (count - 1)) if count > 1 else None)
        for key, count, mean, square in zip(keys, counts, means, squares, strict=True)
    )
    return tuple(sorted(groups, key=lambda group: natural_order(group.name)))


def compared(groups: Sequence[Group], limit: Limit) -> tuple[Group, ...]:
    """Mark the groups that differ, by a t test of each against the rest with the pooled σ and Bonferroni's correction.

    The one that differs most is taken out before the next is tested, so that it does not make the others look odd.
    Of only two groups, the one farther from the middle of the limits is marked. Gears with no name are in no group.
    """
    aim, tolerance = limit.middle or 0.0, (limit.upper or 0.0) - (limit.lower or 0.0)
    rest = [group for group in groups if group.name]
    freedom = sum(group.gears - 1 for group in rest)
    variance = sum((group.sigma or 0) ** 2 * (group.gears - 1) for group in rest) / max(freedom, 1)
    if len(rest) < 2 or not variance:
        return tuple(groups)
    critical, marked = -special.stdtrit(freedom, _FALSE_ALARMS / 2 / len(rest)), {}
    for _ in range(max((len(rest) - 1) // 2, 1)):
        gears, total = sum(each.gears for each in rest), sum(each.gears * each.mean for each in rest)
        apart = {each: each.mean - (total - each.gears * each.mean) / (gears - each.gears) for each in rest}
        t = {
            each: abs(apart[each]) / math.sqrt(variance * (1 / each.gears + 1 / (gears - each.gears))) for each in rest
        }
        oddest = max(rest, key=lambda each: abs(each.mean - aim) if len(t) == 2 else t[each])
        if t[oddest] < critical or abs(apart[oddest]) < _WORTH_NAMING * tolerance:
            break
        marked[oddest] = apart[oddest]
        rest.remove(oddest)
    return tuple(replace(group, differs_by=marked.get(group)) for group in groups)
