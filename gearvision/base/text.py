"""Text and numbers as people save and type them."""

import codecs
import re
import unicodedata
from datetime import date

from gearvision.base.files import PathLike, read_bytes
from gearvision.base.other_formats import refuse_other_format
from gearvision.messages.errors import input_errors

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western words have few accents in a row; the rest are pieces of UTF-8 or of a two-byte code page.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]|[\x81-\x83\x88-\x90]")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)


def read_text(path: PathLike, limit: int, holds_names: bool = False) -> str:
    """A text file with \\n line ends: UTF-8, UTF-16 or UTF-32, else the Western Windows code page.

    Numbers read alike in every code page. Names do not, so with `holds_names` one that looks foreign is refused.
    """
    content = read_bytes(path, limit)
    refuse_other_format(content, path)
    marked = encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:400]
    if encoding is None and head.count(0) > len(head) // 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise (input_errors.DAMAGED_TEXT(path=path) if marked else input_errors.NOT_TEXT(path=path)) from error
        if holds_names and (foreign := _NOT_WESTERN.search(content)):
            line = content.count(b"\n", 0, foreign.start()) + 1
            raise input_errors.UNCLEAR_CODE_PAGE(path=path, line=line) from error
        text = content.decode("cp1252", "replace")
    if "\x00" in text:
        raise input_errors.NOT_TEXT(path=path)
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def tidy(text: str) -> str:
    """Plain digits, signs and spaces in place of their typographic and full-width forms."""
    return unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u200b", "").strip()


def parse_number(text: str, name: str) -> float:
    """A typed number, with a decimal point or a decimal comma."""
    typed = tidy(text)
    if not _PLAIN_NUMBER.fullmatch(typed):
        raise input_errors.NOT_A_NUMBER(name=name, text=text)
    return float(typed.replace(",", "."))


def parse_numbers(text: str, name: str) -> list[float]:
    """Several typed numbers. Commas part them only where no space or semicolon does."""
    typed = tidy(text)
    words = re.split(r",?\s+|\s*;\s*", typed) if re.search(r"[\s;]", typed) else typed.split(",")
    return [parse_number(word, name) for word in words if word]


def parse_readings(text: str, name: str) -> list[float]:
    """Repeated readings of one size, where a lone `32,827` is one reading with a decimal comma."""
    return [parse_number(text, name)] if _PLAIN_NUMBER.fullmatch(tidy(text)) else parse_numbers(text, name)


def parse_day(text: str, name: str) -> date:
    """Only year first, since 01/02 means two things."""
    try:
        return date.fromisoformat(tidy(text))
    except ValueError as error:
        raise input_errors.NOT_A_DAY(name=name, text=text) from error


def natural_order(text: str) -> list[tuple[int, str]]:
    """Give a key that sorts 2 before 10, and an empty text last."""
    pieces = re.findall(r"[0-9]{1,30}|[^0-9]+", text.casefold())
    return [(int(piece), "") if piece[0] in "0123456789" else (10**30, piece) for piece in pieces] or [(10**31, "")]
