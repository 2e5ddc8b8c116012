"""Results and checks on their way into the records, in the order in which they were made.

Each is written to a file of its own first, and that file goes only when the database has it. So neither a locked
database nor a kill loses one, and whichever program stores next stores them all, oldest first. A spare file keeps
room for a few of them on a disk that fills up. Beyond that they wait in memory.
"""

import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gearvision.base.codec import pack, unpack
from gearvision.base.files import write_bytes
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.records.checks import Check
from gearvision.records.packing import Rows

VERSION = 1
_SUFFIX, _DIGITS = ".owed", 9
_SPARE_BYTES = 1_000_000  # a result of a large gear takes about a third of this
_ROOM_FOR_THE_SPARE = 3  # times its size must be free before it is made, so that it never fills the disk itself


@dataclass(frozen=True, kw_only=True)
class Waiting:
    """The records of one capture, or one check. `reports` are the ids of those that get a report once stored."""

    version: int = VERSION
    id: str
    rows: tuple[Rows, ...] = ()
    check: Check | None = None
    reports: tuple[str, ...] = ()


class WaitingFolder:
    """Entries go by their names, which sort in the order of their making without the help of a clock.

    `disk_fault` is set from when the spare file had to be given up until there is room for it again.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._spare = folder, folder / ".spare"
        self.disk_fault = ""
        self._in_memory: dict[str, Waiting] = {}
        self._written: dict[str, Waiting] = {}

    def names(self) -> list[str]:
        """With those of this program's own that another has stored meanwhile, whose images are still to follow."""
        return sorted({*self._names_unstored(), *self._written})

    def unstored(self) -> list[Waiting]:
        return [*filter(None, map(self.read, sorted(self._names_unstored())))]

    @property
    def only_in_memory(self) -> int:
        """How many would be lost by closing."""
        return len(self._in_memory)

    def add(self, entry: Waiting) -> str:
        last = max((int(name[:_DIGITS]) for name in self.names() if name[:_DIGITS].isdigit()), default=0)
        name = f"{last + 1:0{_DIGITS}d} {entry.id}"
        self._in_memory[name] = entry
        self.write_out()
        return name

    def write_out(self) -> None:
        """Those that are only in memory, as far as the disk allows."""
        for name, entry in list(self._in_memory.items()):
            with suppress(GearVisionError, OSError):
                self._write(self._path(name), pack(entry))
                self._written[name] = self._in_memory.pop(name)

    def keep_room(self) -> None:
        """Make the spare file, if it is missing and the disk has room for it."""
        with suppress(GearVisionError, OSError):
            if not self._spare.exists() and shutil.disk_usage(self._folder).free > _ROOM_FOR_THE_SPARE * _SPARE_BYTES:
                write_bytes(self._spare, os.urandom(_SPARE_BYTES))  # zeros would take no room on some disks
            if self._spare.exists():
                self.disk_fault = ""

    def _write(self, path: Path, content: bytes) -> None:
        try:
            write_bytes(path, content)
        except GearVisionError as error:
            self._spare.unlink()
            self.disk_fault = error.message
            write_bytes(path, content)

    def read(self, name: str) -> Waiting | None:
        """None if another program has stored it meanwhile. One that cannot be read holds back all that follow it."""
        if known := self._in_memory.get(name) or self._written.get(name):
            return known
        try:
            entry = unpack(Waiting, self._path(name).read_bytes())
        except FileNotFoundError:
            return None
        except (OSError, ValueError) as error:
            raise station_errors.WAITING_RESULT_UNREADABLE(path=self._path(name), error=error) from error
        if entry.version > VERSION:
            raise station_errors.WAITING_RESULT_NEWER(path=self._path(name))
        return entry

    def remove(self, name: str) -> None:
        self._in_memory.pop(name, None)
        self._written.pop(name, None)
        with suppress(OSError):  # one that stays is offered again, which does no harm
            self._path(name).unlink()

    def _names_unstored(self) -> set[str]:
        return {*(path.stem for path in self._folder.glob(f"[0-9]*{_SUFFIX}")), *self._in_memory}

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}{_SUFFIX}"
