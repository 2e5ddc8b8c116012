"""Where a station's new records belong among those of the plant: to which gear, and in which order.

Two stations can go on from the same records and the same next serial, when one is a restored copy of the other.
Neither may then replace the other's verdict unnoticed.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, RowMapping, func, select

from gearvision.plant.clock import compare_clocks
from gearvision.records.schema import records

_ORDER = (records.c.origin, records.c.earliest_ms, records.c.arrived_ms)


def placed(rows: Sequence[RowMapping], origin: str, own: Connection, plant: Connection) -> list[dict[Any, Any]]:
    """Complete the rows for the plant. `origin` names the station's database, and `own` is a connection to it.

    A capture lies between two of the server's times. A new evaluation takes the place of the record that it evaluates,
    which is always sent before it. If it has a rival, it gets an origin of its own, so that neither follows the other.
    """
    clocks = compare_clocks(plant)
    parent_ids = [row["parent_id"] for row in rows if row["parent_id"]]
    parents = plant.execute(select(records.c.id, *_ORDER).where(records.c.id.in_(parent_ids))).mappings()
    orders = {parent["id"]: {column.name: parent[column.name] for column in _ORDER} for parent in parents}
    evaluated_elsewhere = _evaluated_elsewhere(parent_ids, own, plant)
    other_gear_ids = _other_gear_ids([row["gear_id"] for row in rows], own, plant)
    completed = []
    for row in rows:
        order = {"origin": origin, "earliest_ms": clocks.earliest_ms(row), "arrived_ms": clocks.server_ms}
        order = orders.get(row["parent_id"], order)
        if row["parent_id"] in evaluated_elsewhere:
            order = order | {"origin": row["id"]}
        orders[row["id"]] = order
        completed.append({**row, **order, "gear_id": other_gear_ids.get(row["gear_id"], row["gear_id"])})
    return completed


def _evaluated_elsewhere(record_ids: Sequence[str], own: Connection, plant: Connection) -> set[str]:
    """Find those of the records that have an evaluation in the plant which this station does not know."""
    evaluations = select(records.c.id, records.c.parent_id).where(records.c.parent_id.in_(record_ids))
    known_ids = set(own.scalars(evaluations))
    return {each.parent_id for each in plant.execute(evaluations) if each.id not in known_ids}


def _other_gear_ids(gear_ids: Sequence[str], own: Connection, plant: Connection) -> dict[str, str]:
    """Find the gears that need another id in the plant, because it has another gear under the same serial.

    Such a gear goes by the id of its first record. A gear that the plant already knows keeps the id that it has there.
    """
    own_firsts, plant_firsts = _first_records(gear_ids, own), _first_records(gear_ids, plant)
    known = select(records.c.id, records.c.gear_id).where(records.c.id.in_([each.id for each in own_firsts.values()]))
    sent = {each.id: each.gear_id for each in plant.execute(known)}
    other_ids = {}
    for gear_id, first in own_firsts.items():
        if first.id in sent:
            other_ids[gear_id] = sent[first.id]
        elif gear_id in plant_firsts and _are_two_gears(first, plant_firsts[gear_id]):
            other_ids[gear_id] = first.id
    return other_ids


def _first_records(gear_ids: Sequence[str], connection: Connection) -> dict[str, Row]:
    numbers = select(func.min(records.c.number)).where(records.c.gear_id.in_(gear_ids)).group_by(records.c.gear_id)
    firsts = select(records.c.id, records.c.gear_id, records.c.created, records.c.serial_was_counted)
    return {
        each.gear_id: each for each in connection.execute(firsts.where(records.c.number.in_(numbers.correlate(None))))
    }


def _are_two_gears(one: Row, other: Row) -> bool:
    """A station counts a serial only for a gear that has none yet, so that gear cannot be an earlier one."""
    later = max(one, other, key=lambda each: datetime.fromisoformat(each.created))
    return bool(later.serial_was_counted)
