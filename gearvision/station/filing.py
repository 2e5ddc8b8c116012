"""Results that come from files or tools: whose they are, and how they are kept."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from gearvision.base.files import PathLike
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.records.identifying import as_evaluated_again, from_files
from gearvision.records.record import Record
from gearvision.records.selection import Listing
from gearvision.station.outbox import Kept
from gearvision.station.station import Station


def require_one_gear_a_serial(serial: str, files: int, are_one_gear: bool) -> None:
    """Otherwise each file would be a retest of the one before, and a later gear's pass would replace a fail."""
    if serial and files > 1 and not are_one_gear:
        raise station_errors.ONE_SERIAL_FOR_SEVERAL_FILES(files=files)


def keep_unattended(desk: Station, records: Sequence[Record], paths: Sequence[PathLike]) -> Kept:
    """Where nobody can be asked: the same file is the same capture, and the same part, batch and serial one gear."""
    named = [replace(each, identity=replace(each.identity, station=desk.settings.station)) for each in records]
    kept = desk.outbox.keep([_as_known_gear(desk, each) for each in from_files(named, paths)], with_reports=False)
    desk.outbox.keep_images()
    return kept


def recognised(desk: Station, record: Record, any_serial: bool = False) -> Record:
    """As a new evaluation of the capture that its file already gave, if it gave one.

    While that capture still waits to be stored, the file is refused: it would count twice, or outrank a later one.
    """
    if not record.source_hash:
        return record
    if (fault := desk.outbox.store_waiting()) and desk.outbox.owes_result_of(record.source_hash):
        raise station_errors.EARLIER_RESULT_WAITS(fault=fault)
    with suppress(GearVisionError):  # records that cannot be read are reported when this one is stored
        return as_evaluated_again(record, desk.outbox.store(), any_serial) or record
    return record


def gear_to_ask_about(desk: Station, record: Record) -> Listing | None:
    """The gear that already has a new record's serial. The question must come before its verdict is shown."""
    if record.kind == "again":
        return None
    return desk.outbox.last_with_serial(record.conditions.part.name, record.identity.serial.removesuffix("/1"))


def _as_known_gear(desk: Station, record: Record) -> Record:
    record, who = recognised(desk, record), record.identity
    earlier = desk.outbox.last_with_serial(record.conditions.part.name, who.serial, who.batch)
    if record.kind != "again" and earlier and earlier.serial == who.serial:
        return replace(record, identity=replace(who, gear_id=earlier.gear_id))
    return record
