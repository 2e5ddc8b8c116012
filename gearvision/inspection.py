"""The whole measurement: from an image or a point list to a result."""

from dataclasses import dataclass, field, replace

from gearvision.base.errors import GearVisionError
from gearvision.base.files import PathLike
from gearvision.base.notices import Notice
from gearvision.calibration.view import Region, Scale, Seen, View
from gearvision.evaluation.assess import UncertaintyOptions, assess
from gearvision.evaluation.outline.point_list import read_outline
from gearvision.evaluation.results import GearResult, Measurement
from gearvision.evaluation.section import Section
from gearvision.evaluation.whole_gear import section_of
from gearvision.gear.part import Part
from gearvision.vision.image_file import is_image, read_picture
from gearvision.vision.picture import Picture
from gearvision.vision.silhouette import Silhouette


@dataclass(frozen=True)
class Setup:
    """Everything that a measurement depends on besides its input."""

    part: Part = field(default_factory=Part)
    scale: Scale = field(default_factory=Scale)
    uncertainty: UncertaintyOptions = field(default_factory=UncertaintyOptions)
    region: Region | None = None


def measure_file(path: PathLike, setup: Setup) -> tuple[Measurement, Picture | None]:
    """The result of an image or a point list, and the picture if there is one."""
    if is_image(path):
        picture = read_picture(path)
        return measure_picture(picture, setup), picture
    return measure_point_list(path, setup), None


def measure_picture(picture: Picture, setup: Setup) -> Measurement:
    """Every whole gear in the picture, from left to right."""
    if setup.part.datum == "axis":
        raise GearVisionError("bad_value", "An image has no axis. Set the part's datum to bore, teeth or auto.")
    view = View(picture, setup.scale, setup.region, setup.part.height_mm, setup.part.face_width_mm)
    gears, others = _measure_parts(view, setup, enclosed=False)
    if not gears:
        gears = _measure_parts(view, setup, enclosed=True)[0]
    toothed = [other for other in others if other.is_toothed]
    if not gears:
        raise _nothing_to_measure(toothed)
    if toothed:
        notice = Notice(
            "other_objects", "Something with teeth was left out: it is cut off, broken or touching another."
        )
        gears = [replace(gear, warnings=(*gear.warnings, notice)) for gear in gears]
    gears.sort(key=lambda gear: gear.curves.centre_view[0])
    return measurement_of(picture, setup, gears)


def measure_point_list(path: PathLike, setup: Setup) -> Measurement:
    result = assess(section_of(read_outline(path), setup.part), setup.uncertainty)
    return Measurement(source=str(path), part=setup.part.name, scale="Point list", gears=(result,))


def measurement_of(picture: Picture, setup: Setup, gears: list[GearResult]) -> Measurement:
    return Measurement(
        source=picture.source,
        simulated=picture.simulated,
        part=setup.part.name,
        scale=str(setup.scale),
        gears=tuple(gears),
    )


def as_seen(section: Section, seen: Seen) -> Section:
    """A section with the quality of its image, and the warnings that the image earns."""
    return replace(section, warnings=(*seen.warnings, *section.warnings), quality=seen.quality)


def _measure_parts(view: View, setup: Setup, enclosed: bool) -> tuple[list[GearResult], list[Silhouette]]:
    """The results of the gears, and the silhouettes that are not whole gears."""
    gears, others = [], []
    for silhouette in view.silhouettes(enclosed):
        if silhouette.borders_touched:
            others.append(silhouette)
            continue
        seen = view.refine(silhouette)
        try:
            section = section_of(seen.outline, setup.part, bool(setup.scale))
        except GearVisionError as error:
            if error.code != "no_gear":
                raise
            others.append(silhouette)
            continue
        if enclosed and not section.datum.feature_radius_mm:
            message = (
                "The teeth lie inside another outline and have no bore, as in an internal gear, which is not graded."
            )
            section = replace(section, warnings=(Notice("internal_teeth", message, "no_grade"), *section.warnings))
        gears.append(assess(as_seen(section, seen), setup.uncertainty))
    return gears, others


def _nothing_to_measure(toothed: list[Silhouette]) -> GearVisionError:
    if cut := next((other.borders_touched for other in toothed if other.borders_touched), None):
        return GearVisionError(
            "gear_cut_off", f"The gear touches the {' and '.join(cut)} edge of the image. Move it to the middle."
        )
    if toothed:
        return GearVisionError(
            "no_gear", "No regular ring of teeth was found. Lay gears flat and apart on a clear, even backlight."
        )
    return GearVisionError("no_gear", "No gear was found. Lay one on the backlight, and check the light and the focus.")
