"""Bias and task uncertainty from a certified master gear, by the comparator method of ISO 18653."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.ranges import require_range
from gearvision.evaluation.results import GearResult, Reading
from gearvision.evaluation.uncertainty.budget import COVERAGE_FACTOR, expanded
from gearvision.gear.characteristics import READING_NAMES, describe
from gearvision.messages.errors import study_errors
from gearvision.messages.text import say, with_unit
from gearvision.studies.repeatability import reference_for_study, value_for_study

LEAST_RUNS = 10  # ISO 18653
SOUND_RUNS = 20  # ISO 15530-3
_LEAST_CERTIFIED_UM = 0.02  # no laboratory certifies a gear so closely, so anything less was typed in mm
_FROM_STUDIES = ("master_gear", "repeatability")


@dataclass(frozen=True)
class Certified:
    """A certificate's value, in its characteristic's unit, and its expanded uncertainty (k = 2) in µm."""

    value: float
    uncertainty_um: float


@dataclass(frozen=True)
class Comparison:
    """One characteristic, all in its own unit. `budget_uncertainty` is the U that the station gave single results."""

    certified: float
    certificate_uncertainty: float
    values: Array
    mean: float
    bias: float
    sigma: float
    task_uncertainty: float
    budget_uncertainty: float

    @property
    def is_explained(self) -> bool:
        """Whether the two uncertainties account for the bias: the test |En| ≤ 1 of ISO/IEC 17043."""
        return abs(self.bias) <= math.hypot(self.certificate_uncertainty, self.budget_uncertainty)


@dataclass(frozen=True)
class MasterStudy:
    """`readings` is by reading name. `geometry_um` and `surface_um` are the standard's ug and uw."""

    runs: int
    geometry_um: float
    surface_um: float
    readings: dict[str, Comparison]

    @property
    def task_uncertainty(self) -> dict[str, float]:
        return {name: each.task_uncertainty for name, each in self.readings.items()}


def require_certificate(certificate: Mapping[str, Certified]) -> None:
    if not certificate:
        raise study_errors.EMPTY_CERTIFICATE()
    for name, certified in certificate.items():
        if name not in READING_NAMES:
            raise study_errors.NOT_A_READING(name=name)
        item, title = describe(name)
        require_range(with_unit(title, item.unit), certified.value, -1e5 if item.signed else 0, 1e5)
        require_range(
            say("The uncertainty of {title}, in µm,", title=title), certified.uncertainty_um, _LEAST_CERTIFIED_UM, 1e3
        )


def master_study(
    results: Sequence[GearResult], certificate: Mapping[str, Certified], geometry_um: float = 0, surface_um: float = 0
) -> MasterStudy:
    """From the results of a master that was laid down afresh each time.

    `geometry_um` and `surface_um` are standard uncertainties for how the parts differ from the master.
    """
    require_certificate(certificate)
    for label, value in ((say("geometry"), geometry_um), (say("surface"), surface_um)):
        require_range(say("The uncertainty for the difference of {label} (µm)", label=label), value, 0, 1e3)
    if len(results) < LEAST_RUNS:
        raise study_errors.TOO_FEW_RUNS(least=LEAST_RUNS, count=len(results))
    if len({(result.gear.teeth, result.gear.module_mm) for result in results}) > 1:
        raise study_errors.RUNS_OF_OTHER_GEARS()
    differences_um = math.hypot(geometry_um, surface_um)
    readings = {name: _compared(name, certified, results, differences_um) for name, certified in certificate.items()}
    if not any(each.sigma for each in readings.values()):
        raise study_errors.RUNS_ALIKE()
    return MasterStudy(len(results), geometry_um, surface_um, readings)


def task_uncertainty(scatter: float, certificate: float, differences: float, bias: float) -> float:
    """U95 = 2 √(um² + un² + ug² + uw²) + |E|, from standard uncertainties; `differences` is √(ug² + uw²)."""
    return COVERAGE_FACTOR * math.hypot(scatter, certificate, differences) + abs(bias)


def _compared(name: str, certified: Certified, results: Sequence[GearResult], differences_um: float) -> Comparison:
    item = describe(name)[0]
    per_um = 1e-3 if item.is_size else 1.0
    values = np.array(
        [value_for_study(result, name, say("Run {number}", number=number)) for number, result in enumerate(results, 1)]
    )
    reference = reference_for_study(certified.value, name)
    bias, sigma = float(values.mean()) - reference, float(values.std(ddof=1))
    certificate = certified.uncertainty_um * per_um
    own = [_derived_uncertainty(reading) for result in results if (reading := result.reading(name))]
    total = task_uncertainty(sigma, certificate / COVERAGE_FACTOR, differences_um * per_um, bias)
    return Comparison(reference, certificate, values, float(values.mean()), bias, sigma, total, float(np.median(own)))


def _derived_uncertainty(reading: Reading) -> float:
    """Leave out what earlier studies have added to U, since this study is to test the rest."""
    return expanded({term: sigma for term, sigma in reading.budget.items() if term not in _FROM_STUDIES})
