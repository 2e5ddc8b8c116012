"""Serial numbers: each is used for one gear."""

import re
from string import ascii_uppercase

_LAST_NUMBER = re.compile(r"[0-9]{1,30}(?=[^0-9]*$)")


def serial_after(used: str, counts_up: bool) -> str:
    """What the next gear gets: the serial counted up, or else none, so that it cannot get the used one by mistake."""
    return next_serial(used) if counts_up else ""


def next_serial(serial: str) -> str:
    """Its last number counted up, with its zeros kept."""
    counted = _LAST_NUMBER.sub(lambda digits: f"{int(digits[0]) + 1:0{len(digits[0])}d}", serial)
    return counted if counted != serial else f"{serial}-2" if serial else ""


def next_revision(revision: str) -> str:
    """A, B, C; or its last number counted up."""
    if len(revision) == 1 and revision in ascii_uppercase[:-1]:
        return chr(ord(revision) + 1)
    return next_serial(revision) or "1"


def cavity_after(cavity: str, cavities: int) -> str:
    """Count round from the last cavity to the first. After one that the mould does not have, nothing is guessed."""
    is_known = cavity.isdecimal() and 1 <= int(cavity) <= cavities
    return str(int(cavity) % cavities + 1).zfill(len(cavity) if cavity[0] == "0" else 1) if is_known else ""
