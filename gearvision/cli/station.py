"""`gearvision station`."""

import argparse
import os

from gearvision.cli import arguments
from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, show
from gearvision.messages.errors import command_errors
from gearvision.messages.text import joined, say
from gearvision.station.backup import restore_station, save_station
from gearvision.station.support import write_support_file


def add_station(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary, run in (
        ("save", say("write the settings, parts, calibrations and records to one ZIP file"), _save),
        ("restore", say("take over a saved station; what this computer had is kept as a backup"), _restore),
        ("support", say("write the log, the versions and the last image to a ZIP file, with no password"), _support),
    ):
        arguments.command(commands.add_parser(name, help=summary), run).add_argument("file", metavar="FILE")


def _save(options: Options) -> int:
    label = save_station(_new(options.file))
    show(
        {"output": options.file, "label": label},
        joined([str(label), say("Saved {path}.", path=options.file)], "\n"),
        options.json,
    )
    return DONE


def _restore(options: Options) -> int:
    restored = restore_station(options.file)
    show(
        {"label": restored.label, "earlier": restored.earlier, "to_check": restored.to_check},
        restored.summary,
        options.json,
    )
    return DONE


def _support(options: Options) -> int:
    names = write_support_file(_new(options.file))
    show({"output": options.file, "files": names}, say("Saved {path}.", path=options.file), options.json)
    return DONE


def _new(path: str) -> str:
    if os.path.exists(path):
        raise command_errors.BACKUP_EXISTS(output=path)
    return path
