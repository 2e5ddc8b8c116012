"""Each term of the budget against its closed form, on an exact outline."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.sweeps import part_of
from gearvision import Station
from gearvision.evaluation.assess import UncertaintyOptions, assess
from gearvision.evaluation.outline.contours import Contour, EdgeCorrection, Lens, Outline
from gearvision.evaluation.uncertainty.terms import systematic_terms
from gearvision.evaluation.whole_gear import section_of
from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import SimulatedGear

GEAR = SimulatedGear(nominal=Nominal(20, 1.0), bore_mm=6, centre_mm=(3.0, 4.0))
SPAN, ROOT_3, COS, BALL_SINE = 7.6604, math.sqrt(3), math.cos(math.radians(20)), math.sin(math.radians(20 + 90 / 20))
ON_AXIS = Lens(np.array([3.0, 4.0]), 12.0)


@cache
def exact_section():
    outline = Outline(Contour(GEAR.outline(0.02), True), Contour(GEAR.bore(0.02), False), noise_mm=0.0)
    return section_of(outline, part_of(GEAR.nominal, face_width_mm=5, expansion_um_per_m_k=12, span_teeth=3))


def result_of(station=None, datum_sigma_mm=0.0, **outline):
    section = exact_section()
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


def test_an_ordinary_lens_makes_a_gear_beside_its_axis_look_eccentric():
    known, unknown = (result_of(lens=Lens(np.zeros(2), 12.0, False, distance_mm)) for distance_mm in (500, None))
    assert terms(known, "lens_slope", "eccentricity", "tip_diameter") == pytest.approx([1e3 * 5 * 5 / 500, 0], rel=0.02)
    assert ("lens_slope" in unknown.uncertainty_not_included, known.uncertainty_assumed) == (True, ("tilt",))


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
    assert term(np.array([[0, 11.0]]), np.array([[0, 1.0]])) == 0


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
