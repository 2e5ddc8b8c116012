"""From the hits of one section to its flank points, without spikes and without what the beam only grazes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array, robust_sigma, wrap
from gearvision.evaluation.flanks.points import FlankPoints
from gearvision.evaluation.partial import find_rotation, number_flanks
from gearvision.evaluation.recognition.involute_fit import SIGN
from gearvision.gear.nominal import Nominal
from gearvision.laser.geometry import GRAZING_DEG, incidence_deg
from gearvision.laser.recognise import Hits, misfit
from gearvision.messages.text import say

# Points farther than this many modules from the nominal flank are on another surface.
_ON_FLANK = 0.3


@dataclass(frozen=True)
class Sifted:
    flanks: FlankPoints
    spikes: int


def sift(section: Sequence[Hits], gear: Nominal) -> Sifted:
    low = max(gear.base_radius_mm, gear.root_radius_mm)
    points, sides, facing = [], [], []
    for hits in section:
        high = hits.lowest_tip - 0.015 * gear.module_mm
        steep = incidence_deg(gear, hits.source.offset_mm, hits.radius) < GRAZING_DEG
        usable = steep & (hits.radius > low) & (hits.radius < high)
        if usable.sum() < 4 * gear.teeth:
            raise misfit(
                hits.source,
                say("the beam meets the flanks at over {grazing_deg:g}°, or passes them by", grazing_deg=GRAZING_DEG),
            )
        points.append(hits.points_mm[usable])
        sides.append(np.full(usable.sum(), hits.source.side))
        facing.append(hits.facing[usable])
    point, side, sure = np.vstack(points), np.concatenate(sides), np.concatenate(facing)
    laid = number_flanks(point, side, gear, find_rotation(point[sure], side[sure], gear))
    material = material_mm(laid, gear)
    near = np.flatnonzero(np.abs(material) < _ON_FLANK * gear.module_mm)
    sound = near[~_spikes(material[near], laid.side[near] * gear.teeth + laid.tooth[near], gear)]
    flanks = FlankPoints(laid.points_mm[sound], laid.side[sound], laid.tooth[sound], laid.rotation)
    return Sifted(flanks, len(near) - len(sound))


def material_mm(flanks: FlankPoints, gear: Nominal) -> Array:
    """How far each point stands out of its nominal flank."""
    x, y = flanks.points_mm.T
    offset = SIGN[flanks.side] * wrap(np.arctan2(x, y) - flanks.rotation - flanks.tooth * gear.pitch_angle)
    return gear.base_radius_mm * (offset - gear.half_angle(np.hypot(x, y)))


def _spikes(material: Array, flank: Array, gear: Nominal) -> Array:
    """One or two readings in a row that leave their neighbours on the same flank. Three or more are real."""
    from scipy.ndimage import median_filter  # SciPy is slow to load

    spiky = np.zeros(len(material), bool)
    limit = max(6 * robust_sigma(np.diff(material)) / 2**0.5, 0.001 * gear.module_mm)
    for run in np.split(np.arange(len(flank)), np.flatnonzero(np.diff(flank)) + 1):
        if len(run) < 3:
            spiky[run] = True
        else:
            spiky[run] = np.abs(material[run] - median_filter(material[run], 5, mode="mirror")) > limit
    return spiky
