"""`gearvision correct`."""

import argparse

from gearvision.base.codec import encode
from gearvision.cli import arguments, exports
from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, show, warn
from gearvision.cli.records import add_filters, selection_of
from gearvision.correction.advice import advise
from gearvision.correction.cavity import Cavity
from gearvision.correction.gears import ToolGears, records_to_correct
from gearvision.messages.errors import correction_errors
from gearvision.messages.text import say
from gearvision.reports.correction_sheet import correction_sheet
from gearvision.reports.exports.dxf_export import write_cavity_dxf
from gearvision.reports.pdf.layout import write_sheet


def add_correct(parser: argparse.ArgumentParser) -> None:
    add_filters(arguments.command(parser, _correct), part_required=True)
    parser.add_argument("--cavity-drawing", metavar="CUT.dxf", help=say("the drawing to which the cavity was cut"))
    parser.add_argument("--dxf", metavar="NEXT.dxf", help=say("write the drawing of the next cavity"))
    parser.add_argument("--pdf", metavar="PATH", help=say("write the advice on one page"))
    parser.add_argument(
        "--without-damaged", action="store_true", help=say("leave damaged gears out, and do not refuse")
    )
    parser.add_argument(
        "--turned-over", action="store_true", help=say("the gears lay with the face down that the drawing shows")
    )


def _correct(options: Options) -> int:
    exports.protect_inputs([options.cavity_drawing], [options.dxf, options.pdf])
    if options.dxf and not options.cavity_drawing:
        raise correction_errors.NO_DRAWING()
    with exports.open_station() as station:
        if fault := station.catch_up():
            warn(fault)
        gears = ToolGears(*records_to_correct(station.records(), selection_of(options), options.without_damaged))
        logo = station.settings.logo or None
    cavity = Cavity(options.cavity_drawing, gears, options.turned_over) if options.cavity_drawing else None
    advice = advise(gears, cavity)
    next_cavity = None
    if cavity and (options.dxf or cavity.can_be_corrected):
        next_cavity = cavity.next(advice.needs_a_change)
    sheet = correction_sheet(gears, advice, next_cavity)
    if next_cavity and options.dxf:
        write_cavity_dxf(next_cavity, options.dxf)
    if options.pdf:
        write_sheet(sheet, options.pdf, logo)
    show(encode(advice), sheet, options.json)
    return DONE
