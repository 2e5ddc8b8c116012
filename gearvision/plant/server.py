"""The connection to a plant's database, and its failures by name. Only this module knows that it is PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection, NullPool, create_engine, func, select
from sqlalchemy.exc import DBAPIError

from gearvision.base.errors import GearVisionError
from gearvision.plant.address import for_libpq, name_of
from gearvision.records import schema
from gearvision.records.database import is_newer, revision_of, upgrade

# Unless the address says otherwise, a silent server is given up after some seconds and not after many minutes.
_DEFAULTS = {"connect_timeout": 5, "keepalives_idle": 10, "keepalives_interval": 3, "keepalives_count": 3}
_DEFAULTS |= {"tcp_user_timeout": 20_000}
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
        connection = self._psycopg.connect(**self._options)
        connection.execute("SET jit = off")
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
        connection.execute(select(func.pg_advisory_xact_lock(_SCHEMA_LOCK)))
        upgrade(connection)

    @contextmanager
    def _naming_failures(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, self._psycopg.Error) as error:
            raise self._named(getattr(error, "orig", error)) from None

    def _named(self, error: Any) -> GearVisionError:
        """A refused connection has no SQL state, so it is known by its words. Those are English unless the server's
        are not.
        """
        state, said = error.sqlstate or "", str(error).strip().splitlines()[0] if str(error).strip() else ""
        for secret in filter(None, map(self._options.get, ("password", "sslpassword"))):
            said = said.replace(str(secret), "…")
        words, source = said.lower(), self.name
        if state == "53300" or any(each in words for each in ("too many", "connection slots")):
            return GearVisionError("plant_full", f"The plant {source} has no free connection. Try again later.")
        if state.startswith("28") or any(each in words for each in ("password", "authentication", "pg_hba", 'role "')):
            return GearVisionError(
                "plant_login",
                f"The plant {source} refused the user or the password. Check them, and the password file.",
            )
        if state.startswith("53"):
            return GearVisionError(
                "plant_full", f"The server of {source} is out of disk space or memory. Tell its keeper."
            )
        if state == "42501":
            return GearVisionError("plant_denied", f"This user may not do that in {source}. Check the grants: {said!r}")
        if "does not exist" in words and not state:
            return GearVisionError("plant", f"The database of {source} does not exist. Create it first.")
        if "ssl" in words or "certificate" in words:
            return GearVisionError("plant_tls", f"No secure connection to {source} could be made: {said!r}")
        if isinstance(error, self._psycopg.OperationalError):
            return GearVisionError(
                "plant_unreachable", f"The plant {source} cannot be reached. Check the network and the address."
            )
        return GearVisionError("plant", f"The plant {source} could not be used: {said!r}")
