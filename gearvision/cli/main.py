"""The `gearvision` command."""

import importlib
import io
import os
import sys
from collections.abc import Sequence

from gearvision.base.version import VERSION
from gearvision.cli.arguments import add_language_flag
from gearvision.cli.output import REFUSED, show_error, warn
from gearvision.cli.parser import Parser
from gearvision.messages.error import GearVisionError
from gearvision.messages.language import use_language
from gearvision.messages.text import say

# Each command's module is loaded only when it is called, which keeps a measurement quick to start.
_COMMANDS = {
    "measure": ("measure", say("measure gears in images or point lists")),
    "identify": ("gear_data", say("identify a gear from caliper readings")),
    "tolerances": ("gear_data", say("print the tolerances of a class")),
    "calibrate": ("calibration", say("calibrate from images of a board")),
    "board": ("calibration", say("draw a true-to-scale board")),
    "ring": ("calibration", say("measure a ring, pin or disc, and check it against its certificate")),
    "laser": ("laser", say("measure offset laser scans, plan the offset or find the axis")),
    "records": ("records", say("list, export, void, evaluate again or back up stored results")),
    "correct": ("correct", say("say what to change in a mould or on a hobber, and write the next cavity")),
    "study": ("studies", say("repeatability, type 1, gauge R&R and master gear studies")),
    "cameras": ("cameras", say("list GenICam and USB cameras")),
    "settings": ("settings", say("show the station's settings, or accept them after a fault")),
    "serve": ("serve", say("answer a line controller over Modbus TCP, with no window")),
    "station": ("station", say("save the whole station, restore it, or write a file for support")),
    "samples": ("samples", say("write simulated sample files with their true values")),
}


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # For a file or a pipe Windows would choose its old code page, which has no Greek.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        if not words:
            from gearvision.cli.desktop import open_workstation

            return open_workstation()
        # The language is read first, so that the help and a wrong call are in it too.
        add_language_flag(language_only := Parser(prog="gearvision", add_help=False))
        chosen, others = language_only.parse_known_args(words)
        use_language(getattr(chosen, "language", "en"))
        options = _parser(others[0] if others else "").parse_args(words)
        return options.run(options)
    except GearVisionError as error:
        show_error(error, "", "--json" in words)
        return REFUSED
    except KeyboardInterrupt:
        warn(say("Stopped."))
        return REFUSED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return REFUSED
    finally:
        use_language("en")


def _parser(called: str) -> Parser:
    parser = Parser(
        prog="gearvision",
        description=say("GearVision inspects spur gears. With no command, it opens the workstation."),
        epilog=say(
            "The exit status is 0 when all is done, 1 if a gear failed or was undecided, "
            "and 2 if something could not be measured."
        ),
    )
    parser.add_argument("--version", action="version", version=f"GearVision {VERSION}", help=say("show the version"))
    add_language_flag(parser)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (module, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name == called:
            getattr(importlib.import_module(f"gearvision.cli.{module}"), f"add_{name}")(command)
    return parser
