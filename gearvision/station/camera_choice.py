"""The camera that the settings name."""

from pathlib import Path

from gearvision.cameras.camera import Camera, NoCamera
from gearvision.cameras.folder import FolderCamera
from gearvision.cameras.genicam import GenICamCamera
from gearvision.cameras.simulated import SimulatedCamera
from gearvision.cameras.usb import UsbCamera
from gearvision.simulation import bench
from gearvision.station.settings import Settings


def camera_of(settings: Settings) -> Camera:
    if settings.camera == "genicam":
        return GenICamCamera(settings.camera_address, [settings.producer] if settings.producer else [])
    if settings.camera == "usb":
        return UsbCamera(settings.camera_address)
    if settings.camera == "folder":
        return FolderCamera(Path(settings.camera_address))
    if settings.camera == "none":
        return NoCamera()
    return SimulatedCamera(bench.RIGS.get(settings.camera_address, bench.TELECENTRIC))
