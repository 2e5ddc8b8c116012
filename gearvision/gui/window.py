"""The main window: its screens, its message line, and its keys."""

from functools import partial

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PyQt5.QtWidgets import QMainWindow, QShortcut, QSizePolicy, QTabWidget

from gearvision.base.version import VERSION
from gearvision.gui.pages.detail_page import DetailPage
from gearvision.gui.pages.history_page import HistoryPage
from gearvision.gui.pages.identify_page import IdentifyPage
from gearvision.gui.pages.inspect_page import InspectPage
from gearvision.gui.pages.laser_page import LaserPage
from gearvision.gui.pages.ring_page import RingPage
from gearvision.gui.pages.statistics_page import StatisticsPage
from gearvision.gui.pages.studies_page import StudiesPage
from gearvision.gui.setup.setup_page import SetupPage
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import Form, button, column, label, panel, row
from gearvision.gui.widgets.dialogs import Question

_NEWS_MS = 9000


class Window(QMainWindow):
    def __init__(self, station: Workstation) -> None:
        super().__init__(windowTitle=f"GearVision {VERSION}", acceptDrops=True)
        self.station = station
        self.inspect, self.detail, self.history = InspectPage(station), DetailPage(station), HistoryPage(station)
        self.statistics, self.studies, self.laser = StatisticsPage(station), StudiesPage(station), LaserPage(station)
        self.identify, self.ring, self.setup = IdentifyPage(), RingPage(station), SetupPage(station)
        pages = {"Inspect": self.inspect, "Detail": self.detail, "History": self.history, "Statistics": self.statistics}
        pages |= {"Studies": self.studies, "Laser": self.laser, "Identify": self.identify, "Daily check": self.ring}
        self.tabs = QTabWidget(objectName="screens", documentMode=True)
        for at, (name, page) in enumerate((pages | {"Set-up": self.setup}).items()):
            self.tabs.addTab(page, name)
            self.tabs.setTabToolTip(at, f"Ctrl+{at + 1}")
            QShortcut(QKeySequence(f"Ctrl+{at + 1}"), self, partial(self.tabs.setCurrentIndex, at))
        self.camera, self.message, self.scale = (
            label(style="camera", wrap=False),
            label(style="message"),
            label(style="quiet", wrap=False),
        )
        self.scale.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Preferred)
        self._message_line = panel(row((self.message, 1), button("Close (Esc)", self._dismiss)))
        self._message_line.hide()
        self.tabs.setCornerWidget(self.camera)
        self.statusBar().addWidget(self.scale, 1)
        self.setCentralWidget(panel(column((self.tabs, 1), self._message_line)))
        self._fade = QTimer(self, singleShot=True, interval=_NEWS_MS, timeout=self._dismiss)
        self._pedal = QShortcut(QKeySequence(), self, self._press, autoRepeat=False)
        QShortcut(Qt.Key_Escape, self, self._escape)
        self.tabs.currentChanged.connect(self._change_screen)
        station.told.connect(self._tell)
        station.detail_wanted.connect(lambda: self.tabs.setCurrentWidget(self.detail))
        for signal in (station.changed, station.camera_changed):
            signal.connect(self._show_state)
        self._show_state()
        self.inspect.capture.setFocus()
        if station.start_faults:
            self._tell(" ".join(station.start_faults), True)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        self.tabs.setCurrentWidget(self.inspect)
        if len(paths) > 1:
            self._tell(
                "Only the first file is measured. For many, use a folder as the camera, or the command line.", False
            )
        self.inspect.open_file(paths[0])

    def closeEvent(self, event: QCloseEvent) -> None:
        if waiting := len(self.station.unstored):
            text = (
                f"{waiting} results are not stored, and closing loses them. Cancel to save them on the Inspect screen."
            )
            if not Question(self, "Close anyway?", text, Form(), lambda: True).ask():
                event.ignore()
                return
        self.station.close()

    def _press(self) -> None:
        """The foot switch does what the screen in view is for."""
        if self.tabs.currentWidget() is self.detail:
            self.tabs.setCurrentWidget(self.inspect)
        if press := getattr(self.tabs.currentWidget(), "press", None):
            press()

    def _escape(self) -> None:
        if not self._message_line.isVisible() and self.inspect.isVisible():
            self.inspect.inspector.clear()
        self._dismiss()

    def _change_screen(self) -> None:
        self._dismiss()
        if self.tabs.currentWidget() is self.inspect:
            self.station.lay("gears")
        else:
            self.inspect.inspector.set_mode("press")

    def _tell(self, text: str, is_error: bool) -> None:
        """News fades; an error stays until it is closed or the screen changes."""
        self.message.setText(text[:700])
        self.message.setStyleSheet(f"background: {'#ffd9d6' if is_error else '#dbeafe'}")
        self._message_line.show()
        self._fade.stop() if is_error else self._fade.start()

    def _dismiss(self) -> None:
        self._message_line.hide()
        self.message.clear()

    def _show_state(self) -> None:
        station = self.station
        device, calibration = station.acquisition.device, station.calibration
        self.camera.setText("SIMULATED CAMERA" if station.simulator else device.name[:40] if device else "NO CAMERA")
        self.camera.setStyleSheet("" if device and not station.simulator else "background: #ffe08a")
        self.scale.setText(str(station.scale) + ". It has EXPIRED." * bool(calibration and calibration.has_expired))
        self._pedal.setKey(QKeySequence(station.settings.capture_key))
