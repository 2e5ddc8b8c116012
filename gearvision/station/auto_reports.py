"""A PDF and a CSV for each gear, saved by themselves. Each is owed until it is on the disk, across restarts too."""

import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from gearvision.base.files import safe_name, write_bytes
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.records.home import data_folder
from gearvision.records.record import Record
from gearvision.reports.exports.export import Style, export
from gearvision.station.settings import Settings

_saving = threading.Lock()


def owe(record_ids: Sequence[str]) -> None:
    for record_id in record_ids:
        write_bytes(_folder() / record_id, b"")


def owed() -> list[str]:
    """The ids of the records whose reports are not saved yet."""
    return sorted(path.name for path in _folder().glob("[!.]*"))


def save_owed(load: Callable[[str], Record], settings: Settings) -> None:
    """Raises the first failure, after trying every report. With no folder set, they wait."""
    if not settings.report_folder:
        return
    folder, style, faults = Path(settings.report_folder), Style(settings.semicolon, settings.logo or None), []
    with _saving:
        # A share that is not mounted must not be made anew as a local folder.
        if owed() and not folder.is_dir():
            raise station_errors.NO_REPORT_FOLDER(folder=folder)
        for record_id in owed():
            try:
                record = load(record_id)
                for kind, suffix in ((settings.report_kind, ".pdf"), ("csv", ".csv")):
                    export([record], kind, folder / (safe_name(record.label) + suffix), style)
                (_folder() / record_id).unlink()
            except GearVisionError as error:
                faults.append(error)
    if faults:
        raise faults[0]


def _folder() -> Path:
    return data_folder() / "reports owed"
