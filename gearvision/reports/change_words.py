"""The change log's subjects, keys and choices in the words that the screens use. The log itself keeps the keys."""

from gearvision.gear.characteristics import CHARACTERISTICS, READING_NAMES, describe
from gearvision.gear.entries import ENTRIES
from gearvision.gear.limit import LIMIT_NAMES
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say, with_unit
from gearvision.records.changes import CALIBRATION, CALIBRATION_FILE, PART, SETTINGS, Change
from gearvision.reports.exports.export import KINDS

_OF_A_CALIBRATION = {
    "calibration": say("Calibration"),
    "expires": say("Valid until"),
    "edge_offsets": say("Edge offset"),
}
_OF_A_PART = {key: entry.label for key, entry in ENTRIES.items()} | {
    "k_chart": say("K-chart"),
    "dimensions": say("Typed dimensions"),
    "table": say("Tolerance table"),
    "drawing": say("Drawing"),
}
_BOUNDS = {"lower": say("lower limit"), "upper": say("upper limit"), "nominal": say("nominal"), "text": say("as drawn")}
_PIECES = {
    "name": say("Name"),
    "rows": say("Rows"),
    "teeth": say("Teeth"),
    "points_mm": say("Outline"),
    "internal": say("Kind"),
    "source": say("Source"),
}
_OF_THE_STATION = {
    "station": say("Station name"),
    "camera": say("Camera"),
    "camera_address": say("Camera's serial or folder"),
    "producer": say("Producer (.cti)"),
    "file_pixel_size_um": say("Pixel size of files (µm)"),
    "tilt_deg": say("Largest tilt of a part (°)"),
    "lens_slope_deg": say("Telecentricity of the lens (°)"),
    "temperature_range_k": say("Largest distance from 20 °C (K)"),
    "keep_images_days": say("Keep images for (days)"),
    "check_interval_h": say("Daily check is due after (hours)"),
    "capture_key": say("Key of the foot switch"),
    "semicolon": say("Semicolons in CSV files"),
    "logo": say("Logo for reports"),
    "pin_hash": say("PIN (the end of its checksum)"),
    "plant": say("Plant"),
    "send_images": say("Images are sent to the plant"),
    "show_plant": say("Quality shows all stations"),
    "report_folder": say("A folder for the reports"),
    "report_kind": say("Kind of report"),
    "modbus": say("Listening on"),
    "modbus_controller": say("Controller"),
    "modbus_low_byte_first": say("Low byte first"),
}
_OF_A_CAMERA = {
    "controls.exposure_us": say("Exposure (µs)"),
    "controls.gain_db": say("Gain (dB)"),
    "controls.pixel_format": say("Pixel format"),
    "controls.trigger": say("Trigger"),
    "frames": say("Frames to average"),
    "flat_field": say("Flat field"),
    "calibration": say("Calibration"),
    "pixel_size_um": say("Plain pixel size (µm)"),
    "ring.outer_mm": say("Certified outer diameter (mm)"),
    "ring.inner_mm": say("Certified inner diameter (mm)"),
    "ring.uncertainty_um": say("The certificate's uncertainty (µm)"),
    "ring.tolerance_um": say("Tolerance of the check (µm)"),
    "ring.thickness_mm": say("Thickness of the ring (mm)"),
    "ring.chamfer_mm": say("The ring's chamfer (mm)"),
    "master_adopted": say("Master gear study"),
}
for _name in READING_NAMES:
    _OF_A_CAMERA |= {
        f"master.{_name}.value": joined([describe(_name)[1], say("Certified value")], ": "),
        f"master.{_name}.uncertainty_um": joined([describe(_name)[1], say("The certificate's uncertainty (µm)")], ": "),
        f"task_uncertainty.{_name}": joined([describe(_name)[1], say("Task uncertainty")], ": "),
    }


def subject_in_words(change: Change) -> str:
    if change.subject.startswith(PART):
        return say("Part {value}", value=change.subject.removeprefix(PART).removesuffix(".toml"))
    if change.subject.startswith(CALIBRATION_FILE):
        return say("Calibration file {name}", name=change.subject.removeprefix(CALIBRATION_FILE))
    return {SETTINGS: say("Settings"), CALIBRATION: say("Calibration")}.get(change.subject, change.subject)


def key_in_words(change: Change) -> str:
    """A key of another version, which this one has no words for, stands for itself."""
    if change.subject.startswith(PART):
        return _of_a_part(change.key)
    if change.subject != SETTINGS:
        return _OF_A_CALIBRATION.get(change.key, change.key)
    if change.key.startswith("control_periods."):
        return joined([say("Period of the control limits"), change.key.partition(".")[2]], ": ")
    return _OF_THE_STATION.get(change.key) or _of_a_camera(change.key)


def value_in_words(change: Change, value: str) -> str:
    """A choice or a switch. Any other value is a figure or a user's own text."""
    if change.subject.startswith(PART) and change.key in ENTRIES and ENTRIES[change.key].choices:
        return term(value)
    if change.subject == SETTINGS and change.key in ("semicolon", "send_images", "show_plant"):
        return {"True": say("On"), "False": say("Off")}.get(value, value)
    if change.subject == SETTINGS and change.key == "report_kind" and value in KINDS:
        return KINDS[value].label
    return value


def _of_a_part(key: str) -> str:
    match key.split("."):
        case ["limits", *limited, bound] if ".".join(limited) in LIMIT_NAMES and bound in _BOUNDS:
            item, title = describe(".".join(limited))
            return with_unit(joined([title, _BOUNDS[bound]]), item.unit)
        case ["balloons", *limited] if limited[-1] in CHARACTERISTICS:
            return joined([describe(".".join(limited))[1], say("Balloon")], ": ")
        case [whole, piece] if whole in _OF_A_PART:
            return joined([_OF_A_PART[whole], _PIECES.get(piece, piece)], ": ")
    return _OF_A_PART.get(key, key)


def _of_a_camera(key: str) -> str:
    """The key is `cameras`, the camera and the setting. The names of a camera and of a part may hold dots too."""
    rest = key.removeprefix("cameras.")
    camera, is_studied, studied = rest.partition(".repeatability.")
    for name in READING_NAMES if is_studied else ():
        if studied.endswith(f".{name}"):
            words = joined([describe(name)[1], say("Repeatability")], ": ")
            return joined([words, studied.removesuffix(f".{name}"), camera], " · ")
    for setting, words in _OF_A_CAMERA.items():
        if rest.endswith(f".{setting}"):
            return joined([words, rest.removesuffix(f".{setting}")], " · ")
    return key
