"""Every text format in the encodings, separators and layouts that people save it in."""

import re
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gearvision
from gearvision.base import tables
from gearvision.base.codec import dumps, encode
from gearvision.base.text import parse_number
from gearvision.drawings.point_list import outline_of, read_chains
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.gear.part_file import load_part, save_part
from gearvision.laser.axis import find_axis
from gearvision.laser.geometry import Pass
from gearvision.laser.measure import measure_scans
from gearvision.laser.scan_file import read_scan
from gearvision.simulation.rig import simulate_pass
from gearvision.studies import study_file
from gearvision.studies.gauge import gauge_rr
from tests.support import AWKWARD_NAME, SAMPLES, refused, rough_gear, runs

GEAR = rough_gear(1, Nominal(12, 2.0, 20, 0.3))
POINTS = np.vstack([GEAR.outline(0.2), GEAR.bore(0.5)])
SCAN = simulate_pass(GEAR, 9, 50, readings=1500).scan


def table(header, rows):
    return "\n".join([header, *(",".join(row) for row in rows)]) + "\n"


def scan_values(path):
    scan = read_scan(path)
    return [scan.angle, scan.distance_mm]


TABLES = {
    "points": (
        table("x_mm,y_mm", ((f"{x:.5f}", f"{y:.5f}") for x, y in POINTS)),
        lambda path: outline_of(read_chains(path)).toothed.points_mm,
    ),
    "scan": (
        table(
            "pulses,distance_mm",
            ((f"{a / np.pi * 5e5:.0f}", f"{d:.4f}") for a, d in zip(SCAN.angle, SCAN.distance_mm, strict=True)),
        ),
        scan_values,
    ),
    "shaft": ((SAMPLES / "laser" / "shaft.csv").read_text(), find_axis),
    "values": (table("run,value", ((str(n), f"{5 + n % 7 / 100:.2f}") for n in range(1, 26))), study_file.read_values),
    "crossed": (
        table(
            "operator,part,value",
            (
                (who, str(part), f"{part + n / 8 + (who == 'b') / 4:.3f}")
                for who in "ab"
                for part in (1, 2, 3)
                for n in (1, 2)
            ),
        ),
        lambda path: gauge_rr(study_file.read_crossed(path)).values,
    ),
}
ENCODINGS = {
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "windows": lambda text: ("# Prüfung\n" + text).replace("\n", "\r\n").encode("cp1252"),
    "blank rows": lambda text: text.replace("\n", "\n\n").encode(),
}
LAYOUTS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t").replace(".", ","),
    "spaces": lambda text: text.replace(",", "   "),
    "title": lambda text: "Gear 12, measured 2026-03-01\n\n" + text,
    "settings above": lambda text: "Gear,pinion\nTeeth,12\n" + text,
    "capitals": str.upper,
    "units": lambda text: text.replace("_mm", " [mm]"),
    "quotes": lambda text: "\n".join('"' + line.replace(",", '","') + '"' for line in text.split()),
    "empty cells": lambda text: text.replace("\n", ",,\n") + ",,,\n",
    "no last line end": str.strip,
}


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("variant", [*ENCODINGS, *LAYOUTS])
def test_a_variant_reads_as_the_clean_table(kind, variant, tmp_path):
    text, read = TABLES[kind]
    (clean := tmp_path / "clean.csv").write_text(text)
    (other := tmp_path / "other.txt").write_bytes(
        ENCODINGS[variant](text) if variant in ENCODINGS else LAYOUTS[variant](text).encode()
    )
    assert encode(read(other)) == encode(read(clean))


def workbook_of(text, path, copies=1):
    """With a cover sheet first, and the table away from the corner."""
    book = openpyxl.Workbook()
    book.active["A1"] = "Inspection report"
    for number in range(copies):
        sheet = book.create_sheet(f"Data {number + 1}")
        sheet.append([])
        for line in text.splitlines():
            sheet.append(
                [None, *(float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell for cell in line.split(","))]
            )
    book.save(path)
    return path


@pytest.mark.parametrize("kind", TABLES)
def test_a_workbook_reads_as_the_clean_table(kind, tmp_path):
    text, read = TABLES[kind]
    (clean := tmp_path / "clean.csv").write_text(text)
    assert encode(read(workbook_of(text, tmp_path / "book.xlsx"))) == encode(read(clean))


def test_a_workbook_says_which_sheet_was_read_and_a_damaged_one_is_refused(tmp_path):
    path = workbook_of(TABLES["points"][0], tmp_path / "book.xlsx", copies=2)
    assert "'Data 1'" in gearvision.measure(path).gears[0].warnings[0].message
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.xml", "<broken")
    with refused("unreadable", "damaged workbook"):
        read_chains(path)


def test_points_in_any_order_unit_and_column_order(tmp_path):
    shuffled = np.random.default_rng(0).permutation(POINTS)
    (clean := tmp_path / "a.csv").write_text(TABLES["points"][0])
    (other := tmp_path / "b.csv").write_text(
        table("No,Y (µm),X (µm)", ((str(n), f"{y * 1e3:.2f}", f"{x * 1e3:.2f}") for n, (x, y) in enumerate(shuffled))),
        "utf-8",
    )
    first, second = (gearvision.measure(path).gears[0] for path in (clean, other))
    assert (first.gear.teeth, first.datum) == (12, "bore")
    assert second.left.single_pitch_um == pytest.approx(first.left.single_pitch_um, abs=0.01)


def test_a_row_of_units_that_are_all_the_same_is_no_title(tmp_path):
    (path := tmp_path / "inches.csv").write_text(
        table("y,x\nin,in", ((f"{y / 25.4:.7f}", f"{x / 25.4:.7f}") for x, y in POINTS))
    )
    (clean := tmp_path / "clean.csv").write_text(TABLES["points"][0])
    in_inches, in_mm = (gearvision.measure(each).gears[0] for each in (path, clean))
    assert in_inches.gear.tip_diameter_mm == pytest.approx(in_mm.gear.tip_diameter_mm, abs=0.001)
    assert in_inches.left.single_pitch_um == pytest.approx(in_mm.left.single_pitch_um, abs=0.1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda lines: [*lines[:40], "1.5,oops", *lines[40:]], ("line 41", "oops")),
        (lambda lines: [*lines[:500], "1.5", *lines[500:]], ("line 501", "missing")),
        (lambda lines: [lines[0], "n/a,2.0", *lines[1:]], ("line 2", "n/a")),
        (lambda lines: [*lines[:9], "nan,2.0", *lines[9:]], ("line 10", "nan")),
        (lambda lines: [line.replace(".", ",") for line in lines], ("line 2", "decimal mark")),
    ],
)
def test_a_faulty_table_names_its_line(change, words, tmp_path):
    (path := tmp_path / "points.csv").write_text("\n".join(change(TABLES["points"][0].split())))
    with refused("unreadable", *words):
        read_chains(path)


def test_too_many_rows_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MAX_POINTS", 100)
    (path := tmp_path / "points.csv").write_text(TABLES["points"][0])
    with refused("too_large"):
        read_chains(path)


@pytest.mark.parametrize(
    ("text", "value"), [("1,25", 1.25), (" 1.25 ", 1.25), ("−3", -3), ("１２", 12), ("1e-3", 0.001)]
)
def test_typed_numbers(text, value):
    assert parse_number(text, "It") == value


@pytest.mark.parametrize("text", ["", "nan", "inf", "1,2,3", "1.234,5", "1_0"])
def test_what_is_no_number_is_refused_by_name(text):
    with refused("bad_value", "The module"):
        parse_number(text, "The module")


PART_TEXT = """version = 1
name = "Rad ü"
[gear]
teeth = 20
module_mm = 1.5
[tolerance]
class = 7
[limits]
fp = 8.5
span = [11.4, 11.5]
"""
PART = Part(
    name="Rad ü", teeth=20, module_mm=1.5, tolerance_class=7, limits={"fp": Limit(None, 8.5), "span": Limit(11.4, 11.5)}
)


@pytest.mark.parametrize(
    "content",
    [
        *(variant(PART_TEXT) for variant in ENCODINGS.values()),
        PART_TEXT.replace("= 1.5", "= 1,5").replace("8.5", "8,5").encode(),
        PART_TEXT.replace("teeth", "Teeth").replace("[gear]", "[GEAR]").encode(),
    ],
)
def test_a_variant_reads_as_the_clean_part(content, tmp_path):
    (path := tmp_path / "part.toml").write_bytes(content)
    assert load_part(path) == PART


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ("fp =", "fpp =", "bad_part", ("line 9", "'fp'")),
        ("fp =", "Fp =", "bad_part", ("total_pitch",)),
        ("[limits]", "[limit]", "bad_part", ("line 8",)),
        ("teeth = 20", "teeth = 2000", "bad_part", ("line 4", "Teeth")),
        ("1.5\n", "nan\n", "bad_part", ("line 5", "Module")),
        ("[11.4, 11.5]", "[11.5, 11.4]", "bad_part", ("line 10",)),
        ("version = 1", "version = 99", "newer_version", ("Update",)),
    ],
)
def test_a_faulty_part_is_an_error(old, new, code, words, tmp_path):
    (path := tmp_path / "part.toml").write_text(PART_TEXT.replace(old, new), "utf-8")
    with refused(code, *words):
        load_part(path)


def test_a_name_in_an_unclear_code_page_is_refused(tmp_path):
    (path := tmp_path / "part.toml").write_bytes(PART_TEXT.replace("Rad ü", "Шестерня").encode("cp1251"))
    with refused("unreadable", "line 2", "UTF-8"):
        load_part(path)


def test_a_part_survives_saving(tmp_path):
    part = replace(
        PART,
        name=AWKWARD_NAME + '"\n',
        limits=PART.limits | {"profile_slope": Limit(-2, 5), "crowning": Limit(None, 3)},
    )
    save_part(part, tmp_path / "part.toml")
    assert load_part(tmp_path / "part.toml") == replace(part, name=part.name.strip())


READERS = {name: read for name, (_, read) in TABLES.items()} | {
    "points": lambda path: gearvision.measure(path).to_json(),
    "scan": lambda path: measure_scans(
        [Pass(read_scan(path), 9, 50)], Part(), UncertaintyOptions()
    ).measurement.to_json(),
    "part": load_part,
}
PIECES = st.sampled_from(["", ",", ";", "\n", '"', "-", "1e308", "nan", "9" * 30, "\x00", "é", ".", "=", "[", "0", " "])


@pytest.mark.soak
@settings(max_examples=runs(100, 400))
@given(
    st.sampled_from(list(READERS)),
    st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 40, 4000]), PIECES), min_size=1, max_size=4),
)
def test_damaged_text_ends_in_a_result_or_a_refusal(tmp_path, kind, edits):
    text = PART_TEXT if kind == "part" else TABLES[kind][0]
    for share, cut, piece in edits:
        at = int(share * len(text))
        text = text[:at] + piece + text[at + cut :]
    (path := tmp_path / "damaged.txt").write_text(text, "utf-8")
    try:
        assert dumps(encode(READERS[kind](path)))
    except gearvision.GearVisionError as error:
        assert error.message
