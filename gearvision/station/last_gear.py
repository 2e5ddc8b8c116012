"""What the station keeps in mind of its last capture: the gear to retest or to clean, and how the stage looked."""

from collections.abc import Sequence
from contextlib import suppress

import cv2
import numpy as np

from gearvision.cameras.frames import Frame
from gearvision.cameras.stage_watch import was_laid_down_since
from gearvision.messages.error import GearVisionError
from gearvision.records.record import Identity, Record
from gearvision.records.selection import Selection
from gearvision.station.outbox import Outbox
from gearvision.station.request import Request
from gearvision.vision.picture import Picture

_MOST_CAPTURES = 4  # of a gear that is cleaned, the newest ones are compared; each is a whole frame in memory
_SAME_PLACE_PX = 1.5  # a stage shakes by less than this, and nobody lays a gear down again so exactly
_COMPARED_POINTS = 60
_MOST_RECORDS_BACK = 200  # files that were stored since the last capture; reading more would hold up a request


class LastGear:
    """`record` is that of the gear which a retest would be of. Of several on the stage, none can be followed.

    If its verdict turns on bumps that may be dirt, it waits to be cleaned, and `pictures` are its captures so far.
    """

    def __init__(self) -> None:
        self.record: Record | None = None
        self.pictures: tuple[Picture, ...] = ()
        self._basis: tuple = ()
        self._on_stage: Record | None = None
        self._captured_at = -np.inf

    @property
    def to_clean(self) -> Record | None:
        return self.record if self.pictures else None

    def leave_undecided(self) -> None:
        self.pictures = ()

    def forget_if_outdated(self, basis: tuple) -> None:
        """Forget the gear if the part, the calibration or the camera is no longer the one that it was measured with."""
        if basis != self._basis:
            self._basis, self.record, self.pictures = basis, None, ()

    def may_be_the_cleaned_gear(self, request: Request) -> Record | None:
        """Return the gear that waits to be cleaned, unless the request names another."""
        gear, asked = self.to_clean, request.identity
        if gear is None or asked.study or asked.batch != gear.identity.batch:
            return None
        return gear if request.is_serial_counted or asked.serial in ("", gear.identity.serial) else None

    def note_result(self, records: Sequence[Record], frame: Frame) -> None:
        first = records[0]
        earlier = self.pictures if first.kind == "cleaned" else ()
        self.record = first if len(records) == 1 else None
        self.pictures = ()
        if self.record and first.result.wants_cleaning:
            self.pictures = (*earlier, frame.picture)[-(_MOST_CAPTURES - 1) :]

    def note_no_result(self, asked: Identity) -> None:
        """Another gear that gave no result lies on the stage now, so a retest would not be of the last one."""
        if self.record and not self.pictures and self.record.identity.gear_id != asked.gear_id:
            self.record = None

    def note_stage(self, records: Sequence[Record], frame: Frame) -> None:
        if frame.lit_at is not None:
            self._on_stage, self._captured_at = records[-1], float(frame.lit_at.max())

    def still_on_stage(self, records: Sequence[Record], frame: Frame, outbox: Outbox) -> Identity | None:
        """Return the gear of the last capture, if the frame shows it unmoved and yet is to be stored as another.

        It has moved if the camera has seen the backlight in its place in between, or if its outline now lies elsewhere.
        """
        if frame.lit_at is None:
            return None
        outline_px = records[-1].result.curves.outline_view
        corners = np.array([outline_px.min(0), outline_px.max(0)]) / frame.picture.size
        if was_laid_down_since(frame.lit_at, corners, self._captured_at):
            return None
        last = self._on_stage or _newest_capture(outbox)
        if last is None or last.identity.gear_id == records[-1].identity.gear_id:
            return None
        return last.identity if _lie_alike(last, records[-1]) else None


def _newest_capture(outbox: Outbox) -> Record | None:
    """After a restart, only the records know what lay on the stage."""
    with suppress(GearVisionError):  # records that cannot be read bar a pass anyway
        for listing in outbox.store().find(Selection(), limit=_MOST_RECORDS_BACK):
            record = outbox.store().load(listing.id, image=False)
            if not record.source_hash and not record.parent_id:
                return record
    return None


def _lie_alike(one: Record, other: Record) -> bool:
    outline, points = (each.result.curves.outline_view.astype(np.float32) for each in (one, other))
    chosen = points[np.linspace(0, len(points) - 1, _COMPARED_POINTS).astype(int)]
    distances_px = [abs(cv2.pointPolygonTest(outline, point, True)) for point in chosen.tolist()]
    return bool(np.quantile(distances_px, 0.9) < _SAME_PLACE_PX)
