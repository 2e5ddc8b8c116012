"""Sending a station's records to the plant.

Rows go in their order, a batch to a transaction, and the plant ignores an id that it has. The station moves its mark
only after the plant has committed. So whichever of them dies at whichever moment, a batch is at worst offered twice.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from sqlalchemy import Connection, RowMapping, Select, Table, select

from gearvision.plant.marks import mark_of, set_mark
from gearvision.plant.placing import placed
from gearvision.plant.server import Server, insert_if_new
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
from gearvision.records.store import Store

BATCH = 50
_LARGE_BATCH = 5  # an image may have several megabytes
Rows = Sequence[RowMapping]


@dataclass(frozen=True)
class Sent:
    """How many of each the plant did not have before."""

    records: int
    voids: int
    checks: int
    changes: int
    images: int


def sync(
    store: Store, server: Server, with_images: bool = False, should_stop: Callable[[], bool] = lambda: False
) -> Sent:
    """`should_stop` is asked between batches."""
    sender = _Sender(store, server, should_stop)
    sent_checks, sent_changes = (sender.send(table, partial(_add_rows, table)) for table in (checks, changes))
    sent_records = sender.send(records, sender.add_records)
    sender.send(typed_values, partial(_add_rows, typed_values))
    sent_voids, sent_images = sender.send_voids(), 0
    if with_images:
        sender.send(outlines, partial(_add_to_records, outlines), _LARGE_BATCH)
        sent_images = sender.send(images, partial(_add_to_records, images), _LARGE_BATCH)
    return Sent(sent_records, sent_voids, sent_checks, sent_changes, sent_images)


class _Sender:
    def __init__(self, store: Store, server: Server, should_stop: Callable[[], bool]) -> None:
        self._store, self._server, self._should_stop = store, server, should_stop

    def send(self, table: Table, add: Callable[[Connection, Rows], int], batch: int | None = None) -> int:
        number, count = _number_of(table), 0
        mark = self._proven_mark(table)
        ready = self._with_ids(table).order_by(number).limit(batch or BATCH)
        while not self._should_stop() and (rows := self._read(ready.where(number > mark))):
            with self._server.transaction(write=True) as plant:
                count += add(plant, rows)
            set_mark(self._store, self._server.name, table.name, mark := rows[-1][number.name])
        return count

    def send_voids(self) -> int:
        """Any record may be voided at any time, so voids have no order to keep a mark in. They are few: all are
        offered.
        """
        if not (rows := self._read(self._with_ids(voids))):
            return 0
        with self._server.transaction(write=True) as plant:
            return sum(
                _add_to_records(voids, plant, rows[at : at + 20 * BATCH]) for at in range(0, len(rows), 20 * BATCH)
            )

    def add_records(self, plant: Connection, rows: Rows) -> int:
        known = set(plant.scalars(select(records.c.id).where(records.c.id.in_([row["id"] for row in rows]))))
        if not (new := [row for row in rows if row["id"] not in known]):
            return 0
        own = self._read(
            self._with_ids(results, is_sent=False).where(results.c.record.in_([row["number"] for row in new]))
        )
        hashes = {row["conditions"] for row in own}
        hashes -= set(plant.scalars(select(conditions.c.hash).where(conditions.c.hash.in_(hashes))))
        # In one order at every station, so that two can never wait for each other.
        _add_rows(
            conditions,
            plant,
            self._read(select(conditions).where(conditions.c.hash.in_(hashes)).order_by(conditions.c.hash)),
        )
        with self._store.database.transaction() as station:
            in_their_places = placed(new, self._store.origin(), station, plant)
        count = _add_rows(records, plant, in_their_places)
        _add_to_records(results, plant, own)
        return count

    def _proven_mark(self, table: Table) -> int:
        """The mark holds only if the plant has its row. One that was restored from a backup gets all rows offered
        again.
        """
        mark = mark_of(self._store, self._server.name, table.name)
        owner = table if "id" in table.c else records
        last = self._read(select(owner.c.id).where(owner.c.number == mark))
        its_row = select(_number_of(table)).select_from(table if owner is table else table.join(records))
        with self._server.transaction(write=True) as plant:
            is_there = last and plant.scalar(its_row.where(owner.c.id == last[0]["id"]))
        if mark and not is_there:
            set_mark(self._store, self._server.name, table.name, 0)
        return mark if is_there else 0

    def _with_ids(self, table: Table, is_sent: bool = True) -> Select:
        """A table's rows. Those that belong to a record get its id, and wait until it has been sent."""
        if "id" in table.c:
            return select(table)
        query = select(table, records.c.id).join_from(table, records)
        return (
            query.where(records.c.number <= mark_of(self._store, self._server.name, records.name)) if is_sent else query
        )

    def _read(self, query: Select) -> Rows:
        with self._store.database.transaction() as connection:
            return connection.execute(query).mappings().all()


def _number_of(table: Table) -> Any:
    return table.c.number if "number" in table.c else table.c.record


def _add_rows(table: Table, plant: Connection, rows: Sequence[Any]) -> int:
    """The plant gives them its own numbers. Returns how many were new."""
    values = [{key: value for key, value in row.items() if key != "number"} for row in rows]
    statement = insert_if_new(table).returning(*table.primary_key)
    return len(plant.execute(statement, values).all()) if values else 0


def _add_to_records(table: Table, plant: Connection, rows: Rows) -> int:
    """Rows that belong to a record, which has another number in the plant."""
    wanted = select(records.c.id, records.c.number).where(records.c.id.in_([row["id"] for row in rows]))
    numbers = {row.id: row.number for row in plant.execute(wanted)}
    values = [{column.name: row[column.name] for column in table.c} | {"record": numbers[row["id"]]} for row in rows]
    return _add_rows(table, plant, values)
