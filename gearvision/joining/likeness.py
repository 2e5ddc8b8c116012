"""How strongly the errors of the teeth say that two views show the same ones.

One view is laid over the other at each shift by whole teeth. What is left between the same teeth is the station's
scatter, and between different teeth it is theirs as well. Both are learnt from the views, and the evidence for a
shift is the logarithm of the ratio of the two likelihoods. Teeth that differ no more than the station scatters give
no evidence either way.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gearvision.base.arrays import Array, median
from gearvision.joining.sector import FLANKS, MARKS, TIP, Sector

LEAST_SHARED_FLANKS = 4  # two teeth: one tooth can be laid over any other
_MOST_EVIDENCE = 25.0  # odds of 10¹¹: no model is trusted further, so two shifts that both fit well stay in doubt
_SCATTER_MARGIN = 1.5  # the best of several wrong shifts looks better than the usual one, though not by so much
_LEAST_SCATTER_PX = 0.003  # what the edge locator leaves on an image with no noise
_DIRTY_TOOTH = 0.005  # the chance that dirt came or went on a given tooth between two views
_BESIDE_A_STUMP = 4.0  # times the scatter: with tips missing, the ring and so the marks are placed less well
_LEARNING_ROUNDS = 3
_RULED_OUT = -7.0  # odds of a thousand to one against, which one dirty tooth does not reach


def _shapes() -> Array:
    """The orthogonal matrix (13, 13) from a tooth's marks to its shapes: each flank's place, slope, crowning and so on,
    and the tip. Teeth differ much in the first and little in the last, and noise is alike in all.
    """
    matrix, count = np.eye(MARKS), FLANKS[0].stop
    for flank in FLANKS:
        matrix[flank, flank] = np.linalg.qr(np.vander(np.linspace(-1, 1, count), increasing=True))[0]
    return matrix


_SHAPES = _shapes()


@dataclass(frozen=True)
class Evidence:
    """At each of the `shifts`, the later view's tooth 0 lies on that tooth of the earlier view."""

    shifts: Array
    log_odds: Array

    def rules_out(self, shift: int) -> bool:
        return bool((self.log_odds[self.shifts == shift] < _RULED_OUT).any())


@dataclass(frozen=True)
class _Overlay:
    """For each shift, tooth and shape: the gap between two views, and what a small rigid motion (3,) does to it."""

    shifts: Array
    gaps_mm: Array
    by_motion: Array
    is_shared: Array
    has_stump: bool

    def fit(self, sigmas_mm: Array) -> tuple[Array, Array, Array]:
        """With this scatter (13,): the gaps that the best motion leaves, in σ; their leverages; and the log-likelihood
        (shifts,), with the motion integrated out (restricted likelihood, Patterson and Thompson 1971).
        """
        weights, count = self.is_shared / sigmas_mm, len(self.shifts)
        design, gaps = (self.by_motion * weights[..., None]).reshape(count, -1, 3), self.gaps_mm * weights
        normal = design.swapaxes(1, 2) @ design + 1e-9 * np.eye(3)
        solver = design @ np.linalg.inv(normal)
        left = gaps - (solver @ (gaps.reshape(count, 1, -1) @ design).swapaxes(1, 2)).reshape(gaps.shape)
        misfit = (left**2 / 2 + self.is_shared * np.log(sigmas_mm)).sum((1, 2))
        return left, (solver * design).sum(-1).reshape(gaps.shape), -misfit - np.linalg.slogdet(normal)[1] / 2

    def sizes_mm(self, sigmas_mm: Array) -> Array:
        """The size of each gap as if no motion had been fitted to it, and NaN where there is none."""
        left, leverage, _ = self.fit(sigmas_mm)
        return np.where(self.is_shared, np.abs(left) * sigmas_mm / np.sqrt(np.maximum(1 - leverage, 1e-3)), np.nan)


def shared_flanks(earlier: Sector, later: Sector, shift: int) -> int:
    ours, theirs = earlier.has_flank[max(shift, 0) :], later.has_flank[max(-shift, 0) :]
    return int((ours[: len(theirs)] & theirs[: len(ours)]).sum())


def weigh(sectors: Sequence[Sector], others: Sequence[tuple[int, int]]) -> tuple[list[Evidence], list[Evidence]]:
    """The evidence between each view and the next, and that between the `others` pairs of views."""
    joints = [_overlay(earlier, later) for earlier, later in pairwise(sectors)]
    pixel_mm = sectors[0].seen.outline.pixel_mm
    noise_mm = np.sqrt(2) * np.hypot(np.mean([each.mark_noise_mm for each in sectors]), _LEAST_SCATTER_PX * pixel_mm)
    same_mm, different_mm = _scatters_mm([joint for joint in joints if len(joint.shifts)], noise_mm)
    return (
        [_evidence(joint, same_mm, different_mm) for joint in joints],
        [_evidence(_overlay(sectors[one], sectors[other]), same_mm, different_mm) for one, other in others],
    )


def _overlay(earlier: Sector, later: Sector) -> _Overlay:
    possible = range(1 - later.ring.count, earlier.ring.count)
    shifts = np.array([each for each in possible if shared_flanks(earlier, later, each) >= LEAST_SHARED_FLANKS], int)
    tooth = np.arange(earlier.ring.count) - shifts[:, None]
    is_in_view = (tooth >= 0) & (tooth < later.ring.count)
    tooth = np.clip(tooth, 0, later.ring.count - 1)
    is_shared = np.isfinite(earlier.marks + later.marks[tooth]) & is_in_view[..., None]

    def centred(marks: Array) -> Array:
        marks = np.where(is_shared, marks, 0)
        return (marks - marks.sum((1, 2), keepdims=True) / is_shared.sum((1, 2), keepdims=True)) * is_shared

    ours, theirs = centred(earlier.marks), centred(later.marks[tooth])
    turn = np.exp(1j * np.angle((ours * theirs.conj()).sum((1, 2), keepdims=True)))
    normals = np.where(is_shared, earlier.normals + turn * later.normals[tooth], 0) / 2
    by_motion = np.stack([normals.real, normals.imag, (1j * ours * normals.conj()).real], -1)
    gaps_mm = ((ours - turn * theirs) * normals.conj()).real
    return _Overlay(shifts, gaps_mm @ _SHAPES, _SHAPES.T @ by_motion, is_shared, earlier.has_stump or later.has_stump)


def _scatters_mm(joints: list[_Overlay], noise_mm: float) -> tuple[Array, Array]:
    """Of each shape (13,), between the same teeth and between different ones. Most joints' best shift is true."""
    same_mm, different_mm = np.full((2, MARKS), noise_mm)
    for _ in range(_LEARNING_ROUNDS if joints else 0):
        at_the_best, at_the_others = [], []
        for joint in joints:
            sizes_mm = joint.sizes_mm(same_mm)
            is_best = np.arange(len(sizes_mm)) == np.nanmean((sizes_mm / same_mm) ** 2, (1, 2)).argmin()
            at_the_best.append(sizes_mm[is_best].reshape(-1, MARKS))
            at_the_others.append(joint.sizes_mm(different_mm)[~is_best].reshape(-1, MARKS))
        best_mm = np.vstack(at_the_best)
        # The station treats both flanks alike, so together they show its scatter better.
        flanks_mm = _sigmas_mm(np.vstack([best_mm[:, flank] for flank in FLANKS]))
        same_mm = np.fmax(np.concatenate([flanks_mm, flanks_mm, _sigmas_mm(best_mm[:, TIP:])]), noise_mm)
        different_mm = np.fmax(_sigmas_mm(np.vstack(at_the_others)), same_mm)
    return _SCATTER_MARGIN * same_mm, np.maximum(different_mm, _SCATTER_MARGIN * same_mm)


def _sigmas_mm(sizes_mm: Array) -> Array:
    """By the median of each column, so that one bad tooth does not make all teeth seem to differ."""
    return 1.4826 * median(sizes_mm, 0) if len(sizes_mm) else np.full(sizes_mm.shape[1], np.nan)


def _evidence(overlay: _Overlay, same_mm: Array, different_mm: Array) -> Evidence:
    """Either all shared teeth are as they were, or all but the one that fits worst."""
    if not len(overlay.shifts):
        return Evidence(overlay.shifts, np.zeros(0))
    if overlay.has_stump:
        same_mm = np.minimum(_BESIDE_A_STUMP * same_mm, different_mm)
    left, _, as_same = overlay.fit(same_mm)
    is_worst = np.arange(left.shape[1]) == (left**2).sum(-1).argmax(1)[:, None]
    rest = replace(overlay, is_shared=overlay.is_shared & ~is_worst[..., None])
    if_clean = as_same - overlay.fit(different_mm)[2]
    if_dirty = rest.fit(same_mm)[2] - rest.fit(different_mm)[2] + np.log(_DIRTY_TOOTH)
    return Evidence(overlay.shifts, np.clip(np.logaddexp(if_clean, if_dirty), -_MOST_EVIDENCE, _MOST_EVIDENCE))
