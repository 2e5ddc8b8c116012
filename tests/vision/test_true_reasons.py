"""A poor photograph may suspect damage and no more, and a refusal gives its true reason."""

import struct
from dataclasses import replace

import cv2
import numpy as np
import pytest

import gearvision
from benchmarks.sweeps import part_of
from gearvision.gear.nominal import Nominal
from gearvision.reports.plain_words import headline
from tests.support import NOMINAL, SAMPLES, call, call_json, codes, refused, rough_gear, shoot

WHOLE, BROKEN = rough_gear(1), rough_gear(1, broken=[(5, 0.05)])


def covered(gear, side_px=900):
    """From 0 beside the gear to 1 on it, and the size of a pixel."""
    pixels, pixel_um = shoot(gear, side_px)
    return np.clip((212.0 - pixels) / 200, 0, 1), pixel_um


def mottled(seed=0, shape=(900, 900)):
    return cv2.GaussianBlur(np.random.default_rng(seed).normal(0, 1, shape), (0, 0), 12) * 42


def as_image(levels):
    return np.clip(levels, 0, 255).astype(np.uint8)


def test_a_tooth_lost_in_the_glare_of_a_front_lit_gear_is_only_suspected():
    whole, broken = covered(WHOLE)[0], covered(BROKEN)[0]
    pixels = as_image(200 - broken * (120 + 20 * mottled()) - 6 * (whole - broken))
    result = gearvision.measure(pixels).gears[0]
    assert ([each.kind for each in result.findings if each.is_breakage], result.verdict) == (
        ["missing_tooth"],
        "undecided",
    )
    assert "may be damaged" in headline(result).text


@pytest.mark.parametrize(("part", "verdict"), [((40, 60, 190), "fail"), ((170, 190, 230), "undecided")])
def test_a_coloured_gear_fails_for_a_missing_tooth_only_if_its_outline_is_clear(part, verdict):
    share = covered(BROKEN)[0][..., None]
    result = gearvision.measure(as_image(235 * (1 - share) + np.array(part) * share)).gears[0]
    assert ("not_a_silhouette" in codes(result), result.verdict) == (True, verdict)


@pytest.mark.parametrize("step", [-25, 25])
@pytest.mark.parametrize(("teeth", "noise"), [(14, 12), (25, 20), (45, 26)])
def test_a_plain_gear_in_a_dim_and_very_noisy_image_is_counted(step, teeth, noise):
    share = covered(rough_gear(teeth, Nominal(teeth, 1.0)), 700)[0]
    pixels = as_image(90 + step * share + np.random.default_rng(teeth).normal(0, noise, share.shape))
    (result,) = gearvision.measure(pixels).gears
    assert (result.gear.teeth, result.verdict != "fail", "noisy" in codes(result)) == (teeth, True, True)
    assert step > 0 or "front_lit" not in codes(result)


@pytest.mark.parametrize("optics", [{"noise": 70}, {"noise": 10, "background_level": 40, "part_level": 10}])
def test_heavy_noise_fails_no_good_gear(optics):
    result = gearvision.measure(*shoot(WHOLE, **optics), part=part_of(NOMINAL, tolerance_class=9)).gears[0]
    assert (result.verdict, "noisy" in codes(result)) == ("undecided", True)


@pytest.mark.parametrize(("shift_px", "depth"), [(4, 0.4), (12, 0.5), (8, 0.6)])
def test_a_drop_shadow_fails_no_good_gear(shift_px, depth):
    share, pixel_um = covered(WHOLE)
    shade = cv2.GaussianBlur(np.roll(share, (shift_px, shift_px), (0, 1)), (0, 0), shift_px / 3)
    pixels = as_image(212 * (1 - depth * shade) * (1 - share) + 12 * share)
    assert gearvision.measure(pixels, pixel_um, part=part_of(NOMINAL, tolerance_class=9)).gears[0].verdict != "fail"


def test_noise_alone_is_no_gear():
    with refused("no_gear", "No gear was found"):
        gearvision.measure(as_image(np.random.default_rng(0).normal(90, 25, (600, 600))))


def test_a_gear_whose_shadow_reaches_the_edge_is_not_said_to_be_cut_off():
    share = covered(WHOLE)[0]
    shade = cv2.GaussianBlur(np.roll(np.pad(share, ((0, 0), (150, 0))), -130, 1)[:, 150:], (0, 0), 25)
    pixels = as_image((220 - 150 * shade) * (1 - share) + share * (45 + 12 * mottled()))
    with refused("no_gear", "its shadow"):
        gearvision.measure(pixels)


def test_a_gear_that_is_larger_than_the_image_is_not_to_be_moved():
    with refused("gear_cut_off", "wider field"):
        gearvision.measure(shoot(WHOLE)[0][110:-110])


def test_a_stretched_scan_is_told_nothing_of_a_camera():
    result = gearvision.measure(cv2.resize(shoot(WHOLE)[0], (900, 880), interpolation=cv2.INTER_AREA)).gears[0]
    (message,) = [each.message for each in result.warnings if each.code == "oblique"]
    assert ("scanner" in message, "camera" in message) == (True, False)


@pytest.mark.parametrize(("module_mm", "is_said"), [(1 / np.cos(np.radians(25)), True), (0.8, False), (2, False)])
def test_a_gear_that_is_a_little_too_large_may_be_helical(module_mm, is_said):
    with pytest.raises(gearvision.GearVisionError, match="not the part") as caught:
        gearvision.measure(*shoot(rough_gear(1, replace(NOMINAL, module_mm=module_mm)), 700), part=part_of(NOMINAL))
    assert ("helical" in caught.value.message) == is_said


@pytest.mark.parametrize("header", [b"", b"solid made by a program that should know better"])
def test_a_binary_stl_is_named(header, tmp_path):
    triangles = b"".join(struct.pack("<12fH", 0, 0, 1, *np.arange(9.0) * at, 0) for at in range(20))
    (tmp_path / "gear.stl").write_bytes(header.ljust(80, b"\0") + struct.pack("<I", 20) + triangles)
    with refused("unreadable", "STL"):
        gearvision.measure(tmp_path / "gear.stl")


def test_a_pattern_that_the_shell_has_not_expanded(tmp_path):
    for name in ("b [2].png", "a.png"):
        (tmp_path / name).write_bytes((SAMPLES / "good-gear.png").read_bytes())
    for pattern, names in (("*.png", ["a.png", "b [2].png"]), ("b [2].png", ["b [2].png"]), ("? [2].*", ["b [2].png"])):
        assert [each["source"] for each in call_json("measure", tmp_path / pattern)[1:]] == [
            str(tmp_path / n) for n in names
        ]
    assert "*.tif" in call("measure", tmp_path / "*.tif")[2]
