"""Which records are wanted, and the line that History shows for each."""

import json
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta

from gearvision.messages.errors import record_errors
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say
from gearvision.records.traceability import Traceability
from gearvision.records.wordings import worded

VERDICTS = ("pass", "fail", "undecided")


@dataclass(frozen=True, kw_only=True)
class Selection(Traceability):
    """Names match exactly, or with * for any text. Dates are local and both ends count.

    Times are those of the capture. With `in_force`, each gear has only its latest record that is not void, and
    captures for a study are left out.
    """

    part: str = ""
    verdict: str = ""
    station: str = ""
    scale_id: str = ""
    since: date | None = None
    until: date | None = None
    after: datetime | None = None
    before: datetime | None = None
    in_force: bool = False


@dataclass(frozen=True)
class ControlPeriod:
    """The two times between which the gears were measured that fix a part's control limits."""

    start: str
    end: str

    def __post_init__(self) -> None:
        if datetime.fromisoformat(self.start) >= datetime.fromisoformat(self.end):
            raise record_errors.EMPTY_PERIOD()

    @staticmethod
    def of_days(first: date, last: date) -> "ControlPeriod":
        """A period that ends today ends now, so that no later gear moves the limits."""
        start, end = (datetime.combine(day, time()).astimezone() for day in (first, last + timedelta(1)))
        return ControlPeriod(start.isoformat(), min(end, datetime.now().astimezone()).isoformat())

    def __str__(self) -> str:
        last = datetime.fromisoformat(self.end) - timedelta(seconds=1)
        return say("{first} to {last}", first=self.start[:10], last=last.date())

    def instead_of_the_times_in(self, selection: Selection) -> Selection:
        """The period takes the place of any batch and any days that were asked for."""
        start, end = map(datetime.fromisoformat, (self.start, self.end))
        return replace(selection, batch="", serial="", since=None, until=None, after=start, before=end)


@dataclass(frozen=True, kw_only=True)
class Listing(Traceability):
    id: str
    created: str
    station: str
    part: str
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
    reason_wording: str = field(default="", repr=False)

    @property
    def worded_reason(self) -> str:
        """The reason for any language; that of an older record is English alone."""
        return worded(json.loads(self.reason_wording), self.reason) if self.reason_wording else self.reason

    @property
    def remarks(self) -> str:
        flags = {
            say("VOID: {void_reason}", void_reason=self.void_reason): self.void_reason,
            term("superseded"): self.superseded,
            say("stations disagree"): self.disputed,
            say("attempt {attempt}", attempt=self.attempt): self.attempt > 1,
            say("retest"): self.attempt > 1 and self.kind == "capture",
            say("cleaned"): self.kind == "cleaned",
            say("evaluated again"): self.parent_id,
            self.study: self.study,
            term("simulated"): self.simulated,
        }
        return joined(word for word, holds in flags.items() if holds)
