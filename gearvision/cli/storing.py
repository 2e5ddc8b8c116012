"""`--store`: the command line's use of the station, whose rules are all in `station/`."""

from pathlib import Path

from gearvision.calibration.record import Calibration
from gearvision.cli.arguments import Options
from gearvision.cli.output import warn
from gearvision.gear.part_file import load_part
from gearvision.records.changes import CALIBRATION_FILE, calibration_state, flattened
from gearvision.station.station import Station


def open_desk(options: Options, calibration: Calibration | None) -> Station:
    """With the files that the results will be judged by noted for the change log."""
    desk = Station(on_fault=lambda error: warn(error.message))
    if desk.settings_fault:
        warn(desk.settings_fault)
    if getattr(options, "part", None):
        desk.note_state(f"Part file {Path(options.part).name}", flattened(load_part(options.part)), options.operator)
    note_calibration(desk, calibration, options)
    return desk


def note_calibration(desk: Station, calibration: Calibration | None, options: Options) -> None:
    if calibration:
        subject = CALIBRATION_FILE + Path(options.calibration).name
        desk.note_state(subject, calibration_state(calibration), options.operator)
