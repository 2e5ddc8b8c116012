"""`gearvision records sync` and `publish`."""

from gearvision.base.codec import encode
from gearvision.base.errors import GearVisionError
from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, show, warn
from gearvision.gear.part_file import load_part
from gearvision.plant.marks import waiting
from gearvision.plant.parts import publish
from gearvision.plant.server import Server
from gearvision.records.home import data_folder
from gearvision.records.store import Store
from gearvision.station.part_library import PartLibrary
from gearvision.station.plant_link import exchange, take_parts
from gearvision.station.settings import load_settings


def server_of(options: Options) -> Server:
    if not (url := options.plant or load_settings()[0].plant):
        raise GearVisionError("bad_value", "Give the plant's address with --plant.")
    return Server(url)


def run_sync(options: Options) -> int:
    store, server = Store(), server_of(options)
    done = exchange(store, server, options.images)
    taken, sent = take_parts(PartLibrary(data_folder() / "parts"), done.parts), encode(done.sent)
    counts = ", ".join(f"{count} {name}" for name, count in sent.items())
    data = {"plant": server.name, "sent": sent, "waiting": waiting(store, server.name).records, "parts_taken": taken}
    data["clock_ahead_s"] = done.clocks.ahead_s
    if done.clocks.warning:
        warn(done.clocks.warning)
    show(data, f"Sent to {server.name}: {counts}." + f" Took the parts {', '.join(taken)}." * bool(taken), options.json)
    return DONE


def run_publish(options: Options) -> int:
    part = load_part(options.part_file)
    publish(server_of(options), part, load_settings()[0].station, options.operator)
    show(
        {"part": part.name, "revision": part.revision},
        f"Published {part.name}, revision {part.revision}.",
        options.json,
    )
    return DONE
