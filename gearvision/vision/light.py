"""The light and the camera's response, as the grey levels across a part's edge show them.

Each of these moves every edge alike, which changes sizes and hardly changes deviations. So none bars a pass, and an
edge offset holds only in the light that it was measured in.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from gearvision.base.arrays import Array, group_means, median, middle, robust_sigma
from gearvision.messages import cautions
from gearvision.messages.notice import Notice
from gearvision.messages.terms import term
from gearvision.messages.text import joined
from gearvision.vision.edge_profile import across_the_edge
from gearvision.vision.facet import Edge
from gearvision.vision.picture import AUTOFOCUS

SATURATED_SHARE = 0.05  # of the edge: less is a few hot pixels, or noise at the brightest place
# Between two images in the same light. The estimates scatter by a third of these from part to part.
_SAME_OVEREXPOSURE, _SAME_OVERSHOOT = 1.25, 0.04
_LEAST_RIM = 0.02  # of the contrast: a lens alone gives none, and JPEG's ringing less than this
# A dark rim is cut off at black. So it also counts if it reaches this share of the way there, and this of the contrast.
_NEARLY_BLACK, _LEAST_DARK_RIM = 0.7, 0.008
# Light adds noise, so in a linear camera the dark side is never the noisier. A gamma of 2.2 makes it 3 to 5 times so.
_GAMMA_NOISE_RATIO, _LEAST_NOISE_LEVELS = 1.6, 0.8
# With too little noise to tell, gamma shows as a lifted black together with an edge whose dark half is the steeper.
# Where there is noise that is not asked, since a thick wall of white plastic shows both too.
_GAMMA_BLACK_LEVEL, _GAMMA_SKEW = 0.15, 0.03

_PROFILE_POINTS, _PROFILE_STEP_PX = 240, 0.34
_SHARPENING_REACH_PX = 5  # an unsharp mask spreads 3 or 4 px beyond the blur
_OPEN_SIDE_SHARE = 0.1  # the outermost points have open light beside them, and the innermost solid shadow
_FITTED_LEVELS = (0.1, 0.95)  # of the contrast: above the stray light at the foot, and below the clipping
_OVEREXPOSURES = np.geomspace(1, 3, 41)[:, None]  # beyond three times, the foot that is left hardly changes shape
_NORMAL_X = np.linspace(-4, 4, 161)
_NORMAL_CDF = np.array([NormalDist().cdf(x) for x in _NORMAL_X])


@dataclass(frozen=True)
class Light:
    """`black_level` is the dark side's level as a share of the bright side's, `overshoot` the higher of the rims
    beside the edge and `undershoot` the one inside the part, as shares of the contrast.
    `overexposure` is how many times too bright the light is, or 1 if it is not.
    `shift_px` is how far that moves the edge into the dark side. `processing` is what the camera says that it does.
    """

    black_level: float
    overshoot: float
    overexposure: float
    shift_px: float
    has_gamma: bool
    processing: tuple[str, ...] = ()
    undershoot: float | None = None

    @property
    def is_sharpened(self) -> bool:
        """Sharpening leaves a dark rim inside the part as well as a bright one outside. Diffraction does not."""
        if self.undershoot is None:  # from before the two were told apart
            return self.overshoot > _LEAST_RIM
        return self.undershoot > max(min(_LEAST_RIM, _NEARLY_BLACK * self.black_level), _LEAST_DARK_RIM)

    @property
    def has_fringe(self) -> bool:
        """The bright rim that collimated light gives."""
        return self.overshoot > _LEAST_RIM and not self.is_sharpened

    def is_like(self, other: "Light") -> bool:
        """Whatever the parts are: a body may let light through, and a fringe grows with the wall's height."""
        are_rims_comparable = (
            self.undershoot is None or other.undershoot is None or self.is_sharpened or other.is_sharpened
        )
        return (
            (self.processing, self.has_gamma) == (other.processing, other.has_gamma)
            and abs(math.log(self.overexposure / other.overexposure)) < math.log(_SAME_OVEREXPOSURE)
            and (not are_rims_comparable or abs(self.overshoot - other.overshoot) < _SAME_OVERSHOOT)
        )


def measure_light(grey: Array, edge: Edge, dark_part: bool, saturated_share: float) -> Light:
    """From the grey levels along the normals of an edge. `saturated_share` of its bright side is clipped."""
    tips, roots = _outermost_and_innermost(edge.points_px)
    in_light, in_shadow = (
        _across_the_edge(grey, edge, at)[1] for at in ((tips, roots) if dark_part else (roots, tips))
    )
    # Only the last two samples on each side are clear of the blur, and of any rim from sharpening.
    bright, dark = in_light[:, -2:], in_shadow[:, :2]
    black, contrast = float(dark.mean()), max(float(bright.mean() - dark.mean()), 1e-9)
    rims = median(in_light - bright.mean(1, keepdims=True), 0), median(dark.mean(1, keepdims=True) - in_shadow, 0)
    bright_rim, dark_rim = (max(float(rim.max()) / contrast, 0.0) for rim in rims)

    is_saturated = saturated_share > SATURATED_SHARE
    overexposure = _fit_overexposure(*_mean_profile(grey, edge, black, contrast)) if is_saturated else 1.0
    black_level = black / max(float(bright.mean()), 1e-9)
    dark_noise, bright_noise = (_noise(side) for side in (dark, bright))
    is_noisier_in_the_dark = dark_noise > max(_GAMMA_NOISE_RATIO * bright_noise, _LEAST_NOISE_LEVELS)
    is_too_clean_to_tell = max(dark_noise, bright_noise) < _LEAST_NOISE_LEVELS
    may_be_bent = is_too_clean_to_tell and black_level > _GAMMA_BLACK_LEVEL
    is_bent = may_be_bent and _skew(*_mean_profile(grey, edge, black, contrast)) > _GAMMA_SKEW
    has_gamma = dark_part and not is_saturated and (is_noisier_in_the_dark or is_bent)
    shift_px, undershoot = _shift_px(overexposure, edge.blur_px), dark_rim if dark_part else bright_rim
    return Light(black_level, max(bright_rim, dark_rim), overexposure, shift_px, has_gamma, undershoot=undershoot)


def _shift_px(overexposure: float, clipped_blur_px: float) -> float:
    """How far the half-way level of a clipped Gaussian edge moves into the dark side.

    Clipping also makes the edge look sharper than it is, by about the square root of the overexposure.
    """
    return NormalDist().inv_cdf(1 - 0.5 / overexposure) * clipped_blur_px * math.sqrt(overexposure)


def light_warnings(light: Light, saturated_share: float) -> list[Notice]:
    notices = []
    if saturated_share > SATURATED_SHARE:
        notices.append(cautions.SATURATED(saturated_share=saturated_share, shift_px=light.shift_px))
    if light.processing:
        notices.append(cautions.CAMERA_PROCESSING(processing=joined(map(term, light.processing))))
    if AUTOFOCUS in light.processing:
        notices.append(cautions.AUTOFOCUS_STAYS_ON())
    if light.has_gamma:
        notices.append(cautions.GAMMA())
    if light.is_sharpened:
        notices.append(cautions.SHARPENED(overshoot=light.overshoot))
    return notices


def _outermost_and_innermost(points_px: Array) -> tuple[Array, Array]:
    """The indices of the points (n, 2) with open space outside them, and of those with solid material inside."""
    some = np.arange(0, len(points_px), max(int(len(points_px) * _OPEN_SIDE_SHARE) // _PROFILE_POINTS, 1))
    x, y = points_px[some, 0], points_px[some, 1]
    by_radius = some[np.argsort((x - x.mean()) ** 2 + (y - y.mean()) ** 2)]
    count = max(int(len(some) * _OPEN_SIDE_SHARE), 1)
    return by_radius[-count:], by_radius[:count]


def _across_the_edge(grey: Array, edge: Edge, among: Array) -> tuple[Array, Array]:
    """At some of these points, as far as sharpening reaches."""
    chosen = among[:: max(len(among) // _PROFILE_POINTS, 1)]
    return across_the_edge(grey, edge, chosen, math.ceil(3 * edge.blur_px) + _SHARPENING_REACH_PX)


def _mean_profile(grey: Array, edge: Edge, black: float, contrast: float) -> tuple[Array, Array]:
    """Give distances within the blur, and the mean rise at each, from 0 in the dark to 1 in the light."""
    distance_px, levels = _across_the_edge(grey, edge, np.arange(len(edge.points_px)))
    rise = (levels - black) / contrast
    half = math.ceil((2.5 * edge.blur_px + 1) / _PROFILE_STEP_PX)
    step = np.rint(distance_px / _PROFILE_STEP_PX).astype(np.intp) + half
    near = (step >= 0) & (step <= 2 * half)
    place_px, mean_rise = (group_means(step[near], each[near], 2 * half + 1) for each in (distance_px, rise))
    return place_px[np.isfinite(place_px)], mean_rise[np.isfinite(place_px)]


def _fit_overexposure(place_px: Array, rise: Array) -> float:
    """The height of the Gaussian edge whose foot this is: the height at which its probit plot is straightest."""
    fitted = (rise > _FITTED_LEVELS[0]) & (rise < _FITTED_LEVELS[1])
    if fitted.sum() < 4:
        return 1.0
    place_px = place_px[fitted] - place_px[fitted].mean()
    probits = np.interp(rise[fitted] / _OVEREXPOSURES, _NORMAL_CDF, _NORMAL_X)
    probits -= probits.mean(1, keepdims=True)
    slopes = probits @ place_px / (place_px @ place_px)
    best = int(((probits - slopes[:, None] * place_px).std(1) / (np.abs(slopes) + 1e-9)).argmin())
    return float(_OVEREXPOSURES[best, 0])


def _skew(place_px: Array, rise: Array) -> float:
    """How much longer the upper half of the rise is than the lower, as a share of the whole: 0 in a linear camera."""
    low, half_way, high = np.interp([0.1, 0.5, 0.9], np.maximum.accumulate(rise), place_px)
    return float((high + low - 2 * half_way) / max(high - low, 1e-9))


def _noise(pairs: Array) -> float:
    """The standard deviation of a level, from pairs (n, 2) of neighbouring pixels."""
    differences = np.diff(pairs).ravel()
    typical = max(robust_sigma(differences - middle(differences)), 1.0)
    return float(np.clip(differences, -4 * typical, 4 * typical).std()) / math.sqrt(2)
