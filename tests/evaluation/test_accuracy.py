"""Images against the simulator's truth."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gearvision
from benchmarks import sweeps
from benchmarks.edges import facet_errors_px
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import Optics, photograph, shadow
from gearvision.simulation.polygons import disc
from tests.support import codes, measured, refused, rough_gear, runs, shoot

# Left and right single pitch deviations of the published z = 14 gear, in µm.
PUBLISHED_PITCH = [
    [-0.131, -7.395, 0.411, -22.115, 21.317, 5.620, 10.261, -3.565, -7.979, 2.071, 3.391, -35.055, 23.137, 10.032],
    [-2.787, -0.111, -1.295, 5.829, -10.414, -29.053, 39.830, -2.425, 4.367, -10.471, -16.315, 11.500, -14.961, 26.304],
]
GEAR = rough_gear(3, size_um=4)
PIXELS, PIXEL_UM = shoot(GEAR)
PART = sweeps.part_of(GEAR.nominal, control_diameter_mm=19.0, tip_form_diameter_mm=21.7)
PLAIN = gearvision.measure(PIXELS, PIXEL_UM, part=PART).gears[0]


def test_the_simulator_covers_the_true_area():
    covered = shadow([disc((0.013, -0.007), 1.0)], [disc((0, 0), 0.4)], Optics(size=(128, 128)))
    assert covered.sum() == pytest.approx(np.pi * (50**2 - 20**2), rel=1e-5)


def test_edge_scatter_on_a_disc():
    errors = facet_errors_px(blur_px=1.1, noise=2.0)
    assert errors.std() <= 0.015
    assert abs(errors.mean()) < 0.003


@pytest.mark.parametrize(
    ("nominal", "optics"),
    [
        (Nominal(17, 0.5), {}),
        (Nominal(11, 1.0), {"bits": 16}),
        (Nominal(23, 2.0, 25, 0.3), {"bits": 12, "falloff": 0.4}),
        (Nominal(38, 1.0), {"part_level": 210, "background_level": 15}),
    ],
)
def test_every_tooth_is_within_a_tenth_of_a_pixel(nominal, optics):
    gear = rough_gear(5, nominal, 3 * nominal.module_mm)
    result, pixel_um = measured(gear, 1800, **optics), shoot(gear, 1800)[1]
    assert max(sweeps.worst_errors_um(gear, result).values()) < 0.1 * pixel_um
    sizes = (result.gear.tip_diameter_mm, result.gear.root_diameter_mm, result.gear.bore_diameter_mm)
    assert sizes == pytest.approx(
        (2 * nominal.tip_radius_mm, 2 * nominal.root_radius_mm, gear.bore_mm), abs=0.2e-3 * pixel_um
    )


def test_the_published_pitch_table():
    gear = SimulatedGear(nominal=Nominal(14, 0.6), bore_mm=3, pitch_um=np.cumsum(PUBLISHED_PITCH, axis=1))
    result = measured(gear, 2100)
    for side, published in zip((result.left, result.right), PUBLISHED_PITCH, strict=True):
        assert side.single_pitch_um == pytest.approx(published, abs=0.5)
    assert (result.left.fp_um, result.right.fp_um) == pytest.approx((35.055, 39.830), abs=0.3)
    assert (result.left.total_pitch_um, result.right.total_pitch_um) == pytest.approx((41.137, 41.771), abs=0.3)


@settings(max_examples=12)
@given(st.floats(0, 360), st.floats(-0.5, 0.5), st.floats(-0.5, 0.5))
def test_turning_or_moving_only_renumbers_the_teeth(turn, x, y):
    eccentricity = complex(*GEAR.eccentricity_um) * np.exp(-1j * np.radians(turn))
    moved = replace(
        GEAR,
        rotation_deg=GEAR.rotation_deg + turn,
        centre_mm=(x, y),
        eccentricity_um=(eccentricity.real, eccentricity.imag),
    )
    result = measured(moved, part=PART)

    def lists(each):
        return np.array([[side.single_pitch_um, side.profile_slope_um] for side in (each.left, each.right)])

    assert min(np.abs(np.roll(lists(result), by, -1) - lists(PLAIN)).max() for by in range(20)) < 0.1 * PIXEL_UM
    assert (result.left.single_pitch_um.sum(), result.right.single_pitch_um.sum()) == pytest.approx((0, 0), abs=1e-6)


@settings(max_examples=5)
@given(st.integers(0, 10**6))
def test_mirroring_swaps_the_flanks(seed):
    pixels, pixel_um = shoot(rough_gear(seed, size_um=4))
    plain, mirrored = (gearvision.measure(each, pixel_um, part=PART).gears[0] for each in (pixels, pixels[:, ::-1]))
    for own, other in ((plain.left, mirrored.right), (plain.right, mirrored.left)):
        assert other.profile_slope_um[::-1] == pytest.approx(own.profile_slope_um, abs=0.5)
        assert other.total_pitch_um == pytest.approx(own.total_pitch_um, abs=0.5)


def test_a_keyway_names_tooth_one_and_does_not_pull_the_datum():
    result = measured(replace(GEAR, keyway_deg=GEAR.rotation_deg + 5 * 18), part=PART)
    assert result.left.single_pitch_um == pytest.approx(np.roll(PLAIN.left.single_pitch_um, -5), abs=0.05 * PIXEL_UM)
    assert result.eccentricity_um == pytest.approx(PLAIN.eccentricity_um, abs=0.5)


def test_holes_and_loose_dust_change_nothing():
    pixels = shoot(GEAR, extras=[disc((11, 11), 0.3), disc((0.5, 0.4), 0.2), disc((3.5, 0), 0.15)])[0]
    for angle in np.arange(5) * 1.257:
        cv2.circle(
            pixels, (round(450 + 230 * np.sin(angle)), round(450 + 230 * np.cos(angle))), 40, 212, -1, cv2.LINE_AA
        )
    result = gearvision.measure(pixels, PIXEL_UM, part=PART).gears[0]
    assert (result.datum, result.findings) == ("bore", ())
    assert result.left.cumulative_pitch_um == pytest.approx(PLAIN.left.cumulative_pitch_um, abs=0.5)


def test_without_a_scale_nothing_is_graded():
    result = gearvision.measure(PIXELS, part=Part(module_mm=2, tolerance_class=11)).gears[0]
    assert "no_scale" in codes(result)
    assert (result.verdict, set(result.classes.values())) == ("undecided", {None})
    assert result.gear.tip_diameter_mm == pytest.approx(44, abs=0.05)


def test_several_gears_come_from_left_to_right_and_a_region_picks_one():
    gears = [rough_gear(1, Nominal(14, 1.0), centre_mm=(13, 1)), rough_gear(2, centre_mm=(-10, 0))]
    pixels = photograph(gears, Optics(size=(1600, 900), pixel_size_um=30)).pixels
    assert [each.gear.teeth for each in gearvision.measure(pixels, 30).gears] == [20, 14]
    (picked,) = gearvision.measure(pixels, 30, region=(900, 50, 700, 800)).gears
    assert picked.curves.centre_view == pytest.approx((799.5 + 13 / 0.03, 449.5 - 1 / 0.03), abs=0.05)


def test_a_gear_on_the_edge_of_the_frame_is_refused():
    with refused("gear_cut_off", "left"):
        gearvision.measure(PIXELS[:, 80:], PIXEL_UM)


@pytest.mark.parametrize("first", range(0, runs(50, 200), 50))
@pytest.mark.soak
def test_sound_gears_have_the_right_count_and_no_finding(first):
    for seed in range(first, first + 50):
        gear, _, result = sweeps.sound_gear(seed)
        assert (seed, result.gear.teeth, result.findings) == (seed, gear.nominal.teeth, ())


@pytest.mark.parametrize("first", range(0, runs(100, 300), 100))
@pytest.mark.soak
def test_no_bad_gear_passes_under_poor_conditions(first):
    outcomes = [sweeps.bad_gear_outcome(seed) for seed in range(first, first + 100)]
    assert not {"pass", None} & set(outcomes)
    assert outcomes.count("fail") > 20
