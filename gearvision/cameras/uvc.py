"""The controls of a USB video class (UVC) camera, as OpenCV reaches them on each system."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cv2

from gearvision.cameras.camera import Controls
from gearvision.vision.picture import AUTOFOCUS, PLAIN_READOUT, READOUT_AND_TONE

_ABSENT = -1  # what OpenCV reads for a control that the camera, or its own backend, does not have
_LARGER_THAN_ANY_PX = 10_000  # a driver answers with the nearest size that it has
# What changes the magnification, or the part of the sensor that is read.
_GEOMETRY = {"focus": cv2.CAP_PROP_FOCUS, "zoom": cv2.CAP_PROP_ZOOM, "pan": cv2.CAP_PROP_PAN, "tilt": cv2.CAP_PROP_TILT}
# What bends the grey levels, and so moves an edge.
_TONE = {
    "gamma": cv2.CAP_PROP_GAMMA,
    "contrast": cv2.CAP_PROP_CONTRAST,
    "brightness": cv2.CAP_PROP_BRIGHTNESS,
    "backlight compensation": cv2.CAP_PROP_BACKLIGHT,
}
_LINEAR_GAMMA = 100  # UVC gives the gamma times 100


@dataclass(frozen=True)
class Backend:
    """`encodings` are from best to worst. `manual_exposure` and `manual_focus` are those switches, when off.

    `queued_frames` is how many finished frames may wait to be read.
    """

    api: int
    encodings: tuple[str, ...]
    manual_exposure: int
    manual_focus: int
    queued_frames: int
    to_us: Callable[[float], float]
    from_us: Callable[[float], float]


VIDEO4LINUX = Backend(cv2.CAP_V4L2, ("GREY", "YUYV", "MJPG"), 1, 0, 4, lambda steps: 100 * steps, lambda us: us / 100)
# Not Media Foundation, through which OpenCV can neither choose the encoding nor read whether a control is automatic.
# The exposure stops at a quarter of a second, since half a second would read as absent.
DIRECTSHOW = Backend(
    cv2.CAP_DSHOW,
    ("Y800", "YUY2", "MJPG"),
    0,
    2,
    1,
    lambda power: 1e6 * 2**power,
    lambda us: min(math.log2(us / 1e6), -2),
)
BACKEND = DIRECTSHOW if sys.platform == "win32" else VIDEO4LINUX


@dataclass(frozen=True)
class Mode:
    encoding: str
    width: int
    height: int

    def __str__(self) -> str:
        return f"{self.encoding} {self.width} × {self.height}"


class Uvc:
    """`capture` is an open `cv2.VideoCapture`."""

    def __init__(self, capture: Any, backend: Backend) -> None:
        self._capture, self._backend = capture, backend

    def modes(self) -> list[Mode]:
        """The largest size of each encoding. The first is the largest of all, and uncompressed if one such is."""
        found = []
        for encoding in self._backend.encodings:
            self.choose(Mode(encoding, _LARGER_THAN_ANY_PX, _LARGER_THAN_ANY_PX))
            if self.mode.encoding == encoding:
                found.append(self.mode)
        return sorted(found, key=lambda mode: -mode.width * mode.height) or [self.mode]

    @property
    def mode(self) -> Mode:
        code, width, height = (
            int(self._capture.get(key))
            for key in (cv2.CAP_PROP_FOURCC, cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT)
        )
        letters = (code & 0xFFFFFFFF).to_bytes(4, "little")
        return Mode(letters.decode() if letters.isalnum() else "RGB", width, height)

    def choose(self, mode: Mode) -> None:
        """Video4Linux needs the encoding before the size, and DirectShow forgets it with each new size."""
        code = cv2.VideoWriter.fourcc(*mode.encoding.ljust(4))
        self._capture.set(cv2.CAP_PROP_FOURCC, code)
        self._capture.set(cv2.CAP_PROP_FRAME_WIDTH, mode.width)
        self._capture.set(cv2.CAP_PROP_FRAME_HEIGHT, mode.height)
        if self.mode.encoding != mode.encoding:
            self._capture.set(cv2.CAP_PROP_FOURCC, code)

    def make_manual(self) -> tuple[str, ...]:
        """Returns what stays on. A camera that has no control for its exposure chooses that itself."""
        backend = self._backend
        is_exposure_fixed = self._fix(cv2.CAP_PROP_AUTO_EXPOSURE, backend.manual_exposure, cv2.CAP_PROP_EXPOSURE)
        is_focus_fixed = self._fix(cv2.CAP_PROP_AUTOFOCUS, backend.manual_focus, cv2.CAP_PROP_FOCUS)
        is_balance_fixed = self._fix(cv2.CAP_PROP_AUTO_WB, 0, cv2.CAP_PROP_WHITE_BALANCE_BLUE_U)
        if not self._capture.set(cv2.CAP_PROP_SHARPNESS, 0):
            self._capture.set(cv2.CAP_PROP_SHARPNESS, 1)  # some begin there
        self._capture.set(cv2.CAP_PROP_GAMMA, _LINEAR_GAMMA)
        self._capture.set(cv2.CAP_PROP_BACKLIGHT, 0)
        stays_on = {
            "automatic exposure": not is_exposure_fixed,
            AUTOFOCUS: is_focus_fixed is False,
            "automatic white balance": is_balance_fixed is False,
            "sharpening": bool(self._read(cv2.CAP_PROP_SHARPNESS)),
            "gamma": self._read(cv2.CAP_PROP_GAMMA) not in (None, _LINEAR_GAMMA),
            "backlight compensation": bool(self._read(cv2.CAP_PROP_BACKLIGHT)),
        }
        return tuple(name for name, is_on in stays_on.items() if is_on)

    def apply(self, controls: Controls) -> Controls:
        """Set all controls but the mode, and read them back."""
        exposure = self._backend.from_us(controls.exposure_us) if controls.exposure_us else None
        wanted = {
            cv2.CAP_PROP_EXPOSURE: exposure,
            cv2.CAP_PROP_GAIN: controls.gain_db,
            cv2.CAP_PROP_FOCUS: controls.focus,
            cv2.CAP_PROP_ZOOM: controls.zoom,
            cv2.CAP_PROP_CONTRAST: controls.contrast,
            cv2.CAP_PROP_BRIGHTNESS: controls.brightness,
        }
        for key, value in wanted.items():
            if value is not None:
                self._capture.set(key, round(value))
        exposure, gain, focus, zoom, contrast, brightness = map(self._read, wanted)
        exposure_us = None if exposure is None else self._backend.to_us(exposure)
        return Controls(exposure_us, gain, str(self.mode), None, focus, zoom, contrast, brightness)

    def readout(self) -> str:
        """Describe the geometry and the tone. A calibration keeps this, and holds only while it is the same."""
        geometry, tone = self._described(_GEOMETRY), self._described(_TONE)
        return READOUT_AND_TONE.join(filter(None, [geometry or PLAIN_READOUT, tone]))

    def _described(self, keys: dict[str, int]) -> str:
        values = {name: self._read(key) for name, key in keys.items()}
        return ", ".join(f"{name} {value:g}" for name, value in values.items() if value is not None)

    def _fix(self, switch: int, when_off: int, value: int) -> bool | None:
        """Whether the control is now manual, or None if the camera has none.

        DirectShow cannot read some switches. There, a control becomes manual when it is given a value.
        """
        is_taken = self._capture.set(switch, when_off)
        if (present := self._read(value)) is not None:
            is_taken = self._capture.set(value, present) or is_taken
        if (state := self._read(switch)) is not None:
            return state == when_off
        return None if present is None else bool(is_taken)

    def _read(self, key: int) -> float | None:
        value = self._capture.get(key)
        return None if value == _ABSENT else float(value)
