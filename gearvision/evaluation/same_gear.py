"""Several captures of one gear as one section: which of its bumps stayed, and which were dirt.

A gear's own pattern of pitch and slope errors is its fingerprint. Matching it gives each tooth its number in the last
capture, however the gear was turned, and on whichever face it lay.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gearvision.base.arrays import Array, direction, mean, median, polar
from gearvision.evaluation.assess import centred_traces
from gearvision.evaluation.flanks.bumps import ECHO_WITHIN, Bump, Fate, distinct
from gearvision.evaluation.recognition.finding import Finding
from gearvision.evaluation.results import GearResult
from gearvision.evaluation.section import Section
from gearvision.gear.characteristics import SIDES
from gearvision.messages import cautions
from gearvision.messages.errors import gear_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import joined

_PIECES = 3  # of each flank, whose means are its fingerprint: enough for position, slope and crowning
_AS_GOOD_A_MATCH = 1.5  # times the best misfit: such a laying cannot be ruled out
_CLEAR_MATCH = 0.35  # of the usual misfit of a wrong laying: between two gears the best one has about 0.7
# What two captures of one gear may differ by between neighbouring flanks: in σ of a trace's noise, and at least in px
# (specks too low to be found) or in µm (a point list).
_ALIKE_WITHIN_SIGMAS, _ALIKE_WITHIN_PX, _ALIKE_WITHIN_UM = 3, 0.06, 0.5
_OVERLAP, _SAME_PLACE = 0.7, 0.35  # the distance between two tops, as a share of a bump's reach
_SAME_HEIGHT = 1.5  # as a ratio: three times what the height of one burr scatters by from capture to capture
_UNMOVED_PX = 0.3  # nobody lays a gear down again so exactly


@dataclass(frozen=True)
class _Laying:
    """How another capture lies on the last one: its tooth 1 is tooth `steps` + 1 there, and `sign` is −1 if it lay on
    its other face.
    """

    other: Section
    last: Section
    steps: int
    sign: int

    def moved(self, finding: Finding, point_mm: Array) -> tuple[Finding, Array]:
        """A finding of the other capture, and its place, as they would be in the last."""
        gear = self.last.plan.gear
        radius_mm, angle = polar(point_mm[None], self.other.datum.centre_mm)
        from_first = self.sign * (angle[0] - self.other.flanks.rotation) + self.steps * gear.pitch_angle
        place_mm = self.last.datum.centre_mm + radius_mm[0] * direction(self.last.flanks.rotation + from_first)
        flank = finding.flank and SIDES[:: self.sign][SIDES.index(finding.flank)]
        tooth = (self.sign * (finding.tooth - 1) + self.steps) % gear.teeth + 1
        view = tuple(self.last.outline.to_view(place_mm).tolist())
        return replace(finding, tooth=tooth, flank=flank, view=view), place_mm

    def bumps(self) -> list[Bump]:
        return [Bump(*self.moved(bump.finding, bump.point_mm), bump.reach_mm) for bump in self.other.bumps]


def as_one_gear(sections: Sequence[Section]) -> Section:
    """The last section, with what the earlier ones show of its bumps. Raises `different_gears`.

    A bump is dirt if any sound capture lacks it, and the gear's own if all of them have it. A tooth that is broken in
    any capture is broken.
    """
    *earlier, last = sections
    layings = [_layings(other, last, number) for number, other in enumerate(earlier, 1)]
    is_witness = [_is_sound(other) and not _lies_unmoved(other, last) for other in earlier]
    witnesses = [each for each, counts in zip(layings, is_witness, strict=True) if counts]
    seen_elsewhere = [[bump for laying in each for bump in laying.bumps()] for each in witnesses]
    bumps = tuple(_with_fate(bump, seen_elsewhere) for bump in last.bumps)

    kept = [bump for bump in bumps if bump.fate != "went"]
    gone = [bump for bump in bumps if bump.fate == "went"]
    gone += [bump for each in layings for bump in each[0].bumps() if not _overlapping(bump, kept)]
    dirt = sorted((bump.finding for bump in distinct(gone, last.plan.gear.module_mm)), key=lambda each: each.tooth)
    return replace(
        _with_bumps(last, bumps, _breakages(layings)),
        dirt=tuple(dirt),
        captures=len(sections),
        warnings=(*last.warnings, *_unused_capture_warnings(is_witness)),
    )


def as_cleaned(section: Section, earlier: GearResult) -> Section:
    """A section of the last of several captures, with what an earlier result of them all had settled."""
    if earlier.captures == 1:
        return section
    fates: list[tuple[Finding, Fate]] = [(each, "went") for each in earlier.dirt]
    fates += [(each, "stayed" if each.stayed else "open") for each in earlier.findings if each.kind == "burr"]
    reach = ECHO_WITHIN * earlier.module_view

    def settled(bump: Bump) -> Bump:
        near = [(gap, fate) for each, fate in fates if (gap := math.dist(each.view, bump.finding.view)) < reach]
        fate: Fate = min(near)[1] if near else "open"
        return replace(bump, fate=fate, finding=replace(bump.finding, stayed=fate == "stayed"))

    broken = [finding for finding in earlier.findings if finding.is_breakage]
    section = _with_bumps(section, tuple(map(settled, section.bumps)), broken)
    return replace(section, dirt=earlier.dirt, captures=earlier.captures)


def _with_bumps(section: Section, bumps: tuple[Bump, ...], broken_elsewhere: list[Finding]) -> Section:
    """The section with the findings that these bumps and another capture's broken teeth give it."""
    kept = [bump for bump in bumps if bump.fate != "went"]
    findings = [finding for finding in section.findings if finding.kind != "burr"]
    findings += [bump.finding for bump in distinct(kept, section.plan.gear.module_mm)]
    if not any(finding.is_breakage for finding in findings):
        findings += broken_elsewhere
    return replace(section, bumps=bumps, findings=tuple(sorted(findings, key=lambda finding: finding.tooth)))


def _layings(other: Section, last: Section, number: int) -> list[_Laying]:
    """Every way of laying one capture on the last that their fingerprints allow, the best first."""
    gear, other_gear = last.plan.gear, other.plan.gear
    if (other_gear.teeth, other_gear.module_mm) != (gear.teeth, gear.module_mm):
        raise gear_errors.CAPTURES_OF_OTHER_DESIGNS(
            number=number,
            teeth=other_gear.teeth,
            module_mm=other_gear.module_mm,
            last_teeth=gear.teeth,
            last_module_mm=gear.module_mm,
        )
    (own_um, _), (wanted_um, noise_um) = _fingerprint_um(other), _fingerprint_um(last)
    turned_over_um = np.roll(own_um[::-1, ::-1], 1, 1)
    misfits_um = np.array([_misfits_um(each, wanted_um) for each in (own_um, turned_over_um)])
    best_um = float(misfits_um.min())
    alike_um = max(_ALIKE_WITHIN_SIGMAS * noise_um, _ALIKE_WITHIN_PX * 1e3 * last.outline.pixel_mm, _ALIKE_WITHIN_UM)
    if _is_sound(other) and _is_sound(last) and best_um > max(alike_um, _CLEAR_MATCH * np.median(misfits_um)):
        raise gear_errors.CAPTURES_DO_NOT_MATCH(number=number)
    ranked = np.column_stack(np.unravel_index(np.argsort(misfits_um, axis=None), misfits_um.shape)).tolist()
    return [
        _Laying(other, last, steps, -1 if turned_over else 1)
        for turned_over, steps in ranked
        if misfits_um[turned_over, steps] <= _AS_GOOD_A_MATCH * best_um
    ]


def _fingerprint_um(section: Section) -> tuple[Array, float]:
    """The mean material (2, z, pieces) along each flank without its bumps, and the noise of a trace."""
    traces = centred_traces(section)[0]
    pieces = np.array_split(traces.material_um, _PIECES, axis=-1)
    return np.stack([mean(piece) for piece in pieces], axis=-1), float(traces.noise_um.mean())


def _misfits_um(own_um: Array, wanted_um: Array) -> Array:
    """For each turn (z,), the median misfit. Only steps between neighbours count, which the station hardly changes."""
    teeth = own_um.shape[1]
    own_um, wanted_um = (each - np.roll(each, 1, 1) for each in (own_um, wanted_um))
    misfits_um = [median(np.abs(np.roll(own_um, steps, 1) - wanted_um).ravel()) for steps in range(teeth)]
    return np.nan_to_num(misfits_um, nan=np.inf)


def _is_sound(section: Section) -> bool:
    """Whether the image is good enough for a bump's absence to mean anything."""
    harmless = (cautions.NO_BORE.code, cautions.NO_SCALE.code)
    return all(notice.effect == "note" for notice in section.warnings if notice.code not in harmless)


def _lies_unmoved(other: Section, last: Section) -> bool:
    gear = last.plan.gear
    turn_mm = abs(math.remainder(other.flanks.rotation - last.flanks.rotation, 2 * math.pi)) * gear.tip_radius_mm
    is_in_place = (
        max(math.dist(other.datum.centre_mm, last.datum.centre_mm), turn_mm) < _UNMOVED_PX * last.outline.pixel_mm
    )
    return is_in_place and all(_overlapping(bump, other.bumps) for bump in last.bumps) and bool(last.bumps)


def _overlapping(bump: Bump, others: Sequence[Bump]) -> list[Bump]:
    return [
        other
        for other in others
        if math.dist(bump.point_mm, other.point_mm) < _OVERLAP * max(bump.reach_mm, other.reach_mm)
    ]


def _with_fate(bump: Bump, seen_elsewhere: list[list[Bump]]) -> Bump:
    """`seen_elsewhere` holds each other capture's bumps, in every place where they might lie.

    A bump that only overlaps another may be dirt on a burr, or two specks by chance, and stays open.
    """
    overlapping = [_overlapping(bump, bumps) for bumps in seen_elsewhere]
    if not all(overlapping):
        return replace(bump, fate="went")
    if any(_is_the_same(bump, other) for others in overlapping for other in others):
        return replace(bump, fate="stayed", finding=replace(bump.finding, stayed=True))
    return bump


def _is_the_same(bump: Bump, other: Bump) -> bool:
    lower_um, higher_um = sorted((bump.finding.size_um, other.finding.size_um))
    is_at_one_place = math.dist(bump.point_mm, other.point_mm) < _SAME_PLACE * min(bump.reach_mm, other.reach_mm)
    return is_at_one_place and higher_um < _SAME_HEIGHT * lower_um


def _breakages(layings: list[list[_Laying]]) -> list[Finding]:
    """The broken teeth of the first capture that shows any."""
    for laying, *_ in layings:
        other = laying.other
        if broken := [finding for finding in other.findings if finding.is_breakage]:
            angles = other.flanks.rotation + np.array([each.tooth - 1 for each in broken]) * other.plan.gear.pitch_angle
            places_mm = other.datum.centre_mm + other.plan.gear.reference_radius_mm * direction(angles)
            return [laying.moved(*each)[0] for each in zip(broken, places_mm, strict=True)]
    return []


def _unused_capture_warnings(is_witness: list[bool]) -> list[Notice]:
    unused = [str(number) for number, counts in enumerate(is_witness, 1) if not counts]
    return [cautions.CAPTURE_NOT_USED(unused=joined(unused, " and "))] if unused else []
