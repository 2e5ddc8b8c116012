"""`gearvision settings`."""

import argparse
from contextlib import closing

from gearvision.cli import arguments
from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, NOT_PASSED, show
from gearvision.messages.terms import term
from gearvision.messages.text import say, sentences
from gearvision.reports.sheet import facts_text
from gearvision.station.station import Station


def add_settings(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--accept", action="store_true", help=say("use these in place of settings that cannot be read"))
    arguments.command(parser, _run)


def _run(options: Options) -> int:
    with closing(Station()) as station:
        aside = station.accept_settings() if options.accept and station.snapshot().settings_fault else None
        snapshot = station.snapshot()
    settings, fault, interval_h = snapshot.settings, snapshot.settings_fault, snapshot.settings.check_interval_h
    data: dict[str, object] = {"station": settings.station, "check_interval_h": interval_h, "plant": settings.plant}
    data |= {"has_pin": bool(settings.pin_hash), "fault": fault, "set_aside": aside and str(aside)}
    facts = [
        (say("Station"), settings.station),
        (say("Hours between checks"), term("any") if interval_h is None else f"{interval_h:g}"),
        (say("Plant"), settings.plant or term("none")),
        (say("PIN"), say("is set") if settings.pin_hash else term("none")),
    ]
    if fault:
        facts.append((say("Fault"), sentences(fault, say("If these settings are right, add --accept."))))
    if aside:
        facts.append((say("Set aside as"), str(aside)))
    show(data, facts_text(facts), options.json)
    return NOT_PASSED if fault else DONE
