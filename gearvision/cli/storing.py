"""`--store`: the station's records and rules, as the command line uses them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gearvision.base.errors import GearVisionError
from gearvision.calibration.record import Calibration
from gearvision.cli.arguments import Options
from gearvision.gear.part_file import load_part
from gearvision.inspection import Setup
from gearvision.records.changes import calibration_state, flattened
from gearvision.records.checks import Check, doubts_from
from gearvision.records.identifying import as_known_gear
from gearvision.records.record import Record
from gearvision.records.store import Store
from gearvision.station.settings import load_settings


def station_name() -> str:
    return load_settings()[0].station


def checked(setup: Setup, options: Options) -> tuple[Setup, Check | None]:
    """The setup with whatever the daily checks bar. Records that cannot be opened are reported when storing fails."""
    settings = load_settings()[0]
    if options.check_interval is not None:
        settings = replace(settings, check_interval_h=options.check_interval)
    with suppress(GearVisionError):
        check = Store().last_check(setup.scale.id)
        return replace(setup, doubts=doubts_from(check, settings.check_interval_h)), check
    return setup, None


def store(records: Sequence[Record], options: Options) -> list[Record]:
    """Store the records, each as an attempt on its gear, and log what changed in the files that they were judged by."""
    own, station = Store(), station_name()
    if options.part:
        own.log_state(
            f"Part file {Path(options.part).name}", flattened(load_part(options.part)), station, options.operator
        )
    log_calibration(own, records[0].conditions.scale.calibration, options)
    named = (replace(record, identity=replace(record.identity, station=station)) for record in records)
    return own.add([as_known_gear(record, own) for record in named])


def log_calibration(own: Store, calibration: Calibration | None, options: Options) -> None:
    if calibration:
        subject = f"Calibration file {Path(options.calibration).name}"
        own.log_state(subject, calibration_state(calibration), station_name(), options.operator)
