"""The station's desk for the window: it tells the screens of changes, and holds what they share."""

from collections.abc import Callable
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
from gearvision.gui.state.line_link import LineLink
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say
from gearvision.station.backup import begin_use
from gearvision.station.camera_choice import load_what_is_the_cameras
from gearvision.station.station import Station


class Workstation(QObject, Station):
    told = pyqtSignal(object, bool)  # as a QString, a text would lose its template
    changed = pyqtSignal()
    restoring_wanted = pyqtSignal(str)

    def __init__(self, camera: Camera | None = None) -> None:
        """A given camera stands in for the one in the settings."""
        super().__init__()
        self._in_use = begin_use()
        self.jobs, self.in_view = Jobs(self.complain), InView()
        self.clerk = Clerk(
            self.outbox, self.jobs, lambda text: self.told.emit(text, True), lambda: bool(self.settings.modbus)
        )
        self.camera = CameraLink(lambda: self.settings, self.jobs, camera)
        self.courier, self.line = Courier(self, self.jobs), LineLink(self, lambda: self.camera.acquisition)
        self.clerk.records_changed.connect(self.courier.send_soon)
        self.courier.parts_taken.connect(self._take_parts)
        self.equip_if_new()
        load_what_is_the_cameras(self, self.camera.acquisition, self.start_faults.append)
        self.log_changes()
        self.clerk.start()
        self.courier.send()

    def close(self) -> None:
        for each in (self.line, self.courier, self.clerk, self.camera, self.jobs):
            each.close()
        self.outbox.keep_images()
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
        Station.change(self, **values)
        if (before.camera_key, before.producer) != (self.settings.camera_key, self.settings.producer):
            self.camera.reopen()
            load_what_is_the_cameras(self, self.camera.acquisition, lambda fault: self.told.emit(fault, True))
            self.log_changes()
            self.camera.chosen.emit()
        if self.settings != before:
            self.changed.emit()

    def use_calibration(self, calibration: Calibration) -> Path:
        """It holds only at this focus and zoom, so the camera is set to them whenever it is connected."""
        if self.camera.acquisition.device:
            self.change_camera(controls=self.camera.acquisition.controls)
        return Station.use_calibration(self, calibration)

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
