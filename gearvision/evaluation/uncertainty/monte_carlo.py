"""Uncertainty by propagation of distributions, after GUM Supplement 1.

Each trial disturbs the edge points themselves, fits the datum again and traces and filters every flank again, so it
checks the fast propagation by another route.
"""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np

from gearvision.base.arrays import Array, direction
from gearvision.base.circles import fit_circle
from gearvision.base.errors import require_range
from gearvision.evaluation.flanks.deviations import Deviations
from gearvision.evaluation.flanks.traces import Traces, best_centre_shift, nominal_flanks, trace_flanks
from gearvision.evaluation.results import MonteCarlo
from gearvision.evaluation.section import Section
from gearvision.evaluation.uncertainty.budget import (
    COVERAGE_FACTOR,
    Sources,
    Station,
    by_name,
    diameter_modes,
    map_modes,
)

Progress = Callable[[int, int], None]
"""Called with the trials done and their total. It may raise to stop the run."""
_SEED = 1328


def simulate(
    section: Section, traces: Traces, measured: Deviations, station: Station, trials: int, progress: Progress | None
) -> dict[str, MonteCarlo]:
    require_range("The number of trials", trials, 50, 1_000_000)
    rng = np.random.default_rng(_SEED)
    trial = _trial(section, traces, measured, Sources.of(section, station), rng)
    values = by_name(measured.summary()) | {key: np.array(size.value_mm) for key, size in section.diameters.items()}
    outcomes = np.empty((trials, len(values)))
    for done in range(trials):
        outcome = trial()
        outcomes[done] = [outcome[name] for name in values]
        if progress:
            progress(done + 1, trials)
    results = {}
    for (name, value), column in zip(values.items(), outcomes.T, strict=True):
        column = column[np.isfinite(column)]
        if np.isfinite(value) and len(column) > trials / 2:
            column = column + rng.normal(0, station.repeatability.get(name, 0.0), len(column))
            low, high = np.quantile(column, [0.025, 0.975])
            uncertainty = COVERAGE_FACTOR * np.sqrt(np.mean((column - value) ** 2))
            results[name] = MonteCarlo(trials, float(uncertainty), float(low), float(high))
    return results


def _trial(
    section: Section, traces: Traces, measured: Deviations, sources: Sources, rng: np.random.Generator
) -> Callable[[], dict[str, Array]]:
    outline, datum, plan = section.outline, section.datum, section.plan
    points = section.flanks.points_mm - datum.centre_mm
    normals = nominal_flanks(plan.gear, section.flanks.rotation, measured.roll_mm)[1]
    has_map = outline.map_errors is not None
    modes = map_modes(section, points) if has_map else np.zeros((0, *points.shape))
    size_modes = {
        key: diameter_modes(size, section) if has_map else np.zeros(0) for key, size in section.diameters.items()
    }
    # Chain points are 1.1 px apart on average.
    width = outline.template_mm / (1.1 * outline.pixel_mm) if outline.pixel_mm else 0.0

    def trial() -> dict[str, Array]:
        weights = rng.standard_normal(len(modes))
        offset = rng.normal(0, sources.edge_offset_mm or 0.0)
        strain = rng.uniform(-1, 1) * np.sqrt(3) * (sources.strain or 0.0) + rng.normal(0, sources.scale or 0.0)
        shadow = rng.uniform(0, 1) * np.sqrt(3) * (sources.shadow_mm or 0.0)
        moved = (
            points * (1 + strain)
            + np.tensordot(weights, modes, 1)
            + _noise(len(points), width, rng) * traces.point_noise_mm
        )
        centre = np.zeros(2)
        if datum.kind == "bore" and datum.bore and outline.datum_feature:
            bore_mm = outline.datum_feature.points_mm
            noisy = bore_mm + _noise(len(bore_mm), width, rng) * datum.bore.sigma
            centre = fit_circle(noisy[datum.bore.weight > 0]).centre - datum.bore.centre
        material = trace_flanks(replace(section.flanks, points_mm=moved), centre, plan, outline).material_um
        material += 1e3 * (offset + np.abs(normals @ direction(rng.uniform(0, np.pi))) * shadow / 2)
        if datum.kind == "teeth":
            material -= normals @ best_centre_shift(material - measured.material_um, normals)
        outcome = by_name(replace(measured, material_um=material).summary())
        for key, size in section.diameters.items():
            grown = size.outward * (2 * offset + shadow * 2 / np.pi) + weights @ size_modes[key]
            outcome[key] = np.array(size.value_mm * (1 + strain) + grown + rng.normal(0, size.sigma_mm))
        return outcome

    return trial


def _noise(count: int, width: float, rng: np.random.Generator) -> Array:
    """Unit noise (count, 2), correlated along the chain by a Gaussian of σ `width` points."""
    white = rng.standard_normal((count, 2))
    if not width:
        return white
    kernel = cv2.getGaussianKernel(2 * int(4 * width) + 1, width)
    return cv2.filter2D(white, -1, kernel / np.linalg.norm(kernel))
