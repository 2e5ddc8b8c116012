"""Saving a whole station in one ZIP file, and restoring it on this computer or another.

A restore first unpacks and checks everything beside the station. It then exchanges the files one by one. If it is
killed during the exchange, the next program to start finishes it, so that none ever works on half a station.
"""

import os
import shutil
import sqlite3
import tempfile
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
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
from gearvision.station.locks import InUse, alone
from gearvision.station.settings import Settings
from gearvision.station.settings_file import NAMES as SETTINGS_FILES
from gearvision.station.settings_file import SettingsFile

FORMAT, VERSION = "gearvision saved station", 1
_LABEL, _RECORDS, _LOGO = "station.json", "records.sqlite", "logo"
# What is owed is read before the records, so that a result which is stored in between is in one or the other.
_FOLDERS = ("records owed", "reports owed", "parts", "calibrations", "flat fields", "studies")
_UNPACKING, _READY = ".unpacking", ".being restored"  # the folder's name before and during the exchange
_EARLIER = ".earlier"  # within it, what this computer had
_TO_CLEAR, _CLEARED = ".to clear", ".cleared"  # within it, a mark of whether all of that has been moved away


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
    """Write the ZIP file. The station may be measuring meanwhile."""
    with closing(begin_use()):
        return _save(path)


def _save(path: PathLike) -> Label:
    settings = SettingsFile().read()[0]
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
    """Put a saved station in the place of this one, whose files are moved into a folder under `backups`."""
    label = label_of(path)
    unpacking = data_folder() / _UNPACKING
    with alone():
        _finish_cut_off_restore()
        try:
            shutil.rmtree(unpacking, ignore_errors=True)
            unpacking.mkdir()
            _unpack(path, unpacking)
            settings = _made_ready(unpacking, path)
            (unpacking / _TO_CLEAR).touch()
            earlier = _exchange_or_undo(unpacking)
        except (OSError, sqlite3.Error) as error:
            raise station_errors.NOT_RESTORED(cause=cause_of(error)) from error
        finally:
            shutil.rmtree(unpacking, ignore_errors=True)
    return Restored(label, str(earlier) if earlier.exists() else None, _to_check(settings))


def begin_use() -> InUse:
    """Mark the station as in use, after finishing a restore that was cut off. This is refused during a restore."""
    while True:
        in_use = InUse()
        if not os.path.exists(data_folder() / _READY):
            return in_use
        in_use.close()
        with alone():
            _finish_cut_off_restore()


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


def _exchange_or_undo(unpacking: Path) -> Path:
    """Exchange the files, and return the folder that holds the earlier ones. If a move fails, undo all before it."""
    earlier = _folder_for_the_earlier_files()
    done = [(unpacking, data_folder() / _READY)]
    _move(*done[0])
    try:
        for source, target in _remaining_moves(earlier):
            _move(source, target)
            done.append((source, target))
    except OSError:
        for source, target in reversed(done):
            _move(target, source)
        raise
    return earlier


def _finish_cut_off_restore() -> None:
    if not os.path.exists(data_folder() / _READY):
        return
    try:
        for source, target in _remaining_moves(_folder_for_the_earlier_files()):
            _move(source, target)
    except OSError as error:
        raise station_errors.RESTORE_UNFINISHED(cause=cause_of(error)) from error
    shutil.rmtree(data_folder() / _UNPACKING, ignore_errors=True)


def _remaining_moves(earlier: Path) -> Iterator[tuple[Path, Path]]:
    """Give the moves of the exchange that are still to be made, from wherever it stands."""
    ready, records = data_folder() / _READY, database_path()
    places = [data_folder() / name for name in (*_FOLDERS, _LOGO)]
    places += [settings_folder() / name for name in SETTINGS_FILES]
    places += [last_request_path(), records, origin_path(records)]
    places += [records.with_name(records.name + end) for end in ("-wal", "-shm")]
    moves = []
    if (ready / _TO_CLEAR).exists():
        moves += [(place, ready / _EARLIER / place.name) for place in places]
        moves.append((ready / _TO_CLEAR, ready / _CLEARED))
    moves += [(ready / place.name, place) for place in places]
    moves += [(ready / _EARLIER, earlier), (ready, data_folder() / _UNPACKING)]
    return ((source, target) for source, target in moves if source.exists())


def _folder_for_the_earlier_files() -> Path:
    return unused_path(data_folder() / "backups", f"before restoring on {now()[:10]}", "")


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
