"""A station without its window: its settings, parts and calibration, and what they allow it to pass."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from gearvision.base.clock import now
from gearvision.base.files import stamps_of, unused_path
from gearvision.base.ranges import require_range
from gearvision.calibration.record import Calibration, load_calibration, save_calibration
from gearvision.calibration.scale import Scale
from gearvision.calibration.view import Region
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.evaluation.uncertainty.station import Station as StationTerms
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup
from gearvision.messages import cautions
from gearvision.messages.error import GearVisionError
from gearvision.messages.notice import Notice
from gearvision.messages.text import say
from gearvision.plant.address import require_nothing_like_a_password
from gearvision.records.changes import CALIBRATION, PART, SETTINGS, calibration_state, flattened
from gearvision.records.checks import Check, doubts_from
from gearvision.records.home import data_folder
from gearvision.records.making import records_of
from gearvision.records.record import Identity, Record
from gearvision.records.store import Store
from gearvision.records.traceability import FIELDS, texts_of
from gearvision.simulation import bench
from gearvision.station.measuring_process import MeasuringProcess
from gearvision.station.outbox import Outbox
from gearvision.station.part_library import PartLibrary
from gearvision.station.recognition import BY_IMAGE, recognise_part
from gearvision.station.settings_file import SettingsFile
from gearvision.vision.picture import Picture

# What changes in the course of a day's work is in the records themselves, and would drown the log.
_NOT_LOGGED = (
    *FIELDS,
    "count_serials",
    "part_file",
    "shift_started",
    "export_folder",
    "language",
    "theme",
    "sound",
)
_SHOWN_OF_HASH = 6  # characters: enough to see that the PIN changed, and no help in guessing it


_SETTINGS_IN_DOUBT = cautions.SETTINGS_UNREADABLE()


class Station:
    """`on_fault` gets the faults that do not stop the work. Without it they are collected in `start_faults`."""

    def __init__(self, on_fault: Callable[[GearVisionError], None] | None = None) -> None:
        self._settings_file, self._on_fault = SettingsFile(), on_fault
        self._settings_file.keep_copy()
        self.settings = self._settings_file.loaded
        self.library = PartLibrary(data_folder() / "parts")
        self.start_faults = [*filter(None, [self.settings_fault]), *self.library.faults]
        self.calibration: Calibration | None = None
        self.outbox = Outbox(lambda: self.settings, self.complain, self.records_kept)
        self.measuring_process = MeasuringProcess()
        self._stamps: dict[Path, tuple[int, ...]] = {}
        self._states: dict[str, dict[str, str]] = {}

    def equip_if_new(self) -> None:
        """With the part that the simulated camera brings."""
        try:
            if not self.library.folder.exists():
                self.settings = replace(self.settings, part_file=self.library.save(bench.PART))
                self.save_settings()
        except GearVisionError as error:
            self.start_faults.append(error.message)

    def follow_the_disk(self) -> bool:
        """Take over settings and parts that another program has saved since the last call. Returns whether any were."""
        stamps = stamps_of([self._settings_file.path, *self.library.folder.glob("*.toml")])
        if stamps == self._stamps:
            return False
        before = self.settings, self.settings_fault, self.library.parts
        self._stamps, self._settings_file, self.library = stamps, SettingsFile(), PartLibrary(self.library.folder)
        self.settings = self._settings_file.loaded
        return before != (self.settings, self.settings_fault, self.library.parts)

    def complain(self, error: GearVisionError) -> None:
        if self._on_fault:
            self._on_fault(error)
        else:
            self.start_faults.append(error.message)

    def records_kept(self) -> None:
        """Called, on any thread, when records were stored or have become owed."""

    def in_background(self, work: Callable[[], Any]) -> None:
        work()

    @property
    def settings_fault(self) -> str:
        return self._settings_file.fault

    @property
    def settings_doubts(self) -> tuple[Notice, ...]:
        return (_SETTINGS_IN_DOUBT,) if self.settings_fault else ()

    def accept_settings(self) -> Path | None:
        """Someone has looked at the settings that stand in for unreadable ones. Returns where those are kept."""
        return self._settings_file.accept(self.settings)

    def change(self, **values: Any) -> None:
        """The change holds for now even if it cannot be saved."""
        require_nothing_like_a_password(values.get("plant", ""))
        before, self.settings = self.settings, replace(self.settings, **values)
        if self.settings != before:
            try:
                self.save_settings()
            except GearVisionError as error:
                self.complain(error)
        self.log_changes()

    def save_settings(self) -> None:
        self._settings_file.save(self.settings)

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
            StationTerms(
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

    def checked(self, setup: Setup, interval_h: float | None = None) -> tuple[Setup, Check | None]:
        """The setup with whatever the settings and the daily checks of its calibration bar, and the check in force.

        `interval_h` takes the place of the settings' own.
        """
        if interval_h is None:
            interval_h = self.settings.check_interval_h
        else:
            require_range(say("The hours between checks"), interval_h, 1e-6, 1e5)
        try:
            check = self.outbox.last_check(setup.scale.id)
            doubts = doubts_from(check, interval_h)
        except GearVisionError:
            check, doubts = None, (cautions.CHECK_UNKNOWN(),)
        return replace(setup, doubts=(*self.settings_doubts, *doubts)), check

    def measure(self, picture: Picture, setup: Setup, identity: Identity) -> list[Record]:
        """The picture's records, under the daily check in force. They are not kept yet."""
        setup, check = self.checked(setup)
        return records_of(self.measuring_process.measure_together(picture, setup), picture, setup, identity, check)

    def identity(self) -> Identity:
        return Identity(station=self.settings.station, **texts_of(self.settings))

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
        """For reading. What is to be stored goes through the `outbox`."""
        return self.outbox.store()

    def note_state(self, subject: str, values: dict[str, str], operator: str) -> None:
        self.outbox.note_state(subject, values, self.settings.station, operator, now())

    def log_changes(self) -> None:
        """Note what differs in the settings, the parts and the calibration, under the operator's name as it is now."""
        settings = {key: text for key, text in flattened(self.settings).items() if key not in _NOT_LOGGED}
        settings |= {"pin_hash": self.settings.pin_hash[-_SHOWN_OF_HASH:]}
        states: dict[str, dict[str, str]] = {subject: {} for subject in self._states}  # a retired part has no values
        states[SETTINGS] = settings
        states |= {PART + name: flattened(part) for name, part in self.library.parts.items()}
        states |= {CALIBRATION: calibration_state(self.calibration) if self.calibration else {}}
        changed = {subject: values for subject, values in states.items() if self._states.get(subject) != values}
        self._states = states
        for subject, values in changed.items():
            self.note_state(subject, values, self.settings.operator)
        if changed:
            self.in_background(self.outbox.write_log)
