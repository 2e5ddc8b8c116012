"""Tolerances that a user has typed or imported from their own copy of a standard."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

from gearvision.base.ranges import require_range
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.nominal import Nominal
from gearvision.gear.standards import iso_1328_1_2013
from gearvision.gear.standards.standard import Standard
from gearvision.messages.errors import part_errors
from gearvision.messages.text import say

MOST_ROWS = 2000
MOST_CLASS = 99


ANY_SIZE = (0.0, 1e5)


@dataclass(frozen=True)
class Row:
    """One class in one band of each size. A band holds its upper end, and may be a single value."""

    grade: int
    modules_mm: tuple[float, float]
    diameters_mm: tuple[float, float]
    tolerances_um: dict[str, float]
    diametral_pitches: tuple[float, float] = ANY_SIZE
    teeth: tuple[float, float] = ANY_SIZE

    @property
    def bands(self) -> tuple[tuple[float, float], ...]:
        return self.modules_mm, self.diameters_mm, self.diametral_pitches, self.teeth

    def __post_init__(self) -> None:
        require_range(say("The class"), self.grade, 0, MOST_CLASS)
        for low, high in self.bands:
            require_range(say("The start of a band"), low, 0, 1e5)
            require_range(say("The end of a band"), high, low, 1e5)
        for key, tolerance_um in self.tolerances_um.items():
            if key not in CHARACTERISTICS or not CHARACTERISTICS[key].is_deviation:
                raise part_errors.NOT_FOR_A_TABLE(key=key)
            require_range(say("The limit of {key}", key=key), tolerance_um, 0.01, 1e5)
        if not self.tolerances_um:
            raise part_errors.ROW_WITHOUT_TOLERANCE()

    def holds(self, gear: Nominal) -> bool:
        sizes = (gear.module_mm, 2 * gear.reference_radius_mm, 25.4 / gear.module_mm, gear.teeth)
        return all(low <= round(size, 9) <= high for size, (low, high) in zip(sizes, self.bands, strict=True))

    def overlaps(self, other: "Row") -> bool:
        """Two bands may share an end."""
        pairs = zip(self.bands, other.bands, strict=True)
        return all(own == its or (own[0] < its[1] and its[0] < own[1]) for own, its in pairs)


@dataclass(frozen=True)
class ToleranceTable:
    name: str
    rows: tuple[Row, ...]

    def __post_init__(self) -> None:
        if not self.name or not 0 < len(self.rows) <= MOST_ROWS:
            raise part_errors.TABLE_INCOMPLETE(limit=MOST_ROWS)
        for grade in {row.grade for row in self.rows}:
            own = [(number, row) for number, row in enumerate(self.rows, 1) if row.grade == grade]
            for (first, one), (second, other) in combinations(own, 2):
                if one.overlaps(other):
                    raise part_errors.ROWS_OVERLAP(first=first, second=second)

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(key for key in CHARACTERISTICS if any(key in row.tolerances_um for row in self.rows))

    @cached_property
    def standard(self) -> Standard:
        """A class limits every deviation that the table has. Profiles are evaluated as in ISO 1328-1:2013."""
        return replace(
            iso_1328_1_2013.STANDARD,
            name=self.name,
            classes=self._classes(),
            in_class=self._in_class,
            judged=self.keys,
            modules_mm=_extent([row.modules_mm for row in self.rows]),
            diameters_mm=_extent([row.diameters_mm for row in self.rows]),
            least_face_width_mm=0,
            also_given=(),
            most_helix_deg=90,
        )

    def _in_class(self, gear: Nominal, grade: int) -> dict[str, float]:
        """On the border of two bands, the lower one holds."""
        rows = [row for row in self.rows if row.grade == grade and row.holds(gear)]
        return dict(min(rows, key=lambda row: row.bands).tolerances_um) if rows else {}

    def _classes(self) -> list[int]:
        """The finest first. Some standards count up towards the finer classes, which the tolerances show."""
        bands: dict[tuple, list[tuple[int, float]]] = {}
        for row in self.rows:
            for key, tolerance_um in row.tolerances_um.items():
                bands.setdefault((row.bands, key), []).append((row.grade, tolerance_um))
        rise = sum(max(each)[1] - min(each)[1] for each in bands.values())
        return sorted({row.grade for row in self.rows}, reverse=rise < 0)


def _extent(bands: list[tuple[float, float]]) -> tuple[float, float]:
    return min(low for low, _ in bands), max(high for _, high in bands)
