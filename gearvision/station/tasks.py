"""The one scheduler of the work that no verdict waits for, in the window and in `serve` alike."""

import logging
import threading
import time
from collections.abc import Callable

from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import window_errors

_AFTER_THE_VERDICT_S = 0.03  # a task that is woken by a result leaves the window this long to draw it


def unexpected(error: BaseException) -> GearVisionError:
    """Log an error that nothing foresaw, and return what to tell the user of it."""
    logging.getLogger(__name__).error("Unexpected error", exc_info=error)
    return window_errors.INTERNAL_FAULT(error=error)


class Task:
    """Does its work at once, and then again and again on a thread of its own.

    So a share or a plant that does not answer holds up nothing else. `fault` is why the last try failed, and
    `on_fault` is told of a fault once, however long it lasts.
    """

    def __init__(self, work: Callable[[], object], every_s: float, on_fault: Callable[[GearVisionError], None]) -> None:
        self._work, self._every_s, self._on_fault = work, every_s, on_fault
        self.fault = ""
        self._is_working = self._is_closing = False
        self._woken = threading.Event()
        self._woken.set()
        self._thread = threading.Thread(target=self._repeat, name="task", daemon=True)
        self._thread.start()

    @property
    def is_busy(self) -> bool:
        return self._woken.is_set() or self._is_working

    def wake(self) -> None:
        self._woken.set()

    def close(self) -> None:
        """Wait for a try that is under way."""
        self._is_closing = True
        self._woken.set()
        self._thread.join()

    def _repeat(self) -> None:
        while True:
            if self._woken.wait(self._every_s):
                time.sleep(_AFTER_THE_VERDICT_S)
            self._is_working = True
            self._woken.clear()
            if self._is_closing:
                self._is_working = False
                return
            self._try()
            self._is_working = False

    def _try(self) -> None:
        try:
            self._work()
            self.fault = ""
        except Exception as error:
            fault = error.message if isinstance(error, GearVisionError) else repr(error)
            if fault != self.fault:
                self.fault = fault
                self._on_fault(error if isinstance(error, GearVisionError) else unexpected(error))
