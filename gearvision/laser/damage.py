"""Broken teeth and marks, as far as a scan shows them."""

from collections.abc import Sequence

import numpy as np

from gearvision.base.arrays import Array, direction, median, middle, robust_sigma, wrap
from gearvision.base.resample import resample
from gearvision.evaluation.flanks.plan import EvaluationPlan
from gearvision.evaluation.flanks.points import FlankPoints
from gearvision.evaluation.outline.contours import plain_view
from gearvision.evaluation.recognition.damage import LEAST_CHIP, MISSING_BELOW
from gearvision.evaluation.recognition.finding import Finding, Kind
from gearvision.evaluation.recognition.spots import LEAST_MARK, MARK_SIGMAS, MARK_WIDTH
from gearvision.gear.characteristics import SIDES
from gearvision.gear.nominal import Nominal
from gearvision.laser.flanks import material_mm
from gearvision.laser.recognise import Hits

_SAMPLES = 64


def tip_radii(section: Sequence[Hits], flanks: FlankPoints, gear: Nominal) -> Array:
    """What the beam met when the middle of each tip passed under it; NaN where it gave no reading."""
    reach = max(0.5 * gear.half_angle(gear.tip_radius_mm), 0.03 * gear.pitch_angle)
    teeth, radii = [], []
    for hits in section:
        aim = hits.table_angle + np.arcsin(hits.source.offset_mm / hits.tip) - flanks.rotation
        tooth = np.rint(aim / gear.pitch_angle).astype(np.intp)
        on_tip = np.abs(aim - tooth * gear.pitch_angle) < reach
        teeth.append(tooth[on_tip] % gear.teeth)
        radii.append(hits.radius[on_tip])
    tooth, radius = np.concatenate(teeth), np.concatenate(radii)
    return np.array([middle(radius[tooth == at]) for at in range(gear.teeth)])


def find_damage(tips: Array, flanks: FlankPoints, plan: EvaluationPlan) -> tuple[Finding, ...]:
    gear = plan.gear
    depth, findings = gear.tip_radius_mm - gear.root_radius_mm, []
    radius = np.hypot(*flanks.points_mm.T)
    for tooth in np.flatnonzero(tips < middle(tips) - 1.5 * LEAST_CHIP * gear.module_mm):
        # Past a broken tooth the beam runs on to the next, so what is left of its own flank tells its height.
        top = float(radius[flanks.tooth == tooth].max(initial=gear.root_radius_mm))
        lost = max(gear.tip_radius_mm - top, LEAST_CHIP * gear.module_mm)
        is_missing = lost > (1 - MISSING_BELOW) * depth
        place = plain_view(gear.reference_radius_mm * direction(flanks.rotation + tooth * gear.pitch_angle))
        kind: Kind = "missing_tooth" if is_missing else "chipped_tooth"
        where, width = "tooth" if is_missing else "tip", 2e3 * top * float(gear.half_angle(top))
        findings.append(Finding(kind, int(tooth) + 1, None, lost * 1e3, where, 2 * top, width, tuple(place.tolist())))
    broken = {finding.tooth for finding in findings}
    findings += [mark for mark in _marks(flanks, radius, plan) if mark.tooth not in broken]
    return tuple(sorted(findings, key=lambda finding: finding.tooth))


def _marks(flanks: FlankPoints, radius: Array, plan: EvaluationPlan) -> list[Finding]:
    """On each flank, the largest narrow place where it differs from the others of its side."""
    from scipy.ndimage import median_filter  # SciPy is slow to load

    gear = plan.gear
    radii = np.linspace(gear.radius_mm(plan.start_mm), gear.radius_mm(plan.end_mm), _SAMPLES)
    step, row = radii[1] - radii[0], flanks.side * gear.teeth + flanks.tooth
    values, gaps = resample(row, (radius - radii[0]) / step, material_mm(flanks, gear), 2 * gear.teeth, _SAMPLES)
    values = np.where(gaps < _SAMPLES / 8, values, np.nan).reshape(2, gear.teeth, _SAMPLES)
    values -= median(values)[..., None]
    excess = np.nan_to_num(values - median(values, 1)[:, None])
    width = 2 * round(MARK_WIDTH * gear.module_mm / step) + 1
    marks = excess - median_filter(excess, (1, 1, width), mode="mirror")
    limit = max(LEAST_MARK * gear.module_mm, MARK_SIGMAS * robust_sigma(marks[np.isfinite(values)]))
    findings = []
    for side, tooth in np.argwhere(np.abs(marks).max(-1) > limit):
        mark = marks[side, tooth]
        at = int(np.abs(mark).argmax())
        angle = wrap(flanks.rotation + tooth * gear.pitch_angle + (2 * side - 1) * gear.half_angle(radii[at]))
        findings.append(
            Finding(
                "burr" if mark[at] > 0 else "nick",
                int(tooth) + 1,
                SIDES[side],
                abs(float(mark[at])) * 1e3,
                "flank",
                2 * float(radii[at]),
                float((mark / mark[at] > 0.5).sum() * step * 1e3),
                tuple(plain_view(radii[at] * direction(angle)).tolist()),
            )
        )
    return findings
