"""The station as a line controller sees it: each request is measured at most once, and answered from the disk.

An answer is noted, with its records' ids, just before those are stored. After a kill it therefore holds if they are
in the records, and is "no result" if they are not. A request that had not come so far has left nothing, and is new.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from gearvision.base.codec import read_document, write_document
from gearvision.cameras.camera import StandIn
from gearvision.line.answers import OF_OBSTACLES, Answer, Reason, Request, answer_for, reason_of
from gearvision.line.registers import Registers
from gearvision.messages.error import GearVisionError
from gearvision.records.home import last_request_path
from gearvision.records.record import Record
from gearvision.station.readiness import Item, obstacles
from gearvision.station.request import Outcome
from gearvision.station.snapshot import Snapshot
from gearvision.station.station import Station
from gearvision.station.tasks import unexpected

FORMAT, VERSION = "gearvision last request", 1
_PASSING = set(OF_OBSTACLES.values())  # once these are mended, the same request may get its answer


@dataclass(frozen=True)
class _Noted:
    request: Request
    answer: Answer
    record_ids: tuple[str, ...] = ()


class Line:
    """For each request that `on_request` is told of, its owner calls `serve`. `obstacle` is why it is not ready."""

    def __init__(self, station: Station, on_request: Callable[[Request], None]) -> None:
        self._station = station
        self.registers = Registers(on_request)
        self.registers.has_low_byte_first = station.settings.modbus_low_byte_first
        self.obstacle: Item | None = None
        self.request: Request | None = None
        self.answer: Answer | None = None
        self._noted: _Noted | None = None
        self.recall()

    def recall(self) -> None:
        """Before listening, since another program may have answered on this port until now."""
        self.registers.take_verdict_down()
        with suppress(GearVisionError):
            self._noted = read_document(last_request_path(), FORMAT, VERSION, _Noted)

    def look(self, snapshot: Snapshot) -> Reason:
        """Tell the controller whether the station is ready, and return why it is not."""
        camera = self._station.camera
        assert camera
        frame = camera.frame
        is_simulated = isinstance(camera.camera, StandIn) or bool(frame and frame.picture.simulated)
        self.obstacle = first = next(iter(obstacles(snapshot, camera)), None)
        reason = OF_OBSTACLES[first.key] if first else Reason.NONE
        if self._noted and self.registers.lets_through and self._against(self._noted, reason):
            self.registers.take_verdict_down()
        self.registers.set_readiness(reason, is_simulated)
        self.registers.has_low_byte_first = snapshot.settings.modbus_low_byte_first
        return reason

    def serve(self, request: Request) -> Outcome | None:
        """Answer the request, whatever happens. Return the outcome, if it came to a capture."""
        self.request, self.answer = request, None
        try:
            if self._station.snapshot().storage_fault:
                self._station.catch_up()
            if self._noted and self._noted.answer.number == request.number:
                self._repeat(self._noted, request)
                return None
            if reason := self._prepare(request):
                self._refuse(request, reason)
                return None
            return self._measure(request)
        except Exception as error:
            self._give(Answer(request.number, reason=Reason.OTHER))
            return Outcome(error=error if isinstance(error, GearVisionError) else unexpected(error))

    def _prepare(self, request: Request) -> Reason:
        """Choose the request's part, and return why nothing can be measured. The part before is no obstacle."""
        if not request.is_readable:
            return Reason.BAD_TEXT
        try:
            if request.part_code and not self._station.choose_part(request.part_code):
                return Reason.UNKNOWN_PART
        except GearVisionError:
            return Reason.SEVERAL_PARTS
        return self.look(self._station.refresh())

    def _measure(self, request: Request) -> Outcome:
        asked = replace(
            self._station.next_gear(**request.names), can_ask=False, before_storing=partial(self._note, request)
        )
        if request.part_code:  # a window beside this program may choose another part at any moment
            asked = replace(asked, part=self._station.library.with_code(request.part_code))
        outcome = self._station.inspect(asked)
        if outcome.error:
            self._refuse(request, self.look(self._station.refresh()) or reason_of(outcome.error.code))
        elif outcome.question:
            self._refuse(request, Reason.STAGE_UNCHANGED if outcome.question.is_about_the_stage else Reason.SERIAL_USED)
        elif outcome.not_stored or self._noted is None:
            self._refuse(request, Reason.STORAGE)
        else:
            self._give(self._noted.answer)
        return outcome

    def _note(self, request: Request, records: Sequence[Record]) -> None:
        """If the answer cannot be noted, a restart would not know it, so it is not given. The records are kept."""
        self._noted = None
        noted = _Noted(request, answer_for(request.number, records), tuple(record.id for record in records))
        with suppress(GearVisionError):
            write_document(last_request_path(), FORMAT, VERSION, noted)
            self._noted = noted

    def _repeat(self, noted: _Noted, request: Request) -> None:
        if noted.record_ids and self._station.catch_up():
            reason = Reason.STORAGE
        elif noted.record_ids and request.names_another_gear_than(noted.request):
            reason = Reason.NUMBER_USED
        else:
            reason = self._against(noted, self.look(self._station.refresh()))
        self._give(Answer(request.number, reason=reason) if reason else noted.answer, is_final=reason not in _PASSING)

    def _against(self, noted: _Noted, obstacle: Reason) -> Reason:
        """Why a noted answer cannot stand now. One that lets a gear through stands only while all is well."""
        try:
            in_force = self._station.records().which_are_in_force(noted.record_ids)
        except GearVisionError:
            return Reason.STORAGE
        if len(in_force) < len(noted.record_ids):
            return Reason.CUT_OFF_BY_A_RESTART
        if not noted.answer.lets_through:
            return Reason.NONE
        return obstacle if all(in_force.values()) else Reason.OVERRULED

    def _refuse(self, request: Request, reason: Reason) -> None:
        self._noted = _Noted(request, Answer(request.number, reason=reason))
        with suppress(GearVisionError):  # on a full disk, the controller must still be told
            write_document(last_request_path(), FORMAT, VERSION, self._noted)
        self.look(self._station.refresh())
        self._give(self._noted.answer)

    def _give(self, answer: Answer, is_final: bool = True) -> None:
        self.answer = answer
        self.registers.answer(answer, is_final)
