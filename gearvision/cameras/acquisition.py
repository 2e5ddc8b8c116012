"""The thread that owns the camera: it keeps the newest frame, runs requests in turn, and reconnects."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import Any, TypeVar

from gearvision.base.arrays import Array
from gearvision.cameras.camera import Camera, Controls, Device, StandIn
from gearvision.cameras.frames import DIM_BELOW, SATURATED_ABOVE, FlatField, Frame, averaged
from gearvision.cameras.stage_watch import glance, when_last_lit
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import camera_errors
from gearvision.messages.text import say
from gearvision.vision.picture import Picture

T = TypeVar("T")
TIMEOUT_S, TRIGGER_TIMEOUT_S, RETRY_S = 3.0, 15.0, 1.0
_AIM, _NEAR = 0.88, 0.03
_WATCHED_PX = 720  # across the frame: enough to average out noise and shaking, and quick on every frame
_log = logging.getLogger(__name__)


class Acquisition:
    """Other threads only read `frame`, `device`, `controls` and `fault`, each of which is replaced whole."""

    def __init__(self, camera: Camera, controls: Controls | None = None) -> None:
        self.camera, self.controls = camera, controls or Controls()
        self.device: Device | None = None
        self.frame: Frame | None = None
        self.fault = ""
        self.flat_field: FlatField | None = None
        self._requests: queue.SimpleQueue[tuple[Callable[[], Any], Future]] = queue.SimpleQueue()
        self._stopping, self._accepting = threading.Event(), threading.Lock()
        self._seen_at = time.monotonic()
        self._lit_at: Array | None = None
        self._thread = threading.Thread(target=self._run, name="camera", daemon=True)
        self._thread.start()

    def close(self) -> None:
        with self._accepting:
            self._stopping.set()
        self._thread.join(10)

    @property
    def is_opening(self) -> bool:
        return not (self.device or self.fault)

    def request(self, work: Callable[[], T]) -> "Future[T]":
        """Run something on the camera's thread. It fails at once if the camera is not there."""
        future: Future[T] = Future()
        with self._accepting:
            self._requests.put((work, future))
            if self._stopping.is_set():
                self._refuse_all(say("The camera is closed."))
        return future

    def capture(self, frames: int = 1, raw: bool = False) -> "Future[Frame]":
        """The mean of frames that were all exposed after this call."""

        def work() -> Frame:
            self.camera.begin_capture()
            picture = averaged(self._wait_for_frame() for _ in range(frames))
            return self._publish(picture, raw)

        return self.request(work)

    def set_controls(self, controls: Controls) -> "Future[Controls]":
        return self.request(lambda: self._apply(controls))

    def auto_expose(self) -> "Future[Controls]":
        """Bring the brightest part of the image to just below saturation, or as near as a camera's steps allow."""

        def work() -> Controls:
            well_exposed: dict[float, Controls] = {}
            for _ in range(14):
                if not self.controls.exposure_us:
                    raise camera_errors.NO_EXPOSURE_CONTROL()
                self._apply(self.controls)
                peak = self._publish(self._wait_for_frame(), raw=True).peak
                if abs(peak - _AIM) < _NEAR:
                    return self.controls
                if DIM_BELOW < peak < SATURATED_ABOVE:
                    well_exposed[peak] = self.controls
                factor = 0.4 if peak > 0.98 else min(_AIM / max(peak, 0.01), 8)
                before = self.controls
                if self._apply(replace(before, exposure_us=self.controls.exposure_us * factor)) == before:
                    break
            if well_exposed:
                return self._apply(well_exposed[max(well_exposed)])
            raise camera_errors.NO_EXPOSURE_FITS()

        return self.request(work)

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                device = self.camera.open()
                self._apply(self.controls)
                self.device, self.fault, self._seen_at = device, "", time.monotonic()
                while not self._stopping.is_set():
                    self._step()
            except GearVisionError as error:
                self.fault = error.message
            except Exception as error:
                _log.exception("The camera failed")
                self.fault = say("The camera failed: {error!r}.", error=error)
            self.device = self.frame = None
            self.camera.close()
            retry_at = time.monotonic() + RETRY_S
            while not self._stopping.wait(0.02) and time.monotonic() < retry_at:
                self._refuse_all(self.fault)
        self._refuse_all(say("The camera is closed."))

    def _step(self) -> None:
        if self._requests.empty():
            if picture := self.camera.grab():
                self._publish(picture)
            elif time.monotonic() > self._seen_at + self._patience_s and not self._waits_for_trigger:
                raise self._timeout()
            return
        work, future = self._requests.get()
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)
            if not isinstance(error, GearVisionError) or error.code == ErrorCode.CAMERA:
                raise

    def _publish(self, picture: Picture, raw: bool = False) -> Frame:
        flat = self.flat_field
        if picture.seconds is None:
            picture = replace(picture, seconds=time.monotonic())
        if not isinstance(self.camera, StandIn):
            stage = glance(Frame(picture, _WATCHED_PX).preview)
            self._lit_at = when_last_lit(self._lit_at, stage, time.perf_counter())
        self.frame = frame = Frame(flat.apply(picture) if flat and not raw else picture, lit_at=self._lit_at)
        self._seen_at = time.monotonic()
        return frame

    def _apply(self, controls: Controls) -> Controls:
        self.controls, self._seen_at = self.camera.apply(controls), time.monotonic()
        return self.controls

    @property
    def _waits_for_trigger(self) -> bool:
        return (self.controls.trigger or "").startswith("Line")

    @property
    def _patience_s(self) -> float:
        return (TRIGGER_TIMEOUT_S if self._waits_for_trigger else TIMEOUT_S) + (self.controls.exposure_us or 0) / 5e5

    def _wait_for_frame(self) -> Picture:
        deadline = time.monotonic() + self._patience_s
        while not self._stopping.is_set() and time.monotonic() < deadline:
            if picture := self.camera.grab():
                return picture
        raise self._timeout()

    def _timeout(self) -> GearVisionError:
        if self._waits_for_trigger:
            return camera_errors.NO_TRIGGER(trigger=self.controls.trigger)
        lost = self.camera.incomplete_frames
        if lost:
            return camera_errors.INCOMPLETE_FRAMES(lost=lost)
        return camera_errors.NO_FRAME()

    def _refuse_all(self, reason: str) -> None:
        while True:
            try:
                self._requests.get_nowait()[1].set_exception(GearVisionError(ErrorCode.CAMERA, reason))
            except queue.Empty:
                return
