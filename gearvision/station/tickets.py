"""Which gear a capture is of. That is settled at the press, before anyone has seen its result."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gearvision.records.record import Identity, Record
from gearvision.records.selection import Listing
from gearvision.station.serials import serial_after
from gearvision.station.station import Station


@dataclass(frozen=True)
class Ticket:
    """`next_serial` is what took the place of the serial that this ticket used up, or None if it used none.

    Unless it `is_settled`, the operator is asked about a serial that is already in the records.
    """

    identity: Identity
    next_serial: str | None = None
    is_settled: bool = False


def for_next_gear(desk: Station) -> Ticket:
    """The serial is used up at once, so that closing or a crash during the measurement cannot bring it back."""
    identity = desk.identity()
    following = serial_after(identity.serial, desk.settings.count_serials)
    desk.change(serial=following)
    return Ticket(identity, following)


def for_named_gear(desk: Station, serial: str, batch: str) -> Ticket:
    """With no serial, the station's next one is used up."""
    ticket = Ticket(replace(desk.identity(), serial=serial), is_settled=True) if serial else for_next_gear(desk)
    identity = replace(ticket.identity, batch=batch or ticket.identity.batch)
    if serial and (earlier := desk.outbox.last_with_serial(desk.part.name, serial, identity.batch)):
        identity = as_answered(identity, earlier, is_same_gear=True)
    return replace(ticket, identity=identity)


def for_retest(desk: Station, gear: Identity) -> Ticket:
    return Ticket(replace(gear, station=desk.settings.station, operator=desk.settings.operator), is_settled=True)


def for_used_serial(desk: Station, earlier: Listing, is_same_gear: bool) -> Ticket:
    ticket = for_next_gear(desk)
    return replace(ticket, identity=as_answered(ticket.identity, earlier, is_same_gear), is_settled=True)


def as_answered(identity: Identity, earlier: Listing, is_same_gear: bool) -> Identity:
    """The operator's answer: a retest of the `earlier` gear, or another gear that has the same serial."""
    if not is_same_gear:
        return replace(identity, gear_id=str(uuid.uuid4()))
    # Of several gears that shared the serial, each finds its own id by its place.
    gear_id = earlier.gear_id if earlier.serial == identity.serial else identity.gear_id
    return replace(identity, batch=earlier.batch, gear_id=gear_id)


def close(desk: Station, ticket: Ticket, records: Sequence[Record]) -> None:
    """Give the serial back if no capture came of it, unless another has been entered since."""
    is_used = any(record.kind == "capture" for record in records)
    if not is_used and ticket.next_serial == desk.settings.serial:
        desk.change(serial=ticket.identity.serial)
