"""GearVision inspects spur gears. The names below are the whole public interface; the modules are internal."""

from gearvision.api import measure
from gearvision.base.errors import GearVisionError
from gearvision.base.version import VERSION as __version__
from gearvision.evaluation.results import GearResult, Measurement
from gearvision.evaluation.uncertainty.station import Station
from gearvision.gear.part import Limit, Part

__all__ = ["GearResult", "GearVisionError", "Limit", "Measurement", "Part", "Station", "__version__", "measure"]
