"""The check that every typed or stored number gets."""

import math

from gearvision.messages.errors import input_errors


def require_range(name: str, value: float, low: float, high: float) -> None:
    """Refuse, by name, a value that is not a finite number from `low` to `high`."""
    is_number = hasattr(value, "__float__") and not isinstance(value, bool)
    if not is_number or not low <= value <= high or not math.isfinite(value):
        raise input_errors.OUT_OF_RANGE(name=name, low=low, high=high, value=value)
