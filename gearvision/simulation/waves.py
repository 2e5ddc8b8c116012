"""Diffraction and reflecting walls in a simulated image."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.distances import distance_outside
from gearvision.vision.waves import Sampling, wall_images

_FINE = Sampling(1024, 14, 121, 6, 3.0)
_REACH_PX = 18  # from a wall: what the waves still differ by there is faded out


@dataclass(frozen=True)
class Backlight:
    """`aperture` is the slope of its steepest rays: about 0.004 if it is collimated, and 1 for a diffuse panel."""

    aperture: float
    wavelength_nm: float = 530.0


COLLIMATED, PANEL = Backlight(0.004), Backlight(1.0)


@lru_cache(maxsize=32)
def wall_profile(
    light: Backlight, lens_aperture: float, thickness_mm: float, focus_mm: float, reflectance: float
) -> tuple[Array, Array]:
    """Distances (n,) in mm outside the wall, and the intensity (n,) there as a share of the open field's."""
    wavelength_mm = light.wavelength_nm / 1e6
    outside_mm, intensity = wall_images(
        lens_aperture, light.aperture, wavelength_mm, thickness_mm, [focus_mm], [reflectance], _FINE
    )
    return outside_mm, intensity[0, 0]


@dataclass(frozen=True)
class WaveEdge:
    """An edge's points (n, 2) and outward normals (n, 2), and the intensity (m,) at distances (m,) outside it."""

    points_px: Array
    normals: Array
    outside_px: Array
    intensity: Array


def diffracted(covered: Array, edges: Sequence[WaveEdge]) -> Array:
    """Lay each edge's own profile along it in a sharp shadow (h, w).

    Only the nearest edge counts, so two that stand closer than the profile is wide do not interfere.
    """
    is_part = (covered > 0.5).astype(np.uint8)
    rough_px = cv2.distanceTransform(is_part, cv2.DIST_L2, 5) + cv2.distanceTransform(1 - is_part, cv2.DIST_L2, 5)
    rows, columns = np.nonzero(rough_px < _REACH_PX + 1)
    shadow, nearest_px = np.array(is_part, np.float32), np.full(len(rows), np.inf)
    for edge in edges:
        along_px = np.cumsum(np.hypot(*np.diff(edge.points_px, axis=0, prepend=edge.points_px[:1]).T))
        one_a_pixel = np.unique(along_px.astype(int), return_index=True)[1]
        pixels = np.column_stack([columns, rows])
        distance_px = distance_outside(pixels, edge.points_px[one_a_pixel], edge.normals[one_a_pixel])
        is_nearer = np.abs(distance_px) < nearest_px
        nearest_px = np.minimum(nearest_px, np.abs(distance_px))

        samples_a_pixel = 1 / (edge.outside_px[1] - edge.outside_px[0])
        half = int(samples_a_pixel / 2) + 1
        pixel = np.clip(samples_a_pixel / 2 + 0.5 - np.abs(np.arange(-half, half + 1)), 0, 1)
        over_a_pixel = np.convolve(edge.intensity, pixel / pixel.sum(), "same")
        fading = np.clip(3 - 3 * np.abs(distance_px) / min(_REACH_PX, 0.9 * edge.outside_px[-1]), 0, 1)
        sharp = is_part[rows, columns]
        levels = sharp + fading * (1 - np.interp(distance_px, edge.outside_px, over_a_pixel) - sharp)
        shadow[rows[is_nearer], columns[is_nearer]] = levels[is_nearer]
    return shadow
