"""Daily checks, and what they allow a station to pass."""

import uuid
from dataclasses import dataclass
from datetime import datetime, timedelta

from gearvision.base.clock import now
from gearvision.calibration.ring import Certificate, RingResult
from gearvision.calibration.scale import Scale
from gearvision.messages import cautions
from gearvision.messages.errors import record_errors
from gearvision.messages.notice import Notice
from gearvision.messages.terms import verdict_word
from gearvision.messages.text import say

_CLOCK_CORRECTION = timedelta(minutes=5)  # a time service may put the clock back by so much


@dataclass(frozen=True, kw_only=True)
class Check:
    """One measurement of the certified ring. `scale_id` names the calibration or pixel size that it checked."""

    id: str
    created: str
    station: str
    operator: str
    scale_id: str
    verdict: str
    outer_mm: float | None
    inner_mm: float | None
    outer_error_um: float | None
    inner_error_um: float | None
    tolerance_um: float
    simulated: bool

    def __str__(self) -> str:
        return say("{id} of {when}, {verdict}", id=self.id[:8], when=self.when, verdict=verdict_word(self.verdict))

    @property
    def when(self) -> str:
        return self.created[:16].replace("T", " ")


def check_of(ring: RingResult, certificate: Certificate, scale: Scale, station: str, operator: str) -> Check:
    if ring.verdict is None:
        raise record_errors.CHECK_NEEDS_A_CERTIFICATE()
    return Check(
        id=str(uuid.uuid4()),
        created=now(),
        station=station,
        operator=operator,
        scale_id=scale.id,
        verdict=ring.verdict,
        outer_mm=certificate.outer_mm,
        inner_mm=certificate.inner_mm,
        outer_error_um=ring.outer_error_um,
        inner_error_um=ring.inner_error_um,
        tolerance_um=certificate.tolerance_um,
        simulated=ring.simulated,
    )


def doubts_from(check: Check | None, interval_h: float | None) -> tuple[Notice, ...]:
    """What bars a pass now. `check` is the one in force: the last that held or failed, and was not undecided."""
    if check and check.verdict == "fail":
        return (cautions.CHECK_FAILED(when=check.when),)
    if interval_h is None:
        return ()
    if check is None:
        return (cautions.NO_CHECK_YET(),)
    age = datetime.fromisoformat(now()) - datetime.fromisoformat(check.created)
    if age < -_CLOCK_CORRECTION:
        return (cautions.CHECK_IN_THE_FUTURE(when=check.when),)
    if age > timedelta(hours=interval_h):
        return (cautions.CHECK_OVERDUE(when=check.when),)
    return ()
