"""Where a station's new records belong among those of the plant: to which gear, and in which order.

Two stations can go on from the same records and the same next serial, when one is a restored copy of the other.
Neither may then replace the other's verdict unnoticed.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, RowMapping, func, select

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
    """Find the gears that need another id in the plant, because another station has counted the same serial.

    Such a gear goes by the id of its first record. A gear that the plant already knows keeps the id that it has there.
    """
    first_numbers = select(func.min(records.c.number)).where(records.c.gear_id.in_(gear_ids))
    is_first = records.c.number.in_(first_numbers.group_by(records.c.gear_id).correlate(None))
    ids = select(records.c.id, records.c.gear_id)
    firsts = own.execute(ids.where(is_first, records.c.serial_was_counted)).all()
    sent = {each.id: each.gear_id for each in plant.execute(ids.where(records.c.id.in_([f.id for f in firsts])))}
    may_be_counted = records.c.serial_was_counted.is_not(False)
    taken = set(plant.scalars(select(records.c.gear_id).where(records.c.gear_id.in_(gear_ids), may_be_counted)))
    return {gear_id: sent.get(first_id, first_id if gear_id in taken else gear_id) for first_id, gear_id in firsts}
