"""Which of live mode's measurements are started and shown, when several are under way."""

from types import SimpleNamespace

import pytest

from gearvision.gui.inspect.live import LiveMeasuring


class Stage:
    """Live measuring whose jobs end when the test says so. A frame is just its name."""

    def __init__(self):
        self.started, self.shown = [], []
        jobs = SimpleNamespace(run=lambda work, done, failed: self.started.append(done))
        station = SimpleNamespace(jobs=jobs, model=SimpleNamespace(measuring_process=SimpleNamespace(measure=None)))
        self.live = LiveMeasuring(station, self.shown.append)

    def offer(self, *frames):
        for frame in frames:
            self.live.measure(frame, None)


@pytest.fixture
def stage():
    return Stage()


def test_one_frame_waits_at_most_and_none_is_measured_twice(stage):
    stage.offer("first", "first")
    assert len(stage.started) == 1
    stage.offer("second", "third")
    assert len(stage.started) == 2
    stage.started[0]("of the first")
    stage.offer("fourth")
    assert len(stage.started) == 3


def test_an_older_result_never_replaces_a_newer(stage):
    stage.offer("first", "second")
    stage.started[1]("of the second")
    stage.started[0]("of the first")
    assert stage.shown == ["of the second"]


def test_nothing_from_before_a_change_of_part_is_shown(stage):
    stage.offer("first", "second")
    stage.live.forget()
    stage.started[0]("against the old part")
    stage.offer("second")
    stage.started[1]("against the old part")
    stage.started[2]("against the new part")
    assert stage.shown == ["against the new part"]
