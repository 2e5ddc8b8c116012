"""What every standard of flank tolerances answers, and the rules of classes and rounding that they share."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from gearvision.gear.nominal import Nominal
from gearvision.messages.errors import part_errors
from gearvision.messages.text import say

BASE_CLASS = 5  # formulae give the tolerances of this class
CLASS_STEP = math.sqrt(2)  # and each coarser class has this many times those of the one before
_MODULES, _DIAMETERS = say("modules"), say("reference diameters")


@dataclass(frozen=True, kw_only=True)
class Standard:
    """One edition of a standard.

    `classes` run from the finest, and `in_class` gives a gear's tolerances of one by characteristic. A part's class
    limits those in `judged`; those `also_given` get a class, and are limited only if the part asks for it.

    `evaluated_share` is Lα as a share of the roll length from the control to the tip form diameter. With
    `slope_reaches_tip`, fHα is extended from Lα to the tip diameter. `flag` is the edition's name on the command line.
    """

    name: str
    flag: str
    classes: Sequence[int]
    in_class: Callable[[Nominal, int], dict[str, float]]
    judged: tuple[str, ...]
    modules_mm: tuple[float, float]
    diameters_mm: tuple[float, float]
    least_face_width_mm: float
    evaluated_share: float
    slope_reaches_tip: bool
    also_given: tuple[str, ...] = ()
    most_helix_deg: float = 90.0

    @property
    def given(self) -> tuple[str, ...]:
        """List every deviation for which it has a tolerance."""
        return (*self.judged, *self.also_given)

    @cached_property
    def extrapolated(self) -> "Standard":
        """Give the same formulae, for gears of any size."""
        return replace(self, modules_mm=(0, math.inf), diameters_mm=(0, math.inf), most_helix_deg=90.0)

    def outside_scope(self, gear: Nominal) -> str | None:
        """Why the standard gives this gear no class, if it gives none."""
        for name, value, (low, high) in (
            (_MODULES, gear.module_mm, self.modules_mm),
            (_DIAMETERS, 2 * gear.reference_radius_mm, self.diameters_mm),
        ):
            if not low <= round(value, 9) <= high:
                return say(
                    "{standard} is applied to {sizes} from {low:g} to {high:g} mm",
                    standard=self.name,
                    sizes=name,
                    low=low,
                    high=high,
                )
        if abs(gear.helix_angle_deg) > self.most_helix_deg:
            return say("{standard} ends at a helix angle of {most:g}°", standard=self.name, most=self.most_helix_deg)
        if not any(self.in_class(gear, grade) for grade in self.classes):
            return say("{name} has no row for this module and diameter", name=self.name)
        return None

    def tolerances_um(self, gear: Nominal, tolerance_class: int) -> dict[str, float]:
        """The rounded tolerances of a class, by characteristic. Raises `outside_standard` or `bad_value`."""
        if reason := self.outside_scope(gear):
            raise part_errors.OUTSIDE_STANDARD(reason=reason)
        self.require_class(tolerance_class)
        if not (tolerances := self.in_class(gear, tolerance_class)):
            raise part_errors.NO_ROW_OF_THE_CLASS(name=self.name, tolerance_class=tolerance_class)
        return tolerances

    def grade(self, gear: Nominal, key: str, value_um: float) -> int | None:
        """The finest class that holds the value. One past the last means that none does, and None that none exists."""
        has_a_tolerance = False
        for grade in self.classes:
            if (tolerance_um := self.in_class(gear, grade).get(key)) is not None:
                if abs(value_um) <= tolerance_um:
                    return grade
                has_a_tolerance = True
        return self.classes[-1] + self.coarser if has_a_tolerance else None

    @property
    def coarser(self) -> int:
        """+1 if a higher number is a coarser class, as in ISO, and −1 if it is a finer one, as in AGMA 2000."""
        return 1 if self.classes[-1] >= self.classes[0] else -1

    def require_class(self, tolerance_class: int) -> None:
        if tolerance_class not in self.classes:
            first, last = self.classes[0], self.classes[-1]
            raise part_errors.NO_SUCH_CLASS(first=first, last=last, name=self.name, tolerance_class=tolerance_class)


def band_mean(value: float, bands: tuple[float, ...]) -> float:
    """The geometric mean of the two ends of the band that holds the value. A band holds its upper end.

    Outside all bands it is the value itself.
    """
    if not bands[0] <= round(value, 9) <= bands[-1]:
        return value
    upper = max(bisect_left(bands, round(value, 9)), 1)
    return math.sqrt(bands[upper - 1] * bands[upper])


def stepped(
    class_five_um: Callable[[Nominal], dict[str, float]], finest_step_um: float = 0.1
) -> Callable[[Nominal, int], dict[str, float]]:
    """Every class from the formulae of class 5. They are rounded last and half up, as ISO 1328 does: above 10 µm to 1,
    from 5 to 10 µm to 0.5, and below that to the finest step.
    """

    def rounded(exact_um: float) -> float:
        steps_per_um = 1 if exact_um > 10 else 2 if exact_um >= 5 else 1 / finest_step_um
        return math.floor(exact_um * steps_per_um + 0.5 + 1e-9) / steps_per_um

    @lru_cache(maxsize=256)
    def of_size(teeth: int, module_mm: float, helix_deg: float, grade: int) -> dict[str, float]:
        base_um = class_five_um(Nominal(teeth, module_mm, helix_angle_deg=helix_deg))
        return {key: rounded(each * CLASS_STEP ** (grade - BASE_CLASS)) for key, each in base_um.items()}

    return lambda gear, grade: dict(of_size(gear.teeth, gear.module_mm, gear.helix_angle_deg, grade))
