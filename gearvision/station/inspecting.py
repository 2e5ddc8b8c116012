"""The steps of `Station.inspect`, from a request and its snapshot to stored records."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from gearvision.evaluation.results import Measurement
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup, measure_same_gear
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.records.making import records_of
from gearvision.records.record import Identity, Record
from gearvision.station.identity import (
    question_about_the_stage,
    require_makers,
    retest_of,
    settled,
    with_known_files,
    with_makers,
)
from gearvision.station.last_gear import LastGear
from gearvision.station.outbox import Outbox
from gearvision.station.readiness import obstacles
from gearvision.station.recognition import recognise_part
from gearvision.station.request import Outcome, Question, Request
from gearvision.station.serials import cavity_after, serial_after
from gearvision.station.snapshot import Snapshot
from gearvision.station.sources import OneFrame


class Inspection:
    """One request on its way. `measure` comes first, and then `preview` or `store`."""

    def __init__(self, request: Request, snapshot: Snapshot, outbox: Outbox, last_gear: LastGear) -> None:
        assert request.source
        self._request, self._source, self._frame = request, request.source, request.source.frame
        self._snapshot, self._outbox, self._last_gear = snapshot, outbox, last_gear
        # Only the gears of the operator's own captures can be retested or cleaned.
        self._is_capture = isinstance(self._source, OneFrame) and request.is_stored and not request.identity.study
        # Another program may store this gear while it is measured, so what came before is read now.
        self._earlier = outbox.earlier() if request.is_stored and not self._source.paths else None
        self._cleaned_gear: Record | None = None

    def measure(self) -> None:
        for obstacle in obstacles(self._snapshot):
            if obstacle.refusal:
                raise obstacle.refusal
        if self._is_capture:
            self._last_gear.forget_if_outdated(self._snapshot.basis)
        if self._snapshot.recognises_part:
            self._snapshot = replace(self._snapshot, part=self._recognised_part())
        self._measurement = self._measure_as_cleaned() or self._source.measure(self._setup())

    def preview(self) -> Outcome:
        identity = replace(self._request.identity, station=self._snapshot.settings.station)
        return Outcome(records=records_of(self._measurement, None, self._setup(), identity, self._snapshot.check))

    def store(self, use_up: Callable[[str, str, str], None]) -> Outcome:
        """`use_up` takes a field, the text that this gear has used, and the text for the next gear."""
        part, settings = self._snapshot.part, self._snapshot.settings
        request = replace(self._request, identity=with_makers(self._request, part))
        identity, question = request.identity, None
        if self._cleaned_gear:
            identity = retest_of(self._cleaned_gear.identity, identity)
        else:
            identity, question = settled(request, self._snapshot.part.name, self._outbox)
        records = self._records(identity)
        try:
            records = with_known_files(records, request, self._outbox)
        except GearVisionError as error:
            return Outcome(records=records, not_stored=error.message)

        next_serial = serial_after(identity.serial, settings.count_serials)
        if question and records[0].kind != "again":
            if not request.can_ask:
                use_up("serial", identity.serial, next_serial)  # it is passed over, so that the next request can go on
            return Outcome(question=question)
        if question := self._question_about_the_stage(records):
            return Outcome(question=question)

        next_cavity = identity.cavity
        if self._counts_cavities and records[0].kind == "capture" and not self._is_retest(identity):
            records, next_cavity = _in_cavities(records, part.cavities or 1)
        for record in records:
            require_makers(record.identity, part)
        use_up("cavity", identity.cavity, next_cavity)
        if records[0].kind == "capture" and (request.can_ask or request.is_serial_counted):
            use_up("serial", identity.serial, next_serial)
        if request.before_storing:
            request.before_storing(records)
        outcome = self._outbox.keep(records, request.wants_reports, self._earlier)
        if self._frame:
            self._last_gear.note_stage(outcome.records, self._frame)
            if self._is_capture:
                self._last_gear.note_result(outcome.records, self._frame)
        return outcome

    @property
    def _counts_cavities(self) -> bool:
        request, is_wanted = self._request, self._snapshot.part.cavities and self._snapshot.settings.count_cavities
        return bool(is_wanted) and "cavity" in request.stations_own and not request.identity.study

    def _is_retest(self, identity: Identity) -> bool:
        """A gear that somebody has called another one has a new id, and no record yet."""
        return bool(identity.gear_id) and not self._request.is_another_gear

    def _setup(self) -> Setup:
        doubts = tuple(each.doubt for each in obstacles(self._snapshot) if each.doubt)
        return self._snapshot.setup(self._request, doubts)

    def _recognised_part(self) -> Part:
        if self._frame is None:
            raise station_errors.RECOGNISING_NEEDS_A_SCALE()
        return recognise_part(self._frame.picture, self._setup(), self._snapshot.library.parts.values())

    def _measure_as_cleaned(self) -> Measurement | None:
        """Compare the frame with the captures of the gear that waits to be cleaned. Return None if it is another."""
        gear = self._last_gear.may_be_the_cleaned_gear(self._request) if self._is_capture else None
        if gear is None or self._frame is None:
            return None
        try:
            measurement = measure_same_gear([*self._last_gear.pictures, self._frame.picture], self._setup())
        except GearVisionError as error:
            if error.code not in (ErrorCode.DIFFERENT_GEARS, ErrorCode.WRONG_PART):
                raise
            if self._request.identity.gear_id == gear.identity.gear_id:
                raise station_errors.NOT_THE_GEAR_TO_CLEAN() from error
            return None
        self._cleaned_gear = gear
        return measurement

    def _records(self, identity: Identity) -> Sequence[Record]:
        identity = replace(identity, station=self._snapshot.settings.station)
        picture = self._frame.picture if self._frame else None
        records = records_of(self._measurement, picture, self._setup(), identity, self._snapshot.check)
        if self._cleaned_gear:
            return [replace(records[0], kind="cleaned")]
        was_counted = self._request.is_serial_counted and self._snapshot.settings.count_serials
        return [replace(each, serial_was_counted=was_counted) for each in records]

    def _question_about_the_stage(self, records: Sequence[Record]) -> Question | None:
        if self._frame is None or self._request.is_gear_left_lying:
            return None
        unmoved = self._last_gear.still_on_stage(records, self._frame, self._outbox)
        if unmoved and self._request.is_gear_left_lying is False:
            raise station_errors.CHANGE_NOT_SEEN()
        return question_about_the_stage(self._request, unmoved, len(records)) if unmoved else None


def _in_cavities(records: Sequence[Record], cavities: int) -> tuple[list[Record], str]:
    """Give the gears on the stage one cavity after another, from the left. Return the next gear's cavity too."""
    cavity, placed = records[0].identity.cavity, []
    for record in records:
        placed.append(replace(record, identity=replace(record.identity, cavity=cavity)))
        cavity = cavity_after(cavity, cavities)
    return placed, cavity
