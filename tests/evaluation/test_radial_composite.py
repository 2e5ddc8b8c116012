"""The computed double-flank curve, against polygons that are really pushed together."""

import numpy as np
import pytest

from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import SimulatedGear
from tests.support import evaluated, one_flank, rough_gear

RACK_ANGLE = np.radians(20)


def rolled_on_a_rack_um(gear, steps=12):
    """At each turn of the gear, how high a perfect rack must stand to clear every point of its outline."""
    points, nominal = gear.outline(0.002), gear.nominal
    pitch, reference, heights = np.pi * nominal.module_mm, nominal.reference_radius_mm, []
    radius, angle = np.hypot(*points.T), np.arctan2(*points.T) - np.radians(gear.rotation_deg)
    kept = radius < reference + 0.85 * nominal.module_mm  # the tips are chamfered
    points = (radius * np.exp(1j * angle))[kept]
    for turn in np.arange(nominal.teeth * steps) * (2 * np.pi / nominal.teeth / steps):
        turned = points * np.exp(-1j * turn)
        in_reach = turned[turned.real > reference - nominal.module_mm]
        x, y = in_reach.imag, in_reach.real - reference
        across = (x + reference * turn + pitch / 2) % pitch - pitch / 2  # from the middle of the rack's space
        lift = y + (np.abs(across) - pitch / 4) / np.tan(RACK_ANGLE)
        # The rack is free to slide, so it settles where both of its sides touch.
        heights.append((lift[across < 0].max() + lift[across > 0].max()) / 2)
    return 1e3 * np.array(heights)


def test_eccentricity_alone_gives_twice_itself():
    result = evaluated(SimulatedGear(nominal=Nominal(30, 0.3), bore_mm=3, eccentricity_um=(8.4, 11.2)))
    assert result.reading("radial_composite_total").value == pytest.approx(28, abs=0.15)
    assert (result.classes["radial_composite_total"], result.classes["fp"]) == (8, None)


@pytest.mark.parametrize(
    "faults",
    [
        {},
        {"pitch_um": one_flank(1, 7, 15), "eccentricity_um": (0, 0)},
        {"slope_um": -12},
        {"eccentricity_um": (10, -8)},
    ],
)
def test_it_agrees_with_rolling(faults):
    gear = rough_gear(3, **faults)
    true_um = rolled_on_a_rack_um(gear, 48)
    result = evaluated(gear, control_diameter_mm=18.83, tip_form_diameter_mm=21.7)
    in_a_pitch_um = max(np.ptp(np.roll(true_um, -at)[:49]) for at in range(len(true_um)))
    found = [result.reading(f"radial_composite_{name}").value for name in ("total", "tooth")]
    assert found == pytest.approx([np.ptp(true_um), in_a_pitch_um], rel=0.04, abs=0.3)


def test_a_fine_gear_gets_its_class_from_part_2():
    gears = [SimulatedGear(nominal=Nominal(40, 0.3), bore_mm=3, eccentricity_um=(e, 0)) for e in (5, 12)]
    results = [evaluated(gear, tolerance_class=7) for gear in gears]
    assert [each.verdict for each in results] == ["pass", "fail"]
    assert results[0].reading("radial_composite_total").upper == 21
