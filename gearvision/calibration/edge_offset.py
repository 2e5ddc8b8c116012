"""How much larger the light makes a part look at each edge, and what that is for a part of another thickness.

A silhouette is the envelope of the whole face. The rays that a lens takes in lean a little, so a thick wall casts a
wider shadow than a thin one: by about 0.2 × aperture × thickness. Saturation and gamma move the edge the other way,
whatever the thickness. So the offset is a line over thickness, and each light has its own line.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gearvision.base.errors import require_range
from gearvision.evaluation.outline.contours import EdgeCorrection
from gearvision.vision.light import Light

# Slopes are in µm of offset for each mm of thickness.
_USUAL_SLOPE, _USUAL_SLOPE_SIGMA = 1.5, 1.5  # for apertures from 0.002 to 0.02
_LEAST_SLOPE_SIGMA = 0.5  # one reference cannot tell the thickness's share of its offset from the light's
# The line bends, since the plane of focus may lie anywhere in the face and a wide blur is no Gaussian. As shares of
# the slope, that is its standard error from one thickness and from two.
_BEND_FROM_ONE, _BEND_FROM_TWO = 0.35, 0.2
_THINNEST_FOR_A_SLOPE_MM = 1.0  # a thinner reference, or a smaller step between two, shows less than its own noise
_SAME_THICKNESS = 0.1  # as a share
_UNCHANGED_WITHIN_UM = 0.5  # beyond 3σ: what focus and temperature do from one day to the next
_MOST_KEPT = 8


@dataclass(frozen=True)
class EdgeOffset:
    """The offset that one reference showed, with its standard uncertainty."""

    offset_um: float
    sigma_um: float
    measured: str
    exposure_us: float | None = None
    thickness_mm: float | None = None
    light: Light | None = None

    def __post_init__(self) -> None:
        require_range("The edge offset (µm)", self.offset_um, -1e4, 1e4)
        require_range("The edge offset's uncertainty (µm)", self.sigma_um, 0, 1e4)
        require_range("The reference's thickness (mm)", self.thickness_mm or 0, 0, 2000)

    def __str__(self) -> str:
        reference = "of unknown thickness" if self.thickness_mm is None else f"{self.thickness_mm:g} mm thick"
        return f"{self.offset_um:+z.2f} ± {2 * self.sigma_um:.2f} µm on a reference {reference}, {self.measured[:10]}"


def correction_for(
    references: Sequence[EdgeOffset], thickness_mm: float | None, light: Light, blur_px: float, pixel_um: float
) -> EdgeCorrection:
    """The offset for a part of this thickness in this light, from references with the newest first.

    Where it is not known, the true edge is taken to lie anywhere within one σ of the blur from the seen one.
    """
    usable = [each for each in references if each.thickness_mm is not None and each.light and each.light.is_like(light)]
    if not usable or thickness_mm is None:
        best = (usable or references or [EdgeOffset(0, 0, "")])[0]
        sigma_um = math.hypot(best.sigma_um, blur_px * pixel_um / math.sqrt(3), _drift_px(best, light) * pixel_um)
        return EdgeCorrection(best.offset_um / 1e3, sigma_um / 1e3, _doubt(references, usable))
    nearest = min(usable, key=lambda each: abs((each.thickness_mm or 0) - thickness_mm))
    slope, slope_sigma = _slope(usable, pixel_um)
    beyond_mm = thickness_mm - (nearest.thickness_mm or 0)
    sigma_um = math.hypot(nearest.sigma_um, slope_sigma * beyond_mm, _drift_px(nearest, light) * pixel_um)
    return EdgeCorrection((nearest.offset_um + slope * beyond_mm) / 1e3, sigma_um / 1e3)


def still_valid(references: Sequence[EdgeOffset], new: EdgeOffset) -> tuple[EdgeOffset, ...]:
    """The earlier references that hold beside a new one: those of other thicknesses in the same light.

    If one of the same thickness disagrees with it, the station has changed, and none of them holds.
    """
    if new.thickness_mm is None or new.light is None:
        return ()
    alike = [
        each for each in references if each.thickness_mm is not None and each.light and each.light.is_like(new.light)
    ]
    repeated = [
        each for each in alike if math.isclose(each.thickness_mm or 0, new.thickness_mm, rel_tol=_SAME_THICKNESS)
    ]
    for each in repeated:
        if abs(each.offset_um - new.offset_um) > 3 * math.hypot(each.sigma_um, new.sigma_um) + _UNCHANGED_WITHIN_UM:
            return ()
    return tuple(each for each in alike if each not in repeated)[: _MOST_KEPT - 1]


def _slope(references: list[EdgeOffset], pixel_um: float) -> tuple[float, float]:
    """The offset's rise for each mm of thickness, and its standard uncertainty, in µm."""
    thickness_mm, offset_um, sigma_um = np.array(
        [(each.thickness_mm, each.offset_um, each.sigma_um) for each in references], float
    ).T
    if np.ptp(thickness_mm) >= _THINNEST_FOR_A_SLOPE_MM:
        lever_mm = thickness_mm - thickness_mm.mean()
        weights = lever_mm / (lever_mm @ lever_mm)
        slope = float(weights @ offset_um)
        return slope, math.hypot(float(np.linalg.norm(weights * sigma_um)), _BEND_FROM_TWO * slope)
    light = references[0].light
    assert light
    from_thickness_um = offset_um[0] + light.shift_px * pixel_um
    if (
        light.has_gamma
        or light.processing
        or thickness_mm[0] < _THINNEST_FOR_A_SLOPE_MM
        or from_thickness_um < -2 * sigma_um[0]
    ):
        return _USUAL_SLOPE, _USUAL_SLOPE_SIGMA
    slope = max(float(from_thickness_um / thickness_mm[0]), 0.0)
    light_share = light.shift_px * pixel_um / 2 / thickness_mm[0]  # the shift is known to about half of itself
    return slope, math.hypot(_BEND_FROM_ONE * slope, _LEAST_SLOPE_SIGMA, light_share, sigma_um[0] / thickness_mm[0])


def _drift_px(reference: EdgeOffset, light: Light) -> float:
    """How much farther saturation moves the edge now than it did on the reference."""
    return light.shift_px - (reference.light.shift_px if reference.light else 0.0)


def _doubt(references: Sequence[EdgeOffset], usable: Sequence[EdgeOffset]) -> str:
    if usable:
        return "the edge offset depends on the gear's thickness. Give the part its face width"
    if not references:
        return "the edge offset has not been measured. Check a certified ring, and store its offset in a calibration"
    if references[0].thickness_mm is None:
        return "the edge offset was measured on a ring of unknown thickness. Measure it again, with the thickness"
    return "the light has changed since the edge offset was measured. Restore the light, or measure the offset again"
