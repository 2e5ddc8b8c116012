"""A transverse section that is ready to be evaluated, whichever sensor saw it."""

from dataclasses import dataclass, field

import numpy as np

from gearvision.base.arrays import Array, harmonics, robust_sigma, robust_solve
from gearvision.base.notices import Notice
from gearvision.evaluation.flanks.plan import EvaluationPlan
from gearvision.evaluation.flanks.traces import FlankPoints
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.outline.datum import Datum
from gearvision.evaluation.recognition.findings import Finding
from gearvision.gear.identify import Candidate


@dataclass(frozen=True)
class Diameter:
    """A measured diameter, the standard uncertainty that scatter gives it, and +1 or −1 as material enlarges it."""

    value_mm: float
    sigma_mm: float
    outward: int = 1


@dataclass(frozen=True)
class Section:
    """`diameters` is keyed by characteristic. With `profile_only`, only some teeth were in view."""

    outline: Outline
    flanks: FlankPoints
    datum: Datum
    plan: EvaluationPlan
    diameters: dict[str, Diameter] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    warnings: tuple[Notice, ...] = ()
    profile_only: bool = False

    @property
    def whole(self) -> Array:
        """Which teeth are not broken."""
        whole = np.ones(self.plan.gear.teeth, bool)
        whole[[finding.tooth - 1 for finding in self.findings if finding.is_breakage]] = False
        return whole


def mean_diameter(radii: Array, angles: Array, damaged: list[int], outline: Outline) -> Diameter | None:
    """The diameter of the circle that best fits the tips or the roots, wherever its centre lies."""
    radii = radii.copy()
    if len(set(damaged)) < len(radii) / 3:
        radii[damaged] = np.nan
    seen = int(np.isfinite(radii).sum())
    if seen < max(len(radii) / 2, 4):
        return None
    columns = harmonics(angles, 1)
    fit = robust_solve(columns, radii, 0.05 * outline.pixel_mm + 1e-4)
    # Blur rounds a narrow land or a tight fillet by an amount that depends on a shape it hides.
    scatter = robust_sigma(radii - columns @ fit) / np.sqrt(seen - 3)
    return Diameter(2 * float(fit[0]), 2 * float(np.hypot(scatter, 0.03 * outline.smoothing_mm)))
