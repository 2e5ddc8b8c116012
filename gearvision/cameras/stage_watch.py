"""Watching the stage for hands-free work, and for the moment when a verdict stops belonging to what lies there."""

import cv2
import numpy as np

from gearvision.base.arrays import Array

STILL_S = 0.5
_SIDE_PX = 240
# A pixel has changed when its level moves by this share of the contrast, and the scene when this many pixels have.
_STEP, _PIXELS = 0.25, 12


def glance(preview: Array) -> Array:
    factor = max(round(max(preview.shape) / _SIDE_PX), 1)
    return cv2.resize(preview, None, fx=1 / factor, fy=1 / factor, interpolation=cv2.INTER_AREA)


def has_changed(before: Array, now: Array) -> bool:
    if before.shape != now.shape:
        return True
    step = max(_STEP * float(np.ptp(before)), 12)
    return int((cv2.absdiff(before, now) > step).sum()) > _PIXELS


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
    shadow = (view < 0.55 * np.quantile(view, 0.99)).astype(np.uint8)
    x, y, width, height, area = cv2.connectedComponentsWithStats(shadow)[2][1:].T
    clear = (x > 0) & (y > 0) & (x + width < view.shape[1]) & (y + height < view.shape[0])
    return int(area[clear & (area > view.size / 1000)].max(initial=0)), int(shadow.sum())
