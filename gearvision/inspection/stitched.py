"""A gear that is larger than the field, from overlapping views that go all round it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from gearvision.base.files import first_to_last
from gearvision.calibration.heights import Heights
from gearvision.evaluation.assess import assess
from gearvision.evaluation.results import Measurement
from gearvision.evaluation.section import Section
from gearvision.evaluation.whole_gear import section_of
from gearvision.inspection.whole import Setup
from gearvision.joining.numbering import number_teeth
from gearvision.joining.outline import joined_outline
from gearvision.joining.sector import Sector
from gearvision.joining.views import Views, sector_from, sector_in
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import gear_errors, joining_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import joined, say, sentences
from gearvision.vision.picture import Picture

THICKEST_MM = 20.0  # the widest face that was tried; see docs/performance.md
_LEAST_VIEWS = 3
_MOST_BLUR_RATIO = 1.5  # to the usual view's: beyond it, rounded corners pass for nicks
_SAME_PITCH_WITHIN = 0.04  # as a share: neighbouring standard modules differ by 10 %


def measure_stitched(pictures: Iterable[Picture], setup: Setup) -> Measurement:
    """The pictures are in order. Only the edges of each are kept, so they may be read one by one."""
    require_joinable(setup)
    sectors: list[Sector] = []
    sources, is_simulated = [], False
    for picture in pictures:
        number, first = len(sectors) + 1, sectors[0] if sectors else None
        try:
            sector = sector_in(picture, setup.scale, Heights.of(setup.part), setup.region, first)
        except GearVisionError as error:
            raise error.within(_view(number)) from error
        sectors.append(_required(sector, number))
        sources.append(picture.source)
        is_simulated |= picture.simulated
    return _measurement(_section(sectors, [None] * len(sectors), setup), setup, first_to_last(sources), is_simulated)


def measure_views(views: Views, setup: Setup, source: str, is_simulated: bool) -> Measurement:
    return _measurement(section_from_views(views, setup), setup, source, is_simulated)


def _measurement(section: Section, setup: Setup, source: str, is_simulated: bool) -> Measurement:
    gear = assess(section, setup.uncertainty)
    return Measurement(
        source=source, simulated=is_simulated, part=setup.part.name, scale=str(setup.scale), gears=(gear,)
    )


def section_from_views(views: Views, setup: Setup, when: datetime | None = None) -> Section:
    """From the edges that a record has kept of views taken at that time, or of views that were taken just now."""
    require_joinable(setup)
    found = (sector_from(edges, setup.scale, Heights.of(setup.part), when) for edges in views.edges)
    return _section([_required(sector, number) for number, sector in enumerate(found, 1)], views.turns, setup)


def require_joinable(setup: Setup) -> None:
    """Refuses what has not been shown to work."""
    if not setup.scale:
        raise joining_errors.NEEDS_A_SCALE()
    if setup.scale.calibration and setup.scale.calibration.lens != "telecentric":
        raise joining_errors.ORDINARY_LENS()
    if (width_mm := setup.part.face_width_mm or 0) > THICKEST_MM:
        raise joining_errors.TOO_THICK(most_mm=THICKEST_MM, width_mm=width_mm)
    if setup.part.helix_angle_deg:
        raise gear_errors.HELICAL()


def _section(sectors: Sequence[Sector], turns: Sequence[float | None], setup: Setup) -> Section:
    if len(sectors) < _LEAST_VIEWS:
        raise joining_errors.TOO_FEW_VIEWS(least=_LEAST_VIEWS)
    part, is_internal = setup.part, _require_one_gear(sectors)
    if part.is_internal and not is_internal:
        raise gear_errors.NOT_INTERNAL()
    if is_internal and not part.is_internal:
        if part.kind == "external" or part.drawing:
            raise joining_errors.NOT_EXTERNAL()
        part = replace(part, kind="internal")
    _require_one_focus(sectors)
    of_all, of_some = _warnings(sectors)
    try:
        numbering = number_teeth(sectors, turns, part.drawing.teeth if part.drawing else part.teeth)
    except GearVisionError as error:
        raise GearVisionError(error.code, sentences(error.message, *(each.message for each in of_some))) from error
    outline = joined_outline(sectors, numbering, about_an_axis=part.datum == "axis")
    section = section_of(outline, part, may_be_hollow=is_internal)
    return replace(
        section,
        warnings=(*setup.doubts, *of_all, *of_some, *section.warnings),
        quality=sectors[0].seen.edges.quality,
        raw=Views(tuple(sector.seen.edges for sector in sectors), tuple(turns)),
    )


def _required(sector: Sector | None, number: int) -> Sector:
    if sector is None:
        raise joining_errors.NO_TEETH_IN_A_VIEW(number=number)
    return sector


def _require_one_gear(sectors: Sequence[Sector]) -> bool:
    """Returns whether it is an internal one."""
    pitches_mm = np.array([sector.ring.pitch_angle * sector.ring.tip_radius_mm for sector in sectors])
    are_internal = np.array([sector.is_internal for sector in sectors])
    is_internal = bool(are_internal.mean() > 0.5)
    is_other = (np.abs(pitches_mm / np.median(pitches_mm) - 1) > _SAME_PITCH_WITHIN) | (are_internal != is_internal)
    if is_other.any():
        raise joining_errors.OTHER_TEETH_IN_A_VIEW(number=int(is_other.argmax()) + 1)
    return is_internal


def _require_one_focus(sectors: Sequence[Sector]) -> None:
    blurs_px = np.array([sector.seen.edges.outer.blur_px for sector in sectors])
    usual_px = float(np.median(blurs_px))
    ratios = np.maximum(blurs_px / usual_px, usual_px / blurs_px)
    if ratios[worst := int(ratios.argmax())] > _MOST_BLUR_RATIO:
        raise joining_errors.BLURRED_VIEW(number=worst + 1, blur_px=float(blurs_px[worst]), usual_px=usual_px)


def _warnings(sectors: Sequence[Sector]) -> tuple[list[Notice], list[Notice]]:
    """Those that all views earn, and those of only some, which name one. Each holds for the gear, at its gravest."""
    earned: dict[str, list[tuple[int, Notice]]] = {}
    for number, sector in enumerate(sectors, 1):
        for notice in sector.seen.warnings:
            earned.setdefault(notice.code, []).append((number, notice))
    of_all, of_some = [], []
    for by_view in earned.values():
        number, notice = max(by_view, key=lambda each: ("note", "no_pass", "no_grade").index(each[1].effect))
        if len(by_view) >= len(sectors):
            of_all.append(notice)
        else:
            of_some.append(replace(notice, message=joined([_view(number), notice.message], ": ")))
    return of_all, of_some


def _view(number: int) -> str:
    return say("View {number}", number=number)
