"""Trend, histogram and capability of one part's characteristic."""

from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QLineEdit, QWidget

from gearvision.gear.characteristics import READING_NAMES, describe
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import captioned, choice, column, refill, row
from gearvision.gui.widgets.sheet_view import SheetView
from gearvision.records.selection import Selection
from gearvision.records.statistics import statistics_of
from gearvision.reports.study_sheets import statistics_sheet


class StatisticsPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._turn = station, 0
        self.part = choice({}, self.load)
        self.reading = choice({name: describe(name)[1] for name in READING_NAMES}, self.load)
        self.batch = QLineEdit(placeholderText="all", editingFinished=self.load)
        self.newest = choice({count: f"{count:,} gears" for count in (125, 500, 2000, 10000)}, self.load)
        self.sheet = SheetView(station)
        fields = {"Pa&rt": self.part, "&Characteristic": self.reading, "&Batch": self.batch, "&Newest": self.newest}
        self.setLayout(
            column(row(*zip(map(captioned, fields, fields.values()), (3, 4, 2, 2), strict=True)), (self.sheet, 1))
        )

    def showEvent(self, event: QShowEvent) -> None:
        self._station.jobs.run(lambda: self._station.store().names("part"), self._take_parts)

    def _take_parts(self, names: list[str]) -> None:
        refill(self.part, {name: name for name in names if name}, self.part.currentData() or self._station.part.name)
        self.load()

    def load(self) -> None:
        self._turn = turn = self._turn + 1
        part, name, newest = self.part.currentData(), self.reading.currentData(), self.newest.currentData()
        if not part:
            self.sheet.show_sheet(None, "Statistics appear once gears of a named part have been measured.")
            return
        selection = Selection(part=part, batch=self.batch.text().strip(), in_force=True)
        self._station.jobs.run(
            lambda: statistics_sheet(
                statistics_of(*self._station.store().histories(selection, newest, name), name), part
            ),
            lambda sheet: self.sheet.show_sheet(sheet) if turn == self._turn else None,
            lambda error: self.sheet.show_sheet(None, error.message) if turn == self._turn else None,
        )
