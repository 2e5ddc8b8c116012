"""A verdict as an operator would say it, and the place on the gear that it is about."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array
from gearvision.evaluation.conformity import tolerance_used
from gearvision.evaluation.recognition.finding import Finding
from gearvision.evaluation.results import GearResult, Reading
from gearvision.evaluation.verdict import Evidence
from gearvision.gear.characteristics import SIDES
from gearvision.gear.meanings import ACROSS_TEETH, FAULTS, SIZE_FAULTS
from gearvision.gear.part import Part
from gearvision.messages import cautions
from gearvision.messages.text import say
from gearvision.reports.wording import gear_text

_FROM_ECCENTRICITY = 0.7  # of a value: where twice the eccentricity is so much of it, centring would mend the gear
_GROW_WITH_ECCENTRICITY = ("runout", "total_pitch", "composite_total", "radial_composite_total")
_UNTESTED, _TOO_NEAR = say("A limit could not be tested"), say("Too near a limit to call")
_FINDINGS = {
    "missing_tooth": say("A tooth is missing"),
    "chipped_tooth": say("A tooth is chipped"),
    "malformed_tooth": say("A tooth is misshapen"),
    "nick": say("A tooth has a nick"),
    "burr": say("A tooth has a burr"),
}


@dataclass(frozen=True)
class Headline:
    """`cause` is the same for all gears with the same trouble. `view` is its place in the picture, if it has one."""

    text: str
    cause: str
    view: Array | None = None


def headline(result: GearResult) -> Headline:
    if result.verdict in ("pass", None):
        text = say("The gear is within tolerance") if result.verdict else say("Measured; the part has no limits")
        return Headline(text, text)
    evidence = Evidence(result.readings, result.findings, result.warnings, Part())
    # The reason names what decided, so the two can never disagree.
    if finding := next((each for each in evidence.gravest_findings if str(each) in result.reason), None):
        return _of_finding(finding, is_sure=result.verdict == "fail")
    if result.verdict == "fail" and cautions.OTHER_BORE.is_among(result.warnings):
        return Headline(say("The bore has the wrong shape"), say("The bore has the wrong shape"))
    if result.verdict == "fail":
        worst = evidence.with_status("fail")[0]
        fault = _fault(result, worst)
        return Headline(fault, fault, _place(result, worst))
    if evidence.doubts:
        is_check = cautions.kind_of(evidence.doubts[0]).wants_a_check
        text = (
            say("The station needs its daily check")
            if is_check
            else say("This measurement cannot be trusted to pass it")
        )
        return Headline(text, text)
    undecided = evidence.with_status("undecided")
    if not undecided or any(each.untested or each.value is None for each in undecided):
        return Headline(_UNTESTED, _UNTESTED)
    return Headline(_TOO_NEAR, _TOO_NEAR, _place(result, undecided[0]))


def most_used(result: GearResult, count: int) -> list[Reading]:
    """The readings that use most of their tolerance, the worse side of each."""
    judged = sorted((each for each in result.readings if each.status and each.value is not None), key=tolerance_used)
    worst = {each.characteristic.limited_as or each.key: each for each in judged}
    return sorted(worst.values(), key=tolerance_used, reverse=True)[:count]


def identification(result: GearResult) -> str:
    """Which gear it is, where that is all that was asked and no warning doubts it. A caliper's scale will do."""
    is_sure = all(notice.effect == "note" or notice.code == cautions.CALIPER_SCALE.code for notice in result.warnings)
    return gear_text(result) if result.verdict is None and is_sure else ""


def _of_finding(finding: Finding, is_sure: bool) -> Headline:
    view = np.array(finding.view)
    if finding.is_breakage and not is_sure:
        text = say("Tooth {tooth} may be damaged: this image cannot tell", tooth=finding.tooth)
        return Headline(text, say("Suspected damage"), view)
    if finding.may_be_dirt:
        return Headline(
            say("Tooth {tooth} may only be dirty", tooth=finding.tooth),
            say("Dirt or a burr"),
            view,
        )
    return Headline(
        say("{fault}: tooth {tooth}", fault=_FINDINGS[finding.kind], tooth=finding.tooth), _FINDINGS[finding.kind], view
    )


def _fault(result: GearResult, reading: Reading) -> str:
    value, key = reading.value or 0.0, reading.key
    if key in _GROW_WITH_ECCENTRICITY and 2 * (result.eccentricity_um or 0) > _FROM_ECCENTRICITY * value:
        key = "eccentricity"
    if key == "eccentricity" and result.datum == "rim":
        return say("Teeth are off-centre from the rim")
    for keys, (too_small, too_large) in SIZE_FAULTS.items():
        if key in keys:
            is_over = reading.upper is not None and value > reading.upper
            return too_large if is_over != (result.gear.internal and key in ACROSS_TEETH) else too_small
    return next(
        (text for keys, text in FAULTS.items() if key in keys),
        say("{characteristic} is out of tolerance", characteristic=reading.characteristic.name),
    )


def _place(result: GearResult, reading: Reading) -> Array | None:
    if not reading.worst_tooth:
        return None
    flanks = result.curves.flanks_view[:, reading.worst_tooth - 1]
    points = (flanks[SIDES.index(reading.side)] if reading.side else flanks).reshape(-1, 2)
    seen = points[np.isfinite(points).all(1)]
    return seen.mean(0) if len(seen) else None
