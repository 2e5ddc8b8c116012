"""An image with no scale: from a caliper's reading it gets one, and without any its result has no lengths."""

import math
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.results import GearResult, Scope
from gearvision.evaluation.verdict import Evidence, decide
from gearvision.gear.candidates import Sizes
from gearvision.gear.part import Part
from gearvision.messages import cautions
from gearvision.messages.text import say

_CALIPER_SIGMA_MM = 0.03  # of a reading across the tips, by hand
_PHOTOGRAPH_SIGMA = 0.002  # of the size: what blurred tips and a lens with no calibration add
_LENGTHS = ("_mm", "_um")


def scaled_by_caliper(outline: Outline, sizes: Sizes, across_tips_mm: float) -> Outline:
    """`sizes` are the outline's own. With an odd count a space lies opposite each tooth, and the jaws touch the two
    tips that are farthest apart. These are (180° − 180°/z) apart, so the reading is the chord da·cos(90°/z).
    """
    tip_diameter_mm = across_tips_mm / math.cos(math.pi / (2 * sizes.teeth)) if sizes.teeth % 2 else across_tips_mm
    scaled = outline.scaled(tip_diameter_mm / (2 * (sizes.tip_radius or sizes.at_radius)))
    sigma = math.hypot(_CALIPER_SIGMA_MM / across_tips_mm, _PHOTOGRAPH_SIGMA)
    return replace(
        scaled, scale_sigma=sigma, notices=(*scaled.notices, cautions.CALIPER_SCALE(reading_mm=across_tips_mm))
    )


def without_diameters(part: Part) -> Part:
    """Diameters in millimetres say nothing of an outline whose module is not known."""
    names: dict[str, Any] = dict.fromkeys(field.name for field in fields(part) if field.name.endswith("_diameter_mm"))
    return replace(part, **names, tip_relief_um=None, root_relief_um=None, k_chart=())


def without_lengths(result: GearResult, part: Part) -> GearResult:
    """Only the count, the proportions and the damage are known. The lengths were worked out for a module of 1 mm."""
    findings = sorted(result.findings, key=lambda each: -each.size_um)
    result = _blanked(replace(result, findings=tuple(findings), readings=(), candidates=()))
    warnings = tuple(notice for notice in result.warnings if not cautions.kind_of(notice).needs_a_scale)
    if tilt := next((notice for notice in result.warnings if notice.code == cautions.TILTED.code), None):
        warnings += (replace(cautions.TILTED_WITH_NO_SCALE(), effect=tilt.effect),)
    verdict, reason = decide(Evidence((), result.findings, warnings, part))
    scope = Scope((say("missing, chipped and malformed teeth"),), (say("every deviation and size"),))
    return replace(
        result,
        warnings=warnings,
        verdict=verdict,
        reason=reason,
        scope=scope,
        per_tooth_uncertainty_um=dict.fromkeys(result.per_tooth_uncertainty_um),
        uncertainty_assumed=(),
        uncertainty_not_included=(),
    )


def _blanked(value: Any) -> Any:
    """Every length of a result has its unit in its name. Each becomes None, or an array of NaN."""
    if isinstance(value, tuple):
        return tuple(map(_blanked, value))
    if not is_dataclass(value) or isinstance(value, type):
        return value
    changes = {}
    for name in (field.name for field in fields(value) if field.repr and "_per_mm" not in field.name):
        own = getattr(value, name)
        if not name.endswith(_LENGTHS) or isinstance(own, dict):
            changes[name] = _blanked(own)
        else:
            changes[name] = np.full(own.shape, np.nan) if isinstance(own, np.ndarray) else None
    return replace(value, **changes)
