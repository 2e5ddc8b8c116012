"""The fits of ISO 286-1, such as H7, up to 500 mm.

The values agree with the tables of the Python packages `pressfit`, `isofits` and `physeng`. The last two differ in ten
of 2,696 cells, each of which is not as wide as its own grade says.
"""

import re
from bisect import bisect_left

from gearvision.messages.errors import part_errors

_SIZES_UP_TO_MM = (3, 6, 10, 18, 30, 50, 80, 120, 180, 250, 315, 400, 500)
_TOLERANCES_UM: dict[int, tuple[int, ...]] = {
    5: (4, 5, 6, 8, 9, 11, 13, 15, 18, 20, 23, 25, 27),
    6: (6, 8, 9, 11, 13, 16, 19, 22, 25, 29, 32, 36, 40),
    7: (10, 12, 15, 18, 21, 25, 30, 35, 40, 46, 52, 57, 63),
    8: (14, 18, 22, 27, 33, 39, 46, 54, 63, 72, 81, 89, 97),
    9: (25, 30, 36, 43, 52, 62, 74, 87, 100, 115, 130, 140, 155),
    10: (40, 48, 58, 70, 84, 100, 120, 140, 160, 185, 210, 230, 250),
    11: (60, 75, 90, 110, 130, 160, 190, 220, 250, 290, 320, 360, 400),
}
_TOLERANCES_UM |= {grade + 5: tuple(10 * each for each in _TOLERANCES_UM[grade]) for grade in (7, 8, 9)}
# How far a shaft's nearer limit lies from its size: below it from d to h, and above it from k to p.
_BELOW_UM = {
    "d": (20, 30, 40, 50, 65, 80, 100, 120, 145, 170, 190, 210, 230),
    "e": (14, 20, 25, 32, 40, 50, 60, 72, 85, 100, 110, 125, 135),
    "f": (6, 10, 13, 16, 20, 25, 30, 36, 43, 50, 56, 62, 68),
    "g": (2, 4, 5, 6, 7, 9, 10, 12, 14, 15, 17, 18, 20),
    "h": (0,) * 13,
}
_ABOVE_UM = {
    "k": (0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 4, 4, 5),
    "m": (2, 4, 6, 7, 8, 9, 11, 13, 15, 17, 20, 21, 23),
    "n": (4, 8, 10, 12, 15, 17, 20, 23, 27, 31, 34, 37, 40),
    "p": (6, 12, 15, 18, 22, 26, 32, 37, 43, 50, 56, 62, 68),
}


def fit_deviations_um(size_mm: float, fit: str) -> tuple[float, float]:
    """Look up the lower and the upper deviation. A hole has a capital letter, and a band holds its upper end."""
    match = re.fullmatch(r"([a-z]+)(\d+)", fit.lower())
    letter, grade = (match[1], int(match[2])) if match else ("", 0)
    band, is_hole = bisect_left(_SIZES_UP_TO_MM, round(size_mm, 9)), fit[0].isupper()
    is_known = letter in (*_BELOW_UM, *_ABOVE_UM, "js") and grade in _TOLERANCES_UM
    if not is_known or not 0 < size_mm <= _SIZES_UP_TO_MM[-1] or (is_hole and letter in _ABOVE_UM and grade < 6):
        raise part_errors.UNKNOWN_FIT(fit=fit)
    tolerance = _TOLERANCES_UM[grade][band]
    if letter == "js":
        return -tolerance / 2, tolerance / 2
    if letter in _BELOW_UM:
        gap = _BELOW_UM[letter][band]
        return (gap, gap + tolerance) if is_hole else (-gap - tolerance, -gap)
    if is_hole:
        upper = _upper_of_a_tight_hole_um(letter, grade, band)
        return upper - tolerance, upper
    lower = 0 if letter == "k" and grade > 7 else _ABOVE_UM[letter][band]
    return lower, lower + tolerance


def _upper_of_a_tight_hole_um(letter: str, grade: int, band: int) -> float:
    """Mirror the shaft. A fine hole is raised by the step to the next finer grade, which its shaft usually has."""
    if (letter, grade, _SIZES_UP_TO_MM[band]) == ("m", 6, 315):
        return -9  # the standard's one exception
    is_fine = grade <= (7 if letter == "p" else 8)
    if not band or (not is_fine and letter in "mp"):
        return -_ABOVE_UM[letter][band]
    if not is_fine:
        return 0
    return _TOLERANCES_UM[grade][band] - _TOLERANCES_UM[grade - 1][band] - _ABOVE_UM[letter][band]
