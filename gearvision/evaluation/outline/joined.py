"""What an outline that was joined from several views brings with it."""

from collections.abc import Callable
from dataclasses import dataclass

from gearvision.base.arrays import Array

ErrorField = Callable[[Array, Array], Array]
"""From points (..., 2) in mm and their unit normals, to the material (modes, ...) that each standard error adds."""


@dataclass(frozen=True)
class Agreement:
    """How well a gear's views agree, which measures the station.

    `closing_error_um` is how far along the circle the first teeth would miss themselves after a whole turn, if the
    circle were not closed. `scatter_um` is the standard deviation of one flank from view to view, and `wobble_um` that
    of the axis in x and in y, if the gear turned about one.
    """

    views: int
    closing_error_um: float
    scatter_um: float
    wobble_um: float | None


@dataclass(frozen=True)
class Joined:
    """`errors` are those of the joining itself. `carried` turns errors in the field into errors on the gear."""

    agreement: Agreement
    errors: ErrorField
    carried: Callable[[ErrorField], ErrorField]
