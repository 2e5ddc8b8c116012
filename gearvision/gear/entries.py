"""Every single value that a part can have: its place in the file, its label and what it may be."""

from dataclasses import dataclass
from typing import Any

from gearvision.base.limits import MAX_TEETH, MIN_TEETH
from gearvision.base.ranges import require_range
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.standards import STANDARDS
from gearvision.gear.standards.table import MOST_CLASS
from gearvision.messages.errors import part_errors
from gearvision.messages.text import joined, say, with_unit

BORE_SHAPES = ("round", "keyed", "d", "double_d", "square", "hexagon", "spline")
MAKERS = ("cavity", "machine", "tool")
"""The traceability fields that say what made a gear. The operator is asked only for those that the part needs."""
_DEVIATIONS = tuple(key for key, item in CHARACTERISTICS.items() if item.is_deviation)
_UNITS = {"_mm": "mm", "_um": "µm", "_deg": "°"}


@dataclass(frozen=True)
class Entry:
    """`key` is the field of `Part`. The section "" is the top of the file. An empty choice says nothing.

    One that `is_list` holds any number of its choices.
    """

    section: str
    key: str
    name: str
    low: float = 0.0
    high: float = 0.0
    whole: bool = False
    choices: tuple[str, ...] = ()
    is_text: bool = False
    other_file_key: str = ""
    is_list: bool = False

    @property
    def file_key(self) -> str:
        return self.other_file_key or self.key

    @property
    def unit(self) -> str:
        return next((unit for end, unit in _UNITS.items() if self.key.endswith(end)), "")

    @property
    def label(self) -> str:
        return with_unit(self.name, self.unit) if self.unit else self.name

    def check(self, value: Any) -> None:
        if self.choices:
            for each in value if self.is_list else [value]:
                if each not in self.choices:
                    raise part_errors.NOT_A_CHOICE(label=self.label, choices=joined(self.choices, " or "), value=each)
        elif value is not None and not self.is_text:
            require_range(self.label, value, self.low, self.high)
            if self.whole and not hasattr(value, "__index__"):
                raise part_errors.NOT_WHOLE(label=self.label, value=value)


ENTRIES = {
    entry.key: entry
    for entry in (
        Entry("", "name", say("Name"), is_text=True),
        Entry("", "drawing_number", say("Drawing number"), is_text=True),
        Entry("", "revision", say("Revision"), is_text=True),
        Entry("", "customer", say("Customer"), is_text=True),
        Entry("", "material", say("Material"), is_text=True),
        Entry("", "code", say("Code for a scanner"), is_text=True),
        Entry("", "units", say("Shown and reported in"), choices=("millimetres", "inches")),
        Entry("gear", "kind", say("Kind"), choices=("auto", "external", "internal")),
        Entry("gear", "teeth", say("Teeth"), MIN_TEETH, MAX_TEETH, whole=True),
        Entry("gear", "module_mm", say("Module"), 0.005, 100),
        Entry("gear", "diametral_pitch", say("Diametral pitch"), 0.254, 5080),
        Entry("gear", "pressure_angle_deg", say("Pressure angle"), 10, 45),
        Entry("gear", "profile_shift", say("Profile shift"), -2, 2),
        Entry("gear", "addendum_coefficient", say("Addendum coefficient"), 0.3, 2),
        Entry("gear", "tip_diameter_mm", say("Turned tip diameter"), 0.01, 20000),
        Entry("gear", "helix_angle_deg", say("Helix angle"), -60, 60),
        Entry("gear", "face_width_mm", say("Face width"), 0.001, 2000),
        Entry("gear", "face_width_tolerance_mm", say("Face width tolerance, ±"), 0, 100),
        Entry("gear", "hub_below_mm", say("Hub below the teeth"), 0, 500),
        Entry("gear", "hub_above_mm", say("Hub above the teeth"), 0, 500),
        Entry("gear", "chamfer_mm", say("Chamfer on the faces"), 0, 100),
        Entry("gear", "bore_shape", say("Shape of the bore"), choices=("", *BORE_SHAPES)),
        Entry("gear", "expansion_um_per_m_k", say("Expansion (µm/m/K)"), 0, 500),
        Entry("tolerance", "standard", say("Standard"), choices=tuple(STANDARDS)),
        Entry("tolerance", "shared_table", say("Tolerance table"), is_text=True),
        Entry("tolerance", "tolerance_class", say("Class"), 0, MOST_CLASS, whole=True, other_file_key="class"),
        Entry("tolerance", "class_name", say("Class as the drawing names it"), is_text=True),
        Entry("tolerance", "class_limits", say("The class limits only"), choices=_DEVIATIONS, is_list=True),
        Entry("tolerance", "beyond_range", say("Beyond the standard's range"), choices=("", "extrapolate", "radial")),
        Entry("tolerance", "radial_class", say("Radial composite class"), 4, 12, whole=True),
        Entry("tolerance", "thickness_code", say("Thickness code (DIN 3967)"), is_text=True),
        Entry("tolerance", "decision_rule", say("Decision rule"), choices=("guard_band", "simple")),
        Entry("design", "crowning_um", say("Crowning"), -1000, 1000),
        Entry("design", "tip_relief_um", say("Tip relief"), 0, 1000),
        Entry("design", "tip_relief_diameter_mm", say("Tip relief starts at diameter"), 0.01, 20000),
        Entry("design", "root_relief_um", say("Root relief"), 0, 1000),
        Entry("design", "root_relief_diameter_mm", say("Root relief ends at diameter"), 0.01, 20000),
        Entry("master", "master_teeth", say("Master's teeth"), MIN_TEETH, MAX_TEETH, True, other_file_key="teeth"),
        Entry(
            "master", "master_thickness_mm", say("Master's tooth thickness"), 0.005, 200, other_file_key="thickness_mm"
        ),
        Entry("traceability", "needs", say("Each gear needs its"), choices=MAKERS, is_list=True),
        Entry("traceability", "cavities", say("Cavities of the mould"), 1, 999, whole=True),
        Entry("evaluation", "datum", say("Datum"), choices=("auto", "bore", "rim", "teeth", "axis")),
        Entry("evaluation", "control_diameter_mm", say("Control diameter"), 0.01, 20000),
        Entry("evaluation", "tip_form_diameter_mm", say("Tip form diameter"), 0.01, 20000),
        Entry("evaluation", "measure_diameter_mm", say("Measurement diameter"), 0.01, 20000),
        Entry("evaluation", "span_teeth", say("Teeth spanned"), 1, MAX_TEETH // 2, whole=True),
        Entry("evaluation", "pin_diameter_mm", say("Pin diameter"), 0.005, 300),
        Entry("evaluation", "height_mm", say("Top face above the board"), -500, 500),
        Entry("evaluation", "evaluation_length", say("Evaluation length"), choices=("standard", "whole_range")),
        Entry("evaluation", "slope_length", say("Profile slope is over"), choices=("standard", "evaluation_length")),
        Entry("evaluation", "sector_rule", say("Sector pitch is taken"), choices=("range", "end_to_end")),
        Entry("evaluation", "sector_pitches", say("Pitches in a sector"), 1, MAX_TEETH // 2, whole=True),
    )
}
HEIGHTS = ("face_width_mm", "hub_below_mm", "hub_above_mm", "chamfer_mm", "height_mm")
"""The entries that say how a part stands on the stage, without which an ordinary lens cannot tell its size."""
