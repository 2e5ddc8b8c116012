"""Tolerance tables from text files and workbooks."""

import difflib
import math
import re
from pathlib import Path

from gearvision.base.files import PathLike, read_bytes
from gearvision.base.ranges import require_range
from gearvision.base.tables import LENGTHS_MM, read_table
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.standards.table import MOST_CLASS, MOST_ROWS, Row, ToleranceTable
from gearvision.messages import cautions
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import part_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import say

BAND_HEADINGS = ("class", "module_from", "module_to", "diameter_from", "diameter_to")
_KEYS = (*BAND_HEADINGS, *CHARACTERISTICS)
_OTHER_NAMES = [
    text.casefold().replace(" ", "_") for item in CHARACTERISTICS.values() for text in (item.symbol, item.name)
]
_MISSPELT_FROM = 0.75  # likeness: "run_out" has 0.92 to its key, and "remarks" or "comment" under 0.6 to any
_HEADING_OF_REMARKS = re.compile("remark|comment|note|bemerk|anmerk|kommentar|hinweis|备注|说明")
_MOST_BYTES = 2_000_000
_UNIT = re.compile(r"[\s_]*[(\[]?\s*(?<![a-z])(µm|μm|um|mm)\s*[)\]]?$")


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
    if missing := [name for name in BAND_HEADINGS if name not in names]:
        raise part_errors.COLUMNS_MISSING(path=path, missing=", ".join(missing))
    columns, notes = {}, list(table.notices)
    for at, name in enumerate(names):
        texts, values = table.texts(at), table.numbers(at, gaps=name not in BAND_HEADINGS).tolist()
        words = [text for text, value in zip(texts, values, strict=True) if text.strip("-–") and math.isnan(value)]
        if name not in _KEYS and _holds_remarks(name, words, values):
            notes.append(cautions.REMARKS_IGNORED(number=at + 1, name=name))
        elif name not in _KEYS or name in columns:
            raise part_errors.UNKNOWN_COLUMN(path=path, name=name)
        elif words:
            raise part_errors.CELL_NOT_A_NUMBER(path=path, number=at + 1, wrong=words[0][:40])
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
    """Bands are in millimetres and limits in micrometres, unless the heading names the other."""
    unit = _UNIT.search(heading.strip().casefold())
    if not unit or name == "class":
        return 1.0
    return LENGTHS_MM[unit[1]] / LENGTHS_MM["mm" if name in BAND_HEADINGS else "um"]


def row_of(values: dict[str, float]) -> Row:
    """From its cells by heading."""
    if any(name not in values for name in BAND_HEADINGS):
        raise part_errors.ROW_INCOMPLETE()
    grade, module_from, module_to, diameter_from, diameter_to = (values[name] for name in BAND_HEADINGS)
    require_range(say("The class"), grade, 0, MOST_CLASS)
    if grade != int(grade):
        raise part_errors.CLASS_NOT_WHOLE(grade=grade)
    tolerances = {key: value for key, value in values.items() if key not in BAND_HEADINGS}
    return Row(int(grade), (module_from, module_to), (diameter_from, diameter_to), tolerances)


def cells_of(row: Row) -> dict[str, float]:
    return dict(zip(BAND_HEADINGS, (row.grade, *row.modules_mm, *row.diameters_mm), strict=True)) | row.tolerances_um


def _name(heading: str) -> str:
    return "_".join(_UNIT.sub("", heading.strip().casefold()).split())
