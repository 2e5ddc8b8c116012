"""Results and checks on their way into the records, in the order in which they were made.

Each is written to a file of its own first, and that file goes only when the database has it. So neither a locked
database nor a kill loses one, and whichever program stores next stores them all, oldest first. On a full disk they wait
in memory.
"""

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


@dataclass(frozen=True, kw_only=True)
class Waiting:
    """The records of one capture, or one check. `reports` are the ids of those that are owed a report once stored."""

    version: int = VERSION
    id: str
    rows: tuple[Rows, ...] = ()
    check: Check | None = None
    reports: tuple[str, ...] = ()


class WaitingFolder:
    """Entries go by their names, which sort in the order of their making without the help of a clock."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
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

    def add(self, owed: Waiting) -> str:
        last = max((int(name[:_DIGITS]) for name in self.names() if name[:_DIGITS].isdigit()), default=0)
        name = f"{last + 1:0{_DIGITS}d} {owed.id}"
        self._in_memory[name] = owed
        self.write_out()
        return name

    def write_out(self) -> None:
        """Those that are only in memory, as far as the disk allows."""
        for name, owed in list(self._in_memory.items()):
            with suppress(GearVisionError):
                write_bytes(self._path(name), pack(owed))
                self._written[name] = self._in_memory.pop(name)

    def read(self, name: str) -> Waiting | None:
        """None if another program has stored it meanwhile. One that cannot be read holds back all that follow it."""
        if known := self._in_memory.get(name) or self._written.get(name):
            return known
        try:
            owed = unpack(Waiting, self._path(name).read_bytes())
        except FileNotFoundError:
            return None
        except (OSError, ValueError) as error:
            raise station_errors.WAITING_RESULT_UNREADABLE(path=self._path(name), error=error) from error
        if owed.version > VERSION:
            raise station_errors.WAITING_RESULT_NEWER(path=self._path(name))
        return owed

    def remove(self, name: str) -> None:
        self._in_memory.pop(name, None)
        self._written.pop(name, None)
        with suppress(OSError):  # one that stays is offered again, which does no harm
            self._path(name).unlink()

    def _names_unstored(self) -> set[str]:
        return {*(path.stem for path in self._folder.glob(f"[0-9]*{_SUFFIX}")), *self._in_memory}

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}{_SUFFIX}"
