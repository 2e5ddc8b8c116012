"""An image in memory, with what is known of where it came from."""

from dataclasses import dataclass

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.limits import MAX_PIXELS
from gearvision.messages import cautions
from gearvision.messages.errors import input_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import say

PLAIN_READOUT = say("no offset, mirroring or binning")
READOUT_AND_TONE = "; "  # stands between the two, in a USB camera's readout
AUTOFOCUS = "autofocus"  # the one kind of `processing` that changes the scale
_MIN_SIDE_PX = 32
_ONE_CHANNEL_TIMES = 1.6  # a channel replaces the brightness only if its edges are so much stronger: it is noisier
_EDGE_QUANTILE = 0.995  # of the slopes in a small copy: about the share of it that is a part's edge


@dataclass(frozen=True)
class Picture:
    """Grey (h, w) or blue-green-red (h, w, 3) pixels of 8 or 16 bits.

    `full_scale` is the level at which the sensor saturates, where the camera says so. `readout` is the part of the
    sensor that it read and how, with any motor's focus and zoom and any tone controls.
    `processing` names what it would not switch off.
    `dpi` is what a file says of its own scale, and `pages` how many it has, of which this is the first.
    `seconds` is when a camera took it, on any clock of its own.
    """

    pixels: Array
    source: str = "image"
    simulated: bool = False
    camera_serial: str = ""
    exposure_us: float | None = None
    full_scale: int | None = None
    readout: str = ""
    processing: tuple[str, ...] = ()
    dpi: float | None = None
    pages: int = 1
    seconds: float | None = None

    @property
    def size(self) -> tuple[int, int]:
        return self.pixels.shape[1], self.pixels.shape[0]

    @property
    def scale_offer(self) -> Notice | None:
        """The file's own scale. Only a scanner's is true, so it is never used unasked."""
        return cautions.SCALE_IN_FILE(dpi=self.dpi, pixel_um=25400 / self.dpi) if self.dpi else None


def require_size(width: int, height: int, source: object) -> None:
    if width * height > MAX_PIXELS:
        raise input_errors.IMAGE_TOO_LARGE(source=source, width=width, height=height, megapixels=MAX_PIXELS // 10**6)


def as_pixels(image: Array) -> Array:
    """Any reasonable array as the pixels of a `Picture`. The caller's array is never changed."""
    if image.ndim == 3 and image.shape[2] == 1:
        image = image[:, :, 0]
    if image.dtype.kind not in "buif" or not (image.ndim == 2 or (image.ndim == 3 and image.shape[2] in (3, 4))):
        raise input_errors.BAD_IMAGE_SHAPE(shape=image.shape, dtype=image.dtype)
    require_size(image.shape[1], image.shape[0], say("The image"))
    if min(image.shape[:2]) < _MIN_SIDE_PX:
        raise input_errors.IMAGE_TOO_SMALL(width=image.shape[1], height=image.shape[0])
    if image.dtype not in (np.uint8, np.uint16):
        image = _as_integers(image)
    image = np.ascontiguousarray(image)
    return _without_alpha(image) if image.ndim == 3 and image.shape[2] == 4 else image


def grey_plane(pixels: Array) -> Array:
    """Brightness, or the one colour channel whose edges are much the strongest."""
    if pixels.ndim == 2:
        return pixels
    step = max(max(pixels.shape) // 256, 1)
    small = np.ascontiguousarray(pixels[::step, ::step])
    planes = [cv2.cvtColor(small, cv2.COLOR_BGR2GRAY), *cv2.split(small)]
    kernel = np.ones((3, 3), np.uint8)
    strength = [
        np.quantile(cv2.morphologyEx(cv2.blur(p, (3, 3)), cv2.MORPH_GRADIENT, kernel), _EDGE_QUANTILE) for p in planes
    ]
    best = int(np.argmax(np.multiply(strength, [_ONE_CHANNEL_TIMES, 1, 1, 1])))
    return cv2.extractChannel(pixels, best - 1) if best else cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY)


def likely_full_scale(brightest: int, dtype: np.dtype) -> int:
    """Where a sensor that gave this brightest level saturates: 10, 12 and 14 bits come in 16-bit files too."""
    if dtype == np.uint8:
        return 255
    return next((top for top in (255, 1023, 4095, 16383) if brightest <= top), 65535)


def _as_integers(image: Array) -> Array:
    if image.dtype == bool:
        return image.astype(np.uint8) * 255
    low, high = float(image.min()), float(image.max())
    if not np.isfinite(high - low):
        raise input_errors.IMAGE_NOT_FINITE()
    if image.dtype.kind != "f" and low >= 0 and high <= 65535:
        return image.astype(np.uint16)
    # A top that is a sensor's full scale must stay one, or saturation would go unnoticed.
    top = 65535 if high in (1, 255, 1023, 4095, 16383, 65535) else 60000
    low = min(low, 0.0)
    return np.rint((image.astype(np.float64) - low) / (high - low or 1) * top).astype(np.uint16)


def _without_alpha(image: Array) -> Array:
    """Drop alpha; where it cuts the part out, lay the part on the background that shows it best."""
    colour, alpha = cv2.cvtColor(image, cv2.COLOR_BGRA2BGR), cv2.extractChannel(image, 3)
    if alpha.min() > 0 or alpha.max() == 0:
        return colour
    top = np.iinfo(image.dtype).max
    opaque = colour[alpha == alpha.max()]
    if np.ptp(np.quantile(opaque[:: max(len(opaque) // 10000, 1)].mean(1), [0.2, 0.8])) > top / 2:
        background = np.median(colour[alpha == alpha.max()][:2000])  # only a margin is transparent
    else:
        background = top if opaque.mean() < top / 2 else 0
    share = (alpha / np.float32(alpha.max()))[:, :, None]
    return (colour * share + np.float32(background) * (1 - share) + 0.5).astype(image.dtype)
