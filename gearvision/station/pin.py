"""The PIN, which guards the set-up against mistakes. Only its salted hash is kept."""

import hashlib
import hmac
import os

from gearvision.messages.errors import station_errors

_LEAST_LENGTH = 4
_ROUNDS = 200_000  # of PBKDF2: about a tenth of a second


def hash_of_new_pin(pin: str, again: str) -> str:
    """What to keep for a PIN that was typed twice; empty for no PIN."""
    if pin != again or 0 < len(pin) < _LEAST_LENGTH:
        raise station_errors.BAD_NEW_PIN(least=_LEAST_LENGTH)
    return pin and _hashed(pin, os.urandom(16).hex())


def require_pin(pin: str, stored: str) -> bool:
    if not hmac.compare_digest(_hashed(pin, stored.partition("$")[0]).encode(), stored.encode()):
        raise station_errors.WRONG_PIN()
    return True


def _hashed(pin: str, salt: str) -> str:
    return f"{salt}${hashlib.pbkdf2_hmac('sha256', pin.encode(), salt.encode(), _ROUNDS).hex()}"
