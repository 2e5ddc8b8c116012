"""The registers that a controller reads and writes. The server's thread and the station's both use them."""

import threading
import time
from collections.abc import Callable, Sequence

from gearvision.line.answers import Answer, Reason, Request, State

_PART_CODE, _SERIAL, _BATCH, _CAVITY = slice(1, 17), slice(17, 33), slice(33, 49), slice(49, 57)
HOLDING = _CAVITY.stop
_MIRROR = 100  # from this holding register on, the inputs can be read by a controller that has no function 4
_BEATS_A_SECOND = 10


class Registers:
    """`on_request` is called on the server's thread, and each call must be followed by `answer`."""

    def __init__(self, on_request: Callable[[Request], None]) -> None:
        self._on_request, self._lock, self._started = on_request, threading.Lock(), time.monotonic()
        self._holding = [0] * HOLDING
        self._request: Request | None = None
        self._is_busy = self._is_final = self._is_repeat = self._is_misused = False
        self._shown: Answer | None = None
        self._obstacle, self._is_simulated = Reason.NO_CAMERA, False
        self.has_low_byte_first = False

    def holding(self, address: int, count: int) -> list[int]:
        """Read holding registers. Give none if any of them does not exist."""
        if address >= _MIRROR:
            values = self.inputs()[address - _MIRROR :][:count]
        else:
            with self._lock:
                values = self._holding[address : address + count]
        return values if len(values) == count else []

    def inputs(self) -> list[int]:
        """Read all inputs at one moment, so that no read can mix two answers."""
        with self._lock:
            state = State.NOT_READY if self._obstacle else State.READY
            if self._is_busy and not self._is_repeat:
                state = State.BUSY
            shown = self._shown or Answer(0, reason=self._obstacle)
            if self._is_misused and self._request and not self._is_busy:
                shown = Answer(self._request.number, reason=Reason.NUMBER_USED)
            heartbeat = int((time.monotonic() - self._started) * _BEATS_A_SECOND) & 0xFFFF
            answer = shown.number, shown.verdict, shown.reason, shown.gears
            return [heartbeat, state, *answer, int(self._is_simulated or shown.simulated), self._obstacle]

    def write(self, address: int, values: Sequence[int]) -> bool:
        """Write holding registers. Return false, and change nothing, for a new number while a request is under way.

        Some controllers write every register on every scan, so the last number never makes the station look busy.
        """
        with self._lock:
            holding = [*self._holding[:address], *values, *self._holding[address + len(values) :]]
            request = _request_in(holding, self.has_low_byte_first) if address == 0 and values[0] else None
            last = self._request
            is_repeat = bool(request and last and request.number == last.number)
            if request and self._is_busy and not is_repeat and not self._is_repeat:
                return False
            self._holding = holding
            if not request:
                return True
            # After a restart, the request that came last may itself have been the misuse. Then the station is asked.
            is_changed, was_misuse = request != last, self._shown and self._shown.reason == Reason.NUMBER_USED
            is_repeat = is_repeat and not (is_changed and was_misuse)
            self._is_misused = bool(is_repeat and is_changed and last and request.names_another_gear_than(last))
            if is_repeat and (self._is_misused or self._is_busy or (self._shown and self._is_final)):
                return True
            self._request, self._is_busy, self._is_repeat, self._shown = request, True, is_repeat, None
        self._on_request(request)
        return True

    def answer(self, answer: Answer, is_final: bool) -> None:
        """Show an answer. Unless it `is_final`, the station is asked anew when the same request comes again."""
        with self._lock:
            if self._request and answer.number == self._request.number:  # else a new request has overtaken a repeat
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


def _request_in(holding: list[int], has_low_byte_first: bool) -> Request:
    part_code, serial, batch, cavity = texts = [
        _text(holding[place], has_low_byte_first) for place in (_PART_CODE, _SERIAL, _BATCH, _CAVITY)
    ]
    if all(text.isascii() and text.isprintable() for text in texts):
        return Request(holding[0], part_code, serial, batch, cavity=cavity)
    return Request(holding[0], is_readable=False)


def _text(registers: list[int], has_low_byte_first: bool) -> str:
    """Read a text up to its first zero, since a controller may leave the end of a longer one behind that."""
    content = b"".join(each.to_bytes(2, "little" if has_low_byte_first else "big") for each in registers)
    return content.partition(b"\0")[0].decode("latin-1").strip(" ")
