"""A ring, pin or disc: the daily check, and the edge offset that the lighting causes."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import chain

import numpy as np

from gearvision.base.arrays import TAU, Array, direction, group_means, spread
from gearvision.base.circles import Circle
from gearvision.base.ranges import require_range
from gearvision.calibration.edge_model import fit_optics
from gearvision.calibration.edge_offset import EdgeOffset, still_valid
from gearvision.calibration.heights import Heights
from gearvision.calibration.record import Calibration
from gearvision.calibration.scale import Scale, Seen
from gearvision.calibration.view import View
from gearvision.evaluation.outline.contours import Contour, Outline
from gearvision.evaluation.outline.datum import circle_sigma_mm
from gearvision.evaluation.outline.round_feature import fit_round_feature
from gearvision.evaluation.results import Verdict
from gearvision.evaluation.section import Probe
from gearvision.evaluation.uncertainty.perspective import perspective_terms
from gearvision.gear.part import require_room_for_chamfers
from gearvision.messages import cautions
from gearvision.messages.errors import calibration_errors
from gearvision.messages.notice import Notice
from gearvision.messages.terms import term, verdict_word
from gearvision.messages.text import say
from gearvision.vision.edge_profile import EdgeProfile
from gearvision.vision.picture import Picture
from gearvision.vision.quality import ImageQuality

_SECTORS = 120
_LEAST_COVERAGE = 0.7  # of the circumference: a reference may be dirty or notched, but is no D
# Lighting moves an edge by a fraction of the blur. More than this many pixels is another fault.
_LARGEST_OFFSET_PX = 2.0
# For each mm of thickness, in µm: the offset at an aperture of 0.03, and the change of scale from rays at 0.1°.
_STEEPEST_OFFSET, _LENS_SLOPE = 6.0, 1.7
_THICKNESS_WITHIN_MM = 0.01  # a micrometer's reading


@dataclass(frozen=True)
class Certificate:
    """A ring's certified sizes with their expanded uncertainty, how far the check may be off, its thickness, and
    the chamfer on its faces.
    """

    outer_mm: float | None = None
    inner_mm: float | None = None
    uncertainty_um: float | None = None
    tolerance_um: float = 5.0
    thickness_mm: float | None = None
    chamfer_mm: float | None = None

    def __post_init__(self) -> None:
        for name, value in (
            (say("The certified outer diameter (mm)"), self.outer_mm),
            (say("The certified inner diameter (mm)"), self.inner_mm),
            (say("The certificate's uncertainty (µm)"), self.uncertainty_um),
            (say("The check's tolerance (µm)"), self.tolerance_um),
            (say("The ring's thickness (mm)"), self.thickness_mm),
        ):
            if value is not None:
                require_range(name, value, 0.001, 20000)
        require_range(say("The ring's chamfer (mm)"), self.chamfer_mm or 0, 0, 100)
        require_room_for_chamfers(self.chamfer_mm, self.thickness_mm)


@dataclass(frozen=True, kw_only=True)
class RingResult:
    """Uncertainties are expanded. `edge_offset_um` is the whole offset, with any that the calibration already has.

    The errors are judged with `check_uncertainty_um`. It leaves out the edge offset's, which the check tests.
    """

    source: str
    simulated: bool
    outer_diameter_mm: float
    inner_diameter_mm: float | None
    outer_uncertainty_um: float
    inner_uncertainty_um: float | None
    outer_roundness_um: float
    inner_roundness_um: float | None
    eccentricity_um: float | None
    outer_error_um: float | None = None
    inner_error_um: float | None = None
    check_uncertainty_um: float | None = None
    edge_offset_um: float | None = None
    edge_offset_uncertainty_um: float | None = None
    thickness_mm: float | None = None
    verdict: Verdict | None = None
    quality: ImageQuality
    warnings: tuple[Notice, ...]
    profile: EdgeProfile | None = field(default=None, repr=False)

    def only_lacks_the_offset(self, scale: Scale) -> bool:
        """Say whether both diameters agree with an edge offset that a new calibration does not have yet.

        That is a step of setting the station up, and no failed check.
        """
        is_new = scale.calibration is not None and scale.calibration.edge_offset is None
        has_both = self.outer_error_um is not None and self.inner_error_um is not None
        return (
            is_new and has_both and self.verdict != "pass" and self.edge_offset_um is not None and not self.disagreement
        )

    @property
    def disagreement_um(self) -> float:
        """The error that both diameters share. No edge offset gives that: it widens one and narrows the other."""
        outer, inner = self.outer_error_um, self.inner_error_um
        return 0.0 if outer is None or inner is None else (outer + inner) / 2

    @property
    def disagreement(self) -> Notice | None:
        return next((notice for notice in self.warnings if notice.code == cautions.DIAMETERS_DISAGREE.code), None)

    def summary(self) -> list[tuple[str, str]]:
        rows: list[tuple[str, str]] = [
            (
                say("Outer diameter"),
                self._size_text(self.outer_diameter_mm, self.outer_uncertainty_um, self.outer_error_um),
            ),
            (say("Outer roundness"), f"{self.outer_roundness_um:.1f} µm"),
        ]
        if self.inner_diameter_mm:
            inner = self._size_text(self.inner_diameter_mm, self.inner_uncertainty_um, self.inner_error_um)
            rows += [(say("Inner diameter"), inner), (say("Inner roundness"), f"{self.inner_roundness_um:.1f} µm")]
        if self.eccentricity_um is not None:
            rows.append((say("Eccentricity"), f"{self.eccentricity_um:.1f} µm"))
        if self.edge_offset_um is not None:
            rows.append((say("Edge offset"), f"{self.edge_offset_um:+z.2f} ± {self.edge_offset_uncertainty_um:.2f} µm"))
        if self.thickness_mm:
            rows.append((say("Thickness"), f"{self.thickness_mm:g} mm"))
        if self.verdict:
            rows.append((say("Check"), verdict_word(self.verdict)))
        if self.simulated:
            rows.append((say("Image"), term("simulated")))
        return rows + [(say("Warning"), notice.message) for notice in self.warnings]

    def _size_text(self, size_mm: float, uncertainty_um: float | None, error_um: float | None) -> str:
        if error_um is None:
            return say("{size_mm:.4f} mm ± {uncertainty_um:.2f} µm", size_mm=size_mm, uncertainty_um=uncertainty_um)
        return say(
            "{size_mm:.4f} mm, off by {error_um:+z.2f} ± {check_uncertainty_um:.2f} µm",
            size_mm=size_mm,
            error_um=error_um,
            check_uncertainty_um=self.check_uncertainty_um,
        )


def measure_ring(
    picture: Picture, scale: Scale, certificate: Certificate, height_mm: float | None = None
) -> RingResult:
    """The largest round part in the picture."""
    if not scale:
        raise calibration_errors.RING_NEEDS_A_SCALE()
    view = View(
        picture,
        scale,
        Heights(certificate.thickness_mm, height_mm, certificate.chamfer_mm or 0.0, _THICKNESS_WITHIN_MM),
    )
    seen, outer = _find_ring(view)
    outline = seen.outline
    hole = outline.datum_feature
    inner = _round(hole.points_mm, outline) if hole else None
    ring = RingResult(
        source=picture.source,
        simulated=picture.simulated,
        outer_diameter_mm=2 * outline.unrounded(outer.radius),
        inner_diameter_mm=2 * outline.unrounded(inner.radius) if inner else None,
        outer_uncertainty_um=2 * _sigma_um(outer, outline.toothed, outline),
        inner_uncertainty_um=2 * _sigma_um(inner, hole, outline) if inner and hole else None,
        outer_roundness_um=_roundness_um(outer),
        inner_roundness_um=_roundness_um(inner) if inner else None,
        eccentricity_um=float(np.hypot(*(outer.centre - inner.centre))) * 1e3 if inner else None,
        thickness_mm=certificate.thickness_mm,
        quality=seen.edges.quality,
        warnings=seen.warnings,
        profile=seen.edges.shadow_profile,
    )
    if certificate.inner_mm and not inner:
        raise calibration_errors.NO_HOLE()
    if not (certificate.outer_mm or certificate.inner_mm):
        return ring
    walls = [(outer, outline.toothed), (inner, hole) if inner and hole else (outer, outline.toothed)]
    sigmas = [_sigma_um(circle, replace(contour, edge_offset=None), outline) for circle, contour in walls]
    applied = outline.toothed.edge_offset
    return _checked(ring, certificate, sigmas, applied.offset_mm * 1e3 if applied else 0.0)


def with_edge_offset(calibration: Calibration, ring: RingResult, exposure_us: float | None) -> Calibration:
    """The calibration with the offset that the ring showed. Fitting the optics to its edge takes a second or two."""
    if ring.edge_offset_um is None or ring.edge_offset_uncertainty_um is None:
        raise calibration_errors.OFFSET_NEEDS_A_CERTIFICATE()
    if doubts := [notice for notice in ring.warnings if notice.effect != "note"]:
        raise calibration_errors.OFFSET_IN_DOUBT(message=doubts[0].message)
    thickness_mm = ring.thickness_mm or 0.0
    if abs(ring.edge_offset_um) > _LARGEST_OFFSET_PX * calibration.pixel_size_um + _STEEPEST_OFFSET * thickness_mm:
        raise calibration_errors.OFFSET_TOO_LARGE(edge_offset_um=ring.edge_offset_um)
    scatter_um = max(3 * (ring.check_uncertainty_um or 0.0) / 2, 0.1 * calibration.pixel_size_um)
    if abs(ring.disagreement_um) > scatter_um + _LENS_SLOPE * thickness_mm:
        raise calibration_errors.DIAMETERS_DISAGREE(disagreement_um=ring.disagreement_um)
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    sigma_um = ring.edge_offset_uncertainty_um / 2
    offset = EdgeOffset(ring.edge_offset_um, sigma_um, now, exposure_us, ring.thickness_mm, ring.quality.light)
    if ring.profile and ring.thickness_mm:
        wall_mm = ring.thickness_mm if calibration.lens == "telecentric" else 0.0
        optics = fit_optics(
            ring.profile, wall_mm, ring.edge_offset_um, calibration.pixel_size_um, calibration.board_blur_px
        )
        offset = replace(offset, profile=ring.profile, optics=optics)
    return replace(calibration, edge_offset=offset, earlier_edge_offsets=still_valid(calibration.edge_offsets, offset))


def _find_ring(view: View) -> tuple[Seen, Circle]:
    """A round lit field looks like a bright disc, so a dark ring inside a bright shape comes first."""
    inside = [silhouette for silhouette in view.silhouettes(enclosed=True) if silhouette.dark]
    rings = [silhouette for silhouette in inside if silhouette.bore is not None]
    for silhouette in chain(rings, view.silhouettes(), inside):
        if not silhouette.borders_touched:
            seen = view.refine(silhouette)
            if circle := _round(seen.outline.toothed.points_mm, seen.outline):
                return seen, circle
    raise calibration_errors.NO_RING()


def _round(points_mm: Array, outline: Outline) -> Circle | None:
    circle = fit_round_feature(points_mm, outline.pixel_mm)
    return circle if circle and circle.coverage > _LEAST_COVERAGE else None


def _roundness_um(circle: Circle) -> float:
    """Peak to valley about the fitted circle, of means over 3°. Dirt counts."""
    sector = ((circle.angle + np.pi) / TAU * _SECTORS).astype(np.intp) % _SECTORS
    return float(spread(group_means(sector, circle.residual, _SECTORS))) * 1e3


def _sigma_um(circle: Circle, contour: Contour, outline: Outline) -> float:
    terms = [2**0.5 * circle_sigma_mm(circle, outline), 2 * circle.radius * (outline.scale_sigma or 0.0)]
    terms.append(2 * (contour.edge_offset.sigma_mm if contour.edge_offset else 0.0))
    if outline.map_errors:
        outward = direction(np.arange(12) * TAU / 12)
        terms += list(2 * (outline.map_errors(circle.centre + outward * circle.radius) * outward).sum(-1).mean(-1))
    if contour.perspective:
        for moved in perspective_terms(contour.perspective, circle.centre, 0.0).values():
            terms += list(Probe.of_a_circle(2 * circle.radius, contour.growth_sign).modes(moved))
    return float(np.linalg.norm(terms)) * 1e3


def _checked(ring: RingResult, certificate: Certificate, sigmas_um: list[float], applied_um: float) -> RingResult:
    """An offset widens the outside and narrows the hole. A scale error widens both, so two sizes tell them apart."""
    certified = np.array([certificate.outer_mm, certificate.inner_mm], float)
    errors = (np.array([ring.outer_diameter_mm, ring.inner_diameter_mm], float) - certified) * 1e3
    given = np.isfinite(certified)
    shares = certified[::-1] / certified.sum() if given.all() else given
    weights = shares * np.array([0.5, -0.5])
    sigma = np.linalg.norm(weights * np.hypot(sigmas_um, (certificate.uncertainty_um or 0.0) / 2))
    warnings = ring.warnings
    if certificate.uncertainty_um is None:
        warnings += (cautions.NO_CERTIFICATE(),)
    if certificate.thickness_mm is None:
        warnings += (cautions.NO_THICKNESS(),)
    in_doubt = any(notice.effect != "note" for notice in warnings)
    margin = certificate.tolerance_um - np.abs(errors[given]).max()
    guard = 2 * np.hypot(sigmas_um, (certificate.uncertainty_um or 0.0) / 2)[given].max()
    change_um = float(weights[given] @ errors[given])
    left_um = np.abs(errors - 2 * change_um * np.array([1, -1]))[given]
    is_gradable = all(notice.effect != "no_grade" for notice in warnings)
    if is_gradable and left_um.max() > certificate.tolerance_um + guard:
        warnings += (cautions.DIAMETERS_DISAGREE(left_um=left_um.max()),)
        sigma = np.hypot(sigma, left_um.max() / 4)  # so that U reaches the offset that either diameter alone would give
    return replace(
        ring,
        outer_error_um=float(errors[0]) if given[0] else None,
        inner_error_um=float(errors[1]) if given[1] else None,
        check_uncertainty_um=float(guard),
        edge_offset_um=applied_um + change_um,
        edge_offset_uncertainty_um=2 * float(sigma),
        verdict="fail" if is_gradable and margin < -guard else "undecided" if in_doubt or margin < guard else "pass",
        warnings=warnings,
    )
