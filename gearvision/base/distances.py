"""The distance of points from a closed contour, with the side that they lie on."""

import numpy as np

from gearvision.base.arrays import Array


def distance_outside(points: Array, contour: Array, normals: Array) -> Array:
    """How far points (m, 2) lie outside a closely sampled contour (n, 2) with outward unit normals; negative inside."""
    from scipy.spatial import KDTree  # SciPy is slow to load

    straight, nearest = KDTree(contour, balanced_tree=False, compact_nodes=False).query(points)
    across = ((points - contour[nearest]) * normals[nearest]).sum(1)
    # Beside a stretch of the contour the distance is that across it, and only beyond a corner that to a point.
    step = float(np.median(np.hypot(*np.diff(contour, axis=0).T)))
    beyond = np.maximum(straight**2 - across**2 - step**2, 0)
    return np.copysign(np.sqrt(across**2 + beyond), across)
