"""Slow work off the window's thread, with its outcome handed back on it."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from PyQt5.QtCore import QObject, Qt, QTimer, pyqtSignal

from gearvision.messages.error import GearVisionError
from gearvision.station.tasks import unexpected

T = TypeVar("T")
Failed = Callable[[GearVisionError], Any]
_DRAWING_MS = 25  # as long as the window takes to draw a verdict


class Jobs(QObject):
    _finished = pyqtSignal(object)

    def __init__(self, failed: Failed) -> None:
        super().__init__()
        self._pool, self._network_pool = ThreadPoolExecutor(3, "job"), ThreadPoolExecutor(3, "network")
        self._failed = failed
        self.closed, self.running = False, 0
        self._finished.connect(self._deliver, Qt.QueuedConnection)

    def run(self, work: Callable[[], T], done: Callable[[T], Any] | None = None, failed: Failed | None = None) -> None:
        if not self.closed:
            self.watch(self._pool.submit(work), done, failed)

    def run_aside(
        self, work: Callable[[], T], done: Callable[[T], Any] | None = None, failed: Failed | None = None
    ) -> None:
        """For work that may wait for the network, which measuring must never do."""
        if not self.closed:
            self.watch(self._network_pool.submit(work), done, failed)

    def watch(self, future: "Future[T]", done: Callable[[T], Any] | None = None, failed: Failed | None = None) -> None:
        self.running += 1
        future.add_done_callback(lambda ended: self._finished.emit((ended, done, failed or self._failed)))

    def after_drawing(self, work: Callable[[], Any]) -> None:
        """On the window's thread, once the outcome that is on its way has been shown."""

        def start() -> None:
            self.running -= 1
            if not self.closed:
                work()

        self.running += 1
        QTimer.singleShot(_DRAWING_MS, start)

    def close(self) -> None:
        """Waits for what was started, so that no record or file is cut short."""
        self.closed = True
        self._pool.shutdown()
        self._network_pool.shutdown()

    def _deliver(self, outcome: tuple[Future, Callable | None, Failed]) -> None:
        future, done, failed = outcome
        self.running -= 1
        if self.closed:
            return
        if (error := future.exception()) is not None:
            failed(error if isinstance(error, GearVisionError) else unexpected(error))
        elif done:
            done(future.result())
