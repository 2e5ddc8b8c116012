"""Records as the rows that hold them, and back."""

import hashlib
import json
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import msgspec

from gearvision.base.clock import milliseconds
from gearvision.base.codec import decode, encode, pack, require_version, unpack
from gearvision.evaluation.outline.contours import Chains
from gearvision.evaluation.results import Measurement, Reading
from gearvision.joining.views import Views
from gearvision.laser.measure import ScanSet
from gearvision.messages.errors import record_errors
from gearvision.messages.text import Text, say
from gearvision.records.record import Conditions, Record
from gearvision.records.wordings import with_wordings, wording_of, wordings_in
from gearvision.vision.edges import PartEdges
from gearvision.vision.image_file import encode_png

T = TypeVar("T")
DOCUMENT_VERSION = 2
_READING_FIELDS = ("key", "side", "unit", "value", "uncertainty", "lower", "upper")
# What a sensor gave is stored under these names. A changed type needs a new name, and a reader of the old.
_SENSORS: dict[str, type] = {"edges 1": PartEdges, "chains 1": Chains, "scans 1": ScanSet, "views 1": Views}


@dataclass(frozen=True)
class Earlier:
    """The records that there were at a capture: those stored up to `last_number`, and those that waited to be."""

    last_number: int
    waiting_ids: tuple[str, ...]


@dataclass(frozen=True)
class Rows:
    """One record's row in each table. A new evaluation has no image or outline of its own: it shares its capture's.

    `follows` is None if the records could not be read when this one was captured.
    """

    record: dict[str, Any]
    conditions: dict[str, Any]
    result: dict[str, Any]
    image: dict[str, Any] | None
    outline: dict[str, Any] | None
    follows: Earlier | None = None


def rows_of(record: Record, keep_image: bool) -> Rows:
    result, is_capture = record.result, record.kind != "again"
    texts = {**encode(record.identity), "part": record.conditions.part.name, "reason": result.reason}
    row: dict[str, Any] = {name: storable(text) for name, text in texts.items()}
    row |= {name: getattr(record, name) for name in ("id", "created", "measured", "parent_id", "attempt_id", "kind")}
    row |= {"created_ms": milliseconds(record.created), "measured_ms": milliseconds(record.measured)}
    row |= {"verdict": result.verdict, "doubtful": record.is_doubtful, "simulated": record.measurement.simulated}
    row |= {
        "clock_zero_ms": record.clock_zero_ms,
        "serial_was_counted": record.serial_was_counted,
        "source_hash": record.source_hash,
        "scale_id": record.conditions.scale.id,
    }
    row["reason_wording"] = json.dumps(wording_of(result.reason)) if isinstance(result.reason, Text) else ""
    setup = _packed(encode(record.conditions), record.conditions)
    digest = hashlib.sha256(setup).hexdigest()
    counted = [reading.for_statistics() for reading in result.readings if result.is_gradable]
    stored = {
        "conditions": digest,
        "readings": json.dumps(
            encode([[getattr(each, name) for name in _READING_FIELDS] for each in counted], digits=6)
        ),
        "document": _packed(record.measurement.to_json(curves=True), record.measurement),
    }
    image = image_row(record) if keep_image else None
    sensor = next((name for name, kind in _SENSORS.items() if isinstance(result.raw, kind)), None)
    is_new = is_capture or isinstance(result.raw, ScanSet)  # the same scans may come again with a corrected offset
    outline = {"sensor": sensor, "document": pack(result.raw)} if sensor and is_new else None
    return Rows(row, {"hash": digest, "document": setup}, stored, image, outline)


def image_row(record: Record) -> dict[str, Any] | None:
    crop = record.crop if record.kind != "again" else None
    return {"placement": json.dumps(encode(crop.placement)), "png": encode_png(crop.picture)} if crop else None


def reading_in(readings: str, name: str) -> Reading | None:
    """One reading of a row's JSON list. Only its own part of the text is parsed, since there may be very many rows."""
    side, _, key = name.rpartition(".")
    start = readings.find(f'["{key}", "{side}"' if side else f'["{key}", null')
    if start < 0:
        return None
    values = json.loads(readings[start : readings.index("]", start) + 1])
    return Reading(**dict(zip(_READING_FIELDS, values, strict=True)))


def conditions_in(packed: bytes, record_id: str) -> Conditions:
    return _document_in(Conditions, packed, record_id)


def measurement_in(packed: bytes, record_id: str, raw: Any = None) -> Measurement:
    """With what the sensor gave, if that was read too."""

    def with_raw(found: Measurement) -> Measurement:
        return replace(found, gears=(replace(found.gears[0], raw=raw),))

    return _document_in(Measurement, packed, record_id, with_raw)


def _document_in(kind: type[T], packed: bytes, record_id: str, completed: Callable[[T], T] = lambda found: found) -> T:
    try:
        document = json.loads(zlib.decompress(packed))
        require_version(say("Record {record_id}", record_id=record_id), document.get("version"), DOCUMENT_VERSION)
        return with_wordings(completed(decode(kind, document)), document.get("wordings", {}))
    except (zlib.error, LookupError, TypeError, ValueError) as error:
        raise record_errors.DAMAGED_RECORD(record_id=record_id, error=error) from error


def raw_in(sensor: str, packed: bytes, record_id: str) -> Any:
    if sensor not in _SENSORS:
        raise record_errors.NEWER_RECORD(record_id=record_id)
    try:
        return unpack(_SENSORS[sensor], packed)
    except (TypeError, ValueError) as error:
        raise record_errors.DAMAGED_RECORD(record_id=record_id, error=error) from error


def storable(text: str) -> str:
    """Without what a database cannot hold: NUL, and bytes that a command line could not decode."""
    return text.replace("\0", " ").encode("utf-8", "replace").decode()


def _packed(document: dict, typed: object) -> bytes:
    versioned = {"version": DOCUMENT_VERSION, **document, "wordings": wordings_in(typed)}
    try:
        text = msgspec.json.encode(versioned)  # ten times as fast for the curves
    except UnicodeEncodeError:  # a file's name may hold bytes that are no text, which only `json` escapes
        text = json.dumps(versioned, separators=(",", ":")).encode()
    return zlib.compress(text, 1)
