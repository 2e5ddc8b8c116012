"""Following a gear that is turned under the camera, until its views close the circle."""

import time

from gearvision.calibration.heights import Heights
from gearvision.inspection.stitched import require_joinable
from gearvision.joining.following import Follower, Progress
from gearvision.joining.views import Views, sector_in
from gearvision.station.snapshot import Snapshot
from gearvision.station.sources import TurnedViews
from gearvision.vision.picture import Picture


class Turning:
    """The snapshot only guides the choice of views. They are measured from the files as they are at the end."""

    def __init__(self, snapshot: Snapshot) -> None:
        if fault := snapshot.part_fault or snapshot.scale_fault:
            raise fault
        require_joinable(snapshot.setup())
        self._scale, self._heights, part = snapshot.scale, Heights.of(snapshot.part), snapshot.part
        self.follower = Follower(part.drawing.teeth if part.drawing else part.teeth)
        self._last_seconds: float | None = None

    def see(self, picture: Picture) -> Progress | None:
        """Follow the gear by the frame's own time, however late it is looked at. A repeated frame shows nothing."""
        seconds = time.monotonic() if picture.seconds is None else picture.seconds
        if seconds == self._last_seconds:
            return None
        self._last_seconds = seconds
        first = self.follower.sectors[0] if self.follower.sectors else None
        return self.follower.see(sector_in(picture, self._scale, self._heights, first=first), seconds)

    def views(self, last: Picture) -> TurnedViews:
        edges = tuple(sector.seen.edges for sector in self.follower.sectors)
        return TurnedViews(Views(edges, tuple(self.follower.turns)), last)
