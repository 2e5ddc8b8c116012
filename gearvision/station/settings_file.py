"""The settings on the disk, and the last good copy to go back to.

A file that cannot be read is left where it is. So every later start finds it too, and bars a pass, until someone has
looked and accepted the settings that stand in for it.
"""

import os
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from gearvision.base.codec import read_document, write_document
from gearvision.base.files import cause_of, read_current, unused_path
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.messages.text import say
from gearvision.records.home import settings_folder
from gearvision.station.locks import settings_lock
from gearvision.station.settings import FORMAT, VERSION, Settings

NAMES = ("settings.json", "settings last good.json")
_TRIES, _PAUSE_S = 4, 0.15  # a virus scanner or a backup holds a small file for less than this


class SettingsFile:
    """Other programs may save the file at any time, so it is read for each use.

    A change that cannot be saved holds in this program until it can be, unless another program changes that setting
    first. `save_fault` says why it is not saved.
    """

    def __init__(self) -> None:
        self.path, self._copy_path = (settings_folder() / name for name in NAMES)
        self.save_fault = ""
        self.lock = threading.RLock()
        self._unsaved: dict[str, tuple[list, Any]] = {}  # by key, the values that it replaces and the wanted one
        self._was_readable = True

    def read(self) -> tuple[Settings, str]:
        """Return the settings, and why they are not the file's own, if they are not."""
        with self.lock:
            saved, fault = self._load()
            for key, (replaced, wanted) in list(self._unsaved.items()):
                # A change that has reached only the copy must still reach the file, should that be mended.
                is_in_the_copy = fault and getattr(saved, key) == wanted
                if getattr(saved, key) not in replaced and not is_in_the_copy:
                    del self._unsaved[key]
            if not self._unsaved:
                return saved, fault
            return replace(saved, **{key: wanted for key, (_, wanted) in self._unsaved.items()}), fault

    def change(self, **values: Any) -> None:
        with self.lock:
            saved, fault = self._load()
            replace(saved, **values)  # this refuses a bad value
            for key, wanted in values.items():
                earlier = self._unsaved.pop(key, ([], None))[0]
                replaced = [value for value in (*(earlier if fault else ()), getattr(saved, key)) if value != wanted]
                if replaced:
                    self._unsaved[key] = replaced, wanted
            self.save()

    def save(self) -> None:
        """Write what is not saved yet, and bring the copy up to a file that was edited by hand."""
        with self.lock:
            self.save_fault = ""
            if not self._unsaved and (_is_absent(self.path) or self._last_good() == self._load()[0]):
                return
            try:
                with settings_lock():
                    settings, fault = self.read()
                    if self._unsaved and not fault:
                        write_document(self.path, FORMAT, VERSION, settings)
                    if (self._unsaved or not fault) and settings != self._last_good():
                        write_document(self._copy_path, FORMAT, VERSION, settings)
                if not fault:
                    self._unsaved = {}
            except GearVisionError as error:
                self.read()  # only the copy may have failed, and then nothing is unsaved any more
                self.save_fault = error.message if self._unsaved else ""

    def accept(self) -> Path | None:
        """Save the settings that stand in for a file that cannot be read, and return where that file is kept."""
        with self.lock, settings_lock():
            settings, fault = self.read()
            aside = None
            if fault and os.path.exists(self.path):
                aside = unused_path(self.path.parent, "settings set aside", ".json")
                try:
                    self.path.rename(aside)
                except OSError as error:
                    raise station_errors.CANNOT_MOVE(path=self.path, cause=cause_of(error)) from error
            write_document(self.path, FORMAT, VERSION, settings)
            return aside

    def _load(self) -> tuple[Settings, str]:
        if _is_absent(self.path) and _is_absent(self._copy_path):
            return Settings(), ""
        for tries_left in reversed(range(_TRIES if self._was_readable else 1)):
            try:
                settings = read_current(self.path, _settings_in)
                self._was_readable = True
                return settings, ""
            except GearVisionError as error:
                cause = error.message
                time.sleep(_PAUSE_S if tries_left else 0)
        self._was_readable = False
        if copy := self._last_good():
            return copy, say("The settings could not be used, so their last good copy was loaded. {cause}", cause=cause)
        return Settings(), say(
            "The settings could not be used, so the station has started with new settings and no PIN. {cause}",
            cause=cause,
        )

    def _last_good(self) -> Settings | None:
        with suppress(GearVisionError):
            return read_current(self._copy_path, _settings_in)
        return None


def _settings_in(path: Path) -> Settings:
    return read_document(path, FORMAT, VERSION, Settings)


def _is_absent(path: Path) -> bool:
    """A folder that may not be entered, or that fails, can still hold the file."""
    try:
        os.lstat(path)
    except OSError as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    return False
