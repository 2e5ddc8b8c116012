"""`gearvision laser`."""

import argparse
from dataclasses import replace

from gearvision.base.text import parse_numbers, parse_readings
from gearvision.cli import arguments, exports
from gearvision.cli.arguments import Options, number
from gearvision.cli.output import DONE, REFUSED, show, show_error
from gearvision.laser.axis import find_axis
from gearvision.laser.geometry import Pass
from gearvision.laser.plan import plan_offset
from gearvision.laser.scan_file import PULSES_PER_TURN, read_scan
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import command_errors
from gearvision.messages.text import say
from gearvision.reports.charts.rig_charts import plan_sheet
from gearvision.reports.exports.export import KINDS
from gearvision.reports.sheet import facts_text
from gearvision.station.sources import Scans
from gearvision.station.unstored import inspect_alone


def add_laser(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    measure = arguments.command(commands.add_parser("measure", help=say("measure a gear from scans")), _measure)
    measure.add_argument(
        "scans", metavar="SCAN", nargs="+", action=arguments.Files, help=say("files of pulses or degrees, and distance")
    )
    measure.add_argument(
        "--offset",
        metavar="MM",
        action="append",
        required=True,
        help=say("one value, or one for each scan; a positive offset sees the left flanks"),
    )
    measure.add_argument(
        "--standoff",
        metavar="MM",
        action="append",
        required=True,
        help=say("from the sensor to the axis; one value, or one for each scan"),
    )
    measure.add_argument("--heights", metavar="0,5,10", action="append", help=say("height of each scan, for the helix"))
    measure.add_argument(
        "--pulses-per-turn",
        metavar="N",
        type=number,
        default=PULSES_PER_TURN,
        help=say("the pulses of one turn ({usual})", usual=PULSES_PER_TURN),
    )
    measure.add_argument(
        "--axis-uncertainty", metavar="UM", type=number, help=say("the uncertainty of offset and standoff, with k = 2")
    )
    arguments.add_part_flags(
        measure, without=("height_mm", "chamfer_mm", "face_width_tolerance_mm", "hub_below_mm", "hub_above_mm")
    )
    arguments.add_uncertainty_flags(measure)
    exports.add_result_flags(measure)

    plan = arguments.command(commands.add_parser("plan", help=say("find the range of usable offsets")), _plan)
    keys = ("teeth", "module_mm", "helix_angle_deg", "pressure_angle_deg", "profile_shift", "control_diameter_mm")
    arguments.add_gear_flags(plan, keys, required=keys[:2])
    plan.add_argument("--pdf", metavar="PATH", help=say("plot incidence and usable share against offset"))

    axis = arguments.command(commands.add_parser("axis", help=say("find the axis from a traverse of the shaft")), _axis)
    axis.add_argument("traverse", metavar="FILE", help=say("a table with the columns {columns}", columns="x, distance"))
    axis.add_argument(
        "--shaft-diameter",
        metavar="MM",
        type=number,
        help=say("the certified diameter, which fixes the standoff far better"),
    )


def _for_each_scan(texts: list[str], flag: str, count: int) -> list[float]:
    """With one scan, `20,5` has a decimal comma; with more, it is two values."""
    values = [value for text in texts for value in (parse_readings if count == 1 else parse_numbers)(text, flag)]
    if len(values) not in (1, count):
        raise command_errors.NOT_ONE_FOR_EACH_SCAN(flag=flag, values=len(values), scans=count)
    return values * (count // len(values))


def _measure(options: Options) -> int:
    count, request = len(options.scans), exports.request_of(options)
    exports.protect_inputs([*options.scans, options.part, options.station], (getattr(options, name) for name in KINDS))
    places = [
        _for_each_scan(getattr(options, name) or ["0"], f"--{name}", count)
        for name in ("offset", "standoff", "heights")
    ]
    name = ", ".join(options.scans) if options.json else ""
    try:
        passes = list(map(Pass, [read_scan(path, options.pulses_per_turn) for path in options.scans], *places))
    except GearVisionError as error:
        show_error(error, name, options.json)
        return REFUSED
    request = replace(request, source=Scans(passes, options.axis_uncertainty, options.scans))
    with exports.station_for(options) as station:
        outcome = station.inspect(request) if station else inspect_alone(request)
        status = exports.deliver(outcome, name, station, options)
    return status if outcome.error else max(status, exports.write_files(lambda: outcome.records, options))


def _plan(options: Options) -> int:
    plan = plan_offset(arguments.part_of(options))
    if options.pdf:
        from gearvision.reports.pdf.layout import write_sheet

        write_sheet(plan_sheet(plan), options.pdf)
    show(plan, plan_sheet(plan), options.json)
    return DONE


def _axis(options: Options) -> int:
    axis = find_axis(options.traverse, options.shaft_diameter)
    show(axis, facts_text(axis.summary()), options.json)
    return DONE
