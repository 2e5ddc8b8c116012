"""One pitch of a drawing, for a part to keep as its nominal."""

from pathlib import Path

import cv2
import numpy as np

from gearvision.base.arrays import TAU, direction, polar, wrap
from gearvision.base.files import PathLike
from gearvision.drawings.gears import gears_in_drawing
from gearvision.drawings.point_list import outline_of
from gearvision.evaluation.recognition.gear_outline import recognise
from gearvision.gear.drawn_tooth import DrawnTooth
from gearvision.gear.part import Part
from gearvision.messages.errors import drawing_errors

_KEPT_WITHIN = 2e-6  # of the radius: how far the kept lines may lie from the drawn ones
_ALIKE_WITHIN = 0.003  # of the depth


def read_drawn_tooth(path: PathLike, kind: str = "auto", unit_mm: float | None = None) -> DrawnTooth:
    """Raises `bad_value` unless the drawing has one gear, whose teeth are all alike."""
    gears = gears_in_drawing(path, kind, unit_mm)
    if len(gears) > 1:
        raise drawing_errors.SEVERAL_NOMINALS(path=path, count=len(gears))
    found = recognise(outline_of(gears[0]), Part(kind=kind), may_be_hollow=kind == "internal")
    points_mm, count = found.outline.toothed.points_mm, found.teeth.count
    # The points lie at even steps along a contour that repeats, so their mean is its centre and each pitch has as many.
    radius_mm, angle = polar(points_mm, points_mm.mean(0))
    if wrap(np.diff(angle)).sum() < 0:
        radius_mm, angle = radius_mm[::-1], angle[::-1]
    in_a_pitch = len(points_mm) // count
    if np.abs(radius_mm - np.roll(radius_mm, in_a_pitch)).max() > _ALIKE_WITHIN * found.teeth.depth:
        raise drawing_errors.TEETH_NOT_ALIKE(path=path)
    angle = wrap(angle - found.standing.tooth_angles[0])
    start = int(np.abs(angle + TAU / count / 2).argmin())
    pitch = np.arange(start, start + in_a_pitch + 1) % len(angle)
    tooth_mm = radius_mm[pitch, None] * direction(angle[pitch])
    middle_mm = tooth_mm.mean(0)
    kept = cv2.approxPolyDP((tooth_mm - middle_mm).astype(np.float32), _KEPT_WITHIN * float(radius_mm.max()), False)
    points = tuple((round(x, 6), round(y, 6)) for x, y in (kept[:, 0] + middle_mm).tolist())
    return DrawnTooth(Path(path).name, count, found.mirror_mm is not None, points)
