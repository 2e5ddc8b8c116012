"""Perfect gears in coarse, noise-free images: whatever deviation they show is the blur's."""

import math
from dataclasses import replace

import pytest

import gearvision
from benchmarks.sweeps import part_of
from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import SimulatedGear
from tests.support import shoot


def perfect(nominal, pitch_px, blur_px, part=None, **fields):
    """The result, and the pixel size."""
    gear = SimulatedGear(nominal=nominal, bore_mm=0.4 * nominal.teeth, rotation_deg=1.3, **fields)
    side_px = round(2.2 * nominal.tip_radius_mm * pitch_px / math.pi)
    pixels, pixel_um = shoot(gear, side_px, blur_px=blur_px, noise=0.3)
    return gearvision.measure(pixels, pixel_um, part=part).gears[0], pixel_um


def mean_trace_px(result, pixel_um):
    return result.curves.profile_um.mean((0, 1)) / pixel_um


@pytest.mark.parametrize("nominal", [Nominal(40, 1.0), Nominal(90, 1.0), Nominal(60, 1.0, 25.0, 0.3)], ids=str)
def test_a_blurred_fillet_does_not_lift_the_start_of_the_profile(nominal):
    trace_px = mean_trace_px(*perfect(nominal, 35, 1.2, part_of(nominal)))
    assert trace_px[0] == pytest.approx(trace_px[100], abs=0.03)


@pytest.mark.parametrize("cutter_radius", [0.1, 0.38])
def test_another_cutter_is_within_the_uncertainty(cutter_radius):
    nominal = Nominal(60, 1.0)
    result, pixel_um = perfect(nominal, 35, 1.2, part_of(nominal), cutter_radius=cutter_radius)
    trace_px = mean_trace_px(result, pixel_um)
    assert abs(trace_px[0] - trace_px[100]) * pixel_um < result.reading("left.profile_total").uncertainty


@pytest.mark.parametrize("degrees", [14.5, 15.0])
@pytest.mark.parametrize("teeth", [45, 110])
def test_close_pressure_angles_are_not_confused_in_a_coarse_image(teeth, degrees):
    result, _ = perfect(replace(Nominal(teeth, 1.0), pressure_angle_deg=degrees), 32, 1.2)
    assert result.gear.pressure_angle_deg == degrees


def test_small_teeth_get_a_narrower_template_until_the_lens_alone_is_too_soft():
    sharp_enough, too_soft = (perfect(Nominal(70, 1.0), 28, blur_px)[0] for blur_px in (1.45, 2.0))
    assert [notice.code for notice in sharp_enough.warnings if notice.effect != "note"] == []
    assert "too_coarse" in [notice.code for notice in too_soft.warnings]
