"""The adjusted views as one outline, with what joining them adds to its uncertainty."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gearvision.base.arrays import TAU, Array
from gearvision.evaluation.outline.contours import Contour, Outline, plain_view
from gearvision.evaluation.outline.joined import Agreement, ErrorField, Joined
from gearvision.joining.adjustment import Adjustment, material_moved
from gearvision.joining.numbering import Numbering
from gearvision.joining.sector import Sector
from gearvision.messages import cautions
from gearvision.messages.notice import Notice

# Two sightings of one flank that differ by more are of a speck that moved, or of two teeth. Noise gives a twentieth.
_MOST_DISAGREEMENT_PX = 0.25
_MOST_WOBBLE_PX = 2.0  # an arbor with more play gives no axis to measure from
_ROUND_THE_BORE = np.exp(1j * TAU * np.arange(8) / 8)


def joined_outline(sectors: Sequence[Sector], numbering: Numbering, about_an_axis: bool) -> Outline:
    """The gear lies as in the first view, with its hub at the origin.

    Each tooth comes whole from the view that had it nearest to its middle, where a lens is best.
    """
    on_the_bore = not about_an_axis and any(sector.bore_centre is not None for sector in sectors)
    adjustment = Adjustment(sectors, numbering, on_the_bore)
    views, own_numbers = _best_views(sectors, numbering)
    teeth = [
        adjustment.placed(sectors[view].points[slice(*sectors[view].starts[number : number + 2])], view)
        for view, number in zip(views, own_numbers, strict=True)
    ]
    first = sectors[0].seen.outline
    has_axis = not on_the_bore and adjustment.wobble_mm < _MOST_WOBBLE_PX * first.pixel_mm
    errors = _Errors(sectors, adjustment, views, has_hub=on_the_bore or has_axis)
    agreement = Agreement(
        views=len(sectors),
        closing_error_um=1e3 * adjustment.closing_error_mm(),
        scatter_um=1e3 * adjustment.scatter_mm,
        wobble_um=1e3 * adjustment.wobble_mm if has_axis else None,
    )
    notices = _disagreements(adjustment, numbering, first.pixel_mm)
    if about_an_axis and not has_axis:
        notices.append(cautions.NO_FIXED_AXIS(wobble_um=1e3 * adjustment.wobble_mm))
    elif has_axis and not about_an_axis:
        notices.append(cautions.AXIS_NOT_USED())
    return replace(
        first,
        toothed=replace(first.toothed, points_mm=_as_pairs(np.concatenate(teeth)), at_seam=None),
        datum_feature=_bore(sectors, adjustment),
        noise_mm=float(np.sqrt(np.mean([(sector.seen.outline.noise_mm or 0) ** 2 for sector in sectors]))),
        to_view=plain_view,
        uneven_blur=None,  # it is known only round a whole gear, and here it shows as scatter between the views
        notices=tuple(notices),
        joined=Joined(agreement, errors.of_joining, lambda field: partial(errors.carried, field)),
    )


def _best_views(sectors: Sequence[Sector], numbering: Numbering) -> tuple[Array, Array]:
    """For each tooth (z,), the view that it is taken from, and its number there."""
    best: dict[int, tuple[float, int, int]] = {}
    for view, (sector, first) in enumerate(zip(sectors, numbering.firsts.tolist(), strict=True)):
        for number in np.flatnonzero(sector.is_whole).tolist():
            offer, tooth = (abs(number - (sector.ring.count - 1) / 2), view, number), (first + number) % numbering.teeth
            best[tooth] = min(offer, best.get(tooth, offer))
    _, views, numbers = np.array([best[tooth] for tooth in range(numbering.teeth)], int).T
    return views, numbers


def _bore(sectors: Sequence[Sector], adjustment: Adjustment) -> Contour | None:
    """As the first view that shows it does. If it is the hub, all views together have put its centre at the origin."""
    for view, sector in enumerate(sectors):
        if bore := sector.seen.outline.datum_feature:
            centre = adjustment.placed(adjustment.hubs)[view] if adjustment.on_the_bore else 0
            return replace(bore, points_mm=_as_pairs(adjustment.placed(_as_complex(bore.points_mm), view) - centre))
    return None


def _disagreements(adjustment: Adjustment, numbering: Numbering, pixel_mm: float) -> list[Notice]:
    seen, gaps_mm = adjustment.sightings, adjustment.gaps_mm
    piece = 3 * (seen.tooth % numbering.teeth) + seen.piece
    of_the_worst = np.flatnonzero(piece == piece[np.abs(gaps_mm).argmax()])
    apart_mm = float(np.ptp(gaps_mm[of_the_worst]))
    if apart_mm < _MOST_DISAGREEMENT_PX * pixel_mm:
        return []
    one, other = sorted(seen.view[of_the_worst[np.argsort(gaps_mm[of_the_worst])[[0, -1]]]] + 1)
    return [cautions.VIEWS_DISAGREE(one=int(one), other=int(other), apart_um=1e3 * apart_mm)]


class _Errors:
    """Modes of error as material (modes, ...) at points (..., 2) of the gear, which have these normals."""

    def __init__(self, sectors: Sequence[Sector], adjustment: Adjustment, views: Array, has_hub: bool) -> None:
        self._adjustment, self._views, self._ring = adjustment, views, sectors[0].ring
        seen = adjustment.sightings
        self._centre = adjustment.placed(np.array([sector.ring.centre for sector in sectors])).mean()
        self._to_tooth_0 = np.exp(-1j * self._ring.first_angle) * adjustment.turns[0].conj()
        self._sightings = _as_pairs(seen.points), _as_pairs(seen.normals)
        bore = _bore(sectors, adjustment)
        self._bore_radius_mm = np.abs(_as_complex(bore.points_mm)).mean() if bore else 0.0
        self._poses = adjustment.random_errors()
        if has_hub:
            self._poses = np.concatenate([self._poses, adjustment.drift_errors()])
        else:  # the datum is then found from the teeth, and moves with them
            self._poses = self._poses - self._poses.mean(1, keepdims=True)

    def of_joining(self, points_mm: Array, normals: Array) -> Array:
        """The poses are uncertain. And what the views disagree on beyond noise is also in the view that was taken."""
        adjustment, points, along = self._adjustment, _as_complex(points_mm), _as_complex(normals)
        tooth, side = self._teeth_at(points)
        poses = self._poses
        beyond_noise_mm = np.sqrt(max(adjustment.scatter_mm**2 - adjustment.noise_mm**2, 0) / len(poses))
        place, slope = np.random.default_rng(1).normal(0, beyond_noise_mm, (2, len(poses), len(self._views), 2))
        below_the_tip = (self._ring.tip_radius_mm - np.abs(points - self._centre)) / self._ring.depth_mm
        own_mm = place[:, tooth, side] + slope[:, tooth, side] * np.clip(below_the_tip - 0.5, -0.5, 0.5)
        return material_moved(poses[:, self._views[tooth]], points, along) + own_mm

    def carried(self, field: ErrorField, points_mm: Array, normals: Array) -> Array:
        """An error of the camera's field moves each point where its view saw it, and misleads the adjustment too."""
        adjustment, points, along = self._adjustment, _as_complex(points_mm), _as_complex(normals)
        view = self._views[self._teeth_at(points)[0]]
        on_bores = adjustment.hubs[:, None] + self._bore_radius_mm * _ROUND_THE_BORE
        inward = np.broadcast_to(-_ROUND_THE_BORE, on_bores.shape)
        hubs_mm = np.zeros((1, len(on_bores)))
        if adjustment.on_the_bore:
            hubs_mm = 2 * (field(_as_pairs(on_bores), _as_pairs(inward)) * inward).mean(-1)
        sightings_mm = field(*self._sightings)
        poses = adjustment.errors_from(sightings_mm, np.broadcast_to(hubs_mm, (len(sightings_mm), len(on_bores))))
        direct_mm = field(_as_pairs(adjustment.in_view(points, view)), _as_pairs(along / adjustment.turns[view]))
        return direct_mm + material_moved(poses[:, view], points, along)

    def _teeth_at(self, points: Array) -> tuple[Array, Array]:
        """The nearest tooth, and which side of its middle each point is on."""
        place = np.angle((points - self._centre) * self._to_tooth_0) / TAU * len(self._views)
        return np.rint(place).astype(np.intp) % len(self._views), (place > np.rint(place)).astype(np.intp)


def _as_complex(pairs: Array) -> Array:
    return pairs[..., 0] + 1j * pairs[..., 1]


def _as_pairs(points: Array) -> Array:
    return np.stack([points.real, points.imag], -1)
