"""From pictures of part of a gear to its result, its record and its reports."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks import large_gears, rigs
from gearvision import Limit
from gearvision.calibration.record import save_calibration
from gearvision.calibration.scale import Scale
from gearvision.gear.part_file import save_part
from gearvision.inspection.stitched import measure_stitched
from gearvision.inspection.whole import Setup
from gearvision.simulation.bench import true_calibration
from gearvision.simulation.gear import Finish
from gearvision.simulation.optics import photograph
from gearvision.vision.image_file import write_png
from gearvision.vision.picture import Picture
from tests.evaluation.test_internal_gears import listed
from tests.support import SAMPLES, call, call_json, codes, pdf_pages, refused

WITHIN_UM = {"fp": 1.2, "profile_total": 2, "runout": 3, "total_pitch": 4}


@cache
def pictured(kind):
    trial = large_gears.turned(1, teeth=42) if kind == "turned" else large_gears.slid(1)
    if kind == "eccentric":
        moved = [replace(each, eccentricity_um=(40.0, 0.0)) for each in (trial.gear, *trial.laid)]
        trial = replace(trial, gear=moved[0], laid=moved[1:])
    return trial, list(trial.pictures())


def result_of(kind, **part_values):
    trial, pictures = pictured(kind)
    return measure_stitched(pictures, trial.setup(**part_values)).gears[0]


@pytest.mark.parametrize(("kind", "datum"), [("turned", "axis"), ("slid", "bore"), ("eccentric", "bore")])
def test_the_deviations_are_the_true_ones(kind, datum):
    trial, result = pictured(kind)[0], result_of(kind)
    errors = [each for each in trial.errors_um(result) if each[0] in WITHIN_UM]
    assert (result.datum, result.verdict) == (datum, "fail" if kind == "eccentric" else "pass")
    assert len(errors) == 7 and all(abs(error) < min(WITHIN_UM[key], 1.5 * u) for key, error, u in errors)


def test_what_the_views_disagree_on_measures_the_arbor_and_enters_the_uncertainty():
    trial, steady = pictured("turned")[0], result_of("turned")
    rng = np.random.default_rng(0)
    loose = replace(trial, laid=large_gears.on_an_arbor(trial.gear, large_gears.uneven_angles_deg(14, rng), rng, 8.0))
    result = measure_stitched(loose.pictures(), loose.setup()).gears[0]
    assert (steady.joining.wobble_um, result.joining.wobble_um) == pytest.approx((0.5, 8), rel=0.4)
    assert result.reading("runout").uncertainty > 2 * steady.reading("runout").uncertainty


def test_an_arbor_that_is_knocked_half_way_round_widens_the_intervals_enough():
    trial, pictures = pictured("turned")
    knocked = replace(
        trial, laid=[replace(each, centre_mm=tuple(np.add(each.centre_mm, (0.02, 0)))) for each in trial.laid[7:]]
    )
    result = measure_stitched([*pictures[:7], *knocked.pictures()], trial.setup()).gears[0]
    assert result.eccentricity_um > result_of("turned").eccentricity_um + 3
    assert all(abs(error) < u for key, error, u in trial.errors_um(result) if key in ("runout", "total_pitch"))


def test_a_view_without_the_bore_still_gives_its_teeth():
    trial, pictures = pictured("slid")
    without = photograph([replace(trial.laid[0], bore_mm=0.0)], trial.optics)
    result = measure_stitched([without, *pictures[1:]], trial.setup()).gears[0]
    assert (result.verdict, result.datum) == ("pass", "bore")
    assert all(abs(error) < 1 and u < 2 for key, error, u in trial.errors_um(result) if key in WITHIN_UM)


def test_two_missing_teeth_are_found_and_leave_the_axis_where_it_is():
    trial = large_gears.turned(3, teeth=48, broken=[(7, 0.0), (8, 0.0)])
    result = measure_stitched(trial.pictures(), trial.setup()).gears[0]
    assert (result.verdict, [each.kind for each in result.findings]) == ("fail", ["missing_tooth"] * 2)
    assert result.eccentricity_um < 5


def test_a_gear_that_was_slid_has_no_axis():
    result = result_of("slid", datum="axis")
    assert (result.verdict, "no_fixed_axis" in codes(result)) == ("undecided", True)


def test_one_bad_tooth_of_a_nearly_perfect_gear_fails():
    outcome = large_gears.with_one_bad_tooth(large_gears.slid(2, 0.3), np.random.default_rng(0)).outcome()
    assert (outcome.verdict, "Single pitch" in outcome.reason) == ("fail", True)


def test_an_internal_gear():
    trial = large_gears.turned(2, teeth=45, internal=True)
    result = measure_stitched(trial.pictures(), trial.setup(kind="auto")).gears[0]
    assert (result.gear.internal, result.gear.teeth, result.verdict) == (True, 45, "pass")
    assert result.gear.tip_diameter_mm == pytest.approx(43, abs=0.003)


def test_an_internal_gears_deviations_are_those_of_its_exact_outline(tmp_path):
    trial = large_gears.turned(2, teeth=45, internal=True)
    result = measure_stitched(trial.pictures(), trial.setup()).gears[0]
    exact = listed(tmp_path, trial.gear, trial.setup(datum="rim").part)
    assert exact.runout_um > 5
    for name in ("runout", "left.fp", "right.fp", "left.total_pitch", "right.profile_total"):
        assert result.reading(name).value == pytest.approx(exact.reading(name).value, abs=1), name


def test_a_limit_on_the_bore_is_judged():
    trial, pictures = pictured("slid")
    lens = replace(trial.optics, aperture=0.0)
    scale = Scale(
        None, rigs.with_ring(trial.setup().scale.calibration, lens, (16, 8), 1.0, Finish(), np.random.default_rng(0))
    )

    def verdict_within(*band_mm):
        part = trial.setup(face_width_mm=1.0, limits={"bore_diameter": Limit(*band_mm)}).part
        return measure_stitched(pictures, Setup(part, scale)).gears[0].verdict

    assert verdict_within(4.97, 5.03) == "pass"
    assert verdict_within(5.03, 5.06) == "fail"


def test_what_was_not_shown_to_work_is_refused():
    trial, pictures = pictured("slid")
    ordinary = true_calibration(replace(trial.optics, distance_mm=200.0), True)
    for setup, word in (
        (replace(trial.setup(), scale=Scale(None, ordinary)), "telecentric"),
        (replace(trial.setup(), scale=Scale()), "pixel size"),
        (trial.setup(face_width_mm=25.0), "20 mm"),
    ):
        with refused("bad_value", word):
            measure_stitched(pictures, setup)


def test_a_view_that_does_not_belong_is_named():
    trial, pictures = pictured("slid")
    other = replace(trial.laid[2], nominal=replace(trial.gear.nominal, module_mm=0.45))
    with refused("different_gears", "View 3"):
        measure_stitched([*pictures[:2], photograph([other], trial.optics), *pictures[3:]], trial.setup())
    with refused("views_not_joined", "View 1 is blurred"):
        measure_stitched([photograph(trial.laid[:1], replace(trial.optics, blur_px=3)), *pictures[1:]], trial.setup())
    with refused("wrong_calibration", "View 2: "):
        measure_stitched([pictures[0], replace(pictures[1], pixels=pictures[1].pixels[1:])], trial.setup())
    with refused("views_not_joined", "hardly turned"):
        measure_stitched([pictures[0]] * 3, trial.setup())
    with refused("no_gear", "View 2"):
        measure_stitched([pictures[0], Picture(np.full((1750, 1750), 200, np.uint8), simulated=True)], trial.setup())


def test_the_command_gives_one_record_that_is_reported_and_evaluated_again(tmp_path):
    trial, pictures = pictured("turned")
    (views := tmp_path / "views").mkdir()
    for number, picture in enumerate(pictures, 1):
        write_png(picture, views / f"view{number}.png")
    save_calibration(trial.setup().scale.calibration, tmp_path / "lens.json")
    flags = ("--stitch", "--calibration", tmp_path / "lens.json", "--datum", "axis", "--class", 8)
    status, result = call_json("measure", views, *flags, "--store", "--serial", 7, "--pdf", tmp_path / "gear.pdf")
    (gear,) = result["gears"]
    assert (status, gear["gear"]["teeth"], gear["datum"], gear["joining"]["views"]) == (0, 42, "axis", 14)
    assert f"closing error {gear['joining']['closing_error_um']:.1f} µm" in " ".join(pdf_pages(tmp_path / "gear.pdf"))

    _, stored = call_json("records")
    save_part(trial.setup(tolerance_class=3).part, tmp_path / "finer.toml")
    status, again = call_json("records", "again", stored["id"], "--part", tmp_path / "finer.toml")
    assert (status, again["gears"][0]["verdict"]) == (1, "fail")
    assert again["gears"][0]["left"]["single_pitch_um"] == pytest.approx(gear["left"]["single_pitch_um"], abs=0.02)

    status, refusal = call_json("measure", *(views / f"view{number}.png" for number in range(1, 10)), *flags)
    assert (status, refusal["error"]["code"]) == (2, "views_not_joined")


def test_a_gear_that_is_cut_off_is_offered_this_way():
    status, _, error = call("measure", SAMPLES / "good-gear.png", "--pixel-size", 24, "--region", "0,0,600,600")
    assert (status, "--stitch" in error) == (2, True)
