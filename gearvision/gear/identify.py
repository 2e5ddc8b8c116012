"""Which standard gear has this base circle, tooth thickness, tip and root.

Every combination of module, pressure angle and tooth system is scored at once. The shift comes from the thickness;
`misfit` is the χ² of the other three sizes, and rarer designs carry a small penalty that breaks ties.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.errors import GearVisionError, require_range
from gearvision.base.notices import Notice
from gearvision.gear.nominal import CLEARANCE, Nominal, involute
from gearvision.gear.part import ENTRIES, Part

_MODULES = (0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20)
_MODULES_LARGE = (25, 32, 40, 50)
_MODULES_RARE = (0.35, 0.45, 0.55, 0.65, 0.7, 0.75, 0.9, 1.125, 1.375, 1.75, 2.25, 2.75, 3.5, 4.5, 5.5, 7, 9, 11, 14)
_MODULES_RARE_LARGE = (18, 22, 28, 36, 45)
_PITCHES = (2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64, 72, 80, 96, 120)
_PITCHES_RARE = (2.25, 3.5, 7, 9, 11, 14, 18, 22, 26, 28, 30, 36, 40, 44, 56, 100)
# Rows of module, diametral pitch (0 for metric) and penalty.
_SERIES = np.array(
    [(module, 0, 0) for module in _MODULES + _MODULES_LARGE]
    + [(module, 0, 1) for module in _MODULES_RARE + _MODULES_RARE_LARGE]
    + [(25.4 / pitch, pitch, 1) for pitch in _PITCHES]
    + [(25.4 / pitch, pitch, 3) for pitch in _PITCHES_RARE]
)
# Rows of pressure angle, and its penalty on a metric and on an inch gear.
_ANGLES = np.array([(14.5, 3, 0.5), (15, 2.5, 5), (17.5, 4, 5), (20, 0, 0), (22.5, 4, 4), (25, 2, 2), (30, 4, 4)])
# Rows of addendum, the least and greatest usual dedendum, and penalty: full-depth and stub teeth.
_SYSTEMS = np.array([(1.0, 1.157, 1.4, 0), (0.8, 1.0, 1.1, 2)])
_FITS_BELOW = 14.0
_PLAINLY_FITS = 2.0  # χ²: tip, root and base circle all agree, without the whole allowance for backlash
_TURNED_TIP = 0.08  # modules: twice what manufacture does to a tip
_TIE_WITHIN = 1.5
_FAR_FETCHED = 7.0
# What manufacture does to a size, as standard deviations: a share of the base radius, and modules for the rest.
_BASE_SCATTER, _TIP_SCATTER, _ROOT_SCATTER = 0.002, 0.04, 0.05
# Backlash thins the teeth without lowering tip or root, so both may sit up to this many modules high.
_BACKLASH_SHIFT = 0.15


@dataclass(frozen=True)
class Sizes:
    """What was measured, in any one unit. The half angle is that of a tooth at `at_radius`.

    A scan of one side shows neither that angle nor the root, and the shift then comes from the tip.
    """

    teeth: int
    base_radius: float
    base_radius_sigma: float
    at_radius: float
    half_angle: float | None
    root_radius: float | None
    tip_radius: float | None
    edge_sigma: float = 0.0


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

    def __str__(self) -> str:
        size = f"diametral pitch {self.diametral_pitch:g}" if self.diametral_pitch else f"module {self.module_mm:.4g}"
        depth = "stub" if self.addendum_coefficient < 0.9 else "full-depth"
        return f"{size}, {self.pressure_angle_deg:g}°, shift {round(self.profile_shift, 2) + 0.0:+.2f}, {depth}"


@dataclass(frozen=True)
class Identification:
    """The candidates, best first, and what must be said about the choice."""

    candidates: tuple[Candidate, ...]
    warnings: tuple[Notice, ...]

    @property
    def best(self) -> Candidate:
        return self.candidates[0]


def identify(sizes: Sizes, part: Part) -> Identification:
    """Rank the standard gears that agree with what the part already says. Sizes are in millimetres."""
    if part.module_mm:
        series = np.array([(part.module_mm, 0, 0)])
    else:
        series = _SERIES[np.abs(np.log(_SERIES[:, 0] / _rough_module(sizes, part))) < 0.35]
    ranked = _rank(sizes, part, series)
    if part.module_mm and part.pressure_angle_deg:
        return Identification(ranked[:1], ())
    if not ranked or ranked[0].misfit > _FITS_BELOW:
        return _no_standard_gear(sizes, part, ranked)
    rivals = [other for other in ranked[1:] if other.score - ranked[0].score < _TIE_WITHIN]
    if not part.module_mm and ranked[0].score > _FAR_FETCHED:
        # An odd module, or a wrong scale, can pass for a rare standard gear with a large shift.
        rivals += [free for free in [fit_module(sizes, part)] if free.score + _FAR_FETCHED < ranked[0].score]
    if not rivals:
        return Identification(ranked, ())
    message = f"Two gears fit about equally well: {ranked[0]}; and {rivals[0]}. The first is used. Check the drawing."
    return Identification(ranked, (Notice("ambiguous_gear", message, "no_pass"),))


def fit_module(sizes: Sizes, part: Part) -> Candidate:
    """The best gear of any module, in the unit of the sizes: for gears outside the series and images with no scale."""
    module, reach = _rough_module(sizes, part), 0.3
    for _ in range(3):
        modules = module * np.exp(np.linspace(-reach, reach, 81))
        best = _rank(sizes, part, np.column_stack([modules, np.zeros((81, 2))]), keep=1)[0]
        module, reach = best.module_mm, reach / 20
    return best


def identify_from_spans(
    teeth: int, span_teeth: int, spans_mm: Sequence[float], next_spans_mm: Sequence[float], roots_mm: Sequence[float]
) -> Identification:
    """Identify a gear from caliper readings over k and k + 1 teeth and across the root; repeats are averaged."""
    ENTRIES["teeth"].check(teeth)
    require_range("Teeth spanned", span_teeth, 1, teeth // 2)
    for name, readings in (("Span", spans_mm), ("Next span", next_spans_mm), ("Root diameter", roots_mm)):
        for reading in readings or [math.nan]:
            require_range(f"{name} (mm)", reading, 0.01, 20000)
    span, base_pitch = fmean(spans_mm), fmean(next_spans_mm) - fmean(spans_mm)
    thickness = span - (span_teeth - 1) * base_pitch
    if base_pitch <= 0 or not 0 < thickness < base_pitch * (1.5 + teeth / 40):
        raise GearVisionError(
            "bad_value",
            f"These spans cannot be over {span_teeth} and {span_teeth + 1} teeth of one gear: the next span must be "
            "longer by one base pitch. Check the readings and the number of teeth spanned.",
        )
    base = base_pitch * teeth / (2 * math.pi)
    # A caliper reads to about 0.01 mm, unless the repeats show worse.
    variance = sum(max(float(np.var(spans)), 0.007**2) / len(spans) for spans in (spans_mm, next_spans_mm))
    contact = math.hypot(base, span / 2)
    half_angle = thickness / (2 * base) - float(involute(math.acos(base / contact)))
    sigma = math.sqrt(variance) * base / base_pitch
    return identify(Sizes(teeth, base, sigma, contact, half_angle, fmean(roots_mm) / 2, None, 0.01), Part())


def nominal_of(candidate: Candidate, sizes: Sizes, part: Part) -> Nominal:
    """The gear to evaluate against.

    A gear with limits is held to its design: full-depth teeth unless the part says otherwise, or gives no module and
    the teeth are plainly stub. One with none is only described, with its measured root, and its tip if that was turned.
    """
    module, helix = candidate.module_mm, part.helix_angle_deg or 0.0
    shift = candidate.profile_shift if part.profile_shift is None else part.profile_shift
    addendum = candidate.addendum_coefficient
    if part.has_limits and (part.module_mm or candidate.misfit > _PLAINLY_FITS):
        addendum = part.addendum_coefficient or 1.0
    angle = candidate.pressure_angle_deg
    drawn = Nominal(candidate.teeth, module, angle, shift, addendum, addendum + CLEARANCE, helix, part.tip_diameter_mm)
    if part.has_limits:
        return drawn
    tip_is_given = part.tip_diameter_mm or (part.profile_shift is not None and part.addendum_coefficient is not None)
    if not tip_is_given and sizes.tip_radius and abs(sizes.tip_radius - drawn.tip_radius_mm) > _TURNED_TIP * module:
        drawn = replace(drawn, turned_tip_diameter_mm=2 * sizes.tip_radius)
    if sizes.root_radius:
        drawn = replace(drawn, dedendum_coefficient=(drawn.reference_radius_mm - sizes.root_radius) / module + shift)
    return drawn


def _rough_module(sizes: Sizes, part: Part) -> float:
    return 2 * sizes.at_radius / (sizes.teeth / math.cos(math.radians(part.helix_angle_deg or 0)) + 0.5)


def _no_standard_gear(sizes: Sizes, part: Part, ranked: tuple[Candidate, ...]) -> Identification:
    nearest = f" The nearest is {ranked[0]}." if ranked else ""
    if not part.module_mm:
        ranked = (fit_module(sizes, part), *ranked)
    message = f"No standard gear fits.{nearest} Used: {ranked[0]}. Check the scale, or give the drawing's gear data."
    return Identification(ranked, (Notice("no_standard_gear", message, "no_grade"),))


def _rank(sizes: Sizes, part: Part, series: Array, keep: int = 5) -> tuple[Candidate, ...]:
    angles = np.array([(part.pressure_angle_deg, 0, 0)]) if part.pressure_angle_deg else _ANGLES
    given = part.addendum_coefficient
    systems = np.array([(given, given + 0.15, given + 0.4, 0)]) if given else _SYSTEMS
    module, pitch, rarity = series.T[:, :, None, None]
    degrees, metric_rarity, inch_rarity = angles.T[:, None, :, None]
    addendum, shallowest, deepest, system_rarity = systems.T[:, None, None, :]

    slant, tangent = math.cos(math.radians(part.helix_angle_deg or 0)), np.tan(np.radians(degrees))
    angle, reference = np.arctan(tangent / slant), module * sizes.teeth / (2 * slant)
    base = reference * np.cos(angle)
    if sizes.half_angle is None:
        shift = ((sizes.tip_radius or 0) - reference) / module - addendum + 0 * angle
    else:
        base_half_angle = sizes.half_angle + involute(np.arccos(np.minimum(base / sizes.at_radius, 1)))
        shift = ((base_half_angle - involute(angle)) * sizes.teeth - np.pi / 2) / (2 * tangent)

    base_sigma = math.hypot(_BASE_SCATTER * sizes.base_radius, sizes.base_radius_sigma)
    misfit = base_misfit = ((base - sizes.base_radius) / base_sigma) ** 2
    close_sigma = math.hypot(_BASE_SCATTER / 4 * sizes.base_radius, sizes.base_radius_sigma)
    edge = sizes.edge_sigma / module
    allowance = np.zeros_like(shift)
    if sizes.tip_radius and not part.tip_diameter_mm:
        high = (sizes.tip_radius - reference) / module - shift - addendum
        allowance = np.clip(high, 0, _BACKLASH_SHIFT)
        misfit = misfit + (allowance / _BACKLASH_SHIFT) ** 2 * 2 + (high - allowance) ** 2 / (_TIP_SCATTER**2 + edge**2)
    dedendum = addendum + 0.25
    if sizes.root_radius:
        dedendum = (reference - sizes.root_radius) / module + shift + allowance
    misfit = misfit + (dedendum - np.clip(dedendum, shallowest, deepest)) ** 2 / (_ROOT_SCATTER**2 + edge**2)

    # Many gears hit their base circle and shift closely and the rest scatter widely, so both terms have two widths.
    expected = shift + allowance - (part.profile_shift or 0)
    score = misfit + rarity + np.where(pitch > 0, inch_rarity, metric_rarity) + system_rarity
    score = score - base_misfit + np.minimum(((base - sizes.base_radius) / close_sigma) ** 2, 2 + base_misfit)
    score = score + np.minimum((expected / 0.03) ** 2, 3 + (expected / 0.5) ** 2)
    score = score + ((dedendum - (addendum + 0.25)) / 0.15) ** 2
    best = np.unravel_index(np.argsort(score, axis=None)[:keep], score.shape)
    return tuple(
        Candidate(
            sizes.teeth,
            float(series[i, 0]),
            float(series[i, 1]) or None,
            float(angles[j, 0]),
            round(float(np.broadcast_to(shift, score.shape)[i, j, k]), 4),
            float(systems[k, 0]),
            float(np.broadcast_to(misfit, score.shape)[i, j, k]),
            float(score[i, j, k]),
        )
        for i, j, k in zip(*best, strict=True)
    )
