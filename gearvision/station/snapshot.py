"""The settings, the part, the calibration and the last daily check for one request: read together, never changed."""

from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cache, lru_cache
from pathlib import Path

from gearvision.base.files import read_current
from gearvision.calibration.record import Calibration, load_calibration
from gearvision.calibration.scale import Scale
from gearvision.cameras.camera import Camera
from gearvision.cameras.frames import FlatField
from gearvision.cameras.simulated import SimulatedCamera
from gearvision.evaluation.uncertainty.station import Station as StationTerms
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup
from gearvision.messages import cautions
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.messages.notice import Notice
from gearvision.records.checks import Check, doubts_from
from gearvision.records.home import data_folder
from gearvision.simulation import bench
from gearvision.station.outbox import Outbox
from gearvision.station.part_library import PartLibrary
from gearvision.station.recognition import BY_IMAGE
from gearvision.station.request import Request
from gearvision.station.settings import Settings
from gearvision.station.settings_file import SettingsFile
from gearvision.vision.image_file import read_picture


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """Each fault says why what stands before it cannot be used. `readiness.obstacles` makes one list of them."""

    settings: Settings
    settings_fault: str
    library: PartLibrary
    part: Part
    recognises_part: bool
    part_fault: GearVisionError | None
    scale: Scale
    flat_field: FlatField | None
    scale_fault: GearVisionError | None
    check: Check | None
    check_doubts: tuple[Notice, ...]
    storage_fault: str

    @property
    def basis(self) -> tuple:
        """What must stay the same for one capture to be compared with the next."""
        return self.part, self.recognises_part, str(self.scale), self.settings.camera_key

    def setup(self, request: Request | None = None, doubts: tuple[Notice, ...] = ()) -> Setup:
        """Put together all that a measurement depends on, with the station's terms of the uncertainty."""
        request, settings = request or Request(), self.settings
        own = StationTerms(
            tilt_deg=settings.tilt_deg,
            temperature_range_k=settings.temperature_range_k,
            lens_slope_deg=settings.lens_slope_deg,
            repeatability=settings.of_camera.repeatability.get(self.part.name, {}),
            task_uncertainty=settings.of_camera.task_uncertainty,
        )
        uncertainty = replace(request.uncertainty, station=_overridden(own, request.uncertainty.station))
        return Setup(self.part, self.scale, uncertainty, request.region, doubts)


def take_snapshot(request: Request, settings_file: SettingsFile, outbox: Outbox, camera: Camera | None) -> Snapshot:
    """Read the files as they are now. What cannot be read is noted as a fault, and nothing is raised."""
    settings, settings_fault = settings_file.read()
    library = PartLibrary(data_folder() / "parts")
    chosen = settings.part_file if request.part is None else request.part
    part, part_fault = Part(), None
    try:
        part = _part(chosen, library)
    except GearVisionError as error:
        part_fault = error

    scale, flat_field, scale_fault = Scale(), None, None
    try:
        if request.scale is not None:
            scale = request.scale
        else:
            scale, flat_field = _scale(settings, camera), _flat_field(settings)
    except GearVisionError as error:
        scale_fault = error

    try:
        check = outbox.last_check(scale.id)
        check_doubts = doubts_from(check, request.check_interval_h or settings.check_interval_h) if scale else ()
    except GearVisionError:
        check, check_doubts = None, (cautions.CHECK_UNKNOWN(),)
    return Snapshot(
        settings=settings,
        settings_fault=settings_fault,
        library=library,
        part=part,
        recognises_part=chosen == BY_IMAGE,
        part_fault=part_fault,
        scale=scale,
        flat_field=flat_field,
        scale_fault=scale_fault,
        check=check,
        check_doubts=check_doubts,
        storage_fault=outbox.fault or outbox.waiting.disk_fault or settings_file.save_fault,
    )


def _part(chosen: Part | str, library: PartLibrary) -> Part:
    if isinstance(chosen, Part):
        return chosen
    if chosen != BY_IMAGE:
        return library.part(chosen)
    for message in library.faults.values():  # it may be the very part that is laid down next
        raise station_errors.PART_UNREADABLE(message=message)
    return Part()


def _scale(settings: Settings, camera: Camera | None) -> Scale:
    """Read the camera's calibration or pixel size. The simulated telecentric camera comes calibrated."""
    own = settings.of_camera
    if own.calibration:
        return Scale(calibration=read_current(data_folder() / "calibrations" / own.calibration, load_calibration))
    if own.pixel_size_um is None and isinstance(camera, SimulatedCamera) and camera.rig is bench.TELECENTRIC:
        return Scale(calibration=_built_in_calibration(camera.rig_in_use))
    return Scale(own.pixel_size_um)


@cache
def _built_in_calibration(rig: bench.Rig) -> Calibration:
    calibration = bench.true_calibration(rig.optics, with_offset=True, ring_mm=rig.ring_mm)
    return replace(calibration, readout=bench.readout_of(rig))


def _flat_field(settings: Settings) -> FlatField | None:
    """The image is too large to compare byte for byte each time, so its time and its size show whether it changed."""
    if not settings.of_camera.flat_field:
        return None
    path, stamp = data_folder() / "flat fields" / settings.of_camera.flat_field, None
    with suppress(OSError):  # reading it then names the cause
        stamp = path.stat().st_mtime_ns, path.stat().st_size
    return _flat_field_in(path, stamp)


@lru_cache(maxsize=1)
def _flat_field_in(path: Path, stamp: tuple[int, int] | None) -> FlatField:
    return FlatField(read_picture(path))


def _overridden(own: StationTerms, given: StationTerms) -> StationTerms:
    """A master gear's uncertainty would hide a reading's repeatability, so a given repeatability sets it aside."""
    terms = {}
    kept = {name: value for name, value in own.task_uncertainty.items() if name not in given.repeatability}
    own = replace(own, task_uncertainty=kept)
    for name in (each.name for each in fields(StationTerms)):
        value = getattr(given, name)
        if value is not None:
            terms[name] = getattr(own, name) | value if isinstance(value, dict) else value
    return replace(own, **terms)
