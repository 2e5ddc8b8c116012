"""Damage and dirt by name: what each place where one tooth differs from the others is, and where it lies."""

import math
from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array, direction, mean, robust_sigma
from gearvision.evaluation.flanks.bumps import ECHO_WITHIN, Bump
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.recognition.finding import Finding, Kind
from gearvision.evaluation.recognition.half_teeth import lay_half_teeth
from gearvision.evaluation.recognition.involute_fit import SIGN, InvoluteFit
from gearvision.evaluation.recognition.spots import Spot, SpotFinder
from gearvision.evaluation.recognition.teeth import Teeth
from gearvision.gear.characteristics import SIDES

MISSING_BELOW = 0.55  # of the depth: such a stump ends at the reference circle, and has no addendum left
# In modules.
LEAST_CHIP = 0.1  # at a tip, where teeth break; a smaller loss is a nick
_LEAST_CHIP_ELSEWHERE = 0.25
_END_ZONE = 0.3  # from the tip, for a chip to be called the tip's; and from the root, for anything to be the root's
_TIP_ZONE = 0.05  # from the tip, for a mark to be on it
_LEAST_CHIP_PX = 2  # a shallower loss may be glare or the pixel grid
_MARKED_AT = 0.6  # of the depth: where a whole tooth is circled
# A tooth is malformed if it is this much thicker or thinner than the others on each flank, in modules, pixels and σ of
# the teeth's scatter. That is twice the pitch tolerance of class 11 at module 1.
_MALFORMED, _MALFORMED_PX, _MALFORMED_SIGMAS = 0.08, 1.0, 6
# Or if it has a fault so long, in modules and in its own heights. A speck is a bit over twice as wide as it is high.
_MALFORMED_LENGTH, _MALFORMED_ASPECT = 0.9, 4


@dataclass(frozen=True)
class Damage:
    """`bumps` holds every narrow bump, and `findings` one of each cluster. `least_mm` is the lowest that shows."""

    findings: tuple[Finding, ...]
    bumps: tuple[Bump, ...]
    least_mm: float


def find_damage(outline: Outline, teeth: Teeth, involutes: InvoluteFit, first: int, is_judged: bool) -> Damage:
    """All findings in order of tooth, with tooth 1 at index `first` of the fit."""
    finder = SpotFinder(outline, involutes, lay_half_teeth(teeth, involutes), teeth.rough_module, is_judged)
    namer, is_missing = _Namer(outline, teeth, involutes, first), teeth.height < MISSING_BELOW
    spots_by_tooth = finder.by_tooth(is_missing)
    malformed = _malformed_teeth(outline, teeth, involutes, spots_by_tooth)
    named = [
        each
        for index, spots in spots_by_tooth.items()
        for each in namer.faults_of_a_tooth([spot for spot in spots if not namer.is_beside_a_stump(spot, is_missing)])
        if index not in malformed or each[0].kind == "chipped_tooth"
    ]
    chipped = {int(involutes.tooth[spot.point]) for finding, spot in named if finding.kind == "chipped_tooth"}
    findings = [namer.missing_tooth(index) for index in np.flatnonzero(is_missing).tolist()]
    findings += [namer.malformed_tooth(index, off) for index, off in malformed.items() if index not in chipped]
    findings += [finding for finding, _ in named]
    bumps = (
        Bump.of(each, outline.toothed.points_mm[spot.point], spot.extent) for each, spot in named if each.kind == "burr"
    )
    listed = sorted(_without_echoes(findings, outline, teeth), key=lambda finding: finding.tooth)
    return Damage(tuple(listed), tuple(bumps), finder.least_bump)


def _malformed_teeth(
    outline: Outline, teeth: Teeth, involutes: InvoluteFit, spots_by_tooth: dict[int, list[Spot]]
) -> dict[int, float]:
    """By index, how far each swollen, starved or misshapen tooth is from the others, in mm."""
    module = teeth.rough_module
    off_mm = np.abs(mean(involutes.flank_offsets, 0)) * involutes.sizes.at_radius
    least_mm = max(_MALFORMED * module, _MALFORMED_PX * outline.pixel_mm, _MALFORMED_SIGMAS * robust_sigma(off_mm))
    malformed = {index: float(off_mm[index]) for index in np.flatnonzero(off_mm > least_mm).tolist()}
    for index, spots in spots_by_tooth.items():
        long = [
            abs(spot.height)
            for spot in spots
            if spot.width > max(_MALFORMED_LENGTH * module, _MALFORMED_ASPECT * abs(spot.height))
        ]
        if max(long, default=0) > least_mm:
            malformed.setdefault(index, max(long))
    return {index: off for index, off in malformed.items() if teeth.height[index] >= MISSING_BELOW}


@dataclass(frozen=True)
class _Namer:
    outline: Outline
    teeth: Teeth
    involutes: InvoluteFit
    first: int

    def missing_tooth(self, index: int) -> Finding:
        return self._whole_tooth("missing_tooth", index, (1 - max(self.teeth.height[index], 0)) * self.teeth.depth)

    def malformed_tooth(self, index: int, off_mm: float) -> Finding:
        return self._whole_tooth("malformed_tooth", index, off_mm)

    def is_beside_a_stump(self, spot: Spot, is_missing: Array) -> bool:
        """What a tooth leaves when it breaks off reaches into its neighbours' roots."""
        facing = self.involutes.tooth[spot.point] + int(SIGN[self.involutes.side[spot.point]])
        return (
            bool(is_missing[facing % self.teeth.count])
            and self.involutes.radius[spot.point] < self.involutes.sizes.root_radius + MISSING_BELOW * self.teeth.depth
        )

    def _whole_tooth(self, kind: Kind, index: int, height_mm: float) -> Finding:
        teeth, involutes = self.teeth, self.involutes
        radius = float(teeth.root_radius[index] + _MARKED_AT * teeth.depth)
        view = self.outline.to_view(involutes.centre + radius * direction(involutes.tooth_angles[index]))
        width = 2 * involutes.sizes.half_angle * radius
        return Finding(
            kind,
            self._number(index),
            None,
            height_mm * 1e3,
            "tooth",
            2 * radius,
            width * 1e3,
            tuple(view.tolist()),
        )

    def faults_of_a_tooth(self, spots: list[Spot]) -> list[tuple[Finding, Spot]]:
        """However ragged a break is, it is one chip."""
        chips = [spot for spot in spots if self._is_chip(spot)]
        marks = [
            (self._finding("burr" if spot.height > 0 else "nick", spot), spot) for spot in spots if spot not in chips
        ]
        if not chips:
            return marks
        deepest = min(chips, key=lambda spot: spot.height)
        on_both_sides = len({self.involutes.side[chip.point] for chip in chips}) == 2
        return [(self._finding("chipped_tooth", deepest, on_both_sides), deepest), *marks]

    def _is_chip(self, spot: Spot) -> bool:
        least = LEAST_CHIP if self._reaches_the_tip(spot) else _LEAST_CHIP_ELSEWHERE
        return -spot.height > max(least * self.teeth.rough_module, _LEAST_CHIP_PX * self.outline.pixel_mm)

    def _reaches_the_tip(self, spot: Spot) -> bool:
        return bool(spot.highest > self.teeth.tip_radius.mean() - _END_ZONE * self.teeth.rough_module)

    def _finding(self, kind: Kind, spot: Spot, on_both_sides: bool = False) -> Finding:
        return Finding(
            kind=kind,
            tooth=self._number(self.involutes.tooth[spot.point]),
            flank=None if on_both_sides else SIDES[self.involutes.side[spot.point]],
            height_um=abs(spot.height) * 1e3,
            place=self._place(kind, spot),
            diameter_mm=2 * float(self.involutes.radius[spot.point]),
            width_um=spot.width * 1e3,
            view=tuple(self.outline.to_view(self.outline.toothed.points_mm[spot.point]).tolist()),
        )

    def _place(self, kind: Kind, spot: Spot) -> str:
        """A bump lies where its foot is."""
        module, foot = self.teeth.rough_module, self.involutes.radius[spot.point] - max(spot.seen_height, 0)
        on_the_land = foot > self.teeth.tip_radius.mean() - _TIP_ZONE * module
        if self._reaches_the_tip(spot) if kind == "chipped_tooth" else on_the_land:
            return "tip"
        return "root" if foot < self.teeth.root_radius.mean() + _END_ZONE * module else "flank"

    def _number(self, index: int) -> int:
        return int(index - self.first) % self.teeth.count + 1


def _without_echoes(findings: list[Finding], outline: Outline, teeth: Teeth) -> list[Finding]:
    """One fault can show on two half teeth, or as a bump with a dip beside it: keep the largest."""
    if len(findings) < 2:
        return findings
    apart_mm = np.array([[0.0, 0], [0, ECHO_WITHIN * teeth.rough_module]])
    reach = math.dist(*outline.to_view(teeth.centre + np.array([0, teeth.root_radius[0]]) + apart_mm))
    kept: list[Finding] = []
    for finding in sorted(findings, key=lambda finding: (not finding.is_breakage, -finding.size_um)):
        near = (other for other in kept if math.dist(other.view, finding.view) < reach)
        if finding.is_breakage or not any(finding.kind in (other.kind, "nick") for other in near):
            kept.append(finding)
    return kept
