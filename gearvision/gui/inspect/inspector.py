"""The operator's screen at work: it asks the station on a press, live or hands-free, and never leaves a verdict beside
another part.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from PyQt5.QtCore import QObject, pyqtSignal

from gearvision.base.arrays import Array
from gearvision.calibration.view import Region
from gearvision.cameras.frames import Frame
from gearvision.cameras.stage_watch import StageWatch, glance, has_changed
from gearvision.gui.inspect.live import LiveMeasuring
from gearvision.gui.state.workstation import Workstation
from gearvision.inspection.whole import Setup
from gearvision.line.answers import Request
from gearvision.messages.error import GearVisionError
from gearvision.station.outcome import Outcome
from gearvision.station.working_day import Order, WorkingDay
from gearvision.vision.picture import Picture

Mode = Literal["press", "live", "hands-free"]


class Inspector(QObject):
    """`outcome` is None whenever no result belongs to what is in view."""

    changed = pyqtSignal()
    about_to_capture = pyqtSignal()
    judged = pyqtSignal(bool)

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self.day = station, WorkingDay(station)
        self.mode: Mode = "press"
        self.outcome: Outcome | None = None
        self.region: Region | None = None
        self.measuring = False
        self.watch = StageWatch()
        self._live = LiveMeasuring(station, self._show_live)
        self._scene: Array | None = None
        self._file_frame: Frame | None = None
        self._turn = 0
        self._request: Request | None = None
        station.line.requested.connect(self._take_request)
        station.camera.frame_came.connect(self._see)
        station.camera.changed.connect(self._check_camera)
        station.changed.connect(lambda: self.clear() if self.day.follow_settings() else None)

    def carry_on_from(self, earlier: "Inspector") -> None:
        """Show what the window before showed. After a capture that was cut short, no gear is known to be the last."""
        if earlier.measuring or not self.day.carry_on_from(earlier.day):
            return
        if earlier.outcome and earlier.outcome.records and not earlier.outcome.live:
            self.outcome, self._scene = earlier.outcome, earlier._scene
        self.changed.emit()

    def set_mode(self, mode: Mode) -> None:
        if mode == self.mode:
            return
        self.mode, self.watch = mode, StageWatch()
        if simulator := self._station.camera.simulator:
            self._station.camera.acquisition.request(lambda: simulator.feed(mode == "hands-free"))
        self.clear()

    def clear(self) -> None:
        """Whatever is still being measured will be stored, and not shown."""
        self._turn += 1
        self.outcome = self._scene = None
        self.day.drop_question()
        self._live.forget()
        self.changed.emit()

    def capture(self) -> None:
        self._ask(lambda: self.day.next_capture(self.region, self.mode == "hands-free"))

    def retest(self) -> None:
        self._ask(lambda: self.day.retest(self.region), is_retest=True)

    def answer(self, is_same_gear: bool) -> None:
        self._ask(lambda: self.day.answer(is_same_gear))

    def leave_undecided(self) -> None:
        self.day.leave_undecided()
        self.changed.emit()

    def measure_file(self, path: str, picture: Picture | None, setup: Setup) -> None:
        """An image with its picture, or a point list."""
        self.set_mode("press")
        if not self.measuring:
            self._file_frame = Frame(picture) if picture else None
            self._ask(lambda: self.day.file(path, setup))

    def _take_request(self, request: Request) -> None:
        """A line controller's. It waits for a press that is under way, and ends hands-free, which would measure too."""
        self._request = request if self.measuring else None
        if not self.measuring:
            self.set_mode("press")
            self.clear()
            self._ask(lambda: self._station.line.line.begin(request, self.day))
            self._station.line.look()

    def _ask(self, for_order: Callable[[], Order | None], is_retest: bool = False) -> None:
        if self.mode == "live":
            self.set_mode("press")
        if self.measuring:
            return
        self.about_to_capture.emit()
        if (order := for_order()) is None:
            return
        camera, self.measuring = self._station.camera, True
        if camera.simulator and (is_retest or (order.open_gear and not order.is_unattended)):
            camera.acquisition.request(camera.simulator.clean)
        self._station.in_view.show(())
        self.clear()
        self._carry_out(order, self._turn)

    def _carry_out(self, order: Order, turn: int) -> None:
        file_frame = self._file_frame if order.path else None

        def done(outcome: Outcome) -> None:
            self._end(turn, order, outcome)

        def failed(error: GearVisionError) -> None:
            done(replace(Outcome.of_error(error), frame=file_frame, from_file=bool(order.path)))

        if order.path:
            self._station.jobs.run(lambda: self.day.carry_out(order, file_frame), done, failed)
        else:
            self._station.camera.capture(lambda frame: self.day.carry_out(order, frame), done, failed)

    def _end(self, turn: int, order: Order, outcome: Outcome) -> None:
        self.measuring, records = False, outcome.records
        if order.is_requested:
            self._station.line.line.end(outcome)
        self.day.finish(order, outcome)
        self.judged.emit(bool(records) and all(each.result.verdict in ("pass", None) for each in records))
        if turn == self._turn:
            seen = self._station.camera.acquisition.frame if outcome.from_file else outcome.frame
            self.outcome, self._scene = outcome, glance(seen.preview) if seen else None
            self._station.in_view.show(records)
        else:
            self.day.drop_question()
        self.changed.emit()
        if self._request:
            self._take_request(self._request)

    def _see(self, frame: Frame) -> None:
        if self.mode == "live":
            self._live.measure(frame, self.region)
        elif self.mode == "hands-free" or self.outcome:
            view = glance(frame.preview)
            if self.outcome and self._scene is not None and has_changed(self._scene, view):
                self.clear()
            self._scene = view if self.outcome and self._scene is None else self._scene
            if self.mode == "hands-free" and not self.measuring and self.watch.sees_new_part(view, time.monotonic()):
                self.capture()

    def _show_live(self, outcome: Outcome) -> None:
        # The next measurement runs while this one is drawn.
        if newest := self._station.camera.acquisition.frame:
            self._live.measure(newest, self.region)
        self.outcome = outcome
        self.changed.emit()

    def _check_camera(self) -> None:
        """With no image, a new part could be laid down unseen."""
        outcome = self.outcome
        if self._station.camera.acquisition.fault and outcome and outcome.records and not outcome.from_file:
            self.clear()
