"""Live mode: the newest frame is measured again and again, and nothing is stored."""

import time
from collections.abc import Callable
from dataclasses import replace

from gearvision.calibration.view import Region
from gearvision.cameras.frames import Frame
from gearvision.gui.state.workstation import Workstation
from gearvision.inspection.whole import Setup
from gearvision.messages.error import GearVisionError
from gearvision.messages.notice import Notice
from gearvision.records.making import records_of
from gearvision.station.measuring_process import AT_ONCE
from gearvision.station.outcome import Outcome

_CHECKS_READ_EVERY_S = 1.0  # to read the daily checks for every result would take a tenth of its time


class LiveMeasuring:
    """Frames are numbered as they come, and `show` never gets an outcome older than one that it has had."""

    def __init__(self, station: Workstation, show: Callable[[Outcome], None]) -> None:
        self._station, self._show = station, show
        self._running = self._frames_taken = self._outdated_up_to = 0
        self._last_frame: Frame | None = None
        self._doubts: tuple[object, tuple[Notice, ...]] = (None, ())

    def forget(self) -> None:
        """Whatever is still being measured will not be shown."""
        self._outdated_up_to, self._last_frame = self._frames_taken, None

    def measure(self, frame: Frame, region: Region | None) -> None:
        """A frame that comes while the station is busy is passed over."""
        if self._running == AT_ONCE or frame is self._last_frame:
            return
        self._running += 1
        self._frames_taken += 1
        self._last_frame, number, station = frame, self._frames_taken, self._station
        setup, identity = station.setup(region), station.identity()

        def work() -> Outcome:
            checked = replace(station.with_its_part(frame.picture, setup), doubts=self._recent_doubts(setup))
            measurement = station.measuring_process.measure(frame.picture, checked)
            return Outcome(frame, records_of(measurement, None, checked, identity), live=True)

        def done(outcome: Outcome) -> None:
            self._running -= 1
            if number > self._outdated_up_to:
                self._outdated_up_to = number
                self._show(outcome)

        def failed(error: GearVisionError) -> None:
            done(Outcome(frame, refusal=error.message, live=True))

        station.jobs.run(work, done, failed)

    def _recent_doubts(self, setup: Setup) -> tuple[Notice, ...]:
        """What the daily checks bar."""
        moment = (setup.scale.id, time.monotonic() // _CHECKS_READ_EVERY_S)
        read_at, doubts = self._doubts
        if read_at != moment:
            doubts = self._station.checked(setup)[0].doubts
            self._doubts = moment, doubts
        return doubts
