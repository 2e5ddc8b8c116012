"""Which of the saved parts lies on the stage."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from gearvision.evaluation.section import Section
from gearvision.gear.entries import HEIGHTS
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup, sections_in
from gearvision.messages.errors import station_errors
from gearvision.vision.picture import Picture

BY_IMAGE = "*"
"""In place of a part's file name, which cannot be this: the part is recognised at each capture."""
# So wide that a bad gear is still taken for its own part, and then fails.
_TIP_WITHIN, _BORE_WITHIN = 0.3, 0.05  # in modules; and as a share of the bore
_BASE_PITCH_WITHIN = 0.015  # as a share: pressure angles of 20° and 14.5° differ by 3 %


def recognise_part(picture: Picture, setup: Setup, parts: Iterable[Part]) -> Part:
    """The one part that all gears in view fit by teeth, base pitch, tip and bore. Which would pass plays no role."""
    if not setup.scale:
        raise station_errors.RECOGNISING_NEEDS_A_SCALE()
    is_ordinary = setup.scale.calibration is not None and setup.scale.calibration.lens == "pinhole"

    @cache
    def sections_at(**heights_mm: Any) -> list[Section]:
        return sections_in(picture, replace(setup, part=Part(**heights_mm)))

    def is_in_view(part: Part) -> bool:
        """Through an ordinary lens, a gear has the size of a part only if it is taken to be as high."""
        if (part.drawing.teeth if part.drawing else part.teeth) != sections_at()[0].plan.gear.teeth:
            return False
        heights_mm = {key: getattr(part, key) for key in HEIGHTS}
        sections = sections_at(**heights_mm) if is_ordinary else sections_at()
        return all(_fits(section, part) for section in sections)

    fitting = list(filter(is_in_view, parts))
    if len(fitting) > 1:
        part_names = ", ".join(part.name for part in fitting)
        raise station_errors.PARTS_LOOK_ALIKE(part_names=part_names)
    if not fitting:
        gear = sections_at()[0].plan.gear
        raise station_errors.NO_PART_FITS(teeth=gear.teeth, module_mm=gear.module_mm)
    return fitting[0]


def _fits(section: Section, part: Part) -> bool:
    seen, tip, bore = section.plan.gear, section.sizes.get("tip_diameter"), section.sizes.get("bore_diameter")
    if part.bore_shape and section.bore_shape not in (None, part.bore_shape):
        return False
    if part.drawing:
        is_alike = (part.drawing.teeth, part.drawing.internal) == (seen.teeth, seen.internal)
        return bool(is_alike and tip and abs(tip.value / 2 - part.drawing.tip_radius_mm) < _TIP_WITHIN * seen.module_mm)
    if part.kind != "auto" and part.is_internal != seen.internal:
        return False
    if part.teeth != seen.teeth or not part.module_mm or part.helix_angle_deg:
        return False
    drawn, limit = replace(part.nominal(), internal=seen.internal), part.limits.get("bore_diameter")
    bounds_mm = [bound for bound in limit.bounds if bound] if limit else []
    knows_tip = part.profile_shift is not None or part.tip_diameter_mm
    return (
        math.isclose(seen.base_pitch_mm, drawn.base_pitch_mm, rel_tol=_BASE_PITCH_WITHIN)
        and not (tip and knows_tip and abs(tip.value / 2 - drawn.tip_radius_mm) > _TIP_WITHIN * drawn.module_mm)
        and not (bore and bounds_mm and min(abs(bore.value / bound - 1) for bound in bounds_mm) > _BORE_WITHIN)
    )
