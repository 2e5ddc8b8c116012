"""`gearvision cameras`."""

import argparse

from gearvision.cameras.producers import PATH_VARIABLE, find_producers
from gearvision.cameras.search import search_cameras
from gearvision.cli import arguments
from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, show
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say


def add_cameras(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--cti",
        metavar="FILE",
        action="append",
        default=[],
        help=say("a producer, in place of {variable}", variable=PATH_VARIABLE),
    )
    arguments.command(parser, _list)


def _list(options: Options) -> int:
    try:
        found, explanation = search_cameras(options.cti), None
    except GearVisionError as error:
        found, explanation = [], error.message
    data = {"producers": find_producers(options.cti), "cameras": found, "explanation": explanation}
    show(data, explanation or "\n".join(map(str, found)), options.json)
    return DONE
