"""Every deviation and size, described once for tables, plots, reports and limits.

To add one:

1. Put it at the end of the list. Its place there is its Q-DAS number, so never insert or reorder. Give it plain words
   in `meanings.py`, and a row in the manual's glossary and methods.
2. Return it under its key from `Deviations.summary` in `evaluation/flanks/deviations.py`, in its own unit; or, if it
   has a worst tooth, its magnitudes from `Deviations.per_tooth`. Reduce only over the last axis, since the uncertainty
   comes from a batch of disturbed traces. For a mean, take only the `whole` teeth, with `base.arrays.mean`.
3. Test it against a plain loop, in `tests/evaluation/test_formulae.py`.

It needs no JSON key of its own, since `readings` holds it. For classes, mark it `graded` and give it a tolerance in a
standard.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

from gearvision.messages.terms import term
from gearvision.messages.text import joined, say, with_unit

SIDES = ("left", "right")


@dataclass(frozen=True)
class Characteristic:
    """`sided` ones have a value for each side of the teeth; `signed` ones are limited to ± their tolerance.

    `graded` ones get a class from any standard that has a tolerance for them. Eccentricity to the bore has no
    bearing on those that are `datum_free`, nor on any size. Those `of_profile` need only single flanks, so a close view
    of a few teeth gives them too. One that is `limited_as` another has that one's limit, unless it has its own. A
    `supplementary` one is there for comparing with a gear measuring centre, and is left out of short tables. One
    `of_material` is an amount of it against a drawing. A size that is taken `from_the_datum` changes with
    eccentricity.

    Values are always in `unit`. One that is `in_inches` only shows them so.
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
    of_material: bool = False
    from_the_datum: bool = False
    in_inches: bool = False

    @property
    def label(self) -> str:
        return joined([self.name, self.symbol], " ")

    @property
    def moves_with_the_edge(self) -> bool:
        """Whether an offset that all edges share changes it."""
        return self.is_size or self.of_material

    @property
    def is_size(self) -> bool:
        return self.unit == "mm"

    @property
    def is_deviation(self) -> bool:
        """Whether its nominal value is zero, so that one number can limit it."""
        return self.unit == "µm"

    @property
    def shown_unit(self) -> str:
        return "in" if self.in_inches else self.unit

    @property
    def digits(self) -> int:
        """The decimals that the product shows."""
        return {"µm": 1, "mm": 4, "°": 3, "in": 5}[self.shown_unit]

    def shown(self, value: Any) -> Any:
        """Convert a value, or an array of them, to the unit that it is shown in."""
        return value / {"µm": 25400, "mm": 25.4}[self.unit] if self.in_inches else value

    def as_drawn(self, in_inches: bool) -> "Characteristic":
        return replace(self, in_inches=True) if in_inches and self.unit != "°" else self

    @property
    def needs_datum(self) -> bool:
        return self.from_the_datum or not (self.datum_free or self.is_size)

    @property
    def one_sided(self) -> bool:
        """Whether zero is a natural lower boundary."""
        return not (self.is_size or self.signed)

    def format(self, value: float | None) -> str:
        """A value at the precision that the product shows."""
        return "–" if value is None else f"{self.shown(value):z.{self.digits}f}"

    def format_uncertainty(self, value: float | None) -> str:
        """An uncertainty, rounded up to the value's precision."""
        scale = self.shown(10**self.digits)
        return self.format(None if value is None else max(math.ceil(value * scale - 1e-9), 1) / scale)


CHARACTERISTICS = {
    item.key: item
    for item in (
        Characteristic("fp", "fp", say("Single pitch"), sided=True, graded=True),
        Characteristic("fu", "fu", say("Adjacent pitch difference"), sided=True, graded=True),
        Characteristic("sector_pitch", "Fpk", say("Sector pitch"), sided=True, graded=True),
        Characteristic("total_pitch", "Fp", say("Total cumulative pitch"), sided=True, graded=True),
        Characteristic("profile_total", "Fα", say("Total profile"), sided=True, graded=True, of_profile=True),
        Characteristic("profile_form", "ffα", say("Profile form"), sided=True, graded=True, of_profile=True),
        Characteristic(
            "profile_slope", "fHα", say("Profile slope"), sided=True, signed=True, graded=True, of_profile=True
        ),
        Characteristic(
            "crowning", "Cα", say("Profile crowning"), sided=True, signed=True, datum_free=True, of_profile=True
        ),
        Characteristic("tip_relief", "Cαa", say("Tip relief"), sided=True, datum_free=True, of_profile=True),
        Characteristic("base_pitch", "fpb", say("Base pitch"), sided=True, datum_free=True),
        Characteristic("composite_tooth", "f′i", say("Tooth-to-tooth composite"), sided=True),
        Characteristic("composite_total", "F′i", say("Total composite"), sided=True),
        Characteristic("runout", "Fr", say("Runout"), graded=True),
        Characteristic("eccentricity", "e", say("Eccentricity")),
        Characteristic("span_variation", "Fw", say("Span variation"), datum_free=True),
        Characteristic("span", "Wk", say("Span"), "mm"),
        Characteristic("thickness", "s", say("Tooth thickness"), "mm"),
        Characteristic("over_pins", "M", say("Dimension over pins"), "mm"),
        Characteristic("tip_diameter", "da", say("Tip diameter"), "mm"),
        Characteristic("root_diameter", "df", say("Root diameter"), "mm"),
        Characteristic("bore_diameter", "di", say("Bore diameter"), "mm"),
        Characteristic("burr", "hB", say("Highest burr"), datum_free=True),
        Characteristic("thickness_least", "s min", say("Thinnest tooth"), "mm", limited_as="thickness"),
        Characteristic("thickness_most", "s max", say("Thickest tooth"), "mm", limited_as="thickness"),
        Characteristic("helix_angle", "β", say("Helix angle"), "°", signed=True, datum_free=True),
        Characteristic("radial_composite_total", "Fi″", say("Total radial composite"), graded=True),
        Characteristic("radial_composite_tooth", "fi″", say("Tooth-to-tooth radial composite"), graded=True),
        Characteristic("rim_diameter", "do", say("Rim diameter"), "mm"),
        Characteristic("excess_material", "Δ+", say("Material beyond the drawing"), of_material=True),
        Characteristic("lacking_material", "Δ−", say("Material short of the drawing"), of_material=True),
        Characteristic("pitch_range", "Rp", say("Range of single pitches"), sided=True, supplementary=True),
        Characteristic("thickness_range", "Rs", say("Range of tooth thicknesses"), supplementary=True),
        Characteristic("span_least", "Wk min", say("Least span"), "mm", supplementary=True),
        Characteristic("span_most", "Wk max", say("Greatest span"), "mm", supplementary=True),
        Characteristic("over_pins_least", "M min", say("Least dimension over pins"), "mm", supplementary=True),
        Characteristic("over_pins_most", "M max", say("Greatest dimension over pins"), "mm", supplementary=True),
        Characteristic("slope_mean", "fHαm", say("Mean profile slope"), sided=True, signed=True, supplementary=True),
        Characteristic("slope_range", "ΔfHα", say("Range of profile slopes"), sided=True, supplementary=True),
        Characteristic("root_relief", "Cαf", say("Root relief"), sided=True, datum_free=True, of_profile=True),
        Characteristic("k_chart", "FK", say("Profile against the K-chart"), sided=True, of_profile=True),
        Characteristic("test_radius", "Rt", say("Test radius"), "mm", supplementary=True),
        *(
            Characteristic(key, symbol, name, "mm", limited_as="test_radius", supplementary=True, from_the_datum=True)
            for key, symbol, name in (
                ("test_radius_least", "Rt min", say("Least test radius")),
                ("test_radius_most", "Rt max", say("Greatest test radius")),
            )
        ),
        Characteristic("bore_roundness", "RONt", say("Roundness of the bore"), datum_free=True, supplementary=True),
        Characteristic("bore_across_flats", "AF", say("Bore across flats"), "mm"),
        *(
            Characteristic(key, symbol, name, "mm", limited_as="bore_across_flats", supplementary=True)
            for key, symbol, name in (
                ("bore_across_flats_least", "AF min", say("Least size across flats")),
                ("bore_across_flats_most", "AF max", say("Greatest size across flats")),
            )
        ),
        Characteristic("keyway_width", "bk", say("Keyway width"), "mm"),
        Characteristic("keyway_depth", "t2", say("Keyway depth"), "mm"),
    )
}
GRADED = tuple(key for key, item in CHARACTERISTICS.items() if item.graded)
MAIN_DEVIATIONS = ("fp", "total_pitch", "profile_total", "runout")


def reading_name(key: str, side: str | None) -> str:
    """The name of one value in records and studies, such as `left.fp` or `runout`."""
    return f"{side}.{key}" if side else key


def describe(name: str, in_inches: bool = False) -> tuple[Characteristic, str]:
    """The characteristic behind a reading's name, and the name in words."""
    side, _, key = name.rpartition(".")
    item = CHARACTERISTICS[key].as_drawn(in_inches)
    return item, joined([item.label, term(side)])


def length_text(length_mm: float, in_inches: bool) -> str:
    """Show a diameter or another length that is no reading."""
    return f"{length_mm / 25.4:.4f} in" if in_inches else f"{length_mm:.3f} mm"


def title_with_unit(name: str) -> str:
    item, title = describe(name)
    return with_unit(title, item.unit)


READING_NAMES = tuple(
    reading_name(key, side) for key, item in CHARACTERISTICS.items() for side in (SIDES if item.sided else (None,))
)
