"""All that can be measured. Each source knows how to measure itself with a given set-up, and nothing else."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from gearvision.cameras.frames import Frame
from gearvision.evaluation.results import Measurement
from gearvision.inspection.close_view import measure_close_view
from gearvision.inspection.whole import Setup, measure_outline_file, measure_picture, measure_same_gear
from gearvision.messages.errors import command_errors
from gearvision.vision.image_file import is_image, read_picture
from gearvision.vision.picture import Picture

if TYPE_CHECKING:  # these are slow to load, and most measurements need none of them
    from gearvision.joining.views import Views
    from gearvision.laser.geometry import Pass
    from gearvision.laser.recognise import Hits


class Source(ABC):
    paths: Sequence[str] = ()
    """The files that it reads, by whose content it is known when it comes again."""

    @property
    def frame(self) -> Frame | None:
        """The image that its records keep, if there is one."""
        return None

    @property
    def needs_a_scale(self) -> bool:
        """Whether its lengths are in pixels, so that a calibration and its daily check bear on it."""
        return True

    @abstractmethod
    def measure(self, setup: Setup) -> Measurement: ...


class OneFrame(Source):
    """`measure_picture` may be one that shares the work with a second process."""

    def __init__(self, frame: Frame, measure: Callable[[Picture, Setup], Measurement] = measure_picture) -> None:
        self._frame, self._measure_picture = frame, measure

    @property
    def frame(self) -> Frame:
        return self._frame

    def measure(self, setup: Setup) -> Measurement:
        return self._measure_picture(self._frame.picture, setup)


class File(Source):
    """An image, a point list or a drawing. `unit_mm` is the unit of the last two, where the user has named it."""

    def __init__(self, path: str, unit_mm: float | None = None) -> None:
        self.paths, self._unit_mm = [path], unit_mm

    @cached_property
    def frame(self) -> Frame | None:
        path = self.paths[-1]
        if os.path.isdir(path):
            raise command_errors.NOTHING_IN_THE_FOLDER(path=path)
        return Frame(read_picture(path)) if is_image(path) else None

    @property
    def needs_a_scale(self) -> bool:
        return self.frame is not None

    def measure(self, setup: Setup) -> Measurement:
        if self.frame:
            return measure_picture(self.frame.picture, setup)
        return measure_outline_file(self.paths[0], replace(setup, file_unit_mm=self._unit_mm))


class FilesOfOneGear(File):
    """Captures of one gear, which was cleaned in between."""

    def __init__(self, paths: Sequence[str], unit_mm: float | None = None) -> None:
        self.paths, self._unit_mm = list(paths), unit_mm

    def measure(self, setup: Setup) -> Measurement:
        captures = [read_picture(path) if is_image(path) else path for path in self.paths]
        return measure_same_gear(captures, replace(setup, file_unit_mm=self._unit_mm))


class CloseView(Source):
    """An image of a few teeth. `stage_mm` is the middle of the image and `centre_mm` the gear's centre."""

    def __init__(self, image: Frame | str, stage_mm: tuple[float, float], centre_mm: tuple[float, float]) -> None:
        self._image, self._places_mm = image, (stage_mm, centre_mm)
        self.paths = [image] if isinstance(image, str) else []

    @cached_property
    def frame(self) -> Frame:
        return Frame(read_picture(self._image)) if isinstance(self._image, str) else self._image

    def measure(self, setup: Setup) -> Measurement:
        return measure_close_view(self.frame.picture, setup, *self._places_mm)


class ViewFiles(Source):
    """Images of overlapping views all round one gear, in order."""

    def __init__(self, paths: Sequence[str]) -> None:
        self.paths = paths

    def measure(self, setup: Setup) -> Measurement:
        from gearvision.inspection.stitched import measure_stitched

        return measure_stitched(map(read_picture, self.paths), setup)


class TurnedViews(Source):
    """The edges that were kept of a gear while it was turned under the camera. `last` is the last picture of it."""

    def __init__(self, views: "Views", last: Picture) -> None:
        self._views, self._last = views, last

    def measure(self, setup: Setup) -> Measurement:
        from gearvision.inspection.stitched import measure_views

        return measure_views(self._views, setup, self._last.source, self._last.simulated)


class Scans(Source):
    """Offset laser scans. Once they are measured, `hits` are those of the evaluated section."""

    def __init__(self, passes: Sequence["Pass"], axis_um: float | None, paths: Sequence[str]) -> None:
        self._passes, self._axis_um, self.paths = passes, axis_um, paths
        self.hits: tuple[Hits, ...] = ()

    @property
    def needs_a_scale(self) -> bool:
        return False

    def measure(self, setup: Setup) -> Measurement:
        from gearvision.laser.measure import measure_scans

        scanned = measure_scans(self._passes, setup.part, setup.uncertainty, self._axis_um, setup.doubts)
        self.hits = scanned.hits
        return scanned.measurement
