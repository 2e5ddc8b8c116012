"""A station's dealings with its plant: sending what is new, and taking the published parts."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from gearvision.gear.part import Part
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say
from gearvision.plant.address import name_of
from gearvision.plant.clock import Comparison, compare_clocks
from gearvision.plant.marks import Waiting, waiting
from gearvision.plant.parts import newest_parts
from gearvision.plant.server import Server
from gearvision.plant.sync import Sent, sync
from gearvision.records.home import data_folder
from gearvision.records.store import Store
from gearvision.station.part_library import PartLibrary
from gearvision.station.settings import Settings

_WITH_NOTHING_NEW_S = 30.0  # how soon a published part arrives, or a plant that failed is tried again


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
    """Make the station's parts the plant's, and return the names of those that changed. What they replace is kept.

    `published` is oldest first. A part whose code a later one has taken over was renamed, and is passed over.
    """
    changed = []
    for at, part in enumerate(published):
        if part.code and any(later.code == part.code for later in published[at + 1 :]):
            continue
        file_name = next((name for name, own in library.parts.items() if own.name == part.name), "")
        if library.parts.get(file_name) != part:
            library.adopt(part, file_name)
            changed.append(part.name)
    return changed


class PlantLink:
    """How a running station stands with its plant. `fault` is why the last exchange failed."""

    def __init__(self, store: Callable[[], Store], tell: Callable[[str], None]) -> None:
        self._store, self._tell = store, tell
        self.waiting = Waiting(0, None)
        self.fault = self.clock_warning = ""
        self.published_names: set[str] = set()
        self.is_closing = False
        self._tried: tuple = ()
        self._tried_at = 0.0

    def try_at_once(self) -> None:
        self._tried = ()

    def exchange_if_due(self, settings: Settings) -> None:
        """It is due when there is a new record or a new address, and otherwise twice a minute."""
        if not settings.plant or settings.is_viewer:
            return
        store = self._store()
        state = settings.plant, store.last_number()
        if state == self._tried and time.monotonic() < self._tried_at + _WITH_NOTHING_NEW_S:
            return
        self._tried = state
        try:
            done = exchange(store, Server(settings.plant), settings.send_images, lambda: self.is_closing)
            self.fault, self.clock_warning = "", done.clocks.warning
            self.published_names = {part.name for part in done.parts}
            if names := take_parts(PartLibrary(data_folder() / "parts"), done.parts):
                self._tell(say("The plant's revision is now in use for {part_names}.", part_names=", ".join(names)))
        except GearVisionError as error:
            self.fault = error.message
        self._tried_at = time.monotonic()
        self.count_waiting(settings)

    def count_waiting(self, settings: Settings) -> None:
        with suppress(GearVisionError):  # records that cannot be read are an obstacle, and shown as one
            if settings.plant:
                self.waiting = waiting(self._store(), name_of(settings.plant))
