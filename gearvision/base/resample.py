"""Scattered points of many flanks onto one even grid, in a few whole-array steps."""

import numpy as np

from gearvision.base.arrays import Array


def resample(
    row: Array, place: Array, value: Array, rows: int, samples: int, hold: Array | bool = True
) -> tuple[Array, Array]:
    """Values (rows, samples) at places 0, 1, ..., and how far each sample is from the nearest point of its row.

    Points that share a cell are averaged, which also puts them in order without a sort. Past a row's ends its last
    value is held where `hold` says so, and else is NaN. A row with no points has distances over `samples`.
    """
    if not len(row):
        return np.zeros((rows, samples)), np.full((rows, samples), np.inf)
    cells, stride = samples + 2, 4.0 * samples
    place = place.clip(-samples / 2, 1.5 * samples)
    key = row * cells + np.rint(place).clip(-1, samples).astype(np.intp) + 1
    count = np.bincount(key)
    used = np.flatnonzero(count > 0)
    count = count[used]
    x = np.bincount(key, place)[used] / count + used // cells * stride
    y = np.bincount(key, value)[used] / count

    starts = np.searchsorted(used, np.arange(rows + 1) * cells)
    first, last = x[np.minimum(starts[:-1], len(x) - 1)], x[np.maximum(starts[1:] - 1, 0)]
    wanted = np.arange(rows)[:, None] * stride + np.arange(samples)
    held = np.minimum(np.maximum(wanted, first[:, None]), last[:, None])
    # One interpolation of complex numbers gives both the value and the index of the nearest point.
    both = np.interp(held, x, y + 1j * np.arange(0.5, len(x)))
    values = both.real.copy() if hold is True else np.where(hold | (held == wanted), both.real, np.nan)
    return values, np.abs(wanted - x[both.imag.astype(np.intp)])
