"""A start from the menu, where there is no console."""

from unittest.mock import Mock

import pytest

from gearvision.cli import desktop, windowed
from gearvision.messages.errors import station_errors


def fail(error):
    raise error


@pytest.mark.parametrize(
    ("name", "stand_in", "words"),
    [
        ("open_workstation", lambda: fail(ImportError("DLL load failed")), "DLL load failed"),
        ("open_workstation", lambda: fail(station_errors.STATION_IN_USE()), "is running"),
        ("has_display", lambda: False, "There is no display"),
        ("open_workstation", lambda: 0, None),
    ],
)
def test_a_failure_to_start_is_shown_and_logged(monkeypatch, home, name, stand_in, words):
    shown = []
    monkeypatch.setattr("sys.argv", ["gearvision"])
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.setattr(windowed, "faulthandler", Mock())
    monkeypatch.setattr(windowed, "_show", shown.append)
    monkeypatch.setattr(desktop, name, stand_in)
    status, log = windowed.main(), home / "gearvision start.log"
    if words:
        assert (status, words in shown[0], str(log) in shown[0], words in log.read_text()) == (2, True, True, True)
    else:
        assert (status, shown, log.read_text()) == (0, [], "")
