"""The Q-DAS ASCII transfer format, for statistics programs."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime

from gearvision.base.files import PathLike, write_bytes
from gearvision.evaluation.results import Reading
from gearvision.gear.characteristics import READING_NAMES
from gearvision.gear.part import Part
from gearvision.messages.errors import record_errors
from gearvision.messages.terms import marked_if_simulated
from gearvision.records.record import Record

_NATURAL_BOUNDARY, _LIMIT = 2, 1
_ATTRIBUTE, _INVALID = 2, 255
_FIELD_LENGTHS = {1001: 30, 1002: 80, 1004: 20, 1041: 30, 2002: 80, 6: 14, 9: 255, 14: 40}
_FIELD_LENGTHS |= {4062: 40, 4063: 100, 4072: 40, 4073: 80, 4092: 50, 4252: 80}
# The format has no text for these beside a value, only a number that points into a catalogue. By a record's field:
# the key of that number, and the keys of the catalogue's entry.
_CATALOGUES = {
    "cavity": (7, (4252,)),
    "operator": (8, (4092,)),
    "machine": (10, (4062, 4063)),
    "station": (12, (4072, 4073)),
}
_TEXTS = {"batch": 6, "tool": 9, "serial": 14}
_Fields = list[tuple[int, object]]


@dataclass
class _Part:
    """One Q-DAS part. `gears` has what goes with each gear's values, and those values by reading name."""

    name: str
    part: Part
    characteristics: dict[str, Reading] = field(default_factory=dict)
    gears: list[tuple[_Fields, dict[str, float]]] = field(default_factory=list)

    def takes(self, name: str, part: Part, readings: list[Reading]) -> bool:
        """Say whether a gear is of this part, with the same limits on the values that both have."""
        known = [(each, self.characteristics[each.name]) for each in readings if each.name in self.characteristics]
        has_the_limits = all((own.lower, own.upper) == (its.lower, its.upper) for own, its in known)
        return (name, part.revision) == (self.name, self.part.revision) and has_the_limits


def write_dfq(records: Iterable[Record], path: PathLike) -> None:
    """Each gear has valid values once at most. A value that a gear lacks is written as an empty one."""
    parts: list[_Part] = []
    catalogues: dict[str, dict[str, int]] = {key: {} for key in _CATALOGUES}
    for record in records:
        part, readings = record.conditions.part, [each.for_statistics() for each in record.result.readings]
        name = marked_if_simulated(part.name or "unnamed", record.measurement.simulated)
        if not (own := next((each for each in parts if each.takes(name, part, readings)), None)):
            parts.append(own := _Part(name, part))
        own.characteristics = {each.name: each for each in readings} | own.characteristics
        values = {each.name: each.value for each in readings if each.value is not None}
        own.gears.append((_circumstances(record, catalogues), values))
    if not parts:
        raise record_errors.NOTHING_TO_EXPORT()
    fields: list[tuple[int, int, object]] = []
    for key, (_, codes) in _CATALOGUES.items():
        fields += [(code, number, text) for text, number in catalogues[key].items() for code in codes]
    count = 0
    for number, own in enumerate(parts, 1):
        fields += _fields_of(own, number, count + 1)
        count += len(own.characteristics)
    lines = [
        f"K0100 {count}",
        *(f"K{code:04d}/{at} {_fitted(_one_line(text), _FIELD_LENGTHS.get(code))}" for code, at, text in fields),
    ]
    text = "\r\n".join([*lines, ""])
    # Plain ASCII suits every reader; other letters need the byte-order mark to be known as UTF-8.
    write_bytes(path, text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def _fields_of(own: _Part, number: int, first_characteristic: int) -> Iterator[tuple[int, int, object]]:
    head = {1001: own.name, 1002: own.name, 1004: own.part.revision, 1041: own.part.drawing_number}
    yield from ((code, number, text) for code, text in head.items() if text)
    names = list(enumerate(sorted(own.characteristics, key=READING_NAMES.index), first_characteristic))
    for at, name in names:
        yield from ((code, at, text) for code, text in _description(own.characteristics[name]))
    for circumstances, values in own.gears:
        for at, name in names:
            yield 1, at, f"{values.get(name, 0):.6f}"
            for code, text in circumstances:
                yield code, at, _INVALID if code == _ATTRIBUTE and name not in values else text


def _description(reading: Reading) -> list[tuple[int, object]]:
    item = reading.characteristic
    title = item.name + (f", {reading.side}" if reading.side else "")
    number = READING_NAMES.index(reading.name) + 1  # the same in every file, whichever readings a gear has
    fields: list[tuple[int, object]] = [(2001, number), (2002, title), (2022, max(item.digits, 2))]
    is_magnitude = item.one_sided or item.key == "profile_slope"
    lower = 0.0 if reading.lower is None and is_magnitude else reading.lower
    if reading.nominal is not None:
        fields.append((2101, round(reading.nominal, 6)))
    elif item.is_deviation or (lower is not None and reading.upper is not None):
        fields.append((2101, round(((lower or 0) + (reading.upper or 0)) / 2, 6) if not item.is_deviation else 0))
    if lower is not None:
        fields += [(2110, lower), (2120, _NATURAL_BOUNDARY if is_magnitude and not lower else _LIMIT)]
    if reading.upper is not None:
        fields += [(2111, reading.upper), (2121, _LIMIT)]
    return [*fields, (2142, {"µm": "um", "°": "deg"}.get(item.unit, item.unit))]


def _circumstances(record: Record, catalogues: dict[str, dict[str, int]]) -> _Fields:
    """Give the attribute, the time and the traceability fields that go with each value, and fill the catalogues."""
    who, time = record.identity, f"{datetime.fromisoformat(record.measured):%d.%m.%Y/%H:%M:%S}"
    fields: _Fields = [(_ATTRIBUTE, 0 if record.is_counted else _INVALID), (4, time)]
    fields += [(code, text) for key, code in _TEXTS.items() if (text := getattr(who, key))]
    for key, (code, _) in _CATALOGUES.items():
        if text := getattr(who, key):
            fields.append((code, catalogues[key].setdefault(text, _number_for(text, catalogues[key]))))
    return sorted(fields, key=lambda each: each[0])


def _number_for(name: str, catalogue: dict[str, int]) -> int:
    """Give a name the same number in every file, as far as can be. Cavity 3 is number 3."""
    is_a_number = name.isdecimal() and len(name) < 4 and int(name) > 0
    number = int(name) if is_a_number else 1000 + zlib.crc32(name.encode("utf-8", "replace")) % 31000
    while number in catalogue.values():
        number += 1
    return number


def _one_line(text: object) -> str:
    """Line ends and the format's own separators are control characters."""
    return "".join(character if character.isprintable() else " " for character in str(text))


def _fitted(text: str, length: int | None) -> str:
    """A reader would cut a long name short, and two could become one. So its end gives way to a checksum of it all."""
    if length is None or len(text) <= length:
        return text
    return f"{text[: length - 5]}~{zlib.crc32(text.encode('utf-8', 'replace')) % 0x10000:04X}"
