"""Limits, classes and the verdict, after ISO 14253-1."""

from dataclasses import replace

from gearvision.base.notices import Notice
from gearvision.evaluation.recognition.findings import Finding
from gearvision.evaluation.results import Reading, Verdict
from gearvision.gear.characteristics import GRADED
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Limit, Part, plain_limit
from gearvision.gear.standards import STANDARDS

RULES = {
    "guard_band": "Guard band (ISO 14253-1): a value passes if it is inside its limit by its uncertainty, fails if it "
    "is outside by its uncertainty, and is undecided between.",
    "simple": "Simple acceptance: a value passes if it is inside its limit, whatever its uncertainty.",
}


def limits_of(gear: Nominal, part: Part) -> tuple[dict[str, Limit], list[Notice]]:
    """The class's tolerances, overridden by the drawing's own limits."""
    standard, limits, notices = STANDARDS[part.standard], {}, []
    if reason := standard.outside_scope(gear):
        unjudged = part.tolerance_class is not None and not part.limits.keys() & set(GRADED)
        message = f"{reason}, so this gear gets no class and is judged by the drawing's own limits alone."
        notices.append(Notice("outside_standard", message, "no_pass" if unjudged else "note"))
    elif part.tolerance_class is not None:
        tolerances = standard.tolerances_um(gear, part.tolerance_class)
        limits = {key: plain_limit(key, tolerances[key]) for key in standard.judged}
        if part.face_width_mm and part.face_width_mm < (least_mm := standard.least_face_width_mm):
            message = f"{standard.name} is written for faces of {least_mm:g} mm and more; this one is thinner."
            notices.append(Notice("thin_face", message))
    return limits | part.limits, notices


def judge(reading: Reading, limit: Limit | None, gear: Nominal, part: Part, gradable: bool) -> Reading:
    """The reading with its limit, and with its class and status if the measurement is fit for them."""
    standard, limit = STANDARDS[part.standard], limit or Limit()
    grade = status = None
    if reading.key not in GRADED and limit == Limit():
        return reading
    if gradable and reading.value is not None and reading.key in GRADED and not standard.outside_scope(gear):
        grade = standard.grade(gear, reading.key, reading.value)
    if limit != Limit():
        status = _status(reading, limit, part.decision_rule) if gradable else "undecided"
    return replace(reading, lower=limit.lower, upper=limit.upper, grade=grade, status=status)


def classes_of(readings: tuple[Reading, ...]) -> dict[str, int | None]:
    """For each graded deviation, the class of the worse side."""
    grades = [(reading.key, reading.grade) for reading in readings if reading.grade is not None]
    return {key: max((grade for graded, grade in grades if graded == key), default=None) for key in GRADED}


def decide(
    readings: tuple[Reading, ...], findings: tuple[Finding, ...], warnings: tuple[Notice, ...], part: Part
) -> tuple[Verdict | None, str]:
    """The verdict, and in words what decided it."""
    broken = sorted((finding for finding in findings if finding.is_breakage), key=lambda finding: -finding.height_um)
    if broken and broken[0].kind == "chipped_tooth" and any(notice.code == "front_lit" for notice in warnings):
        return "undecided", f"{broken[0]}, or glare that looks like one. Light the gear from behind and measure again."
    if broken:
        more = f", and {len(broken) - 1} more broken" if len(broken) > 1 else ""
        return "fail", f"{broken[0]}{more}."
    doubts = sorted((notice for notice in warnings if notice.effect != "note"), key=lambda n: n.effect != "no_grade")
    burrs = [finding for finding in findings if finding.kind == "burr"]
    advice = f" {max(burrs, key=lambda burr: burr.height_um)}: clean the gear and measure again." if burrs else ""
    if failed := [reading for reading in readings if reading.status == "fail"]:
        caution = f" But: {doubts[0].message}" if doubts else ""
        return "fail", f"{_describe(max(failed, key=_usage))} is outside its limit.{advice}{caution}"
    if doubts and (part.has_limits or (findings and doubts[0].effect == "no_grade")):
        return "undecided", doubts[0].message + advice
    if findings:
        return "undecided", advice.strip() or f"{max(findings, key=lambda nick: nick.height_um)}: look at the tooth."
    judged = [reading for reading in readings if reading.status]
    if unseen := [reading for reading in judged if reading.value is None]:
        return "undecided", f"{unseen[0].title} has a limit but could not be measured."
    if close := [reading for reading in judged if reading.status == "undecided"]:
        return "undecided", f"{_describe(max(close, key=_usage))} is within its uncertainty of the limit."
    if not judged:
        return None, "No limits were given, and no damage was found."
    return "pass", f"Every limit holds. Nearest: {_describe(max(judged, key=_usage))}."


def _status(reading: Reading, limit: Limit, rule: str) -> Verdict:
    if reading.value is None or (rule == "guard_band" and reading.uncertainty is None):
        return "undecided"
    guard = (reading.uncertainty or 0.0) if rule == "guard_band" else 0.0
    margins = [] if limit.upper is None else [limit.upper - reading.value]
    # A deviation cannot be below zero, so no guard band is needed there.
    if limit.lower is not None and not (limit.lower == 0 and reading.characteristic.one_sided):
        margins.append(reading.value - limit.lower)
    margin = min(margins, default=guard)
    return "pass" if margin >= guard else "fail" if margin < -guard else "undecided"


def _usage(reading: Reading) -> float:
    """How much of its tolerance a value uses: 1 at the limit."""
    value, lower, upper = reading.value or 0.0, reading.lower, reading.upper
    if lower is not None and upper is not None:
        return abs(2 * value - lower - upper) / (upper - lower)
    if upper is not None:
        return 1 + (value - upper) / (abs(upper) or 1)
    return 1 + ((lower or 0.0) - value) / (abs(lower or 0.0) or 1)


def _describe(reading: Reading) -> str:
    item = reading.characteristic
    tooth = f" at tooth {reading.worst_tooth}" if reading.worst_tooth else ""
    value = f"{item.format(reading.value)} ± {item.format_uncertainty(reading.uncertainty)} {item.unit}"
    return f"{reading.title}{tooth}, {value} (limit {reading.limit_text})"
