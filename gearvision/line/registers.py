"""The registers that a controller reads and writes. The server's thread and the station's both use them."""

import threading
import time
from collections.abc import Callable, Sequence

from gearvision.line.answers import Answer, Reason, Request, State, Verdict

_PART_CODE, _SERIAL, _BATCH = slice(1, 17), slice(17, 33), slice(33, 49)
HOLDING = _BATCH.stop
_BEATS_A_SECOND = 10


class Registers:
    """`on_request` is called on the server's thread, and each call must be followed by `answer`."""

    def __init__(self, on_request: Callable[[Request], None]) -> None:
        self._on_request, self._lock, self._started = on_request, threading.Lock(), time.monotonic()
        self._holding = [0] * HOLDING
        self._under_way = 0
        self._shown: Answer | None = None
        self._obstacle, self._is_simulated = Reason.NO_CAMERA, False

    def holding(self) -> list[int]:
        with self._lock:
            return list(self._holding)

    def inputs(self) -> list[int]:
        """All of one moment, so that no read can mix two answers."""
        with self._lock:
            state = State.BUSY if self._under_way else State.NOT_READY if self._obstacle else State.READY
            shown = self._shown or Answer(0, reason=self._obstacle)
            heartbeat = int((time.monotonic() - self._started) * _BEATS_A_SECOND) & 0xFFFF
            answer = shown.number, shown.verdict, shown.reason, shown.gears
            return [heartbeat, state, *answer, int(self._is_simulated or shown.simulated), self._obstacle]

    def write(self, address: int, values: Sequence[int]) -> bool:
        """Returns false, and changes nothing, for a new number while another is under way."""
        number = values[0] if address == 0 else 0
        with self._lock:
            if number and self._under_way not in (0, number):
                return False
            self._holding[address : address + len(values)] = values
            if not number or self._under_way or (self._shown and self._shown.number == number):
                return True
            self._under_way, self._shown = number, None
            request = _request_in(self._holding)
        self._on_request(request)
        return True

    def answer(self, answer: Answer) -> None:
        with self._lock:
            self._under_way, self._shown = 0, answer

    def set_readiness(self, obstacle: Reason, is_simulated: bool) -> None:
        """A station that stops being ready takes its last verdict down. Asking by its number brings it back."""
        with self._lock:
            if obstacle and not self._obstacle and self._shown and self._shown.verdict != Verdict.NO_RESULT:
                self._shown = None
            self._obstacle, self._is_simulated = obstacle, is_simulated


def _request_in(holding: list[int]) -> Request:
    part_code, serial, batch = texts = [_text(holding[place]) for place in (_PART_CODE, _SERIAL, _BATCH)]
    if all(text.isascii() and text.isprintable() for text in texts):
        return Request(holding[0], part_code, serial, batch)
    return Request(holding[0], is_readable=False)


def _text(registers: list[int]) -> str:
    """Some controllers pad with spaces. A zero within the text stays, and makes it unreadable."""
    return b"".join(each.to_bytes(2, "big") for each in registers).decode("latin-1").rstrip("\0 ").lstrip(" ")
