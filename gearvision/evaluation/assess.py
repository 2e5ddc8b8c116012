"""From a section to its result: traces, deviations, uncertainty, classes and verdict."""

from dataclasses import dataclass, field, replace

import numpy as np

from gearvision.base.arrays import Array, mean, number
from gearvision.evaluation.conformity import DECISION_RULES, classes_of, judge, reach_of
from gearvision.evaluation.curves import curves_of
from gearvision.evaluation.drawn.deviations import DrawnDeviations
from gearvision.evaluation.evaluated import Evaluated
from gearvision.evaluation.flanks.blur import corner_loss_mm
from gearvision.evaluation.flanks.deviations import Deviations
from gearvision.evaluation.flanks.modifications import find_relief_starts
from gearvision.evaluation.flanks.points import best_centre_shift, nominal_flanks
from gearvision.evaluation.flanks.profile_range import rounded_tip_warnings
from gearvision.evaluation.flanks.traces import Traces, trace_flanks
from gearvision.evaluation.limits import limits_of
from gearvision.evaluation.readings import burr_size, readings_of
from gearvision.evaluation.results import FlankResult, GearData, GearResult, Settings
from gearvision.evaluation.scope import scope_of
from gearvision.evaluation.section import Section
from gearvision.evaluation.uncertainty.budget import THINNING, propagate
from gearvision.evaluation.uncertainty.monte_carlo import Progress, simulate
from gearvision.evaluation.uncertainty.station import Station
from gearvision.evaluation.unscaled import without_lengths
from gearvision.evaluation.verdict import Evidence, decide
from gearvision.gear.characteristics import SIDES, reading_name
from gearvision.gear.limit import limit_of
from gearvision.messages import cautions
from gearvision.messages.errors import gear_errors
from gearvision.messages.notice import Notice

_STANDARD_POINTS = 150  # on a flank, by ISO 1328-1:2013
_LEAST_POINTS = 8  # fewer cannot tell a flank's slope from its form
_LEAST_SOUND_SHARE = 0.6  # of the teeth: a centre fitted to fewer would lean to one side
_TIP_NOISE_SIGMAS = 6  # the difference of two samples strays so far on one flank in 100 000


@dataclass(frozen=True)
class UncertaintyOptions:
    """The station's known errors, and whether to run Monte Carlo trials as well as the fast propagation."""

    station: Station = field(default_factory=Station)
    trials: int = 0
    progress: Progress | None = None


def assess(section: Section, uncertainty: UncertaintyOptions) -> GearResult:
    """Raises `no_flank` if nothing of the flanks lies in the profile range."""
    part = section.plan.part
    applied = limits_of(section.plan.gear, part)
    limits = applied.limits
    if "burr" in limits:
        section = replace(section, sizes=section.sizes | {"burr": burr_size(section)})
    if part.drawing:
        from gearvision.evaluation.drawn.evaluate import against_the_drawing  # SciPy is slow to load

        evaluated = against_the_drawing(section, part.drawing, uncertainty.station)
    else:
        evaluated = _against_involutes(section, uncertainty)
    measured, budgets = evaluated.deviations, evaluated.budgets
    warnings = (*section.warnings, *evaluated.warnings, *applied.notices)
    gradable = all(notice.effect != "no_grade" for notice in warnings)
    readings = tuple(
        judge(reading, limit_of(limits, reading.key, reading.side), section, gradable)
        for reading in readings_of(section, evaluated, limits)
    )
    finest_class = None
    if gradable and part.standard_for("fp"):
        finest_class = reach_of(readings, section.plan.gear, part, 1e3 * section.outline.pixel_mm).finest_class
    verdict, reason = decide(Evidence(readings, section.findings, warnings, part, finest_class))
    standard = applied.standard or evaluated.settings.standard
    values = {reading.name: reading.value for reading in readings}
    result = GearResult(
        gear=_gear_data(section, values),
        datum=section.datum.kind,
        left=_flank_result(0, section, measured, values),
        right=_flank_result(1, section, measured, values),
        runout_um=values.get("runout"),
        runout_per_space_um=measured.runout_um * (np.nan if section.profile_only else 1),
        eccentricity_um=values.get("eccentricity"),
        eccentricity_direction_deg=number(np.degrees(np.arctan2(*measured.eccentricity_um) + evaluated.rotation) % 360),
        span_teeth=0 if part.drawing else section.plan.span_teeth,
        span_mm=values.get("span"),
        over_pins_mm=values.get("over_pins"),
        classes=classes_of(readings, part),
        verdict=verdict,
        reason=reason,
        decision_rule=DECISION_RULES[part.decision_rule],
        scope=scope_of(section, readings, gradable),
        findings=section.findings,
        captures=section.captures,
        dirt=section.dirt,
        joining=section.outline.joined.agreement if section.outline.joined else None,
        warnings=warnings,
        readings=readings,
        per_tooth_uncertainty_um={key: number(value) for key, value in budgets.per_tooth_um.items()},
        uncertainty_assumed=budgets.assumed,
        uncertainty_not_included=budgets.not_included,
        evaluation=replace(evaluated.settings, standard=standard, applied=applied.words, finest_class=finest_class),
        candidates=section.candidates,
        quality=section.quality,
        curves=evaluated.curves,
        raw=section.raw,
    )
    return (
        without_lengths(result, part)
        if cautions.NO_SCALE.is_among(warnings) and not (part.module_mm or part.drawing)
        else result
    )


def _against_involutes(section: Section, uncertainty: UncertaintyOptions) -> Evaluated:
    traces, centre_mm = centred_traces(section)
    measured = _deviations(section, traces)
    trials = {}
    if uncertainty.trials:
        trials = simulate(section, traces, measured, uncertainty.station, uncertainty.trials, uncertainty.progress)
    return Evaluated(
        deviations=measured,
        with_bumps_um=traces.with_bumps_um,
        rotation=section.flanks.rotation,
        budgets=propagate(section, traces, measured, uncertainty.station),
        trials=trials,
        warnings=[*_coverage_warnings(section, traces, measured), *_span_warnings(section, measured)],
        settings=_settings(section, traces),
        curves=curves_of(section, centre_mm, measured),
    )


def centred_traces(section: Section) -> tuple[Traces, Array]:
    """The traces and the datum's centre. A datum from the teeth is fitted again, to the whole of each sound flank."""
    centre_mm, plan = section.datum.centre_mm, section.plan
    traces = trace_flanks(section, centre_mm)
    if not np.isfinite(traces.material_um).any():
        raise gear_errors.NO_FLANK_SEEN()
    if section.datum.kind != "teeth":
        return traces, centre_mm
    sound = np.ones(plan.gear.teeth, bool)
    sound[[finding.tooth - 1 for finding in section.findings]] = False
    sound |= sound.mean() < _LEAST_SOUND_SHARE
    material_um = np.where(sound[:, None], traces.material_um[..., ::THINNING], np.nan)
    normals = nominal_flanks(plan.gear, section.flanks.rotation, plan.roll_mm()[::THINNING])[1]
    centre_mm = centre_mm + best_centre_shift(material_um, normals) / 1e3
    return trace_flanks(section, centre_mm), centre_mm


def _deviations(section: Section, traces: Traces) -> Deviations:
    mean_trace_um = section.plan.tipwards(mean(traces.material_um[:, section.whole], 1))
    noise_um = float(traces.noise_um.mean()) / np.sqrt(section.plan.gear.teeth)
    relief_starts_mm = find_relief_starts(mean_trace_um, section.plan, noise_um)
    return Deviations(traces.material_um, section.plan, section.whole, relief_starts_mm)


def _coverage_warnings(section: Section, traces: Traces, measured: Deviations) -> list[Notice]:
    """Whether every flank was seen over the whole range, and closely enough."""
    plan, notices = section.plan, []
    if traces.points_per_flank < _STANDARD_POINTS:
        notices.append(
            cautions.FEW_POINTS(
                is_grave=traces.points_per_flank < _LEAST_POINTS,
                points_per_flank=traces.points_per_flank,
                standard_points=_STANDARD_POINTS,
            )
        )
    seen = np.isfinite(traces.material_um).any((1, 2))
    needed_um = measured.profile[0] + measured.per_tooth.get("k_chart", 0)
    gaps = int(np.isnan(needed_um[seen][:, section.whole]).sum())
    if gaps and section.outline.perspective and not section.profile_only:
        notices.append(cautions.FLANKS_HIDDEN(count=gaps))
    elif gaps and not section.profile_only:
        notices.append(cautions.FLANKS_NOT_SEEN(count=gaps))
    below_tip_mm = abs(plan.gear.tip_radius_mm - plan.tip_form_radius_mm)
    doubt_mm = _TIP_NOISE_SIGMAS * traces.point_noise_mm + corner_loss_mm(below_tip_mm, section.outline.smoothing_mm)
    return notices + rounded_tip_warnings(plan, traces.unfiltered_um, section.whole, 1e3 * float(doubt_mm))


def _span_warnings(section: Section, measured: Deviations) -> list[Notice]:
    plan, gear = section.plan, section.plan.gear
    has_both_sides = np.isfinite(measured.material_um).any((1, 2)).all() and not section.profile_only
    if not has_both_sides or np.isfinite(measured.spans_mm).any():
        return []
    contact_mm = 2 * gear.radius_mm(gear.transverse_span_mm(plan.span_teeth) / 2)
    return [cautions.NO_SPAN(span_teeth=plan.span_teeth, contact_mm=contact_mm)]


def _gear_data(section: Section, values: dict[str, float | None]) -> GearData:
    gear, drawn = section.plan.gear, section.plan.part.drawing
    tip_mm, root_mm, bore_mm = (values.get(f"{name}_diameter") for name in ("tip", "root", "bore"))
    if drawn:
        return GearData(
            drawn.teeth,
            gear.module_mm,
            None,
            None,
            None,
            tip_mm,
            root_mm,
            bore_mm,
            drawn.internal,
            drawn.source,
            section.bore_shape,
        )
    return GearData(
        teeth=gear.teeth,
        module_mm=gear.module_mm,
        pressure_angle_deg=gear.pressure_angle_deg,
        profile_shift=gear.profile_shift,
        addendum_coefficient=gear.addendum_coefficient,
        tip_diameter_mm=tip_mm,
        root_diameter_mm=root_mm,
        bore_diameter_mm=bore_mm,
        internal=gear.internal,
        bore_shape=section.bore_shape,
    )


def _settings(section: Section, traces: Traces) -> Settings:
    plan, gear, offset = section.plan, section.plan.gear, section.outline.toothed.edge_offset
    standard = plan.part.flank_standard
    main_zone_mm = tuple(2 * gear.radius_mm(plan.from_control(each)) for each in plan.main_zone_mm(plan.tip_relief_mm))
    return Settings(
        standard=standard.name,
        tolerance_class=plan.part.tolerance_class,
        control_diameter_mm=2 * plan.control_radius_mm,
        tip_form_diameter_mm=2 * plan.tip_form_radius_mm,
        measure_diameter_mm=2 * gear.radius_mm(plan.measure_mm),
        evaluation_length_mm=plan.length_mm,
        filter_cutoff_mm=plan.cutoff_mm,
        sector_pitches=plan.sector_pitches,
        pin_diameter_mm=plan.pin_mm,
        points_per_flank=traces.points_per_flank,
        edge_offset_um=offset.offset_mm * 1e3 if offset and offset.offset_mm else None,
        classes=tuple(standard.classes),
        graded=standard.judged,
        radial_class=plan.part.radial_class,
        thickness_code=plan.part.thickness_code,
        runout_ball_mm=plan.runout_ball_mm,
        slope_length_mm=plan.slope_length_mm,
        sector_rule=plan.part.sector_rule,
        main_zone_diameters_mm=main_zone_mm if plan.tip_relief_mm or plan.root_relief_mm else None,
        master_teeth=plan.part.master_teeth,
    )


def _flank_result(
    at: int, section: Section, measured: Deviations | DrawnDeviations, values: dict[str, float | None]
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
