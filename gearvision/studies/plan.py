"""The order of a guided study's captures."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from gearvision.base.ranges import require_range
from gearvision.messages.errors import study_errors
from gearvision.messages.text import say
from gearvision.studies.gauge import LEAST_TYPE_ONE
from gearvision.studies.master_gear import LEAST_RUNS
from gearvision.studies.repeatability import LEAST_PLACEMENTS

Kind = Literal["repeatability", "type 1", "gauge R&R", "master gear"]
_LEAST_REPEATS = {
    "repeatability": LEAST_PLACEMENTS,
    "type 1": LEAST_TYPE_ONE,
    "gauge R&R": 2,
    "master gear": LEAST_RUNS,
}
_MOST_OPERATORS = 26


@dataclass(frozen=True)
class Step:
    instruction: str
    operator: str = ""
    part: int = 0


def plan_study(kind: Kind, repeats: int, operators: Sequence[str] = (), parts: int = 10) -> list[Step]:
    """In a gauge R&R study each round takes the parts in a new order, so that drift is not taken for a part's size."""
    require_range(say("The repeats"), repeats, _LEAST_REPEATS[kind], 200)
    if kind == "repeatability":
        return [Step(say("Lift the gear, turn it, and lay it down with the same face up."))] * repeats
    if kind == "master gear":
        return [Step(say("Lift the master, turn it, and lay it down with its certified face up."))] * repeats
    if kind == "type 1":
        return [Step(say("Lift the reference gear and lay it down again."))] * repeats
    if not 0 < len(operators) == len(set(operators)) <= _MOST_OPERATORS:
        raise study_errors.OPERATORS_NOT_NAMED(most=_MOST_OPERATORS)
    require_range(say("The parts"), parts, 2, 100)
    order = random.Random(repeats * parts)
    return [
        Step(say("{name}, trial {trial}: lay down part {part}.", name=name, trial=trial, part=part), name, part)
        for trial in range(1, repeats + 1)
        for name in operators
        for part in order.sample(range(1, parts + 1), parts)
    ]
