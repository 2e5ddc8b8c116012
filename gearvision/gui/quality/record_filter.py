"""The choice of the gears that the batch screen is about."""

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QWidget

from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import captioned, choice, panel, refill, row
from gearvision.messages.text import say
from gearvision.records.selection import Selection
from gearvision.records.traceability import FIELDS

_NARROWING = {key: FIELDS[key].caption for key in ("batch", "cavity", "machine", "tool")} | {"station": say("Stat&ion")}
_NARROWEST_BOX = 3  # characters: all five must fit side by side on a small screen


class RecordFilter(QWidget):
    """It opens on the part and the batch that the station is working on. A field with nothing to choose is hidden."""

    chosen = pyqtSignal()

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._is_new = station, True
        self.part = choice({}, self._list)
        self.boxes = {key: choice({}, self.chosen.emit) for key in _NARROWING}
        self.newest = choice({count: say("{count} gears", count=count) for count in (125, 500, 2000)}, self.chosen.emit)
        self._holders = {key: panel(captioned(_NARROWING[key], box)) for key, box in self.boxes.items()}
        for key, holder in self._holders.items():
            self.boxes[key].setMinimumContentsLength(_NARROWEST_BOX)
            if key != "batch":
                holder.hide()
        narrowing = ((holder, 1) for holder in self._holders.values())
        self.setLayout(row((captioned(say("&Part"), self.part), 2), *narrowing, captioned(say("&Newest"), self.newest)))
        self.layout().setContentsMargins(0, 0, 0, 0)
        station.records_changed.connect(lambda: self._list() if self.isVisible() else None)

    @property
    def selection(self) -> Selection:
        texts: dict = {key: box.currentData() or "" for key, box in self.boxes.items()}
        return Selection(part=self.part.currentData() or "", in_force=True, **texts)

    def showEvent(self, event: QShowEvent) -> None:
        self._list()

    def _list(self) -> None:
        station, wanted = self._station, self.part.currentData() or self._station.snapshot.part.name

        def work() -> tuple[list[str], str, dict[str, list[str]]]:
            archive = station.model.shown_records()
            parts = archive.names(["part"])["part"]
            part = wanted if wanted in parts or not parts else parts[0]
            return parts, part, archive.names(list(_NARROWING), part)

        station.jobs.run_aside(work, lambda found: self._fill(*found))

    def _fill(self, parts: list[str], part: str, names: dict[str, list[str]]) -> None:
        refill(self.part, {name: name for name in parts}, part)
        for key, box in self.boxes.items():
            current = self._station.settings.batch if key == "batch" and self._is_new else None
            refill(box, {"": say("all")} | {name: name for name in names[key]}, current)
            self._holders[key].setVisible(key == "batch" or len(names[key]) > 1)
        self._is_new = not parts
        self.chosen.emit()
