"""A station without its window: its settings, parts, calibration and records, and the log of their changes."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gearvision.base.clock import now
from gearvision.base.errors import GearVisionError
from gearvision.base.files import unused_path
from gearvision.base.notices import Notice
from gearvision.calibration.record import Calibration, load_calibration, save_calibration
from gearvision.calibration.scale import Scale
from gearvision.calibration.view import Region
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.evaluation.uncertainty.station import Station
from gearvision.gear.part import Part
from gearvision.inspection import Setup
from gearvision.records.changes import calibration_state, flattened
from gearvision.records.checks import Check, doubts_from
from gearvision.records.home import data_folder
from gearvision.records.record import Identity, Record
from gearvision.records.store import Store
from gearvision.station.part_library import PartLibrary
from gearvision.station.recognition import BY_IMAGE, recognise_part
from gearvision.station.settings import load_settings, save_settings
from gearvision.vision.picture import Picture

# What changes in the course of a day's work is in the records themselves, and would drown the log.
_NOT_LOGGED = (
    "operator",
    "batch",
    "serial",
    "count_serials",
    "part_file",
    "shift_started",
    "export_folder",
    "language",
    "theme",
    "sound",
)
_SHOWN_OF_HASH = 6  # characters: enough to see that the PIN changed, and no help in guessing it


class Desk:
    """The methods that open the records may wait for a lock, so the window calls them from its jobs."""

    def __init__(self) -> None:
        self.settings, fault = load_settings()
        self.library = PartLibrary(data_folder() / "parts")
        self.start_faults = [*filter(None, [fault]), *self.library.faults]
        self.calibration: Calibration | None = None
        self.unstored: list[Record] = []
        self._store: Store | None = None
        self._opening, self._logging, self._imaging = threading.Lock(), threading.Lock(), threading.Lock()
        self._images_owed: deque[Record] = deque()
        self._states: dict[str, dict[str, str]] = {}
        self._unlogged: list[tuple[str, dict[str, str], str, str, str]] = []

    def complain(self, error: GearVisionError) -> None:
        """Report a fault that does not stop the work."""
        self.start_faults.append(error.message)

    def in_background(self, work: Callable[[], Any]) -> None:
        work()

    def change(self, **values: Any) -> None:
        """The change holds for now even if it cannot be saved."""
        before, self.settings = self.settings, replace(self.settings, **values)
        if self.settings != before:
            try:
                save_settings(self.settings)
            except GearVisionError as error:
                self.complain(error)
        self.log_changes()

    def change_camera(self, **values: Any) -> None:
        own = replace(self.settings.of_camera, **values)
        self.change(cameras=self.settings.cameras | {self.settings.camera_key: own})

    @property
    def part(self) -> Part:
        return self.library.parts.get(self.settings.part_file, Part())

    @property
    def scale(self) -> Scale:
        return Scale(calibration=self.calibration) if self.calibration else Scale(self.settings.of_camera.pixel_size_um)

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

    def setup(self, region: Region | None = None, part: Part | None = None) -> Setup:
        part = part or self.part
        return Setup(part, self.scale, self.uncertainty_options(part), region)

    def with_its_part(self, picture: Picture, setup: Setup) -> Setup:
        """The setup as it is, unless the station is set to recognise the part from the image."""
        if self.settings.part_file != BY_IMAGE:
            return setup
        return self.setup(setup.region, recognise_part(picture, setup, list(self.library.parts.values())))

    def checked(self, setup: Setup) -> tuple[Setup, Check | None]:
        """The setup with whatever the daily checks of its calibration bar, and the check in force."""
        try:
            check = self.store().last_check(setup.scale.id)
        except GearVisionError:
            message = "The daily checks cannot be read, so the station is not known to be good."
            return replace(setup, doubts=(Notice("check_unknown", message, "no_pass"),)), None
        return replace(setup, doubts=doubts_from(check, self.settings.check_interval_h)), check

    def identity(self) -> Identity:
        own = self.settings
        return Identity(station=own.station, operator=own.operator, batch=own.batch, serial=own.serial)

    def load_calibration(self) -> None:
        """The one that the settings name for the camera."""
        self.calibration = None
        if name := self.settings.of_camera.calibration:
            self.calibration = load_calibration(data_folder() / "calibrations" / name)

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

    def store(self) -> Store:
        with self._opening:
            self._store = self._store or Store()
            return self._store

    def keep(self, records: Sequence[Record]) -> tuple[list[Record], str]:
        """Store records, and return them with their histories. If that fails they wait in `unstored`, and the reason
        is returned too.

        An image takes longer to pack than to measure, and no result depends on it once the edges are stored. So
        the verdict does not wait for it: `keep_images` must follow.
        """
        self.keep_images()  # a plant is sent them in the order of their records
        try:
            stored = self.store().add(records, keep_images=False)
        except GearVisionError as error:
            if error.code != "storage":
                raise
            self.unstored.extend(records)
            return list(records), error.message
        if self.settings.keep_images_days != 0:
            self._images_owed.extend(record for record in stored if record.crop)
        self._write_log()
        return stored, ""

    def keep_images(self) -> None:
        """Store the images that `keep` has left, and return only when they are on the disk."""
        with self._imaging:
            owed = [self._images_owed.popleft() for _ in range(len(self._images_owed))]
            try:
                if owed:
                    self.store().add_images(owed)
            except GearVisionError as error:
                self.complain(GearVisionError("storage", f"The result is stored, but not its image. {error.message}"))

    def load(self, record_id: str) -> Record:
        """With its image, even if it was kept a moment ago."""
        self.keep_images()
        return self.store().load(record_id)

    def log_changes(self) -> None:
        """Note what differs in the settings, the parts and the calibration, under the operator's name as it is now."""
        settings = {key: text for key, text in flattened(self.settings).items() if key not in _NOT_LOGGED}
        settings |= {"pin_hash": self.settings.pin_hash[-_SHOWN_OF_HASH:]}
        states: dict[str, dict[str, str]] = {subject: {} for subject in self._states}  # a retired part has no values
        states["Settings"] = settings
        states |= {f"Part {name}": flattened(part) for name, part in self.library.parts.items()}
        states |= {"Calibration": calibration_state(self.calibration) if self.calibration else {}}
        who = (self.settings.station, self.settings.operator, now())
        if changed := [
            (subject, values, *who) for subject, values in states.items() if self._states.get(subject) != values
        ]:
            self._states = states
            self._unlogged += changed
            self.in_background(self._write_log)

    def _write_log(self) -> None:
        """What cannot be written now waits for the next record, whose own failure is what the operator is told of."""
        with self._logging:
            while self._unlogged:
                try:
                    self.store().log_state(*self._unlogged[0])
                except GearVisionError:
                    return
                del self._unlogged[0]
