"""One gear's result with all that is needed to report it, or to evaluate it again, years later."""

import platform
from collections.abc import Sequence
from dataclasses import dataclass, field

from gearvision.calibration.scale import Scale
from gearvision.evaluation.results import GearResult, Measurement
from gearvision.evaluation.uncertainty.station import Station
from gearvision.gear.part import Part
from gearvision.messages import cautions
from gearvision.messages.errors import record_errors
from gearvision.messages.notice import Notice
from gearvision.records import attempts
from gearvision.records.checks import Check
from gearvision.records.traceability import Traceability
from gearvision.vision.picture import Picture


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
    `typed` are the gear's dimensions that were typed in, by name.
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
    typed: dict[str, float] = field(default_factory=dict)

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
            cavity=self.identity.cavity,
            machine=self.identity.machine,
            tool=self.identity.tool,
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


def require_one_part(records: Sequence[Record]) -> None:
    """Refuse mixed records. A part file that was changed under the same revision is another part too."""
    parts = [record.conditions.part for record in records]
    if any(part != parts[0] for part in parts):
        names = dict.fromkeys(f"{part.name} {part.revision}".strip() for part in parts)
        raise record_errors.SEVERAL_PARTS(names="; ".join(names))
