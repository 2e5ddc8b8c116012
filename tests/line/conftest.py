"""A station with no window, a stage that the test lays, and a controller on loopback."""

import threading
import time
from contextlib import ExitStack, closing

import numpy as np
import pytest

from benchmarks.controller import Controller, serving
from gearvision.cameras.camera import Camera, Controls, Device, StandIn
from gearvision.gear.part_file import load_part
from gearvision.messages.errors import camera_errors
from gearvision.station.station import Station
from gearvision.vision.image_file import read_picture
from gearvision.vision.picture import Picture
from tests.support import SAMPLES


class Stage(Camera):
    """Until a capture begins it goes on showing what lay there before, as a camera's buffers do."""

    def __init__(self):
        self.is_plugged, self.may_capture = True, threading.Event()
        self.may_capture.set()
        self.frames = 0
        self._buffered = self.lay("good")

    def lay(self, *names):
        gears = [read_picture(SAMPLES / f"{name}-gear.png").pixels for name in names]
        self._laid = Picture(np.hstack(gears) if gears else np.full((900, 900), 200, np.uint8), simulated=True)
        return self._laid

    def open(self):
        self.grab()
        return Device("Stage")

    def close(self):
        pass

    def apply(self, controls):
        return Controls()

    def begin_capture(self):
        assert self.may_capture.wait(60)
        self._buffered = self._laid

    def change(self, *names):
        """Empty the stage for long enough to be seen, and lay these gears down where the last ones lay."""
        self.show_briefly(Picture(np.full_like(self._laid.pixels, 200), simulated=True))
        self.lay(*names)

    def show_briefly(self, picture):
        before, self._buffered, seen = self._buffered, picture, self.frames
        while self.frames < seen + 3:
            time.sleep(0.01)
        self._buffered = before

    def grab(self):
        time.sleep(0.01)
        if not self.is_plugged:
            raise camera_errors.NO_FRAME()
        self.frames += 1
        return self._buffered


class Feeder(Stage, StandIn):
    """A stage whose gears count as new at each capture, as those of a folder do."""


class Cell:
    def __init__(self):
        self.stage, self.desk, self._running = Feeder(), Station(), ExitStack()
        self.desk.change(part_file=self.desk.library.save(load_part(SAMPLES / "demo-part.toml")))
        self.desk.use_pixel_size(24)

    def start(self, controller=None):
        self.stop()
        self.station = self._running.enter_context(serving(self.stage, controller))
        if isinstance(self.stage, Stage):
            self._running.callback(self.stage.may_capture.set)
        return self.connect()

    def connect(self):
        return self._running.enter_context(closing(Controller(self.station.server.port)))

    def stop(self):
        self._running.close()


@pytest.fixture
def cell(no_leaked_thread):
    yield (own := Cell())
    own.stop()
