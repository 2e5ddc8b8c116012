"""What a station remembers of each plant: the last number of each table that went there."""

from dataclasses import dataclass

from sqlalchemy import delete, func, insert, select

from gearvision.records.schema import marks, records
from gearvision.records.store import Store


@dataclass(frozen=True)
class Waiting:
    """`since` is when the oldest of the waiting records was made."""

    records: int
    since: str | None


def mark_of(store: Store, plant: str, subject: str) -> int:
    with store.database.transaction() as connection:
        return connection.scalar(select(marks.c.number).where(marks.c.plant == plant, marks.c.subject == subject)) or 0


def set_mark(store: Store, plant: str, subject: str, number: int) -> None:
    with store.database.transaction(write=True) as connection:
        connection.execute(delete(marks).where(marks.c.plant == plant, marks.c.subject == subject))
        connection.execute(insert(marks), {"plant": plant, "subject": subject, "number": number})


def waiting(store: Store, plant: str) -> Waiting:
    """This needs no connection to the plant."""
    unsent = records.c.number > mark_of(store, plant, records.name)
    with store.database.transaction() as connection:
        oldest = connection.scalar(select(records.c.created).where(unsent).order_by(records.c.number).limit(1))
        return Waiting(connection.scalar(select(func.count()).select_from(records).where(unsent)) or 0, oldest)
