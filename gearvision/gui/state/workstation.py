"""The station as the screens see it: it holds a `Station`, listens to it, and tells the screens what has changed."""

from collections.abc import Callable
from typing import Any

from PyQt5.QtCore import QObject, QTimer, pyqtSignal

from gearvision.calibration.record import Calibration
from gearvision.gui.state.camera_link import CameraLink
from gearvision.gui.state.in_view import InView
from gearvision.gui.state.jobs import Jobs
from gearvision.gui.state.line_link import LineLink
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say
from gearvision.station.readiness import Item, obstacles
from gearvision.station.request import Outcome, Request
from gearvision.station.settings import Settings
from gearvision.station.station import Station

_REFRESH_MS = 250  # how soon the screens show what another program has changed


class Workstation(QObject):
    """`snapshot` and `obstacles` are only there to be shown. Each request reads the files for itself.

    `changed` tells of the settings, the parts and the calibration, and `state_changed` of the obstacles, the plant and
    what waits to be stored or reported.
    """

    told = pyqtSignal(object, bool)  # as a QString, a text would lose its template
    changed = pyqtSignal()
    state_changed = pyqtSignal()
    records_changed = pyqtSignal()
    guide_wanted = pyqtSignal()
    restoring_wanted = pyqtSignal(str)
    _records_came = pyqtSignal()

    def __init__(self, model: Station) -> None:
        super().__init__()
        self.model, self.snapshot = model, model.refresh()
        self.jobs, self.in_view = Jobs(self.complain), InView()
        self.camera, self.line = CameraLink(model, self.jobs), LineLink(model)
        self.obstacles: list[Item] = []
        self._state: tuple = ()
        self._records_came.connect(lambda: self.jobs.after_drawing(self.records_changed.emit))
        model.on_message, model.on_records = self.told.emit, self._records_came.emit
        self._timer = QTimer(self, interval=_REFRESH_MS, timeout=self.refresh)
        self._timer.start()
        self.camera.changed.connect(self.refresh)
        self.refresh()

    def close(self) -> None:
        """Stop listening to the station, which goes on until it is closed itself."""
        self._timer.stop()
        for each in (self.line, self.camera, self.jobs):
            each.close()
        self.model.on_message, self.model.on_records = lambda text, is_fault: None, lambda: None

    @property
    def settings(self) -> Settings:
        return self.snapshot.settings

    @property
    def calibration(self) -> Calibration | None:
        return self.snapshot.scale.calibration

    def tell(self, text: str) -> None:
        self.told.emit(text, False)

    def complain(self, error: GearVisionError) -> None:
        self.told.emit(error.message, True)

    def refresh(self) -> None:
        before, calibration_before, model = self.snapshot, self.calibration, self.model
        self.snapshot = now = model.refresh()
        self.obstacles = obstacles(now, model.camera)
        self.camera.follow()
        self.line.look(now)
        then, files = ((each.settings, each.library.parts, each.library.faults) for each in (before, now))
        if then != files or calibration_before is not self.calibration:
            self.changed.emit()
        plant = model.plant.waiting, model.plant.fault, model.plant.clock_warning
        state = (
            [each.text for each in self.obstacles],
            plant,
            model.tasks["reports"].fault,
            model.outbox.waiting_reports(),
        )
        if state != self._state:
            self._state = state
            self.state_changed.emit()

    def change(self, **values: Any) -> None:
        self.model.change(**values)
        self.refresh()

    def change_camera(self, **values: Any) -> None:
        self.model.change_camera(**values)
        self.refresh()

    def inspect(self, request: Request, done: Callable[[Outcome], Any]) -> None:
        self.work_for(lambda: self.model.inspect(request), done)

    def work_for(self, work: Callable[[], Any], done: Callable[[Any], Any]) -> None:
        """Run work that ends in an outcome as a job. `done` gets one whatever happens, with the screens up to date."""

        def ended(outcome: Outcome | None) -> None:
            if outcome and outcome.not_stored:
                text = say(
                    "The result was NOT stored. Save it with the button on the Inspect screen. {fault}",
                    fault=outcome.not_stored,
                )
                self.told.emit(text, True)
            self.refresh()
            done(outcome)

        self.jobs.run(work, ended, lambda error: ended(Outcome(error=error)))

    def write(self, path: object, work: Callable[[], Any]) -> None:
        """Write a file without holding the window up, and say when it is done."""
        self.tell(say("Writing {path}…", path=path))
        self.jobs.run_aside(work, lambda _: self.tell(say("Saved {path}.", path=path)))

    def open_record(self, record_id: str, is_own: bool = False) -> None:
        archive = self.model.records if is_own else self.model.shown_records
        self.jobs.run_aside(lambda: archive().load(record_id), self.in_view.show_in_detail)
