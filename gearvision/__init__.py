"""GearVision inspects spur gears. The names below are the whole public interface; the modules are internal."""

from gearvision.api import measure
from gearvision.base.errors import GearVisionError
from gearvision.base.notices import Notice
from gearvision.base.version import VERSION as __version__
from gearvision.calibration.record import Calibration, load_calibration
from gearvision.evaluation.recognition.finding import Finding
from gearvision.evaluation.results import FlankResult, GearResult, Measurement, Reading
from gearvision.evaluation.uncertainty.station import Station
from gearvision.gear.part import Limit, Part
from gearvision.gear.part_file import load_part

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
