"""The real window, on a virtual X display where there is one, else offscreen."""

import os
import shutil
import subprocess
import sys
from functools import lru_cache
from unittest import mock

import pytest

from gearvision.gui.app import open_window
from gearvision.messages.language import use_language
from gearvision.simulation import bench


@pytest.fixture(scope="session")
def qapp_args():
    server = None
    if shutil.which("Xvfb"):
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24", "-nolisten", "tcp", "-terminate"]
        server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        os.environ["DISPLAY"] = f":{int(server.stdout.readline())}"
    # The server ends by itself with this process; stopping it earlier would take Qt down too.
    return ["GearVision", "-platform", "xcb" if server else "offscreen"]


@pytest.fixture(scope="package", autouse=True)
def scenes_drawn_once():
    """Drawing a simulated gear takes longer than most tests' own work, and they all lay the same few down."""
    with mock.patch.object(bench, "scene_shadow", lru_cache(24)(bench.scene_shadow)):
        yield


class User:
    """Opens windows, waits for their jobs, and hears what they say."""

    def __init__(self, qtbot):
        self.qtbot, self.windows, self.errors = qtbot, [], []

    def open(self, camera=None, size=(1366, 768)):
        self.close()
        return self.take(open_window(camera), size)

    def take(self, window, size=(1366, 768)):
        self.window, self.station = window, window.station
        self.windows.append(window)
        window.station.told.connect(lambda text, is_error: is_error and self.errors.append(text))
        window.setGeometry(0, 0, *size)
        window.show()
        window.activateWindow()
        self.until(
            lambda: (
                window.isActiveWindow()
                and (self.station.camera.acquisition.frame or self.station.camera.acquisition.fault)
            )
        )
        return window

    def close(self):
        while self.windows:
            window = self.windows.pop()
            window.close()
            window.deleteLater()

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=40_000)

    def settle(self):
        self.until(lambda: not self._is_busy())

    def _is_busy(self):
        tasks = self.station.model.tasks.values()
        is_busy = any(task.is_busy for task in tasks) or self.station.jobs.running
        return is_busy or self.window.inspect.charts.is_drawing

    def click(self, button):
        assert button.isVisible() and button.isEnabled()
        button.click()
        self.settle()

    def go(self, page):
        self.window.go(page)
        self.settle()
        return page

    def error(self):
        """The one error that has been shown since the last."""
        (text,), self.errors[:] = self.errors, []
        return text


@pytest.fixture
def user(qtbot, monkeypatch, no_leaked_thread):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    interval, own = sys.getswitchinterval(), User(qtbot)
    yield own
    own.close()
    sys.setswitchinterval(interval)
    use_language("en")
    assert own.errors == []


@pytest.fixture
def answer(monkeypatch):
    """Fills in the next questions and accepts them."""
    from gearvision.gui.widgets.dialogs import Question

    def expect(**values):
        def fill(question):
            question.form.fill(**{key: value for key, value in values.items() if key in question.form.fields})
            question.accept()

        monkeypatch.setattr(Question, "exec", fill)

    return expect
