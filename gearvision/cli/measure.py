"""`gearvision measure`."""

import argparse
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from gearvision.base.files import first_to_last, in_numbered_order
from gearvision.base.tables import FILE_UNITS_MM
from gearvision.cli import arguments, exports
from gearvision.cli.arguments import Options, numbers
from gearvision.cli.output import DONE, REFUSED, show_error
from gearvision.evaluation.results import Measurement
from gearvision.inspection.close_view import measure_close_view
from gearvision.inspection.whole import Setup, measure_file, measure_same_gear
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import command_errors
from gearvision.records.checks import Check
from gearvision.records.making import records_of
from gearvision.records.record import Record
from gearvision.reports.exports.export import KINDS
from gearvision.vision.image_file import IMAGE_SUFFIXES, is_image, read_picture
from gearvision.vision.picture import Picture

if TYPE_CHECKING:
    from gearvision.station.station import Station

Outcome = tuple[Measurement, list[Record]] | GearVisionError
_POINT_LIST_SUFFIXES = (".dxf", ".csv", ".xlsx", ".tsv", ".txt", ".dat", ".xy", ".xyz")
_MAX_WORKERS = 8


def add_measure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="+",
        action=arguments.Files,
        help="images, x,y point lists in mm, DXF drawings, or folders of them",
    )
    one_result = parser.add_mutually_exclusive_group()
    one_result.add_argument(
        "--same-gear",
        action="store_true",
        help="the files are captures of one gear, cleaned in between: give one result",
    )
    one_result.add_argument(
        "--stitch",
        action="store_true",
        help="the images are overlapping views all round one gear, in order: give one result; "
        "with --datum axis, the axis that it turned about is the datum",
    )
    add_input_flags(parser)
    arguments.add_uncertainty_flags(parser)
    group = parser.add_argument_group("a close view of a few teeth; needs --teeth and --module")
    group.add_argument("--stage", metavar="X,Y", type=numbers(2), help="the middle of the image, in mm with y up")
    group.add_argument("--centre", metavar="X,Y", type=numbers(2), help="the gear's centre on the same stage")
    exports.add_result_flags(arguments.command(parser, _run))
    parser.add_argument(
        "--check-interval",
        metavar="HOURS",
        type=arguments.number,
        help="with --store: an older daily check bars a pass",
    )


def add_input_flags(parser: argparse.ArgumentParser) -> None:
    arguments.add_scale_flags(parser)
    parser.add_argument(
        "--across-tips", metavar="MM", type=arguments.number, help="a caliper's reading, as the scale of a photograph"
    )
    parser.add_argument("--region", metavar="LEFT,TOP,WIDTH,HEIGHT", type=numbers(4), help="look only in these pixels")
    parser.add_argument("--unit", choices=FILE_UNITS_MM, help="of the measured drawings and bare point lists")
    arguments.add_part_flags(parser, without=["helix_angle_deg"])


def setup_of(options: Options) -> Setup:
    unit_mm = FILE_UNITS_MM.get(options.unit)
    scale = replace(arguments.scale_of(options), across_tips_mm=options.across_tips)
    return Setup(arguments.part_of(options), scale, region=options.region, file_unit_mm=unit_mm)


def inputs_of(names: Sequence[str], by_number: bool = False) -> list[str]:
    """A folder stands for the images and point lists directly in it, by name. An empty one stays, to be refused."""
    paths = []
    for name in names:
        inside = sorted(Path(name).glob("[!.]*")) if os.path.isdir(name) else []
        found = [str(p) for p in inside if p.suffix.lower() in IMAGE_SUFFIXES + _POINT_LIST_SUFFIXES]
        paths += (in_numbered_order(found) if by_number else found) or [name]
    return paths


def _run(options: Options) -> int:
    if (options.stage is None) != (options.centre is None):
        raise command_errors.STAGE_AND_CENTRE()
    setup, paths = (
        replace(setup_of(options), uncertainty=arguments.uncertainty_options_of(options)),
        inputs_of(options.files, by_number=options.stitch),
    )
    exports.protect_inputs(
        [*paths, options.part, options.calibration, options.station, options.drawing, options.tolerance_table],
        (getattr(options, name) for name in KINDS),
    )
    desk, check = exports.desk_for(setup, options), None
    if desk:
        from gearvision.station.filing import require_one_gear_a_serial

        require_one_gear_a_serial(options.serial, len(paths), options.same_gear or options.stitch)
        setup, check = desk.checked(setup, options.check_interval)
    if options.same_gear or options.stitch:
        return _run_on_one_gear(paths, setup, check, desk, options)
    status, kept = DONE, []
    with ExitStack() as stack:
        progress = None
        if len(paths) > 1:
            from gearvision.cli.progress import bar

            progress = stack.enter_context(bar(len(paths), "file"))
        workers = 1 if options.monte_carlo else min(os.cpu_count() or 1, _MAX_WORKERS)
        for path, outcome in zip(
            paths, _in_order(partial(_measure, setup, desk, options), paths, workers), strict=True
        ):
            with nullcontext() if progress is None else progress.external_write_mode():
                if isinstance(outcome, GearVisionError):
                    show_error(outcome, path, options.json)
                    status = REFUSED
                else:
                    own_status, records = exports.deliver(*outcome, [path], desk, options)
                    status = max(status, own_status)
                    if exports.wants_files(options):
                        kept += [
                            record if exports.wants_images(options) else replace(record, crop=None)
                            for record in records
                        ]
            if progress is not None:
                progress.update()
    return max(status, exports.write_files(lambda: kept, options))


def _run_on_one_gear(
    paths: Sequence[str], setup: Setup, check: Check | None, desk: "Station | None", options: Options
) -> int:
    if options.stage:
        raise command_errors.CLOSE_VIEWS_NOT_JOINED() if options.stitch else command_errors.CLOSE_VIEWS_NOT_MATCHED()
    try:
        measurement, picture = _joined(paths, setup) if options.stitch else _matched(paths, setup)
    except GearVisionError as error:
        show_error(error, first_to_last(paths) if options.stitch else ", ".join(paths), options.json)
        return REFUSED
    records = records_of(measurement, picture, setup, exports.identity_of(options), check)
    status, stored = exports.deliver(measurement, records, paths, desk, options)
    return max(status, exports.write_files(lambda: stored, options))


def _matched(paths: Sequence[str], setup: Setup) -> tuple[Measurement, Picture | None]:
    captures = [read_picture(path) if is_image(path) else path for path in paths]
    return measure_same_gear(captures, setup), None if isinstance(captures[-1], str) else captures[-1]


def _joined(paths: Sequence[str], setup: Setup) -> tuple[Measurement, None]:
    from gearvision.inspection.stitched import measure_stitched  # SciPy is slow to load

    return measure_stitched(map(read_picture, paths), setup), None


def _measure(setup: Setup, desk: "Station | None", options: Options, path: str) -> Outcome:
    """The daily check is read for each file, since one may fail or run out during a long batch."""
    try:
        setup, check = desk.checked(setup, options.check_interval) if desk else (setup, None)
        if os.path.isdir(path):
            raise command_errors.NOTHING_IN_THE_FOLDER(path=path)
        if options.stage:
            measurement = measure_close_view(picture := read_picture(path), setup, options.stage, options.centre)
            return measurement, records_of(measurement, picture, setup, exports.identity_of(options), check)
        measurement, seen = measure_file(path, setup)
        return measurement, records_of(
            measurement,
            seen if options.store or exports.wants_images(options) else None,
            setup,
            exports.identity_of(options),
            check,
        )
    except GearVisionError as error:
        return error
    except Exception as error:  # one file must not end a batch, whatever it holds
        return command_errors.INTERNAL_FAULT(path=path, error=error)


def _in_order(work: Callable[[str], Outcome], paths: Sequence[str], workers: int) -> Iterator[Outcome]:
    """Threads suffice: decoding and the array work release the interpreter. Few run ahead, which bounds memory."""
    if workers == 1 or len(paths) == 1:
        yield from map(work, paths)
        return
    from concurrent.futures import Future, ThreadPoolExecutor  # slow to load

    with ThreadPoolExecutor(workers) as pool:
        running: deque[Future[Outcome]] = deque()
        for path in paths:
            running.append(pool.submit(work, path))
            if len(running) > workers:
                yield running.popleft().result()
        yield from (future.result() for future in running)
