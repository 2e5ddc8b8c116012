"""Live mode: the newest frame is measured again and again, and nothing is stored."""

from collections.abc import Callable

from gearvision.calibration.view import Region
from gearvision.cameras.frames import Frame
from gearvision.gui.state.workstation import Workstation
from gearvision.station.measuring_process import AT_ONCE
from gearvision.station.request import Outcome, Request
from gearvision.station.sources import OneFrame


class LiveMeasuring:
    """Frames are numbered as they come, and `show` never gets an outcome older than one that it has had."""

    def __init__(self, station: Workstation, show: Callable[[Outcome], None]) -> None:
        self._station, self._show = station, show
        self._running = self._frames_taken = self._outdated_up_to = 0
        self._last_frame: Frame | None = None

    def forget(self) -> None:
        """Whatever is still being measured will not be shown."""
        self._outdated_up_to, self._last_frame = self._frames_taken, None

    def measure(self, frame: Frame, region: Region | None) -> None:
        """A frame that comes while the station is busy is passed over."""
        if self._running == AT_ONCE or frame is self._last_frame:
            return
        self._running += 1
        self._frames_taken += 1
        self._last_frame, number, model = frame, self._frames_taken, self._station.model
        request = Request(source=OneFrame(frame, model.measuring_process.measure), region=region, is_stored=False)

        def done(outcome: Outcome) -> None:
            self._running -= 1
            if number > self._outdated_up_to:
                self._outdated_up_to = number
                self._show(outcome)

        self._station.jobs.run(lambda: model.inspect(request), done, lambda error: done(Outcome(frame, error=error)))
