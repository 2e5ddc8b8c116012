"""The rules by which a gear that was measured several times is counted once.

Each capture of a gear is an attempt. An attempt may be evaluated again, and its latest evaluation stands for it. A void
record counts for nothing. Every function here takes one gear's entries, oldest first.

One station knows the order of its own attempts. Between two, an attempt is known to be the later only if it was
captured after the other had reached the plant. Of attempts that no other is known to follow, the worst is in force.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from gearvision.messages.text import say

Kind = Literal["capture", "cleaned", "again"]
"""A plain capture, one that follows cleaning and was compared with the last, or a new evaluation of either."""

SEVERITY = {"pass": 0, None: 1, "undecided": 2, "fail": 3}
COUNTING_RULE = say(
    "Each gear counts once, by its first capture that was clean and free of doubt, whatever its verdict. "
    "A retest never replaces that value."
)


@dataclass(frozen=True, slots=True)
class Entry:
    """One record in a gear's history. `attempt_id` is the id of the capture that it evaluates, or else its own.

    In a plant, `origin` stands for the station's database, and the capture lies between the server's two times.
    """

    id: str
    gear_id: str
    attempt_id: str
    kind: str
    measured: str
    operator: str
    part: str
    verdict: str | None
    doubtful: bool
    simulated: bool
    void_reason: str | None
    station: str = ""
    origin: str = ""
    earliest_ms: int = 0
    arrived_ms: int = 0
    cavity: str = ""
    machine: str = ""
    tool: str = ""


@dataclass(frozen=True)
class Yield:
    """Of the gears that got a verdict, how many passed without a retest, and how many in the end."""

    gears: int
    first_pass: int
    final: int
    retested: int

    def summary(self) -> list[tuple[str, str]]:
        if not self.gears:
            return []
        shares = {say("First-pass yield"): self.first_pass, say("Final yield"): self.final}
        rows = [
            (
                name,
                say(
                    "{percent:.1f} % ({count} of {gears})",
                    percent=100 * count / self.gears,
                    count=count,
                    gears=self.gears,
                ),
            )
            for name, count in shares.items()
        ]
        return [*rows, (say("Retested"), str(self.retested))]


def by_gear(entries: Iterable[Entry]) -> list[list[Entry]]:
    """Each gear's history, in the order in which the gears were first measured."""
    gears: dict[str, list[Entry]] = {}
    for entry in entries:
        gears.setdefault(entry.gear_id, []).append(entry)
    return list(gears.values())


def attempts(history: Sequence[Entry]) -> list[Entry]:
    """The entry that stands for each attempt. For a void attempt, that is its capture."""
    standing: dict[str, Entry] = {}
    for entry in history:
        if entry.void_reason is None or entry.attempt_id not in standing:
            standing[entry.attempt_id] = entry
    return list(standing.values())


def in_force(history: Sequence[Entry]) -> Entry | None:
    return max(reversed(_possibly_last(history)), key=lambda entry: SEVERITY[entry.verdict], default=None)


def is_disputed(history: Sequence[Entry]) -> bool:
    """Whether stations disagree on the gear, and it is not known which of them measured it last."""
    return len({entry.verdict for entry in _possibly_last(history)}) > 1


def counted(history: Sequence[Entry]) -> Entry | None:
    """The entry that statistics take, by `COUNTING_RULE`. One that was judged as another part is passed over."""
    valid = _valid(history)
    return next((entry for entry in valid if not entry.doubtful and entry.part == valid[-1].part), None)


def first_pass(history: Sequence[Entry]) -> Entry | None:
    """How the gear stood before any retest. Cleaning it is part of the first pass."""
    valid, cleaned = _valid(history), {entry.id for entry in history if entry.kind == "cleaned"}
    retest = next((at for at, entry in enumerate(valid) if at and entry.attempt_id not in cleaned), len(valid))
    return valid[retest - 1] if valid else None


def yield_of(histories: Iterable[Sequence[Entry]]) -> Yield:
    ends = [(first_pass(history), in_force(history)) for history in histories]
    judged = [(first, last) for first, last in ends if first and last and last.verdict]
    return Yield(
        gears=len(judged),
        first_pass=sum(first.verdict == "pass" for first, _ in judged),
        final=sum(last.verdict == "pass" for _, last in judged),
        retested=sum(first.id != last.id for first, last in judged),
    )


def _possibly_last(history: Sequence[Entry]) -> list[Entry]:
    valid = [entry for entry in history if entry.void_reason is None]
    last_of_each = {entry.origin: entry for entry in valid}
    return [
        entry
        for entry in valid
        if entry is last_of_each[entry.origin]
        and not any(other.origin != entry.origin and other.earliest_ms > entry.arrived_ms for other in valid)
    ]


def _valid(history: Sequence[Entry]) -> list[Entry]:
    return [entry for entry in attempts(history) if entry.void_reason is None]
