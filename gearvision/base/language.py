"""Showing English text in another language.

Results, records and JSON hold English sentences, so that a record reads the same to every program and can be shown in
any language years later. A sentence is therefore translated where it is shown: it is matched against the templates of a
gettext catalogue, and whatever filled the template is translated in its turn.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

LANGUAGES = {"en": "English", "de": "Deutsch", "zh": "简体中文"}
CATALOGUES = Path(__file__).parent.parent / "locale"
# In a template, {0} is filled with text that is translated, and {0!s} with a user's own, which is not.
PLACEHOLDER = re.compile(r"\{(\d+)(!s)?\}")
_ENGLISH_WORD = re.compile(r"[A-Za-z]{3,}")
_JOINTS = (r"\n", r"(?<=\.) ", " · ", "; ", ": ", ", ")  # what joins sentences and phrases, the loosest first
_CHINESE_JOINTS = {" ": "", "; ": "；", ": ": "：", ", ": "，"}
_LONGEST = 2000  # characters: no message is longer, and the search for the best reading grows with the length
_language = "en"


class Verbatim(str):
    """Text that is shown as it is: a user's own, or what has been translated already."""


def use_language(code: str) -> None:
    global _language
    _language = code


def language() -> str:
    return _language


def translated(text: str) -> Verbatim:
    """What no template matches stays English."""
    if _language == "en" or isinstance(text, Verbatim) or len(text) > _LONGEST:
        return Verbatim(text)
    return Verbatim(_best(text, _language).text)


@dataclass(frozen=True)
class _Reading:
    """One way of translating a text, and how many English letters it leaves."""

    text: str
    left: int


@dataclass(frozen=True)
class _Template:
    """`fixed` is its longest piece of fixed text, and `is_users` says of each gap whether it stays as it is."""

    fixed: str
    pattern: re.Pattern[str]
    is_users: tuple[bool, ...]
    translation: str


@lru_cache(maxsize=20_000)
def _best(text: str, code: str) -> _Reading:
    best = _Reading(text, sum(map(len, _ENGLISH_WORD.findall(text))))
    if exact := _exact(text, code):
        return _Reading(exact, 0)
    for reading in _readings(text, code) if best.left else ():
        best = min(best, reading, key=lambda each: each.left)
        if not best.left:
            break
    return best


def _exact(text: str, code: str) -> str | None:
    """A name may be written with or without its capital. German keeps those of its nouns."""
    phrases = _catalogue(code)[0]
    if found := phrases.get(text) or phrases.get(text[:1].upper() + text[1:]):
        return found
    found = phrases.get(text[:1].lower() + text[1:])
    return found and found[:1].upper() + found[1:]


def _readings(text: str, code: str) -> Iterator[_Reading]:
    if (bare := text.strip()) != text:
        inner = _best(bare, code)
        yield _Reading(text.replace(bare, inner.text), inner.left)
        return
    for joint in _JOINTS[:3]:
        yield from _split(text, joint, code)
    for template in _catalogue(code)[1]:
        if template.fixed in text and (match := template.pattern.fullmatch(text)):
            gaps = zip(match.groups(), template.is_users, strict=True)
            fillings = [_Reading(gap, 0) if is_users else _best(gap, code) for gap, is_users in gaps]
            filled = PLACEHOLDER.sub(lambda gap, own=fillings: own[int(gap[1])].text, template.translation)  # type: ignore[misc]
            yield _Reading(filled, sum(each.left for each in fillings))
    if text.endswith("."):
        inner = _best(text[:-1], code)
        yield _Reading(inner.text + ("。" if code == "zh" else "."), inner.left)
    for joint in _JOINTS[3:]:
        yield from _split(text, joint, code)
    name, _, last = text.rpartition(" ")
    if name and not (_ENGLISH_WORD.fullmatch(last) and last.islower() and last not in ("fpb", "min", "max")):
        yield _Reading(f"{_best(name, code).text} {last}", _best(name, code).left + _left_of_symbol(last))


def _left_of_symbol(word: str) -> int:
    """A name is often followed by its symbol or its unit, which have three letters at most."""
    return sum(len(each) for each in _ENGLISH_WORD.findall(word) if len(each) > 3)


def _split(text: str, joint: str, code: str) -> Iterator[_Reading]:
    for match in re.finditer(joint, text):
        first, rest = _best(text[: match.start()], code), _best(text[match.end() :], code)
        between = _CHINESE_JOINTS.get(match[0], match[0]) if code == "zh" and not first.left else match[0]
        yield _Reading(first.text + between + rest.text, first.left + rest.left)


@cache
def _catalogue(code: str) -> tuple[dict[str, str], list[_Template]]:
    """The whole phrases, and the templates with the most fixed text first."""
    from babel.messages.pofile import read_po  # English needs none of this

    with open(CATALOGUES / f"{code}.po", "rb") as file:
        entries = {str(each.id): str(each.string) for each in read_po(file) if each.id and each.string}
    templates = [_template(english, own) for english, own in entries.items() if PLACEHOLDER.search(english)]
    templates.sort(key=lambda template: -len(template.pattern.pattern))
    return entries, templates


def _template(english: str, translation: str) -> _Template:
    pieces = PLACEHOLDER.split(english)
    fixed = pieces[::3]
    pattern = re.compile("(.*?)".join(map(re.escape, fixed)), re.DOTALL)
    return _Template(max(fixed, key=len), pattern, tuple(map(bool, pieces[2::3])), translation)
