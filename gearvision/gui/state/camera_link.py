"""The station's camera as the screens see it: which it is, its newest frame, and captures on request."""

from collections.abc import Callable
from typing import Any

from PyQt5.QtCore import QObject, QTimer, pyqtSignal

from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.frames import Frame
from gearvision.cameras.simulated import SimulatedCamera
from gearvision.gui.state.jobs import Failed, Jobs
from gearvision.simulation import bench
from gearvision.station.station import Station

_FRAME_MS = 15


class CameraLink(QObject):
    """`changed` tells of its state and controls, and `chosen` that it is now another camera."""

    frame_came = pyqtSignal(object)
    changed = pyqtSignal()
    chosen = pyqtSignal()

    def __init__(self, model: Station, jobs: Jobs) -> None:
        super().__init__()
        self._model, self._jobs = model, jobs
        self._followed = self.acquisition
        self._frame: Frame | None = None
        self._state: tuple = ()
        self._timer = QTimer(self, interval=_FRAME_MS, timeout=self._poll)
        self._timer.start()

    def close(self) -> None:
        self._timer.stop()

    def follow(self) -> None:
        if self._followed is not self.acquisition:
            self._followed = self.acquisition
            self.chosen.emit()

    @property
    def acquisition(self) -> Acquisition:
        assert self._model.camera
        return self._model.camera

    @property
    def simulator(self) -> SimulatedCamera | None:
        camera = self.acquisition.camera
        return camera if isinstance(camera, SimulatedCamera) else None

    def lay(self, scene: bench.Scene, number: int | None = None) -> None:
        """Put something on the simulated stage; a real one is the user's to lay."""
        if simulator := self.simulator:
            self.acquisition.request(lambda: simulator.lay(scene, number))

    def capture(self, work: Callable[[Frame], Any], done: Callable[[Any], Any], failed: Failed | None = None) -> None:
        """Take a fresh frame, and work on it off the window's thread."""
        taken = self.acquisition.capture(self._model.settings.of_camera.frames)
        self._jobs.watch(taken, lambda frame: self._jobs.run(lambda: work(frame), done, failed), failed)

    def _poll(self) -> None:
        """Only the newest frame is ever handed on, so a slow screen drops frames and never lags."""
        camera = self.acquisition
        state = (camera, camera.device, camera.fault, camera.controls, camera.camera.incomplete_frames)
        if state != self._state:
            self._state = state
            self.changed.emit()
        if (frame := camera.frame) is not None and frame is not self._frame:
            self._frame = frame
            self.frame_came.emit(frame)
