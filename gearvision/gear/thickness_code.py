"""DIN 3967 thickness codes, such as 27cd: a tolerance series and an allowance series."""

import math
import re
from bisect import bisect_left
from dataclasses import replace

from gearvision.gear.nominal import Nominal
from gearvision.messages.errors import part_errors

_DIAMETERS_UP_TO_MM = (10, 50, 125, 280)
_ALLOWANCE_SERIES = ("a", "ab", "b", "bc", "c", "cd", "d", "e", "f", "g", "h")
_ALLOWANCES_UM = (
    (100, 85, 70, 58, 48, 40, 33, 22, 10, 5, 0),
    (135, 110, 95, 75, 65, 54, 44, 30, 14, 7, 0),
    (180, 150, 125, 105, 85, 70, 60, 40, 19, 9, 0),
    (250, 200, 170, 140, 115, 95, 80, 56, 26, 12, 0),
)
_TOLERANCE_SERIES = range(21, 31)
_TOLERANCES_UM = (
    (3, 5, 8, 12, 20, 30, 50, 80, 130, 200),
    (5, 8, 12, 20, 30, 50, 80, 130, 200, 300),
    (6, 10, 16, 25, 40, 60, 100, 160, 250, 400),
    (8, 12, 20, 30, 50, 80, 130, 200, 300, 500),
)


def series_of(code: str) -> tuple[int, str]:
    """The two series of a code in either order. Raises `bad_value`."""
    match = re.fullmatch(r"([0-9]{2})([a-h]{1,2})|([a-h]{1,2})([0-9]{2})", "".join(code.lower().split()))
    number, letters = (int(match[1] or match[4]), match[2] or match[3]) if match else (0, "")
    if number not in _TOLERANCE_SERIES or letters not in _ALLOWANCE_SERIES:
        raise part_errors.NO_THICKNESS_CODE(code=code)
    return number, letters


def allowances_um(code: str, diameter_mm: float) -> tuple[float, float]:
    """The lower and upper allowance of the normal tooth thickness, at a reference diameter."""
    (number, letters), band = series_of(code), bisect_left(_DIAMETERS_UP_TO_MM, round(diameter_mm, 9))
    if band == len(_DIAMETERS_UP_TO_MM):
        raise part_errors.BEYOND_THICKNESS_CODES(diameter_mm=_DIAMETERS_UP_TO_MM[-1])
    upper_um = -_ALLOWANCES_UM[band][_ALLOWANCE_SERIES.index(letters)]
    return upper_um - _TOLERANCES_UM[band][_TOLERANCE_SERIES.index(number)], upper_um


def coded_sizes_mm(code: str, gear: Nominal, span_teeth: int, pin_mm: float | None) -> dict[str, list[float]]:
    """The lower and upper limit of thickness, span and, with a pin, the dimension over pins.

    An allowance A thins a tooth as a shift of A / (2 m tan α) would.
    """
    per_shift_um = 2e3 * gear.outward * gear.module_mm * math.tan(math.radians(gear.pressure_angle_deg))
    allowances = allowances_um(code, 2 * gear.reference_radius_mm)
    ends = [replace(gear, profile_shift=gear.profile_shift + each / per_shift_um) for each in allowances]
    radius_mm, slant = gear.reference_radius_mm, math.cos(math.radians(gear.helix_angle_deg))
    sizes = {"thickness": [2 * radius_mm * float(each.half_angle(radius_mm)) * slant for each in ends]}
    sizes["span"] = [each.span_mm(span_teeth) for each in ends]
    if pin_mm and not gear.helix_angle_deg:
        sizes["over_pins"] = [each.over_pins_mm(pin_mm) for each in ends]
        if not math.isfinite(sum(sizes["over_pins"])):
            raise part_errors.PIN_DOES_NOT_SIT(pin_mm=pin_mm)
    return {key: sorted(round(size, 5) for size in own) for key, own in sizes.items()}
