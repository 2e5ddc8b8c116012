"""Circle fits: one that keyways, flats and dust do not pull, and the plain least-squares one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearvision.base.arrays import TUKEY_SIGMAS, Array, biweight, distances, polar, robust_sigma, solve

_START_POINTS = 120
_ROUNDS, _SETTLED_SIGMAS = 6, 0.01


@dataclass(frozen=True)
class Circle:
    """A fitted circle with, for each point, its angle, radial residual and final weight."""

    centre: Array
    radius: float
    sigma: float
    angle: Array
    residual: Array
    weight: Array

    @cached_property
    def coverage(self) -> float:
        """The share of the circumference that has points on the circle."""
        on_circle = np.sort(self.angle[self.weight > 0])
        gaps = np.diff(on_circle, append=on_circle[0] + 2 * np.pi)
        return 1 - float(gaps[gaps > max(0.1, 8 * np.pi / len(self.angle))].sum()) / (2 * np.pi)


def fit_circle(points: Array, keep_within: float = 0.0) -> Circle:
    """The circle that most of the points (n, 2) lie on, by Tukey's weights from a least-median start.

    No point nearer to it than `keep_within` is taken for an outlier, however little the others scatter.
    """
    centre, radius = _least_median_start(points)
    least_sigma = max(keep_within / TUKEY_SIGMAS, 1e-7 * radius, 1e-12)
    for _ in range(_ROUNDS):
        residual = distances(points, centre) - radius
        sigma = max(robust_sigma(residual), least_sigma)
        weight = biweight(residual, sigma)
        centre, radius, moved = _improved(points, weight, centre, radius)
        if moved < _SETTLED_SIGMAS * sigma:
            break
    distance, angle = polar(points, centre)
    return Circle(centre, radius, sigma, angle, distance - radius, weight)


def least_squares_circle(points: Array, kept: Array, start: Circle) -> Circle:
    """The Gaussian circle of ISO 12181-1 through the points (n, 2) that are `kept` (n,), from a start near it."""
    centre, radius, weight = start.centre, start.radius, kept.astype(float)
    for _ in range(2):
        centre, radius, _ = _improved(points, weight, centre, radius)
    distance, angle = polar(points, centre)
    sigma = float(np.sqrt(weight @ (distance - radius) ** 2 / max(weight.sum() - 3, 1)))
    return Circle(centre, radius, sigma, angle, distance - radius, weight)


def _improved(points: Array, weight: Array, centre: Array, radius: float) -> tuple[Array, float, float]:
    """One Gauss–Newton step on the weighted radial distances: the centre, the radius and the length of the step."""
    x, y = points[:, 0] - centre[0], points[:, 1] - centre[1]
    distance = np.sqrt(x * x + y * y) + 1e-300
    step = solve(np.array([x / distance, y / distance, np.ones(len(x))]).T, distance - radius, weight)
    return centre + step[:2], radius + float(step[2]), float(np.abs(step).max())


def _least_median_start(points: Array) -> tuple[Array, float]:
    """Of circles through spread triples of points, the one that most points lie on."""
    sample = points[:: max(len(points) // _START_POINTS, 1)]
    origin = sample.mean(0)
    z = (sample[:, 0] - origin[0]) + 1j * (sample[:, 1] - origin[1])
    z = z[np.argsort(np.angle(z))]
    count = len(z)
    first = np.tile(np.arange(0, count, max(count // 16, 1)), 2)
    stride = np.repeat([max(count // 3, 1), max(count // 5, 1)], len(first) // 2)
    a = z[first]
    b, c = z[(first + stride) % count] - a, z[(first + 2 * stride) % count] - a
    area = 2 * (b.conj() * c).imag
    centres = a + 1j * (b * abs(c) ** 2 - c * abs(b) ** 2) / np.where(area == 0, np.inf, area)
    radii = abs(centres - a)
    misfit = np.partition(abs(abs(z - centres[:, None]) - radii[:, None]), count // 2, axis=1)[:, count // 2]
    best = int(misfit.argmin())
    return origin + np.array([centres[best].real, centres[best].imag]), float(radii[best])
