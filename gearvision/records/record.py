"""One gear's result with all that is needed to report it, or to evaluate it again, years later."""

import platform
import uuid
from dataclasses import dataclass, field, replace

import numpy as np

from gearvision.base.clock import now, zero_ms
from gearvision.calibration.scale import Scale
from gearvision.evaluation.results import GearResult, Measurement
from gearvision.evaluation.uncertainty.station import Station
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup
from gearvision.messages import cautions
from gearvision.messages.notice import Notice
from gearvision.records import attempts
from gearvision.records.checks import Check
from gearvision.records.traceability import Traceability
from gearvision.vision.picture import Picture

_GEARS = uuid.UUID("5b1f0c52-7d0e-4c0b-9a67-3f1d2c8e4a10")  # the namespace of gear ids, which must never change


@dataclass(frozen=True, kw_only=True)
class Identity(Traceability):
    """`study` names the gauge study that a capture was made for; such captures stay out of production statistics.

    `gear_id` is the same in every record of one gear. Where it is left empty, the part, batch and serial give it.
    """

    station: str = field(default_factory=platform.node)
    study: str = ""
    gear_id: str = ""


@dataclass(frozen=True)
class Conditions:
    """The part, the scale the station's known errors and its daily check, as they were."""

    part: Part
    scale: Scale
    station: Station
    check: Check | None = None
    doubts: tuple[Notice, ...] = ()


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
    """`measurement` holds this one gear. `parent_id` is the record that this one evaluates again, `attempt_id` the
    capture that both go back to, and `measured` the time of that capture.

    `source_hash` is the same for the same gear in the same file. `history` is every record of the gear, oldest first,
    and is empty until this one is stored. `clock_zero_ms` lets a plant see whether the clock was set since the capture.
    If `serial_was_counted`, the station gave the gear its serial, and nobody read it off the gear.
    """

    id: str
    created: str
    measured: str
    attempt_id: str
    kind: attempts.Kind = "capture"
    identity: Identity
    measurement: Measurement
    conditions: Conditions
    crop: Crop | None = None
    parent_id: str | None = None
    source_hash: str = ""
    clock_zero_ms: int = 0
    serial_was_counted: bool = False
    void: Void | None = None
    history: tuple[attempts.Entry, ...] = ()

    @property
    def result(self) -> GearResult:
        return self.measurement.gears[0]

    @property
    def is_doubtful(self) -> bool:
        """Whether the image or the station was in doubt, or the verdict turned on what may be dirt."""
        barring = (notice for notice in self.result.warnings if notice.effect != "note")
        return self.result.wants_cleaning or any(not cautions.kind_of(notice).of_the_gear for notice in barring)

    @property
    def entry(self) -> attempts.Entry:
        return attempts.Entry(
            id=self.id,
            gear_id=self.identity.gear_id,
            attempt_id=self.attempt_id,
            kind=self.kind,
            measured=self.measured,
            operator=self.identity.operator,
            part=self.conditions.part.name,
            verdict=self.result.verdict,
            doubtful=self.is_doubtful,
            simulated=self.measurement.simulated,
            void_reason=self.void.reason if self.void else None,
            station=self.identity.station,
        )

    @property
    def entries(self) -> tuple[attempts.Entry, ...]:
        return self.history or (self.entry,)

    @property
    def attempt(self) -> int:
        """Which capture of its gear this is, from 1. Void ones keep their number."""
        return [entry.attempt_id for entry in attempts.attempts(self.entries)].index(self.attempt_id) + 1

    @property
    def is_in_force(self) -> bool:
        last = attempts.in_force(self.entries)
        return last is not None and last.id == self.id and not self.identity.study

    @property
    def is_disputed(self) -> bool:
        return self.is_in_force and attempts.is_disputed(self.entries)

    @property
    def is_counted(self) -> bool:
        """Whether its values are its gear's in statistics."""
        entry = attempts.counted(self.entries)
        return entry is not None and entry.id == self.id and not self.identity.study

    @property
    def label(self) -> str:
        """A name for the record's files."""
        words = (self.conditions.part.name, self.identity.batch, self.identity.serial)
        return " ".join([*(word[:40] for word in words if word), self.id[:8]])


def records_of(
    measurement: Measurement, picture: Picture | None, setup: Setup, identity: Identity, check: Check | None = None
) -> list[Record]:
    """A record for each gear. Several gears share the serial, with their place from the left after it."""
    records, created = [], now()
    clock_zero_ms = zero_ms(created)
    for place, gear in enumerate(measurement.gears, 1):
        own_id, own = str(uuid.uuid4()), _placed(identity, place) if len(measurement.gears) > 1 else identity
        records.append(
            Record(
                id=own_id,
                created=created,
                measured=created,
                attempt_id=own_id,
                clock_zero_ms=clock_zero_ms,
                identity=replace(own, gear_id=own.gear_id or _gear_id(setup.part, own) or own_id),
                measurement=replace(measurement, gears=(gear,)),
                conditions=Conditions(setup.part, setup.scale, setup.uncertainty.station, check, setup.doubts),
                crop=None if picture is None else _crop(picture, gear),
            )
        )
    return records


def _placed(identity: Identity, place: int) -> Identity:
    return replace(
        identity,
        serial=identity.serial and f"{identity.serial}/{place}",
        gear_id=identity.gear_id and str(uuid.uuid5(_GEARS, f"{identity.gear_id}/{place}")),
    )


def _gear_id(part: Part, identity: Identity) -> str:
    """Every station derives the same id, so a gear stays one gear without their having to ask each other."""
    if identity.study or not identity.serial:
        return ""
    return str(uuid.uuid5(_GEARS, ascii((part.name, identity.batch, identity.serial))))


def _crop(picture: Picture, gear: GearResult) -> Crop:
    low, high = gear.curves.extent_view
    margin = 32 + 0.03 * (high - low).max()
    left, top = np.maximum(low - margin, 0).astype(int).tolist()
    right, bottom = (high + margin).astype(int).tolist()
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
