"""An Excel workbook's sheet as lines of text, so that it is read by the same rules as any other table."""

import io
import re
import warnings
from collections.abc import Iterable
from itertools import islice
from typing import Any

from gearvision.base.files import PathLike, read_bytes
from gearvision.base.limits import MAX_POINTS, MAX_TABLE_BYTES
from gearvision.messages import cautions
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import input_errors
from gearvision.messages.notice import Notice

_MOST_COLUMNS, _MOST_MERGED_CELLS = 250, 20_000_000
_MERGE_OR_FORMULA = re.compile(rb"<(\w+:)?(mergeCell|f)[\s/>]")
_ROWS_SEARCHED = 200  # for a number, to tell a sheet of data from a cover sheet


def is_workbook(path: PathLike) -> bool:
    if read_bytes(path, MAX_TABLE_BYTES, first=2) != b"PK":
        return False
    import zipfile  # slow to load, as openpyxl is

    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except zipfile.BadZipFile:
        return False


def read_sheet(path: PathLike) -> tuple[str, tuple[Notice, ...]]:
    """The first sheet that holds rows of numbers, with tabs between cells, and a note if others hold some too."""
    import zipfile

    import openpyxl  # slow to load, and seldom needed

    content = io.BytesIO(read_bytes(path, MAX_TABLE_BYTES))
    try:
        with zipfile.ZipFile(content) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_TABLE_BYTES:
                raise input_errors.WORKBOOK_TOO_LARGE(path=path, limit_mb=MAX_TABLE_BYTES / 1000000.0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            sheets = openpyxl.load_workbook(content, read_only=True, data_only=True).worksheets
            with_data = [sheet for sheet in sheets if sheet.sheet_state == "visible" and _holds_numbers(sheet)]
            sheet = (with_data or sheets)[0]
            rows = [list(row) for row in islice(_rows(sheet), 2 * MAX_POINTS)]
            _fill_merged_cells(rows, _merged_ranges(sheet, path))
            lines = list(map(_line, rows))
    except GearVisionError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise input_errors.DAMAGED_WORKBOOK(path=path) from error
    empty_columns = min((len(line) - len(line.lstrip("\t")) for line in lines if line.strip()), default=0)
    text = "\n".join(line[empty_columns:] for line in lines)
    if len(with_data) < 2:
        return text, ()
    return text, (cautions.FIRST_SHEET(count=len(with_data), title=with_data[0].title),)


def _rows(sheet: Any) -> Iterable[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs write a wrong size, which would cut the rows short
    return (row[:_MOST_COLUMNS] for row in sheet.iter_rows(values_only=True))


def _merged_ranges(sheet: Any, path: PathLike) -> list[str]:
    """Raises for a formula that has no stored value. Reading row by row, openpyxl shows both as empty cells."""
    from xml.etree.ElementTree import iterparse

    with sheet._get_source() as source:
        content, ranges = source.read(), []
    for _, element in iterparse(io.BytesIO(content)) if _MERGE_OR_FORMULA.search(content) else ():
        tag = element.tag.rpartition("}")[2]
        if tag == "mergeCell":
            ranges.append(element.attrib["ref"])
        elif tag == "c" and element.find("{*}f") is not None:
            # A formula that gave empty text has been worked out, and says so by its type.
            if not element.findtext("{*}v") and element.get("t") not in ("str", "inlineStr"):
                raise input_errors.FORMULA_WITHOUT_VALUE(path=path, cell=element.get("r", "?"))
        elif tag == "row":
            element.clear()
    return ranges


def _fill_merged_cells(rows: list[list[Any]], ranges: list[str]) -> None:
    """A merged cell shows one value in all its rows and columns, and stores it in the first."""
    from openpyxl.utils import range_boundaries

    room = _MOST_MERGED_CELLS
    for left, top, right, bottom in map(range_boundaries, ranges):
        first, right = rows[top - 1][left - 1 : left] if top <= len(rows) else [], min(right, _MOST_COLUMNS)
        for row in rows[top - 1 : bottom] if first else ():
            row += [None] * (right - len(row))
            row[left - 1 : right] = first * (right - left + 1)
            room -= right
            if room < 0:
                raise ValueError("its merged cells overlap")


def _holds_numbers(sheet: Any) -> bool:
    return sum(any(isinstance(cell, int | float) for cell in row) for row in islice(_rows(sheet), _ROWS_SEARCHED)) > 2


def _line(row: list[Any]) -> str:
    return "\t".join("" if cell is None else " ".join(str(cell).split()) for cell in row)
