"""`gearvision records sync` and `publish`."""

from gearvision.base.codec import encode
from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, show, warn
from gearvision.gear.part_file import load_part
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import command_errors
from gearvision.plant.marks import waiting
from gearvision.plant.parts import publish
from gearvision.plant.server import Server
from gearvision.station.plant_link import exchange, take_parts
from gearvision.station.settings import Settings
from gearvision.station.settings_file import SettingsFile
from gearvision.station.station import Station


def _settings() -> Settings:
    file = SettingsFile()
    if file.fault:
        warn(file.fault)
    return file.loaded


def server_of(options: Options) -> Server:
    if not (url := options.plant or _settings().plant):
        raise command_errors.NO_PLANT_GIVEN()
    return Server(url)


def run_sync(options: Options) -> int:
    desk, server = Station(), server_of(options)
    if fault := desk.outbox.store_waiting():
        raise GearVisionError(ErrorCode.STORAGE, fault)
    store = desk.store()
    done = exchange(store, server, options.images)
    taken, sent = take_parts(desk.library, done.parts), encode(done.sent)
    counts = ", ".join(f"{count} {name}" for name, count in sent.items())
    data = {"plant": server.name, "sent": sent, "waiting": waiting(store, server.name).records, "parts_taken": taken}
    data["clock_ahead_s"] = done.clocks.ahead_s
    if done.clocks.warning:
        warn(done.clocks.warning)
    text = f"Sent to {server.name}: {counts}."
    if taken:
        text += f" Took the parts {', '.join(taken)}."
    show(data, text, options.json)
    return DONE


def run_publish(options: Options) -> int:
    part = load_part(options.part_file)
    publish(server_of(options), part, _settings().station, options.operator)
    show(
        {"part": part.name, "revision": part.revision},
        f"Published {part.name}, revision {part.revision}.",
        options.json,
    )
    return DONE
