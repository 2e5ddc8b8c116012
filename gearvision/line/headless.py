"""The station with no window, on its stored camera, calibration and part."""

import queue
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing

from gearvision.cameras.camera import Camera
from gearvision.line.answers import Request
from gearvision.line.line import Line
from gearvision.line.server import ModbusServer
from gearvision.station.request import Outcome
from gearvision.station.station import Station

_LOOK_EVERY_S = 0.2


class Headless:
    """It listens once it is made. A given camera stands in for the one in the settings."""

    def __init__(
        self, address: str, controller: str | None, tell: Callable[[str], None], camera: Camera | None = None
    ) -> None:
        self._requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
        self._tell = tell
        self._told: set[str] = set()
        with ExitStack() as opened:
            self.station = opened.enter_context(closing(Station(lambda text, is_fault: tell(text))))
            self.line = Line(self.station, self._requests.put)
            if controller is None:
                controller = self.station.settings.modbus_controller
            self.server = opened.enter_context(closing(ModbusServer(address, controller, self.line.registers)))
            self.station.start(camera)
            self._opened = opened.pop_all()

    def close(self) -> None:
        self._opened.close()

    def serve(self, stopping: threading.Event, on_answer: Callable[[Line, Outcome | None], None]) -> None:
        """Answer requests until told to stop. One that is under way is finished first."""
        while not stopping.is_set():
            snapshot = self.station.refresh()
            if self.station.camera and self.station.camera.is_opening:
                stopping.wait(0.01)
                continue
            self.line.look(snapshot)
            self._tell_new_troubles()
            try:
                request = self._requests.get(timeout=_LOOK_EVERY_S)
            except queue.Empty:
                continue
            on_answer(self.line, self.line.serve(request))

    def _tell_new_troubles(self) -> None:
        """Tell what a window would show in its header, once for as long as it lasts."""
        plant, obstacle = self.station.plant, self.line.obstacle
        troubles = {plant.fault, plant.clock_warning, obstacle.text if obstacle else ""} - {""}
        for text in troubles - self._told:
            self._tell(text)
        self._told = troubles
