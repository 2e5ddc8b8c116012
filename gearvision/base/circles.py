"""Circle fits that keyways, flats and dust do not pull."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearvision.base.arrays import Array, biweight, polar, robust_sigma, solve

_START_POINTS = 120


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


def fit_circle(points: Array, floor: float = 0.0, rounds: int = 6) -> Circle:
    """Iteratively reweighted geometric fit from a least-median start. `floor` is the least scatter to assume."""
    centre, radius = _least_median_start(points)
    floor = max(floor, 1e-7 * radius, 1e-12)
    design = np.ones((len(points), 3), order="F")
    for _ in range(rounds):
        x, y = points[:, 0] - centre[0], points[:, 1] - centre[1]
        distance = np.sqrt(x * x + y * y) + 1e-300
        design[:, 0], design[:, 1] = x / distance, y / distance
        sigma = max(robust_sigma(distance - radius), floor)
        weight = biweight(distance - radius, sigma)
        step = solve(design, distance - radius, weight)
        centre, radius = centre + step[:2], radius + float(step[2])
        if np.abs(step).max() < 0.01 * sigma:
            break
    distance, angle = polar(points, centre)
    return Circle(centre, radius, sigma, angle, distance - radius, weight)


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
