"""The SQL behind History, counts and statistics."""

from dataclasses import fields
from datetime import date, datetime, time, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, FromClause, Select, case, exists, func, select, tuple_

from gearvision.base.clock import milliseconds
from gearvision.messages.errors import record_errors
from gearvision.records.attempts import SEVERITY, Entry
from gearvision.records.packing import storable
from gearvision.records.schema import records, voids
from gearvision.records.selection import Listing, Selection
from gearvision.records.traceability import FIELDS

_other, _rival = records.alias("other"), records.alias("rival")
_of_the_same_gear = _other.c.gear_id == records.c.gear_id
IN_ORDER = (records.c.measured_ms, records.c.number)
"""The order of one station's attempts on a gear. A new evaluation has its capture's time, and so stays at its place."""


def _is_void(table: FromClause) -> ColumnElement:
    its_void = voids.alias()
    return exists().where(its_void.c.record == table.c.number).correlate(table)


def _is_followed(table: FromClause) -> ColumnElement:
    """By a record that is not void, and is known to be later. `attempts` gives the rule."""
    later = records.alias()
    is_later = case(
        (later.c.origin == table.c.origin, _place(later) > _place(table)),
        else_=later.c.earliest_ms > table.c.arrived_ms,
    )
    return exists().where(later.c.gear_id == table.c.gear_id, is_later, ~_is_void(later)).correlate(table)


def _place(table: FromClause, *first: ColumnElement) -> ColumnElement:
    return tuple_(*first, table.c.measured_ms, table.c.number)


def _severity(table: FromClause) -> ColumnElement:
    return case({key: rank for key, rank in SEVERITY.items() if key}, value=table.c.verdict, else_=SEVERITY[None])


def _has_a_rival(test: ColumnElement) -> ColumnElement:
    """Another station's record of the gear that may be its last."""
    is_rival = (_rival.c.gear_id == records.c.gear_id, _rival.c.origin != records.c.origin)
    return exists().where(*is_rival, test, ~_is_void(_rival), ~_is_followed(_rival)).correlate(records)


IS_VOID = _is_void(records)
_IS_FOLLOWED = _is_followed(records)
_IS_OUTWEIGHED = _has_a_rival(_place(_rival, _severity(_rival)) > _place(records, _severity(records)))
_IS_DISPUTED = ~IS_VOID & ~_IS_FOLLOWED & _has_a_rival(_severity(_rival) != _severity(records))
_ATTEMPT = (
    select(func.count())
    .where(_of_the_same_gear, _other.c.kind != "again", _other.c.measured_ms <= records.c.measured_ms)
    .scalar_subquery()
)
_VOID_REASON = select(voids.c.reason).where(voids.c.record == records.c.number).scalar_subquery()
_DERIVED = {
    "void_reason": _VOID_REASON,
    "superseded": _IS_FOLLOWED | _IS_OUTWEIGHED,
    "disputed": _IS_DISPUTED,
    "attempt": _ATTEMPT,
}


def columns_of(kind: type[Listing | Entry]) -> list[Any]:
    return [
        _DERIVED[field.name].label(field.name) if field.name in _DERIVED else records.c[field.name]
        for field in fields(kind)
    ]


def listings(*tests: ColumnElement) -> Select:
    """Newest first."""
    return select(*columns_of(Listing)).where(*tests).order_by(records.c.created_ms.desc(), records.c.number.desc())


def entries(*tests: ColumnElement) -> Select:
    return select(*columns_of(Entry)).where(*tests).order_by(*IN_ORDER)


def matching(selection: Selection) -> list[ColumnElement]:
    tests = []
    for name in ("part", *FIELDS, "verdict", "station", "scale_id"):
        if wanted := getattr(selection, name):
            tests.append(is_named(records.c[name], wanted))
    if selection.since:
        tests.append(records.c.measured_ms >= _day_start(selection.since, 0))
    if selection.until:
        tests.append(records.c.measured_ms < _day_start(selection.until, 1))
    if selection.after:
        tests.append(records.c.measured_ms >= milliseconds(selection.after))
    if selection.before:
        tests.append(records.c.measured_ms < milliseconds(selection.before))
    if selection.in_force:
        tests += [~IS_VOID, ~_IS_FOLLOWED, ~_IS_OUTWEIGHED, records.c.study == ""]
    return tests


def is_named(column: ColumnElement, name: str) -> ColumnElement:
    """Exactly, or with * for any text."""
    wanted = storable(name)
    pattern = wanted.replace("/", "//").replace("%", "/%").replace("_", "/_").replace("*", "%")
    return column.ilike(pattern, "/") if "*" in wanted else column == wanted


def row_by_id(connection: Connection, record_id: str) -> Any:
    """By its id, or by enough of the start of it."""
    start = storable(record_id).strip().lower()
    rows = connection.execute(select(records).where(records.c.id.between(start, start + "z")).limit(2)).all()
    if len(rows) > 1 or (rows and len(start) < 4):
        raise record_errors.ID_TOO_SHORT(record_id=record_id)
    if not rows:
        raise record_errors.NO_SUCH_ID(record_id=record_id)
    return rows[0]


def _day_start(day: date, later: int) -> int:
    return milliseconds(datetime.combine(min(max(day, date(1971, 1, 1)), date(3000, 1, 1)) + timedelta(later), time()))
