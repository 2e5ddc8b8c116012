"""The station as a line controller sees it: each request is measured at most once, and answered from the disk.

An answer is noted, with its records' ids, just before those are stored. After a kill it therefore holds if they are
in the records, and is "no result" if they are not. A request that had not come so far has left nothing, and is new.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from gearvision.base.codec import read_document, write_document
from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.camera import StandIn
from gearvision.line.answers import Answer, Reason, Request, answer_for, reason_of
from gearvision.line.registers import Registers
from gearvision.messages import cautions
from gearvision.messages.error import GearVisionError
from gearvision.records.home import last_request_path
from gearvision.records.record import Record
from gearvision.station.outcome import Outcome
from gearvision.station.station import Station
from gearvision.station.working_day import Order, WorkingDay

FORMAT, VERSION = "gearvision last request", 1


@dataclass(frozen=True)
class _Noted:
    request: Request
    answer: Answer
    record_ids: tuple[str, ...] = ()


class Line:
    """For each request that `on_request` is told of, its owner calls `begin`, and then `end` if that gave an order."""

    def __init__(self, desk: Station, camera: Callable[[], Acquisition], on_request: Callable[[Request], None]) -> None:
        self._desk, self._camera, self.registers = desk, camera, Registers(on_request)
        self.request: Request | None = None
        self.answer: Answer | None = None
        self._noted: _Noted | None = None
        self.recall()

    def recall(self) -> None:
        """Before listening, since another program may have answered on this port until now."""
        self.registers.take_verdict_down()
        with suppress(GearVisionError):
            self._noted = read_document(last_request_path(), FORMAT, VERSION, _Noted)

    def look(self) -> Reason:
        """Tells the controller whether the station is ready, and returns why not."""
        camera = self._camera()
        picture = frame.picture if (frame := camera.frame) else None
        is_simulated = isinstance(camera.camera, StandIn) or bool(picture and picture.simulated)
        obstacle = self._obstacle(camera)
        if self._noted and self.registers.lets_through and self._against(self._noted, obstacle):
            self.registers.take_verdict_down()
        self.registers.set_readiness(obstacle, is_simulated)
        return obstacle

    def begin(self, request: Request, day: WorkingDay) -> Order | None:
        """The order to carry out, or None if the request has been answered."""
        self.request, self.answer, obstacle = request, None, self.look()
        if self._noted and self._noted.answer.number == request.number:
            self._repeat(self._noted, request, obstacle)
        elif not request.is_readable:
            self._refuse(Reason.BAD_TEXT)
        elif obstacle:
            self._refuse(obstacle)
        elif request.part_code and not day.choose_part(request.part_code):
            self._refuse(Reason.UNKNOWN_PART)
        else:
            order = day.requested(request.serial, request.batch)
            return replace(order, before_keeping=partial(self._note_records, request))
        return None

    def end(self, outcome: Outcome) -> None:
        if outcome.not_stored:
            self._refuse(Reason.STORAGE)
        elif outcome.used_serial:
            self._refuse(Reason.SERIAL_USED)
        elif outcome.records and self._noted:
            self._give(self._noted.answer)
        else:
            self._refuse(reason_of(outcome.error_code))

    def _obstacle(self, camera: Acquisition) -> Reason:
        desk, frame = self._desk, camera.frame
        if not camera.device:
            return Reason.NO_CAMERA
        if not desk.scale or (desk.calibration and frame and desk.calibration.mismatch(frame.picture)):
            return Reason.NO_CALIBRATION
        if desk.settings_fault:
            return Reason.SETTINGS
        doubts = desk.checked(desk.setup())[0].doubts
        if desk.outbox.fault or cautions.CHECK_UNKNOWN.is_among(doubts):
            return Reason.STORAGE
        return Reason.CHECK if doubts else Reason.NONE

    def _note_records(self, request: Request, records: Sequence[Record]) -> None:
        """If this raises they are not kept, since a restart could not then know that the request was measured."""
        noted = _Noted(request, answer_for(request.number, records), tuple(record.id for record in records))
        write_document(last_request_path(), FORMAT, VERSION, noted)
        self._noted = noted

    def _repeat(self, noted: _Noted, request: Request, obstacle: Reason) -> None:
        if noted.record_ids and self._desk.outbox.store_waiting():
            reason = Reason.STORAGE
        elif noted.answer.lets_through and request.names_another_gear_than(noted.request):
            reason = Reason.NUMBER_USED
        else:
            reason = self._against(noted, obstacle)
        self._give(Answer(request.number, reason=reason) if reason else noted.answer, is_final=not reason)

    def _against(self, noted: _Noted, obstacle: Reason) -> Reason:
        """Why a noted answer cannot stand now. One that lets a gear through stands only while all is well."""
        try:
            in_force = self._desk.store().which_are_in_force(noted.record_ids)
        except GearVisionError:
            return Reason.STORAGE
        if len(in_force) < len(noted.record_ids):
            return Reason.CUT_OFF_BY_A_RESTART
        if not noted.answer.lets_through:
            return Reason.NONE
        return obstacle if all(in_force.values()) else Reason.OVERRULED

    def _refuse(self, reason: Reason) -> None:
        assert self.request
        self._noted = _Noted(self.request, Answer(self.request.number, reason=reason))
        with suppress(GearVisionError):  # on a full disk, the controller must still be told
            write_document(last_request_path(), FORMAT, VERSION, self._noted)
        self.look()
        self._give(self._noted.answer)

    def _give(self, answer: Answer, is_final: bool = True) -> None:
        self.answer = answer
        self.registers.answer(answer, is_final)
