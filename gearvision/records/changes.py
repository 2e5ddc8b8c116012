"""The change log: who changed a part, a calibration or a setting, when, from what and to what."""

import zlib
from dataclasses import dataclass
from typing import Any

from gearvision.base.codec import encode
from gearvision.calibration.record import Calibration

# The subjects as they are stored. Those of the second line are followed by a file's name.
SETTINGS, CALIBRATION = "Settings", "Calibration"
PART, PART_FILE, CALIBRATION_FILE = "Part ", "Part file ", "Calibration file "
_LONGEST_LIST = 20  # a drawing or a large table is logged by its checksum. Each record holds it whole.


@dataclass(frozen=True)
class Change:
    """One value of one subject, as text. A value that is not set is empty."""

    id: str
    created: str
    station: str
    operator: str
    subject: str
    key: str
    before: str
    after: str


def flattened(value: Any, name: str = "") -> dict[str, str]:
    """A typed value's fields as text, by their dotted names."""
    plain = encode(value)
    if isinstance(plain, list) and len(plain) > _LONGEST_LIST:
        return {name: f"{len(plain)} entries, checksum {zlib.crc32(str(plain).encode()):08X}"}
    if not isinstance(plain, dict):
        return {} if plain in (None, "", []) else {name: str(plain)}
    inner = (flattened(item, f"{name}.{key}" if name else key) for key, item in plain.items())
    return {key: text for each in inner for key, text in each.items()}


def calibration_state(calibration: Calibration) -> dict[str, str]:
    offsets = "; ".join(map(str, calibration.edge_offsets))
    return {"calibration": str(calibration), "expires": calibration.expires, "edge_offsets": offsets}
