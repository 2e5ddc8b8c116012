"""The first-article report as a workbook. Figures are numbers, and no text can become a formula."""

from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from gearvision.base.files import PathLike, replacing
from gearvision.messages.language import translated
from gearvision.messages.terms import verdict_word
from gearvision.messages.text import say
from gearvision.reports.charts.chart import VERDICT_COLOURS
from gearvision.reports.first_article import LEGEND, MARKS, SIGNATURES, FirstArticle, Row

_COLUMNS = {
    say("Balloon"): 9,
    say("Characteristic"): 44,
    say("Unit"): 7,
    say("Nominal"): 11,
    say("Lower limit"): 12,
    say("Upper limit"): 12,
    say("Method"): 12,
    "U": 10,
}
_SAMPLE_WIDTH = 13
_FILLS = {"fail": "FFD9D6", "undecided": "FFE08A"}
_EXTRA_DIGITS = 2  # a cell holds so many more decimals than it shows
_LONGEST_TEXT = 32_000  # that a cell can hold


class _Sheet:
    """Writes one line after another."""

    def __init__(self, cells: Any) -> None:
        self.cells, self.line = cells, 0

    def add(self, values: list[Any], start: int = 1, is_bold: bool = False) -> list[Any]:
        self.line += 1
        written = []
        for column, value in enumerate(values, start):
            written.append(cell := self.cells.cell(self.line, column))
            cell.font = Font(bold=is_bold)
            if isinstance(value, str):
                cell.value = "".join(each if each.isprintable() else " " for each in translated(value))[:_LONGEST_TEXT]
                cell.data_type, cell.quotePrefix = "s", True
            else:
                cell.value = value
        return written


def write_first_article_workbook(report: FirstArticle, path: PathLike) -> None:
    book = Workbook()
    sheet = _Sheet(book.active)
    sheet.cells.title = translated(say("First article"))
    sheet.add([report.title])[0].font = Font(bold=True, size=14)
    _mark(sheet.add([verdict_word(report.verdict), report.conclusion], 2, is_bold=True)[0], report.verdict)
    for fact in report.facts:
        sheet.add(list(fact), 2)
    sheet.add([])
    _add_table(sheet, report)
    for line in ([], [LEGEND], [], *map(list, report.remarks)):
        sheet.add(line, 2)
    for who in SIGNATURES:
        sheet.add([])
        for cell in sheet.add([who, *[None] * 5], 2)[1:]:
            cell.border = Border(bottom=Side("thin"))
    for column, width in enumerate([*_COLUMNS.values(), *[_SAMPLE_WIDTH] * len(report.samples)], 1):
        sheet.cells.column_dimensions[get_column_letter(column)].width = width
    sheet.cells.freeze_panes, sheet.cells.page_setup.orientation = "C1", "landscape"
    with replacing(path) as scratch:
        book.save(scratch)


def _add_table(sheet: _Sheet, report: FirstArticle) -> None:
    first = len(_COLUMNS)
    if any(cavities := [record.identity.cavity for record in report.samples]):
        for cell in sheet.add([say("Cavity"), *cavities], first, is_bold=True):
            cell.alignment = Alignment(horizontal="right")
    for at, cell in enumerate(sheet.add([*_COLUMNS, *report.sample_names], is_bold=True)):
        cell.border, cell.alignment = Border(bottom=Side("thin")), Alignment(horizontal="right" if at > 2 else "left")
    for row in report.rows:
        _add_row(sheet, row)
    verdicts = [record.result.verdict for record in report.samples]
    cells = sheet.add([None, say("Verdict of the station"), *[None] * (first - 2), *map(verdict_word, verdicts)])
    for cell, verdict in zip(cells[first:], verdicts, strict=True):
        cell.alignment = Alignment(horizontal="right")
        _mark(cell, verdict)


def _add_row(sheet: _Sheet, row: Row) -> None:
    item = row.item

    def number(value: float | None) -> float | None:
        return None if value is None else round(item.shown(value), item.digits + _EXTRA_DIGITS)

    uncertainty = row.uncertainty and float(item.format_uncertainty(row.uncertainty))
    limits = map(number, (row.nominal, row.limit.lower, row.limit.upper))
    values = (number(value) for value, _ in row.cells)
    cells = sheet.add([row.balloon, row.title, item.shown_unit, *limits, row.method, uncertainty, *values])
    for cell in cells[3:]:
        cell.number_format, cell.alignment = "0." + "0" * item.digits, Alignment(horizontal="right")
    for cell, (_, status) in zip(cells[len(_COLUMNS) :], row.cells, strict=True):
        _mark(cell, status)
        if status in MARKS:  # the mark shows in print too, and the cell stays a number
            cell.number_format += f'" {MARKS[status]}"'


def _mark(cell: Any, verdict: str | None) -> None:
    if verdict in _FILLS:
        cell.fill = PatternFill("solid", fgColor=_FILLS[verdict])
        cell.font = Font(bold=True, color=VERDICT_COLOURS[verdict].lstrip("#"))
