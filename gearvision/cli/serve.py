"""`gearvision serve`."""

import argparse
import signal
import threading
from contextlib import closing, suppress
from functools import partial

from gearvision.cli import arguments
from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, show, warn
from gearvision.line.headless import Headless
from gearvision.line.line import Line
from gearvision.line.wording import answer_text
from gearvision.messages.text import say, sentences
from gearvision.station.log import start_log
from gearvision.station.request import Outcome


def add_serve(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--modbus", metavar="ADDRESS:PORT", required=True, help=say("where to listen, such as 192.168.0.5:502")
    )
    parser.add_argument(
        "--controller", metavar="ADDRESS", help=say("the only one that may connect, in place of the stored one")
    )
    arguments.command(parser, _serve)


def _serve(options: Options) -> int:
    start_log()
    stopping = threading.Event()
    with closing(Headless(options.modbus, options.controller, warn)) as headless:
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: stopping.set())
        for fault in headless.station.library.faults.values():
            warn(fault)
        address = f"{options.modbus.rpartition(':')[0]}:{headless.server.port}"
        show({"listening": address}, say("Listening on {address}. Ctrl+C stops.", address=address), options.json)
        headless.serve(stopping, partial(_show_answer, options.json))
    return DONE


def _show_answer(as_json: bool, line: Line, outcome: Outcome | None) -> None:
    assert line.answer
    records, message = (outcome.records, outcome.refusal or outcome.not_stored) if outcome else ((), "")
    data = {
        "request": line.request,
        "answer": line.answer,
        "records": [each.id for each in records],
        "message": message,
    }
    with suppress(OSError):  # the line goes on when nobody reads this any more
        show(data, sentences(answer_text(line.answer), message), as_json)
