"""Poor photographs give the right count or a refusal, and never a confident class."""

import cv2
import numpy as np
import pytest

import gearvision
from benchmarks.sweeps import part_of
from gearvision.base.arrays import direction
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.simulation.optics import Optics, develop, expose, photograph, shadow
from gearvision.simulation.polygons import disc
from tests.support import NOMINAL, codes, measured, refused, rough_gear, shoot

GEAR = rough_gear(1)
PIXELS, PIXEL_UM = shoot(GEAR)
PART = part_of(NOMINAL, tolerance_class=9)
RAMP = np.linspace(0.6, 1, 900)


def photo_of(solids, holes=(), side=900):
    optics = Optics(size=(side, 900), pixel_size_um=PIXEL_UM)
    return develop(expose(shadow(solids, holes, optics), optics), optics, np.random.default_rng(0)).pixels


def coloured(part, background):
    share = np.clip((PIXELS[..., None] - 12.0) / 200, 0, 1)
    return (np.array(part) * (1 - share) + np.array(background) * share).astype(np.uint8)


def glaring(level):
    glare = cv2.GaussianBlur(cv2.ellipse(np.zeros((900, 900)), (310, 320), (110, 45), 40, 0, 360, level, -1), (0, 0), 9)
    return np.clip(PIXELS + glare * (PIXELS < 100), 0, 255).astype(np.uint8)


@pytest.mark.parametrize(
    ("pixels", "code"),
    [
        (lambda: coloured((40, 60, 190), (235, 235, 235)), "not_a_silhouette"),
        (lambda: coloured((140, 140, 140), (220, 220, 220)), "not_a_silhouette"),
        (lambda: ((90 + PIXELS * 0.12) * RAMP).astype(np.uint8), "low_contrast"),
        (lambda: glaring(70), "front_lit"),
        (lambda: (PIXELS > 112).astype(np.uint8) * 255, "thresholded"),
        (lambda: cv2.resize(PIXELS, (900, 850), interpolation=cv2.INTER_AREA), "oblique"),
        (lambda: shoot(GEAR, blur_px=4)[0], "out_of_focus"),
    ],
)
def test_a_poor_image_is_counted_warned_about_and_not_passed(pixels, code):
    result = gearvision.measure(pixels(), PIXEL_UM, part=Part(tolerance_class=11)).gears[0]
    assert (result.gear.teeth, code in codes(result)) == (20, True)
    assert result.verdict != "pass"


@pytest.mark.parametrize(
    "pixels",
    [
        lambda: coloured((5, 12, 8), (120, 230, 150)),
        lambda: cv2.imdecode(cv2.imencode(".jpg", PIXELS, [cv2.IMWRITE_JPEG_QUALITY, 60])[1], cv2.IMREAD_UNCHANGED),
        lambda: (PIXELS * RAMP).astype(np.uint8),
    ],
)
def test_a_colour_cast_jpeg_blocks_or_shading_still_pass(pixels):
    result = gearvision.measure(pixels(), PIXEL_UM, part=PART).gears[0]
    assert (result.verdict, result.findings) == ("pass", ())


def test_a_second_gear_partly_in_view_bars_a_pass():
    pixels = photograph(
        [GEAR, rough_gear(2, centre_mm=(24, 0))], Optics(size=(1400, 900), pixel_size_um=PIXEL_UM)
    ).pixels
    (result,) = gearvision.measure(pixels, PIXEL_UM, part=PART).gears
    assert (result.verdict, "other_objects" in codes(result)) == ("undecided", True)


def toothed(shape):
    angle = np.linspace(0, 2 * np.pi, 8000, endpoint=False)
    return (10 + shape(angle * 24 / (2 * np.pi) % 1))[:, None] * direction(angle)


@pytest.mark.parametrize(
    "solids",
    [
        [toothed(lambda at: 1.4 * np.minimum(at / 0.85, (1 - at) / 0.15))],
        [toothed(lambda at: 1.2 - 1.1 * np.sqrt(np.maximum(1 - ((at - 0.5) / 0.4) ** 2, 0)))],
        [rough_gear(1, Nominal(20, 0.5), centre_mm=(x, 0), rotation_deg=0).outline(0.01) for x in (-5.4, 5.4)],
    ],
    ids=["saw blade", "sprocket", "touching gears"],
)
def test_what_is_not_one_involute_gear_gets_no_class(solids):
    try:
        results = gearvision.measure(photo_of(solids), PIXEL_UM, part=Part(tolerance_class=11)).gears
    except gearvision.GearVisionError as error:
        assert error.code == "no_gear"
    else:
        assert all(set(result.classes.values()) == {None} and result.verdict != "pass" for result in results)


def test_a_tilted_thick_gear_is_noticed():
    outline, bore = GEAR.outline(0.01), GEAR.bore(0.01)
    optics = Optics(size=(900, 900), pixel_size_um=PIXEL_UM)
    faces = [shadow([outline + lean], [bore + lean], optics) for lean in np.array([[-0.02, 0], [0.02, 0]])]
    pixels = develop(expose(np.maximum(*faces), optics), optics, np.random.default_rng(0)).pixels
    result = gearvision.measure(pixels, PIXEL_UM, part=PART).gears[0]
    assert "tilted" in codes(result)


def test_too_few_pixels_give_a_count_and_no_class():
    result = measured(rough_gear(1, Nominal(60, 1.0)), 340, Part(tolerance_class=11))
    assert (result.gear.teeth, "too_coarse" in codes(result), set(result.classes.values())) == (60, True, {None})


@pytest.mark.parametrize(
    "pixels",
    [
        lambda: np.random.default_rng(0).integers(0, 256, (1500, 2000), np.uint8),
        lambda: np.full((400, 400), 200, np.uint8),
        lambda: photo_of([disc((0, 0), 15)], [disc((0, 0), 7)]),
    ],
    ids=["noise", "empty", "washer"],
)
def test_no_gear(pixels):
    with refused("no_gear"):
        gearvision.measure(pixels(), 10)
