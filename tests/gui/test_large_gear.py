"""The operator only turns the gear."""

import math
from contextlib import closing

import numpy as np

from gearvision.cameras.frames import Frame
from gearvision.joining import following
from gearvision.simulation import bench, large_gear
from gearvision.vision.picture import Picture


def test_the_ring_fills_in_and_the_verdict_comes_when_the_circle_closes(user, monkeypatch):
    """The frames are handed over one by one, so that a busy machine drops none."""
    monkeypatch.setattr(following, "_LONGEST_PAUSE_S", math.inf)
    monkeypatch.setattr(large_gear, "_STILL_FRAMES", 2)
    monkeypatch.setattr(large_gear, "_MOVING_FRAMES", 12)
    page = user.go(user.open().large_gear)
    user.station.camera.frame_came.disconnect(page._see)
    page.form.fill(serial="W7")
    user.click(page.simulate)
    user.until(lambda: page.start.text() == "S&top")
    user.station.camera.acquisition.close()
    optics, seen = bench.TELECENTRIC.optics, set()
    noises = np.random.default_rng(0).normal(0.5, optics.noise, (3, *optics.size[::-1])).astype(np.float32)
    with closing(large_gear.HandTurning(optics)) as hand:
        for frame in range(250):
            pixels = (hand.next_levels() + noises[frame % 3]).astype(np.uint8)
            page._see(Frame(Picture(pixels, simulated=True, camera_serial=bench.SERIAL)))
            user.settle()
            seen.add(int(page.ring.progress.is_seen.sum()))
            if page.record:
                break
    result = page.record.result
    assert (result.verdict, result.datum, result.gear.teeth) == ("pass", "axis", 40)
    assert len(seen) > 10 and max(seen) == 40
    assert (page.record.identity.serial, page.record.is_in_force, page.record.measurement.simulated) == (
        "W7",
        True,
        True,
    )


def test_a_gear_that_is_cut_off_leads_there_with_its_part_and_serial(user):
    window = user.open()
    window.inspect.names["serial"].setText("W8")
    user.station.camera.lay("large gear", 0)
    user.click(window.inspect.capture)
    user.until(window.inspect.in_views.isVisible)
    user.click(window.inspect.in_views)
    assert window.page is window.large_gear
    assert (window.page.form.text("serial"), window.page.part.currentText()) == (
        "W8",
        window.inspect.part.currentText(),
    )
