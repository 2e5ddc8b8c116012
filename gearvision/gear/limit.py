"""The limit of one characteristic."""

from collections.abc import Callable
from dataclasses import dataclass

from gearvision.base.ranges import require_range
from gearvision.gear.characteristics import CHARACTERISTICS, READING_NAMES, reading_name
from gearvision.messages.errors import part_errors
from gearvision.messages.text import say

LIMIT_NAMES = tuple(name for name in dict.fromkeys([*CHARACTERISTICS, *READING_NAMES]) if not name.endswith("k_chart"))
"""What a part can limit: a characteristic, or one side of it, such as `left.fp`. A K-chart is a limit in itself."""


@dataclass(frozen=True)
class Limit:
    """Bounds in the characteristic's unit; either may be absent.

    If it was given as a drawing prints it, that is its `text`, and `nominal` is the size that its tolerance is about.
    """

    lower: float | None = None
    upper: float | None = None
    nominal: float | None = None
    text: str = ""

    @property
    def bounds(self) -> list[float]:
        return [bound for bound in (self.lower, self.upper) if bound is not None]

    def holds(self, value: float) -> bool:
        return (self.lower is None or value >= self.lower) and (self.upper is None or value <= self.upper)

    def shown(self, show: Callable[[float], str]) -> str:
        """Write the bounds in the way of reports, each as `show` gives it."""
        if self.upper is None:
            return "" if self.lower is None else f"≥ {show(self.lower)}"
        if self.lower is None:
            return f"≤ {show(self.upper)}"
        return f"± {show(self.upper)}" if self.lower == -self.upper else f"{show(self.lower)} … {show(self.upper)}"

    @property
    def middle(self) -> float | None:
        """Give the value that a maker aims at, if there are two bounds."""
        return None if self.lower is None or self.upper is None else (self.lower + self.upper) / 2


def plain_limit(key: str, tolerance: float) -> Limit:
    """Give what a single number means as the limit of a deviation."""
    require_range(say("The limit of {key}", key=key), tolerance, 1e-6, 1e6)
    if not CHARACTERISTICS[key].is_deviation:
        raise part_errors.LIMIT_NEEDS_TWO_BOUNDS(key=key)
    return Limit(-tolerance if CHARACTERISTICS[key].signed else None, tolerance)


def limit_of(limits: dict[str, Limit], key: str, side: str | None = None) -> Limit | None:
    """Find the limit of one reading. A side's own limit takes the place of the one for both sides."""
    return limits.get(reading_name(key, side)) or limits.get(key)


def key_of(name: str) -> str:
    """Give the characteristic's key in a name such as `left.fp`."""
    return name.rpartition(".")[2]


def check_limit(name: str, limit: Limit) -> None:
    if name not in LIMIT_NAMES:
        keys = ", ".join(key for key in CHARACTERISTICS if key in LIMIT_NAMES)
        raise part_errors.CANNOT_BE_LIMITED(key=name, characteristics=keys)
    check_bounds(name, limit, -1e6 if CHARACTERISTICS[key_of(name)].signed else 0)


def check_bounds(name: str, limit: Limit, least: float) -> None:
    bounds = limit.bounds
    for bound in bounds:
        require_range(say("The limit of {key}", key=name), bound, least, 1e6)
    if not bounds or (len(bounds) == 2 and bounds[0] >= bounds[1]):
        raise part_errors.BAD_BOUNDS(key=name)
