"""When the present shift began."""

from datetime import datetime, timedelta

_LONGEST_SHIFT = timedelta(hours=24)


def shift_start(started: str, now: datetime) -> datetime:
    """The time at which a new shift was last `started`, if that was within a day of `now`, and else midnight."""
    midnight = now.replace(hour=0, minute=0, second=0, microsecond=0)
    try:
        moment = datetime.fromisoformat(started).astimezone(now.tzinfo)
    except ValueError:
        return midnight
    return moment if now - moment < _LONGEST_SHIFT else midnight
