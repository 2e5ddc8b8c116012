"""The gears that yields and statistics are taken over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from gearvision.evaluation.results import Reading
from gearvision.messages.text import say
from gearvision.records import attempts
from gearvision.records.attempts import Entry, Yield


@dataclass(frozen=True)
class Gears:
    """`found` has each gear's history, oldest gear first. `reading_of` takes a record's id and a reading's name."""

    found: Sequence[Sequence[Entry]]
    reading_of: Callable[[str, str], Reading | None]

    @cached_property
    def simulated(self) -> bool:
        return all(history[-1].simulated for history in self.found)

    @cached_property
    def histories(self) -> list[Sequence[Entry]]:
        """Leave simulated gears out if there are real ones."""
        return [history for history in self.found if history[-1].simulated == self.simulated]

    @cached_property
    def counted(self) -> list[Entry]:
        """List the record whose values count for each gear that has one."""
        return [entry for history in self.histories if (entry := attempts.counted(history))]

    @cached_property
    def yields(self) -> Yield:
        return attempts.yield_of(self.histories)

    @property
    def notes(self) -> list[str]:
        notes = [say("Simulated records are left out.")] if len(self.histories) < len(self.found) else []
        if left_out := len(self.histories) - len(self.counted):
            notes.append(
                say(
                    "Some gears ({left_out}) had no capture that was clean and free of doubt. They count in the "
                    "yields, but not in the charts.",
                    left_out=left_out,
                )
            )
        return notes

    def has_values(self, name: str) -> bool:
        return any((each := self.reading_of(entry.id, name)) and each.value is not None for entry in self.counted)

    def readings(self, name: str) -> list[tuple[Entry, Reading]]:
        """Give one reading of each counted record that has a value for it."""
        found = ((entry, self.reading_of(entry.id, name)) for entry in self.counted)
        return [(entry, each.for_statistics()) for entry, each in found if each and each.value is not None]
