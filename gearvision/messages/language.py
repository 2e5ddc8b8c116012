"""Showing English text in another language.

Results, records and JSON hold English sentences, so that a record reads the same to every program and can be shown in
any language years later. A sentence is therefore translated where it is shown: it is matched against the templates of a
gettext catalogue, and whatever filled the template is translated in its turn.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

LANGUAGES = {"en": "English", "de": "Deutsch", "zh": "简体中文"}
CATALOGUES = Path(__file__).parent.parent / "locale"
# In a template, {0} is filled with text that is translated, and {0!s} with a user's own, which is not.
PLACEHOLDER = re.compile(r"\{(\d+)(!s)?\}")
_ENGLISH_WORD = re.compile(r"[A-Za-z]{3,}|\b(?:to|of|or)\b")  # other pairs of letters are symbols or units
_SYMBOLS = ("fpi", "fpb", "fpk", "ppk", "cgk", "ndc", "min", "max")  # those that are long enough to look like words
_LONGEST_PARTICLE = 3  # letters, as in "and"
_ANYTHING = "(.*?)"
_JOINTS = (r"\n", r"(?<=\.) ", " · ", "; ", ": ", ", ")  # what joins sentences and phrases, the loosest first
_CHINESE_JOINTS = {" ": "", "; ": "；", ": ": "：", ", ": "，"}
_LONGEST = 2000  # characters: no message is longer, and the search for the best reading grows with the length
# What is taken for a user's text counts as half left, or a template such as "Gear {0!s}" would swallow whole sentences.
_USERS_SHARE = 0.5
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
    """One way of translating a text, how many English letters it leaves, and of how many catalogue entries it is
    made.
    """

    text: str
    left: float
    entries: int = 0


@dataclass(frozen=True)
class _Template:
    """`fixed` is its longest piece of fixed text, and `is_users` says of each gap whether it stays as it is."""

    fixed: str
    pattern: re.Pattern[str]
    is_users: tuple[bool, ...]
    translation: str


@lru_cache(maxsize=20_000)
def _best(text: str, code: str) -> _Reading:
    best = _Reading(text, _letters(text))
    if exact := _exact(text, code):
        return _Reading(exact, 0, 1)
    # The fewest entries are the longest ones: "tooth thickness" is one term, and not "tooth {0}" with "thickness".
    return min([best, *(_readings(text, code) if best.left else ())], key=lambda each: (each.left, each.entries))


def _letters(text: str) -> int:
    return sum(map(len, _ENGLISH_WORD.findall(text)))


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
        yield replace(inner, text=text.replace(bare, inner.text))
        return
    for joint in _JOINTS[:3]:
        yield from _split(text, joint, code)
    for template in _catalogue(code)[1]:
        if template.fixed in text and (match := template.pattern.fullmatch(text)):
            yield from _filled(template, match.groups(), code)
    if text.endswith("."):
        inner = _best(text[:-1], code)
        yield replace(inner, text=inner.text + ("。" if code == "zh" else "."))
    for joint in _JOINTS[3:]:
        yield from _split(text, joint, code)
    name, _, last = text.rpartition(" ")
    if name and all(word.isupper() or word.lower() in _SYMBOLS for word in _ENGLISH_WORD.findall(last)):
        inner = _best(name, code)  # a name is often followed by its symbol or its unit
        yield replace(inner, text=f"{inner.text} {last}")


def _filled(template: _Template, gaps: tuple[str, ...], code: str) -> Iterator[_Reading]:
    fillings = [
        _Reading(gap, _USERS_SHARE * _letters(gap)) if is_users else _best(gap, code)
        for gap, is_users in zip(gaps, template.is_users, strict=True)
    ]
    left = sum(each.left for each in fillings)
    # A template such as "{0} or {1}" would also fit inside a sentence that the catalogue does not have.
    if not left or any(template.is_users) or len(template.fixed.strip()) > _LONGEST_PARTICLE:
        filled = template.translation.format(*(each.text for each in fillings))
        yield _Reading(re.sub(" {2,}", " ", filled).strip(), left, 1 + sum(each.entries for each in fillings))


def _split(text: str, joint: str, code: str) -> Iterator[_Reading]:
    for match in re.finditer(joint, text):
        first, rest = _best(text[: match.start()], code), _best(text[match.end() :], code)
        between = _CHINESE_JOINTS.get(match[0], match[0]) if code == "zh" and not first.left else match[0]
        yield _Reading(first.text + between + rest.text, first.left + rest.left, first.entries + rest.entries)


@cache
def _catalogue(code: str) -> tuple[dict[str, str], list[_Template]]:
    """The whole phrases, and the templates with the most fixed text first."""
    from babel.messages.pofile import read_po  # English needs none of this

    with open(CATALOGUES / f"{code}.po", "rb") as file:
        entries = {str(each.id): str(each.string) for each in read_po(file) if each.id and each.string}
    templates = [_template(english, own) for english, own in entries.items() if PLACEHOLDER.search(english)]
    templates.sort(key=lambda template: -len(template.fixed))
    return entries, templates


def _template(english: str, translation: str) -> _Template:
    pieces = PLACEHOLDER.split(english)
    fixed = pieces[::3]
    is_users = tuple(map(bool, pieces[2::3]))
    gaps = [_ANYTHING if own else _gap(english, before) for own, before in zip(is_users, fixed, strict=False)]
    pattern = "".join(re.escape(text) + after for text, after in zip(fixed, [*gaps, ""], strict=True))
    return _Template(max(fixed, key=len), re.compile(pattern, re.DOTALL), is_users, translation)


def _gap(english: str, before: str) -> str:
    """What may fill a gap. A phrase holds no clause and a sentence no other, or words could move across them."""
    if re.search(r"[.:\n] ?$", before):
        return _ANYTHING
    is_sentence = re.search(r"[.:;]( |$)", english)
    return r"((?:(?!\. ).)*?)" if is_sentence else r"((?:(?![.:;](?: |$)).)*?)"
