"""The small interface that every camera has. Only the acquisition thread calls it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

from gearvision.messages.errors import camera_errors
from gearvision.vision.picture import Picture


@dataclass(frozen=True)
class Found:
    """A camera that a search has found. It is remembered by its `serial`, which for a USB camera is its name."""

    serial: str
    vendor: str
    model: str
    kind: Literal["genicam", "usb"] = "genicam"

    def __str__(self) -> str:
        return f"{self.serial} (USB)" if self.kind == "usb" else f"{self.vendor} {self.model} ({self.serial})"


@dataclass(frozen=True)
class Controls:
    """None leaves a control as it is or, when read back, means that the device lacks it.

    `focus` and `zoom` are a motor's, in steps of its own, and `contrast` and `brightness` a USB camera's.
    """

    exposure_us: float | None = None
    gain_db: float | None = None
    pixel_format: str | None = None
    trigger: str | None = None
    focus: float | None = None
    zoom: float | None = None
    contrast: float | None = None
    brightness: float | None = None


@dataclass(frozen=True)
class Device:
    """An open camera, and the values that its controls may take.

    An older camera's `gain_is_raw`: in steps of its own, not in dB. `processing` is what would not switch off.
    """

    name: str
    serial: str = ""
    exposure_range_us: tuple[float, float] | None = None
    gain_range_db: tuple[float, float] | None = None
    pixel_formats: tuple[str, ...] = ()
    triggers: tuple[str, ...] = ()
    gain_is_raw: bool = False
    processing: tuple[str, ...] = ()


class Camera(ABC):
    """Any method but `close` may raise `GearVisionError`; the camera is then closed and opened again."""

    incomplete_frames = 0

    @abstractmethod
    def open(self) -> Device: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def grab(self) -> Picture | None:
        """The next frame, or None if none came within about 0.2 s."""

    @abstractmethod
    def apply(self, controls: Controls) -> Controls:
        """Set what the device has, and read it all back."""

    @abstractmethod
    def begin_capture(self) -> None:
        """See to it that every frame from now on is exposed after this call."""


class StandIn(Camera):
    """A camera with nobody to change its gears: each capture after the first brings the next one."""

    _captured = False
    shown = 0

    def begin_capture(self) -> None:
        if self._captured:
            self.show(self.shown + 1)
        self._captured = True

    def show(self, number: int) -> None:
        self.shown, self._captured = number, False


class NoCamera(StandIn):
    """For a desk that only views records."""

    def open(self) -> Device:
        raise camera_errors.ONLY_A_VIEWER()

    def close(self) -> None:
        """There is nothing to release."""

    def grab(self) -> Picture | None:
        return None

    def apply(self, controls: Controls) -> Controls:
        return Controls()
