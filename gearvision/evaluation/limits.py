"""The limits that a part is judged by, and in words where they come from."""

from dataclasses import dataclass, field

from gearvision.gear.characteristics import CHARACTERISTICS, GRADED
from gearvision.gear.limit import Limit, plain_limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.nominal_sizes import unlikely_limit
from gearvision.gear.part import Part
from gearvision.gear.standards import RADIAL_STANDARD, STANDARDS
from gearvision.gear.standards.standard import Standard
from gearvision.gear.thickness_code import coded_sizes_mm
from gearvision.messages import cautions
from gearvision.messages.notice import Notice
from gearvision.messages.text import joined, say


@dataclass(frozen=True)
class Applied:
    """`limits` are by key or by one side's name. `standard` names the one whose class was applied, if any was."""

    limits: dict[str, Limit] = field(default_factory=dict)
    standard: str = ""
    words: str = ""
    notices: tuple[Notice, ...] = ()


def limits_of(gear: Nominal, part: Part) -> Applied:
    """Collect the tolerances of the part's classes and thickness code. The drawing's own limits take their place."""
    of_the_class = Applied() if part.drawing else _of_the_class(gear, part)
    limits, words = dict(of_the_class.limits), [of_the_class.words]
    if part.radial_class is not None:
        limits |= _plain_limits(RADIAL_STANDARD, gear, part.radial_class)
        words.append(_class_words(RADIAL_STANDARD.name, part.radial_class))
    if part.thickness_code:
        span_teeth = part.span_teeth or gear.best_span_teeth
        sizes_mm = coded_sizes_mm(part.thickness_code, gear, span_teeth, part.pin_diameter_mm)
        limits |= {key: Limit(lower, upper) for key, (lower, upper) in sizes_mm.items()}
        words.append(f"DIN 3967 {part.thickness_code}")
    if part.k_chart:
        limits["k_chart"] = Limit(None, min(point.upper_um - point.lower_um for point in part.k_chart))
    if part.limits or part.k_chart:
        words.append(say("the drawing's own limits"))
    limits |= part.limits
    inherited = {key: limits[item.limited_as] for key, item in CHARACTERISTICS.items() if item.limited_as in limits}
    unlikely = (unlikely_limit(name, limit, gear, part) for name, limit in part.limits.items())
    return Applied(
        inherited | limits,
        of_the_class.standard or part.class_name,
        joined([part.class_name, joined(words, "; ")], ": ") or say("no limits"),
        (*of_the_class.notices, *filter(None, unlikely)),
    )


def why_beyond_range(gear: Nominal, part: Part) -> str | None:
    """Say why the part's built-in standard gives this gear no class, if it gives none."""
    return None if part.table else STANDARDS[part.standard].outside_scope(gear)


def _of_the_class(gear: Nominal, part: Part) -> Applied:
    standard, grade = part.flank_standard, part.tolerance_class
    if reason := standard.outside_scope(gear):
        return _beyond_range(gear, part, reason)
    if grade is None:
        return Applied()
    limits = _plain_limits(standard, gear, grade, part.class_limits)
    words, notices = _class_words(standard.name, grade), []
    if reason := why_beyond_range(gear, part):
        words = say("{standard}, extrapolated", standard=words)
        notices.append(cautions.EXTRAPOLATED(reason=reason))
    if part.class_limits:
        symbols = ", ".join(CHARACTERISTICS[key].symbol for key in limits)
        words = say("{standard}, for {symbols} only", standard=words, symbols=symbols)
    if lacking := [CHARACTERISTICS[key].symbol for key in part.class_limits if key not in limits]:
        notices.append(cautions.NOT_IN_THE_TABLE(name=standard.name, symbols=", ".join(lacking)))
    if part.face_width_mm and part.face_width_mm < (least_mm := standard.least_face_width_mm):
        notices.append(cautions.THIN_FACE(standard=standard.name, least_mm=least_mm))
    return Applied(limits, standard.name, words, tuple(notices))


def _beyond_range(gear: Nominal, part: Part, reason: str) -> Applied:
    """A part that does not say what its class means there takes the radial standard, unless it has its own limits."""
    grade = part.tolerance_class
    is_unjudged = grade is not None and (bool(part.beyond_range or part.shared_table) or not part.has_limit(*GRADED))
    can_be_radial = grade in RADIAL_STANDARD.classes and not (part.table or RADIAL_STANDARD.outside_scope(gear))
    if grade is None or not (is_unjudged and can_be_radial):
        return Applied(notices=(cautions.OUTSIDE_STANDARD(is_grave=is_unjudged, reason=reason),))
    words = say(
        "{radial}, for Fi″ and fi″ only, in the place of {standard}",
        radial=_class_words(RADIAL_STANDARD.name, grade),
        standard=part.standard,
    )
    notice = cautions.JUDGED_BY_RADIAL_CLASS(reason=reason, grade=grade, standard=RADIAL_STANDARD.name)
    return Applied(_plain_limits(RADIAL_STANDARD, gear, grade), RADIAL_STANDARD.name, words, (notice,))


def _plain_limits(standard: Standard, gear: Nominal, grade: int, keys: tuple[str, ...] = ()) -> dict[str, Limit]:
    tolerances_um = standard.tolerances_um(gear, grade)
    return {key: plain_limit(key, tolerances_um[key]) for key in keys or standard.judged if key in tolerances_um}


def _class_words(standard: str, grade: int) -> str:
    return say("{standard}, class {grade}", standard=standard, grade=grade)
