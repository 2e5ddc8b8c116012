"""Specks on a part's edges, at the rate counted on 45 unwashed washers from a production line."""

import numpy as np

from gearvision.base.arrays import Array

# How many specks on each 100 mm of edge are higher than each height. The last pair carries the trend on.
_HEIGHTS_UM = (3, 6, 12, 24, 48, 192)
_HIGHER_PER_100_MM = (33, 15, 6.3, 2.1, 0.5, 0.028)
LEAST_SPECK_SIGMA_UM = 20  # a speck is a Gaussian about as wide as it is high, and never narrower than this


def speck_heights_um(edge_mm: float, rate: float, rng: np.random.Generator) -> Array:
    """The heights of the specks on so long an edge. `rate` is 1 for an unwashed part, and about 0.3 for a wiped one."""
    count = rng.poisson(rate * _HIGHER_PER_100_MM[0] * edge_mm / 100)
    higher = rng.uniform(0, _HIGHER_PER_100_MM[0], count)
    return np.exp(np.interp(-np.log(higher), -np.log(_HIGHER_PER_100_MM), np.log(_HEIGHTS_UM)))


def with_specks(polygon_mm: Array, material_inside: bool, rate: float, rng: np.random.Generator) -> Array:
    """A closely sampled clockwise polygon (n, 2), with specks that stand out from its material."""
    sides = np.diff(polygon_mm, axis=0, append=polygon_mm[:1])
    lengths = np.hypot(*sides.T)
    along_mm, edge_mm = np.cumsum(lengths) - lengths, float(lengths.sum())
    to_the_left = sides[:, ::-1] * (-1, 1) * (1 if material_inside else -1)
    specked = polygon_mm.copy()
    for height_um in speck_heights_um(edge_mm, rate, rng):
        distance_mm = (along_mm - rng.uniform(0, edge_mm) + edge_mm / 2) % edge_mm - edge_mm / 2
        shape = np.exp(-0.5 * np.minimum((1e3 * distance_mm / max(height_um, LEAST_SPECK_SIGMA_UM)) ** 2, 99))
        # The whole speck rises one way, so that it does not fold over itself in a fillet.
        outward = shape @ to_the_left
        specked += np.outer(shape, outward / np.hypot(*outward)) * height_um / 1e3
    return specked
