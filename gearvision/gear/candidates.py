"""Standard gears, scored against a measured base circle, tooth thickness, tip and root.

Every combination of module, pressure angle and tooth system is scored at once. The shift comes from the thickness;
`misfit` is the χ² of the other three sizes, and rarer designs carry a small penalty that breaks ties.
"""

import math
from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array
from gearvision.gear.nominal import CLEARANCE, involute
from gearvision.gear.part import Part
from gearvision.messages.text import say

# ISO 54 and DIN 780, and the diametral pitches of catalogue gears.
_MODULES = (0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20)
_MODULES_LARGE = (25, 32, 40, 50)
_MODULES_RARE = (0.35, 0.45, 0.55, 0.65, 0.7, 0.75, 0.9, 1.125, 1.375, 1.75, 2.25, 2.75, 3.5, 4.5, 5.5, 7, 9, 11, 14)
_MODULES_RARE_LARGE = (18, 22, 28, 36, 45)
_PITCHES = (2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64, 72, 80, 96, 120)
_PITCHES_RARE = (2.25, 3.5, 7, 9, 11, 14, 18, 22, 26, 28, 30, 36, 40, 44, 56, 100)
# Generators, and gears that run on racks, have a round circular pitch.
_CIRCULAR_PITCHES_MM = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10, 12, 12.5, 14, 15, 16, 18, 20, 25, 30, 40)
_CIRCULAR_PITCHES_INCH = (1 / 16, 1 / 10, 1 / 8, 3 / 16, 1 / 5, 1 / 4, 5 / 16, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 1)
# Rows of module, diametral pitch, penalty and circular pitch. A pitch is 0 for a gear that is not sized by it.
SERIES = np.array(
    [(module, 0, 0, 0) for module in _MODULES + _MODULES_LARGE]
    + [(module, 0, 1, 0) for module in _MODULES_RARE + _MODULES_RARE_LARGE]
    + [(25.4 / pitch, pitch, 1, 0) for pitch in _PITCHES]
    + [(25.4 / pitch, pitch, 3, 0) for pitch in _PITCHES_RARE]
    + [(pitch / math.pi, 0, 2.6, pitch) for pitch in _CIRCULAR_PITCHES_MM]
    + [(25.4 * pitch / math.pi, 0, 3.5, 25.4 * pitch) for pitch in _CIRCULAR_PITCHES_INCH]
)
# Rows of pressure angle, and its penalty on a gear that is sized by module, and on one that is sized by a pitch.
_ANGLES = np.array([(14.5, 3, 0.5), (15, 2.5, 5), (17.5, 4, 5), (20, 0, 0), (22.5, 4, 4), (25, 2, 2), (30, 4, 4)])
PRESSURE_ANGLES_DEG = _ANGLES[:, 0].tolist()
# Rows of addendum, the least and greatest usual dedendum, and penalty: full-depth and stub teeth, and the
# teeth without clearance that simple generators draw.
_SYSTEMS = np.array([(1.0, 1.157, 1.4, 0), (0.8, 1.0, 1.1, 2), (1.0, 1.0, 1.1, 2)])
# Involute splines, as in ISO 4156 and DIN 5480. They are tried only on teeth that are too shallow for a gear's.
_SPLINE_ANGLES = np.array([(30, 1, 1), (37.5, 2, 2), (45, 2, 2)])
_SPLINE_SYSTEMS = np.array([(0.5, 0.675, 0.9, 1), (0.45, 0.55, 0.85, 1), (0.4, 0.6, 0.6, 1)])
ADDENDA = {*_SYSTEMS[:, 0].tolist(), *_SPLINE_SYSTEMS[:, 0].tolist()}
SHALLOWEST_GEAR = 0.42
"""The depth of stub teeth with a large shift, as a share of their pitch."""
_SPLINE_BELOW = 0.65  # addendum
# What manufacture does to a size, as standard deviations: a share of the base radius, and modules for the rest.
_BASE_SCATTER, _TIP_SCATTER, _ROOT_SCATTER = 0.002, 0.04, 0.05
# Backlash thins the teeth without lowering tip or root, so both may sit up to this many modules high.
_BACKLASH_SHIFT = 0.15
_CODED_BACKLASH_SHIFT = 0.7  # a thickness code takes as much off a fine tooth as off a coarse one
_CUT_BACK = 0.2  # modules beyond the base circle
_CLEARANCES = (0.15, 0.4)  # modules, for a tooth system that the part gives
_STUB_BELOW = 0.9  # addendum
# Many gears hit their base circle and their shift closely, and the rest scatter widely. So each of those terms has a
# close width and a wide one, and the wide one costs this much.
_CLOSE_BASE_SCATTER, _WIDE_BASE_COST = _BASE_SCATTER / 4, 2
_CLOSE_SHIFT, _WIDE_SHIFT, _WIDE_SHIFT_COST = 0.03, 0.5, 3
_DEDENDUM_SCATTER = 0.15  # modules, about the standard clearance
_FULL_BACKLASH_COST = 2
_DRAWN_TIP_SCATTER, _INEXACT_TIP_COST = 0.004, 6  # a drawn tip that is exactly a standard one's is no chance


@dataclass(frozen=True)
class Sizes:
    """What was measured, in any one unit. The half angle is that of a tooth at `at_radius`, or of an `internal` gear's
    space.

    A scan of one side shows neither that angle nor the root, and the shift then comes from the tip.
    `drawn_within` is how far a coarse drawing's flanks may be off. Its tips are still exact. `form` is how far the
    upper half of the flanks is from any involute.
    """

    teeth: int
    base_radius: float
    base_radius_sigma: float
    at_radius: float
    half_angle: float | None
    root_radius: float | None
    tip_radius: float | None
    edge_sigma: float = 0.0
    internal: bool = False
    drawn_within: float = 0.0
    form: float = 0.0

    @property
    def may_be_a_spline(self) -> bool:
        if not (self.tip_radius and self.root_radius):
            return False
        pitch = 2 * math.pi * self.at_radius / self.teeth
        return abs(self.tip_radius - self.root_radius) < 1.1 * SHALLOWEST_GEAR * pitch

    @property
    def outward(self) -> int:
        return -1 if self.internal else 1


@dataclass(frozen=True)
class Candidate:
    teeth: int
    module_mm: float
    diametral_pitch: float | None
    pressure_angle_deg: float
    profile_shift: float
    addendum_coefficient: float
    misfit: float
    score: float
    circular_pitch_mm: float | None = None

    def __str__(self) -> str:
        size = (
            say("diametral pitch {diametral_pitch:g}", diametral_pitch=self.diametral_pitch)
            if self.diametral_pitch
            else say("module {module_mm:.4g}", module_mm=self.module_mm)
        )
        size = (
            say("circular pitch {circular_pitch_mm:.4g} mm", circular_pitch_mm=self.circular_pitch_mm)
            if self.circular_pitch_mm
            else size
        )
        depth = say("stub") if self.addendum_coefficient < _STUB_BELOW else say("full-depth")
        depth = say("spline") if self.addendum_coefficient < _SPLINE_BELOW else depth
        shift = round(self.profile_shift, 2) + 0.0
        return say(
            "{size}, {pressure_angle_deg:g}°, shift {shift:+.2f}, {depth}",
            size=size,
            pressure_angle_deg=self.pressure_angle_deg,
            shift=shift,
            depth=depth,
        )


def rank(sizes: Sizes, part: Part, series: Array, keep: int = 5) -> tuple[Candidate, ...]:
    """The best of all gears with a module from `series`, whose rows are like those of `SERIES`.

    Arrays here are (modules, pressure angles, tooth systems).
    """
    angles, systems = _ANGLES, _SYSTEMS
    if sizes.may_be_a_spline:
        angles, systems = np.vstack([angles, _SPLINE_ANGLES]), np.vstack([systems, _SPLINE_SYSTEMS])
    if part.pressure_angle_deg:
        angles = np.array([(part.pressure_angle_deg, 0, 0)])
    if given := part.addendum_coefficient:
        systems = np.array([(given, given + _CLEARANCES[0], given + _CLEARANCES[1], 0)])
    module, pitch, rarity, circular_pitch = series.T[:, :, None, None]
    degrees, metric_rarity, inch_rarity = angles.T[:, None, :, None]
    addendum, shallowest, deepest, system_rarity = systems.T[:, None, None, :]

    reference, base, shift = _design(sizes, part, module, degrees, addendum)
    base_misfit, base_score = _base_terms(sizes, base)
    datum_line = reference + module * shift
    tip_misfit, allowance = _tip_terms(sizes, part, module, datum_line + sizes.outward * module * addendum, base)
    dedendum = addendum + CLEARANCE
    if sizes.root_radius:
        dedendum = sizes.outward * (datum_line - sizes.root_radius) / module + allowance
    root_misfit = (dedendum - np.clip(dedendum, shallowest, deepest)) ** 2 / (
        _ROOT_SCATTER**2 + (sizes.edge_sigma / module) ** 2
    )
    off_shift = shift + sizes.outward * allowance - (part.profile_shift or 0)
    score = base_score + tip_misfit + root_misfit + ((dedendum - (addendum + CLEARANCE)) / _DEDENDUM_SCATTER) ** 2
    score = score + np.minimum((off_shift / _CLOSE_SHIFT) ** 2, _WIDE_SHIFT_COST + (off_shift / _WIDE_SHIFT) ** 2)
    if sizes.drawn_within and sizes.tip_radius:
        off_tip = sizes.tip_radius - reference - module * ((part.profile_shift or 0) + sizes.outward * addendum)
        score = score + np.minimum((off_tip / (_DRAWN_TIP_SCATTER * module)) ** 2, _INEXACT_TIP_COST)
    score = score + rarity + np.where(pitch + circular_pitch > 0, inch_rarity, metric_rarity) + system_rarity
    shift, misfit = (np.broadcast_to(each, score.shape) for each in (shift, base_misfit + tip_misfit + root_misfit))
    ranked = (
        Candidate(
            teeth=sizes.teeth,
            module_mm=float(series[best[0], 0]),
            diametral_pitch=float(series[best[0], 1]) or None,
            pressure_angle_deg=float(angles[best[1], 0]),
            profile_shift=round(float(shift[best]), 4),
            addendum_coefficient=float(systems[best[2], 0]),
            misfit=float(misfit[best]),
            score=float(score[best]),
            circular_pitch_mm=float(series[best[0], 3]) or None,
        )
        for best in zip(*np.unravel_index(np.argsort(score, axis=None)[: 2 * keep], score.shape), strict=True)
    )
    # Two tooth systems share an addendum, and are one candidate.
    distinct: dict[tuple, Candidate] = {}
    for each in ranked:
        distinct.setdefault((each.module_mm, each.pressure_angle_deg, each.addendum_coefficient), each)
    return tuple(distinct.values())[:keep]


def base_circle_sigmas(sizes: Sizes, part: Part, candidate: Candidate) -> float:
    """How far the candidate's base circle is from the measured one, in σ of a well-made gear's."""
    base = _design(sizes, part, *np.array([candidate.module_mm, candidate.pressure_angle_deg, 1]))[1]
    return abs(float(base) - sizes.base_radius) / math.hypot(
        _CLOSE_BASE_SCATTER * sizes.base_radius, sizes.base_radius_sigma
    )


def _design(sizes: Sizes, part: Part, module: Array, degrees: Array, addendum: Array) -> tuple[Array, Array, Array]:
    """The reference radius, the base radius, and the shift that gives the measured thickness, or else the tip."""
    slant, tangent = math.cos(math.radians(part.helix_angle_deg or 0)), np.tan(np.radians(degrees))
    angle, reference = np.arctan(tangent / slant), module * sizes.teeth / (2 * slant)
    base = reference * np.cos(angle)
    if sizes.half_angle is None:
        return reference, base, ((sizes.tip_radius or 0) - reference) / module - addendum + 0 * angle
    base_half_angle = sizes.half_angle + involute(np.arccos(np.minimum(base / sizes.at_radius, 1)))
    return reference, base, ((base_half_angle - involute(angle)) * sizes.teeth - np.pi / 2) / (2 * tangent)


def _base_terms(sizes: Sizes, base: Array) -> tuple[Array, Array]:
    """The base circle's share of the misfit, and of the score."""
    wide, close = (
        ((base - sizes.base_radius) / math.hypot(scatter * sizes.base_radius, sizes.base_radius_sigma)) ** 2
        for scatter in (_BASE_SCATTER, _CLOSE_BASE_SCATTER)
    )
    return wide, np.minimum(close, _WIDE_BASE_COST + wide)


def _tip_terms(sizes: Sizes, part: Part, module: Array, tip: Array, base: Array) -> tuple[Array, Array]:
    """The tip's share of the misfit, and the shift in modules that backlash seems to have taken off the thickness."""
    if not sizes.tip_radius or part.tip_diameter_mm:
        return np.zeros_like(tip), np.zeros_like(tip)
    too_high = sizes.outward * (sizes.tip_radius - tip) / module
    if sizes.internal:  # there is no involute inside the base circle, so tips that would reach there are often cut back
        too_high = np.where((tip < base) & (too_high < 0) & (sizes.tip_radius < base + _CUT_BACK * module), 0, too_high)
    most = _CODED_BACKLASH_SHIFT if part.thickness_code else _BACKLASH_SHIFT
    allowance = np.clip(too_high, 0, most)
    unexplained = (too_high - allowance) ** 2 / (_TIP_SCATTER**2 + (sizes.edge_sigma / module) ** 2)
    return _FULL_BACKLASH_COST * (allowance / most) ** 2 + unexplained, allowance
