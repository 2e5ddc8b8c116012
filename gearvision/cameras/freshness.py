"""Proof that a frame was exposed after the press.

Restarting the stream empties the computer's queue. It does not empty a camera's own memory, from which an old frame can
still come, and that frame would show the gear before this one.
"""

_SAME_CLOCK_TICKS = 60 * 10**9  # a minute, at the fastest clock that cameras have
_FRAMES_UNDER_WAY = 2  # one being sent, and one being exposed


class Freshness:
    def __init__(self) -> None:
        self._last_ticks = 0
        self._pressed_at_ticks: int | None = None
        self._frames_to_skip = 0

    def press(self, clock_ticks: int | None, is_free_running: bool) -> None:
        """`clock_ticks` is the camera's time at the press. It is trusted only if the last frame's stamp agrees with it.

        Without it, a free-running camera's frames are counted. A triggered one exposes nothing until it is told to.
        """
        is_same_clock = clock_ticks and self._last_ticks and 0 <= clock_ticks - self._last_ticks < _SAME_CLOCK_TICKS
        self._pressed_at_ticks = clock_ticks if is_same_clock else None
        self._frames_to_skip = _FRAMES_UNDER_WAY if is_free_running and not is_same_clock else 0

    def accepts(self, ticks: int) -> bool:
        """Called for every frame in turn, with its timestamp, or 0 if it has none."""
        self._last_ticks = ticks
        if self._pressed_at_ticks is not None and ticks < self._pressed_at_ticks:
            return False
        self._pressed_at_ticks = None
        self._frames_to_skip -= 1
        return self._frames_to_skip < 0
