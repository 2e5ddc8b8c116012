"""The band, pitch and runout from an outline's comparison with its drawing.

Material is (..., z, n), so that one call also evaluates a batch of disturbed copies for the uncertainty.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gearvision.base.arrays import Array, cyclic_spread, direction, harmonics, largest, mean, rolled, solve, spread
from gearvision.evaluation.flanks.plan import EvaluationPlan
from gearvision.messages.errors import gear_errors

if TYPE_CHECKING:
    from gearvision.evaluation.drawn.comparison import Comparison  # SciPy is slow to load

_NEAR = 0.02  # of a pitch's places, to each side of a measurement point, over which material is averaged
# A ball finds no seat between parallel walls, and a land shows no pitch. So a flank must face at least this far each
# way.
_LEAST_FACING = 0.2


@dataclass(frozen=True)
class DrawnDeviations:
    material_um: Array
    comparison: "Comparison"
    plan: EvaluationPlan

    @cached_property
    def places(self) -> tuple[int, int]:
        """Where pitch and runout are taken, on the tooth's counter-clockwise flank and on its clockwise one: on the
        part's measurement circle, or else as near to half depth as the flanks' slopes allow.
        """
        points_mm, normals, gear = self.comparison.points_mm[0], self.comparison.normals[0], self.plan.gear
        radius_mm = np.hypot(*points_mm.T)
        outward, clockwise = (points_mm * normals).sum(1) / radius_mm, self._clockwise(slice(None))
        wanted_mm = (self.plan.part.measure_diameter_mm or 2 * gear.reference_radius_mm) / 2
        half_space = np.pi / gear.teeth / 2
        is_seat = (gear.outward * outward + gear.outward * half_space > _LEAST_FACING) | bool(
            self.plan.part.measure_diameter_mm
        )
        offs_mm = [
            np.where(is_seat & (sign * clockwise > _LEAST_FACING), np.abs(radius_mm - wanted_mm), np.inf)
            for sign in (-1, 1)
        ]
        if not all(np.isfinite(each).any() for each in offs_mm):
            raise gear_errors.NO_SEAT_FOR_A_BALL()
        return int(offs_mm[0].argmin()), int(offs_mm[1].argmin())

    @property
    def measure_radius_mm(self) -> float:
        return float(np.hypot(*self.comparison.points_mm[0, list(self.places)].T).mean())

    @cached_property
    def _at_places_um(self) -> list[Array]:
        near = max(round(_NEAR * self.material_um.shape[-1]), 1)
        return [self.material_um[..., max(at - near, 0) : at + near + 1].mean(-1) for at in self.places]

    @cached_property
    def position_um(self) -> Array:
        """Each flank's clockwise displacement (..., 2, z), the left side first."""
        sides = [material / self._clockwise(at) for material, at in zip(self._at_places_um, self.places, strict=True)]
        return np.stack(sides[:: self.plan.gear.outward], axis=-2)

    @property
    def single_pitch_um(self) -> Array:
        return self.position_um - rolled(self.position_um, 1)

    @property
    def cumulative_pitch_um(self) -> Array:
        return self.position_um - self.position_um[..., :1]

    @property
    def profile(self) -> tuple[Array, Array, Array]:
        """Fα, ffα and fHα belong to involutes, so no flank of a drawing has them."""
        unknown = np.full(self.position_um.shape, np.nan)
        return unknown, unknown, unknown

    @cached_property
    def runout_um(self) -> Array:
        """The radial move (..., z) of a ball that touches both walls of the space before each tooth."""
        normals, (ahead, behind) = self.comparison.normals, self._at_places_um
        walls = np.array([normals[-1, self.places[1]], normals[0, self.places[0]]])
        shares = direction(self.comparison.rotation - self.plan.gear.pitch_angle / 2) @ np.linalg.pinv(walls)
        seats_um = shares[0] * rolled(behind, 1) + shares[1] * ahead
        return seats_um - mean(seats_um)[..., None]

    @property
    def eccentricity_um(self) -> Array:
        """The first harmonic of the runout (..., 2), as x and y with tooth 1 at 12 o'clock."""
        angles = (np.arange(self.plan.gear.teeth) - 0.5) * self.plan.gear.pitch_angle
        return solve(harmonics(angles, 1), self.runout_um.T).T[..., 1:]

    @cached_property
    def per_tooth(self) -> dict[str, Array]:
        """For each characteristic that has a worst tooth, values whose largest is at that tooth."""
        return {
            "fp": np.abs(self.single_pitch_um),
            "fu": np.abs(self.single_pitch_um - rolled(self.single_pitch_um, 1)),
            "sector_pitch": cyclic_spread(self.position_um, self.plan.sector_pitches + 1),
            "excess_material": np.maximum(self.material_um.max(-1), 0),
            "lacking_material": np.maximum(-self.material_um.min(-1), 0),
        }

    def summary(self) -> dict[str, Array]:
        return {key: largest(values) for key, values in self.per_tooth.items()} | {
            "total_pitch": spread(self.position_um),
            "runout": spread(self.runout_um),
            "eccentricity": np.linalg.norm(self.eccentricity_um, axis=-1),
        }

    def _clockwise(self, at: int | slice) -> Array:
        """How far the drawing faces clockwise there, from −1 to 1."""
        points_mm, normals = self.comparison.points_mm[0, at], self.comparison.normals[0, at]
        return (points_mm[..., ::-1] * (1, -1) * normals).sum(-1) / np.linalg.norm(points_mm, axis=-1)
