"""What stands in for a screen that needs the PIN."""

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QLineEdit, QWidget

from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import STRETCH, button, captioned, column, label, panel, row
from gearvision.messages.text import say
from gearvision.station.pin import require_pin


class LockPage(QWidget):
    unlocked = pyqtSignal()

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station = station
        self.pin = QLineEdit(echoMode=QLineEdit.Password, returnPressed=self.unlock)
        unlock = button(say("&Unlock"), self.unlock, "primary", icon="lock-open-variant")
        lock = column(label(say("This screen is locked."), "word"), captioned("&PIN", self.pin), unlock)
        self.setLayout(column(STRETCH, row(STRETCH, panel(lock, 380), STRETCH), STRETCH, STRETCH))

    def showEvent(self, event: QShowEvent) -> None:
        self.pin.setFocus()

    def unlock(self) -> None:
        typed = self.pin.text().strip()
        self.pin.clear()
        require_pin(typed, self._station.settings.pin_hash)
        self.unlocked.emit()
