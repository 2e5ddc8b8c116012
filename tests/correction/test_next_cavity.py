"""The next cavity makes the part, in the frame of the old one, with no noise or dirt cut into it."""

from dataclasses import replace

import ezdxf
import numpy as np
import pytest

from benchmarks import moulds
from benchmarks.moulds import NOMINAL, PART, Mould, cavity_for, read_drawing, worst_flank_um, write_drawing
from gearvision.correction.advice import Burr, advise
from gearvision.correction.cavity import Cavity
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.reports.correction_sheet import steel_words
from gearvision.reports.exports.dxf_export import write_cavity_dxf
from gearvision.simulation.gear import Mark, SimulatedGear
from tests.correction.support import shots, store, tool_gears
from tests.support import call, call_json, pdf_pages, refused

UNEVEN = Mould(0.021, oval=1e-3, three_lobed=4e-4, gate_rad=0.7, across=0.02, core_mm=(0.006, -0.004), scatter=2e-5)
KEYED = cavity_for(0.015, 4.5)


@pytest.fixture
def corrected(tmp_path):
    def correct(cut, outlines, part=PART, is_turned_over=False):
        gears = tool_gears(outlines, part, cavity="1")
        cavity = Cavity(write_drawing(tmp_path / "cut.dxf", cut), gears, is_turned_over)
        advice = advise(gears, cavity)
        write_cavity_dxf(next_cavity := cavity.next(advice.needs_a_change), tmp_path / "next.dxf")
        return advice, read_drawing(tmp_path / "next.dxf"), steel_words(next_cavity)

    return correct


def test_a_keyway_beside_a_tooth_tells_every_tooth_whichever_face_is_up(corrected):
    advice, cut, _ = corrected(KEYED, shots(UNEVEN, KEYED, (True, False, True)))
    assert worst_flank_um(UNEVEN.shot(KEYED)[0]) > 35
    assert worst_flank_um(UNEVEN.shot(cut)[0]) < 1.5
    assert advice.shrinkage_percent == pytest.approx(2.1, abs=0.005)
    assert advice.notes == ()


@pytest.mark.parametrize("is_turned_over", [False, True])
def test_a_keyway_on_a_tooth_needs_the_face_to_be_known(corrected, is_turned_over):
    old = cavity_for(0.015, 0.0)
    advice, cut, _ = corrected(old, shots(UNEVEN, old, [is_turned_over] * 3), is_turned_over=is_turned_over)
    assert worst_flank_um(UNEVEN.shot(cut)[0]) < 1.5
    assert "Check that" in advice.notes[-1]


@pytest.mark.parametrize(("keyway_deg", "words"), [(None, "only what all teeth share"), (0.0, "either face up")])
def test_what_cannot_be_placed_in_the_drawing_is_left_and_said(corrected, keyway_deg, words):
    old = cavity_for(0.015, keyway_deg)
    advice, cut, _ = corrected(old, shots(UNEVEN, old))
    even = replace(UNEVEN, oval=0, three_lobed=0, core_mm=(0, 0))
    unevenness_um = worst_flank_um(replace(UNEVEN, across=0).shot(cavity_for(0.021))[0])
    assert worst_flank_um(UNEVEN.shot(cut)[0]) < unevenness_um + 1
    assert keyway_deg is not None or worst_flank_um(even.shot(cut)[0]) < 1
    assert words in advice.notes[-1]


@pytest.mark.parametrize(("allowance", "words"), [(0.025, "new insert"), (0.015, "No steel has to be added")])
def test_only_a_cavity_that_is_too_large_needs_a_new_insert(corrected, allowance, words):
    old = cavity_for(allowance, 4.5)
    assert words in corrected(old, shots(Mould(0.02), old))[2]


def test_an_internal_gears_cavity_is_corrected(corrected):
    ring = SimulatedGear(nominal=Nominal(40, 0.5, internal=True), bore_mm=26, rotation_deg=0)
    thin = replace(ring, design_um=lambda roll: 0 * roll - 15)
    old = [thin.outline(0.01) / 0.985, thin.bore(0.03) / 0.985]
    part = replace(PART, teeth=40, module_mm=0.5, kind="internal", limits={})
    cut = corrected(old, [[0.981 * each for each in old]] * 3, part)[1]
    moulded = [moulds.divided(0.981 * each, 0.01) for each in cut]
    assert advise(tool_gears([moulded], part)).worst_flank_um < 1


def test_the_tools_burr_is_named_by_its_tooth_and_neither_it_nor_dirt_is_cut_into_steel(corrected):
    gears = []
    for shot in range(3):
        marks = [Mark(6, 1, 45, 150), Mark(10 + 2 * shot, 0, 45, 150)]
        gears += shots(Mould(0.021), cavity_for(0.015, 4.5, marks=marks), [shot != 1], seed=shot)
    advice, cut, _ = corrected(KEYED, gears)
    assert advice.burrs == (Burr(6, "right", 3),)
    assert "90° clockwise" in advice.advice[-1]
    assert worst_flank_um(Mould(0.021).shot(cut)[0]) < 1


@pytest.mark.parametrize("has_a_pattern", [True, False])
def test_gears_with_a_round_bore_are_matched_by_their_pattern_if_they_share_one(has_a_pattern):
    rng, gears = np.random.default_rng(3), []
    of_the_cavity_um = rng.normal(0, 3 * has_a_pattern, (2, 20))
    for shot in range(4):
        traits = {"pitch_um": of_the_cavity_um + rng.normal(0, 0.7, (2, 20)), "marks": [Mark(6, 1, 45, 150)]}
        gears += shots(Mould(0.0), cavity_for(0.0, **traits), [shot % 2], seed=shot)
    advice = advise(tool_gears(gears, cavity="1"))
    assert advice.teeth_matched_by == ("pattern" if has_a_pattern else None)
    assert [burr.gears for burr in advice.burrs] == ([4] if has_a_pattern else [])


def test_the_core_changes_only_if_the_bore_has_limits(corrected):
    old, mould = cavity_for(0.015), Mould(0.021)
    kept = corrected(old, shots(mould, old))[1][1]
    assert np.hypot(*kept.T) == pytest.approx(2.5 / 0.985, abs=1e-5)
    part = replace(PART, limits={**PART.limits, "bore_diameter": Limit(5.0, 5.02)})
    changed = corrected(old, shots(mould, old), part)[1][1]
    assert 0.979 * np.hypot(*changed.T) == pytest.approx(2.505, abs=2e-4)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (Nominal(21, 0.8), "no gear with 20 teeth"),
        (Nominal(20, 1.0), "over the tips"),
        (Nominal(20, 0.8, 25.0), "another shape"),
        (Nominal(20, 0.8, 14.5), "another shape"),
    ],
)
def test_a_drawing_of_another_part_is_refused(corrected, other, words):
    with refused("wrong_part", words):
        corrected(cavity_for(0.015, nominal=other), shots(UNEVEN, KEYED, [False]))


def test_the_command_writes_the_next_cavity_in_the_old_frame_and_unit_with_one_page(tmp_path):
    store(tmp_path, shots(UNEVEN, KEYED), "--cavity", 2)
    old = write_drawing(tmp_path / "cut.dxf", KEYED, (120.0, -45.0), ezdxf.units.IN)
    files = ("--cavity-drawing", old, "--dxf", tmp_path / "next.dxf", "--pdf", tmp_path / "next.pdf")
    status, advice = call_json("correct", "--part", PART.name, "--cavity", 2, *files)
    assert status == 0
    assert advice["shrinkage_percent"] == pytest.approx(2.1, abs=0.005)
    cut = [25.4 * each - (120.0, -45.0) for each in read_drawing(tmp_path / "next.dxf")]
    assert worst_flank_um(UNEVEN.shot(cut)[0]) < 1.5
    (page,) = pdf_pages(tmp_path / "next.pdf")
    assert "2.10 % smaller" in page
    assert call_json("correct", "--part", PART.name)[1]["shrinkage_percent"] is None


@pytest.mark.parametrize(
    ("traits", "flags", "part", "words"),
    [
        ({}, ("--cavity", 2), PART, "several cavities: 1, 2"),
        ({}, ("--cavity", 1, "--tool", "B"), PART, "several tools"),
        ({}, ("--cavity", 1), replace(PART, revision="B"), "different parts or revisions"),
        ({"broken": [(3, 0.7)]}, ("--cavity", 1), PART, "is damaged"),
        ({}, ("--cavity", 1), PART, "at least three gears"),
    ],
)
def test_gears_that_do_not_show_one_tool_are_refused(tmp_path, traits, flags, part, words):
    store(tmp_path, [cavity_for(0.0)], "--cavity", 1)
    store(tmp_path, [cavity_for(0.001, nominal=NOMINAL, **traits)], *flags, part=part)
    files = ("--cavity-drawing", write_drawing(tmp_path / "cut.dxf", KEYED), "--dxf", tmp_path / "next.dxf")
    status, _, error = call("correct", "--part", PART.name, *files)
    assert status == 2
    assert words in error
    assert not (tmp_path / "next.dxf").exists()
