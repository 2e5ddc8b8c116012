"""Each reading against its limit and its standard's classes, after ISO 14253-1."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from gearvision.evaluation.results import Reading, Verdict
from gearvision.evaluation.section import Section
from gearvision.evaluation.uncertainty.terms import TERMS
from gearvision.gear.characteristics import GRADED
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.messages.text import as_sentence, say

# A guard band takes U off the tolerance. A quarter is the most that leaves a good process room: the usual 4:1 rule.
_LEAST_TOLERANCE_PER_U = 4
# Fine form errors that a pixel hides are in no uncertainty, so it may be no larger than the tightest tolerance.
_LARGEST_PIXEL_PER_TOLERANCE = 1.0
DECISION_RULES = {
    "guard_band": say(
        "Guard band (ISO 14253-1): a value passes if it is inside its limit by its uncertainty, fails if it is "
        "outside by its uncertainty, and is undecided between."
    ),
    "simple": say("Simple acceptance: a value passes if it is inside its limit, whatever its uncertainty."),
}


def judge(reading: Reading, limit: Limit | None, section: Section, gradable: bool) -> Reading:
    """The reading with its limit, and with its class and status if the measurement is fit for them.

    With bumps that may be dirt, the class is the coarser of the two, and a status holds only if it holds both ways.
    """
    gear, part = section.plan.gear, section.plan.part
    standard, grade = part.standard_for(reading.key), None
    values = [value for value in (reading.value, reading.with_bumps) if value is not None]
    is_graded = standard and (reading.key in GRADED or reading.key in standard.judged)
    if gradable and values and standard and is_graded and not standard.outside_scope(gear):
        grade = standard.grade(gear, reading.key, max(*map(abs, values), reading.largest or 0))
    if limit is None:
        return reading if grade is None else replace(reading, grade=grade)
    reading = replace(reading, grade=grade, lower=limit.lower, upper=limit.upper, untested=_untested(reading, section))
    statuses = {status_of(reading, value, part.decision_rule) for value in values}
    return replace(reading, status=statuses.pop() if gradable and len(statuses) == 1 else "undecided")


def status_of(reading: Reading, value: float, decision_rule: str) -> Verdict:
    """Whether a value is inside the reading's limits. An untested one can only fail, beyond its uncertainty."""
    is_guarded = decision_rule == "guard_band" or bool(reading.untested)
    if is_guarded and reading.uncertainty is None:
        return "undecided"
    guard = (reading.uncertainty or 0.0) if is_guarded else 0.0
    margins = [] if reading.upper is None else [reading.upper - value]
    # A deviation cannot be below zero, so no guard band is needed there.
    if reading.lower is not None and not (reading.lower == 0 and reading.characteristic.one_sided):
        margins.append(value - reading.lower)
    margin = min(margins, default=guard)
    if margin < -guard:
        return "fail"
    return "pass" if margin >= guard and not reading.untested else "undecided"


def tolerance_used(reading: Reading, value: float | None = None) -> float:
    """How much of its tolerance a reading, or another value in its place, uses: 1 at the limit."""
    value, lower, upper = (reading.value or 0.0) if value is None else value, reading.lower, reading.upper
    if lower is not None and upper is not None:
        return abs(2 * value - lower - upper) / (upper - lower)
    if upper is not None:
        return 1 + (value - upper) / (abs(upper) or 1)
    return 1 + ((lower or 0.0) - value) / (abs(lower or 0.0) or 1)


@dataclass(frozen=True)
class Reach:
    """`finest_class` is None if no class can be decided. `limit` names what stands most in the way of a finer one."""

    finest_class: int | None
    limit: str


def reach_of(readings: Iterable[Reading], gear: Nominal, part: Part, pixel_um: float) -> Reach:
    """Find the finest class that a measurement decides with room to spare. Readiness and every result go by this."""
    standard = part.flank_standard
    if reason := standard.outside_scope(gear):
        return Reach(None, as_sentence(reason))
    judged = part.class_limits or standard.judged
    readings = [each for each in readings if each.key in judged and each.uncertainty]
    finest, limit = None, ""
    for grade in reversed(standard.classes) if readings else ():
        tolerances_um = standard.in_class(gear, grade)
        shares = [(each.uncertainty or 0) / tolerances_um.get(each.key, math.inf) for each in readings]
        tightest_um = min(tolerances_um.get(each.key, math.inf) for each in readings)
        by_u, by_pixel = _LEAST_TOLERANCE_PER_U * max(shares), pixel_um / _LARGEST_PIXEL_PER_TOLERANCE / tightest_um
        if max(by_u, by_pixel) > 1:
            worst = readings[shares.index(max(shares))]
            term = TERMS[max(worst.budget, key=lambda name: worst.budget[name])]
            of_u = say("{term}, in the uncertainty of {title}", term=term, title=worst.title)
            limit = of_u if by_u > by_pixel else say("The pixel size of {pixel_um:.3g} µm", pixel_um=pixel_um)
            break
        finest = grade if tolerances_um else finest
    return Reach(finest, limit)


def classes_of(readings: tuple[Reading, ...], part: Part) -> dict[str, int | None]:
    """For each graded deviation, the class of the worse side."""
    grades = [(reading.key, reading.grade) for reading in readings if reading.grade is not None]
    worse = max if part.flank_standard.coarser > 0 else min
    keys = dict.fromkeys([*GRADED, *(key for key, _ in grades)])
    return {key: worse((grade for graded, grade in grades if graded == key), default=None) for key in keys}


def _untested(reading: Reading, section: Section) -> str:
    """Why a limit on this characteristic cannot pass, with the way out; empty if it can."""
    item = reading.characteristic
    offset = section.contour_of(reading.key).edge_offset
    if item.key.startswith("over_pins") and not section.plan.part.pin_diameter_mm:
        return say("the part does not say which pins its limit is for. Give it the pin diameter")
    if item.needs_datum and section.datum.is_stand_in:
        return say(
            "no bore or rim was found, so eccentricity would not show. "
            "Clean it, or choose the datum ‘teeth’ for a gear that has none"
        )
    if item.key == "burr" and section.outline.perspective:
        return say("an ordinary lens hides burrs on the lower face. Use a telecentric lens")
    if item.key == "eccentricity" and section.datum.kind == "teeth":
        return say("the teeth are their own datum, so it is always nil. Choose the bore as the datum")
    return offset.doubt if (item.moves_with_the_edge) and offset and reading.value is not None else ""
