"""The main window: its screens, its message line, and its keys."""

from functools import cached_property, partial
from typing import Any

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QCloseEvent, QCursor, QDragEnterEvent, QDropEvent, QKeySequence, QResizeEvent
from PyQt5.QtWidgets import QApplication, QMainWindow, QMenu, QShortcut, QWidget

from gearvision.base.version import VERSION
from gearvision.gui.help import Manual
from gearvision.gui.inspect.tolerance_bars import ToleranceBars
from gearvision.gui.line_status import show_line
from gearvision.gui.metrology.readiness_page import GuideBar
from gearvision.gui.navigation import Navigation
from gearvision.gui.screens import SCREENS
from gearvision.gui.setup.lock_page import LockPage
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import button, card, label, row, set_good, tip
from gearvision.gui.widgets.chart_view import ChartView
from gearvision.gui.widgets.dialogs import Question
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.tables import GridView
from gearvision.messages.language import LANGUAGES, translated
from gearvision.messages.terms import term
from gearvision.messages.text import joined, plural, say, sentences

_MENDED_ON = {
    "settings": "settings",
    "records": "inspect",
    "calibration": "wizard",
    "offset": "ring",
    "check": "ring",
    "master": "studies",
    "part": "parts",
}
_MESSAGE_WIDTH_PX, _LOWEST_BUTTONS_PX = 900, 90
_NEWS_MS = 9000
_LONGEST_MESSAGE = 700  # characters: more would push the screen out of the window


class Window(QMainWindow):
    def __init__(self, station: Workstation) -> None:
        super().__init__(windowTitle=f"GearVision {VERSION}", acceptDrops=True)
        self.station, self.wants_reopening = station, False
        self.wants_restoring, self._is_unlocked = "", False
        self.lock = LockPage(station)
        self.controller = button("", lambda: self.go(self.line), "status", icon="robot-industrial")
        self.sent = button("", lambda: self.go(self.plant), "status", icon="database-sync")
        self.source = button("", lambda: self.go(self.camera), "status", icon="camera")
        self.ready = button(
            "",
            lambda: self.go(self.settings if station.snapshot.settings_fault else self.readiness),
            "status",
            icon="clipboard-check-outline",
        )
        self.look = button("", lambda: None, icon="translate")
        self.look.setMenu(self._look_menu())
        self.look.setToolTip(tip(say("Language and theme")))
        corner = [
            self.controller,
            self.sent,
            self.source,
            self.ready,
            self.look,
            button("F1", self.show_help, icon="help-circle-outline"),
        ]
        self.navigation = Navigation(station, self.lock, corner)
        self.guide = GuideBar(self.readiness)
        self.message = label(style="message")
        self.navigation.body.addWidget(self.guide)
        self.setCentralWidget(self.navigation)
        self._message_line = card(row((self.message, 1), button(say("Close (Esc)"), self._dismiss)))
        self._message_line.layout().setContentsMargins(2, 2, 6, 2)
        self._message_line.setParent(self)
        self._message_line.hide()
        self._fade = QTimer(self, singleShot=True, interval=_NEWS_MS, timeout=self._dismiss)
        self._pedal = QShortcut(QKeySequence(), self, self._press, autoRepeat=False)
        self._connect()
        self._show_state()
        self.go(self.batch if station.settings.is_viewer else self.inspect)
        self.inspect.capture.setFocus()
        self._lead_if_new()

    def __getattr__(self, key: str) -> Any:
        """Each screen's page is an attribute, by its key in `screens.py`."""
        if key not in SCREENS:
            raise AttributeError(key)
        return self.navigation.page_of(SCREENS[key])

    @cached_property
    def manual(self) -> Manual:
        return Manual(self)

    def _connect(self) -> None:
        station = self.station
        QShortcut(Qt.Key_Escape, self, self._escape)
        QShortcut(QKeySequence(Qt.Key_F1), self, self.show_help)
        self.navigation.changed.connect(self._change_screen)
        self.lock.unlocked.connect(self._unlock)
        station.restoring_wanted.connect(self._close_for_restoring)
        self.inspect.in_views.clicked.connect(self._measure_in_views)
        self.readiness.mend_wanted.connect(self._mend)
        station.told.connect(self._tell)
        station.in_view.detail_wanted.connect(lambda: self.go(self.detail))
        station.guide_wanted.connect(self.guide.show)
        station.camera.chosen.connect(self._lead_if_new)
        for signal in (station.changed, station.camera.changed, station.state_changed, station.line.changed):
            signal.connect(self._show_state)

    @property
    def page(self) -> QWidget:
        return self.navigation.page_of(self.navigation.screen)

    @property
    def _shows_result(self) -> bool:
        return self.navigation.screen.key in ("inspect", "detail")

    def go(self, page: QWidget) -> None:
        self.navigation.go(page)

    def carry_on_from(self, earlier: "Window") -> None:
        """In another language or theme, on the same screen and with the same result. Names are in the settings."""
        self.station.in_view.show(earlier.station.in_view.records)
        self.station.in_view.choose_tooth(earlier.station.in_view.tooth)
        self.inspect.carry_on_from(earlier.inspect)
        self._is_unlocked = earlier._is_unlocked
        self.navigation.open(earlier.navigation.screen)

    def show_help(self) -> None:
        """The glossary for a result's table, bars or chart under the pointer, and else the screen's own place."""
        under = QApplication.widgetAt(QCursor.pos())
        views = (GridView, ChartView, ToleranceBars)
        is_symbol = under and (isinstance(under, views) or isinstance(under.parent(), views))
        self.manual.open_at(
            "glossary.md#characteristics" if is_symbol and self._shows_result else self.navigation.screen.topic
        )

    def _look_menu(self) -> QMenu:
        menu = QMenu(self)
        for setting, names in (
            ("language", LANGUAGES),
            ("theme", {"light": say("Light theme"), "dark": say("Dark theme")}),
        ):
            for value, name in names.items():
                action = menu.addAction(translated(name), partial(self._reopen_with, setting, value))
                action.setCheckable(True)
                action.setChecked(getattr(self.station.settings, setting) == value)
            menu.addSeparator()
        return menu

    def _reopen_with(self, setting: str, value: str) -> None:
        self.inspect.take_names()
        self.station.change(**{setting: value})
        self.wants_reopening = True
        self.wants_reopening = self.close()

    def _close_for_restoring(self, path: str) -> None:
        self.wants_restoring = path if self.close() else ""

    def _lead_if_new(self) -> None:
        if self.station.settings.camera in ("genicam", "usb") and not self.station.snapshot.scale:
            self.guide.show()
            self.go(self.readiness)

    def _mend(self, key: str) -> None:
        if key == "master":
            self.studies.choose("master gear")
        self.navigation.open(SCREENS[_MENDED_ON.get(key, "camera")])

    def _measure_in_views(self) -> None:
        self.large_gear.form.fill(part=self.inspect.part.currentData(), serial=self.inspect.names["serial"].text())
        self.go(self.large_gear)

    def _unlock(self) -> None:
        self._is_unlocked = True
        self.go(self.page)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        self.go(self.inspect)
        if len(paths) > 1:
            self._tell(
                say("Only the first file is measured. For many, use a folder as the camera, or the command line."),
                False,
            )
        self.inspect.open_file(paths[0])

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.wants_reopening and (waiting := self.station.model.outbox.waiting.only_in_memory):
            text = say(
                plural(
                    "{count} result is not stored, and closing loses it. Cancel to save it on the Inspect screen.",
                    "{count} results are not stored, and closing loses them. "
                    "Cancel to save them on the Inspect screen.",
                ),
                count=waiting,
            )
            if not Question(self, say("Close anyway?"), text, Form(), lambda: True).ask():
                event.ignore()
                return
        self.let_go()

    def let_go(self) -> None:
        """Let go of the station, and close it unless the next window takes it over."""
        self.station.close()
        if not self.wants_reopening:
            self.station.model.close()

    def _press(self) -> None:
        """The foot switch does what the screen in view is for."""
        if self.navigation.screen.key == "detail":
            self.go(self.inspect)
        if press := getattr(self.navigation.stack.currentWidget(), "press", None):
            press()

    def _escape(self) -> None:
        if not self._message_line.isVisible() and self.inspect.isVisible():
            self.inspect.inspector.clear()
        self._dismiss()

    def _change_screen(self) -> None:
        """The PIN holds until the operator's screens are shown again."""
        self._dismiss()
        self._is_unlocked &= not self._shows_result
        self.navigation.is_locked = bool(self.station.settings.pin_hash) and not self._is_unlocked
        if self.page is self.inspect:
            self.station.camera.lay("gears")
        else:
            self.inspect.inspector.set_mode("press")

    def _tell(self, text: str, is_error: bool) -> None:
        """News fades; an error stays until it is closed or the screen changes."""
        shown = translated(text)[:_LONGEST_MESSAGE]
        self.message.setText(f"⚠ {shown}" if is_error else shown)
        set_good(self.message, not is_error)
        self._place_message()
        self._message_line.show()
        self._message_line.raise_()
        self._fade.stop() if is_error else self._fade.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_message()

    def _place_message(self) -> None:
        """A message floats above the lowest row of buttons, so that it neither moves nor hides any."""
        width = min(self.width() - 200, _MESSAGE_WIDTH_PX)
        height = self._message_line.layout().totalHeightForWidth(width)
        bottom = self.height() - _LOWEST_BUTTONS_PX - (self.guide.height() if self.guide.isVisible() else 0)
        self._message_line.setGeometry((self.width() - width) // 2 + 40, bottom - height, width, height)

    def _dismiss(self) -> None:
        self._message_line.hide()
        self.message.clear()

    def _show_state(self) -> None:
        station = self.station
        device, wanting = station.camera.acquisition.device, station.obstacles
        if station.camera.simulator:
            self.source.setText(say("SIMULATED CAMERA"))
        else:
            self.source.setText(translated(device.name)[-20:].replace("&", "&&") if device else say("NO CAMERA"))
        self.source.setToolTip(tip(str(station.snapshot.scale)))
        set_good(self.source, bool(device and not station.camera.simulator))
        self.ready.setText(joined([wanting[0].name, term(wanting[0].state)], ": ") if wanting else say("Ready"))
        self.ready.setToolTip(tip(sentences(*(each.text for each in wanting))))
        set_good(self.ready, not wanting)
        is_viewer, waiting = station.settings.is_viewer, station.model.plant.waiting
        for each in (self.source, self.ready):
            each.setVisible(not is_viewer)
        self.sent.setVisible(bool(station.settings.plant) and not is_viewer)
        since = (waiting.since or "")[5:16].replace("T", " ")
        self.sent.setText(
            say("{count} waiting since {since}", count=waiting.records, since=since)
            if waiting.records
            else say("Offline")
            if station.model.plant.fault
            else say("All sent")
        )
        trouble = station.model.plant.fault or station.model.plant.clock_warning
        if station.model.plant.clock_warning and not (waiting.records or station.model.plant.fault):
            self.sent.setText(say("Clock is wrong"))
        self.sent.setToolTip(tip(trouble))
        set_good(self.sent, not trouble)
        show_line(self.controller, station.line)
        self._pedal.setKey(QKeySequence(station.settings.capture_key))
