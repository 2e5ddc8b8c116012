"""`gearvision records sync` and `publish`."""

from gearvision.base.codec import encode
from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, show, warn
from gearvision.gear.part_file import load_part
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import command_errors
from gearvision.messages.text import say
from gearvision.plant.marks import waiting
from gearvision.plant.parts import publish
from gearvision.plant.server import Server
from gearvision.reports.sheet import facts_text
from gearvision.station.plant_link import exchange, take_parts
from gearvision.station.station import Station

_SENT = {
    "records": say("Records"),
    "voids": say("Voided records"),
    "checks": say("Daily checks"),
    "changes": say("Changes"),
    "images": say("Images"),
}


def _server_of(station: Station, options: Options) -> Server:
    if not (url := options.plant or station.settings.plant):
        raise command_errors.NO_PLANT_GIVEN()
    return Server(url)


def run_sync(station: Station, options: Options) -> int:
    server, store = _server_of(station, options), station.outbox.store()
    if station.outbox.fault:
        raise GearVisionError(ErrorCode.STORAGE, station.outbox.fault)
    done = exchange(store, server, options.images)
    taken, sent = take_parts(station.library, done.parts), encode(done.sent)
    data = {"plant": server.name, "sent": sent, "waiting": waiting(store, server.name).records, "parts_taken": taken}
    data["clock_ahead_s"] = done.clocks.ahead_s
    if done.clocks.warning:
        warn(done.clocks.warning)
    facts = [(say("Sent to"), server.name), *((_SENT[key], str(count)) for key, count in sent.items())]
    if taken:
        facts.append((say("Parts taken"), ", ".join(taken)))
    show(data, facts_text(facts), options.json)
    return DONE


def run_publish(station: Station, options: Options) -> int:
    part = load_part(options.part_file)
    publish(_server_of(station, options), part, station.settings.station, options.operator)
    show(
        {"part": part.name, "revision": part.revision},
        say("Revision {revision} of {part} is published.", revision=part.revision, part=part.name),
        options.json,
    )
    return DONE
