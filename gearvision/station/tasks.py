"""With no window: all that no verdict waits for. The window has its `Clerk` and `Courier` for the same."""

import logging
import threading
import time
from collections.abc import Callable

from gearvision.gear.part import Part
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.plant.server import Server
from gearvision.station import plant_link
from gearvision.station.station import Station

_AGAIN_S, _PRUNE_S = 2.0, 6 * 3600.0
_PLANT_S, _PLANT_AFTER_A_RECORD_S = 30.0, 2.0
_log = logging.getLogger(__name__)


class Tasks:
    """Each has a thread, so that a share or a plant that does not answer holds up nothing else."""

    def __init__(self, desk: Station) -> None:
        self._desk, self._closing = desk, threading.Event()
        self._published: list[Part] = []
        self._sent_number, self._sent_at, self._has_warned_of_the_clock = -1, 0.0, False
        outbox = desk.outbox
        chores: list[tuple[Callable[[], object], float]] = [
            (self._store, _AGAIN_S),
            (outbox.save_reports, _AGAIN_S),
            (outbox.prune, _PRUNE_S),
            (self._send, _PLANT_AFTER_A_RECORD_S),
        ]
        self._wakers = [threading.Event() for _ in chores]
        self._threads = [
            threading.Thread(target=self._repeat, args=(*chore, waker), name="chore")
            for chore, waker in zip(chores, self._wakers, strict=True)
        ]
        for thread in self._threads:
            thread.start()

    def follow_up(self) -> None:
        """After a capture, whose image is still to be stored."""
        self._wakers[0].set()

    def take_parts(self) -> None:
        """Those that the plant has published. This belongs between captures, on the thread that orders them."""
        published, self._published = self._published, []
        try:
            if plant_link.take_parts(self._desk.library, published):
                self._desk.log_changes()
        except GearVisionError as error:
            self._desk.complain(error)

    def close(self) -> None:
        self._closing.set()
        for waker, thread in zip(self._wakers, self._threads, strict=True):
            waker.set()
            thread.join()
        self._desk.outbox.keep_images()

    def _repeat(self, chore: Callable[[], object], pause_s: float, waker: threading.Event) -> None:
        """A fault that lasts is told once."""
        told = ""
        while not self._closing.is_set():
            waker.clear()
            try:
                chore()
                told = ""
            except Exception as error:
                if told != repr(error) and isinstance(error, GearVisionError):
                    self._desk.complain(error)
                elif told != repr(error):
                    _log.exception("A chore failed")
                told = repr(error)
            if not self._closing.is_set():
                waker.wait(pause_s)

    def _store(self) -> None:
        outbox = self._desk.outbox
        if outbox.fault or outbox.waiting.names():
            outbox.store_waiting()
        outbox.keep_images()

    def _send(self) -> None:
        settings = self._desk.settings
        if not settings.plant:
            return
        newest = self._desk.store().last_number()
        if newest != self._sent_number or time.monotonic() > self._sent_at + _PLANT_S:
            server, should_stop = Server(settings.plant), self._closing.is_set
            exchange = plant_link.exchange(self._desk.store(), server, settings.send_images, should_stop)
            self._published, self._sent_number, self._sent_at = exchange.parts, newest, time.monotonic()
            if exchange.clocks.warning and not self._has_warned_of_the_clock:
                self._desk.complain(GearVisionError(ErrorCode.PLANT, exchange.clocks.warning))
            self._has_warned_of_the_clock = bool(exchange.clocks.warning)
