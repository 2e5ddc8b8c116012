"""DXF as generators write it, and sheets that hold more than one toothed outline."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gearvision
from gearvision.drawings.dxf_file import read_drawing
from gearvision.drawings.gears import gears_in_drawing
from gearvision.drawings.loops import closed_loops
from gearvision.drawings.shapes import largest_shapes
from gearvision.gear.nominal import Nominal
from gearvision.records.store import Store
from gearvision.reports.exports.dxf_export import add_polyline
from gearvision.simulation.gear import SimulatedGear
from tests.evaluation.test_drawings import GEAR, as_polyline, drawing
from tests.support import call_json, codes, refused

HEADERS = {
    "none": "",
    "empty": "0 SECTION 2 HEADER 0 ENDSEC",
    "release 10": "0 SECTION 2 HEADER 9 $ACADVER 1 AC1006 0 ENDSEC",
    "release 12": "999 generator 0 SECTION 2 HEADER 9 $ACADVER 1 AC1009 9 $INSUNITS 70 4 0 ENDSEC",
    "2007": "0 SECTION 2 HEADER 9 $ACADVER 1 AC1021 0 ENDSEC",
}


def outline(teeth, module_mm=1.0, at=(0, 0), internal=False):
    return SimulatedGear(nominal=Nominal(teeth, module_mm, internal=internal), centre_mm=at).outline(module_mm / 8)


def lobes(count, radius=20.0, height=0.4, at=(0, 0)):
    turn = np.linspace(0, 2 * np.pi, 60 * count, endpoint=False)
    return np.column_stack([np.cos(turn), np.sin(turn)]) * (radius + height * np.cos(count * turn))[:, None] + at


def by_hand(tmp_path, header, entities):
    """Written as a generator does, with no library: words in pairs of a group code and its value."""
    words = f"{header} 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF".split()
    (path := tmp_path / "gear.dxf").write_text("\n".join(words) + "\n")
    return path


def vertices(points, x=10, y=20):
    return " ".join(f"{x} {a:.6f} {y} {b:.6f}" for a, b in points)


def as_lightweight(markers, spacing_mm=0.05):
    points = GEAR.outline(spacing_mm)
    return f"0 LWPOLYLINE {markers.format('AcDbPolyline')} 90 {len(points)} 70 1 {vertices(points)}"


def as_splines(markers):
    """Of degree 1, so that their points are known."""
    points = GEAR.outline(0.02)
    runs = [np.vstack([points, points[:1]])[at : at + 51] for at in range(0, len(points), 50)]
    return " ".join(
        f"0 SPLINE {markers.format('AcDbSpline')} 70 8 71 1 72 {len(run) + 2} 73 {len(run)} "
        + " ".join(f"40 {knot}" for knot in (0, *range(len(run)), len(run) - 1))
        + f" {vertices(run)}"
        for run in runs
    )


def sizes(path, *flags):
    gears = call_json("measure", path, *flags)[1]["gears"]
    return sorted(
        (each["gear"]["teeth"], each["datum"], round(each["gear"]["bore_diameter_mm"] or 0, 2)) for each in gears
    )


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("markers", ["8 0", "8 0 100 AcDbEntity 100 {}", "100 {} 8 0"])
def test_a_lightweight_polyline_under_any_header(tmp_path, header, markers):
    path = by_hand(tmp_path, HEADERS[header], as_lightweight(markers, 0.5) + " 0 CIRCLE 8 0 10 0 20 0 40 6")
    (chains,) = gears_in_drawing(path)
    assert [2 * np.hypot(*chain.T).max() for chain in chains.chains_mm] == pytest.approx([52, 12], abs=1e-3)


@pytest.mark.parametrize(("header", "markers"), [("none", "8 0"), ("release 12", "100 AcDbEntity 8 0 100 {}")])
def test_splines_and_an_ellipse_under_an_old_header(tmp_path, header, markers):
    bore = f"0 ELLIPSE {markers.format('AcDbEllipse')} 10 0 20 0 11 6 21 0 40 1 41 0 42 6.2832"
    assert sizes(by_hand(tmp_path, HEADERS[header], f"{as_splines(markers)} {bore}")) == [(24, "bore", 12)]


@pytest.mark.parametrize(("start", "end"), [(0, 6.28318530718), (0, 6.283185), (-np.pi, 3.14159265359), (1, 1)])
def test_a_whole_ellipse_however_its_turn_is_rounded(tmp_path, start, end):
    bore = f"0 ELLIPSE 8 0 10 0.05 20 0 11 6 21 0 40 1 41 {start} 42 {end}"
    (result,) = gearvision.measure(by_hand(tmp_path, "", f"{as_lightweight('8 0')} {bore}")).gears
    assert result.runout_um == pytest.approx(100, abs=2)


def test_the_frame_of_a_spline_fit_polyline_is_no_part_of_it(tmp_path):
    def draw(space):
        curve = space.add_polyline2d([], close=True, dxfattribs={"flags": 4})
        curve.append_vertices(1.02 * GEAR.outline(0.5), {"flags": 16})
        curve.append_vertices(GEAR.outline(0.05), {"flags": 8})
        space.add_circle((0, 0), 6)

    (result,) = gearvision.measure(drawing(tmp_path, draw)).gears
    assert (result.gear.tip_diameter_mm, result.findings) == (pytest.approx(52, abs=2e-3), ())


@pytest.mark.parametrize("kind", ["add_lwpolyline", "add_polyline2d"])
@pytest.mark.parametrize("bulge", [0, 1e-6])
def test_a_mirrored_polyline_lies_where_cad_shows_it(tmp_path, kind, bulge):
    """CAD mirrors a polyline by turning its normal over, and its x then runs to the left."""
    corners = [(1, 0, bulge), (3, 0, 0), (3, 2, 0)]
    look = {"format": "xyb", "close": True, "dxfattribs": {"extrusion": (0, 0, -1)}}
    sheet = read_drawing(drawing(tmp_path, lambda space: getattr(space, kind)(corners, **look))).sheets[0]
    ends = [piece[[0, -1]] for piece in sheet.pieces]
    assert np.allclose(ends, [[(-1, 0), (-3, 0)], [(-3, 0), (-3, 2)], [(-3, 2), (-1, 0)]], atol=1e-6)


@pytest.mark.parametrize("name", ["Durchgehend", "SLD-Solid", "Not dashed"])
@pytest.mark.parametrize("is_by_layer", [False, True])
def test_a_line_is_solid_by_its_pattern(tmp_path, name, is_by_layer):
    def draw(space):
        space.doc.linetypes.add(name, [0.0])
        space.doc.linetypes.add("Mittellinie", [0.6, 0.5, -0.1])
        space.doc.layers.add("Kontur", linetype=name)
        look = {"layer": "Kontur"} if is_by_layer else {"linetype": name}
        add_polyline(space, GEAR.outline(0.05), close=True, dxfattribs=look)
        space.add_circle((0, 0), 6, dxfattribs=look)
        space.add_circle((0, 0), 3, dxfattribs={"linetype": "Mittellinie"})

    assert sizes(drawing(tmp_path, draw)) == [(24, "bore", 12)]


@pytest.mark.parametrize(
    ("units", "scale", "flags", "module_mm", "is_assumed"),
    [
        (9, 1 / 0.0254, (), 2, False),
        (6, 1e-3, (), 2, False),
        (6, 0.05, (), 0.1, True),
        (6, 0.05, ("--unit", "mm"), 0.1, False),
        (4, 1 / 25.4, ("--unit", "inch"), 2, False),
        (0, 0.1, ("--unit", "cm"), 2, False),
    ],
)
def test_the_unit(tmp_path, units, scale, flags, module_mm, is_assumed):
    path = drawing(tmp_path, lambda space: as_polyline(space, scale=scale), units)
    (gear,) = call_json("measure", path, *flags)[1]["gears"]
    assert gear["gear"]["module_mm"] == module_mm
    assert ("unit_assumed" in [each["code"] for each in gear["warnings"]]) == is_assumed


def test_a_named_unit_holds_for_a_bare_point_list(tmp_path):
    np.savetxt(tmp_path / "gear.csv", GEAR.outline(0.05) / 25.4, delimiter=",")
    assert call_json("measure", tmp_path / "gear.csv", "--unit", "inch")[1]["gears"][0]["gear"]["module_mm"] == 2


def test_a_gear_in_paper_space_is_measured_and_cannot_pass(tmp_path):
    path = drawing(tmp_path, lambda space: as_polyline(space.doc.paperspace()))
    (result,) = gearvision.measure(path, part=gearvision.Part(tolerance_class=9)).gears
    assert (result.gear.module_mm, result.verdict, "paper space" in result.reason) == (2, "undecided", True)


def sheet(tmp_path, outlines, circles):
    def draw(space):
        for points in outlines:
            add_polyline(space, points, close=True)
        for x, y, diameter in circles:
            space.add_circle((x, y), diameter / 2)

    return drawing(tmp_path, draw)


def test_both_gears_of_a_compound_gear_share_its_bore(tmp_path):
    assert sizes(sheet(tmp_path, [outline(50), outline(15)], [(0, 0, 5)])) == [(15, "bore", 5), (50, "bore", 5)]


@pytest.mark.parametrize(("rim", "datum"), [([(0, 0, 90)], "rim"), ([], "teeth")])
def test_gears_nested_in_a_ring_lend_it_no_bore(tmp_path, rim, datum):
    outlines = [outline(72, internal=True), outline(30, at=(3, 1)), outline(12, at=(-22, -10))]
    path = sheet(tmp_path, outlines, [(3, 1, 10), (-22, -10, 4), *rim])
    assert sizes(path) == [(12, "bore", 4), (30, "bore", 10), (72, datum, 0)]


def test_a_gear_nested_in_anothers_lightening_hole(tmp_path):
    path = sheet(tmp_path, [outline(80), outline(14, at=(22, 1))], [(0, 0, 10), (21, 0, 24), (22, 1, 3)])
    assert sizes(path) == [(14, "bore", 3), (80, "bore", 10)]


def test_a_sun_with_no_bore_does_not_take_the_rings_rim(tmp_path):
    outlines = [outline(48, internal=True), outline(18), outline(12, at=(15.6, 0))]
    results = gearvision.measure(sheet(tmp_path, outlines, [(0, 0, 60), (15.6, 0, 4)])).gears
    assert {each.gear.teeth: each.gear.internal for each in results} == {48: True, 18: False, 12: False}


def test_a_compound_gear_in_a_circle_cannot_pass_as_a_ring(tmp_path):
    path = sheet(tmp_path, [outline(50), outline(15)], [(0, 0, 5), (0, 0, 70)])
    larger = max(gearvision.measure(path).gears, key=lambda each: each.gear.teeth)
    assert "taken_as_internal" in codes(larger)
    assert [each.datum for each in gearvision.measure(path, part=gearvision.Part(kind="external")).gears] == [
        "bore"
    ] * 2


def test_neither_a_block_of_centre_lines_nor_an_arc_of_no_length_is_a_bore(tmp_path):
    def draw(space):
        add_polyline(space, outline(30), close=True)
        space.add_circle((0, 0), 5)
        space.add_arc((0, 0), 2, 40, 40)
        space.doc.linetypes.add("Axis", [3, 2, -1])
        space.doc.layers.add("Axes", linetype="Axis")
        space.doc.blocks.new("Mark").add_circle((0, 0), 3, dxfattribs={"linetype": "BYBLOCK"})
        space.add_blockref("Mark", (0, 0), dxfattribs={"layer": "Axes"})

    assert sizes(drawing(tmp_path, draw)) == [(30, "bore", 10)]


def test_each_of_two_concentric_gears_is_known_when_its_file_comes_again(tmp_path):
    path = sheet(tmp_path, [outline(50), outline(15)], [(0, 0, 5)])
    first, again = (call_json("measure", path, "--store")[1]["records"] for _ in range(2))
    assert [Store().load(each).parent_id for each in again] == first


def test_a_splined_bore_is_named_as_one(tmp_path):
    (result,) = gearvision.measure(sheet(tmp_path, [outline(50), outline(15)], [])).gears
    assert [each.message for each in result.warnings if each.code == "splined_bore" and "15 teeth" in each.message]


def test_a_disc_with_shallow_lobes_is_named_and_a_hexagon_is_not(tmp_path):
    def draw(space):
        as_polyline(space)
        add_polyline(space, lobes(11, at=(60, 0)), close=True)
        add_polyline(space, outline(19, at=(-60, 0))[:-12])
        corners = 9 * np.exp(1j * np.pi * np.arange(7) / 3) + 50j
        sides = np.interp(np.arange(0, 6, 0.1), np.arange(7), corners)
        add_polyline(space, np.column_stack([sides.real, sides.imag]), close=True)

    (result,) = gearvision.measure(drawing(tmp_path, draw)).gears
    assert [each.message.partition(": ")[2] for each in result.warnings if each.code == "other_objects"] == [
        "one with 11 lobes, too shallow to be teeth; one with 19 teeth that is not closed."
    ]
    with refused("no_gear", "11 lobes"):
        gearvision.measure(sheet(tmp_path, [lobes(11)], [(0, 0, 8)]))
    assert "other_objects" not in codes(gearvision.measure(drawing(tmp_path, as_polyline)).gears[0])


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(-1, 1)), min_size=2, max_size=40), st.integers(0, 6))
def test_a_scribble_is_no_gear_and_gives_no_warning(corners, in_a_line):
    """Any RuntimeWarning is an error in these tests."""
    points = np.array([*corners, corners[0]], float)
    pieces = [np.linspace(start, end, 2 + in_a_line) for start, end in pairwise(points)]
    for own in (pieces, [np.vstack(pieces)]):
        assert [shape.teeth for shape in largest_shapes(closed_loops(own)[0]) if shape.waves > 12] == []
