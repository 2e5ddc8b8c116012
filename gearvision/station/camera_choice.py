"""The camera that the settings name, and what belongs to it."""

from collections.abc import Callable
from pathlib import Path

from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.camera import Camera, NoCamera
from gearvision.cameras.folder import FolderCamera
from gearvision.cameras.frames import FlatField
from gearvision.cameras.genicam import GenICamCamera
from gearvision.cameras.simulated import SimulatedCamera
from gearvision.cameras.usb import UsbCamera
from gearvision.messages.error import GearVisionError
from gearvision.records.home import data_folder
from gearvision.simulation import bench
from gearvision.station.settings import Settings
from gearvision.station.station import Station
from gearvision.vision.image_file import read_picture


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


def load_what_is_the_cameras(desk: Station, acquisition: Acquisition, report: Callable[[str], object]) -> None:
    """Its calibration and its flat field. The simulated telecentric camera comes calibrated."""
    own, camera = desk.settings.of_camera, acquisition.camera
    is_built_in = isinstance(camera, SimulatedCamera) and camera.rig is bench.TELECENTRIC
    try:
        desk.load_calibration()
        if is_built_in and not own.calibration and own.pixel_size_um is None:
            desk.calibration = bench.true_calibration(with_offset=True)
        if own.flat_field:
            acquisition.flat_field = FlatField(read_picture(data_folder() / "flat fields" / own.flat_field))
    except GearVisionError as error:
        report(error.message)
