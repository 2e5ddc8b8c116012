"""The rows of a drawing's data block, and gears that are judged by them."""

import math
from dataclasses import replace

import numpy as np
import pytest

from gearvision.calibration.scale import Scale
from gearvision.evaluation.assess import UncertaintyOptions, assess
from gearvision.evaluation.data_block import read_block, texts_of_part
from gearvision.evaluation.outline.contours import Contour, Outline
from gearvision.evaluation.whole_gear import section_of
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.gear.part_file import part_from_text, text_of
from gearvision.gear.table_file import read_tolerance_table
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.reports import wording
from gearvision.simulation import bench
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import photograph
from tests.evaluation.test_no_confident_guess import straight_sided
from tests.support import refused

NOMINAL = Nominal(40, 1.0)
Z40 = {"teeth": "40", "module_mm": "1", "pressure_angle_deg": "20", "profile_shift": "0", "addendum_coefficient": "1"}
INCH = {
    "units": "inches",
    "teeth": "30",
    "module_mm": "48 DP",
    "face_width_mm": ".125",
    "class_name": "AGMA Q8",
    "master_teeth": "96",
    "limit:radial_composite_total": ".0019",
    "limit:test_radius": ".3098 to .3121",
    "limit:bore_diameter": ".1875 +.001/-0",
    "balloon:test_radius": "3",
}
MOULDED = {"teeth": "36", "module_mm": "0,3", "face_width_mm": "2", "tolerance_class": "10"}
STEEL = Z40 | {
    "tolerance_class": "8",
    "face_width_mm": "8",
    "limit:bore_diameter": "12 H7",
    "limit:span": "-0.03/-0.07",
}
DOUBLE_D = MOULDED | {"beyond_range": "extrapolate", "bore_shape": "double_d", "limit:bore_across_flats": "2.4 ±0.02"}


def block(texts, last_edited="", **tables):
    return read_block(texts, Part(), tables, last_edited)


def judged(texts, nominal=NOMINAL, bore=None, **traits):
    gear = SimulatedGear(nominal=nominal, **({"bore_mm": nominal.reference_radius_mm / 2} | traits))
    step_mm = nominal.module_mm / 150
    datum = Contour(gear.bore(step_mm) if bore is None else bore, nominal.internal)
    outline = Outline(Contour(gear.outline(step_mm), not nominal.internal), datum, noise_mm=0.0)
    return assess(section_of(outline, block(texts).whole_part()), UncertaintyOptions())


def relieved(start_diameter_mm, amount_um, end_diameter_mm=42):
    start_mm, end_mm = (NOMINAL.roll_mm(each / 2) for each in (start_diameter_mm, end_diameter_mm))
    return lambda roll_mm: -amount_um * np.maximum((roll_mm - start_mm) / (end_mm - start_mm), 0)


def test_the_lengths_of_an_inch_part_are_in_inches():
    part = block(INCH).whole_part()
    assert part.module_mm == pytest.approx(25.4 / 48)
    assert part.face_width_mm == pytest.approx(3.175)
    assert part.limits["radial_composite_total"].upper == pytest.approx(48.26)


@pytest.mark.parametrize("texts", [INCH, STEEL, DOUBLE_D, Z40 | {"k_chart": "38,8 -5 5\n41,5\t−30\t−14"}])
@pytest.mark.parametrize("units", ["inches", "millimetres"])
def test_a_part_comes_back_from_its_file_and_from_its_rows(texts, units):
    part = replace(block(texts).whole_part(), name="A", units=units)
    assert part_from_text(text_of(part), "A.toml") == part
    assert read_block(texts_of_part(part), part, {}).whole_part() == part


@pytest.mark.parametrize(
    ("more", "row"),
    [
        ({"limit:runout": "two"}, "limit:runout"),
        ({"control_diameter_mm": "3", "chamfer_mm": "0.1"}, "control_diameter_mm"),
        ({"tip_relief_um": "20", "tolerance_class": "7"}, "tip_relief_um"),
        ({"k_chart": "38.8 5"}, "k_chart"),
        ({"class_name": "DIN 3962 Q7"}, "class_name"),
        ({"limit:over_pins": "42.3 ±0.02"}, "pin_diameter_mm"),
        (MOULDED, "beyond_range"),
    ],
)
def test_a_fault_is_marked_in_its_own_row_and_the_gear_can_still_be_drawn(more, row):
    read = block(Z40 | more)
    assert list(read.faults) == [row]
    assert read.part.teeth


def test_a_limit_that_was_meant_in_inches_gets_that_advice():
    read = block({"teeth": "30", "module_mm": "48DP", "limit:tip_diameter": "0.664 to 0.667"})
    assert "inches" in read.warnings["limit:tip_diameter"]
    assert block({"teeth": "30", "module_mm": "48DP", "limit:tip_diameter": "0.664 to 0.667 in"}).warnings == {}


@pytest.mark.parametrize(
    ("meaning", "words", "key"),
    [("extrapolate", "extrapolated", "runout"), ("radial", "1328-2", "radial_composite_total")],
)
def test_a_report_names_what_was_applied_beyond_the_range(meaning, words, key):
    result = judged(MOULDED | {"beyond_range": meaning}, Nominal(36, 0.3))
    assert words in dict(wording.evaluation_facts(result))["Judged by"]
    assert result.reading(key).status == "pass"


def test_extrapolated_limits_follow_the_formula():
    # ISO 1328-1:2013: (0.001 × 10.8 + 0.4 × 0.3 + 5) × √2⁵ = 29.02
    assert block(MOULDED | {"beyond_range": "extrapolate"}).limits["fp"].upper == 29


def test_a_class_limits_only_what_the_part_chooses():
    assert set(block(Z40 | {"tolerance_class": "7", "class_limits": ("fp", "fu")}).limits) == {"fp", "fu"}


def test_a_shared_table_in_inches_with_bands_of_pitch_and_teeth(tmp_path):
    headings = "class,diametral pitch from,diametral pitch to,teeth from,teeth to,radial_composite_total (0.0001 in)"
    (tmp_path / "Ours.csv").write_text(f"{headings}\n8,20,200,5,20,23\n8,20,200,21,99,19\n")
    table = read_tolerance_table(tmp_path / "Ours.csv")[0]
    read = block({"teeth": "30", "module_mm": "48 DP", "shared_table": "Ours", "tolerance_class": "8"}, Ours=table)
    assert read.limits["radial_composite_total"].upper == pytest.approx(19 * 2.54)


def test_a_table_may_have_a_row_of_units(tmp_path):
    (path := tmp_path / "Ours.csv").write_text("class,runout\n-,0.0001 in\n8,23\n9,31\n")
    assert read_tolerance_table(path)[0].rows[0].tolerances_um == {"runout": pytest.approx(23 * 2.54)}


def test_a_cell_that_is_no_number_is_named_by_its_line(tmp_path):
    (path := tmp_path / "Ours.csv").write_text("class,runout\n7,16\n8,23\n9,n/a\n")
    with refused("unreadable", "line 4", "n/a"):
        read_tolerance_table(path)


def test_each_side_has_its_own_limit():
    result = judged(Z40 | {"limit:fp": "20", "limit:left.fp": "5"}, pitch_um=np.tile(10.0 * np.eye(40)[3], (2, 1)))
    assert result.reading("left.fp").status == "fail"
    assert result.reading("right.fp").status == "pass"


@pytest.mark.parametrize("really_starts_mm", [40.85, 41.0, 41.15])
@pytest.mark.parametrize("amount_um", [23, 52])
def test_a_tip_relief_is_read_wherever_it_really_starts(really_starts_mm, amount_um):
    drawn = Z40 | {"tip_relief_um": str(amount_um), "tip_relief_diameter_mm": "41"}
    result = judged(drawn, design_um=relieved(really_starts_mm, amount_um))
    assert result.reading("left.tip_relief").value == pytest.approx(amount_um, abs=0.04 * amount_um)


def test_a_relief_past_the_tip_form_diameter_is_still_traced():
    drawn = Z40 | {"tip_relief_um": "20", "tip_relief_diameter_mm": "41", "tip_form_diameter_mm": "41"}
    result = judged(drawn | {"limit:tip_relief": "20 ±4"}, design_um=relieved(41, 20))
    assert result.verdict == "pass"


def test_a_root_relief():
    drawn = Z40 | {"root_relief_um": "12", "root_relief_diameter_mm": "39.2", "control_diameter_mm": "38.4"}
    assert judged(drawn, design_um=relieved(39.2, 12, 38.4)).reading("right.root_relief").value == pytest.approx(
        12, abs=0.5
    )


@pytest.mark.parametrize(
    ("amount_um", "verdict", "place"), [(22, "pass", ""), (0, "fail", "too much"), (50, "fail", "too little")]
)
def test_a_k_chart_says_where_a_flank_leaves_it(amount_um, verdict, place):
    result = judged(Z40 | {"k_chart": "38.8 -5 5\n41 -5 5\n41.9 -28 -14"}, design_um=relieved(41, amount_um))
    assert result.verdict == verdict
    assert result.reading("left.k_chart").place.startswith(f"with {place} material at diameter 41." if place else "")


def test_a_flank_may_not_be_tilted_into_its_k_chart():
    assert judged(Z40 | {"k_chart": "38.5 -4 4\n41.7 -4 4"}, slope_um=14.0).verdict == "fail"


def test_the_test_radius_of_thin_teeth_and_its_swing():
    thin = {"design_um": lambda roll_mm: 0 * roll_mm - 20 * math.cos(math.radians(20))}
    drawn = {
        "teeth": "24",
        "module_mm": "0.5",
        "profile_shift": "0",
        "master_teeth": "60",
        "limit:test_radius": "5.944 ±0.015",
    }
    assert judged(drawn, Nominal(24, 0.5), **thin).reading("test_radius").value == pytest.approx(5.944, abs=6e-4)
    result = judged(drawn, Nominal(24, 0.5), eccentricity_um=(20.0, 0.0), **thin)
    assert result.reading("test_radius_most").value == pytest.approx(5.964, abs=1.2e-3)
    assert result.verdict == "fail"


@pytest.mark.parametrize("turn_deg", [2.9, 17, 61.3])
@pytest.mark.parametrize(
    ("made", "shape", "across_mm"),
    [
        ("D", "d", 8.6),
        ("double D", "double_d", 7.2),
        ("square", "square", 10 / math.sqrt(2)),
        ("hexagon", "hexagon", 5 * math.sqrt(3)),
    ],
)
def test_the_shape_of_a_bore_and_its_size_across_flats(made, shape, across_mm, turn_deg):
    result = judged(Z40, bore_shape=made, rotation_deg=turn_deg)
    assert result.gear.bore_shape == shape
    assert result.reading("bore_across_flats").value == pytest.approx(across_mm, abs=1e-3)


def test_a_hexagon_is_not_a_double_d():
    drawn = Z40 | {"bore_shape": "double_d", "tolerance_class": "8"}
    assert judged(drawn, bore_shape="double D").verdict == "pass"
    assert judged(drawn, bore_shape="hexagon").verdict == "fail"


@pytest.mark.parametrize(
    "bore",
    [
        straight_sided(4, 11.9, 14, 3.4),
        straight_sided(6, 11, 14, 3),
        straight_sided(10, 12, 15, 1.8),
        SimulatedGear(nominal=Nominal(12, 1.0, 30, 0, 0.5, 0.75)).outline(0.02),
        SimulatedGear(nominal=Nominal(25, 0.5, 45, 0, 0.4, 0.6)).outline(0.02),
    ],
    ids=["4 straight", "6 straight", "10 straight", "involute of 30°", "involute of 45°"],
)
def test_a_splined_bore_passes_as_one(bore):
    assert judged(Z40 | {"bore_shape": "spline", "tolerance_class": "8"}, bore=bore).verdict == "pass"


@pytest.mark.parametrize("lobes", [2, 3])
def test_a_lobed_bore_is_no_spline(lobes):
    angle = np.linspace(0, 2 * np.pi, 1500, endpoint=False)
    bore = (5 + 0.5 * np.cos(lobes * angle))[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    assert judged(Z40 | {"bore_shape": "spline", "tolerance_class": "8"}, bore=bore).verdict == "undecided"


def test_a_keyway():
    result = judged(Z40, keyway_deg=40.0, keyway_mm=(3.0, 1.4))
    assert result.reading("keyway_width").value == pytest.approx(3.0, abs=2e-3)
    assert result.reading("keyway_depth").value == pytest.approx(1.4, abs=2e-3)


def test_the_roundness_of_a_bore_with_three_lobes():
    angle = np.linspace(0, 2 * np.pi, 3000, endpoint=False)
    bore = (5 + 0.007 * np.cos(3 * angle))[:, None] * np.column_stack([np.sin(angle), np.cos(angle)])
    assert judged(Z40, bore=bore).reading("bore_roundness").value == pytest.approx(14, abs=0.3)


def test_a_table_of_an_inch_part_has_balloon_nominal_and_master():
    result = judged(INCH | {"profile_shift": "0"}, Nominal(30, 25.4 / 48))
    headings, *rows = wording.readings_grid(result, [result.reading("test_radius")]).rows
    row = dict(zip(headings, rows[0], strict=True))
    assert row["Characteristic"].endswith("master z 96")
    assert [row[key] for key in ("Balloon", "Value", "Unit", "Nominal")] == ["3", "0.31250", "in", "0.31250"]


@pytest.mark.parametrize(
    "texts", [INCH, STEEL, DOUBLE_D, Z40 | {"kind": "internal", "tolerance_class": "9", "face_width_mm": "5"}]
)
def test_the_simulated_camera_makes_good_and_faulty_gears_of_any_part(texts):
    part = block(texts).whole_part()
    rig = bench.rig_for(part)
    setup = Setup(part, Scale(calibration=bench.true_calibration(rig.optics, True, ring_mm=rig.ring_mm)))
    pictures = [photograph([bench.gear(number, part=part)], rig.optics) for number in (0, 1)]
    assert [measure_picture(picture, setup).gears[0].verdict for picture in pictures] == ["pass", "fail"]
