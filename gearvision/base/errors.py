"""The one kind of error that the product raises on purpose."""

import math


class GearVisionError(Exception):
    """A refusal: `code` is for programs, `message` tells a person the cause and what to do."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


def require_range(name: str, value: float, low: float, high: float) -> None:
    """Refuse, by name, a value that is not a finite number from `low` to `high`."""
    is_number = hasattr(value, "__float__") and not isinstance(value, bool)
    if not is_number or not low <= value <= high or not math.isfinite(value):
        raise GearVisionError("bad_value", f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")
