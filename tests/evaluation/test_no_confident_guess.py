"""Outlines that are not what they first seem: helical sections, arcs, odd angles, splines and sectors."""

import numpy as np
import pytest

import gearvision
from benchmarks.moulds import write_drawing
from gearvision.base.arrays import direction
from gearvision.drawings.nominal_tooth import read_drawn_tooth
from gearvision.evaluation.assess import UncertaintyOptions, assess
from gearvision.evaluation.outline.contours import Contour, Outline
from gearvision.evaluation.whole_gear import section_of
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import Optics, develop, expose, shadow
from gearvision.simulation.polygons import disc, divided
from tests.support import codes, refused, shoot


def result_of(teeth_mm, **part):
    bore = Contour(disc((0, 0), 0.4 * np.hypot(*teeth_mm.T).min()), False)
    return assess(section_of(Outline(Contour(teeth_mm, True), bore), Part(**part)), UncertaintyOptions())


def exact(nominal):
    return SimulatedGear(nominal=nominal).outline(nominal.module_mm / 150)


def round_the_gear(teeth, radii_mm, half_angles):
    """Join one flank, given from root to tip, with its mirror image and with the other teeth."""
    tip, root = np.linspace(1, -1, 30)[1:-1] * half_angles[-1], np.linspace(0, 1, 30)[1:-1]
    space = half_angles[0] + root * (2 * np.pi / teeth - 2 * half_angles[0])
    angles = np.concatenate([-half_angles, -tip, half_angles[::-1], space])
    radii = np.concatenate([radii_mm, np.full(28, radii_mm[-1]), radii_mm[::-1], np.full(28, radii_mm[0])])
    return (radii[:, None] * direction(angles + np.arange(teeth)[:, None] * 2 * np.pi / teeth)).reshape(-1, 2)


def with_flanks_of_one_arc(gear, through):
    """Lay an arc through the involute at three radii, given in modules from the reference circle."""
    radii = np.maximum(gear.reference_radius_mm + gear.module_mm * np.array(through), gear.base_radius_mm)
    points = radii[:, None] * direction(gear.half_angle(radii))
    x, y, constant = np.linalg.solve(np.column_stack([2 * points, np.ones(3)]), (points**2).sum(1))
    arc_mm, away_mm = np.sqrt(constant + x * x + y * y), np.hypot(x, y)
    radii_mm = np.linspace(gear.root_radius_mm, gear.tip_radius_mm, 250)
    on_the_arc_mm = np.maximum(radii_mm, radii[0])
    turn = np.arccos((on_the_arc_mm**2 + away_mm**2 - arc_mm**2) / (2 * on_the_arc_mm * away_mm))
    return round_the_gear(gear.teeth, radii_mm, np.arctan2(x, y) + turn)


def straight_sided(count, inner_mm, outer_mm, width_mm):
    radii_mm = np.linspace(inner_mm / 2, outer_mm / 2, 40)
    return divided(round_the_gear(count, radii_mm, np.arcsin(width_mm / 2 / radii_mm)), 0.02)


@pytest.mark.parametrize("helix_deg", [10, 12, 14, 15, 17, 20, 25, 30])
@pytest.mark.parametrize("given", [{}, {"module_mm": 2.0}], ids=["nothing", "module"])
@pytest.mark.parametrize("teeth", [18, 30])
def test_a_helical_section_is_never_judged_as_a_spur_gear_that_was_guessed(teeth, given, helix_deg):
    try:
        result = result_of(exact(Nominal(teeth, 2.0, helix_angle_deg=helix_deg)), **given, tolerance_class=9)
    except gearvision.GearVisionError as error:
        assert "helical" in error.message
    else:
        assert result.verdict == "undecided"


def test_a_refusal_names_what_differs():
    with refused("wrong_part", "base circle is +3.1 % off", "may be helical"):
        result_of(exact(Nominal(30, 2.0, helix_angle_deg=15)), module_mm=2.0, pressure_angle_deg=20.0)


@pytest.mark.parametrize(
    "nominal",
    [Nominal(24, 1.0), Nominal(17, 2.0, 20, 0.4), Nominal(30, 25.4 / 24, 14.5), Nominal(21, 1.5, 25)],
    ids=str,
)
def test_a_gear_that_is_beyond_doubt_still_passes_with_no_data_given(nominal):
    assert result_of(exact(nominal), tolerance_class=7).verdict == "pass"


@pytest.mark.parametrize("through", [(-1.25, 0, 1), (-1, 0.3, 1), (-0.5, 0, 1)])
@pytest.mark.parametrize("teeth", [9, 10, 12, 14, 17, 20, 25])
def test_flanks_of_one_arc_are_not_given_a_rare_angle(teeth, through):
    gear = result_of(with_flanks_of_one_arc(Nominal(teeth, 1.5), through)).gear
    assert gear.pressure_angle_deg == 20
    assert gear.module_mm == 1.5


@pytest.mark.parametrize("angle_deg", [17.5, 22.5])
def test_true_involutes_of_a_rare_angle_keep_it(angle_deg):
    result = result_of(exact(Nominal(12, 1.5, angle_deg)))
    assert result.gear.pressure_angle_deg == angle_deg


@pytest.mark.parametrize(("teeth", "module_mm", "angle_deg"), [(22, 1.5, 28), (35, 0.8, 27), (19, 2, 33), (40, 1, 12)])
def test_an_angle_of_no_series_is_offered_and_not_graded(teeth, module_mm, angle_deg):
    result = result_of(exact(Nominal(teeth, module_mm, angle_deg)), tolerance_class=7)
    assert result.gear.pressure_angle_deg == pytest.approx(angle_deg, abs=0.05)
    assert result.gear.module_mm == module_mm
    assert result.verdict == "undecided"


SPLINES = [(30, 0.5, 0.75), (30, 0.5, 0.9), (30, 0.45, 0.55), (37.5, 0.45, 0.7), (45, 0.4, 0.6)]


@pytest.mark.parametrize(("angle_deg", "addendum", "dedendum"), SPLINES)
@pytest.mark.parametrize("teeth", [14, 36])
@pytest.mark.parametrize("is_given", [True, False])
def test_an_involute_spline_is_graded(is_given, teeth, angle_deg, addendum, dedendum):
    data = {"module_mm": 1.25, "pressure_angle_deg": angle_deg, "addendum_coefficient": addendum} if is_given else {}
    result = result_of(exact(Nominal(teeth, 1.25, angle_deg, 0, addendum, dedendum)), **data, tolerance_class=7)
    assert result.gear.pressure_angle_deg == angle_deg
    assert result.verdict == "pass", result.reason


def test_an_image_of_a_spline_with_a_pitch_error_fails():
    nominal = Nominal(24, 1.0, 37.5, 0, 0.45, 0.7)
    data = {"module_mm": 1.0, "pressure_angle_deg": 37.5, "addendum_coefficient": 0.45}
    gears = (
        SimulatedGear(nominal=nominal, bore_mm=8, pitch_um=each * np.eye(48)[3].reshape(2, 24)) for each in (0, 30)
    )
    part = Part(**data, tolerance_class=8)
    assert [gearvision.measure(*shoot(gear, 1800), part=part).gears[0].verdict for gear in gears] == ["pass", "fail"]


def test_a_serration_is_no_involute_spline():
    radii_mm = np.linspace(11.4, 12.4, 80)
    assert "not_involute" in codes(result_of(round_the_gear(24, radii_mm, (0.3 + 12.4 - radii_mm) / radii_mm)))


@pytest.mark.parametrize("sizes", [(6, 23, 26, 6), (8, 32, 36, 6), (10, 72, 78, 12)])
def test_a_straight_sided_spline_is_judged_against_its_drawing(tmp_path, sizes):
    spline, bore = straight_sided(*sizes), disc((0, 0), 10)
    drawn = read_drawn_tooth(write_drawing(tmp_path / "spline.dxf", [spline, bore]))
    part = Part(drawing=drawn, limits={"excess_material": Limit(None, 20), "runout": Limit(None, 30)})
    verdicts = []
    for off_mm in (0, 0.05):
        path = write_drawing(tmp_path / "made.dxf", [spline + np.array([off_mm, 0]), bore])
        verdicts.append(gearvision.measure(path, part=part).gears[0].verdict)
    assert verdicts == ["pass", "fail"]


@pytest.mark.parametrize("kept", [4, 12, 25])
def test_a_sector_is_called_a_sector(tmp_path, kept):
    whole = exact(Nominal(40, 1.0))
    sector = np.vstack([whole[: len(whole) * kept // 40], [(0, 0)]])
    with refused("no_gear", "sector"):
        gearvision.measure(write_drawing(tmp_path / "sector.dxf", [sector]))


@pytest.mark.parametrize("sizes", [(6, 23, 26, 6), (8, 32, 36, 6), (12, 30, 34, 3), (9, 20, 24, 4)])
def test_nothing_said_of_an_image_with_no_scale_is_in_millimetres(sizes):
    optics = Optics(size=(500, 500), pixel_size_um=90, blur_px=2)
    picture = develop(expose(shadow([straight_sided(*sizes)], [], optics), optics), optics, np.random.default_rng(0))
    try:
        texts = [notice.message for notice in gearvision.measure(picture.pixels).gears[0].warnings]
    except gearvision.GearVisionError as error:
        texts = [error.message]
    assert not [text for text in texts if " mm" in text]
