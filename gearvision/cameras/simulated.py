"""The simulated camera."""

import time

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.cameras.camera import Controls, Device, StandIn
from gearvision.messages.text import say
from gearvision.simulation import bench
from gearvision.simulation.large_gear import HandTurning
from gearvision.simulation.optics import expose
from gearvision.vision.picture import Picture

_EXPOSURE_US, _EXPOSURE_RANGE_US = 2000.0, (20.0, 50000.0)
_FRAME_S = 1 / 15
_NOISE_DRAWN = 1_000_003  # values, which then repeat: at places too far apart for an edge to notice
_HANDS_LEAD = 2  # frames by which the hand that turns a large gear may be ahead of the screen
# When it feeds itself: how long a gear stays, and how long the stage is then empty.
_STAY_S, _GAP_S = 3.5, 1.5


class SimulatedCamera(StandIn):
    def __init__(self, rig: bench.Rig = bench.TELECENTRIC) -> None:
        self.rig, self.part = rig, bench.PART
        self.may_change_its_lens = False
        self._exposure_us, self._rng = _EXPOSURE_US, np.random.default_rng(0)
        self._scene: bench.Scene = "gears"
        self._left_at: dict[str, int] = {}
        self._levels: tuple[tuple, Array] = ((), np.zeros(0))
        self._noise = np.zeros(0, np.float32)
        self._fed_at: float | None = None
        self._grabbed_at = 0.0
        self._cleanings = 0
        self._hand: HandTurning | None = None
        self._looked_at = 0

    @property
    def rig_in_use(self) -> bench.Rig:
        """While it goes by its built-in calibration, it takes a wider lens for a large part."""
        is_fixed = not self.may_change_its_lens or self._scene in ("board", "large gear")
        return self.rig if is_fixed else bench.rig_for(self.part, self.rig)

    def open(self) -> Device:
        # A window that slides over one pool of noise costs far less than fresh noise for each frame.
        count = int(np.prod(self.rig.optics.size) * 1.25)
        drawn = self._rng.standard_normal(_NOISE_DRAWN, np.float32) * np.float32(self.rig.optics.noise)
        self._noise = np.resize(drawn, count)
        return Device(self.rig.name, self.rig.serial, _EXPOSURE_RANGE_US)

    def close(self) -> None:
        self._let_go()
        self._levels, self._noise = ((), np.zeros(0)), np.zeros(0, np.float32)

    def apply(self, controls: Controls) -> Controls:
        self._exposure_us = float(np.clip(controls.exposure_us or self._exposure_us, *_EXPOSURE_RANGE_US))
        return Controls(self._exposure_us)

    def lay(self, scene: bench.Scene, number: int | None = None) -> None:
        """With no number, the scene goes on from where it was left."""
        self._let_go()
        self._left_at[self._scene] = self.shown
        if scene != self._scene or number is not None:
            self._scene = scene
            self.show(self._left_at.get(scene, 0) if number is None else number)

    def show(self, number: int) -> None:
        super().show(number)
        self._cleanings = 0

    def clean(self) -> None:
        """Lay the same gear down again, cleaned, for the next capture."""
        self._cleanings, self._captured = self._cleanings + 1, False

    def feed(self, on: bool) -> None:
        """Lay gears down and take them away as an operator would."""
        self._fed_at = time.monotonic() if on else None
        self.show(self.shown + on)

    def grab(self) -> Picture:
        time.sleep(max(self._grabbed_at + _FRAME_S - time.monotonic(), 0))
        self._grabbed_at, scene, rig = time.monotonic(), self._scene, self.rig_in_use
        if self._fed_at is not None and self._grabbed_at > self._fed_at + _STAY_S + _GAP_S:
            self.feed(True)
        elif self._fed_at is not None and self._grabbed_at > self._fed_at + _STAY_S:
            scene = "empty"
        if scene == "large gear":
            self._hand = self._hand or HandTurning(rig.optics)
            if self._hand.frame < self._looked_at + _HANDS_LEAD:
                self._levels = (), self._hand.next_levels()
        elif self._levels[0] != (in_view := (scene, self.shown, rig, self._cleanings, self.part)):
            self._levels = in_view, expose(bench.scene_shadow(*in_view), rig.optics)
            if self._fed_at is not None and scene != "empty":
                self._fed_at = time.monotonic()  # drawing the gear must not shorten its stay
        levels = self._levels[1]
        noise = self._noise[self._rng.integers(len(self._noise) - levels.size) :][: levels.size].reshape(levels.shape)
        pixels = cv2.addWeighted(levels, self._exposure_us / _EXPOSURE_US, noise, 1, 0, dtype=cv2.CV_8U)
        readout = bench.readout_of(rig)
        seconds = self._hand.frame * _FRAME_S if self._hand else None
        name = say("Simulated camera")
        return Picture(pixels, name, True, rig.serial, self._exposure_us, 255, readout, seconds=seconds)

    def was_looked_at(self, picture: Picture) -> None:
        """Let the simulated hand go on. It keeps its own time and waits for the screen, so it suits any computer."""
        if self._hand and picture.seconds is not None:
            self._looked_at = min(round(picture.seconds / _FRAME_S), self._hand.frame)

    def _let_go(self) -> None:
        self._looked_at = 0
        if self._hand:
            self._hand.close()
        self._hand = None
