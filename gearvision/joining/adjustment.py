"""How the gear lay in every view, by one least-squares adjustment of all of them.

The unknowns are a turn and a shift for each view. Two things are observed. A flank or a tip that several views show is
in one place on the gear, and this closes the circle. And so is the hub: the bore's centre in the views that show it, or
else one point of the stage about which the gear turned, which is a further unknown. The hub is the origin.

How far each kind of observation scatters is estimated with the rest (variance components, Helmert 1907). If the gear
was slid with no bore in view, the hub scatters so widely that it has no say.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gearvision.base.arrays import TAU, Array
from gearvision.joining.numbering import Numbering
from gearvision.joining.sector import FLANKS, TIP, Sector
from gearvision.messages.errors import joining_errors

_ROUNDS = 7  # the poses settle in three, and the two scatters in the rest
_DRAWS = 24  # of the errors, which fixes their effect to about 15 %
_FIRST_WOBBLE_PX, _LEAST_WOBBLE_PX = 1.0, 0.01
_SETTLED_PX = 0.05
_FIXED = 1e12  # the weight that holds the first view's turn, which nothing observes


@dataclass(frozen=True)
class Sightings:
    """Each sighting of a flank or a tip: its view, its tooth as numbered, its piece of that tooth (0 and 1 for the
    flanks, 2 for the tip), and its mean point and unit normal in the view.
    """

    view: Array
    tooth: Array
    piece: Array
    points: Array
    normals: Array

    @classmethod
    def of(cls, sectors: Sequence[Sector], numbering: Numbering) -> "Sightings":
        columns = []
        for view, (sector, first) in enumerate(zip(sectors, numbering.firsts, strict=True)):
            points, normals = (
                np.column_stack([*(each[:, flank].mean(1) for flank in FLANKS), each[:, TIP]])
                for each in (sector.marks, sector.normals)
            )
            tooth, piece = at = np.nonzero(np.isfinite(points))
            unit = normals[at] / np.abs(normals[at])
            columns.append((np.full(len(tooth), view), first + tooth, piece, points[at], unit))
        return cls(*map(np.concatenate, zip(*columns, strict=True)))


class Adjustment:
    """A point p of a view is at `turns` × p + `shifts` on the gear, in complex numbers.

    `scatter_mm` is the standard deviation of a sighting, and `wobble_mm` that of each coordinate of the hub.
    `gaps_mm` is how far each sighting lies from the mean of all sightings of its piece.
    """

    def __init__(self, sectors: Sequence[Sector], numbering: Numbering, on_the_bore: bool) -> None:
        self.sightings, self.on_the_bore = Sightings.of(sectors, numbering), on_the_bore
        self._teeth, pixel_mm = numbering.teeth, sectors[0].seen.outline.pixel_mm
        self.turns, self.shifts = _rough_poses(sectors, numbering)
        axis = np.mean([sector.ring.centre for sector in sectors])
        centres = [sector.bore_centre if on_the_bore else axis for sector in sectors]
        self._has_hub = np.array([centre is not None for centre in centres])
        self.hubs = np.array([axis if centre is None else centre for centre in centres])
        self.noise_mm = float(np.mean([sector.mark_noise_mm for sector in sectors])) / np.sqrt(FLANKS[0].stop)
        self.scatter_mm = least_scatter_mm = max(self.noise_mm, 1e-3 * pixel_mm)
        self.wobble_mm = max(float(np.std(self.placed(self.hubs)[self._has_hub])), _FIRST_WOBBLE_PX * pixel_mm)
        self._from_the_mean = _less_group_means(3 * (self.sightings.tooth % self._teeth) + self.sightings.piece)
        white = np.random.default_rng(0).standard_normal((len(self.sightings.view) + 2 * len(sectors), _DRAWS))
        for _ in range(_ROUNDS):
            equations = self._equations(self._from_the_mean)
            self._move(equations.solve(self._misses_mm(self._from_the_mean)))
            # What a fit leaves of unit noise is the redundancy of each kind of observation (Hutchinson 1989).
            noise_mm = self._as_observed(white * equations.sigmas_mm[:, None])
            redundancies = self._by_kind((equations.left_of(noise_mm) / equations.sigmas_mm[:, None]) ** 2) / _DRAWS
            squares_mm2 = self._by_kind(self._misses_mm(self._from_the_mean) ** 2)
            scatter_mm, wobble_mm = np.sqrt(squares_mm2 / np.maximum(redundancies, 1)).tolist()
            self.scatter_mm = max(scatter_mm, least_scatter_mm)
            self.wobble_mm = max(wobble_mm, _LEAST_WOBBLE_PX * pixel_mm)
        self._final = self._equations(self._from_the_mean)
        still_to_go = self._poses(self._final.solve(self._misses_mm(self._from_the_mean)[:, None]))
        if np.abs(still_to_go[..., :2]).max() > max(self.wobble_mm, _SETTLED_PX * pixel_mm):
            raise joining_errors.NOT_SETTLED()
        self.gaps_mm = self._misses_mm(self._from_the_mean)[: len(self.sightings.view)]
        self._draws_mm = white * self._final.sigmas_mm[:, None] / np.sqrt(_DRAWS)

    def placed(self, points: Array, view: Array | int | slice = slice(None)) -> Array:
        return self.turns[view] * points + self.shifts[view]

    def in_view(self, points: Array, view: Array) -> Array:
        return (points - self.shifts[view]) / self.turns[view]

    def random_errors(self) -> Array:
        """Modes (modes, views, 3) of the poses' errors from the scatter and the wobble: x, y and turn about the hub."""
        return self._poses(self._final.solve(self._as_observed(self._draws_mm)))

    def drift_errors(self) -> Array:
        """The same from an axis that crept or was knocked along a line while the gear went round.

        Such a motion is two equal ones that circle in opposite senses. One goes round with the gear, and cannot be
        told from eccentricity. The other stays in what the fit leaves, and gives the size of both.
        """
        size_mm = 0.0 if self.on_the_bore else abs(np.mean(self.placed(self.hubs) / self.turns**2))
        return size_mm * np.eye(3)[:2, None].repeat(len(self.turns), 1)

    def errors_from(self, sightings_mm: Array, hubs_mm: Array) -> Array:
        """The same from modes of error in the sightings (modes, sightings) and in the hubs (modes, views) as seen."""
        hubs_mm = hubs_mm * self.turns
        misses_mm = np.hstack([sightings_mm, hubs_mm.real, hubs_mm.imag]).T
        return self._poses(self._final.solve(self._as_observed(misses_mm)))

    def closing_error_mm(self) -> float:
        """How far along the circle the teeth miss themselves after a whole turn, if nothing makes them meet."""
        seen = self.sightings
        unclosed = _less_group_means(3 * seen.tooth + seen.piece)
        poses = self._poses(self._equations(unclosed).solve(self._misses_mm(unclosed)[:, None]))[0]
        points, normals = self.placed(seen.points, seen.view), self.turns[seen.view] * seen.normals
        gaps_mm = self.gaps_mm + self._from_the_mean @ material_moved(poses[seen.view], points, normals)
        laps = self._from_the_mean @ (seen.tooth // self._teeth).astype(float)
        per_mm = laps * (1j * points / np.abs(points) * normals.conj()).real
        return float(abs(gaps_mm @ per_mm) / (per_mm @ per_mm))

    def _misses_mm(self, from_the_mean: sparse.csr_array) -> Array:
        seen, hubs = self.sightings, self.placed(self.hubs) * self._has_hub
        points, normals = self.placed(seen.points, seen.view), self.turns[seen.view] * seen.normals
        mean_normals = normals - from_the_mean @ normals
        return np.concatenate([((from_the_mean @ points) * mean_normals.conj()).real, hubs.real, hubs.imag])

    def _equations(self, from_the_mean: sparse.csr_array) -> "_Equations":
        """Columns are x, y and turn for each view, and then the x and the y of the axis on the stage."""
        seen, views = self.sightings, np.arange(len(self.turns))
        points, normals = self.placed(seen.points, seen.view), self.turns[seen.view] * seen.normals
        # All sightings of a piece are given its mean place, or else a shift of all views alike would not be free.
        points, normals = points - from_the_mean @ points, normals - from_the_mean @ normals
        hubs, of_axis = self.placed(self.hubs), self.turns * (not self.on_the_bore)

        def rows(view: Array, at: Array, along: Array) -> sparse.csr_array:
            values = np.column_stack([material_moved(motion, at, along) for motion in np.eye(3)])
            where = np.repeat(np.arange(len(view)), 3), (3 * view[:, None] + np.arange(3)).ravel()
            return sparse.csr_array((values.ravel(), where), shape=(len(view), 3 * len(views)))

        by_axis = np.block([[of_axis.real, of_axis.imag], [-of_axis.imag, of_axis.real]]).T
        by_hubs = sparse.vstack([rows(views, hubs, along * self._has_hub) for along in (1 + 0j, 1j)])
        design = sparse.bmat([[from_the_mean @ rows(seen.view, points, normals), None], [by_hubs, by_axis]], "csr")
        return _Equations(design, np.repeat([self.scatter_mm, self.wobble_mm], [len(points), 2 * len(views)]))

    def _move(self, step: Array) -> None:
        x, y, turn = step[:-2].reshape(-1, 3).T
        self.turns, self.shifts = self.turns * np.exp(1j * turn), self.shifts * np.exp(1j * turn) + x + 1j * y
        self.hubs = self.hubs + complex(*step[-2:])

    def _as_observed(self, errors_mm: Array) -> Array:
        """An error that all sightings of a piece share does not show."""
        count = len(self.sightings.view)
        return np.vstack(
            [self._from_the_mean @ errors_mm[:count], errors_mm[count:] * np.tile(self._has_hub, 2)[:, None]]
        )

    def _by_kind(self, values: Array) -> Array:
        return np.array([each.sum() for each in np.split(values, [len(self.sightings.view)])])

    def _poses(self, steps: Array) -> Array:
        return steps[:-2].T.reshape(-1, len(self.turns), 3)


def material_moved(motions: Array, points: Array, normals: Array) -> Array:
    """How far small motions (..., 3), as x, y and turn about the origin, move points along their normals."""
    return ((motions[..., 0] + 1j * (motions[..., 1] + motions[..., 2] * points)) * normals.conj()).real


class _Equations:
    """Only neighbouring views share teeth, so the work grows in proportion to the views."""

    def __init__(self, design: sparse.csr_array, sigmas_mm: Array) -> None:
        self._design, self.sigmas_mm = design, sigmas_mm
        self._weighted = design.T @ sparse.diags(sigmas_mm**-2.0)
        held = np.full(design.shape[1], 1e-9)  # so that an axis which is not used stays where it is
        held[2] = _FIXED
        self._factors = splu(sparse.csc_matrix(self._weighted @ design + sparse.diags(held)))

    def solve(self, misses_mm: Array) -> Array:
        """The change in the unknowns that best takes the misses away."""
        return -self._factors.solve(self._weighted @ misses_mm)

    def left_of(self, misses_mm: Array) -> Array:
        return misses_mm + self._design @ self.solve(misses_mm)


def _rough_poses(sectors: Sequence[Sector], numbering: Numbering) -> tuple[Array, Array]:
    """Each view's middle is laid where a perfect gear would have it. The first view is not turned."""
    rings, pitch_angle = [sector.ring for sector in sectors], TAU / numbering.teeth
    radius_mm = np.median([ring.tip_radius_mm * ring.pitch_angle for ring in rings]) / pitch_angle
    in_view = np.exp(1j * np.array([ring.middle_angle for ring in rings]))
    on_the_gear = np.exp(1j * pitch_angle * (numbering.firsts + [(ring.count - 1) / 2 for ring in rings]))
    on_the_gear *= in_view[0] / on_the_gear[0]
    middles = np.array([ring.centre for ring in rings]) + np.array([ring.tip_radius_mm for ring in rings]) * in_view
    turns = on_the_gear / in_view
    return turns, radius_mm * on_the_gear - turns * middles


def _less_group_means(groups: Array) -> sparse.csr_array:
    """The matrix that takes from each value the mean of its group."""
    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    member = sparse.csr_array((np.ones(len(group)), (np.arange(len(group)), group)))
    return sparse.csr_array(sparse.identity(len(group)) - member @ sparse.diags(1 / sizes) @ member.T)
