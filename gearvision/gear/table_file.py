"""Tolerance tables from text files and workbooks."""

import difflib
import math
import re
import tomllib
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from gearvision.base.codec import decode, require_version
from gearvision.base.files import PathLike, read_bytes, read_current, unused_path, write_bytes
from gearvision.base.limits import MAX_DOCUMENT_BYTES
from gearvision.base.ranges import require_range
from gearvision.base.tables import LENGTHS_MM, read_table
from gearvision.base.text import read_text
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.standards.table import ANY_SIZE, MOST_CLASS, MOST_ROWS, Row, ToleranceTable
from gearvision.messages import cautions
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import part_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import say

FORMAT_VERSION = 1
_BANDS = {"module": "modules_mm", "diameter": "diameters_mm", "diametral_pitch": "diametral_pitches", "teeth": "teeth"}
BAND_HEADINGS = ("class", *(f"{band}_{end}" for band in _BANDS for end in ("from", "to")))
_KEYS = (*BAND_HEADINGS, *CHARACTERISTICS)
_OTHER_NAMES = [
    text.casefold().replace(" ", "_") for item in CHARACTERISTICS.values() for text in (item.symbol, item.name)
]
_MISSPELT_FROM = 0.75  # likeness: "run_out" has 0.92 to its key, and "remarks" or "comment" under 0.6 to any
_HEADING_OF_REMARKS = re.compile("remark|comment|note|bemerk|anmerk|kommentar|hinweis|备注|说明")
_MOST_BYTES = 2_000_000
# Tables in inches often count in ten-thousandths, and say so as "(0.0001 in)".
_UNIT = re.compile(r"[\s_]*[(\[]?\s*(0?[.,]0*1)?\s*(?<![a-z])(µm|μm|um|mm|inches|inch|in)\.?\s*[)\]]?$")


def read_tolerance_table(path: PathLike) -> tuple[ToleranceTable, list[Notice]]:
    """A row for each class and band, and a column for each deviation, headed by its key. An empty cell is no limit.

    The notes say what in the file was not read.
    """
    read_bytes(path, _MOST_BYTES, 1)
    table = read_table(path)
    headings = table.headings + [""] * (table.width - len(table.headings))
    names = [_name(heading) for heading in headings]
    if "total_pitch" not in names and any(_UNIT.sub("", each.strip()) == "Fp" for each in headings):
        raise part_errors.UNKNOWN_COLUMN(path=path, name="Fp")  # only its capital tells it from fp
    if missing := _missing_headings(names):
        raise part_errors.COLUMNS_MISSING(path=path, missing=", ".join(missing))
    columns, notes = {}, list(table.notices)
    for at, name in enumerate(names):
        texts, values = table.texts(at), table.numbers(at, gaps=name != "class").tolist()
        words = [text for text, value in zip(texts, values, strict=True) if text.strip("-–") and math.isnan(value)]
        if name not in _KEYS and _holds_remarks(name, words, values):
            notes.append(cautions.REMARKS_IGNORED(number=at + 1, name=name))
        elif name not in _KEYS or name in columns:
            raise part_errors.UNKNOWN_COLUMN(path=path, name=name)
        elif words:
            raise table.bad_cell(texts.index(words[0]), at)
        else:
            factor = _to_own_unit(name, headings[at])
            columns[name] = [round(value * factor, 9) for value in values[: MOST_ROWS + 1]]
    rows = []
    for number, cells in enumerate(zip(*columns.values(), strict=True), 1):
        try:
            rows.append(row_of({name: each for name, each in zip(columns, cells, strict=True) if not math.isnan(each)}))
        except GearVisionError as error:
            raise error.within(say("{path}, row {number}", path=path, number=number)) from error
    return ToleranceTable(Path(path).stem, tuple(rows)), notes


def _holds_remarks(name: str, words: list[str], values: list[float]) -> bool:
    """Not if it may hold limits under a wrong heading: one like a key or a symbol, or one over figures."""
    if _HEADING_OF_REMARKS.search(name):
        return True
    figures = sum(not math.isnan(value) for value in values) + sum(any(map(str.isdigit, word)) for word in words)
    is_like_a_key = difflib.get_close_matches(name, [*_KEYS, *_OTHER_NAMES], 1, _MISSPELT_FROM)
    return not is_like_a_key and 2 * figures <= len(words)


def _to_own_unit(name: str, heading: str) -> float:
    """Bands are in millimetres and limits in micrometres, unless the heading names another unit."""
    unit = _UNIT.search(heading.strip().casefold())
    if not unit or name.startswith(("class", "teeth", "diametral_pitch")):
        return 1.0
    return (
        float((unit[1] or "1").replace(",", "."))
        * LENGTHS_MM[unit[2]]
        / LENGTHS_MM["mm" if name in BAND_HEADINGS else "um"]
    )


def row_of(values: dict[str, float]) -> Row:
    """Make a row from its cells by heading. A band that is left out holds any size."""
    if _missing_headings(values):
        raise part_errors.ROW_INCOMPLETE()
    grade = values["class"]
    require_range(say("The class"), grade, 0, MOST_CLASS)
    if grade != int(grade):
        raise part_errors.CLASS_NOT_WHOLE(grade=grade)
    bands = {
        field: (values[f"{band}_from"], values[f"{band}_to"]) if f"{band}_to" in values else ANY_SIZE
        for band, field in _BANDS.items()
    }
    tolerances = {key: value for key, value in values.items() if key not in BAND_HEADINGS}
    return Row(grade=int(grade), tolerances_um=tolerances, **bands)


def cells_of(row: Row) -> dict[str, float]:
    cells: dict[str, float] = {"class": row.grade}
    for band, field in _BANDS.items():
        if (ends := getattr(row, field)) != ANY_SIZE:
            cells[f"{band}_from"], cells[f"{band}_to"] = ends
    return cells | row.tolerances_um


def document_of(table: ToleranceTable) -> dict[str, Any]:
    return {"name": table.name, "rows": [cells_of(row) for row in table.rows]}


def table_in(document: Any) -> ToleranceTable:
    rows = decode(list[dict[str, float]], document["rows"])
    return ToleranceTable(str(document["name"]), tuple(map(row_of, rows)))


def shared_tables(folder: Path) -> dict[Path, ToleranceTable]:
    """Read the shop's tables, which lie in `tables` beside its parts. One that cannot be read is left out."""
    tables = {}
    for path in sorted((folder / "tables").glob("*.toml")):
        with suppress(GearVisionError):
            tables[path] = read_current(path, _load_table)
    return tables


def share_table(table: ToleranceTable, folder: Path) -> None:
    """Save a table for all parts in the folder, in the place of any that has its name."""
    same_name = (path for path, other in shared_tables(folder).items() if other.name == table.name)
    path = next(same_name, None) or unused_path(folder / "tables", table.name, ".toml")
    write_bytes(path, tomli_w.dumps({"version": FORMAT_VERSION, **document_of(table)}).encode())


def _load_table(path: Path) -> ToleranceTable:
    try:
        document = tomllib.loads(read_text(path, MAX_DOCUMENT_BYTES, holds_names=True))
        require_version(path, document.get("version"), FORMAT_VERSION)
        return table_in(document)
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise part_errors.NOT_TOML(path=path, error=error) from error


def _missing_headings(names: Collection[str]) -> list[str]:
    """List what a table lacks of the class, and of the two ends of each band that it has."""
    begun = [band for band in _BANDS if f"{band}_from" in names or f"{band}_to" in names]
    wanted = ["class", *(f"{band}_{end}" for band in begun for end in ("from", "to"))]
    return [name for name in wanted if name not in names]


def _name(heading: str) -> str:
    return "_".join(_UNIT.sub("", heading.strip().casefold()).split())
