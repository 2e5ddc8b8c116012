"""A master gear's certificate from a table: a row for each characteristic."""

import re

from gearvision.base.files import PathLike
from gearvision.base.tables import LENGTHS_MM, read_table
from gearvision.gear.characteristics import CHARACTERISTICS, describe, reading_name
from gearvision.messages.errors import study_errors
from gearvision.studies.master_gear import Certified, require_certificate

_HEADINGS = {
    "characteristic": ("characteristic", "reading", "name", "symbol", "merkmal"),
    "value": ("value", "certified", "wert"),
    "uncertainty": ("uncertainty", "u", "unsicherheit"),
}
_SIDE = re.compile(r"\b(left|right)\b", re.IGNORECASE)


def read_certificate(path: PathLike) -> dict[str, Certified]:
    """Columns characteristic, value and uncertainty, and optionally side. Raises `bad_study` or `unreadable`."""
    table = read_table(path)
    name_at, value_at, uncertainty_at = (table.find(words) for words in _HEADINGS.values())
    if name_at is None or value_at is None or uncertainty_at is None:
        raise study_errors.HEADINGS_MISSING(path=path, headings=", ".join(_HEADINGS))
    typed, side_at = table.texts(name_at), table.find(("side", "flank"))
    if side_at is not None:
        typed = [f"{name} {side}" for name, side in zip(typed, table.texts(side_at), strict=True)]
    uncertainties_um = table.numbers(uncertainty_at) * table.unit(uncertainty_at, LENGTHS_MM, 1e-3) * 1e3
    certificate: dict[str, Certified] = {}
    for text, value, uncertainty_um in zip(typed, table.numbers(value_at), uncertainties_um, strict=True):
        name = _reading_name(text, path)
        if name in certificate:
            raise study_errors.CERTIFIED_TWICE(path=path, title=describe(name)[1])
        certificate[name] = Certified(float(value), float(uncertainty_um))
    require_certificate(certificate)
    return certificate


def _reading_name(typed: str, path: PathLike) -> str:
    """From a key, a name or a symbol, with its side: `left.total_pitch`, `Total profile, right` or `Fp left`."""
    sides, bare = _SIDE.findall(typed), _SIDE.sub("", typed).strip(" .,;:()")
    is_dotted = bool(re.match(r"\s*(left|right)\.", typed, re.IGNORECASE))
    # fp and Fp differ by one capital, so a symbol is read as it is written, and nothing else may stand for either.
    if bare.casefold() == "fp" and bare != "fp" and (bare == "Fp") == is_dotted:
        raise study_errors.WHICH_PITCH(path=path, typed=typed)
    by_symbol = {item.symbol: item for item in CHARACTERISTICS.values()}
    by_words = {
        text.casefold(): item
        for item in CHARACTERISTICS.values()
        for text in (item.key, item.key.replace("_", " "), item.name, f"{item.name} {item.symbol}")
    }
    item = by_symbol.get(bare) or by_words.get(bare.casefold())
    if item is None:
        raise study_errors.UNKNOWN_CHARACTERISTIC(path=path, typed=typed, characteristics=", ".join(CHARACTERISTICS))
    if len(sides) != item.sided:
        if item.sided:
            raise study_errors.NEEDS_A_SIDE(path=path, typed=typed)
        raise study_errors.HAS_NO_SIDE(path=path, typed=typed)
    return reading_name(item.key, sides[0].lower() if sides else None)
