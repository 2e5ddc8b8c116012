"""Starting the workstation: its look, its log, and what happens to an error that nothing caught."""

import gc
import logging
import signal
import sys
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from types import TracebackType

import pyqtgraph as pg
from PyQt5.QtCore import Qt
from PyQt5.QtGui import QColor, QFont, QFontDatabase, QPalette
from PyQt5.QtWidgets import QApplication

from gearvision.base.errors import GearVisionError
from gearvision.cameras.camera import Camera
from gearvision.gui.state.jobs import unexpected
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.window import Window
from gearvision.records.home import data_folder
from gearvision.reports.chart import COLOURS, FONTS

_STYLE = """
#screens > QTabBar::tab { padding: 8px 16px; border: none; border-bottom: 3px solid transparent }
#screens > QTabBar::tab:selected { border-bottom-color: #1457a8; color: #1457a8; background: white }
#screens > QTabBar::tab:focus, #views > QTabBar::tab:focus { text-decoration: underline }
#views > QTabBar::tab { padding: 6px 6px; border: none; border-bottom: 2px solid transparent }
#views > QTabBar::tab:selected { border-bottom-color: #1457a8; color: #1457a8; background: white }
QPushButton { padding: 6px 12px }
QPushButton:checked { background: #1457a8; color: white }
QLineEdit { padding: 2px }
QProgressBar { border: 1px solid #c5ccd3; background: white; text-align: center; color: #1c2733 }
QProgressBar::chunk { background: #bcd6f5 }
#capture, #primary, #danger, #chip {
    color: white; border: 3px solid transparent; border-radius: 6px; font-weight: bold;
}
#capture, #primary { background: #1457a8 }
#capture { font-size: 26px; padding: 14px }
#danger { background: #c81e1e }
#chip { font-size: 11px; padding: 0; min-width: 92px }
#capture:pressed, #primary:pressed { background: #0c3a72 }
#primary:disabled { background: #b6c0ca }
#capture:focus, #primary:focus, #danger:focus, #chip:focus { border-color: #f5c518 }
#largeWord { font-size: 58px; font-weight: bold }
#word { font-size: 20px; font-weight: bold }
#reason { font-size: 15px }
#counts { font-size: 15px; font-weight: bold }
#quiet { color: #52606d }
#fault { color: #c81e1e }
#camera { font-weight: bold; padding: 7px 12px }
QTabWidget::pane { border: none }
#message { padding: 8px }
"""


def open_window(camera: Camera | None = None) -> Window:
    """Needs a QApplication. A refusal raised in any slot is shown, as is any other error, which is also logged."""
    app = QApplication.instance()
    if app.styleSheet() != _STYLE:
        for path in FONTS.glob("*.tt?"):
            QFontDatabase.addApplicationFont(str(path))
        font = QFont("DejaVu Sans")
        font.setPixelSize(13)
        app.setStyle("Fusion")
        app.setFont(font)
        palette = app.style().standardPalette()
        palette.setColor(QPalette.Window, QColor("#f4f6f8"))
        app.setPalette(palette)
        app.setStyleSheet(_STYLE)
    pg.setConfigOptions(background="w", foreground=COLOURS["main"])
    # While a job computes, the window must get the interpreter back soon each time it lets go of it.
    sys.setswitchinterval(0.0005)
    window = Window(station := Workstation(camera))

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        station.complain(error if isinstance(error, GearVisionError) else unexpected(error))

    sys.excepthook = report
    return window


def run() -> int:
    with suppress(OSError):
        data_folder().mkdir(parents=True, exist_ok=True)
        log = RotatingFileHandler(data_folder() / "gearvision.log", maxBytes=2_000_000, backupCount=3, encoding="utf-8")
        logging.basicConfig(handlers=[log], format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    QApplication.setAttribute(Qt.AA_EnableHighDpiScaling)
    app = QApplication(["GearVision"])
    window = open_window()
    gc.freeze()  # a full collection would otherwise stall the window while it walks all the libraries
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: app.closeAllWindows())
    window.setGeometry(app.primaryScreen().availableGeometry())
    window.showMaximized()
    app.aboutToQuit.connect(window.station.close)
    return app.exec()
