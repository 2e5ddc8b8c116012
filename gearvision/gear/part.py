"""What the drawing says about a gear. Whatever is left out is identified from the gear itself."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

from gearvision.base.ranges import require_range
from gearvision.gear.drawn_tooth import DrawnTooth
from gearvision.gear.entries import ENTRIES, MAKERS
from gearvision.gear.limit import Limit, check_bounds, check_limit, key_of
from gearvision.gear.nominal import CLEARANCE, Nominal
from gearvision.gear.standards import DEFAULT_STANDARD, RADIAL_STANDARD, STANDARDS
from gearvision.gear.standards.standard import Standard
from gearvision.gear.standards.table import ToleranceTable
from gearvision.gear.thickness_code import series_of
from gearvision.messages.errors import part_errors
from gearvision.messages.text import say

MM_PER_INCH = 25.4
_MOST_K_POINTS = 50


@dataclass(frozen=True)
class KPoint:
    """The lower and the upper bound of the profile trace at one diameter of a K-chart."""

    diameter_mm: float
    lower_um: float
    upper_um: float

    def __post_init__(self) -> None:
        require_range(say("A diameter of the K-chart (mm)"), self.diameter_mm, 0.01, 20000)
        for bound_um in (self.lower_um, self.upper_um):
            require_range(say("A bound of the K-chart (µm)"), bound_um, -5000, 5000)
        if self.lower_um >= self.upper_um:
            raise part_errors.K_BOUNDS_REVERSED(diameter_mm=self.diameter_mm)


@dataclass(frozen=True)
class Dimension:
    """A size that the station cannot see, such as the face width. It is typed in for a first-article report."""

    name: str
    limit: Limit
    unit: str = "mm"
    balloon: str = ""

    def __post_init__(self) -> None:
        check_bounds(self.name, self.limit, -1e6)


@dataclass(frozen=True, kw_only=True)
class Part:
    """`entries.py` describes the single values. A diametral pitch gives the module.

    `limits` and `balloons` are by a characteristic's key, or by one side's name, such as `left.fp`. `class_limits` are
    the deviations that the class limits, if not those that its standard usually does. `table` is the part's own, or
    the shop's that `shared_table` names.
    """

    name: str = ""
    revision: str = ""
    code: str = ""
    drawing_number: str = ""
    customer: str = ""
    material: str = ""
    units: str = "millimetres"
    kind: str = "auto"
    teeth: int | None = None
    module_mm: float | None = None
    diametral_pitch: float | None = None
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
    bore_shape: str = ""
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
    root_relief_um: float | None = None
    root_relief_diameter_mm: float | None = None
    k_chart: tuple[KPoint, ...] = ()
    master_teeth: int | None = None
    master_thickness_mm: float | None = None
    standard: str = DEFAULT_STANDARD.name
    shared_table: str = ""
    class_name: str = ""
    class_limits: tuple[str, ...] = ()
    beyond_range: str = ""
    tolerance_class: int | None = None
    radial_class: int | None = None
    thickness_code: str = ""
    table: ToleranceTable | None = field(default=None, hash=False)
    drawing: DrawnTooth | None = None
    decision_rule: str = "guard_band"
    limits: dict[str, Limit] = field(default_factory=dict, hash=False)
    balloons: dict[str, str] = field(default_factory=dict, hash=False)
    needs: tuple[str, ...] = ()
    cavities: int | None = None
    dimensions: tuple[Dimension, ...] = ()

    def __post_init__(self) -> None:
        for key, entry in ENTRIES.items():
            entry.check(getattr(self, key))
        if self.diametral_pitch:
            module_mm = MM_PER_INCH / self.diametral_pitch
            if self.module_mm and not math.isclose(self.module_mm, module_mm, rel_tol=1e-3):
                raise part_errors.MODULE_AND_PITCH()
            object.__setattr__(self, "module_mm", module_mm)
        self._check_heights_and_diameters()
        self._check_design()
        self._check_classes()
        for name, limit in self.limits.items():
            check_limit(name, limit)
        names = [dimension.name for dimension in self.dimensions]
        if "" in names or len(set(names)) < len(names):
            raise part_errors.DIMENSION_WITHOUT_NAME()

    def _check_heights_and_diameters(self) -> None:
        require_room_for_chamfers(self.chamfer_mm, self.face_width_mm)
        if (self.hub_below_mm or self.hub_above_mm) and not self.face_width_mm:
            raise part_errors.HUB_WITHOUT_FACE_WIDTH()
        if self.control_diameter_mm and self.tip_form_diameter_mm:
            _check_range(self.control_diameter_mm, self.tip_form_diameter_mm, self.is_internal)
        if self.master_thickness_mm and not self.master_teeth:
            raise part_errors.MASTER_WITHOUT_TEETH()
        if self.is_internal and self.master_teeth and self.teeth and self.master_teeth >= self.teeth:
            raise part_errors.MASTER_TOO_LARGE()

    def _check_design(self) -> None:
        if bool(self.tip_relief_um) != bool(self.tip_relief_diameter_mm):
            raise part_errors.RELIEF_INCOMPLETE()
        has_root_relief = bool(self.root_relief_diameter_mm)
        if bool(self.root_relief_um) != has_root_relief or (self.has_limit("root_relief") and not has_root_relief):
            raise part_errors.ROOT_RELIEF_INCOMPLETE()
        steps_mm = [after.diameter_mm - before.diameter_mm for before, after in pairwise(self.k_chart)]
        is_in_order = all(step > 0 for step in steps_mm) or all(step < 0 for step in steps_mm)
        if self.k_chart and not (2 <= len(self.k_chart) <= _MOST_K_POINTS and is_in_order):
            raise part_errors.K_CHART_INCOMPLETE(limit=_MOST_K_POINTS)

    def _check_classes(self) -> None:
        if self.shared_table and not self.table:
            raise part_errors.NO_SUCH_TABLE(name=self.shared_table, folder="tables")
        if self.tolerance_class is not None:
            self.flank_standard.require_class(self.tolerance_class)
        if self.thickness_code:
            series_of(self.thickness_code)
        if self.drawing and (self._has_classes or self.k_chart):
            raise part_errors.DRAWING_HAS_NO_CLASS()
        if self.class_name and not self.has_limits:
            raise part_errors.CLASS_WITHOUT_LIMITS(name=self.class_name)
        known = self.flank_standard.given
        if unknown := [key for key in self.class_limits if key not in known]:
            raise part_errors.CLASS_CANNOT_LIMIT(key=unknown[0], name=self.flank_standard.name, known=", ".join(known))

    def has_limit(self, *keys: str) -> bool:
        """Say whether the part itself limits any of these characteristics, on either side."""
        return any(key_of(name) in keys for name in self.limits)

    @property
    def needed(self) -> tuple[str, ...]:
        """List the traceability fields that each gear must have. A mould with cavities needs the cavity."""
        return tuple(key for key in MAKERS if key in self.needs or (key == "cavity" and self.cavities))

    @property
    def in_inches(self) -> bool:
        return self.units == "inches"

    @property
    def is_internal(self) -> bool:
        if self.drawing:
            return self.drawing.internal
        return self.kind == "internal" or (self.kind == "auto" and self.datum == "rim")

    @property
    def has_limits(self) -> bool:
        return self._has_classes or bool(self.limits) or bool(self.k_chart)

    @property
    def _has_classes(self) -> bool:
        return self.tolerance_class is not None or self.radial_class is not None or bool(self.thickness_code)

    @property
    def flank_standard(self) -> Standard:
        """The one that the part's class is of. Its own table takes the place of a built-in one."""
        if self.table:
            return self.table.standard
        standard = STANDARDS[self.standard]
        return standard.extrapolated if self.beyond_range == "extrapolate" else standard

    def standard_for(self, key: str) -> Standard | None:
        """The one that gives a deviation its class, if any does. None does beside a class that is only named."""
        if self.drawing or (self.class_name and self.tolerance_class is None and self.radial_class is None):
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
