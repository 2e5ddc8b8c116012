"""Which contour has the teeth, and those teeth, whichever side of it the material is on.

An internal gear's spaces are an external gear's teeth, and show its involutes as they are. Its own teeth point inwards.
To count them and find their damage, its contour is reflected in a circle through their middles, so that they point out.
"""

from dataclasses import dataclass, replace

import numpy as np

from gearvision.base.arrays import Array
from gearvision.evaluation.flanks.bumps import Bump
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.outline.round_feature import fit_round_feature
from gearvision.evaluation.recognition.damage import Damage, find_damage
from gearvision.evaluation.recognition.finding import Finding
from gearvision.evaluation.recognition.involute_fit import InvoluteFit, fit_involutes
from gearvision.evaluation.recognition.teeth import Teeth, find_teeth
from gearvision.gear.characteristics import SIDES
from gearvision.gear.identify import identify
from gearvision.gear.part import Part
from gearvision.messages import cautions
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import gear_errors

_THIN_RING = 0.6  # of the outside: a splined bore is never so large, so a toothed hole that is may have any rim
_PLAINLY_BETTER = 5.0  # of a candidate's score: ten times as likely


@dataclass(frozen=True)
class Recognised:
    """`involutes` is fitted to the contour as it is. `teeth` and `standing` are of the teeth pointing outwards, which
    for an internal gear are reflected in the circle of `mirror_mm` about the involutes' centre.
    """

    outline: Outline
    involutes: InvoluteFit
    teeth: Teeth
    standing: InvoluteFit
    mirror_mm: float | None = None

    @property
    def sides(self) -> Array:
        """Of each point (n,): 0 on a left flank and 1 on a right one."""
        return 1 - self.standing.side if self.mirror_mm else self.standing.side

    def true_radius(self, radius_mm: Array) -> Array:
        return 2 * self.mirror_mm - radius_mm if self.mirror_mm else radius_mm

    def damage(self, first: int, is_judged: bool) -> Damage:
        """With tooth 1 at index `first`."""
        if not self.mirror_mm:
            return find_damage(self.outline, self.teeth, self.standing, first, is_judged)
        centre, mirror_mm = self.involutes.centre, self.mirror_mm

        def true(finding: Finding) -> Finding:
            flank = finding.flank and SIDES[1 - SIDES.index(finding.flank)]
            return replace(finding, flank=flank, diameter_mm=4 * mirror_mm - (finding.diameter_mm or 0))

        found = find_damage(
            _reflected_outline(self.outline, centre, mirror_mm), self.teeth, self.standing, first, is_judged
        )
        bumps = (
            Bump(true(each.finding), _reflected(each.point_mm, centre, mirror_mm), each.reach_mm)
            for each in found.bumps
        )
        return Damage(tuple(map(true, found.findings)), tuple(bumps), found.least_mm)


def recognise(outline: Outline, part: Part, may_be_hollow: bool = False) -> Recognised:
    """Teeth on the outside make an external gear, whatever its bore is like. Raises `no_gear`.

    `may_be_hollow` says that the outer contour might be a hole in something larger, as in a list of points.
    """
    if part.is_internal:
        if not (outline.datum_feature or may_be_hollow):
            raise gear_errors.NOT_INTERNAL()
        return _internal(outline.inside_out(has_rim=True))
    try:
        external = _external(outline)
    except GearVisionError:
        if part.kind == "external" or not _may_be_a_ring(outline):
            raise
        return _internal(outline.inside_out(has_rim=True))
    if may_be_hollow and part.kind == "auto" and not part.module_mm and not outline.datum_feature:
        return _the_likelier(external, part)
    return external


def _external(outline: Outline) -> Recognised:
    teeth = find_teeth(outline.toothed.points_mm, outline.pixel_mm)
    involutes = fit_involutes(outline, teeth)
    return Recognised(outline, involutes, teeth, involutes)


def _internal(outline: Outline) -> Recognised:
    spaces = _external(outline).involutes
    sizes = replace(
        spaces.sizes, tip_radius=spaces.sizes.root_radius, root_radius=spaces.sizes.tip_radius, internal=True
    )
    mirror_mm = (sizes.tip_radius + sizes.root_radius) / 2
    standing = _external(_reflected_outline(outline, spaces.centre, mirror_mm))
    # Reflected, a land is wide and flat where it was one, and the fit then finds its radius better.
    tip_mm, root_mm = (
        2 * mirror_mm - each for each in (standing.involutes.sizes.tip_radius, standing.involutes.sizes.root_radius)
    )
    involutes = replace(spaces, sizes=replace(sizes, tip_radius=tip_mm, root_radius=root_mm))
    return Recognised(outline, involutes, standing.teeth, standing.involutes, mirror_mm)


def _may_be_a_ring(outline: Outline) -> bool:
    """A wrecked gear has no regular teeth outside either, and its splined bore must not be measured in its place."""
    if not outline.datum_feature:
        return False
    outer, inner = outline.toothed.points_mm, outline.datum_feature.points_mm
    is_thin = np.ptp(inner, axis=0).max() > _THIN_RING * np.ptp(outer, axis=0).max()
    return bool(is_thin or fit_round_feature(outer, outline.pixel_mm))


def _the_likelier(external: Recognised, part: Part) -> Recognised:
    """A lone contour is taken for an internal gear's only if its proportions plainly say so, and then cannot pass."""
    as_external = identify(external.involutes.sizes, part).best
    if as_external.score < _PLAINLY_BETTER:
        return external
    try:
        internal = _internal(external.outline.inside_out(has_rim=False))
    except GearVisionError:
        return external
    identified = identify(internal.involutes.sizes, part)
    if identified.warnings or identified.best.score + _PLAINLY_BETTER > as_external.score:
        return external
    notices = (*internal.outline.notices, cautions.TAKEN_AS_INTERNAL())
    return replace(internal, outline=replace(internal.outline, notices=notices))


def _reflected_outline(outline: Outline, centre: Array, mirror_mm: float) -> Outline:
    return replace(
        outline,
        toothed=replace(
            outline.toothed, points_mm=_reflected(outline.toothed.points_mm, centre, mirror_mm), material_inside=True
        ),
        to_view=lambda points: outline.to_view(_reflected(points, centre, mirror_mm)),
    )


def _reflected(points_mm: Array, centre: Array, mirror_mm: float) -> Array:
    """Points (..., 2) as far inside the circle as they were outside it, and the other way round."""
    from_centre = points_mm - centre
    return centre + from_centre * (2 * mirror_mm / np.linalg.norm(from_centre, axis=-1, keepdims=True) - 1)
