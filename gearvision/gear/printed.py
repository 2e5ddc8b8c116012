"""Values and limits as drawings print them, such as "0.25 in", "4.66 +0.02/-0.01" and "6 H7"."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from gearvision.base.text import tidy
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.fits import fit_deviations_um
from gearvision.gear.limit import Limit, key_of, plain_limit
from gearvision.messages.errors import part_errors
from gearvision.messages.text import say

UNITS_MM = {"mm": 1.0, "µm": 1e-3, "in": 25.4}
_SPELLINGS = (
    (r"[‐‑‒–—]", "-"),
    (r"\+\s*/?\s*-", "±"),
    (r"^(?:[ØøΦφ⌀]|(?i:dia)\.?|R)\s*", ""),
    (r'(?i)inch(?:es)?|\bin\.|["”“]|′′|\'\'', "in"),
    (r"(?i)(?<![a-z])(?:[uμ]m|microns?)(?![a-z])", "µm"),
    (r"(?i)(?<![a-z])deg(?![a-z])", "°"),
    (r"(?i)\.{2,}|~|(?<![a-z])(?:to|bis)(?![a-z])", " to "),
    (r"(?i)<=?|max(?:\.(?!\d))?", "≤"),
    (r"(?i)>=?|min(?:\.(?!\d))?", "≥"),
)
_NUMBER = re.compile(r"([+\-±]?)\s*((?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-][0-9]{1,2})?)\s*((?i:mm|in)|µm|°)?")
_FIT = re.compile(r"([0-9]+(?:[.,][0-9]+)?)\s*(?:mm)?\s*([A-Za-z]{1,2})\s*([0-9]{1,2})")
_HOLES = ("bore_", "keyway_width")
_DIGITS = 9  # so that 6 + 0.012 is 6.012


@dataclass(frozen=True)
class _Number:
    """`sign` is +, −, ± or empty, as it was written. `value` has that sign, and is in the unit that is wanted."""

    sign: str
    value: float


def parse_value(text: str, name: str, unit: str, bare_unit: str = "") -> float:
    """Read one value in `unit`, which is mm, µm, ° or none. A number with no unit of its own is in `bare_unit`."""
    form, numbers = _read(text, unit, bare_unit or unit)
    if form != "#" or numbers[0].sign == "±":
        example = {"mm": "6.35, 0.25 in", "µm": "12, 0.0005 in"}.get(unit, "20, 0.5")
        raise part_errors.VALUE_NOT_READ(name=name, text=text, example=example)
    return numbers[0].value


def parse_limit(text: str, name: str, nominal: Callable[[], float | None] = lambda: None) -> Limit:
    """Read the limit of a characteristic, or of one side of it. `nominal` gives the size that "±0.015" is about."""
    key = key_of(name)
    item, title = CHARACTERISTICS[key], say("The limit of {key}", key=name)
    form, numbers = _read(text, item.unit, item.unit)
    if form == "#" and not numbers[0].sign and item.is_deviation:
        return replace(plain_limit(key, numbers[0].value), text=text.strip())
    if fit := _FIT.fullmatch(_spelt(text)):
        is_hole = fit[2][0].isupper()
        if (key.startswith(_HOLES) and not is_hole) or (key == "rim_diameter" and is_hole):
            raise part_errors.FIT_OF_THE_OTHER_KIND(name=title, fit=fit[2] + fit[3], other=fit[2].swapcase() + fit[3])
    return parse_bounds(text, title, item.unit, (lambda: nominal() or 0.0) if item.is_deviation else nominal)


def parse_bounds(text: str, title: str, unit: str, nominal: Callable[[], float | None] = lambda: None) -> Limit:
    """Read a limit in `unit`, and keep its text. `title` names it in errors."""
    if unit == "mm" and (fit := _FIT.fullmatch(_spelt(text))):
        size_mm = float(fit[1].replace(",", "."))
        return _about(size_mm, [each / 1e3 for each in fit_deviations_um(size_mm, fit[2] + fit[3])], text)
    form, numbers = _read(text, unit, unit)
    values = [number.value for number in numbers]
    if form in ("≤#", "#≤"):
        return Limit(None, values[0], text=text.strip())
    if form in ("≥#", "#≥"):
        return Limit(values[0], None, text=text.strip())
    if _is_a_range(form, numbers, _spelt(text)):
        ends = values if form != "##" else [abs(value) for value in values]
        return Limit(min(ends), max(ends), text=text.strip())
    if form in ("##", "###", "##/#") and not numbers[0].sign and values[0] and (offsets := _offsets(numbers[1:])):
        return _about(values[0], offsets, text)
    if form in ("#", "##", "#/#") and (offsets := _offsets(numbers)):
        if (size := nominal()) is None:
            raise part_errors.NO_NOMINAL_SIZE(name=title, text=text)
        return _about(size, offsets, text)
    example = "4.66 +0.02/-0.01, 4.66 ±0.015, 4.64 to 4.68, 6 H7" if unit == "mm" else "12, 0.0005 in, 20 to 28, 24 ±4"
    raise part_errors.VALUE_NOT_READ(name=title, text=text, example=example)


def with_unit_if_bare(text: str, unit: str) -> str:
    """Add the unit to a limit that names none."""
    spelt = _spelt(text)
    is_bare = spelt and not _FIT.fullmatch(spelt) and not any(match[3] for match in _NUMBER.finditer(spelt))
    return f"{text.strip()} {unit}" if is_bare and not spelt.endswith(unit) else text.strip()


def _spelt(text: str) -> str:
    spelt = tidy(text)
    for pattern, plain in _SPELLINGS:
        spelt = re.sub(pattern, plain, spelt)
    return spelt.strip()


def _read(text: str, unit: str, bare_unit: str) -> tuple[str, list[_Number]]:
    """Give a text's form, with # for each number, and the numbers. The form is empty if a unit does not fit."""
    spelt = re.sub(r"([≤≥])\s*(in|mm|µm)$", r"\2\1", _spelt(text))
    matches = list(_NUMBER.finditer(spelt))
    units = [(match[3] or "").lower() for match in matches]
    numbers = []
    for at, match in enumerate(matches):
        # A unit holds for the numbers before it too, except that a size with a tolerance in µm is itself in mm.
        later = [each for each in units[at:] if each]
        own = (later or [each for each in reversed(units) if each] or [bare_unit])[0]
        if own == "µm" and unit == "mm" and not units[at] and not at and not match[1]:
            own = unit
        if own != unit and not (own in UNITS_MM and unit in UNITS_MM):
            return "", []
        value = float(match[2].replace(",", ".")) * (1 if own == unit else UNITS_MM[own] / UNITS_MM[unit])
        numbers.append(_Number(match[1], round(-value if match[1] == "-" else value, _DIGITS) + 0.0))
    return "" if "#" in spelt else "".join(_NUMBER.sub("#", spelt).split()), numbers


def _is_a_range(form: str, numbers: list[_Number], spelt: str) -> bool:
    """Tell "4.64-4.68" from "4.66 -0.02": a tolerance is under half of its size, or clings to its sign."""
    signs = [number.sign for number in numbers]
    if form == "#to#":
        return "±" not in signs
    if form == "#/#":
        return signs == ["", ""] and all(number.value for number in numbers)
    if form != "##" or signs != ["", "-"] or re.search(r"\s-[0-9.,]", spelt):
        return False
    return -numbers[1].value > numbers[0].value / 2


def _offsets(numbers: list[_Number]) -> list[float]:
    """Give the two deviations of a tolerance, or none if it is no tolerance. One that is left out is zero."""
    if [number.sign for number in numbers] == ["±"]:
        return [-numbers[0].value, numbers[0].value]
    if all(number.sign in ("+", "-") or (not number.sign and not number.value) for number in numbers):
        return [*(number.value for number in numbers), 0.0][:2]
    return []


def _about(size: float, offsets: list[float], text: str) -> Limit:
    return Limit(round(size + min(offsets), _DIGITS), round(size + max(offsets), _DIGITS), size, text.strip())
