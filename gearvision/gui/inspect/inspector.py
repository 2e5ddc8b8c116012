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
from gearvision.line import answers
from gearvision.station.identity import retest_of
from gearvision.station.request import Outcome, Question, Request

Mode = Literal["press", "live", "hands-free"]


class Inspector(QObject):
    """`outcome` is None whenever no result belongs to what is in view, and `is_of_a_file` if it came from one.

    `entered_serial` is the last that the operator typed or scanned, as against one that the station counted.
    """

    changed = pyqtSignal()
    about_to_capture = pyqtSignal()
    judged = pyqtSignal(bool)

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self.last_gear = station, station.model.last_gear
        self.mode: Mode = "press"
        self.outcome: Outcome | None = None
        self.region: Region | None = None
        self.measuring = self.is_of_a_file = False
        self.entered_serial = ""
        self.watch = StageWatch()
        self._live = LiveMeasuring(station, self._show_live)
        self._scene: Array | None = None
        self._turn = 0
        self._basis = station.snapshot.basis
        self._request: answers.Request | None = None
        station.line.requested.connect(self._take_request)
        station.camera.frame_came.connect(self._see)
        station.camera.changed.connect(self._check_camera)
        station.changed.connect(self._follow_settings)

    @property
    def question(self) -> Question | None:
        return self.outcome.question if self.outcome else None

    def carry_on_from(self, earlier: "Inspector") -> None:
        """Show what the window before showed."""
        self.entered_serial = earlier.entered_serial
        if earlier.outcome and earlier.mode != "live":
            self.outcome, self._scene, self.is_of_a_file = earlier.outcome, earlier._scene, earlier.is_of_a_file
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
        self.is_of_a_file = False
        self._live.forget()
        self.changed.emit()

    def capture(self) -> None:
        """Measure the gear that was to be cleaned, or else the next. Hands-free, nobody says which has come."""
        if self.last_gear.to_clean and self.mode != "hands-free":
            self._measure_the_last_gear()
        elif self._may_ask():
            self._inspect(self._next_gear())

    def retest(self) -> None:
        if not self.measuring:
            self.last_gear.leave_undecided()
            self._measure_the_last_gear()

    def answer(self, is_same_gear: bool) -> None:
        if self._may_ask() and (question := self.question):
            self._inspect(question.if_same_gear if is_same_gear else question.if_another_gear)

    def leave_undecided(self) -> None:
        self.last_gear.leave_undecided()
        self.changed.emit()

    def measure_file(self, file: Request) -> None:
        """Measure the source of that request, with its part and its scale, as the next gear."""
        self.set_mode("press")
        if self._may_ask():
            self.last_gear.leave_undecided()
            self._inspect(replace(self._next_gear(), source=file.source, part=file.part, scale=file.scale))

    def _measure_the_last_gear(self) -> None:
        if not self._may_ask() or (gear := self.last_gear.record) is None:
            return
        camera, request = self._station.camera, self._next_gear()
        if camera.simulator:
            camera.acquisition.request(camera.simulator.clean)
        self._inspect(replace(request, identity=retest_of(gear.identity, request.identity)))

    def _next_gear(self) -> Request:
        """What the screen shows at the press is what is asked for."""
        request = self._station.model.next_gear()
        is_counted = request.identity.serial != self.entered_serial
        return replace(request, part=self._station.settings.part_file, region=self.region, is_serial_counted=is_counted)

    def _take_request(self, request: answers.Request) -> None:
        """A line controller's. It waits for a press that is under way, and ends hands-free, which would measure too."""
        self._request = request if self.measuring else None
        if not self.measuring:
            self.set_mode("press")
            self.about_to_capture.emit()
            self._run(lambda: self._station.line.line.serve(request), is_requested=True)

    def _may_ask(self) -> bool:
        if self.mode == "live":
            self.set_mode("press")
        if not self.measuring:
            self.about_to_capture.emit()
        return not self.measuring

    def _inspect(self, request: Request) -> None:
        self._run(lambda: self._station.model.inspect(request))
        self.is_of_a_file = bool(request.source and request.source.paths)

    def _run(self, work: Callable[[], Outcome | None], is_requested: bool = False) -> None:
        self.measuring = True
        self._station.in_view.show(())
        self.clear()
        turn = self._turn
        self._station.work_for(work, lambda outcome: self._end(turn, outcome, is_requested))

    def _end(self, turn: int, outcome: Outcome | None, is_requested: bool) -> None:
        self.measuring = False
        if outcome and is_requested and outcome.question:  # the controller has had its answer
            outcome = None
        if outcome:
            records = outcome.records
            self.judged.emit(bool(records) and all(each.result.verdict in ("pass", None) for each in records))
            # A controller's request may itself have chosen another part, and its result is of that part.
            if turn == self._turn or (is_requested and self._is_of_the_chosen_part(outcome)):
                seen = self._station.camera.acquisition.frame if self.is_of_a_file else outcome.frame
                self.outcome, self._scene = outcome, glance(seen.preview) if seen else None
                self._station.in_view.show(records)
        self.changed.emit()
        if self._request:
            self._take_request(self._request)

    def _is_of_the_chosen_part(self, outcome: Outcome) -> bool:
        return all(record.conditions.part == self._station.snapshot.part for record in outcome.records)

    def _follow_settings(self) -> None:
        """Another part, calibration or camera outdates the result, and another serial the question."""
        basis, question = self._station.snapshot.basis, self.question
        is_outdated = question and question.if_another_gear.identity.serial != self._station.settings.serial
        if basis != self._basis or is_outdated:
            self._basis = basis
            self.clear()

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
        if self._station.camera.acquisition.fault and outcome and outcome.records and not self.is_of_a_file:
            self.clear()
