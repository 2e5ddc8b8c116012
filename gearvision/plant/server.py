"""The connection to a plant's database, and its failures by name. Only this module knows that it is PostgreSQL."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection, Insert, NullPool, Table, create_engine, func, select
from sqlalchemy.exc import DBAPIError

from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import plant_errors
from gearvision.plant.address import for_libpq, name_of
from gearvision.records import schema
from gearvision.records.database import is_newer, revision_of, upgrade

# Unless the address says otherwise, a silent server is given up after some seconds and not after many minutes.
_DEFAULTS = {"connect_timeout": 5, "keepalives_idle": 10, "keepalives_interval": 3, "keepalives_count": 3}
_DEFAULTS |= {"tcp_user_timeout": 20_000}
# A locked table is given up soon, since the records wait safely. The longest query is a large part's statistics.
_TIMEOUTS = {"lock_timeout": "10s", "statement_timeout": "120s"}
_TIMED_OUT = ("55P03", "57014")  # SQL states
_FROM_THE_SERVER = re.compile(r"[^:]{1,30}:  ")  # its word for FATAL, which the driver sets off with two spaces
_SCHEMA_LOCK = 1328  # any number that all stations agree on


class Server:
    """`name` is the address without its password."""

    def __init__(self, url: str) -> None:
        try:
            import psycopg
        except ImportError as error:
            raise plant_errors.NO_DRIVER() from error
        try:
            options = psycopg.conninfo.conninfo_to_dict(for_libpq(url))
        except psycopg.Error:
            # The library's own message quotes the address, password and all.
            raise plant_errors.UNREADABLE_ADDRESS() from None
        self._psycopg, self._options = psycopg, _DEFAULTS | {"client_encoding": "UTF8"} | options
        self.name = name_of(url)
        self._engine = create_engine(
            "postgresql+psycopg://", creator=self._connect, poolclass=NullPool, hide_parameters=True
        )
        self._is_checked = False

    @contextmanager
    def transaction(self, write: bool = False) -> Iterator[Connection]:
        """A write creates or upgrades the schema if need be."""
        with self._naming_failures(), self._engine.begin() as connection:
            if write or not self._is_checked:
                self._require_schema(connection, may_change=write)
            yield connection
        self._is_checked = True

    def _connect(self) -> Any:
        # Compiling a query takes longer than any of these runs.
        try:
            connection = self._psycopg.connect(**self._options)
        except self._psycopg.OperationalError as error:
            raise self._refusal(error) from None
        connection.execute("SET jit = off")
        for name, usual in _TIMEOUTS.items():  # unless the server or the address has set its own
            connection.execute("SELECT set_config(%s, %s, false) WHERE current_setting(%s) = '0'", (name, usual, name))
        connection.commit()
        return connection

    def _require_schema(self, connection: Connection, may_change: bool) -> None:
        if (found := revision_of(connection)) == schema.REVISION:
            return
        if is_newer(found):
            raise plant_errors.NEWER_SCHEMA(found=found)
        if not may_change:
            raise plant_errors.OLDER_SCHEMA()
        connection.exec_driver_sql("SET LOCAL statement_timeout = 0")  # converting many records may take long
        connection.execute(select(func.pg_advisory_xact_lock(_SCHEMA_LOCK)))
        upgrade(connection)

    @contextmanager
    def _naming_failures(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, self._psycopg.Error) as error:
            raise self._named(getattr(error, "orig", error)) from None

    def _named(self, error: Any) -> GearVisionError:
        """A failure on an open connection, by its SQL state."""
        state, said = error.sqlstate or "", self._first_line(error)
        if state in _TIMED_OUT:
            return plant_errors.BUSY(name=self.name)
        if state.startswith("53"):
            return plant_errors.OUT_OF_SPACE(name=self.name)
        if state == "42501":
            return plant_errors.DENIED(name=self.name, said=said)
        if isinstance(error, self._psycopg.OperationalError):
            return plant_errors.UNREACHABLE(name=self.name)
        return plant_errors.UNUSABLE(name=self.name, said=said)

    def _refusal(self, error: Any) -> GearVisionError:
        """A refused connection has no SQL state, and its words are in the server's language. But in every language
        they name what was refused: the user, the database, or neither if the server is full.
        """
        said, attempt = self._first_line(error), error.pgconn
        answer = re.sub(r".*port \d+ failed: |.*socket \S+ failed: ", "", said)
        user, database = (name.decode(errors="replace") for name in (attempt.user, attempt.db)) if attempt else ("", "")
        names_user, names_database = (bool(name and _holds_the_word(answer, name)) for name in (user, database))
        if not (names_user or names_database) and re.search("ssl|certificate", answer, re.IGNORECASE):
            return plant_errors.NO_TLS(name=self.name, said=said)
        if attempt and attempt.needs_password:
            return plant_errors.LOGIN_REFUSED(name=self.name)
        if not _FROM_THE_SERVER.match(answer):
            return plant_errors.UNREACHABLE(name=self.name)
        if "too many connections" in answer or not (names_user or names_database):
            return plant_errors.NO_FREE_CONNECTION(name=self.name)
        if names_database and (not names_user or (user == database and self._lets_the_user_in())):
            return plant_errors.NO_DATABASE(name=self.name)
        return plant_errors.LOGIN_REFUSED(name=self.name)

    def _lets_the_user_in(self) -> bool:
        """To the database that every server has."""
        try:
            self._psycopg.connect(**self._options | {"dbname": "template1"}).close()
        except self._psycopg.Error:
            return False
        return True

    def _first_line(self, error: Exception) -> str:
        """Without any password."""
        said = str(error).strip().partition("\n")[0]
        for secret in filter(None, map(self._options.get, ("password", "sslpassword"))):
            said = said.replace(str(secret), "…")
        return said


def _holds_the_word(text: str, word: str) -> bool:
    """Between the quotation marks of any language."""
    return bool(re.search(rf"[\"'»«„“”「][ \xa0]?{re.escape(word)}[ \xa0]?[\"'»«“”」]", text))


def insert_if_new(table: Table) -> Insert:
    from sqlalchemy.dialects.postgresql import insert  # slow to load, and a station may have no plant

    return insert(table).on_conflict_do_nothing()
