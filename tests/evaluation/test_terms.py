"""Each term of the budget against its closed form, on an exact outline."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.sweeps import part_of
from gearvision import Station
from gearvision.evaluation.assess import UncertaintyOptions, assess
from gearvision.evaluation.outline.contours import Contour, EdgeCorrection, Lens, Outline, Perspective
from gearvision.evaluation.uncertainty.terms import map_modes, systematic_terms
from gearvision.evaluation.whole_gear import section_of
from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import SimulatedGear

GEAR = SimulatedGear(nominal=Nominal(20, 1.0), bore_mm=6, centre_mm=(3.0, 4.0))
SPAN, ROOT_3, COS, BALL_SINE = 7.6604, math.sqrt(3), math.cos(math.radians(20)), math.sin(math.radians(20 + 90 / 20))
ON_AXIS = Lens(np.array([3.0, 4.0]), 12.0)


@cache
def exact_section():
    teeth, bore = Contour(GEAR.outline(0.02), True, wall_mm=5), Contour(GEAR.bore(0.02), False, wall_mm=5)
    outline = Outline(teeth, bore, noise_mm=0.0)
    return section_of(outline, part_of(GEAR.nominal, face_width_mm=5, expansion_um_per_m_k=12, span_teeth=3))


def result_of(station=None, datum_sigma_mm=0.0, edge_offset=None, perspective=None, **outline):
    section = exact_section()
    for name in ("toothed", "datum_feature"):
        outline[name] = replace(getattr(section.outline, name), edge_offset=edge_offset, perspective=perspective)
    section = replace(
        section, outline=replace(section.outline, **outline), datum=replace(section.datum, sigma_mm=datum_sigma_mm)
    )
    return assess(section, UncertaintyOptions(station or Station()))


def terms(result, term, *names):
    return [result.reading(name).budget[term] for name in names]


def test_a_scale_error_is_in_proportion_to_each_size():
    result = result_of(Station(temperature_range_k=3), scale_sigma=1e-4)
    for term, strain in (("board", 1e-4), ("temperature", 36e-6 / ROOT_3)):
        assert terms(result, term, "span", "tip_diameter", "bore_diameter") == pytest.approx(
            np.array([SPAN, 22, 6]) * strain, rel=0.015
        )


def test_an_edge_offset_counts_twice_in_a_size_and_not_in_pitch():
    result = result_of(edge_offset=EdgeCorrection(0, 0.002))
    found = terms(result, "edge_offset", "span", "thickness", "root_diameter", "bore_diameter", "left.fp")
    assert found == pytest.approx([0.004, 0.004 / COS, 0.004, 0.004, 0], abs=2e-5)
    assert result.reading("span").uncertainty == pytest.approx(0.008, abs=2e-5)


def test_an_uncertain_datum_looks_like_eccentricity():
    result = result_of(datum_sigma_mm=0.001)
    found = terms(result, "datum", "eccentricity", "runout", "right.total_pitch")
    assert found == pytest.approx(math.sqrt(2) * np.array([1, 2, 2 / COS]), rel=0.02)
    assert "datum" not in result.reading("tip_diameter").budget
    assert result.per_tooth_uncertainty_um["single_pitch"] == pytest.approx(
        2 * 2 * math.sin(math.pi / 20) / COS, rel=0.02
    )


@pytest.mark.parametrize(
    ("station", "tilt_deg", "slope_deg"),
    [(Station(), 0.02, 0.05), (Station(tilt_deg=0.1, lens_slope_deg=0.2), 0.1, 0.2)],
)
def test_tilt_and_the_slope_of_the_lens_widen_a_thick_gear(station, tilt_deg, slope_deg):
    result = result_of(station, lens=ON_AXIS)
    shadow_mm, strain = 5 * math.radians(tilt_deg) / ROOT_3, 5 * math.radians(slope_deg) / 12 / ROOT_3 / 2
    assert terms(result, "tilt", "tip_diameter", "span") == pytest.approx([shadow_mm * 2 / math.pi] * 2, rel=0.02)
    assert terms(result, "lens_slope", "tip_diameter", "span") == pytest.approx([22 * strain, SPAN * strain], rel=0.015)
    assert result.uncertainty_assumed == (("tilt", "lens_slope") if station == Station() else ())


def test_rays_that_lean_make_a_gear_beside_the_axis_look_eccentric():
    result = result_of(lens=Lens(np.zeros(2), 12.0, slope_deg=math.degrees(math.atan(12 / 500))))
    assert 1 <= terms(result, "lens_slope", "eccentricity")[0] / (1e3 * 5 * 5 / 500 / ROOT_3) < 1.5


def test_what_is_left_of_an_ordinary_lenses_perspective():
    heights = {"foot_mm": 0.0, "top_mm": 5.0, "stage_sigma_mm": 0.0, "thickness_sigma_mm": 0.03, "chamfer_sigma_mm": 0}
    lens = {"below_lens_mm": np.array([3.0, 4]), "distance_mm": 205.0, "position_sigma_mm": np.array([0.1, 0, 0])}
    result = result_of(perspective=Perspective(**lens, **heights, is_assumed=True))
    # The teeth are seen at the top and the bore at the foot, so only the teeth move or grow.
    assert terms(result, "lens_position", "eccentricity") == pytest.approx([1e3 * 0.1 * 5 / 205], rel=0.02)
    assert terms(result, "face_heights", "tip_diameter", "bore_diameter") == pytest.approx([22 * 0.03 / 200, 0])
    assert result.uncertainty_assumed == ("tilt", "face_heights", "grazing")


def test_uneven_light_on_a_saturated_edge():
    result, shift_mm = result_of(saturated_blur_mm=0.01), 0.01 * 0.06 / ROOT_3
    assert terms(result, "saturation", "span")[0] == pytest.approx(2 * shift_mm, rel=0.01)
    assert terms(result, "saturation", "eccentricity")[0] == pytest.approx(
        1e3 * shift_mm / 2 / BALL_SINE * math.sqrt(2), rel=0.03
    )


def test_the_calibration_counts_by_what_it_does_beside_the_datum():
    result = result_of(map_errors=lambda points: np.array([points * 1e-4, 0 * points + 0.05]))
    assert terms(result, "calibration", "span", "tip_diameter", "eccentricity") == pytest.approx(
        [SPAN * 1e-4, 22e-4, 0], abs=2e-5
    )


def test_a_blurred_tip_counts_in_the_profile_alone():
    section = exact_section()
    term = systematic_terms(replace(section, outline=replace(section.outline, smoothing_mm=0.1)), Station())["tip_blur"]
    on_a_flank = term(np.array([[0, 11], [0, 10.9], [0, 10]]), np.array([[0.9, 0.44]] * 3))[0]
    assert on_a_flank == pytest.approx([0.02, 0.02 * math.exp(-1.5), 0], abs=1e-6)
    assert term(np.array([[[0, 11.0]]]), np.array([[[0.9, 0.44]]]))[0] == pytest.approx(0.02)
    assert term(np.array([[0, 11.0]]), np.array([[0, 1.0]])).tolist() == [[0], [0]]


def test_noise_in_a_pitch_is_that_of_two_filtered_points():
    result = result_of(noise_mm=0.001, pixel_mm=0.01, template_mm=0.015)
    own_mm, filter_mm = 0.015 / math.tan(math.radians(20)), 0.1874 * 0.25
    at_a_point_um = math.sqrt(own_mm / math.hypot(own_mm, filter_mm))
    assert result.per_tooth_uncertainty_um["single_pitch"] == pytest.approx(
        2 * math.sqrt(2) * at_a_point_um / COS, rel=0.06
    )
    assert terms(result, "edge_noise", "span")[0] == pytest.approx(at_a_point_um / 1e3 * math.sqrt(2 / 20), rel=0.35)


def test_a_master_gear_takes_the_place_of_repeatability_and_the_rest_is_listed():
    result = result_of(Station(repeatability={"runout": 0.3, "span": 0.001}, task_uncertainty={"runout": 3.0}))
    assert (result.reading("runout").uncertainty, result.reading("span").uncertainty) == pytest.approx(
        (3, 0.002), rel=0.01
    )
    assert result.uncertainty_not_included == (
        "datum",
        "calibration",
        "board",
        "edge_offset",
        "tilt",
        "temperature",
        "repeatability",
    )
    studied = result_of(Station(repeatability={reading.name: 0.1 for reading in result.readings}))
    assert "repeatability" not in studied.uncertainty_not_included


def test_noise_in_a_slope_is_that_of_a_line_through_correlated_points():
    """An image's noise is even along the flank, so in roll length each millimetre holds more of it near the tip."""
    result = result_of(noise_mm=0.001, pixel_mm=0.01, template_mm=0.04)
    roll, base = result.curves.roll_mm[:191], 10 * COS
    weights = (roll - roll.mean()) / ((roll - roll.mean()) ** 2).sum() * (math.sqrt(121 - base**2) - roll[0])
    place = roll**2 / (2 * base * 0.04)
    sigma_um = math.sqrt(weights @ np.exp(-((place[:, None] - place) ** 2) / 4) @ weights)
    assert result.per_tooth_uncertainty_um["profile_slope"] == pytest.approx(2 * sigma_um, rel=0.12)


def test_a_noiseless_image_keeps_the_locators_own_error():
    assert result_of(pixel_mm=0.01, template_mm=0.015).per_tooth_uncertainty_um["single_pitch"] == pytest.approx(
        2 * math.sqrt(2) * 0.02 / COS, rel=0.06
    )


def test_a_datum_from_the_teeth_follows_whatever_moves_them():
    section = exact_section()
    datum = replace(section.datum, kind="teeth", sigma_mm=0.03)
    assert terms(assess(replace(section, datum=datum), UncertaintyOptions()), "datum", "eccentricity")[0] < 0.01


def test_both_signs_of_an_error_are_tried_on_a_largest_magnitude():
    """One tooth has +1 µm and the rest none. Adding 10 raises the largest by 10, and taking 10 away raises it by 9."""
    length = math.sqrt(121 - (10 * COS) ** 2) - exact_section().plan.start_mm
    gear = replace(GEAR, slope_um=np.where(np.arange(20) == 0, 1.0, 0.0) * np.ones((2, 1)))
    section = section_of(
        Outline(Contour(gear.outline(0.02), True), Contour(gear.bore(0.02), False), scale_sigma=0.01 / length),
        part_of(gear.nominal),
    )
    slope = assess(section, UncertaintyOptions()).reading("left.profile_slope")
    assert slope.budget["board"] == pytest.approx(math.sqrt((10**2 + (10 - slope.value) ** 2) / 2), rel=0.005)


def test_tilt_has_no_favourite_direction_and_the_lens_has():
    outward = np.column_stack([np.sin(np.arange(16) * np.pi / 8), np.cos(np.arange(16) * np.pi / 8)])
    section = exact_section()
    found = systematic_terms(
        replace(section, outline=replace(section.outline, lens=Lens(np.array([3.0, 0]), 12.0))), Station()
    )
    assert np.ptp((found["tilt"](11 * outward, outward) ** 2).sum(0)) < 1e-15
    far, near = found["lens_slope"](11 * outward, outward)[0, [0, 8]]
    assert far / near == pytest.approx((11 + 4) / (11 - 4))


def test_the_calibration_is_read_where_the_gear_lies_and_its_bore_is_too():
    result = result_of(map_errors=lambda points: np.array([points**2 * (1e-4, 0)]))
    assert terms(result, "calibration", "tip_diameter")[0] == pytest.approx(2 * 3 * 11e-4, rel=0.01)
    modes = map_modes(
        replace(exact_section(), outline=Outline(None, map_errors=lambda points: points[None] ** 3)), np.zeros((1, 2))
    )
    assert modes[0, 0] == pytest.approx([-3 * 3 * 4.5, -3 * 4 * 4.5], rel=1e-3)
    beside = replace(exact_section(), outline=Outline(None, map_errors=lambda points: np.maximum(points[None] - 9, 0)))
    assert map_modes(beside, np.array([[8.0, 0]]))[0, 0] == pytest.approx([2, 0], abs=1e-6)


def test_noise_in_a_profile_is_the_range_of_correlated_points():
    result, rng = result_of(noise_mm=0.001, pixel_mm=0.01, template_mm=0.15), np.random.default_rng(1)
    place = result.curves.roll_mm[:191:5] ** 2 / (2 * 10 * COS * 0.15)
    draws = rng.multivariate_normal(0 * place, np.exp(-((place[:, None] - place) ** 2) / 4), 4000, method="eigh")
    assert result.per_tooth_uncertainty_um["profile_total"] == pytest.approx(
        2 * np.sqrt((np.ptp(draws, axis=1) ** 2).mean()), rel=0.12
    )
