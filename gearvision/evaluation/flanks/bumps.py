"""Narrow bumps on an edge, and the traces with and without them.

One image cannot tell a speck of dirt from a burr. So a gear is evaluated both ways, until another capture shows which
of its bumps stayed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gearvision.base.arrays import Array, mean, median
from gearvision.evaluation.recognition.finding import Finding

Fate = Literal["open", "stayed", "went"]
FWHM_PER_SIGMA = 2 * math.sqrt(2 * math.log(2))
_REACH_SIGMAS = 3  # a Gaussian has fallen to 1 % there
_LEAST_CLEAR_SHARE = 0.25  # of a flank: a line through less of it would swing wide under the bump
ECHO_WITHIN = 0.4  # modules: one bump can show on both halves of a tooth


@dataclass(frozen=True)
class Bump:
    """`point_mm` is its top, and `reach_mm` the distance from there at which the edge is clear of it.

    Its `fate` is `stayed` if another capture shows it too, `went` if one does not, and else `open`.
    """

    finding: Finding
    point_mm: Array
    reach_mm: float
    fate: Fate = "open"

    @classmethod
    def of(cls, finding: Finding, point_mm: Array, extent_mm: float = 0.0) -> "Bump":
        """`extent_mm` is how far from its top it stands out of the noise, which matters for a cluster of specks."""
        sigma_mm = (finding.width_um or 0) / 1e3 / FWHM_PER_SIGMA
        return cls(finding, point_mm, max(_REACH_SIGMAS * sigma_mm + finding.size_um / 1e3, extent_mm + sigma_mm))


def distinct(bumps: Sequence[Bump], module_mm: float) -> list[Bump]:
    """The highest of each cluster of bumps."""
    kept: list[Bump] = []
    for bump in sorted(bumps, key=lambda bump: -bump.finding.size_um):
        if all(math.dist(bump.point_mm, other.point_mm) >= ECHO_WITHIN * module_mm for other in kept):
            kept.append(bump)
    return kept


def both_ways(
    traces_mm: Array, points_mm: Array, bumps: Sequence[Bump], smoothing_mm: float, filter_mm: Array
) -> tuple[Array, Array]:
    """Unfiltered traces (2, z, n) without the open bumps, and with them. Both have those that stayed, and not those
    that went.

    `points_mm` (2, z, n, 2) is where each sample lies. `filter_mm` (n,) is the σ of the profile filter along the flank.
    """
    gains = {fate: np.zeros(traces_mm.shape) for fate in ("open", "stayed", "went")}
    teeth = traces_mm.shape[1]
    for bump in bumps:
        near = np.arange(bump.finding.tooth - 2, bump.finding.tooth + 1) % teeth
        under = np.linalg.norm(points_mm[:, near] - bump.point_mm, axis=-1) < bump.reach_mm
        gain = gains[bump.fate]
        gain[:, near] = np.maximum(gain[:, near], under * _blur_gain(bump, smoothing_mm, filter_mm))
    clean_mm = _bridged(traces_mm, gains["open"] + gains["stayed"] + gains["went"] > 0)
    excess_mm = traces_mm - clean_mm
    return clean_mm + excess_mm * gains["stayed"], clean_mm + excess_mm * np.maximum(gains["stayed"], gains["open"])


def _blur_gain(bump: Bump, smoothing_mm: float, filter_mm: Array) -> Array:
    """How much higher the filtered bump would be without the image's blur, which keeps its area and widens it.

    A bump that seems narrower than the blur is taken to be as wide as the blur.
    """
    seen = ((bump.finding.width_um or 0) / 1e3 / FWHM_PER_SIGMA) ** 2
    own = max(seen - smoothing_mm**2, smoothing_mm**2 / 2)
    return np.sqrt(1 + smoothing_mm**2 / (own + filter_mm**2))


def _bridged(traces_mm: Array, hidden: Array) -> Array:
    """Traces (2, z, n) with their hidden samples replaced by the side's median flank, laid on each flank's own line."""
    clear_mm = np.where(hidden, np.nan, traces_mm)
    shape_mm = np.nan_to_num(median(clear_mm - mean(clear_mm)[..., None], 1))[:, None]
    own_mm = clear_mm - shape_mm
    place = np.arange(traces_mm.shape[-1], dtype=float)
    lever = place - mean(np.where(np.isnan(own_mm), np.nan, place))[..., None]
    level_mm = mean(own_mm)
    slope_mm = mean(own_mm * lever) / np.maximum(mean(np.where(np.isnan(own_mm), np.nan, lever**2)), 1)
    slope_mm[np.isfinite(own_mm).mean(-1) < _LEAST_CLEAR_SHARE] = 0
    # A flank that is wholly hidden lies between its neighbours.
    between_mm = mean(np.array([np.roll(level_mm, 1, 1), np.roll(level_mm, -1, 1)]), 0)
    level_mm = np.where(np.isnan(level_mm), between_mm, level_mm)
    bridge_mm = shape_mm + level_mm[..., None] + np.nan_to_num(slope_mm[..., None] * lever)
    return np.where(hidden & np.isfinite(bridge_mm + traces_mm), bridge_mm, traces_mm)
