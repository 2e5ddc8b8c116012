"""Flank tolerances of ISO 1328-1, editions 2013 and 1995."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

from gearvision.base.errors import GearVisionError
from gearvision.gear.nominal import Nominal

ISO_2013 = "ISO 1328-1:2013"
ISO_1995 = "ISO 1328-1:1995"
GRADED = ("fp", "fu", "sector_pitch", "total_pitch", "profile_total", "profile_form", "profile_slope", "runout")
# fu and Fpk get a class too, but their formulae rest on one source each, so only a drawing's limit judges them.
JUDGED_BY_CLASS = ("fp", "total_pitch", "profile_total", "profile_form", "profile_slope", "runout")
MIN_FACE_WIDTH_MM = 4.0
_DIAMETER_BANDS = (5, 20, 50, 125, 280, 560, 1000)
_MODULE_BANDS = (0.5, 2, 3.5, 6, 10, 16)


def sector_pitches(teeth: int) -> int:
    return max(math.floor(teeth / 8 + 0.5), 2)


def _class_five_2013(teeth: int, diameter: float, module: float) -> dict[str, float]:
    single = 0.001 * diameter + 0.4 * module + 5
    total = 0.002 * diameter + 0.55 * math.sqrt(diameter) + 0.7 * module + 12
    slope, form = 0.4 * module + 0.001 * diameter + 4, 0.55 * module + 5
    sector = 4 * sector_pitches(teeth) / teeth * (0.001 * diameter + 0.55 * math.sqrt(diameter) + 0.3 * module + 7)
    values = (single, math.sqrt(2) * single, single + sector, total, math.hypot(slope, form), form, slope, 0.9 * total)
    return dict(zip(GRADED, values, strict=True))


def _class_five_1995(teeth: int, diameter: float, module: float) -> dict[str, float]:
    root_d, module = math.sqrt(_band_mean(diameter, _DIAMETER_BANDS)), _band_mean(module, _MODULE_BANDS)
    root_m = math.sqrt(module)
    total = 0.3 * module + 1.25 * root_d + 7
    return {
        "fp": 0.3 * (module + 0.4 * root_d) + 4,
        "total_pitch": total,
        "profile_total": 3.2 * root_m + 0.22 * root_d + 0.7,
        "profile_form": 2.5 * root_m + 0.17 * root_d + 0.5,
        "profile_slope": 2 * root_m + 0.14 * root_d + 0.5,
        "runout": 0.8 * total,
    }


def _band_mean(value: float, bands: tuple[float, ...]) -> float:
    upper = max(bisect_left(bands, round(value, 9)), 1)
    return math.sqrt(bands[upper - 1] * bands[upper])


def _rounded(value: float) -> float:
    steps_per_um = 1 if value > 10 else 2 if value >= 5 else 10
    return math.floor(value * steps_per_um + 0.5 + 1e-9) / steps_per_um


@dataclass(frozen=True)
class Standard:
    name: str
    classes: range
    evaluated_share: float
    slope_reaches_tip: bool
    max_diameter_mm: float
    max_module_mm: float
    class_five: Callable[[int, float, float], dict[str, float]]

    def outside_scope(self, gear: Nominal) -> str | None:
        """Why the standard gives this gear no class, if it gives none."""
        if not 0.5 <= round(gear.module_mm, 9) <= self.max_module_mm:
            return f"{self.name} is applied to modules from 0.5 to {self.max_module_mm:g} mm"
        if not 5 <= round(2 * gear.reference_radius_mm, 9) <= self.max_diameter_mm:
            return f"{self.name} is applied to reference diameters from 5 to {self.max_diameter_mm:g} mm"
        return None

    def tolerances_um(self, gear: Nominal, tolerance_class: int) -> dict[str, float]:
        if reason := self.outside_scope(gear):
            raise GearVisionError("outside_standard", f"{reason}. Use the drawing's own limits.")
        self.require_class(tolerance_class)
        step = math.sqrt(2) ** (tolerance_class - 5)
        return {key: _rounded(value * step) for key, value in self._base(gear).items()}

    def grade(self, gear: Nominal, key: str, value_um: float) -> int | None:
        """The finest class that holds the value. One past the last class means that none does."""
        base = self._base(gear).get(key)
        if base is None:
            return None
        holding = (grade for grade in self.classes if abs(value_um) <= _rounded(base * math.sqrt(2) ** (grade - 5)))
        return next(holding, self.classes.stop)

    def require_class(self, tolerance_class: int) -> None:
        if tolerance_class not in self.classes:
            first, last = self.classes[0], self.classes[-1]
            raise GearVisionError(
                "bad_value", f"The class must be from {first} to {last} in {self.name}, not {tolerance_class}."
            )

    def _base(self, gear: Nominal) -> dict[str, float]:
        return self.class_five(gear.teeth, 2 * gear.reference_radius_mm, gear.module_mm)


STANDARDS = {
    ISO_2013: Standard(ISO_2013, range(1, 12), 0.95, True, 15000, 70, _class_five_2013),
    ISO_1995: Standard(ISO_1995, range(13), 0.92, False, 1000, 16, _class_five_1995),
}
