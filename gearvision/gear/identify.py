"""Which gear this is, from its measured sizes or from caliper readings, and the nominal to evaluate it against."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.ranges import require_range
from gearvision.gear.candidates import ADDENDA, PRESSURE_ANGLES_DEG, SERIES, Candidate, Sizes, base_circle_sigmas, rank
from gearvision.gear.entries import ENTRIES
from gearvision.gear.nominal import CLEARANCE, Nominal, involute
from gearvision.gear.part import Part
from gearvision.messages import cautions
from gearvision.messages.errors import part_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import say, with_unit

_FITS_BELOW = 14.0  # χ² with three degrees of freedom: a standard gear exceeds it 3 times in 1000
_PLAINLY_FITS = 2.0  # χ²: tip, root and base circle all agree, without the whole allowance for backlash
_TURNED_TIP = 0.08  # modules: twice what manufacture does to a tip
_TIE_WITHIN = 1.5  # of score: the second is then about half as likely as the first
_FAR_FETCHED = 7.0  # of score: a rare module, at a rare angle, with a shift
_PLAIN_SCORE = 1.5  # a common gear with no shift: no gear outside the series can then be much likelier
_USUAL_ANGLE_DEG = 20.0
_FREE_COST, _HELICAL_COST = 5.0, 3.0  # of score: an angle of no series is rarer than any in it, and a helix is not
_FREE_ANGLES_DEG, _HELIX_ANGLES_DEG = (10, 45), (7, 46)
# Nearer than this to 20°, or to a rarer angle of the series, a gear is taken to be a badly cut one of that angle.
_BADLY_CUT_DEG, _BADLY_CUT_AT_A_RARE_ANGLE_DEG = 1.5, 0.5
_LEAN_PER_FORM = 4.0  # for each module of form error. Arcs on pinions of 9 to 40 teeth lean by 1.5 to 7.
_FORM_OF_AN_IMAGE = 0.3  # of the σ of an edge's place: so much form comes from noise and blur
_LEAST_LEAN = 0.002  # less is within what manufacture does anyway
_REJECTED_SIGMAS = 3
_SHIFT_SEEN_TO = 0.005  # what a shift can be told to, from an exact outline
_EXACT_WITHIN, _PLAINLY_INEXACT = 0.004, 3  # modules, for a tip and a root; and as a multiple of that
_ANOTHER_MODULE = 0.008  # of it: class 11 allows a base circle about so far off
_USUAL_CLEARANCES = (0.25, 0.157, 1 / 6, 0.2, 0.0)  # modules: ISO 53, the older inch and DIN teeth, and generators' own
_MODULE_REACH = 0.35  # the logarithm of how far the module may be from its rough estimate, at any shift and count
_CALIPER_SIGMA_MM = 0.007  # of one span, read to 0.01 mm, unless the repeats show worse
_CALIPER_EDGE_MM = 0.01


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
        series = np.array([(part.module_mm, 0, 0, 0)])
    else:
        series = SERIES[np.abs(np.log(SERIES[:, 0] / _rough_module(sizes, part))) < _MODULE_REACH]
    ranked = rank(sizes, part, series)
    if part.module_mm and part.pressure_angle_deg:
        return Identification(ranked[:1], ())
    if ranked and _is_plain(sizes, ranked):
        return Identification(ranked, ())
    found = _identify_with_care(sizes, part, series, ranked)
    if not part.has_limits:
        return found
    # A limit is judged only against gear data that was given, or that is beyond doubt.
    doubts = found.warnings or _doubts(sizes, part, found.best)
    return replace(found, warnings=tuple(replace(notice, effect="no_grade") for notice in doubts))


def _is_plain(sizes: Sizes, ranked: tuple[Candidate, ...]) -> bool:
    """Tell whether the best gear is a common one that fits so well that nothing else need be tried."""
    best, *others = ranked
    is_alone = all(other.score - best.score >= _TIE_WITHIN for other in others)
    return (
        is_alone
        and best.score < _PLAIN_SCORE
        and best.pressure_angle_deg == _USUAL_ANGLE_DEG
        and _inexactness(sizes, best) < _PLAINLY_INEXACT
    )


def _identify_with_care(sizes: Sizes, part: Part, series: Array, ranked: tuple[Candidate, ...]) -> Identification:
    if (exact := _exact_free_gear(sizes, part)) and (not ranked or _beats(exact, ranked[0], sizes)):
        return _no_standard_gear(sizes, part, ranked, exact)
    if usual := _at_the_usual_angle(sizes, part, series, ranked):
        return Identification((usual, *ranked), (cautions.AMBIGUOUS_ANGLE(gear=usual, rival=ranked[0]),))
    if free := _at_a_free_angle(sizes, part, series, ranked):
        return Identification((free, *ranked), (cautions.ONLY_NEAR_A_STANDARD_GEAR(nearest=ranked[0], used=free),))
    if not ranked or ranked[0].misfit > _FITS_BELOW:
        return _no_standard_gear(sizes, part, ranked)
    if not part.module_mm and (rejected := _if_the_series_is_rejected(sizes, part, ranked)):
        return rejected
    rivals = [other for other in ranked[1:] if other.score - ranked[0].score < _TIE_WITHIN]
    if not part.module_mm and ranked[0].score > _FAR_FETCHED:
        # An odd module, or a wrong scale, can pass for a rare standard gear with a large shift.
        rivals += [free for free in [fit_module(sizes, part)] if free.score + _FAR_FETCHED < ranked[0].score]
    if not rivals:
        return Identification(ranked, ())
    return Identification(ranked, (cautions.AMBIGUOUS_GEAR(gear=ranked[0], rival=rivals[0]),))


def _doubts(sizes: Sizes, part: Part, best: Candidate) -> tuple[Notice, ...]:
    """Say why a gear that has no rival among spur gears may still be another."""
    # Some helix fits almost any base circle, but it does not also give just the spur gear's thickness, tip and root.
    is_exact = abs(best.profile_shift) < _SHIFT_SEEN_TO and _inexactness(sizes, best) < 1
    if not is_exact and (helix_deg := helix_that_fits_deg(sizes, part, best)):
        return (cautions.MAY_BE_HELICAL(gear=best, helix_deg=helix_deg),)
    is_guessed = not part.pressure_angle_deg and best.pressure_angle_deg != _USUAL_ANGLE_DEG
    return (cautions.FAR_FETCHED_GEAR(gear=best),) if is_guessed and best.score > _FAR_FETCHED else ()


def helix_that_fits_deg(sizes: Sizes, part: Part, spur: Candidate) -> float | None:
    """Give the helix angle of a common helical gear whose section fits as well as this spur gear, if there is one.

    The base radius is mz / 2√(tan²α + cos²β), so each module fixes the helix angle β.
    """
    if part.helix_angle_deg:
        return None
    angle_deg = part.pressure_angle_deg or _USUAL_ANGLE_DEG
    fits = []
    for module in [part.module_mm] if part.module_mm else SERIES[SERIES[:, 2] == 0, 0].tolist():
        cosine_squared = (module * sizes.teeth / (2 * sizes.base_radius)) ** 2 - math.tan(math.radians(angle_deg)) ** 2
        helix_deg = math.degrees(math.acos(math.sqrt(np.clip(cosine_squared, 0, 1))))
        if _HELIX_ANGLES_DEG[0] < helix_deg < _HELIX_ANGLES_DEG[1]:
            helical = replace(part, helix_angle_deg=helix_deg, pressure_angle_deg=angle_deg)
            fits.append((rank(sizes, helical, np.array([(module, 0, 0, 0)]), keep=1)[0].score, helix_deg))
    score, helix_deg = min(fits, default=(math.inf, 0.0))
    return helix_deg if score + _HELICAL_COST < min(spur.score, _FITS_BELOW) + _TIE_WITHIN else None


def _at_the_usual_angle(sizes: Sizes, part: Part, series: Array, ranked: tuple[Candidate, ...]) -> Candidate | None:
    """Give a gear of 20° that another has beaten by no more than the flanks' own form error explains.

    A flank that is drawn as one arc leans away from its involute by several times as much as it bends away from it.
    The tips of such a drawing are still exact, so they decide.
    """
    lean = _lean(sizes, part)
    if not ranked or part.pressure_angle_deg or lean < _LEAST_LEAN:
        return None
    loose = replace(sizes, base_radius_sigma=lean * sizes.base_radius, drawn_within=sizes.form)
    by_tips = rank(loose if sizes.internal else replace(loose, half_angle=None), part, series, keep=1)[0]
    is_another = (by_tips.module_mm, by_tips.pressure_angle_deg) != (ranked[0].module_mm, ranked[0].pressure_angle_deg)
    if not is_another or by_tips.pressure_angle_deg != _USUAL_ANGLE_DEG or by_tips.score > _FAR_FETCHED:
        return None
    usual = replace(part, pressure_angle_deg=_USUAL_ANGLE_DEG)
    best = rank(loose, usual, series[series[:, 0] == by_tips.module_mm], keep=1)[0]
    return best if best.misfit < _FITS_BELOW else None


def _lean(sizes: Sizes, part: Part) -> float:
    """Give the share of the base radius, as a σ, that the flanks' own form error may stand for."""
    return _LEAN_PER_FORM * (sizes.form - _FORM_OF_AN_IMAGE * sizes.edge_sigma) / _rough_module(sizes, part)


def _at_a_free_angle(sizes: Sizes, part: Part, series: Array, ranked: tuple[Candidate, ...]) -> Candidate | None:
    """Give a gear of a standard module at an angle of no series, if it fits far better than any other gear."""
    if not ranked or ranked[0].score < _FREE_COST or part.pressure_angle_deg or part.helix_angle_deg:
        return None
    if _lean(sizes, part) > 2 * _LEAST_LEAN:  # such flanks have no angle of their own
        return None
    gears: list[Candidate] = []
    for row in series:
        angle_deg = round(math.degrees(math.acos(min(2 * sizes.base_radius / (row[0] * sizes.teeth), 1))), 2)
        if _FREE_ANGLES_DEG[0] < angle_deg < _FREE_ANGLES_DEG[1] and not _is_near_the_series(angle_deg):
            gears += rank(sizes, replace(part, pressure_angle_deg=angle_deg), row[None], keep=1)
    best = min(gears, key=lambda each: each.score, default=None)
    if best is None or best.score + _FREE_COST > ranked[0].score or best.misfit > _PLAINLY_FITS:
        return None
    return best if part.module_mm or best.score < fit_module(sizes, part).score else None


def _is_near_the_series(angle_deg: float) -> bool:
    if abs(angle_deg - _USUAL_ANGLE_DEG) <= _BADLY_CUT_DEG:
        return True
    return any(abs(angle_deg - each) <= _BADLY_CUT_AT_A_RARE_ANGLE_DEG for each in PRESSURE_ANGLES_DEG)


def fit_module(sizes: Sizes, part: Part) -> Candidate:
    """The best gear of any module, in the unit of the sizes: for gears outside the series and images with no scale."""
    module, reach = _rough_module(sizes, part), 0.3
    for _ in range(3):
        modules = module * np.exp(np.linspace(-reach, reach, 81))
        best = rank(sizes, part, np.column_stack([modules, np.zeros((81, 3))]), keep=1)[0]
        module, reach = best.module_mm, reach / 20
    return best


def identify_from_spans(
    teeth: int, span_teeth: int, spans_mm: Sequence[float], next_spans_mm: Sequence[float], roots_mm: Sequence[float]
) -> Identification:
    """Identify a gear from caliper readings over k and k + 1 teeth and across the root; repeats are averaged.

    The two spans differ by one base pitch, after the parameters-from-spans paper (docs/bibliography.md).
    """
    ENTRIES["teeth"].check(teeth)
    require_range(say("Teeth spanned"), span_teeth, 1, teeth // 2)
    for name, readings in (
        (say("Span"), spans_mm),
        (say("Next span"), next_spans_mm),
        (say("Root diameter"), roots_mm),
    ):
        for reading in readings or [math.nan]:
            require_range(with_unit(name, "mm"), reading, 0.01, 20000)
    span, base_pitch = fmean(spans_mm), fmean(next_spans_mm) - fmean(spans_mm)
    thickness = span - (span_teeth - 1) * base_pitch
    if base_pitch <= 0 or not 0 < thickness < base_pitch * (1.5 + teeth / 40):
        raise part_errors.IMPOSSIBLE_SPANS(teeth=span_teeth, next_teeth=span_teeth + 1)
    base = base_pitch * teeth / (2 * math.pi)
    variance = sum(max(float(np.var(spans)), _CALIPER_SIGMA_MM**2) / len(spans) for spans in (spans_mm, next_spans_mm))
    contact = math.hypot(base, span / 2)
    half_angle = thickness / (2 * base) - float(involute(math.acos(base / contact)))
    sigma = math.sqrt(variance) * base / base_pitch
    return identify(Sizes(teeth, base, sigma, contact, half_angle, fmean(roots_mm) / 2, None, _CALIPER_EDGE_MM), Part())


def nominal_of(candidate: Candidate, sizes: Sizes, part: Part) -> Nominal:
    """The gear to evaluate against.

    A gear with limits is held to its design: full-depth teeth unless the part says otherwise, or gives no module and
    the teeth are plainly stub. One with none is only described, with its measured root, and its tip if that was turned.
    """
    module, helix = candidate.module_mm, part.helix_angle_deg or 0.0
    shift = candidate.profile_shift if part.profile_shift is None else part.profile_shift
    shift = (part.profile_shift or 0.0) if part.thickness_code else shift  # the code's allowance is no shift
    addendum = candidate.addendum_coefficient
    if part.has_limits and (part.module_mm or candidate.misfit > _PLAINLY_FITS):
        addendum = part.addendum_coefficient or 1.0
    angle = candidate.pressure_angle_deg
    drawn = Nominal(
        candidate.teeth,
        module,
        angle,
        shift,
        addendum,
        addendum + CLEARANCE,
        helix,
        part.tip_diameter_mm,
        sizes.internal,
    )
    if part.has_limits:
        return drawn
    tip_is_given = part.tip_diameter_mm or (part.profile_shift is not None and part.addendum_coefficient is not None)
    if not tip_is_given and sizes.tip_radius and abs(sizes.tip_radius - drawn.tip_radius_mm) > _TURNED_TIP * module:
        drawn = replace(drawn, turned_tip_diameter_mm=2 * sizes.tip_radius)
    if sizes.root_radius:
        depth = sizes.outward * ((drawn.reference_radius_mm - sizes.root_radius) / module + shift)
        drawn = replace(drawn, dedendum_coefficient=depth)
    return drawn


def _rough_module(sizes: Sizes, part: Part) -> float:
    return 2 * sizes.at_radius / (sizes.teeth / math.cos(math.radians(part.helix_angle_deg or 0)) + 0.5)


def _exact_free_gear(sizes: Sizes, part: Part) -> Candidate | None:
    """A gear of any module that has the measured base circle and thickness, and also just the measured tip and root.

    At each pressure angle the first two fix the module and the shift, so the other two can agree only by design.
    """
    if (
        not (sizes.tip_radius and sizes.root_radius and sizes.half_angle)
        or part.module_mm
        or part.helix_angle_deg
        or part.tip_diameter_mm
    ):
        return None
    gears: list[Candidate] = []
    for angle_deg in [part.pressure_angle_deg] if part.pressure_angle_deg else PRESSURE_ANGLES_DEG:
        module = 2 * sizes.base_radius / (sizes.teeth * math.cos(math.radians(angle_deg)))
        if _is_a_usual_depth(abs(sizes.tip_radius - sizes.root_radius) / module, part):
            gears += rank(sizes, replace(part, pressure_angle_deg=angle_deg), np.array([(module, 0, 0, 0)]), keep=1)
    best = min(gears, key=lambda each: _inexactness(sizes, each), default=None)
    return best if best and _inexactness(sizes, best) < 1 else None


def _is_a_usual_depth(depth: float, part: Part) -> bool:
    """Tell whether teeth that are so many modules deep can have both an exact tip and an exact root."""
    addenda = [part.addendum_coefficient] if part.addendum_coefficient else ADDENDA
    depths = (2 * addendum + clearance for addendum in addenda for clearance in _USUAL_CLEARANCES)
    return any(abs(depth - each) < 2 * _EXACT_WITHIN for each in depths)


def _beats(exact: Candidate, standard: Candidate, sizes: Sizes) -> bool:
    """A standard gear that is nearly the same may just be badly cut, which `_if_the_series_is_rejected` looks into."""
    is_another = abs(exact.module_mm / standard.module_mm - 1) > _ANOTHER_MODULE
    is_as_likely = exact.score < standard.score + _TIE_WITHIN
    return is_another and is_as_likely and _inexactness(sizes, standard) > _PLAINLY_INEXACT


def _inexactness(sizes: Sizes, gear: Candidate) -> float:
    """How far the measured tip or root is from the gear's own, as a multiple of what an exact outline may be off."""
    datum_line = gear.teeth / 2 + gear.profile_shift
    addendum = sizes.outward * ((sizes.tip_radius or 0) / gear.module_mm - datum_line)
    clearance = sizes.outward * (datum_line - (sizes.root_radius or 0) / gear.module_mm) - gear.addendum_coefficient
    off = max(abs(addendum - gear.addendum_coefficient), min(abs(clearance - each) for each in _USUAL_CLEARANCES))
    return off / _EXACT_WITHIN


def _if_the_series_is_rejected(sizes: Sizes, part: Part, ranked: tuple[Candidate, ...]) -> Identification | None:
    """The base circle may say that the best standard gear is not quite this one, and it would then fail on fHα.

    A flank that was cut at a wrong angle leaves the shift where it should be. A module outside the series does not.
    """
    best = ranked[0]
    if base_circle_sigmas(sizes, part, best) < _REJECTED_SIGMAS:
        return None
    free = fit_module(sizes, replace(part, pressure_angle_deg=best.pressure_angle_deg))
    off_in_series, off_free = (_off_shift(sizes, part, each) for each in (best, free))
    if off_free + _SHIFT_SEEN_TO < off_in_series / 2:
        return _no_standard_gear(sizes, part, ranked)
    if off_in_series < 2 * _SHIFT_SEEN_TO:
        return None
    return Identification((best, free, *ranked[1:]), (cautions.AMBIGUOUS_MODULE(best=best, free=free),))


def _off_shift(sizes: Sizes, part: Part, candidate: Candidate) -> float:
    """How far a candidate's shift is from the part's, or from none: by thickness or by tip, whichever is nearer."""
    shifts = [candidate.profile_shift]
    if sizes.tip_radius and not part.helix_angle_deg:
        shifts.append(
            sizes.tip_radius / candidate.module_mm
            - candidate.teeth / 2
            - sizes.outward * candidate.addendum_coefficient
        )
    return min(abs(shift - (part.profile_shift or 0)) for shift in shifts)


def _no_standard_gear(
    sizes: Sizes, part: Part, ranked: tuple[Candidate, ...], free: Candidate | None = None
) -> Identification:
    tried = ranked if part.module_mm else (free or fit_module(sizes, part), *ranked)
    if ranked:
        return Identification(tried, (cautions.ONLY_NEAR_A_STANDARD_GEAR(nearest=ranked[0], used=tried[0]),))
    return Identification(tried, (cautions.NO_STANDARD_GEAR(used=tried[0]),))
