"""Image files, known by their content. Pillow reads the header; OpenCV decodes, since it keeps all 16 bits."""

import importlib
import io
import struct
import warnings
from typing import Any

import cv2
import numpy as np
from PIL import Image, PngImagePlugin

from gearvision.base.arrays import Array
from gearvision.base.files import PathLike, read_bytes, write_bytes
from gearvision.base.limits import MAX_IMAGE_BYTES
from gearvision.base.other_formats import refuse_other_format
from gearvision.messages.errors import input_errors
from gearvision.vision.picture import Picture, as_pixels, require_size

IMAGE_SUFFIXES = (".png", ".tif", ".tiff", ".bmp", ".jpg", ".jpeg", ".pgm", ".ppm", ".webp")
_SIGNATURES = {
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"II*\x00": "TIFF",
    b"MM\x00*": "TIFF",
    b"II+\x00": "TIFF",
    b"BM": "BMP",
    **{f"P{kind}{space}".encode(): "PPM" for kind in "123456" for space in " \r\n"},
}
_PLUGINS = {
    "PNG": "PngImagePlugin",
    "JPEG": "JpegImagePlugin",
    "TIFF": "TiffImagePlugin",
    "BMP": "BmpImagePlugin",
    "PPM": "PpmImagePlugin",
    "WEBP": "WebPImagePlugin",
}
_SIMULATED = "Simulated by GearVision"
_LEAST_SCAN_DPI = 150  # cameras and screenshots say 72 or 96, whatever they show
_ORIENTATION_TAG = 0x0112
_DECODER_ERRORS = (OSError, ValueError, SyntaxError, TypeError, LookupError, EOFError, struct.error, cv2.error)


def is_image(path: PathLike) -> bool:
    """Whether the file is an image, or is named as one and so should be refused as one."""
    start = read_bytes(path, MAX_IMAGE_BYTES, first=16)
    kind = _format(start)
    if kind == "BMP" and 0 not in start:
        kind = None  # text that happens to begin with BM
    return kind is not None or str(path).lower().endswith(IMAGE_SUFFIXES)


def read_picture(path: PathLike) -> Picture:
    return decode_picture(read_bytes(path, MAX_IMAGE_BYTES), str(path))


def decode_picture(content: bytes, source: str) -> Picture:
    kind = _format(content)
    if kind is None:
        refuse_other_format(content, source)
        raise input_errors.NOT_AN_IMAGE(source=source)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            header = _open(content, kind)
            require_size(header.width, header.height, source)
            pixels, dpi = _upright(_decode(header, content), header), _dpi(header)
            pages = getattr(header, "n_frames", 1) if header.format != "MPO" else 1  # a photograph and its preview
    except _DECODER_ERRORS as error:
        raise input_errors.DAMAGED_IMAGE(source=source) from error
    return Picture(as_pixels(pixels), source, header.info.get("Comment") == _SIMULATED, dpi=dpi, pages=pages)


def encode_png(picture: Picture) -> bytes:
    """The picture without loss. A simulated one says so inside the file, so that its results do too."""
    content = cv2.imencode(".png", picture.pixels)[1].tobytes()
    if not picture.simulated:
        return content
    label, after_header = io.BytesIO(), 33
    PngImagePlugin.putchunk(label, b"tEXt", b"Comment\x00" + _SIMULATED.encode())
    return content[:after_header] + label.getvalue() + content[after_header:]


def write_png(picture: Picture, path: PathLike) -> None:
    write_bytes(path, encode_png(picture))


def _dpi(header: Any) -> float | None:
    across, down = map(float, header.info.get("dpi", (0, 0)))
    # PNG and BMP hold whole pixels to the metre, so 1200 dpi comes back as 1199.9976.
    return float(round(across)) if _LEAST_SCAN_DPI <= across < 1e6 and abs(across - down) < 1 else None


def _format(content: bytes) -> str | None:
    if content.startswith(b"RIFF") and content[8:12] == b"WEBP":
        return "WEBP"
    return next((kind for start, kind in _SIGNATURES.items() if content.startswith(start)), None)


def _open(content: bytes, kind: str) -> Any:
    """The format's own reader: `Image.open` would apply Pillow's size limit in place of ours."""
    importlib.import_module(f"PIL.{_PLUGINS[kind]}")
    return Image.OPEN[kind][0](io.BytesIO(content), "")


def _decode(header: Any, content: bytes) -> Array:
    if header.format in ("JPEG", "MPO"):  # OpenCV would fill a truncated JPEG with grey
        if header.mode == "L":
            return np.asarray(header)
        return cv2.cvtColor(np.asarray(header.convert("RGB")), cv2.COLOR_RGB2BGR)
    if header.format == "PNG" and b"IEND" not in content[-4096:]:
        raise EOFError
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    pixels = cv2.imdecode(np.frombuffer(content, np.uint8), cv2.IMREAD_UNCHANGED)
    if pixels is None:
        raise ValueError
    return pixels


def _upright(pixels: Array, header: Any) -> Array:
    """Turned as its EXIF tag says. OpenCV has already done so for a TIFF."""
    turn = header.getexif().get(_ORIENTATION_TAG) if "exif" in header.info and header.format != "TIFF" else 1
    if turn in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    return pixels[:: -1 if turn in (3, 4, 7, 8) else 1, :: -1 if turn in (2, 3, 6, 7) else 1]
