"""What a caller is told of one frame or file."""

from collections.abc import Sequence
from dataclasses import dataclass

from gearvision.cameras.frames import Frame
from gearvision.records.record import Record
from gearvision.records.selection import Listing


@dataclass(frozen=True)
class Outcome:
    """What became of one frame or file: records, the reason why there are none, or the gear that has its serial."""

    frame: Frame | None = None
    records: Sequence[Record] = ()
    refusal: str = ""
    is_cut_off: bool = False
    not_stored: str = ""
    live: bool = False
    from_file: bool = False
    used_serial: Listing | None = None
