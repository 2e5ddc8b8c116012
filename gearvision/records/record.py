"""One gear's result with all that is needed to report it, or to evaluate it again, years later."""

import platform
import uuid
from dataclasses import dataclass, field, replace
from datetime import datetime

import cv2
import numpy as np

from gearvision.base.errors import GearVisionError
from gearvision.calibration.scale import Scale
from gearvision.calibration.view import Region
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.evaluation.results import GearResult, Measurement
from gearvision.evaluation.uncertainty.station import Station
from gearvision.gear.part import Part
from gearvision.inspection import Setup, measure_picture
from gearvision.vision.picture import Picture


@dataclass(frozen=True, kw_only=True)
class Identity:
    """`study` names the gauge study that a capture was made for; such captures stay out of production statistics."""

    station: str = field(default_factory=platform.node)
    operator: str = ""
    batch: str = ""
    serial: str = ""
    study: str = ""


@dataclass(frozen=True)
class Conditions:
    """The part, the scale and the station's known errors, as they were."""

    part: Part
    scale: Scale
    station: Station


@dataclass(frozen=True)
class Placement:
    """Where a crop lay in its frame, and what the camera said of that frame."""

    left: int
    top: int
    frame_size: tuple[int, ...]
    camera_serial: str
    exposure_us: float | None
    full_scale: int | None
    readout: str = ""
    processing: tuple[str, ...] = ()


@dataclass(frozen=True)
class Crop:
    picture: Picture
    placement: Placement


@dataclass(frozen=True)
class Void:
    reason: str
    operator: str
    created: str


@dataclass(frozen=True, kw_only=True)
class Record:
    """`measurement` holds this one gear. `parent_id` is the record that this one evaluates again."""

    id: str
    created: str
    identity: Identity
    measurement: Measurement
    conditions: Conditions
    crop: Crop | None = None
    parent_id: str | None = None
    void: Void | None = None

    @property
    def result(self) -> GearResult:
        return self.measurement.gears[0]

    @property
    def label(self) -> str:
        """A name for the record's files."""
        words = (self.conditions.part.name, self.identity.batch, self.identity.serial)
        return " ".join([*(word[:40] for word in words if word), self.id[:8]])


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="milliseconds")


def records_of(measurement: Measurement, picture: Picture | None, setup: Setup, identity: Identity) -> list[Record]:
    """A record for each gear. Several gears share the serial, with their place from the left after it."""
    records, created = [], now()
    for place, gear in enumerate(measurement.gears, 1):
        is_shared = len(measurement.gears) > 1 and identity.serial
        records.append(
            Record(
                id=str(uuid.uuid4()),
                created=created,
                identity=replace(identity, serial=f"{identity.serial}/{place}") if is_shared else identity,
                measurement=replace(measurement, gears=(gear,)),
                conditions=Conditions(setup.part, setup.scale, setup.uncertainty.station),
                crop=None if picture is None else _crop(picture, gear),
            )
        )
    return records


def evaluate_again(
    record: Record, part: Part | None, operator: str, uncertainty: UncertaintyOptions | None = None
) -> Record:
    """A new, linked record from the stored image and scale, against another part or the same one."""
    if record.crop is None:
        raise GearVisionError("no_image", "This record holds no image. Measure the gear or its file again.")
    was, place, pixels = record.conditions, record.crop.placement, record.crop.picture.pixels
    (width, height), (rows, columns) = place.frame_size, pixels.shape[:2]
    borders = (place.top, height - place.top - rows, place.left, width - place.left - columns)
    picture = Picture(
        cv2.copyMakeBorder(pixels, *borders, cv2.BORDER_REPLICATE),
        record.measurement.source,
        record.measurement.simulated,
        place.camera_serial,
        place.exposure_us,
        place.full_scale,
        place.readout,
        place.processing,
    )
    region: Region = (place.left, place.top, columns, rows)
    setup = Setup(part or was.part, was.scale, uncertainty or UncertaintyOptions(was.station), region)
    found = measure_picture(picture, setup)
    centre = record.result.curves.centre_view
    same = min(found.gears, key=lambda gear: float(np.hypot(*(gear.curves.centre_view - centre))))
    identity = replace(record.identity, operator=operator or record.identity.operator)
    return replace(records_of(replace(found, gears=(same,)), picture, setup, identity)[0], parent_id=record.id)


def _crop(picture: Picture, gear: GearResult) -> Crop:
    outline = gear.curves.outline_view
    margin = 32 + 0.03 * np.ptp(outline, axis=0).max()
    left, top = np.maximum(outline.min(0) - margin, 0).astype(int).tolist()
    right, bottom = (outline.max(0) + margin).astype(int).tolist()
    placement = Placement(
        left,
        top,
        picture.size,
        picture.camera_serial,
        picture.exposure_us,
        picture.full_scale,
        picture.readout,
        picture.processing,
    )
    return Crop(replace(picture, pixels=picture.pixels[top:bottom, left:right].copy()), placement)
