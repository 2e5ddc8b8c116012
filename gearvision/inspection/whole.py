"""The whole measurement: from an image or a point list to a result."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from gearvision.base.files import PathLike
from gearvision.calibration.heights import Heights
from gearvision.calibration.scale import Scale, Seen, in_millimetres
from gearvision.calibration.view import Region, View
from gearvision.drawings.dxf_file import is_drawing
from gearvision.drawings.gears import gears_in_drawing
from gearvision.drawings.point_list import outline_of, read_chains
from gearvision.evaluation.assess import UncertaintyOptions, assess
from gearvision.evaluation.outline.contours import Chains
from gearvision.evaluation.results import GearResult, Measurement
from gearvision.evaluation.same_gear import as_one_gear
from gearvision.evaluation.section import Section
from gearvision.evaluation.whole_gear import section_of
from gearvision.gear.part import Part
from gearvision.messages import cautions
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import gear_errors
from gearvision.messages.notice import Notice
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say
from gearvision.vision.edges import PartEdges
from gearvision.vision.image_file import is_image, read_picture
from gearvision.vision.picture import Picture
from gearvision.vision.silhouette import Silhouette


@dataclass(frozen=True)
class Setup:
    """Everything that a measurement depends on besides its input. `doubts` are warnings about the station itself.

    `file_unit_mm` is the unit of a drawing or a point list, where the user has named it.
    """

    part: Part = field(default_factory=Part)
    scale: Scale = field(default_factory=Scale)
    uncertainty: UncertaintyOptions = field(default_factory=UncertaintyOptions)
    region: Region | None = None
    doubts: tuple[Notice, ...] = ()
    file_unit_mm: float | None = None


def measure_file(path: PathLike, setup: Setup) -> tuple[Measurement, Picture | None]:
    """The result of an image, a point list or a drawing, and the picture if there is one."""
    if is_image(path):
        picture = read_picture(path)
        return measure_picture(picture, setup), picture
    return measure_outline_file(path, setup), None


def measure_picture(picture: Picture, setup: Setup) -> Measurement:
    """Every whole gear in the picture, from left to right."""
    return measurement_of(
        picture, setup, [assess(section, setup.uncertainty) for section in sections_in(picture, setup)]
    )


def measure_outline_file(path: PathLike, setup: Setup) -> Measurement:
    return measurement_of(
        path, setup, [assess(section, setup.uncertainty) for section in sections_in_file(path, setup)]
    )


def measure_same_gear(captures: Sequence[Picture | PathLike], setup: Setup) -> Measurement:
    """One result from pictures or point lists of one gear. Its values are the last capture's, without what was dirt."""
    sections = []
    for number, capture in enumerate(captures, 1):
        found = sections_in(capture, setup) if isinstance(capture, Picture) else sections_in_file(capture, setup)
        if len(found) > 1:
            raise gear_errors.SEVERAL_GEARS_IN_A_CAPTURE(number=number, count=len(found))
        sections += found
    measurement = measurement_of(captures[-1], setup, [assess(as_one_gear(sections), setup.uncertainty)])
    sources = (capture.source if isinstance(capture, Picture) else str(capture) for capture in captures)
    is_simulated = any(isinstance(capture, Picture) and capture.simulated for capture in captures)
    return replace(measurement, source=", ".join(dict.fromkeys(sources)), simulated=is_simulated)


def sections_in(picture: Picture, setup: Setup) -> list[Section]:
    """A section for each whole gear. Raises `no_gear` or `gear_cut_off` if there is none."""
    view = view_of(picture, setup)
    return sections_among(view, view.silhouettes(), setup)


def view_of(picture: Picture, setup: Setup) -> View:
    return View(picture, setup.scale, Heights.of(setup.part), setup.region)


def sections_among(view: View, silhouettes: Iterable[Silhouette], setup: Setup) -> list[Section]:
    """If none of the view's plain silhouettes is a gear, it looks inside them, and then at other grey levels."""
    sections, toothed = sections_and_others(view, silhouettes, setup)
    if not sections:
        enclosed = sections_and_others(view, view.silhouettes(enclosed=True), setup)[0]
        # Teeth with no bore, inside something that has teeth itself, are its splined bore.
        sections = [_as_enclosed(each) for each in enclosed if each.datum.feature_radius_mm or not toothed]
    if not sections:
        sections, others = sections_and_others(view, view.silhouettes_at_a_second_look(), setup)
        toothed = others if sections else toothed or others
    if not sections:
        raise _nothing_to_measure(toothed)
    if setup.scale.across_tips_mm and len(sections) > 1:
        raise gear_errors.ONE_READING_FOR_SEVERAL_GEARS(count=len(sections))
    return beside_other_objects(sections) if toothed else sections


def beside_other_objects(sections: list[Section]) -> list[Section]:
    notice = cautions.OTHER_OBJECTS()
    return [replace(section, warnings=(*section.warnings, notice)) for section in sections]


def sections_in_file(path: PathLike, setup: Setup) -> list[Section]:
    """Of a point list's gear, or of every gear on a drawing."""
    unit_mm = setup.file_unit_mm
    parts = gears_in_drawing(path, setup.part.kind, unit_mm) if is_drawing(path) else [read_chains(path, unit_mm)]
    return [section_from_chains(chains, setup) for chains in parts]


def measurement_of(source: Picture | PathLike, setup: Setup, gears: list[GearResult]) -> Measurement:
    """`source` is the picture, whose gears are put from left to right, or the path of a point list."""
    if not isinstance(source, Picture):
        scale = say("Drawing") if is_drawing(source) else say("Point list")
        return Measurement(source=str(source), part=setup.part.name, scale=scale, gears=tuple(gears))
    return Measurement(
        source=source.source,
        simulated=source.simulated,
        part=setup.part.name,
        scale=str(setup.scale),
        gears=tuple(sorted(gears, key=lambda gear: tuple(gear.curves.centre_view))),
    )


def section_from_chains(chains: Chains, setup: Setup) -> Section:
    section = section_of(outline_of(chains), setup.part, may_be_hollow=True)
    return replace(section, warnings=(*setup.doubts, *section.warnings), raw=chains)


def section_from_edges(edges: PartEdges, setup: Setup, when: datetime | None = None) -> Section:
    """`when` is the time of the capture, if that is not now. A bright shape may be the hole of a ring gear."""
    part = setup.part
    if part.datum == "axis":
        raise gear_errors.IMAGE_HAS_NO_AXIS()

    def read(own: PartEdges) -> Section:
        seen = in_millimetres(own, setup.scale, Heights.of(part), when)
        section = section_of(seen.outline, part, bool(setup.scale), not edges.dark, setup.scale.across_tips_mm)
        return as_seen(section, seen, setup)

    section = read(edges)
    if section.plan.gear.internal and not (edges.dark or edges.bore):
        return replace(read(replace(edges, dark=True)), raw=edges)  # the edge offset goes the other way
    return section


def as_seen(section: Section, seen: Seen, setup: Setup) -> Section:
    """A section with the quality of its image, and the warnings that the station and the image earn."""
    warnings = (*setup.doubts, *seen.warnings, *section.warnings)
    return replace(section, warnings=warnings, quality=seen.edges.quality, raw=seen.edges)


def sections_and_others(
    view: View, silhouettes: Iterable[Silhouette], setup: Setup
) -> tuple[list[Section], list[Silhouette]]:
    """The sections of the gears, and the toothed silhouettes that are not whole gears."""
    sections, others = [], []
    for silhouette in silhouettes:
        try:
            if not silhouette.borders_touched:
                sections.append(section_from_edges(view.edges(silhouette), setup))
                continue
        except GearVisionError as error:
            if error.code != ErrorCode.NO_GEAR:
                raise
        if silhouette.is_toothed:
            others.append(silhouette)
    return sections, others


def _as_enclosed(section: Section) -> Section:
    if section.datum.feature_radius_mm or section.plan.gear.internal:
        return section
    return replace(section, warnings=(cautions.INTERNAL_TEETH(), *section.warnings))


def _nothing_to_measure(toothed: list[Silhouette]) -> GearVisionError:
    """By the largest toothed shape. Where it ends is known only if it is a true silhouette."""
    if not toothed:
        return gear_errors.NO_GEAR()
    largest = max(toothed, key=lambda each: float(np.ptp(each.outer, axis=0).prod()))
    sides = set(largest.borders_touched)
    if largest.is_front_lit:
        return gear_errors.NOT_TOLD_FROM_THE_GROUND()
    if sides >= {"left", "right"} or sides >= {"top", "bottom"}:
        return gear_errors.LARGER_THAN_THE_IMAGE()
    if sides:
        return gear_errors.CUT_OFF(sides=joined(map(term, largest.borders_touched), " and "))
    return gear_errors.NO_RING_OF_TEETH()
