"""Warnings, and what each one does to the verdict."""

from dataclasses import dataclass
from typing import Literal

Effect = Literal["note", "no_pass", "no_grade"]


@dataclass(frozen=True)
class Notice:
    """A warning. `no_pass` turns a pass into undecided; `no_grade` also withholds classes and ignores limits."""

    code: str
    message: str
    effect: Effect = "note"
