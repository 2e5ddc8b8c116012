"""The centre that deviations are measured from, and which tooth is the first."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from gearvision.base.arrays import TAU, Array, direction, polar, wrap
from gearvision.base.circles import Circle, fit_circle
from gearvision.base.notices import Notice
from gearvision.evaluation.outline.contours import Outline
from gearvision.evaluation.recognition.involute_fit import InvoluteFit

DatumKind = Literal["bore", "teeth", "axis"]
_ROUND_WITHIN = 0.012


@dataclass(frozen=True)
class Datum:
    """`sigma_mm` is the standard uncertainty of each coordinate of a centre that was fitted to the bore."""

    kind: DatumKind
    centre_mm: Array
    sigma_mm: float = 0.0
    bore: Circle | None = None
    warnings: tuple[Notice, ...] = ()


def find_datum(outline: Outline, involutes: InvoluteFit, wanted: str) -> Datum:
    bore = _round_bore(outline)
    if wanted == "axis":
        return Datum("axis", np.zeros(2), bore=bore)
    if bore is not None and wanted != "teeth":
        return Datum("bore", bore.centre, centre_sigma(bore, outline), bore)
    message = "The datum is the centre that best fits the flanks, which hides any eccentricity."
    if wanted == "bore":
        notice = Notice(
            "no_bore", f"The part asks for its bore, but no round one is seen. Clean it. {message}", "no_pass"
        )
    else:
        notice = Notice("datum_from_teeth", message if wanted == "teeth" else f"No round bore is seen. {message}")
    return Datum("teeth", involutes.centre, bore=bore, warnings=(notice,))


def centre_sigma(circle: Circle, outline: Outline) -> float:
    """The standard uncertainty of a coordinate of the centre. Neighbouring points of an image share their noise."""
    independent = float((circle.weight > 0).sum())
    if outline.template_mm:
        independent = min(
            independent, TAU * circle.radius * circle.coverage / (2 * np.sqrt(np.pi) * outline.template_mm)
        )
    return circle.sigma * np.sqrt(2 / independent) / circle.coverage


def first_tooth(involutes: InvoluteFit, datum: Datum) -> int:
    """The tooth nearest a single keyway, else the first whose middle is clockwise of 12 o'clock."""
    middles = involutes.centre + involutes.sizes.at_radius * direction(involutes.tooth_angles)
    angles = polar(middles, datum.centre_mm)[1]
    keyways = _keyways(datum.bore) if datum.bore else []
    if len(keyways) == 1:
        return int(np.abs(wrap(angles - keyways[0])).argmin())
    # Exact coordinates often put a tooth on 12 o'clock, and rounding must not decide whether it is the first.
    return int(((angles + 1e-6) % TAU).argmin())


def _round_bore(outline: Outline) -> Circle | None:
    if outline.datum_feature is None or len(outline.datum_feature.points_mm) < 5:
        return None
    circle = fit_circle(outline.datum_feature.points_mm, floor=0.01 * outline.pixel_mm)
    is_round = circle.sigma < max(_ROUND_WITHIN * circle.radius, 0.15 * outline.pixel_mm)
    return circle if is_round and circle.coverage > 0.55 else None


def _keyways(bore: Circle) -> list[float]:
    """The direction of each slot that runs out from the bore."""
    outside = np.sort(bore.angle[bore.residual > max(0.04 * bore.radius, 6 * bore.sigma)])
    if outside.size < 2:
        return []
    gaps = np.diff(outside, append=outside[0] + TAU)
    ends = np.flatnonzero(gaps > max(0.35, 3 * TAU / len(bore.angle)))
    starts = outside[(np.roll(ends, 1) + 1) % len(outside)]
    widths = (outside[ends] - starts) % TAU
    return [float(start + width / 2) for start, width in zip(starts, widths, strict=True) if width > 0.08]
