"""From a section to its result, for a part that has a drawing as its nominal."""

from dataclasses import replace

import numpy as np

from gearvision.base.arrays import number
from gearvision.evaluation.conformity import DECISION_RULES, classes_of, judge
from gearvision.evaluation.curves import outline_views
from gearvision.evaluation.drawn.comparison import Comparison, compare
from gearvision.evaluation.drawn.deviations import DrawnDeviations
from gearvision.evaluation.readings import burr_size
from gearvision.evaluation.results import Curves, FlankResult, GearData, GearResult, Overlay, Reading, Settings
from gearvision.evaluation.scope import scope_of
from gearvision.evaluation.section import Section
from gearvision.evaluation.uncertainty.budget import by_name, expanded, not_included, size_budget
from gearvision.evaluation.uncertainty.station import Station
from gearvision.evaluation.uncertainty.terms import Term, assumed_terms, systematic_terms
from gearvision.evaluation.verdict import Evidence, decide
from gearvision.gear.characteristics import CHARACTERISTICS, SIDES, reading_name
from gearvision.gear.drawn_tooth import DrawnTooth
from gearvision.messages import cautions
from gearvision.messages.notice import Notice

_NOISE_DRAWS = 24
_WIDEST_GAP_PX = 6  # no wider than what the blur bridges anyway
_ROUNDING_KNOWN_TO = 0.25  # of itself: rounding the drawing along its line is only nearly what blur does to a corner


def assess_drawn(section: Section, drawn: DrawnTooth, station: Station) -> GearResult:
    part = section.plan.part
    if "burr" in part.limits:
        section = replace(section, sizes=section.sizes | {"burr": burr_size(section)})
    comparison = compare(section, drawn)
    measured = DrawnDeviations(comparison.material_um, comparison, section.plan)
    terms = {key: term for key, term in systematic_terms(section, station).items() if key != "tip_blur"}
    budgets = _budgets(measured, terms) | {key: size_budget(size, terms) for key, size in section.sizes.items()}
    budgets = {name: budget | station.studied_term(name) for name, budget in budgets.items()}
    turned = [cautions.TURNED_OVER()] if comparison.is_turned_over else []
    warnings = (*section.warnings, *turned, *_hidden_warnings(section))
    gradable = all(notice.effect != "no_grade" for notice in warnings)
    readings = tuple(
        judge(each, part.limits.get(each.key), section, gradable) for each in _readings(section, measured, budgets)
    )
    values = {reading.name: reading.value for reading in readings}
    verdict, reason = decide(Evidence(readings, section.findings, warnings, part))
    tip_mm, root_mm, bore_mm = (values.get(f"{name}_diameter") for name in ("tip", "root", "bore"))
    return GearResult(
        gear=GearData(
            drawn.teeth,
            section.plan.gear.module_mm,
            None,
            None,
            None,
            tip_mm,
            root_mm,
            bore_mm,
            drawn.internal,
            drawn.source,
        ),
        datum=section.datum.kind,
        left=_flank_result(0, measured, values),
        right=_flank_result(1, measured, values),
        runout_um=values["runout"],
        runout_per_space_um=measured.runout_um,
        eccentricity_um=values["eccentricity"],
        eccentricity_direction_deg=number(
            np.degrees(np.arctan2(*measured.eccentricity_um) + comparison.rotation) % 360
        ),
        span_teeth=0,
        span_mm=None,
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
        per_tooth_uncertainty_um={},
        uncertainty_assumed=assumed_terms(section, station, terms),
        uncertainty_not_included=not_included(section, station, budgets, terms),
        evaluation=_settings(section, measured),
        candidates=(),
        quality=section.quality,
        curves=_curves(section, measured),
        raw=section.raw,
    )


def _hidden_warnings(section: Section) -> list[Notice]:
    """A drawing limits the whole outline, roots included, so no stretch of it may be hidden."""
    outline = section.outline
    steps_mm = np.linalg.norm(np.diff(outline.toothed.points_mm, axis=0), axis=1)
    if not outline.perspective or steps_mm.max() < _WIDEST_GAP_PX * outline.pixel_mm:
        return []
    return [cautions.OUTLINE_HIDDEN()]


def _budgets(measured: DrawnDeviations, terms: dict[str, Term]) -> dict[str, dict[str, float]]:
    """As for involutes: the root mean square change that each term's modes make, tried both ways."""
    own = measured.comparison
    modes_um = {key: 1e3 * term(own.points_mm, own.normals) for key, term in terms.items()}
    noise = np.random.default_rng(0).standard_normal((_NOISE_DRAWS, *own.material_um.shape))
    modes_um["edge_noise"] = own.noise_um * noise
    modes_um["tip_blur"] = (1e3 * _ROUNDING_KNOWN_TO * own.rounding_mm + 0 * own.material_um)[None]
    values, budgets = by_name(measured.summary()), {}
    for key, modes in modes_um.items():
        disturbed = replace(measured, material_um=own.material_um + np.concatenate([modes, -modes]))
        weight = 0.5 / (_NOISE_DRAWS if key == "edge_noise" else 1)
        budgets[key] = {
            name: float(np.sqrt(weight * ((each - values[name]) ** 2).sum()))
            for name, each in by_name(disturbed.summary()).items()
        }
    return {name: {key: budgets[key][name] for key in budgets} for name in values}


def _readings(section: Section, measured: DrawnDeviations, budgets: dict[str, dict[str, float]]) -> list[Reading]:
    sizes = {key: np.array(size.value) for key, size in section.sizes.items()}
    values = by_name(measured.summary()) | sizes
    bumped = by_name(replace(measured, material_um=measured.comparison.with_bumps_um).summary()) | sizes
    if "burr" in sizes:
        bumped["burr"] = np.max(
            [sizes["burr"], *(each.finding.height_um for each in section.bumps if each.fate == "open")]
        )
    worst = by_name({key: each.argmax(-1) + 1 for key, each in measured.per_tooth.items()})
    readings = []
    for key, item in CHARACTERISTICS.items():
        for side in SIDES if item.sided else (None,):
            if (name := reading_name(key, side)) in values:
                value, other, tooth = float(values[name]), float(bumped[name]), int(worst.get(name, 0)) or None
                differs = abs(other - value) >= 10**-item.digits / 2
                reading = Reading(key, side, item.unit, value, expanded(budgets[name]), budgets[name], tooth)
                readings.append(replace(reading, with_bumps=other if differs else None))
            elif key in section.plan.part.limits:
                readings.append(Reading(key, side, item.unit, None))
    return readings


def _flank_result(at: int, measured: DrawnDeviations, values: dict[str, float | None]) -> FlankResult:
    position_um, none = measured.position_um[at], np.full(measured.plan.gear.teeth, np.nan)
    fp, fu, sector, total = (
        values[reading_name(key, SIDES[at])] for key in ("fp", "fu", "sector_pitch", "total_pitch")
    )
    lists = (measured.single_pitch_um[at], position_um - position_um[0], none, none, none)
    return FlankResult(*lists, fp, fu, sector, total, None, None, None, None, None)


def _settings(section: Section, measured: DrawnDeviations) -> Settings:
    gear, offset = section.plan.gear, section.outline.edge_offset
    return Settings(
        standard="",
        tolerance_class=None,
        control_diameter_mm=2 * gear.root_radius_mm,
        tip_form_diameter_mm=2 * gear.tip_radius_mm,
        measure_diameter_mm=2 * measured.measure_radius_mm,
        evaluation_length_mm=0.0,
        filter_cutoff_mm=0.0,
        sector_pitches=section.plan.sector_pitches,
        pin_diameter_mm=0.0,
        points_per_flank=len(section.outline.toothed.points_mm) // (2 * gear.teeth),
        edge_offset_um=offset.offset_mm * 1e3 if offset and offset.offset_mm else None,
    )


def _curves(section: Section, measured: DrawnDeviations) -> Curves:
    """The curves of involutes are empty."""
    own: Comparison = measured.comparison
    centre_mm, view, count = section.datum.centre_mm, section.outline.to_view, section.plan.gear.teeth
    drawn_view = view(centre_mm + own.points_mm)
    per_flank, per_side = np.zeros((2, count, 0)), np.zeros((2, 0))
    flanks_view = np.stack([drawn_view[:, at : at + 1] for at in measured.places][:: section.plan.gear.outward])
    return Curves(
        roll_mm=np.zeros(0),
        profile_um=per_flank,
        design_um=np.zeros(0),
        rotation_deg=per_side,
        integrated_um=per_flank,
        envelope_deg=np.zeros(0),
        envelope_um=per_side,
        spectrum_um=per_side,
        flanks_view=flanks_view,
        overlay=Overlay(drawn_view, view(centre_mm + own.points_mm + own.normals / 1e3) - drawn_view, own.material_um),
        **outline_views(section, centre_mm, own.rotation),
    )
