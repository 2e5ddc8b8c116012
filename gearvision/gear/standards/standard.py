"""What every standard of flank tolerances answers, and the rules of classes and rounding that they share."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

from gearvision.base.errors import GearVisionError
from gearvision.gear.nominal import Nominal

BASE_CLASS = 5  # formulae give the tolerances of this class
CLASS_STEP = math.sqrt(2)  # and each coarser class has this many times those of the one before


@dataclass(frozen=True, kw_only=True)
class Standard:
    """One edition of a standard.

    `base_tolerances_um` gives the unrounded tolerances of class 5 by characteristic. A part's class limits those in
    `judged`; the others get a class, but only a drawing's own limit judges them. `evaluated_share` is Lα as a share of
    the roll length from the control to the tip form diameter. With `slope_reaches_tip`, fHα is extended from Lα to the
    tip diameter. `flag` is the edition's name on the command line.
    """

    name: str
    flag: str
    classes: range
    base_tolerances_um: Callable[[Nominal], dict[str, float]]
    judged: tuple[str, ...]
    modules_mm: tuple[float, float]
    diameters_mm: tuple[float, float]
    least_face_width_mm: float
    evaluated_share: float
    slope_reaches_tip: bool

    def outside_scope(self, gear: Nominal) -> str | None:
        """Why the standard gives this gear no class, if it gives none."""
        for name, value, (low, high) in (
            ("modules", gear.module_mm, self.modules_mm),
            ("reference diameters", 2 * gear.reference_radius_mm, self.diameters_mm),
        ):
            if not low <= round(value, 9) <= high:
                return f"{self.name} is applied to {name} from {low:g} to {high:g} mm"
        return None

    def tolerances_um(self, gear: Nominal, tolerance_class: int) -> dict[str, float]:
        """The rounded tolerances of a class, by characteristic. Raises `outside_standard` or `bad_value`."""
        if reason := self.outside_scope(gear):
            raise GearVisionError("outside_standard", f"{reason}. Use the drawing's own limits.")
        self.require_class(tolerance_class)
        return {key: _in_class(base, tolerance_class) for key, base in self.base_tolerances_um(gear).items()}

    def grade(self, gear: Nominal, key: str, value_um: float) -> int | None:
        """The finest class that holds the value. One past the last means that none does, and None that none exists."""
        base_um = self.base_tolerances_um(gear).get(key)
        if base_um is None:
            return None
        holding = (grade for grade in self.classes if abs(value_um) <= _in_class(base_um, grade))
        return next(holding, self.classes.stop)

    def require_class(self, tolerance_class: int) -> None:
        if tolerance_class not in self.classes:
            first, last = self.classes[0], self.classes[-1]
            raise GearVisionError(
                "bad_value", f"The class must be from {first} to {last} in {self.name}, not {tolerance_class}."
            )


def band_mean(value: float, bands: tuple[float, ...]) -> float:
    """The geometric mean of the two ends of the band that holds the value. A band holds its upper end."""
    upper = max(bisect_left(bands, round(value, 9)), 1)
    return math.sqrt(bands[upper - 1] * bands[upper])


def _in_class(base_um: float, tolerance_class: int) -> float:
    """Rounded last and half up, as ISO 1328-1 does: above 10 µm to 1, from 5 to 10 µm to 0.5, and below that to 0.1."""
    exact_um = base_um * CLASS_STEP ** (tolerance_class - BASE_CLASS)
    steps_per_um = 1 if exact_um > 10 else 2 if exact_um >= 5 else 10
    return math.floor(exact_um * steps_per_um + 0.5 + 1e-9) / steps_per_um
