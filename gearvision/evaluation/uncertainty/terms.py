"""The systematic terms of the budget, each as the ways in which it can move an edge.

A term is a function of edge points (..., 2) in mm about the datum and their unit normals (..., 2), which point out of
the material. It returns its independent modes (modes, ...): the material that one standard error adds at each point,
in mm. A bound ± a is a rectangular distribution, so its standard error is a/√3 (GUM 4.3.7).
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from gearvision.base.arrays import Array, direction, dot
from gearvision.evaluation.flanks.blur import corner_loss_mm, fillet_gain_mm
from gearvision.evaluation.outline.contours import Contour, Lens
from gearvision.evaluation.section import Probe, Section
from gearvision.evaluation.uncertainty.perspective import perspective_terms
from gearvision.evaluation.uncertainty.station import Station
from gearvision.messages.text import say

Term = Callable[[Array, Array], Array]
TERMS = {
    "edge_noise": say("Edge noise"),
    "datum": say("Datum"),
    "calibration": say("Calibration"),
    "joining": say("Joining the views"),
    "board": say("Board certificate"),
    "edge_offset": say("Edge offset"),
    "saturation": say("Saturation"),
    "uneven_blur": say("Uneven blur"),
    "tip_blur": say("Blurred tip and fillet"),
    "tilt": say("Tilt × face width"),
    "lens_slope": say("Lens slope × face width"),
    "lens_position": say("Position of the lens"),
    "face_heights": say("Face width and chamfer"),
    "grazing": say("Walls seen edge on"),
    "wall_band": say("Brightness of the walls"),
    "temperature": say("Temperature"),
    "repeatability": say("Station repeatability"),
    "master_gear": say("Master gear"),
}
ASSUMED_TILT_DEG = 0.02  # as from 3 µm of dust under one side of a 10 mm gear
ASSUMED_LENS_SLOPE_DEG = 0.05  # telecentric lenses are sold as 0.02° to 0.1°
# A saturated background hides how uneven it is. A good backlight varies by 5 % across a gear, and each 1 % of light
# moves a clipped edge by about 1.2 % of its blur.
_UNEVEN_LIGHT_BLURS = 0.05 * 1.2 / math.sqrt(3)
_TILT_DIRECTIONS = direction(np.arange(4) * np.pi / 4)


def systematic_terms(section: Section, station: Station, contour: Contour | None = None) -> dict[str, Term]:
    """Give every term whose size is known or can be assumed, by its key in `TERMS`.

    They are for the teeth, unless another contour is given. Every contour has the same modes, in its own amounts.
    """
    outline, part = section.outline, section.plan.part
    contour = contour or outline.toothed
    terms: dict[str, Term] = {}
    if section.datum.sigma_mm:
        terms["datum"] = partial(_moved, section.datum.sigma_mm)
    if outline.map_errors:
        terms["calibration"] = _calibration_term(section, outline.map_errors)
    if outline.joined:
        terms["joining"] = _about(section.datum.centre_mm, outline.joined.errors)
    if outline.scale_sigma is not None:
        terms["board"] = partial(_stretched, outline.scale_sigma)
    if contour.edge_offset:
        terms["edge_offset"] = partial(_grown, contour.edge_offset.sigma_mm)
    if outline.saturated_blur_mm:
        terms["saturation"] = partial(_unevenly_lit, _UNEVEN_LIGHT_BLURS * outline.saturated_blur_mm)
    if uneven := outline.uneven_blur:
        terms["uneven_blur"] = lambda points, normals: outline.uneven_blur_sigma_mm * uneven.modes(points, normals)
    if outline.smoothing_mm:
        terms["tip_blur"] = partial(_blurred_ends, section)
    tilt_deg = ASSUMED_TILT_DEG if station.tilt_deg is None else station.tilt_deg
    datum = outline.datum_feature if outline.datum_feature and _datum_radius_mm(section) else contour
    if contour.perspective:
        terms |= perspective_terms(
            contour.perspective, section.datum.centre_mm, tilt_deg, datum.perspective, _datum_radius_mm(section)
        )
    elif outline.lens and contour.wall_mm:
        tilt_sigma = max(math.tan(math.radians(tilt_deg)) / math.sqrt(3), section.tilt_shadow_mm / contour.wall_mm)
        terms["tilt"] = partial(_tilted, tilt_sigma, contour, datum)
        lens_term = partial(_lens_term, outline.lens, contour=contour, datum=datum, station=station)
        if outline.joined:
            in_the_field = _about(-outline.lens.axis_mm, lens_term(outline.lens.axis_mm))
            terms["lens_slope"] = _about(section.datum.centre_mm, outline.joined.carried(in_the_field))
        else:
            terms["lens_slope"] = lens_term(section.datum.centre_mm)
    if station.temperature_range_k is not None and part.expansion_um_per_m_k is not None:
        strain = part.expansion_um_per_m_k * 1e-6 * station.temperature_range_k / math.sqrt(3)
        terms["temperature"] = partial(_stretched, strain)
    return terms


def assumed_terms(section: Section, station: Station, terms: dict[str, Term]) -> tuple[str, ...]:
    """Those of the terms whose size is a usual bound, and was not measured on this station."""
    outline = section.outline
    is_assumed = {
        "edge_offset": outline.toothed.edge_offset and outline.toothed.edge_offset.doubt,
        "tilt": station.tilt_deg is None,
        "lens_slope": station.lens_slope_deg is None,
        "face_heights": outline.perspective and outline.perspective.is_assumed,
        "grazing": True,
    }
    return tuple(key for key, holds in is_assumed.items() if holds and key in terms)


def size_modes(section: Section, station: Station, of_the_teeth: dict[str, Term]) -> dict[str, dict[str, Array]]:
    """Work out what each mode of each term does to each size, from the terms of its own contour."""
    feature = section.outline.datum_feature
    of_the_datum = systematic_terms(section, station, feature) if feature else of_the_teeth
    modes: dict[str, dict[str, Array]] = {}
    for is_of_datum, terms in ((False, of_the_teeth), (True, of_the_datum)):
        probes = {key: size.probe for key, size in section.sizes.items() if size.probe and size.of_datum == is_of_datum}
        if probes:
            together = Probe.together(list(probes.values()))
            by_term = {key: together.modes(term) for key, term in terms.items()}
            modes |= {name: {key: own[:, at] for key, own in by_term.items()} for at, name in enumerate(probes)}
    return modes


def _about(centre_mm: Array, term: Term) -> Term:
    """The same errors, for points that are given about this centre."""
    return lambda points, normals: term(points + centre_mm, normals)


def _calibration_term(section: Section, map_errors: Callable[[Array], Array]) -> Term:
    def in_the_field(points_mm: Array, normals: Array) -> Array:
        return dot(map_errors(points_mm.reshape(-1, 2)).reshape(-1, *points_mm.shape), normals)

    if joined := section.outline.joined:
        return _about(section.datum.centre_mm, joined.carried(in_the_field))
    return lambda points, normals: dot(map_modes(section, points), normals)


def map_modes(section: Section, points_mm: Array) -> Array:
    """The calibration's errors (modes, ..., 2) at points (..., 2) about the datum, less what they do to the datum."""
    assert section.outline.map_errors
    on_the_bore = direction(np.arange(8) * np.pi / 4) * section.datum.feature_radius_mm
    errors = section.outline.map_errors(section.datum.centre_mm + np.vstack([points_mm.reshape(-1, 2), on_the_bore]))
    return (errors[:, :-8] - errors[:, -8:].mean(1, keepdims=True)).reshape(-1, *points_mm.shape)


def _datum_radius_mm(section: Section) -> float:
    """Negative for a bore, and 0 where no feature is the datum."""
    return {"bore": -1, "rim": 1}.get(section.datum.kind, 0) * section.datum.feature_radius_mm


def _moved(sigma_mm: float, points_mm: Array, normals: Array) -> Array:
    return np.array([normals[..., 0], normals[..., 1]]) * sigma_mm


def _stretched(strain: float, points_mm: Array, normals: Array) -> Array:
    return dot(points_mm, normals)[None] * strain


def _grown(sigma_mm: float, points_mm: Array, normals: Array) -> Array:
    return np.full((1, *points_mm.shape[:-1]), sigma_mm)


def _unevenly_lit(sigma_mm: float, points_mm: Array, normals: Array) -> Array:
    """The light is brighter as a whole, or on one side of the gear than on the other."""
    across = points_mm / np.linalg.norm(points_mm, axis=-1, keepdims=True)
    return np.concatenate([_grown(sigma_mm, points_mm, normals), np.moveaxis(across, -1, 0) * sigma_mm / 2])


def _blurred_ends(section: Section, points_mm: Array, normals: Array) -> Array:
    """The loss at the tip is not corrected, and the gain at the fillet only for a standard cutter. So each counts whole
    as an expanded uncertainty. The diameters of tip and root do not see them.
    """
    gear, radius_mm = section.plan.gear, np.sqrt(dot(points_mm, points_mm))
    is_flank = np.abs(dot(points_mm, normals)) < 0.99 * radius_mm
    loss_mm = corner_loss_mm(np.abs(gear.tip_radius_mm - radius_mm), section.outline.smoothing_mm)
    gain_mm = fillet_gain_mm(section, np.sqrt(np.maximum(radius_mm**2 - gear.base_radius_mm**2, 0)))
    return is_flank * np.array([loss_mm, gain_mm]) / 2


def _tilted(tilt_sigma: float, contour: Contour, datum: Contour, points_mm: Array, normals: Array) -> Array:
    """A tilted wall's shadow is wider by its height × tan(tilt). The direction is unknown, so four share the error.

    If the wall's middle is not as high as the datum's, as with a hub on one side, its shadow also slides.
    """
    facing = (_TILT_DIRECTIONS @ normals.reshape(-1, 2).T).reshape(-1, *normals.shape[:-1])
    apart_mm = _middle_mm(contour) - _middle_mm(datum)
    moved = np.abs(facing) * (contour.wall_mm or 0.0) / 2 + facing * apart_mm
    return moved * tilt_sigma / math.sqrt(len(_TILT_DIRECTIONS))


def _middle_mm(contour: Contour) -> float:
    return contour.lift_mm + (contour.wall_mm or 0.0) / 2


def _lens_term(lens: Lens, centre_mm: Array, contour: Contour, datum: Contour, station: Station) -> Term:
    """Rays lean more the farther they are from the lens's axis, so a wall's top and foot are seen at different scales.

    That changes sizes, and a gear beside the axis shows the top of its teeth off the foot of its bore.
    """
    telecentric_deg = ASSUMED_LENS_SLOPE_DEG if station.lens_slope_deg is None else station.lens_slope_deg
    slope_per_mm = math.tan(math.radians(lens.slope_deg or telecentric_deg)) / lens.half_field_mm / math.sqrt(3)
    off_axis_mm = centre_mm - lens.axis_mm
    # A telecentric lens's plane of focus may be anywhere on the face, so on average the wall reaches half of it beyond
    # that plane. An ordinary lens's board may have lain at either end.
    share_of_face = 1.0 if lens.slope_deg else 0.5
    beyond_focus_mm = math.hypot(share_of_face * (contour.wall_mm or 0.0), contour.lift_mm)
    top_to_foot_mm = contour.lift_mm + (contour.wall_mm or 0.0) - datum.lift_mm

    def term(points_mm: Array, normals: Array) -> Array:
        beside_the_axis_mm = dot(normals, off_axis_mm)
        scaled = np.abs(dot(points_mm, normals) + beside_the_axis_mm)
        return np.array([scaled * beyond_focus_mm, beside_the_axis_mm * top_to_foot_mm]) * slope_per_mm

    return term
