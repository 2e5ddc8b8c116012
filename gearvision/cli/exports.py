"""The flags that write results somewhere."""

import argparse
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from gearvision.calibration.record import load_calibration
from gearvision.cli import arguments
from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, REFUSED, measurement_text, show, show_error, status_of, warn
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import command_errors
from gearvision.messages.language import translated
from gearvision.messages.text import say
from gearvision.records.changes import CALIBRATION_FILE, PART_FILE
from gearvision.records.record import Identity, Record
from gearvision.records.traceability import FIELDS, texts_of
from gearvision.reports.exports.export import KINDS, Style, export
from gearvision.station.request import Outcome, Request

if TYPE_CHECKING:
    from gearvision.station.station import Station


def add_export_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(say("files; nothing is written unless asked for"))
    for name, kind in KINDS.items():
        group.add_argument(f"--{name}", metavar="PATH", dest=name, help=kind.summary)
    group.add_argument("--semicolon", action="store_true", help=say("CSV with semicolons and decimal commas"))
    group.add_argument("--logo", metavar="IMAGE", help=say("logo for PDFs"))


def add_result_flags(parser: argparse.ArgumentParser) -> None:
    add_export_flags(parser)
    group = parser.add_argument_group(say("records"))
    group.add_argument("--store", action="store_true", help=say("store each result in the station's records"))
    for name in FIELDS:
        group.add_argument(
            f"--{name}",
            default="",
            metavar="TEXT",
            help=say("{field}, for records and reports", field=FIELDS[name].label),
        )
    parser.add_argument("--curves", action="store_true", help=say("add the plotted curves to the JSON"))


def wants_files(options: Options) -> bool:
    return any(getattr(options, name) for name in KINDS)


def wants_images(options: Options) -> bool:
    return bool(options.pdf or options.dxf or getattr(options, "short-pdf"))


def request_of(options: Options) -> Request:
    """Make the request that the flags stand for. It lacks only its source."""
    return Request(
        part=arguments.part_of(options),
        uncertainty=arguments.uncertainty_options_of(options),
        identity=Identity(**texts_of(options)),
        can_ask=False,
        wants_reports=False,
    )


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


@contextmanager
def open_station() -> Iterator["Station"]:
    from gearvision.station.station import Station  # the database is slow to load

    with closing(Station(lambda text, is_fault: warn(text))) as station:
        if fault := station.snapshot().settings_fault:
            warn(fault)
        yield station


@contextmanager
def station_for(options: Options) -> Iterator["Station | None"]:
    """Open the station if results are to be stored, and note the files that they are judged by in its change log."""
    if not options.store:
        yield None
        return
    with open_station() as station:
        note_files(station, options)
        yield station


def note_files(station: "Station", options: Options) -> None:
    from gearvision.gear.part_file import load_part  # TOML is slow to load

    for flag, subject, load in (("part", PART_FILE, load_part), ("calibration", CALIBRATION_FILE, load_calibration)):
        if path := getattr(options, flag, None):
            station.change_log.note(subject + Path(path).name, load(path), station.settings.station, options.operator)


def deliver(outcome: Outcome, source: str, station: "Station | None", options: Options) -> int:
    """Print a result with what became of its records, or the reason why there is none. Return the exit status."""
    if outcome.error:
        show_error(outcome.error, source, options.json)
        return REFUSED
    measurement, records = outcome.measurement, outcome.records
    status = status_of(*(gear.verdict for gear in measurement.gears))
    data: dict[str, list] = {}
    if station and outcome.not_stored:
        warn(say("{source} was NOT stored. {fault}", source=measurement.source, fault=outcome.not_stored))
        if station.outbox.waiting_records and not station.outbox.waiting.only_in_memory:
            warn(say("It waits on the disk, and will be stored before the next result is."))
        status, data["not_stored"] = REFUSED, [outcome.not_stored]
    elif station:
        data = {"records": [record.id for record in records], "attempts": [record.attempt for record in records]}
    if options.json:
        show(measurement.to_json(options.curves) | data, "", True)
    else:
        stored = (f"{translated(_stored_text(record))}\n" for record in records) if "records" in data else ()
        show({}, measurement_text(measurement) + "".join(stored), False)
    return status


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
