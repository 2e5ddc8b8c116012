"""A part as the rows of a drawing's data block: the text of each row, and what is wrong with it.

A row's key is an entry's key, `k_chart`, `dimensions`, or a limit's name after `LIMIT` or `BALLOON`.
"""

import math
import re
from dataclasses import astuple, dataclass, field, replace
from typing import Any

from gearvision.evaluation.flanks.profile_range import planned
from gearvision.evaluation.limits import limits_of, why_beyond_range
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.entries import ENTRIES, Entry
from gearvision.gear.limit import Limit, key_of, plain_limit
from gearvision.gear.nominal_sizes import nominal_value, unlikely_limit
from gearvision.gear.part import MM_PER_INCH, Dimension, KPoint, Part
from gearvision.gear.part_file import dimension_of, entry_value, limit_value
from gearvision.gear.printed import UNITS_MM, parse_value, with_unit_if_bare
from gearvision.gear.standards.table import ToleranceTable
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import part_errors
from gearvision.messages.text import say

LIMIT, BALLOON = "limit:", "balloon:"
Texts = dict[str, Any]
"""By row. An entry that is a list has a tuple in the place of a text."""
_DIAMETRAL_PITCH = re.compile(r"(?i)\s*(?:D\.?P\.?|P)\s*=?\s*(.+)|(.+?)\s*(?:D\.?P\.?|P)\s*")
_K_CELL = re.compile(r"[^\s;|]+(?:\s+(?:mm|in|[uµμ]m)(?!\w))?")
_DIMENSION = re.compile(r"(?P<name>.+)[:：](?P<limit>[^#]+)(?:#(?P<balloon>.*))?")
_K_UNITS = ("mm", "µm", "µm")
_INCH_DIGITS = 7  # a length that was typed in inches has no more


@dataclass(frozen=True)
class Block:
    """`part` is made of the rows that can be read. The row "" has the faults that belong to no one row.

    `limits` are all that will apply, with those of the part's classes. `nominals` are by a limit's name.
    """

    part: Part
    faults: dict[str, GearVisionError] = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)
    limits: dict[str, Limit] = field(default_factory=dict)
    nominals: dict[str, float | None] = field(default_factory=dict)

    def whole_part(self) -> Part:
        """Return the part, or raise the first fault."""
        for fault in self.faults.values():
            raise fault
        return self.part


def texts_of_part(part: Part) -> Texts:
    """Write a part's rows. A length of an inch part that has no unit is in inches."""
    texts = {key: _entry_text(entry, getattr(part, key), part.in_inches) for key, entry in ENTRIES.items()}
    if texts.pop("diametral_pitch"):
        texts["module_mm"] = f"{part.diametral_pitch:.12g} DP"
    texts["k_chart"] = "\n".join(
        "   ".join(_length_text(*cell, part.in_inches) for cell in zip(astuple(point), _K_UNITS, strict=True))
        for point in part.k_chart
    )
    texts["dimensions"] = "\n".join(_dimension_line(each, part.in_inches) for each in part.dimensions)
    texts |= {LIMIT + name: _limit_text(name, limit, part.in_inches) for name, limit in part.limits.items()}
    return texts | {BALLOON + name: number for name, number in part.balloons.items()}


def read_block(texts: Texts, loaded: Part, tables: dict[str, ToleranceTable], last_edited: str = "") -> Block:
    """Read the rows. The part that was `loaded` gives what has no row: its own table and its drawn teeth.

    Where rows contradict each other, the fault goes to one without which the rest would do. The row that was
    `last_edited` is suspected first.
    """
    texts = {key: text for key, text in texts.items() if text}
    faults: dict[str, GearVisionError] = {}
    while True:
        try:
            block = _read(texts, loaded, tables)
            return replace(block, faults=faults | block.faults)
        except GearVisionError as fault:
            suspects = [key for key in (last_edited, *reversed(texts)) if key in texts]
            culprit = next((key for key in suspects if _is_mended_without(key, fault, texts, loaded, tables)), "")
            faults[culprit] = fault
            if not culprit:
                return Block(Part(), faults)
            del texts[culprit]


def _is_mended_without(
    key: str, fault: GearVisionError, texts: Texts, loaded: Part, tables: dict[str, ToleranceTable]
) -> bool:
    """Without its teeth or its module a gear is not checked at all, so these two are never the culprit."""
    try:
        _read({other: text for other, text in texts.items() if other != key}, loaded, tables)
    except GearVisionError as other_fault:
        if other_fault.message == fault.message:
            return False
    return key not in ("teeth", "module_mm")


def _read(texts: Texts, loaded: Part, tables: dict[str, ToleranceTable]) -> Block:
    """Note each row that cannot be read by itself. Raise if the others do not fit together."""
    in_inches, faults = texts.get("units") == "inches", {}
    own_table = None if loaded.shared_table else loaded.table
    values: dict[str, Any] = {"drawing": loaded.drawing, "table": tables.get(texts.get("shared_table", ""), own_table)}
    limits, balloons = {}, {}
    # Limits come last, since the other rows fix their nominal sizes.
    for key in sorted(texts, key=lambda key: key.startswith(LIMIT)):
        name = key.partition(":")[2]
        try:
            if key.startswith(LIMIT):
                limits[name] = _limit(name, texts[key], values, loaded, in_inches)
            elif key.startswith(BALLOON):
                balloons[name] = texts[key]
            else:
                values |= _values(key, texts[key], in_inches)
        except GearVisionError as fault:
            faults[key] = fault
    return _with_the_gear(Block(Part(**values, limits=limits, balloons=balloons), faults, limits=limits))


def _with_the_gear(block: Block) -> Block:
    """Add what follows from the nominal gear, and ask the questions that it raises."""
    part, faults = block.part, dict(block.faults)
    if part.has_limit("over_pins", "over_pins_least", "over_pins_most") and not part.pin_diameter_mm:
        faults.setdefault("pin_diameter_mm", part_errors.NO_PIN_DIAMETER())
    if part.drawing or not (part.teeth and part.module_mm):
        return replace(block, faults=faults)
    gear = part.nominal()
    planned(gear, part, 0.0)
    if part.tolerance_class is not None and not part.beyond_range and (reason := why_beyond_range(gear, part)):
        faults["beyond_range"] = part_errors.WHAT_BEYOND_RANGE(reason=reason)
    applied = limits_of(gear, part)
    unlikely = {LIMIT + name: unlikely_limit(name, limit, gear, part) for name, limit in part.limits.items()}
    warnings = {key: notice.message for key, notice in unlikely.items() if notice}
    of_the_class = [notice.message for notice in applied.notices if notice not in unlikely.values()]
    if of_the_class and "beyond_range" not in faults:
        warnings["tolerance_class"] = of_the_class[0]
    limits = {
        name: limit
        for name, limit in applied.limits.items()
        if name in part.limits or not CHARACTERISTICS[key_of(name)].limited_as
    }
    nominals = {name: nominal_value(name, limit, gear, part) for name, limit in limits.items()}
    return Block(part, faults, warnings, limits, nominals)


def _values(key: str, text: Any, in_inches: bool) -> dict[str, Any]:
    if key == "k_chart":
        return {key: tuple(_k_point(line, in_inches) for line in text.splitlines() if line.strip())}
    if key == "dimensions":
        return {key: tuple(_dimension(line, in_inches) for line in text.splitlines() if line.strip())}
    if key == "module_mm" and (pitch := _DIAMETRAL_PITCH.fullmatch(text)):
        return {"diametral_pitch": entry_value(ENTRIES["diametral_pitch"], pitch[1] or pitch[2])}
    return {key: entry_value(ENTRIES[key], text, "in" if _is_in_inches(ENTRIES[key], in_inches) else "")}


def _k_point(line: str, in_inches: bool) -> KPoint:
    cells = [cell.rstrip(",") for cell in _K_CELL.findall(line)]
    if len(cells) != len(_K_UNITS):
        raise part_errors.K_LINE_INCOMPLETE(text=line.strip())
    read = zip(cells, _K_UNITS, strict=True)
    return KPoint(*(parse_value(cell, say("K-chart"), unit, "in" if in_inches else "") for cell, unit in read))


def _dimension(line: str, in_inches: bool) -> Dimension:
    if not (cells := _DIMENSION.fullmatch(line)):
        raise part_errors.DIMENSION_LINE_INCOMPLETE(text=line.strip())
    limit = with_unit_if_bare(cells["limit"], "in") if in_inches else cells["limit"]
    return dimension_of(cells["name"], limit, cells["balloon"] or "")


def _dimension_line(dimension: Dimension, in_inches: bool) -> str:
    limit = with_unit_if_bare(dimension.limit.text, dimension.unit) if in_inches else dimension.limit.text
    return f"{dimension.name}: {limit}" + (f" #{dimension.balloon}" if dimension.balloon else "")


def _limit(name: str, text: str, values: dict[str, Any], loaded: Part, in_inches: bool) -> Limit:
    """A limit that still says what it did is kept as it was written, so that saving makes no new revision."""
    is_length = CHARACTERISTICS[key_of(name)].unit in UNITS_MM
    limit = limit_value(name, with_unit_if_bare(text, "in") if in_inches and is_length else text, values)
    before = loaded.limits.get(name)
    if before and replace(before, text="") == replace(limit, text="") and text == _limit_text(name, before, in_inches):
        return before
    return limit


def _is_in_inches(entry: Entry, in_inches: bool) -> bool:
    return in_inches and entry.unit in UNITS_MM and entry.key != "module_mm"


def _entry_text(entry: Entry, value: Any, in_inches: bool) -> Any:
    if entry.is_text or entry.choices:
        return value
    return "" if value is None else _length_text(value, entry.unit, _is_in_inches(entry, in_inches))


def _length_text(value: float, unit: str, in_inches: bool) -> str:
    """Give inches only where that rounds nothing off."""
    if not in_inches:
        return f"{value:.12g}"
    inches = round(value * UNITS_MM[unit] / MM_PER_INCH, _INCH_DIGITS)
    if math.isclose(inches * MM_PER_INCH, value * UNITS_MM[unit], abs_tol=1e-10):
        return f"{inches:.{_INCH_DIGITS}f}".rstrip("0").rstrip(".")
    return f"{value:.12g} {unit}"


def _limit_text(name: str, limit: Limit, in_inches: bool) -> str:
    item = CHARACTERISTICS[key_of(name)]
    if limit.text:
        text = limit.text
    elif item.is_deviation and (limit.upper or 0) > 0 and limit == plain_limit(item.key, limit.upper or 0):
        text = f"{limit.upper:.12g}"
    else:
        text = limit.shown("{:.12g}".format).replace("…", "to")
    return with_unit_if_bare(text, item.unit) if in_inches and item.unit in UNITS_MM else text
