"""The workstation's settings."""

import platform
from dataclasses import dataclass, field
from typing import Literal

from gearvision.base.ranges import require_range
from gearvision.calibration.ring import Certificate
from gearvision.calibration.scale import Scale
from gearvision.cameras.camera import Controls
from gearvision.evaluation.uncertainty.station import Station
from gearvision.messages.text import say
from gearvision.plant.address import require_no_password
from gearvision.records.selection import ControlPeriod
from gearvision.records.traceability import Traceability
from gearvision.reports.exports.export import Style
from gearvision.station.line_address import controller_of, endpoint_of
from gearvision.studies.master_gear import Certified

FORMAT, VERSION = "gearvision settings", 4
CameraKind = Literal["simulated", "folder", "genicam", "usb", "none"]


@dataclass(frozen=True, kw_only=True)
class CameraSettings:
    """What belongs to one camera. Files are named within the data folder; `repeatability` is by part name.

    `master` is the master gear's certificate and `task_uncertainty` what was adopted from it, both by reading name.
    """

    controls: Controls = field(default_factory=Controls)
    frames: int = 1
    flat_field: str = ""
    calibration: str = ""
    pixel_size_um: float | None = None
    ring: Certificate | None = None
    repeatability: dict[str, dict[str, float]] = field(default_factory=dict)
    master: dict[str, Certified] = field(default_factory=dict)
    task_uncertainty: dict[str, float] = field(default_factory=dict)
    master_adopted: str = ""

    def __post_init__(self) -> None:
        require_range(say("The frames to average"), self.frames, 1, 64)
        Scale(self.pixel_size_um)
        Station(task_uncertainty=self.task_uncertainty)
        for sigmas in self.repeatability.values():
            Station(repeatability=sigmas)
        for name, value in (
            (say("The exposure (µs)"), self.controls.exposure_us),
            (say("The gain (dB)"), self.controls.gain_db),
        ):
            require_range(name, value or 0, -100, 1e9)


@dataclass(frozen=True, kw_only=True)
class Settings(Traceability):
    """`camera_address` is a serial, a name, a folder or a simulated rig. `keep_images_days` is None for ever, and so is
    `check_interval_h`. `control_periods` are by part name.
    """

    station: str = field(default_factory=platform.node)
    count_serials: bool = False
    count_cavities: bool = True
    part_file: str = ""
    shift_started: str = ""
    camera: CameraKind = "simulated"
    camera_address: str = ""
    producer: str = ""
    cameras: dict[str, CameraSettings] = field(default_factory=dict)
    file_pixel_size_um: float | None = None
    tilt_deg: float | None = None
    lens_slope_deg: float | None = None
    temperature_range_k: float | None = None
    keep_images_days: float | None = None
    check_interval_h: float | None = None
    capture_key: str = "F9"
    export_folder: str = ""
    semicolon: bool = False
    logo: str = ""
    pin_hash: str = ""
    language: Literal["en", "de", "zh"] = "en"
    theme: Literal["light", "dark"] = "light"
    sound: bool = False
    plant: str = ""
    send_images: bool = False
    show_plant: bool = True
    modbus: str = ""
    modbus_controller: str = ""
    modbus_low_byte_first: bool = False
    control_periods: dict[str, ControlPeriod] = field(default_factory=dict)
    report_folder: str = ""
    report_kind: Literal["pdf", "short-pdf"] = "short-pdf"

    def __post_init__(self) -> None:
        Station(
            tilt_deg=self.tilt_deg, lens_slope_deg=self.lens_slope_deg, temperature_range_k=self.temperature_range_k
        )
        require_range(say("The days for which images are kept"), self.keep_images_days or 0, 0, 36500)
        require_no_password(self.plant)
        controller_of(self.modbus_controller)
        if self.modbus:
            endpoint_of(self.modbus)
        if self.check_interval_h is not None:
            require_range(say("The hours between checks"), self.check_interval_h, 1e-6, 1e5)

    @property
    def is_viewer(self) -> bool:
        """Whether this computer only views records, and measures nothing."""
        return self.camera == "none"

    @property
    def style(self) -> Style:
        return Style(self.semicolon, self.logo or None)

    @property
    def camera_key(self) -> str:
        return f"{self.camera} {self.camera_address}".strip()

    @property
    def of_camera(self) -> CameraSettings:
        return self.cameras.get(self.camera_key, CameraSettings())
