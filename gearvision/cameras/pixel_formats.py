"""A camera's buffer as pixels."""

import cv2

from gearvision.base.arrays import Array
from gearvision.messages.errors import camera_errors

# Bits, channels and conversion, in order of preference. harvesters unpacks Mono14p and Mono10Packed wrongly.
FORMATS: dict[str, tuple[int, int, int | None]] = {
    "Mono8": (8, 1, None),
    **dict.fromkeys(("Mono12", "Mono12p", "Mono12Packed"), (12, 1, None)),
    **dict.fromkeys(("Mono10", "Mono10p"), (10, 1, None)),
    "Mono14": (14, 1, None),
    "Mono16": (16, 1, None),
    "BGR8": (8, 3, None),
    "RGB8": (8, 3, cv2.COLOR_RGB2BGR),
    "BGRa8": (8, 4, cv2.COLOR_BGRA2BGR),
    "RGBa8": (8, 4, cv2.COLOR_RGBA2BGR),
    "BayerRG8": (8, 1, cv2.COLOR_BayerRGGB2BGR),
    "BayerGR8": (8, 1, cv2.COLOR_BayerGRBG2BGR),
    "BayerGB8": (8, 1, cv2.COLOR_BayerGBRG2BGR),
    "BayerBG8": (8, 1, cv2.COLOR_BayerBGGR2BGR),
}
# Pixels that share whole bytes. harvesters rounds each line up to whole bytes, which garbles any other width.
_PACKED_IN = {"Mono12p": 2, "Mono12Packed": 2, "Mono10p": 4}


def formats_for(width: int) -> list[str]:
    return [name for name in FORMATS if not width % _PACKED_IN.get(name, 1)]


def pixels_of(data: Array, name: str, width: int, height: int, padding_bytes: int) -> tuple[Array, int]:
    """A copy without the padding of its lines, and the level at which it saturates."""
    if name not in FORMATS:
        raise camera_errors.UNKNOWN_PIXEL_FORMAT(name=name)
    bits, channels, conversion = FORMATS[name]
    if name not in formats_for(width) or (padding_bytes and name in _PACKED_IN):
        raise camera_errors.GARBLED_LINES(name=name)
    stride = width * channels + padding_bytes // data.itemsize
    if data.size < stride * height:
        raise camera_errors.SHORT_FRAME()
    pixels = data[: stride * height].reshape(height, stride)[:, : width * channels].copy()
    pixels = pixels.reshape(height, width, channels) if channels > 1 else pixels
    return pixels if conversion is None else cv2.cvtColor(pixels, conversion), 2**bits - 1
