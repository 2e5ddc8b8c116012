"""An outline against its drawing: magnified round the gear, and unrolled."""

import numpy as np

from gearvision.base.arrays import Array
from gearvision.evaluation.results import GearResult, Overlay
from gearvision.messages.text import say
from gearvision.reports.charts.chart import Chart, Label, Role, Series, levels, round_step, teeth_to_number, whole_ticks

_LARGEST_SHOWN = 0.5  # modules: how far the largest deviation or limit is drawn from the drawing


def coloured_overlay(result: GearResult, overlay: Overlay, factor: float) -> dict[Role, Array]:
    """The magnified outline's points (m, 2) in the picture: short of the drawing, beyond it, and outside the band."""
    material_um = overlay.material_um
    points = overlay.drawn_view + overlay.per_um_view * (factor * material_um)[..., None]
    lower_um, upper_um = _band_um(result)
    is_out = (material_um < (lower_um or -np.inf)) | (material_um > (upper_um or np.inf))
    return {
        "left": points[(material_um < 0) & ~is_out],
        "right": points[(material_um >= 0) & ~is_out],
        "limit": points[is_out],
    }


def overlay_chart(result: GearResult, overlay: Overlay) -> Chart:
    band_um = [each for each in _band_um(result) if each]
    reach_um = max([float(np.quantile(np.abs(overlay.material_um), 0.99)), *map(abs, band_um), 1.0])
    factor = max(round_step(1e3 * _LARGEST_SHOWN * (result.gear.module_mm or 1) / reach_um, 2), 1)

    def line(offset_um: float, role: Role) -> Series:
        x, y = (overlay.drawn_view + overlay.per_um_view * factor * offset_um).reshape(-1, 2).T
        return Series("line", x, -y, role, dashed=role == "limit")

    series = [line(0, "faint"), *(line(each, "limit") for each in band_um)]
    series += [
        Series("points", own[:, 0], -own[:, 1], role) for role, own in coloured_overlay(result, overlay, factor).items()
    ]
    centre, places = result.curves.centre_view, result.curves.labels_view
    places = centre + (places - centre) * (1.12 if result.gear.internal else 0.86)
    teeth = {tooth: (float(x), float(-y)) for tooth, (x, y) in enumerate(places, 1)}
    labels = [Label(*teeth[tooth], str(tooth)) for tooth in teeth_to_number(result.gear.teeth, 24)]
    title = say("Outline × {factor:g}: blue is short, orange beyond, red out of the band", factor=factor)
    return Chart(title, "", "", series, labels, teeth=teeth, round=True)


def unrolled_chart(result: GearResult, overlay: Overlay) -> Chart:
    count, places = overlay.material_um.shape
    along = np.arange(count * places) / places + 0.5
    series = [Series("line", along, overlay.material_um.ravel(), "left"), *levels(along, list(_band_um(result)))]
    teeth = {tooth: (float(tooth), 0.0) for tooth in range(1, count + 1)}
    return Chart(
        say("Material beyond the drawing"),
        say("Tooth (number)"),
        say("Deviation (µm)"),
        series,
        x_ticks=whole_ticks(count),
        teeth=teeth,
    )


def _band_um(result: GearResult) -> tuple[float | None, float | None]:
    lacking, excess = (result.reading(key) for key in ("lacking_material", "excess_material"))
    return -lacking.upper if lacking and lacking.upper else None, excess.upper if excess else None
