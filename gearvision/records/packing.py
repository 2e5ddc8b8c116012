"""Records as the rows that hold them, and back."""

import hashlib
import json
import zlib
from dataclasses import dataclass
from typing import Any, TypeVar

import msgspec

from gearvision.base.clock import milliseconds
from gearvision.base.codec import decode, encode, pack, require_version, unpack
from gearvision.evaluation.outline.contours import Chains
from gearvision.evaluation.results import Reading
from gearvision.laser.measure import ScanSet
from gearvision.messages.error import GearVisionError
from gearvision.records.record import Record
from gearvision.vision.edges import PartEdges
from gearvision.vision.image_file import encode_png

T = TypeVar("T")
DOCUMENT_VERSION = 2
_READING_FIELDS = ("key", "side", "unit", "value", "uncertainty", "lower", "upper")
# What a sensor gave is stored under these names. A changed type needs a new name, and a reader of the old.
_SENSORS: dict[str, type] = {"edges 1": PartEdges, "chains 1": Chains, "scans 1": ScanSet}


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
        "source_hash": record.source_hash,
        "scale_id": record.conditions.scale.id,
    }
    setup = _packed(encode(record.conditions))
    digest = hashlib.sha256(setup).hexdigest()
    counted = [reading.for_statistics() for reading in result.readings if result.is_gradable]
    stored = {
        "conditions": digest,
        "readings": json.dumps(
            encode([[getattr(each, name) for name in _READING_FIELDS] for each in counted], digits=6)
        ),
        "document": _packed(record.measurement.to_json(curves=True)),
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


def document_in(kind: type[T], packed: bytes, record_id: str) -> T:
    try:
        document = json.loads(zlib.decompress(packed))
        require_version(f"Record {record_id}", document.get("version"), DOCUMENT_VERSION)
        return decode(kind, document)
    except (zlib.error, TypeError, ValueError) as error:
        raise _damaged(record_id, error) from error


def raw_in(sensor: str, packed: bytes, record_id: str) -> Any:
    if sensor not in _SENSORS:
        raise GearVisionError("newer_version", f"Record {record_id} is from a newer GearVision. Update GearVision.")
    try:
        return unpack(_SENSORS[sensor], packed)
    except (TypeError, ValueError) as error:
        raise _damaged(record_id, error) from error


def storable(text: str) -> str:
    """Without what a database cannot hold: NUL, and bytes that a command line could not decode."""
    return text.replace("\0", " ").encode("utf-8", "replace").decode()


def _packed(document: dict) -> bytes:
    versioned = {"version": DOCUMENT_VERSION, **document}
    try:
        text = msgspec.json.encode(versioned)  # ten times as fast for the curves
    except UnicodeEncodeError:  # a file's name may hold bytes that are no text, which only `json` escapes
        text = json.dumps(versioned, separators=(",", ":")).encode()
    return zlib.compress(text, 1)


def _damaged(record_id: str, error: Exception) -> GearVisionError:
    return GearVisionError("storage", f"Record {record_id} is damaged: {error}. Restore a backup.")
