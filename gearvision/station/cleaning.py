"""An undecided gear stays open while it is cleaned, so that its next capture ends in one verdict for it."""

from collections.abc import Sequence
from dataclasses import dataclass

from gearvision.records.record import Record
from gearvision.vision.picture import Picture

_MOST_CAPTURES = 4  # the newest ones are compared; each is a whole frame in memory


@dataclass(frozen=True)
class OpenGear:
    """A gear whose verdict turns on bumps that may be dirt: its last record, and the pictures that led to it."""

    record: Record
    pictures: tuple[Picture, ...]


def left_open(records: Sequence[Record], picture: Picture, before: OpenGear | None = None) -> OpenGear | None:
    """The gear to clean after a capture, if there is one. Of several on the stage none can be followed."""
    if len(records) != 1 or not records[0].result.wants_cleaning:
        return None
    earlier = before.pictures if before and records[0].kind == "cleaned" else ()
    return OpenGear(records[0], (*earlier, picture)[-(_MOST_CAPTURES - 1) :])
