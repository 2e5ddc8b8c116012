"""What a caller is told of one frame or file."""

from collections.abc import Sequence
from dataclasses import dataclass

from gearvision.cameras.frames import Frame
from gearvision.messages.error import GearVisionError
from gearvision.records.record import Record
from gearvision.records.selection import Listing


@dataclass(frozen=True)
class Outcome:
    """What became of one frame or file: records, the reason why there are none, or the gear that has its serial."""

    frame: Frame | None = None
    records: Sequence[Record] = ()
    refusal: str = ""
    error_code: str = ""
    not_stored: str = ""
    live: bool = False
    from_file: bool = False
    used_serial: Listing | None = None

    @classmethod
    def of_error(cls, error: GearVisionError) -> "Outcome":
        return cls(refusal=error.message, error_code=error.code)
