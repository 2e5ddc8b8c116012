"""Photographs with no scale: no length is invented, and one caliper reading identifies the gear."""

import re

import numpy as np
import pytest

import gearvision
from gearvision import Part
from gearvision.gear.nominal import Nominal
from gearvision.records.store import Store
from gearvision.reports.comparison import comparison_sheet
from gearvision.reports.exports.export import KINDS
from gearvision.reports.plain_words import identification
from gearvision.vision.image_file import write_png
from gearvision.vision.picture import Picture
from tests.support import SAMPLES, call, call_json, codes, pdf_pages, rough_gear, shoot

A_LENGTH = re.compile(r"\d ?(mm|µm)")


def numbers_under(value, name=""):
    """Each number in a JSON document, with the key that it stands under."""
    if isinstance(value, dict | list):
        members = value.items() if isinstance(value, dict) else ((name, each) for each in value)
        return [found for key, each in members for found in numbers_under(each, key)]
    return [(name, value)] if isinstance(value, int | float) else []


@pytest.mark.parametrize(("name", "verdict"), [("good", None), ("burred", "undecided"), ("chipped", "fail")])
def test_no_length_is_given_anywhere(name, verdict, tmp_path):
    files = [each for kind in KINDS.keys() - {"dxf"} for each in (f"--{kind}", tmp_path / kind)]
    document = call_json("measure", SAMPLES / f"{name}-gear.png", "--curves", "--store", *files)[1]
    (gear,) = document["gears"]
    assert (gear["gear"]["teeth"], gear["gear"]["pressure_angle_deg"], gear["verdict"]) == (17, 20, verdict)
    lengths = {key for key, _ in numbers_under(gear) if key.endswith(("_mm", "_um"))}
    assert (lengths, gear["readings"], gear["left"]["fp_um"]) == ({"view_per_mm"}, [], None)
    texts = [call("measure", SAMPLES / f"{name}-gear.png")[1], (tmp_path / "csv").read_text("utf-8").split("\n")[1]]
    texts += [page for kind in ("pdf", "short-pdf") for page in pdf_pages(tmp_path / kind)]
    assert [A_LENGTH.findall(text) for text in texts] == [[]] * len(texts)
    stored = Store().load(document["records"][0])
    assert (stored.result.reason, stored.result.gear.module_mm) == (gear["reason"], None)
    assert comparison_sheet(stored, stored).grids[0].rows[1:] == []


def test_a_module_that_the_user_gives_brings_lengths_and_no_class():
    result = gearvision.measure(SAMPLES / "eccentric-gear.png", part=Part(module_mm=1, tolerance_class=9)).gears[0]
    scaled = gearvision.measure(SAMPLES / "eccentric-gear.png", 24).gears[0]
    assert result.runout_um == pytest.approx(scaled.runout_um, rel=0.02)
    assert (result.verdict, set(result.classes.values())) == ("undecided", {None})


@pytest.mark.parametrize("name", ["control", "measure", "tip_form", "tip", "pin"])
def test_a_diameter_of_the_part_is_not_held_against_an_invented_size(name):
    result = gearvision.measure(SAMPLES / "good-gear.png", part=Part(**{f"{name}_diameter_mm": 55})).gears[0]
    assert (result.gear.teeth, result.verdict) == (17, None)


def caliper_readings_mm(gear):
    """The least and the most that parallel jaws read as the gear is turned between them."""
    turn = np.linspace(0, np.pi, 2000)
    widths_mm = np.ptp(gear.outline(gear.nominal.module_mm / 20) @ [np.cos(turn), np.sin(turn)], axis=0)
    return widths_mm.min(), widths_mm.max()


@pytest.mark.parametrize(
    ("nominal", "at"),
    [(Nominal(30, 2.0), 1), (Nominal(13, 1.5), 0), (Nominal(13, 1.5), 1), (Nominal(41, 0.8, 20, 0.3), 1)],
)
def test_a_reading_across_the_tips_identifies_the_gear_and_grades_nothing(nominal, at, tmp_path):
    gear = rough_gear(2, nominal)
    write_png(Picture(shoot(gear)[0]), tmp_path / "gear.png")
    reading_mm = round(caliper_readings_mm(gear)[at], 2)
    (found,) = call_json("measure", tmp_path / "gear.png", "--across-tips", reading_mm, "--class", 11)[1]["gears"]
    assert (found["gear"]["module_mm"], found["gear"]["pressure_angle_deg"]) == (nominal.module_mm, 20)
    assert found["gear"]["profile_shift"] == pytest.approx(nominal.profile_shift, abs=0.04)
    assert (found["verdict"], set(found["classes"].values())) == ("undecided", {None})
    tip = next(each for each in found["readings"] if each["key"] == "tip_diameter")
    assert abs(tip["value"] - 2 * nominal.tip_radius_mm) < tip["uncertainty"]


def test_a_broken_gear_is_identified_from_its_reading(tmp_path):
    gear = rough_gear(2, Nominal(24, 1.25), broken=[(3, 0.1), (4, 0.1)])
    write_png(Picture(shoot(gear)[0]), tmp_path / "gear.png")
    document = call_json("measure", tmp_path / "gear.png", "--across-tips", 32.5, "--store")[1]
    assert (document["gears"][0]["gear"]["module_mm"], document["gears"][0]["verdict"]) == (1.25, "fail")
    again = call_json("records", "again", document["records"][0])[1]
    assert again["gears"][0]["gear"]["module_mm"] == 1.25


def test_a_reading_is_for_one_gear_with_no_other_scale(tmp_path):
    pixels = shoot(rough_gear(), 500)[0]
    write_png(Picture(np.hstack([pixels, pixels])), tmp_path / "two.png")
    assert "shows 2 gears" in call("measure", tmp_path / "two.png", "--across-tips", 22)[2]
    assert "no pixel size" in call("measure", tmp_path / "two.png", "--across-tips", 22, "--pixel-size", 20)[2]
    assert "no_scale" in codes(gearvision.measure(pixels).gears[0])


@pytest.mark.parametrize("beside_px", [(130, 25), (200, 40), (60, 60), (260, 30)])
def test_the_screen_that_a_gear_lies_on_is_not_taken_for_a_gear(beside_px):
    """The radius of a rectangle has a strong sixth order, as six teeth with two missing have."""
    across, down = beside_px
    screen = np.pad(shoot(rough_gear(), 500)[0], ((down, down), (across, across)), mode="edge")
    (result,) = gearvision.measure(np.pad(screen, 150, constant_values=15)).gears
    assert (result.gear.teeth, result.findings) == (20, ())


@pytest.mark.parametrize("flags", [(), ("--across-tips", 39)])
def test_the_wall_that_a_tilted_camera_sees_fails_no_gear(flags, tmp_path):
    gear = rough_gear(2, Nominal(24, 1.5), face_width_mm=8)
    write_png(Picture(shoot(gear, distance_mm=400.0, below_lens_mm=(0, 31))[0]), tmp_path / "gear.png")
    (found,) = call_json("measure", tmp_path / "gear.png", *flags)[1]["gears"]
    assert "chipped_tooth" in [each["kind"] for each in found["findings"]]
    assert (found["verdict"], "or tilt" in found["reason"]) == ("undecided", True)


def test_an_inch_gear_is_named_by_its_diametral_pitch(tmp_path):
    write_png(Picture(shoot(rough_gear(2, Nominal(30, 25.4 / 24)))[0]), tmp_path / "gear.png")
    assert "diametral pitch 24" in call("measure", tmp_path / "gear.png", "--across-tips", 33.87)[1]


@pytest.mark.parametrize(("module_mm", "start"), [(2.0, "z 30, module 2 mm, 20°"), (1.93, "")])
def test_the_headline_names_the_gear_only_if_that_is_sure(module_mm, start):
    (result,) = gearvision.measure(*shoot(rough_gear(2, Nominal(30, module_mm)))).gears
    assert (result.verdict, identification(result).partition(", shift")[0]) == (None, start)
