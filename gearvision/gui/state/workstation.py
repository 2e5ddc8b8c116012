"""What all screens share: the settings, the camera, the parts, the records and the result in view."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt5.QtCore import QObject, QTimer, pyqtSignal

from gearvision.base.errors import GearVisionError
from gearvision.base.files import unused_path
from gearvision.calibration.record import Calibration, load_calibration, save_calibration
from gearvision.calibration.scale import Scale
from gearvision.calibration.view import Region
from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.camera import Camera
from gearvision.cameras.folder import FolderCamera
from gearvision.cameras.frames import FlatField, Frame
from gearvision.cameras.genicam import GenICamCamera
from gearvision.cameras.simulated import SimulatedCamera
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.evaluation.uncertainty.station import Station
from gearvision.gear.part import Part
from gearvision.gui.state.jobs import Failed, Jobs
from gearvision.inspection import Setup
from gearvision.records.home import data_folder
from gearvision.records.record import Identity, Record
from gearvision.records.store import Store
from gearvision.simulation import bench
from gearvision.station.part_library import PartLibrary
from gearvision.station.settings import load_settings, save_settings
from gearvision.vision.image_file import read_picture

Redo = Callable[[UncertaintyOptions], Record]
"""Measures the shown gear again from the same input, with other uncertainty options."""
_FRAME_MS, _PRUNE_MS = 30, 6 * 3600 * 1000


class Workstation(QObject):
    told = pyqtSignal(str, bool)
    changed = pyqtSignal()
    frame_came = pyqtSignal(object)
    camera_changed = pyqtSignal()
    records_changed = pyqtSignal()
    result_shown = pyqtSignal()
    detail_wanted = pyqtSignal()
    tooth_chosen = pyqtSignal()

    def __init__(self, camera: Camera | None = None) -> None:
        """A given camera stands in for the one in the settings."""
        super().__init__()
        self.jobs = Jobs(self.complain)
        self.settings, fault = load_settings()
        self.library = PartLibrary(data_folder() / "parts")
        self.start_faults = [*filter(None, [fault]), *self.library.faults]
        self.shown: Sequence[Record] = ()
        self.redo: Redo | None = None
        self.calibration: Calibration | None = None
        self.tooth: int | None = None
        self.unstored: list[Record] = []
        self._store: Store | None = None
        self._opening = threading.Lock()
        self._frame: Frame | None = None
        self._camera_state: tuple = ()
        if not self.library.folder.exists():
            self._add_demo_part()
        self._open_camera(camera, self.start_faults.append)
        self._timers = [
            QTimer(self, interval=ms, timeout=slot) for ms, slot in ((_FRAME_MS, self._poll), (_PRUNE_MS, self.prune))
        ]
        for timer in self._timers:
            timer.start()
        self.prune()

    def close(self) -> None:
        for timer in self._timers:
            timer.stop()
        self.acquisition.close()
        self.jobs.close()

    def tell(self, text: str) -> None:
        self.told.emit(text, False)

    def complain(self, error: GearVisionError) -> None:
        self.told.emit(error.message, True)

    def change(self, **values: Any) -> None:
        """The change holds for now even if it cannot be saved."""
        before, self.settings = self.settings, replace(self.settings, **values)
        if self.settings == before:
            return
        try:
            save_settings(self.settings)
        except GearVisionError as error:
            self.complain(error)
        if (before.camera_key, before.producer) != (self.settings.camera_key, self.settings.producer):
            self.acquisition.close()
            self._open_camera(None, lambda fault: self.told.emit(fault, True))
        self.changed.emit()

    def change_camera(self, **values: Any) -> None:
        own = replace(self.settings.of_camera, **values)
        self.change(cameras=self.settings.cameras | {self.settings.camera_key: own})

    @property
    def part(self) -> Part:
        return self.library.parts.get(self.settings.part_file, Part())

    @property
    def scale(self) -> Scale:
        return Scale(calibration=self.calibration) if self.calibration else Scale(self.settings.of_camera.pixel_size_um)

    @property
    def simulator(self) -> SimulatedCamera | None:
        camera = self.acquisition.camera
        return camera if isinstance(camera, SimulatedCamera) else None

    def uncertainty_options(self, part: Part | None = None) -> UncertaintyOptions:
        """With a part, the camera's repeatability on it and its task uncertainty count too."""
        sigmas = self.settings.of_camera.repeatability.get(part.name, {}) if part else {}
        return UncertaintyOptions(
            Station(
                tilt_deg=self.settings.tilt_deg,
                temperature_range_k=self.settings.temperature_range_k,
                lens_slope_deg=self.settings.lens_slope_deg,
                repeatability=sigmas,
                task_uncertainty=self.settings.of_camera.task_uncertainty if part else {},
            )
        )

    def setup(self, region: Region | None = None) -> Setup:
        return Setup(self.part, self.scale, self.uncertainty_options(self.part), region)

    def identity(self) -> Identity:
        own = self.settings
        return Identity(station=own.station, operator=own.operator, batch=own.batch, serial=own.serial)

    def use_calibration(self, calibration: Calibration) -> Path:
        """Each is a new file, so that the earlier ones remain."""
        path = unused_path(data_folder() / "calibrations", f"{calibration.created[:10]} {calibration.id[:8]}", ".json")
        save_calibration(calibration, path)
        self.calibration = calibration
        self.change_camera(calibration=path.name, pixel_size_um=None)
        return path

    def use_pixel_size(self, pixel_size_um: float) -> None:
        self.calibration = Scale(pixel_size_um).calibration  # none, once the size has been checked
        self.change_camera(calibration="", pixel_size_um=pixel_size_um)

    def lay(self, scene: bench.Scene, number: int | None = None) -> None:
        """Put something on the simulated stage; a real one is the user's to lay."""
        if simulator := self.simulator:
            self.acquisition.request(lambda: simulator.lay(scene, number))

    def capture(self, work: Callable[[Frame], Any], done: Callable[[Any], Any], failed: Failed | None = None) -> None:
        """Take a fresh frame, and work on it off the window's thread."""
        taken = self.acquisition.capture(self.settings.of_camera.frames)
        self.jobs.watch(taken, lambda frame: self.jobs.run(lambda: work(frame), done, failed), failed)

    def store(self) -> Store:
        """Opening may wait for a lock, so this belongs in a job."""
        with self._opening:
            self._store = self._store or Store()
            return self._store

    def keep(self, records: Sequence[Record]) -> str:
        """Store records, in a job. If that fails they wait in `unstored`, and the reason is returned."""
        fault = ""
        try:
            self.store().add(records, keep_images=self.settings.keep_images_days != 0)
        except GearVisionError as error:
            self.unstored.extend(records)
            fault = error.message
            self.told.emit(f"The result was NOT stored. Save it with the button on the Inspect screen. {fault}", True)
        self.records_changed.emit()
        return fault

    def prune(self) -> None:
        if days := self.settings.keep_images_days:
            self.jobs.run(lambda: self.store().drop_images(days))

    def show(self, records: Sequence[Record], redo: Redo | None = None) -> None:
        self.shown, self.redo = records, redo
        if not records or (self.tooth or 0) > records[0].result.gear.teeth:
            self.tooth = None
        self.result_shown.emit()

    def show_in_detail(self, record: Record, redo: Redo | None = None) -> None:
        self.show([record], redo)
        self.detail_wanted.emit()

    def open_record(self, record_id: str) -> None:
        self.jobs.run(lambda: self.store().load(record_id), self.show_in_detail)

    def choose_tooth(self, tooth: int | None) -> None:
        if (tooth or None) != self.tooth:
            self.tooth = tooth or None
            self.tooth_chosen.emit()

    def _add_demo_part(self) -> None:
        try:
            self.settings = replace(self.settings, part_file=self.library.save(bench.PART))
            save_settings(self.settings)
        except GearVisionError as error:
            self.start_faults.append(error.message)

    def _open_camera(self, camera: Camera | None, report: Callable[[str], Any]) -> None:
        settings, own = self.settings, self.settings.of_camera
        if camera is None and settings.camera == "genicam":
            camera = GenICamCamera(settings.camera_address, [settings.producer] if settings.producer else [])
        elif camera is None:
            camera = FolderCamera(Path(settings.camera_address)) if settings.camera == "folder" else SimulatedCamera()
        self.acquisition = Acquisition(camera, own.controls)
        self.calibration = None
        try:
            if own.calibration:
                self.calibration = load_calibration(data_folder() / "calibrations" / own.calibration)
            elif self.simulator and own.pixel_size_um is None:
                self.calibration = bench.true_calibration(with_offset=True)
            if own.flat_field:
                self.acquisition.flat_field = FlatField(read_picture(data_folder() / "flat fields" / own.flat_field))
        except GearVisionError as error:
            report(error.message)

    def _poll(self) -> None:
        """Only the newest frame is ever handed on, so a slow screen drops frames and never lags."""
        camera = self.acquisition
        state = (camera, camera.device, camera.fault, camera.controls, camera.camera.incomplete_frames)
        if state != self._camera_state:
            self._camera_state = state
            self.camera_changed.emit()
        if (frame := camera.frame) is not None and frame is not self._frame:
            self._frame = frame
            self.frame_came.emit(frame)
