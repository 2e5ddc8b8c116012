"""The optics that would give a ring's edge both its shape and its distance from the certified wall.

One edge does not fix them: a wide aperture near its focus can look like a narrow one farther from it. So several are
kept, and what they disagree on for another wall is part of its uncertainty.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.ranges import require_range
from gearvision.messages.text import say
from gearvision.vision.edge_profile import SHAPE_SIGMA, EdgeProfile, normalised
from gearvision.vision.waves import Sampling, ray_images, wall_images

FINE_STEP_PX = 0.1
FINE_PLACES_PX = np.arange(-240, 241) * FINE_STEP_PX
"""Where a modelled edge is sampled, outside the wall."""
NO_DIFFRACTION_NM = 30.0
"""Optics with so short a wavelength are those of rays, whose diffraction is only a part of their blur."""
_SAMPLING = Sampling(384, 5, 31, 3, 2.0)  # within 2 % of the contrast, and the same for ring and gear
# The trials. A fit moves its focus by about 0.06 of the wall, so these shares of its height leave no wide gap.
_FOCI = (0.0, 0.25, 0.5, 0.75, 1.0)
_RAY_FOCI = (0.0, 0.2, 0.35, 0.5, 0.65, 0.8, 1.0)  # closer, since rays are quick and their shapes sharper
# The blur of a pixel and a good lens, of a usual lens, and of a soft one. A fit may move each by a third.
_SHARP_PX, _MIDDLING_PX, _SOFT_PX = 0.5, 0.8, 1.2
# The light's aperture over the lens's. The first gives the usual fringe, the second one too faint to see, and light
# beyond the third hardly changes the edge, which is why the waves are followed no farther.
_COLLIMATED, _HALF_COLLIMATED, _DIFFUSE = 0.25, 0.5, 1.9
# Telecentric lenses are sold up to about this aperture. A mirror near the focus hides it, and a free fit then always
# settles on a narrower one. So some fits are held to it, within this share.
_WIDE_APERTURE, _HELD_WITHIN = 0.019, 0.1
# A fit starts from the aperture that the blur suggests, within this range, and from the likeliest of these walls.
# They lie closer towards a mirror, where the edge changes fastest.
_STARTING_APERTURES, _STARTING_REFLECTANCES = (0.01, 0.03), (0.1, 0.6, 0.85, 0.98)
_PLAIN_FRINGE = 1.05  # of the contrast: collimated light gives 1.17 or more, and noise or JPEG under 1.02
_LEAST_TEMPERING = 2.0  # the model is coarse, so a ring's χ² counts for no more than a half
_PLAUSIBLE_CHI_SQUARE = 12.0  # beyond the best fit's: optics that are 400 times less likely add only time
# The blur of a thin edge is compared as a ratio, with a margin for how it is measured. It never rules out a fit alone,
# since the lens may have been touched since the calibration: its χ² ends below the one that does.
_THIN_BLUR_MARGIN, _THIN_BLUR_SIGMA, _MOST_FOR_A_THIN_EDGE = 1.25, 0.12, 9.0
_GLARE_PX = 5.0  # the σ of the halo that a real lens adds to its blur: about as wide as a profile reaches
_DIFFERENCE_STEP = 0.01  # a per cent of an aperture or a blur, which is more than the sampling's ripple

# Each unknown's usual value, how far it may well be from that, and its bounds. The first five are logarithms. The
# wavelength may be far shorter than light's, for an edge that shows little diffraction.
_USUAL, _WITHIN, _LOWEST, _HIGHEST = np.array(
    [
        (math.log(0.012), 1.0, math.log(0.002), math.log(0.1)),  # the lens's aperture
        (0.0, 3.0, math.log(0.03), math.log(2)),  # the light's, over the lens's
        (math.log(530), 0.6, math.log(120), math.log(1000)),  # the wavelength in nm
        (0.0, 0.3, -1.0, 1.5),  # the blur of the pixel and of aberrations, over the one that is tried
        (math.log(1.3), 0.5, 0.0, math.log(4)),  # the overexposure, if the image is saturated
        (0.0, 0.06, -1.0, 1.0),  # how far the focus is from the one that is tried, as a share of the wall's height
        (0.6, 1.0, 0.0, 1.0),  # the wall's reflectance
        (0.02, 0.05, 0.0, 0.3),  # the share of the light that is glare
        (0.0, 1.5, -50.0, 50.0),  # by how much the modelled offset misses the measured one, in µm
    ]
).T
_STORED_RANGES = {
    "lens_aperture": (1e-4, 1),
    "light_aperture": (1e-5, 1),
    "wavelength_nm": (10, 2000),
    "focus_mm": (-1e4, 1e4),
    "reflectance": (-0.1, 1.1),
    "blur_px": (0.01, 50),
    "gain": (0.9, 5),
    "glare": (-0.1, 1),
}


@dataclass(frozen=True)
class _Trial:
    """An edge hardly tells a wall out of focus from a soft lens, nor a dull wall in a narrow aperture from a brighter
    one in a wide aperture. So each fit is held near one `focus`, as a share of the wall's height, and one blur, and
    some near an `aperture` too. It starts from a `light`, given as its aperture over the lens's.

    A wide band of colours and a lens's aberrations wash diffraction out into a plain blur, so some trials have none.
    """

    focus: float
    blur_px: float
    light: float
    aperture: float | None = None
    has_diffraction: bool = True


_WITH_A_FRINGE = [_Trial(focus, blur_px, _COLLIMATED) for focus in _FOCI for blur_px in (_SHARP_PX, _SOFT_PX)]
_WITHOUT_ONE = [
    *(_Trial(focus, _SHARP_PX, _DIFFUSE) for focus in _FOCI),
    *(_Trial(focus, _SOFT_PX, _DIFFUSE) for focus in _FOCI[::2]),
    *(_Trial(focus, _SHARP_PX, _DIFFUSE, _WIDE_APERTURE) for focus in (0.35, 0.5, 0.65, 0.8)),
    *(_Trial(focus, _SHARP_PX, _HALF_COLLIMATED) for focus in (0.1, 0.7)),
    *(_Trial(focus, _MIDDLING_PX, 1.0, has_diffraction=False) for focus in _RAY_FOCI),
]


@dataclass(frozen=True)
class EdgeOptics:
    """`focus_mm` is above the wall's foot, `blur_px` what is not diffraction, and `gain` the overexposure.

    `chi_square` is by how much they explain the ring worse than the best optics do.
    """

    lens_aperture: float
    light_aperture: float
    wavelength_nm: float
    focus_mm: float
    reflectance: float
    blur_px: float
    gain: float
    glare: float = 0.0
    chi_square: float = 0.0

    def __post_init__(self) -> None:
        """Refuse stored optics that no lens and light can have, on which the model of the edge would fail."""
        for name, (low, high) in _STORED_RANGES.items():
            require_range(say("The value {name} of the ring's optics", name=name), getattr(self, name), low, high)

    def edges(
        self, thickness_mm: float, pixel_um: float, foci_mm: tuple[float, ...], reflectances: tuple[float, ...]
    ) -> Array:
        """The rise (foci × reflectances, places) at `FINE_PLACES_PX` of other walls in these optics, without gain."""
        if self.wavelength_nm <= NO_DIFFRACTION_NM:
            aperture, outside_mm = min(self.lens_aperture, self.light_aperture), FINE_PLACES_PX * pixel_um / 1e3
            # The small shift keeps a sharp step from lying on a sample, which would then be wholly dark or bright.
            fine = np.mean(
                [ray_images(aperture, thickness_mm, foci_mm, reflectances, outside_mm + by) for by in (-1e-7, 1e-7)], 0
            ).reshape(-1, len(outside_mm))
        else:
            outside_mm, intensity = _sharp_edges(
                self.lens_aperture, self.light_aperture, self.wavelength_nm, thickness_mm, foci_mm, reflectances
            )
            rows = intensity.reshape(-1, len(outside_mm))
            fine = np.array([np.interp(FINE_PLACES_PX, outside_mm * 1e3 / pixel_um, row) for row in rows])
        blurred, halo = (
            cv2.GaussianBlur(fine, (0, 1), sigma_px / FINE_STEP_PX, borderType=cv2.BORDER_REPLICATE)
            for sigma_px in (self.blur_px, _GLARE_PX)
        )
        return blurred + self.glare * (halo - blurred)

    def own_edge(self, thickness_mm: float, pixel_um: float) -> Array:
        return self.edges(thickness_mm, pixel_um, (self.focus_mm,), (self.reflectance,))[0]


def fit_optics(
    profile: EdgeProfile, thickness_mm: float, offset_um: float, pixel_um: float, thin_blur_px: float | None = None
) -> tuple[EdgeOptics, ...]:
    """All that explain a wall's edge about equally well, the best first. It takes a second or two.

    `thin_blur_px` is that of a thin edge in the same optics, at any focus.
    """
    trials = _WITH_A_FRINGE if max(profile.rise) > _PLAIN_FRINGE else _WITHOUT_ONE
    fits = [_fit(profile, thickness_mm, offset_um, pixel_um, trial) for trial in trials]
    best = min(fit.chi_square for fit in fits)
    # If even the best fit is poor, the model is, and then it rules out less.
    tempered = (replace(fit, chi_square=(fit.chi_square - best) / max(best / 2, _LEAST_TEMPERING)) for fit in fits)
    if thin_blur_px:
        tempered = (_held_to(thin_blur_px, fit, pixel_um) for fit in tempered)
    plausible = (fit for fit in tempered if fit.chi_square < _PLAUSIBLE_CHI_SQUARE)
    return tuple(sorted(plausible, key=lambda fit: fit.chi_square))


def _held_to(thin_blur_px: float, fit: EdgeOptics, pixel_um: float) -> EdgeOptics:
    """Optics are less likely if, even in focus, they would show a thin edge softer than one was seen."""
    thin_edge = np.minimum(fit.gain * fit.edges(0.0, pixel_um, (0.0,), (0.0,))[0], 1 if fit.gain > 1 else np.inf)
    in_focus_px = FINE_STEP_PX / (math.sqrt(2 * math.pi) * float(np.diff(thin_edge).max()))
    too_soft = max(in_focus_px / thin_blur_px - _THIN_BLUR_MARGIN, 0) / _THIN_BLUR_SIGMA
    return replace(fit, chi_square=fit.chi_square + min(too_soft**2, _MOST_FOR_A_THIN_EDGE))


def _fit(profile: EdgeProfile, thickness_mm: float, offset_um: float, pixel_um: float, trial: _Trial) -> EdgeOptics:
    from scipy.optimize import least_squares  # SciPy is slow to load

    focus, tried_blur_px, usual, within = trial.focus, trial.blur_px, _USUAL.copy(), _WITHIN.copy()
    if trial.aperture:
        usual[0], within[0] = math.log(trial.aperture), _HELD_WITHIN

    def optics_of(unknowns: Array) -> EdgeOptics:
        aperture, light_over_lens, wavelength_nm, softer, gain = np.exp(unknowns[:5]).tolist()
        beside_focus, reflectance, glare = unknowns[5:8].tolist()
        focus_mm, gain = (focus + beside_focus) * max(thickness_mm, 1.0), gain if profile.is_saturated else 1.0
        light_aperture, blur_px = aperture * light_over_lens, tried_blur_px * softer
        if not trial.has_diffraction:
            light_aperture, wavelength_nm = aperture, NO_DIFFRACTION_NM
        return EdgeOptics(aperture, light_aperture, wavelength_nm, focus_mm, reflectance, blur_px, gain, glare)

    def residuals(unknowns: Array) -> Array:
        optics, places_px = optics_of(unknowns), profile.places_px + (offset_um + unknowns[8]) / pixel_um
        rise = optics.gain * np.interp(places_px, FINE_PLACES_PX, optics.own_edge(thickness_mm, pixel_um))
        misfit = normalised(np.minimum(rise, profile.ceiling)) - profile.rise
        return np.append(misfit / SHAPE_SIGMA, (unknowns - usual) / within)

    # Rays that fill an aperture blur an edge by half of it, times the distance from the focus.
    defocus_um = max(focus, 1 - focus) * max(thickness_mm, 1.0) * 1e3
    aperture = 2 * pixel_um * math.sqrt(max(profile.blur_px**2 - tried_blur_px**2, 0)) / defocus_um
    start = np.array(
        [np.log(trial.aperture or np.clip(aperture, *_STARTING_APERTURES)), math.log(trial.light), *_USUAL[2:]]
    )
    starts = (np.array([*start[:6], reflectance, *start[7:]]) for reflectance in _STARTING_REFLECTANCES)
    start = min(starts, key=lambda each: np.square(residuals(each)).sum())
    limits = {"bounds": (_LOWEST, _HIGHEST), "max_nfev": 12, "ftol": 0.02}
    fit = least_squares(residuals, start, _slopes_of(residuals), x_scale=np.minimum(within, 0.5), **limits)
    return replace(optics_of(fit.x), chi_square=2 * float(fit.cost))


def _slopes_of(residuals: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """By steps that are long enough to pass over the ripple that sampling leaves in the waves."""

    def slopes(unknowns: Array) -> Array:
        here = residuals(unknowns)
        stepped = np.array([residuals(unknowns + step) for step in _DIFFERENCE_STEP * np.eye(len(unknowns))])
        return (stepped - here).T / _DIFFERENCE_STEP

    return slopes


@lru_cache(maxsize=8)
def _sharp_edges(
    lens: float, light: float, wavelength_nm: float, thickness_mm: float, foci_mm: tuple, reflectances: tuple
) -> tuple[Array, Array]:
    return wall_images(lens, light, wavelength_nm / 1e6, thickness_mm, foci_mm, reflectances, _SAMPLING)
