"""Tolerance tables from text files and workbooks."""

import math
import re
from pathlib import Path

from gearvision.base.files import PathLike, read_bytes
from gearvision.base.ranges import require_range
from gearvision.base.tables import read_table
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.standards.table import MOST_CLASS, MOST_ROWS, Row, ToleranceTable
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import part_errors
from gearvision.messages.text import say

BAND_HEADINGS = ("class", "module_from", "module_to", "diameter_from", "diameter_to")
_MOST_BYTES = 2_000_000
_UNIT = re.compile(r"[\s_]*[(\[]?\s*(?<![a-z])(µm|μm|um|mm)\s*[)\]]?$")


def read_tolerance_table(path: PathLike) -> ToleranceTable:
    """A row for each class and band, and a column for each deviation, headed by its key. An empty cell is no limit."""
    read_bytes(path, _MOST_BYTES, 1)
    table = read_table(path)
    names = [_name(heading) for heading in table.headings]
    if missing := [name for name in BAND_HEADINGS if name not in names]:
        raise part_errors.COLUMNS_MISSING(path=path, missing=", ".join(missing))
    for at, name in enumerate(names):
        if name not in (*BAND_HEADINGS, *CHARACTERISTICS) or name in names[:at]:
            raise part_errors.UNKNOWN_COLUMN(path=path, name=name)
    for at in range(len(names)):
        pairs = zip(table.texts(at), table.numbers(at, gaps=True), strict=True)
        if wrong := next((text for text, value in pairs if text.strip("-–") and math.isnan(value)), ""):
            raise part_errors.CELL_NOT_A_NUMBER(path=path, number=at + 1, wrong=wrong[:40])
    columns = {name: table.numbers(at, gaps=name not in BAND_HEADINGS).tolist() for at, name in enumerate(names)}
    rows = []
    for number, values in enumerate(zip(*(each[: MOST_ROWS + 1] for each in columns.values()), strict=True), 1):
        try:
            rows.append(
                row_of({name: value for name, value in zip(names, values, strict=True) if not math.isnan(value)})
            )
        except GearVisionError as error:
            raise error.within(say("{path}, row {number}", path=path, number=number)) from error
    return ToleranceTable(Path(path).stem, tuple(rows))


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
