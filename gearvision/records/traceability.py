"""The one table of what is typed or scanned to trace a gear.

The records, the settings, the filters, the flags, the operator's screen and the exports all follow it.
docs/architecture.md says how to add a row.
"""

from dataclasses import dataclass, field, fields
from typing import Any

from gearvision.gear.entries import MAKERS
from gearvision.messages.text import say


@dataclass(frozen=True)
class Field:
    """`caption` is the label with its shortcut key.

    A field that `names_the_gear` stays the same in a retest, and stands in every row of every table.
    """

    label: str
    caption: str
    names_the_gear: bool = True


def _text(about: Field) -> Any:
    return field(default="", metadata={"about": about})


@dataclass(frozen=True, kw_only=True)
class Traceability:
    batch: str = _text(Field(say("Batch"), say("&Batch")))
    serial: str = _text(Field(say("Serial"), say("&Serial")))
    operator: str = _text(Field(say("Operator"), say("&Operator"), names_the_gear=False))
    cavity: str = _text(Field(say("Cavity"), say("Cavit&y")))
    machine: str = _text(Field(say("Machine"), say("&Machine")))
    tool: str = _text(Field(say("Tool"), say("Tool")))


FIELDS: dict[str, Field] = {each.name: each.metadata["about"] for each in fields(Traceability)}


def texts_of(holder: object) -> dict[str, str]:
    """Collect the text of every field from anything that has them as attributes."""
    return {key: getattr(holder, key) for key in FIELDS}


def makers_of(holder: object) -> dict[str, str]:
    """Collect the cavity, the machine and the tool, as far as they are given."""
    return {key: text for key in MAKERS if (text := getattr(holder, key))}


def names_of_the_gear(holder: Traceability) -> dict[str, str]:
    return {key: text for key, text in texts_of(holder).items() if FIELDS[key].names_the_gear}
