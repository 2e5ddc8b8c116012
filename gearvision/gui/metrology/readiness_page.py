"""What the station still needs, the class that it can decide, and the guide through a first set-up."""

from functools import partial

from PyQt5.QtCore import QTimer, pyqtSignal
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QGridLayout, QLabel, QWidget

from gearvision.evaluation.conformity import Reach
from gearvision.gui import theme
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import (
    button,
    captioned,
    card,
    choice,
    column,
    label,
    panel,
    part_choices,
    refill,
    row,
)
from gearvision.gui.widgets.chart_view import ChartView
from gearvision.gui.widgets.live_view import LiveView
from gearvision.gui.widgets.tables import FactsView
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say
from gearvision.reports.charts.rig_charts import edge_chart
from gearvision.station.light_advice import LightAdvice, advise_on_light
from gearvision.station.reach import reach_for
from gearvision.station.readiness import Item, readiness

_MENDS = {
    "settings": say("Open…"),
    "records": say("Open…"),
    "camera": say("Choose…"),
    "light": say("Expose…"),
    "focus": say("Focus…"),
    "calibration": say("Calibrate…"),
    "offset": say("Measure…"),
    "check": say("Check…"),
    "master": say("Study…"),
    "part": say("Open…"),
}
_LOOKS = {
    "good": ("check-circle", "pass"),
    "missing": ("circle-outline", "undecided"),
    "overdue": ("clock-alert", "undecided"),
    "in doubt": ("help-circle", "undecided"),
    "failed": ("close-octagon", "fail"),
}
_REFRESH_MS, _LIGHT_MS = 700, 1500


class ReadinessPage(QWidget):
    mend_wanted = pyqtSignal(str)
    assessed = pyqtSignal()

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._turn = station, 0
        self.items: list[Item] = []
        self._cells = {
            key: (QLabel(), label(style="counts", wrap=False), label(wrap=False), label(style="quiet"))
            for key in _MENDS
        }
        self.buttons = {key: button(text, partial(self.mend_wanted.emit, key)) for key, text in _MENDS.items()}
        grid = QGridLayout(spacing=10)
        for y, key in enumerate(_MENDS):
            for x, widget in enumerate((*self._cells[key], self.buttons[key])):
                grid.addWidget(widget, y, x)
        grid.setColumnStretch(3, 1)
        self.part = choice({}, lambda: station.change(part_file=self.part.currentData()))
        self.finest, self.limit = label(style="word"), label()
        reach = card(column(captioned(say("&Part"), self.part), self.finest, self.limit))
        self.light, self.edge = FactsView(), ChartView(compact=True)
        light = card(
            column(label(say("The light at the edge of the part in view"), "counts"), self.light, (self.edge, 1))
        )
        self.setLayout(row((column(card(grid), (light, 1)), 1), panel(column(reach, (LiveView(station), 1)), 430)))
        self._timer = QTimer(self, interval=_REFRESH_MS, timeout=self._assess)
        self._timer.start()
        self._light_timer = QTimer(self, singleShot=True, interval=_LIGHT_MS, timeout=self._look_at_the_light)
        for signal in (station.changed, station.records_changed):
            signal.connect(self._load)
        station.state_changed.connect(self._assess)
        self._load()

    def showEvent(self, event: QShowEvent) -> None:
        self._station.camera.lay("gears")
        self._load()
        self._look_at_the_light()

    def _look_at_the_light(self) -> None:
        """Again and again while the page is shown, so that a change to the light is seen to help."""
        setup, frame = self._station.snapshot.setup(), self._station.camera.acquisition.frame
        if not self.isVisible():
            return
        if frame is None:
            self._show_light(say("There is no image yet."))
            return
        self._station.jobs.run(
            lambda: advise_on_light(frame.picture, setup),
            self._show_light,
            lambda error: self._show_light(error.message),
        )

    def _show_light(self, advice: LightAdvice | str) -> None:
        if isinstance(advice, str):
            self.light.show_facts([(say("What the camera sees"), advice)])
            self.edge.show_chart(None)
        else:
            self.edge.show_chart(edge_chart(advice.edge, advice.ring) if advice.edge else None)
            self.light.show_facts(
                [
                    (say("What the camera sees"), advice.kind),
                    (say("What that costs"), advice.cost),
                    (say("Best change"), advice.change),
                ]
            )
        self._light_timer.start()

    def _load(self) -> None:
        station, setup, frame = self._station, self._station.snapshot.setup(), self._station.camera.acquisition.frame
        self._turn = turn = self._turn + 1
        self._assess()
        if self.isVisible():
            refill(self.part, part_choices(station, station.settings.part_file), station.settings.part_file)
            station.jobs.run(
                lambda: reach_for(setup, station.model.records(), frame.blur_px if frame else None),
                lambda reach: self._show_reach(reach) if turn == self._turn else None,
                lambda error: self._show_reach(error.message) if turn == self._turn else None,
            )

    def _assess(self) -> None:
        items = readiness(self._station.snapshot, self._station.camera.acquisition)
        if items == self.items:
            return
        self.items = items
        for key, widgets in self._cells.items():
            for widget in (*widgets, self.buttons[key]):
                widget.setVisible(any(item.key == key for item in items))
        for item in items:
            (icon, verdict), (mark, *cells) = _LOOKS[item.state], self._cells[item.key]
            mark.setPixmap(theme.icon(icon, theme.current().ink[verdict]).pixmap(26, 26))
            for cell, text in zip(cells, (item.name, term(item.state), item.text), strict=True):
                cell.setText(text)
        self.assessed.emit()

    def _show_reach(self, found: tuple[Reach, str] | str) -> None:
        if isinstance(found, str):
            self.finest.setText(say("Which class can this station decide?"))
            self.limit.setText(found)
            return
        reach, basis = found
        grade = reach.finest_class
        self.finest.setText(
            say("This station has room to spare in no class")
            if grade is None
            else say("This station decides class {grade} and coarser with room to spare", grade=grade)
        )
        finer = say("In a finer class, only a gear that is well inside its limits can pass.")
        limit = say("Limited most by: {limit}", limit=reach.limit) if reach.limit else ""
        self.limit.setText(joined([finer, limit, basis], "\n"))


class GuideBar(QWidget):
    """Leads through whatever is not good yet, in order. It stays in view on every screen until it is closed."""

    def __init__(self, page: ReadinessPage) -> None:
        super().__init__(visible=False)
        self._page = page
        self._skipped: set[str] = set()
        self.text = label(style="message")
        self.go = button(say("Go there"), self._go, "primary", icon="arrow-right")
        self.skip = button(say("Skip"), self._skip)
        self.setLayout(row((self.text, 1), self.go, self.skip, button(say("Close"), self.hide)))
        self.layout().setContentsMargins(9, 0, 9, 4)
        page.assessed.connect(self._show)
        self._show()

    @property
    def step(self) -> Item | None:
        return next((item for item in self._page.items if item.state != "good" and item.key not in self._skipped), None)

    def _go(self) -> None:
        if self.step:
            self._page.mend_wanted.emit(self.step.key)

    def _skip(self) -> None:
        self._skipped |= {self.step.key} if self.step else set()
        self._show()

    def _show(self) -> None:
        items, step = self._page.items, self.step
        self.text.setText(
            joined(
                [say("Step {step} of {count}", step=items.index(step) + 1, count=len(items)), step.name, step.text],
                " · ",
            )
            if step
            else say("The set-up is done.")
        )
        for each in (self.go, self.skip):
            each.setEnabled(step is not None)
