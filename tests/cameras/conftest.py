from contextlib import closing

import pytest

from gearvision.cameras import acquisition, producers
from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.genicam import GenICamCamera
from tests.cameras.stand_in_device import Device
from tests.cameras.test_cameras import wait_for


@pytest.fixture
def device(monkeypatch):
    own = Device()
    monkeypatch.setattr(producers, "harvester", own.harvester)
    monkeypatch.setattr(acquisition, "RETRY_S", 0.05)
    return own


@pytest.fixture
def camera(device):
    with closing(Acquisition(GenICamCamera("S1"))) as own:
        wait_for(lambda: own.frame)
        yield own
    assert device.opened == 0
