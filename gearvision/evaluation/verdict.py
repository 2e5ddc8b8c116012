"""The verdict: a list of rules, of which the first that applies decides.

A pass says that every limit was tested and holds. What could not be tested leaves the gear undecided, with the way out.
"""

from collections.abc import Callable
from dataclasses import dataclass

from gearvision.evaluation.conformity import status_of, tolerance_used
from gearvision.evaluation.recognition.finding import Finding
from gearvision.evaluation.results import Reading, Verdict
from gearvision.gear.part import Part
from gearvision.messages import cautions
from gearvision.messages.notice import Notice
from gearvision.messages.text import as_sentence, joined, say, sentences

Decision = tuple[Verdict | None, str]
"""The verdict, and in words what decided it."""


@dataclass(frozen=True)
class Evidence:
    """All that a verdict rests on. The readings have been judged."""

    readings: tuple[Reading, ...]
    findings: tuple[Finding, ...]
    warnings: tuple[Notice, ...]
    part: Part
    finest_class: int | None = None

    def with_status(self, status: Verdict) -> list[Reading]:
        """The one that uses most of its tolerance first."""
        return sorted((each for each in self.readings if each.status == status), key=tolerance_used, reverse=True)

    @property
    def doubts(self) -> list[Notice]:
        """The warnings that bar a pass, the gravest first."""
        barring = (notice for notice in self.warnings if notice.effect != "note")
        return sorted(barring, key=lambda notice: notice.effect != "no_grade")

    @property
    def gravest_findings(self) -> list[Finding]:
        """Those on a flank first, and then the largest first."""
        return sorted(self.findings, key=lambda each: (not each.is_breakage and each.place != "flank", -each.size_um))


def decide(evidence: Evidence) -> Decision:
    return next(decision for rule in _RULES if (decision := rule(evidence)))


def _a_tooth_is_broken(evidence: Evidence) -> Decision | None:
    broken = [finding for finding in evidence.gravest_findings if finding.is_breakage]
    if not broken:
        return None
    mimicked = {kind for notice in evidence.doubts for kind in cautions.kind_of(notice).can_mimic}
    sure = [finding for finding in broken if finding.kind not in mimicked]
    if not sure:
        return "undecided", say(
            "{finding}, or glare, shade or tilt that looks so. Measure it flat on a backlight, from straight above.",
            finding=broken[0],
        )
    if len(broken) > 1:
        return "fail", say("{finding}, and {others} more broken.", finding=sure[0], others=len(broken) - 1)
    return "fail", as_sentence(str(sure[0]))


def _the_bore_is_another(evidence: Evidence) -> Decision | None:
    """A bore that was not broached, or was broached with another tool, is as wrong as a broken limit."""
    other = [notice for notice in evidence.warnings if notice.code == cautions.OTHER_BORE.code]
    is_gradable = all(notice.effect != "no_grade" for notice in evidence.warnings)
    return ("fail", other[0].message) if other and is_gradable else None


def _a_limit_is_broken(evidence: Evidence) -> Decision | None:
    if not (failed := evidence.with_status("fail")):
        return None
    burrs = [each for each in evidence.gravest_findings if each.stayed and failed[0].worst_tooth in (each.tooth, None)]
    cause = say("{finding}: it stayed through cleaning.", finding=burrs[0]) if burrs else ""
    caution = say("But: {message}", message=evidence.doubts[0].message) if evidence.doubts else ""
    return "fail", sentences(say("{reading} is outside its limit.", reading=_describe(failed[0])), cause, caution)


def _the_measurement_is_in_doubt(evidence: Evidence) -> Decision | None:
    """A gear with no limits needs no verdict, unless an unfit image shows something that may be damage."""
    doubts = evidence.doubts
    if doubts and (evidence.part.has_limits or (evidence.findings and doubts[0].effect == "no_grade")):
        return "undecided", doubts[0].message
    return None


def _it_turns_on_a_bump(evidence: Evidence) -> Decision | None:
    """A limit holds without the bumps that may be dirt, and not with them."""
    rule = evidence.part.decision_rule
    turning = [
        each
        for each in evidence.with_status("undecided")
        if each.value is not None
        and each.with_bumps is not None
        and status_of(each, each.value, rule) != status_of(each, each.with_bumps, rule)
    ]
    bumps = [finding for finding in evidence.gravest_findings if finding.may_be_dirt]
    if not (turning and bumps):
        return None
    worst = max(turning, key=lambda each: tolerance_used(each, each.with_bumps))
    on_its_side = [each for each in bumps if worst.side in (None, each.flank)] or bumps
    bump = max(bumps, key=lambda each: each.size_um) if worst.key == "burr" else on_its_side[0]
    show = worst.characteristic.format
    with_it, without = f"{show(worst.with_bumps)} {worst.characteristic.shown_unit}", show(worst.value)
    figures = say(
        "{title} is {with_it} with it and {without} without (limit {limit_text}).",
        title=worst.title,
        with_it=with_it,
        without=without,
        limit_text=worst.limit_text,
    )
    return "undecided", sentences(_advice(bump), figures)


def _a_mark_has_no_limit(evidence: Evidence) -> Decision | None:
    """A nick may be a crack, which no deviation tests. On a gear with no limits, nor does any test a burr."""
    for finding in evidence.gravest_findings:
        if finding.kind == "nick" or (finding.place == "flank" and not evidence.part.has_limits):
            return "undecided", _advice(finding)
    return None


def _a_limit_was_not_tested(evidence: Evidence) -> Decision | None:
    for reading in evidence.with_status("undecided"):
        if reading.untested:
            return "undecided", say(
                "{characteristic} cannot pass: {untested}.",
                characteristic=reading.characteristic.name,
                untested=reading.untested,
            )
        if reading.value is None:
            return "undecided", say("{title} has a limit but could not be measured.", title=reading.title)
    return None


def _a_value_is_too_near_its_limit(evidence: Evidence) -> Decision | None:
    near = evidence.with_status("undecided")
    return (
        ("undecided", say("{reading} is within its uncertainty of the limit.", reading=_describe(near[0])))
        if near
        else None
    )


def _every_limit_holds(evidence: Evidence) -> Decision | None:
    held = evidence.with_status("pass")
    if not held:
        return None
    reason = say("Every limit holds. Nearest: {reading}.", reading=_describe(held[0]))
    grade, finest = evidence.part.tolerance_class, evidence.finest_class
    if grade is not None and finest is not None and (finest - grade) * evidence.part.flank_standard.coarser > 0:
        reason = sentences(reason, say("The station has room to spare only from class {finest}.", finest=finest))
    return "pass", reason


def _nothing_was_asked(evidence: Evidence) -> Decision:
    return None, say("No limits were given, and no damage was found.")


_RULES: tuple[Callable[[Evidence], Decision | None], ...] = (
    _a_tooth_is_broken,
    _the_bore_is_another,
    _a_limit_is_broken,
    _the_measurement_is_in_doubt,
    _it_turns_on_a_bump,
    _a_mark_has_no_limit,
    _a_limit_was_not_tested,
    _a_value_is_too_near_its_limit,
    _every_limit_holds,
    _nothing_was_asked,
)


def _advice(finding: Finding) -> str:
    if finding.may_be_dirt:
        return say("{finding}: clean the gear and capture again.", finding=finding)
    return say("{finding}: look at the tooth.", finding=finding)


def _describe(reading: Reading) -> str:
    item = reading.characteristic
    title = (
        say("{title} at tooth {worst_tooth}", title=reading.title, worst_tooth=reading.worst_tooth)
        if reading.worst_tooth
        else reading.title
    )
    value = f"{item.format(reading.value)} ± {item.format_uncertainty(reading.uncertainty)} {item.shown_unit}"
    figures = say("{title}, {value} (limit {limit_text})", title=title, value=value, limit_text=reading.limit_text)
    return joined([figures, reading.place])
