"""The offset beam, seen from above.

The sensor is at 12 o'clock at pulse 0 and the table turns counter-clockwise. The beam runs down the line x = offset
and hits at y = standoff − distance.
"""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array, direction
from gearvision.base.ranges import require_range
from gearvision.gear.nominal import Nominal
from gearvision.laser.scan_file import Scan
from gearvision.messages.errors import laser_errors
from gearvision.messages.text import say

GRAZING_DEG = 65.0
"""Past this angle of incidence the spot is too drawn out to be trusted."""


@dataclass(frozen=True)
class Pass:
    """One scan, and where the sensor stood for it."""

    scan: Scan
    offset_mm: float
    standoff_mm: float
    height_mm: float = 0.0

    def __post_init__(self) -> None:
        require_range(say("The offset (mm)"), self.offset_mm, -10000, 10000)
        require_range(say("The standoff (mm)"), self.standoff_mm, 0.001, 20000)
        require_range(say("The height (mm)"), self.height_mm, -10000, 10000)
        if not self.offset_mm:
            raise laser_errors.ZERO_OFFSET()

    @property
    def side(self) -> int:
        """A positive offset sees left flanks."""
        return int(self.offset_mm < 0)

    def polar(self, turning: int = 1) -> tuple[Array, Array]:
        """Each hit's radius, and its angle in the gear's frame. `turning` is −1 if the table ran the other way."""
        y = self.standoff_mm - self.scan.distance_mm
        return np.hypot(self.offset_mm, y), np.arctan2(self.offset_mm, y) + turning * self.scan.angle


def incidence_deg(gear: Nominal, offset_mm: Array | float, radius_mm: Array | float) -> Array:
    """The angle between the beam and the normal of the flank that faces it; NaN where the beam passes outside."""
    reach = np.abs(offset_mm) / radius_mm
    beam = np.arcsin(np.where(reach <= 1, reach, np.nan))
    return np.degrees(np.abs(np.arcsin(np.minimum(gear.base_radius_mm / radius_mm, 1)) - beam))


def is_hidden(gear: Nominal, offset_mm: Array | float, radius_mm: Array) -> Array:
    """Whether the beam to a flank point meets the next tooth first, found by following it outwards in steps."""
    along = radius_mm[..., None] + (gear.tip_radius_mm - radius_mm[..., None]) * np.linspace(0, 1, 25)
    beam = np.arcsin(np.minimum(np.abs(offset_mm)[..., None] / along, 1))
    reached = gear.half_angle(along[..., :1]) + beam[..., :1] - beam
    return (reached > gear.pitch_angle - gear.half_angle(along)).any(-1) | (np.abs(offset_mm) >= radius_mm)


def rig_errors(points_mm: Array, offset_mm: Array, sigma_mm: float) -> Array:
    """How errors in the axis's place across and along the beam move measured points (2, ..., 2)."""
    radius = np.hypot(points_mm[..., 0], points_mm[..., 1])
    along = np.arctan2(points_mm[..., 0], points_mm[..., 1]) - np.arcsin(offset_mm / np.maximum(radius, abs(offset_mm)))
    return np.array([direction(along + np.pi / 2), direction(along)]) * (sigma_mm * (radius > 0))[..., None]
