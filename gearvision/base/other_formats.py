"""Files that people bring and GearVision does not read: what each is, and the way out."""

import re

from gearvision.messages.errors import input_errors
from gearvision.messages.text import say

_AS_IMAGE = say("Save it as PNG or TIFF.")
_AS_TABLE = say("Save the sheet as .xlsx or CSV.")
_AS_SECTION = say("Export a section through the gear as DXF, or as a list of x,y points.")
_MESH = say("an STL or PLY mesh")
_STL_HEADER_BYTES, _STL_TRIANGLE_BYTES = 84, 50  # the header ends in the number of triangles
_FORMATS = [
    (
        rb"GIF8[79]a",
        say("a GIF image, which has too few grey levels"),
        say("Use the camera's own image, as PNG or TIFF."),
    ),
    (rb"....ftyp(hei[cx]|mif1|avif)", say("a HEIC or AVIF image"), _AS_IMAGE),
    (rb"....ftyp|RIFF....AVI |\x1aE\xdf\xa3", say("a video"), say("Save one frame as PNG.")),
    (rb"\x00\x00\x00\x0c(jP  |JXL )|\xff\x0a|\xff\x4f\xff\x51", say("a JPEG 2000 or JPEG XL image"), _AS_IMAGE),
    (rb"8BPS", say("a Photoshop file"), _AS_IMAGE),
    (rb"%PDF-", say("a PDF"), say("Export the scan in it as PNG or TIFF, or the drawing as DXF.")),
    (rb"\xd0\xcf\x11\xe0", say("an old Office file, such as .xls, or one with a password"), _AS_TABLE),
    (rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis", say("an OpenDocument file"), _AS_TABLE),
    (
        rb"PK\x03\x04|\x1f\x8b\x08|7z\xbc\xaf|Rar!\x1a",
        say("an archive or an Office document"),
        say("Unpack it, or save its table as CSV."),
    ),
    (rb"AC10\d\d", say("a DWG drawing"), say("Save it as DXF.")),
    (rb"ISO-10303-21;", say("a STEP model"), _AS_SECTION),
    (rb"solid [^\n]*\s+facet|ply\r?\nformat", _MESH, _AS_SECTION),
    (rb"(\s*<[?!][^>]*>)*\s*<svg", say("an SVG drawing"), say("Export it as DXF, at its true size.")),
]
_START_BYTES = 1000


def refuse_other_format(content: bytes, source: object) -> None:
    """Raises `unreadable` if the content starts as one of these formats does, or is as long as a binary STL says."""
    triangles = int.from_bytes(content[_STL_HEADER_BYTES - 4 : _STL_HEADER_BYTES], "little")
    if triangles and len(content) == _STL_HEADER_BYTES + _STL_TRIANGLE_BYTES * triangles:
        raise input_errors.OTHER_FORMAT(source=source, name=_MESH, way_out=_AS_SECTION)
    for start, name, way_out in _FORMATS:
        if re.match(start, content[:_START_BYTES], re.DOTALL):
            raise input_errors.OTHER_FORMAT(source=source, name=name, way_out=way_out)
