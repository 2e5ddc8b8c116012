"""The places at which a gear is compared with the one that is aimed at.

Values at the places are arrays (..., 2, z, places), by side and tooth. The last axis runs over the flank in order of
roll length, and ends with the tooth's tip and the root of the space beside that flank.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gearvision.base.arrays import Array, direction, polar
from gearvision.evaluation.aim import Aim
from gearvision.evaluation.flanks.points import nominal_flanks
from gearvision.evaluation.flanks.profile_range import planned
from gearvision.evaluation.flanks.traces import trace_flanks
from gearvision.evaluation.recognition.involute_fit import SIGN
from gearvision.evaluation.section import Section
from gearvision.gear.part import Part
from gearvision.messages.errors import correction_errors

FLANK, TIP, ROOT = slice(None, -2), -2, -1
_EVERY = 5  # of a trace's samples: the profile filter leaves nothing finer
_CLEAR_OF_THE_TIP = 0.05  # modules: the tips of an eccentric gear are that much lower on one side
_ACROSS_A_LAND = np.linspace(-0.01, 0.01, 5)  # of a pitch: so little that a fully rounded root still looks flat


class Target:
    """The aimed gear, with its first tooth at 12 o'clock. `smoothing_mm` is the blur of the images."""

    def __init__(self, part: Part, smoothing_mm: float) -> None:
        self.part, self.aim = part, Aim(part)
        self.gear = gear = self.aim.gear
        self._plan = planned(gear, part, smoothing_mm)[0]
        roll_mm = self._plan.roll_mm()
        below_tip_mm = gear.outward * (gear.tip_radius_mm - np.hypot(gear.base_radius_mm, roll_mm))
        self._samples = np.flatnonzero(below_tip_mm > _CLEAR_OF_THE_TIP * gear.module_mm)[::_EVERY]
        self.roll_mm = roll_mm[self._samples]
        self.points_mm, self.normals = self.places(0.0)

    def places(self, rotation: float) -> tuple[Array, Array]:
        """Give the places' points in mm and their normals out of the material, each (2, z, places, 2)."""
        points_mm, normals = nominal_flanks(self.gear, rotation, self.roll_mm)
        outwards = direction(self._land_angles(rotation))
        lands_mm = outwards * self._land_radii_mm[:, None]
        return np.concatenate([points_mm, lands_mm], 2), np.concatenate([normals, self.gear.outward * outwards], 2)

    def material_of(self, moves: Array) -> Array:
        """Give the material that is added at each place if the places move by these vectors."""
        return (moves * self.normals).sum(-1)

    @cached_property
    def per_scale_um(self) -> Array:
        """Give the material that is added if the gear grows by its own size."""
        return 1e3 * self.material_of(self.points_mm)

    @cached_property
    def per_turn_um(self) -> Array:
        """Give the material that is added if the gear turns clockwise by a radian."""
        return 1e3 * self.material_of(self.points_mm[..., ::-1] * (1, -1))

    def growth_of(self, section: Section) -> float:
        """Give the share by which a gear is larger than the target over its tips."""
        return float(np.median(self._lands_mm(section)[..., 0])) / self.gear.tip_radius_mm - 1

    def deviation_um(self, section: Section) -> Array:
        """Measure the material that a gear has beyond the target. A place that was not seen is NaN.

        The flanks are traced with the gear brought to the target's size, so that a short tooth's tip stays clear of
        the profile range. What the size itself adds is put back afterwards.
        """
        size = 1 + self.growth_of(section)
        flanks = replace(section.flanks, points_mm=section.flanks.points_mm / size)
        resized = replace(section, plan=self._plan, flanks=flanks, bumps=())
        traces_um = trace_flanks(resized, section.datum.centre_mm / size).material_um[..., self._samples]
        flanks_um = size * traces_um + (size - 1) * self.per_scale_um[..., FLANK] - self.aim.material_um(self.roll_mm)
        lands_um = 1e3 * self.gear.outward * (self._lands_mm(section) - self._land_radii_mm)
        return np.concatenate([flanks_um, lands_um], -1)

    @property
    def _land_radii_mm(self) -> Array:
        return np.array([self.gear.tip_radius_mm, self.gear.root_radius_mm])

    def _land_angles(self, rotation: float) -> Array:
        """Give the angles (2, z, 2) of the middle of each tip, and of the root beside each flank."""
        teeth = np.arange(self.gear.teeth)[:, None] + self.gear.outward * SIGN[:, None, None] * (0, 0.5)
        return rotation + teeth * self.gear.pitch_angle

    def _lands_mm(self, section: Section) -> Array:
        if not {"tip_diameter", "root_diameter"} <= section.sizes.keys():
            raise correction_errors.NO_TIPS_OR_ROOTS()
        radii_mm, angles = polar(section.outline.toothed.points_mm, section.datum.centre_mm)
        wanted = self._land_angles(section.flanks.rotation)[..., None] + _ACROSS_A_LAND * self.gear.pitch_angle
        return np.median(np.interp(wanted, angles, radii_mm, period=2 * np.pi), -1)
