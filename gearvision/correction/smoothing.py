"""Keeping noise, dirt and the scatter between shots out of a gear's deviation."""

import numpy as np

from gearvision.base.arrays import Array, biweight, median, robust_sigma
from gearvision.correction.target import FLANK
from gearvision.evaluation.flanks.traces import gaussian_regression

CLEAR_SIGMAS = 3.0
"""What is smaller than so many standard deviations may be chance."""
_PROFILE_SIGMA = 1.2  # places, which is about a thirtieth of a flank: a relief keeps its knee
_LEAST_SCATTER_UM = 0.1
_REWEIGHTINGS = 4


def smoothed_um(deviation_um: Array) -> Array:
    """Reduce one gear's deviation to the profile that each side's flanks share, and a parabola for each flank.

    Both fits ignore bumps, so neither a speck nor a burr is left. Places that were not seen are filled in.
    """
    flanks_um = deviation_um[..., FLANK]
    shapes_um = flanks_um - median(flanks_um)[..., None]
    shared_um = np.array([_without_gaps(profile) for profile in median(shapes_um, 1)])
    shared_um = (shared_um @ gaussian_regression(np.arange(shared_um.shape[-1]), _PROFILE_SIGMA).T)[:, None]
    own_um = _robust_parabolas(flanks_um - shared_um)
    return np.concatenate([shared_um + own_um, deviation_um[..., FLANK.stop :]], -1)


def shared_by_all_um(gears_um: Array) -> Array:
    """Give the mean of gears (gears, 2, z, places) that lie tooth for tooth, without what may be chance.

    Each wave round the gear is kept only if it stands clear of its standard error. The lands are taken by their
    median, since they are single places on which a speck may lie.
    """
    count, teeth = len(gears_um), gears_um.shape[2]
    mean_um = np.concatenate([gears_um.mean(0)[..., FLANK], np.median(gears_um, 0)[..., FLANK.stop :]], -1)
    if count == 1:
        return mean_um
    waves, scatter = np.fft.rfft(mean_um, axis=1), np.fft.rfft(gears_um - gears_um.mean(0), axis=2)
    for zone in (FLANK, slice(FLANK.stop, None)):
        power = np.mean(np.abs(waves[..., zone]) ** 2, axis=(0, 2))
        variance = np.mean(np.abs(scatter[..., zone]) ** 2, axis=(0, 1, 3)) / (count - 1)
        # A few gears may agree on one wave by luck, so no wave is trusted more than the usual one.
        is_clear = power > CLEAR_SIGMAS**2 * np.maximum(variance, np.median(variance))
        is_clear[0] = True
        waves[..., zone] *= is_clear[:, None]
    return np.fft.irfft(waves, teeth, axis=1)


def _without_gaps(profile_um: Array) -> Array:
    seen = np.flatnonzero(np.isfinite(profile_um))
    return np.interp(np.arange(len(profile_um)), seen, profile_um[seen]) if seen.size else np.zeros(len(profile_um))


def _robust_parabolas(flanks_um: Array) -> Array:
    """Fit every flank (2, z, n) at once, by Tukey's weights. A flank that was not seen gets the usual offset."""
    columns = np.vander(np.linspace(-1, 1, flanks_um.shape[-1]), 3)
    offsets_um = median(flanks_um)[..., None]
    fitted_um = offsets_um = np.where(np.isfinite(offsets_um), offsets_um, np.nanmedian(offsets_um))
    for _ in range(_REWEIGHTINGS):
        left_um = flanks_um - fitted_um
        weights = np.nan_to_num(biweight(left_um, max(robust_sigma(left_um), _LEAST_SCATTER_UM)))
        weighted = columns.T * weights[..., None, :]
        # The small ridge holds a flank of which only a few places were seen.
        fits = np.linalg.solve(weighted @ columns + 0.01 * np.eye(3), weighted @ np.nan_to_num(left_um)[..., None])
        fitted_um = fitted_um + (columns @ fits)[..., 0]
    return fitted_um
