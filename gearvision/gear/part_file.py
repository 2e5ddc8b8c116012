"""Part files: versioned TOML in which nothing is ever dropped in silence."""

import difflib
import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tomli_w

from gearvision.base.codec import decode, encode, require_version
from gearvision.base.files import PathLike, write_bytes
from gearvision.base.limits import MAX_DOCUMENT_BYTES
from gearvision.base.text import parse_number, read_text
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.drawn_tooth import DrawnTooth
from gearvision.gear.part import ENTRIES, Entry, Limit, Part, plain_limit
from gearvision.gear.standards.table import ToleranceTable
from gearvision.gear.table_file import cells_of, row_of
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import part_errors
from gearvision.messages.text import joined, say

VERSION = 4
_FILE_KEYS = {"tolerance_class": "class"}
_SECTIONS: dict[str, dict[str, Entry]] = {}
for _entry in ENTRIES.values():
    _SECTIONS.setdefault(_entry.section, {})[_FILE_KEYS.get(_entry.key, _entry.key)] = _entry
_DECIMAL_COMMA = re.compile(r"^(\s*\w+\s*=\s*[+-]?\d+),(\d+\s*(#.*)?)$", re.MULTILINE)


def load_part(path: PathLike) -> Part:
    """Read a part file. Any fault, a misspelt key included, is an error that names its line."""
    return part_from_text(read_text(path, MAX_DOCUMENT_BYTES, holds_names=True), path)


def part_from_text(text: str, path: PathLike) -> Part:
    """`path` names the text in errors, and names a part that has no name."""
    text = _DECIMAL_COMMA.sub(r"\1.\2", text.replace("\xa0", " "))
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise part_errors.NOT_TOML(path=path, error=error) from error
    reader = _Reader(str(path), text)
    versions = [value for key, value in document.items() if key.casefold() == "version"]
    require_version(path, versions[0] if versions else None, VERSION)
    top = reader.table(document, ["version", "name", "revision", "code", *_SECTIONS, "limits", "table", "drawing"], "")
    values: dict[str, Any] = {"name": str(top.get("name", Path(path).stem)).strip(), "limits": {}}
    values |= {key: str(top.get(key, "")).strip() for key in ("revision", "code")}
    for section, entries in _SECTIONS.items():
        for key, value in reader.table(top.get(section, {}), entries, section).items():
            with reader.blaming(key):
                values[entries[key].key] = _entry_value(entries[key], value)
    for key, value in reader.table(top.get("limits", {}), CHARACTERISTICS, "limits").items():
        bounds = reader.table(value, ("lower", "upper"), key) if isinstance(value, dict) else value
        with reader.blaming(key):
            values["limits"][key] = _limit(key, bounds)
            Part(limits=values["limits"])
    for key, read in (("table", _table), ("drawing", _drawing)):
        with reader.blaming(key):
            try:
                values[key] = read(top[key]) if key in top else None
            except (ValueError, TypeError, KeyError) as error:
                raise part_errors.SECTION_NOT_WHOLE(key=key, error=error) from error
    with reader.blaming(""):
        return Part(**values)


def save_part(part: Part, path: PathLike) -> None:
    write_bytes(path, text_of(part).encode())


def text_of(part: Part) -> str:
    document: dict[str, Any] = {
        "version": VERSION,
        "name": part.name,
        **_present({"revision": part.revision or None, "code": part.code or None}),
    }
    for section, entries in _SECTIONS.items():
        document[section] = _present({key: encode(getattr(part, entry.key)) for key, entry in entries.items()})
    document["limits"] = {key: _written_limit(key, limit) for key, limit in part.limits.items()}
    if part.table:
        document["table"] = {"name": part.table.name, "rows": [cells_of(row) for row in part.table.rows]}
    document["drawing"] = encode(part.drawing) if part.drawing else {}
    return tomli_w.dumps({key: value for key, value in document.items() if value != {}})


def _table(section: Any) -> ToleranceTable:
    return ToleranceTable(str(section["name"]), tuple(map(row_of, decode(list[dict[str, float]], section["rows"]))))


def _drawing(section: Any) -> DrawnTooth:
    return decode(DrawnTooth, section)


def _present(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value not in (None, "")}


def _written_limit(key: str, limit: Limit) -> Any:
    plain = (limit.upper or 0) >= 1e-6 and CHARACTERISTICS[key].is_deviation
    return limit.upper if plain and limit == plain_limit(key, limit.upper or 0) else _present(encode(limit))


def _entry_value(entry: Entry, value: Any) -> Any:
    if entry.is_text:
        return str(value).strip()
    if entry.choices:
        typed = "".join(str(value).casefold().split())
        value = next((choice for choice in entry.choices if "".join(choice.casefold().split()) == typed), value)
    else:
        value = _number(value, entry.label)
        if entry.whole and isinstance(value, float) and value.is_integer():
            value = int(value)
    entry.check(value)
    return value


def _number(value: Any, name: str) -> Any:
    return parse_number(value, name) if isinstance(value, str) else value


def _limit(key: str, value: Any) -> Limit:
    name = say("The limit of {key}", key=key)
    if isinstance(value, dict):
        return Limit(_number(value.get("lower"), name), _number(value.get("upper"), name))
    if isinstance(value, list) and len(value) == 2:
        return Limit(_number(value[0], name), _number(value[1], name))
    return plain_limit(key, _number(value, name))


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
