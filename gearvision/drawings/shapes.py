"""A drawing's closed loops, each with its teeth if it has any, and what else on it looks toothed."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.limits import MIN_TEETH
from gearvision.drawings.loops import Loop
from gearvision.drawings.point_list import encloses
from gearvision.evaluation.recognition.teeth import Teeth, find_teeth
from gearvision.messages.error import GearVisionError

ROUND = 0.002  # of the radius
_MOST_LOOPS = 400  # round ones, and as many others: only the largest are looked at
_LEAST_VERTICES = 15  # five teeth need as many
_ROUGH_POINTS, _LOBE_POINTS = 20_000, 4096
_OF_ONE_ORDER = 0.5  # of the radius's variance: lobes are regular, and lettering or a frame is not
_SHALLOWEST_SPACE, _LEAST_SPACES = 0.005, 3  # the first is a share of a loop's size
_LEAST_HOLLOW = 5e-4  # of the convex hull's area: a hexagon has none, and lobes have some


@dataclass(frozen=True, eq=False)
class Shape:
    loop: Loop

    @cached_property
    def size(self) -> float:
        return float(np.ptp(self.loop.points, axis=0).max())

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is round, or has too few corners for teeth."""
        points = self.loop.points
        radii = np.hypot(*(points - (points.min(0) + points.max(0)) / 2).T)
        return len(points) < _LEAST_VERTICES or bool(np.ptp(radii) <= ROUND * radii.mean() * (1 + 100 / len(points)))

    @cached_property
    def teeth(self) -> Teeth | None:
        return None if self.is_plain else teeth_of(evenly(self.loop.points, max(_ROUGH_POINTS, len(self.loop.points))))

    @cached_property
    def waves(self) -> int:
        """How many teeth it has; or lobes, which are too shallow to be measured as teeth. 0 for any other shape."""
        if self.teeth or self.is_plain:
            return self.teeth.count if self.teeth else 0
        points = evenly(self.loop.points, _LOBE_POINTS)
        points = ((points - points.mean(0)) / self.size).astype(np.float32)
        power = np.abs(np.fft.rfft(np.hypot(*points.T))[1:]) ** 2
        is_hollow = cv2.contourArea(points) < (1 - _LEAST_HOLLOW) * cv2.contourArea(cv2.convexHull(points))
        order = int(power.argmax()) + 1
        return order if is_hollow and order >= MIN_TEETH and power.max() > _OF_ONE_ORDER * power.sum() else 0

    @property
    def has_some_teeth(self) -> bool:
        """Tell whether it has several spaces, as a sector gear has."""
        if self.is_plain:
            return False
        points = evenly(self.loop.points, _LOBE_POINTS)
        points = ((points - points.mean(0)) / self.size).astype(np.float32)
        hull = cv2.convexHull(points)
        is_deep = np.array([cv2.pointPolygonTest(hull, each, True) for each in points.tolist()]) > _SHALLOWEST_SPACE
        return bool((is_deep & ~np.roll(is_deep, 1)).sum() >= _LEAST_SPACES)

    def holds(self, other: "Shape") -> bool:
        return self.size > other.size and encloses(self.loop.points, other.loop.points[0])

    def is_round_the(self, centre: Array) -> bool:
        return encloses(self.loop.points, centre)


def largest_shapes(loops: list[Loop]) -> list[Shape]:
    """The largest first. Many holes must not crowd out a small gear."""
    shapes = sorted(map(Shape, loops), key=lambda shape: -shape.size)
    plain, others = ([each for each in shapes if each.is_plain == is_plain][:_MOST_LOOPS] for is_plain in (True, False))
    return sorted([*plain, *others], key=lambda shape: -shape.size)


def teeth_of(points: Array) -> Teeth | None:
    """A drawing holds lettering, slivers and lines drawn there and back, whose arithmetic may well be 0/0."""
    if len(points) < _LEAST_VERTICES:
        return None
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            return find_teeth(points, 0.0)
    except (GearVisionError, FloatingPointError):
        return None


def evenly(polygon: Array, count: int) -> Array:
    """So many points at even steps along a closed polygon (n, 2)."""
    closed = np.vstack([polygon, polygon[:1]])
    along = np.append(0, np.cumsum(np.hypot(*np.diff(closed, axis=0).T)))
    places = np.linspace(0, along[-1], count, endpoint=False)
    return np.column_stack([np.interp(places, along, closed[:, axis]) for axis in (0, 1)])
