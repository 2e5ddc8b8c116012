"""Image files as people save them, and as they get damaged."""

import io
import struct
import zlib

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import gearvision
from gearvision.base.codec import dumps
from gearvision.gear.nominal import Nominal
from gearvision.vision.image_file import read_picture
from tests.support import codes, refused, rough_gear, runs, shoot

GEAR = rough_gear(2, Nominal(15, 1.0), 8)
PIXELS, PIXEL_UM = shoot(GEAR, 400)
PITCH = gearvision.measure(PIXELS, PIXEL_UM).gears[0].left.single_pitch_um
SUFFIXES = (".png", ".tif", ".bmp", ".jpg", ".pgm")


def encoded(pixels, suffix):
    return cv2.imencode(suffix, pixels)[1].tobytes()


def saved(image, kind, **options):
    image.save(content := io.BytesIO(), kind, **options)
    return content.getvalue()


def turned(kind, orientation, undo):
    exif = Image.Exif()
    exif[0x0112] = orientation
    return saved(
        Image.fromarray(PIXELS).transpose(undo), kind, exif=exif, **{"quality": 97} if kind in ("JPEG", "WEBP") else {}
    )


FILES = {
    **{suffix: lambda suffix=suffix: encoded(PIXELS, suffix) for suffix in SUFFIXES},
    **{
        f"{bits} bits{suffix}": lambda bits=bits, suffix=suffix: encoded(PIXELS.astype(np.uint16) << bits - 8, suffix)
        for bits in (10, 12, 16)
        for suffix in (".png", ".tif", ".pgm")
    },
    **{
        f"palette {kind}": lambda kind=kind: saved(Image.fromarray(PIXELS).convert("P"), kind)
        for kind in ("PNG", "TIFF", "BMP")
    },
    **{
        f"{mode} png": lambda mode=mode: saved(Image.fromarray(PIXELS).convert(mode), "PNG")
        for mode in ("LA", "RGBA", "RGB")
    },
    "lossless webp": lambda: saved(Image.fromarray(PIXELS), "WEBP", lossless=True),
    "lossy webp": lambda: saved(Image.fromarray(PIXELS), "WEBP", quality=98),
    "cmyk jpeg": lambda: saved(Image.fromarray(PIXELS).convert("CMYK"), "JPEG", quality=97),
    "float tiff": lambda: saved(Image.fromarray(PIXELS.astype(np.float32) / 255), "TIFF"),
    **{
        f"{kind} orientation {number}": lambda kind=kind, number=number, undo=undo: turned(kind, number, undo)
        for kind in ("JPEG", "PNG", "TIFF", "WEBP")
        for number, undo in (
            (2, Image.FLIP_LEFT_RIGHT),
            (3, Image.ROTATE_180),
            (5, Image.TRANSPOSE),
            (6, Image.ROTATE_90),
            (7, Image.TRANSVERSE),
            (8, Image.ROTATE_270),
        )
    },
}


@pytest.mark.parametrize("name", FILES)
def test_every_form_gives_the_same_gear_whatever_its_name(name, tmp_path):
    (path := tmp_path / "Zahnrad ü 齿轮.BMP").write_bytes(FILES[name]())
    result = gearvision.measure(path, PIXEL_UM).gears[0]
    assert result.left.single_pitch_um == pytest.approx(PITCH, abs=0.05 * PIXEL_UM)
    assert "saturated" not in codes(result)


def test_saturation_is_seen_in_twelve_bits():
    assert "saturated" in codes(gearvision.measure(*shoot(GEAR, 400, bits=12, background_level=300)).gears[0])


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("share", [0, 0.001, 0.5, 0.97])
def test_a_file_cut_short_is_refused(suffix, share, tmp_path):
    content = encoded(PIXELS, suffix)
    (path := tmp_path / f"cut{suffix}").write_bytes(content[: int(share * len(content))])
    with refused("unreadable", path.name):
        read_picture(path)


def test_a_huge_image_is_refused_from_its_header(tmp_path):
    content = encoded(PIXELS, ".png")
    header = b"IHDR" + struct.pack(">II", 30000, 30000) + content[24:29]
    (path := tmp_path / "huge.png").write_bytes(
        content[:12] + header + struct.pack(">I", zlib.crc32(header)) + content[33:]
    )
    with refused("too_large", "200 megapixels"):
        read_picture(path)


@pytest.mark.parametrize("size", [0, -1, float("nan"), float("inf"), 1e12, "5"])
def test_an_absurd_pixel_size_is_refused_by_name(size):
    with refused("bad_value", "pixel size"):
        gearvision.measure(PIXELS, size)


@pytest.mark.parametrize("image", [np.zeros(100), np.zeros((50, 50, 2)), np.full((50, 50), np.nan), None, [[1]]])
def test_what_is_no_image_is_refused(image):
    with refused("unreadable"):
        gearvision.measure(image, 5)


def ends_well(source):
    try:
        return bool(dumps(gearvision.measure(source, PIXEL_UM).to_json(curves=True)))
    except gearvision.GearVisionError as error:
        return bool(error.message)


@pytest.mark.soak
@settings(max_examples=runs(50, 150))
@given(
    st.sampled_from(SUFFIXES),
    st.lists(st.tuples(st.integers(0, 200) | st.integers(0, 10**6), st.integers(0, 255)), min_size=1, max_size=6),
)
def test_damaged_files_end_in_a_result_or_a_refusal(tmp_path, suffix, changes):
    content = bytearray(encoded(PIXELS, suffix))
    for at, value in changes:
        content[at % len(content)] = value
    (path := tmp_path / "damaged").write_bytes(content)
    assert ends_well(path)


@pytest.mark.soak
@settings(max_examples=runs(60, 250))
@given(st.integers(0, 2**32))
def test_damaged_pictures_end_in_a_result_or_a_refusal(seed):
    rng, pixels = np.random.default_rng(seed), PIXELS.copy()
    for _ in range(rng.integers(1, 6)):
        a, b, level = (
            rng.integers(0, 400, 2).tolist(),
            rng.integers(0, 400, 2).tolist(),
            int(rng.choice([0, 12, 110, 212, 255])),
        )
        if rng.random() < 0.5:
            cv2.circle(pixels, a, int(rng.integers(2, 70)), level, -1)
        else:
            cv2.line(pixels, a, b, level, int(rng.integers(1, 15)))
    pixels = cv2.resize(pixels, None, fx=(zoom := rng.uniform(0.15, 1.3)), fy=zoom * rng.choice([1, 1, 0.8]))
    assert ends_well(np.clip(pixels + rng.normal(0, rng.choice([0, 5, 40]), pixels.shape), 0, 255).astype(np.uint8))


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "JPEG", "BMP"])
def test_a_scans_own_scale_is_offered_and_not_used(kind, tmp_path):
    offers = []
    for dpi, pixel_um in ((1200, None), (1200, PIXEL_UM), (72, None)):
        (path := tmp_path / "scan").write_bytes(saved(Image.fromarray(PIXELS), kind, dpi=(dpi, dpi)))
        result = gearvision.measure(path, pixel_um).gears[0]
        offers.append([each.message for each in result.warnings if each.code == "scale_in_file"])
        assert ("no_scale" in codes(result)) == (pixel_um is None)
    assert ("21.1667 µm" in offers[0][0], offers[1:]) == (True, [[], []])


def test_a_file_of_several_pages_says_which_was_read(tmp_path):
    Image.fromarray(PIXELS).save(
        path := tmp_path / "pages.tif", save_all=True, append_images=[Image.new("L", (400, 400))]
    )
    result = gearvision.measure(path, PIXEL_UM).gears[0]
    assert (result.gear.teeth, "first_page" in codes(result)) == (15, True)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: saved(Image.fromarray(PIXELS), "GIF"), ("GIF", "PNG")),
        (lambda: saved(Image.fromarray(PIXELS), "PDF"), ("PDF", "Export")),
        (lambda: b"\0\0\0\x18ftypheic" + bytes(90), ("HEIC", "PNG")),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(90), (".xls", "CSV")),
        (lambda: b"AC1032" + bytes(90), ("DWG", "DXF")),
        (lambda: b"ISO-10303-21;\nHEADER;", ("STEP", "section")),
        (lambda: b'<?xml version="1.0"?>\n<svg width="3">', ("SVG", "DXF")),
    ],
)
@pytest.mark.parametrize("name", ["gear.dat", "gear.png"])
def test_another_format_is_named_with_the_way_out(content, words, name, tmp_path):
    (tmp_path / name).write_bytes(content())
    with refused("unreadable", *words):
        gearvision.measure(tmp_path / name)
