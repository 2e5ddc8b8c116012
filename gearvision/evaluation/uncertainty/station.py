"""What is known of a station's errors, beyond what one image shows."""

from dataclasses import dataclass, field

from gearvision.base.ranges import require_range
from gearvision.gear.characteristics import READING_NAMES
from gearvision.messages.errors import gear_errors
from gearvision.messages.text import say


@dataclass(frozen=True, kw_only=True)
class Station:
    """Bounds on the part's tilt, on the slope of the lens's rays at the edge of its field, and on the part's distance
    from 20 °C. By reading name, `repeatability` holds standard deviations from a repeatability study, and
    `task_uncertainty` the expanded uncertainties U95 from a master gear.

    Results list what is left out, as assumed or as not included.
    """

    tilt_deg: float | None = None
    lens_slope_deg: float | None = None
    temperature_range_k: float | None = None
    repeatability: dict[str, float] = field(default_factory=dict)
    task_uncertainty: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for label, value, most in (
            (say("Tilt (°)"), self.tilt_deg, 5),
            (say("The lens's slope (°)"), self.lens_slope_deg, 5),
            (say("Temperature range (K)"), self.temperature_range_k, 100),
        ):
            if value is not None:
                require_range(label, value, 0, most)
        for label, by_reading in (
            (say("repeatability"), self.repeatability),
            (say("task uncertainty"), self.task_uncertainty),
        ):
            for name, value in by_reading.items():
                if name not in READING_NAMES:
                    raise gear_errors.NOT_A_READING(label=label, name=name)
                require_range(say("The {label} of {name}", label=label, name=name), value, 0, 1e6)

    def studied_term(self, reading_name: str) -> dict[str, float]:
        """The standard uncertainty that a study adds to a reading. A master gear's holds the repeatability already."""
        if reading_name in self.task_uncertainty:
            return {"master_gear": self.task_uncertainty[reading_name] / 2}
        return {"repeatability": self.repeatability[reading_name]} if reading_name in self.repeatability else {}
