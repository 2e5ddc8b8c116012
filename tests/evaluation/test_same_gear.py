"""A second capture tells dirt from burrs, however the gear is laid down."""

from dataclasses import replace

import pytest

from benchmarks.sweeps import part_of
from gearvision.calibration.scale import Scale
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.inspection.whole import Setup, measure_same_gear
from gearvision.simulation.gear import Mark, SimulatedGear
from gearvision.simulation.optics import Optics, photograph
from gearvision.vision.image_file import write_png
from tests.support import call_json, codes, refused, rough_gear

NOMINAL = Nominal(19, 0.5)
GOOD = rough_gear(1, NOMINAL, 1.2, rotation_deg=4)
PART = part_of(NOMINAL, tolerance_class=9)
HERE, THERE = Mark(6, 0, 45, 106), Mark(13, 1, 45, 106, at=0.45)
LAYINGS = pytest.mark.parametrize(("turn", "over"), [(0.4, False), (113, False), (250, True)])


def picture_of(gear, marks, turn=0.0, over=False, seed=0, **optics):
    laid = replace(gear.turned(turn), marks=marks, turned_over=over)
    return photograph([laid], Optics(size=(960, 960), pixel_size_um=12, **optics), seed)


def result_of(*pictures, part=PART):
    return measure_same_gear(pictures, Setup(part, Scale(12))).gears[0]


@LAYINGS
def test_dirt_goes_even_if_new_dirt_comes(turn, over):
    result = result_of(picture_of(GOOD, [HERE], turn, over, 1), picture_of(GOOD, [THERE]))
    assert (result.verdict, result.findings, result.captures) == ("pass", (), 2)
    assert [(dirt.tooth, dirt.flank) for dirt in result.dirt] == [(6, "left"), (13, "right")]


@LAYINGS
def test_a_burr_stays_and_fails(turn, over):
    result = result_of(picture_of(GOOD, [HERE, THERE], turn, over, 1), picture_of(GOOD, [HERE]))
    assert (result.verdict, [(each.tooth, each.stayed) for each in result.findings]) == ("fail", [(6, True)])
    assert result.left.profile_form_um[5] == pytest.approx(45, rel=0.2)


def test_a_small_burr_that_stays_passes_unless_burrs_are_limited():
    small = [Mark(6, 0, 18, 47)]
    pictures = picture_of(GOOD, small, 77, seed=1), picture_of(GOOD, small)
    limited = replace(PART, limits={"burr": Limit(upper=8)})
    assert [result_of(*pictures, part=part).verdict for part in (PART, limited)] == ["pass", "fail"]


def test_a_burr_stays_on_a_gear_too_perfect_to_be_matched():
    perfect = SimulatedGear(nominal=NOMINAL, bore_mm=3)
    assert result_of(picture_of(perfect, [HERE], 140, True, 1), picture_of(perfect, [HERE])).verdict == "fail"


@pytest.mark.parametrize("first", [{}, {"turn": 50, "blur_px": 4}], ids=["not lifted", "out of focus"])
def test_a_capture_that_proves_nothing_leaves_the_gear_undecided(first):
    result = result_of(picture_of(GOOD, [HERE], seed=1, **first), picture_of(GOOD, [HERE]))
    assert (result.verdict, "capture_not_used" in codes(result)) == ("undecided", True)


def test_a_chip_in_any_capture_fails():
    result = result_of(picture_of(replace(GOOD, broken=[(4, 0.8)]), [], 200), picture_of(GOOD, []))
    assert (result.verdict, [(each.kind, each.tooth) for each in result.findings]) == ("fail", [("chipped_tooth", 4)])


def test_another_gear_cannot_clear_a_burr():
    with refused("different_gears"):
        result_of(picture_of(rough_gear(2, NOMINAL, 1.2), [], 30), picture_of(GOOD, [HERE]))


def test_the_command_gives_one_result(tmp_path):
    for name, picture in (("a.png", picture_of(GOOD, [HERE], 90)), ("b.png", picture_of(GOOD, []))):
        write_png(picture, tmp_path / name)
    status, result = call_json("measure", tmp_path, "--pixel-size", 12, "--class", 9, "--same-gear")
    assert (status, [(gear["verdict"], len(gear["dirt"])) for gear in result["gears"]]) == (0, [("pass", 1)])
