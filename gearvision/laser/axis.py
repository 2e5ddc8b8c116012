"""Finding the table's axis from a traverse across the reference shaft."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from gearvision.base.arrays import robust_sigma
from gearvision.base.circles import fit_circle
from gearvision.base.files import PathLike
from gearvision.base.ranges import require_range
from gearvision.base.tables import LENGTHS_MM, read_table
from gearvision.laser.scan_file import position_and_distance
from gearvision.messages.errors import laser_errors
from gearvision.messages.text import say

_STEEPEST = np.radians(50)


@dataclass(frozen=True)
class Axis:
    """A scan's offset is the sensor's position less `axis_position_mm`. The uncertainty is the fit's, with k = 2."""

    axis_position_mm: float
    standoff_mm: float
    shaft_diameter_mm: float
    uncertainty_um: float
    rms_um: float

    def summary(self) -> list[tuple[str, str]]:
        return [
            (
                say("Axis at"),
                say(
                    "x = {axis_position_mm:.4f} mm; a scan's offset is the sensor's x less this",
                    axis_position_mm=self.axis_position_mm,
                ),
            ),
            (say("Standoff"), f"{self.standoff_mm:.4f} mm"),
            (say("Shaft diameter"), f"{self.shaft_diameter_mm:.4f} mm"),
            (
                say("Uncertainty of the fit"),
                say(
                    "{uncertainty_um:.2f} µm (k = 2); scatter {rms_um:.2f} µm",
                    uncertainty_um=self.uncertainty_um,
                    rms_um=self.rms_um,
                ),
            ),
        ]


def find_axis(path: PathLike, shaft_diameter_mm: float | None = None) -> Axis:
    """A circle through the whole crest fixes its middle far better than its flat top does."""
    if shaft_diameter_mm is not None:
        require_range(say("The shaft's diameter (mm)"), shaft_diameter_mm, 0.1, 5000)
    table = read_table(path)
    columns = position_and_distance(table, ("x", "position"), "x")
    x, distance = (table.numbers(at, gaps=at == columns[1]) * table.unit(at, LENGTHS_MM) for at in columns)
    values, counts = np.unique(distance, return_counts=True)
    # Beside the shaft a sensor repeats one code for out of range.
    real = (np.abs(distance) < 1e5) & (np.abs(x) < 1e5) & ~np.isin(distance, values[counts > max(len(x) / 20, 8)])
    points = np.column_stack([x, -distance])[real]
    refusal = laser_errors.NO_CREST(path=path)
    if len(points) < 12 or np.ptp(points, axis=0).min() < 1e-3:
        raise refusal
    start = fit_circle(points)
    crest = (start.weight > 0) & (np.abs(start.angle) < _STEEPEST)
    if (
        crest.sum() < 12
        or min(-start.angle[crest].min(), start.angle[crest].max()) < 0.1
        or start.sigma > 0.005 * start.radius
    ):
        raise refusal
    if shaft_diameter_mm and abs(2 * start.radius / shaft_diameter_mm - 1) > 0.05:
        raise laser_errors.OTHER_SHAFT(path=path, found_mm=2 * start.radius, given_mm=shaft_diameter_mm)

    def misses(unknowns: np.ndarray) -> np.ndarray:
        return np.hypot(*(points[crest] - unknowns[:2]).T) - (
            shaft_diameter_mm / 2 if shaft_diameter_mm else unknowns[2]
        )

    fit = least_squares(misses, start.centre if shaft_diameter_mm else [*start.centre, start.radius])
    sigma = robust_sigma(fit.fun) * np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac))[:2].max())
    diameter = shaft_diameter_mm or 2 * float(fit.x[2])
    return Axis(float(fit.x[0]), -float(fit.x[1]), diameter, 2e3 * float(sigma), 1e3 * float(np.std(fit.fun)))
