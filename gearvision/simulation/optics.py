"""A backlit camera: exact area coverage, then blur, uneven light, noise and clipping."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.simulation.gear import SimulatedGear
from gearvision.vision.picture import Picture


@dataclass(frozen=True, kw_only=True)
class Optics:
    """Levels and noise are on a scale of 255 at any bit depth.

    `distortion` is the share by which the lens moves the image's corners outwards, `falloff` the light lost there,
    and `edge_offset_um` how much larger the lighting makes a part look at each edge.
    """

    size: tuple[int, int] = (1200, 1200)
    pixel_size_um: float = 10.0
    blur_px: float = 1.1
    part_level: float = 12.0
    background_level: float = 212.0
    noise: float = 1.5
    falloff: float = 0.0
    distortion: float = 0.0
    edge_offset_um: float = 0.0
    bits: int = 8

    def to_px(self, points_mm: Array) -> Array:
        ideal = points_mm * (1, -1) / (self.pixel_size_um / 1e3)
        reach = (ideal**2).sum(-1, keepdims=True) / (np.hypot(*self.size) / 2) ** 2
        return ideal * (1 + self.distortion * reach) + (np.array(self.size) - 1) / 2


def framing(gear: SimulatedGear, side_px: int, **fields: Any) -> Optics:
    """A square frame that the gear nearly fills."""
    settings: dict = {
        "size": (side_px, side_px),
        "pixel_size_um": round(2200 * gear.nominal.tip_radius_mm / side_px, 3),
    }
    return Optics(**(settings | fields))


def photograph(gears: Sequence[SimulatedGear], optics: Optics, seed: int = 0, extras: Sequence[Array] = ()) -> Picture:
    """`extras` are further opaque polygons in millimetres, such as dust."""
    return develop(expose(shadow_of(gears, optics, extras), optics), optics, np.random.default_rng(seed))


def shadow_of(gears: Sequence[SimulatedGear], optics: Optics, extras: Sequence[Array] = ()) -> Array:
    spacing = optics.pixel_size_um / 2e3
    holes = [bore for gear in gears if (bore := gear.bore(spacing)) is not None]
    return shadow([*(gear.outline(spacing) for gear in gears), *extras], holes, optics)


def shadow(solids: Sequence[Array], holes: Sequence[Array], optics: Optics) -> Array:
    """The share of each pixel that the polygons (in millimetres) cover."""
    width, height = optics.size
    steps = np.zeros((height, width + 2), np.float32)
    for polygons, sign in ((solids, 1), (holes, -1)):
        for polygon in polygons:
            points = _grown(_divided(polygon, optics.pixel_size_um / 2e3), sign * optics.edge_offset_um / 1e3)
            _add_edges(steps, _divided(optics.to_px(points), 0.9) + 0.5, sign)
    return np.clip(np.cumsum(steps, axis=1, out=steps)[:, :width], 0, 1)


def expose(covered: Array, optics: Optics) -> Array:
    """The mean level of each pixel, before noise and clipping."""
    if optics.blur_px:
        covered = cv2.GaussianBlur(covered, (2 * int(5 * optics.blur_px) + 3,) * 2, optics.blur_px)
    levels = np.float32(optics.background_level) + np.float32(optics.part_level - optics.background_level) * covered
    if optics.falloff:
        x, y = (np.linspace(-1.2, 0.8, side, dtype=np.float32) ** 2 for side in optics.size)
        levels *= 1 - np.float32(optics.falloff / 2.88) * (x + y[:, None])
    return levels


def develop(levels: Array, optics: Optics, rng: np.random.Generator) -> Picture:
    top = 2**optics.bits - 1
    noisy = rng.standard_normal(levels.shape, np.float32)
    noisy *= np.float32(optics.noise)
    noisy += levels
    noisy *= np.float32(top / 255)
    pixels = np.clip(np.rint(noisy, out=noisy), 0, top, out=noisy).astype(np.uint8 if optics.bits == 8 else np.uint16)
    return Picture(pixels, "simulated image", simulated=True)


def disc(centre_mm: Sequence[float] | Array, diameter_mm: float, points: int = 3600) -> Array:
    angle = np.linspace(0, 2 * np.pi, points, endpoint=False)
    return np.column_stack([np.cos(angle), np.sin(angle)]) * diameter_mm / 2 + centre_mm


def _orientation(polygon: Array) -> float:
    x, y = polygon.T
    return float(np.sign(x @ np.roll(y, -1) - y @ np.roll(x, -1)))


def _divided(polygon: Array, longest: float) -> Array:
    sides = np.roll(polygon, -1, 0) - polygon
    pieces = np.ceil(np.abs(sides).max(1) / longest).astype(int)
    side = np.repeat(np.arange(len(polygon)), pieces)
    share = (np.arange(len(side)) - np.repeat(np.cumsum(pieces) - pieces, pieces)) / pieces[side]
    return polygon[side] + sides[side] * share[:, None]


def _grown(polygon: Array, distance: float) -> Array:
    if not distance:
        return polygon
    along = np.roll(polygon, -1, 0) - np.roll(polygon, 1, 0)
    return polygon + along[:, ::-1] * (1, -1) / np.hypot(*along.T)[:, None] * distance * _orientation(polygon)


def _add_edges(steps: Array, polygon: Array, sign: int) -> None:
    """Add the change in coverage from each pixel to the next. Sides are under a pixel long, so each is cut at most
    twice by the grid, and each piece adds its height to the pixels on its right."""
    height, width = steps.shape[0], steps.shape[1] - 2
    sides = np.roll(polygon, -1, 0) - polygon
    crossing = (np.floor(polygon) + (sides > 0) - polygon) / np.where(sides == 0, np.nan, sides)
    cuts = np.sort(np.clip(np.nan_to_num(crossing, nan=1), 0, 1), axis=1)
    cuts = np.column_stack([np.zeros(len(cuts)), cuts, np.ones(len(cuts))])
    middles = polygon[:, None] + sides[:, None] * (cuts[:, 1:] + cuts[:, :-1])[..., None] / 2
    rise = (np.diff(cuts) * sides[:, 1:]).ravel() * -sign * _orientation(polygon)
    x, row = np.clip(middles[..., 0].ravel(), 0, width), np.floor(middles[..., 1]).astype(int).ravel()
    seen = (row >= 0) & (row < height)
    x, row, rise = x[seen], row[seen], rise[seen]
    column = x.astype(int)
    np.add.at(steps, (row, column), (rise * (column + 1 - x)).astype(np.float32))
    np.add.at(steps, (row, column + 1), (rise * (x - column)).astype(np.float32))
