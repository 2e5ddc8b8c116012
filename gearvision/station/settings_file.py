"""The settings on the disk, and the last good copy to go back to.

A file that cannot be read is left where it is. So every later start finds it too, and bars a pass, until someone has
looked and accepted the settings that stand in for it.
"""

import os
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gearvision.base.codec import read_document, write_document
from gearvision.base.files import cause_of, unused_path
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.messages.text import say
from gearvision.records.home import settings_folder
from gearvision.station.settings import FORMAT, VERSION, Settings

NAMES = ("settings.json", "settings last good.json")
_TRIES, _PAUSE_S = 4, 0.15  # a virus scanner or a backup holds a small file for less than this


class SettingsFile:
    """`fault` says why the settings that were `loaded` are not the file's own, and is empty if they are."""

    def __init__(self) -> None:
        self.path, self._copy_path = (settings_folder() / name for name in NAMES)
        self._copy = self._last_good()
        self.loaded, self.fault = self._load()

    def save(self, settings: Settings) -> None:
        """While the file is in doubt, only the copy is written."""
        if not self.fault:
            write_document(self.path, FORMAT, VERSION, settings)
        if self.fault or not self._copy or replace(self._copy, serial=settings.serial) != settings:
            self._write_copy(settings)

    def keep_copy(self) -> None:
        """Of a file that was edited by hand, or that an earlier version wrote."""
        if not self.fault and os.path.exists(self.path) and self._copy != self.loaded:
            with suppress(GearVisionError):  # a full disk is reported when a result cannot be stored
                self._write_copy(self.loaded)

    def accept(self, settings: Settings) -> Path | None:
        """Put these in the place of the file that was in doubt, and return where that is kept."""
        aside = unused_path(self.path.parent, "settings set aside", ".json") if os.path.exists(self.path) else None
        if aside:
            try:
                self.path.rename(aside)
            except OSError as error:
                raise station_errors.CANNOT_MOVE(path=self.path, cause=cause_of(error)) from error
        write_document(self.path, FORMAT, VERSION, settings)
        self.fault = ""
        return aside

    def _load(self) -> tuple[Settings, str]:
        if _is_absent(self.path) and _is_absent(self._copy_path):
            return Settings(), ""
        for tries_left in reversed(range(_TRIES)):
            try:
                return read_document(self.path, FORMAT, VERSION, Settings), ""
            except GearVisionError as error:
                cause = error.message
                time.sleep(_PAUSE_S if tries_left else 0)
        if self._copy:
            return self._copy, say(
                "The settings could not be used, so their last good copy stands in. {cause}", cause=cause
            )
        return Settings(), say(
            "The settings could not be used, so fresh ones stand in, with no PIN. {cause}", cause=cause
        )

    def _last_good(self) -> Settings | None:
        try:
            return read_document(self._copy_path, FORMAT, VERSION, Settings)
        except GearVisionError:
            return None

    def _write_copy(self, settings: Settings) -> None:
        write_document(self._copy_path, FORMAT, VERSION, settings)
        self._copy = settings


def _is_absent(path: Path) -> bool:
    """A folder that may not be entered, or that fails, can still hold the file."""
    try:
        os.lstat(path)
    except OSError as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    return False
