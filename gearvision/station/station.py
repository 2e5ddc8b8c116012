"""The station. `inspect` is the only way to a result that may be stored."""

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gearvision.base.files import PathLike, unused_path
from gearvision.calibration.record import Calibration, save_calibration
from gearvision.calibration.ring import Certificate, RingResult
from gearvision.calibration.scale import Scale
from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.camera import Camera
from gearvision.cameras.simulated import SimulatedCamera
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.gear.part import Part
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say
from gearvision.plant.address import require_nothing_like_a_password
from gearvision.plant.server import Server
from gearvision.records.again import evaluate_again
from gearvision.records.archive import Archive
from gearvision.records.checks import Check, check_of
from gearvision.records.home import data_folder
from gearvision.records.record import Identity, Record
from gearvision.records.traceability import FIELDS, texts_of
from gearvision.simulation import bench
from gearvision.station.backup import begin_use
from gearvision.station.camera_choice import camera_of
from gearvision.station.change_log import ChangeLog
from gearvision.station.inspecting import Inspection
from gearvision.station.last_gear import LastGear
from gearvision.station.measuring_process import MeasuringProcess
from gearvision.station.outbox import Outbox
from gearvision.station.part_library import PartLibrary
from gearvision.station.plant_link import PlantLink
from gearvision.station.request import Outcome, Request
from gearvision.station.settings import Settings
from gearvision.station.settings_file import SettingsFile
from gearvision.station.snapshot import Snapshot, take_snapshot
from gearvision.station.sources import OneFrame
from gearvision.station.tasks import Task

if TYPE_CHECKING:
    from gearvision.station.studies import Study

_STORE_EVERY_S = _LOOK_TO_THE_PLANT_EVERY_S = 2.0
_REPORTS_EVERY_S = 10.0  # each try draws every waiting report anew
_PRUNE_EVERY_S = 6 * 3600.0


class Station:
    """A command uses it as it is made. The window and `serve` also `start` it. Any thread may call it.

    Its owner listens through `on_message`, which gets a text and whether that is a fault, and `on_records`, which is
    called when the records or those that wait have changed.
    """

    def __init__(self, on_message: Callable[[str, bool], None] = lambda text, is_fault: None) -> None:
        self._in_use = begin_use()
        self.on_message = on_message
        self.on_records: Callable[[], None] = lambda: None
        self._settings_file = SettingsFile()
        self.outbox = Outbox(lambda: self.settings, self._complain, self._follow_records)
        self.change_log = ChangeLog(self.outbox.store)
        self.plant = PlantLink(self.outbox.store, lambda news: self.on_message(news, False))
        self.measuring_process = MeasuringProcess()
        self.last_gear = LastGear()
        self.study: Study | None = None
        self.camera: Acquisition | None = None
        self.tasks: dict[str, Task] = {}
        self._camera_settings: Settings | None = None
        self._refreshing = threading.RLock()

    def start(self, stand_in: Camera | None = None) -> None:
        """Open the camera, and begin the background work. A given camera stands in for the one in the settings."""
        self._give_a_new_station_the_demo_part()
        self._camera_settings = settings = self.settings
        self.camera = Acquisition(stand_in or camera_of(settings), settings.of_camera.controls)
        self.refresh()
        self.tasks = {
            "store": Task(self.catch_up, _STORE_EVERY_S, self._complain),
            "reports": Task(self.outbox.save_reports, _REPORTS_EVERY_S, self._complain_of_a_report),
            "prune": Task(self.outbox.prune, _PRUNE_EVERY_S, self._complain),
            "plant": Task(
                lambda: self.plant.exchange_if_due(self.settings), _LOOK_TO_THE_PLANT_EVERY_S, self._complain
            ),
        }

    def close(self) -> None:
        self.plant.is_closing = True
        for each in (*self.tasks.values(), self.camera, self.measuring_process):
            if each:
                each.close()
        self._settings_file.save()
        self.outbox.keep_images()
        self.change_log.write()
        self._in_use.close()

    # Measuring

    def inspect(self, request: Request, after: Future | None = None) -> Outcome:
        """Measure from the files as they are now, settle which gear it is, and store the result.

        Nothing is stored before the work `after` has ended, which keeps a batch in order while threads share it.
        """
        frame = None
        try:
            source = request.source or self._new_frame()
            frame = source.frame
            request = replace(request, source=source, scale=request.scale if source.needs_a_scale else Scale())
            inspection = Inspection(request, self.snapshot(request), self.outbox, self.last_gear)
            inspection.measure()
            wait([after] if after else [])
            outcome = inspection.store(self._use_up) if request.is_stored else inspection.preview()
        except GearVisionError as error:
            outcome = Outcome(error=error)
        wait([after] if after else [])
        if request.is_stored and not outcome.records and not (request.source and request.source.paths):
            self.last_gear.note_no_result(request.identity)
        return replace(outcome, frame=frame, is_preview=not request.is_stored)

    def next_gear(self, **given: str) -> Request:
        """Make the request for the next gear. Traceability fields that are not given are the station's own."""
        identity = Identity(**(texts_of(self.settings) | given))
        own = tuple(key for key in FIELDS if key not in given)
        return Request(identity=identity, is_serial_counted="serial" in own, stations_own=own)

    def evaluate_again(self, record_id: str, part: Part | str | None, operator: str, wants_reports: bool) -> Outcome:
        """Store a new evaluation of a record, against another part or, with none, against its own.

        One that cannot be stored at once is refused. It can be made again, and must not take effect unseen later on.
        """
        if isinstance(part, str):
            part = self.library.part(part)
        record = evaluate_again(self.outbox.load(record_id), part, operator)
        return self.outbox.keep_now(record, wants_reports)

    @staticmethod
    def with_trials(record: Record, uncertainty: UncertaintyOptions) -> Record:
        """Evaluate a record again with Monte Carlo trials. The result is only to be shown."""
        return evaluate_again(record, None, "", uncertainty)

    def store_check(self, ring: RingResult, certificate: Certificate, scale: Scale, operator: str) -> tuple[Check, str]:
        """Put a daily check in force. Return it, and why it is not stored yet, if it is not."""
        check = check_of(ring, certificate, scale, self.settings.station, operator)
        return check, self.outbox.keep_check(check)

    def _new_frame(self) -> OneFrame:
        frames = self.refresh().settings.of_camera.frames
        assert self.camera, "Only a station that was started has a camera."
        return OneFrame(self.camera.capture(frames).result(), self.measuring_process.measure_together)

    def _use_up(self, key: str, used: str, following: str) -> None:
        """Go on to the next gear's serial or cavity, unless another has been entered since."""
        with self._settings_file.lock:
            if used and used == getattr(self.settings, key) != following:
                self._settings_file.change(**{key: following})

    # The files

    @property
    def settings(self) -> Settings:
        return self._settings_file.read()[0]

    @property
    def library(self) -> PartLibrary:
        return PartLibrary(data_folder() / "parts")

    def snapshot(self, request: Request | None = None) -> Snapshot:
        camera = self.camera.camera if self.camera else None
        return take_snapshot(request or Request(), self._settings_file, self.outbox, camera)

    def refresh(self) -> Snapshot:
        """Take a snapshot, and bring the camera, the last gear and the change log into line with it."""
        with self._refreshing:
            self._follow_camera_settings(self.settings)
            snapshot = self.snapshot()
            if self.camera:
                self.camera.flat_field = snapshot.flat_field
                if isinstance(simulated := self.camera.camera, SimulatedCamera):
                    before = simulated.rig_in_use
                    simulated.part, simulated.may_change_its_lens = snapshot.part, snapshot.scale.id == bench.BUILT_IN
                    snapshot = snapshot if simulated.rig_in_use == before else self.snapshot()
            self.last_gear.forget_if_outdated(snapshot.basis)
            self.change_log.note_snapshot(snapshot)
            return snapshot

    def change(self, **values: Any) -> Snapshot:
        """Save these settings and no others. The change holds in this program even while it cannot be saved."""
        require_nothing_like_a_password(values.get("plant", ""))
        self._settings_file.change(**values)
        if fault := self._settings_file.save_fault:
            self.on_message(fault, True)
        snapshot = self.refresh()
        self.wake("store")
        return snapshot

    def change_camera(self, **values: Any) -> None:
        settings = self.settings
        self.change(cameras=settings.cameras | {settings.camera_key: replace(settings.of_camera, **values)})

    def choose_part(self, code: str) -> str | None:
        """Choose the part that has this code or name, and return its file's name. Raises if several have it."""
        if part_file := self.library.with_code(code):
            self.change(part_file=part_file)
        return part_file

    def accept_settings(self) -> Path | None:
        """Someone has looked at the settings that stand in for unreadable ones. Return where those are kept."""
        return self._settings_file.accept()

    def use_calibration(self, calibration: Calibration) -> Path:
        """Save it as a new file, so that the earlier ones remain. The camera keeps the controls that it holds for."""
        path = unused_path(data_folder() / "calibrations", f"{calibration.created[:10]} {calibration.id[:8]}", ".json")
        save_calibration(calibration, path)
        controls = {"controls": self.camera.controls} if self.camera and self.camera.device else {}
        self.change_camera(calibration=path.name, pixel_size_um=None, **controls)
        return path

    def use_pixel_size(self, pixel_size_um: float) -> None:
        self.change_camera(calibration="", pixel_size_um=pixel_size_um)

    def _give_a_new_station_the_demo_part(self) -> None:
        """With it, the simulated camera can be tried at once."""
        try:
            if not self.library.folder.exists():
                self._settings_file.change(part_file=self.library.save(bench.PART))
        except GearVisionError as error:
            self._complain(error)

    def _follow_camera_settings(self, settings: Settings) -> None:
        before, controls = self._camera_settings, settings.of_camera.controls
        if self.camera is None or before is None:
            return
        self._camera_settings = settings
        if (before.camera_key, before.producer) != (settings.camera_key, settings.producer):
            self.camera.close()
            self.camera = Acquisition(camera_of(settings), controls)
        elif controls not in (before.of_camera.controls, self.camera.controls):
            self.camera.set_controls(controls)

    # The records

    def records(self) -> Archive:
        return self.outbox.store()

    def shown_records(self) -> Archive:
        """Return the records that the Quality screens show. The plant's may be slow to answer."""
        settings = self.settings
        return Archive(Server(settings.plant)) if settings.plant and settings.show_plant else self.records()

    def void(self, record_id: str, reason: str, operator: str) -> None:
        self.outbox.store().void(record_id, reason, operator)
        self.plant.try_at_once()
        self._follow_records()

    def type_in(self, values: Mapping[tuple[str, str], float | None], operator: str) -> None:
        """Store dimensions that were measured by other means. They are by gear id and name."""
        self.outbox.store().add_typed(values, operator)
        self.plant.try_at_once()

    def back_up_records(self, path: PathLike) -> None:
        self.outbox.keep_images()
        self.outbox.store().database.back_up(path)

    def catch_up(self) -> str:
        """Save and store all that waits. Return why a result or a check still does, if any does."""
        self._settings_file.save()
        fault = self.outbox.store_waiting()
        self.outbox.keep_images()
        self.change_log.write()
        self.plant.count_waiting(self.settings)
        return fault

    def wake(self, *names: str) -> None:
        for name in self.tasks.keys() & names:
            self.tasks[name].wake()

    def _follow_records(self) -> None:
        self.wake("store", "reports")
        self.on_records()

    def _complain(self, error: GearVisionError) -> None:
        self.on_message(error.message, True)

    def _complain_of_a_report(self, error: GearVisionError) -> None:
        self.on_message(say("A report was NOT saved, and will be tried again. {message}", message=error.message), True)
