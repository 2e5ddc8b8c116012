"""Adding to a station's records. Nothing in them is ever changed."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, delete, func, insert, select

from gearvision.base.clock import milliseconds, now
from gearvision.base.codec import encode
from gearvision.base.ranges import require_range
from gearvision.messages.errors import record_errors
from gearvision.messages.text import say
from gearvision.records import packing, queries
from gearvision.records.archive import Archive, history_of
from gearvision.records.attempts import SEVERITY, attempts, in_force
from gearvision.records.checks import Check
from gearvision.records.database import Database
from gearvision.records.home import database_path, origin_path
from gearvision.records.packing import storable
from gearvision.records.record import Record
from gearvision.records.schema import (
    changes,
    checks,
    conditions,
    images,
    outlines,
    records,
    results,
    typed_values,
    voids,
)

_DAY_MS = 86_400_000


class Store(Archive):
    database: Database

    def __init__(self, path: Path | None = None) -> None:
        super().__init__(Database(path or database_path()))

    def add(self, new: Sequence[Record], keep_images: bool = True) -> list[Record]:
        """All or none. When this returns the records, each with its history, they survive a crash."""
        follows = packing.Earlier(self.last_number(), tuple(record.id for record in new))
        self.add_rows([replace(packing.rows_of(record, keep_images), follows=follows) for record in new])
        return self.with_histories(new)

    def add_rows(self, packed: Sequence[packing.Rows]) -> None:
        """All or none. A record that is there already is passed over, so that offering one twice does no harm."""
        with self.database.transaction(write=True) as connection:
            for rows in packed:
                if connection.scalar(select(records.c.number).where(records.c.id == rows.record["id"])):
                    continue
                if not connection.scalar(select(conditions.c.hash).where(conditions.c.hash == rows.conditions["hash"])):
                    connection.execute(insert(conditions), rows.conditions)
                row = rows.record | {"measured_ms": _place_in_history(connection, rows)}
                number = connection.scalar(insert(records).returning(records.c.number), row)
                for table, own in ((results, rows.result), (images, rows.image), (outlines, rows.outline)):
                    if own:
                        connection.execute(insert(table), {"record": number, **own})

    def with_histories(self, stored: Sequence[Record]) -> list[Record]:
        with self.database.transaction() as connection:
            return [replace(record, history=history_of(connection, record.identity.gear_id)) for record in stored]

    def origin(self) -> str:
        """What tells this database from all others in a plant: its first record's id, unless it was restored."""
        try:
            return origin_path(self.database.path).read_text()
        except FileNotFoundError:
            with self.database.transaction() as connection:
                return connection.scalar(select(records.c.id).order_by(records.c.number).limit(1)) or ""

    def last_number(self) -> int:
        with self.database.transaction() as connection:
            return connection.scalar(select(func.max(records.c.number))) or 0

    def add_images(self, stored: Sequence[Record]) -> None:
        """The images of records that were added without them."""
        packed = {record.id: row for record in stored if (row := packing.image_row(record))}
        with self.database.transaction(write=True) as connection:
            for record_id, row in packed.items():
                connection.execute(insert(images), {"record": queries.row_by_id(connection, record_id).number, **row})

    def void(self, record_id: str, reason: str, operator: str) -> None:
        """Voiding a capture voids its evaluations too. Voiding a later evaluation puts the one before back in force."""
        if not reason.strip():
            raise record_errors.NO_REASON_FOR_VOIDING()
        with self.database.transaction(write=True) as connection:
            row = queries.row_by_id(connection, record_id)
            if earlier := connection.scalar(select(voids.c.reason).where(voids.c.record == row.number)):
                raise record_errors.ALREADY_VOID(record_id=row.id[:8], earlier=earlier)
            is_meant = (records.c.id == row.id) | (records.c.attempt_id == row.id)
            meant = select(records.c.number).where(records.c.gear_id == row.gear_id, is_meant, ~queries.IS_VOID)
            values = {"reason": storable(reason), "operator": storable(operator), "created": now()}
            connection.execute(insert(voids), [values | {"record": number} for number in connection.scalars(meant)])

    def add_typed(self, values: Mapping[tuple[str, str], float | None], operator: str) -> None:
        """Store typed dimensions, which are by gear id and name. None takes an earlier value back."""
        common = {"created": now(), "operator": storable(operator)}
        rows = [
            common | {"id": str(uuid.uuid4()), "gear_id": gear_id, "name": storable(name), "value": value}
            for (gear_id, name), value in values.items()
        ]
        if rows:
            with self.database.transaction(write=True) as connection:
                connection.execute(insert(typed_values), rows)

    def add_check(self, check: Check) -> None:
        row = encode(check) | {"station": storable(check.station), "operator": storable(check.operator)}
        with self.database.transaction(write=True) as connection:
            if not connection.scalar(select(checks.c.number).where(checks.c.id == check.id)):
                connection.execute(insert(checks), row)

    def log_state(self, subject: str, values: dict[str, str], station: str, operator: str, when: str = "") -> None:
        """Log each of a subject's values that differs from what the log last held, so that edits by hand show too."""
        subject, values = storable(subject), {storable(key): storable(text) for key, text in values.items()}
        logged = select(changes.c.key, changes.c.after).where(changes.c.subject == subject).order_by(changes.c.number)
        who = {"created": when or now(), "station": storable(station), "operator": storable(operator)}
        with self.database.transaction(write=True) as connection:
            last = {row.key: row.after for row in connection.execute(logged)}
            for key in last | values:
                before, after = last.get(key, ""), values.get(key, "")
                if before != after:
                    change = {"id": str(uuid.uuid4()), "subject": subject, "key": key, "before": before, "after": after}
                    connection.execute(insert(changes), change | who)

    def drop_images(self, older_than_days: float) -> int:
        """Free the space of old images, and return how many went. Their results and outlines stay."""
        require_range(say("The days for which images are kept"), older_than_days, 0, 36500)
        old = records.c.created_ms < milliseconds(now()) - round(older_than_days * _DAY_MS)
        with self.database.transaction(write=True) as connection:
            return connection.execute(
                delete(images).where(images.c.record.in_(select(records.c.number).where(old)))
            ).rowcount


def _place_in_history(connection: Connection, rows: packing.Rows) -> int:
    """The time by which a new record is ordered. That is its capture's, unless the clock would put it out of turn."""
    if rows.record["kind"] == "again":
        return _place_of_an_evaluation(connection, rows.record)
    gear_id, measured_ms, verdict = (rows.record[name] for name in ("gear_id", "measured_ms", "verdict"))
    captures = select(records.c.number, records.c.id, records.c.measured_ms).where(
        records.c.gear_id == gear_id, records.c.kind != "again"
    )
    others = connection.execute(captures.order_by(*queries.IN_ORDER)).all()
    if rows.follows:
        last_number, waiting_ids = rows.follows.last_number, rows.follows.waiting_ids
        maybe_later = [each for each in others if each.number > last_number and each.id not in waiting_ids]
    else:
        maybe_later = list(others) if verdict == "pass" else []
    # Where the order is not known, this one comes into force only if its verdict is worse.
    standing = in_force(history_of(connection, gear_id)) if maybe_later else None
    if standing and SEVERITY[verdict] <= SEVERITY[standing.verdict]:
        before = others[: others.index(maybe_later[0])]
        return min(max(measured_ms, before[-1].measured_ms + 1 if before else 0), maybe_later[0].measured_ms - 1)
    return max(measured_ms, others[-1].measured_ms + 1 if others else 0)


def _place_of_an_evaluation(connection: Connection, row: dict[str, Any]) -> int:
    """Only the evaluation that stands for an attempt may be evaluated again, which is tested under the write lock."""
    parent, history = queries.row_by_id(connection, row["parent_id"]), history_of(connection, row["gear_id"])
    if reason := next(entry.void_reason for entry in history if entry.id == parent.id):
        raise record_errors.IS_VOID(record_id=parent.id[:8], reason=reason)
    standing = next(entry for entry in attempts(history) if entry.attempt_id == parent.attempt_id)
    if standing.id != parent.id:
        raise record_errors.ALREADY_EVALUATED_AGAIN(record_id=parent.id[:8], standing_id=standing.id[:8])
    return parent.measured_ms
