"""The fast uncertainty that goes with every measurement.

Each source of error is one or more standard disturbances of the traces. All are evaluated in one batch, and a term
of the budget is the root mean square change that its disturbances make. Since that is taken about the measured value,
it includes the bias that noise gives a range or a largest value.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from gearvision.base.arrays import Array, direction, mean
from gearvision.base.errors import GearVisionError, require_range
from gearvision.evaluation.flanks.deviations import Deviations
from gearvision.evaluation.flanks.traces import Traces, best_centre_shift, nominal_flanks
from gearvision.evaluation.section import Diameter, Section
from gearvision.gear.characteristics import CHARACTERISTICS, READING_NAMES, SIDES, reading_name

COVERAGE_FACTOR = 2.0
TERMS = {
    "edge_noise": "Edge noise",
    "datum": "Datum",
    "calibration": "Calibration",
    "board": "Board certificate",
    "edge_offset": "Edge offset",
    "tilt": "Tilt × face width",
    "temperature": "Temperature",
    "repeatability": "Station repeatability",
}
THINNING = 5
"""Disturbed traces keep every fifth sample, which still resolves the filtered noise."""
_NOISE_DRAWS = 24
# What the locator leaves on a noise-free image, as a share of a pixel.
_LOCATOR_PX = 0.002


@dataclass(frozen=True, kw_only=True)
class Station:
    """What is known of the station: bounds on tilt and on the part's distance from 20 °C, and standard deviations
    from a repeatability study by reading name. What is left out is listed in results as not included."""

    tilt_deg: float | None = None
    temperature_range_k: float | None = None
    repeatability: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, value, high in (
            ("Tilt (°)", self.tilt_deg, 5),
            ("Temperature range (K)", self.temperature_range_k, 100),
        ):
            if value is not None:
                require_range(name, value, 0, high)
        for name, sigma in self.repeatability.items():
            if name not in READING_NAMES:
                raise GearVisionError("bad_value", f"Repeatability is given for {name!r}, which is not a reading.")
            require_range(f"The repeatability of {name}", sigma, 0, 1e6)


@dataclass(frozen=True)
class Sources:
    """The standard size of each systematic error; None where it is not known."""

    edge_offset_mm: float | None
    shadow_mm: float | None
    strain: float | None
    scale: float | None

    @classmethod
    def of(cls, section: Section, station: Station) -> "Sources":
        part, shadow, strain = section.plan.part, None, None
        if station.tilt_deg is not None and part.face_width_mm and section.outline.pixel_mm:
            shadow = part.face_width_mm * math.tan(math.radians(station.tilt_deg)) / math.sqrt(3)
        if station.temperature_range_k is not None and part.expansion_um_per_m_k is not None:
            strain = part.expansion_um_per_m_k * 1e-6 * station.temperature_range_k / math.sqrt(3)
        return cls(section.outline.edge_offset_sigma_mm, shadow, strain, section.outline.scale_sigma)

    @property
    def strains(self) -> dict[str, float]:
        """The known terms that scale the whole gear."""
        return {term: size for term, size in (("board", self.scale), ("temperature", self.strain)) if size is not None}


@dataclass(frozen=True)
class Budgets:
    """Standard uncertainties by reading name and term; expanded ones of the per-tooth lists; the unknown terms."""

    terms: dict[str, dict[str, float]]
    per_tooth_um: dict[str, float]
    not_included: tuple[str, ...]


def expanded(budget: dict[str, float]) -> float:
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


def propagate(section: Section, traces: Traces, measured: Deviations, station: Station) -> Budgets:
    thinned = measured.material_um[..., ::THINNING].astype(np.float32)
    sources = Sources.of(section, station)
    fields = _disturbances(section, traces, sources)
    batch = np.concatenate([np.zeros((1, *thinned.shape), np.float32), *(field for field, _ in fields.values())])
    if section.datum.kind == "teeth":
        normals = nominal_flanks(section.plan.gear, section.flanks.rotation, measured.roll_mm[::THINNING])[1]
        batch -= np.moveaxis(normals @ best_centre_shift(batch, normals).T, -1, 0)
    disturbed = replace(measured, material_um=batch + thinned)

    shares, at = np.zeros((len(fields), len(batch))), 1
    for row, (field_um, share) in zip(shares, fields.values(), strict=True):
        row[at : at + len(field_um)], at = share, at + len(field_um)
    named = by_name(disturbed.summary())
    values = np.array(list(named.values()))
    sigmas = np.sqrt((values - values[:, :1]) ** 2 @ shares.T).tolist()
    terms = {name: dict(zip(fields, row, strict=True)) for name, row in zip(named, sigmas, strict=True)}
    terms |= {key: _diameter_budget(size, section, sources) for key, size in section.diameters.items()}
    for name, sigma in station.repeatability.items():
        if name in terms:
            terms[name]["repeatability"] = sigma

    lists = (disturbed.single_pitch_um, disturbed.cumulative_pitch_um, *disturbed.profile)
    keys = ("single_pitch", "cumulative_pitch", "profile_total", "profile_form", "profile_slope")
    variances = mean(((np.array(lists) - np.array(lists)[:, :1]) ** 2).reshape(len(keys), len(batch), -1))
    per_tooth = dict(zip(keys, COVERAGE_FACTOR * np.sqrt(variances @ shares.sum(0)), strict=True))
    seen = [name for name, budget in terms.items() if math.isfinite(budget["edge_noise"])]
    is_studied = all(name in station.repeatability for name in seen)
    known = {*fields, *(["repeatability"] if is_studied else [])}
    known |= {"datum"} if section.datum.kind == "teeth" else set()  # refitted in every disturbance
    return Budgets(terms, per_tooth, tuple(term for term in TERMS if term not in known))


def _disturbances(section: Section, traces: Traces, sources: Sources) -> dict[str, tuple[Array, float]]:
    """For each known term, disturbances (count, 2, z, n) in µm and the weight of each in the term's variance."""
    roll = section.plan.roll_mm()[::THINNING]
    points, normals = nominal_flanks(section.plan.gear, section.flanks.rotation, roll)
    ones = np.ones(normals.shape[:-1])
    modes = {}
    if section.datum.sigma_mm:
        modes["datum"] = np.moveaxis(normals, -1, 0) * section.datum.sigma_mm
    if section.outline.map_errors:
        modes["calibration"] = (map_modes(section, points) * normals).sum(-1)
    if sources.edge_offset_mm is not None:
        modes["edge_offset"] = ones[None] * sources.edge_offset_mm
    modes |= {term: ones[None] * roll * strain for term, strain in sources.strains.items()}
    fields = {"edge_noise": (_noise(section, traces, roll), 1 / _NOISE_DRAWS)}
    fields |= {term: ((mode * 1e3).astype(np.float32), 1.0) for term, mode in modes.items()}
    if sources.shadow_mm is not None:
        growth = np.abs(np.moveaxis(normals @ direction(np.arange(4) * np.pi / 4).T, -1, 0)) * sources.shadow_mm / 2
        fields["tilt"] = ((growth * 1e3).astype(np.float32), 1 / 4)
    return fields


def map_modes(section: Section, points_mm: Array) -> Array:
    """The calibration's errors (modes, ..., 2) at points about the datum, less what they do to the datum."""
    assert section.outline.map_errors
    centre = section.datum.centre_mm
    ring = direction(np.arange(8) * np.pi / 4) * section.datum.feature_radius_mm
    errors = section.outline.map_errors(centre + np.vstack([points_mm.reshape(-1, 2), ring]))
    return (errors[:, :-8] - errors[:, -8:].mean(1, keepdims=True)).reshape(-1, *points_mm.shape)


def _noise(section: Section, traces: Traces, roll_mm: Array) -> Array:
    """Seeded draws of the noise in the filtered traces."""
    # Even steps in units of the local correlation width make the noise stationary.
    width = traces.noise_width_mm[::THINNING]
    place = np.concatenate([[0], np.cumsum(np.diff(roll_mm) * 2 / (width[1:] + width[:-1]))])
    knots = np.linspace(-1.5, place[-1] + 1.5, min(int(place[-1] / 1.4) + 4, 2 * len(place)))
    shaping = np.exp(-0.5 * np.minimum((place - knots[:, None]) ** 2, 60))
    sigma = np.hypot(traces.noise_um[::THINNING], _LOCATOR_PX * section.outline.pixel_mm * 1e3)
    shaping *= sigma / np.sqrt((shaping**2).sum(0))
    white = np.random.default_rng(0).standard_normal(
        (_NOISE_DRAWS * 2 * section.plan.gear.teeth, len(knots)), np.float32
    )
    return (white @ shaping.astype(np.float32)).reshape(_NOISE_DRAWS, 2, -1, len(place))


def _diameter_budget(size: Diameter, section: Section, sources: Sources) -> dict[str, float]:
    budget = {"edge_noise": size.sigma_mm}
    if section.outline.map_errors:
        budget["calibration"] = float(np.linalg.norm(diameter_modes(size, section)))
    if sources.edge_offset_mm is not None:
        budget["edge_offset"] = 2 * sources.edge_offset_mm
    budget |= {term: size.value_mm * strain for term, strain in sources.strains.items()}
    if sources.shadow_mm is not None:
        budget["tilt"] = sources.shadow_mm * 2 / math.pi
    return budget


def diameter_modes(size: Diameter, section: Section) -> Array:
    """What each of the calibration's errors does to a diameter."""
    outward = direction(np.arange(12) * np.pi / 6)
    return 2 * (map_modes(section, outward * size.value_mm / 2) * outward).sum(-1).mean(-1)
