"""Starting the workstation: its language, its log, and what happens to an error that nothing caught."""

import gc
import signal
import sys
from functools import cache
from types import TracebackType

from PyQt5.QtCore import QLibraryInfo, Qt, QTranslator
from PyQt5.QtGui import QIcon, QImage, QPixmap
from PyQt5.QtWidgets import QApplication

from gearvision.cameras.camera import Camera
from gearvision.gui import theme
from gearvision.gui.app_icon import icon_png
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.dialogs import Question
from gearvision.gui.widgets.form import Form
from gearvision.gui.window import Window
from gearvision.messages.error import GearVisionError
from gearvision.messages.language import use_language
from gearvision.messages.text import say, sentences
from gearvision.station.backup import restore_station
from gearvision.station.log import start_log
from gearvision.station.readiness import obstacles
from gearvision.station.station import Station
from gearvision.station.tasks import unexpected

_QT_LOCALES = {"de": "de", "zh": "zh_CN"}


def open_window(camera: Camera | None = None) -> Window:
    """Start the station and show it. This needs a QApplication. A given camera stands in for the settings' own."""
    faults: list[str] = []
    model = Station(lambda text, is_fault: faults.append(text))
    model.start(camera)
    window = _window_on(model)
    snapshot = window.station.snapshot
    faults += [each.text for each in obstacles(snapshot) if each.key in ("settings", "calibration")]
    if faults or snapshot.library.faults:
        window.station.told.emit(sentences(*faults, *snapshot.library.faults.values()), True)
    return window


def _window_on(model: Station) -> Window:
    """A refusal that is raised in any slot is shown, as is any other error, which is also logged."""
    # While a job computes, the window must get the interpreter back soon each time it lets go of it.
    sys.setswitchinterval(0.0005)
    station = Workstation(model)
    use_language(station.settings.language)
    QApplication.removeTranslator(translator := _qt_translator())
    folder = QLibraryInfo.location(QLibraryInfo.TranslationsPath)
    if (locale := _QT_LOCALES.get(station.settings.language)) and translator.load(f"qtbase_{locale}", folder):
        QApplication.installTranslator(translator)
    theme.apply(station.settings.theme)

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        station.complain(error if isinstance(error, GearVisionError) else unexpected(error))

    window = Window(station)
    sys.excepthook = report
    return window


def reopened(earlier: Window) -> Window:
    """In place of one that was closed to change the language or the theme. The station goes on as it was."""
    window = _window_on(earlier.station.model)
    window.carry_on_from(earlier)
    earlier.deleteLater()
    return window


def restored(earlier: Window) -> Window:
    """In place of one that was closed to restore a saved station."""
    try:
        news, is_error = restore_station(earlier.wants_restoring).summary, False
    except GearVisionError as error:
        news, is_error = error.message, True
    earlier.deleteLater()
    window = open_window()
    if is_error:
        window.station.told.emit(news, True)
    else:
        Question(window, say("Restored"), news, Form(), lambda: True).show()
    return window


def run() -> int:
    start_log()
    QApplication.setAttribute(Qt.AA_EnableHighDpiScaling)
    QApplication.setAttribute(Qt.AA_UseHighDpiPixmaps)
    QApplication.setHighDpiScaleFactorRoundingPolicy(Qt.HighDpiScaleFactorRoundingPolicy.PassThrough)
    app = QApplication(["GearVision"])
    app.setWindowIcon(QIcon(QPixmap.fromImage(QImage.fromData(icon_png()))))
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: app.closeAllWindows())
    window = open_window()
    while True:
        gc.freeze()  # a full collection would otherwise stall the window while it walks all the libraries
        window.setGeometry(app.primaryScreen().availableGeometry())
        window.showMaximized()
        status = app.exec()
        window.let_go()
        if not (window.wants_reopening or window.wants_restoring):
            return status
        window = restored(window) if window.wants_restoring else reopened(window)


@cache
def _qt_translator() -> QTranslator:
    """For Qt's own words, in its dialogs and menus."""
    return QTranslator()
