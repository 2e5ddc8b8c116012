"""Part files: versioned TOML in which nothing is ever dropped in silence."""

import difflib
import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import tomli_w

from gearvision.base.codec import decode, encode, require_version
from gearvision.base.files import PathLike, write_bytes
from gearvision.base.limits import MAX_DOCUMENT_BYTES
from gearvision.base.text import read_text
from gearvision.gear.characteristics import CHARACTERISTICS, READING_NAMES, SIDES
from gearvision.gear.drawn_tooth import DrawnTooth
from gearvision.gear.entries import ENTRIES, Entry
from gearvision.gear.limit import LIMIT_NAMES, Limit, check_limit, key_of, plain_limit
from gearvision.gear.nominal_sizes import nominal_value
from gearvision.gear.part import Dimension, KPoint, Part
from gearvision.gear.printed import parse_bounds, parse_limit, parse_value
from gearvision.gear.table_file import document_of, shared_tables, table_in
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import part_errors
from gearvision.messages.text import joined, say

VERSION = 4
_SECTIONS: dict[str, dict[str, Entry]] = {}
for _entry in ENTRIES.values():
    _SECTIONS.setdefault(_entry.section, {})[_entry.file_key] = _entry
# What a section holds besides its single values.
_MORE_KEYS = {
    "": ("version", *filter(None, _SECTIONS), "limits", "balloons", "dimensions", "table", "drawing"),
    "design": ("k_chart",),
}
_K_UNITS = {"diameter_mm": "mm", "lower_um": "µm", "upper_um": "µm"}
_DECIMAL_COMMA = re.compile(r"^(\s*[\w.]+\s*=\s*[+-]?\d+),(\d+\s*(#.*)?)$", re.MULTILINE)


def load_part(path: PathLike) -> Part:
    """Read a part file. Any fault, a misspelt key included, is an error that names its line."""
    return part_from_text(read_text(path, MAX_DOCUMENT_BYTES, holds_names=True), path)


def part_from_text(text: str, path: PathLike) -> Part:
    """Read a part. `path` names the text in errors, names a part that has no name, and is where shared tables lie."""
    text = _DECIMAL_COMMA.sub(r"\1.\2", text.replace("\xa0", " "))
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise part_errors.NOT_TOML(path=path, error=error) from error
    reader = _Reader(str(path), text)
    versions = [value for key, value in document.items() if key.casefold() == "version"]
    require_version(path, versions[0] if versions else None, VERSION)

    values: dict[str, Any] = {"name": Path(path).stem.strip()}
    more: dict[str, Any] = {}
    for section, entries in _SECTIONS.items():
        known = [*entries, *_MORE_KEYS.get(section, ())]
        for key, value in reader.table(more.get(section, {}) if section else document, known, section).items():
            with reader.blaming(key):
                if key in entries:
                    values[entries[key].key] = entry_value(entries[key], value)
                else:
                    more[key] = value
    readers = {"table": table_in, "drawing": _drawing, "k_chart": _k_chart, "dimensions": _dimensions}
    for key, read in readers.items():
        with reader.blaming(key):
            try:
                values |= {key: read(more[key])} if key in more else {}
            except (ValueError, TypeError, KeyError, AttributeError) as error:
                raise part_errors.SECTION_NOT_WHOLE(key=key, error=error) from error
    if name := values.get("shared_table"):
        named = [table for table in shared_tables(Path(path).parent).values() if table.name == name]
        values["table"] = named[0] if len(named) == 1 else None

    limits = {}
    for name, value in reader.by_name(more.get("limits", {}), LIMIT_NAMES, "limits").items():
        bounds = reader.table(value, ("lower", "upper"), name) if isinstance(value, dict) else value
        with reader.blaming(key_of(name)):
            limits[name] = limit_value(name, bounds, values)
    balloons = reader.by_name(more.get("balloons", {}), [*CHARACTERISTICS, *READING_NAMES], "balloons")
    with reader.blaming(""):
        return Part(**values, limits=limits, balloons={name: str(each).strip() for name, each in balloons.items()})


def save_part(part: Part, path: PathLike) -> None:
    write_bytes(path, text_of(part).encode())


def text_of(part: Part) -> str:
    sections: dict[str, Any] = {
        section: _present({key: encode(getattr(part, entry.key)) for key, entry in entries.items()})
        for section, entries in _SECTIONS.items()
    }
    if part.diametral_pitch:
        del sections["gear"]["module_mm"]
    sections["design"] |= _present({"k_chart": encode(part.k_chart)})
    sections["limits"] = {name: _written_limit(name, limit) for name, limit in part.limits.items()}
    sections["balloons"] = part.balloons
    sections["dimensions"] = [_written_dimension(each) for each in part.dimensions]
    sections["table"] = document_of(part.table) if part.table and not part.shared_table else {}
    sections["drawing"] = encode(part.drawing) if part.drawing else {}
    return tomli_w.dumps({"version": VERSION, "name": part.name, **sections.pop(""), **_present(sections)})


def entry_value(entry: Entry, value: Any, bare_unit: str = "") -> Any:
    """Read and check one entry, from a number or from a text. A number in a text with no unit is in `bare_unit`."""
    if entry.is_text:
        return str(value).strip()
    if entry.is_list:
        value = tuple(str(each).strip() for each in (value if isinstance(value, list | tuple) else [value]))
    elif entry.choices:
        value = next((choice for choice in entry.choices if _squeezed(choice) == _squeezed(str(value))), value)
    else:
        value = _number(value, entry.label, entry.unit, bare_unit)
        if entry.whole and isinstance(value, float) and value.is_integer():
            value = int(value)
    entry.check(value)
    return value


def limit_value(name: str, value: Any, entries: dict[str, Any]) -> Limit:
    """Read and check one limit. `entries` are the part's other values, which fix the nominal of "±0.015"."""
    item, title = CHARACTERISTICS[key_of(name)], say("The limit of {key}", key=name)

    def nominal_mm() -> float | None:
        part = Part(**{key: each for key, each in entries.items() if key != "class_name"})
        return nominal_value(name, None, part.nominal() if part.teeth and part.module_mm else None, part)

    if isinstance(value, dict):
        limit = Limit(_number(value.get("lower"), title, item.unit), _number(value.get("upper"), title, item.unit))
    elif isinstance(value, list) and len(value) == 2:
        limit = Limit(_number(value[0], title, item.unit), _number(value[1], title, item.unit))
    elif isinstance(value, str):
        limit = parse_limit(value, name, nominal_mm)
    else:
        limit = plain_limit(item.key, value)
    check_limit(name, limit)
    return limit


def dimension_of(name: str, limit: str, balloon: str = "") -> Dimension:
    """Read a dimension whose limit is written as the drawing prints it. It is an angle if it has a degree sign."""
    unit = "°" if re.search("°|deg", limit) else "mm"
    return Dimension(name.strip(), parse_bounds(limit, name, unit), unit, balloon.strip())


def _dimensions(rows: Any) -> tuple[Dimension, ...]:
    return tuple(dimension_of(**{key: str(value) for key, value in row.items()}) for row in rows)


def _written_dimension(dimension: Dimension) -> dict[str, Any]:
    text = dimension.limit.text or f"{dimension.limit.shown(str)} {dimension.unit}"
    return _present({"name": dimension.name, "limit": text, "balloon": dimension.balloon})


def _drawing(section: Any) -> DrawnTooth:
    return decode(DrawnTooth, section)


def _k_chart(points: Any) -> tuple[KPoint, ...]:
    if any(point.keys() != _K_UNITS.keys() for point in points):
        raise ValueError(say("each point needs {keys}", keys=", ".join(_K_UNITS)))
    return tuple(KPoint(*(_number(point[key], key, unit) for key, unit in _K_UNITS.items())) for point in points)


def _present(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value not in (None, "", [], {})}


def _written_limit(name: str, limit: Limit) -> Any:
    """Keep the drawing's own words. Those of a limit that a program has changed since would no longer be true."""
    with suppress(GearVisionError):
        if limit.text and parse_limit(limit.text, name, lambda: limit.nominal) == limit:
            return limit.text
    with suppress(GearVisionError):
        if limit == plain_limit(key_of(name), limit.upper or 0):
            return limit.upper
    return _present({"lower": encode(limit.lower), "upper": encode(limit.upper)})


def _number(value: Any, name: str, unit: str, bare_unit: str = "") -> Any:
    return parse_value(value, name, unit, bare_unit) if isinstance(value, str) else value


def _squeezed(text: str) -> str:
    """Spell a choice so that "Double D" is `double_d`, and "inch" and "mm" are the units' names."""
    squeezed = re.sub(r"[\s_-]", "", text.casefold())
    return {"in": "inches", "inch": "inches", "mm": "millimetres", "millimeters": "millimetres"}.get(squeezed, squeezed)


class _Reader:
    """Checks keys, and finds the line to name in an error."""

    def __init__(self, source: str, text: str) -> None:
        self._source, self._text = source, text

    @contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        try:
            yield
        except GearVisionError as error:
            found = key and re.search(rf"(?im)^[^#\n]*(?<!\w){re.escape(key)}[\"']?\s*[=\].]", self._text)
            place = self._source
            if found:
                line = self._text.count("\n", 0, found.start()) + 1
                place = say("{source}, line {line}", source=self._source, line=line)
            raise GearVisionError(ErrorCode.BAD_PART, joined([place, error.message], ": ")) from error

    def by_name(self, table: Any, known: Collection[str], name: str) -> dict[str, Any]:
        """Give a table by reading name. TOML reads `left.fp = 8` as a table within it."""
        values = self.table(table, [*known, *SIDES], name)
        for side in SIDES:
            own = [key_of(each) for each in known if each.startswith(f"{side}.")]
            values |= {f"{side}.{key}": each for key, each in self.table(values.pop(side, {}), own, name).items()}
        return values

    def table(self, table: Any, known: Collection[str], name: str) -> dict[str, Any]:
        """The table with its keys in lower case, all of them known."""
        with self.blaming(name):
            if not isinstance(table, dict):
                raise part_errors.NOT_A_SECTION(name=name)
        values = {}
        for typed, value in table.items():
            key = typed.strip().casefold()
            with self.blaming(typed):
                if name == "limits" and typed == "Fp":
                    raise part_errors.WHICH_PITCH()
                if key in values:
                    raise part_errors.KEY_TWICE(typed=typed)
                if key not in known:
                    close = difflib.get_close_matches(key, known, 1)
                    advice = (
                        say("Did you mean {key!r}?", key=close[0])
                        if close
                        else say("The keys here are {known}.", known=", ".join(known))
                    )
                    raise part_errors.UNKNOWN_KEY(typed=typed, advice=advice)
            values[key] = value
        return values
