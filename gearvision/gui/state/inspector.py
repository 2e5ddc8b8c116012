"""The operator's work: capture on a press, live or hands-free, and never leave a verdict beside another part."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from PyQt5.QtCore import QObject, pyqtSignal

from gearvision.base.arrays import Array
from gearvision.base.errors import GearVisionError
from gearvision.calibration.view import Region
from gearvision.cameras.frames import Frame, frame_of
from gearvision.cameras.stage_watch import StageWatch, glance, has_changed
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.gui.state.workstation import Redo, Workstation
from gearvision.inspection import Setup, measure_picture, measure_point_list
from gearvision.records.record import Identity, Record, records_of
from gearvision.station.cleaning import OpenGear, left_open
from gearvision.station.serials import serial_after
from gearvision.vision.picture import Picture

Mode = Literal["press", "live", "hands-free"]


@dataclass(frozen=True)
class Outcome:
    """What became of one frame or file: records, or the reason why there are none."""

    frame: Frame | None = None
    records: Sequence[Record] = ()
    refusal: str = ""
    not_stored: str = ""
    live: bool = False
    from_file: bool = False


class Inspector(QObject):
    """`outcome` is None whenever no result belongs to what is in view. `open_gear` is away to be cleaned."""

    changed = pyqtSignal()

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station = station
        self.mode: Mode = "press"
        self.outcome: Outcome | None = None
        self.open_gear: OpenGear | None = None
        self.region: Region | None = None
        self.measuring = False
        self.watch = StageWatch()
        self._live_running = False
        self._scene: Array | None = None
        self._basis = self._current_basis()
        self._turn = 0
        station.frame_came.connect(self._see)
        station.changed.connect(self._check_basis)
        station.camera_changed.connect(self._check_camera)

    def set_mode(self, mode: Mode) -> None:
        if mode == self.mode:
            return
        self.mode, self.watch = mode, StageWatch()
        if simulator := self._station.simulator:
            self._station.acquisition.request(lambda: simulator.feed(mode == "hands-free"))
        self.clear()

    def clear(self) -> None:
        """Whatever is still being measured will be stored, and not shown."""
        self._turn += 1
        self.outcome = self._scene = None
        self.changed.emit()

    def capture(self) -> None:
        if self.mode == "live":
            self.set_mode("press")
        setup, identity = self._station.setup(self.region), self._station.identity()
        if (turn := self._begin()) is None:
            return
        open_gear, mode, simulator = self.open_gear, self.mode, self._station.simulator
        if open_gear and simulator and mode == "press":
            self._station.acquisition.request(simulator.clean)
        self._station.capture(
            lambda frame: self._keep(self._measure_capture(frame, setup, identity, open_gear, mode)),
            lambda outcome: self._end(turn, identity, outcome),
            lambda error: self._end(turn, identity, Outcome(refusal=error.message)),
        )

    def leave_undecided(self) -> None:
        """The next capture is of another gear."""
        self.open_gear = None
        self.changed.emit()

    def measure_file(self, source: Picture | str, setup: Setup) -> None:
        """A picture, or the path of a point list."""
        self.set_mode("press")
        self.open_gear = None
        identity = self._station.identity()
        if (turn := self._begin()) is None:
            return

        def measure_points(uncertainty: UncertaintyOptions) -> Record:
            return records_of(
                measure_point_list(str(source), replace(setup, uncertainty=uncertainty)), None, setup, identity
            )[0]

        def work() -> Outcome:
            if isinstance(source, Picture):
                return self._keep(self._measure(frame_of(source), setup, identity))
            return self._keep(Outcome(records=[measure_points(setup.uncertainty)]))

        redo = measure_points if isinstance(source, str) else None
        self._station.jobs.run(
            work,
            lambda outcome: self._end(turn, identity, replace(outcome, from_file=True), redo),
            lambda error: self._end(turn, identity, Outcome(refusal=error.message, from_file=True)),
        )

    def _begin(self) -> int | None:
        if self.measuring:
            return None
        self.measuring = True
        self._station.show(())
        self.clear()
        return self._turn

    def _end(self, turn: int, identity: Identity, outcome: Outcome, redo: Redo | None = None) -> None:
        self.measuring, station = False, self._station
        is_new_gear = bool(outcome.records) and not outcome.records[0].parent_id
        if outcome.frame and outcome.records and not outcome.from_file and self._basis_holds(outcome.records[0]):
            self.open_gear = left_open(outcome.records, outcome.frame.picture, self.open_gear)
        if is_new_gear and identity.serial == station.settings.serial:
            station.change(serial=serial_after(identity.serial, station.settings.count_serials))
        if turn == self._turn:
            self.outcome, seen = outcome, station.acquisition.frame if outcome.from_file else outcome.frame
            self._scene = glance(seen.preview) if seen else None
            station.show(outcome.records, redo)
        self.changed.emit()

    def _basis_holds(self, record: Record) -> bool:
        return (record.conditions.part, record.measurement.scale) == self._basis[:2]

    def _measure_capture(
        self, frame: Frame, setup: Setup, identity: Identity, open_gear: OpenGear | None, mode: Mode
    ) -> Outcome:
        """Hands-free, nobody is there to say that the open gear was put aside, so another gear simply closes it."""
        try:
            if open_gear:
                return Outcome(frame, [open_gear.captured_again(frame.picture, setup, identity.operator)])
        except GearVisionError as error:
            if error.code != "different_gears":
                return Outcome(frame, refusal=error.message)
            if mode != "hands-free":
                return Outcome(
                    frame, refusal="This is not the gear that was to be cleaned. Lay that down, or leave it undecided."
                )
        return self._measure(frame, setup, identity)

    @staticmethod
    def _measure(frame: Frame, setup: Setup, identity: Identity, live: bool = False) -> Outcome:
        try:
            measurement = measure_picture(frame.picture, setup)
        except GearVisionError as error:
            return Outcome(frame, refusal=error.message, live=live)
        return Outcome(frame, records_of(measurement, None if live else frame.picture, setup, identity), live=live)

    def _keep(self, outcome: Outcome) -> Outcome:
        return replace(outcome, not_stored=self._station.keep(outcome.records)) if outcome.records else outcome

    def _see(self, frame: Frame) -> None:
        if self.mode == "live":
            self._measure_live(frame)
        elif self.mode == "hands-free" or self.outcome:
            view = glance(frame.preview)
            if self.outcome and self._scene is not None and has_changed(self._scene, view):
                self.clear()
            self._scene = view if self.outcome and self._scene is None else self._scene
            if self.mode == "hands-free" and not self.measuring and self.watch.sees_new_part(view, time.monotonic()):
                self.capture()

    def _measure_live(self, frame: Frame) -> None:
        if self._live_running:
            return
        self._live_running, turn = True, self._turn
        setup, identity = self._station.setup(self.region), self._station.identity()

        def done(outcome: Outcome) -> None:
            self._live_running = False
            if turn == self._turn:
                self.outcome = outcome
                self.changed.emit()

        def failed(error: GearVisionError) -> None:
            done(Outcome(frame, refusal=error.message, live=True))

        self._station.jobs.run(lambda: self._measure(frame, setup, identity, live=True), done, failed)

    def _current_basis(self) -> tuple:
        return self._station.part, str(self._station.scale), self._station.settings.camera_key

    def _check_basis(self) -> None:
        if self._basis != self._current_basis():
            self._basis, self.open_gear = self._current_basis(), None
            self.clear()

    def _check_camera(self) -> None:
        """With no image, a new part could be laid down unseen."""
        if self._station.acquisition.fault and self.outcome and self.outcome.records and not self.outcome.from_file:
            self.clear()
