"""Ring gears: the same evaluation, with the material on the other side."""

from dataclasses import replace

import numpy as np
import pytest

import gearvision
from gearvision import Limit, Part
from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import Mark, SimulatedGear
from tests.support import codes, one_flank, refused, shoot

NOMINAL = Nominal(40, 1.0, internal=True)
PART = Part(teeth=40, module_mm=1, pressure_angle_deg=20, profile_shift=0, tolerance_class=8)


def ring(nominal=NOMINAL, **faults):
    return SimulatedGear(nominal=nominal, **{"bore_mm": 50} | faults)


def listed(tmp_path, gear, part=None):
    contours = [gear.outline(0.01), *[gear.bore(0.02)] * bool(gear.bore_mm)]
    np.savetxt(tmp_path / "ring.csv", np.vstack(contours), delimiter=",")
    return gearvision.measure(tmp_path / "ring.csv", part=part).gears[0]


def photographed(gear, part=PART):
    return gearvision.measure(*shoot(gear, 2400), part=part).gears[0]


@pytest.mark.parametrize(("teeth", "shift", "between_mm"), [(40, 0, 37.5951), (41, 0, 38.5671), (40, 0.2, 38.0387)])
def test_a_ring_is_recognised_with_its_size_between_pins(tmp_path, teeth, shift, between_mm):
    result = listed(tmp_path, ring(Nominal(teeth, 1, profile_shift=shift, internal=True)), Part(pin_diameter_mm=1.7))
    assert (result.gear.internal, result.gear.teeth, result.gear.module_mm, result.datum) == (True, teeth, 1, "rim")
    assert (result.over_pins_mm, result.gear.profile_shift) == pytest.approx((between_mm, shift), abs=3e-4)
    sizes = [result.reading(f"{name}_diameter").value for name in ("tip", "root", "rim")]
    assert sizes == pytest.approx([teeth - 2 + 2 * shift, teeth + 2.5 + 2 * shift, 50], abs=2e-3)


def test_a_right_flank_is_on_the_counter_clockwise_side(tmp_path):
    points = ring().outline(0.01)
    radius, angle = np.hypot(*points.T), np.arctan2(*points.T)
    from_tooth_3 = angle - np.radians(3 + 2 * 9)
    angle -= 0.010 / 20 * ((from_tooth_3 < -0.02) & (from_tooth_3 > -0.062))  # 10 µm more material on that side
    moved = radius[:, None] * np.column_stack([np.sin(angle), np.cos(angle)])
    np.savetxt(tmp_path / "ring.csv", np.vstack([moved, ring().bore(0.02)]), delimiter=",")
    result = gearvision.measure(tmp_path / "ring.csv", part=PART).gears[0]
    assert (result.right.cumulative_pitch_um[2], result.left.fp_um) == pytest.approx((-10, 0), abs=0.1)
    assert result.reading("thickness_most").value == pytest.approx(np.pi / 2 + 0.010, abs=2e-4)


def test_slope_is_positive_and_relief_lies_towards_the_tip(tmp_path):
    sloped = listed(tmp_path, ring(slope_um=one_flank(0, 5, 10, 40)), PART)
    assert sloped.left.profile_slope_um[4] == pytest.approx(
        9, abs=0.3
    )  # 10 µm from the fillet, which is below the range
    relieved = listed(tmp_path, ring(relief_um=12), PART).curves.profile_um[0, 0]
    assert (relieved[0] < -5, np.ptp(relieved[100:]) < 0.1) == (True, True)


def test_an_image_gives_runout_within_its_uncertainty_and_a_verdict():
    good, eccentric = (photographed(ring(eccentricity_um=(0.6 * e, 0.8 * e))) for e in (0, 40))
    assert (good.verdict, eccentric.verdict, good.findings) == ("pass", "fail", ())
    for key in ("runout", "radial_composite_total"):
        assert abs(eccentric.reading(key).value - 80) < eccentric.reading(key).uncertainty < 5


def test_damage_is_found_on_the_real_teeth():
    result = photographed(ring(marks=[Mark(5, 1, 60, 200)], broken=[(12, 0.75), (30, 0.1)]))
    found = [(each.kind, each.tooth) for each in result.findings]
    assert found == [("burr", 5), ("chipped_tooth", 12), ("missing_tooth", 30)]
    assert (result.findings[0].flank, result.findings[0].height_um) == ("right", pytest.approx(60, rel=0.25))


def test_short_teeth_and_thin_teeth_do_not_pass(tmp_path):
    assert "short_teeth" in codes(listed(tmp_path, ring(replace(NOMINAL, addendum_coefficient=0.75)), PART))
    coded = replace(PART, thickness_code="25e")  # −30 to −60 µm
    verdicts = [listed(tmp_path, ring(replace(NOMINAL, profile_shift=x)), coded).verdict for x in (0, 0.06, 0.12)]
    assert verdicts == ["fail", "pass", "fail"]


def test_without_a_rim_it_is_recognised_and_cannot_pass(tmp_path):
    result = listed(tmp_path, ring(bore_mm=0), Part(limits={"profile_total": Limit(None, 20)}))
    assert (result.gear.internal, result.verdict, "taken_as_internal" in codes(result)) == (True, "undecided", True)
    assert listed(tmp_path, ring(bore_mm=0), replace(PART, kind="internal", datum="teeth")).verdict == "pass"


def test_a_splined_bore_stays_a_bore_unless_it_is_asked_for(tmp_path):
    outer, spline = SimulatedGear(nominal=Nominal(30, 2.0)), ring(Nominal(40, 0.5, internal=True))
    np.savetxt(tmp_path / "both.csv", np.vstack([outer.outline(0.02), spline.outline(0.01)]), delimiter=",")
    found = [gearvision.measure(tmp_path / "both.csv", part=Part(kind=kind)).gears[0] for kind in ("auto", "internal")]
    assert [(each.gear.teeth, each.datum) for each in found] == [(30, "bore"), (40, "rim")]
    with refused("no_gear"):
        listed(tmp_path, ring(), Part(kind="external"))
