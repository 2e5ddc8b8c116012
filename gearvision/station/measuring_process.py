"""Measuring in a second process, which does not have to share an interpreter with the window's drawing."""

import logging
import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from gearvision.base.arrays import Array
from gearvision.evaluation.results import Measurement
from gearvision.inspection.tray import measure_sharing, second_half
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.vision.picture import Picture

T = TypeVar("T")
AT_ONCE = 2
"""One picture is measured and one waits, so that the process never stands idle while the next is handed over."""
_log = logging.getLogger(__name__)
_inherited_slots: list[Any] = []  # filled in the second process alone


class MeasuringProcess:
    """It starts with the first picture. Should it ever fail to start, or die, the caller's thread does the work.

    Pixels pass through slots of shared memory, so that they are copied once and never pickled.
    """

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self._slots: list[Any] = []
        self._free_slots: queue.SimpleQueue[int] = queue.SimpleQueue()
        self._handing_over = threading.Lock()
        self._has_failed = False
        for slot in range(AT_ONCE):
            self._free_slots.put(slot)

    def measure(self, picture: Picture, setup: Setup) -> Measurement:
        """As `measure_picture`, refusals included. Any thread may call it."""
        return self._or_alone(lambda: self._start(measure_picture, picture, setup).result(), picture, setup)

    def measure_together(self, picture: Picture, setup: Setup) -> Measurement:
        """The same on the caller's thread, which is quicker for one gear. Of many, the process takes half."""
        start = partial(self._start, second_half, picture, setup)
        return self._or_alone(lambda: measure_sharing(picture, setup, start), picture, setup)

    def close(self) -> None:
        """Waits for the pictures that were handed over."""
        if self._pool:
            self._pool.shutdown()
        self._pool, self._slots = None, []

    def _or_alone(self, measure: Callable[[], Measurement], picture: Picture, setup: Setup) -> Measurement:
        if not self._has_failed:
            try:
                return measure()
            except (BrokenExecutor, OSError):
                _log.exception("The measuring process failed. Measuring goes on without it, more slowly")
                self._has_failed = True
        return measure_picture(picture, setup)

    def _start(self, work: Callable[[Picture, Setup], T], picture: Picture, setup: Setup) -> "Future[T]":
        slot, pixels = self._free_slots.get(), picture.pixels
        try:
            with self._handing_over:
                pool = self._pool_with_room_for(pixels.nbytes)
                np.copyto(np.ndarray(pixels.shape, pixels.dtype, self._slots[slot]), pixels)
                without_pixels = replace(picture, pixels=np.empty(0, pixels.dtype))
                started = pool.submit(_work_on_slot, work, slot, pixels.shape, without_pixels, setup)
        except BaseException:
            self._free_slots.put(slot)
            raise
        started.add_done_callback(lambda _: self._free_slots.put(slot))
        return started

    def _pool_with_room_for(self, size: int) -> ProcessPoolExecutor:
        """A process gets its slots when it starts, so a larger picture needs a new one."""
        if self._pool is None or len(self._slots[0]) < size:
            self.close()
            context = multiprocessing.get_context("spawn")  # a fork would copy Qt and the camera's driver mid-work
            self._slots = [context.RawArray("B", size) for _ in range(AT_ONCE)]
            self._pool = ProcessPoolExecutor(1, context, _begin, (self._slots,))
        return self._pool


def _begin(slots: list[Any]) -> None:
    _inherited_slots.extend(slots)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches both processes, and the window closes this one
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A window that crashes or is killed cannot close this process, which would wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _work_on_slot(
    work: Callable[[Picture, Setup], T], slot: int, shape: tuple[int, ...], without_pixels: Picture, setup: Setup
) -> T:
    pixels: Array = np.ndarray(shape, without_pixels.pixels.dtype, _inherited_slots[slot])
    return work(replace(without_pixels, pixels=pixels), setup)
