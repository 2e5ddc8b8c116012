"""Locks between the programs that work on one station's files.

Each is SQLite's lock on an empty file. That works alike on every system, needs no room on the disk, and ends with its
process however that ends.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from gearvision.base.files import cause_of
from gearvision.messages.errors import station_errors
from gearvision.records.home import data_folder, settings_folder

_SHARED, _EXCLUSIVE = "BEGIN; SELECT * FROM sqlite_master", "BEGIN EXCLUSIVE"
_WAIT_S = 1.0  # longer than any program needs to start, as far as the lock goes
_WAIT_FOR_THE_SETTINGS_S = 5.0  # another program holds them for two small writes


class InUse:
    """Says that a program works on the station, which can then not be restored. Any number of programs may hold one."""

    def __init__(self) -> None:
        self._lock: sqlite3.Connection | None = None
        try:
            self._lock = _take(data_folder() / "in use.lock", _SHARED, _WAIT_S)
        except (OSError, sqlite3.Error) as error:  # a station whose folder cannot be written starts without it
            if _is_held(error):
                raise station_errors.BEING_RESTORED() from error

    def close(self) -> None:
        if self._lock:
            self._lock.close()


@contextmanager
def alone() -> Iterator[None]:
    """Keep every other program out of the station. This is refused while any holds an `InUse`."""
    try:
        lock = _take(data_folder() / "in use.lock", _EXCLUSIVE, _WAIT_S)
    except (OSError, sqlite3.Error) as error:
        if _is_held(error):
            raise station_errors.STATION_IN_USE() from error
        raise station_errors.NOT_RESTORED(cause=cause_of(error)) from error
    with closing(lock):
        yield


def settings_lock() -> closing[sqlite3.Connection]:
    """Keep every other program from saving the settings, for the length of a `with` block."""
    try:
        return closing(_take(settings_folder() / "settings.lock", _EXCLUSIVE, _WAIT_FOR_THE_SETTINGS_S))
    except (OSError, sqlite3.Error) as error:
        raise station_errors.SETTINGS_NOT_LOCKED(folder=settings_folder(), cause=cause_of(error)) from error


def _take(path: Path, statement: str, wait_s: float) -> sqlite3.Connection:
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = sqlite3.connect(path, timeout=wait_s, isolation_level=None, check_same_thread=False)
    try:
        lock.executescript(f"PRAGMA journal_mode=MEMORY; {statement}")
    except sqlite3.Error:
        lock.close()
        raise
    return lock


def _is_held(error: Exception) -> bool:
    return getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
