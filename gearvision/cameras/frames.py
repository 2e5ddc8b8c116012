"""What is done to frames before they are shown or measured: previews, averaging and the flat field."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.messages.errors import camera_errors
from gearvision.vision.picture import Picture, likely_full_scale

PREVIEW_PX = 1300
DIM_BELOW, SATURATED_ABOVE = 0.4, 0.985  # of full scale: a backlight between these is well exposed
_FULL_SCALE = 65535


@dataclass(frozen=True)
class Frame:
    """A picture with its preview, and the aids for exposure and focus. Most frames are never looked at, so each of
    these is worked out only when it is asked for.

    `lit_at` tells when a real camera last saw the backlight at each place of the stage. Other frames have None.
    """

    picture: Picture
    preview_px: int = PREVIEW_PX
    lit_at: Array | None = None

    @property
    def step(self) -> int:
        return -(-max(self.picture.size) // self.preview_px)

    @cached_property
    def preview(self) -> Array:
        """Every `step`-th pixel, in 8-bit grey."""
        return self._thinned(self.step)

    @cached_property
    def peak(self) -> float:
        """The share of full scale that the brightest part reaches."""
        return float(np.quantile(self._thinned(8 * self.step), 0.999)) / 255

    @cached_property
    def blur_px(self) -> float | None:
        """None with no edge in view."""
        return _blur_px(self.picture.pixels, self._full_scale)

    @cached_property
    def _full_scale(self) -> int:
        pixels = self.picture.pixels
        return self.picture.full_scale or likely_full_scale(int(pixels[:: self.step, ::8].max()), pixels.dtype)

    def _thinned(self, step: int) -> Array:
        small = np.ascontiguousarray(self.picture.pixels[::step, ::step])
        small = small if small.ndim == 2 else cv2.max(cv2.max(small[..., 0], small[..., 1]), small[..., 2])
        return cv2.convertScaleAbs(small, alpha=255 / self._full_scale)


def averaged(pictures: Iterable[Picture]) -> Picture:
    """The mean as 16 bits. A pixel that saturated in any frame stays saturated, so that the warning is not lost."""
    frames = iter(pictures)
    first = next(frames)
    total, brightest, count = first.pixels, first.pixels, 1
    for picture in frames:
        total = np.add(total, picture.pixels, dtype=np.float32)
        brightest, count = np.maximum(brightest, picture.pixels), count + 1
    return first if count == 1 else _rescaled(first, total, np.float32(1 / count), brightest)


class FlatField:
    """Evens out the light by an image of the empty stage."""

    def __init__(self, empty: Picture) -> None:
        light = cv2.GaussianBlur(empty.pixels.astype(np.float32), (0, 0), 2)
        brightest, top = float(light.max()), _top(empty)
        if not 0.2 * top < brightest < 0.99 * top:
            raise camera_errors.FLAT_FIELD_BADLY_LIT()
        height, width = light.shape[:2]
        if light[height // 5 : -height // 5, width // 5 : -width // 5].min() < 0.4 * brightest:
            raise camera_errors.STAGE_NOT_CLEAR()
        # Outside the lit field there is nothing to even out.
        self._gain = np.where(light > 0.25 * brightest, brightest / np.maximum(light, 1), 1).astype(np.float32)

    def apply(self, picture: Picture) -> Picture:
        if picture.pixels.shape != self._gain.shape:
            raise camera_errors.FLAT_FIELD_OF_OTHER_SIZE()
        return _rescaled(picture, picture.pixels, self._gain, picture.pixels)


def _top(picture: Picture) -> int:
    return picture.full_scale or likely_full_scale(int(picture.pixels.max()), picture.pixels.dtype)


def _rescaled(like: Picture, levels: Array, gain: Array | np.float32, raw: Array) -> Picture:
    top = _top(like)
    pixels = np.minimum(levels * (gain * np.float32(_FULL_SCALE / top)) + 0.5, _FULL_SCALE).astype(np.uint16)
    pixels[raw >= top] = _FULL_SCALE
    return replace(like, pixels=pixels, full_scale=_FULL_SCALE)


def _blur_px(pixels: Array, top: int) -> float | None:
    """From the steepest steps along a few rows: a blurred step's slope is its height over σ√(2π)."""
    rows = pixels[:: max(len(pixels) // 48, 1)].astype(np.float32)
    rows = rows if rows.ndim == 2 else rows[..., 1]
    steepest = np.sort(np.abs(np.diff(rows)).max(1))[-4:].mean()
    height = float(np.ptp(np.quantile(rows[:, ::16], [0.02, 0.98])))
    return height / (2.507 * float(steepest)) if height > 0.2 * top and steepest else None
