"""`gearvision samples`."""

import argparse
from pathlib import Path

from gearvision.cli import arguments
from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, show
from gearvision.messages.text import say
from gearvision.simulation.samples import write_samples


def add_samples(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER")
    arguments.command(parser, _write)


def _write(options: Options) -> int:
    write_samples(Path(options.folder))
    show(
        {"output": options.folder},
        say("The simulated samples are saved in {folder}.", folder=options.folder),
        options.json,
    )
    return DONE
