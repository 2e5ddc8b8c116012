"""A folder of images, shown in turn."""

import time
from pathlib import Path

from gearvision.base.files import cause_of
from gearvision.cameras.camera import Controls, Device, StandIn
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import camera_errors
from gearvision.messages.text import say
from gearvision.vision.image_file import IMAGE_SUFFIXES, read_picture
from gearvision.vision.picture import Picture


class FolderCamera(StandIn):
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._loaded: tuple[int, Picture] | None = None

    def open(self) -> Device:
        self._paths()
        return Device(say("Folder {folder}", folder=self._folder.name))

    def close(self) -> None:
        self._loaded = None

    def apply(self, controls: Controls) -> Controls:
        return Controls()

    def grab(self) -> Picture:
        time.sleep(0.05)
        if self._loaded is None or self._loaded[0] != self.shown:
            paths = self._paths()
            try:
                self._loaded = self.shown, read_picture(paths[self.shown % len(paths)])
            except GearVisionError:
                self.show(self.shown + 1)  # the fault is shown once, and the next file follows
                raise
        return self._loaded[1]

    def _paths(self) -> list[Path]:
        try:
            paths = sorted(path for path in self._folder.iterdir() if path.suffix.lower() in IMAGE_SUFFIXES)
        except OSError as error:
            raise camera_errors.CANNOT_READ_FOLDER(folder=self._folder, cause=cause_of(error)) from error
        if not paths:
            raise camera_errors.NO_IMAGES(folder=self._folder)
        return paths
