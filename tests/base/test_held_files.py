"""A file that another program holds open. Windows refuses to replace it, and elsewhere a stand-in does."""

import os

import pytest

from gearvision.base import files
from tests.support import refused


@pytest.fixture
def held(tmp_path, monkeypatch):
    (path := tmp_path / "report.csv").write_bytes(b"old")
    replace = os.replace

    def as_on_windows(source, target):
        if not holder.closed:
            raise PermissionError(13, "Permission denied")
        replace(source, target)

    with open(path, "rb") as holder:
        if os.name != "nt":
            monkeypatch.setattr(os, "replace", as_on_windows)
        yield path, holder


def test_a_file_that_is_held_for_a_moment_is_written(held, monkeypatch):
    path, holder = held
    monkeypatch.setattr(files.time, "sleep", lambda _: holder.close())
    files.write_bytes(path, b"new")
    assert path.read_bytes() == b"new"


def test_a_file_that_stays_held_is_named_and_left_whole(held):
    path, _ = held
    with refused("unwritable", "report.csv", "open in another program"):
        files.write_bytes(path, b"new")
    assert (path.read_bytes(), list(path.parent.iterdir())) == (b"old", [path])
