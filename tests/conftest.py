"""Every test has a data folder of its own, sees no real camera, and must leave no thread behind."""

import gc
import os
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest
from hypothesis import HealthCheck, settings

from gearvision.cameras.producers import PATH_VARIABLE

os.environ.pop(PATH_VARIABLE, None)
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """As the program does at its start, so that no garbage collection walks through all the libraries."""
    gc.freeze()


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("GEARVISION_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def usb_devices(monkeypatch):
    """What is plugged in, in place of the computer's own cameras."""
    devices = []
    monkeypatch.setattr("cv2_enumerate_cameras.enumerate_cameras", lambda api: list(devices))
    return devices


@pytest.fixture(autouse=True)
def no_leaked_thread():
    before = set(threading.enumerate())
    yield
    left = [thread for thread in set(threading.enumerate()) - before if not isinstance(thread, threading._DummyThread)]
    assert [thread.name for thread in left if "tqdm" not in type(thread).__module__] == []


@pytest.fixture(scope="session")
def postgres():
    from benchmarks.postgres import BIN, Postgres

    if BIN is None:
        assert not os.environ.get("GEARVISION_NEEDS_POSTGRES")
        pytest.skip("PostgreSQL is not installed, so the plant's records are not tested")
    yield (server := Postgres())
    server.close()


class SmallDisk:
    """A file system of its own, which can really be filled."""

    def __init__(self, folder):
        self.folder = folder

    @contextmanager
    def full(self):
        filler = self.folder / "filler"
        with open(filler, "wb") as file:
            os.posix_fallocate(file.fileno(), 0, shutil.disk_usage(self.folder).free)
        try:
            yield
        finally:
            filler.unlink()


@pytest.fixture(scope="session")
def small_disk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("disk")
    as_root = [] if sys.platform != "linux" or os.geteuid() == 0 else ["sudo", "-n"]
    try:
        mount = ["mount", "-t", "tmpfs", "-o", "size=64m,mode=777", "tmpfs", folder]
        subprocess.run([*as_root, *mount], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("No small file system can be mounted here, so a disk that is really full is not tested")
    yield SmallDisk(folder)
    subprocess.run([*as_root, "umount", "--lazy", folder], check=True)
