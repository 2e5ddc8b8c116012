"""The image of a straight wall in scalar wave optics: diffraction, and reflection at a grazing angle.

Light enters beside the wall's foot and travels up along it. The wall adds a mirror image of that light, of opposite
sign and weakened by its reflectance (Lloyd's mirror). The lens takes what its aperture admits back to the plane of
focus. Both journeys are made in the angular spectrum (Goodman, Introduction to Fourier Optics), and the intensities
from all points of the source are added (Abbe's method).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array


@dataclass(frozen=True)
class Sampling:
    """How finely the waves are followed: `samples` across the wall, of which so many span the finest period that the
    lens admits; and the source's points across the wall and along it, out to so many times the lens's aperture.
    """

    samples: int
    samples_a_period: float
    source_points_across: int
    source_points_along: int
    widest_source: float


def wall_images(
    lens_aperture: float,
    light_aperture: float,
    wavelength_mm: float,
    thickness_mm: float,
    foci_mm: Sequence[float] | Array,
    reflectances: Sequence[float] | Array,
    sampling: Sampling,
) -> tuple[Array, Array]:
    """Distances (n,) in mm outside the wall, and the intensity (foci, reflectances, n) as a share of the open field's.

    An aperture is the slope of the steepest ray. A focus is a height above the wall's foot. A reflectance is of the
    amplitude: 1 for a mirror, and 0 for a black wall.
    """
    count, step_mm = sampling.samples, wavelength_mm / lens_aperture / sampling.samples_a_period
    x_mm = (np.arange(count) - (count - 1) / 2) * step_mm
    is_open, wave_slope = x_mm > 0, np.fft.fftfreq(count, step_mm) * wavelength_mm

    def delay(distance_mm: Array | float) -> Array:
        return _waves(np.multiply.outer(distance_mm, wave_slope**2) / (-2 * wavelength_mm))

    source = min(light_aperture, sampling.widest_source * lens_aperture)
    across = source * (2 * _cell_middles(sampling.source_points_across) - 1)
    at_the_foot = _waves(across[:, None] * (x_mm / wavelength_mm)) * is_open
    direct = np.fft.ifft(np.fft.fft(at_the_foot) * delay(thickness_mm))
    # The axes are now: direct or mirrored, focus, point of the source, and slope of the wave.
    in_focus = np.fft.fft(np.array([direct, -direct[:, ::-1]]) * is_open)[:, None]
    in_focus = in_focus * delay(np.subtract(foci_mm, thickness_mm))[:, None]

    # The wall does not change a ray's slope along it, so each such slope meets one chord of the source and the pupil.
    products = np.zeros((3, len(foci_mm), count))
    for along in min(source, lens_aperture) * _cell_middles(sampling.source_points_along):
        lit = _chord(across, np.sqrt(source**2 - along**2))
        admitted = _chord(wave_slope, np.sqrt(lens_aperture**2 - along**2)).astype(np.float32)
        own, mirrored = np.fft.ifft(in_focus.compress(lit > 0, axis=2) * admitted)
        weights = lit[lit > 0].astype(np.float32)
        products += [
            _overlap(own, own, weights),
            2 * _overlap(own, mirrored, weights),
            _overlap(mirrored, mirrored, weights),
        ]
    intensity = np.einsum("rp,pfx->frx", np.vander(reflectances, 3, increasing=True), products)
    # The field is periodic, so only its middle half is clear of the second edge at its ends.
    middle, open_field = slice(count // 4, 3 * count // 4), slice(11 * count // 16, 13 * count // 16)
    return x_mm[middle], intensity[..., middle] / intensity[..., open_field].mean(-1, keepdims=True)


def ray_images(
    aperture: float,
    thickness_mm: float,
    foci_mm: Sequence[float] | Array,
    reflectances: Sequence[float] | Array,
    outside_mm: Array,
) -> Array:
    """Give the intensity (foci, reflectances, n) at distances (n,) outside the wall, in the limit of short waves.

    A ray that clears the wall's top edge either clears its foot too, or is reflected by the wall between them.
    """
    foci_mm = np.asarray(foci_mm, float)[:, None]

    def share_below(slope: Array) -> Array:
        """Of the rays that fill a round aperture, this share leans less than the slope in one direction."""
        sine = np.clip(slope / aperture, -1, 1)
        return 0.5 + (np.arcsin(sine) + sine * np.sqrt(1 - sine**2)) / np.pi

    def clearing(height_mm: float) -> tuple[Array, Array]:
        """Give the range of those shares that passes outside the wall at this height."""
        lever_mm = height_mm - foci_mm + 1e-9
        border = share_below(-outside_mm / lever_mm)
        return np.where(lever_mm > 0, border, 0.0), np.where(lever_mm > 0, 1.0, border)

    (top_from, top_to), (foot_from, foot_to) = clearing(thickness_mm), clearing(0.0)
    direct = np.maximum(np.minimum(top_to, foot_to) - np.maximum(top_from, foot_from), 0)
    reflected = top_to - top_from - direct
    return direct[:, None] + np.square(reflectances)[:, None] * reflected[:, None]


def _waves(turns: Array) -> Array:
    """Give waves of unit amplitude with these phases. Single precision is enough once whole turns are taken off."""
    angle = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    waves = np.empty(angle.shape, np.complex64)
    waves.real, waves.imag = np.cos(angle), np.sin(angle)
    return waves


def _overlap(one: Array, other: Array, weights: Array) -> Array:
    """Add up Re(one × other*) of waves (foci, points of the source, n) over the source, with these weights."""
    parts = weights @ (one.view(np.float32) * other.view(np.float32))
    return parts[:, ::2] + parts[:, 1::2]


def _cell_middles(count: int) -> Array:
    return (np.arange(count) + 0.5) / count


def _chord(slopes: Array, half_width: float) -> Array:
    """The share of each of the evenly spaced slopes' cells that lies within a chord."""
    return np.clip((half_width - np.abs(slopes)) / (slopes[1] - slopes[0]) + 0.5, 0, 1)
