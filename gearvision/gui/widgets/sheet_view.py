"""A sheet on the screen, with the button that saves it as a PDF."""

from PyQt5.QtGui import QResizeEvent
from PyQt5.QtWidgets import QBoxLayout, QWidget

from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, column, panel, row, scrolled
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.tables import FactsView, GridView
from gearvision.gui.widgets.verdict_view import VerdictView
from gearvision.messages.text import say
from gearvision.reports.pdf.layout import write_sheet
from gearvision.reports.sheet import Sheet

_MAY_GIVE_WAY_PX = 30  # what a table's first column can spare
_SHORT_TABLE_ROWS = 7


class SheetView(QWidget):
    def __init__(self, station: Workstation, empty: str = "") -> None:
        super().__init__()
        self._station = station
        self.sheet: Sheet | None = None
        self.conclusion, self.facts, self.charts = VerdictView(), FactsView(), ChartGrid(empty=empty)
        self._grids = [GridView(sortable=True), GridView()]
        self.save = button(say("Save &PDF…"), self._save, icon="file-pdf-box")
        self._below = row(scrolled(panel(column(self.facts, STRETCH))), (column(*self._grids), 0))
        self.setLayout(column(row((self.conclusion, 1), self.save), (self.charts, 1), (self._below, 1)))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.show_sheet(None)

    def show_sheet(self, sheet: Sheet | None, instead: str = "") -> None:
        self.sheet = sheet
        self.save.setEnabled(sheet is not None)
        if sheet and sheet.verdict:
            self.conclusion.show_verdict(sheet.verdict, sheet.conclusion)
        else:
            self.conclusion.show_state("", sheet.conclusion if sheet else instead)
        self.facts.show_facts(sheet.facts if sheet else [])
        self.charts.show_charts(sheet.charts if sheet else [])
        grids = sheet.grids if sheet else []
        self._below.setStretch(1, 3 if grids else 0)
        for at, view in enumerate(self._grids):
            view.setVisible(at < len(grids))
            view.show_grid(grids[at] if at < len(grids) else None)
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        """A table that would be cut off beside the facts goes above them."""
        is_stacked = self._grids[0].natural_width > 0.6 * self.width() + _MAY_GIVE_WAY_PX
        self._below.setDirection(QBoxLayout.BottomToTop if is_stacked else QBoxLayout.LeftToRight)
        self.charts.setVisible(not self.sheet or bool(self.sheet.charts))
        for view in self._grids:  # a short table is always whole
            view.setMinimumHeight(view.natural_height if view.rowCount() <= _SHORT_TABLE_ROWS else 0)
        self._below.setStretch(0, 1 if is_stacked else 2)

    def _save(self) -> None:
        station, sheet = self._station, self.sheet
        if sheet and (path := dialogs.ask_to_save(self, station, sheet.title, ".pdf")):
            station.write(path, lambda: write_sheet(sheet, path, station.settings.logo or None))
