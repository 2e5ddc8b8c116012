"""What an oval outline says of a tilted gear, or of a camera that does not look square at it."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array, harmonics, robust_sigma, robust_solve
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.outline.datum import Datum
from gearvision.evaluation.recognition.gear_outline import Recognised
from gearvision.evaluation.recognition.involute_fit import InvoluteFit
from gearvision.messages import cautions
from gearvision.messages.notice import Notice

_LEAST_TEETH_FOR_OVALITY = 7  # five coefficients, and two to spare
_OBLIQUE_OVALITY, _OBLIQUE_PX = 0.004, 0.5  # of the radius: a view 7° off square, and far more than a gear is oval
_LEAST_OVALITY_PX = 0.05
_GRAVE_SHADOW_PX = 1.0  # a longer shadow bends the flanks more than the tilt's term allows for
_SAME_DIRECTION = 0.85  # the cosine of twice the angle between two ovals' axes
_SHADOW_PER_OVALITY = 3 * np.pi / 2  # a shadow that is longer by s has a second order of 2s/3π
_FLANKS_PER_TIPS = 0.7  # cos 2α / cos α near the tips: how much of that the flanks show
_BORE_POINTS = 200


@dataclass(frozen=True)
class Tilt:
    """`shadow_mm` is how much longer a tilt may have made the shadow."""

    shadow_mm: float = 0.0
    warnings: tuple[Notice, ...] = ()


def tilt_of(found: Recognised, datum: Datum) -> Tilt:
    """Allow for as much tilt as would make the tips so oval, unless the bore or the flanks rule that out."""
    if not found.outline.pixel_mm or found.teeth.count < _LEAST_TEETH_FOR_OVALITY:
        return Tilt()
    tips, narrowing, narrowing_sigma_mm = _tilt_signs(found.outline, found.standing, datum)
    agreeing_mm = abs(narrowing) * np.cos(np.angle(tips) - np.angle(narrowing))
    shadow_mm = _SHADOW_PER_OVALITY * float(np.clip(agreeing_mm + 2 * narrowing_sigma_mm, 0, abs(tips)))
    return Tilt(shadow_mm, _warnings(found.outline, found.standing.sizes.at_radius, tips, narrowing))


def _warnings(outline: Outline, radius_mm: float, tips: complex, narrowing: complex) -> tuple[Notice, ...]:
    """An oblique view squeezes the whole gear. A tilted thick one grows at its tips where its bore narrows."""
    if abs(tips) > max(_OBLIQUE_OVALITY * radius_mm, _OBLIQUE_PX * outline.pixel_mm):
        return (cautions.OBLIQUE(percent=200 * abs(tips) / radius_mm),)
    astigmatism_px = np.hypot(*outline.uneven_blur.by_direction) if outline.uneven_blur else 0.0
    least_mm = np.hypot(_LEAST_OVALITY_PX * outline.pixel_mm, 2 * outline.uneven_blur_sigma_mm * astigmatism_px)
    if min(abs(tips), abs(narrowing)) > least_mm and np.cos(np.angle(tips / narrowing)) > _SAME_DIRECTION:
        longer_mm = _SHADOW_PER_OVALITY * abs(tips)
        return (cautions.TILTED(is_grave=longer_mm > _GRAVE_SHADOW_PX * outline.pixel_mm, longer_um=1e3 * longer_mm),)
    return ()


def _tilt_signs(outline: Outline, involutes: InvoluteFit, datum: Datum) -> tuple[complex, complex, float]:
    """The ovality of the tips; that by which the bore narrows, which a tilt makes the same; and the latter's σ."""
    least_mm = _LEAST_OVALITY_PX * outline.pixel_mm
    tips = _ovality(involutes.tooth_angles, involutes.tip_radii, least_mm)
    if datum.bore:
        every = max(len(datum.bore.angle) // _BORE_POINTS, 1)
        on_bore_mm = np.where(datum.bore.weight > 0, datum.bore.residual, np.nan)
        narrowing = -outline.toothed.growth_sign * _ovality(datum.bore.angle[::every], on_bore_mm[::every], least_mm)
        # A bore that is round speaks against a tilt, and one as oval as the tips for it. Any other has its own form.
        if min(abs(narrowing), abs(narrowing - tips)) < abs(tips) / 2:
            return tips, narrowing, 0.0
    # The teeth of a tilted gear seem thinner where they seem longer.
    thicker_mm = involutes.flank_offsets.mean(0) * involutes.sizes.at_radius / _FLANKS_PER_TIPS
    sigma_mm = np.nan_to_num(robust_sigma(thicker_mm)) * np.sqrt(2 / len(thicker_mm))
    return tips, -_ovality(involutes.tooth_angles, thicker_mm, least_mm), float(sigma_mm)


def _ovality(angles: Array, radii: Array, least_scatter: float) -> complex:
    """The second order of radii (n,) round a circle, with its size and direction."""
    return complex(*robust_solve(harmonics(angles, 2), radii, least_scatter, rounds=2)[3:])
