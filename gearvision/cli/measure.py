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
from gearvision.base.ranges import require_range
from gearvision.base.tables import FILE_UNITS_MM
from gearvision.calibration.scale import Scale
from gearvision.cli import arguments, exports
from gearvision.cli.arguments import Options, numbers
from gearvision.cli.output import DONE
from gearvision.messages.errors import command_errors
from gearvision.messages.text import say
from gearvision.reports.exports.export import KINDS
from gearvision.station.request import Outcome, Request
from gearvision.station.sources import CloseView, File, FilesOfOneGear, Source, ViewFiles
from gearvision.station.unstored import inspect_alone
from gearvision.vision.image_file import IMAGE_SUFFIXES

if TYPE_CHECKING:
    from concurrent.futures import Future

    from gearvision.station.station import Station

_POINT_LIST_SUFFIXES = (".dxf", ".csv", ".xlsx", ".tsv", ".txt", ".dat", ".xy", ".xyz")
_MAX_WORKERS = 8


def add_measure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="+",
        action=arguments.Files,
        help=say("images, x,y point lists in mm, DXF drawings, or folders of them"),
    )
    one_result = parser.add_mutually_exclusive_group()
    one_result.add_argument(
        "--same-gear",
        action="store_true",
        help=say("the files are captures of one gear, cleaned in between: give one result"),
    )
    one_result.add_argument(
        "--stitch",
        action="store_true",
        help=say("the images are overlapping views all round one gear, in order: give one result"),
    )
    add_input_flags(parser)
    arguments.add_uncertainty_flags(parser)
    group = parser.add_argument_group(say("a close view of a few teeth; needs --teeth and --module"))
    group.add_argument("--stage", metavar="X,Y", type=numbers(2), help=say("the middle of the image, in mm with y up"))
    group.add_argument("--centre", metavar="X,Y", type=numbers(2), help=say("the gear's centre on the same stage"))
    exports.add_result_flags(arguments.command(parser, _run))
    parser.add_argument(
        "--check-interval",
        metavar="HOURS",
        type=arguments.number,
        help=say("with --store: an older daily check bars a pass"),
    )


def add_input_flags(parser: argparse.ArgumentParser) -> None:
    arguments.add_scale_flags(parser)
    parser.add_argument(
        "--across-tips",
        metavar="MM",
        type=arguments.number,
        help=say("a caliper's reading, as the scale of a photograph"),
    )
    parser.add_argument(
        "--region", metavar="LEFT,TOP,WIDTH,HEIGHT", type=numbers(4), help=say("look only in these pixels")
    )
    parser.add_argument(
        "--unit", choices=FILE_UNITS_MM, help=say("the unit of drawings, and of point lists that name none")
    )
    arguments.add_part_flags(parser, without=["helix_angle_deg"])


def scale_of(options: Options) -> Scale:
    return replace(arguments.scale_of(options), across_tips_mm=options.across_tips)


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
    if options.store and options.check_interval is not None:
        require_range(say("The hours between checks"), options.check_interval, 1e-6, 1e5)
    request = replace(
        exports.request_of(options),
        scale=scale_of(options),
        region=options.region,
        check_interval_h=options.check_interval,
    )
    paths = inputs_of(options.files, by_number=options.stitch)
    exports.protect_inputs(
        [*paths, options.part, options.calibration, options.station, options.drawing, options.tolerance_table],
        (getattr(options, name) for name in KINDS),
    )
    groups = [paths] if options.same_gear or options.stitch else [[path] for path in paths]
    if options.stage and (options.same_gear or options.stitch):
        raise command_errors.CLOSE_VIEWS_NOT_JOINED() if options.stitch else command_errors.CLOSE_VIEWS_NOT_MATCHED()
    if options.store:
        from gearvision.station.identity import require_one_gear_a_serial  # the database is slow to load

        require_one_gear_a_serial(options.serial, len(groups))
    with exports.station_for(options) as station:
        return _measure_all(groups, request, station, options)


def _measure_all(groups: list[list[str]], request: Request, station: "Station | None", options: Options) -> int:
    """Each group of files gives one result."""
    status, kept = DONE, []
    with ExitStack() as stack:
        progress = None
        if len(groups) > 1:
            from gearvision.cli.progress import bar

            progress = stack.enter_context(bar(len(groups)))
        workers = 1 if options.monte_carlo else min(os.cpu_count() or 1, _MAX_WORKERS)
        outcomes = _in_order(partial(_inspect, request, station, options), groups, workers)
        for paths, outcome in zip(groups, outcomes, strict=True):
            name = first_to_last(paths) if options.stitch else ", ".join(paths)
            with nullcontext() if progress is None else progress.external_write_mode():
                status = max(status, exports.deliver(outcome, name, station, options))
            if exports.wants_files(options):
                kept += [
                    each if exports.wants_images(options) else replace(each, crop=None) for each in outcome.records
                ]
            if progress is not None:
                progress.update()
    return max(status, exports.write_files(lambda: kept, options))


def _source_of(paths: list[str], options: Options) -> Source:
    if options.stitch:
        return ViewFiles(paths)
    if options.same_gear:
        return FilesOfOneGear(paths, FILE_UNITS_MM.get(options.unit))
    if options.stage:
        return CloseView(paths[0], options.stage, options.centre)
    return File(paths[0], FILE_UNITS_MM.get(options.unit))


def _inspect(
    request: Request, station: "Station | None", options: Options, paths: list[str], after: "Future | None" = None
) -> Outcome:
    request = replace(request, source=_source_of(paths, options))
    try:
        return station.inspect(request, after) if station else inspect_alone(request)
    except Exception as error:  # one file must not end a batch, whatever it holds
        return Outcome(error=command_errors.INTERNAL_FAULT(path=paths[-1], error=error))


def _in_order(work: Callable[..., Outcome], groups: list[list[str]], workers: int) -> Iterator[Outcome]:
    """Threads suffice: decoding and the array work release the interpreter. Few run ahead, which bounds memory."""
    if workers == 1 or len(groups) == 1:
        yield from map(work, groups)
        return
    from concurrent.futures import ThreadPoolExecutor  # slow to load

    with ThreadPoolExecutor(workers) as pool:
        running: deque[Future[Outcome]] = deque()
        for paths in groups:
            running.append(pool.submit(work, paths, running[-1] if running else None))
            if len(running) > workers:
                yield running.popleft().result()
        yield from (future.result() for future in running)
