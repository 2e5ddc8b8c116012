"""An outline laid on its drawing: the material beyond it, at even places along every pitch."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree

from gearvision.base.arrays import TAU, Array, biweight, direction, median, middle, polar, robust_sigma, solve
from gearvision.base.resample import resample
from gearvision.evaluation.flanks.bumps import Fate
from gearvision.evaluation.section import Section
from gearvision.gear.drawn_tooth import DrawnTooth

_FINE = 8  # the drawing is searched at so many times the places that are kept
_POINTS_AT_A_PLACE, _PLACES = 2.5, (24, 400)  # each place is the mean of a few points, as a probe's ball would make it
_ALIGNING_POINTS, _ALIGNING_ROUNDS = 3000, 6
_TURNED_OVER = 0.5  # the drawing is mirrored only if that leaves less than this share of the misfit
_WIDEST_GAP_PLACES = 2.5


@dataclass(frozen=True)
class Comparison:
    """`points_mm` and `normals` (z, n, 2) are the drawing's about the datum, clockwise across each tooth from tooth 1.

    `material_um` (z, n) leaves out the bumps that may be dirt, and `with_bumps_um` has them. `rounding_mm` (n,) is how
    far the image's blur moves each place, which has been allowed for, and `noise_um` the scatter of one place.
    """

    points_mm: Array
    normals: Array
    material_um: Array
    with_bumps_um: Array
    rounding_mm: Array
    noise_um: float
    rotation: float
    is_turned_over: bool


@dataclass(frozen=True)
class _Pitches:
    """Three pitches of the drawing (3n, 2), so that a point near the end of the middle one finds its true neighbour."""

    points_mm: Array
    normals: Array
    rounding_mm: Array
    tree: KDTree

    def nearest(self, points_mm: Array) -> tuple[Array, Array]:
        """For points (m, 2): the index of the nearest of the drawing's, and the signed distance from the drawing."""
        distance_mm, at = self.tree.query(points_mm)
        across_mm = ((points_mm - self.points_mm[at]) * self.normals[at]).sum(1)
        step_mm = float(np.hypot(*(self.points_mm[1] - self.points_mm[0])))
        return at, np.where(distance_mm > 2 * step_mm, np.copysign(distance_mm, across_mm), across_mm)


def compare(section: Section, drawn: DrawnTooth) -> Comparison:
    """The drawing is turned about the datum to fit best, and never moved. Teeth that lean may lie on either face."""
    outline, count = section.outline, drawn.teeth
    radius_mm, angle = polar(outline.toothed.points_mm, section.datum.centre_mm)
    places = int(np.clip(len(radius_mm) / count / _POINTS_AT_A_PLACE, *_PLACES))
    layings = [_pitches(drawn, _FINE * places, outline.smoothing_mm, sign) for sign in (1, -1)]
    fits = [_aligned(each, radius_mm, angle, section.flanks.rotation, count) for each in layings]
    is_turned_over = fits[1][1] < _TURNED_OVER * fits[0][1]
    pitches, rotation = layings[is_turned_over], fits[is_turned_over][0]

    tooth, folded_mm = _folded(radius_mm, angle - rotation, count)
    at, material_mm = pitches.nearest(folded_mm)
    row, place = (tooth + at // (_FINE * places) - 1) % count, at % (_FINE * places) / _FINE
    traces_mm, gaps = resample(row, place, material_mm, count, places)
    kept = slice(_FINE * places, 2 * _FINE * places, _FINE)
    turns = rotation + np.arange(count)[:, None] * (TAU / count)
    points_mm, normals = (_turned(each[kept], turns) for each in (pitches.points_mm, pitches.normals))
    if (unseen := gaps > _WIDEST_GAP_PLACES).any():  # nothing was nearest to these places, as on a tooth that is gone
        measured_mm = outline.toothed.points_mm - section.datum.centre_mm
        apart_mm = measured_mm[KDTree(measured_mm).query(points_mm[unseen])[1]] - points_mm[unseen]
        traces_mm[unseen] = np.copysign(np.hypot(*apart_mm.T), (apart_mm * normals[unseen]).sum(1))

    def without(*fates: Fate) -> Array:
        hidden = np.zeros(traces_mm.shape, bool)
        for bump in (each for each in section.bumps if each.fate in fates):
            hidden |= np.linalg.norm(points_mm + section.datum.centre_mm - bump.point_mm, axis=-1) < bump.reach_mm
        return 1e3 * np.where(hidden, np.minimum(traces_mm, median(traces_mm, 0)), traces_mm)

    noise_mm = outline.noise_mm or robust_sigma(np.diff(traces_mm - median(traces_mm, 0), 2).ravel()) / 6**0.5
    return Comparison(
        points_mm,
        normals,
        without("open", "went"),
        without("went"),
        pitches.rounding_mm[kept],
        1e3 * noise_mm,
        rotation,
        is_turned_over,
    )


def _pitches(drawn: DrawnTooth, count: int, smoothing_mm: float, sign: int) -> _Pitches:
    """With `count` points to a pitch, rounded as the image rounds its corners. A `sign` of −1 mirrors it."""
    tooth_mm = (np.array(drawn.points_mm) * (sign, 1))[::sign]
    along_mm = np.append(0, np.cumsum(np.hypot(*np.diff(tooth_mm, axis=0).T)))
    places_mm = np.linspace(0, along_mm[-1], count, endpoint=False)
    even_mm = np.column_stack([np.interp(places_mm, along_mm, tooth_mm[:, axis]) for axis in (0, 1)])
    sharp_mm = _turned(even_mm, np.array([[-1], [0], [1]]) * (TAU / drawn.teeth)).reshape(-1, 2)
    points_mm = gaussian_filter1d(sharp_mm, max(smoothing_mm / places_mm[1], 1e-3), axis=0, mode="nearest")
    tangents = np.gradient(points_mm, axis=0)
    normals = tangents[:, ::-1] * (-1, 1) / np.hypot(*tangents.T)[:, None] * (-1 if drawn.internal else 1)
    return _Pitches(points_mm, normals, np.hypot(*(points_mm - sharp_mm).T), KDTree(points_mm))


def _aligned(pitches: _Pitches, radius_mm: Array, angle: Array, rotation: float, count: int) -> tuple[float, float]:
    """The turn that leaves the least distances, whatever the teeth's common thickness; and the median that it
    leaves.
    """
    every = len(radius_mm) // _ALIGNING_POINTS + 1
    for _ in range(_ALIGNING_ROUNDS):
        folded_mm = _folded(radius_mm[::every], angle[::every] - rotation, count)[1]
        at, material_mm = pitches.nearest(folded_mm)
        per_turn_mm = (folded_mm[:, ::-1] * (1, -1) * pitches.normals[at]).sum(1)
        off_mm = material_mm - middle(material_mm)
        weights = biweight(off_mm, max(float(np.quantile(np.abs(off_mm), 0.8)), 1e-6))
        rotation += float(solve(np.column_stack([np.ones(len(at)), per_turn_mm]), material_mm, weights)[1])
    return rotation, float(np.quantile(np.abs(off_mm), 0.8))


def _folded(radius_mm: Array, angle: Array, count: int) -> tuple[Array, Array]:
    """Each point's tooth, and its place (m, 2) with that tooth turned to 12 o'clock."""
    tooth = np.rint(angle * count / TAU).astype(np.intp)
    return tooth % count, radius_mm[:, None] * direction(angle - tooth * (TAU / count))


def _turned(points: Array, turns: Array) -> Array:
    """Points or vectors (n, 2), turned clockwise by each of the angles (z, 1)."""
    return np.hypot(*points.T)[:, None] * direction(np.arctan2(*points.T) + turns)
