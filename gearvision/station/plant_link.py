"""A station's dealings with its plant: sending what is new, and taking the published parts."""

from collections.abc import Callable
from dataclasses import dataclass

from gearvision.gear.part import Part
from gearvision.plant.clock import Comparison, compare_clocks
from gearvision.plant.parts import newest_parts
from gearvision.plant.server import Server
from gearvision.plant.sync import Sent, sync
from gearvision.records.store import Store
from gearvision.station.part_library import PartLibrary


@dataclass(frozen=True)
class Exchange:
    sent: Sent
    parts: list[Part]
    clocks: Comparison


def exchange(
    store: Store, server: Server, with_images: bool, should_stop: Callable[[], bool] = lambda: False
) -> Exchange:
    sent = sync(store, server, with_images, should_stop)
    with server.transaction() as plant:
        clocks = compare_clocks(plant)
    return Exchange(sent, newest_parts(server), clocks)


def take_parts(library: PartLibrary, published: list[Part]) -> list[str]:
    """Make the station's parts the plant's, and return the names of those that changed. What they replace is kept."""
    changed = []
    for part in published:
        file_name = next((name for name, own in library.parts.items() if own.name == part.name), "")
        if library.parts.get(file_name) != part:
            library.adopt(part, file_name)
            changed.append(part.name)
    return changed
