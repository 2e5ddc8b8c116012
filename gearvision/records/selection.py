"""Which records are wanted, and the line that History shows for each."""

from dataclasses import dataclass
from datetime import date, datetime

VERDICTS = ("pass", "fail", "undecided")


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Names match exactly, or with * for any text. Dates are local and both ends count.

    With `in_force`, records that were voided, evaluated again or made for a study are left out.
    """

    part: str = ""
    batch: str = ""
    serial: str = ""
    verdict: str = ""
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

    @property
    def remarks(self) -> str:
        flags = {
            f"VOID: {self.void_reason}": self.void_reason,
            "superseded": self.superseded,
            "replaces an earlier record": self.parent_id,
            self.study: self.study,
            "simulated": self.simulated,
        }
        return ", ".join(word for word, holds in flags.items() if holds)
