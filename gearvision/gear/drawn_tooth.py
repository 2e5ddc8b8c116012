"""The nominal of teeth that are not involute: one pitch of their drawing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearvision.base.arrays import TAU, Array, direction, polar
from gearvision.base.limits import MAX_TEETH, MIN_TEETH
from gearvision.base.ranges import require_range
from gearvision.messages.errors import part_errors
from gearvision.messages.text import say

_POINTS = (4, 20_000)


@dataclass(frozen=True)
class DrawnTooth:
    """`points_mm` run clockwise about the datum, from the middle of one space across the tooth at 12 o'clock to the
    middle of the next, with straight lines between them.
    """

    source: str
    teeth: int
    internal: bool
    points_mm: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        require_range(say("The drawing's teeth"), self.teeth, MIN_TEETH, MAX_TEETH)
        require_range(say("The drawing's points"), len(self.points_mm), *_POINTS)
        if not (np.isfinite(self._radii_mm).all() and 0 < self._radii_mm.min() < self._radii_mm.max() < 1e5):
            raise part_errors.NOT_A_TOOTH()

    @cached_property
    def _radii_mm(self) -> Array:
        return np.hypot(*np.array(self.points_mm).T)

    @property
    def tip_radius_mm(self) -> float:
        return float(self._radii_mm.min() if self.internal else self._radii_mm.max())

    @property
    def root_radius_mm(self) -> float:
        return float(self._radii_mm.max() if self.internal else self._radii_mm.min())

    def outline_mm(self) -> Array:
        """Give the points of all teeth, clockwise."""
        radius_mm, angle = polar(np.array(self.points_mm[:-1]), np.zeros(2))
        turns = np.arange(self.teeth)[:, None] * TAU / self.teeth
        return (radius_mm[:, None] * direction(angle + turns)).reshape(-1, 2)
