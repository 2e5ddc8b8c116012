"""Finding and reading records, in a station's database or a plant's."""

import json
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import fields, replace
from datetime import datetime
from typing import Any, Protocol, TypeVar

from sqlalchemy import ColumnElement, Connection, Select, Table, func, select

from gearvision.base.codec import decode
from gearvision.base.text import natural_order
from gearvision.evaluation.results import GearResult
from gearvision.records import packing, queries
from gearvision.records.attempts import Entry, by_gear
from gearvision.records.changes import Change
from gearvision.records.checks import Check
from gearvision.records.gears import Gears
from gearvision.records.record import Crop, Identity, Placement, Record, Void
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
from gearvision.records.selection import Listing, Selection
from gearvision.vision.image_file import decode_picture

T = TypeVar("T")
_PLAIN_FIELDS = ("id", "created", "measured", "attempt_id", "kind", "parent_id", "source_hash", "clock_zero_ms")


class Transactions(Protocol):
    def transaction(self, write: bool = False) -> AbstractContextManager[Connection]: ...


class Archive:
    def __init__(self, database: Transactions) -> None:
        self.database = database

    def find(self, selection: Selection, limit: int | None = None, skip: int = 0, order: str = "") -> list[Listing]:
        """Newest first, or in the `order` of a column, which a minus sign before its name reverses."""
        query = queries.listings(*queries.matching(selection))
        if order:
            column = records.c[order.lstrip("-")]
            query = query.order_by(None).order_by(column.desc() if order[0] == "-" else column, records.c.number.desc())
        return self._listings(query.limit(limit).offset(skip))

    def count(self, selection: Selection) -> dict[str | None, int]:
        """By verdict."""
        query = select(records.c.verdict, func.count()).where(*queries.matching(selection)).group_by(records.c.verdict)
        with self.database.transaction() as connection:
            return {row[0]: row[1] for row in connection.execute(query)}

    def names(self, columns: Sequence[str], part: str = "") -> dict[str, list[str]]:
        """List the texts that the records of any part, or of one, have in each of these columns."""
        query = select(*(records.c[name] for name in columns)).where(*queries.matching(Selection(part=part)))
        with self.database.transaction() as connection:
            rows = connection.execute(query.distinct()).all()
        return {name: sorted({row[at] for row in rows} - {""}, key=natural_order) for at, name in enumerate(columns)}

    def last_with_serial(self, part: str, serial: str, batch: str | None = None) -> Listing | None:
        """The newest record of the part's gear with that serial, in that batch or in any. Void ones count too."""
        tests = [records.c.part == packing.storable(part), records.c.study == ""]
        tests += [] if batch is None else [records.c.batch == packing.storable(batch)]
        serial = packing.storable(serial)
        tests.append(records.c.serial.in_([serial, f"{serial}/1"]))
        with self.database.transaction() as connection:
            # Each capture asks, and nearly every serial is new, which is far quicker to tell than a listing is to make.
            if not (serial and connection.scalar(select(records.c.number).where(*tests).limit(1))):
                return None
            return Listing(**connection.execute(queries.listings(*tests).limit(1)).mappings().one())

    def from_source(self, source_hash: str) -> list[Listing]:
        """The records of one gear in one file that are not void, newest first."""
        return self._listings(queries.listings(records.c.source_hash == source_hash, ~queries.IS_VOID))

    def gears(self, selection: Selection, newest: int | None = None) -> Gears:
        """Read the history and the values of each gear whose record in force matches."""
        gears = select(records.c.gear_id).where(*queries.matching(replace(selection, in_force=True)))
        gears = gears.order_by(records.c.measured_ms.desc()).limit(newest) if newest else gears
        query = queries.entries(records.c.gear_id.in_(gears.correlate(None)))
        query = query.join(results, results.c.record == records.c.number).add_columns(results.c.readings)
        with self.database.transaction() as connection:
            rows = connection.execute(query).all()
        readings = {row[0]: row[-1] for row in rows}
        histories = by_gear(Entry(*row[:-1]) for row in rows)
        return Gears(histories, lambda record_id, name: packing.reading_in(readings[record_id], name))

    def load(self, record_id: str, image: bool = True) -> Record:
        """By its id, or by enough of the start of it. Without `image`, the outline is left out too."""
        with self.database.transaction() as connection:
            row = queries.row_by_id(connection, record_id)
            query = select(results.c.document, conditions.c.document).join_from(results, conditions)
            result, setup = connection.execute(query.where(results.c.record == row.number)).one()
            crop, outline = (_of_attempt(connection, table, row) if image else None for table in (images, outlines))
            void = connection.execute(select(voids).where(voids.c.record == row.number)).first()
            history = history_of(connection, row.gear_id)
            of_the_gear = select(typed_values).where(typed_values.c.gear_id == row.gear_id)
            typed = {each.name: each.value for each in connection.execute(of_the_gear.order_by(typed_values.c.number))}
        raw = outline and packing.raw_in(outline.sensor, outline.document, row.id)
        return Record(
            **{name: getattr(row, name) for name in _PLAIN_FIELDS},
            identity=Identity(**{field.name: getattr(row, field.name) for field in fields(Identity)}),
            measurement=packing.measurement_in(result, row.id, raw),
            conditions=packing.conditions_in(setup, row.id),
            crop=crop and Crop(decode_picture(crop.png, row.id), decode(Placement, json.loads(crop.placement))),
            void=Void(void.reason, void.operator, void.created) if void else None,
            history=history,
            typed={name: value for name, value in typed.items() if value is not None},
        )

    def results(self, ids: Sequence[str]) -> dict[str, GearResult]:
        """By record id. This is much quicker than loading each record."""
        query = select(records.c.id, results.c.document).join_from(records, results).where(records.c.id.in_(set(ids)))
        with self.database.transaction() as connection:
            rows = connection.execute(query).all()
        return {own_id: packing.measurement_in(document, own_id).gears[0] for own_id, document in rows}

    def which_are_in_force(self, ids: Sequence[str]) -> dict[str, bool]:
        """By the id of each that is stored: whether it is neither void nor followed by another attempt."""
        listings = self._listings(queries.listings().where(records.c.id.in_(set(ids))))
        return {each.id: not (each.superseded or each.void_reason) for each in listings}

    def checks(self, scale_id: str = "", limit: int | None = None) -> list[Check]:
        """Newest first."""
        return self._newest(Check, checks, limit, *([checks.c.scale_id == scale_id] if scale_id else []))

    def last_check(self, scale_id: str) -> Check | None:
        """The check in force: an undecided one changes nothing."""
        found = self._newest(Check, checks, 1, checks.c.scale_id == scale_id, checks.c.verdict.in_(["pass", "fail"]))
        return found[0] if found else None

    def since_good_check(self, scale_id: str, station: str = "") -> Selection:
        """The gears measured with a calibration since its last good check, which a failed one puts in doubt.

        In a plant, that is asked of one `station`: another's check proves nothing of it.
        """
        own = [checks.c.station == station] if station else []
        good = self._newest(Check, checks, 1, checks.c.scale_id == scale_id, checks.c.verdict == "pass", *own)
        after = datetime.fromisoformat(good[0].created) if good else None
        return Selection(station=station, scale_id=scale_id, after=after, in_force=True)

    def newest_check_of_each_station(self, station: str = "") -> list[Check]:
        """Of all stations, or of those with this name, which may hold a * for any text."""
        newest = select(func.max(checks.c.number)).group_by(checks.c.station).correlate(None)
        named = [queries.is_named(checks.c.station, station)] if station else []
        return self._newest(Check, checks, None, checks.c.number.in_(newest), *named)

    def changes(self, limit: int | None = None) -> list[Change]:
        """Newest first."""
        return self._newest(Change, changes, limit)

    def _listings(self, query: Select) -> list[Listing]:
        with self.database.transaction() as connection:
            return [Listing(**row) for row in connection.execute(query).mappings()]

    def _newest(self, kind: type[T], table: Table, limit: int | None, *tests: ColumnElement) -> list[T]:
        query = select(*(column for column in table.c if column.name != "number")).where(*tests)
        with self.database.transaction() as connection:
            return [
                kind(**row) for row in connection.execute(query.order_by(table.c.number.desc()).limit(limit)).mappings()
            ]


def history_of(connection: Connection, gear_id: str) -> tuple[Entry, ...]:
    return tuple(Entry(*row) for row in connection.execute(queries.entries(records.c.gear_id == gear_id)))


def _of_attempt(connection: Connection, table: Table, row: Any) -> Any:
    """An attempt's image or outline, from the latest of its records up to this one that holds one."""
    holders = select(records.c.number).where(records.c.gear_id == row.gear_id, records.c.attempt_id == row.attempt_id)
    query = select(table).where(table.c.record.in_(holders), table.c.record <= row.number)
    return connection.execute(query.order_by(table.c.record.desc()).limit(1)).first()
