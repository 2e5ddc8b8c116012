"""What the station is asked, and what it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from gearvision.calibration.scale import Scale
from gearvision.calibration.view import Region
from gearvision.cameras.frames import Frame
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.evaluation.results import Measurement
from gearvision.gear.part import Part
from gearvision.messages.error import GearVisionError
from gearvision.records.record import Identity, Record
from gearvision.station.sources import Source


@dataclass(frozen=True, kw_only=True)
class Request:
    source: Source | None = None
    """What to measure. With none, the camera takes a new frame."""
    part: Part | str | None = None
    """A part, or its file's name among the station's parts. With none, it is the one that is chosen at the station."""
    scale: Scale | None = None
    """With none, it is the calibration or the pixel size of the station's camera."""
    region: Region | None = None
    uncertainty: UncertaintyOptions = field(default_factory=UncertaintyOptions)
    """Terms that are given here take the place of the station's own."""
    check_interval_h: float | None = None
    """This takes the place of the settings' own."""

    identity: Identity = field(default_factory=Identity)
    """With a `gear_id`, it is settled which gear this is."""
    is_serial_counted: bool = False
    """The serial is the station's own next one, and nobody read it off the gear."""
    stations_own: tuple[str, ...] = ()
    """The traceability fields that were not given, and so were taken from the station's settings."""
    can_ask: bool = True
    """A person is there to say whether this is the same gear as an earlier one."""
    is_serial_settled: bool = False
    """That person has said that this is the gear which already has the serial."""
    is_another_gear: bool = False
    """That person has said that it is not."""
    is_gear_left_lying: bool | None = None
    """What that person has answered when asked about a stage that has not changed."""

    is_stored: bool = True
    wants_reports: bool = True
    before_storing: Callable[[Sequence[Record]], None] | None = None


@dataclass(frozen=True)
class Question:
    """The station cannot tell which gear this is, and has stored nothing. Each answer is a request to make next."""

    text: str
    if_same_gear: Request
    if_another_gear: Request
    is_about_the_stage: bool = False


@dataclass(frozen=True)
class Outcome:
    """There are records, or an error, or a question. `not_stored` is why the records are not in the database."""

    frame: Frame | None = None
    records: Sequence[Record] = ()
    error: GearVisionError | None = None
    question: Question | None = None
    not_stored: str = ""
    is_preview: bool = False

    @property
    def refusal(self) -> str:
        return self.error.message if self.error else ""

    @property
    def measurement(self) -> Measurement:
        """Put the gears of all the records together. Raises the error, if there is one."""
        if self.error:
            raise self.error
        return replace(self.records[0].measurement, gears=tuple(record.result for record in self.records))
