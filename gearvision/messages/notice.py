"""Warnings, what each one does to the verdict, and how each is declared."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

from gearvision.messages.text import Template, say

Effect = Literal["note", "no_pass", "no_grade"]


@dataclass(frozen=True)
class Notice:
    """A warning. `no_pass` turns a pass into undecided; `no_grade` also withholds classes and ignores limits."""

    code: str
    message: str
    effect: Effect = "note"


@dataclass(frozen=True)
class Caution:
    """The declaration of a warning. Calling it with its template's arguments gives the `Notice`.

    One that comes by degrees has the effect `if_grave` beyond some threshold.
    One `of_the_gear` bars a pass because of the gear itself or its drawing. It casts no doubt on the values, and to
    leave such gears out of the statistics would hide rejects.
    One `of_the_frame` is about the whole image or the other captures, so a new evaluation must carry it over.
    `can_mimic` are the kinds of breakage that an image with this warning can show on a sound gear.
    One that `wants_a_check` goes when a daily check holds. One that `needs_a_scale` rests on the gear's true size.
    """

    code: str
    effect: Effect
    template: Template
    _: KW_ONLY
    if_grave: Effect | None = None
    of_the_gear: bool = False
    of_the_frame: bool = False
    can_mimic: tuple[str, ...] = ()
    wants_a_check: bool = False
    needs_a_scale: bool = False

    def __call__(self, is_grave: bool = False, **arguments: Any) -> Notice:
        effect = self.if_grave if is_grave and self.if_grave else self.effect
        return Notice(self.code, say(self.template, **arguments), effect)

    def reworded(self, template: Template) -> "Caution":
        """The same warning, for another cause."""
        return replace(self, template=template)

    def is_among(self, notices: Iterable[Notice]) -> bool:
        return any(notice.code == self.code for notice in notices)
