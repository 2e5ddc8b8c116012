"""Watching the stage for hands-free work, and for the moment when a verdict stops belonging to what lies there."""

import cv2
import numpy as np

from gearvision.base.arrays import Array

STILL_S = 0.5
_SIDE_PX = 240
# A pixel has changed when its level moves by this share of the contrast, and the scene when this many pixels have.
_STEP, _PIXELS = 0.25, 12
_SHADOW_BELOW = 0.55  # of the backlight's level
_DARKEST_BACKLIGHT = 50  # of 255; in a darker frame the light is off, or the camera is still starting


def glance(preview: Array) -> Array:
    factor = max(round(max(preview.shape) / _SIDE_PX), 1)
    return cv2.resize(preview, None, fx=1 / factor, fy=1 / factor, interpolation=cv2.INTER_AREA)


def has_changed(before: Array, now: Array) -> bool:
    if before.shape != now.shape:
        return True
    step = max(_STEP * float(np.ptp(before)), 12)
    return int((cv2.absdiff(before, now) > step).sum()) > _PIXELS


def when_last_lit(before: Array | None, view: Array, seconds: float) -> Array:
    """Note for each place of the stage when the backlight was last seen there. A place never seen lit has -inf."""
    if before is None or before.shape != view.shape:
        before = np.full(view.shape, -np.inf)
    is_lit = view > max(_SHADOW_BELOW * float(np.quantile(view, 0.99)), _DARKEST_BACKLIGHT)
    return np.where(is_lit, seconds, before)


def was_laid_down_since(lit_at: Array, corners: Array, seconds: float) -> bool:
    """Tell whether the backlight has been seen since that time where a part now lies.

    A shadow that passes over the part uncovers nothing, so it does not count. `corners` are the two of the box round
    the part, as shares of the frame's width and height.
    """
    (left, top), (right, bottom) = (corners * lit_at.shape[::-1]).astype(int).clip(0)
    # Places on the outline flicker between light and shadow, so they are left out.
    is_covered = cv2.erode((lit_at < lit_at.max()).astype(np.uint8), np.ones((3, 3), np.uint8)) > 0
    return int((is_covered & (lit_at > seconds))[top:bottom, left:right].sum()) > _PIXELS


class StageWatch:
    """Says "measure" once for each part, when it lies alone and still, and then waits until it has left."""

    def __init__(self) -> None:
        self._still: tuple[Array, float] | None = None
        self._measured: tuple[int, int] | None = None

    def sees_new_part(self, view: Array, seconds: float) -> bool:
        if self._still is None or has_changed(self._still[0], view):
            self._still = view, seconds
        part, dark = _areas(view)
        if self._measured is not None:
            # A hand over the part hides it too, but only taking it away makes the stage brighter.
            if not part and dark < self._measured[1] - self._measured[0] / 2:
                self._measured = None
            return False
        if part and seconds - self._still[1] >= STILL_S:
            self._measured = part, dark
        return self._measured is not None


def _areas(view: Array) -> tuple[int, int]:
    """The area of the largest shadow that is clear of the frame, unless it is mere dust, and that of all shadow."""
    shadow = (view < _SHADOW_BELOW * np.quantile(view, 0.99)).astype(np.uint8)
    x, y, width, height, area = cv2.connectedComponentsWithStats(shadow)[2][1:].T
    clear = (x > 0) & (y > 0) & (x + width < view.shape[1]) & (y + height < view.shape[0])
    return int(area[clear & (area > view.size / 1000)].max(initial=0)), int(shadow.sum())
