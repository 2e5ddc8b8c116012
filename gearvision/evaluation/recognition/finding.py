"""One place where a tooth is damaged or dirty."""

from dataclasses import dataclass
from typing import Literal

from gearvision.messages.terms import term
from gearvision.messages.text import say

Kind = Literal["missing_tooth", "chipped_tooth", "malformed_tooth", "burr", "nick"]


@dataclass(frozen=True)
class Finding:
    """`height_um` is the material added or lost, normal to the surface; `view` is the place in the picture.

    A `burr` may be dirt, unless it `stayed` through a second capture. In an image with no scale, lengths are None.
    """

    kind: Kind
    tooth: int
    flank: str | None
    height_um: float | None
    place: str
    diameter_mm: float | None
    width_um: float | None
    view: tuple[float, ...]
    stayed: bool = False

    @property
    def size_um(self) -> float:
        """The height, for comparing findings. Those of an image with no scale are all alike, and come sorted."""
        return self.height_um or 0.0

    @property
    def is_breakage(self) -> bool:
        return self.kind in ("missing_tooth", "chipped_tooth", "malformed_tooth")

    @property
    def may_be_dirt(self) -> bool:
        return self.kind == "burr" and not self.stayed

    @property
    def where(self) -> str:
        if self.flank:
            return say(
                "tooth {tooth}, {flank} {place}", tooth=self.tooth, flank=term(self.flank), place=term(self.place)
            )
        return say("tooth {tooth}, {place}", tooth=self.tooth, place=term(self.place))

    def __str__(self) -> str:
        if self.kind == "missing_tooth":
            return say("Tooth {tooth} is missing", tooth=self.tooth)
        if self.kind == "malformed_tooth" and self.height_um is None:
            return say("Tooth {tooth} is malformed", tooth=self.tooth)
        if self.kind == "malformed_tooth":
            return say("Tooth {tooth} is malformed by {height_um:.0f} µm", tooth=self.tooth, height_um=self.height_um)
        names = {"chipped_tooth": say("Chip"), "burr": say("Burr"), "nick": say("Nick")}
        name = say("Dirt or a burr") if self.may_be_dirt else names[self.kind]
        if self.height_um is None:
            return say("{name} on {where}", name=name, where=self.where)
        return say("{name} of {height_um:.0f} µm on {where}", name=name, height_um=self.height_um, where=self.where)
