"""The SQLite file: safe transactions, migrations and backups. Only this module knows that it is SQLite."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path

from sqlalchemy import URL, Connection, NullPool, create_engine, inspect, text
from sqlalchemy.exc import DBAPIError

from gearvision.base.files import PathLike, cause_of, replacing, unused_path
from gearvision.messages.errors import record_errors
from gearvision.records import schema
from gearvision.records.local_disk import require_local_disk

MIGRATIONS = Path(__file__).parent / "migrations"
_WAIT_S = 20


class Database:
    """Each transaction has a connection of its own, so any thread or process may use the file at any time."""

    def __init__(self, path: Path) -> None:
        require_local_disk(path)
        self.path = path
        self._engine = create_engine(
            URL.create("sqlite", database=str(path)), creator=self._connect, poolclass=NullPool
        )
        with self.transaction() as connection:
            is_current = revision_of(connection) == schema.REVISION
        if not is_current:
            self._migrate()

    @contextmanager
    def transaction(self, write: bool = False) -> Iterator[Connection]:
        """A write is on the disk when the block ends. It takes the lock first, so that writers wait in turn."""
        with self._naming_failures(), self._engine.begin() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
            yield connection

    def back_up(self, path: PathLike) -> None:
        """A consistent copy, even while others write."""
        if Path(path).resolve() == self.path.resolve():
            raise record_errors.BACKUP_ONTO_ITSELF(path=path)
        with (
            replacing(path) as scratch,
            self._naming_failures(),
            closing(self._connect()) as source,
            closing(sqlite3.connect(scratch)) as copy,
        ):
            source.backup(copy)

    def _connect(self) -> sqlite3.Connection:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        connection, deadline = sqlite3.connect(self.path, _WAIT_S, isolation_level=None), time.monotonic() + _WAIT_S
        while True:
            try:
                connection.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA foreign_keys=ON")
                return connection
            except sqlite3.Error as error:
                # The first switch to WAL does not wait for a lock as other statements do.
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    connection.close()
                    raise
                time.sleep(0.02)

    def _migrate(self) -> None:
        with self.transaction(write=True) as connection:
            found = revision_of(connection)
            if is_newer(found):
                raise record_errors.NEWER_SCHEMA(path=self.path, found=found)
            if found not in (None, schema.REVISION):
                name = f"{self.path.stem} schema {found} {datetime.now():%Y-%m-%d}"
                self.back_up(unused_path(self.path.parent / "backups", name, self.path.suffix))
            upgrade(connection)

    @contextmanager
    def _naming_failures(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, sqlite3.Error, OSError) as error:
            cause = getattr(error, "orig", None) or cause_of(error)
            raise record_errors.UNUSABLE(path=self.path, cause=cause) from error


def revision_of(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.scalar(text("SELECT version_num FROM alembic_version"))


def is_newer(revision: str | None) -> bool:
    from alembic import script  # slow to load, and seldom needed

    return revision not in {None, *(each.revision for each in script.ScriptDirectory(str(MIGRATIONS)).walk_revisions())}


def upgrade(connection: Connection) -> None:
    """Run every migration that a station's or a plant's database lacks, inside the caller's transaction."""
    from alembic import command, config

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(settings, "head")
