"""What is left of an ordinary lens's perspective once it is undone, as terms of the budget.

A point q of the shadow that is cast at the height h lies at p = F + (q − F)(D − h)/D, for a lens at the height D above
the point F. The modes below are that formula's derivatives, each times a standard uncertainty.
"""

import math
from collections.abc import Callable

import numpy as np

from gearvision.base.arrays import Array, direction
from gearvision.evaluation.outline.contours import Perspective

ASSUMED_APERTURE = 0.005  # a 16 mm lens at f/8 from 200 mm
_ROUND_THE_DATUM = direction(np.arange(16) * np.pi / 8)
_Modes = Callable[[Array, Array], Array]


def perspective_terms(
    lens: Perspective, centre_mm: Array, datum_radius_mm: float, tilt_deg: float
) -> dict[str, _Modes]:
    """For points about a datum at `centre_mm`. Its feature's radius is negative for a bore, and 0 if there is none."""
    thickness_mm = lens.top_mm - lens.foot_mm

    def lens_position(lever_mm: Array, normals: Array) -> Array:
        height_mm = np.where(lever_mm > 0, lens.top_mm, lens.foot_mm)
        slopes = np.array([normals[..., 0], normals[..., 1], lever_mm / (lens.distance_mm - height_mm)])
        return np.einsum("m,m...->m...", lens.position_sigma_mm, slopes * height_mm / lens.distance_mm)

    def face_heights(lever_mm: Array, normals: Array) -> Array:
        slope = lever_mm / (lens.distance_mm - np.where(lever_mm > 0, lens.top_mm, lens.foot_mm))
        of_the_top, of_both_edges = np.maximum(slope, 0), np.abs(slope)
        return np.array(
            [lens.stage_sigma_mm * slope, lens.thickness_sigma_mm * of_the_top, lens.chamfer_sigma_mm * of_both_edges]
        )

    def tilt(lever_mm: Array, normals: Array) -> Array:
        """The top face slides against the foot, as if the lens stood elsewhere."""
        slide_mm = thickness_mm * math.tan(math.radians(tilt_deg)) / math.sqrt(3)
        return np.moveaxis(normals, -1, 0) * (lever_mm > 0) * slide_mm / math.sqrt(2)

    def grazing(lever_mm: Array, normals: Array) -> Array:
        """Where a wall is seen nearly edge on, rays from the rim of the aperture are stopped by its other end.

        That moves the edge out by up to 2/3π of aperture × thickness, which is taken as a bound.
        """
        beside_edge_on = np.maximum(1 - np.abs(lever_mm) / (lens.distance_mm * ASSUMED_APERTURE), 0)
        return (2 / (3 * np.pi) * ASSUMED_APERTURE * thickness_mm / math.sqrt(3) * beside_edge_on**2)[None]

    def about_the_datum(modes: _Modes) -> _Modes:
        def at(points_mm: Array, normals: Array) -> Array:
            return modes(((points_mm + centre_mm - lens.below_lens_mm) * normals).sum(-1), normals)

        if not datum_radius_mm:
            return at
        datum_normals = _ROUND_THE_DATUM * np.sign(datum_radius_mm)
        datum_moves_mm = 2 * at(datum_normals * datum_radius_mm, datum_normals) @ datum_normals / len(datum_normals)
        return lambda points_mm, normals: at(points_mm, normals) - np.moveaxis(normals @ datum_moves_mm.T, -1, 0)

    by_key = {"lens_position": lens_position, "face_heights": face_heights, "tilt": tilt, "grazing": grazing}
    return {key: about_the_datum(modes) for key, modes in by_key.items()}
