"""`gearvision records`."""

import argparse
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from gearvision.base.codec import encode
from gearvision.base.ranges import require_range
from gearvision.base.text import parse_day
from gearvision.cli import arguments, exports, plant
from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, measurement_text, show, status_of, warn
from gearvision.gear.characteristics import READING_NAMES
from gearvision.gear.entries import MAKERS
from gearvision.gear.part_file import load_part
from gearvision.gear.printed import parse_value
from gearvision.messages.errors import command_errors, record_errors
from gearvision.messages.language import translated
from gearvision.messages.text import joined, plural, say
from gearvision.plant.server import Server
from gearvision.records.archive import Archive
from gearvision.records.record import Record
from gearvision.records.selection import VERDICTS, ControlPeriod, Selection
from gearvision.records.traceability import FIELDS
from gearvision.reports.audit_sheets import changes_grid, checks_sheet
from gearvision.reports.exports.export import KINDS
from gearvision.reports.sheet import Grid
from gearvision.reports.wording import attempt_facts, listing_grid
from gearvision.station.station import Station

_LISTED = 100
_NAME_FILTERS = ("part", *FIELDS, "station")
_PLANT = say("the database of all stations, such as {address}", address="postgresql://user@host/gears")


class _Commands(argparse._SubParsersAction):
    """A filter before `prune` would otherwise be taken, and then ignored."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        for name, value in vars(namespace).items():
            if name not in ("json", "language", "plant") and value != parser.get_default(name):
                fault = say("--{flag} cannot come before {command}.", flag=name, command=values[0])
                raise command_errors.WRONG_CALL(message=fault, prog=parser.prog)
        super().__call__(parser, namespace, values, option_string)


def add_records(parser: argparse.ArgumentParser) -> None:
    add_filters(arguments.command(parser, _at_the_station(_list)))
    parser.add_argument(
        "--limit",
        metavar="N",
        type=arguments.whole,
        help=say("only the newest N (a table shows {usual})", usual=_LISTED),
    )
    parser.add_argument("--in-force", action="store_true", help=say("only the record in force of each gear"))
    parser.add_argument(
        "--since-good-check", action="store_true", help=say("the gears that the last check may put in doubt")
    )
    exports.add_export_flags(parser)
    parser.add_argument("--plant", metavar="URL", help=_PLANT)
    commands = parser.add_subparsers(
        action=_Commands, metavar="COMMAND", help=say("with none, list or export the records that match")
    )

    def add(name: str, summary: str, run: Callable[[Station, Options], int]) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=summary)
        own.set_defaults(run=_at_the_station(run))
        own.add_argument("--json", action="store_true", default=argparse.SUPPRESS, help=say("print JSON"))
        arguments.add_language_flag(own)
        if name in ("show", "statistics", "checks", "changes", "sync", "publish"):
            own.add_argument("--plant", metavar="URL", default=argparse.SUPPRESS, help=_PLANT)
        if name in ("show", "void", "again", "type"):
            own.add_argument("id", metavar="ID", help=say("the record's id, or its first characters"))
        if name in ("void", "again", "type", "publish"):
            own.add_argument("--operator", metavar="TEXT", default="")
        return own

    exports.add_export_flags(add("show", say("print or export one record"), _show))
    add("void", say("mark a record as void; it is kept"), _void).add_argument("--reason", metavar="TEXT", required=True)
    add("again", say("evaluate a record's outline again, as a new linked record"), _again).add_argument(
        "--part", dest="part_file", metavar="FILE"
    )
    typing = add("type", say("enter a dimension that was measured by other means"), _type)
    typing.add_argument("--dimension", metavar="NAME", required=True, help=say("the dimension's name in the part"))
    typing.add_argument("--value", required=True, help=say("in mm or degrees, unless it names its unit"))
    add("backup", say("copy the database"), _backup).add_argument("output", metavar="FILE")
    add("prune", say("delete old images; results stay"), _prune).add_argument(
        "--days", type=arguments.number, required=True
    )
    add("checks", say("list the daily checks"), _checks).add_argument(
        "--pdf", metavar="PATH", help=say("write the checks with their trend")
    )
    add("changes", say("list the changes to parts, calibrations and settings"), _changes)
    sync = add("sync", say("send what the plant does not have yet, and take its parts"), plant.run_sync)
    sync.add_argument("--images", action="store_true", help=say("send images and outlines too"))
    add("publish", say("publish a part file to the plant"), plant.run_publish).add_argument("part_file", metavar="FILE")
    statistics = add("statistics", say("control limits and capability of one reading"), _statistics)
    statistics.add_argument(
        "reading",
        choices=READING_NAMES,
        metavar="READING",
        help=say("such as {one} or {other}", one="left.fp", other="runout"),
    )
    add_filters(statistics, part_required=True)
    statistics.add_argument("--newest", metavar="N", type=arguments.whole, help=say("only so many gears"))
    statistics.add_argument(
        "--subgroup", metavar="N", type=arguments.whole, default=1, help=say("chart means and ranges")
    )
    statistics.add_argument("--by", choices=(*MAKERS, "station"), default="", help=say("say which group differs"))
    statistics.add_argument(
        "--limits-from",
        nargs=2,
        metavar=("FIRST", "LAST"),
        type=partial(parse_day, name="--limits-from"),
        help=say("the days whose gears fix the control limits (the period that was chosen in the window)"),
    )
    statistics.add_argument("--pdf", metavar="PATH", help=say("write the trend and the histogram"))


def add_filters(parser: argparse.ArgumentParser, part_required: bool = False) -> None:
    for name in _NAME_FILTERS:
        parser.add_argument(
            f"--{name}",
            metavar="TEXT",
            default="",
            required=part_required and name == "part",
            help=say("exact, or with * for any text"),
        )
    parser.add_argument("--verdict", choices=VERDICTS, default="")
    for name in ("since", "until"):
        parser.add_argument(
            f"--{name}", metavar="YYYY-MM-DD", type=partial(parse_day, name=f"--{name}"), help=say("this day included")
        )


def selection_of(options: Options) -> Selection:
    return Selection(**{name: getattr(options, name) for name in (*_NAME_FILTERS, "verdict", "since", "until")})


def _at_the_station(run: Callable[[Station, Options], int]) -> Callable[[Options], int]:
    """Results that still wait are stored first, so that no list shows a verdict that one of them has replaced."""

    def run_at_the_station(options: Options) -> int:
        exports.protect_inputs([], (getattr(options, name) for name in KINDS))
        if options.plant and run in (_void, _again, _type, _backup, _prune):
            raise command_errors.NOT_AT_THE_PLANT()
        with exports.open_station() as station:
            if fault := station.catch_up():
                waiting = len(station.outbox.waiting.names())
                warn(
                    say(
                        "Results that are not stored yet are not shown: {waiting}. {fault}",
                        waiting=waiting,
                        fault=fault,
                    )
                )
            return run(station, options)

    return run_at_the_station


def _archive(station: Station, options: Options) -> Archive:
    return Archive(Server(options.plant)) if options.plant else station.records()


def _list(station: Station, options: Options) -> int:
    if options.limit is not None:
        require_range("--limit", options.limit, 1, 1e9)
    store, selection, exporting = _archive(station, options), selection_of(options), exports.wants_files(options)
    selection = replace(selection, in_force=options.in_force)
    selections = _since_good_checks(store, selection, options) if options.since_good_check else [selection]
    limit = options.limit or (None if options.json or exporting else _LISTED)
    found = [listing for each in selections for listing in store.find(each, limit)][:limit]
    if options.json:
        for listing in found:
            show(listing, "", True)
    else:
        ids = [say("Id"), *(each.id[:8] for each in found[:_LISTED])]
        table = Grid("", [[own, *row] for own, row in zip(ids, listing_grid(found[:_LISTED]).rows, strict=True)])
        count = sum(sum(store.count(each).values()) for each in selections)
        shown = say("{shown} of {total} records shown", shown=min(len(found), _LISTED), total=count)
        show({}, f"{table}\n{translated(shown)}", False)
    return exports.write_files(
        lambda: (store.load(each.id, exports.wants_images(options)) for each in reversed(found)), options
    )


def _since_good_checks(store: Archive, selection: Selection, options: Options) -> list[Selection]:
    """For the calibration that was checked last; in a plant, for each station's own."""
    last = store.newest_check_of_each_station(selection.station) if options.plant else store.checks(limit=1)
    if not last:
        raise command_errors.NO_CHECK()
    in_doubt = (store.since_good_check(check.scale_id, check.station if options.plant else "") for check in last)
    return [
        replace(
            selection,
            station=each.station or selection.station,
            scale_id=each.scale_id,
            after=each.after,
            in_force=True,
        )
        for each in in_doubt
    ]


def _print(record: Record, options: Options) -> None:
    facts = {"record": record.id, "created": record.created, **encode(record.identity), "parent_id": record.parent_id}
    facts |= {"measured": record.measured, "attempt": record.attempt, "in_force": record.is_in_force}
    facts |= {"disputed": record.is_disputed}
    facts |= {"check": record.conditions.check, "revision": record.conditions.part.revision, "history": record.history}
    facts["typed"] = record.typed
    lines = [say("Record {id} of {created}", id=record.id, created=record.created)]
    if record.void:
        lines.append(say("VOID: {reason}", reason=record.void.reason))
    lines += [*(joined(fact, ": ") for fact in attempt_facts(record)), measurement_text(record.measurement)]
    show(record.measurement.to_json() | facts | {"void": record.void}, joined(lines, "\n"), options.json)


def _show(station: Station, options: Options) -> int:
    record = _archive(station, options).load(options.id)
    _print(record, options)
    return exports.write_files(lambda: [record], options)


def _void(station: Station, options: Options) -> int:
    station.void(options.id, options.reason, options.operator)
    show({"voided": options.id}, say("Record {id} is now void.", id=options.id), options.json)
    return DONE


def _again(station: Station, options: Options) -> int:
    part = load_part(options.part_file) if options.part_file else None
    outcome = station.evaluate_again(options.id, part, options.operator, wants_reports=False)
    (record,) = outcome.records
    _print(record, options)
    return status_of(record.result.verdict)


def _type(station: Station, options: Options) -> int:
    record = station.records().load(options.id, image=False)
    units = {each.name: each.unit for each in record.conditions.part.dimensions}
    if options.dimension not in units:
        raise record_errors.NO_SUCH_DIMENSION(name=options.dimension, names=", ".join(units) or "–")
    value = parse_value(options.value, options.dimension, units[options.dimension])
    station.type_in({(record.identity.gear_id, options.dimension): value}, options.operator)
    text = say(
        "{name} of this gear is now {value:g} {unit}.",
        name=options.dimension,
        value=value,
        unit=units[options.dimension],
    )
    show({"record": record.id, "dimension": options.dimension, "value": value}, text, options.json)
    return DONE


def _backup(station: Station, options: Options) -> int:
    if os.path.exists(options.output):
        raise command_errors.BACKUP_EXISTS(output=options.output)
    station.back_up_records(options.output)
    show({"output": options.output}, say("Saved {path}.", path=options.output), options.json)
    return DONE


def _prune(station: Station, options: Options) -> int:
    count = station.outbox.store().drop_images(options.days)
    show(
        {"images_deleted": count},
        say(plural("{count} image was deleted.", "{count} images were deleted."), count=count),
        options.json,
    )
    return DONE


def _checks(station: Station, options: Options) -> int:
    checks = _archive(station, options).checks()
    if options.pdf:
        from gearvision.reports.pdf.layout import write_sheet

        write_sheet(checks_sheet(checks), options.pdf)
    _show_all(checks, checks_sheet(checks[:_LISTED]), options)
    return DONE


def _changes(station: Station, options: Options) -> int:
    changes = _archive(station, options).changes()
    _show_all(changes, changes_grid(changes[:_LISTED]), options)
    return DONE


def _show_all(items: Sequence[object], table: object, options: Options) -> None:
    for item in items if options.json else [{}]:
        show(item, table, options.json)


def _statistics(station: Station, options: Options) -> int:
    from gearvision.records import statistics  # SciPy is slow to load
    from gearvision.reports.batch_review import with_baseline
    from gearvision.reports.pdf.layout import write_sheet
    from gearvision.reports.statistics_sheets import statistics_sheet

    require_range("--newest", 1 if options.newest is None else options.newest, 1, 1e9)
    archive, selection = _archive(station, options), selection_of(options)
    period = station.settings.control_periods.get(options.part)
    if options.limits_from:
        period = ControlPeriod.of_days(*options.limits_from)
    wanted = with_baseline(statistics.Options(options.subgroup, options.by or "station"), archive, selection, period)
    gears = archive.gears(selection, options.newest)
    found = statistics.statistics_of(gears, options.reading, wanted)
    (newest,) = archive.results([gears.counted[-1].id]).values()
    sheet = statistics_sheet(found, options.part, newest.in_inches, str(period or ""))
    if options.pdf:
        write_sheet(sheet, options.pdf)
    show(encode(found), sheet, options.json)
    return DONE
