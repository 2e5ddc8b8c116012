"""Uncertainty by propagation of distributions, after GUM Supplement 1.

Each trial disturbs the edge points themselves, fits the datum again and traces and filters every flank again, with
all errors at once. So it checks the fast propagation by another route.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.circles import least_squares_circle
from gearvision.base.ranges import require_range
from gearvision.evaluation.flanks.deviations import Deviations
from gearvision.evaluation.flanks.points import best_centre_shift, nominal_flanks
from gearvision.evaluation.flanks.traces import Traces, trace_flanks
from gearvision.evaluation.results import MonteCarlo
from gearvision.evaluation.section import Section
from gearvision.evaluation.uncertainty.budget import COVERAGE_FACTOR, by_name
from gearvision.evaluation.uncertainty.station import Station
from gearvision.evaluation.uncertainty.terms import size_modes, systematic_terms
from gearvision.messages.text import say

Progress = Callable[[int, int], None]
"""Called with the trials done and their total. It may raise to stop the run."""
_SEED = 1328
_CHAIN_STEP_PX = 1.1  # the mean distance between the points of a chain of pixels


def simulate(
    section: Section, traces: Traces, measured: Deviations, station: Station, trials: int, progress: Progress | None
) -> dict[str, MonteCarlo]:
    """By reading name, the expanded uncertainty and the central 95 % of so many seeded trials."""
    require_range(say("The number of trials"), trials, 50, 1_000_000)
    rng = np.random.default_rng(_SEED)
    trial = _Trial(section, traces, measured, station, rng)
    values = by_name(measured.summary()) | {key: np.array(size.value) for key, size in section.sizes.items()}
    outcomes = np.empty((trials, len(values)))
    for done in range(trials):
        outcome = trial.run()
        outcomes[done] = [outcome[name] for name in values]
        if progress:
            progress(done + 1, trials)
    results = {}
    for (name, value), column in zip(values.items(), outcomes.T, strict=True):
        column = column[np.isfinite(column)]
        if np.isfinite(value) and len(column) > trials / 2:
            column = column + rng.normal(0, math.hypot(*station.studied_term(name).values()), len(column))
            low, high = np.quantile(column, [0.025, 0.975])
            uncertainty = COVERAGE_FACTOR * np.sqrt(np.mean((column - value) ** 2))
            results[name] = MonteCarlo(trials, float(uncertainty), float(low), float(high))
    return results


class _Trial:
    def __init__(
        self, section: Section, traces: Traces, measured: Deviations, station: Station, rng: np.random.Generator
    ) -> None:
        self._section, self._traces, self._measured, self._rng = section, traces, measured, rng
        outline = section.outline
        points_mm, self._normals = nominal_flanks(section.plan.gear, section.flanks.rotation, measured.roll_mm)
        terms = systematic_terms(section, station)
        drawn = [key for key in terms if key != "datum"]  # the datum is fitted again instead
        no_modes = np.zeros((0, *points_mm.shape[:-1]))
        self._flank_modes_mm = np.concatenate([no_modes, *(terms[key](points_mm, self._normals) for key in drawn)])
        self._size_modes = {
            name: np.concatenate([[], *(modes[key] for key in drawn)])
            for name, modes in size_modes(section, station, terms).items()
        }
        self._noise_width = outline.template_mm / (_CHAIN_STEP_PX * outline.pixel_mm) if outline.pixel_mm else 0.0

    def run(self) -> dict[str, Array]:
        """Every reading, by name, under one draw of all errors."""
        section, rng = self._section, self._rng
        weights = rng.standard_normal(len(self._flank_modes_mm))
        points_mm = self._noisy(section.flanks.points_mm, self._traces.point_noise_mm)
        noisy = replace(section, flanks=replace(section.flanks, points_mm=points_mm))
        material_um = trace_flanks(noisy, self._centre_mm()).material_um
        material_um += 1e3 * np.tensordot(weights, self._flank_modes_mm, 1)
        if section.datum.kind == "teeth":
            material_um -= self._normals @ best_centre_shift(material_um - self._measured.material_um, self._normals)
        outcome = by_name(replace(self._measured, material_um=material_um).summary())
        for key, size in section.sizes.items():
            systematic = weights @ self._size_modes[key] if key in self._size_modes else 0.0
            outcome[key] = np.array(size.value + systematic + rng.normal(0, size.sigma))
        return outcome

    def _centre_mm(self) -> Array:
        datum, feature = self._section.datum, self._section.outline.datum_feature
        if datum.kind in ("bore", "rim") and datum.bore and feature:
            noisy_mm = self._noisy(feature.points_mm, datum.bore.sigma)
            return least_squares_circle(noisy_mm, datum.bore.weight > 0, datum.bore).centre
        return datum.centre_mm + self._rng.normal(0, datum.sigma_mm, 2)

    def _noisy(self, points_mm: Array, sigma_mm: float) -> Array:
        return points_mm + _noise(len(points_mm), self._noise_width, self._rng) * sigma_mm


def _noise(count: int, width: float, rng: np.random.Generator) -> Array:
    """Unit noise (count, 2), correlated along the chain by a Gaussian of σ `width` points."""
    white = rng.standard_normal((count, 2))
    if not width:
        return white
    kernel = cv2.getGaussianKernel(2 * int(4 * width) + 1, width)
    return cv2.filter2D(white, -1, kernel / np.linalg.norm(kernel))
