"""A whole station in one ZIP file, from which another computer takes over."""

import os
import shutil
import sqlite3
import tempfile
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from gearvision.base.clock import now
from gearvision.base.codec import read_document, write_document
from gearvision.base.files import PathLike, cause_of, replacing, unused_path
from gearvision.base.version import VERSION as PROGRAM_VERSION
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.messages.text import say, sentences
from gearvision.records.home import data_folder, database_path, last_request_path, origin_path, settings_folder
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.station import settings as settings_format
from gearvision.station.in_use import alone
from gearvision.station.settings import Settings
from gearvision.station.settings_file import NAMES as SETTINGS_FILES
from gearvision.station.settings_file import SettingsFile

FORMAT, VERSION = "gearvision saved station", 1
_LABEL, _RECORDS, _LOGO = "station.json", "records.sqlite", "logo"
# What is owed is read before the records, so that a result which is stored in between is in one or the other.
_FOLDERS = ("records owed", "reports owed", "parts", "calibrations", "flat fields")


@dataclass(frozen=True)
class Label:
    station: str
    saved: str
    program: str
    records: int

    def __str__(self) -> str:
        return say(
            "Station {station}, saved on {saved}; records: {records}",
            station=self.station,
            saved=self.saved[:10],
            records=self.records,
        )


@dataclass(frozen=True)
class Restored:
    """`earlier` is the folder that now holds what was on this computer, and `to_check` what a person must see to."""

    label: Label
    earlier: str | None
    to_check: tuple[str, ...]

    @property
    def summary(self) -> str:
        kept = say("What was here before is in {folder}.", folder=self.earlier) if self.earlier else ""
        return sentences(say("Restored: {label}.", label=str(self.label)), kept, *self.to_check)


def save_station(path: PathLike) -> Label:
    """It may be measuring meanwhile."""
    settings = SettingsFile().loaded
    files = {name: settings_folder() / name for name in SETTINGS_FILES}
    own = [last_request_path(), *(each for name in _FOLDERS for each in (data_folder() / name).rglob("[!.]*"))]
    files |= {each.relative_to(data_folder()).as_posix(): each for each in own if each.is_file()}
    if settings.logo:
        files[f"{_LOGO}/{Path(settings.logo).name}"] = Path(settings.logo)
    with (
        replacing(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as out,
    ):
        for name, source in files.items():
            _add_if_there(out, source, name)
        with tempfile.TemporaryDirectory(prefix=".", dir=scratch.parent) as folder:
            store = Store()
            store.database.back_up(Path(folder, _RECORDS))
            label = Label(settings.station, now(), PROGRAM_VERSION, sum(store.count(Selection()).values()))
            write_document(Path(folder, _LABEL), FORMAT, VERSION, label)
            for name in (_LABEL, _RECORDS):
                out.write(Path(folder, name), name)
    return label


def label_of(path: PathLike) -> Label:
    with _opened(path) as saved, tempfile.TemporaryDirectory() as folder:
        try:
            return read_document(saved.extract(_LABEL, folder), FORMAT, VERSION, Label)
        except GearVisionError as error:
            if error.code == ErrorCode.NEWER_VERSION:
                raise station_errors.SAVED_BY_A_NEWER(path=path) from error
            raise station_errors.NOT_A_SAVED_STATION(path=path) from error


def restore_station(path: PathLike) -> Restored:
    """All or nothing. What this computer had is moved into a folder under `backups`."""
    label = label_of(path)
    try:
        with alone(), tempfile.TemporaryDirectory(prefix=".", dir=data_folder()) as folder:
            _unpack(path, Path(folder))
            settings = _made_ready(Path(folder), path)
            earlier = _exchange(Path(folder))
    except (OSError, sqlite3.Error) as error:
        raise station_errors.NOT_RESTORED(cause=cause_of(error)) from error
    return Restored(label, str(earlier) if earlier else None, _to_check(settings))


def _add_if_there(out: zipfile.ZipFile, source: Path, name: str) -> None:
    try:
        out.write(source, name)
    except FileNotFoundError:
        pass
    except OSError as error:
        raise station_errors.NOT_SAVED(path=source, cause=cause_of(error)) from error


@contextmanager
def _opened(path: PathLike) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as saved:
            yield saved
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError) as error:
        raise station_errors.NOT_A_SAVED_STATION(path=path) from error
    except OSError as error:
        raise station_errors.NOT_RESTORED(cause=cause_of(error)) from error


def _unpack(path: PathLike, folder: Path) -> None:
    """zipfile keeps every name inside the folder, and checks every sum."""
    with _opened(path) as saved:
        members = [each for each in saved.infolist() if not each.is_dir()]
        if sum(each.file_size for each in members) > shutil.disk_usage(folder).free:
            raise station_errors.NOT_RESTORED(cause=say("No space left on device"))
        saved.getinfo(_RECORDS)
        written = {os.path.normcase(saved.extract(each, folder)) for each in members}
    if len(written) < len(members):
        raise station_errors.NOT_RESTORED(cause=say("two of its files have names that differ only in case"))


def _made_ready(folder: Path, path: PathLike) -> Settings:
    """Refuses files that this version cannot read, and fits the rest to this computer."""
    settings, settings_path = Settings(), folder / SETTINGS_FILES[0]
    try:
        Store(folder / _RECORDS)
        if settings_path.exists():
            settings = read_document(settings_path, settings_format.FORMAT, settings_format.VERSION, Settings)
    except GearVisionError as error:
        if error.code == ErrorCode.NEWER_VERSION:
            raise station_errors.SAVED_BY_A_NEWER(path=path) from error
        if error.code == ErrorCode.STORAGE:  # settings that were damaged stay so, and bar a pass as they did
            raise
    for logo in (folder / _LOGO).glob("*") if settings.logo else ():
        settings = replace(settings, logo=str(data_folder() / _LOGO / logo.name))
        write_document(settings_path, settings_format.FORMAT, settings_format.VERSION, settings)
    origin_path(folder / _RECORDS).write_text(str(uuid.uuid4()))
    return settings


def _exchange(unpacked: Path) -> Path | None:
    records = database_path()
    places = [data_folder() / name for name in (*_FOLDERS, _LOGO)] + [settings_folder() / n for n in SETTINGS_FILES]
    places += [
        last_request_path(),
        records,
        origin_path(records),
        *(records.with_name(records.name + end) for end in ("-wal", "-shm")),
    ]
    earlier = unused_path(data_folder() / "backups", f"before restoring on {now()[:10]}", "")
    away = [(place, earlier / place.name) for place in places if place.exists()]
    moves = away + [(unpacked / place.name, place) for place in places if (unpacked / place.name).exists()]
    for done, (source, target) in enumerate(moves):
        try:
            _move(source, target)
        except OSError:
            for back, moved in reversed(moves[:done]):
                _move(moved, back)
            raise
    return earlier if away else None


def _move(source: Path, target: Path) -> None:
    """A folder is only ever renamed, since copying one could stop half way. The settings may be on another disk."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.name in SETTINGS_FILES:
        shutil.move(source, target)
    else:
        source.rename(target)


def _to_check(settings: Settings) -> tuple[str, ...]:
    paths = [settings.report_folder, settings.producer, settings.camera_address if settings.camera == "folder" else ""]
    notes = [say("{path} is not on this computer.", path=path) for path in paths if path and not os.path.exists(path)]
    if settings.plant:
        notes.append(say("Put the plant's password into this computer's password file."))
    notes.append(
        say("Check the ring before measuring. If the other computer stays in use, give this station a new name.")
    )
    return tuple(notes)
