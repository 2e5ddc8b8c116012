"""Drawings that explain: a part as it will be evaluated, a board, caliper readings, and the laser rig."""

import numpy as np

from gearvision.base.arrays import TAU, Array, direction
from gearvision.calibration.board import Board, Pattern
from gearvision.evaluation.flanks.profile_range import planned
from gearvision.evaluation.limits import limits_of
from gearvision.gear.characteristics import length_text
from gearvision.gear.drawn_tooth import DrawnTooth
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.messages.text import joined, say
from gearvision.reports.charts.chart import Chart, Label, Role, Series
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.to_drawing import bore_of

_POINTS_IN_A_MODULE = 25
_WHAT_TO_COUNT = {
    "dots": say("Count the dots: here 6 columns and 5 rows"),
    "staggered": say("Count the dots of one row, and all rows: here 4 columns and 5 rows"),
    "chessboard": say("Count the corners where four squares meet: here 6 columns and 5 rows"),
    "charuco": say("Count the squares: here 6 columns and 5 rows"),
}
_LIMIT_WIDTH = 0.12  # modules: the width at which the profile's tolerance is drawn


def part_charts(part: Part) -> list[Chart]:
    """The whole gear, and two of its teeth with the evaluated range and the limits. Raises for unusable gear data."""
    if part.drawing:
        return [*_drawing_charts(part.drawing), *_side_view(part, part.drawing.tip_radius_mm)]
    gear = part.nominal()
    plan = planned(gear, part, 0.0)[0]
    outline, limits = _outline(gear, -180 / gear.teeth), limits_of(gear, part).limits
    whole = [_line(outline), _line(_arc(gear.reference_radius_mm), "faint", dashed=True)]
    if part.bore_shape or part.has_limit("bore_diameter", "rim_diameter"):
        bore = SimulatedGear(nominal=gear, **bore_of(part, gear.root_radius_mm)).bore(gear.tip_radius_mm / 100)
        whole += [] if bore is None else [_line(np.vstack([bore, bore[:1]]))]
    reach, near = 1.05 * gear.pitch_angle, []
    near.append(_line(np.where((np.abs(np.arctan2(*outline.T)) < reach)[:, None], outline, np.nan)))
    labels = []
    circles = {say("Control diameter"): plan.control_radius_mm, say("Tip form diameter"): plan.tip_form_radius_mm}
    for (name, radius_mm), lift in zip(circles.items(), (-0.95, 0.5), strict=True):
        near.append(_line(_arc(radius_mm, reach), "left", dashed=True))
        text = joined([name, length_text(2 * radius_mm, part.in_inches)], ": ")
        labels.append(Label(0, radius_mm + lift * gear.outward * gear.module_mm, text))
    near.append(_line(_arc(gear.radius_mm(plan.measure_mm), reach), "faint", dashed=True))
    for key in ("tip_diameter", "root_diameter"):
        radii_mm = np.array(limits.get(key, Limit()).bounds) / 2
        in_view_mm = radii_mm[np.abs(radii_mm - gear.reference_radius_mm) < 3 * gear.module_mm]
        near += [_line(_arc(radius_mm, reach), "limit", dashed=True) for radius_mm in in_view_mm]
    radii_mm = np.hypot(gear.base_radius_mm, plan.roll_mm(20))
    for sign in (-1, 1):
        angles = sign * (gear.half_angle(radii_mm) - gear.pitch_angle / 2)
        near.append(_line(radii_mm[:, None] * direction(angles), "left"))
        for side in (-1, 1) if "profile_total" in limits else ():
            beside = angles + side * _LIMIT_WIDTH * gear.module_mm / 2 / radii_mm
            near.append(_line(radii_mm[:, None] * direction(beside), "limit", dashed=True))
    title = say("Tip diameter {diameter}", diameter=length_text(2 * gear.tip_radius_mm, part.in_inches))
    return [
        Chart(title, "", "", whole, round=True),
        Chart(say("Evaluated range; limits magnified"), "", "", near, labels, round=True),
        *_side_view(part, gear.tip_radius_mm),
    ]


def _side_view(part: Part, tip_radius_mm: float) -> list[Chart]:
    """Draw a section through the gear as it must lie on the stage. The hub's diameter is only a sketch."""
    if not part.face_width_mm:
        return []
    below_mm, above_mm = part.hub_below_mm or 0.0, part.hub_above_mm or 0.0
    top_mm = below_mm + part.face_width_mm
    bore = part.limits.get("bore_diameter", Limit())
    datum_mm = 1.35 * tip_radius_mm if part.is_internal else (bore.lower or bore.upper or 0.6 * tip_radius_mm) / 2
    hub_mm = datum_mm + 0.4 * (tip_radius_mm - datum_mm)
    heights_mm = [0, below_mm, top_mm, top_mm + above_mm]
    half = np.column_stack(
        [
            [datum_mm, hub_mm, hub_mm, tip_radius_mm, tip_radius_mm, hub_mm, hub_mm, datum_mm, datum_mm],
            np.append(np.repeat(heights_mm, 2), 0),
        ]
    )
    reach_mm = 1.25 * max(tip_radius_mm, datum_mm)
    series = [
        _filled(np.vstack([half, [np.nan, np.nan], half * (-1, 1)]), "faint"),
        _line(np.array([(-reach_mm, 0), (reach_mm, 0)]), "left"),
        _line(np.array([(0, -0.05 * reach_mm), (0, heights_mm[-1] + 0.1 * reach_mm)]), "main", dashed=True),
    ]
    labels = [Label(0, -0.2 * reach_mm, say("Stage"))]
    return [Chart(say("Side view: lay the gear this way up"), "", "", series, labels, round=True)]


def _drawing_charts(drawn: DrawnTooth) -> list[Chart]:
    title = say("Tip diameter {diameter}", diameter=length_text(2 * drawn.tip_radius_mm, False))
    return [
        Chart(title, "", "", [_line(drawn.outline_mm())], round=True),
        Chart(say("One pitch of the drawing"), "", "", [_line(np.array(drawn.points_mm))], round=True),
    ]


def board_chart(pattern: Pattern) -> Chart:
    """A small board with its columns and rows counted off, and its spacing marked."""
    board, gap = Board(pattern, 4 if pattern == "staggered" else 6, 5, 1.0), np.full((1, 2), np.nan)
    dark = np.vstack([piece for shape in board.shapes_mm() for piece in (shape, shape[:1], gap)])
    counted = Board("dots", board.columns, board.rows, 1.0).points_mm if pattern == "charuco" else board.points_mm
    right, top = np.nanmax(dark, axis=0) + 0.35
    labels = [Label(x, top, str(at)) for at, x in enumerate(counted[: board.columns, 0], 1)]
    labels += [Label(-right, y, str(at)) for at, y in enumerate(counted[:: board.columns, 1], 1)]
    end, last = board.points_mm[:, 0].max(), board.points_mm[-1, 1]
    bracket = np.array([(end, last), (right, last), (right, last + 1), (end, last + 1)])
    labels.append(Label(right + 0.6, last + 0.5, say("Spacing")))
    ring = 0.1 * direction(np.linspace(0, TAU, 25))
    marks = np.vstack([piece for point in board.points_mm for piece in (point + ring, gap)])
    series = [_filled(dark, "faint"), _filled(marks, "left"), _line(bracket, "limit")]
    return Chart(_WHAT_TO_COUNT[pattern], "", "", series, labels, round=True)


def caliper_chart() -> Chart:
    gear, spanned = Nominal(18, 1.0), 3
    half_mm, root_mm, top_mm = gear.span_mm(spanned) / 2, gear.root_radius_mm, gear.tip_radius_mm + 2
    jaws = [(-half_mm, root_mm - 0.3), (-half_mm, top_mm), (half_mm, top_mm), (half_mm, root_mm - 0.3)]
    series = [
        _line(_outline(gear, 0)),
        _line(np.array(jaws), "left"),
        _line(np.array([(-root_mm, 0), (root_mm, 0)]), "right"),
    ]
    labels = [
        Label(0, top_mm + 1, say("Span over k teeth; here k is {spanned}", spanned=spanned)),
        Label(0, 1, say("Root diameter")),
    ]
    return Chart(say("What to measure"), "", "", series, labels, round=True)


def laser_chart() -> Chart:
    gear, offset_mm, standoff_mm = Nominal(20, 1.0), 7.0, 20.0
    sensor = np.array([(-1.5, 0), (-1.5, 3), (1.5, 3), (1.5, 0), (-1.5, 0)]) + np.array([offset_mm, standoff_mm])
    outline = _outline(gear, 7)
    hit_mm = outline[np.abs(outline[:, 0] - offset_mm) < 0.05, 1].max()
    series = [
        _line(outline),
        _line(sensor),
        _line(np.array([(offset_mm, standoff_mm), (offset_mm, hit_mm)]), "limit"),
        _line(np.array([(0, standoff_mm), (0, 0), (offset_mm, 0)]), "left"),
        _line(np.array([(0, standoff_mm), (offset_mm, standoff_mm)]), "faint", dashed=True),
        _line(np.array([(offset_mm, 0), (offset_mm, hit_mm)]), "faint", dashed=True),
    ]
    labels = [
        Label(offset_mm / 2, -1, say("Offset")),
        Label(-3, 16, say("Standoff")),
        Label(offset_mm, standoff_mm + 4, say("Sensor")),
    ]
    labels += [
        Label(offset_mm + 3.2, 14, say("Distance")),
        Label(0, -13, say("Seen from above, the table turns counter-clockwise")),
    ]
    return Chart(say("What to measure"), "", "", series, labels, round=True)


def _outline(gear: Nominal, rotation_deg: float) -> Array:
    points = SimulatedGear(nominal=gear, rotation_deg=rotation_deg).outline(gear.module_mm / _POINTS_IN_A_MODULE)
    return np.vstack([points, points[:1]])


def _arc(radius_mm: float, reach: float = TAU / 2) -> Array:
    return radius_mm * direction(np.linspace(-reach, reach, 181))


def _filled(polygons: Array, role: Role) -> Series:
    return Series("shapes", polygons[:, 0], polygons[:, 1], role)


def _line(points: Array, role: Role = "main", dashed: bool = False) -> Series:
    return Series("line", points[:, 0], points[:, 1], role, dashed)
