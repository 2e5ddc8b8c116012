"""Laying gears on each other, or on their drawing, tooth for tooth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from gearvision.base.arrays import TAU, Array, direction, polar
from gearvision.evaluation.section import Section

# Two cores lie alike where they are within this share of the bore's radius. Uneven shrinkage moves them less.
_CORES_ALIKE_WITHIN = 0.02
_TELLING_SHARE = 0.01  # of a core's points: the walls of a small keyway have several times as many
_CORE_POINTS = 400
_SLOW_ORDERS = 3  # eccentricity and ovality match at some turn on any two gears
# The correlation of two patterns. The best laying of two unrelated gears of ten teeth reaches about 0.55.
_SAME_PATTERN, _LEAST_TEETH = 0.75, 10
_LEAST_PATTERN_UM = 0.1  # RMS: less is the rounding of exact coordinates


@dataclass(frozen=True)
class Laying:
    """A gear is first turned over about its first tooth, if at all, and then turned clockwise by whole teeth."""

    steps: int = 0
    is_turned_over: bool = False

    def of(self, values: Array) -> Array:
        """Move values (2, z, ...) by side and tooth to where they then lie."""
        if self.is_turned_over:
            values = np.roll(values[::-1, ::-1], 1, axis=1)
        return np.roll(values, self.steps, axis=1)


@dataclass(frozen=True)
class Match:
    """How each gear lies on the first. `by` is "core" or "pattern", or empty if the teeth could not be matched."""

    layings: list[Laying]
    by: str


def every_laying(teeth: int) -> list[Laying]:
    return [Laying(steps, is_over) for is_over in (False, True) for steps in range(teeth)]


def layings_by_core(gear: Section, other: Section) -> list[Laying]:
    """List the layings of a gear that put its bore and holes on the other's. A round bore allows them all."""
    layings, own, others = every_laying(gear.plan.gear.teeth), _core(gear), _core(other)
    if own is None or others is None:
        return layings
    radii, angles = (each[:: len(each) // _CORE_POINTS + 1] for each in own)
    tree, pitch = KDTree(others[0][:, None] * direction(others[1])), TAU / gear.plan.gear.teeth
    within = _CORES_ALIKE_WITHIN * float(others[0].min())
    misfits = []
    for laying in layings:
        laid = radii[:, None] * direction((-angles if laying.is_turned_over else angles) + laying.steps * pitch)
        misfits.append(np.isinf(tree.query(laid, distance_upper_bound=within)[0]).mean())
    return [each for each, misfit in zip(layings, misfits, strict=True) if misfit <= min(misfits) + _TELLING_SHARE]


def fixes_the_turn(layings: Sequence[Laying]) -> bool:
    """Tell whether at most the face is left open, as it is by a keyway in the middle of a tooth."""
    return len({each.is_turned_over for each in layings}) == len(layings)


def match_teeth(sections: Sequence[Section], deviations_um: Sequence[Array], burrs_um: Sequence[Array]) -> Match:
    """Lay each gear on the first: by its core as far as that goes, and for the rest by its pattern of errors.

    Burrs (2, z) only help to tell the face, since any speck would match any other at some turn.
    """
    allowed = [layings_by_core(section, sections[0]) for section in sections]
    is_keyed = all(map(fixes_the_turn, allowed))
    if is_keyed:
        patterns = [_waves(own, 1) + burrs[..., None] for own, burrs in zip(deviations_um, burrs_um, strict=True)]
    else:
        patterns = [_waves(own, _SLOW_ORDERS) for own in deviations_um]
    layings, likenesses, total = [Laying()], [], patterns[0]
    for pattern, own in zip(patterns[1:], allowed[1:], strict=True):
        laying = best_laying(total, pattern, own)[1]
        layings.append(laying)
        likenesses.append(best_laying(patterns[0], pattern, [laying])[0])
        total = total + laying.of(pattern)
    if is_keyed:
        return Match(layings, "core")
    has_a_pattern = patterns[0].shape[1] >= _LEAST_TEETH and patterns[0].std() > _LEAST_PATTERN_UM
    is_matched = not likenesses or (has_a_pattern and np.quantile(likenesses, 0.25) > _SAME_PATTERN)
    return Match(layings, "pattern" if is_matched else "")


def best_laying(pattern: Array, other: Array, layings: Sequence[Laying]) -> tuple[float, Laying]:
    """Find how another gear's pattern (2, z, ...) best lies on this one, and give their correlation then."""
    norm = float(np.linalg.norm(pattern) * np.linalg.norm(other)) or 1.0
    return max(((float((pattern * each.of(other)).sum()) / norm, each) for each in layings), key=lambda pair: pair[0])


def fast_waves(values: Array) -> Array:
    """Give the pattern by which one gear's teeth can be told apart, from values (2, z, ...)."""
    return _waves(values, _SLOW_ORDERS)


def _waves(values: Array, from_order: int) -> Array:
    waves = np.fft.rfft(values, axis=1)
    waves[:, :from_order] = 0
    return np.fft.irfft(waves, values.shape[1], axis=1)


def _core(section: Section) -> tuple[Array, Array] | None:
    """Give the radii of the bore and the holes as shares of the tip diameter, and their angles from the first tooth."""
    outline = section.outline
    contours = [each.points_mm for each in (outline.datum_feature, *outline.holes) if each]
    if not contours:
        return None
    radii_mm, angles = polar(np.vstack(contours), section.datum.centre_mm)
    return radii_mm / section.sizes["tip_diameter"].value, angles - section.flanks.rotation
