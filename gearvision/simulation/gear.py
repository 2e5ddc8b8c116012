"""Rack-cut gears with chosen errors, as exact outlines."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gearvision.base.arrays import Array, direction
from gearvision.gear.nominal import Nominal
from gearvision.simulation.bores import BoreShape, bore_polygon, keyed_bore_polygon
from gearvision.simulation.dirt import with_specks

_SIGN = np.array([-1.0, 1.0])[:, None, None]
_ROUNDING_ASPECT = 0.6  # what a rounded tip loses across the tooth, for each unit of its depth
_INTERNAL_FILLET = 0.12  # modules
Amount = float | Array
"""One value, or one for each side and tooth (2, z)."""


@dataclass(frozen=True)
class Mark:
    """A burr (positive) or nick on a flank. `side` is 0 for left, `at` a share of the roll length to the tip."""

    tooth: int
    side: int
    height_um: float
    width_um: float
    at: float = 0.6


@dataclass(frozen=True)
class Finish:
    """What a part's walls do to light. `chamfer_mm` breaks the edges of both faces.

    `reflectance` is the wall's at a grazing angle, as a share of a mirror's amplitude. Its square is the
    brightness of the wall, as an ordinary lens sees it.
    `translucency` is the share of the light that the body lets through, scattered.
    """

    chamfer_mm: float = 0.0
    reflectance: float = 0.0
    translucency: float = 0.0


BLACK = Finish()
STEEL = Finish(reflectance=0.75)
"""Ground steel, whose path-traced walls are 0.56 as bright as the light."""


@dataclass(frozen=True, kw_only=True)
class SimulatedGear:
    """Teeth are counted from 1, clockwise; tooth 1's middle is `rotation_deg` clockwise of 12 o'clock.

    `pitch_um` turns flanks clockwise along the reference circle. `slope_um` and `crowning_um` are over the roll length
    from `start_roll_mm` to the tip, and `relief_um` over its last quarter. The bore is at `centre_mm`, and the teeth
    `eccentricity_um` from it. `broken` gives the share of their height that some teeth keep.

    `design_um` gives the material that every flank has at each roll length. A D's flat lies `flat_mm` from the centre,
    and `keyway_mm` is a keyway's width and depth. Where these are zero they have common proportions.

    Every tip is rounded from `tip_rounding_mm` below it, and every root is filled up by `root_filling_mm`.
    `speck_rate` is 1 for an unwashed gear, and `speck_seed` chooses its specks.

    An internal gear's `bore_mm` is the diameter of its rim. `hubs_mm` is how far the wall of either reaches below and
    above the teeth, as the gear lies.
    """

    nominal: Nominal
    bore_mm: float = 0.0
    bore_shape: BoreShape = "round"
    flat_mm: float = 0.0
    keyway_deg: float | None = None
    keyway_mm: tuple[float, float] = (0.0, 0.0)
    face_width_mm: float = 0.0
    hubs_mm: tuple[float, float] = (0.0, 0.0)
    finish: Finish = BLACK
    turned_over: bool = False
    centre_mm: tuple[float, float] = (0.0, 0.0)
    rotation_deg: float = 3.0
    eccentricity_um: tuple[float, float] = (0.0, 0.0)
    pitch_um: Amount = 0.0
    slope_um: Amount = 0.0
    crowning_um: Amount = 0.0
    relief_um: Amount = 0.0
    design_um: Callable[[Array], Array] | None = None
    marks: Sequence[Mark] = ()
    broken: Sequence[tuple[int, float]] = ()
    tip_rounding_mm: float = 0.0
    root_filling_mm: float = 0.0
    speck_rate: float = 0.0
    speck_seed: int = 0
    cutter_radius: float = 0.3

    @property
    def start_roll_mm(self) -> float:
        return self.nominal.roll_mm(float(self._fillet[0][-1]))

    @property
    def reach_mm(self) -> float:
        """The radius of the circle that holds the whole part."""
        return max(self.nominal.tip_radius_mm, self.nominal.root_radius_mm, self.bore_mm / 2)

    @property
    def tip_roll_mm(self) -> float:
        return self.nominal.roll_mm(self.nominal.tip_radius_mm)

    def flank_points(self, roll_mm: Array) -> Array:
        """Exact points (2, z, n, 2) of the flanks."""
        gear = self.nominal
        radius = np.hypot(gear.base_radius_mm, roll_mm)
        return self._placed(radius, gear.half_angle(radius) + self._material_mm(roll_mm) / gear.base_radius_mm)

    def outline(self, spacing_mm: float) -> Array:
        """Points clockwise round the teeth, about `spacing_mm` apart or closer."""
        gear = self.nominal
        count = int(3 * gear.module_mm / spacing_mm) + 20
        fillet_radius, fillet_angle = (values[:: max(len(values) // count, 1)][:-1] for values in self._fillet)
        roll = np.sqrt(np.linspace(self.start_roll_mm**2, self.tip_roll_mm**2, count))
        flank_radius, turn = np.hypot(gear.base_radius_mm, roll), self._material_mm(roll) / gear.base_radius_mm
        flank = np.maximum(gear.half_angle(flank_radius) + turn, 1e-6)
        fillet = fillet_angle + turn[..., :1] * np.linspace(0, 1, len(fillet_angle)) ** 2
        lands = count // 5
        root = np.linspace(gear.pitch_angle / 2, fillet_angle[0], lands + 1)[:-1] + np.zeros((2, gear.teeth, 1))
        tip = flank[..., -1:] * np.linspace(1, 0, lands + 1)[1:]
        radii = [np.full(lands, gear.root_radius_mm), fillet_radius, flank_radius, np.full(lands, gear.tip_radius_mm)]
        angle = np.concatenate([root, fillet, flank, tip], axis=-1)
        outward = gear.outward  # radii are compared as heights, which grow towards the tip
        height = np.maximum(outward * np.concatenate(radii), outward * gear.root_radius_mm + self.root_filling_mm)
        height = height + np.zeros_like(angle)
        for tooth, share in self.broken:
            ragged = share + 0.03 * np.sin(_SIGN[:, 0] * angle[:, tooth - 1] * 5 * gear.teeth)
            top = gear.root_radius_mm + ragged * (gear.tip_radius_mm - gear.root_radius_mm)
            height[:, tooth - 1] = np.minimum(height[:, tooth - 1], outward * top)
        behind, ahead = self._placed(outward * height, angle)[::outward]
        return self._as_laid(
            np.concatenate([behind[:, :-1], ahead[:, :0:-1]], axis=1).reshape(-1, 2), not gear.internal
        )

    def bore(self, spacing_mm: float) -> Array | None:
        if not self.bore_mm:
            return None
        if self.keyway_deg is None:
            points = bore_polygon(self.bore_shape, self.bore_mm, self.rotation_deg, spacing_mm, self.flat_mm)
        else:
            points = keyed_bore_polygon(self.bore_mm, self.keyway_deg, spacing_mm, *self.keyway_mm)
        return self._as_laid(points + self.centre_mm, self.nominal.internal)

    def turned(self, turn_deg: float) -> "SimulatedGear":
        """The same gear, turned clockwise about its bore."""
        eccentricity = complex(*self.eccentricity_um) * np.exp(-1j * math.radians(turn_deg))
        return replace(
            self,
            rotation_deg=self.rotation_deg + turn_deg,
            keyway_deg=None if self.keyway_deg is None else self.keyway_deg + turn_deg,
            eccentricity_um=(float(eccentricity.real), float(eccentricity.imag)),
        )

    def _as_laid(self, polygon: Array, material_inside: bool) -> Array:
        """A clockwise contour with its specks, and mirrored about the bore if the gear lies on its other face."""
        if self.speck_rate:
            rng = np.random.default_rng([self.speck_seed, material_inside])
            polygon = with_specks(polygon, material_inside, self.speck_rate, rng)
        return (polygon * (-1, 1) + (2 * self.centre_mm[0], 0))[::-1] if self.turned_over else polygon

    def _material_mm(self, roll_mm: Array) -> Array:
        gear = self.nominal

        def each(amount: Amount) -> Array:
            return np.broadcast_to(amount, (2, gear.teeth))[..., None]

        share = (roll_mm - self.start_roll_mm) / (self.tip_roll_mm - self.start_roll_mm)
        material = gear.outward * _SIGN * each(self.pitch_um) * math.cos(gear.transverse_pressure_angle)
        material = material + each(self.slope_um) * (share - 0.5) - each(self.crowning_um) * (2 * share - 1) ** 2
        material -= each(self.relief_um) * np.maximum(4 * share - 3, 0)
        if self.design_um:
            material += self.design_um(roll_mm)
        if self.tip_rounding_mm:
            below_tip = gear.outward * (gear.tip_radius_mm - np.hypot(gear.base_radius_mm, roll_mm))
            rounded = np.clip(1 - below_tip / self.tip_rounding_mm, 0, 1)
            material -= 1e3 * _ROUNDING_ASPECT * self.tip_rounding_mm * (1 - np.sqrt(1 - rounded**2))
        for mark in self.marks:
            at = self.start_roll_mm + mark.at * (self.tip_roll_mm - self.start_roll_mm)
            along_um = (roll_mm**2 - at**2) / (2 * gear.base_radius_mm) * 1e3
            material[mark.side, mark.tooth - 1] += mark.height_um * 0.5 ** np.minimum(
                (2 * along_um / mark.width_um) ** 2, 99
            )
        return material / 1e3

    def _placed(self, radius: Array, half_angle: Array) -> Array:
        middles = math.radians(self.rotation_deg) + np.arange(self.nominal.teeth)[:, None] * self.nominal.pitch_angle
        points = radius[..., None] * direction(middles + self.nominal.outward * _SIGN * half_angle)
        return points + self.centre_mm + np.divide(self.eccentricity_um, 1e3)

    @cached_property
    def _fillet(self) -> tuple[Array, Array]:
        """Radius and half angle of the curve that the rack's rounded corner cuts, from the root up to the involute."""
        gear = self.nominal
        if gear.internal:  # a plain rounding stands in for what a pinion cutter leaves
            turn = np.linspace(0, np.pi / 2, 200)
            radius = gear.root_radius_mm - _INTERNAL_FILLET * gear.module_mm * (1 - np.cos(turn))
            wider = _INTERNAL_FILLET * gear.module_mm * (1 - np.sin(turn)) / radius
            return radius, np.minimum(gear.half_angle(radius) + wider, gear.pitch_angle / 2)
        angle, reference = gear.transverse_pressure_angle, gear.reference_radius_mm
        quarter, deep = math.pi * gear.transverse_module_mm / 4, gear.dedendum_coefficient * gear.module_mm
        widest = (quarter - deep * math.tan(angle)) / (1 / math.cos(angle) - math.tan(angle))
        corner = max(min(self.cutter_radius * gear.module_mm, 0.95 * widest), 0.0)
        below = reference - gear.root_radius_mm - corner
        normal = np.linspace(math.pi / 2, angle, 2000)
        reach = below / np.sin(normal) + corner
        x, y = -reach * np.cos(normal), reference - reach * np.sin(normal)
        rolled = quarter + (deep - corner) * math.tan(angle) + corner / math.cos(angle) + below / np.tan(normal)
        radius, half_angle = np.hypot(x, y), rolled / reference + np.arctan2(x, y)
        # An undercut crosses the involute, where a fillet only joins it.
        crossed = np.flatnonzero((radius > gear.base_radius_mm) & (half_angle >= gear.half_angle(radius)))
        end = crossed[0] + 1 if reach[-1] > reference * math.sin(angle) and crossed.size else len(radius)
        return radius[:end], half_angle[:end]


def with_random_errors(gear: Nominal, size_um: float, rng: np.random.Generator, **fields: Any) -> SimulatedGear:
    """A gear at a random rotation whose pitch, slope, crowning and eccentricity scatter by about `size_um`."""
    shape = (2, gear.teeth)
    drawn: dict = {
        "rotation_deg": rng.uniform(0.05, 0.95) * 360 / gear.teeth,
        "eccentricity_um": tuple(rng.normal(0, size_um, 2)),
        "pitch_um": rng.normal(0, size_um, shape),
        "slope_um": rng.normal(0, size_um / 2, shape) + rng.normal(0, size_um / 2, (2, 1)),
        "crowning_um": rng.uniform(0, size_um, shape),
    }
    return SimulatedGear(nominal=gear, **(drawn | fields))
