"""One place where a tooth is damaged or dirty."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["missing_tooth", "chipped_tooth", "malformed_tooth", "burr", "nick"]


@dataclass(frozen=True)
class Finding:
    """`height_um` is the material added or lost, normal to the surface; `view` is the place in the picture.

    A `burr` may be dirt, unless it `stayed` through a second capture.
    """

    kind: Kind
    tooth: int
    flank: str | None
    height_um: float
    place: str
    diameter_mm: float
    width_um: float
    view: tuple[float, ...]
    stayed: bool = False

    @property
    def is_breakage(self) -> bool:
        return self.kind in ("missing_tooth", "chipped_tooth", "malformed_tooth")

    @property
    def may_be_dirt(self) -> bool:
        return self.kind == "burr" and not self.stayed

    @property
    def where(self) -> str:
        return f"tooth {self.tooth}, {self.flank} {self.place}" if self.flank else f"tooth {self.tooth}, {self.place}"

    def __str__(self) -> str:
        if self.kind == "missing_tooth":
            return f"Tooth {self.tooth} is missing"
        if self.kind == "malformed_tooth":
            return f"Tooth {self.tooth} is malformed by {self.height_um:.0f} µm"
        name = (
            "Dirt or a burr"
            if self.may_be_dirt
            else {"chipped_tooth": "Chip", "burr": "Burr", "nick": "Nick"}[self.kind]
        )
        return f"{name} of {self.height_um:.0f} µm on {self.where}"
