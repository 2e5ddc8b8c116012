"""The station's desk for the window: it tells the screens of changes, and holds what they share."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt5.QtCore import QObject, pyqtSignal

from gearvision.calibration.record import Calibration
from gearvision.cameras.camera import Camera
from gearvision.gui.state.camera_link import CameraLink
from gearvision.gui.state.clerk import Clerk
from gearvision.gui.state.courier import Courier
from gearvision.gui.state.in_view import InView
from gearvision.gui.state.jobs import Jobs
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say
from gearvision.simulation import bench
from gearvision.station.desk import Desk
from gearvision.station.in_use import InUse
from gearvision.station.measuring_process import MeasuringProcess


class Workstation(QObject, Desk):
    told = pyqtSignal(object, bool)  # as a QString, a text would lose its template
    changed = pyqtSignal()

    def __init__(self, camera: Camera | None = None) -> None:
        """A given camera stands in for the one in the settings."""
        super().__init__()
        self._in_use = InUse()
        self.jobs, self.measuring_process, self.in_view = Jobs(self.complain), MeasuringProcess(), InView()
        self.clerk = Clerk(self.ledger, self.jobs, lambda text: self.told.emit(text, True))
        self.camera = CameraLink(lambda: self.settings, self.jobs, camera)
        self.courier = Courier(self, self.jobs)
        self.clerk.records_changed.connect(self.courier.send_soon)
        self.courier.parts_taken.connect(self._take_parts)
        if not self.library.folder.exists():
            self._add_demo_part()
        self._load_what_is_the_cameras(self.start_faults.append)
        self.log_changes()
        self.clerk.start()
        self.courier.send()

    def close(self) -> None:
        for each in (self.courier, self.clerk, self.camera, self.jobs):
            each.close()
        self.ledger.keep_images()
        self.measuring_process.close()
        self._in_use.close()

    def tell(self, text: str) -> None:
        self.told.emit(text, False)

    def complain(self, error: GearVisionError) -> None:
        self.told.emit(error.message, True)

    def records_kept(self) -> None:
        self.clerk.kept.emit()

    def in_background(self, work: Callable[[], Any]) -> None:
        self.jobs.run(work)

    def change(self, **values: Any) -> None:
        before = self.settings
        Desk.change(self, **values)
        if (before.camera_key, before.producer) != (self.settings.camera_key, self.settings.producer):
            self.camera.reopen()
            self._load_what_is_the_cameras(lambda fault: self.told.emit(fault, True))
            self.log_changes()
            self.camera.chosen.emit()
        if self.settings != before:
            self.changed.emit()

    def use_calibration(self, calibration: Calibration) -> Path:
        """It holds only at this focus and zoom, so the camera is set to them whenever it is connected."""
        if self.camera.acquisition.device:
            self.change_camera(controls=self.camera.acquisition.controls)
        return Desk.use_calibration(self, calibration)

    def parts_changed(self) -> None:
        self.log_changes()
        self.changed.emit()

    def open_record(self, record_id: str, is_own: bool = False) -> None:
        self.jobs.run_aside(
            lambda: (self.store() if is_own else self.courier.archive()).load(record_id), self.in_view.show_in_detail
        )

    def _take_parts(self, part_names: str) -> None:
        self.parts_changed()
        self.tell(say("The plant's revision is now in use for {part_names}.", part_names=part_names))

    def _add_demo_part(self) -> None:
        try:
            self.settings = replace(self.settings, part_file=self.library.save(bench.PART))
            self.save_settings()
        except GearVisionError as error:
            self.start_faults.append(error.message)

    def _load_what_is_the_cameras(self, report: Callable[[str], Any]) -> None:
        own, simulator = self.settings.of_camera, self.camera.simulator
        try:
            self.load_calibration()
            if simulator and simulator.rig is bench.TELECENTRIC and not own.calibration and own.pixel_size_um is None:
                self.calibration = bench.true_calibration(with_offset=True)
            self.camera.load_flat_field()
        except GearVisionError as error:
            report(error.message)
