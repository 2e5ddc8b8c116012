"""ISO 1328-2, DIN 3967 codes, users' tables, and the conventions of a gear measuring centre."""

import numpy as np
import pytest

from gearvision import GearVisionError, Part
from gearvision.evaluation.limits import limits_of
from gearvision.gear.nominal import Nominal
from gearvision.gear.part_file import load_part, save_part
from gearvision.gear.standards import RADIAL_STANDARD
from gearvision.gear.table_file import read_tolerance_table
from gearvision.gear.thickness_code import allowances_um
from gearvision.reports.wording import class_text, evaluation_facts
from gearvision.simulation.gear import SimulatedGear
from tests.support import NOMINAL, evaluated, one_flank, refused

HEADINGS = "Class,Module from (mm),Module to (mm),diameter_from,diameter_to,fp (µm),runout\n"
ROWS = "6,0.5,1,10,50,5,12\n7,0.5,1,10,50,8,\n8,0.5,1,10,50,11,25\n6,1,2,10,50,7,16\n"


def table(tmp_path, text=HEADINGS + ROWS):
    (tmp_path / "House.csv").write_text(text, encoding="utf-8")
    return read_tolerance_table(tmp_path / "House.csv")[0]


def gear(**faults):
    return SimulatedGear(nominal=NOMINAL, bore_mm=6, **faults)


def test_the_published_radial_tolerances():
    found = [RADIAL_STANDARD.tolerances_um(Nominal(40, 0.3), grade)["radial_composite_total"] for grade in range(4, 13)]
    assert found == [7.5, 11, 15, 21, 30, 42, 60, 85, 120]


@pytest.mark.parametrize("code", ["27cd", "cd27", "27 CD"])
def test_a_thickness_code_limits_thickness_span_and_pins(code):
    nominal = Nominal(50, 2.0)
    assert allowances_um(code, 100) == (-170, -70)
    limits = limits_of(nominal, Part(thickness_code=code, span_teeth=6, pin_diameter_mm=3.5)).limits
    assert (limits["thickness"].lower, limits["thickness"].upper) == pytest.approx(
        (np.pi - 0.17, np.pi - 0.07), abs=1e-5
    )
    assert limits["span"].upper == pytest.approx(33.8740 - 0.07 * np.cos(np.radians(20)), abs=1e-4)
    # Over pins, a thickness counts about cot α times.
    assert limits["over_pins"].upper - limits["over_pins"].lower == pytest.approx(0.1 / np.tan(np.radians(20)), rel=0.1)


@pytest.mark.parametrize("code", ["31cd", "27x", "27", "cd", "27ca"])
def test_a_code_that_is_none(code):
    with refused("bad_value", "DIN 3967"):
        Part(thickness_code=code)


def test_a_table_limits_and_grades_and_lives_in_the_part_file(tmp_path):
    results = [
        evaluated(gear(pitch_um=one_flank(0, 3, um)), table=table(tmp_path), tolerance_class=7) for um in (4, 9, 20)
    ]
    assert [(each.verdict, class_text(each, each.reading("left.fp"))) for each in results] == [
        ("pass", "6"),
        ("fail", "8"),
        ("fail", "> 8"),
    ]
    save_part(part := Part(name="p", table=table(tmp_path), tolerance_class=7), tmp_path / "p.toml")
    assert load_part(tmp_path / "p.toml") == part


def test_a_table_may_count_up_towards_the_finer_classes(tmp_path):
    own = table(tmp_path, HEADINGS + "12,0.5,2,10,50,3,\n10,0.5,2,10,50,6,\n8,0.5,2,10,50,12,\n")
    results = [evaluated(gear(pitch_um=one_flank(0, 3, um)), table=own) for um in (5, 20)]
    assert (results[0].classes["fp"], class_text(results[1], results[1].reading("left.fp"))) == (10, "< 8")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADINGS + ROWS + "6,0.8,3,10,50,7,16\n", "Rows 1 and 5"),
        (HEADINGS + ROWS + "9,2,1,10,50,7,16\n", "row 5"),
        (HEADINGS + ROWS + "9,1,2,10,50,-7,16\n", "row 5"),
        (HEADINGS + ROWS + "9,1,2,10,50,7x,16\n", "7x"),
        (HEADINGS.replace("runout", "Fp") + ROWS, "total_pitch"),
        (HEADINGS.replace("Class", "grade") + ROWS, "class"),
        (HEADINGS + ROWS * 600, "2000 rows"),
        (HEADINGS + ROWS * 40_000, "over the limit"),
    ],
    ids=range(8),
)
def test_a_bad_table_is_refused_by_its_fault(tmp_path, text, words):
    with pytest.raises(GearVisionError, match=words):
        table(tmp_path, text)


def test_what_a_gear_centre_reports():
    result = evaluated(gear(pitch_um=one_flank(1, 4, 6), slope_um=one_flank(0, 9, 4)), pin_diameter_mm=1.75)
    values = {each.name: each.value for each in result.readings}
    assert (values["right.pitch_range"], values["thickness_range"]) == pytest.approx((12, 6.6), abs=0.7)
    assert values["span_most"] - values["span_least"] == pytest.approx(values["span_variation"] / 1e3)
    assert values["left.slope_mean"] * 20 == pytest.approx(values["left.slope_range"], abs=0.2)
    assert "ball of 1.750 mm" in dict(evaluation_facts(result))["Conventions"]


def test_the_other_conventions():
    sloped = gear(slope_um=10, pitch_um=np.tile([0, 6], (2, 10)))
    usual = evaluated(sloped, sector_pitches=2)
    other = evaluated(sloped, sector_pitches=2, sector_rule="end_to_end", slope_length="evaluation_length")
    whole = evaluated(sloped, evaluation_length="whole_range")
    assert (usual.left.sector_pitch_um, other.left.sector_pitch_um) == pytest.approx((6, 0), abs=0.05)
    per_mm = 10 / (sloped.tip_roll_mm - sloped.start_roll_mm)
    assert other.left.profile_slope_um[0] == pytest.approx(per_mm * other.evaluation.evaluation_length_mm, abs=0.05)
    assert usual.evaluation.evaluation_length_mm == pytest.approx(0.95 * whole.evaluation.evaluation_length_mm)
