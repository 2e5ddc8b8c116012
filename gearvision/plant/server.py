"""The connection to a plant's database, and its failures by name. Only this module knows that it is PostgreSQL."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection, NullPool, create_engine, func, select
from sqlalchemy.exc import DBAPIError

from gearvision.messages.error import GearVisionError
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
            raise GearVisionError(
                "plant", 'A plant needs the PostgreSQL driver. In GearVision\'s folder: pip install ".[plant]"'
            ) from error
        try:
            options = psycopg.conninfo.conninfo_to_dict(for_libpq(url))
        except psycopg.Error:
            # The library's own message quotes the address, password and all.
            raise GearVisionError(
                "bad_value", "The plant's address cannot be read. Check its options, and escape any % or @."
            ) from None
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
            raise GearVisionError(
                "newer_version",
                f"The plant has schema {found}, from a newer GearVision. Update this station. Nothing is lost.",
            )
        if not may_change:
            raise GearVisionError(
                "plant",
                "The plant's database is empty, or older than this GearVision. Sync a station to it as its owner.",
            )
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
        state, said, source = error.sqlstate or "", self._first_line(error), self.name
        if state in _TIMED_OUT:
            return GearVisionError(
                "plant_busy", f"The plant {source} kept this waiting too long: a table may be locked. Try again later."
            )
        if state.startswith("53"):
            return GearVisionError(
                "plant_full", f"The server of {source} is out of disk space or memory. Tell its keeper."
            )
        if state == "42501":
            return GearVisionError("plant_denied", f"This user may not do that in {source}. Check the grants: {said!r}")
        if isinstance(error, self._psycopg.OperationalError):
            return self._unreachable()
        return GearVisionError("plant", f"The plant {source} could not be used: {said!r}")

    def _refusal(self, error: Any) -> GearVisionError:
        """A refused connection has no SQL state, and its words are in the server's language. But in every language
        they name what was refused: the user, the database, or neither if the server is full.
        """
        said, source, attempt = self._first_line(error), self.name, error.pgconn
        answer = re.sub(r".*port \d+ failed: |.*socket \S+ failed: ", "", said)
        user, database = (name.decode(errors="replace") for name in (attempt.user, attempt.db)) if attempt else ("", "")
        names_user, names_database = (bool(name and _holds_the_word(answer, name)) for name in (user, database))
        if not (names_user or names_database) and re.search("ssl|certificate", answer, re.IGNORECASE):
            return GearVisionError("plant_tls", f"No secure connection to {source} could be made: {said!r}")
        if attempt and attempt.needs_password:
            return self._login_refused()
        if not _FROM_THE_SERVER.match(answer):
            return self._unreachable()
        if "too many connections" in answer or not (names_user or names_database):
            return GearVisionError(
                "plant_full", f"The plant {source} has no free connection, or is starting. Try again later."
            )
        if names_database and (not names_user or (user == database and self._lets_the_user_in())):
            return GearVisionError("plant", f"The database of {source} does not exist, or is closed to this user.")
        return self._login_refused()

    def _login_refused(self) -> GearVisionError:
        source = self.name
        return GearVisionError(
            "plant_login", f"The plant {source} refused the user or the password. Check them, and the password file."
        )

    def _lets_the_user_in(self) -> bool:
        """To the database that every server has."""
        try:
            self._psycopg.connect(**self._options | {"dbname": "template1"}).close()
        except self._psycopg.Error:
            return False
        return True

    def _unreachable(self) -> GearVisionError:
        source = self.name
        return GearVisionError(
            "plant_unreachable", f"The plant {source} cannot be reached. Check the network and the address."
        )

    def _first_line(self, error: Exception) -> str:
        """Without any password."""
        said = str(error).strip().partition("\n")[0]
        for secret in filter(None, map(self._options.get, ("password", "sslpassword"))):
            said = said.replace(str(secret), "…")
        return said


def _holds_the_word(text: str, word: str) -> bool:
    """Between the quotation marks of any language."""
    return bool(re.search(rf"[\"'»«„“”「][ \xa0]?{re.escape(word)}[ \xa0]?[\"'»«“”」]", text))
