"""The plant as the screens see it: sending in the background, and whose records are shown."""

from PyQt5.QtCore import QObject, QTimer, pyqtSignal

from gearvision.gui.state.jobs import Jobs
from gearvision.messages.error import GearVisionError
from gearvision.plant.address import name_of
from gearvision.plant.marks import Waiting, waiting
from gearvision.plant.server import Server
from gearvision.records.archive import Archive
from gearvision.station.plant_link import Exchange, exchange, take_parts
from gearvision.station.station import Station

_AFTER_A_RECORD_MS, _OTHERWISE_MS = 2000, 30_000


class Courier(QObject):
    """`fault` is why the last try failed. `published` are the names of the plant's parts."""

    changed = pyqtSignal()
    parts_taken = pyqtSignal(str)

    def __init__(self, desk: Station, jobs: Jobs) -> None:
        super().__init__()
        self._desk, self._jobs, self._is_away = desk, jobs, False
        self.waiting, self.fault, self.clock_warning = Waiting(0, None), "", ""
        self.published: set[str] = set()
        self._timer = QTimer(self, singleShot=True, timeout=self.send)

    def close(self) -> None:
        self._timer.stop()

    @property
    def shows_plant(self) -> bool:
        return bool(self._desk.settings.plant and self._desk.settings.show_plant)

    def archive(self) -> Archive:
        """The records that the Quality screens show. This belongs in a job that is run aside."""
        return Archive(Server(self._desk.settings.plant)) if self.shows_plant else self._desk.store()

    def send(self) -> None:
        settings = self._desk.settings
        self._timer.start(_OTHERWISE_MS)
        if self._is_away or not settings.plant or settings.camera == "none":
            return
        self._is_away = True
        self._jobs.run_aside(
            lambda: exchange(
                self._desk.store(), Server(settings.plant), settings.send_images, lambda: self._jobs.closed
            ),
            self._come_back,
            self._come_back,
        )

    def send_soon(self) -> None:
        self._count()
        if not self.fault and self._timer.remainingTime() > _AFTER_A_RECORD_MS:
            self._timer.start(_AFTER_A_RECORD_MS)

    def _come_back(self, outcome: Exchange | GearVisionError) -> None:
        self._is_away = False
        self.fault = outcome.message if isinstance(outcome, GearVisionError) else ""
        self._count()
        if isinstance(outcome, Exchange):
            self.published, self.clock_warning = {part.name for part in outcome.parts}, outcome.clocks.warning
            if part_names := take_parts(self._desk.library, outcome.parts):
                self.parts_taken.emit(", ".join(part_names))

    def _count(self) -> None:
        def take(found: Waiting) -> None:
            self.waiting = found
            self.changed.emit()

        if url := self._desk.settings.plant:
            self._jobs.run(lambda: waiting(self._desk.store(), name_of(url)), take, lambda _: None)
