"""From a section to its result: traces, deviations, uncertainty, classes and verdict."""

from dataclasses import dataclass, field, replace

import numpy as np

from gearvision.base.arrays import Array, mean, number
from gearvision.base.errors import GearVisionError
from gearvision.base.notices import Notice
from gearvision.evaluation.curves import curves_of
from gearvision.evaluation.flanks.deviations import Deviations
from gearvision.evaluation.flanks.modifications import find_relief_starts
from gearvision.evaluation.flanks.traces import Traces, best_centre_shift, nominal_flanks, trace_flanks
from gearvision.evaluation.results import FlankResult, GearData, GearResult, MonteCarlo, Reading, Settings
from gearvision.evaluation.section import Section
from gearvision.evaluation.uncertainty.budget import THINNING, Budgets, Station, by_name, expanded, propagate
from gearvision.evaluation.uncertainty.monte_carlo import Progress, simulate
from gearvision.evaluation.verdict import RULES, classes_of, decide, judge, limits_of
from gearvision.gear.characteristics import CHARACTERISTICS, SIDES, reading_name
from gearvision.gear.part import Limit
from gearvision.gear.standards.iso_1328_1_2013 import sector_pitches

_PROFILE_KEYS = ("profile_total", "profile_form", "profile_slope", "crowning", "tip_relief")
_STANDARD_POINTS, _LEAST_POINTS = 150, 8


@dataclass(frozen=True)
class UncertaintyOptions:
    """The station's known errors, and whether to run Monte Carlo trials as well as the fast propagation."""

    station: Station = field(default_factory=Station)
    trials: int = 0
    progress: Progress | None = None


def assess(section: Section, uncertainty: UncertaintyOptions) -> GearResult:
    plan, gear, part = section.plan, section.plan.gear, section.plan.part
    traces, centre = _centred_traces(section)
    mean_trace_um = mean(traces.material_um[:, section.whole], 1)
    relief_starts = find_relief_starts(mean_trace_um, plan, float(traces.noise_um.mean()) / np.sqrt(gear.teeth))
    measured = Deviations(traces.material_um, plan, section.whole, relief_starts)
    budgets = propagate(section, traces, measured, uncertainty.station)
    trials = (
        simulate(section, traces, measured, uncertainty.station, uncertainty.trials, uncertainty.progress)
        if uncertainty.trials
        else {}
    )

    limits, limit_warnings = limits_of(gear, part)
    warnings = (*section.warnings, *_coverage_warnings(section, traces, measured), *limit_warnings)
    gradable = all(notice.effect != "no_grade" for notice in warnings)
    readings = tuple(
        judge(reading, limits.get(reading.key), gear, part, gradable)
        for reading in _readings(section, measured, budgets, trials, limits)
    )
    verdict, reason = decide(readings, section.findings, warnings, part)
    values = {reading.name: reading.value for reading in readings}
    x, y = measured.eccentricity_um
    return GearResult(
        gear=GearData(
            gear.teeth,
            gear.module_mm,
            gear.pressure_angle_deg,
            gear.profile_shift,
            gear.addendum_coefficient,
            *(values.get(f"{name}_diameter") for name in ("tip", "root", "bore")),
        ),
        datum=section.datum.kind,
        left=_flank_result(0, section, measured, values),
        right=_flank_result(1, section, measured, values),
        runout_um=values.get("runout"),
        runout_per_space_um=measured.runout_um * (np.nan if section.profile_only else 1),
        eccentricity_um=values.get("eccentricity"),
        eccentricity_direction_deg=number(np.degrees(np.arctan2(x, y) + section.flanks.rotation) % 360),
        span_teeth=plan.span_teeth,
        span_mm=values.get("span"),
        classes=classes_of(readings),
        verdict=verdict,
        reason=reason,
        decision_rule=RULES[part.decision_rule],
        findings=section.findings,
        warnings=warnings,
        readings=readings,
        per_tooth_uncertainty_um={key: number(value) for key, value in budgets.per_tooth_um.items()},
        uncertainty_not_included=budgets.not_included,
        evaluation=Settings(
            part.standard,
            part.tolerance_class,
            2 * gear.radius_mm(plan.start_mm),
            2 * gear.radius_mm(plan.end_mm),
            2 * gear.radius_mm(plan.measure_mm),
            plan.length_mm,
            plan.cutoff_mm,
            sector_pitches(gear.teeth),
            plan.pin_mm,
            traces.points_per_flank,
        ),
        candidates=section.candidates,
        curves=curves_of(section, centre, measured),
    )


def _centred_traces(section: Section) -> tuple[Traces, Array]:
    """The traces about the datum. A datum from the teeth is fitted once more, now to the whole of every sound flank."""
    centre, plan = section.datum.centre_mm, section.plan
    traces = trace_flanks(section.flanks, centre, plan, section.outline)
    if not np.isfinite(traces.material_um).any():
        raise GearVisionError(
            "no_flank", "No flank was seen in the evaluated range. Check the gear data and the scale."
        )
    if section.datum.kind == "teeth":
        sound = np.ones(plan.gear.teeth, bool)
        sound[[finding.tooth - 1 for finding in section.findings]] = False
        material = np.where((sound | (sound.mean() < 0.6))[:, None], traces.material_um[..., ::THINNING], np.nan)
        normals = nominal_flanks(plan.gear, section.flanks.rotation, plan.roll_mm()[::THINNING])[1]
        centre = centre + best_centre_shift(material, normals) / 1e3
        traces = trace_flanks(section.flanks, centre, plan, section.outline)
    return traces, centre


def _coverage_warnings(section: Section, traces: Traces, measured: Deviations) -> list[Notice]:
    notices = []
    if traces.points_per_flank < _STANDARD_POINTS:
        message = (
            f"A flank has about {traces.points_per_flank} points, and ISO 1328-1 asks for {_STANDARD_POINTS}. "
            "Fine form errors can be missed; a finer pixel or closer points would show them."
        )
        notices.append(Notice("few_points", message, "no_grade" if traces.points_per_flank < _LEAST_POINTS else "note"))
    seen = np.isfinite(traces.material_um).any((1, 2))
    gaps = int(np.isnan(measured.profile[0][seen][:, section.whole]).sum())
    if gaps and not section.profile_only:
        message = f"{gaps} flanks were not seen over the whole evaluation length, and have no profile values."
        notices.append(Notice("flanks_not_seen", message, "no_pass"))
    return notices


def _readings(
    section: Section, measured: Deviations, budgets: Budgets, trials: dict[str, MonteCarlo], limits: dict[str, Limit]
) -> list[Reading]:
    """Every value that was measured, and every one that has a limit and was not."""
    values = by_name(measured.summary()) | {key: np.array(size.value_mm) for key, size in section.diameters.items()}
    position, slopes = measured.position_um, measured.profile[2]
    badness = measured.per_tooth | {
        "total_pitch": np.abs(position - mean(position)[:, None]),
        "runout": np.abs(measured.runout_um),
        "profile_slope": _beyond(slopes, limits.get("profile_slope", Limit())),
    }
    worst = by_name({key: np.where(np.isnan(each), -np.inf, each).argmax(-1) for key, each in badness.items()})
    readings = []
    for key, item in CHARACTERISTICS.items():
        for at, side in enumerate(SIDES if item.sided else (None,)):
            name = reading_name(key, side)
            value = None if section.profile_only and key not in _PROFILE_KEYS else number(values.get(name))
            if value is None:
                readings += [Reading(key, side, item.unit, None)] if key in limits else []
                continue
            trial = trials.get(name)
            if key == "profile_slope":
                value = float(slopes[at, worst[name]])
                trial = replace(trial, low=-trial.high, high=-trial.low) if trial and value < 0 else trial
            budget, tooth = budgets.terms[name], int(worst[name]) + 1 if name in worst else None
            expanded_u = number(expanded(budget))
            budget = {} if expanded_u is None else budget
            readings.append(Reading(key, side, item.unit, value, expanded_u, budget, tooth, monte_carlo=trial))
    return readings


def _beyond(values: Array, limit: Limit) -> Array:
    """How far past its nearer bound each signed value is; its magnitude if there is no bound."""
    if limit == Limit():
        return np.abs(values)
    lower, upper = -np.inf if limit.lower is None else limit.lower, np.inf if limit.upper is None else limit.upper
    return np.maximum(lower - values, values - upper)


def _flank_result(
    at: int, section: Section, measured: Deviations, values: dict[str, float | None]
) -> FlankResult | None:
    if not np.isfinite(measured.material_um[at]).any():
        return None
    shown = np.nan if section.profile_only else 1.0
    keys = ("fp", "fu", "sector_pitch", "total_pitch", "base_pitch", "composite_tooth", "composite_total")
    totals = {f"{key}_um": values.get(reading_name(key, SIDES[at])) for key in (*keys, "crowning", "tip_relief")}
    total, form, slope = (each[at] for each in measured.profile)
    return FlankResult(
        measured.single_pitch_um[at] * shown, measured.cumulative_pitch_um[at] * shown, total, form, slope, **totals
    )
