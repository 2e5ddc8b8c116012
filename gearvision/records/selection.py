"""Which records are wanted, and the line that History shows for each."""

from dataclasses import dataclass
from datetime import date, datetime

VERDICTS = ("pass", "fail", "undecided")


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Names match exactly, or with * for any text. Dates are local and both ends count.

    Times are those of the capture. With `in_force`, each gear has only its latest record that is not void, and
    captures for a study are left out.
    """

    part: str = ""
    batch: str = ""
    serial: str = ""
    verdict: str = ""
    station: str = ""
    scale_id: str = ""
    since: date | None = None
    until: date | None = None
    after: datetime | None = None
    in_force: bool = False


@dataclass(frozen=True)
class Listing:
    id: str
    created: str
    station: str
    operator: str
    part: str
    batch: str
    serial: str
    study: str
    verdict: str | None
    reason: str
    simulated: bool
    parent_id: str | None
    void_reason: str | None
    superseded: bool
    gear_id: str
    attempt_id: str
    kind: str
    measured: str
    attempt: int
    doubtful: bool
    disputed: bool = False

    @property
    def remarks(self) -> str:
        flags = {
            f"VOID: {self.void_reason}": self.void_reason,
            "superseded": self.superseded,
            "stations disagree": self.disputed,
            f"attempt {self.attempt}": self.attempt > 1,
            "retest": self.attempt > 1 and self.kind == "capture",
            "cleaned": self.kind == "cleaned",
            "evaluated again": self.parent_id,
            self.study: self.study,
            "simulated": self.simulated,
        }
        return ", ".join(word for word, holds in flags.items() if holds)
