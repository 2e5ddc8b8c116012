"""The centre that deviations are measured from, and which tooth is the first."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gearvision.base.arrays import TAU, Array, direction, polar, wrap
from gearvision.base.circles import Circle
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.outline.round_feature import MIN_KEYWAY_DEPTH, centre_sigma_mm, fit_round_feature
from gearvision.evaluation.outline.shaped_feature import fit_shaped_feature
from gearvision.evaluation.recognition.involute_fit import InvoluteFit
from gearvision.messages import cautions
from gearvision.messages.notice import Notice
from gearvision.messages.text import say

DatumKind = Literal["bore", "rim", "teeth", "axis"]
_NARROWEST_KEYWAY_RAD = 0.08  # anything narrower is a scratch or a crack
_WIDEST_GAP_RAD = 0.35  # between the points of one keyway


@dataclass(frozen=True)
class Datum:
    """`sigma_mm` is the standard uncertainty of each coordinate of a centre that was fitted to the bore.

    `feature_radius_mm` is the mean radius of a bore of any shape, or 0 with none, and `bore` the circle of a round one.
    `feature_centre_mm` is the bore's own centre, even where the datum is another.
    `is_stand_in` says that the teeth stand in for a bore that was not found, without anybody having chosen them.
    """

    kind: DatumKind
    centre_mm: Array
    sigma_mm: float = 0.0
    feature_radius_mm: float = 0.0
    bore: Circle | None = None
    feature_centre_mm: Array | None = None
    is_stand_in: bool = False
    warnings: tuple[Notice, ...] = ()


def find_datum(outline: Outline, involutes: InvoluteFit, wanted: str) -> Datum:
    """The datum that the part asks for: `teeth`, `axis`, or the feature that the gear is mounted by, if it has one.

    That is a bore, or an internal gear's rim. With `auto`, its absence is no fault.
    """
    of_bore, is_rim = datum_of_bore(outline), not outline.toothed.material_inside
    of_bore = replace(of_bore, kind="rim") if of_bore and is_rim else of_bore
    known = replace(of_bore, sigma_mm=0.0) if of_bore else Datum("teeth", involutes.centre)
    if wanted == "axis":
        return replace(known, kind="axis", centre_mm=np.zeros(2))
    if wanted == "teeth":
        notice = cautions.DATUM_FROM_TEETH()
        return replace(known, kind="teeth", centre_mm=involutes.centre, warnings=(notice,))
    if of_bore:
        return of_bore
    cause = (
        say("The hole in the middle is neither round nor symmetric.")
        if outline.datum_feature
        else say("No bore is seen.")
    )
    cause = say("No round or symmetric rim is seen.") if is_rim else cause
    notice = cautions.NO_BORE(cause=cause) if wanted != "auto" else cautions.NO_DATUM_FEATURE(cause=cause)
    return replace(known, is_stand_in=True, warnings=(notice,))


def circle_sigma_mm(circle: Circle, outline: Outline) -> float:
    """The standard uncertainty of each coordinate of a round feature's centre."""
    length_mm = TAU * circle.radius * circle.coverage
    return centre_sigma_mm(circle, outline.independent_points(int((circle.weight > 0).sum()), length_mm))


def first_tooth(involutes: InvoluteFit, datum: Datum) -> int:
    """The tooth nearest a single keyway, else the first whose middle is clockwise of 12 o'clock."""
    middles = involutes.centre + involutes.sizes.at_radius * direction(involutes.tooth_angles)
    angles = polar(middles, datum.centre_mm)[1]
    keyways = keyways_of(datum.bore, -1 if datum.kind == "rim" else 1) if datum.bore else []
    if len(keyways) == 1:
        return int(np.abs(wrap(angles - keyways[0])).argmin())
    # Exact coordinates often put a tooth on 12 o'clock, and rounding must not decide whether it is the first.
    return int(((angles + 1e-6) % TAU).argmin())


def datum_of_bore(outline: Outline) -> Datum | None:
    if outline.datum_feature is None:
        return None
    points_mm = outline.datum_feature.points_mm
    if circle := fit_round_feature(points_mm, outline.pixel_mm):
        return Datum("bore", circle.centre, circle_sigma_mm(circle, outline), circle.radius, circle, circle.centre)
    if shaped := fit_shaped_feature(points_mm, outline.pixel_mm):
        independent = outline.independent_points(len(points_mm), TAU * shaped.radius_mm)
        # Half of what the points say goes into the shape itself when it repeats only twice.
        sigma_mm = shaped.scatter_mm * 2 / np.sqrt(independent)
        return Datum("bore", shaped.centre_mm, sigma_mm, shaped.radius_mm, None, shaped.centre_mm)
    return None


def keyways_of(bore: Circle, outward: int) -> list[float]:
    """The direction of each slot that runs out from a bore, or in from a rim."""
    in_a_slot = np.sort(bore.angle[outward * bore.residual > MIN_KEYWAY_DEPTH * bore.radius])
    if in_a_slot.size < 2:
        return []
    gaps = np.diff(in_a_slot, append=in_a_slot[0] + TAU)
    point_spacing = TAU / len(bore.angle)
    ends = np.flatnonzero(gaps > max(_WIDEST_GAP_RAD, 3 * point_spacing))
    starts = in_a_slot[(np.roll(ends, 1) + 1) % len(in_a_slot)]
    widths = (in_a_slot[ends] - starts) % TAU
    return [float(middle) for middle in (starts + widths / 2)[widths > _NARROWEST_KEYWAY_RAD]]
