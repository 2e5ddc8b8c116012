"""A GenICam camera through harvesters. Its nodes never leave this class: one used after closing crashes the process."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from gearvision.base.errors import GearVisionError
from gearvision.cameras import producers
from gearvision.cameras.camera import Camera, Controls, Device
from gearvision.cameras.pixel_formats import FORMATS, pixels_of
from gearvision.vision.picture import Picture

# Anything that bends or chases the grey levels moves the edge.
_NEUTRAL = {
    "ExposureAuto": "Off",
    "GainAuto": "Off",
    "BalanceWhiteAuto": "Off",
    "Gamma": 1.0,
    "GammaEnable": False,
    "LUTEnable": False,
    "SharpeningEnable": False,
    "ExposureMode": "Timed",
    "AcquisitionMode": "Continuous",
    "TriggerSelector": "FrameStart",
}
_EXPOSURE, _GAIN = ("ExposureTime", "ExposureTimeAbs"), ("Gain", "GainAbs")
FREE_RUNNING, SOFTWARE = "Free running", "Software"


class GenICamCamera(Camera):
    def __init__(self, serial: str, producer_files: Sequence[str] = ()) -> None:
        self._serial, self._producer_files = serial, producer_files
        self._open = ExitStack()
        self._stream: Any = None
        self._name = f"Camera {serial}"
        self._controls = Controls()
        self._triggered_at: float | None = None

    def open(self) -> Device:
        with self._naming_faults():
            found = self._open.enter_context(producers.harvester(producers.find_producers(self._producer_files)))
            devices = producers.devices_of(found)
            at = next((at for at, device in enumerate(devices) if device.serial == self._serial), None)
            if at is None:
                raise GearVisionError("camera", f"Camera {self._serial} is not connected. Check its power and cable.")
            self._name, self._stream = str(devices[at]), found.create(at)
            for step in (self._stream.destroy, self._stream.stop):
                self._open.callback(_quietly, step)
            self._stream.add_callback(self._stream.Events.INCOMPLETE_BUFFER, _counter(self))
            for name, value in _NEUTRAL.items():
                _try_to_set(self._node(name), value)
            for stream in self._stream.data_streams:
                _try_to_set(_node_of(stream.node_map, "StreamBufferHandlingMode"), "NewestOnly")
            formats = tuple(name for name in FORMATS if name in self._choices("PixelFormat"))
            if formats and self._read("PixelFormat") not in formats:
                self._node("PixelFormat").value = formats[0]
            sources = [name for name in self._choices("TriggerSource") if name == SOFTWARE or name.startswith("Line")]
            triggers = (FREE_RUNNING, *sources) if sources else ()
            return Device(self._name, self._serial, self._range(_EXPOSURE), self._range(_GAIN), formats, triggers)

    def close(self) -> None:
        self._stream = None
        _quietly(self._open.close)

    def apply(self, controls: Controls) -> Controls:
        with self._naming_faults():
            self._stream.stop()
            for names, value in ((_EXPOSURE, controls.exposure_us), (_GAIN, controls.gain_db)):
                if value is not None and (limits := self._range(names)):
                    _try_to_set(self._node(*names), float(min(max(value, limits[0]), limits[1])))
            if controls.pixel_format in FORMATS:
                _try_to_set(self._node("PixelFormat"), controls.pixel_format)
            is_triggered = controls.trigger in self._choices("TriggerSource")
            _try_to_set(self._node("TriggerSource") if is_triggered else None, controls.trigger)
            _try_to_set(self._node("TriggerMode"), "On" if is_triggered else "Off")
            mode = self._read("TriggerMode")
            trigger = self._read("TriggerSource") if mode == "On" else mode and FREE_RUNNING
            self._controls = Controls(self._read(*_EXPOSURE), self._read(*_GAIN), self._read("PixelFormat"), trigger)
            self._start()
        return self._controls

    def begin_capture(self) -> None:
        # Stopping drops the frames in the queue, and also the one being exposed or sent, which a flush would miss.
        with self._naming_faults():
            self._stream.stop()
            self._start()

    def grab(self) -> Picture | None:
        with self._naming_faults():
            patience = 1 + (self._controls.exposure_us or 0) / 1e6
            if self._controls.trigger == SOFTWARE and time.monotonic() > (self._triggered_at or -patience) + patience:
                self._node("TriggerSoftware").execute()
                self._triggered_at = time.monotonic()
            buffer = self._stream.try_fetch(timeout=0.2)
            if buffer is None:
                # An unplugged camera only falls silent. Reading a node from the device itself shows it.
                self._node("DeviceTemperature", "Width").get_value(ignore_cache=True)
                return None
            self._triggered_at = None
            with buffer:
                part = buffer.payload.components[0]
                pixels, top = pixels_of(part.data, part.data_format, part.width, part.height, part.x_padding)
        return Picture(pixels, self._name, False, self._serial, self._controls.exposure_us, top)

    def _start(self) -> None:
        self._triggered_at = None
        self._stream.start()

    def _node(self, *names: str) -> Any:
        nodes = (_node_of(self._stream.remote_device.node_map, name) for name in names)
        return next((node for node in nodes if node is not None), None)

    def _read(self, *names: str) -> Any:
        node = self._node(*names)
        return None if node is None else node.value

    def _choices(self, name: str) -> tuple[str, ...]:
        node = self._node(name)
        return () if node is None else tuple(node.symbolics)

    def _range(self, names: tuple[str, ...]) -> tuple[float, float] | None:
        node = self._node(*names)
        return None if node is None else (float(node.min), float(node.max))

    @contextmanager
    def _naming_faults(self) -> Iterator[None]:
        try:
            yield
        except producers.device_errors() as error:
            if any(word in type(error).__name__ for word in ("AccessDenied", "ResourceInUse")):
                message = f"{self._name} is in use. Close the maker's viewer or any other program that has it open."
            else:
                message = f"{self._name} does not answer ({type(error).__name__}). Check its power and cable."
            raise GearVisionError("camera", message) from error


def _node_of(node_map: Any, name: str) -> Any:
    """The node, if the device has it and it can be read now."""
    try:
        node = getattr(node_map, name)
        getattr(node, "value", None)
    except producers.device_errors(AttributeError):
        return None
    return node


def _try_to_set(node: Any, value: Any) -> None:
    """A device may lack a node, lock it or refuse the value. What it really has is read back."""
    if node is not None:
        with suppress(*producers.device_errors(TypeError)):
            node.value = value


def _quietly(step: Any) -> None:
    """Each step of closing may fail on an unplugged camera, and the next must still run."""
    with suppress(*producers.device_errors()):
        step()


def _counter(camera: Camera) -> Any:
    from harvesters.core import Callback

    class Counter(Callback):
        def emit(self, context: object = None) -> None:
            camera.incomplete_frames += 1

    return Counter()
