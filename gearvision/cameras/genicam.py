"""A GenICam camera through harvesters. Its nodes never leave this class: one used after closing crashes the process."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from gearvision.cameras import producers
from gearvision.cameras.camera import Camera, Controls, Device
from gearvision.cameras.freshness import Freshness
from gearvision.cameras.nodes import Nodes
from gearvision.cameras.pixel_formats import formats_for, pixels_of
from gearvision.messages.errors import camera_errors
from gearvision.messages.text import say
from gearvision.vision.picture import Picture

_EXPOSURE, _GAIN_DB = ("ExposureTime", "ExposureTimeAbs"), ("Gain", "GainAbs")
_GAIN = (*_GAIN_DB, "GainRaw")
FREE_RUNNING, SOFTWARE = "Free running", "Software"
_FETCH_S = 0.2
_LEFT_OVER_S, _MOST_LEFT_OVER = 0.05, 64  # how long a triggered camera's old frames are waited for, and how many


class GenICamCamera(Camera):
    def __init__(self, serial: str, producer_files: Sequence[str] = ()) -> None:
        self._serial, self._producer_files = serial, producer_files
        self._open = ExitStack()
        self._stream: Any = None
        self._nodes = Nodes(None)
        self._name = say("Camera {serial}", serial=serial)
        self._controls, self._freshness = Controls(), Freshness()
        self._readout = ""
        self._processing: tuple[str, ...] = ()
        self._triggered_at: float | None = None

    def open(self) -> Device:
        with self._naming_faults():
            found = self._open.enter_context(producers.harvester(producers.find_producers(self._producer_files)))
            devices = producers.devices_of(found)
            at = next((at for at, device in devices.items() if device.serial == self._serial), None)
            if at is None:
                raise camera_errors.NOT_CONNECTED(serial=self._serial)
            self._name, self._stream = str(devices[at]), found.create(at)
            self._open.callback(_release, self._stream)
            self._stream.add_callback(self._stream.Events.INCOMPLETE_BUFFER, _counter(self))
            self._nodes, self._freshness = Nodes(self._stream.remote_device.node_map), Freshness()
            return self._set_up()

    def close(self) -> None:
        self._stream, self._nodes = None, Nodes(None)
        _quietly(self._open.close)

    def apply(self, controls: Controls) -> Controls:
        nodes = self._nodes
        with self._naming_faults():
            self._stream.stop()
            for names, value in ((_EXPOSURE, controls.exposure_us), (_GAIN, controls.gain_db)):
                if value is not None:
                    nodes.write_within_range(names, value)
            if controls.pixel_format in self._formats():
                nodes.write("PixelFormat", controls.pixel_format)
            is_triggered = controls.trigger in nodes.choices("TriggerSource")
            if is_triggered:
                nodes.write("TriggerSource", controls.trigger)
            nodes.write("TriggerMode", "On" if is_triggered else "Off")
            mode = nodes.read("TriggerMode")
            trigger = nodes.read("TriggerSource") if mode == "On" else mode and FREE_RUNNING
            self._controls = Controls(nodes.read(*_EXPOSURE), nodes.read(*_GAIN), nodes.read("PixelFormat"), trigger)
            # A change of format can switch colour processing on again.
            self._processing, self._readout = nodes.make_linear(), nodes.readout()
            self._start()
        return self._controls

    def begin_capture(self) -> None:
        with self._naming_faults():
            self._stream.stop()
            is_free_running = self._controls.trigger in (None, FREE_RUNNING)
            self._freshness.press(self._nodes.clock(), is_free_running)
            self._start()
            for _ in range(0 if is_free_running else _MOST_LEFT_OVER):
                if (left_over := self._fetch(_LEFT_OVER_S)) is None:
                    break
                left_over.queue()

    def grab(self) -> Picture | None:
        with self._naming_faults():
            self._trigger_if_due()
            buffer = self._fetch(_FETCH_S)
            if buffer is None:
                # An unplugged camera only falls silent. Reading a node from the device itself shows it.
                if (node := self._nodes.find("DeviceTemperature", "Width")) is not None:
                    node.get_value(ignore_cache=True)
                return None
            self._triggered_at = None
            with buffer:
                if not self._freshness.accepts(_ticks_of(buffer)):
                    return None
                part = buffer.payload.components[0]
                pixels, top = pixels_of(part.data, part.data_format, part.width, part.height, part.x_padding)
        return Picture(
            pixels,
            self._name,
            camera_serial=self._serial,
            exposure_us=self._controls.exposure_us,
            full_scale=top,
            readout=self._readout,
            processing=self._processing,
        )

    def _set_up(self) -> Device:
        nodes = self._nodes
        nodes.write("ExposureMode", "Timed")
        nodes.write("AcquisitionMode", "Continuous")
        nodes.select_frame_trigger()
        for stream in self._stream.data_streams:
            Nodes(stream.node_map).write("StreamBufferHandlingMode", "NewestOnly")
        formats = self._formats()
        if formats and nodes.read("PixelFormat") not in formats:
            nodes.write("PixelFormat", formats[0])
        sources = [name for name in nodes.choices("TriggerSource") if name == SOFTWARE or name.startswith("Line")]
        return Device(
            name=self._name,
            serial=self._serial,
            exposure_range_us=nodes.range(_EXPOSURE),
            gain_range_db=nodes.range(_GAIN),
            pixel_formats=formats,
            triggers=(FREE_RUNNING, *sources) if sources else (),
            gain_is_raw=nodes.find(*_GAIN_DB) is None and nodes.find(*_GAIN) is not None,
            processing=nodes.make_linear(),
        )

    def _formats(self) -> tuple[str, ...]:
        offered = self._nodes.choices("PixelFormat")
        return tuple(name for name in formats_for(self._nodes.read("Width") or 0) if name in offered)

    def _start(self) -> None:
        self._triggered_at = None
        self._stream.start()

    def _fetch(self, timeout_s: float) -> Any:
        """The next buffer, or None. Of a camera with several streams, the first has the image."""
        fetched = self._stream.try_fetch(timeout=timeout_s)
        if not isinstance(fetched, list):
            return fetched
        for other in filter(None, fetched[1:]):
            other.queue()
        return fetched[0] if fetched else None

    def _trigger_if_due(self) -> None:
        """Once for each frame, and again if that frame is lost."""
        patience_s = 1 + (self._controls.exposure_us or 0) / 1e6
        is_due = self._triggered_at is None or time.monotonic() > self._triggered_at + patience_s
        if self._controls.trigger == SOFTWARE and is_due:
            if (command := self._nodes.find("TriggerSoftware")) is None:
                raise camera_errors.NO_SOFTWARE_TRIGGER(name=self._name)
            command.execute()
            self._triggered_at = time.monotonic()

    @contextmanager
    def _naming_faults(self) -> Iterator[None]:
        try:
            yield
        except producers.device_errors() as error:
            if any(word in type(error).__name__ for word in ("AccessDenied", "ResourceInUse")):
                raise camera_errors.IN_USE(name=self._name) from error
            raise camera_errors.NO_ANSWER(name=self._name, error=type(error).__name__) from error


def _ticks_of(buffer: Any) -> int:
    try:
        return int(buffer.module.timestamp)
    except producers.device_errors():  # a producer need not give it
        return 0


def _release(stream: Any) -> None:
    """After an unplug `stop` gives up half way. Streams that still run would keep the device from opening again."""
    from genicam import gentl

    _quietly(stream.stop)
    for data_stream in stream.data_streams:
        _quietly(partial(data_stream.stop_acquisition, gentl.ACQ_STOP_FLAGS_LIST.ACQ_STOP_FLAGS_KILL))
    _quietly(stream.destroy)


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
