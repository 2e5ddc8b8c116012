"""What all screens share: the settings, the camera, the parts, the records and the result in view."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt5.QtCore import QObject, QTimer, pyqtSignal

from gearvision.base.errors import GearVisionError
from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.camera import Camera, NoCamera
from gearvision.cameras.folder import FolderCamera
from gearvision.cameras.frames import FlatField, Frame
from gearvision.cameras.genicam import GenICamCamera
from gearvision.cameras.simulated import SimulatedCamera
from gearvision.gui.state.courier import Courier
from gearvision.gui.state.jobs import Failed, Jobs
from gearvision.plant.server import Server
from gearvision.records.archive import Archive
from gearvision.records.home import data_folder
from gearvision.records.record import Record
from gearvision.simulation import bench
from gearvision.station import auto_reports
from gearvision.station.desk import Desk
from gearvision.station.measuring_process import MeasuringProcess
from gearvision.station.settings import save_settings
from gearvision.vision.image_file import read_picture

_FRAME_MS, _PRUNE_MS = 15, 6 * 3600 * 1000


class Workstation(QObject, Desk):
    told = pyqtSignal(str, bool)
    changed = pyqtSignal()
    frame_came = pyqtSignal(object)
    camera_changed = pyqtSignal()
    records_changed = pyqtSignal()
    result_shown = pyqtSignal()
    detail_wanted = pyqtSignal()
    tooth_chosen = pyqtSignal()
    preview_wanted = pyqtSignal()
    camera_chosen = pyqtSignal()
    reports_saved = pyqtSignal()
    _kept = pyqtSignal()

    def __init__(self, camera: Camera | None = None) -> None:
        """A given camera stands in for the one in the settings."""
        super().__init__()
        self.jobs = Jobs(self.complain)
        self.measuring_process = MeasuringProcess()
        self.shown: Sequence[Record] = ()
        self.report_fault = ""
        self.tooth: int | None = None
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
        self.log_changes()
        self._kept.connect(lambda: self.jobs.after_drawing(self._follow_up))
        self.save_reports()
        self.courier = Courier(self)
        self.courier.send()

    def close(self) -> None:
        self.courier.close()
        for timer in self._timers:
            timer.stop()
        self.acquisition.close()
        self.jobs.close()
        self.keep_images()
        self.measuring_process.close()

    def tell(self, text: str) -> None:
        self.told.emit(text, False)

    def complain(self, error: GearVisionError) -> None:
        self.told.emit(error.message, True)

    def in_background(self, work: Callable[[], Any]) -> None:
        self.jobs.run(work)

    def change(self, **values: Any) -> None:
        before = self.settings
        Desk.change(self, **values)
        if (before.camera_key, before.producer) != (self.settings.camera_key, self.settings.producer):
            self.acquisition.close()
            self._open_camera(None, lambda fault: self.told.emit(fault, True))
            self.log_changes()
            self.camera_chosen.emit()
        if self.settings != before:
            self.changed.emit()

    def parts_changed(self) -> None:
        self.log_changes()
        self.changed.emit()

    @property
    def simulator(self) -> SimulatedCamera | None:
        camera = self.acquisition.camera
        return camera if isinstance(camera, SimulatedCamera) else None

    def lay(self, scene: bench.Scene, number: int | None = None) -> None:
        """Put something on the simulated stage; a real one is the user's to lay."""
        if simulator := self.simulator:
            self.acquisition.request(lambda: simulator.lay(scene, number))

    def capture(self, work: Callable[[Frame], Any], done: Callable[[Any], Any], failed: Failed | None = None) -> None:
        """Take a fresh frame, and work on it off the window's thread."""
        taken = self.acquisition.capture(self.settings.of_camera.frames)
        self.jobs.watch(taken, lambda frame: self.jobs.run(lambda: work(frame), done, failed), failed)

    def keep(self, records: Sequence[Record]) -> tuple[list[Record], str]:
        stored, fault = Desk.keep(self, records)
        if fault:
            self.told.emit(f"The result was NOT stored. Save it with the button on the Inspect screen. {fault}", True)
        elif self.settings.report_folder:
            try:
                auto_reports.owe([record for record in stored if not record.identity.study])
            except GearVisionError as error:
                self.complain(error)
        self._kept.emit()
        return stored, fault

    def _follow_up(self) -> None:
        """All that can wait until the verdict is on the screen."""
        self.jobs.run(self.keep_images)
        self.save_reports()
        self.records_changed.emit()

    def save_reports(self) -> None:
        """Those that are owed. A failure is told, and they stay owed."""

        def ended(error: GearVisionError | None) -> None:
            self.report_fault = error.message if error else ""
            if error:
                self.told.emit(f"A report was NOT saved, and will be tried again. {error.message}", True)
            self.reports_saved.emit()

        if auto_reports.owed():
            self.jobs.run_aside(lambda: auto_reports.save_owed(self.load, self.settings), ended, ended)

    def archive(self) -> Archive:
        """The records that the Quality screens show. This belongs in a job that is run aside."""
        return Archive(Server(self.settings.plant)) if self.shows_plant else self.store()

    @property
    def shows_plant(self) -> bool:
        return bool(self.settings.plant and self.settings.show_plant)

    def prune(self) -> None:
        if days := self.settings.keep_images_days:
            self.jobs.run(lambda: self.store().drop_images(days))

    def show(self, records: Sequence[Record]) -> None:
        self.shown = records
        if not records or (self.tooth or 0) > records[0].result.gear.teeth:
            self.tooth = None
        self.result_shown.emit()

    def show_in_detail(self, record: Record) -> None:
        self.show([record])
        self.detail_wanted.emit()

    def open_record(self, record_id: str, is_own: bool = False) -> None:
        self.jobs.run_aside(lambda: (self.store() if is_own else self.archive()).load(record_id), self.show_in_detail)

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
        elif camera is None and settings.camera == "none":
            camera = NoCamera()
        elif camera is None and settings.camera == "folder":
            camera = FolderCamera(Path(settings.camera_address))
        elif camera is None:
            camera = SimulatedCamera(bench.RIGS.get(settings.camera_address, bench.TELECENTRIC))
        self.acquisition = Acquisition(camera, own.controls)
        try:
            self.load_calibration()
            is_ready_made = self.simulator and self.simulator.rig is bench.TELECENTRIC
            if is_ready_made and not own.calibration and own.pixel_size_um is None:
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
