"""A text as data: its template and its named arguments, which are joined in a language only where it is shown.

`say` gives an English string that keeps both. A plain string is a user's own, and is never translated. An f-string or
`str.join` would make a text plain, so combine texts with `joined` and `sentences`, or give one as another's argument.
Use `plural` for a count, and `terms.term` for a key such as `left`.

A stored text is translated by its template, so one that is reworded shows in English in older records.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

Template = str | tuple[str, str]
"""An English format string with named fields; or one for a `count` of one, and one for any other."""

FIELD = re.compile(r"\{(\w+)(!r)?(?::([^{}]*))?\}")


class Text(str):
    """To programs it is its English sentence, so results and JSON hold plain strings.

    The `arguments` are already formatted. One that is itself a `Text` is translated in its turn. Any other string, such
    as a part's name or a path, is never touched.
    """

    template: Template
    arguments: dict[str, str]

    def __new__(cls, english: str, template: Template, arguments: dict[str, str]) -> "Text":
        text = super().__new__(cls, english)
        text.template, text.arguments = template, arguments
        return text

    def __str__(self) -> "Text":
        return self

    def __reduce__(self) -> tuple:
        return Text, (self.english, self.template, self.arguments)

    @property
    def english(self) -> str:
        return str.__str__(self)


def say(template: Template, /, **arguments: Any) -> str:
    """Whatever a person will read is made here. Babel collects the templates for the catalogues."""
    form = template if isinstance(template, str) else template[arguments["count"] != 1]
    if not arguments:
        return Text(form, template, {})
    formatted = {name: _formatted(arguments[name], *how) for name, how in _fields(template).items()}
    return Text(filled(form, formatted), template, formatted)


def template(english: str) -> Template:
    """Marks a template for the catalogues, where it is not written inside `say`."""
    return english


def plural(one: str, other: str) -> Template:
    """The template of a text that has a `count`."""
    return one, other


def filled(form: str, arguments: dict[str, str]) -> str:
    return FIELD.sub(lambda field: arguments[field[1]], form)


def lowered(text: str) -> str:
    """A name within an English sentence. Other languages keep their own capitals."""
    return Text(text.lower(), text.template, text.arguments) if isinstance(text, Text) else text.lower()


def as_sentence(phrase: str) -> str:
    return say("{phrase}.", phrase=phrase)


def with_unit(name: str, unit: str) -> str:
    return say("{name} ({unit})", name=name, unit=unit)


def sentences(*texts: str) -> str:
    """One after another, without those that are empty."""
    return _in_pairs(texts, lambda first, second: say("{sentence} {next}", sentence=first, next=second))


def joined(texts: Iterable[str], joint: str = ", ") -> str:
    """As `str.join` does it, without those that are empty, and with the joint that each language has."""
    return _in_pairs(texts, lambda first, second: say(_JOINTS[joint], first=first, second=second))


_JOINTS = {
    " ": template("{first} {second}"),
    ", ": template("{first}, {second}"),
    "; ": template("{first}; {second}"),
    ": ": template("{first}: {second}"),
    " · ": template("{first} · {second}"),
    "\n": template("{first}\n{second}"),
    " and ": template("{first} and {second}"),
    " or ": template("{first} or {second}"),
}


def _in_pairs(texts: Iterable[str], join: Callable[[str, str], str]) -> str:
    """By halves, so that a long list does not nest deeply."""
    kept = [text for text in texts if text]
    if len(kept) < 2:
        return kept[0] if kept else ""
    half = len(kept) // 2
    return join(_in_pairs(kept[:half], join), _in_pairs(kept[half:], join))


@cache
def _fields(of: Template) -> dict[str, tuple[bool, str]]:
    """By name: whether it is quoted, and its format."""
    found = FIELD.findall(of if isinstance(of, str) else of[1])
    return {name: (bool(quoted), spec) for name, quoted, spec in found}


def _formatted(value: Any, is_quoted: bool, spec: str) -> str:
    """A value whose `str` is a `Text` stays one."""
    if is_quoted:
        return repr(value)
    return format(value, spec) if spec else str(value)
