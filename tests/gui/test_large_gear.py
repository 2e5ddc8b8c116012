"""The operator only turns the gear."""

import itertools
import math
import time

from gearvision.cameras import simulated
from gearvision.joining import following
from gearvision.joining.following import Advice
from gearvision.simulation import large_gear
from gearvision.station.turning import Turning


def test_the_ring_fills_in_and_the_verdict_comes_when_the_circle_closes(user, monkeypatch):
    """The frames are handed over one by one, so that a busy machine drops none."""
    monkeypatch.setattr(following, "_LONGEST_PAUSE_S", math.inf)
    monkeypatch.setattr(large_gear, "_MOVING_FRAMES", 12)
    monkeypatch.setattr(large_gear, "_STILL_FRAMES", 3)
    monkeypatch.setattr(simulated, "_HANDS_LEAD", 1)
    page = user.go(user.open().large_gear)
    said, seen, follow, looks = set(), set(), Turning.see, itertools.count()

    def slowly(turning, picture):
        if progress := follow(turning, picture):
            said.add(progress.advice)
            seen.add(int(progress.is_seen.sum()))
            time.sleep(0.7 if next(looks) in (1, 8, 20) else 0)  # the computer is busy
        return progress

    monkeypatch.setattr(Turning, "see", slowly)
    page.form.fill(serial="W7")
    user.click(page.simulate)
    user.qtbot.waitUntil(lambda: page.record is not None, timeout=240_000)
    assert said <= {Advice.HOLD_STILL, Advice.GO_ON, Advice.STOP, Advice.CLOSED}
    result = page.record.result
    assert result.verdict == "pass"
    assert result.datum == "axis"
    assert result.gear.teeth == 40
    assert len(seen) > 10
    assert max(seen) == 40
    assert page.record.identity.serial == "W7"
    assert page.record.is_in_force
    assert page.record.measurement.simulated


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
