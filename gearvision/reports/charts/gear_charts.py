"""A gear's charts in the gear lab's layout: left flanks on the left, pitch as bars and steps, profiles upright."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gearvision.base.arrays import TAU, Array, direction, largest, mean, smallest, spread
from gearvision.evaluation.results import FlankResult, GearResult
from gearvision.gear.characteristics import SIDES
from gearvision.gear.part import MM_PER_INCH
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say, with_unit
from gearvision.reports.charts.chart import (
    Chart,
    Label,
    Role,
    Series,
    levels,
    one_line,
    round_step,
    teeth_to_number,
    whole_ticks,
)
from gearvision.reports.charts.drawn_charts import overlay_chart, unrolled_chart

_ROLES: tuple[Role, Role] = ("left", "right")
_TRACES = 4
_UM_PER_THOUSANDTH = 25.4


def pitch_charts(result: GearResult) -> list[Chart]:
    return [*_each_side(result, _single_pitch), *_each_side(result, _cumulative_pitch)]


def profile_charts(result: GearResult, tooth: int | None = None) -> list[Chart]:
    """Traces of teeth spread round the gear, the worst and the chosen one; then Fα of every tooth.

    Against a drawing, it is the outline magnified and unrolled.
    """
    if overlay := result.curves.overlay:
        return [overlay_chart(result, overlay), unrolled_chart(result, overlay)]
    traces = _each_side(result, lambda result, at, side: _traces(result, at, side, tooth))
    return [*traces, *_each_side(result, _profile_totals)]


def integrated_charts(result: GearResult) -> list[Chart]:
    return [] if result.curves.overlay else [_as_drawn(each, result) for each in _each_side(result, _integrated)]


def polar_charts(result: GearResult) -> list[Chart]:
    return [] if result.curves.overlay else _each_side(result, _polar)


def spectrum_charts(result: GearResult) -> list[Chart]:
    return (
        []
        if result.curves.overlay
        else [_as_drawn(each, result, say("Amplitude")) for each in _each_side(result, _spectrum)]
    )


def runout_charts(result: GearResult) -> list[Chart]:
    if not result.has_lengths:
        return []
    seats, spaces = result.runout_per_space_um, np.arange(1.0, result.gear.teeth + 1)
    series = [Series("bars", spaces, seats), *_band(spaces, seats, _limit(result, "runout"))]
    title = _titled(say("Runout"), result, "runout", "eccentricity")
    return [_by_tooth(result, title, series, say("Space before tooth (number)"))]


def mesh_charts(result: GearResult) -> list[Chart]:
    """The two-flank curve, and the double-flank curve where both sides were seen."""
    curves = result.curves
    charts = [] if curves.overlay or not result.has_lengths else [_two_flank(result)]
    if curves.double_flank_um is not None and np.isfinite(curves.double_flank_um).any():
        series = [Series("line", curves.envelope_deg, curves.double_flank_um)]
        series += _band(curves.envelope_deg, curves.double_flank_um, _limit(result, "radial_composite_total"))
        title = _titled(say("Double-flank curve, computed"), result, "radial_composite_total", "radial_composite_tooth")
        chart = Chart(title, say("Rotation (°)"), say("Centre distance (µm)"), series, teeth=_tooth_angles(result))
        charts += [_as_drawn(chart, result, say("Centre distance")), *radius_charts(result)]
    return charts


def is_rolled(result: GearResult) -> bool:
    """Say whether the part has limits on the double-flank test."""
    return any(each.status and each.key.startswith(("test_radius", "radial_composite")) for each in result.readings)


def radius_charts(result: GearResult) -> list[Chart]:
    """Draw the test radius over one turn between its limits, if it has any."""
    curves, usual = result.curves, result.reading("test_radius")
    least, most = result.reading("test_radius_least"), result.reading("test_radius_most")
    if (
        not (usual and least and most and usual.value and (least.status or most.status))
        or curves.double_flank_um is None
    ):
        return []
    swing_mm = curves.double_flank_um / (-1e3 if result.gear.internal else 1e3)
    item, limits = usual.characteristic, [least.lower, most.upper]
    series = [Series("line", curves.envelope_deg, item.shown(usual.value + swing_mm))]
    series += levels(curves.envelope_deg, [item.shown(each) for each in limits if each])
    title = _titled(joined([item.name, usual.taken]), result, least.name, most.name)
    unit = with_unit(item.name, item.shown_unit)
    return [Chart(title, say("Rotation (°)"), unit, series, teeth=_tooth_angles(result))]


def _as_drawn(chart: Chart, result: GearResult, quantity: str = say("Deviation")) -> Chart:
    """Turn a chart of micrometres into one of thousandths of an inch, if the part is shown in inches."""
    if not result.in_inches:
        return chart
    series = [replace(each, y=each.y / _UM_PER_THOUSANDTH) for each in chart.series]
    return replace(chart, series=series, y_label=with_unit(quantity, "0.001 in"))


def _two_flank(result: GearResult) -> Chart:
    """The SJZ curve: both sides as clockwise displacements, so that the gap between them is the play."""
    curves, series = result.curves, []
    for at, _, _ in result.sides:
        angle, sign = _rotation(result, at), (2 * at - 1) * (-1 if result.gear.internal else 1)
        series.append(
            Series("line", one_line(angle), one_line(sign * curves.integrated_um[at]), _ROLES[at], dashed=at == 1)
        )
    title = say("Two-flank curve (SJZ): left solid, right dashed")
    chart = Chart(title, say("Rotation (°)"), say("Clockwise (µm)"), series, teeth=_tooth_angles(result))
    return _as_drawn(chart, result, say("Clockwise"))


def helix_chart(result: GearResult) -> Chart:
    assert result.helix
    teeth = np.arange(1.0, result.gear.teeth + 1)
    series = [Series("points", teeth, result.helix.per_tooth_deg), *levels(teeth, [result.helix_angle_deg], "faint")]
    return _by_tooth(
        result,
        say("Helix angle · mean {helix_angle_deg:.3f}°", helix_angle_deg=result.helix_angle_deg),
        series,
        unit=say("Angle (°)"),
    )


def _each_side(result: GearResult, chart: Callable[[GearResult, int, FlankResult], Chart]) -> list[Chart]:
    if not result.has_lengths:
        return []
    sides = (result.left, result.right)
    unseen = [
        Chart(title, "", "", [], x_ticks={}) for title in (say("Left flanks: not seen"), say("Right flanks: not seen"))
    ]
    return [chart(result, at, side) if side else unseen[at] for at, side in enumerate(sides)]


def _by_tooth(
    result: GearResult,
    title: str,
    series: list[Series],
    x_label: str = say("Tooth (number)"),
    unit: str = say("Deviation (µm)"),
) -> Chart:
    count = result.gear.teeth
    places = {tooth: (float(tooth), 0.0) for tooth in range(1, count + 1)}
    chart = Chart(title, x_label, unit, series, x_ticks=whole_ticks(count), teeth=places)
    return _as_drawn(chart, result) if unit == "Deviation (µm)" else chart


def _titled(title: str, result: GearResult, *names: str) -> str:
    """A title, followed by the symbols and values of these readings."""
    readings = [each for each in map(result.reading, names) if each and each.value is not None]
    items = [(each.characteristic, each.value) for each in readings]
    values = (f"{item.symbol} {item.format(value)} {item.shown_unit}" for item, value in items)
    return joined([title, *values], " · ")


def _limit(result: GearResult, name: str) -> float | None:
    reading = result.reading(name)
    return reading.upper if reading else None


def _band(x: Array, values: Array, width: float | None) -> list[Series]:
    """A limit on a range, laid evenly about the values."""
    centre = float(largest(values.ravel()) + smallest(values.ravel())) / 2
    return levels(x, [centre - width / 2, centre + width / 2]) if width else []


def _single_pitch(result: GearResult, at: int, side: FlankResult) -> Chart:
    teeth, name = np.arange(1.0, result.gear.teeth + 1), f"{SIDES[at]}.fp"
    limit = _limit(result, name)
    series = [Series("bars", teeth, side.single_pitch_um, _ROLES[at]), *levels(teeth, [limit, limit and -limit])]
    return _by_tooth(result, _titled(say("Single pitch, {side}", side=term(SIDES[at])), result, name), series)


def _cumulative_pitch(result: GearResult, at: int, side: FlankResult) -> Chart:
    edges, name = np.repeat(np.arange(0.5, result.gear.teeth + 1), 2)[1:-1], f"{SIDES[at]}.total_pitch"
    steps = Series("line", edges, np.repeat(side.cumulative_pitch_um, 2), _ROLES[at])
    series = [steps, *_band(edges, side.cumulative_pitch_um, _limit(result, name))]
    return _by_tooth(result, _titled(say("Cumulative pitch, {side}", side=term(SIDES[at])), result, name), series)


def _profile_totals(result: GearResult, at: int, side: FlankResult) -> Chart:
    teeth, name = np.arange(1.0, result.gear.teeth + 1), f"{SIDES[at]}.profile_total"
    series = [Series("bars", teeth, side.profile_total_um, _ROLES[at]), *levels(teeth, [_limit(result, name)])]
    return _by_tooth(result, _titled(say("Total profile, {side}", side=term(SIDES[at])), result, name), series)


def _traces(result: GearResult, at: int, side: FlankResult, chosen: int | None) -> Chart:
    """Each trace lies in its band: the K-chart if the part has one, and else the limit of Fα about the design."""
    curves, sign = result.curves, 2 * at - 1
    name = f"{SIDES[at]}.{'profile_total' if curves.k_chart_um is None else 'k_chart'}"
    seen = np.flatnonzero(np.isfinite(curves.profile_um[at]).any(1)) + 1
    reading, limit = result.reading(name), _limit(result, name)
    spread_out = seen[np.arange(_TRACES) * len(seen) // _TRACES].tolist()
    teeth = [tooth for tooth in seen.tolist() if tooth in (*spread_out, reading and reading.worst_tooth, chosen)]
    traces = curves.profile_um[at, np.array(teeth) - 1]
    band = curves.design_um + np.array([[-0.5], [0.5]]) * (limit or 0)
    if curves.k_chart_um is not None:
        band = curves.k_chart_um - mean(curves.k_chart_um.ravel())
    # A trace may be moved across its band, and is laid where it is as far inside one bound as the other.
    traces = traces - (largest(traces - band[1]) + smallest(traces - band[0]))[:, None] / 2
    slot = 1.3 * max(float(largest(spread(traces))), float(spread(band.ravel())), 1.0)
    places, roll = np.arange(len(teeth))[:, None] * slot, np.tile(curves.roll_mm, (len(teeth), 1))
    roll = roll / MM_PER_INCH if result.in_inches else roll
    series = [Series("line", one_line(places + sign * band.mean(0)), one_line(roll), "faint")]
    for bound in band if limit else ():
        series.append(Series("line", one_line(places + sign * bound), one_line(roll), "limit", dashed=True))
    series.append(Series("line", one_line(places + sign * traces), one_line(roll), _ROLES[at]))

    (bar, bar_text), reach = _round_deviation(slot, result), float(np.ptp(roll))
    top, left = roll.max() + 0.07 * reach, float(places.mean()) - bar / 2
    series.append(
        Series("line", left + np.array([0, 0, 0, bar, bar, bar]), top + reach / 60 * np.array([1, -1, 0, 0, 1, -1]))
    )
    series.append(Series("line", np.array([-slot / 2, np.nan, places.max() + slot / 2]), np.full(3, top), "grid"))
    labels = [
        Label(
            left + bar / 2,
            top + 0.11 * reach,
            say("{bar}, plus material to the {side}", bar=bar_text, side=term(SIDES[at])),
        )
    ]
    ticks = {float(place): str(tooth) for place, tooth in zip(places.ravel(), teeth, strict=True)}
    title = _titled(say("Profile, {side}", side=term(SIDES[at])), result, name)
    anchors = {int(tooth): (place, 0.0) for place, tooth in ticks.items()}
    tips = say("Tooth (number); tips at the bottom") if result.gear.internal else say("Tooth (number); tips at the top")
    return Chart(
        title, tips, with_unit(say("Roll length"), "in" if result.in_inches else "mm"), series, labels, ticks, anchors
    )


def _rotation(result: GearResult, at: int) -> Array:
    return result.curves.rotation_deg[at] + np.arange(result.gear.teeth)[:, None] * 360 / result.gear.teeth


def _tooth_angles(result: GearResult) -> dict[int, tuple[float, float]]:
    return {tooth + 1: (tooth * 360 / result.gear.teeth, 0.0) for tooth in range(result.gear.teeth)}


def _integrated_title(result: GearResult, at: int) -> str:
    names = (f"{SIDES[at]}.{key}" for key in ("composite_total", "composite_tooth"))
    return _titled(say("Integrated error, {side}", side=term(SIDES[at])), result, *names)


def _integrated(result: GearResult, at: int, _: FlankResult) -> Chart:
    curves, every = result.curves, 1 + result.gear.teeth // 25
    flanks = Series(
        "line", one_line(_rotation(result, at)[:, ::every]), one_line(curves.integrated_um[at, :, ::every]), "faint"
    )
    series = [flanks, Series("line", curves.envelope_deg, curves.envelope_um[at], _ROLES[at])]
    series += _band(curves.envelope_deg, curves.envelope_um[at], _limit(result, f"{SIDES[at]}.composite_total"))
    return Chart(
        _integrated_title(result, at), say("Rotation (°)"), say("Deviation (µm)"), series, teeth=_tooth_angles(result)
    )


def _polar(result: GearResult, at: int, side: FlankResult) -> Chart:
    """The integrated error wound clockwise, with tooth 1 at the top."""
    flat = _integrated(result, at, side)
    reach = max(float(largest(np.abs(np.concatenate([each.y for each in flat.series])))), 0.5)
    (step, step_text), zero = _round_deviation(reach, result), 2.6 * reach
    turn, series, labels = np.linspace(0, 360, 181), [], []

    def wound(degrees: Array, values: Array, role: Role, dashed: bool = False) -> Series:
        x, y = (direction(np.radians(degrees)) * (zero + values)[:, None]).T
        return Series("line", x, y, role, dashed)

    for level in (-step, 0.0, step):
        series.append(wound(turn, np.full(len(turn), level), "grid"))
    labels.append(Label(0, 0, say("rings {step} apart", step=step_text)))
    for each in flat.series:
        if each.role == "limit":
            series.append(wound(turn, np.full(len(turn), each.y[0]), "limit", dashed=True))
        else:
            series.append(wound(each.x, each.y, each.role))
    count = result.gear.teeth
    rim = direction(np.arange(count) * TAU / count) * (zero + 1.3 * reach)
    places = {tooth + 1: (float(x), float(y)) for tooth, (x, y) in enumerate(rim)}
    labels += [Label(*places[tooth], str(tooth)) for tooth in teeth_to_number(count, 24)]
    return Chart(flat.title, "", "", series, labels, teeth=places, round=True)


def _round_deviation(span_um: float, result: GearResult) -> tuple[float, str]:
    """Choose a step that is round in the part's unit, and about half of the span. Give it in µm, and in words."""
    if result.in_inches:
        step = round_step(span_um / _UM_PER_THOUSANDTH, 2)
        return step * _UM_PER_THOUSANDTH, f"{step / 1e3:.7f}".rstrip("0") + " in"
    return round_step(span_um, 2), f"{round_step(span_um, 2):g} µm"


def _spectrum(result: GearResult, at: int, _: FlankResult) -> Chart:
    amplitudes = result.curves.spectrum_um[at]
    orders = np.arange(1.0, len(amplitudes) + 1)
    x_label = say("Order: 1 is eccentricity, 2 ovality, {teeth} the tooth pattern", teeth=result.gear.teeth)
    series = [Series("bars", orders, amplitudes, _ROLES[at])]
    return Chart(
        say("Spectrum, {side}", side=term(SIDES[at])),
        x_label,
        say("Amplitude (µm)"),
        series,
        x_ticks=whole_ticks(len(orders)),
    )
