"""A gear that is larger than the simulated camera's field, which a hand turns on an arbor in uneven steps."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.gear.part import Part
from gearvision.simulation.bench import FACE_WIDTH_MM
from gearvision.simulation.gear import SimulatedGear, with_random_errors
from gearvision.simulation.optics import Optics, expose, shadow_of

PART = Part(
    name="Demo gear z40 m1",
    teeth=40,
    module_mm=1.0,
    pressure_angle_deg=20.0,
    profile_shift=0.0,
    addendum_coefficient=1.0,
    face_width_mm=FACE_WIDTH_MM,
    datum="axis",
    tolerance_class=7,
)
GEAR = with_random_errors(PART.nominal(), 1.5, np.random.default_rng(2), face_width_mm=FACE_WIDTH_MM)
_AXIS_MM, _WOBBLE_MM = (0.0, -16.0), 0.5e-3
_STEP_TEETH = (2.6, 3.4)
_STILL_FRAMES, _MOVING_FRAMES = 6, 24  # about an eighth of a pitch from frame to frame
_SKETCH_SPACING_MM = 0.04


class HandTurning:
    """Gives frame after frame. A gear at rest is drawn exactly, which is slow, and one in motion only to a pixel."""

    def __init__(self, optics: Optics) -> None:
        self._optics, self._rng, self.frame = optics, np.random.default_rng(0), 0
        self._from_deg = self._to_deg = 0.0
        self._drawing = ThreadPoolExecutor(1, "drawing")
        self._at_rest = self._drawing.submit(self._exact, self._laid(0.0))

    def close(self) -> None:
        self._drawing.shutdown()

    def next_levels(self) -> Array:
        moved = self.frame % (_STILL_FRAMES + _MOVING_FRAMES) - _STILL_FRAMES
        self.frame += 1
        if moved < 0:
            return self._at_rest.result()
        if moved == 0:
            self._from_deg = self._to_deg
            self._to_deg += self._rng.uniform(*_STEP_TEETH) * 360 / GEAR.nominal.teeth
            self._at_rest = self._drawing.submit(self._exact, self._laid(self._to_deg))
        share = (moved + 1) / (_MOVING_FRAMES + 1)
        return self._sketched(self._laid(self._from_deg + share * (self._to_deg - self._from_deg)))

    def _laid(self, angle_deg: float) -> SimulatedGear:
        return replace(GEAR.turned(angle_deg), centre_mm=tuple(self._rng.normal(_AXIS_MM, _WOBBLE_MM)))

    def _exact(self, gear: SimulatedGear) -> Array:
        return expose(shadow_of([gear], self._optics), self._optics)

    def _sketched(self, gear: SimulatedGear) -> Array:
        optics = self._optics
        levels = np.full(optics.size[::-1], optics.background_level, np.uint8)
        cv2.fillPoly(
            levels, [np.rint(optics.to_px(gear.outline(_SKETCH_SPACING_MM))).astype(np.int32)], optics.part_level
        )
        return cv2.GaussianBlur(levels, (0, 0), optics.blur_px).astype(np.float32)
