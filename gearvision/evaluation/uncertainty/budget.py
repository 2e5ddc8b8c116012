"""The fast uncertainty that goes with every measurement.

Each source of error is one or more standard disturbances of the traces. All are evaluated in one batch, and a term
of the budget is the root mean square change that its disturbances make. Since that is taken about the measured value,
it includes the bias that noise gives a range or a largest value. Terms add in quadrature (GUM 5.1.2).
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from gearvision.base.arrays import Array, mean
from gearvision.evaluation.drawn.deviations import DrawnDeviations
from gearvision.evaluation.flanks.deviations import Deviations
from gearvision.evaluation.flanks.points import best_centre_shift, nominal_flanks
from gearvision.evaluation.flanks.traces import Traces
from gearvision.evaluation.section import Section, Size
from gearvision.evaluation.uncertainty.station import Station
from gearvision.evaluation.uncertainty.terms import TERMS, Term, assumed_terms, size_modes, systematic_terms
from gearvision.gear.characteristics import CHARACTERISTICS, SIDES, reading_name

COVERAGE_FACTOR = 2.0
THINNING = 5
"""Disturbed traces keep every fifth sample, which is enough for their ranges and slopes."""
NOISE_DRAWS = 24  # fixes the noise term to about 15 %
_LOCATOR_PX = 0.002  # what the locator leaves on a noise-free image
# Knots of the noise, in widths of its correlation: close enough to be smooth, and reaching past both ends.
_KNOT_SPACING, _KNOT_MARGIN = 1.4, 1.5
_PER_TOOTH_LISTS = ("single_pitch", "cumulative_pitch", "profile_total", "profile_form", "profile_slope")
_ONLY_WHERE_THEY_ARISE = (
    "joining",
    "saturation",
    "uneven_blur",
    "tip_blur",
    "master_gear",
    "lens_position",
    "face_heights",
    "grazing",
    "wall_band",
)


@dataclass(frozen=True)
class Budgets:
    """`terms` holds standard uncertainties by reading name and term, and `per_tooth_um` the expanded ones of the
    per-tooth lists. The size of the terms in `assumed` is a usual bound, and that of those `not_included` unknown.
    """

    terms: dict[str, dict[str, float]]
    per_tooth_um: dict[str, float]
    assumed: tuple[str, ...]
    not_included: tuple[str, ...]


@dataclass(frozen=True)
class Disturbances:
    """Changes (1 + count, ...) to the material, of which the first is none, and the weight (count, terms) of each of
    the others in each term's variance.
    """

    terms: tuple[str, ...]
    material_um: Array
    weights: Array

    def variances(self, values: Array) -> Array:
        """By term (..., terms), from values (..., 1 + count) of which the first is undisturbed."""
        return (values[..., 1:] - values[..., :1]) ** 2 @ self.weights


def propagate(section: Section, traces: Traces, measured: Deviations, station: Station) -> Budgets:
    """Work out the budget of every reading of involute flanks, each in its reading's unit."""
    systematic = systematic_terms(section, station)
    roll_mm = section.plan.roll_mm()[::THINNING]
    points_mm, normals = nominal_flanks(section.plan.gear, section.flanks.rotation, roll_mm)
    modes_um = {key: (term(points_mm, normals) * 1e3).astype(np.float32) for key, term in systematic.items()}
    disturbances = disturbances_of(_noise_um(section, traces, roll_mm), modes_um)
    return budgets_of(section, _disturbed(section, measured, disturbances), disturbances, systematic, station)


def budgets_of(
    section: Section,
    disturbed: Deviations | DrawnDeviations,
    disturbances: Disturbances,
    systematic: dict[str, Term],
    station: Station,
) -> Budgets:
    """Work out the budgets from a batch of copies of the measurement, one for each disturbance."""
    budgets = _flank_budgets(disturbed, disturbances)
    modes = size_modes(section, station, systematic)
    budgets |= {key: _size_budget(size, modes.get(key, {})) for key, size in section.sizes.items()}
    budgets = {name: budget | station.studied_term(name) for name, budget in budgets.items()}
    return Budgets(
        budgets,
        _per_tooth_um(disturbed, disturbances),
        assumed_terms(section, station, systematic),
        _not_included(section, station, budgets, systematic),
    )


def expanded(budget: dict[str, float]) -> float:
    """U, for a coverage of about 95 %, from standard uncertainties by term (GUM 6.2)."""
    return COVERAGE_FACTOR * math.hypot(*budget.values())


def by_name(summary: dict[str, Array]) -> dict[str, Array]:
    """A summary with each side under its own reading name."""
    named: dict[str, Array] = {}
    for key, values in summary.items():
        if CHARACTERISTICS[key].sided:
            named |= {reading_name(key, side): values[..., at] for at, side in enumerate(SIDES)}
        else:
            named[key] = values
    return named


def disturbances_of(noise_um: Array, modes_by_term_um: dict[str, Array]) -> Disturbances:
    """Draws of noise are averaged, and the modes of a systematic term add up.

    A largest magnitude answers differently to a mode and to its opposite, so both are tried and averaged. The
    modes of the calibration and of joining are many, and their signs as good as random, so they are tried once.
    """
    by_term = {"edge_noise": (noise_um, 1 / NOISE_DRAWS)}
    for key, modes_um in modes_by_term_um.items():
        is_tried_once = key in ("calibration", "joining")
        by_term[key] = (modes_um, 1.0) if is_tried_once else (np.concatenate([modes_um, -modes_um]), 0.5)
    counts = [len(material_um) for material_um, _ in by_term.values()]
    weights = np.repeat(np.diag([weight for _, weight in by_term.values()]), counts, axis=0)
    changes_um = [np.zeros_like(noise_um[:1]), *(each for each, _ in by_term.values())]
    return Disturbances(tuple(by_term), np.concatenate(changes_um), weights)


def _disturbed(section: Section, measured: Deviations, disturbances: Disturbances) -> Deviations:
    """A batch of copies of the measurement: the first as it is, and then one for each disturbance."""
    thinned_um = measured.material_um[..., ::THINNING].astype(np.float32)
    batch_um = disturbances.material_um
    if section.datum.kind == "teeth":  # such a datum moves with whatever moves the flanks
        normals = nominal_flanks(section.plan.gear, section.flanks.rotation, measured.roll_mm[::THINNING])[1]
        batch_um = batch_um - np.moveaxis(normals @ best_centre_shift(batch_um, normals).T, -1, 0)
    # The copies of one sample lie together in memory, so that NumPy works along the whole batch in every step.
    return replace(measured, material_um=np.asfortranarray(batch_um + thinned_um), thinned=True)


def _flank_budgets(disturbed: Deviations | DrawnDeviations, disturbances: Disturbances) -> dict[str, dict[str, float]]:
    named = by_name(disturbed.summary())
    sigmas = np.sqrt(disturbances.variances(np.array(list(named.values())))).tolist()
    return {name: dict(zip(disturbances.terms, row, strict=True)) for name, row in zip(named, sigmas, strict=True)}


def _per_tooth_um(disturbed: Deviations | DrawnDeviations, disturbances: Disturbances) -> dict[str, float]:
    """The expanded uncertainty of an entry of each per-tooth list, as the mean over the flanks."""
    lists = np.array([disturbed.single_pitch_um, disturbed.cumulative_pitch_um, *disturbed.profile])
    by_flank = np.moveaxis(lists.reshape(*lists.shape[:2], -1), 1, -1)
    variances = mean(disturbances.variances(by_flank).sum(-1))
    return dict(zip(_PER_TOOTH_LISTS, COVERAGE_FACTOR * np.sqrt(variances), strict=True))


def _size_budget(size: Size, modes: dict[str, Array]) -> dict[str, float]:
    """A diameter does not depend on the datum, and a burr's height on nothing but the edge."""
    sigmas = {key: math.hypot(*each.tolist()) for key, each in modes.items() if key not in ("datum", "tip_blur")}
    return {"edge_noise": size.sigma, **sigmas}


def _not_included(
    section: Section, station: Station, budgets: dict[str, dict[str, float]], systematic: dict[str, Term]
) -> tuple[str, ...]:
    measured = [name for name, budget in budgets.items() if math.isfinite(budget["edge_noise"])]
    known = {"edge_noise", *systematic, *_ONLY_WHERE_THEY_ARISE}
    if all(station.studied_term(name) for name in measured):
        known.add("repeatability")
    if section.datum.kind == "teeth":
        known.add("datum")
    if not section.outline.lens:
        known.add("lens_slope")
    return tuple(key for key in TERMS if key not in known)


def _noise_um(section: Section, traces: Traces, roll_mm: Array) -> Array:
    """Seeded draws (draws, 2, z, n) of the noise in the filtered traces, as sums of Gaussians on even knots."""
    # Even steps in units of the local correlation width make the noise stationary.
    width_mm = traces.noise_width_mm[::THINNING]
    place = np.concatenate([[0], np.cumsum(np.diff(roll_mm) * 2 / (width_mm[1:] + width_mm[:-1]))])
    count = min(int(place[-1] / _KNOT_SPACING) + 4, 2 * len(place))
    knots = np.linspace(-_KNOT_MARGIN, place[-1] + _KNOT_MARGIN, count)
    shaping = np.exp(-0.5 * np.minimum((place - knots[:, None]) ** 2, 60))
    sigma_um = np.hypot(traces.noise_um[::THINNING], _LOCATOR_PX * section.outline.pixel_mm * 1e3)
    shaping *= sigma_um / np.sqrt((shaping**2).sum(0))
    white = _white_noise(2 * section.plan.gear.teeth, count)
    return (white @ shaping.astype(np.float32)).reshape(NOISE_DRAWS, 2, -1, len(place))


@lru_cache(maxsize=4)
def _white_noise(flanks: int, knots: int) -> Array:
    """The draws (draws, flanks, knots) are the same for every gear, so that a result can be repeated."""
    return np.random.default_rng(0).standard_normal((NOISE_DRAWS, flanks, knots), np.float32)
