"""The set-up, behind the PIN. It locks again whenever it is left."""

from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QLineEdit, QStackedWidget, QTabWidget

from gearvision.gui.setup.calibration_wizard import CalibrationWizard
from gearvision.gui.setup.camera_page import CameraPage
from gearvision.gui.setup.part_editor import PartEditor
from gearvision.gui.setup.station_page import StationPage
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import STRETCH, button, captioned, column, label, panel, row
from gearvision.station.pin import require_pin


class SetupPage(QStackedWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station = station
        self.pin = QLineEdit(echoMode=QLineEdit.Password, returnPressed=self.unlock)
        lock = column(
            label("The set-up is locked.", "word"),
            captioned("&PIN", self.pin),
            button("&Unlock", self.unlock, "primary"),
        )
        self.addWidget(panel(column(STRETCH, row(STRETCH, panel(lock, 340), STRETCH), STRETCH, STRETCH)))
        self.parts, self.camera = PartEditor(station), CameraPage(station)
        self.wizard, self.station = CalibrationWizard(station), StationPage(station)
        self.tabs = QTabWidget(documentMode=True)
        for name, page in (
            ("Parts", self.parts),
            ("Camera", self.camera),
            ("Calibration", self.wizard),
            ("Station", self.station),
        ):
            self.tabs.addTab(page, name)
        self.addWidget(self.tabs)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.setCurrentIndex(0 if self._station.settings.pin_hash else 1)

    def unlock(self) -> None:
        typed = self.pin.text().strip()
        self.pin.clear()
        require_pin(typed, self._station.settings.pin_hash)
        self.setCurrentWidget(self.tabs)

    def press(self) -> None:
        if self.wizard.isVisible():
            self.wizard.press()
