"""A station's clock against the plant's, and what that says of when a record was captured."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, func, select

from gearvision.base import clock
from gearvision.messages.text import say

_WARN_FROM_S = 30  # a time service keeps clocks far closer, and shifts and reports begin to go wrong
_STEADY_WITHIN_MS = 2000  # more is a clock that was set, or a computer that was restarted or slept


@dataclass(frozen=True)
class Comparison:
    """The server's time, and the station's just after it was read, with the station's `clock.zero_ms` then."""

    server_ms: int
    station_ms: int
    zero_ms: int

    @property
    def ahead_s(self) -> float:
        return (self.station_ms - self.server_ms) / 1e3

    @property
    def warning(self) -> str:
        if self.ahead_s > _WARN_FROM_S:
            return say(
                "This computer's clock is {ahead_s:.0f} s ahead of the plant's. Set it right.", ahead_s=self.ahead_s
            )
        if self.ahead_s < -_WARN_FROM_S:
            return say(
                "This computer's clock is {behind_s:.0f} s behind the plant's. Set it right.", behind_s=-self.ahead_s
            )
        return ""

    def earliest_ms(self, record: Mapping[Any, Any]) -> int:
        """The server's time before which a record was not captured; 0 if the station's clock has jumped since."""
        jump_ms = abs(record["clock_zero_ms"] - self.zero_ms)
        age_ms = self.station_ms - clock.milliseconds(record["measured"])
        return self.server_ms - age_ms - jump_ms if jump_ms < _STEADY_WITHIN_MS and age_ms >= 0 else 0


def compare_clocks(plant: Connection) -> Comparison:
    server_ms, moment = clock.milliseconds(plant.execute(select(func.clock_timestamp())).scalar_one()), clock.now()
    return Comparison(server_ms, clock.milliseconds(moment), clock.zero_ms(moment))
