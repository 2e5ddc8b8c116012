"""The line controller as the screens see it: whether it is listened for and connected, and what it asks."""

from typing import TYPE_CHECKING

from PyQt5.QtCore import QObject, Qt, pyqtSignal

from gearvision.line.answers import Reason, Request
from gearvision.line.line import Line
from gearvision.messages.error import GearVisionError
from gearvision.station.snapshot import Snapshot
from gearvision.station.station import Station

if TYPE_CHECKING:
    from gearvision.line.server import ModbusServer


class LineLink(QObject):
    """`fault` is why it does not listen though it should. That is tried again, since a network may come up late."""

    requested = pyqtSignal(object)
    changed = pyqtSignal()
    _came = pyqtSignal(object)

    def __init__(self, model: Station) -> None:
        super().__init__()
        self._model, self.line = model, Line(model, self._came.emit)
        self.server: ModbusServer | None = None
        self.fault, self.obstacle = "", Reason.NONE
        self._addresses = "", ""
        self._shown: tuple = ()
        self._is_closed = False
        self._came.connect(self._hand_on, Qt.QueuedConnection)

    @property
    def peer(self) -> str:
        return self.server.peer if self.server else ""

    def close(self) -> None:
        self._is_closed = True
        self._stop_listening()

    def look(self, snapshot: Snapshot) -> None:
        settings, camera = snapshot.settings, self._model.camera
        if self._addresses != (addresses := (settings.modbus, settings.modbus_controller)):
            self._addresses, self.fault = addresses, ""
            self._stop_listening()
        if settings.modbus:
            self.obstacle = self.line.look(snapshot)
            # A request that is repeated at once after a restart must not find the camera still being opened.
            if not self.server and camera and not camera.is_opening:
                self._listen()
        now = (self.server, self.peer, self.fault, self.obstacle, self.line.request, self.line.answer)
        if now != self._shown:
            self._shown = now
            self.changed.emit()

    def _hand_on(self, request: Request) -> None:
        if not self._is_closed:
            self.requested.emit(request)

    def _listen(self) -> None:
        from gearvision.line.server import ModbusServer  # most stations never need it

        self.line.recall()
        try:
            self.server = ModbusServer(*self._addresses, self.line.registers)
            self.fault = ""
        except GearVisionError as error:
            self.fault = error.message

    def _stop_listening(self) -> None:
        if self.server:
            self.server.close()
        self.server = None
