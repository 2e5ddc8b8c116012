"""The helix angle, by least squares over sections at several heights."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gearvision.base.arrays import Array, group_means, mean, number, wrap
from gearvision.evaluation.flanks.points import FlankPoints
from gearvision.evaluation.recognition.involute_fit import SIGN
from gearvision.evaluation.results import Helix
from gearvision.gear.nominal import Nominal
from gearvision.laser.flanks import material_mm
from gearvision.laser.recognise import Hits
from gearvision.messages import cautions
from gearvision.messages.notice import Notice
from gearvision.messages.text import say

# With no nominal angle, sections must be close enough to match the teeth of any helix up to this.
_STEEPEST_DEG = 40.0


@dataclass(frozen=True)
class Twist:
    """How far each section is turned counter-clockwise from the first, with whole pitches settled."""

    turns: Array
    rough_deg: float
    warnings: tuple[Notice, ...]


def find_twist(sections: Sequence[Sequence[Hits]], nominal_deg: float | None) -> Twist:
    """Sections are in order of height. Each is matched to the one below by the turn nearest the nominal helix's."""
    sizes = sections[0][0].sizes
    radius, half_pitch = sizes.at_radius, np.pi / sizes.teeth
    rises = np.diff([section[0].source.height_mm for section in sections])
    seen = np.array([_phase_step(low, high) for low, high in pairwise(sections)])

    def matched(helix_deg: float) -> tuple[Array, float]:
        expected = rises * math.tan(math.radians(helix_deg)) / radius
        miss = wrap(seen - expected * sizes.teeth) / sizes.teeth
        return expected + miss, float(np.abs(miss).max())

    steps, miss = matched(nominal_deg or 0.0)
    if nominal_deg and miss > 0.2 * half_pitch and matched(-nominal_deg)[1] < miss / 3:
        steps, miss = matched(-nominal_deg)
    steepest = _STEEPEST_DEG if nominal_deg is None else abs(nominal_deg) + 3
    closest = half_pitch * radius / math.tan(math.radians(steepest))
    warnings = []
    if rises.max() > closest:
        in_doubt = nominal_deg is None or miss > 0.4 * half_pitch
        trust = say("the helix angle may be wrong") if in_doubt else say("the match rests on the nominal helix angle")
        warnings.append(
            cautions.SECTIONS_TOO_FAR_APART(is_grave=in_doubt, apart_mm=rises.max(), trust=trust, closest=closest)
        )
    rough = math.degrees(math.atan(steps.sum() / rises.sum() * (radius - 0.5 * radius / sizes.teeth)))
    return Twist(np.append(0, np.cumsum(steps)), rough, tuple(warnings))


def fit_helix(sections: Sequence[FlankPoints], heights_mm: Array, turns: Array, gear: Nominal) -> tuple[float, Helix]:
    """The mean angle and its details. The first section numbers the teeth."""
    places = np.array(
        [_flank_angles(each, gear, sections[0].rotation - turn) for each, turn in zip(sections, turns, strict=True)]
    )
    rises = np.where(np.isfinite(places), heights_mm[:, None, None], np.nan)
    rises, places = rises - mean(rises, 0), places - mean(places, 0)
    leverage = mean(rises**2, 0)
    slopes = mean(-mean(rises * places, 0) / np.where(leverage > 0, leverage, np.nan), 0)
    per_tooth = np.degrees(np.arctan(slopes * gear.reference_radius_mm))
    angle, count = float(mean(per_tooth)), int(np.isfinite(per_tooth).sum())
    scatter = np.sqrt(mean((per_tooth - angle) ** 2) / max(count - 1, 1))
    hand = "none" if abs(angle) < 0.1 else "right" if angle > 0 else "left"
    transverse = (gear.transverse_module_mm, math.degrees(gear.transverse_pressure_angle))
    return angle, Helix(hand, per_tooth, number(2 * scatter), tuple(heights_mm.tolist()), *transverse)


def _phase_step(lower: Sequence[Hits], upper: Sequence[Hits]) -> float:
    """How far the upper section is turned counter-clockwise, in the phase of a pitch, on a side that both show."""
    below, above = next((a, b) for a in lower for b in upper if a.source.side == b.source.side)
    return below.flank_phase(below.sizes.at_radius) - above.flank_phase(below.sizes.at_radius)


def _flank_angles(flanks: FlankPoints, gear: Nominal, first_near: float) -> Array:
    """The clockwise angle (2, z) of each flank near the middle of its height, less its tooth's share of the turn."""
    middle = gear.tip_radius_mm - 0.8 * gear.module_mm
    near = np.abs(np.hypot(*flanks.points_mm.T) - middle) < 0.5 * gear.module_mm
    material = group_means(
        (flanks.side * gear.teeth + flanks.tooth)[near], material_mm(flanks, gear)[near], 2 * gear.teeth
    )
    ahead = round((first_near - flanks.rotation) / gear.pitch_angle)
    angles = SIGN[:, None] * material.reshape(2, -1) / gear.base_radius_mm
    return np.roll(angles, -ahead, 1) + flanks.rotation + ahead * gear.pitch_angle
