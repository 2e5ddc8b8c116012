"""The curves and overlay that go with a result."""

from typing import Any

import numpy as np

from gearvision.base.arrays import Array, direction, mean
from gearvision.evaluation.flanks.deviations import Deviations
from gearvision.evaluation.flanks.points import nominal_flanks
from gearvision.evaluation.results import Curves
from gearvision.evaluation.section import Section
from gearvision.evaluation.uncertainty.budget import THINNING

_OUTLINE_POINTS, _HOLE_POINTS = 6000, 1000  # enough for a smooth line on a full screen


def curves_of(section: Section, centre_mm: Array, measured: Deviations) -> Curves:
    gear, outline, roll = section.plan.gear, section.outline, measured.roll_mm
    integrated, view = measured.integrated, outline.to_view
    design_um = section.plan.design_um(roll)
    level = mean(integrated.envelope_um)[:, None]
    points, normals = nominal_flanks(gear, section.flanks.rotation, roll[::THINNING])
    flanks = centre_mm + points + normals * measured.material_um[..., ::THINNING, None] / 1e3
    return Curves(
        roll_mm=roll,
        profile_um=measured.material_um - mean(measured.material_um)[..., None],
        design_um=design_um - mean(design_um),
        rotation_deg=integrated.rotation_deg,
        integrated_um=integrated.curves_um - level[..., None],
        envelope_deg=integrated.envelope_deg,
        envelope_um=integrated.envelope_um - level,
        spectrum_um=integrated.spectrum_um(),
        flanks_view=view(flanks),
        double_flank_um=integrated.double_flank_um - mean(integrated.double_flank_um),
        k_chart_um=section.plan.k_chart_um(roll) if section.plan.part.k_chart else None,
        **outline_views(section, centre_mm, section.flanks.rotation),
    )


def outline_views(section: Section, centre_mm: Array, rotation: float) -> dict[str, Any]:
    """The fields of `Curves` that draw the outline and number the teeth."""
    gear, outline, view = section.plan.gear, section.outline, section.outline.to_view
    middles = direction(rotation + np.arange(gear.teeth) * gear.pitch_angle)
    centre, aside = view(centre_mm + np.array([[0, 0], [gear.module_mm, 0]]))
    every = len(outline.toothed.points_mm) // max(_OUTLINE_POINTS, 80 * gear.teeth) + 1
    others = [each.points_mm for each in (outline.datum_feature, *outline.holes) if each]
    return {
        "outline_view": view(outline.toothed.points_mm[::every]),
        "bore_view": view(np.vstack([np.empty((0, 2)), *(each[:: len(each) // _HOLE_POINTS + 1] for each in others)])),
        "labels_view": view(centre_mm + middles * (gear.root_radius_mm - 0.3 * gear.outward * gear.module_mm)),
        "centre_view": centre,
        "view_per_mm": float(np.hypot(*(aside - centre)) / gear.module_mm),
    }
