"""The templates and arguments of a record's texts, kept beside their English so that any language can show them."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from gearvision.messages.text import Text, filled

T = TypeVar("T")
Wording = dict[str, Any]
"""A text's template by its `id`, any `plural` of it, and its `arguments`: each a string, or a wording in its turn."""


def wording_of(text: Text) -> Wording:
    forms = (text.template,) if isinstance(text.template, str) else text.template
    arguments = {name: wording_of(each) if isinstance(each, Text) else each for name, each in text.arguments.items()}
    return dict(zip(("id", "plural"), forms, strict=False)) | {"arguments": arguments}


def worded(wording: Wording, english: str | None = None) -> Text:
    """The English that was stored stays, even if a later version words the template otherwise."""
    template = (wording["id"], wording["plural"]) if "plural" in wording else wording["id"]
    arguments = {name: worded(each) if isinstance(each, dict) else each for name, each in wording["arguments"].items()}
    return Text(english or filled(wording["id"], arguments), template, arguments)


def wordings_in(value: Any) -> dict[str, Wording]:
    """Of every text in a typed value, by its dotted path, such as `gears.0.warnings.1.message`."""
    return {".".join(path): wording_of(text) for path, text in _texts_in(value, ())}


def with_wordings(value: T, wordings: dict[str, Wording]) -> T:
    """The typed value with its texts made whole again. A path that leads to no string is passed over."""
    for path, wording in wordings.items():
        value = _with_wording(value, path.split("."), wording)
    return value


def _texts_in(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Text]]:
    if isinstance(value, Text):
        yield path, value
    for name, member in _members(value).items():
        if isinstance(member, Text | tuple) or is_dataclass(member):
            yield from _texts_in(member, (*path, name))


def _with_wording(value: Any, path: list[str], wording: Wording) -> Any:
    if not path:
        return worded(wording, value) if isinstance(value, str) else value
    members = _members(value)
    if path[0] not in members:
        return value
    changed = {path[0]: _with_wording(members[path[0]], path[1:], wording)}
    return tuple((members | changed).values()) if isinstance(value, tuple) else replace(value, **changed)


def _members(value: Any) -> dict[str, Any]:
    if isinstance(value, tuple):
        return {str(at): member for at, member in enumerate(value)}
    return {field.name: getattr(value, field.name) for field in fields(value)} if is_dataclass(value) else {}
