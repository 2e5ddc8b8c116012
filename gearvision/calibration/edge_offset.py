"""How much larger the light makes a part look at each edge, from the rings that were measured in that light.

A silhouette is the envelope of the whole face, seen by rays that lean a little, bend round its edges and glance off its
wall. So the offset depends on the part's thickness and surface, and `edge_match` finds it from the shape of the edge.
Saturation and gamma move the edge too, so each light has its own references.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gearvision.base.ranges import require_range
from gearvision.calibration.edge_match import Standing, match_edge
from gearvision.calibration.edge_model import EdgeOptics
from gearvision.evaluation.outline.contours import EdgeCorrection
from gearvision.messages.text import say
from gearvision.vision.edge_profile import EdgeProfile
from gearvision.vision.light import Light

_MOST_MISFIT = 0.03  # of the contrast: thirty times what is usually left between two walls in one light
# A dark side that is lighter than the ring's by this share of the light may come from a gamma curve. It does, if taking
# that curve off leaves only this share of the misfit.
_LIFTED_BLACK, _EXPLAINED_BY_GAMMA = 0.02, 0.7
_LIGHT_HAS_CHANGED = say(
    "the light has changed since the edge offset was measured. Restore the light, or measure the offset again"
)
_OTHER_HEIGHTS = say(
    "its edge does not fit the heights in the part. Lay the gear down as the side view shows, or give the part its hub"
)
# An edge that is this many times softer than the ring's, or than its own teeth's, may be of a wall with other heights.
# Two walls of one flat gear differ by half as much as the second.
_SOFTER_THAN_THE_RING, _SOFTER_THAN_THE_TEETH = 1.2, 1.06
_HUBS_MM, _SAME_HUB_MM = (3.0, 7.0), 2.0  # those that are tried, and how far the range of each one's focus reaches
_FITS_AS_WELL, _FITS_PLAINLY_BETTER = 1.3, 0.5  # times the misfit of the heights in the part
_PLAIN_MISFIT = 0.005  # of the contrast: the right heights rarely leave more

# Where the shapes of the edges cannot be compared, the offset is a line over thickness, with slopes in µm/mm.
_UNKNOWN_SURFACE_BLURS = 0.13  # what walls from 0.6 to 1 of a mirror differ by on a diffuse panel
_SAME_BLACK_LEVEL = 0.05  # of the light: without the shape, a lighter dark side cannot be told from a gamma curve
_USUAL_SLOPE, _USUAL_SLOPE_SIGMA = 1.5, 1.5  # for apertures from 0.002 to 0.02
_LEAST_SLOPE_SIGMA = 0.5  # one reference cannot tell the thickness's share of its offset from the light's
# The line bends, since the plane of focus may lie anywhere in the face and a wide blur is no Gaussian. As shares of
# the slope, that is its standard error from one thickness and from two.
_BEND_FROM_ONE, _BEND_FROM_TWO = 0.35, 0.2
_THINNEST_FOR_A_SLOPE_MM = 1.0  # a thinner reference, or a smaller step between two, shows less than its own noise
_SAME_THICKNESS = 0.1  # as a share
_UNCHANGED_WITHIN_UM = 0.5  # beyond 3σ: what focus and temperature do from one day to the next
_MOST_KEPT = 8


@dataclass(frozen=True)
class EdgeOffset:
    """The offset that one reference showed, with its standard uncertainty.

    `profile` is the shape of its edge, and `optics` those that explain both. Files before version 3 have neither.
    """

    offset_um: float
    sigma_um: float
    measured: str
    exposure_us: float | None = None
    thickness_mm: float | None = None
    light: Light | None = None
    profile: EdgeProfile | None = None
    optics: tuple[EdgeOptics, ...] = ()

    def __post_init__(self) -> None:
        require_range(say("The edge offset (µm)"), self.offset_um, -1e4, 1e4)
        require_range(say("The edge offset's uncertainty (µm)"), self.sigma_um, 0, 1e4)
        require_range(say("The reference's thickness (mm)"), self.thickness_mm or 0, 0, 2000)

    def __str__(self) -> str:
        reference = (
            say("of unknown thickness")
            if self.thickness_mm is None
            else say("{thickness_mm:g} mm thick", thickness_mm=self.thickness_mm)
        )
        return say(
            "{offset_um:+z.2f} ± {uncertainty_um:.2f} µm on a reference {reference}, {day}",
            offset_um=self.offset_um,
            uncertainty_um=2 * self.sigma_um,
            reference=reference,
            day=self.measured[:10],
        )


@dataclass(frozen=True)
class SeenEdge:
    """A part's edge as an image shows it. A telecentric lens sees its wall `edge_on`, and another only one end.

    The wall begins `lift_mm` above the stage. If it is the datum's, `teeth` is the edge of its part's teeth.
    """

    thickness_mm: float | None
    light: Light
    profile: EdgeProfile | None
    blur_px: float
    pixel_um: float
    edge_on: bool = True
    lift_mm: float = 0.0
    teeth: "SeenEdge | None" = None

    def is_like(self, other: "SeenEdge") -> bool:
        """Say whether two walls have the same heights, and nothing in their edges speaks against that."""
        if (self.thickness_mm, self.lift_mm) != (other.thickness_mm, other.lift_mm):
            return False
        if not (self.profile and other.profile):
            return True
        return abs(math.log(self.profile.blur_px / other.profile.blur_px)) < math.log(_SOFTER_THAN_THE_TEETH)

    def wall_mm(self, thickness_mm: float | None) -> float:
        """How much of a wall's height shapes its edge."""
        return (thickness_mm or 0.0) if self.edge_on else 0.0


def correction_for(references: Sequence[EdgeOffset], edge: SeenEdge) -> EdgeCorrection:
    """The offset for this edge, from references with the newest first."""
    light, thickness_mm = edge.light, edge.thickness_mm
    usable = [each for each in references if each.thickness_mm is not None and each.light and each.light.is_like(light)]
    if not usable or thickness_mm is None:
        return _in_doubt((usable or references or [EdgeOffset(0, 0, "")])[0], edge, _doubt(references, usable))
    nearest_first = sorted(usable, key=lambda each: abs((each.thickness_mm or 0) - thickness_mm))
    with_shapes = [each for each in nearest_first if each.profile and each.optics]
    if not (with_shapes and edge.profile):
        return _by_thickness(nearest_first[0], usable, edge)
    return _by_shape(with_shapes, edge)


def _in_doubt(reference: EdgeOffset, edge: SeenEdge, doubt: str) -> EdgeCorrection:
    """The true edge is taken to lie anywhere within one σ of the blur from the seen one."""
    unknown_px = math.hypot(edge.blur_px / math.sqrt(3), _drift_px(reference, edge.light))
    sigma_um = math.hypot(reference.sigma_um, unknown_px * edge.pixel_um)
    return EdgeCorrection(reference.offset_um / 1e3, sigma_um / 1e3, doubt)


def _by_shape(nearest_first: list[EdgeOffset], edge: SeenEdge) -> EdgeCorrection:
    ring, *others = nearest_first
    on_the_ring, on_the_part = ring.profile, edge.profile
    assert on_the_ring and on_the_part
    part_mm, ring_mm = edge.wall_mm(edge.thickness_mm), edge.wall_mm(ring.thickness_mm)
    teeth = edge.teeth or edge
    wall = Standing(part_mm, edge.lift_mm, edge.wall_mm(teeth.thickness_mm), teeth.lift_mm)
    match = match_edge(on_the_part, wall, on_the_ring, ring_mm, ring.optics, edge.pixel_um)
    rivals = [
        match_edge(on_the_part, each, on_the_ring, ring_mm, ring.optics, edge.pixel_um)
        for each in _other_standings(edge, wall, on_the_ring)
    ]
    if rival := min(rivals, key=lambda each: each.misfit, default=None):
        apart_um = rival.change_um - match.change_um
        if match.misfit > _PLAIN_MISFIT and rival.misfit < _FITS_PLAINLY_BETTER * min(match.misfit, _MOST_MISFIT):
            sigma_um = math.hypot(ring.sigma_um, rival.sigma_um, apart_um)
            return EdgeCorrection((ring.offset_um + rival.change_um) / 1e3, sigma_um / 1e3, _OTHER_HEIGHTS)
        if rival.misfit < _FITS_AS_WELL * match.misfit:
            match = replace(match, sigma_um=math.hypot(match.sigma_um, apart_um / math.sqrt(2)))
    has_changed = match.misfit > _MOST_MISFIT
    black, ring_black = edge.light.black_level, ring.light.black_level if ring.light else 0.0
    if abs(black - ring_black) > _LIFTED_BLACK and 0 < min(black, ring_black) <= max(black, ring_black) < 1:
        # A body that lets light through lifts the dark side and leaves the edge alone. A gamma curve bends it.
        straightened = on_the_part.to_the_power(math.log(ring_black) / math.log(black), black)
        as_gamma = match_edge(straightened, wall, on_the_ring, ring_mm, ring.optics, edge.pixel_um)
        has_changed |= as_gamma.misfit < _EXPLAINED_BY_GAMMA * match.misfit
        if as_gamma.misfit < match.misfit:  # it may be either
            match = replace(match, sigma_um=math.hypot(match.sigma_um, as_gamma.change_um - match.change_um))
    if has_changed:
        return _in_doubt(ring, edge, _LIGHT_HAS_CHANGED)
    change_um = match.change_um
    for other in others:
        other_mm = edge.wall_mm(other.thickness_mm)
        if other.profile and abs(other_mm - ring_mm) >= _THINNEST_FOR_A_SLOPE_MM:
            # A second ring shows how far the model errs for each millimetre of thickness on this station.
            modelled = match_edge(
                other.profile, Standing.flat(other_mm), on_the_ring, ring_mm, ring.optics, edge.pixel_um
            )
            missed_um = other.offset_um - ring.offset_um - modelled.change_um
            change_um += missed_um * (wall.face_mm - ring_mm) / (other_mm - ring_mm)
            break
    return EdgeCorrection((ring.offset_um + change_um) / 1e3, math.hypot(ring.sigma_um, match.sigma_um) / 1e3)


def _other_standings(edge: SeenEdge, wall: Standing, on_the_ring: EdgeProfile) -> list[Standing]:
    """List the hubs and the ways up that could explain an edge, if it gives cause to doubt the part's own."""
    face_mm = wall.face_mm
    if not (edge.edge_on and edge.profile):
        return []
    if edge.teeth:  # the datum's edge is unlike the teeth's, or it would have had no offset of its own
        has_a_hub = wall.wall_mm > face_mm
        return [] if has_a_hub else [Standing(face_mm + hub_mm, 0.0, face_mm, hub_mm / 2) for hub_mm in _HUBS_MM]
    is_soft = edge.profile.blur_px > _SOFTER_THAN_THE_RING * on_the_ring.blur_px
    lifts_mm = [lift_mm for lift_mm in (0.0, *_HUBS_MM * is_soft) if abs(lift_mm - wall.lift_mm) > _SAME_HUB_MM]
    return [Standing(face_mm, lift_mm, face_mm, lift_mm) for lift_mm in lifts_mm]


def _by_thickness(nearest: EdgeOffset, usable: list[EdgeOffset], edge: SeenEdge) -> EdgeCorrection:
    if nearest.light and abs(edge.light.black_level - nearest.light.black_level) > _SAME_BLACK_LEVEL:
        return _in_doubt(nearest, edge, _LIGHT_HAS_CHANGED)
    slope, slope_sigma = _slope(usable, edge.pixel_um)
    beyond_mm = edge.wall_mm(edge.thickness_mm) - edge.wall_mm(nearest.thickness_mm)
    unknown_px = math.hypot(_drift_px(nearest, edge.light), _UNKNOWN_SURFACE_BLURS * edge.blur_px)
    sigma_um = math.hypot(nearest.sigma_um, slope_sigma * beyond_mm, unknown_px * edge.pixel_um)
    return EdgeCorrection((nearest.offset_um + slope * beyond_mm) / 1e3, sigma_um / 1e3)


def still_valid(references: Sequence[EdgeOffset], new: EdgeOffset) -> tuple[EdgeOffset, ...]:
    """The earlier references that hold beside a new one: those of other thicknesses in the same light.

    If one of the same thickness disagrees with it, the station has changed, and none of them holds.
    """
    if new.thickness_mm is None or new.light is None:
        return ()
    alike = [
        each for each in references if each.thickness_mm is not None and each.light and each.light.is_like(new.light)
    ]
    repeated = [
        each for each in alike if math.isclose(each.thickness_mm or 0, new.thickness_mm, rel_tol=_SAME_THICKNESS)
    ]
    for each in repeated:
        if abs(each.offset_um - new.offset_um) > 3 * math.hypot(each.sigma_um, new.sigma_um) + _UNCHANGED_WITHIN_UM:
            return ()
    return tuple(each for each in alike if each not in repeated)[: _MOST_KEPT - 1]


def _slope(references: list[EdgeOffset], pixel_um: float) -> tuple[float, float]:
    """The offset's rise for each mm of thickness, and its standard uncertainty, in µm."""
    thickness_mm, offset_um, sigma_um = np.array(
        [(each.thickness_mm, each.offset_um, each.sigma_um) for each in references], float
    ).T
    if np.ptp(thickness_mm) >= _THINNEST_FOR_A_SLOPE_MM:
        lever_mm = thickness_mm - thickness_mm.mean()
        weights = lever_mm / (lever_mm @ lever_mm)
        slope = float(weights @ offset_um)
        return slope, math.hypot(float(np.linalg.norm(weights * sigma_um)), _BEND_FROM_TWO * slope)
    light = references[0].light
    assert light
    from_thickness_um = offset_um[0] + light.shift_px * pixel_um
    if (
        light.has_gamma
        or light.processing
        or thickness_mm[0] < _THINNEST_FOR_A_SLOPE_MM
        or from_thickness_um < -2 * sigma_um[0]
    ):
        return _USUAL_SLOPE, _USUAL_SLOPE_SIGMA
    slope = max(float(from_thickness_um / thickness_mm[0]), 0.0)
    light_share = light.shift_px * pixel_um / 2 / thickness_mm[0]  # the shift is known to about half of itself
    return slope, math.hypot(_BEND_FROM_ONE * slope, _LEAST_SLOPE_SIGMA, light_share, sigma_um[0] / thickness_mm[0])


def _drift_px(reference: EdgeOffset, light: Light) -> float:
    """How much farther saturation moves the edge now than it did on the reference."""
    return light.shift_px - (reference.light.shift_px if reference.light else 0.0)


def _doubt(references: Sequence[EdgeOffset], usable: Sequence[EdgeOffset]) -> str:
    if usable:
        return say("the edge offset depends on the gear's thickness. Give the part its face width")
    if not references:
        return say(
            "the edge offset has not been measured. Check a certified ring, and store its offset in a calibration"
        )
    if references[0].thickness_mm is None:
        return say("the edge offset was measured on a ring of unknown thickness. Measure it again, with the thickness")
    return _LIGHT_HAS_CHANGED
