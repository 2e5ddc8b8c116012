"""Every deviation and size, described once for tables, plots, reports and limits."""

import math
from dataclasses import dataclass

SIDES = ("left", "right")


@dataclass(frozen=True)
class Characteristic:
    """`sided` ones have a value for each side of the teeth; `signed` ones are limited to ± their tolerance.

    `graded` ones get a class from any standard that has a tolerance for them. Eccentricity to the bore has no
    bearing on those that are `datum_free`, nor on any size. Those `of_profile` need only single flanks, so a close view
    of a few teeth gives them too. One that is `limited_as` another has that one's limit, unless it has its own. A
    `supplementary` one is there for comparing with a gear measuring centre, and is left out of short tables.
    """

    key: str
    symbol: str
    name: str
    unit: str = "µm"
    sided: bool = False
    signed: bool = False
    graded: bool = False
    datum_free: bool = False
    of_profile: bool = False
    limited_as: str = ""
    supplementary: bool = False

    @property
    def is_size(self) -> bool:
        return self.unit == "mm"

    @property
    def is_deviation(self) -> bool:
        """Whether its nominal value is zero, so that one number can limit it."""
        return self.unit == "µm"

    @property
    def digits(self) -> int:
        """The decimals that the product shows."""
        return {"µm": 1, "mm": 4, "°": 3}[self.unit]

    @property
    def needs_datum(self) -> bool:
        return not (self.datum_free or self.is_size)

    @property
    def one_sided(self) -> bool:
        """Whether zero is a natural lower boundary."""
        return not (self.is_size or self.signed)

    def format(self, value: float | None) -> str:
        """A value at the precision that the product shows."""
        return "–" if value is None else f"{round(value, self.digits) + 0.0:.{self.digits}f}"

    def format_uncertainty(self, value: float | None) -> str:
        """An uncertainty, rounded up to the value's precision."""
        scale = 10**self.digits
        return self.format(None if value is None else max(math.ceil(value * scale - 1e-9), 1) / scale)


CHARACTERISTICS = {
    item.key: item
    for item in (
        Characteristic("fp", "fp", "Single pitch", sided=True, graded=True),
        Characteristic("fu", "fu", "Adjacent pitch difference", sided=True, graded=True),
        Characteristic("sector_pitch", "Fpk", "Sector pitch", sided=True, graded=True),
        Characteristic("total_pitch", "Fp", "Total cumulative pitch", sided=True, graded=True),
        Characteristic("profile_total", "Fα", "Total profile", sided=True, graded=True, of_profile=True),
        Characteristic("profile_form", "ffα", "Profile form", sided=True, graded=True, of_profile=True),
        Characteristic("profile_slope", "fHα", "Profile slope", sided=True, signed=True, graded=True, of_profile=True),
        Characteristic("crowning", "Cα", "Profile crowning", sided=True, signed=True, datum_free=True, of_profile=True),
        Characteristic("tip_relief", "Cαa", "Tip relief", sided=True, datum_free=True, of_profile=True),
        Characteristic("base_pitch", "fpb", "Base pitch", sided=True, datum_free=True),
        Characteristic("composite_tooth", "f′i", "Tooth-to-tooth composite", sided=True),
        Characteristic("composite_total", "F′i", "Total composite", sided=True),
        Characteristic("runout", "Fr", "Runout", graded=True),
        Characteristic("eccentricity", "e", "Eccentricity"),
        Characteristic("span_variation", "Fw", "Span variation", datum_free=True),
        Characteristic("span", "Wk", "Span", "mm"),
        Characteristic("thickness", "s", "Tooth thickness", "mm"),
        Characteristic("over_pins", "M", "Dimension over pins", "mm"),
        Characteristic("tip_diameter", "da", "Tip diameter", "mm"),
        Characteristic("root_diameter", "df", "Root diameter", "mm"),
        Characteristic("bore_diameter", "di", "Bore diameter", "mm"),
        Characteristic("burr", "hB", "Highest burr", datum_free=True),
        Characteristic("thickness_least", "s min", "Thinnest tooth", "mm", limited_as="thickness"),
        Characteristic("thickness_most", "s max", "Thickest tooth", "mm", limited_as="thickness"),
        Characteristic("helix_angle", "β", "Helix angle", "°", signed=True, datum_free=True),
        Characteristic("radial_composite_total", "Fi″", "Total radial composite", graded=True),
        Characteristic("radial_composite_tooth", "fi″", "Tooth-to-tooth radial composite", graded=True),
        Characteristic("rim_diameter", "do", "Rim diameter", "mm"),
        Characteristic("excess_material", "Δ+", "Material beyond the drawing"),
        Characteristic("lacking_material", "Δ−", "Material short of the drawing"),
        Characteristic("pitch_range", "Rp", "Range of single pitches", sided=True, supplementary=True),
        Characteristic("thickness_range", "Rs", "Range of tooth thicknesses", supplementary=True),
        Characteristic("span_least", "Wk min", "Least span", "mm", supplementary=True),
        Characteristic("span_most", "Wk max", "Greatest span", "mm", supplementary=True),
        Characteristic("over_pins_least", "M min", "Least dimension over pins", "mm", supplementary=True),
        Characteristic("over_pins_most", "M max", "Greatest dimension over pins", "mm", supplementary=True),
        Characteristic("slope_mean", "fHαm", "Mean profile slope", sided=True, signed=True, supplementary=True),
        Characteristic("slope_range", "ΔfHα", "Range of profile slopes", sided=True, supplementary=True),
    )
}
GRADED = tuple(key for key, item in CHARACTERISTICS.items() if item.graded)
MAIN_DEVIATIONS = ("fp", "total_pitch", "profile_total", "runout")


def reading_name(key: str, side: str | None) -> str:
    """The name of one value in records and studies, such as `left.fp` or `runout`."""
    return f"{side}.{key}" if side else key


def describe(name: str) -> tuple[Characteristic, str]:
    """The characteristic behind a reading's name, and the name in words."""
    side, _, key = name.rpartition(".")
    item = CHARACTERISTICS[key]
    return item, f"{item.name} {item.symbol}" + (f", {side}" if side else "")


READING_NAMES = tuple(
    reading_name(key, side) for key, item in CHARACTERISTICS.items() for side in (SIDES if item.sided else (None,))
)
