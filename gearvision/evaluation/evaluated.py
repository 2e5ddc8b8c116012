"""What comparing a section with its nominal gives, whether that is an involute or a drawing."""

from dataclasses import dataclass, field

from gearvision.base.arrays import Array
from gearvision.evaluation.drawn.deviations import DrawnDeviations
from gearvision.evaluation.flanks.deviations import Deviations
from gearvision.evaluation.results import Curves, MonteCarlo, Settings
from gearvision.evaluation.uncertainty.budget import Budgets
from gearvision.messages.notice import Notice


@dataclass(frozen=True, kw_only=True)
class Evaluated:
    """`with_bumps_um` is the material with the bumps that may be dirt, and `rotation` the angle of tooth 1."""

    deviations: Deviations | DrawnDeviations
    with_bumps_um: Array | None
    rotation: float
    budgets: Budgets
    trials: dict[str, MonteCarlo] = field(default_factory=dict)
    warnings: list[Notice]
    settings: Settings
    curves: Curves
