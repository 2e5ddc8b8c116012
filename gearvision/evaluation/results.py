"""The typed results. Their field names are the JSON keys, and so are part of the public interface."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.codec import encode
from gearvision.base.version import VERSION
from gearvision.evaluation.outline.datum import DatumKind
from gearvision.evaluation.outline.joined import Agreement
from gearvision.evaluation.recognition.finding import Finding
from gearvision.gear.candidates import Candidate
from gearvision.gear.characteristics import CHARACTERISTICS, SIDES, Characteristic, describe, reading_name
from gearvision.gear.limit import Limit
from gearvision.messages.notice import Notice
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say
from gearvision.vision.quality import ImageQuality

SCHEMA = 1
Verdict = Literal["pass", "fail", "undecided"]


@dataclass(frozen=True)
class GearData:
    """The design that the gear was evaluated against, and its diameters as measured.

    Teeth that are judged by a `drawing` have no pressure angle or shift, and their module is that at half depth.
    From an image with no scale the module is None, as is every other length in the result, unless the part gave it.
    """

    teeth: int
    module_mm: float | None
    pressure_angle_deg: float | None
    profile_shift: float | None
    addendum_coefficient: float | None
    tip_diameter_mm: float | None = None
    root_diameter_mm: float | None = None
    bore_diameter_mm: float | None = None
    internal: bool = False
    drawing: str = ""
    bore_shape: str | None = None

    def __str__(self) -> str:
        shift = round(self.profile_shift or 0, 3) + 0.0
        if self.drawing:
            design = say("z {teeth}, as drawn", teeth=self.teeth)
        elif self.module_mm is None:
            design = say(
                "z {teeth}, {angle_deg:g}°, shift {shift:+.2f}",
                teeth=self.teeth,
                angle_deg=self.pressure_angle_deg,
                shift=shift,
            )
        else:
            design = say(
                "z {teeth}, module {module_mm:.5g} mm, {pressure_angle_deg:g}°, shift {shift:+.3f}",
                teeth=self.teeth,
                module_mm=self.module_mm,
                pressure_angle_deg=self.pressure_angle_deg,
                shift=shift,
            )
        return joined([design, term("internal")]) if self.internal else design


@dataclass(frozen=True)
class FlankResult:
    """One side of the teeth. Arrays have an entry for each tooth, tooth 1 first, and NaN for a flank not seen."""

    single_pitch_um: Array
    cumulative_pitch_um: Array
    profile_total_um: Array
    profile_form_um: Array
    profile_slope_um: Array
    fp_um: float | None
    fu_um: float | None
    sector_pitch_um: float | None
    total_pitch_um: float | None
    base_pitch_um: float | None
    composite_tooth_um: float | None
    composite_total_um: float | None
    crowning_um: float | None
    tip_relief_um: float | None


@dataclass(frozen=True)
class MonteCarlo:
    """The expanded uncertainty from the trials, and the central 95 % of their results."""

    trials: int
    uncertainty: float
    low: float
    high: float


@dataclass(frozen=True)
class Reading:
    """One value with its expanded uncertainty (k = 2), limits and class. `budget` holds standard uncertainties.

    The value leaves out bumps that may be dirt; `with_bumps` is what it would be with them, if that differs.
    `untested` says why its limit cannot pass, whatever the value. The value of fHα is that of the tooth nearest a
    limit, with its sign, and `largest` the greatest magnitude on any tooth, which is what its class goes by.

    `taken` says how a size was taken, such as over how many teeth, and `place` where a flank leaves its K-chart.
    Every figure is in `unit`, even if the part is `shown_in_inches`.
    """

    key: str
    side: str | None
    unit: str
    value: float | None
    uncertainty: float | None = None
    budget: dict[str, float] = field(default_factory=dict)
    worst_tooth: int | None = None
    lower: float | None = None
    upper: float | None = None
    grade: int | None = None
    status: Verdict | None = None
    monte_carlo: MonteCarlo | None = None
    with_bumps: float | None = None
    untested: str = ""
    largest: float | None = None
    nominal: float | None = None
    balloon: str = ""
    taken: str = ""
    place: str = ""
    shown_in_inches: bool = False

    @property
    def name(self) -> str:
        return reading_name(self.key, self.side)

    @property
    def characteristic(self) -> Characteristic:
        return CHARACTERISTICS[self.key].as_drawn(self.shown_in_inches)

    @property
    def title(self) -> str:
        return describe(self.name)[1]

    def for_statistics(self) -> "Reading":
        """fHα as a magnitude, against its nearer limit. Two teeth of opposite sign may take turns at being the worst,
        and the flips would look like scatter.
        """
        if self.key != "profile_slope" or self.value is None:
            return self
        upper = min((abs(bound) for bound in (self.lower, self.upper) if bound is not None), default=None)
        return replace(self, value=self.largest or abs(self.value), lower=None, upper=upper)

    @property
    def full_title(self) -> str:
        return joined([self.title, self.taken])

    @property
    def limit_text(self) -> str:
        return Limit(self.lower, self.upper).shown(self.characteristic.format)


@dataclass(frozen=True)
class Settings:
    """How the gear was evaluated. `classes` are those of the standard, the finest first, and it limits the `graded`
    deviations. `applied` says in words what the limits came from. `finest_class` is the finest that the measurement
    decides with room to spare.
    """

    standard: str
    tolerance_class: int | None
    control_diameter_mm: float | None
    tip_form_diameter_mm: float | None
    measure_diameter_mm: float | None
    evaluation_length_mm: float | None
    filter_cutoff_mm: float | None
    sector_pitches: int
    pin_diameter_mm: float | None
    points_per_flank: int
    edge_offset_um: float | None = None
    classes: tuple[int, ...] = ()
    graded: tuple[str, ...] = ()
    radial_class: int | None = None
    thickness_code: str = ""
    runout_ball_mm: float | None = None
    slope_length_mm: float | None = None
    sector_rule: str = "range"
    applied: str = ""
    finest_class: int | None = None
    main_zone_diameters_mm: tuple[float, ...] | None = None
    master_teeth: int | None = None


@dataclass(frozen=True)
class Scope:
    """In words, what the verdict tested and what it says nothing of."""

    covered: tuple[str, ...] = ()
    not_covered: tuple[str, ...] = ()


@dataclass(frozen=True)
class Helix:
    """The helix angle on the reference cylinder, right hand positive, and the gear in its transverse section."""

    hand: str
    per_tooth_deg: Array
    uncertainty_deg: float | None
    heights_mm: tuple[float, ...]
    transverse_module_mm: float
    transverse_pressure_angle_deg: float


@dataclass(frozen=True)
class Overlay:
    """A drawing in the picture (z, n, 2), the step there that 1 µm of material makes, and the material (z, n)."""

    drawn_view: Array
    per_um_view: Array
    material_um: Array


@dataclass(frozen=True)
class Curves:
    """What the plots show. Sided arrays have the left side first; `view` places are in the picture, with y down."""

    roll_mm: Array
    profile_um: Array
    design_um: Array
    rotation_deg: Array
    integrated_um: Array
    envelope_deg: Array
    envelope_um: Array
    spectrum_um: Array
    outline_view: Array
    bore_view: Array
    flanks_view: Array
    labels_view: Array
    centre_view: Array
    view_per_mm: float
    double_flank_um: Array | None = None
    overlay: Overlay | None = None
    k_chart_um: Array | None = None

    @property
    def extent_view(self) -> tuple[Array, Array]:
        """The two corners of the box round all contours."""
        points = np.vstack([self.outline_view, self.bore_view.reshape(-1, 2)])
        return points.min(0), points.max(0)


@dataclass(frozen=True, kw_only=True)
class GearResult:
    """One gear. `dirt` is what some of its `captures` showed and others did not; it is in no value and no finding.

    `joining` is there if it was joined from several views.
    `raw` is what the sensor gave, for a record to keep. It is not public, and not in the JSON.
    """

    gear: GearData
    datum: DatumKind
    left: FlankResult | None
    right: FlankResult | None
    runout_um: float | None
    runout_per_space_um: Array
    eccentricity_um: float | None
    eccentricity_direction_deg: float | None
    span_teeth: int
    span_mm: float | None
    over_pins_mm: float | None = None
    helix_angle_deg: float | None = None
    helix: Helix | None = None
    classes: dict[str, int | None]
    verdict: Verdict | None
    reason: str
    decision_rule: str
    scope: Scope = Scope()
    findings: tuple[Finding, ...]
    captures: int = 1
    dirt: tuple[Finding, ...] = ()
    joining: Agreement | None = None
    warnings: tuple[Notice, ...]
    readings: tuple[Reading, ...]
    per_tooth_uncertainty_um: dict[str, float | None]
    uncertainty_assumed: tuple[str, ...] = ()
    uncertainty_not_included: tuple[str, ...]
    evaluation: Settings
    candidates: tuple[Candidate, ...]
    quality: ImageQuality | None = None
    curves: Curves
    raw: Any = field(default=None, repr=False, compare=False)

    def reading(self, name: str) -> Reading | None:
        """The reading called, for example, `left.fp` or `runout`."""
        return next((reading for reading in self.readings if reading.name == name), None)

    @property
    def has_lengths(self) -> bool:
        return self.gear.module_mm is not None

    @property
    def in_inches(self) -> bool:
        return any(reading.shown_in_inches for reading in self.readings)

    @property
    def module_view(self) -> float:
        """One module in the picture. With no scale, the picture's millimetre is taken to be that."""
        return self.curves.view_per_mm * (self.gear.module_mm or 1.0)

    @property
    def is_gradable(self) -> bool:
        return all(notice.effect != "no_grade" for notice in self.warnings)

    @property
    def wants_cleaning(self) -> bool:
        """Whether another capture, after cleaning, could settle an undecided gear."""
        in_doubt = self.verdict == "undecided" and any(finding.may_be_dirt for finding in self.findings)
        has_limits = any(reading.status for reading in self.readings)
        turns_on_bumps = any(each.status == "undecided" and each.with_bumps is not None for each in self.readings)
        return in_doubt and self.is_gradable and (turns_on_bumps or not has_limits)

    @property
    def sides(self) -> list[tuple[int, str, FlankResult]]:
        """The index, name and result of each side that was seen."""
        return [(at, name, side) for at, name in enumerate(SIDES) if (side := getattr(self, name))]


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """Everything measured in one input. Gears are in order from left to right."""

    schema: int = SCHEMA
    source: str
    software: str = VERSION
    simulated: bool = False
    part: str = ""
    scale: str = ""
    gears: tuple[GearResult, ...]

    def to_json(self, curves: bool = False) -> dict[str, Any]:
        """What `--json` prints, as plain dictionaries and lists."""
        return encode(self, digits=6, skip=() if curves else ("curves",))
