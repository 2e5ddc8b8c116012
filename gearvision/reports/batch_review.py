"""How a batch is going: its yield, why gears did not pass, each limit's capability, drifts and hints."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gearvision.evaluation.results import GearResult, Reading
from gearvision.gear.characteristics import describe
from gearvision.messages.text import say
from gearvision.records import attempts
from gearvision.records.archive import Archive
from gearvision.records.selection import Selection
from gearvision.records.statistics import Statistics, analyse
from gearvision.reports.hints import hints_for_batch
from gearvision.reports.plain_words import headline
from gearvision.reports.sheet import Grid


@dataclass(frozen=True)
class BatchReview:
    """`reasons` counts why gears did not pass at first, the commonest first. `failed` is by reading name."""

    yields: attempts.Yield
    reasons: list[tuple[str, int]]
    statistics: list[Statistics]
    failed: dict[str, int]
    hints: list[str]
    simulated: bool

    def capability_grid(self) -> Grid:
        rows = [
            [
                say("Characteristic"),
                say("Gears"),
                say("Mean"),
                say("Limit"),
                say("Unit"),
                say("Failed"),
                "Ppk",
                say("Drift"),
            ]
        ]
        for each in self.statistics:
            item, title = describe(each.name)
            limit = Reading(item.key, None, item.unit, None, lower=each.lower, upper=each.upper).limit_text
            figures = [str(len(each.values)), item.format(each.values.mean()), limit, item.unit]
            ppk = "–" if each.ppk is None else f"{each.ppk:.2f}"
            rows.append([title, *figures, str(self.failed[each.name]), ppk, each.drift])
        return Grid(say("Capability"), rows)


def review_batch(archive: Archive, selection: Selection, newest: int) -> BatchReview | None:
    """Of the newest gears that match, or None if there are none. Simulated gears never mix with real ones."""
    histories = archive.histories(selection, newest)[0]
    simulated = all(history[-1].simulated for history in histories)
    if not (histories := [history for history in histories if history[-1].simulated == simulated]):
        return None
    counted = [entry.id for history in histories if (entry := attempts.counted(history))]
    firsts = [entry for history in histories if (entry := attempts.first_pass(history))]
    rejected = [entry.id for entry in firsts if entry.verdict in ("fail", "undecided")]
    results = archive.results([*counted, *rejected])
    statistics, failed = capability_of([results[each] for each in counted])
    reasons = Counter(headline(results[each]).cause for each in rejected).most_common()
    hints = hints_for_batch([results[each] for each in counted])
    return BatchReview(attempts.yield_of(histories), reasons, statistics, failed, hints, simulated)


def capability_of(results: Sequence[GearResult]) -> tuple[list[Statistics], dict[str, int]]:
    """For every limited reading, the least capable first; and how many gears failed on each."""
    by_name: dict[str, list[Reading]] = {}
    for reading in (each for result in results for each in result.readings if each.status and each.value is not None):
        by_name.setdefault(reading.name, []).append(reading.for_statistics())
    statistics = [
        analyse(name, np.array([each.value for each in own]), own[-1].lower, own[-1].upper)
        for name, own in by_name.items()
    ]
    failed = {name: sum(each.status == "fail" for each in own) for name, own in by_name.items()}
    return sorted(statistics, key=lambda each: (np.inf if each.ppk is None else each.ppk, -failed[each.name])), failed
