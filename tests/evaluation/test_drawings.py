"""DXF drawings: as outlines, as nominals, and as exports."""

import subprocess
import sys
from dataclasses import replace

import ezdxf
import numpy as np
import pytest

import gearvision
from gearvision import Limit, Part
from gearvision.drawings.nominal_tooth import read_drawn_tooth
from gearvision.gear.nominal import Nominal
from gearvision.gear.part_file import load_part, save_part
from gearvision.reports.exports.dxf_export import add_polyline
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import Optics, develop, expose, shadow
from gearvision.simulation.polygons import disc
from gearvision.vision.image_file import write_png
from tests.support import SAMPLES, call, call_json, codes, pdf_pages, refused

GEAR = SimulatedGear(nominal=Nominal(24, 2.0))


def drawing(tmp_path, draw, units=4, **saving):
    document = ezdxf.new(setup=True, units=units)
    draw(document.modelspace())
    document.saveas(path := tmp_path / "gear.dxf", **saving)
    return path


def as_polyline(space, gear=GEAR, scale=1.0):
    add_polyline(space, gear.outline(0.05) * scale, close=True)
    space.add_circle((0, 0), 6 * scale)


def as_loose_lines(space):
    points, rng = GEAR.outline(0.15).round(4), np.random.default_rng(0)
    for at in [*rng.permutation(len(points)), 5, 6]:
        space.add_line(*[points[at - 1], points[at]][:: rng.choice([1, -1])])
    space.add_lwpolyline([(6, 0, 1), (-6, 0, 1)], format="xyb", close=True)


def as_a_block_of_splines(space):
    tooth = space.doc.blocks.new("tooth")
    left, right = replace(GEAR, rotation_deg=0).flank_points(np.linspace(1, GEAR.tip_roll_mm, 15))[:, 0]
    for flank in (left, right):
        tooth.add_spline(flank)
        tooth.add_line(flank[0], flank[0] * 21.5 / np.hypot(*flank[0]))
    tip, foot = (np.degrees(np.arctan2(*right[at])) for at in (-1, 0))
    tooth.add_arc((0, 0), 26, 90 - tip, 90 + tip)
    tooth.add_arc((0, 0), 21.5, 75 + foot, 90 - foot)
    for at in range(24):
        space.add_blockref("tooth", (0, 0), dxfattribs={"rotation": 15 * at})
    space.add_ellipse((0, 0), (6, 0), 1)


def on_a_busy_sheet(space):
    as_polyline(space)
    for radius in (21.5, 22.553, 24, 26):
        space.add_circle((0, 0), radius)
    space.add_circle((0, 0), 3, dxfattribs={"linetype": "CENTER"})
    space.add_line((-40, 0), (40, 0))
    space.add_lwpolyline([(-90, -60), (120, -60), (120, 80), (-90, 80)], close=True)
    space.add_text("z 24").set_placement((0, 10))
    space.add_linear_dim((0, 40), (-26, 0), (26, 0)).render()


@pytest.mark.parametrize(
    ("draw", "more"),
    [
        (as_polyline, {}),
        (as_polyline, {"fmt": "bin"}),
        (as_polyline, {"units": 6}),
        (lambda space: as_polyline(space, scale=1 / 25.4), {"units": 1}),
        (as_loose_lines, {}),
        (as_a_block_of_splines, {}),
        (on_a_busy_sheet, {}),
    ],
)
def test_however_it_is_drawn_it_is_the_same_gear(tmp_path, draw, more):
    (result,) = gearvision.measure(drawing(tmp_path, draw, **more)).gears
    gear = result.gear
    assert (gear.teeth, gear.module_mm, gear.pressure_angle_deg, result.datum, result.findings) == (
        24,
        2,
        20,
        "bore",
        (),
    )
    assert (gear.tip_diameter_mm, gear.bore_diameter_mm) == pytest.approx((52, 12), abs=2e-3)
    assert max(result.left.fp_um, result.runout_um, result.reading("right.profile_total").value) < 1


def test_a_sun_inside_its_ring_and_a_gear_beside_them(tmp_path):
    def draw(space):
        as_polyline(space)
        add_polyline(space, SimulatedGear(nominal=Nominal(60, 2.0, internal=True)).outline(0.1), close=True)
        space.add_circle((0, 0), 70)
        add_polyline(space, SimulatedGear(nominal=Nominal(18, 1.0), centre_mm=(100, 0)).outline(0.05), close=True)

    found = [(each.gear.teeth, each.datum) for each in gearvision.measure(drawing(tmp_path, draw)).gears]
    assert sorted(found) == [(18, "teeth"), (24, "bore"), (60, "rim")]


def test_nine_points_to_a_flank_identify_the_gear_and_grade_nothing(tmp_path):
    left, right = GEAR.flank_points(np.linspace(0.5, GEAR.tip_roll_mm, 9))
    feet = [flank[:, :1] * 21.5 / np.hypot(*flank[0, 0]) for flank in (left, right)]
    points = np.concatenate([feet[0], left, right[:, ::-1], feet[1]], axis=1).reshape(-1, 2)
    path = drawing(tmp_path, lambda space: (add_polyline(space, points, close=True), space.add_circle((0, 0), 6)))
    result = gearvision.measure(path, part=Part(tolerance_class=9)).gears[0]
    assert (result.gear.module_mm, result.gear.pressure_angle_deg, result.verdict) == (2, 20, "undecided")
    assert "coarse_drawing" in codes(result)


def nested(space, levels, copies):
    for level in range(levels):
        block = space.doc.blocks.new(f"b{level}")
        for _ in range(copies):
            block.add_blockref(f"b{level - 1}", (0, 0)) if level else block.add_circle((0, 0), 1)
    space.add_blockref(f"b{levels - 1}", (0, 0))


HOSTILE = {
    "blocks within blocks": lambda space: (
        space.doc.blocks.new("a").add_blockref("a", (0, 0)),
        space.add_blockref("a", (0, 0)),
    ),
    "16 levels": lambda space: nested(space, 40, 1),
    "100,000 entities": lambda space: nested(space, 12, 10),
    "entities and vertices": lambda space: (
        nested(space, 1, 1),
        space.add_blockref("b0", (0, 0)).grid((30000, 30000), (1, 1)),
    ),
    "2,000,000 points": lambda space: nested(space, 2, 200),
    "no usable number": lambda space: space.add_circle((0, 0), 1e300),
    "24 teeth that is not closed": lambda space: add_polyline(space, GEAR.outline(0.1)[:-300]),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize("words", HOSTILE)
def test_a_hostile_drawing_is_refused_within_a_cap_on_time_and_memory(tmp_path, words):
    capped = 'ulimit -t 60 && ulimit -v 2000000 && OPENBLAS_NUM_THREADS=1 exec "$@"'
    command = [
        "sh",
        "-c",
        capped,
        "sh",
        sys.executable,
        "-m",
        "gearvision",
        "measure",
        drawing(tmp_path, HOSTILE[words]),
    ]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert (ended.returncode, words in ended.stderr) == (2, True), ended.stderr


@pytest.mark.parametrize(("line_end", "encoding"), [("   \r\n", "ascii"), ("\r", "ascii"), ("\r\n", "utf-16")])
def test_a_drawing_that_an_editor_has_saved(tmp_path, line_end, encoding):
    path = drawing(tmp_path, as_polyline)
    path.write_bytes(path.read_text().replace("\n", line_end).encode(encoding))
    assert gearvision.measure(path).gears[0].gear.teeth == GEAR.nominal.teeth


def test_a_cut_off_drawing_is_refused(tmp_path):
    path = drawing(tmp_path, as_polyline)
    path.write_bytes(path.read_bytes()[:-9000])
    assert call_json("measure", path)[1]["error"]["code"] in ("unreadable", "no_gear")


def test_the_measured_outline_is_written_and_reads_back(tmp_path):
    _, measured = call_json(
        "measure", SAMPLES / "eccentric-gear.png", "--pixel-size", 24, "--dxf", tmp_path / "out.dxf"
    )
    layers = [each.dxf.layer for each in ezdxf.readfile(tmp_path / "out.dxf").modelspace().query("LWPOLYLINE")]
    assert layers == ["MEASURED", "MEASURED", "NOMINAL"]
    (again,) = gearvision.measure(tmp_path / "out.dxf").gears
    assert again.runout_um == pytest.approx(measured["gears"][0]["runout_um"], abs=2)


def pulley(grown_mm=0.0, lean=0.0, points=6000):
    """Fifteen teeth that are waves, which no involute fits. `grown_mm` is along the normal."""
    turn = np.arange(points) * 2 * np.pi / points
    place = (10 + 0.9 * np.cos(15 * turn)) * np.exp(1j * (np.pi / 2 - turn - lean * np.cos(15 * turn)))
    along = np.roll(place, -1) - np.roll(place, 1)
    place = place + grown_mm * 1j * along / np.abs(along)
    return np.column_stack([place.real, place.imag])


def drawn_part(tmp_path, **shape):
    path = drawing(
        tmp_path, lambda space: (add_polyline(space, pulley(**shape), close=True), space.add_circle((0, 0), 3))
    )
    return Part(
        drawing=read_drawn_tooth(path), limits={key: Limit(None, 20) for key in ("excess_material", "lacking_material")}
    )


def listed(tmp_path, points, part):
    np.savetxt(tmp_path / "part.csv", np.vstack([points, disc((0, 0), 6)]) @ [[0.8, 0.6], [-0.6, 0.8]], delimiter=",")
    return gearvision.measure(tmp_path / "part.csv", part=part).gears[0]


@pytest.mark.parametrize(("grown_um", "verdict"), [(0, "pass"), (12, "pass"), (30, "fail"), (-30, "fail")])
def test_the_band_about_a_drawing(tmp_path, grown_um, verdict):
    result = listed(tmp_path, pulley(grown_um / 1e3), drawn_part(tmp_path))
    found_um = [result.reading(f"{name}_material").value for name in ("excess", "lacking")]
    assert found_um == pytest.approx([max(grown_um, 0), max(-grown_um, 0)], abs=0.3)
    assert (result.verdict, set(result.classes.values()), result.gear.pressure_angle_deg) == (verdict, {None}, None)


def test_the_uncertainty_of_the_band_is_what_the_temperature_can_make_of_it(tmp_path):
    """Steel that is up to 10 K off moves a tip at 10.9 mm by 1.25 µm, which is a rectangular bound (GUM 4.3.7)."""
    part = replace(drawn_part(tmp_path), expansion_um_per_m_k=11.5)
    np.savetxt(tmp_path / "part.csv", np.vstack([1.002 * pulley(), disc((0, 0), 6)]), delimiter=",")
    station = gearvision.Station(temperature_range_k=10)
    excess = gearvision.measure(tmp_path / "part.csv", part=part, station=station).gears[0].reading("excess_material")
    sigma_um = 10.9e3 * 11.5e-6 * 10 / 3**0.5
    assert excess.budget["temperature"] == pytest.approx(sigma_um, rel=0.1)
    assert excess.uncertainty == pytest.approx(2 * sigma_um, rel=0.15)


def test_it_is_aligned_about_the_datum_so_eccentricity_shows(tmp_path):
    result = listed(tmp_path, pulley() + np.array([0.015, 0.020]), drawn_part(tmp_path))
    assert (result.runout_um, result.eccentricity_um) == pytest.approx((50, 25), abs=0.6)
    assert (result.verdict, result.left.total_pitch_um > 50) == ("fail", True)


def test_leaning_teeth_may_lie_on_either_face(tmp_path):
    result = listed(tmp_path, pulley(lean=0.03) * (-1, 1), drawn_part(tmp_path, lean=0.03))
    assert (result.verdict, "turned_over" in codes(result)) == ("pass", True)


def test_a_drawn_part_from_its_file_through_an_image_to_its_reports(tmp_path):
    save_part(part := replace(drawn_part(tmp_path), name="Pulley"), tmp_path / "part.toml")
    assert load_part(tmp_path / "part.toml") == part
    optics = Optics(size=(1500, 1500), pixel_size_um=16)
    covered = shadow([pulley(0.05)], [disc((0, 0), 6)], optics)
    write_png(develop(expose(covered, optics), optics, np.random.default_rng(0)), tmp_path / "part.png")
    files = [
        each
        for kind in ("pdf", "short-pdf", "csv", "csv-curves", "dfq", "dxf")
        for each in (f"--{kind}", tmp_path / kind)
    ]
    flags = ("--pixel-size", 16, "--drawing", tmp_path / "gear.dxf", "--band", 20, "--store")
    status, found = call_json("measure", tmp_path / "part.png", *flags, *files)
    excess = next(each for each in found["gears"][0]["readings"] if each["key"] == "excess_material")
    assert (status, found["gears"][0]["verdict"], excess["value"]) == (1, "fail", pytest.approx(50, abs=1.5))
    assert "orange beyond" in pdf_pages(tmp_path / "pdf")[1]
    assert call("records", "again", found["records"][0], "--part", tmp_path / "part.toml")[0] == 1
    with refused("bad_value", "no class"):
        replace(part, tolerance_class=7)
