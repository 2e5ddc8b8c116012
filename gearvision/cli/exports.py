"""The flags that write results somewhere."""

import argparse
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, REFUSED, measurement_text, show, status_of, warn
from gearvision.evaluation.results import Measurement
from gearvision.inspection.whole import Setup
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import command_errors
from gearvision.messages.language import translated
from gearvision.messages.text import say
from gearvision.records.record import Identity, Record
from gearvision.records.traceability import FIELDS, texts_of
from gearvision.reports.exports.export import KINDS, Style, export

if TYPE_CHECKING:
    from gearvision.station.station import Station


def add_export_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("files; nothing is written unless asked for")
    for name, kind in KINDS.items():
        group.add_argument(f"--{name}", metavar="PATH", dest=name, help=kind.summary)
    group.add_argument("--semicolon", action="store_true", help="CSV with semicolons and decimal commas")
    group.add_argument("--logo", metavar="IMAGE", help="logo for PDFs")


def add_result_flags(parser: argparse.ArgumentParser) -> None:
    add_export_flags(parser)
    group = parser.add_argument_group("records")
    group.add_argument("--store", action="store_true", help="store each result in the station's records")
    for name in FIELDS:
        group.add_argument(f"--{name}", default="", metavar="TEXT", help=f"{name} in records and reports")
    parser.add_argument("--curves", action="store_true", help="add the plotted curves to the JSON")


def wants_files(options: Options) -> bool:
    return any(getattr(options, name) for name in KINDS)


def wants_images(options: Options) -> bool:
    return bool(options.pdf or options.dxf or getattr(options, "short-pdf"))


def identity_of(options: Options) -> Identity:
    return Identity(**texts_of(options))


def protect_inputs(inputs: Iterable[str | None], outputs: Iterable[str | None]) -> None:
    """Refuse to write over the records or a file that is read, or to write two things to one file."""
    if not (written := [path for path in outputs if path]):
        return
    from gearvision.records.home import database_path  # slow to load

    taken = {os.path.realpath(path) for path in (*inputs, str(database_path())) if path and not os.path.isdir(path)}
    for path in written:
        if os.path.realpath(path) in taken:
            raise command_errors.NAME_IN_USE(path=path)
        taken |= set() if os.path.isdir(path) else {os.path.realpath(path)}


def desk_for(setup: Setup, options: Options) -> "Station | None":
    """The station, if results are to be stored in it."""
    if not options.store:
        return None
    from gearvision.cli.storing import open_desk  # the database is slow to load

    return open_desk(options, setup.scale.calibration)


def deliver(
    measurement: Measurement, records: Sequence[Record], paths: Sequence[str], desk: "Station | None", options: Options
) -> tuple[int, Sequence[Record]]:
    """Store the records of these files at the desk, if there is one, then print. If storing fails they still are.

    Returns the exit status, and the records as they were stored.
    """
    status = status_of(*(gear.verdict for gear in measurement.gears))
    data: dict[str, list] = {}
    if desk:
        from gearvision.station.filing import keep_unattended

        try:
            kept = keep_unattended(desk, records, paths)
            records, fault = kept.records, kept.fault
        except GearVisionError as error:
            fault = error.message
        if fault:
            warn(say("{source} was NOT stored. {fault}", source=measurement.source, fault=fault))
            if desk.outbox.waiting_records and not desk.outbox.waiting.only_in_memory:
                warn(say("It waits on the disk, and will be stored before the next result is."))
            status, data["not_stored"] = REFUSED, [fault]
        else:
            data = {"records": [record.id for record in records], "attempts": [record.attempt for record in records]}
    if options.json:
        show(measurement.to_json(options.curves) | data, "", True)
    else:
        stored = (f"{translated(_stored_text(record))}\n" for record in records) if "records" in data else ()
        show({}, measurement_text(measurement) + "".join(stored), False)
    return status, records


def _stored_text(record: Record) -> str:
    if record.parent_id:
        return say(
            "Stored as {id}, in place of {earlier} from the same file", id=record.id, earlier=record.parent_id[:8]
        )
    if record.attempt > 1:
        return say("Stored as {id}, attempt {attempt} on this gear", id=record.id, attempt=record.attempt)
    return say("Stored as {id}", id=record.id)


def write_files(records: Callable[[], Iterable[Record]], options: Options) -> int:
    """Write each file that was asked for, whatever becomes of the others."""
    status = DONE
    for name in KINDS:
        if path := getattr(options, name):
            try:
                if path.endswith(("/", os.sep)):
                    Path(path).mkdir(parents=True, exist_ok=True)
                export(records(), name, Path(path), Style(options.semicolon, options.logo))
            except (GearVisionError, OSError) as error:
                warn(str(error))
                status = REFUSED
    return status
