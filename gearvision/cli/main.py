"""The `gearvision` command."""

import importlib
import io
import os
import sys
from collections.abc import Sequence

from gearvision.base.version import VERSION
from gearvision.cli.arguments import Parser
from gearvision.cli.output import REFUSED, show_error
from gearvision.messages.error import GearVisionError
from gearvision.messages.language import use_language

# Each command's module is loaded only when it is called, which keeps a measurement quick to start.
_COMMANDS = {
    "measure": ("measure", "measure gears in images or point lists"),
    "identify": ("gear_data", "identify a gear from caliper readings"),
    "tolerances": ("gear_data", "print the tolerances of a class"),
    "calibrate": ("calibration", "calibrate from images of a board"),
    "board": ("calibration", "draw a true-to-scale board"),
    "ring": ("calibration", "measure a ring, pin or disc, and check it against its certificate"),
    "laser": ("laser", "measure offset laser scans, plan the offset or find the axis"),
    "records": ("records", "list, export, void, evaluate again or back up stored results"),
    "correct": ("correct", "say what to change in a mould or on a hobber, and write the next cavity"),
    "study": ("studies", "repeatability, type 1, gauge R&R and master gear studies"),
    "cameras": ("cameras", "list GenICam and USB cameras"),
    "settings": ("settings", "show the station's settings, or accept them after a fault"),
    "serve": ("serve", "answer a line controller over Modbus TCP, with no window"),
    "station": ("station", "save the whole station, restore it, or write a file for support"),
    "samples": ("samples", "write simulated sample files with their true values"),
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
        options = _parser(words[0]).parse_args(words)
        use_language(getattr(options, "language", "en"))
        return options.run(options)
    except GearVisionError as error:
        show_error(error, "", "--json" in words)
        return REFUSED
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return REFUSED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return REFUSED
    finally:
        use_language("en")


def _parser(called: str) -> Parser:
    parser = Parser(
        prog="gearvision",
        description="Inspects spur gears. With no command it opens the workstation.",
        epilog="Exit status: 0 done; 1 a gear failed or was undecided; 2 something could not be measured.",
    )
    parser.add_argument("--version", action="version", version=f"GearVision {VERSION}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (module, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        if name == called:
            getattr(importlib.import_module(f"gearvision.cli.{module}"), f"add_{name}")(command)
    return parser
