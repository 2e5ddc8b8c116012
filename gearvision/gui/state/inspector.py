"""The operator's work: capture on a press, live or hands-free, and never leave a verdict beside another part."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal

from PyQt5.QtCore import QObject, pyqtSignal

from gearvision.base.arrays import Array
from gearvision.base.errors import GearVisionError
from gearvision.calibration.view import Region
from gearvision.cameras.frames import Frame
from gearvision.cameras.stage_watch import StageWatch, glance, has_changed
from gearvision.gear.part import Part
from gearvision.gui.state.live import LiveMeasuring
from gearvision.gui.state.outcome import Outcome
from gearvision.gui.state.workstation import Workstation
from gearvision.inspection import Setup, measure_outline_file
from gearvision.records.identifying import as_evaluated_again, from_files
from gearvision.records.record import Identity, Record, records_of
from gearvision.records.selection import Listing
from gearvision.station import tickets
from gearvision.station.cleaning import OpenGear, left_open
from gearvision.station.recognition import BY_IMAGE
from gearvision.station.tickets import Ticket
from gearvision.vision.picture import Picture

Mode = Literal["press", "live", "hands-free"]


class Inspector(QObject):
    """`outcome` is None whenever no result belongs to what is in view. `open_gear` is away to be cleaned.

    `last_gear` is the one that a retest would be of. `used_serial` waits for the operator's `answer`.
    """

    changed = pyqtSignal()
    about_to_capture = pyqtSignal()
    judged = pyqtSignal(bool)

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station = station
        self.mode: Mode = "press"
        self.outcome: Outcome | None = None
        self.open_gear: OpenGear | None = None
        self.last_gear: Identity | None = None
        self.used_serial: Listing | None = None
        self._resume: Callable[[Ticket], None] = self._capture
        self.region: Region | None = None
        self.measuring = False
        self.watch = StageWatch()
        self._live = LiveMeasuring(station, self._show_live)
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
        self.outcome = self._scene = self.used_serial = None
        self._live.forget()
        self.changed.emit()

    def capture(self) -> None:
        if self._may_begin():
            station, open_gear = self._station, self.open_gear
            if open_gear and station.simulator and self.mode == "press":
                station.acquisition.request(station.simulator.clean)
            # Hands-free, the open gear may not be the one that comes, so the next serial is held ready.
            if open_gear and self.mode == "press":
                self._capture(tickets.for_retest(station, open_gear.record.identity))
            else:
                self._capture(tickets.for_next_gear(station))

    def retest(self) -> None:
        """Another attempt on the last gear."""
        if self.last_gear and self._may_begin():
            self.open_gear = None
            if simulator := self._station.simulator:
                self._station.acquisition.request(simulator.clean)
            self._capture(tickets.for_retest(self._station, self.last_gear))

    def answer(self, is_same_gear: bool) -> None:
        if (earlier := self.used_serial) and not self.measuring:
            self._resume(tickets.for_used_serial(self._station, earlier, is_same_gear))

    def leave_undecided(self) -> None:
        """The next capture is of another gear."""
        self.open_gear = None
        self.changed.emit()

    def measure_file(self, path: str, picture: Picture | None, setup: Setup) -> None:
        """An image with its picture, or a point list. A file that was measured before is evaluated again."""
        station, frame = self._station, Frame(picture) if picture else None

        def work(ticket: Ticket) -> Outcome:
            own = (
                station.with_its_part(frame.picture, setup)
                if frame and setup.part == Part() and setup.scale.calibration
                else setup
            )
            if picture:
                records = tickets.capture(station, ticket, picture, own)
            else:
                records = records_of(measure_outline_file(path, setup), None, setup, ticket.identity)
            records = from_files(records, [path])
            with suppress(GearVisionError):  # records that cannot be read are reported when these are stored
                records = [as_evaluated_again(each, station.store(), any_serial=True) or each for each in records]
            if records[0].kind != "again" and (earlier := tickets.earlier_gear(station, ticket, own.part.name)):
                return Outcome(frame, used_serial=earlier, from_file=True)
            return replace(self._kept(frame, records), from_file=True)

        def start(ticket: Ticket) -> None:
            turn, self._resume = self._begin(), start
            station.jobs.run(
                lambda: work(ticket),
                lambda outcome: self._end(turn, ticket, outcome),
                lambda error: self._end(turn, ticket, Outcome(frame, refusal=error.message, from_file=True)),
            )

        self.set_mode("press")
        if self._may_begin():
            self.open_gear = None
            start(tickets.for_next_gear(station))

    def _may_begin(self) -> bool:
        if self.mode == "live":
            self.set_mode("press")
        if not self.measuring:
            self.about_to_capture.emit()
        return not self.measuring

    def _capture(self, ticket: Ticket) -> None:
        setup, open_gear, mode = self._station.setup(self.region), self.open_gear, self.mode
        turn, self._resume = self._begin(), self._capture
        self._station.capture(
            lambda frame: self._measure(frame, setup, ticket, open_gear, mode),
            lambda outcome: self._end(turn, ticket, outcome),
            lambda error: self._end(turn, ticket, Outcome(refusal=error.message)),
        )

    def _begin(self) -> int:
        self.measuring = True
        self._station.show(())
        self.clear()
        return self._turn

    def _end(self, turn: int, ticket: Ticket, outcome: Outcome) -> None:
        self.measuring, station, records = False, self._station, outcome.records
        if outcome.frame and records and not outcome.from_file and self._basis_holds(records[0]):
            self.open_gear = left_open(records, outcome.frame.picture, self.open_gear)
            self.last_gear = records[0].identity if len(records) == 1 else None
        tickets.close(station, ticket, records)
        self.judged.emit(bool(records) and all(each.result.verdict in ("pass", None) for each in records))
        if turn == self._turn:
            self.used_serial = outcome.used_serial
            self.outcome, seen = outcome, station.acquisition.frame if outcome.from_file else outcome.frame
            self._scene = glance(seen.preview) if seen else None
            station.show(records)
        self.changed.emit()

    def _basis_holds(self, record: Record) -> bool:
        part, scale = self._basis[:2]
        return record.measurement.scale == scale and part in (BY_IMAGE, record.conditions.part)

    def _measure(self, frame: Frame, setup: Setup, ticket: Ticket, open_gear: OpenGear | None, mode: Mode) -> Outcome:
        """Hands-free, nobody is there to say that the open gear was put aside, so another gear simply closes it."""
        station = self._station
        try:
            if open_gear and (record := self._cleaned(open_gear, frame, setup, mode)):
                return self._kept(frame, [record])
            setup = station.with_its_part(frame.picture, setup)
            if earlier := tickets.earlier_gear(station, ticket, setup.part.name):
                return Outcome(frame, used_serial=earlier)
            return self._kept(frame, tickets.capture(station, ticket, frame.picture, setup))
        except GearVisionError as error:
            return Outcome(frame, refusal=error.message)

    def _cleaned(self, open_gear: OpenGear, frame: Frame, setup: Setup, mode: Mode) -> Record | None:
        ticket = tickets.for_retest(self._station, open_gear.record.identity)
        setup = self._station.setup(setup.region, open_gear.record.conditions.part)
        try:
            return open_gear.captured_again(self._station, ticket, frame.picture, setup)
        except GearVisionError as error:
            if error.code not in ("different_gears", "wrong_part"):
                raise
            if mode == "hands-free":
                return None
            message = "This is not the gear that was to be cleaned. Lay that down, or leave it undecided."
            raise GearVisionError(error.code, message) from error

    def _kept(self, frame: Frame | None, records: Sequence[Record]) -> Outcome:
        stored, fault = self._station.keep(records)
        return Outcome(frame, stored, not_stored=fault)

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
        if newest := self._station.acquisition.frame:
            self._live.measure(newest, self.region)
        self.outcome = outcome
        self.changed.emit()

    def _current_basis(self) -> tuple:
        station = self._station
        return (
            BY_IMAGE if station.settings.part_file == BY_IMAGE else station.part,
            str(station.scale),
            station.settings.camera_key,
        )

    def _check_basis(self) -> None:
        if self._basis != self._current_basis():
            self._basis, self.open_gear, self.last_gear = self._current_basis(), None, None
            self.clear()
        elif self.used_serial and self.used_serial.serial.removesuffix(
            "/1"
        ) != self._station.settings.serial.removesuffix("/1"):
            self.clear()

    def _check_camera(self) -> None:
        """With no image, a new part could be laid down unseen."""
        if self._station.acquisition.fault and self.outcome and self.outcome.records and not self.outcome.from_file:
            self.clear()
