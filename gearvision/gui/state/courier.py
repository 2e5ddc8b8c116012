"""Sending to the plant in the background."""

from typing import TYPE_CHECKING

from PyQt5.QtCore import QObject, QTimer, pyqtSignal

from gearvision.base.errors import GearVisionError
from gearvision.plant.address import name_of
from gearvision.plant.marks import Waiting, waiting
from gearvision.plant.server import Server
from gearvision.station.plant_link import Exchange, exchange, take_parts

if TYPE_CHECKING:
    from gearvision.gui.state.workstation import Workstation

_AFTER_A_RECORD_MS, _OTHERWISE_MS = 2000, 30_000


class Courier(QObject):
    """`fault` is why the last try failed. `published` are the names of the plant's parts."""

    changed = pyqtSignal()

    def __init__(self, station: "Workstation") -> None:
        super().__init__()
        self._station, self._is_away = station, False
        self.waiting, self.fault = Waiting(0, None), ""
        self.published: set[str] = set()
        self._timer = QTimer(self, singleShot=True, timeout=self.send)
        station.records_changed.connect(self._send_soon)

    def close(self) -> None:
        self._timer.stop()

    def send(self) -> None:
        station, settings = self._station, self._station.settings
        self._timer.start(_OTHERWISE_MS)
        if self._is_away or not settings.plant or settings.camera == "none":
            return
        self._is_away = True
        station.jobs.run_aside(
            lambda: exchange(
                station.store(), Server(settings.plant), settings.send_images, lambda: station.jobs.closed
            ),
            self._come_back,
            self._come_back,
        )

    def _send_soon(self) -> None:
        self._count()
        if not self.fault and self._timer.remainingTime() > _AFTER_A_RECORD_MS:
            self._timer.start(_AFTER_A_RECORD_MS)

    def _come_back(self, outcome: Exchange | GearVisionError) -> None:
        station, self._is_away = self._station, False
        self.fault = outcome.message if isinstance(outcome, GearVisionError) else ""
        self._count()
        if isinstance(outcome, Exchange):
            self.published = {part.name for part in outcome.parts}
            if part_names := take_parts(station.library, outcome.parts):
                station.parts_changed()
                station.tell(f"The plant's revision is now in use for {', '.join(part_names)}.")

    def _count(self) -> None:
        def take(found: Waiting) -> None:
            self.waiting = found
            self.changed.emit()

        if url := self._station.settings.plant:
            self._station.jobs.run(lambda: waiting(self._station.store(), name_of(url)), take, lambda _: None)
