"""What a verdict covered, and what it says nothing of."""

import math
from collections.abc import Iterable

from gearvision.evaluation.results import Reading, Scope
from gearvision.evaluation.section import Section
from gearvision.gear.characteristics import CHARACTERISTICS, GRADED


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
        f"deviations {_symbols(tested - sizes)}": tested - sizes,
        f"sizes: {_names(tested & sizes)}": tested & sizes,
        "missing, chipped and malformed teeth": not section.profile_only,
    }
    not_covered = {
        "helix deviations": True,
        "the flank within the face, since a silhouette is the envelope over the whole thickness": is_silhouette,
        "burrs on the lower face, which an ordinary lens sees behind the upper one": section.outline.perspective,
        "fine form errors, since a pixel is larger than the tightest profile tolerance": is_too_coarse,
        "the rest of the face, since this is one section": not is_silhouette,
        f"limits that could not be tested: {_symbols(untested)}": untested,
        f"sizes with no limit: {_names(sizes - limited)}": sizes - limited,
        f"deviations with no limit: {_symbols(graded - limited)}": graded - limited,
        "eccentricity to a bore": section.datum.kind == "teeth",
        "the flanks of the other side": len(sides_seen) == 1,
        "teeth that were not in view": section.profile_only,
        "burrs on tips and roots": "burr" not in limited,
    }
    return Scope(*(tuple(text for text, holds in each.items() if holds) for each in (covered, not_covered)))


def _is_too_coarse(section: Section, readings: Iterable[Reading]) -> bool:
    """What a pixel hides is in no uncertainty. Readiness names the finest class by the same rule."""
    limits_um = (each.upper for each in readings if each.key.startswith("profile_") and each.upper is not None)
    return 1e3 * section.outline.pixel_mm > min(limits_um, default=math.inf)


def _symbols(keys: Iterable[str]) -> str:
    return ", ".join(item.symbol for key, item in CHARACTERISTICS.items() if key in keys)


def _names(keys: Iterable[str]) -> str:
    return ", ".join(item.name.lower() for key, item in CHARACTERISTICS.items() if key in keys)
