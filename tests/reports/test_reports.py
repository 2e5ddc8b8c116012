"""PDF, CSV and Q-DAS files, read back."""

import csv
import errno
import os
import re
from dataclasses import replace

import aqdefreader
import numpy as np
import pytest
from PIL import Image

from benchmarks.sweeps import part_of
from gearvision.calibration.scale import Scale
from gearvision.gear.nominal import Nominal
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.records.making import records_of
from gearvision.records.record import Identity, Void
from gearvision.reports.exports.export import KINDS, Style, export
from gearvision.vision.picture import Picture
from tests.support import AWKWARD_NAME, pdf_pages, refused, rough_gear, sample_record, shoot


def named(name, sample="good"):
    record = sample_record(sample, batch=name, serial=name, operator=name)
    return replace(record, conditions=replace(record.conditions, part=replace(record.conditions.part, name=name)))


def csv_rows(path, delimiter=","):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def test_the_pdf_of_a_gear(tmp_path):
    record = named(AWKWARD_NAME, "burred")
    Image.new("RGB", (300, 100), "navy").save(tmp_path / "logo.png")
    export([record], "pdf", tmp_path / "gear.pdf", Style(logo=tmp_path / "logo.png"))
    first, charts, integrated, notes = pdf_pages(tmp_path / "gear.pdf")
    runout = record.result.reading("runout")
    assert all(
        text in first for text in (AWKWARD_NAME, "UNDECIDED", "SIMULATED", record.id, f"{runout.value:.1f} ±", "≤ 27.0")
    )
    assert all(text in charts for text in ("Single pitch, left", "Profile, right", "Runout"))
    assert all(
        text in first for text in (f"({runout.with_bumps:.1f})", "Not covered: helix", "envelope", "no limit: span")
    )
    assert "Two-flank" in integrated
    assert all(text in notes for text in ("Dirt or a burr", "Pixel size 24", "Guard band", "Edge noise"))


@pytest.mark.parametrize(("teeth", "side"), [(8, 700), (200, 2600)])
def test_few_and_many_teeth_keep_the_layout(teeth, side, tmp_path):
    gear = rough_gear(1, Nominal(teeth, 1.0))
    pixels, pixel_um = shoot(gear, side)
    setup = Setup(part_of(gear.nominal, tolerance_class=8), Scale(pixel_um))
    records = records_of(measure_picture(Picture(pixels), setup), Picture(pixels), setup, Identity(batch="long " * 400))
    export(records, "pdf", tmp_path / "gear.pdf", Style())
    pages = pdf_pages(tmp_path / "gear.pdf")
    assert (len(pages), "Bore diameter" in pages[0]) == (4, True)


def test_the_batch_summary_spans_its_captures_though_the_oldest_was_evaluated_last(tmp_path):
    days = (f"2026-03-{day}T12:00:00+00:00" for day in (11, 19, 11))
    export([replace(sample_record(), measured=day) for day in days], "batch-pdf", tmp_path / "batch.pdf", Style())
    assert re.findall(r"(From|To) 2026-03-(\d\d)", pdf_pages(tmp_path / "batch.pdf")[0]) == [
        ("From", "11"),
        ("To", "19"),
    ]


def test_the_batch_summary_counts_only_records_in_force(tmp_path):
    void = replace(sample_record("chipped"), void=Void("dropped", "QA", sample_record().created))
    gears = [sample_record(sample, serial=str(n)) for n, sample in enumerate(("good", "good", "eccentric"))]
    export([*gears, void], "batch-pdf", tmp_path / "batch.pdf", Style())
    (page,) = pdf_pages(tmp_path / "batch.pdf")
    assert "Records 4 Pass 2 Fail 1 Void 1" in page
    assert f"Runout Fr {np.mean([each.result.runout_um for each in gears]):.1f}" in page


@pytest.mark.parametrize("name", ["=1+1", "+49 30", "-A1", "@SUM(A1)", " =cmd"])
def test_names_stay_text_and_numbers_stay_numbers(name, tmp_path):
    record = named(name)
    export([record], "csv-teeth", tmp_path / "teeth.csv", Style(semicolon=True))
    rows = csv_rows(tmp_path / "teeth.csv", ";")
    assert {row["part"] for row in rows} == {"'" + name}
    cells = [row["left.single_pitch (µm)"] for row in rows]
    assert any(cell.startswith("-") and "," in cell for cell in cells)
    assert [float(cell.replace(",", ".")) for cell in cells] == pytest.approx(
        record.result.left.single_pitch_um, abs=1e-6
    )


def test_csv_of_gears_and_curves(tmp_path):
    records = [named(AWKWARD_NAME + '\n"x"'), named("b", "chipped")]
    for kind in ("csv", "csv-curves"):
        export(records, kind, tmp_path / f"{kind}.csv", Style())
    gears, curves = csv_rows(tmp_path / "csv.csv"), csv_rows(tmp_path / "csv-curves.csv")
    assert (tmp_path / "csv.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert [(row["batch"], row["verdict"]) for row in gears] == [(AWKWARD_NAME + '\n"x"', "pass"), ("b", "fail")]
    assert float(gears[0]["span (mm)"]) == pytest.approx(records[0].result.span_mm, abs=1e-6)
    trace = [
        float(row["deviation (µm)"])
        for row in curves
        if (row["record"], row["curve"], row["side"], row["tooth"]) == (records[0].id, "profile", "right", "3")
    ]
    assert trace == pytest.approx(records[0].result.curves.profile_um[1, 2], abs=1e-6)


@pytest.mark.parametrize("name", ["plain", AWKWARD_NAME])
def test_aqdefreader_reads_the_dfq(name, tmp_path):
    records = [named(name), named(name, "eccentric"), named("other")]
    export(records, "dfq", path := tmp_path / "gears.dfq", Style())
    assert path.read_bytes().count(b"\n") == path.read_bytes().count(b"\r\n")
    first, second = aqdefreader.read_dfq_file(str(path)).get_parts()
    assert (first.get_data("K1001"), second.get_data("K1001")) == (f"{name} (simulated)", "other (simulated)")
    runout = next(each for each in first.get_characteristics() if each.get_data("K2002") == "Runout")
    assert [float(each.value) for each in runout.get_measurements()] == pytest.approx(
        [r.result.runout_um for r in records[:2]], abs=1e-6
    )
    assert (float(runout.get_data("K2111")), runout.get_data("K2120"), runout.get_data("K2142")) == (27, 2, "um")


def test_q_das_has_catalogues_and_keeps_a_gear_that_lacks_a_value_in_its_part(tmp_path):
    whole, other = sample_record(cavity="3", machine="Press 2"), sample_record(cavity="A1", machine="Press 2")
    lacking = replace(other.result, readings=tuple(each for each in other.result.readings if each.key != "runout"))
    other = replace(other, measurement=replace(other.measurement, gears=(lacking,)))
    export([whole, other], "dfq", path := tmp_path / "gears.dfq", Style())
    (part,) = aqdefreader.read_dfq_file(str(path)).get_parts()
    runout = next(each for each in part.get_characteristics() if each.get_data("K2002") == "Runout")
    assert [int(each.attribute) for each in runout.get_measurements()] == [0, 255]
    text = path.read_text()
    catalogue = dict(re.findall(r"K4252/(\d+) (.*)", text))
    assert [catalogue[number] for number in re.findall(r"K0007/1 (\d+)", text)] == ["3", "A1"]


def test_the_batch_summary_names_its_batch_and_each_rejects_reason(tmp_path):
    records = [sample_record(batch="B-77"), sample_record("chipped", batch="B-77")]
    export(records, "batch-pdf", tmp_path / "batch.pdf", Style())
    (page,) = pdf_pages(tmp_path / "batch.pdf")
    assert "Batch B-77" in page
    assert records[1].result.reason in page


def test_q_das_numbers_never_change_and_long_names_stay_apart(tmp_path):
    whole = sample_record(batch="Batch 2026-12-21 early")
    result = replace(whole.result, readings=whole.result.readings[5:])
    fewer = replace(
        whole, measurement=replace(whole.measurement, gears=(result,)), identity=Identity(batch="Batch 2026-12-21 late")
    )
    export([whole, fewer, named("x" * 40)], "dfq", path := tmp_path / "gears.dfq", Style())
    fields = [(line[:5], line.partition(" ")[2]) for line in path.read_text().splitlines()]
    assert [fields[at - 1][1] for at, field in enumerate(fields) if field == ("K2002", "Runout")] == ["25"] * 2
    assert [len(text) for text in {text for code, text in fields if code == "K0006" and "Batch" in text}] == [14, 14]
    assert max(len(text) for code, text in fields if code == "K1001") == 30


@pytest.mark.parametrize("name", ["../../up", "/etc/x", "C:\\x", "CON", AWKWARD_NAME, "é" * 300])
def test_names_cannot_leave_the_folder_or_overwrite(name, tmp_path):
    (folder := tmp_path / "a" / "b").mkdir(parents=True)
    export([named(name)] * 2, "pdf", folder, Style())
    assert [path.parent for path in tmp_path.rglob("*.pdf")] == [folder, folder]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("step", "number", "word"), [("replace", errno.EACCES, "Excel"), ("fsync", errno.ENOSPC, "disk is full")]
)
def test_a_locked_file_or_a_full_disk_is_named_and_loses_nothing(kind, step, number, word, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    (path := tmp_path / f"report{KINDS[kind].suffix}").write_text("as it was")
    monkeypatch.setattr(os, step, fail)
    with refused("unwritable", word):
        export([sample_record()], kind, path, Style())
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "as it was")]
