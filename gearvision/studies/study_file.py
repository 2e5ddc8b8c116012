"""Study values from a spreadsheet."""

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.files import PathLike
from gearvision.base.tables import Table, read_table
from gearvision.messages.errors import study_errors
from gearvision.messages.text import say

_OPERATOR, _PART = ("operator", "appraiser", "inspector", "prüfer"), ("part", "sample", "serial", "teil")
_COUNTER = ("trial", "run", "repeat", "number", "no", "nr", "n", "placement", "index")
_VALUE = ("value", "values", "reading", "result", "wert")


def source_facts(path: PathLike) -> list[tuple[str, str]]:
    """The file, and which sheet of it is read if it has several."""
    return [(say("Source"), str(path)), *((say("Note"), notice.message) for notice in read_table(path).notices)]


def read_columns(path: PathLike) -> dict[str, Array]:
    """Each column of measured values under its heading, without one that only counts the rows."""
    table = read_table(path)
    columns = {}
    for at in range(table.width):
        if table.width > 1 and np.isnan(table.numbers(at, gaps=True)).all():
            continue
        values = _bounded(table, at)
        if not np.array_equal(values, np.arange(1, len(values) + 1)):
            name = table.headings[at] if at < len(table.headings) else ""
            columns[name if name and name not in columns else say("column {number}", number=at + 1)] = values
    return columns


def read_values(path: PathLike) -> Array:
    columns = read_columns(path)
    if len(columns) != 1:
        raise study_errors.NOT_ONE_COLUMN(path=path, count=len(columns))
    return next(iter(columns.values()))


def read_crossed(path: PathLike) -> list[tuple[str, str, float]]:
    """A row for each value, headed operator, part and value; or a row for each trial, with a column for each part."""
    table = read_table(path)
    operator = table.find(_OPERATOR) or 0
    others = [at for at in range(table.width) if at != operator and not _headed(table, at, _COUNTER, alone=True)]
    operators = _names(table, operator)
    parts = [at for at in others if _headed(table, at, _PART)]
    if len(parts) == 1:
        values = [at for at in others if at != parts[0]]
        values = [at for at in values if _headed(table, at, _VALUE)] or values
        columns = [(_names(table, parts[0]), _bounded(table, at)) for at in values]
        is_trials = all(_headed(table, at, _COUNTER) for at in values)
        if len(values) != 1 and not is_trials:
            raise study_errors.SEVERAL_VALUE_COLUMNS(path=path, count=len(values))
    elif not table.header and table.width < 5:
        raise study_errors.CROSSED_HEADINGS_MISSING(path=path)
    else:
        columns = [([str(number)] * len(operators), _bounded(table, at)) for number, at in enumerate(others, 1)]
    rows = [row for names, values in columns for row in zip(operators, names, values.tolist(), strict=True)]
    # Headings that are part numbers look like a row of values, all but the first.
    return [row for row in rows if row[0].casefold() not in _OPERATOR]


def _headed(table: Table, column: int, names: tuple[str, ...], alone: bool = False) -> bool:
    """With `alone`, only if no other column has such a heading."""
    found = [at for at, words in enumerate(table.header) if words and words[0] in names]
    return found == [column] if alone else column in found


def _names(table: Table, column: int) -> list[str]:
    """Spellings that differ only in case are one name, and an empty cell repeats the one above, as merged cells do."""
    spellings: dict[str, str] = {}
    names: list[str] = []
    for text in table.texts(column):
        names.append(spellings.setdefault(text.casefold(), text) if text or not names else names[-1])
    return names


def _bounded(table: Table, column: int) -> Array:
    values = table.numbers(column)
    if np.abs(values).max() > 1e9:
        raise study_errors.HUGE_VALUE(source=table.source, column=column + 1)
    return values
