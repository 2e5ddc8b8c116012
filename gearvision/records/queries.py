"""The SQL behind History, counts and statistics."""

from dataclasses import fields
from datetime import date, datetime, time, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, exists, func, select, tuple_

from gearvision.base.clock import milliseconds
from gearvision.base.errors import GearVisionError
from gearvision.records.attempts import Entry
from gearvision.records.packing import storable
from gearvision.records.schema import records, voids
from gearvision.records.selection import Listing, Selection

_other, _its_void = records.alias("other"), voids.alias("its_void")
_of_the_same_gear = _other.c.gear_id == records.c.gear_id
IN_ORDER = (records.c.measured_ms, records.c.number)
"""The order of a gear's history. A new evaluation has its capture's time, and so stays at its place."""
IS_VOID = exists().where(voids.c.record == records.c.number).correlate(records)
IS_SUPERSEDED = (
    exists()
    .where(
        _of_the_same_gear,
        tuple_(_other.c.measured_ms, _other.c.number) > tuple_(*IN_ORDER),
        ~exists().where(_its_void.c.record == _other.c.number).correlate(_other),
    )
    .correlate(records)
)
_ATTEMPT = (
    select(func.count())
    .where(_of_the_same_gear, _other.c.kind != "again", _other.c.measured_ms <= records.c.measured_ms)
    .scalar_subquery()
)
_VOID_REASON = select(voids.c.reason).where(voids.c.record == records.c.number).scalar_subquery()
_DERIVED = {"void_reason": _VOID_REASON, "superseded": IS_SUPERSEDED, "attempt": _ATTEMPT}


def columns_of(kind: type[Listing | Entry]) -> list[Any]:
    return [_DERIVED[field.name] if field.name in _DERIVED else records.c[field.name] for field in fields(kind)]


def listings(*tests: ColumnElement) -> Select:
    """Newest first."""
    return select(*columns_of(Listing)).where(*tests).order_by(records.c.created_ms.desc(), records.c.number.desc())


def entries(*tests: ColumnElement) -> Select:
    return select(*columns_of(Entry)).where(*tests).order_by(*IN_ORDER)


def matching(selection: Selection) -> list[ColumnElement]:
    tests = []
    for name in ("part", "batch", "serial", "verdict", "station", "scale_id"):
        if wanted := storable(getattr(selection, name)):
            pattern = wanted.replace("/", "//").replace("%", "/%").replace("_", "/_").replace("*", "%")
            tests.append(records.c[name].ilike(pattern, "/") if "*" in wanted else records.c[name] == wanted)
    if selection.since:
        tests.append(records.c.measured_ms >= _day_start(selection.since, 0))
    if selection.until:
        tests.append(records.c.measured_ms < _day_start(selection.until, 1))
    if selection.after:
        tests.append(records.c.measured_ms >= milliseconds(selection.after))
    if selection.in_force:
        tests += [~IS_VOID, ~IS_SUPERSEDED, records.c.study == ""]
    return tests


def row_by_id(connection: Connection, record_id: str) -> Any:
    """By its id, or by enough of the start of it."""
    start = storable(record_id).strip().lower()
    rows = connection.execute(select(records).where(records.c.id.between(start, start + "z")).limit(2)).all()
    if len(rows) > 1 or (rows and len(start) < 4):
        raise GearVisionError("no_record", f"Give more of the id {record_id!r}.")
    if not rows:
        raise GearVisionError("no_record", f"There is no record with the id {record_id!r}.")
    return rows[0]


def _day_start(day: date, later: int) -> int:
    return milliseconds(datetime.combine(min(max(day, date(1971, 1, 1)), date(3000, 1, 1)) + timedelta(later), time()))
