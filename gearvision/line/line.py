"""The station as a line controller sees it: each request is measured at most once, and answered from the disk.

An answer is noted, with its records' ids, just before those are stored. After a kill it therefore holds if they are
in the records, and is "no result" if they are not. A request that had not come so far has left nothing, and is new.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from gearvision.base.codec import read_document, write_document
from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.camera import StandIn
from gearvision.line.answers import Answer, Reason, Request, answer_for, reason_of
from gearvision.line.registers import Registers
from gearvision.messages import cautions
from gearvision.messages.error import GearVisionError
from gearvision.records.home import data_folder
from gearvision.records.record import Record
from gearvision.station.desk import Desk
from gearvision.station.outcome import Outcome
from gearvision.station.working_day import Order, WorkingDay

FORMAT, VERSION = "gearvision last request", 1


@dataclass(frozen=True)
class _Noted:
    answer: Answer
    record_ids: tuple[str, ...] = ()


class Line:
    """For each request that `on_request` is told of, its owner calls `begin`, and then `end` if that gave an order."""

    def __init__(self, desk: Desk, camera: Callable[[], Acquisition], on_request: Callable[[Request], None]) -> None:
        self._desk, self._camera, self.registers = desk, camera, Registers(on_request)
        self.request: Request | None = None
        self.answer: Answer | None = None
        self._noted: _Noted | None = None
        with suppress(GearVisionError):
            self._noted = read_document(_path(), FORMAT, VERSION, _Noted)

    def look(self) -> Reason:
        """Tells the controller whether the station is ready, and returns why not."""
        camera = self._camera()
        picture = frame.picture if (frame := camera.frame) else None
        is_simulated = isinstance(camera.camera, StandIn) or bool(picture and picture.simulated)
        self.registers.set_readiness(obstacle := self._obstacle(camera), is_simulated)
        return obstacle

    def begin(self, request: Request, day: WorkingDay) -> Order | None:
        """The order to carry out, or None if the request has been answered."""
        self.request, self.answer, obstacle = request, None, self.look()
        if self._noted and self._noted.answer.number == request.number:
            self._give(self._as_stored(self._noted))
        elif not request.is_readable:
            self._refuse(Reason.BAD_TEXT)
        elif obstacle:
            self._refuse(obstacle)
        elif request.part_code and not day.choose_part(request.part_code):
            self._refuse(Reason.UNKNOWN_PART)
        else:
            order = day.requested(request.serial, request.batch)
            return replace(order, before_keeping=partial(self._note_records, request.number))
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
        if desk.ledger.fault or cautions.CHECK_UNKNOWN.is_among(doubts):
            return Reason.STORAGE
        return Reason.CHECK if doubts else Reason.NONE

    def _note_records(self, number: int, records: Sequence[Record]) -> None:
        """If this raises they are not kept, since a restart could not then know that the request was measured."""
        noted = _Noted(answer_for(number, records), tuple(record.id for record in records))
        write_document(_path(), FORMAT, VERSION, noted)
        self._noted = noted

    def _as_stored(self, noted: _Noted) -> Answer:
        try:
            if noted.record_ids and self._desk.ledger.store_owed():
                return Answer(noted.answer.number, reason=Reason.STORAGE)
            if noted.record_ids and len(self._desk.store().results(noted.record_ids)) < len(noted.record_ids):
                return Answer(noted.answer.number, reason=Reason.CUT_OFF_BY_A_RESTART)
        except GearVisionError:
            return Answer(noted.answer.number, reason=Reason.STORAGE)
        return noted.answer

    def _refuse(self, reason: Reason) -> None:
        assert self.request
        self._noted = _Noted(Answer(self.request.number, reason=reason))
        with suppress(GearVisionError):  # on a full disk, the controller must still be told
            write_document(_path(), FORMAT, VERSION, self._noted)
        self.look()
        self._give(self._noted.answer)

    def _give(self, answer: Answer) -> None:
        self.answer = answer
        self.registers.answer(answer)


def _path() -> Path:
    return data_folder() / "last request.json"
