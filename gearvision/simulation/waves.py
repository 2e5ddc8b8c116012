"""The image of a straight wall in scalar wave optics: diffraction, and reflection at a grazing angle.

Light enters beside the wall's foot and travels up along it. The wall adds a mirror image of that light, of opposite
sign and weakened by its reflectance (Lloyd's mirror). The lens takes what its aperture admits back to the plane of
focus. Both journeys are made in the angular spectrum (Goodman, Introduction to Fourier Optics), and the intensities
from all points of the source are added (Abbe's method).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.distances import distance_outside

_SAMPLES, _STEP_MM = 1024, 0.002  # fine against a lens's resolution, and so wide that the two ends do not interfere
_SOURCE_POINTS_ACROSS, _SOURCE_POINTS_ALONG = 121, 6
_WIDEST_SOURCE = 3  # apertures of the lens: hardly any light that leans more is bent into it
_REACH_PX = 24  # from a wall: what the waves still differ by there is faded out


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
    """Distances (n,) in mm outside the wall, and the intensity there as a share of the open field's.

    `focus_mm` is above the wall's foot. `reflectance` is of the amplitude: 1 for a mirror, and 0 for a black wall.
    """
    wavelength_mm = light.wavelength_nm / 1e6
    x_mm = (np.arange(_SAMPLES) - (_SAMPLES - 1) / 2) * _STEP_MM
    is_open, wave_slope = x_mm > 0, np.fft.fftfreq(_SAMPLES, _STEP_MM) * wavelength_mm

    def spectrum_after(field: Array, distance_mm: float) -> Array:
        return np.fft.fft(field) * np.exp(-1j * np.pi * distance_mm * wave_slope**2 / wavelength_mm)

    source = min(light.aperture, _WIDEST_SOURCE * lens_aperture)
    across = source * (2 * _cell_middles(_SOURCE_POINTS_ACROSS) - 1)
    at_the_foot = np.exp(2j * np.pi * across[:, None] * x_mm / wavelength_mm) * is_open
    direct = np.fft.ifft(spectrum_after(at_the_foot, thickness_mm))
    at_the_top = (direct - reflectance * direct[:, ::-1]) * is_open
    in_focus = spectrum_after(at_the_top, focus_mm - thickness_mm)

    # The wall does not change a ray's slope along it, so each such slope meets one chord of the source and the pupil.
    intensity = np.zeros(_SAMPLES)
    for along in min(source, lens_aperture) * _cell_middles(_SOURCE_POINTS_ALONG):
        admitted = in_focus[np.hypot(across, along) <= source] * (np.hypot(wave_slope, along) <= lens_aperture)
        intensity += (np.abs(np.fft.ifft(admitted)) ** 2).sum(0)
    middle = slice(_SAMPLES // 4, 3 * _SAMPLES // 4)
    return x_mm[middle], intensity[middle] / intensity[11 * _SAMPLES // 16 : 13 * _SAMPLES // 16].mean()


def diffracted(covered: Array, walls_px: Sequence[tuple[Array, Array]], outside_px: Array, intensity: Array) -> Array:
    """A sharp shadow (h, w) with a wall's profile laid along each of its edges, given as points and outward normals.

    Only the nearest wall counts, so two that stand closer than the profile is wide do not interfere.
    """
    is_part = (covered > 0.5).astype(np.uint8)
    reach = np.ones((2 * _REACH_PX + 1,) * 2, np.uint8)
    rows, columns = np.nonzero(cv2.morphologyEx(is_part, cv2.MORPH_GRADIENT, reach))
    points_px, normals = (np.vstack(each) for each in zip(*walls_px, strict=True))
    distance_px = distance_outside(np.column_stack([columns, rows]), points_px, normals)

    samples_a_pixel = 1 / (outside_px[1] - outside_px[0])
    half = int(samples_a_pixel / 2) + 1
    pixel = np.clip(samples_a_pixel / 2 + 0.5 - np.abs(np.arange(-half, half + 1)), 0, 1)
    over_a_pixel = np.convolve(intensity, pixel / pixel.sum(), "same")
    fading = np.clip(2 - 2 * np.abs(distance_px) / min(_REACH_PX, 0.9 * outside_px[-1]), 0, 1)
    shadow = np.array(is_part, np.float32)
    shadow[rows, columns] += fading * (1 - np.interp(distance_px, outside_px, over_a_pixel) - is_part[rows, columns])
    return shadow


def _cell_middles(count: int) -> Array:
    return (np.arange(count) + 0.5) / count
