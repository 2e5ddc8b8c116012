"""Simulated scans against their truth, and against the camera."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.sweeps import part_of, truth_of
from gearvision.base.arrays import TAU
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.gear.part_file import save_part
from gearvision.laser.axis import find_axis
from gearvision.laser.geometry import Pass
from gearvision.laser.measure import measure_scans
from gearvision.laser.plan import plan_offset
from gearvision.laser.scan_file import read_scan
from gearvision.simulation.gear import Mark, SimulatedGear
from gearvision.simulation.rig import simulate_pass
from tests.support import SAMPLES, call_json, codes, measured, refused, rough_gear

NOMINAL = Nominal(20, 3.0)
GEAR = rough_gear(1, NOMINAL, 5)
PART = part_of(NOMINAL, control_diameter_mm=56.8, tip_form_diameter_mm=65.5)
LEFT, RIGHT = (simulate_pass(GEAR, offset, 70) for offset in (21, -21))
PULSES, DISTANCE = LEFT.scan.angle / TAU * 1e6, LEFT.scan.distance_mm


def result_of(*passes, part=PART, **options):
    return measure_scans(passes, part, UncertaintyOptions(), **options).measurement.gears[0]


def from_file(tmp_path, pulses, distance, heading="pulses"):
    rows = (f"{a:.4f},{d if isinstance(d, str) else format(d, '.4f')}" for a, d in zip(pulses, distance, strict=True))
    (path := tmp_path / "scan.csv").write_text("\n".join([f"{heading},distance", *rows]))
    return Pass(read_scan(path), 21, 70)


def with_codes(code):
    return [code if at % 600 in range(590, 596) else value for at, value in enumerate(DISTANCE)]


def test_one_offset_gives_one_side_and_the_rest_is_absent():
    result = result_of(LEFT, part=replace(PART, tolerance_class=11))
    truth = truth_of(GEAR, result)
    assert result.left.single_pitch_um == pytest.approx(truth.single_pitch_um[0], abs=1)
    assert result.left.profile_slope_um == pytest.approx(truth.profile_slope_um[0], abs=1)
    assert (result.right, result.runout_um, result.span_mm, result.datum, result.verdict) == (
        None,
        None,
        None,
        "axis",
        "undecided",
    )


def test_two_offsets_agree_with_the_camera():
    laser, camera = result_of(LEFT, RIGHT), measured(GEAR, 3600, PART)
    for own, other in ((laser.left, camera.left), (laser.right, camera.right)):
        assert own.single_pitch_um == pytest.approx(other.single_pitch_um, abs=2)
        assert own.cumulative_pitch_um == pytest.approx(other.cumulative_pitch_um, abs=2)
    assert (laser.runout_um, laser.span_mm * 1e3) == pytest.approx((camera.runout_um, camera.span_mm * 1e3), abs=2)


def test_an_unknown_gear_is_identified():
    found = result_of(simulate_pass(rough_gear(2, Nominal(33, 2.0, 25, 0.3)), -20, 70), part=Part()).gear
    assert (found.teeth, found.module_mm, found.pressure_angle_deg) == (33, 2, 25)
    assert found.profile_shift == pytest.approx(0.3, abs=0.01)


SPIKES = np.where(
    np.random.default_rng(0).random(len(DISTANCE)) < 0.01, np.random.default_rng(1).normal(0, 0.8, len(DISTANCE)), 0
)
FORMS = {
    "degrees": (PULSES * 360e-6, DISTANCE, "Angle (°)"),
    "late start, wrapping": (np.roll(PULSES, 5000), np.roll(DISTANCE, 5000)),
    "16-bit counter": (PULSES % 2**16, DISTANCE),
    "32-bit counter below zero": (
        (np.roll(PULSES, 5000) - 1e6 * (np.arange(12000) < 5000)) % 2**32,
        np.roll(DISTANCE, 5000),
    ),
    "backwards": (PULSES[::-1], DISTANCE[::-1]),
    "clockwise with a rising counter": (1e6 - PULSES[::-1], DISTANCE[::-1]),
    "a turn and a half": (np.append(PULSES, PULSES[:6000] + 1e6), np.append(DISTANCE, DISTANCE[:6000])),
    "spikes": (PULSES, DISTANCE + SPIKES),
    **{f"out of range as {code!r}": (PULSES, with_codes(code)) for code in ("-FFFFFF", "", 999.999, -99.9999, 0.0)},
}


@pytest.mark.parametrize("form", FORMS)
def test_scans_as_rigs_write_them(form, tmp_path):
    result, plain = result_of(from_file(tmp_path, *FORMS[form])), result_of(LEFT)
    assert result.left.single_pitch_um == pytest.approx(plain.left.single_pitch_um, abs=0.6)
    assert result.left.profile_total_um == pytest.approx(plain.left.profile_total_um, abs=1.5)
    assert result.findings == ()


def test_less_than_a_turn_is_refused(tmp_path):
    with refused("short_scan", "less than a turn"):
        from_file(tmp_path, PULSES[:11000], DISTANCE[:11000])


@pytest.mark.parametrize("change", [{"standoff_mm": 40}, {"standoff_mm": 73}, {"offset_mm": 40}, {"offset_mm": 16}])
def test_a_rig_that_cannot_fit_is_refused(change):
    with refused("wrong_geometry", "standoff"):
        result_of(replace(LEFT, **change))


def test_the_axis_uncertainty_enters_the_budget():
    bare, known = result_of(LEFT, RIGHT), result_of(LEFT, RIGHT, axis_um=20)
    assert "calibration" in bare.uncertainty_not_included
    moved = result_of(replace(LEFT, standoff_mm=70.01), replace(RIGHT, standoff_mm=70.01))
    assert 0.95 < known.reading("span").budget["calibration"] / abs(moved.span_mm - bare.span_mm) < 1.3


@pytest.mark.parametrize(
    ("fault", "kind"),
    [
        ({"broken": [(7, 0.1)]}, "missing_tooth"),
        ({"broken": [(7, 0.8)]}, "chipped_tooth"),
        ({"marks": [Mark(7, 0, 90, 400)]}, "burr"),
    ],
)
def test_damage_is_found(fault, kind):
    result = result_of(simulate_pass(replace(GEAR, **fault), 21, 70))
    assert [(finding.kind, finding.tooth) for finding in result.findings] == [(kind, 7)]


def helical(angle, heights, **part):
    gear = rough_gear(2, Nominal(30, 3.0, helix_angle_deg=angle))
    return gear, result_of(*(simulate_pass(gear, 30, 90, height, seed=height) for height in heights), part=Part(**part))


@pytest.mark.parametrize(("angle", "part"), [(20, {"teeth": 30, "module_mm": 3, "helix_angle_deg": 20}), (-15, {})])
def test_the_helix_angle_and_its_hand(angle, part):
    gear, result = helical(angle, (0, 4, 8), **part)
    assert result.helix.per_tooth_deg == pytest.approx(np.full(30, angle), abs=0.01)
    assert (result.helix_angle_deg, result.helix.hand) == (
        pytest.approx(angle, abs=0.002),
        "right" if angle > 0 else "left",
    )
    assert (result.gear.module_mm, result.helix.transverse_module_mm) == pytest.approx(
        (3, gear.nominal.transverse_module_mm), abs=1e-3
    )
    assert result.left.single_pitch_um == pytest.approx(truth_of(gear, result).single_pitch_um[0], abs=1)


def test_another_section_may_show_one_side_but_must_not_fail():
    part, dented = replace(PART, tolerance_class=10), replace(GEAR, pitch_um=150.0 * np.eye(40)[3].reshape(2, 20))
    sound, bad = (result_of(LEFT, RIGHT, simulate_pass(gear, 21, 70, 3), part=part) for gear in (GEAR, dented))
    assert (sound.verdict, bad.verdict, "section at 3 mm" in bad.reason) == ("pass", "undecided", True)


def test_sections_far_apart_and_the_wrong_hand_are_warned_about():
    part = {"teeth": 30, "module_mm": 3, "helix_angle_deg": 20}
    far, other_hand = helical(20, (0, 22), **part)[1], helical(-20, (0, 4), **part)[1]
    assert ("sections_too_far_apart" in codes(far), far.helix_angle_deg) == (True, pytest.approx(20, abs=0.01))
    assert ("helix_differs" in codes(other_hand), other_hand.helix_angle_deg) == (True, pytest.approx(-20, abs=0.01))


def test_the_plan_matches_the_rule_and_the_rig():
    plan = plan_offset(PART)
    assert plan.offset_min_mm == pytest.approx(19.28, abs=0.005)
    assert plan.offset_min_mm < plan.offset_best_mm < plan.offset_max_mm

    def lowest_seen(offset):
        return (
            2 * simulate_pass(SimulatedGear(nominal=NOMINAL), offset, 70, readings=60000, noise_um=0).polar()[0].min()
        )

    assert lowest_seen(plan.offset_max_mm) == pytest.approx(56.8, abs=0.03)
    assert lowest_seen(plan.offset_max_mm + 1) > 57


def test_the_plan_says_when_no_offset_meets_both_limits():
    plan = plan_offset(Part(teeth=200, module_mm=1, pressure_angle_deg=14.5))
    assert (plan.offset_best_mm, "No offset" in plan.message) == (None, True)


def test_usable_points_rise_with_the_offset_on_the_published_gear():
    gear = SimulatedGear(nominal=Nominal(30, 3.0, helix_angle_deg=20))
    part = part_of(gear.nominal, helix_angle_deg=20)
    counts = [
        result_of(simulate_pass(gear, offset, 90), part=part).evaluation.points_per_flank for offset in range(17, 30, 2)
    ]
    assert (np.diff(counts) > 0).all(), counts


def test_the_axis_from_a_traverse(tmp_path):
    axis = find_axis(SAMPLES / "laser" / "shaft.csv", 20)
    assert (axis.axis_position_mm, axis.standoff_mm) == pytest.approx((12.345, 90), abs=5e-4)
    assert find_axis(SAMPLES / "laser" / "shaft.csv").shaft_diameter_mm == pytest.approx(20, abs=0.01)
    (one_side := tmp_path / "side.csv").write_text(
        "\n".join((SAMPLES / "laser" / "shaft.csv").read_text().split()[:60])
    )
    with refused("no_shaft", "both sides"):
        find_axis(one_side)


@pytest.mark.parametrize(("bounds", "status"), [((19.9, 20.1), "pass"), ((20.2, 20.4), "fail")])
def test_the_helix_angle_can_have_a_limit(bounds, status, tmp_path):
    save_part(
        Part(teeth=30, module_mm=3, helix_angle_deg=20, limits={"helix_angle": Limit(*bounds)}),
        part := tmp_path / "part.toml",
    )
    scans = [SAMPLES / "laser" / f"left-{height}.csv" for height in (0, 4, 8)]
    gear = call_json(
        "laser", "measure", *scans, "--offset", 32, "--standoff", 90, "--heights", "0,4,8", "--part", part
    )[1]["gears"][0]
    assert (gear["verdict"], next(each["value"] for each in gear["readings"] if each["key"] == "helix_angle")) == (
        status,
        pytest.approx(20, abs=0.02),
    )
