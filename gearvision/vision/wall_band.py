"""The foot of a wall that faces an ordinary lens.

Such a wall mirrors the backlight, so it shows as a grey band between its top edge and its foot. Across it the light
rises in two blurred steps: by the wall's brightness ρ at the top edge, and by 1 − ρ at the foot. A black wall is the
case ρ = 0. The band's width follows from the geometry, and its brightness is fitted.

In a band that is narrower than the blur, the steepest slope is the mean of the two steps. That is where the wall's
section lies at ρ of its height. In a wider band the steepest slope may lie anywhere, so the two steps are fitted.
"""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from gearvision.base.arrays import Array, group_means, robust_sigma
from gearvision.vision.edge_profile import STEP_PX, across_the_edge, plain_points
from gearvision.vision.facet import Edge
from gearvision.vision.light import Light
from gearvision.vision.silhouette import FOOT_LEVEL

# The bands that are tried. A perfect mirror would show one step, as a black wall does, so the brightness ends below 1.
_BRIGHTNESSES = np.linspace(0, 0.93, 32)
_BLACK_IS_LIKELIER = 8.0  # times any other of them, since dark and oiled walls are common
_BLURS = np.array([0.75, 0.9, 1.05, 1.25, 1.5])  # times the outer edge's: the two ends of a wall differ in focus
# Times the width that the part's heights give, with the χ² of each. The first three allow for chamfers.
_WIDTHS = np.array([1, 0.95, 1.05, 0.35, 0.5, 0.65, 0.8, 1.15, 1.25, 1.4, 1.55, 1.7, 1.9, 2.1, 2.4, 2.7, 3, 3.5, 4])
_WIDTH_PRIOR = np.array([0, 1, 1, *[14] * (len(_WIDTHS) - 3)])
_OTHER_WIDTH, _SURELY = 0.22, 0.95  # a band so much wider or narrower, with this probability, is of another wall
_OF_ANOTHER_WALL = 0.2  # of the band: its own width is then known only from the coarse steps that were tried
_SHAPE_SIGMA = 0.012  # of the contrast: how far a real band strays from two Gaussian steps
_SHIFT_PX, _LEVEL = 0.1, 0.01  # small changes that are fitted to each band that is tried
_LIKE_WIDTHS = 0.12  # as a share: points whose bands differ by less are averaged
_LEAST_POINTS, _LEAST_WIDTH_PX = 30, 0.5
_SATURATED, _RULED_OUT = 0.97, 1e6  # of the contrast: a brighter band is lost in the light; and a χ²
_ANYWHERE = 0.55  # of the band: twice this holds a foot at its other end

_AS_BLACK = 0.04  # a band so dark does not move the steepest slope from the foot
_RESOLVED_SMOOTHINGS = 1.3  # in a narrower band, the steepest slope is the mean of the two steps to 0.03 px
_LOCAL_BRIGHTNESS_SIGMA = 0.02  # how much one path-traced wall's brightness changes round a bore
_BRIGHTNESS_POINTS, _LIGHT_POINTS = 15, 41  # along the edge, over which each is averaged
_FIT_ROUNDS, _LONGEST_STEP_PX = 4, 0.7
_LEAST_SIGMA_PX = 0.05  # of a fitted foot: the largest median error on any path-traced finish
_OTHER_WALL = 0.3  # of the brightness: a hobbed flank is about so much duller than a ground bore


@dataclass(frozen=True)
class Band:
    """A wall's brightness as a share of the light, the blur of its two steps, and its width over the expected one.

    `sigma` is the standard uncertainty of its foot as a share of its width.
    """

    brightness: float
    sigma: float
    top_blur_px: float
    foot_blur_px: float
    times_as_wide: float = 1.0
    is_of_another_wall: bool = False
    may_be_saturated: bool = False

    @classmethod
    def unseen(cls, blur_px: float) -> "Band":
        """Where no band is wide enough to show its brightness, that may be any."""
        return cls(float(_BRIGHTNESSES.mean()), float(_BRIGHTNESSES.std()), blur_px, blur_px)

    def for_another_wall(self) -> "Band":
        """Give the band that is expected of another wall of the same part."""
        sigma = math.hypot(self.sigma, _OTHER_WALL * self.brightness)
        return Band(self.brightness, sigma, self.top_blur_px, self.foot_blur_px)


def measure_band(grey: Array, edge: Edge, chain: Array, widths_px: Array, blur_px: float, light: Light) -> Band | None:
    """Fit the mean band of an edge's points, which are `widths_px` (n,) wide. None if too few of them face the lens.

    `chain` (n, 2) holds the whole pixels from which the points were located, and `blur_px` is that of a plain edge.
    """
    plain = plain_points(edge)
    facing = plain[widths_px[plain] > _LEAST_WIDTH_PX]
    if len(facing) < _LEAST_POINTS:
        return None
    usual_px = float(np.quantile(widths_px[facing], 0.7))
    alike = facing[np.abs(widths_px[facing] / usual_px - 1) < _LIKE_WIDTHS]
    width_px = float(widths_px[alike].mean())
    places_px, rise = _mean_rise(grey, replace(edge, points_px=chain), alike, width_px, blur_px)
    return _weighed_bands(places_px, rise, width_px, blur_px, light) if len(rise) > 8 else None


def through_the_band(grey: Array, edge: Edge, chain: Array, widths_px: Array, band: Band, light: Light) -> Edge:
    """Place the points of wide bands anew, and say of every point how far above the wall's foot it lies."""
    if band.brightness < _AS_BLACK:
        return replace(edge, band_sigma=band.sigma)
    widths_px = np.maximum(widths_px, 0) * band.times_as_wide
    points_px, above_the_foot = edge.points_px.copy(), np.full(len(chain), band.brightness, np.float32)
    smoothing_px = math.hypot(edge.template_px, min(band.top_blur_px, band.foot_blur_px))
    wide = np.flatnonzero(widths_px > _RESOLVED_SMOOTHINGS * smoothing_px)
    noise_px = edge.noise_px
    if len(wide):
        is_in_the_chain = band.brightness * light.overexposure < FOOT_LEVEL
        start = replace(edge, points_px=chain + edge.normals * (0 if is_in_the_chain else widths_px[:, None]))
        feet_px, brightness = _fitted_feet(grey, start, wide, widths_px[wide], band, light)
        # A curved wall's band is not quite as wide as expected. While both steps are fitted, their mean is still right.
        above_the_foot[wide] = brightness * (widths_px[wide] < _reach_px(band))
        outside_px = feet_px - above_the_foot[wide] * widths_px[wide]
        points_px[wide] = start.points_px[wide] + edge.normals[wide] * outside_px[:, None]
        if len(wide) > len(points_px) / 2:
            bends_px = np.diff(points_px[wide], axis=0) * (edge.normals[wide][1:] + edge.normals[wide][:-1]) / 2
            noise_px = robust_sigma(bends_px.sum(1)) / math.sqrt(2)
    return replace(edge, points_px=points_px, noise_px=noise_px, above_the_foot=above_the_foot, band_sigma=band.sigma)


def _mean_rise(grey: Array, chain: Edge, chosen: Array, width_px: float, blur_px: float) -> tuple[Array, Array]:
    """Average the levels across the chosen points, from the darkest place inside to the brightest outside."""
    inside, outside = (math.ceil((times * width_px + 3 * blur_px + 2) / STEP_PX) for times in (_WIDTHS.max(), 1))
    distance_px, levels = across_the_edge(grey, chain, chosen, math.ceil(inside * STEP_PX) + 1)
    # A whole pixel says only roughly where the chain's level is crossed. Between two pixels, the levels say it well.
    at = levels.shape[1] // 2
    near_px, near = distance_px[:, at - 2 : at + 4], np.maximum.accumulate(levels[:, at - 2 : at + 4], axis=1)
    level = near[:, 2:4].mean()
    distance_px = distance_px - np.array([np.interp(level, *row) for row in zip(near, near_px, strict=True)])[:, None]

    step = np.rint(distance_px / STEP_PX).astype(np.intp) + inside
    is_near = (step >= 0) & (step <= inside + outside)
    places_px, means = (
        group_means(step[is_near], each[is_near], inside + outside + 1) for each in (distance_px, levels)
    )
    places_px, means = places_px[np.isfinite(means)], means[np.isfinite(means)]
    # Beyond a thin wall there is light again, and beyond a narrow space another wall.
    dark, bright = means[places_px < 0].min(), means[places_px > -STEP_PX].max()
    rise = (means - dark) / max(bright - dark, 1e-9)
    first, last = np.flatnonzero(rise < _LEVEL)[0], np.flatnonzero(rise > 1 - _LEVEL)[-1]
    return places_px[first : last + 1], rise[first : last + 1]


def _weighed_bands(places_px: Array, rise: Array, width_px: float, blur_px: float, light: Light) -> Band:
    """Weigh every band that is tried by how well it matches the mean rise (Bayes' rule, on a grid)."""
    grid = np.meshgrid(_BRIGHTNESSES, _WIDTHS, _BLURS * blur_px, _BLURS * blur_px, indexing="ij")
    brightness, times, top_blur_px, foot_blur_px = (each.reshape(-1, 1).astype(np.float32) for each in grid)
    prior = np.add.outer(-2 * math.log(_BLACK_IS_LIKELIER) * (_BRIGHTNESSES == 0), _WIDTH_PRIOR)
    prior = np.repeat(prior, len(_BLURS) ** 2)

    # A band that saturates cannot be told from none. It is left out here, and allowed for below.
    prior += _RULED_OUT * (brightness[:, 0] * light.overexposure > _SATURATED)

    # Each band is laid where it lets as much light through as the edge does.
    spans_px = np.gradient(places_px)
    feet_px = places_px[-1] + spans_px[-1] / 2 - rise @ spans_px + brightness * times * width_px
    for _ in range(3 if light.overexposure > 1 else 1):
        from_foot_px = (places_px - feet_px).astype(np.float32)
        top, foot = _step((from_foot_px + times * width_px) / top_blur_px), _step(from_foot_px / foot_blur_px)
        misses = np.minimum(light.overexposure * (foot + brightness * (top - foot)), 1) - rise
        feet_px = feet_px + (misses @ spans_px)[:, None] * (light.overexposure > 1)

    changes = np.array([_SHIFT_PX * np.gradient(rise, places_px), _LEVEL * (1 - rise), _LEVEL * rise])
    amounts = misses @ np.linalg.solve(changes @ changes.T + _SHAPE_SIGMA**2 * np.eye(3), changes).T
    squares = ((misses - amounts @ changes) ** 2).sum(1)
    # If nothing matches well, then nothing is ruled out so sharply.
    chi_square = squares / (_SHAPE_SIGMA**2 + squares.min() / 4) + (amounts**2).sum(1) + prior
    weights = np.exp(-0.5 * (chi_square - chi_square.min()))
    weights /= weights.sum()

    spread_px = math.sqrt(weights @ (feet_px[:, 0] - weights @ feet_px[:, 0]) ** 2)
    sigma_px = math.hypot(spread_px, _LEAST_SIGMA_PX, light.shift_px / 2)
    is_other = weights @ (np.abs(np.log(times[:, 0])) > _OTHER_WIDTH) > _SURELY
    means = (weights @ np.hstack([brightness, top_blur_px, foot_blur_px, times])).tolist()
    may_be_saturated = means[0] < _AS_BLACK and _BRIGHTNESSES[-1] * light.overexposure > _SATURATED
    sigma = math.hypot(sigma_px / width_px, _OF_ANOTHER_WALL * is_other)
    sigma = _ANYWHERE if may_be_saturated else min(sigma, _ANYWHERE)
    return Band(means[0], sigma, means[1], means[2], means[3], bool(is_other), may_be_saturated)


def _fitted_feet(
    grey: Array, start: Edge, wide: Array, widths_px: Array, band: Band, light: Light
) -> tuple[Array, Array]:
    """Fit how far (n,) outside each wide point its foot lies, with the band's brightness there (Gauss–Newton)."""
    distance_px, levels = across_the_edge(grey, start, wide, _reach_px(band))
    bright = _along(levels[:, -2:].mean(1), _LIGHT_POINTS)[:, None]
    rise = (levels / np.maximum(bright, 1) - light.black_level) / (1 - light.black_level)
    feet_px, brightness = np.zeros((len(wide), 1)), np.full((len(wide), 1), band.brightness)
    trust = (_SHAPE_SIGMA / _LOCAL_BRIGHTNESS_SIGMA) ** 2
    for _ in range(_FIT_ROUNDS):
        from_top = (distance_px - feet_px + widths_px[:, None]) / band.top_blur_px
        from_foot = (distance_px - feet_px) / band.foot_blur_px
        top, foot = _step(from_top), _step(from_foot)
        modelled = light.overexposure * (foot + brightness * (top - foot))
        gain = light.overexposure * (modelled <= 1)
        misses = rise - np.minimum(modelled, 1)
        by_brightness = gain * (top - foot)
        by_foot = -gain * (
            brightness * _slope(from_top) / band.top_blur_px + (1 - brightness) * _slope(from_foot) / band.foot_blur_px
        )
        # Only what a move of the foot cannot explain says anything of the brightness, and neighbours share that.
        firmness = (by_foot**2).sum(1, keepdims=True) + 1e-4
        own = by_brightness - by_foot * (by_foot * by_brightness).sum(1, keepdims=True) / firmness
        told = (own * (misses + by_brightness * (brightness - band.brightness))).sum(1)
        beyond = _along(told, _BRIGHTNESS_POINTS) / (_along((own**2).sum(1), _BRIGHTNESS_POINTS) + trust)
        change = np.clip(band.brightness + beyond[:, None], 0, _BRIGHTNESSES[-1]) - brightness
        step_px = (by_foot * (misses - by_brightness * change)).sum(1, keepdims=True) / firmness
        brightness += change
        feet_px += np.clip(step_px, -_LONGEST_STEP_PX, _LONGEST_STEP_PX)
    # Saturation moves every other edge into the dark, and the edge offset will take that off this one too.
    return feet_px[:, 0] - light.shift_px, brightness[:, 0]


def _reach_px(band: Band) -> int:
    """Give how far to each side of a foot its pixels are fitted: to where two of them are clear of its blur."""
    return math.ceil(3 * band.foot_blur_px + 3)


def _along(values: Array, points: int) -> Array:
    return cv2.blur(values[None].astype(float), (points, 1))[0]


def _step(sigmas: Array) -> Array:
    from scipy.special import ndtr  # SciPy is slow to load

    return ndtr(sigmas)


def _slope(sigmas: Array) -> Array:
    return np.exp(-0.5 * np.minimum(sigmas**2, 60)) / math.sqrt(2 * math.pi)
