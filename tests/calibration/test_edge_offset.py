"""Sizes of thick gears, through offsets that were measured on rings."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.sweeps import part_of
from gearvision.calibration.edge_offset import EdgeOffset, SeenEdge, correction_for, still_valid
from gearvision.calibration.ring import Certificate, measure_ring, with_edge_offset
from gearvision.calibration.scale import Scale
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.simulation.bench import true_calibration
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import Optics, develop, expose, photograph, shadow
from gearvision.simulation.polygons import disc
from gearvision.vision.light import Light
from tests.support import runs

OPTICS = Optics(size=(720, 720), pixel_size_um=12, aperture=0.008)
NOMINAL = Nominal(14, 0.5, profile_shift=0.2)
SPAN_MM = 0.5 * (np.cos(np.radians(20)) * (np.pi * 1.5 + 14 * 0.0149044) + 0.4 * np.sin(np.radians(20)))
LINEAR = Light(0.05, 0.0, 1.0, 0.0, False)


@cache
def calibrated(*thicknesses_mm, given=True):
    calibration = true_calibration(OPTICS)
    for thickness_mm in thicknesses_mm:
        levels = expose(shadow([disc((0, 0), 7.5)], [disc((0, 0), 4)], OPTICS, thickness_mm), OPTICS)
        certificate = Certificate(7.5, 4, 0.4, thickness_mm=thickness_mm if given else None)
        ring = measure_ring(develop(levels, OPTICS, np.random.default_rng(0)), Scale(None, calibration), certificate)
        calibration = with_edge_offset(calibration, ring, None)
    return calibration


def result_of(calibration, face_width_mm, stated=True, **optics):
    gear = SimulatedGear(nominal=NOMINAL, bore_mm=3, face_width_mm=face_width_mm)
    limits = {"span": Limit(SPAN_MM - 0.1, SPAN_MM + 0.1)}
    part = part_of(NOMINAL, face_width_mm=face_width_mm if stated else None, span_teeth=2, limits=limits)
    return measure_picture(photograph([gear], replace(OPTICS, **optics)), Setup(part, Scale(None, calibration))).gears[
        0
    ]


@pytest.mark.soak
def test_the_uncertainty_grows_beyond_the_references_and_holds_the_truth():
    best_first = runs([(2, 4), (3,)], [(6,), (2, 4), (3,), (0.3,)])
    spans = [result_of(calibrated(*rings), 6).reading("span") for rings in best_first]
    assert all(abs(span.value - SPAN_MM) <= span.uncertainty for span in spans)
    assert sorted(spans, key=lambda span: span.uncertainty) == spans
    assert spans[best_first.index((2, 4))].value == pytest.approx(SPAN_MM, abs=0.002)
    assert spans[0].value == pytest.approx(SPAN_MM, abs=0.002)
    assert {span.status for span in spans} == {"pass"}


@pytest.mark.parametrize(
    ("measure", "way_out"),
    [
        (lambda: result_of(calibrated(), 3), "certified ring"),
        (lambda: result_of(calibrated(3, given=False), 3), "with the thickness"),
        (lambda: result_of(calibrated(3), 3, stated=False), "face width"),
        (lambda: result_of(calibrated(3), 3, gamma=2.2), "light has changed"),
        (lambda: result_of(calibrated(3), 3, background_level=450), "light has changed"),
    ],
)
def test_a_size_cannot_pass_without_an_offset_for_its_thickness_and_light(measure, way_out):
    result = measure()
    span = result.reading("span")
    assert result.verdict == "undecided"
    assert way_out in result.reason
    assert abs(span.value - SPAN_MM) <= span.uncertainty


def test_older_references_with_no_shape_give_a_line():
    references = [EdgeOffset(7, 0.1, "", None, 4, LINEAR), EdgeOffset(4, 0.1, "", None, 2, LINEAR)]
    assert [
        correction_for(references, SeenEdge(at, LINEAR, None, 1, 12)).offset_mm for at in (1, 3, 8)
    ] == pytest.approx([0.0025, 0.0055, 0.013])


def test_a_new_reference_replaces_what_it_contradicts():
    thin, thick = EdgeOffset(4, 0.1, "", None, 2, LINEAR), EdgeOffset(7, 0.1, "", None, 4, LINEAR)
    assert still_valid([thick, thin], replace(thick, offset_um=7.2)) == (thin,)
    assert still_valid([thick, thin], replace(thick, offset_um=9)) == ()
    assert still_valid([thin], replace(thick, light=replace(LINEAR, overexposure=1.6))) == ()
