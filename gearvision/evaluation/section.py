"""A transverse section that is ready to be evaluated, whichever sensor saw it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from gearvision.base.arrays import TAU, Array, direction, harmonics, robust_sigma, robust_solve
from gearvision.evaluation.flanks.bumps import Bump
from gearvision.evaluation.flanks.plan import EvaluationPlan
from gearvision.evaluation.flanks.points import FlankPoints
from gearvision.evaluation.outline.contours import Contour, Outline
from gearvision.evaluation.outline.datum import Datum
from gearvision.evaluation.recognition.finding import Finding
from gearvision.gear.candidates import Candidate
from gearvision.messages.notice import Notice
from gearvision.vision.quality import ImageQuality

_ROUND_A_CIRCLE = direction(np.arange(24) * TAU / 24)  # enough points for the slow waves that any term has
_MOST_LEFT_OUT = 1 / 3  # of the teeth: if more are marked, the robust fit alone deals with them
_LEAST_SCATTER_PX, _LEAST_SCATTER_MM = 0.05, 1e-4
_LAND_ROUNDING = 0.03  # of the smoothing, which rounds a narrow land or a tight fillet by a shape that it hides


@dataclass(frozen=True)
class Probe:
    """Where a size touches its contour: points (n, 2) about the datum, their normals (n, 2) out of the material, and
    by how much (n,) the size grows for each millimetre of material there.
    """

    points_mm: Array
    normals: Array
    weights: Array

    @classmethod
    def of_a_circle(cls, diameter_mm: float, growth_sign: int) -> "Probe":
        """`growth_sign` is +1 if more material makes the circle larger, and −1 if it makes it smaller."""
        weights = np.full(len(_ROUND_A_CIRCLE), 2 * growth_sign / len(_ROUND_A_CIRCLE))
        return cls(_ROUND_A_CIRCLE * (diameter_mm / 2), _ROUND_A_CIRCLE * growth_sign, weights)

    @classmethod
    def together(cls, probes: list["Probe"]) -> "Probe":
        """Join the probes of several sizes, so that a term is evaluated once for all. The weights are (n, sizes)."""
        owners = np.eye(len(probes)).repeat([len(each.weights) for each in probes], axis=0)
        weights = np.concatenate([each.weights for each in probes])
        points_mm = np.concatenate([each.points_mm for each in probes])
        return cls(points_mm, np.concatenate([each.normals for each in probes]), owners * weights[:, None])

    def modes(self, term: Callable[[Array, Array], Array]) -> Array:
        """Work out what each mode (modes, ...) of a term of the uncertainty does to the size."""
        return term(self.points_mm, self.normals) @ self.weights


@dataclass(frozen=True)
class Size:
    """A value that is not taken from the traces, and the standard uncertainty that scatter gives it, in its own unit.

    With no `probe`, nothing else bears on it. A size `of_datum` is of the bore or the rim, and any other of the teeth.
    """

    value: float
    sigma: float
    probe: Probe | None = None
    of_datum: bool = False


@dataclass(frozen=True)
class Section:
    """`sizes` is keyed by characteristic. With `profile_only`, only some teeth were in view.

    `least_bump_mm` is the height of the lowest bump that would show. `dirt` is what some of the `captures` of this gear
    showed and others did not. `raw` is what the sensor gave. `tilt_shadow_mm` is how much longer the image says
    that a tilt may have made the shadow.
    """

    outline: Outline
    flanks: FlankPoints
    datum: Datum
    plan: EvaluationPlan
    sizes: dict[str, Size] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    warnings: tuple[Notice, ...] = ()
    profile_only: bool = False
    quality: ImageQuality | None = None
    bumps: tuple[Bump, ...] = ()
    least_bump_mm: float = 0.0
    tilt_shadow_mm: float = 0.0
    bore_shape: str | None = None
    captures: int = 1
    dirt: tuple[Finding, ...] = ()
    raw: Any = None

    @cached_property
    def whole(self) -> Array:
        """Which teeth are not broken."""
        whole = np.ones(self.plan.gear.teeth, bool)
        whole[[finding.tooth - 1 for finding in self.findings if finding.is_breakage]] = False
        return whole

    def contour_of(self, key: str) -> Contour:
        """Give the contour on which a characteristic is measured."""
        feature = self.outline.datum_feature
        return feature if feature and key in self.sizes and self.sizes[key].of_datum else self.outline.toothed


def mean_diameter(radii: Array, angles: Array, damaged: list[int], outline: Outline) -> Size | None:
    """The diameter of the circle that best fits the tips or the roots, wherever its centre lies, in mm.

    `radii` and `angles` are (z,), and `damaged` holds indices. None if fewer than half of the teeth were seen.
    """
    radii = radii.copy()
    if len(set(damaged)) < _MOST_LEFT_OUT * len(radii):
        radii[damaged] = np.nan
    seen = int(np.isfinite(radii).sum())
    if seen < max(len(radii) / 2, 4):
        return None
    columns = harmonics(angles, 1)
    fit = robust_solve(columns, radii, _LEAST_SCATTER_PX * outline.pixel_mm + _LEAST_SCATTER_MM)
    scatter = robust_sigma(radii - columns @ fit) / np.sqrt(seen - 3)
    sigma_mm = 2 * float(np.hypot(scatter, _LAND_ROUNDING * outline.smoothing_mm))
    diameter_mm = 2 * float(fit[0])
    return Size(diameter_mm, sigma_mm, Probe.of_a_circle(diameter_mm, outline.toothed.growth_sign))
