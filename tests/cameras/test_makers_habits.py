"""What cameras and producers of different makers are known to do."""

from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from harvesters.core import Harvester

from gearvision.calibration.scale import Scale
from gearvision.cameras import producers
from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.camera import Controls
from gearvision.cameras.genicam import GenICamCamera
from gearvision.cameras.pixel_formats import pixels_of
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.simulation import bench
from gearvision.simulation.optics import photograph
from gearvision.simulation.samples import OPTICS
from tests.cameras.stand_in_device import Node
from tests.cameras.test_cameras import VIRTUAL_PRODUCER, captured, wait_for
from tests.support import codes, refused


def opened():
    return closing(Acquisition(GenICamCamera("S1")))


@pytest.mark.parametrize("trigger", ["Free running", "Software"])
@pytest.mark.parametrize(
    ("remembered", "clock"), [(2, None), (12, 1), (2, 10**9)], ids=["counted", "timed", "odd clock"]
)
def test_frames_from_the_cameras_own_memory_are_not_measured(device, trigger, remembered, clock):
    if clock:
        device.add_clock(clock)
    with opened() as camera:
        camera.set_controls(Controls(trigger=trigger)).result(30)
        captured(camera)
        device.remembered = remembered

        def change_the_gear_and_press():
            for _ in range(remembered):
                device.expose()
            device.light = 0.2
            return camera.capture()

        assert camera.request(change_the_gear_and_press).result(30).result(30).picture.pixels.max() == 200


def test_colour_and_sharpening_are_switched_off_and_what_stays_on_is_named(device):
    nodes = device.nodes
    nodes.SharpnessEnable, nodes.LightSourcePreset = (
        Node(device, True),
        Node(device, "Daylight", symbolics=("Off", "Daylight")),
    )
    nodes.BslColorSpace = Node(device, "sRgb", symbolics=("Off", "sRgb"), locked=True)
    nodes.GammaEnable = Node(device, True, locked=True)
    with opened() as camera:
        assert captured(camera).processing == camera.device.processing == ("BslColorSpace = sRgb",)
    assert (nodes.SharpnessEnable.value, nodes.LightSourcePreset.value) == (False, "Off")


def measured_with(calibration, **facts):
    picture = replace(photograph([replace(bench.gear(0), face_width_mm=0)], OPTICS), **facts)
    return measure_picture(picture, Setup(bench.PART, Scale(calibration=calibration))).gears[0]


def test_a_size_cannot_pass_through_processing_that_the_ring_did_not_see():
    calibration = bench.true_calibration(OPTICS, with_offset=True)
    plain, processed = (measured_with(calibration, processing=each) for each in ((), ("BslColorSpace = sRgb",)))
    assert (plain.verdict, processed.verdict, "camera_processing" in codes(processed)) == ("pass", "undecided", True)


def test_a_calibration_holds_only_for_its_own_part_of_the_sensor(device):
    device.nodes.OffsetX, device.nodes.ReverseY = Node(device, 0), Node(device, False)
    with opened() as camera:
        plain = captured(camera).readout
    device.nodes.OffsetX.value, device.nodes.ReverseY.value = 200, True
    with opened() as camera:
        moved = captured(camera).readout
    unknown = bench.true_calibration(OPTICS, with_offset=True)
    assert [measured_with(unknown, readout=each).verdict for each in (plain, moved)] == ["pass", "undecided"]
    with refused("wrong_calibration", "OffsetX 200, ReverseY True"):
        measured_with(replace(unknown, readout=plain), readout=moved)


def test_an_older_camera_has_its_gain_in_steps(device):
    del device.nodes.Gain
    device.nodes.GainRaw = Node(device, 300, min=300, max=850, inc=4)
    with opened() as camera:
        assert (camera.set_controls(Controls(gain_db=403.0)).result(30).gain_db, camera.device.gain_is_raw) == (
            400,
            True,
        )


def test_packed_formats_are_not_offered_at_an_odd_width(device):
    device.nodes.Width.value, device.nodes.PixelFormat.value = 63, "Mono12p"
    with opened() as camera:
        assert (
            camera.set_controls(Controls(pixel_format="Mono12p")).result(30).pixel_format,
            camera.device.pixel_formats,
        ) == ("Mono8", ("Mono8", "Mono12"))
    with refused("camera", "Mono12"):
        pixels_of(np.zeros(66 * 8, np.uint16), "Mono10p", 66, 8, 0)


def test_a_node_that_stops_answering_is_a_lost_camera_and_mends(device, camera):
    camera.set_controls(Controls(trigger="Line1")).result(30)
    device.nodes.Width.fails = True
    wait_for(lambda: "does not answer" in camera.fault)
    device.nodes.Width.fails = False
    wait_for(lambda: camera.device and not camera.fault)


def test_a_producer_that_the_check_refuses_is_loaded_anyway(monkeypatch):
    def refuse(_):
        raise OSError("a dependent library was not found")

    monkeypatch.setattr("harvesters.core.CDLL", refuse)
    assert len(producers.list_cameras([VIRTUAL_PRODUCER])) == 3


def test_one_producers_unreadable_names_do_not_hide_anothers_cameras(monkeypatch, tmp_path):
    (garbled := tmp_path / "garbled.cti").write_text("no library")
    update = Harvester.update

    def update_or_fail(self):
        update(self)
        if str(garbled) in self.files:
            b"\xb9".decode()

    monkeypatch.setattr(Harvester, "update", update_or_fail)
    assert len(producers.list_cameras([str(garbled), VIRTUAL_PRODUCER])) == 3
    with refused("no_producer", "names that cannot be read"):
        producers.list_cameras([str(garbled)])


def test_a_camera_that_will_not_close_does_not_hide_all_later_ones():
    with producers.harvester([VIRTUAL_PRODUCER]) as found:
        stream = found.create(0)
        stream.destroy()
        stream.destroy = lambda: (_ for _ in ()).throw(producers.device_errors()[1]("gone"))
        found._ias.append(stream)
    assert len(producers.list_cameras([VIRTUAL_PRODUCER])) == 3


def test_a_camera_with_two_streams_is_read_from_the_first(device, monkeypatch):
    fetch, handed_back = device.try_fetch, []
    second_stream = SimpleNamespace(queue=lambda: handed_back.append(True))
    monkeypatch.setattr(device, "try_fetch", lambda timeout: [fetch(timeout), second_stream])
    with opened() as camera:
        camera.set_controls(Controls(trigger="Software")).result(30)
        assert camera.capture().result(30).picture.pixels.max() > 1
    assert handed_back
