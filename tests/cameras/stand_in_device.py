"""A harvesters look-alike with the controls and faults that the virtual producer lacks."""

import contextlib
import time
from types import SimpleNamespace

import numpy as np
from genicam import genapi, gentl
from harvesters.util.pfnc import Dictionary

WIDTH, HEIGHT = 64, 48


class Node:
    def __init__(self, device, value, **facts):
        self._device, self._value = device, value
        vars(self).update(facts)

    @property
    def value(self):
        if getattr(self, "fails", False):
            raise genapi.TimeoutException("no answer")
        return self._value

    @value.setter
    def value(self, value):
        if type(value) is not type(self._value) or value not in getattr(self, "symbolics", [value]):
            raise TypeError(value)
        if getattr(self, "locked", False):
            raise genapi.AccessException("not writable")
        self._value = value

    def get_value(self, ignore_cache=False):
        if ignore_cache and not self._device.plugged:
            raise gentl.IoException("gone")
        return self._value


class TriggerMode:
    """One value for each trigger that the selector can choose."""

    def __init__(self, device):
        self._device, self.by_trigger = device, {"FrameBurstStart": "On", "FrameStart": "Off"}

    @property
    def value(self):
        return self.by_trigger[self._device.nodes.TriggerSelector.value]

    @value.setter
    def value(self, value):
        self.by_trigger[self._device.nodes.TriggerSelector.value] = value


class Device:
    """It is its own harvester and stream. A frame's level is `light` times the exposure, as it was when exposed.

    Like a real one it keeps `remembered` old frames through a stop, and stays open until its stream has been killed.
    """

    Events = SimpleNamespace(INCOMPLETE_BUFFER="incomplete")

    def __init__(self):
        self.plugged, self.in_use, self.light, self.padding, self.incomplete = True, False, 0.1, 0, 0
        self.queue, self.opened, self.streaming = [], 0, False
        self.nodes = SimpleNamespace(
            Width=Node(self, WIDTH),
            ExposureTime=Node(self, 1000.0, min=10.0, max=1e5),
            Gain=Node(self, 0.0, min=0.0, max=24.0),
            Gamma=Node(self, 2.2),
            ExposureAuto=Node(self, "Continuous", symbolics=("Off", "Continuous")),
            PixelFormat=Node(self, "Mono14p", symbolics=("Mono14p", "Mono8", "Mono12", "Mono12p", "Mono12Packed")),
            TriggerSelector=Node(self, "FrameBurstStart", symbolics=("FrameStart", "FrameBurstStart")),
            TriggerMode=TriggerMode(self),
            TriggerSource=Node(self, "Software", symbolics=("Software", "Line1", "Counter0")),
            TriggerSoftware=SimpleNamespace(execute=self.expose),
        )
        self.remembered, self.ticks, self.ticks_a_frame = 0, 0, 1000
        self.remote_device = SimpleNamespace(node_map=self.nodes)
        self.data_streams = [SimpleNamespace(node_map=None, stop_acquisition=self._kill)]

    def add_clock(self, ticks_a_tick=1):
        now = self.nodes.TimestampLatchValue = Node(self, 0)
        self.nodes.TimestampLatch = SimpleNamespace(
            execute=lambda: setattr(now, "value", (self.ticks + 1) * ticks_a_tick)
        )

    @contextlib.contextmanager
    def harvester(self, _):
        details = {"serial_number": "S1", "vendor": "Stand-in", "model": "device"}
        yield SimpleNamespace(
            device_info_list=[SimpleNamespace(property_dict=details)] * self.plugged, create=self._create
        )

    def _create(self, _):
        if self.in_use or self.opened:
            raise gentl.AccessDeniedException("in use")
        self.opened += 1
        return self

    def add_callback(self, _, callback):
        self._on_incomplete = callback

    def start(self):
        self.streaming = True

    def stop(self):
        if not self.plugged:
            raise gentl.IoException("gone")
        self.streaming, self.queue = False, self.queue[: self.remembered]

    def _kill(self, _):
        self.streaming = False

    def destroy(self):
        if self.streaming:
            raise gentl.BusyException("still streaming")
        self.opened -= 1

    def expose(self):
        self.ticks += self.ticks_a_frame
        self.queue.append((min(self.light * self.nodes.ExposureTime.value / 255, 1), self.ticks))

    def try_fetch(self, timeout):
        time.sleep(0.002)
        assert self.streaming
        while self.plugged and "On" not in self.nodes.TriggerMode.by_trigger.values() and len(self.queue) < 30:
            self.expose()
        if self.incomplete:
            self.incomplete -= 1
            return self._on_incomplete.emit()
        return (
            Buffer(self.nodes.PixelFormat.value, *self.queue.pop(0), self.padding)
            if self.queue and self.plugged
            else None
        )


class Buffer:
    """Packed as a camera would and unpacked by harvesters' own code; spoilt, as a real one is, once handed back."""

    def __init__(self, name, share, ticks, padding):
        self.module = SimpleNamespace(timestamp=ticks)
        levels = np.full(
            (HEIGHT, WIDTH), round(share * (255 if name == "Mono8" else 4095)), "u1" if name == "Mono8" else "<u2"
        )
        levels[:, :8] = 0
        a, b = levels[:, ::2].astype(int), levels[:, 1::2].astype(int)
        packed = {
            "Mono12p": [a & 255, a >> 8 | (b & 15) << 4, b >> 4],
            "Mono12Packed": [a >> 4, a & 15 | (b & 15) << 4, b >> 4],
        }
        raw = (
            np.stack(packed[name], -1).astype(np.uint8).reshape(HEIGHT, -1) if name in packed else levels.view(np.uint8)
        )
        self.data = Dictionary.get_proxy(name).expand(np.pad(raw, ((0, 0), (0, padding)), constant_values=77).ravel())
        part = SimpleNamespace(data=self.data, data_format=name, width=WIDTH, height=HEIGHT, x_padding=padding)
        self.payload = SimpleNamespace(components=[part])

    def queue(self):
        self.data[:] = 1

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.queue()
