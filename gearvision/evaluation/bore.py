"""The shape and the sizes of the bore: its diameter and roundness, its flats and its keyway."""

import math
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from gearvision.base.arrays import (
    TAU,
    Array,
    direction,
    middle,
    polar,
    robust_sigma,
    robust_solve,
    spread,
    wrap,
)
from gearvision.base.circles import Circle
from gearvision.evaluation.flanks.traces import FILTER_SIGMA_PER_CUTOFF
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.outline.datum import Datum, circle_sigma_mm, keyways_of
from gearvision.evaluation.outline.round_feature import MIN_KEYWAY_DEPTH
from gearvision.evaluation.section import Probe, Size
from gearvision.messages import cautions
from gearvision.messages.notice import Notice
from gearvision.messages.terms import term

_ROUNDNESS_WAVES = 50  # in a turn: the usual cut-off of ISO 12181-2 for a bore of 8 to 25 mm
_PEAK_SIGMAS = 2.5  # how much a filtered circle's noise adds to its range, as a standard uncertainty
# Four searches on this grid find the minimum zone's centre to a hundredth of the zone's width.
_ZONE_SEARCHES, _ZONE_GRID = 4, np.mgrid[-1:1:7j, -1:1:7j].reshape(2, -1).T
_WHOLLY_ROUND = 0.95  # of the circumference: specks take less, and the narrowest keyway or flat more
_MOST_FLATS = 6
# A flat is straight within this share of the radius, or within the noise of a poor image. It lies at least four times
# so deep inside the circle through its ends, which the flattest part of an oval bore does not.
_STRAIGHT_WITHIN, _STRAIGHT_WITHIN_PX, _FLAT_DEPTH_TIMES = 0.004, 0.25, 4
_MOST_OFF_A_FLAT = 0.1  # of its points. A line that touches a spline here and there has whole grooves in between.
_GROOVES = range(4, 100)  # the coarsest straight-sided spline has four, and the finest serration about eighty
_FLAT_SEED_RAD = 0.15  # to each side of its nearest point, every such flat is still flat
_POLYGON = 0.6  # of its turn: so much of a square or a hexagon is flat, even with rounded corners
_SQUARE_WITHIN_RAD = 0.05  # flats that are spaced evenly to this belong to one broach or core
_MIDDLE = 0.6  # of a flat or a keyway's side: the part that is measured, clear of its corners
_LEAST_POINTS = 3
_GAP_STEPS = 3  # a point list may give only the corners of a straight side. Longer gaps than this are filled in.


@dataclass(frozen=True)
class Bore:
    """`shape` is one of `BORE_SHAPES`, or None if there is no bore or its shape is none of them."""

    shape: str | None = None
    sizes: dict[str, Size] = field(default_factory=dict)


@dataclass(frozen=True)
class _Side:
    """A straight side, `distance_mm` from the centre in the direction `angle`. It is seen over ± `half_turn`."""

    angle: float
    distance_mm: float
    sigma_mm: float
    half_turn: float = 0.0


def measure_bore(outline: Outline, datum: Datum) -> Bore:
    """Measure the feature that the gear is mounted by. Of an internal gear's rim, only the diameter is taken."""
    feature, circle = outline.datum_feature, datum.bore
    if feature is None or datum.feature_centre_mm is None:
        return Bore()
    if feature.material_inside:
        return Bore(sizes={"rim_diameter": _diameter(circle, outline, 1)} if circle else {})
    sizes = {"bore_diameter": _diameter(circle, outline, -1), "bore_roundness": _roundness(circle)} if circle else {}
    if circle and circle.coverage > _WHOLLY_ROUND and not keyways_of(circle, 1):
        return Bore("round", sizes)

    points_mm = feature.points_mm - datum.feature_centre_mm
    points_mm = points_mm if outline.pixel_mm else _filled_in(points_mm)
    flats = _flats(points_mm, outline)
    radius_mm, angle = polar(points_mm, np.zeros(2))
    keyways = keyways_of(replace(circle, angle=angle, residual=radius_mm - circle.radius), 1) if circle else []
    if len(keyways) in _GROOVES or (not circle and not flats and _waves_in_a_turn(radius_mm, angle) in _GROOVES):
        return Bore("spline", sizes)
    if circle and keyways:
        shape = None if flats else "keyed"
        return Bore(
            shape, sizes | (_keyway(points_mm, keyways[0], circle.radius, outline) if len(keyways) == 1 else {})
        )
    shape = _shape(flats, circle is not None)
    if shape == "double_d" and not circle:
        sizes = _between_the_flats(points_mm, flats, outline)
    if shape == "d" and circle:
        flats.append(
            _Side(flats[0].angle + math.pi, outline.unrounded(circle.radius), sizes["bore_diameter"].sigma / 2)
        )
    return Bore(shape, sizes | (_across_flats(flats) if shape in ("d", "double_d", "square", "hexagon") else {}))


def shape_warnings(seen: str | None, wanted: str) -> list[Notice]:
    if not wanted or seen == wanted:
        return []
    if seen is None:
        return [cautions.BORE_SHAPE_NOT_SEEN(wanted=term(wanted))]
    return [cautions.OTHER_BORE(seen=term(seen), wanted=term(wanted))]


def _diameter(circle: Circle, outline: Outline, growth_sign: int) -> Size:
    diameter_mm, sigma_mm = 2 * outline.unrounded(circle.radius), math.sqrt(2) * circle_sigma_mm(circle, outline)
    return Size(diameter_mm, sigma_mm, Probe.of_a_circle(diameter_mm, growth_sign), of_datum=True)


def _roundness(circle: Circle) -> Size:
    """Work out RONt in µm: the minimum zone of ISO 1101, after the Gaussian filter of ISO 12181-2."""
    kept = circle.weight > 0
    degree = np.degrees(circle.angle[kept] % TAU).astype(np.intp) % 360
    sums = np.array([np.bincount(degree, circle.residual[kept], 360), np.bincount(degree, minlength=360)])
    sigma_deg = FILTER_SIGMA_PER_CUTOFF * 360 / _ROUNDNESS_WAVES
    total, count = cv2.GaussianBlur(np.tile(sums, 3), (0, 1), sigma_deg)[:, 360:720]
    seen = np.flatnonzero(sums[1])
    form_mm = total[seen] / count[seen]
    # What the filter takes off each degree's mean is about as much as the noise that it leaves.
    noise_mm = robust_sigma(sums[0, seen] / sums[1, seen] - form_mm)
    form_mm = _about_the_narrowest_zone(form_mm, direction(np.radians(seen)))
    # An error that moves the whole bore is no form error, so each extreme is probed with the place opposite it.
    extremes = np.radians(seen[[form_mm.argmax(), form_mm.argmin()]])
    outward = direction(np.concatenate([extremes, extremes + np.pi]))
    probe = Probe(outward * circle.radius, -outward, 1e3 * np.array([-0.5, 0.5, -0.5, 0.5]))
    return Size(1e3 * float(np.ptp(form_mm)), 1e3 * _PEAK_SIGMAS * noise_mm, probe, of_datum=True)


def _about_the_narrowest_zone(form_mm: Array, outward: Array) -> Array:
    """Move the centre to where the form has its least range. Each search is finer than the one before."""
    reach_mm, moves = float(spread(form_mm)) / 2, _ZONE_GRID @ outward.T
    for _ in range(_ZONE_SEARCHES):
        tried_mm = form_mm - reach_mm * moves
        form_mm, reach_mm = tried_mm[spread(tried_mm).argmin()], reach_mm / 3
    return form_mm


def _filled_in(points_mm: Array) -> Array:
    ordered = points_mm[np.argsort(np.arctan2(*points_mm.T))]
    steps = np.roll(ordered, -1, 0) - ordered
    lengths_mm = np.hypot(*steps.T)
    usual_mm = max(middle(lengths_mm), float(lengths_mm.sum()) / 5000)
    gaps = np.flatnonzero(lengths_mm > _GAP_STEPS * usual_mm)
    shares = (np.linspace(0, 1, int(lengths_mm[at] / usual_mm), endpoint=False)[1:, None] for at in gaps)
    return np.vstack([ordered, *(ordered[at] + share * steps[at] for at, share in zip(gaps, shares, strict=True))])


def _flats(points_mm: Array, outline: Outline) -> list[_Side]:
    """Find flats from the one nearest to the centre outwards, until the nearest place that is left is no flat."""
    radius_mm, angle = polar(points_mm, np.zeros(2))
    within_mm = max(_STRAIGHT_WITHIN * middle(radius_mm), _STRAIGHT_WITHIN_PX * outline.pixel_mm)
    # Medians over five degrees, so that no speck is taken for the nearest place.
    sector = (np.degrees(angle % TAU) // 5).astype(np.intp) % 72
    nearness_mm = np.array([middle(radius_mm[sector == at]) for at in range(72)])
    directions = np.radians(np.arange(72) * 5 + 2.5)
    flats: list[_Side] = []
    while len(flats) <= _MOST_FLATS and np.isfinite(nearness_mm).any():
        seed = directions[np.nanargmin(nearness_mm)]
        flat = _side(points_mm[np.abs(wrap(angle - seed)) < _FLAT_SEED_RAD], seed, outline)
        for _ in range(2):
            if flat is None:
                return flats
            aside = wrap(angle - flat.angle)
            is_on_it = np.abs(radius_mm * np.cos(aside) - flat.distance_mm) < within_mm
            half_turn = float(np.quantile(np.abs(aside[is_on_it]), 0.98)) if is_on_it.any() else 0.0
            flat = _side(points_mm[is_on_it & (np.abs(aside) < _MIDDLE * half_turn)], flat.angle, outline)
        if flat is None or flat.distance_mm * (1 / math.cos(half_turn) - 1) < _FLAT_DEPTH_TIMES * within_mm:
            return flats
        aside = wrap(angle - flat.angle)
        off_it_mm = np.abs(radius_mm * np.cos(aside) - flat.distance_mm)[np.abs(aside) < half_turn]
        if np.mean(off_it_mm > _FLAT_DEPTH_TIMES * within_mm) > _MOST_OFF_A_FLAT:
            return flats
        # A seed just past the corner of a flat leads back to that flat.
        if all(abs(math.remainder(flat.angle - other.angle, TAU)) > other.half_turn for other in flats):
            flats.append(replace(flat, half_turn=half_turn))
        nearness_mm[(np.abs(wrap(directions - flat.angle)) < half_turn + np.radians(2.5)) | (directions == seed)] = (
            np.nan
        )
    return flats


def _side(points_mm: Array, angle: float, outline: Outline) -> _Side | None:
    """Fit a line to points that lie in about this direction, square to it."""
    if len(points_mm) < _LEAST_POINTS:
        return None
    out_mm, along_mm = points_mm @ direction(angle), points_mm @ direction(angle + np.pi / 2)
    columns = np.column_stack([np.ones(len(points_mm)), along_mm])
    scatter_mm = max(outline.noise_mm or 0.0, 1e-4 * abs(middle(out_mm)), float(np.std(out_mm)) / 4)
    fit = robust_solve(columns, out_mm, scatter_mm)
    independent = max(outline.independent_points(len(points_mm), float(np.ptp(along_mm))), 1)
    sigma_mm = robust_sigma(out_mm - columns @ fit) / math.sqrt(independent)
    return _Side(angle - math.atan(fit[1]), float(fit[0]) / math.hypot(1, fit[1]), sigma_mm)


def _shape(flats: list[_Side], is_partly_round: bool) -> str | None:
    """Name the shape of a bore that has no keyway and no grooves."""
    turns = np.array([flat.angle - flats[0].angle for flat in flats])
    are_even = bool(np.all(np.abs(wrap(turns * len(flats))) < _SQUARE_WITHIN_RAD * len(flats)))
    if len(flats) in (4, 6) and are_even and 2 * sum(flat.half_turn for flat in flats) > _POLYGON * TAU:
        return "square" if len(flats) == 4 else "hexagon"
    if len(flats) == 2 and are_even:
        return "double_d"
    return {0: "round", 1: "d"}.get(len(flats)) if is_partly_round else None


def _waves_in_a_turn(radius_mm: Array, angle: Array) -> int:
    """Count how often the strongest wave of the radius repeats round the bore."""
    evenly_mm = np.interp(np.radians(np.arange(0, 360, 0.5)), angle, radius_mm, period=TAU)
    return 1 + int(np.abs(np.fft.rfft(evenly_mm))[1:].argmax())


def _across_flats(flats: list[_Side]) -> dict[str, Size]:
    ordered = sorted(flats, key=lambda flat: flat.angle % TAU)
    pairs = [_across(*pair) for pair in zip(ordered, ordered[len(flats) // 2 :], strict=False)]
    least, most = (choose(pairs, key=lambda pair: pair.value) for choose in (min, max))
    mean = replace(most, value=sum(pair.value for pair in pairs) / len(pairs))
    return {"bore_across_flats": mean, "bore_across_flats_least": least, "bore_across_flats_most": most}


def _across(one: _Side, other: _Side, about_mm: Array | float = 0.0) -> Size:
    outward = direction(np.array([one.angle, other.angle]))
    probe = Probe(about_mm + outward * [[one.distance_mm], [other.distance_mm]], -outward, np.full(2, -1.0))
    return Size(one.distance_mm + other.distance_mm, math.hypot(one.sigma_mm, other.sigma_mm), probe, of_datum=True)


def _between_the_flats(points_mm: Array, flats: list[_Side], outline: Outline) -> dict[str, Size]:
    """Measure the diameter of a double D whose two arcs are too short to fix a circle of their own."""
    radius_mm, angle = polar(points_mm, np.zeros(2))
    half_turn, arcs = _MIDDLE * (math.pi / 2 - max(flat.half_turn for flat in flats)), []
    for middle_angle in (flats[0].angle + math.pi / 2, flats[0].angle - math.pi / 2):
        own_mm = radius_mm[np.abs(wrap(angle - middle_angle)) < half_turn]
        if len(own_mm) < _LEAST_POINTS:
            return {}
        independent = max(outline.independent_points(len(own_mm), 2 * half_turn * middle(own_mm)), 1)
        sigma_mm = robust_sigma(own_mm - middle(own_mm)) / math.sqrt(independent)
        arcs.append(_Side(middle_angle, outline.unrounded(middle(own_mm)), sigma_mm))
    return {"bore_diameter": _across(arcs[0], arcs[1])}


def _keyway(points_mm: Array, angle: float, radius_mm: float, outline: Outline) -> dict[str, Size]:
    """Measure the width half way down the keyway, and the depth from the bore's circle as DIN 6885 gives t2."""
    out_mm, along_mm = points_mm @ direction(angle), points_mm @ direction(angle + np.pi / 2)
    in_it = (np.hypot(out_mm, along_mm) > (1 + MIN_KEYWAY_DEPTH) * radius_mm) & (out_mm > 0)
    if in_it.sum() < _LEAST_POINTS:
        return {}
    half_width_mm = float(np.quantile(np.abs(along_mm[in_it]), 0.9))
    floor = _side(points_mm[in_it & (np.abs(along_mm) < _MIDDLE * half_width_mm)], angle, outline)
    if floor is None or half_width_mm >= radius_mm:
        return {}
    depth = _across(floor, _Side(floor.angle, -outline.unrounded(radius_mm), 0.0))
    # The floor and the bore move alike with an edge offset, so the circle's side counts against the floor's.
    on_both = Probe(
        np.outer([floor.distance_mm, radius_mm], direction(angle)), -direction(np.full(2, angle)), np.array([-1.0, 1])
    )
    sizes = {"keyway_depth": replace(depth, probe=on_both)}

    mouth_mm = math.sqrt(radius_mm**2 - half_width_mm**2)
    half_way_mm = direction(floor.angle) * (mouth_mm + floor.distance_mm) / 2
    from_half_way_mm = points_mm - half_way_mm
    is_beside = np.abs(from_half_way_mm @ direction(floor.angle)) < _MIDDLE * (floor.distance_mm - mouth_mm) / 2
    walls = []
    for wall_angle in (floor.angle + math.pi / 2, floor.angle - math.pi / 2):
        across = from_half_way_mm @ direction(wall_angle) / half_width_mm
        walls.append(_side(from_half_way_mm[is_beside & (np.abs(across - 1) < 1 - _MIDDLE)], wall_angle, outline))
    one, other = walls
    return sizes | ({"keyway_width": _across(one, other, half_way_mm)} if one and other else {})
