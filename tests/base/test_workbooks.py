"""Workbooks as people lay them out: merged cells, formulae and remarks."""

import zipfile

import openpyxl
import pytest

from gearvision.base.tables import read_table
from gearvision.gear.table_file import read_tolerance_table
from tests.support import call, refused

HEADINGS = ["class", "module_from", "module_to", "diameter_from", "diameter_to", "fp", "runout"]
ROWS = [[6, 0.5, 2, 10, 50, 7, 20], [7, 0.5, 2, 10, 50, 9, 20], [8, 0.5, 2, 10, 50, 14, 28]]
LIMITS = [{"fp": 7, "runout": 20}, {"fp": 9, "runout": 20}, {"fp": 14, "runout": 28}]


def workbook(tmp_path, rows, merged=(), **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, value in cells.items():
        book.active[cell] = value
    for cells_range in merged:
        book.active.merge_cells(cells_range)
    book.save(path := tmp_path / "table.xlsx")
    return path


def edited(path, old, new):
    """As another program would have written the sheet."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet = members["xl/worksheets/sheet1.xml"].replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
    assert old in sheet
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"xl/worksheets/sheet1.xml": sheet.replace(old, new)}).items():
            archive.writestr(name, content)
    return path


def limits(path):
    return [row.tolerances_um for row in read_tolerance_table(path)[0].rows]


@pytest.mark.parametrize("merged", [["G2:G3"], ["B2:B4", "C2:C4", "D2:D4", "E2:E4", "G2:G3"]])
def test_a_merged_cell_holds_its_value_throughout(tmp_path, merged):
    assert limits(workbook(tmp_path, [HEADINGS, *ROWS], merged)) == LIMITS


def test_a_cell_merged_across_limits_both_columns(tmp_path):
    assert limits(workbook(tmp_path, [HEADINGS, *ROWS], ["F3:G3"]))[1] == {"fp": 9, "runout": 9}


def test_a_merged_title_and_a_heading_merged_over_the_row_of_units(tmp_path):
    rows = [["Works standard"], HEADINGS, [None, "mm", "mm", "mm", "mm", "µm", "µm"], *ROWS]
    assert limits(workbook(tmp_path, rows, ["A1:G1", "A2:A3"])) == LIMITS


def test_a_merged_title_is_no_row_of_headings(tmp_path):
    table = read_table(workbook(tmp_path, [["Gear z 20"], [1, 2], [3, 4], [5, 6]], ["A1:B1", "B3:B4"]))
    assert (table.headings, table.numbers(1).tolist()) == ([], [2, 4, 4])


def test_a_formula_with_no_stored_value_is_refused_by_its_cell(tmp_path):
    path = workbook(tmp_path, [HEADINGS, *ROWS], G3="=G2")
    for read in (read_tolerance_table, read_table):
        with refused("unreadable", "cell G3", "formula"):
            read(path)
    assert limits(edited(path, b"<f>G2</f><v></v>", b"<f>G2</f><v>20</v>")) == LIMITS


def test_a_formula_that_gave_empty_text_is_no_limit(tmp_path):
    path = edited(workbook(tmp_path, [HEADINGS, *ROWS], G3='=""'), b'<c r="G3">', b'<c r="G3" t="str">')
    assert limits(path)[1] == {"fp": 9}


@pytest.mark.parametrize("heading", ["Remarks", "Bemerkung", "备注", None])
def test_a_column_of_remarks_is_left_out_with_a_note(tmp_path, heading):
    path = workbook(tmp_path, [[*HEADINGS, heading], [*ROWS[0], "ground"], [*ROWS[1], "see 4.2"], [*ROWS[2], "hobbed"]])
    assert limits(path) == LIMITS
    status, _, said = call("tolerances", "--teeth", 20, "--module", 1, "--class", 7, "--tolerance-table", path)
    assert (status, "Column 8" in said) == (0, True)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("total_pich", 30),
        ("total_pich", None),
        ("Fα", "tbd"),
        ("Rundlauf", 30),
        ("Rundlauf", "≤ 30"),
        ("Tol", "max. 5"),
    ],
)
def test_what_may_be_limits_under_a_wrong_heading_is_refused(tmp_path, heading, cell):
    with refused("unreadable", heading.casefold()):
        read_tolerance_table(workbook(tmp_path, [[*HEADINGS, heading], *([*row, cell] for row in ROWS)]))


def test_total_pitch_by_its_symbol_is_not_taken_for_single_pitch(tmp_path):
    with refused("unreadable", "total_pitch for Fp"):
        read_tolerance_table(workbook(tmp_path, [[*HEADINGS[:5], "Fp (µm)", "runout"], *ROWS]))


def test_the_unit_in_a_heading_is_converted(tmp_path):
    headings = ["class", "module_from (µm)", *HEADINGS[2:5], "fp [um]", "runout (mm)"]
    (row,) = read_tolerance_table(workbook(tmp_path, [headings, [6, 500, 2, 10, 50, 7, 0.02]]))[0].rows
    assert (row.modules_mm, row.tolerances_um) == ((0.5, 2), {"fp": 7, "runout": 20})


def test_remarks_that_end_in_a_number_do_not_make_spaces_the_separator(tmp_path):
    lines = [",".join(map(str, row)) for row in ([*HEADINGS, "Remarks"], *([*row, "rev 2"] for row in ROWS))]
    (tmp_path / "table.csv").write_text("\n".join(lines))
    assert limits(tmp_path / "table.csv") == LIMITS
