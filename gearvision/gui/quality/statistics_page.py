"""Trend, histogram and capability of one part's characteristic."""

from PyQt5.QtWidgets import QWidget

from gearvision.gear.characteristics import READING_NAMES, describe
from gearvision.gui.quality.record_filter import RecordFilter
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import captioned, choice, column, row
from gearvision.gui.widgets.sheet_view import SheetView
from gearvision.messages.text import say
from gearvision.records.statistics import statistics_of
from gearvision.reports.study_sheets import statistics_sheet


class StatisticsPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._turn = station, 0
        self.filter = RecordFilter(station)
        self.reading = choice({name: describe(name)[1] for name in READING_NAMES}, self.load)
        self.sheet = SheetView(
            station, say("A trend and a histogram appear here once gears of a named part have been measured.")
        )
        self.setLayout(
            column(row((captioned(say("&Characteristic"), self.reading), 1), (self.filter, 2)), (self.sheet, 1))
        )
        self.filter.chosen.connect(self.load)

    def load(self) -> None:
        self._turn = turn = self._turn + 1
        selection, name, newest = self.filter.selection, self.reading.currentData(), self.filter.newest.currentData()
        if not selection.part:
            self.sheet.show_sheet(None, say("No gear has been measured yet."))
            return
        archive = self._station.model.shown_records
        self._station.jobs.run_aside(
            lambda: statistics_sheet(
                statistics_of(*archive().histories(selection, newest, name), name), selection.part
            ),
            lambda sheet: self.sheet.show_sheet(sheet) if turn == self._turn else None,
            lambda error: self.sheet.show_sheet(None, error.message) if turn == self._turn else None,
        )
