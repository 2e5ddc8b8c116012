"""USB cameras, with a stand-in for OpenCV's capture and with a video file. No real device is opened."""

import sys
import time
from collections import deque
from dataclasses import replace
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from gearvision.calibration.scale import Scale
from gearvision.cameras import search, usb
from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.camera import Controls, Found
from gearvision.cameras.usb import UsbCamera
from gearvision.cameras.uvc import DIRECTSHOW, VIDEO4LINUX
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.simulation import bench
from gearvision.simulation.optics import photograph
from tests.support import call_json, codes, refused

NAME = "Lab Scope 齿"
SIZES = {"YUYV": (64, 48), "MJPG": (64, 48)}


class Webcam:
    """As Video4Linux shows it. It begins with all automatic, and each frame is as bright as the stage was then."""

    def __init__(self, sizes=SIZES, stuck=(), lacks=()):
        self.sizes, self.stuck, self.lacks = sizes, stuck, lacks
        self.is_plugged, self.stage, self.picture = True, 1.0, None
        self.is_stalled = False
        self.power_up()

    def power_up(self):
        self.encoding, self.size = next(iter(self.sizes)), (32, 24)
        self.values = {
            cv2.CAP_PROP_AUTO_EXPOSURE: 3,
            cv2.CAP_PROP_EXPOSURE: 100,
            cv2.CAP_PROP_AUTOFOCUS: 1,
            cv2.CAP_PROP_FOCUS: 10,
            cv2.CAP_PROP_ZOOM: 100,
            cv2.CAP_PROP_AUTO_WB: 1,
            cv2.CAP_PROP_SHARPNESS: 3,
        }
        self.under_way = deque([0] * 6)  # four finished frames, one in the cable and one on the sensor

    def isOpened(self):
        return self.is_plugged

    def release(self):
        pass

    def get(self, key):
        own = {cv2.CAP_PROP_FOURCC: cv2.VideoWriter.fourcc(*self.encoding)}
        own |= {cv2.CAP_PROP_FRAME_WIDTH: self.size[0], cv2.CAP_PROP_FRAME_HEIGHT: self.size[1]}
        return -1.0 if key in self.lacks else float((self.values | own).get(key, -1))

    def set(self, key, value):
        if key == cv2.CAP_PROP_FOURCC:
            letters = value.to_bytes(4, "little").decode()
            self.encoding = letters if letters in self.sizes else self.encoding
        elif key == cv2.CAP_PROP_FRAME_HEIGHT:
            self.size = self.sizes[self.encoding] if value >= self.sizes[self.encoding][1] else (32, 24)
        elif key not in self.values or key in (*self.stuck, *self.lacks):
            return False
        elif key != cv2.CAP_PROP_FOCUS or self.values[cv2.CAP_PROP_AUTOFOCUS] != 1:
            self.values[key] = value
        return True

    def level(self):
        return min(self.stage * self.values[cv2.CAP_PROP_EXPOSURE], 255)

    def grab(self):
        return self.is_plugged

    def read(self):
        """OpenCV ignores what `retrieve` says."""
        return self.grab(), self.retrieve()[1]

    def retrieve(self):
        time.sleep(0.001)
        self.under_way.append(self.level())
        pixels = np.full((*self.size[::-1], 3), self.under_way.popleft(), np.uint8)
        return not self.is_stalled, pixels if self.picture is None else cv2.cvtColor(self.picture, cv2.COLOR_GRAY2BGR)


class WindowsWebcam(Webcam):
    """DirectShow counts exposure in powers of two, reads 2 for a manual focus, and has no other switch."""

    def __init__(self):
        super().__init__({"YUY2": (64, 48)}, lacks=(cv2.CAP_PROP_AUTO_EXPOSURE, cv2.CAP_PROP_AUTO_WB))
        self.values[cv2.CAP_PROP_EXPOSURE] = -3

    def set(self, key, value):
        return super().set(key, (1 if value == 1 else 2) if key == cv2.CAP_PROP_AUTOFOCUS else value)

    def level(self):
        return min(160 * 2 ** (self.values[cv2.CAP_PROP_EXPOSURE] + 7), 255)


@pytest.fixture
def plug(monkeypatch, usb_devices):
    def plug_in(capture, backend=VIDEO4LINUX):
        usb_devices.append(SimpleNamespace(name=NAME, index=2, path="port 2"))
        monkeypatch.setattr(cv2, "VideoCapture", lambda index, api: {2: capture}[index])
        return UsbCamera(NAME, backend)

    return plug_in


@pytest.fixture
def acquire(no_leaked_thread):
    started = []

    def start(camera):
        started.append(acquisition := Acquisition(camera))
        until(lambda: acquisition.frame)
        return acquisition

    yield start
    for each in started:
        each.close()


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.parametrize(
    ("sizes", "modes"),
    [
        (SIZES, ("YUYV 64 × 48", "MJPG 64 × 48")),
        ({"YUYV": (64, 48), "MJPG": (128, 96)}, ("MJPG 128 × 96", "YUYV 64 × 48")),
        ({"MJPG": (128, 96)}, ("MJPG 128 × 96",)),
    ],
)
def test_it_runs_at_its_largest_size_and_uncompressed_if_that_is_offered(plug, sizes, modes):
    camera = plug(Webcam(sizes))
    assert (camera.open().pixel_formats, camera.apply(Controls()).pixel_format) == (modes, modes[0])
    assert camera.apply(Controls(pixel_format=modes[-1])).pixel_format == modes[-1]
    assert camera.grab().size == sizes[modes[-1][:4]]


@pytest.mark.parametrize(
    ("faults", "stays_on"),
    [
        ({}, ()),
        ({"stuck": (cv2.CAP_PROP_AUTO_WB, cv2.CAP_PROP_SHARPNESS)}, ("automatic white balance", "sharpening")),
        ({"stuck": (cv2.CAP_PROP_AUTOFOCUS,)}, ("autofocus",)),
        ({"lacks": (cv2.CAP_PROP_AUTOFOCUS, cv2.CAP_PROP_FOCUS)}, ()),
        ({"lacks": (cv2.CAP_PROP_AUTO_EXPOSURE, cv2.CAP_PROP_EXPOSURE)}, ("automatic exposure",)),
    ],
)
def test_what_stays_automatic_is_named(plug, faults, stays_on):
    camera = plug(Webcam(**faults))
    assert (camera.open().processing, camera.grab().processing) == (stays_on, stays_on)


def test_on_windows_the_exposure_is_set_as_near_as_its_steps_allow(plug, acquire):
    acquisition = acquire(plug(WindowsWebcam(), DIRECTSHOW))
    assert acquisition.device.processing == ()
    assert acquisition.auto_expose().result(30).exposure_us == 1e6 / 128


def test_a_press_never_measures_a_frame_that_was_under_way(plug):
    camera = plug(webcam := Webcam())
    camera.open(), camera.apply(Controls())
    webcam.stage = 2.0
    camera.begin_capture()
    assert camera.grab().pixels.min() == 200


def test_unplugging_is_noticed_and_the_focus_comes_back_with_the_camera(plug, acquire, usb_devices):
    acquisition = acquire(plug(webcam := Webcam()))
    acquisition.set_controls(Controls(focus=42)).result(30)
    webcam.is_plugged, listed = False, usb_devices.pop()
    until(lambda: "is not connected" in acquisition.fault)
    with refused("camera", NAME):
        acquisition.capture().result(30)
    webcam.power_up()
    webcam.is_plugged = True
    usb_devices.append(listed)
    until(lambda: acquisition.frame)
    assert acquisition.capture().result(30).picture.readout == "focus 42, zoom 100"


def test_a_focus_or_zoom_that_moves_bars_a_pass(plug):
    camera = plug(webcam := Webcam())
    webcam.picture = photograph([bench.gear(0)], bench.OPTICS).pixels
    camera.open()
    own = {"simulated": False, "camera_serial": NAME, "readout": camera.grab().readout}
    setup = Setup(bench.PART, Scale(None, replace(bench.true_calibration(with_offset=True), **own)))
    assert measure_picture(camera.grab(), setup).gears[0].verdict == "pass"

    for key, words in ((cv2.CAP_PROP_FOCUS, "focus 11"), (cv2.CAP_PROP_ZOOM, "zoom 101")):
        webcam.values[key] += 1
        with refused("wrong_calibration", "focus 10, zoom 100", words):
            measure_picture(camera.grab(), setup)

    webcam.power_up()
    webcam.stuck = (cv2.CAP_PROP_AUTOFOCUS,)
    camera.open()
    result = measure_picture(camera.grab(), setup).gears[0]
    assert (result.verdict, "autofocus" in codes(result)) == ("undecided", True)


def test_cameras_are_listed_by_name_and_twins_are_never_confused(plug, usb_devices):
    camera = plug(Webcam())
    assert [(each["serial"], each["kind"]) for each in call_json("cameras")[1]["cameras"]] == [(NAME, "usb")]
    usb_devices.insert(0, SimpleNamespace(name=NAME, index=0, path="port 1"))
    with refused("camera", "Several cameras"):
        camera.open()
    assert UsbCamera(f"{NAME} at port 2", VIDEO4LINUX).open().name == f"{NAME} at port 2"


def test_a_gear_is_measured_from_a_compressed_video_and_its_end_is_noticed(plug, tmp_path):
    path, pixels = str(tmp_path / "gear.avi"), photograph([bench.gear(0)], bench.OPTICS).pixels
    writer = cv2.VideoWriter(path, cv2.CAP_OPENCV_MJPEG, cv2.VideoWriter.fourcc(*"MJPG"), 5, pixels.shape[::-1])
    for shown in [np.zeros_like(pixels)] * 6 + [pixels]:
        writer.write(cv2.cvtColor(shown, cv2.COLOR_GRAY2BGR))
    writer.release()
    camera = plug(cv2.VideoCapture(path, cv2.CAP_OPENCV_MJPEG))
    camera.open(), camera.begin_capture()
    result = measure_picture(camera.grab(), Setup(bench.PART, Scale(bench.OPTICS.pixel_size_um))).gears[0]
    assert (result.gear.teeth, result.findings) == (17, ())
    with refused("camera", "gives no image"):
        camera.grab()
    camera.close()


def test_a_stalled_camera_on_windows_gives_no_frame(plug):
    camera = plug(webcam := WindowsWebcam(), DIRECTSHOW)
    camera.open()
    webcam.is_stalled = True
    with refused("camera", "gives no image"):
        camera.grab()


@pytest.mark.skipif(sys.platform == "win32", reason="only Linux names ports by links")
@pytest.mark.parametrize("order", [("video0", "video2"), ("video2", "video0")])
def test_twins_on_linux_keep_their_names_whichever_is_plugged_in_first(monkeypatch, usb_devices, tmp_path, order):
    monkeypatch.setattr(usb, "_PORTS", tmp_path)
    for port, device in zip(("usb-0:1", "usb-0:2"), order, strict=True):
        (tmp_path / port).symlink_to(f"/dev/{device}")
        usb_devices.append(SimpleNamespace(name=NAME, index=int(device[-1]), path=f"/dev/{device}"))
    assert usb.usb_cameras()[f"{NAME} at usb-0:1"] == int(order[0][-1])
    with refused("camera", "Several cameras"):
        UsbCamera(f"{NAME} at /dev/video0").open()


def test_the_tone_is_made_linear_set_again_and_kept_with_the_calibration(plug):
    camera = plug(webcam := Webcam())
    tone = {cv2.CAP_PROP_GAMMA: 220, cv2.CAP_PROP_BACKLIGHT: 1, cv2.CAP_PROP_CONTRAST: 32, cv2.CAP_PROP_BRIGHTNESS: 0}
    webcam.values |= tone
    assert camera.open().processing == ()
    assert webcam.values[cv2.CAP_PROP_GAMMA] == 100
    assert webcam.values[cv2.CAP_PROP_BACKLIGHT] == 0
    controls, picture = camera.apply(Controls()), camera.grab()
    optics = replace(bench.OPTICS, size=picture.size)
    calibration = replace(bench.true_calibration(optics), simulated=False, camera_serial=NAME, readout=picture.readout)

    webcam.values[cv2.CAP_PROP_CONTRAST] = 60  # as a video call leaves it
    assert "contrast 60" in calibration.mismatch(camera.grab())
    assert replace(calibration, readout="focus 10, zoom 100").mismatch(camera.grab()) is None
    camera.apply(controls)
    assert calibration.mismatch(camera.grab()) is None


def test_without_media_foundation_other_cameras_are_still_found(monkeypatch):
    monkeypatch.setitem(sys.modules, "cv2_enumerate_cameras", None)
    monkeypatch.setattr(search, "list_cameras", lambda producers: [Found("42", "Maker", "Model")])
    assert [each.serial for each in search.search_cameras()] == ["42"]
