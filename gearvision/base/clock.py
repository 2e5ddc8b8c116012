"""Times as they are stored."""

from datetime import datetime


def now() -> str:
    """Local time with its zone, in ISO 8601."""
    return datetime.now().astimezone().isoformat(timespec="milliseconds")


def milliseconds(moment: datetime | str) -> int:
    """Since 1970, which sorts rightly across zones."""
    return round((datetime.fromisoformat(moment) if isinstance(moment, str) else moment).timestamp() * 1e3)
