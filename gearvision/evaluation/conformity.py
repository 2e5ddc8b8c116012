"""Each reading against its limit and its standard's classes, after ISO 14253-1."""

from dataclasses import replace

from gearvision.evaluation.results import Reading, Verdict
from gearvision.evaluation.section import Section
from gearvision.gear.characteristics import CHARACTERISTICS, GRADED
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Limit, Part, plain_limit
from gearvision.gear.standards import RADIAL_STANDARD
from gearvision.gear.thickness_code import coded_sizes_mm
from gearvision.messages import cautions
from gearvision.messages.notice import Notice
from gearvision.messages.text import say

DECISION_RULES = {
    "guard_band": say(
        "Guard band (ISO 14253-1): a value passes if it is inside its limit by its uncertainty, fails if it is "
        "outside by its uncertainty, and is undecided between."
    ),
    "simple": say("Simple acceptance: a value passes if it is inside its limit, whatever its uncertainty."),
}


def limits_of(gear: Nominal, part: Part) -> tuple[dict[str, Limit], list[Notice]]:
    """The tolerances of the part's classes and thickness code, overridden by the drawing's own limits."""
    limits, notices = ({}, []) if part.drawing else _class_limits(gear, part)
    if part.radial_class is not None:
        limits |= {
            key: plain_limit(key, each) for key, each in RADIAL_STANDARD.tolerances_um(gear, part.radial_class).items()
        }
    if part.thickness_code:
        sizes_mm = coded_sizes_mm(
            part.thickness_code, gear, part.span_teeth or gear.best_span_teeth, part.pin_diameter_mm
        )
        limits |= {key: Limit(*bounds) for key, bounds in sizes_mm.items()}
    limits |= part.limits
    inherited = {key: limits[item.limited_as] for key, item in CHARACTERISTICS.items() if item.limited_as in limits}
    return inherited | limits, notices


def _class_limits(gear: Nominal, part: Part) -> tuple[dict[str, Limit], list[Notice]]:
    standard = part.flank_standard
    if reason := standard.outside_scope(gear):
        grade = part.tolerance_class
        unjudged = grade is not None and not part.limits.keys() & set(GRADED)
        if (
            unjudged
            and grade
            and grade in RADIAL_STANDARD.classes
            and not (part.table or RADIAL_STANDARD.outside_scope(gear))
        ):
            tolerances = RADIAL_STANDARD.tolerances_um(gear, grade)
            return {key: plain_limit(key, each) for key, each in tolerances.items()}, [
                cautions.JUDGED_BY_RADIAL_CLASS(reason=reason, grade=grade, standard=RADIAL_STANDARD.name)
            ]
        return {}, [cautions.OUTSIDE_STANDARD(is_grave=unjudged, reason=reason)]
    if part.tolerance_class is None:
        return {}, []
    tolerances = standard.tolerances_um(gear, part.tolerance_class)
    limits = {key: plain_limit(key, tolerances[key]) for key in standard.judged if key in tolerances}
    if part.face_width_mm and part.face_width_mm < (least_mm := standard.least_face_width_mm):
        return limits, [cautions.THIN_FACE(standard=standard.name, least_mm=least_mm)]
    return limits, []


def judge(reading: Reading, limit: Limit | None, section: Section, gradable: bool) -> Reading:
    """The reading with its limit, and with its class and status if the measurement is fit for them.

    With bumps that may be dirt, the class is the coarser of the two, and a status holds only if it holds both ways.
    """
    gear, part = section.plan.gear, section.plan.part
    standard = part.standard_for(reading.key)
    values = [value for value in (reading.value, reading.with_bumps) if value is not None]
    if (
        gradable
        and values
        and standard
        and (reading.key in GRADED or reading.key in standard.judged)
        and not standard.outside_scope(gear)
    ):
        reading = replace(
            reading, grade=standard.grade(gear, reading.key, max(*map(abs, values), reading.largest or 0))
        )
    if limit is None:
        return reading
    reading = replace(reading, lower=limit.lower, upper=limit.upper, untested=_untested(reading, section))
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
