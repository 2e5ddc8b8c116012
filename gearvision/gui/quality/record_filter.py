"""The choices that the Quality screens share: a part, a batch and how many gears."""

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QWidget

from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import captioned, choice, refill, row
from gearvision.messages.text import say
from gearvision.records.selection import Selection


class RecordFilter(QWidget):
    """It opens on the part and the batch that the station is working on."""

    chosen = pyqtSignal()

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._is_new = station, True
        self.part, self.batch = choice({}, self._list), choice({}, self.chosen.emit)
        self.newest = choice({count: say("{count} gears", count=count) for count in (125, 500, 2000)}, self.chosen.emit)
        self.stations = choice({}, self.chosen.emit)
        fields = {
            say("Pa&rt"): self.part,
            say("&Batch"): self.batch,
            say("&Station"): self.stations,
            say("&Newest"): self.newest,
        }
        self.setLayout(row(*((captioned(text, field), 1) for text, field in fields.items())))
        self.layout().setContentsMargins(0, 0, 0, 0)
        station.records_changed.connect(lambda: self._list() if self.isVisible() else None)

    @property
    def selection(self) -> Selection:
        return Selection(
            part=self.part.currentData() or "",
            batch=self.batch.currentData() or "",
            station=self.stations.currentData() or "",
            in_force=True,
        )

    def showEvent(self, event: QShowEvent) -> None:
        self._list()

    def _list(self) -> None:
        station, wanted = self._station, self.part.currentData() or self._station.snapshot.part.name

        def work() -> tuple[list[str], str, list[str], list[str]]:
            archive = station.model.shown_records()
            parts = [name for name in archive.names("part") if name]
            part = wanted if wanted in parts or not parts else parts[0]
            return parts, part, archive.names("batch", part), archive.names("station", part)

        station.jobs.run_aside(work, self._fill)

    def _fill(self, found: tuple[list[str], str, list[str], list[str]]) -> None:
        parts, part, batches, stations = found
        refill(self.stations, {"": say("all")} | {name: name for name in stations})
        refill(self.part, {name: name for name in parts}, part)
        batch = self._station.settings.batch if self._is_new else None
        refill(self.batch, {"": say("all")} | {name: name for name in batches if name}, batch)
        self._is_new = not parts
        self.chosen.emit()
