"""Comparing a section with the drawing that is its part's nominal."""

from dataclasses import replace

import numpy as np

from gearvision.evaluation.curves import outline_views
from gearvision.evaluation.drawn.comparison import compare
from gearvision.evaluation.drawn.deviations import DrawnDeviations
from gearvision.evaluation.evaluated import Evaluated
from gearvision.evaluation.results import Curves, Overlay, Settings
from gearvision.evaluation.section import Section
from gearvision.evaluation.uncertainty.budget import NOISE_DRAWS, Budgets, budgets_of, disturbances_of
from gearvision.evaluation.uncertainty.station import Station
from gearvision.evaluation.uncertainty.terms import systematic_terms
from gearvision.gear.drawn_tooth import DrawnTooth
from gearvision.messages import cautions
from gearvision.messages.notice import Notice

_WIDEST_GAP_PX = 6  # no wider than what the blur bridges anyway
_ROUNDING_KNOWN_TO = 0.25  # of itself: rounding the drawing along its line is only nearly what blur does to a corner


def against_the_drawing(section: Section, drawn: DrawnTooth, station: Station) -> Evaluated:
    comparison = compare(section, drawn)
    measured = DrawnDeviations(comparison.material_um, comparison, section.plan)
    turned_over = [cautions.TURNED_OVER()] if comparison.is_turned_over else []
    return Evaluated(
        deviations=measured,
        with_bumps_um=comparison.with_bumps_um,
        rotation=comparison.rotation,
        budgets=_budgets(section, measured, station),
        warnings=[*turned_over, *_hidden_warnings(section)],
        settings=_settings(section, measured),
        curves=_curves(section, measured),
    )


def _hidden_warnings(section: Section) -> list[Notice]:
    """A drawing limits the whole outline, roots included, so no stretch of it may be hidden."""
    outline = section.outline
    steps_mm = np.linalg.norm(np.diff(outline.toothed.points_mm, axis=0), axis=1)
    if not outline.perspective or steps_mm.max() < _WIDEST_GAP_PX * outline.pixel_mm:
        return []
    return [cautions.OUTLINE_HIDDEN()]


def _budgets(section: Section, measured: DrawnDeviations, station: Station) -> Budgets:
    """Disturb the outline as an involute's traces are disturbed. Only what blur does to the corners is its own."""
    own = measured.comparison
    terms = {key: term for key, term in systematic_terms(section, station).items() if key != "tip_blur"}
    modes_um = {key: 1e3 * term(own.points_mm, own.normals) for key, term in terms.items()}
    modes_um["tip_blur"] = np.broadcast_to(1e3 * _ROUNDING_KNOWN_TO * own.rounding_mm, (1, *own.material_um.shape))
    noise_um = own.noise_um * np.random.default_rng(0).standard_normal((NOISE_DRAWS, *own.material_um.shape))
    disturbances = disturbances_of(noise_um, modes_um)
    disturbed = replace(measured, material_um=own.material_um + disturbances.material_um)
    return budgets_of(section, disturbed, disturbances, terms, station)


def _settings(section: Section, measured: DrawnDeviations) -> Settings:
    gear, offset = section.plan.gear, section.outline.toothed.edge_offset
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
    own = measured.comparison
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
