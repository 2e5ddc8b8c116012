"""The window saves and restores its station, writes for support, and joins the desktop's menu."""

import configparser
import shlex
import sys
import zipfile

import pytest
from PyQt5.QtGui import QImage

from gearvision.gui.app import restored
from gearvision.gui.widgets import dialogs


def test_the_window_saves_its_station_and_goes_back_to_it(user, monkeypatch, answer, tmp_path):
    monkeypatch.setattr(dialogs, "ask_to_save", lambda *_: tmp_path / "saved.zip")
    monkeypatch.setattr(dialogs, "ask_to_open", lambda *_: [str(tmp_path / "saved.zip")])
    window = user.open()
    user.station.change(station="Then")
    user.click(window.inspect.capture)
    user.until(lambda: user.station.model.records().last_number())
    tools = user.go(window.settings).tools
    user.click(tools.save)
    user.until((tmp_path / "saved.zip").exists)
    user.station.change(station="Now")
    answer()
    tools.restore.click()
    assert not window.isVisible()
    user.windows.clear()
    again = restored(window)
    (news,) = again.findChildren(dialogs.Question)
    news.accept()
    user.take(again)
    assert (user.station.settings.station, user.station.model.records().last_number()) == ("Then", 1)


def test_the_file_for_support_holds_what_the_camera_sees(user, monkeypatch, tmp_path):
    monkeypatch.setattr(dialogs, "ask_to_save", lambda *_: tmp_path / "help.zip")
    user.click(user.go(user.open().settings).tools.support)
    user.until((tmp_path / "help.zip").exists)
    with zipfile.ZipFile(tmp_path / "help.zip") as file:
        assert QImage.fromData(file.read("camera.png")).width() == user.station.camera.acquisition.frame.picture.size[0]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the installer makes the entry")
def test_the_menu_entry_starts_this_installation(user, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    tools = user.go(user.open().settings).tools
    monkeypatch.setattr(sys, "executable", "/opt/Prüf 100%/python")
    user.click(tools.menu)
    entry = configparser.RawConfigParser()
    entry.read(tmp_path / "applications" / "gearvision.desktop", "utf-8")
    assert shlex.split(entry["Desktop Entry"]["Exec"]) == ["/opt/Prüf 100%%/python", "-m", "gearvision.cli.windowed"]
    assert QImage(entry["Desktop Entry"]["Icon"]).width() == 256
