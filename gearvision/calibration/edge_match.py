"""How much farther from its wall a gear's edge lies than the ring's did, by the shapes of the two edges.

A gear's wall differs from the ring's in its height and its surface, and the focus or the light may have drifted. In
the optics that were fitted to the ring, each such wall gives an edge of its own shape and offset. The offsets are
weighed by how well their shapes match the gear's edge (Bayes' rule, on a grid). Only the change from the ring is taken
from the model, so what the model gets wrong on both cancels.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from gearvision.base.arrays import Array
from gearvision.calibration.edge_model import FINE_PLACES_PX, FINE_STEP_PX, EdgeOptics
from gearvision.vision.edge_profile import MOST_STEPS, SHAPE_SIGMA, STEP_PX, EdgeProfile, normalised

# The walls that are tried. The surface may be anything. Focus and gain are in steps of their standard deviations.
_REFLECTANCES = tuple(np.linspace(0, 1, 17))
_GAIN_STEPS = np.linspace(-2.4, 2.4, 9)
_LEAST_FOCI, _LONGEST_FOCUS_STEP_MM = 11, 0.3  # a longer step changes the blur by more than is fitted to each match
_FOCUS_DRIFT_MM = 0.15
_FOCUS_FOLLOWS = 0.5  # of a change in thickness: the lens may have been set on the middle of the new part
_GAIN_DRIFT = 0.08  # a lamp's, and its unevenness from the ring's place to the gear's
# Small changes that are fitted to each match: a shift in px, a blur in px², and the dark and the bright level.
_SHIFT_PX, _BLUR_PX2, _LEVEL = 0.2, 0.08, 0.01
_PLACES_PX = np.arange(-MOST_STEPS, MOST_STEPS + 1) * STEP_PX

# What the grid's own spread leaves out, as standard uncertainties, from trials on simulated walls.
_OF_THE_CHANGE = 0.2
_LEAST_BLURS = 0.03
_BLURS_PER_MM = 0.03  # of the thickness beyond the ring's
_MOST_TIMES_THE_RING = 9
_BLURS_PER_MM_OF_HUB = 0.015  # half as much, since so long a wall's own shape says much of its offset
# A misfit of 0.01 over the ten blurs of a profile is as much light as a shift of 0.1 blurs moves. Since the fit has
# already hidden part of it, half as much again is allowed.
_BLURS_PER_MISFIT = 15.0
_WORSE_IF_SATURATED = 2  # times these, since the edge's shoulder is then lost
_CORRELATED_SAMPLES = 4  # a misfit is smooth, so this many samples share one error


@dataclass(frozen=True)
class Standing:
    """A wall that is seen over `wall_mm` of its height, with its foot `lift_mm` above the stage.

    The teeth of its part are `face_mm` wide and begin `teeth_lift_mm` above the stage. A user focuses on those.
    """

    wall_mm: float
    lift_mm: float
    face_mm: float
    teeth_lift_mm: float

    @classmethod
    def flat(cls, wall_mm: float) -> "Standing":
        return cls(wall_mm, 0.0, wall_mm, 0.0)


@dataclass(frozen=True)
class Match:
    """The change of the offset with its standard uncertainty. `misfit` is the RMS of what no wall explains in the
    edge's shape, as a share of the contrast.
    """

    change_um: float
    sigma_um: float
    misfit: float


@dataclass(frozen=True)
class _Walls:
    """Edges (walls, places) about their half-way points, how much farther out those lie than the ring's (walls,), and
    the χ² (walls,) of each before any edge is seen. `ring` (places,) is the ring's own edge as modelled.
    """

    rises: Array
    moved_px: Array
    prior: Array
    ring: Array


def match_edge(
    gear: EdgeProfile, wall: Standing, ring: EdgeProfile, ring_mm: float, fits: tuple[EdgeOptics, ...], pixel_um: float
) -> Match:
    """Compare a gear's edge with the ring's, by their profiles, their walls and the optics that fit the ring."""
    match = _matched(gear, wall, ring, ring_mm, fits, pixel_um)
    # A wall can be no brighter than a mirror nor duller than black, which pulls even the ring's own match to one side.
    pull_um = _matched(ring, Standing.flat(ring_mm), ring, ring_mm, fits, pixel_um).change_um
    return replace(match, change_um=match.change_um - pull_um)


@lru_cache(maxsize=8)
def _matched(
    gear: EdgeProfile, wall: Standing, ring: EdgeProfile, ring_mm: float, fits: tuple[EdgeOptics, ...], pixel_um: float
) -> Match:
    steps = min(len(gear.rise), len(ring.rise)) // 2
    shared = slice(MOST_STEPS - steps, MOST_STEPS + steps + 1)
    gear_rise, ring_rise = (each.about_half_way(_PLACES_PX[shared]) for each in (gear, ring))
    tried = [_walls(optics, ring_mm, wall, pixel_um, gear.is_saturated) for optics in fits]
    misses = []
    for walls in tried:
        modelled_gear, modelled_ring = (
            normalised(np.minimum(rises[..., shared], profile.ceiling))
            for rises, profile in ((walls.rises, gear), (walls.ring, ring))
        )
        misses.append((gear_rise - ring_rise) - (modelled_gear - modelled_ring))
    weights, shifts_px, misfit = _weighed(np.vstack(misses), np.hstack([each.prior for each in tried]), gear_rise)

    moved_px = np.hstack([walls.moved_px for walls in tried])
    changes_um = (moved_px - shifts_px - (gear.half_way_px - ring.half_way_px)) * pixel_um
    change_um = float(weights @ changes_um)
    blur_um = max(gear.blur_px, ring.blur_px) * pixel_um
    # A ring that is much the thinner shows little of what a wall does.
    times_the_ring = float(np.clip(wall.face_mm / max(ring_mm, 0.1), 1, _MOST_TIMES_THE_RING))
    beyond_mm = (wall.face_mm - ring_mm) * math.sqrt(times_the_ring)
    unmodelled_blurs = math.hypot(_LEAST_BLURS, _BLURS_PER_MM * beyond_mm, _BLURS_PER_MISFIT * misfit)
    worse = _WORSE_IF_SATURATED if gear.is_saturated else 1
    sigma_um = math.hypot(
        math.sqrt(weights @ (changes_um - change_um) ** 2),
        _OF_THE_CHANGE * change_um * worse,
        _BLURS_PER_MM_OF_HUB * ring.blur_px * pixel_um * (wall.wall_mm - wall.face_mm),
        blur_um * unmodelled_blurs * worse,
    )
    return Match(change_um, sigma_um, misfit)


def _weighed(misses: Array, prior: Array, rise: Array) -> tuple[Array, Array, float]:
    """For each wall's miss (walls, places), its probability and the shift that fits best; and the least misfit."""
    slope = np.gradient(rise, STEP_PX)
    small_changes = np.array(
        [_SHIFT_PX * slope, _BLUR_PX2 * np.gradient(slope, STEP_PX), _LEVEL * (1 - rise), _LEVEL * rise]
    )
    misfit = 0.0
    for _ in range(2):  # if nothing matches well, then nothing is ruled out so sharply
        variance = SHAPE_SIGMA**2 + _CORRELATED_SAMPLES * misfit**2
        amounts = misses @ np.linalg.solve(small_changes @ small_changes.T + variance * np.eye(4), small_changes).T
        squares = ((misses - amounts @ small_changes) ** 2).sum(1)
        chi_square = squares / variance + (amounts**2).sum(1) + prior
        misfit = math.sqrt(squares[chi_square.argmin()] / len(rise))
    weights = np.exp(-0.5 * (chi_square - chi_square.min()))
    return weights / weights.sum(), _SHIFT_PX * amounts[:, 0], misfit


@lru_cache(maxsize=64)
def _walls(optics: EdgeOptics, ring_mm: float, wall: Standing, pixel_um: float, is_saturated: bool) -> _Walls:
    # The lens may have been left as it was, or raised as far as a hub lifts the teeth.
    focus_mm = optics.focus_mm + wall.teeth_lift_mm / 2 - wall.lift_mm
    focus_sigma_mm = math.hypot(_FOCUS_DRIFT_MM, _FOCUS_FOLLOWS * (wall.face_mm - ring_mm), wall.teeth_lift_mm / 3)
    focus_steps = np.linspace(-2, 2, max(_LEAST_FOCI, int(2 * focus_sigma_mm / _LONGEST_FOCUS_STEP_MM) * 2 + 1))
    edges = optics.edges(wall.wall_mm, pixel_um, tuple(focus_mm + focus_steps * focus_sigma_mm), _REFLECTANCES)
    gain_steps = _GAIN_STEPS if is_saturated else np.zeros(1)
    gains = np.maximum(optics.gain * np.exp(_GAIN_DRIFT * gain_steps), 1)
    rises, half_way_px = _about_half_way(np.vstack([gain * edges for gain in gains]))
    (ring,), (ring_px,) = _about_half_way(optics.gain * optics.own_edge(ring_mm, pixel_um)[None])
    prior = np.add.outer(gain_steps**2, np.repeat(focus_steps**2, len(_REFLECTANCES))).ravel() + optics.chi_square
    return _Walls(rises.astype(np.float32), half_way_px - ring_px, prior, ring)


def _about_half_way(edges: Array) -> tuple[Array, Array]:
    """Modelled edges (n, fine places) about the place (n,) where each first rises through a half, and that place."""
    rows, after = np.arange(len(edges)), np.maximum((edges > 0.5).argmax(1), 1)
    below, above = edges[rows, after - 1], edges[rows, after]
    half_way = after - 1 + np.clip((0.5 - below) / np.maximum(above - below, 1e-9), 0, 1)
    wanted = np.clip(half_way[:, None] + _PLACES_PX / FINE_STEP_PX, 0, edges.shape[1] - 1.001)
    cell, rows = wanted.astype(int), rows[:, None]
    rises = edges[rows, cell] + (wanted - cell) * (edges[rows, cell + 1] - edges[rows, cell])
    return rises, FINE_PLACES_PX[0] + half_way * FINE_STEP_PX
