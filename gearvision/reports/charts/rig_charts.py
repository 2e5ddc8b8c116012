"""Charts of the laser rig and of a calibration."""

from collections.abc import Sequence

import numpy as np

from gearvision.calibration.record import Calibration
from gearvision.laser.plan import MAX_INCIDENCE_DEG, Plan
from gearvision.laser.recognise import Hits
from gearvision.messages.terms import term
from gearvision.messages.text import say
from gearvision.reports.charts.chart import Chart, Label, Role, Series, levels, one_line, round_step
from gearvision.reports.sheet import Sheet
from gearvision.vision.edge_profile import EdgeProfile

_ROLES: tuple[Role, Role] = ("left", "right")


def plan_sheet(plan: Plan) -> Sheet:
    def marks(top: float) -> list[Series]:
        limits = (plan.offset_min_mm, plan.offset_max_mm)
        return [Series("line", np.full(2, x), np.array([0, top]), "limit", dashed=True) for x in limits]

    x = plan.offsets_mm
    incidence = [Series("line", x, plan.incidence_deg, "left"), *levels(x, [MAX_INCIDENCE_DEG], "faint"), *marks(70)]
    usable = [Series("line", x, 100 * plan.usable_share, "left"), *marks(100)]
    best = term("none") if plan.offset_best_mm is None else f"{plan.offset_best_mm:.2f} mm"
    facts = [
        (say("Least, by incidence"), f"{plan.offset_min_mm:.2f} mm"),
        (say("Most, by occlusion"), f"{plan.offset_max_mm:.2f} mm"),
        (say("Best"), best),
    ]
    charts = [
        Chart(say("Incidence on the reference circle"), say("Offset (mm)"), say("Incidence (°)"), incidence),
        Chart(say("Usable share of the flank"), say("Offset (mm)"), say("Share (%)"), usable),
    ]
    return Sheet(say("Laser offset plan"), plan.message, facts, charts=charts)


def edge_chart(edge: EdgeProfile, ring: EdgeProfile | None) -> Chart:
    series = [Series("line", edge.places_px, 100 * np.array(edge.rise), "left")]
    title = say("The edge in view")
    if ring:
        series.append(Series("line", ring.places_px, 100 * np.array(ring.rise), "right", dashed=True))
        title = say("The edge in view (solid) and the ring's (dashed)")
    return Chart(title, say("Distance outside the edge (px)"), say("Light (%)"), series)


def scan_charts(section: Sequence[Hits]) -> list[Chart]:
    """The first three pitches as the sensor read them, and in the gear's frame."""
    raw, converted = [], []
    for hits in section:
        shown = np.abs(hits.table_angle - hits.table_angle[0]) < 6 * np.pi / hits.sizes.teeth
        scan, role = hits.source.scan, _ROLES[hits.source.side]
        distance = np.where(np.isfinite(hits.radius), scan.distance_mm[np.argsort(scan.angle, kind="stable")], np.nan)
        raw.append(Series("points", np.degrees(hits.table_angle[shown]), distance[shown], role))
        x, y = hits.points_mm[np.cos(hits.angle) > np.cos(4 * np.pi / hits.sizes.teeth)].T
        converted.append(Series("points", x, y, role))
    return [
        Chart(say("As read: three pitches"), say("Table angle (°)"), say("Distance (mm)"), raw),
        Chart(say("Converted: the teeth at 12 o'clock"), "", "", converted, round=True),
    ]


def residual_chart(calibration: Calibration) -> Chart:
    """Each point with what the fit leaves of it, magnified, inside the frame and the valid region."""
    points = np.vstack([view.points_px for view in calibration.observations])
    residuals = np.vstack([view.residuals_px for view in calibration.observations])
    width, height = calibration.map.image_size
    factor = round_step(width / 60 / max(calibration.rms_px, 1e-4), 1)
    lines = np.stack([points, points + factor * residuals], axis=1)
    region = np.vstack([calibration.valid_region_px, calibration.valid_region_px[:1]])
    series = [
        Series("line", np.array([0, 1, 1, 0, 0]) * width, np.array([0, 0, -1, -1, 0]) * height, "faint"),
        Series("line", region[:, 0], -region[:, 1], "left", dashed=True),
        Series("points", points[:, 0], -points[:, 1]),
        Series("line", one_line(lines[..., 0]), -one_line(lines[..., 1]), "limit"),
    ]
    return Chart(
        say("Residuals × {factor:g}", factor=factor),
        "",
        "",
        series,
        [Label(width / 2, -1.04 * height, say("dashed: valid region"))],
        round=True,
    )
