"""Many gears in one picture, of which a second process measures every other one. The result is the same."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from itertools import islice

from gearvision.calibration.view import View
from gearvision.evaluation.assess import assess
from gearvision.evaluation.results import GearResult, Measurement
from gearvision.inspection.whole import (
    Setup,
    beside_other_objects,
    measurement_of,
    sections_among,
    sections_and_others,
    view_of,
)
from gearvision.vision.picture import Picture
from gearvision.vision.silhouette import Silhouette

_LEAST_SHAPES = 6  # fewer are measured before the other process has been handed the picture and found them


@dataclass(frozen=True)
class Half:
    gears: list[GearResult]
    saw_other_objects: bool


def measure_sharing(picture: Picture, setup: Setup, start_second_half: Callable[[], "Future[Half]"]) -> Measurement:
    """As `measure_picture`. `start_second_half` has `second_half` called elsewhere, with the same arguments."""
    view = view_of(picture, setup)
    found = view.silhouettes()
    silhouettes = list(islice(found, _LEAST_SHAPES))
    started = start_second_half() if len(silhouettes) == _LEAST_SHAPES and not setup.scale.across_tips_mm else None
    silhouettes += found
    if started:
        first, second = _half(view, silhouettes, setup, 0), started.result()
        # Something toothed that is no gear bars all gears from passing, so both halves must know of it.
        if first.gears and first.saw_other_objects == second.saw_other_objects:
            return measurement_of(picture, setup, first.gears + second.gears)
    sections = sections_among(view, silhouettes, setup)
    return measurement_of(picture, setup, [assess(section, setup.uncertainty) for section in sections])


def second_half(picture: Picture, setup: Setup) -> Half:
    view = view_of(picture, setup)
    return _half(view, list(view.silhouettes()), setup, 1)


def _half(view: View, silhouettes: Sequence[Silhouette], setup: Setup, which: int) -> Half:
    own = [each for at, each in enumerate(silhouettes) if at % 2 == which or each.borders_touched]
    sections, others = sections_and_others(view, own, setup)
    sections = beside_other_objects(sections) if others else sections
    return Half([assess(section, setup.uncertainty) for section in sections], bool(others))
