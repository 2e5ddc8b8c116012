"""GearVision inspects spur gears. The names below are the whole public interface; the modules are internal."""

import importlib
from typing import TYPE_CHECKING, Any

from gearvision.base.version import VERSION as __version__

if TYPE_CHECKING:
    from gearvision.api import (
        Calibration,
        Finding,
        FlankResult,
        GearResult,
        GearVisionError,
        Limit,
        Measurement,
        Notice,
        Part,
        Reading,
        Station,
        load_calibration,
        load_part,
        measure,
    )

__all__ = [
    "Calibration",
    "Finding",
    "FlankResult",
    "GearResult",
    "GearVisionError",
    "Limit",
    "Measurement",
    "Notice",
    "Part",
    "Reading",
    "Station",
    "__version__",
    "load_calibration",
    "load_part",
    "measure",
]


def __getattr__(name: str) -> Any:
    """The names are loaded on first use, so that the command can prepare the process before NumPy is loaded."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("gearvision.api"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
