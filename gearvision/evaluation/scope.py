"""What a verdict covered, and what it says nothing of."""

import math
from collections.abc import Iterable

from gearvision.evaluation.results import Reading, Scope
from gearvision.evaluation.section import Section
from gearvision.gear.characteristics import CHARACTERISTICS, GRADED
from gearvision.messages.text import joined, lowered, say


def scope_of(section: Section, readings: tuple[Reading, ...], gradable: bool) -> Scope:
    """Short phrases, each of which can follow "covered" or "not covered"."""
    limited = {reading.key for reading in readings if reading.status}
    untested = {each.key for each in readings if each.status and (each.untested or each.value is None or not gradable)}
    plain = {each.key for each in readings if not (each.characteristic.limited_as or each.characteristic.supplementary)}
    graded = set(GRADED) & plain
    sizes = {key for key, item in CHARACTERISTICS.items() if item.is_size and (key in limited or key in plain)}
    tested, is_silhouette = limited - untested, bool(section.outline.pixel_mm)
    is_too_coarse = _is_too_coarse(section, readings)
    sides_seen = [
        side for side in ("left", "right") if any(each.side == side and each.value is not None for each in readings)
    ]
    covered = {
        say("deviations {symbols}", symbols=_symbols(tested - sizes)): tested - sizes,
        say("sizes: {names}", names=_names(tested & sizes)): tested & sizes,
        say("missing, chipped and malformed teeth"): not section.profile_only,
        say("the bore's shape"): section.bore_shape and section.plan.part.bore_shape,
    }
    not_covered = {
        say("helix deviations"): True,
        say("the flank within the face, since a silhouette is the envelope over the whole thickness"): is_silhouette,
        say("burrs on the lower face, which an ordinary lens sees behind the upper one"): section.outline.perspective,
        say("fine form errors, since a pixel is larger than the tightest profile tolerance"): is_too_coarse,
        say("the rest of the face, since this is one section"): not is_silhouette,
        say("limits that could not be tested: {symbols}", symbols=_symbols(untested)): untested,
        say("sizes with no limit: {names}", names=_names(sizes - limited)): sizes - limited,
        say("deviations with no limit: {symbols}", symbols=_symbols(graded - limited)): graded - limited,
        say("the bore's shape"): section.bore_shape and not section.plan.part.bore_shape,
        say("eccentricity to a bore"): section.datum.kind == "teeth",
        say("the flanks of the other side"): len(sides_seen) == 1,
        say("teeth that were not in view"): section.profile_only,
        say("burrs on tips and roots"): "burr" not in limited,
    }
    return Scope(*(tuple(text for text, holds in each.items() if holds) for each in (covered, not_covered)))


def _is_too_coarse(section: Section, readings: Iterable[Reading]) -> bool:
    """What a pixel hides is in no uncertainty. Readiness names the finest class by the same rule."""
    limits_um = (each.upper for each in readings if each.key.startswith("profile_") and each.upper is not None)
    return 1e3 * section.outline.pixel_mm > min(limits_um, default=math.inf)


def _symbols(keys: Iterable[str]) -> str:
    return ", ".join(item.symbol for key, item in CHARACTERISTICS.items() if key in keys)


def _names(keys: Iterable[str]) -> str:
    return joined(lowered(item.name) for key, item in CHARACTERISTICS.items() if key in keys)
