"""A gear's charts in the gear lab's layout: left flanks on the left, pitch as bars and steps, profiles upright."""

from collections.abc import Callable

import numpy as np

from gearvision.base.arrays import TAU, Array, direction, largest, smallest, spread
from gearvision.evaluation.results import FlankResult, GearResult
from gearvision.gear.characteristics import SIDES
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say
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
    return [] if result.curves.overlay else _each_side(result, _integrated)


def polar_charts(result: GearResult) -> list[Chart]:
    return [] if result.curves.overlay else _each_side(result, _polar)


def spectrum_charts(result: GearResult) -> list[Chart]:
    return [] if result.curves.overlay else _each_side(result, _spectrum)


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
        charts.append(
            Chart(title, say("Rotation (°)"), say("Centre distance (µm)"), series, teeth=_tooth_angles(result))
        )
    return charts


def _two_flank(result: GearResult) -> Chart:
    """The SJZ curve: both sides as clockwise displacements, so that the gap between them is the play."""
    curves, series = result.curves, []
    for at, _, _ in result.sides:
        angle, sign = _rotation(result, at), (2 * at - 1) * (-1 if result.gear.internal else 1)
        series.append(
            Series("line", one_line(angle), one_line(sign * curves.integrated_um[at]), _ROLES[at], dashed=at == 1)
        )
    title = say("Two-flank curve (SJZ): left solid, right dashed")
    return Chart(title, say("Rotation (°)"), say("Clockwise (µm)"), series, teeth=_tooth_angles(result))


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
    return Chart(title, x_label, unit, series, x_ticks=whole_ticks(count), teeth=places)


def _titled(title: str, result: GearResult, *names: str) -> str:
    """A title, followed by the symbols and values of these readings."""
    readings = [each for each in map(result.reading, names) if each and each.value is not None]
    values = (f"{each.characteristic.symbol} {each.characteristic.format(each.value)} {each.unit}" for each in readings)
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
    curves, name = result.curves, f"{SIDES[at]}.profile_total"
    seen = np.flatnonzero(np.isfinite(curves.profile_um[at]).any(1)) + 1
    reading, limit = result.reading(name), _limit(result, name)
    wanted = {
        *seen[np.arange(_TRACES) * len(seen) // _TRACES].tolist(),
        reading.worst_tooth if reading else None,
        chosen,
    }
    teeth = [tooth for tooth in seen.tolist() if tooth in wanted]
    traces, sign = curves.profile_um[at, np.array(teeth) - 1], 2 * at - 1
    slot = 1.3 * max(float(largest(spread(traces))), (limit or 0) + float(np.ptp(curves.design_um)), 1.0)
    places, roll = np.arange(len(teeth))[:, None] * slot, np.tile(curves.roll_mm, (len(teeth), 1))
    off_design = traces - curves.design_um
    centres = (largest(off_design) + smallest(off_design))[:, None] / 2
    series = [Series("line", one_line(places + sign * curves.design_um), one_line(roll), "faint")]
    for half in (-limit / 2, limit / 2) if limit else ():
        series.append(
            Series("line", one_line(places + sign * curves.design_um + half), one_line(roll), "limit", dashed=True)
        )
    series.append(Series("line", one_line(places + sign * (traces - centres)), one_line(roll), _ROLES[at]))

    bar, reach = round_step(slot, 2), float(np.ptp(curves.roll_mm))
    top, left = curves.roll_mm[-1] + 0.07 * reach, float(places.mean()) - bar / 2
    series.append(
        Series("line", left + np.array([0, 0, 0, bar, bar, bar]), top + reach / 60 * np.array([1, -1, 0, 0, 1, -1]))
    )
    series.append(Series("line", np.array([-slot / 2, np.nan, places.max() + slot / 2]), np.full(3, top), "grid"))
    labels = [
        Label(
            left + bar / 2,
            top + 0.11 * reach,
            say("{bar:g} µm, plus material to the {side}", bar=bar, side=term(SIDES[at])),
        )
    ]
    ticks = {float(place): str(tooth) for place, tooth in zip(places.ravel(), teeth, strict=True)}
    title = _titled(say("Profile, {side}", side=term(SIDES[at])), result, name)
    anchors = {int(tooth): (place, 0.0) for place, tooth in ticks.items()}
    tips = say("Tooth (number); tips at the bottom") if result.gear.internal else say("Tooth (number); tips at the top")
    return Chart(title, tips, say("Roll length (mm)"), series, labels, ticks, anchors)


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
    step, zero = round_step(reach, 2), 2.6 * reach
    turn, series, labels = np.linspace(0, 360, 181), [], []

    def wound(degrees: Array, values: Array, role: Role, dashed: bool = False) -> Series:
        x, y = (direction(np.radians(degrees)) * (zero + values)[:, None]).T
        return Series("line", x, y, role, dashed)

    for level in (-step, 0.0, step):
        series.append(wound(turn, np.full(len(turn), level), "grid"))
    labels.append(Label(0, 0, say("rings {step:g} µm apart", step=step)))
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
