"""Storing and finding records."""

import hashlib
import json
import zlib
from collections.abc import Sequence
from dataclasses import fields
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Connection, Select, delete, exists, func, insert, select

from gearvision.base.codec import decode, encode, require_version
from gearvision.base.errors import GearVisionError, require_range
from gearvision.evaluation.results import Measurement, Reading
from gearvision.records.database import Database
from gearvision.records.home import database_path
from gearvision.records.record import Conditions, Crop, Identity, Placement, Record, Void, now
from gearvision.records.schema import conditions, images, records, results, voids
from gearvision.records.selection import Listing, Selection
from gearvision.vision.image_file import decode_picture, encode_png

T = TypeVar("T")
DOCUMENT_VERSION = 2
_READING_FIELDS = ("key", "side", "unit", "value", "uncertainty", "lower", "upper")
_later = records.alias("later")
_superseded = exists().where(_later.c.parent_id == records.c.id)


class Store:
    def __init__(self, path: Path | None = None) -> None:
        self.database = Database(path or database_path())

    def add(self, new: Sequence[Record], keep_images: bool = True) -> None:
        """All or none. When this returns, the records survive a crash."""
        packed = [_pack_record(record, keep_images) for record in new]
        with self.database.transaction(write=True) as connection:
            for row, setup, result, image in packed:
                if not connection.scalar(select(conditions.c.hash).where(conditions.c.hash == setup["hash"])):
                    connection.execute(insert(conditions), setup)
                number = connection.scalar(insert(records).returning(records.c.number), row)
                connection.execute(insert(results), {"record": number, **result})
                if image:
                    connection.execute(insert(images), {"record": number, **image})

    def find(self, selection: Selection, limit: int | None = None, skip: int = 0) -> list[Listing]:
        """Newest first."""
        with self.database.transaction() as connection:
            return [Listing(*row) for row in connection.execute(_listings(selection).limit(limit).offset(skip))]

    def count(self, selection: Selection) -> dict[str | None, int]:
        """By verdict."""
        query = select(records.c.verdict, func.count()).where(*_matching(selection)).group_by(records.c.verdict)
        with self.database.transaction() as connection:
            return {row[0]: row[1] for row in connection.execute(query)}

    def parts(self) -> list[str]:
        with self.database.transaction() as connection:
            return list(connection.scalars(select(records.c.part).distinct().order_by(records.c.part)))

    def readings(self, selection: Selection, limit: int | None = None) -> list[tuple[Listing, tuple[Reading, ...]]]:
        """The newest records' values and limits, oldest first. A result that was not fit for grading has none."""
        query = _listings(selection).join(results, results.c.record == records.c.number).add_columns(results.c.readings)
        with self.database.transaction() as connection:
            rows = connection.execute(query.limit(limit)).all()
        return [(Listing(*row[:-1]), _unpack_readings(row[-1])) for row in reversed(rows)]

    def load(self, record_id: str, image: bool = True) -> Record:
        """By its id, or by enough of the start of it."""
        with self.database.transaction() as connection:
            row = _row(connection, record_id)
            query = select(results.c.document, conditions.c.document).join_from(results, conditions)
            result, setup = connection.execute(query.where(results.c.record == row.number)).one()
            crop = connection.execute(select(images).where(images.c.record == row.number)).first() if image else None
            void = connection.execute(select(voids).where(voids.c.record == row.number)).first()
        return Record(
            id=row.id,
            created=row.created,
            identity=Identity(**{field.name: getattr(row, field.name) for field in fields(Identity)}),
            measurement=_unpack(Measurement, result, row.id),
            conditions=_unpack(Conditions, setup, row.id),
            crop=Crop(decode_picture(crop.png, row.id), decode(Placement, json.loads(crop.placement)))
            if crop
            else None,
            parent_id=row.parent_id,
            void=Void(void.reason, void.operator, void.created) if void else None,
        )

    def load_to_evaluate(self, record_id: str) -> Record:
        """A gear has one record in force, so a void one, or one that another replaces, is refused."""
        record = self.load(record_id)
        in_force = select(records.c.id).where(records.c.number.not_in(select(voids.c.record)))
        with self.database.transaction() as connection:
            later = connection.scalar(in_force.where(records.c.parent_id == record.id))
        if record.void or later:
            why = (
                f"is void: {record.void.reason}"
                if record.void
                else f"was evaluated again as {str(later)[:8]}; use that"
            )
            raise GearVisionError("bad_value", f"Record {record.id[:8]} {why}.")
        return record

    def void(self, record_id: str, reason: str, operator: str) -> None:
        if not reason.strip():
            raise GearVisionError("bad_value", "Give the reason for voiding the record.")
        with self.database.transaction(write=True) as connection:
            row = _row(connection, record_id)
            if earlier := connection.scalar(select(voids.c.reason).where(voids.c.record == row.number)):
                raise GearVisionError("bad_value", f"Record {row.id[:8]} is already void: {earlier}")
            values = {"record": row.number, "reason": _text(reason), "operator": _text(operator), "created": now()}
            connection.execute(insert(voids), values)

    def drop_images(self, older_than_days: float) -> int:
        """Free the space of old images, and return how many went. Their results stay."""
        require_range("The days for which images are kept", older_than_days, 0, 36500)
        old = records.c.created_ms < _milliseconds(datetime.now() - timedelta(days=older_than_days))
        with self.database.transaction(write=True) as connection:
            return connection.execute(
                delete(images).where(images.c.record.in_(select(records.c.number).where(old)))
            ).rowcount


def _listings(selection: Selection) -> Select:
    own = [records.c[field.name] for field in fields(Listing) if field.name in records.c]
    query = select(*own, voids.c.reason.label("void_reason"), _superseded).select_from(records.outerjoin(voids))
    return query.where(*_matching(selection)).order_by(records.c.number.desc())


def _matching(selection: Selection) -> list[ColumnElement]:
    tests = []
    for name in ("part", "batch", "serial", "verdict"):
        if wanted := _text(getattr(selection, name)):
            pattern = wanted.replace("/", "//").replace("%", "/%").replace("_", "/_").replace("*", "%")
            tests.append(records.c[name].ilike(pattern, "/") if "*" in wanted else records.c[name] == wanted)
    if selection.since:
        tests.append(records.c.created_ms >= _day_start(selection.since, 0))
    if selection.until:
        tests.append(records.c.created_ms < _day_start(selection.until, 1))
    if selection.after:
        tests.append(records.c.created_ms >= _milliseconds(selection.after))
    if selection.in_force:
        tests += [records.c.number.not_in(select(voids.c.record).correlate(None)), ~_superseded, records.c.study == ""]
    return tests


def _row(connection: Connection, record_id: str) -> Any:
    start = _text(record_id).strip().lower()
    rows = connection.execute(select(records).where(records.c.id.between(start, start + "~")).limit(2)).all()
    if len(rows) != 1 or len(start) < 4:
        problem = "Give more of the id" if rows else "There is no record with the id"
        raise GearVisionError("no_record", f"{problem} {record_id!r}.")
    return rows[0]


def _milliseconds(moment: datetime) -> int:
    return round(moment.timestamp() * 1e3)


def _day_start(day: date, later: int) -> int:
    return _milliseconds(datetime.combine(min(max(day, date(1971, 1, 1)), date(3000, 1, 1)) + timedelta(later), time()))


def _text(text: str) -> str:
    """Bytes that a command line could not decode cannot be stored as they are."""
    return text.encode("utf-8", "replace").decode()


def _pack_record(record: Record, keep_image: bool) -> tuple[dict, dict, dict, dict | None]:
    result, texts = record.result, {**encode(record.identity), "part": record.conditions.part.name}
    row: dict[str, Any] = {name: _text(text) for name, text in (texts | {"reason": result.reason}).items()}
    row |= {"id": record.id, "created": record.created, "parent_id": record.parent_id, "verdict": result.verdict}
    row |= {
        "created_ms": _milliseconds(datetime.fromisoformat(record.created)),
        "simulated": record.measurement.simulated,
    }
    setup = _pack(encode(record.conditions))
    digest = hashlib.sha256(setup).hexdigest()
    readings = [[getattr(reading, name) for name in _READING_FIELDS] for reading in result.readings]
    stored = {
        "conditions": digest,
        "readings": json.dumps(encode(readings if result.is_gradable else [], digits=6)),
        "document": _pack(record.measurement.to_json(curves=True)),
    }
    crop = record.crop if keep_image else None
    image = {"placement": json.dumps(encode(crop.placement)), "png": encode_png(crop.picture)} if crop else None
    return row, {"hash": digest, "document": setup}, stored, image


def _unpack_readings(text: str) -> tuple[Reading, ...]:
    return tuple(Reading(**dict(zip(_READING_FIELDS, row, strict=True))) for row in json.loads(text))


def _pack(document: dict) -> bytes:
    return zlib.compress(json.dumps({"version": DOCUMENT_VERSION, **document}, separators=(",", ":")).encode(), 3)


def _unpack(kind: type[T], packed: bytes, record_id: str) -> T:
    try:
        document = json.loads(zlib.decompress(packed))
        require_version(f"Record {record_id}", document.get("version"), DOCUMENT_VERSION)
        return decode(kind, document)
    except (zlib.error, TypeError, ValueError) as error:
        raise GearVisionError("storage", f"Record {record_id} is damaged: {error}. Restore a backup.") from error
