"""What the drawing says about a gear. Whatever is left out is identified from the gear itself."""

from dataclasses import dataclass, field
from typing import Any

from gearvision.base.limits import MAX_TEETH, MIN_TEETH
from gearvision.base.ranges import require_range
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.drawn_tooth import DrawnTooth
from gearvision.gear.nominal import CLEARANCE, Nominal
from gearvision.gear.standards import DEFAULT_STANDARD, RADIAL_STANDARD, STANDARDS
from gearvision.gear.standards.standard import Standard
from gearvision.gear.standards.table import MOST_CLASS, ToleranceTable
from gearvision.gear.thickness_code import series_of
from gearvision.messages.errors import part_errors
from gearvision.messages.text import joined, say


@dataclass(frozen=True)
class Entry:
    """One value of a part: its place in the file, its label and what it may be."""

    section: str
    key: str
    label: str
    low: float = 0.0
    high: float = 0.0
    whole: bool = False
    choices: tuple[str, ...] = ()
    is_text: bool = False

    def check(self, value: Any) -> None:
        if self.choices:
            if value not in self.choices:
                raise part_errors.NOT_A_CHOICE(label=self.label, choices=joined(self.choices, " or "), value=value)
        elif value is not None and not self.is_text:
            require_range(self.label, value, self.low, self.high)
            if self.whole and not hasattr(value, "__index__"):
                raise part_errors.NOT_WHOLE(label=self.label, value=value)


ENTRIES = {
    entry.key: entry
    for entry in (
        Entry("gear", "kind", say("Kind"), choices=("auto", "external", "internal")),
        Entry("gear", "teeth", say("Teeth"), MIN_TEETH, MAX_TEETH, whole=True),
        Entry("gear", "module_mm", say("Module (mm)"), 0.005, 100),
        Entry("gear", "pressure_angle_deg", say("Pressure angle (°)"), 10, 45),
        Entry("gear", "profile_shift", say("Profile shift"), -2, 2),
        Entry("gear", "addendum_coefficient", say("Addendum coefficient"), 0.3, 2),
        Entry("gear", "tip_diameter_mm", say("Turned tip diameter (mm)"), 0.01, 20000),
        Entry("gear", "helix_angle_deg", say("Helix angle (°)"), -60, 60),
        Entry("gear", "face_width_mm", say("Face width (mm)"), 0.001, 2000),
        Entry("gear", "face_width_tolerance_mm", say("Face width tolerance (± mm)"), 0, 100),
        Entry("gear", "hub_below_mm", say("Hub below the teeth (mm)"), 0, 500),
        Entry("gear", "hub_above_mm", say("Hub above the teeth (mm)"), 0, 500),
        Entry("gear", "chamfer_mm", say("Chamfer on the faces (mm)"), 0, 100),
        Entry("gear", "expansion_um_per_m_k", say("Expansion (µm/m/K)"), 0, 500),
        Entry("evaluation", "datum", say("Datum"), choices=("auto", "bore", "rim", "teeth", "axis")),
        Entry("evaluation", "control_diameter_mm", say("Control diameter (mm)"), 0.01, 20000),
        Entry("evaluation", "tip_form_diameter_mm", say("Tip form diameter (mm)"), 0.01, 20000),
        Entry("evaluation", "measure_diameter_mm", say("Measurement diameter (mm)"), 0.01, 20000),
        Entry("evaluation", "span_teeth", say("Teeth spanned"), 1, MAX_TEETH // 2, whole=True),
        Entry("evaluation", "pin_diameter_mm", say("Pin diameter (mm)"), 0.005, 300),
        Entry("evaluation", "height_mm", say("Top face above the board (mm)"), -500, 500),
        Entry("evaluation", "evaluation_length", say("Evaluation length"), choices=("standard", "whole_range")),
        Entry("evaluation", "slope_length", say("Profile slope is over"), choices=("standard", "evaluation_length")),
        Entry("evaluation", "sector_rule", say("Sector pitch is taken"), choices=("range", "end_to_end")),
        Entry("evaluation", "sector_pitches", say("Pitches in a sector"), 1, MAX_TEETH // 2, whole=True),
        Entry("design", "crowning_um", say("Crowning (µm)"), -1000, 1000),
        Entry("design", "tip_relief_um", say("Tip relief (µm)"), 0, 1000),
        Entry("design", "tip_relief_diameter_mm", say("Relief start diameter (mm)"), 0.01, 20000),
        Entry("tolerance", "standard", say("Standard"), choices=tuple(STANDARDS)),
        Entry("tolerance", "tolerance_class", say("Class"), 0, MOST_CLASS, whole=True),
        Entry("tolerance", "radial_class", say("Radial composite class"), 4, 12, whole=True),
        Entry("tolerance", "thickness_code", say("Thickness code (DIN 3967)"), is_text=True),
        Entry("tolerance", "decision_rule", say("Decision rule"), choices=("guard_band", "simple")),
    )
}
HEIGHTS = ("face_width_mm", "hub_below_mm", "hub_above_mm", "chamfer_mm", "height_mm")
"""The entries that say how a part stands on the stage, without which an ordinary lens cannot tell its size."""


@dataclass(frozen=True)
class Limit:
    """Bounds in the characteristic's unit; either may be absent."""

    lower: float | None = None
    upper: float | None = None


def plain_limit(key: str, tolerance: float) -> Limit:
    """What a single number means as the limit of a deviation."""
    require_range(say("The limit of {key}", key=key), tolerance, 1e-6, 1e6)
    if not CHARACTERISTICS[key].is_deviation:
        raise part_errors.LIMIT_NEEDS_TWO_BOUNDS(key=key)
    return Limit(-tolerance if CHARACTERISTICS[key].signed else None, tolerance)


@dataclass(frozen=True, kw_only=True)
class Part:
    name: str = ""
    revision: str = ""
    code: str = ""
    kind: str = "auto"
    teeth: int | None = None
    module_mm: float | None = None
    pressure_angle_deg: float | None = None
    profile_shift: float | None = None
    addendum_coefficient: float | None = None
    tip_diameter_mm: float | None = None
    helix_angle_deg: float | None = None
    face_width_mm: float | None = None
    face_width_tolerance_mm: float | None = None
    hub_below_mm: float | None = None
    hub_above_mm: float | None = None
    chamfer_mm: float | None = None
    expansion_um_per_m_k: float | None = None
    datum: str = "auto"
    control_diameter_mm: float | None = None
    tip_form_diameter_mm: float | None = None
    measure_diameter_mm: float | None = None
    span_teeth: int | None = None
    pin_diameter_mm: float | None = None
    height_mm: float | None = None
    evaluation_length: str = "standard"
    slope_length: str = "standard"
    sector_rule: str = "range"
    sector_pitches: int | None = None
    crowning_um: float | None = None
    tip_relief_um: float | None = None
    tip_relief_diameter_mm: float | None = None
    standard: str = DEFAULT_STANDARD.name
    tolerance_class: int | None = None
    radial_class: int | None = None
    thickness_code: str = ""
    table: ToleranceTable | None = None
    drawing: DrawnTooth | None = None
    decision_rule: str = "guard_band"
    limits: dict[str, Limit] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for key, entry in ENTRIES.items():
            entry.check(getattr(self, key))
        if self.tolerance_class is not None:
            self.flank_standard.require_class(self.tolerance_class)
        if self.thickness_code:
            series_of(self.thickness_code)
        if self.drawing and self._has_classes:
            raise part_errors.DRAWING_HAS_NO_CLASS()
        if bool(self.tip_relief_um) != bool(self.tip_relief_diameter_mm):
            raise part_errors.RELIEF_INCOMPLETE()
        require_room_for_chamfers(self.chamfer_mm, self.face_width_mm)
        if (self.hub_below_mm or self.hub_above_mm) and not self.face_width_mm:
            raise part_errors.HUB_WITHOUT_FACE_WIDTH()
        if self.control_diameter_mm and self.tip_form_diameter_mm:
            _check_range(self.control_diameter_mm, self.tip_form_diameter_mm, self.is_internal)
        for key, limit in self.limits.items():
            _check_limit(key, limit)

    @property
    def is_internal(self) -> bool:
        if self.drawing:
            return self.drawing.internal
        return self.kind == "internal" or (self.kind == "auto" and self.datum == "rim")

    @property
    def has_limits(self) -> bool:
        return self._has_classes or bool(self.limits)

    @property
    def _has_classes(self) -> bool:
        return self.tolerance_class is not None or self.radial_class is not None or bool(self.thickness_code)

    @property
    def flank_standard(self) -> Standard:
        """The one that the part's class is of. Its own table takes the place of a built-in one."""
        return self.table.standard if self.table else STANDARDS[self.standard]

    def standard_for(self, key: str) -> Standard | None:
        """The one that gives a deviation its class, if any does."""
        if self.drawing:
            return None
        is_radial = key in RADIAL_STANDARD.judged and key not in self.flank_standard.judged
        return RADIAL_STANDARD if is_radial else self.flank_standard

    def nominal(self) -> Nominal:
        """The gear as drawn, with the standard values for what is left out."""
        if self.teeth is None or self.module_mm is None:
            raise part_errors.NO_TEETH_OR_MODULE()
        addendum = self.addendum_coefficient or 1.0
        return Nominal(
            self.teeth,
            self.module_mm,
            self.pressure_angle_deg or 20.0,
            self.profile_shift or 0.0,
            addendum,
            addendum + CLEARANCE,
            self.helix_angle_deg or 0.0,
            self.tip_diameter_mm,
            self.is_internal,
        )


def require_room_for_chamfers(chamfer_mm: float | None, thickness_mm: float | None) -> None:
    if chamfer_mm and thickness_mm and 2 * chamfer_mm > thickness_mm:
        raise part_errors.CHAMFERS_TOO_LARGE(chamfer_mm=chamfer_mm, thickness_mm=thickness_mm)


def _check_range(control_mm: float, tip_form_mm: float, is_internal: bool) -> None:
    if is_internal and control_mm <= tip_form_mm:
        raise part_errors.INTERNAL_RANGE_REVERSED()
    if not is_internal and control_mm >= tip_form_mm:
        raise part_errors.RANGE_REVERSED()


def _check_limit(key: str, limit: Limit) -> None:
    if key not in CHARACTERISTICS:
        raise part_errors.CANNOT_BE_LIMITED(key=key, characteristics=", ".join(CHARACTERISTICS))
    bounds = [bound for bound in (limit.lower, limit.upper) if bound is not None]
    for bound in bounds:
        require_range(say("The limit of {key}", key=key), bound, -1e6 if CHARACTERISTICS[key].signed else 0, 1e6)
    if not bounds or (len(bounds) == 2 and bounds[0] >= bounds[1]):
        raise part_errors.BAD_BOUNDS(key=key)
