"""The registers that a controller reads and writes. The server's thread and the station's both use them."""

import threading
import time
from collections.abc import Callable, Sequence

from gearvision.line.answers import Answer, Reason, Request, State

_PART_CODE, _SERIAL, _BATCH, _CAVITY = slice(1, 17), slice(17, 33), slice(33, 49), slice(49, 57)
HOLDING = _CAVITY.stop
_BEATS_A_SECOND = 10


class Registers:
    """`on_request` is called on the server's thread, and each call must be followed by `answer`."""

    def __init__(self, on_request: Callable[[Request], None]) -> None:
        self._on_request, self._lock, self._started = on_request, threading.Lock(), time.monotonic()
        self._holding = [0] * HOLDING
        self._request: Request | None = None
        self._is_busy = self._is_final = False
        self._shown: Answer | None = None
        self._obstacle, self._is_simulated = Reason.NO_CAMERA, False

    def holding(self) -> list[int]:
        with self._lock:
            return list(self._holding)

    def inputs(self) -> list[int]:
        """All of one moment, so that no read can mix two answers."""
        with self._lock:
            state = State.BUSY if self._is_busy else State.NOT_READY if self._obstacle else State.READY
            shown = self._shown or Answer(0, reason=self._obstacle)
            heartbeat = int((time.monotonic() - self._started) * _BEATS_A_SECOND) & 0xFFFF
            answer = shown.number, shown.verdict, shown.reason, shown.gears
            return [heartbeat, state, *answer, int(self._is_simulated or shown.simulated), self._obstacle]

    def write(self, address: int, values: Sequence[int]) -> bool:
        """Returns false, and changes nothing, for a new request while another is under way."""
        with self._lock:
            holding = [*self._holding[:address], *values, *self._holding[address + len(values) :]]
            request = _request_in(holding) if address == 0 and values[0] else None
            if request and self._is_busy and request != self._request:
                return False
            self._holding = holding
            if not request or self._is_busy or (request == self._request and self._shown and self._is_final):
                return True
            self._request, self._is_busy, self._shown = request, True, None
        self._on_request(request)
        return True

    def answer(self, answer: Answer, is_final: bool) -> None:
        """Unless it `is_final`, the station is asked anew when the same request comes again."""
        with self._lock:
            self._is_busy, self._shown, self._is_final = False, answer, is_final

    @property
    def lets_through(self) -> bool:
        return bool((shown := self._shown) and shown.lets_through)

    def take_verdict_down(self) -> None:
        with self._lock:
            self._shown = None

    def set_readiness(self, obstacle: Reason, is_simulated: bool) -> None:
        with self._lock:
            self._obstacle, self._is_simulated = obstacle, is_simulated


def _request_in(holding: list[int]) -> Request:
    part_code, serial, batch, cavity = texts = [
        _text(holding[place]) for place in (_PART_CODE, _SERIAL, _BATCH, _CAVITY)
    ]
    if all(text.isascii() and text.isprintable() for text in texts):
        return Request(holding[0], part_code, serial, batch, cavity=cavity)
    return Request(holding[0], is_readable=False)


def _text(registers: list[int]) -> str:
    """Some controllers pad with spaces. A zero within the text stays, and makes it unreadable."""
    return b"".join(each.to_bytes(2, "big") for each in registers).decode("latin-1").rstrip("\0 ").lstrip(" ")
