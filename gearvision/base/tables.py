"""Tables of numbers from spreadsheets and measuring machines."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.files import PathLike
from gearvision.base.limits import MAX_POINTS, MAX_TABLE_BYTES
from gearvision.base.text import read_text, tidy
from gearvision.base.workbook import is_workbook, read_sheet
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import input_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import say

LENGTHS_MM = {"mm": 1.0, "um": 1e-3, "μm": 1e-3, "micron": 1e-3, "microns": 1e-3, "cm": 10.0, "m": 1e3, "nm": 1e-6}
LENGTHS_MM |= {"in": 25.4, "inch": 25.4, "inches": 25.4, "millimetres": 1.0, "millimeters": 1.0}
FILE_UNITS_MM = {"mm": 1.0, "um": 1e-3, "cm": 10.0, "m": 1e3, "inch": 25.4, "mil": 0.0254}
"""Those that a user can name for a file."""
_UNIT_WORDS = {*LENGTHS_MM, "deg", "°", "degrees", "rad", "pulses", "counts"}
_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,' ’]*([eE][+-]?\d+)?", re.ASCII)
_WORD = re.compile(r"[^\W\d_]+|°")
_MILLIMETRES = re.compile(r"(?<=\d)[ \xa0]?mm\b")
_COMMA_PARTS = re.compile(r",\s|\d,[^\s,]*,")  # no decimal comma has a space after it, or another in its number
_SAMPLE_LINES = 400


@dataclass(frozen=True)
class Table:
    """A file's rows below its header. `headings` may be empty."""

    source: str
    headings: list[str]
    body: str
    first_line: int
    separator: str
    width: int
    notices: tuple[Notice, ...] = ()

    @cached_property
    def header(self) -> list[list[str]]:
        """Each heading's words in lower case."""
        return _words(self.headings)

    def find(self, names: Iterable[str], unless: Iterable[str] = ()) -> int | None:
        """The column whose heading has one of these words, and none of those under `unless`."""
        wanted = set(names)
        found = [
            at for at, words in enumerate(self.header) if wanted.intersection(words) and set(unless).isdisjoint(words)
        ]
        if len(found) > 1:
            first, second = (" ".join(self.header[at]) for at in found[:2])
            raise input_errors.COLUMNS_ALIKE(source=self.source, first=first, second=second)
        return found[0] if found else None

    def unit(self, column: int, units: Mapping[str, float], default: float = 1.0) -> float:
        """The factor for the unit named in a column's heading."""
        words = self.header[column] if column < len(self.header) else []
        return next((units[word] for word in reversed(words) if word in units), default)

    def texts(self, column: int) -> list[str]:
        return [cells[column] for _, cells in self._rows]

    def numbers(self, column: int, gaps: bool = False) -> Array:
        """A column's numbers. With `gaps`, a cell that holds no number is NaN instead of an error."""
        if self._plain is not None:
            return self._plain[:, column]
        values = np.empty(len(self._rows))
        for row, (_, cells) in enumerate(self._rows):
            values[row] = _cell_value(cells[column], self._decimal_mark)
            if not np.isfinite(values[row]) and (not gaps or _NUMERIC.fullmatch(cells[column])):
                raise self.bad_cell(row, column)
        return values

    def bad_cell(self, row: int, column: int) -> GearVisionError:
        """Make the error for a cell that should hold a number. It names the cell's place in the file."""
        line, cells = self._rows[row]
        cell = cells[column][:40]
        problem = say("{cell!r} is not a number", cell=cell) if cell else say("the value is missing")
        return input_errors.BAD_CELL(source=self.source, line=line, column=column + 1, problem=problem)

    @cached_property
    def _plain(self) -> Array | None:
        """The whole body at NumPy's speed, when it is nothing but plain numbers."""
        try:
            values = np.loadtxt(io.StringIO(self.body), delimiter=self.separator.strip() or None, ndmin=2)
        except ValueError:
            return None
        return values if values.shape[1] == self.width and np.isfinite(values).all() else None

    @cached_property
    def _rows(self) -> list[tuple[int, list[str]]]:
        rows = []
        for line, text in enumerate(self.body.split("\n"), self.first_line):
            cells = _split(text, self.separator)
            if not cells or cells == self.headings:
                continue
            if len(cells) > self.width:
                raise input_errors.RAGGED_ROW(source=self.source, line=line, count=len(cells), width=self.width)
            rows.append((line, cells + [""] * (self.width - len(cells))))
        return rows

    @cached_property
    def _decimal_mark(self) -> str:
        """A mark that cannot be grouping thousands is the decimal one; so is the only mark in use."""
        cells = [(line, cell) for line, row in self._rows for cell in row if _NUMERIC.fullmatch(cell)]
        used = {mark: next((line for line, cell in cells if mark in cell), 0) for mark in ".,"}
        if not all(used.values()):
            mark = "," if used[","] else "."
            return mark if all(cell.count(mark) < 2 for _, cell in cells) else ".,".replace(mark, "")
        for mark in ".,":
            if any(mark in cell and not _grouped(mark).fullmatch(cell) for _, cell in cells):
                return mark
        raise input_errors.TWO_DECIMAL_MARKS(source=self.source, line=max(used.values()))


def read_table(path: PathLike) -> Table:
    """Find the separator, the header and the first row of data, past any title, comment or blank rows."""
    is_sheet = is_workbook(path)
    text, notices = read_sheet(path) if is_sheet else (read_text(path, MAX_TABLE_BYTES), ())
    if text.count("\n") > MAX_POINTS + _SAMPLE_LINES:
        raise input_errors.TOO_MANY_ROWS(path=path, limit=MAX_POINTS)
    if len(_MILLIMETRES.findall(text[:20000])) > 20:
        text = _MILLIMETRES.sub("", text)
    lines = text.split("\n", _SAMPLE_LINES)
    sample = lines[:_SAMPLE_LINES]
    separator = max("\t" if is_sheet else ";\t|, ", key=lambda mark: _fitness(sample, mark))
    if separator == "," and _fitness(sample, " ") == _fitness(sample, ",") and not _COMMA_PARTS.search(text[:4000]):
        separator = " "  # `1,5 2,5` is two numbers with decimal commas
    rows = [_split(line, separator) for line in sample]
    shapes = Counter(_shape(cells) for cells in rows if any(_shape(cells)))
    if not shapes:
        raise input_errors.NO_NUMBERS(path=path)
    shape = shapes.most_common(1)[0][0]
    first = _first_row(rows, shape)
    header = _header(sample[:first], separator, len(shape))
    if header and len(header) < len(shape) and separator == ",":
        raise input_errors.MORE_VALUES_THAN_HEADINGS(path=path, line=first + 1, values=len(shape), headings=len(header))
    width = max(len(header), *(len(seen) for seen, count in shapes.items() if count > 2 or seen == shape))
    return Table(str(path), header, "\n".join(lines[first:]), first + 1, separator, width, notices)


def _split(line: str, separator: str) -> list[str]:
    """A line's cells without empty ones at the end; none for a comment."""
    if line.lstrip().startswith("#"):
        return []
    if separator == " ":
        cells = line.split()
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [(cell.strip() if cell.isascii() else tidy(cell)).strip("'\"") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _shape(cells: list[str]) -> tuple[bool, ...]:
    return tuple(bool(_NUMERIC.fullmatch(cell)) for cell in cells)


def _first_row(rows: list[list[str]], shape: tuple[bool, ...]) -> int:
    """Where the data starts. A faulty row between the headings and the first sound one is data too, not a title."""
    first = next(at for at, cells in enumerate(rows) if _could_be_data(cells, shape))
    above = [at for at in range(first) if rows[at]]
    faulty = list(takewhile(lambda at: any(_shape(rows[at])) and len(rows[at]) <= len(shape), reversed(above)))
    is_headed = len(above) > len(faulty) and len(rows[above[-len(faulty) - 1]]) >= len(shape) > 1
    return faulty[-1] if faulty and is_headed else first


def _could_be_data(cells: list[str], shape: tuple[bool, ...]) -> bool:
    own = _shape(cells)
    if own == shape or not any(own):
        return own == shape
    return own[shape.index(True) :][:1] == (True,) and len(own) >= len(shape)


def _fitness(lines: list[str], separator: str) -> int:
    """How many lines this separator parts into the same number of cells, with a number among them."""
    rows = [_split(line, separator) for line in lines[-60:]]
    widths = Counter(len(cells) for cells in rows if len(cells) > 1 and any(_shape(cells)))
    return max(widths.values(), default=0)


def _words(cells: list[str]) -> list[list[str]]:
    return [_WORD.findall(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).casefold()) for cell in cells]


def _header(lines: list[str], separator: str, width: int) -> list[str]:
    """The headings just above the data, joined with a row of units if there is one."""
    if separator == " ":
        lines = [re.sub(r"\s+(?=[(\[/])", "", line) for line in lines]
    rows = [cells for line in lines if (cells := _split(line.lstrip("# "), separator))]
    if len(rows) > 1 and len(rows[-2]) == len(rows[-1]):
        # A heading that has no unit may have a dash below it, or be merged down over both rows.
        units = ["" if unit in (name, "-", "–") else unit for name, unit in zip(rows[-2], rows[-1], strict=True)]
        if len(set(rows[-2])) > 1 and all(set(words) <= _UNIT_WORDS for words in _words(units)):
            return [f"{name} {unit}" for name, unit in zip(rows[-2], units, strict=True)]
    if not rows or (width > 1 and len(set(rows[-1])) < 2):
        return []  # a title, which may be merged across the columns
    return rows[-1]


def _grouped(mark: str) -> re.Pattern[str]:
    other = re.escape(".,".replace(mark, ""))
    return re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}' ’]\d{{3}})+({other}\d*)?")


def _cell_value(cell: str, decimal_mark: str) -> float:
    if not _NUMERIC.fullmatch(cell):
        return np.nan
    grouping = ".,".replace(decimal_mark, "")
    if any(mark in cell for mark in f"{grouping}' ’"):
        if not _grouped(grouping).fullmatch(cell):
            return np.nan
        cell = re.sub(f"[{grouping}' ’]", "", cell)
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan
