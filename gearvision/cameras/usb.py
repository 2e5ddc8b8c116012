"""USB cameras and microscopes, through OpenCV."""

import os
import sys
from pathlib import Path
from typing import Any

import cv2

from gearvision.cameras.camera import Camera, Controls, Device
from gearvision.cameras.uvc import BACKEND, Backend, Mode, Uvc
from gearvision.messages.errors import camera_errors
from gearvision.vision.picture import Picture

_EXPOSURE_RANGE_US = (100.0, 1e6)  # OpenCV does not tell a camera's own, and the camera takes the nearest that it has
_PORTS = Path("/dev/v4l/by-path")
_FRAMES_UNDER_WAY = 2  # one in the cable, and one on the sensor


def usb_cameras() -> dict[str, int]:
    """Give OpenCV's index by name. An index changes with the order of plugging in, so the name is what is remembered.

    Cameras of one name are told apart by the port that they are plugged into.
    """
    found = _plugged_in()
    names = [each.name for each in found]
    alone = {each.name: each.index for each in found if names.count(each.name) == 1}
    return alone | _by_port([each for each in found if each.name not in alone])


def _plugged_in() -> list[Any]:
    if sys.platform not in ("linux", "win32"):
        return []
    try:
        from cv2_enumerate_cameras import enumerate_cameras

        return list(enumerate_cameras(BACKEND.api))
    except (ImportError, OSError):  # Windows N has no Media Foundation, and other cameras must still be found
        return []


def _by_port(found: list[Any]) -> dict[str, int]:
    """Name cameras with their port. Linux's own path follows the order of plugging in, and so names no port."""
    links = sorted(_PORTS.iterdir(), reverse=True) if _PORTS.is_dir() else []
    ports = {os.path.realpath(link): link.name for link in links}
    named = ((each, ports.get(os.path.realpath(each.path), each.path)) for each in found)
    return {f"{each.name} at {port}": each.index for each, port in named if not port.startswith("/dev/video")}


class UsbCamera(Camera):
    def __init__(self, name: str, backend: Backend = BACKEND) -> None:
        self._name, self._backend = name, backend
        self._capture: Any = None
        self._modes: dict[str, Mode] = {}
        self._processing: tuple[str, ...] = ()
        self._exposure_us: float | None = None

    def open(self) -> Device:
        found = _plugged_in()
        if self._name not in (cameras := usb_cameras() | _by_port(found)):
            if sum(each.name in (self._name, self._name.rpartition(" at ")[0]) for each in found) > 1:
                raise camera_errors.SEVERAL_OF_ONE_NAME(name=self._name)
            raise camera_errors.NOT_CONNECTED(serial=self._name)
        self._capture = cv2.VideoCapture(cameras[self._name], self._backend.api)
        if not self._capture.isOpened():
            raise camera_errors.USB_NOT_OPENED(name=self._name)
        modes = self._uvc.modes()
        self._modes = {str(mode): mode for mode in modes}
        self._uvc.choose(modes[0])
        self._processing = self._uvc.make_manual()
        has_exposure = self._uvc.apply(Controls()).exposure_us is not None
        return Device(
            self._name,
            self._name,
            _EXPOSURE_RANGE_US if has_exposure else None,
            pixel_formats=tuple(self._modes),
            gain_is_raw=True,
            processing=self._processing,
        )

    def close(self) -> None:
        if self._capture is not None:
            self._capture.release()
        self._capture = None

    def apply(self, controls: Controls) -> Controls:
        if (mode := self._modes.get(controls.pixel_format or "")) and mode != self._uvc.mode:
            self._uvc.choose(mode)
            self._processing = self._uvc.make_manual()  # a new mode starts the camera anew
        applied = self._uvc.apply(controls)
        self._exposure_us = applied.exposure_us
        self.begin_capture()
        return applied

    def begin_capture(self) -> None:
        """These cameras have no trigger and no clock to trust, so all frames that can be under way are dropped."""
        for _ in range(self._backend.queued_frames + _FRAMES_UNDER_WAY):
            self._read()

    def grab(self) -> Picture:
        return Picture(
            self._read(),
            self._name,
            camera_serial=self._name,
            exposure_us=self._exposure_us,
            full_scale=255,
            readout=self._uvc.readout(),
            processing=self._processing,
        )

    @property
    def _uvc(self) -> Uvc:
        return Uvc(self._capture, self._backend)

    def _read(self) -> Any:
        """Take a frame in two steps. `read` would say True for one that a stalled camera never filled."""
        try:
            is_read, pixels = self._capture.retrieve() if self._capture.grab() else (False, None)
        except cv2.error:  # a compressed frame that was cut off
            is_read = False
        if not is_read:
            raise camera_errors.USB_SILENT(name=self._name)
        return pixels
