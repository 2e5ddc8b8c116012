"""Control limits and capability of a series of values.

A deviation such as Fp is a range, so it is never negative and has a long upper tail. For those, the limits of single
values, Pp and Ppk come from the 0.135 %, 50 % and 99.865 % points of a fitted distribution. For a normal distribution
these points are the usual ± 3σ. The other formulae are from Montgomery, Introduction to Statistical Quality Control.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from gearvision.base.arrays import Array, robust_sigma
from gearvision.messages.text import say

Lines = tuple[float, float, float]
"""A chart's lower control limit, centre line and upper control limit."""

_QUANTILES = (0.00135, 0.5, 0.99865)
# A value so many robust σ from the median is no part of the stable process. Chance puts one in 20,000 runouts there.
_FAR_OUT = 5
_WEIBULL_STEPS = 12
_POOR_FIT = 0.347  # its 10 % point, since the test is too kind to a distribution that was fitted to the same values


@dataclass(frozen=True)
class Fit:
    """A fitted distribution. `scipy.stats` has these too, but to load it takes longer than the batch screen may."""

    name: str
    cdf: Callable[[Array], Array]
    log_pdf: Callable[[Array], Array]
    ppf: Callable[[Array], Array]

    def points(self, shares: Any = _QUANTILES) -> Lines:
        low, middle, high = self.ppf(np.array(shares)).tolist()
        return low, middle, high

    def is_poor_for(self, values: Array) -> bool:
        """Test the fit by the statistic of Cramér and von Mises."""
        expected = (np.arange(len(values)) + 0.5) / len(values)
        return 1 / (12 * len(values)) + float(((self.cdf(np.sort(values)) - expected) ** 2).sum()) > _POOR_FIT


def fit_distribution(values: Array, is_skewed: bool) -> Fit:
    """Fit a normal distribution, or the likeliest of three that start at zero."""
    if not is_skewed:
        return _normal(values.mean(), values.std(ddof=1))
    return max((_weibull(values), _gamma(values), _log_normal(values)), key=lambda fit: fit.log_pdf(values).sum())


def _normal(mean: float, sigma: float) -> Fit:
    return Fit(
        say("normal"),
        lambda x: special.ndtr((x - mean) / sigma),
        lambda x: -(((x - mean) / sigma) ** 2) / 2 - np.log(sigma * np.sqrt(2 * np.pi)),
        lambda share: mean + sigma * special.ndtri(share),
    )


def _log_normal(values: Array) -> Fit:
    of_logs = _normal(np.log(values).mean(), np.log(values).std())
    return Fit(
        say("log-normal"),
        lambda x: of_logs.cdf(np.log(x)),
        lambda x: of_logs.log_pdf(np.log(x)) - np.log(x),
        lambda share: np.exp(of_logs.ppf(share)),
    )


def _gamma(values: Array) -> Fit:
    """The shape is Thom's approximation to the likeliest one."""
    spread = max(np.log(values.mean()) - np.log(values).mean(), 1e-12)
    shape = (1 + np.sqrt(1 + 4 * spread / 3)) / (4 * spread)
    scale = values.mean() / shape
    return Fit(
        say("gamma"),
        lambda x: special.gammainc(shape, x / scale),
        lambda x: (shape - 1) * np.log(x / scale) - x / scale - special.gammaln(shape) - np.log(scale),
        lambda share: scale * special.gammaincinv(shape, share),
    )


def _weibull(values: Array) -> Fit:
    """The shape solves the likelihood equation, by Newton's method."""
    logs = np.log(values / values.max())
    shape = np.pi / np.sqrt(6) / logs.std()
    for _ in range(_WEIBULL_STEPS):
        weights = np.exp(shape * logs) / np.exp(shape * logs).sum()
        first, second = weights @ logs, weights @ logs**2
        shape = max(shape - (first - logs.mean() - 1 / shape) / (second - first**2 + 1 / shape**2), shape / 2)
    scale = values.max() * np.exp(shape * logs).mean() ** (1 / shape)
    return Fit(
        say("Weibull"),
        lambda x: -np.expm1(-((x / scale) ** shape)),
        lambda x: np.log(shape / scale) + (shape - 1) * np.log(x / scale) - (x / scale) ** shape,
        lambda share: scale * (-np.log1p(-share)) ** (1 / shape),
    )


def subgroups_of(values: Array, size: int) -> Array:
    """Part the values into subgroups (count, size) in their order. Those that fill no subgroup are left out."""
    return values[: len(values) // size * size].reshape(-1, size)


def ranges_of(values: Array, size: int) -> Array:
    """Give the range of each subgroup. For single values, these are the steps from each to the next."""
    return np.abs(np.diff(values)) if size == 1 else np.ptp(subgroups_of(values, size), axis=1)


def sigma_within(values: Array, size: int) -> float:
    return float(ranges_of(values, size).mean()) / _range_constants(max(size, 2))[0]


def control_lines(values: Array, size: int, is_skewed: bool) -> tuple[Lines, Lines]:
    """Work out the lines of the chart of values or means, and of the chart of ranges, from the stable process alone."""
    stable = _stable(values, size)
    sigma, (d2, d3) = sigma_within(stable, size), _range_constants(max(size, 2))
    of_ranges = max(d2 - 3 * d3, 0) * sigma, d2 * sigma, (d2 + 3 * d3) * sigma
    if size > 1 or not is_skewed:
        centre, reach = float(stable.mean()), 3 * sigma / size**0.5
        return (centre - reach, centre, centre + reach), of_ranges
    # The same limits, on the scale that makes the fitted distribution normal.
    fit = fit_distribution(stable, is_skewed)
    scores = special.ndtri(np.clip(fit.cdf(stable), 1e-15, 1 - 1e-15))
    return fit.points(special.ndtr(scores.mean() + 3 * sigma_within(scores, 1) * np.array([-1, 0, 1]))), of_ranges


def capability(points: Lines, lower: float | None, upper: float | None) -> tuple[float | None, float | None]:
    """Work out an index such as Cp and its k form, for a process that spreads over these three points."""
    low, centre, high = points
    if not low < centre < high:
        return None, None
    sides = [] if upper is None else [(upper - centre) / (high - centre)]
    sides += [] if lower is None else [(centre - lower) / (centre - low)]
    return None if upper is None or lower is None else (upper - lower) / (high - low), min(sides, default=None)


def _stable(values: Array, size: int) -> Array:
    """Leave out each subgroup that holds a reject or another value that is far out, unless little would be left."""
    subgroups, centre = subgroups_of(values, size), float(np.median(values))
    is_usual = np.abs(subgroups - centre) <= _FAR_OUT * robust_sigma(values - centre)
    kept = subgroups[is_usual.all(1)].ravel()
    if len(kept) < 2 * size:  # one bad cavity spoils every shot, so the other values make new subgroups
        kept = subgroups_of(subgroups[is_usual], size).ravel()
    return kept if len(kept) >= 2 * size and np.ptp(kept) else subgroups.ravel()


@cache
def _range_constants(size: int) -> tuple[float, float]:
    """Work out d2 and d3, the mean and the σ of the range of so many normal values, to the decimals of the tables."""
    step = 0.02
    places = np.arange(-6, 6, step)
    below, density = special.ndtr(places), np.exp(_normal(0, 1).log_pdf(places))
    between = np.maximum(below - below[:, None], 0)
    ranges = np.maximum(places - places[:, None], 0)
    weights = size * (size - 1) * density * density[:, None] * between ** (size - 2) * step**2
    mean = float((weights * ranges).sum())
    return round(mean, 3), round(float((weights * ranges**2).sum() - mean**2) ** 0.5, 4)
