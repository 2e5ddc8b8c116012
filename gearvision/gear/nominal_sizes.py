"""The size that a perfect gear would have, and whether a part's limits lie anywhere near it."""

import math

from gearvision.gear.characteristics import CHARACTERISTICS, describe
from gearvision.gear.double_flank import TightMesh
from gearvision.gear.limit import Limit, key_of
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import MM_PER_INCH, Part
from gearvision.messages import cautions
from gearvision.messages.notice import Notice

# In modules. Backlash, a stub tooth or a deep root change a size by less. Pins magnify a thickness about three times.
_FAR, _FAR_OVER_PINS = 1.0, 2.5
_BORES = (0.04, 1.0)  # of the root diameter: a smaller bore is what 25 times too small a number would give
_FINEST_LIMIT_UM = 0.2  # no drawing asks for less, and any tolerance in inches or millimetres would seem to


def nominal_size_mm(key: str, gear: Nominal, part: Part) -> float | None:
    """Work out a size of the perfect gear. None if the gear's data do not fix it, as they do not fix its bore."""
    radius_mm, pin_mm = gear.reference_radius_mm, part.pin_diameter_mm
    match key.removesuffix("_least").removesuffix("_most"):
        case "tip_diameter":
            return 2 * gear.tip_radius_mm
        case "root_diameter":
            return 2 * gear.root_radius_mm
        case "span":
            return gear.span_mm(part.span_teeth or gear.best_span_teeth)
        case "thickness":
            return 2 * radius_mm * float(gear.half_angle(radius_mm)) * math.cos(math.radians(gear.helix_angle_deg))
        case "over_pins" if pin_mm and math.isfinite(size_mm := gear.over_pins_mm(pin_mm)):
            return size_mm
        case "test_radius":
            size_mm = float(TightMesh(gear, part.master_teeth, part.master_thickness_mm).test_radius_mm())
            return size_mm if math.isfinite(size_mm) else None
    return None


def nominal_value(name: str, limit: Limit | None, gear: Nominal | None, part: Part) -> float | None:
    """Give the nominal that a drawing prints, or else the design's. Most deviations have none."""
    key = key_of(name)
    if limit and limit.nominal:
        return limit.nominal
    if key in ("crowning", "tip_relief", "root_relief", "helix_angle"):
        return getattr(part, "helix_angle_deg" if key == "helix_angle" else f"{key}_um")
    return nominal_size_mm(key, gear, part) if gear and CHARACTERISTICS[key].is_size else None


def unlikely_limit(name: str, limit: Limit, gear: Nominal, part: Part) -> Notice | None:
    """Warn of a limit that the nominal gear is far from meeting. It was most likely typed in another unit."""
    item, title = describe(name)
    largest = max(map(abs, limit.bounds))
    if item.is_deviation:
        return cautions.LIMIT_TOO_FINE(title=title, limit_um=largest) if 0 < largest < _FINEST_LIMIT_UM else None
    if (size_mm := nominal_size_mm(item.key, gear, part)) is not None:
        far_mm = gear.module_mm * (_FAR_OVER_PINS if item.key.startswith("over_pins") else _FAR)
        low_mm, high_mm = max(size_mm - far_mm, size_mm / 2), size_mm + far_mm
    elif item.key.startswith("bore_"):
        low_mm, high_mm = (2 * gear.root_radius_mm * share for share in _BORES)
    else:
        return None

    def is_near(factor: float) -> bool:
        return any(low_mm <= factor * bound <= high_mm for bound in limit.bounds)

    holds_it = len(limit.bounds) == 2 and limit.bounds[0] < low_mm < high_mm < limit.bounds[1]
    if is_near(1) or holds_it:
        return None
    if is_near(MM_PER_INCH):
        return cautions.LIMIT_MAY_BE_IN_INCHES(title=title, limit_mm=largest, low_mm=low_mm, high_mm=high_mm)
    return cautions.LIMIT_FAR_FROM_NOMINAL(title=title, limit_mm=largest, low_mm=low_mm, high_mm=high_mm)
