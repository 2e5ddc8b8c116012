"""Times as they are stored."""

import time
from datetime import datetime


def now() -> str:
    """Local time with its zone, in ISO 8601."""
    return datetime.now().astimezone().isoformat(timespec="milliseconds")


def zero_ms(present: str) -> int:
    """When the computer started, by the clock that has just read `present`. It changes whenever that clock is set."""
    return milliseconds(present) - round(time.monotonic() * 1e3)


def milliseconds(moment: datetime | str) -> int:
    """Since 1970, which sorts rightly across zones."""
    return round((datetime.fromisoformat(moment) if isinstance(moment, str) else moment).timestamp() * 1e3)
