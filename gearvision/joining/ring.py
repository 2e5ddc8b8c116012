"""The ring of teeth that an open piece of a gear's edge belongs to. Points in the plane are complex numbers, x + iy."""

from dataclasses import dataclass
from itertools import combinations

import cv2
import numpy as np

from gearvision.base.arrays import Array, middle, robust_solve, solve

LEAST_TEETH = 3  # in a view: fewer tips do not fix a circle
_BRIDGES = 7  # the hull's longest sides reach from tip to tip, and so many of them hold three sound tips
_TRIAL_POINTS = 400  # enough to find each tip
_ON_THE_TIPS_PX, _ON_THE_TIPS_SHARE = 1.5, 1e-3  # of the piece's extent: how far tips may stray from their circle
_MOST_OUTSIDE = 0.15  # of the points: a burr or a fingertip may stand beyond the tips, and no more
_ROOT_QUANTILE = 0.03
_MID_HEIGHT = (0.4, 0.6)  # of the depth: a flank is counted when it has crossed this band, which noise cannot
_EVEN_WITHIN, _LEAST_EVEN = 0.05, 0.7  # of a pitch; and the share of flanks that must be so evenly spaced
_DEPTH_PER_PITCH = (0.2, 1.6)  # as for a whole gear


@dataclass(frozen=True)
class Ring:
    """Angles are anticlockwise about the `centre`. The teeth of an internal gear's ring are its spaces.

    Tooth 0 is at `first_angle`. It and the last of the `count` may be only partly in view.
    """

    centre: complex
    tip_radius_mm: float
    depth_mm: float
    pitch_angle: float
    first_angle: float
    count: int

    @property
    def middle_angle(self) -> float:
        return self.first_angle + (self.count - 1) / 2 * self.pitch_angle

    def places(self, points: Array) -> tuple[Array, Array]:
        """For each point (n,), its place round the ring in pitches from tooth 0, and its height in depths."""
        turned = (points - self.centre) * np.exp(-1j * self.middle_angle)
        height = 1 + (np.abs(turned) - self.tip_radius_mm) / self.depth_mm
        angle = np.unwrap(np.angle(turned))
        angle -= 2 * np.pi * np.rint(angle.mean() / (2 * np.pi))
        return angle / self.pitch_angle + (self.count - 1) / 2, height


def find_ring(points: Array, pixel_mm: float) -> Ring | None:
    """From points (n,) in order along the edge, either way round. None if they show no regular teeth."""
    if not (circle := _tip_circle(points, pixel_mm)):
        return None
    centre, tip_radius_mm = circle
    radius, angle = np.abs(points - centre), np.unwrap(np.angle(points - centre))
    depth_mm = tip_radius_mm - float(np.quantile(radius, _ROOT_QUANTILE))
    if depth_mm < 2 * _ON_THE_TIPS_PX * pixel_mm:
        return None
    anticlockwise = slice(None, None, 1 if angle[-1] > angle[0] else -1)
    spacing = _spacing(angle[anticlockwise], 1 + (radius[anticlockwise] - tip_radius_mm) / depth_mm)
    if not spacing:
        return None
    a_middle, pitch_angle = spacing
    if not _DEPTH_PER_PITCH[0] < depth_mm / (pitch_angle * tip_radius_mm) < _DEPTH_PER_PITCH[1]:
        return None
    first, last = (round((end - a_middle) / pitch_angle) for end in (angle.min(), angle.max()))
    return Ring(centre, tip_radius_mm, depth_mm, pitch_angle, a_middle + first * pitch_angle, last - first + 1)


def _tip_circle(points: Array, pixel_mm: float) -> tuple[complex, float] | None:
    """Of the circles through three corners of the hull, the one that the edge touches most, and hardly crosses.

    A plain fit would not do: on a large gear, the arc in view bulges less than its teeth are deep.
    """
    origin = points.mean()
    points = points - origin
    hull = cv2.convexHull(np.column_stack([points.real, points.imag]).astype(np.float32))
    corners = hull[:, 0].astype(float) @ (1, 1j)
    bridges = np.argsort(np.abs(corners - np.roll(corners, 1)))[-_BRIDGES:]
    corners = corners[np.union1d(bridges, (bridges - 1) % len(corners))]
    if len(corners) < 3:
        return None
    a, b, c = corners[np.array(list(combinations(range(len(corners)), 3))).T]
    b, c = b - a, c - a
    twice_area = 2 * (b.conj() * c).imag
    centres = a + 1j * (b * abs(c) ** 2 - c * abs(b) ** 2) / np.where(twice_area == 0, np.inf, twice_area)
    radii = np.abs(centres - a)
    within_mm = max(_ON_THE_TIPS_PX * pixel_mm, _ON_THE_TIPS_SHARE * 2 * float(np.abs(points).max()))
    beyond = np.abs(points[:: len(points) // _TRIAL_POINTS + 1] - centres[:, None]) - radii[:, None]
    is_on = np.abs(beyond) < within_mm
    touches = (is_on[:, 1:] & ~is_on[:, :-1]).sum(1)
    score = is_on.sum(1) * touches * ((beyond > within_mm).mean(1) < _MOST_OUTSIDE)
    if not score.any():
        return None
    centre, radius_mm = complex(centres[score.argmax()]), float(radii[score.argmax()])
    for _ in range(3):  # Gauss–Newton steps on the points of the tips
        on_tips = points[np.abs(np.abs(points - centre) - radius_mm) < within_mm] - centre
        outward = on_tips / np.abs(on_tips)
        design = np.column_stack([outward.real, outward.imag, np.ones(len(outward))])
        x, y, growth = solve(design, np.abs(on_tips) - radius_mm)
        centre, radius_mm = centre + complex(x, y), radius_mm + growth
    return centre + origin, radius_mm


def _spacing(angle: Array, height: Array) -> tuple[float, float] | None:
    """The middle of one tooth and the pitch angle, from where the flanks cross mid-height."""
    clear = np.flatnonzero((height < _MID_HEIGHT[0]) | (height > _MID_HEIGHT[1]))
    is_high = height[clear] > _MID_HEIGHT[1]
    at = np.flatnonzero(np.diff(is_high))
    crossings = np.array([angle[start : end + 1].mean() for start, end in zip(clear[at], clear[at + 1], strict=True)])
    if len(crossings) < 2 * LEAST_TEETH:
        return None
    is_falling = is_high[at]
    rough_pitch = middle(crossings[2:] - crossings[:-2])
    half_thickness = middle(np.diff(crossings)[is_falling[1:]]) / 2
    if rough_pitch <= 0:
        return None
    side = np.where(is_falling, 1.0, -1.0)
    middles = crossings - side * half_thickness
    a_middle = np.angle(np.exp(2j * np.pi * middles / rough_pitch).sum()) / (2 * np.pi) * rough_pitch
    a_middle += rough_pitch * np.rint((middles.mean() - a_middle) / rough_pitch)
    number = np.rint((middles - a_middle) / rough_pitch)
    design, off = np.column_stack([np.ones(len(side)), number, side]), middles - a_middle - number * rough_pitch
    fit = robust_solve(design, off, _EVEN_WITHIN * rough_pitch / 5)
    if (np.abs(off - design @ fit) < _EVEN_WITHIN * rough_pitch).mean() < _LEAST_EVEN:
        return None
    return float(a_middle + fit[0]), float(rough_pitch + fit[1])
