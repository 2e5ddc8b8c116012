"""The real life cycle through the virtual producer, and controls and faults through a stand-in device."""

import time
from contextlib import closing
from pathlib import Path

import cv2
import genicam
import numpy as np
import pytest

from gearvision.cameras import acquisition, producers
from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.camera import Controls
from gearvision.cameras.folder import FolderCamera
from gearvision.cameras.frames import FlatField, Frame, averaged
from gearvision.cameras.genicam import GenICamCamera
from gearvision.cameras.pixel_formats import pixels_of
from gearvision.cameras.stage_watch import StageWatch
from gearvision.vision.picture import Picture
from tests.cameras.stand_in_device import HEIGHT, WIDTH
from tests.support import SAMPLES, call_json, refused, rough_gear, shoot

VIRTUAL_PRODUCER = str(Path(genicam.__file__).parent / "viky.cti")


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def captured(camera, **options):
    return camera.capture(**options).result(30).picture


def test_the_virtual_producer_lists_streams_closes_and_reopens():
    serials = [found.serial for found in producers.list_cameras([VIRTUAL_PRODUCER])]
    assert len(serials) == 3
    for serial, pixel_format, channels in (
        (serials[1], "Mono8", 2),
        (serials[1], "RGBa8", 3),
        (serials[2], "Mono8", 2),
    ):
        with closing(
            Acquisition(GenICamCamera(serial, [VIRTUAL_PRODUCER]), Controls(pixel_format=pixel_format))
        ) as camera:
            first, second = captured(camera), captured(camera, frames=2)
            assert (first.camera_serial, first.pixels.ndim, first.pixels.std() > 0) == (serial, channels, True)
            assert (second.size, camera.controls.exposure_us, camera.device.triggers) == (first.size, None, ())


@pytest.mark.parametrize("delay", [0, 0.01, 0.1])
def test_closing_at_any_moment(delay):
    camera = Acquisition(GenICamCamera("0", [VIRTUAL_PRODUCER]))
    waiting = [camera.capture(frames=64) for _ in range(3)]
    time.sleep(delay)
    camera.close()
    assert all(future.done() for future in [*waiting, camera.capture()])
    assert len(producers.list_cameras([VIRTUAL_PRODUCER])) == 3


def test_an_empty_list_is_explained(tmp_path, monkeypatch):
    (broken := tmp_path / "broken.cti").write_text("no library")
    assert producers.PATH_VARIABLE in call_json("cameras")[1]["explanation"]
    assert "not a producer" in call_json("cameras", "--cti", broken)[1]["explanation"]
    assert "does not exist" in call_json("cameras", "--cti", tmp_path / "none.cti")[1]["explanation"]
    monkeypatch.setenv(producers.PATH_VARIABLE, str(tmp_path))
    assert producers.find_producers() == [str(broken)]


def test_opening_makes_the_camera_linear_and_picks_a_sound_format(device, camera):
    assert (device.nodes.Gamma.value, device.nodes.ExposureAuto.value) == (1.0, "Off")
    assert camera.controls == Controls(1000.0, 0.0, "Mono8", "Free running")
    assert ("Mono14p" in camera.device.pixel_formats, camera.device.triggers[1:]) == (False, ("Software", "Line1"))
    assert camera.set_controls(Controls(np.float32(1e9), 3)).result(30) == Controls(1e5, 3.0, "Mono8", "Free running")


@pytest.mark.parametrize("trigger", ["Free running", "Software"])
def test_only_a_frame_exposed_after_the_press_is_measured(device, camera, trigger):
    camera.set_controls(Controls(trigger=trigger)).result(30)
    for level in (50, 200, 120):
        device.light = level / 1000
        assert captured(camera).pixels.max() == level


def test_a_hardware_trigger_is_waited_for(device, camera, monkeypatch):
    camera.set_controls(Controls(trigger="Line1")).result(30)
    waiting = camera.capture()
    time.sleep(0.1)
    assert not waiting.done()
    wait_for(lambda: device.expose() or waiting.done())
    assert waiting.result().picture.pixels.max() == 100
    monkeypatch.setattr(acquisition, "TRIGGER_TIMEOUT_S", 0.05)
    with refused("no_trigger", "Line1"):
        captured(camera)


@pytest.mark.parametrize(
    ("name", "padding", "top"),
    [("Mono8", 4, 255), ("Mono12", 8, 4095), ("Mono12p", 0, 4095), ("Mono12Packed", 0, 4095)],
)
def test_padding_and_packed_formats(device, camera, name, padding, top):
    camera.set_controls(Controls(pixel_format=name)).result(30)
    device.padding = padding
    picture = captured(camera)
    assert (picture.size, picture.full_scale) == ((WIDTH, HEIGHT), top)
    assert (np.unique(picture.pixels[:, :8]), np.unique(picture.pixels[:, 8:])) == (0, round(100 / 255 * top))


def test_a_bayer_sensor_keeps_red_and_blue_apart():
    red = np.tile(np.array([[200, 0], [0, 0]], np.uint8), (8, 8))
    assert pixels_of(red.ravel(), "BayerRG8", 16, 16, 0)[0][8, 8].tolist() == [0, 0, 200]


@pytest.mark.parametrize("light", [0.004, 3.0])
def test_one_click_sets_the_exposure_just_below_saturation(device, camera, light):
    device.light = light
    camera.auto_expose().result(30)
    assert 0.8 * 255 < captured(camera).pixels.max() < 0.95 * 255


def test_unplugging_and_access_denied_are_named_and_mend_themselves(device, camera):
    camera.set_controls(Controls(exposure_us=1500)).result(30)
    device.plugged, device.in_use = False, True
    wait_for(lambda: "not connected" in camera.fault)
    assert (camera.frame, device.opened) == (None, 0)
    with refused("camera", "cable"):
        captured(camera)
    device.plugged, device.nodes.ExposureTime.value = True, 10.0
    wait_for(lambda: "in use" in camera.fault)
    device.in_use = False
    wait_for(lambda: not camera.fault)
    assert captured(camera).pixels.max() == 150


def test_incomplete_frames_are_counted_and_end_in_a_timeout(device, camera, monkeypatch):
    device.incomplete = 3
    assert (captured(camera).pixels.max(), camera.camera.incomplete_frames) == (100, 3)
    monkeypatch.setattr(acquisition, "TIMEOUT_S", 0.05)
    device.incomplete = 10**6
    with refused("camera", "incomplete"):
        captured(camera)


def test_a_folder_shows_its_images_in_turn(tmp_path):
    with closing(Acquisition(FolderCamera(SAMPLES))) as camera:
        assert [Path(captured(camera).source).stem for _ in range(2)] == ["burred-gear", "chipped-gear"]
    with closing(Acquisition(FolderCamera(tmp_path))) as camera, refused("camera", "no images"):
        captured(camera)


def test_averaging_and_the_flat_field_keep_saturation():
    rng, light = np.random.default_rng(0), np.linspace(140, 220, 200) + np.zeros((100, 1))
    frames = [np.rint(light + rng.normal(0, 4, light.shape)).astype(np.uint8) for _ in range(16)]
    frames[3][0, 0] = 255
    mean = averaged(map(Picture, frames))
    assert ((mean.pixels / 257 - light)[1:].std(), mean.pixels[0, 0]) == (pytest.approx(1, abs=0.05), 65535)
    even = FlatField(Picture(np.rint(light).astype(np.uint8))).apply(mean).pixels
    assert (np.ptp(even[1:, 5:-5].mean(0)) / 257 < 1.5, even[0, 0]) == (True, 65535)
    with refused("bad_value", "Clear it"):
        FlatField(Picture(shoot(rough_gear(), 300)[0]))


def test_the_focus_aid_follows_the_blur():
    blurs = [Frame(Picture(shoot(rough_gear(), blur_px=blur, noise=0.5)[0])).blur_px for blur in (1, 3)]
    assert blurs == pytest.approx([1, 3], rel=0.15)


def test_hands_free_measures_each_part_once_when_it_is_still():
    def stage(x=None, hand=False):
        view = np.full((200, 240), 210, np.uint8)
        if x:
            cv2.circle(view, (x, 100), 40, 10, -1)
        return cv2.rectangle(view, (0, 80), (120, 120), 10, -1) if hand else view

    scenes = [stage(), *[stage(120, True)] * 5, stage(110), stage(116), *[stage(120)] * 6, *[stage(120, True)] * 5]
    scenes += [*[stage(124)] * 5, stage(), *[stage(100)] * 5]
    watch = StageWatch()
    assert [at for at, view in enumerate(scenes) if watch.sees_new_part(view, at * 0.2)] == [11, 28]
