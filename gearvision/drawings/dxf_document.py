"""Opening a DXF file as its writer left it, which is often not quite as the format asks."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import Any

from gearvision.messages.text import say

Tag = tuple[bytes, bytes]

# These came after release 12, and ezdxf reads them only with their subclass markers, in a file of a later release.
# Generators write them without, or under an old header or none.
_SUBCLASSES = {b"LWPOLYLINE": b"AcDbPolyline", b"SPLINE": b"AcDbSpline", b"ELLIPSE": b"AcDbEllipse"}
_HAS_A_NEWER_ENTITY = re.compile(rb"(?m)^\s*(LWPOLYLINE|SPLINE|ELLIPSE)$")
_RELEASE = re.compile(rb"(\$ACADVER\n\s*1\n\s*)(\S*)")
_RELEASE_2000 = b"AC1015"
_OF_ANY_ENTITY = (b"6", b"8", b"48", b"60", b"62", b"67", b"370", b"410", b"420")  # line type, layer, visibility, space
_OF_ITS_PLACE = (b"5", b"102", b"330", b"360")  # its handle and its owners


def open_document(content: bytes) -> Any:
    """Raises whatever ezdxf does, or ValueError."""
    from ezdxf import recover  # slow to load
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    is_binary = content.startswith(b"AutoCAD Binary")
    content = content if is_binary else _plain_lines(content)
    if b"EOF" not in content[-200:]:
        raise ValueError(say("its end is missing"))
    if is_binary:
        return Drawing.load(binary_tags_loader(content))
    if _HAS_A_NEWER_ENTITY.search(content):
        content = _of_a_later_release(_with_subclass_markers(content))
    return recover.read(io.BytesIO(content))[0]


def _plain_lines(content: bytes) -> bytes:
    """Some programs pad their lines, and a text editor may save UTF-16 or other line ends. ezdxf reads none of that."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16").encode()
    lines = content.removeprefix(codecs.BOM_UTF8).splitlines()
    return b"\n".join(line.rstrip() for line in lines).strip() + b"\n"


def _of_a_later_release(content: bytes) -> bytes:
    if stated := _RELEASE.search(content):
        return content if stated[2] >= _RELEASE_2000 else _RELEASE.sub(rb"\g<1>" + _RELEASE_2000, content, 1)
    release = b"9\n$ACADVER\n1\n" + _RELEASE_2000 + b"\n"
    content, has_header = re.subn(rb"(SECTION\n\s*2\n\s*HEADER\n)", rb"\g<1>" + release, content, count=1)
    return content if has_header else b"0\nSECTION\n2\nHEADER\n" + release + b"0\nENDSEC\n" + content


def _with_subclass_markers(content: bytes) -> bytes:
    lines: list[bytes] = []
    for tags in _entities(content):
        subclass = _SUBCLASSES.get(tags[0][1].strip())
        markers = [value.strip() for code, value in tags if code == b"100"]
        if subclass and markers != [b"AcDbEntity", subclass]:
            place = [tag for tag in tags if tag[0] in _OF_ITS_PLACE]
            common = [tag for tag in tags if tag[0] in _OF_ANY_ENTITY]
            own = [tag for tag in tags if tag[0] not in (b"0", b"100", *_OF_ITS_PLACE, *_OF_ANY_ENTITY)]
            tags = [tags[0], *place, (b"100", b"AcDbEntity"), *common, (b"100", subclass), *own]
        lines += (line for tag in tags for line in tag)
    return b"\n".join(lines) + b"\n"


def _entities(content: bytes) -> Iterator[list[Tag]]:
    """The file's pairs of group code and value, from each code 0 to the next."""
    lines, tags = iter(content.split(b"\n")), list[Tag]()
    for code, value in zip(lines, lines, strict=False):
        if code.strip() == b"0" and tags:
            yield tags
            tags = []
        tags.append((code.strip(), value))
    yield tags
