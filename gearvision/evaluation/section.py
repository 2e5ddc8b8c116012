"""A transverse section that is ready to be evaluated, whichever sensor saw it."""

from dataclasses import dataclass, field

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.notices import Notice
from gearvision.evaluation.datum import Datum
from gearvision.evaluation.findings import Finding
from gearvision.evaluation.layout import Layout
from gearvision.evaluation.outline import Outline
from gearvision.evaluation.traces import FlankPoints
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
    layout: Layout
    diameters: dict[str, Diameter] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    warnings: tuple[Notice, ...] = ()
    profile_only: bool = False

    @property
    def whole(self) -> Array:
        """Which teeth are not broken."""
        whole = np.ones(self.layout.gear.teeth, bool)
        whole[[finding.tooth - 1 for finding in self.findings if finding.is_breakage]] = False
        return whole
