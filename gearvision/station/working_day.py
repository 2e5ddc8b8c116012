"""The rules of an operator's day: which part and which gear a capture is of, and what becomes of its result.

A caller asks for an `Order`, has it carried out on a frame, and hands both back to `finish`. Only the middle step is
slow, and only it may run on another thread. The window, the command line and a line controller add no rule to these.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from gearvision.calibration.view import Region
from gearvision.cameras.frames import Frame
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup, measure_outline_file, measure_same_gear
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.records.identifying import from_files
from gearvision.records.making import records_of
from gearvision.records.packing import Earlier
from gearvision.records.record import Identity, Record
from gearvision.records.selection import Listing
from gearvision.station import filing, tickets
from gearvision.station.cleaning import OpenGear, left_open
from gearvision.station.outcome import Outcome
from gearvision.station.recognition import BY_IMAGE
from gearvision.station.station import Station
from gearvision.station.tickets import Ticket


@dataclass(frozen=True)
class Order:
    """All that is settled at the press. `path` is that of a file to measure in place of the camera's frame.

    With an `open_gear`, the frame is compared with that gear's first. `is_unattended` says that nobody is there to say
    that it was put aside, so another gear simply closes it.

    `before_keeping` is shown the records just before they are kept, which it can stop by raising.
    """

    ticket: Ticket
    setup: Setup
    open_gear: OpenGear | None = None
    is_unattended: bool = False
    path: str = ""
    is_requested: bool = False
    before_keeping: Callable[[Sequence[Record]], None] | None = None


class WorkingDay:
    """`open_gear` is away to be cleaned, and `last_gear` is the one that a retest would be of."""

    def __init__(self, desk: Station) -> None:
        self._desk = desk
        self.open_gear: OpenGear | None = None
        self.last_gear: Identity | None = None
        self._question: tuple[Order, Listing] | None = None
        self._basis = self._current_basis()

    @property
    def used_serial(self) -> Listing | None:
        """The gear that has the serial of the last order, which waits for the operator's `answer`."""
        return self._question[1] if self._question else None

    def carry_on_from(self, earlier: "WorkingDay") -> bool:
        """Take over the gear to clean and the gear to retest, unless the part, scale or camera has changed since."""
        if earlier._basis == self._basis:
            self.open_gear, self.last_gear = earlier.open_gear, earlier.last_gear
        return earlier._basis == self._basis

    def enter_names(self, batch: str, operator: str, count_serials: bool) -> None:
        serial = self._desk.settings.serial or ("1" if count_serials else "")
        self._desk.change(batch=batch, operator=operator, count_serials=count_serials, serial=serial)

    def scan(self, text: str) -> Part | None:
        """Text that a person typed or scanned is the next serial, or a part's code or name. That part is then chosen,
        and returned. A serial that was counted up never comes this way, and so never chooses a part.
        """
        if self.choose_part(text):
            return self._desk.part
        self._desk.change(serial=text)
        return None

    def choose_part(self, code: str) -> bool:
        """By its code or its name. Returns whether there is such a part."""
        if part_file := self._desk.library.with_code(code):
            self._desk.change(part_file=part_file)
        return bool(part_file)

    def requested(self, serial: str, batch: str) -> Order:
        """By a machine, which cannot be asked about a serial: the same one in the same batch is a retest.

        What it leaves empty is the station's own, as at the button.
        """
        self.follow_settings()
        ticket = tickets.for_named_gear(self._desk, serial, batch)
        open_gear = self.open_gear
        if open_gear:
            its = open_gear.record.identity
            open_gear = open_gear if serial in ("", its.serial) and ticket.identity.batch == its.batch else None
        return self._ordered(Order(ticket, self._desk.setup(), open_gear, is_unattended=True, is_requested=True))

    def next_capture(self, region: Region | None = None, is_unattended: bool = False) -> Order:
        self.follow_settings()
        # Unattended, the open gear may not be the one that comes, so the next serial is held ready.
        if self.open_gear and not is_unattended:
            ticket = tickets.for_retest(self._desk, self.open_gear.record.identity)
        else:
            ticket = tickets.for_next_gear(self._desk)
        return self._ordered(Order(ticket, self._desk.setup(region), self.open_gear, is_unattended))

    def retest(self, region: Region | None = None) -> Order | None:
        """Another attempt on the last gear, if there is one."""
        self.follow_settings()
        if self.last_gear is None:
            return None
        self.open_gear = None
        return self._ordered(Order(tickets.for_retest(self._desk, self.last_gear), self._desk.setup(region)))

    def file(self, path: str, setup: Setup) -> Order:
        """An image, a point list or a drawing. One that was measured before is evaluated again."""
        self.open_gear = None
        return self._ordered(Order(tickets.for_next_gear(self._desk), setup, path=path))

    def answer(self, is_same_gear: bool) -> Order | None:
        """The order that was held up by its serial, as a retest of that gear or for another."""
        self.follow_settings()
        if self._question is None:
            return None
        order, earlier = self._question
        return self._ordered(replace(order, ticket=tickets.for_used_serial(self._desk, earlier, is_same_gear)))

    def drop_question(self) -> None:
        self._question = None

    def leave_undecided(self) -> None:
        """The next capture is of another gear."""
        self.open_gear = None

    def carry_out(self, order: Order, frame: Frame | None) -> Outcome:
        """Measure, and keep the result. A point list or a drawing has no frame."""
        try:
            outcome = self._of_a_file(order, frame) if order.path or frame is None else self._of_a_frame(order, frame)
        except GearVisionError as error:
            outcome = Outcome.of_error(error)
        return replace(outcome, frame=frame, from_file=bool(order.path))

    def finish(self, order: Order, outcome: Outcome) -> None:
        """Also for an order that could not be carried out, whose serial is then given back."""
        records = outcome.records
        if outcome.frame and records and not order.path and self._is_of_todays_basis(records[0]):
            self.open_gear = left_open(records, outcome.frame.picture, self.open_gear)
            self.last_gear = records[0].identity if len(records) == 1 else None
        elif not (records or order.path) and self.last_gear and self.last_gear.gear_id != order.ticket.identity.gear_id:
            self.last_gear = None  # the next gear lies on the stage now, though it gave no result
        if outcome.used_serial and order.is_requested:
            return  # nobody can be asked, so that serial is passed over
        tickets.close(self._desk, order.ticket, records)
        self._question = (order, outcome.used_serial) if outcome.used_serial else None

    def follow_settings(self) -> bool:
        """Forget what another part, calibration, camera or serial has outdated. Returns whether the result shown is."""
        if self._basis != self._current_basis():
            self._basis, self.open_gear, self.last_gear, self._question = self._current_basis(), None, None, None
            return True
        if self._question and self._question[0].ticket.identity.serial != self._desk.settings.serial:
            self._question = None
            return True
        return False

    def _ordered(self, order: Order) -> Order:
        self._question = None
        return order

    def _of_a_frame(self, order: Order, frame: Frame) -> Outcome:
        earlier_records = self._desk.outbox.earlier()  # another program may store this gear while it is measured
        if order.open_gear and (cleaned := self._cleaned(order, order.open_gear, frame)):
            return self._kept(order, [cleaned], earlier_records)
        setup, ticket = self._desk.with_its_part(frame.picture, order.setup), order.ticket
        if not ticket.is_settled and (
            earlier := self._desk.outbox.last_with_serial(setup.part.name, ticket.identity.serial)
        ):
            return Outcome(used_serial=earlier)
        return self._kept(order, self._desk.measure(frame.picture, setup, ticket.identity), earlier_records)

    def _of_a_file(self, order: Order, frame: Frame | None) -> Outcome:
        desk, setup, identity = self._desk, order.setup, order.ticket.identity
        if frame is None:
            setup = replace(setup, doubts=desk.settings_doubts)
            records = records_of(measure_outline_file(order.path, setup), None, setup, identity)
        elif setup.part == Part() and setup.scale.calibration:
            records = desk.measure(frame.picture, desk.with_its_part(frame.picture, setup), identity)
        else:
            records = desk.measure(frame.picture, setup, identity)
        records = [filing.recognised(desk, each, any_serial=True) for each in from_files(records, [order.path])]
        if not order.ticket.is_settled and (earlier := filing.gear_to_ask_about(desk, records[0])):
            return Outcome(used_serial=earlier)
        return self._kept(order, records)

    def _cleaned(self, order: Order, gear: OpenGear, frame: Frame) -> Record | None:
        """The next attempt on the undecided gear; or None if, unattended, another has come."""
        setup, check = self._desk.checked(self._desk.setup(order.setup.region, gear.record.conditions.part))
        try:
            measurement = measure_same_gear([*gear.pictures, frame.picture], setup)
        except GearVisionError as error:
            if error.code not in (ErrorCode.DIFFERENT_GEARS, ErrorCode.WRONG_PART):
                raise
            if order.is_unattended:
                return None
            raise station_errors.NOT_THE_GEAR_TO_CLEAN() from error
        identity = tickets.for_retest(self._desk, gear.record.identity).identity
        return replace(records_of(measurement, frame.picture, setup, identity, check)[0], kind="cleaned")

    def _kept(self, order: Order, records: Sequence[Record], follows: Earlier | None = None) -> Outcome:
        if order.before_keeping:
            order.before_keeping(records)
        kept = self._desk.outbox.keep(records, follows=follows)
        return Outcome(records=kept.records, not_stored=kept.fault)

    def _current_basis(self) -> tuple:
        settings = self._desk.settings
        return (
            BY_IMAGE if settings.part_file == BY_IMAGE else self._desk.part,
            str(self._desk.scale),
            settings.camera_key,
        )

    def _is_of_todays_basis(self, record: Record) -> bool:
        part, scale, _ = self._current_basis()
        return record.measurement.scale == scale and part in (BY_IMAGE, record.conditions.part)
