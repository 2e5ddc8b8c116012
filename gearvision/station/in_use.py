"""Whether a program is working on the station's files.

The lock is SQLite's on an empty file. That works alike on every system, and ends with its process however that ends.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from gearvision.messages.errors import station_errors
from gearvision.records.home import data_folder


class InUse:
    """Any number of programs may hold one. A station whose folder cannot be written starts without."""

    def __init__(self) -> None:
        self._lock: sqlite3.Connection | None = None
        with suppress(OSError, sqlite3.Error):
            self._lock = _connect()
            self._lock.executescript("BEGIN; SELECT * FROM sqlite_master")

    def close(self) -> None:
        if self._lock:
            self._lock.close()


@contextmanager
def alone() -> Iterator[None]:
    """Refuses if any program holds an `InUse`."""
    with closing(_connect()) as lock:
        try:
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            raise station_errors.STATION_IN_USE() from error
        yield


def _connect() -> sqlite3.Connection:
    data_folder().mkdir(parents=True, exist_ok=True)
    return sqlite3.connect(data_folder() / "in use.lock", timeout=1, isolation_level=None, check_same_thread=False)
