"""The change log."""

from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QWidget

from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import column
from gearvision.gui.widgets.tables import GridView
from gearvision.messages.text import say
from gearvision.reports.audit_sheets import changes_grid

_NEWEST = 1000


class ChangesPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station = station
        self.table = GridView(
            (-3, -2, -1), say("Changes to parts, calibrations and settings appear here."), sortable=True
        )
        self.setLayout(column(self.table))

    def showEvent(self, event: QShowEvent) -> None:
        self._station.jobs.run_aside(
            lambda: changes_grid(self._station.model.shown_records().changes(_NEWEST)), self.table.show_grid
        )
