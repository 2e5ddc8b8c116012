"""A first-article report releases a part only if everything in it was measured, and holds."""

from dataclasses import replace

import openpyxl
import pytest

from gearvision.gear.part_file import dimension_of
from gearvision.records.record import Void
from gearvision.records.store import Store
from gearvision.reports.exports.export import Style, export
from gearvision.reports.first_article import first_article_of
from tests.support import call, pdf_pages, refused, sample_record

FORMULA = "=HYPERLINK(1)\x07"


def real_sample(name="good", width_mm=None, cavity="1", is_simulated=False, **of_the_part):
    """Make a sample's record look as if a real gear had given it."""
    record = sample_record(name, cavity=cavity)
    of_the_part = {"dimensions": (dimension_of("Face width", "6 ±0.1", "2"),), "customer": FORMULA} | of_the_part
    return replace(
        record,
        measurement=replace(record.measurement, simulated=is_simulated),
        conditions=replace(record.conditions, part=replace(record.conditions.part, **of_the_part)),
        typed={} if width_mm is None else {"Face width": width_mm},
    )


@pytest.mark.parametrize(
    ("second", "verdict"),
    [
        ({"width_mm": 6.05}, "pass"),
        ({}, "undecided"),
        ({"width_mm": 6.05, "is_simulated": True}, "undecided"),
        ({"width_mm": 6.05, "name": "burred"}, "undecided"),
        ({"width_mm": 6.11}, "fail"),
        ({"width_mm": 6.05, "name": "eccentric"}, "fail"),
        ({"width_mm": 6.05, "name": "chipped"}, "fail"),
    ],
)
def test_the_part_conforms_only_if_every_cell_holds(second, verdict):
    report = first_article_of([real_sample(width_mm=6.0), real_sample(**second)])
    assert report.verdict == verdict
    assert ("conforms" in report.conclusion) == (verdict == "pass")


def test_a_cavity_with_no_sample_holds_the_release_up():
    assert "no sample: 2" in first_article_of([real_sample(width_mm=6.0, cavities=2)]).conclusion


def test_samples_are_grouped_by_cavity_and_void_ones_left_out():
    void = replace(real_sample("chipped"), void=Void("dropped", "QA", sample_record().created))
    report = first_article_of([void, *(real_sample(cavity=cavity) for cavity in ("10", "2", "10", "2"))])
    assert [each.identity.cavity for each in report.samples] == ["2", "2", "10", "10"]


def test_two_revisions_are_refused():
    with refused("bad_value", "revisions"):
        first_article_of([real_sample(revision="A"), real_sample(revision="B")])


def test_the_workbook_has_numbers_and_marks_and_no_formula(tmp_path):
    samples = [real_sample(width_mm=6.0), real_sample("eccentric")]
    export(samples, "first-article", tmp_path / "first.xlsx", Style())
    rows = {row[1].value: row for row in openpyxl.load_workbook(tmp_path / "first.xlsx").active.iter_rows()}
    good, bad = rows["Runout Fr"][8:]
    assert [good.value, bad.value] == pytest.approx([each.result.runout_um for each in samples], abs=1e-3)
    assert ["✕" in cell.number_format for cell in (good, bad)] == [False, True]
    assert [cell.value for cell in rows["Face width"]] == ["2", "Face width", "mm", 6, 5.9, 6.1, "TYPED", None, 6, None]
    assert rows["Customer"][2].value.startswith("=HYPERLINK")
    assert "f" not in {cell.data_type for row in rows.values() for cell in row}


def test_a_dimension_is_typed_and_reported_from_the_command_line(tmp_path):
    (record,) = Store().add([real_sample()])
    assert call("records", "type", record.id, "--dimension", "Face width", "--value", "0.2362 in")[0] == 0
    assert call("records", "--cavity", "1", "--first-article", tmp_path / "first.pdf")[0] == 0
    text = " ".join(pdf_pages(tmp_path / "first.pdf"))
    assert "TYPED – 5.9995" in text
    assert "The part conforms" in text
