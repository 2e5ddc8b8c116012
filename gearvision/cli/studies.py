"""`gearvision study`."""

import argparse
import os
from dataclasses import replace
from typing import Any

import numpy as np

from gearvision.base.tables import FILE_UNITS_MM
from gearvision.cli import arguments, measure
from gearvision.cli.arguments import Options, number
from gearvision.cli.exports import protect_inputs
from gearvision.cli.output import show, status_of
from gearvision.evaluation.results import GearResult
from gearvision.evaluation.uncertainty.station import Station
from gearvision.gear.characteristics import READING_NAMES, title_with_unit
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import command_errors
from gearvision.messages.text import plural, say
from gearvision.reports import study_sheets
from gearvision.reports.sheet import Facts, Sheet
from gearvision.station.request import Request
from gearvision.station.sources import File
from gearvision.station.unstored import inspect_alone
from gearvision.studies import study_file
from gearvision.studies.certificate_file import read_certificate
from gearvision.studies.gauge import gauge_rr, type_one
from gearvision.studies.master_gear import master_study
from gearvision.studies.repeatability import (
    reference_for_study,
    repeatability_of,
    repeatability_of_values,
    value_for_study,
)
from gearvision.studies.station_file import load_station, save_station


def add_study(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(metavar="STUDY", required=True)
    repeats = commands.add_parser("repeatability", help=say("lay one gear down 10 times or more, turned each time"))
    first = commands.add_parser("type1", help=say("measure one reference gear 25 times or more"))
    crossed = commands.add_parser("grr", help=say("let 3 operators measure 10 parts 3 times, in random order"))
    master = commands.add_parser(
        "master", help=say("measure a certified master gear 10 times or more, turned each time")
    )
    master.add_argument(
        "files",
        metavar="FILE",
        nargs="+",
        action=arguments.Files,
        help=say("an image for each run, or a folder of them"),
    )
    master.add_argument(
        "--certificate",
        metavar="FILE",
        required=True,
        help=say("a table with the columns {columns}", columns="characteristic, value, uncertainty"),
    )
    master.add_argument(
        "--geometry", metavar="UM", type=number, default=0.0, help=say("ug: how the parts' geometry differs (0)")
    )
    master.add_argument(
        "--surface", metavar="UM", type=number, default=0.0, help=say("uw: how their surface differs (0)")
    )
    master.set_defaults(table=None)
    measure.add_input_flags(master)
    for own in (repeats, first):
        own.add_argument(
            "files",
            metavar="FILE",
            nargs="*",
            action=arguments.Files,
            help=say("an image for each placement, or a folder of them"),
        )
        own.add_argument("--table", metavar="FILE", help=say("values that were measured before, in place of images"))
        measure.add_input_flags(own)
    for own in (repeats, master):
        own.add_argument("--save-station", metavar="FILE", help=say("write the result as a file for --station"))
    first.add_argument(
        "--reading",
        choices=READING_NAMES,
        metavar="READING",
        help=say("such as {one} or {other}", one="span", other="left.fp"),
    )
    first.add_argument("--reference", type=number, required=True, help=say("the certified value"))
    crossed.add_argument(
        "table", metavar="FILE", help=say("a table with the columns {columns}", columns="operator, part, value")
    )
    for own in (first, crossed):
        own.add_argument("--tolerance", type=number, required=own is first, help=say("the width between the limits"))
    for own, run in ((repeats, _repeatability), (first, _type_one), (crossed, _gauge_rr), (master, _master)):
        arguments.command(own, run).add_argument("--pdf", metavar="PATH", help=say("write the report"))
        own.add_argument("--logo", metavar="IMAGE")


def _measured(options: Options) -> tuple[list[GearResult], Facts]:
    """The gear in each file, and where the values come from."""
    if bool(options.files) == bool(options.table):
        raise command_errors.IMAGES_OR_TABLE()
    paths = measure.inputs_of(options.files)
    protect_inputs([*paths, options.table], [options.pdf, getattr(options, "save_station", None)])
    if options.table:
        return [], study_file.source_facts(options.table)
    request = Request(part=arguments.part_of(options), scale=measure.scale_of(options), region=options.region)
    results, simulated = [], False
    for path in paths:
        try:
            measurement = inspect_alone(
                replace(request, source=File(path, FILE_UNITS_MM.get(options.unit)))
            ).measurement
        except GearVisionError as error:
            raise error.about(path) from error
        if len(measurement.gears) > 1:
            raise command_errors.SEVERAL_GEARS(path=path, count=len(measurement.gears))
        results.append(measurement.gears[0])
        simulated |= measurement.simulated
    source = (
        say(plural("{count} simulated file", "{count} simulated files"), count=len(paths))
        if simulated
        else say(plural("{count} file", "{count} files"), count=len(paths))
    )
    return results, [(say("Source"), source), (say("Gear"), str(results[0].gear))]


def _finish(study: Any, sheet: Sheet, options: Options) -> int:
    if options.pdf:
        from gearvision.reports.pdf.layout import write_sheet

        write_sheet(sheet, options.pdf, options.logo)
    show(study, sheet, options.json)
    return status_of(sheet.verdict)


def _repeatability(options: Options) -> int:
    results, facts = _measured(options)
    study = repeatability_of(results) if results else repeatability_of_values(study_file.read_columns(options.table))
    if options.save_station:
        known = _known_station(options.save_station)
        save_station(replace(known, repeatability=known.repeatability | study.sigmas), options.save_station)
    return _finish(study, study_sheets.repeatability_sheet(study, facts), options)


def _master(options: Options) -> int:
    protect_inputs([options.certificate], [options.pdf, options.save_station])
    certificate = read_certificate(options.certificate)
    results, facts = _measured(options)
    study = master_study(results, certificate, options.geometry, options.surface)
    if options.save_station:
        known = _known_station(options.save_station)
        save_station(
            replace(known, task_uncertainty=known.task_uncertainty | study.task_uncertainty), options.save_station
        )
    return _finish(
        study, study_sheets.master_sheet(study, [*facts, (say("Certificate"), options.certificate)]), options
    )


def _known_station(path: str) -> Station:
    return load_station(path) if os.path.exists(path) else Station()


def _type_one(options: Options) -> int:
    if options.files and not options.reading:
        raise command_errors.NO_READING_GIVEN()
    results, facts = _measured(options)
    if results:
        values = np.array(
            [
                value_for_study(result, options.reading, say("File {number}", number=number))
                for number, result in enumerate(results, 1)
            ]
        )
        facts.append((say("Characteristic"), title_with_unit(options.reading)))
    else:
        values = study_file.read_values(options.table)
    study = type_one(values, reference_for_study(options.reference, options.reading), options.tolerance)
    return _finish(study, study_sheets.type_one_sheet(study, facts), options)


def _gauge_rr(options: Options) -> int:
    protect_inputs([options.table], [options.pdf])
    study = gauge_rr(study_file.read_crossed(options.table), options.tolerance)
    return _finish(study, study_sheets.gauge_rr_sheet(study, study_file.source_facts(options.table)), options)
