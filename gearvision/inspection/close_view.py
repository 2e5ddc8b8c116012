"""Profile deviations from a magnified image of one or a few teeth on a measuring stage."""

from dataclasses import replace

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.ranges import require_range
from gearvision.calibration.heights import Heights
from gearvision.calibration.scale import Seen
from gearvision.calibration.view import View
from gearvision.evaluation.assess import assess
from gearvision.evaluation.partial import find_rotation, number_flanks, partial_section
from gearvision.evaluation.results import Measurement
from gearvision.inspection.whole import Setup, as_seen, measurement_of
from gearvision.messages.errors import gear_errors
from gearvision.messages.text import say
from gearvision.vision.picture import Picture
from gearvision.vision.silhouette import Silhouette

_LEAST_POINTS = 20  # a shorter piece of edge is dust, or a corner of the frame


def measure_close_view(
    picture: Picture, setup: Setup, stage_mm: tuple[float, float], centre_mm: tuple[float, float]
) -> Measurement:
    """`stage_mm` is the middle of the image and `centre_mm` the gear's centre, on a stage with x right and y up."""
    for value in (*stage_mm, *centre_mm):
        require_range(say("A stage coordinate (mm)"), value, -1e5, 1e5)
    if setup.part.is_internal or setup.part.drawing:
        raise gear_errors.CLOSE_VIEW_NOT_EXTERNAL()
    if not setup.scale:
        raise gear_errors.CLOSE_VIEW_NEEDS_A_SCALE()
    gear, view = setup.part.nominal(), View(picture, setup.scale, Heights.of(setup.part), setup.region)
    pieces = [piece for silhouette in view.silhouettes() if (piece := _off_the_border(view, silhouette))]
    if not pieces:
        raise gear_errors.NO_TOOTH_EDGE()

    shift = np.subtract(stage_mm, centre_mm)
    points = np.vstack([piece.outline.toothed.points_mm for piece in pieces]) + shift
    normals = np.vstack([piece.normals for piece in pieces])
    sides = _sides(points, normals)
    flanks = number_flanks(points, sides, gear, find_rotation(points, sides, gear))
    first = pieces[0].outline
    outline = replace(
        first,
        toothed=replace(first.toothed, points_mm=points, at_seam=None, perspective=None),
        datum_feature=None,
        holes=(),
        to_view=lambda points: first.to_view(points - shift),
    )
    # The calibration's errors are known only inside the image, and the datum lies outside it.
    section = partial_section(replace(outline, map_errors=None, lens=None), flanks, gear, setup.part, profile_only=True)
    # The edges alone do not say where the stage stood, so they are not kept.
    section = replace(as_seen(section, pieces[0], setup), raw=None)
    return measurement_of(picture, setup, [assess(section, setup.uncertainty)])


def _off_the_border(view: View, silhouette: Silhouette) -> Seen | None:
    """Without the points where the silhouette follows the frame instead of the part."""
    edge = view.refine(silhouette).edges.outer
    margin, points_px = 3 * edge.smoothing_px + 2, edge.points_px - view.origin
    inside = ((points_px > margin) & (points_px < np.array(view.grey.shape[::-1]) - 1 - margin)).all(1)
    if inside.sum() <= _LEAST_POINTS:
        return None
    return view.refine(replace(silhouette, outer=silhouette.outer[inside], bore=None))


def _sides(points_mm: Array, normals: Array) -> Array:
    """1 where the surface faces clockwise. Whichever side is bright, a gear's surface faces outwards on the whole."""
    outward = normals * np.sign((normals * points_mm).sum())
    return (outward[:, 0] * points_mm[:, 1] - outward[:, 1] * points_mm[:, 0] > 0).astype(np.intp)
