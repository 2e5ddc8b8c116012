"""What a verdict covered, and what it says nothing of."""

import math
from collections.abc import Iterable

from gearvision.evaluation.results import Reading, Scope
from gearvision.evaluation.section import Section
from gearvision.gear.characteristics import CHARACTERISTICS, GRADED
from gearvision.messages.text import joined, lowered, say

_PLAIN = {key for key, item in CHARACTERISTICS.items() if not (item.limited_as or item.supplementary)}
_SIZES = {key for key, item in CHARACTERISTICS.items() if item.is_size}


def scope_of(section: Section, readings: tuple[Reading, ...], gradable: bool) -> Scope:
    """Say it in short phrases, each of which can follow "covered" or "not covered"."""
    limited = {reading.key for reading in readings if reading.status}
    untested = {each.key for each in readings if each.status and (each.untested or each.value is None or not gradable)}
    plain = {each.key for each in readings} & _PLAIN
    sizes, tested = (limited | plain) & _SIZES, limited - untested

    covered = []
    if tested - sizes:
        covered.append(say("deviations {symbols}", symbols=_symbols(tested - sizes)))
    if tested & sizes:
        covered.append(say("sizes: {names}", names=_names(tested & sizes)))
    if not section.profile_only:
        covered.append(say("missing, chipped and malformed teeth"))
    if section.bore_shape and section.plan.part.bore_shape:
        covered.append(say("the bore's shape"))

    not_covered = _hidden_from_the_sensor(section, readings)
    if untested:
        not_covered.append(say("limits that could not be tested: {symbols}", symbols=_symbols(untested)))
    if sizes - limited:
        not_covered.append(say("sizes with no limit: {names}", names=_names(sizes - limited)))
    if unlimited := plain.intersection(GRADED) - limited:
        not_covered.append(say("deviations with no limit: {symbols}", symbols=_symbols(unlimited)))
    if section.bore_shape and not section.plan.part.bore_shape:
        not_covered.append(say("the bore's shape"))
    if section.datum.kind == "teeth":
        not_covered.append(say("eccentricity to a bore"))
    if len({each.side for each in readings if each.side and each.value is not None}) == 1:
        not_covered.append(say("the flanks of the other side"))
    if section.profile_only:
        not_covered.append(say("teeth that were not in view"))
    if "burr" not in limited:
        not_covered.append(say("burrs on tips and roots"))
    return Scope(tuple(covered), tuple(not_covered))


def _hidden_from_the_sensor(section: Section, readings: tuple[Reading, ...]) -> list[str]:
    hidden = [say("helix deviations")]
    if not section.outline.pixel_mm:
        return [*hidden, say("the rest of the face, since this is one section")]
    hidden.append(say("the flank within the face, since a silhouette is the envelope over the whole thickness"))
    if section.outline.perspective:
        hidden.append(say("burrs on the lower face, which an ordinary lens sees behind the upper one"))
    if _is_too_coarse(section, readings):
        hidden.append(say("fine form errors, since a pixel is larger than the tightest profile tolerance"))
    return hidden


def _is_too_coarse(section: Section, readings: Iterable[Reading]) -> bool:
    """What a pixel hides is in no uncertainty. Readiness names the finest class by the same rule."""
    limits_um = (each.upper for each in readings if each.key.startswith("profile_") and each.upper is not None)
    return 1e3 * section.outline.pixel_mm > min(limits_um, default=math.inf)


def _symbols(keys: Iterable[str]) -> str:
    return ", ".join(item.symbol for key, item in CHARACTERISTICS.items() if key in keys)


def _names(keys: Iterable[str]) -> str:
    return joined(lowered(item.name) for key, item in CHARACTERISTICS.items() if key in keys)
