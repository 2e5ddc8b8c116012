"""The Q-DAS ASCII transfer format, for statistics programs."""

import zlib
from collections.abc import Iterable
from datetime import datetime

from gearvision.base.files import PathLike, write_bytes
from gearvision.evaluation.results import Reading
from gearvision.gear.characteristics import READING_NAMES
from gearvision.messages.errors import record_errors
from gearvision.messages.terms import marked_if_simulated
from gearvision.records.record import Record
from gearvision.records.traceability import FIELDS, texts_of

_NATURAL_BOUNDARY, _LIMIT = 2, 1
_INVALID = 255
_FIELD_LENGTHS = {1001: 30, 1002: 80, 2002: 80, 6: 14, 14: 40}


def write_dfq(records: Iterable[Record], path: PathLike) -> None:
    """Gears whose part and limits are alike share a Q-DAS part. Each gear has valid values once at most."""
    parts: dict[tuple, list[tuple[list[tuple[int, object]], list[Reading]]]] = {}
    for record in records:
        readings = [reading.for_statistics() for reading in record.result.readings if reading.value is not None]
        name = marked_if_simulated(record.conditions.part.name or "unnamed", record.measurement.simulated)
        key = (name, *((reading.name, reading.lower, reading.upper) for reading in readings))
        parts.setdefault(key, []).append((_circumstances(record), readings))
    if not parts:
        raise record_errors.NOTHING_TO_EXPORT()
    fields: list[tuple[int, int, object]] = []
    count = 0
    for number, (key, gears) in enumerate(parts.items(), 1):
        fields += [(1001, number, key[0]), (1002, number, key[0])]
        for at, reading in enumerate(gears[0][1], count + 1):
            fields += [(code, at, text) for code, text in _description(reading)]
        for circumstances, readings in gears:
            for at, reading in enumerate(readings, count + 1):
                fields += [(1, at, f"{reading.value:.6f}"), *((code, at, text) for code, text in circumstances)]
        count += len(gears[0][1])
    lines = [
        f"K0100 {count}",
        *(f"K{code:04d}/{at} {_fitted(_one_line(text), _FIELD_LENGTHS.get(code))}" for code, at, text in fields),
    ]
    text = "\r\n".join([*lines, ""])
    # Plain ASCII suits every reader; other letters need the byte-order mark to be known as UTF-8.
    write_bytes(path, text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def _description(reading: Reading) -> list[tuple[int, object]]:
    item = reading.characteristic
    title = item.name + (f", {reading.side}" if reading.side else "")
    number = READING_NAMES.index(reading.name) + 1  # the same in every file, whichever readings a gear has
    fields: list[tuple[int, object]] = [(2001, number), (2002, title), (2022, max(item.digits, 2))]
    is_magnitude = item.one_sided or item.key == "profile_slope"
    lower = 0.0 if reading.lower is None and is_magnitude else reading.lower
    if item.is_deviation or (lower is not None and reading.upper is not None):
        fields.append((2101, round(((lower or 0) + (reading.upper or 0)) / 2, 6) if not item.is_deviation else 0))
    if lower is not None:
        fields += [(2110, lower), (2120, _NATURAL_BOUNDARY if is_magnitude and not lower else _LIMIT)]
    if reading.upper is not None:
        fields += [(2111, reading.upper), (2121, _LIMIT)]
    return [*fields, (2142, {"µm": "um", "°": "deg"}.get(item.unit, item.unit))]


def _circumstances(record: Record) -> list[tuple[int, object]]:
    """The attribute, the time and the traceability fields that go with each value."""
    is_valid = record.is_counted
    time = f"{datetime.fromisoformat(record.measured):%d.%m.%Y/%H:%M:%S}"
    texts = [(code, text) for key, text in texts_of(record.identity).items() if text and (code := FIELDS[key].qdas_key)]
    return [(2, 0 if is_valid else _INVALID), (4, time), *texts]


def _one_line(text: object) -> str:
    """Line ends and the format's own separators are control characters."""
    return "".join(character if character.isprintable() else " " for character in str(text))


def _fitted(text: str, length: int | None) -> str:
    """A reader would cut a long name short, and two could become one. So its end gives way to a checksum of it all."""
    if length is None or len(text) <= length:
        return text
    return f"{text[: length - 5]}~{zlib.crc32(text.encode('utf-8', 'replace')) % 0x10000:04X}"
