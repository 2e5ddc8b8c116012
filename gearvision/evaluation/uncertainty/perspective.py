"""What is left of an ordinary lens's perspective once it is undone, as terms of the budget.

A point q of the shadow that is cast at the height h lies at p = F + (q − F)(D − h)/D, for a lens at the height D above
the point F. The modes below are that formula's derivatives, each times a standard uncertainty.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from gearvision.base.arrays import Array, direction, dot
from gearvision.evaluation.outline.contours import Perspective

ASSUMED_APERTURE = 0.005  # a 16 mm lens at f/8 from 200 mm
_ROUND_THE_DATUM = direction(np.arange(16) * np.pi / 8)
_Modes = Callable[[Array, Array], Array]
_Source = Callable[[Perspective, Array, Array], Array]
"""Gives modes from a wall, its levers (p − F)·n and its normals n. A wall with a negative lever faces the lens."""


def perspective_terms(
    lens: Perspective,
    centre_mm: Array,
    tilt_deg: float,
    of_the_datum: Perspective | None = None,
    datum_radius_mm: float = 0.0,
) -> dict[str, _Modes]:
    """Give the terms for points of one wall about a datum at `centre_mm`, less what each does to the datum.

    The datum's feature has a wall of its own. Its radius is negative for a bore, and 0 if there is none.
    """
    datum_normals = _ROUND_THE_DATUM * np.sign(datum_radius_mm)

    def modes_of(source: _Source, wall: Perspective, points_mm: Array, normals: Array) -> Array:
        return source(wall, dot(points_mm + (centre_mm - wall.below_lens_mm), normals), normals)

    def term(source: _Source, points_mm: Array, normals: Array) -> Array:
        own = modes_of(source, lens, points_mm, normals)
        datum_moves_mm = np.zeros((len(own), 2))
        if of_the_datum and datum_radius_mm:
            on_the_datum = modes_of(source, of_the_datum, datum_normals * datum_radius_mm, datum_normals)
            datum_moves_mm = 2 * on_the_datum @ datum_normals / len(datum_normals)
        through_the_datum = -np.moveaxis(normals @ datum_moves_mm.T, -1, 0)
        # Each wall has its own surface. Every other source is the same for both.
        return np.concatenate([own, through_the_datum]) if source is _wall_band else own + through_the_datum

    sources: dict[str, _Source] = {
        "lens_position": _lens_position,
        "face_heights": _face_heights,
        "tilt": partial(_tilt, tilt_deg),
        "grazing": _grazing,
        "wall_band": _wall_band,
    }
    return {key: partial(term, source) for key, source in sources.items()}


def _lens_position(lens: Perspective, lever_mm: Array, normals: Array) -> Array:
    height_mm = np.where(lever_mm > 0, lens.top_mm, lens.foot_mm)
    slopes = np.array([normals[..., 0], normals[..., 1], lever_mm / (lens.distance_mm - height_mm)])
    return np.einsum("m,m...->m...", lens.position_sigma_mm, slopes * height_mm / lens.distance_mm)


def _face_heights(lens: Perspective, lever_mm: Array, normals: Array) -> Array:
    slope = lever_mm / (lens.distance_mm - np.where(lever_mm > 0, lens.top_mm, lens.foot_mm))
    of_the_top, of_both_edges = np.maximum(slope, 0), np.abs(slope)
    return np.array(
        [lens.stage_sigma_mm * slope, lens.thickness_sigma_mm * of_the_top, lens.chamfer_sigma_mm * of_both_edges]
    )


def _tilt(tilt_deg: float, lens: Perspective, lever_mm: Array, normals: Array) -> Array:
    """The top face slides against the foot, as if the lens stood elsewhere."""
    slide_mm = (lens.top_mm - lens.foot_mm) * math.tan(math.radians(tilt_deg)) / math.sqrt(3)
    return np.moveaxis(normals, -1, 0) * (lever_mm > 0) * slide_mm / math.sqrt(2)


def _grazing(lens: Perspective, lever_mm: Array, normals: Array) -> Array:
    """Where a wall is seen nearly edge on, rays from the rim of the aperture are stopped by its other end.

    That moves the edge out by up to 2/3π of aperture × thickness, which is taken as a bound.
    """
    bound_mm = 2 / (3 * np.pi) * ASSUMED_APERTURE * (lens.top_mm - lens.foot_mm)
    beside_edge_on = np.maximum(1 - np.abs(lever_mm) / (lens.distance_mm * ASSUMED_APERTURE), 0)
    return (bound_mm / math.sqrt(3) * beside_edge_on**2)[None]


def _wall_band(lens: Perspective, lever_mm: Array, normals: Array) -> Array:
    """A wall that faces the lens shows as a band, and its foot is known only as well as the band's brightness."""
    return (lens.band_sigma * np.maximum(-lever_mm, 0) * (lens.top_over_foot - 1))[None]
