"""The station with no window, on its stored camera, calibration and part."""

import logging
import queue
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing

from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.camera import Camera
from gearvision.line.answers import Request
from gearvision.line.line import Line
from gearvision.line.server import ModbusServer
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.station.backup import begin_use
from gearvision.station.camera_choice import camera_of, load_what_is_the_cameras
from gearvision.station.outcome import Outcome
from gearvision.station.station import Station
from gearvision.station.tasks import Tasks
from gearvision.station.working_day import Order, WorkingDay

_LOOK_EVERY_S = 0.2
_log = logging.getLogger(__name__)


class Headless:
    """It listens once it is made. A given camera stands in for the one in the settings."""

    def __init__(
        self,
        address: str,
        controller: str | None,
        complain: Callable[[GearVisionError], None],
        camera: Camera | None = None,
    ) -> None:
        self._requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
        with ExitStack() as opened:
            opened.enter_context(closing(begin_use()))
            self.desk = desk = Station(complain)
            opened.enter_context(closing(desk.measuring_process))
            desk.equip_if_new()
            self.line = Line(desk, lambda: self._camera, self._requests.put)
            controller = desk.settings.modbus_controller if controller is None else controller
            self.server = opened.enter_context(closing(ModbusServer(address, controller, self.line.registers)))
            self._stand_in, self._camera = camera, self._opened_camera(camera)
            opened.callback(lambda: self._camera.close())
            load_what_is_the_cameras(desk, self._camera, desk.start_faults.append)
            desk.log_changes()
            self._day, self._chores = WorkingDay(desk), opened.enter_context(closing(Tasks(desk)))
            self._opened = opened.pop_all()

    def close(self) -> None:
        self._opened.close()

    def serve(self, stopping: threading.Event, on_answer: Callable[[Line, Outcome | None], None]) -> None:
        """A request that is under way is finished before it stops."""
        while not stopping.is_set():
            self.line.look()
            try:
                request: Request | None = self._requests.get(timeout=_LOOK_EVERY_S)
            except queue.Empty:
                request = None
            self._catch_up()
            while not (self._camera.device or self._camera.fault or stopping.wait(0.01)):
                pass
            if not request:
                continue
            outcome = None
            if order := self.line.begin(request, self._day):
                self.line.end(outcome := self._carried_out(order))
                self._day.finish(order, outcome)
                self._chores.follow_up()
            on_answer(self.line, outcome)

    def _opened_camera(self, stand_in: Camera | None) -> Acquisition:
        return Acquisition(stand_in or camera_of(self.desk.settings), self.desk.settings.of_camera.controls)

    def _catch_up(self) -> None:
        """With the parts of the plant, and with what a window has changed meanwhile."""
        desk, before = self.desk, self.desk.settings
        if desk.follow_the_disk():
            if (before.camera_key, before.of_camera) != (desk.settings.camera_key, desk.settings.of_camera):
                self._camera.close()
                self._camera = self._opened_camera(self._stand_in)
            load_what_is_the_cameras(
                desk, self._camera, lambda fault: desk.complain(GearVisionError(ErrorCode.UNREADABLE, fault))
            )
        self._chores.take_parts()

    def _carried_out(self, order: Order) -> Outcome:
        try:
            return self._day.carry_out(order, self._camera.capture(self.desk.settings.of_camera.frames).result())
        except GearVisionError as error:
            return Outcome.of_error(error)
        except Exception as error:
            _log.exception("A request failed")
            return Outcome(refusal=repr(error), error_code=ErrorCode.INTERNAL)
