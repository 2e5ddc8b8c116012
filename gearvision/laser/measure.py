"""The whole laser measurement: from scans to the same result that an image gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gearvision.base.arrays import Array, wrap
from gearvision.base.ranges import require_range
from gearvision.evaluation.assess import UncertaintyOptions, assess
from gearvision.evaluation.flanks.bumps import Bump
from gearvision.evaluation.outline.contours import Contour, Outline, plain_view
from gearvision.evaluation.partial import partial_section
from gearvision.evaluation.recognition.spots import LEAST_MARK
from gearvision.evaluation.results import Measurement
from gearvision.evaluation.section import Section, Size, mean_diameter
from gearvision.evaluation.verdict import Evidence, decide
from gearvision.gear.identify import Identification, identify, nominal_of
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.laser.damage import find_damage, tip_radii
from gearvision.laser.flanks import sift
from gearvision.laser.geometry import Pass, rig_errors
from gearvision.laser.helix import find_twist, fit_helix
from gearvision.laser.recognise import Hits, misfit, recognise
from gearvision.messages import cautions
from gearvision.messages.errors import laser_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import joined, say

# In modules, how far the scanned tip may be from the part's before it is remarked on, and before it is refused.
_TIP_NOTE, _TIP_REFUSAL = 0.1, 0.4
_OTHER_HELIX_DEG = 2.0


@dataclass(frozen=True)
class ScanSet:
    """All that a laser measurement takes from its rig."""

    passes: tuple[Pass, ...]
    axis_um: float | None


@dataclass(frozen=True)
class Scanned:
    """The result, and the hits of its evaluated section."""

    measurement: Measurement
    hits: tuple[Hits, ...]


def measure_scans(
    passes: Sequence[Pass],
    part: Part,
    uncertainty: UncertaintyOptions,
    axis_um: float | None = None,
    doubts: Sequence[Notice] = (),
) -> Scanned:
    """Pitch and profile are those of the lowest section. `axis_um` is the expanded uncertainty of the axis's place.

    `doubts` are warnings about the station itself.
    """
    if part.datum not in ("auto", "axis"):
        raise laser_errors.DATUM_NOT_THE_AXIS()
    if part.is_internal or part.drawing:
        raise laser_errors.NOT_EXTERNAL()
    if axis_um is not None:
        require_range(say("The uncertainty of the axis (µm)"), axis_um, 0, 10000)
    heights, groups = _by_height([recognise(scan) for scan in passes], part)
    twist = find_twist(groups, part.helix_angle_deg) if len(groups) > 1 else None
    if twist and part.helix_angle_deg is None and abs(twist.rough_deg) > 0.5:
        part = replace(part, helix_angle_deg=_unknown_helix(groups, heights, twist.turns, twist.rough_deg, part))
    gear, identified = _nominal(groups[0], part)
    sections = [_section(group, gear, part, axis_um) for group in groups]
    warnings = [*doubts, *identified.warnings, *sections[0].warnings]
    angle, helix, sizes = None, None, sections[0].sizes
    if twist:
        angle, helix = fit_helix([section.flanks for section in sections], heights, twist.turns, gear)
        warnings += [
            *twist.warnings,
            *_helix_warnings(angle, gear, part),
            *_other_sections(sections, heights, uncertainty),
        ]
        if part.has_limit("helix_angle"):
            sizes = sizes | {"helix_angle": Size(angle, (helix.uncertainty_deg or np.nan) / 2)}
    first = replace(sections[0], warnings=tuple(warnings), candidates=identified.candidates, sizes=sizes)
    result = assess(first, uncertainty)
    rig = joined(
        dict.fromkeys(
            say(
                "offset {offset_mm:g} mm, standoff {standoff_mm:g} mm",
                offset_mm=scan.offset_mm,
                standoff_mm=scan.standoff_mm,
            )
            for scan in passes
        ),
        "; ",
    )
    measurement = Measurement(
        source=", ".join(scan.scan.source for scan in passes),
        simulated=any(scan.scan.simulated for scan in passes),
        part=part.name,
        scale=say("Laser: {rig}", rig=rig),
        gears=(replace(result, helix_angle_deg=angle, helix=helix, raw=ScanSet(tuple(passes), axis_um)),),
    )
    return Scanned(measurement, tuple(groups[0]))


def _by_height(scans: list[Hits], part: Part) -> tuple[Array, list[list[Hits]]]:
    teeth = part.teeth or scans[0].sizes.teeth
    for hits in scans:
        if hits.sizes.teeth != teeth:
            raise laser_errors.OTHER_TOOTH_COUNT(source=hits.source.scan.source, found=hits.sizes.teeth, wanted=teeth)
    heights = np.unique([hits.source.height_mm for hits in scans])
    groups = [[hits for hits in scans if hits.source.height_mm == height] for height in heights]
    sides = [[hits.source.side for hits in group] for group in groups]
    if any(len(set(seen)) < len(seen) for seen in sides):
        raise laser_errors.SAME_FLANKS_TWICE()
    if not set.intersection(*map(set, sides)):
        raise laser_errors.HELIX_NEEDS_ONE_SIDE()
    return heights, groups


def _nominal(section: list[Hits], part: Part) -> tuple[Nominal, Identification]:
    sizes = section[0].sizes
    identified = identify(sizes, part)
    best = identified.best
    # One side shows no thickness, and a tip is seldom turned so closely that a small shift could be told from none.
    shift = 0.0 if abs(best.profile_shift) < 0.08 else best.profile_shift
    gear = nominal_of(replace(best, profile_shift=shift), sizes, part)
    for hits in section:
        tip = hits.tip
        drawn = replace(gear, turned_tip_diameter_mm=part.tip_diameter_mm).tip_radius_mm
        if abs(tip - drawn) > _TIP_REFUSAL * gear.module_mm or abs(gear.profile_shift) > 1.5:
            raise misfit(
                hits.source,
                say("the tips come out at a diameter of {tip:.2f} mm, which is not this gear's", tip=2 * tip),
            )
        if abs(hits.sizes.base_radius / gear.base_radius_mm - 1) > 0.02:
            found, wanted = 2 * hits.sizes.base_radius, 2 * gear.base_radius_mm
            raise misfit(
                hits.source,
                say("the base diameter comes out as {found:.2f} mm, not {wanted:.2f} mm", found=found, wanted=wanted),
            )
    return gear, identified


def _unknown_helix(groups: list[list[Hits]], heights: Array, turns: Array, rough_deg: float, part: Part) -> float:
    """The reference cylinder depends on the angle that is measured on it, so the two are settled in turn."""
    angle = float(np.clip(rough_deg, -60, 60))
    for _ in range(4):
        gear = nominal_of(
            identify(groups[0][0].sizes, guess := replace(part, helix_angle_deg=angle)).best, groups[0][0].sizes, guess
        )
        angle = float(
            np.clip(fit_helix([sift(group, gear).flanks for group in groups], heights, turns, gear)[0], -60, 60)
        )
    return round(angle, 3)


def _section(group: list[Hits], gear: Nominal, part: Part, axis_um: float | None) -> Section:
    sifted = sift(group, gear)
    flanks, points = sifted.flanks, np.vstack([hits.points_mm[np.isfinite(hits.radius)] for hits in group])
    offsets = [hits.source.offset_mm for hits in group]

    def errors(points_mm: Array) -> Array:
        from_middle = wrap(gear.teeth * (np.arctan2(points_mm[..., 0], points_mm[..., 1]) - flanks.rotation))
        offset = np.where(from_middle < 0, max(offsets), min(offsets))
        return rig_errors(points_mm, offset, (axis_um or 0.0) / 2e3)

    outline = Outline(Contour(points, material_inside=True), map_errors=None if axis_um is None else errors)
    tips = tip_radii(group, flanks, gear)
    section = partial_section(outline, flanks, gear, part, profile_only=False)
    findings = find_damage(tips, flanks, section.plan)
    angles = np.arange(gear.teeth) * gear.pitch_angle
    tip = mean_diameter(tips, angles, [finding.tooth - 1 for finding in findings], outline)
    warnings = (*section.warnings, *_scan_warnings(group, sifted.spikes, len(flanks.side), gear, part))
    # A scan is drawn with y down, and mirroring that again gives a finding's place on the gear.
    bumps = tuple(Bump.of(each, plain_view(np.array(each.view))) for each in findings if each.kind == "burr")
    return replace(
        section,
        findings=findings,
        bumps=bumps,
        least_bump_mm=LEAST_MARK * gear.module_mm,
        sizes={"tip_diameter": tip} if tip else {},
        warnings=warnings,
    )


def _scan_warnings(group: list[Hits], spikes: int, kept: int, gear: Nominal, part: Part) -> list[Notice]:
    notices = []
    if any(hits.turning < 0 for hits in group):
        notices.append(cautions.DIRECTION_REVERSED())
    if spikes:
        notices.append(cautions.SPIKES(is_grave=spikes > 0.1 * kept, count=spikes))
    if len(group) == 1:
        notices.append(cautions.ONE_SIDE())
    drawn = replace(gear, turned_tip_diameter_mm=part.tip_diameter_mm).tip_radius_mm
    off = max((hits.tip - drawn for hits in group), key=abs)
    if abs(off) > _TIP_NOTE * gear.module_mm:
        notices.append(cautions.CHECK_RIG(off=off))
    return notices


def _helix_warnings(angle: float, gear: Nominal, part: Part) -> list[Notice]:
    if abs(angle - gear.helix_angle_deg) < _OTHER_HELIX_DEG:
        notice = cautions.HELIX_NOT_JUDGED()
        return [] if "helix_angle" in part.limits else [notice]
    return [cautions.HELIX_DIFFERS(angle=angle, helix_angle_deg=gear.helix_angle_deg)]


def _other_sections(sections: list[Section], heights: Array, uncertainty: UncertaintyOptions) -> list[Notice]:
    """The other sections are not shown, but none may fail unseen."""
    notices = []
    for section, height in zip(sections[1:], heights[1:], strict=True):
        result = assess(section, UncertaintyOptions(uncertainty.station))
        # A section may show one side only; what it does not show is judged in the first.
        seen = tuple(reading for reading in result.readings if reading.value is not None)
        verdict, reason = decide(Evidence(seen, result.findings, result.warnings, section.plan.part))
        if verdict in ("fail", "undecided"):
            notices.append(cautions.OTHER_SECTION(height=height, reason=reason))
    return notices
