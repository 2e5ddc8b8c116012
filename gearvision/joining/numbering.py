"""Which tooth is which in every view, or why that cannot be told.

Each view has a place on the ring of teeth. The likeness of neighbouring views, the motion if it was followed, and the
likeness of the view that comes round to the first again all bear on those places. They form a hidden Markov chain,
whose probabilities the forward–backward algorithm gives exactly (Rabiner 1989).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import TAU, Array, wrap
from gearvision.joining.likeness import LEAST_SHARED_FLANKS, Evidence, shared_flanks, weigh
from gearvision.joining.sector import Sector
from gearvision.messages.errors import gear_errors, joining_errors
from gearvision.messages.text import joined, say

MOST_DOUBT = 1e-5  # the chance of a slip at any one joint that is still accepted
_ANYWHERE = 0.05  # the chance that a view has nothing to do with the one before: one was left out, or is out of order
_FOLLOWED_WRONGLY = 1e-9  # for a joint that was followed without a break, and that the teeth do not rule out
_NO_CLOSURE = 0.01  # the chance that a view which lies on the first does not look like it
# The curve of a short arc gives the count to about 1 %, and to 5 % through a lens whose distortion is not known.
_COUNT_SIGMA, _COUNT_WITHIN = 0.01, 0.05
_AS_THE_PART_SAYS = 14.0  # log-odds of a million to one, that a gear has its part's count and not the next
_MOST_NAMED = 4  # joints in a message


@dataclass(frozen=True)
class Numbering:
    """`firsts` (views,) is the number of each view's tooth 0. It runs on past `teeth`, or below 0."""

    teeth: int
    firsts: Array

    def is_seen(self, sectors: Sequence[Sector]) -> Array:
        """Which teeth (z,) are whole in some view."""
        whole = [first + np.flatnonzero(each.is_whole) for each, first in zip(sectors, self.firsts, strict=True)]
        return np.bincount(np.concatenate(whole) % self.teeth, minlength=self.teeth) > 0

    def flanks_seen_again(self, sectors: Sequence[Sector]) -> int:
        """How many have come round a second time."""
        seen = [2 * first + np.flatnonzero(each.has_flank) for each, first in zip(sectors, self.firsts, strict=True)]
        flanks = np.unique(np.concatenate(seen))
        return int(np.isin(flanks + 2 * self.teeth, flanks).sum())


def rough_count(sectors: Sequence[Sector]) -> float:
    return float(np.median([TAU / each.ring.pitch_angle for each in sectors]))


def followed_shift(earlier: Sector, later: Sector, turn: float) -> float:
    """The tooth of the earlier view that is the later one's tooth 0, if the gear turned by so much in between.

    It is a whole number if the turn is the true one. A view's own pitch angle is good only near its middle.
    """
    pitch_angle = (earlier.ring.pitch_angle + later.ring.pitch_angle) / 2
    apart = float(wrap(np.array(later.ring.middle_angle - earlier.ring.middle_angle))) - turn
    return apart / pitch_angle + (earlier.ring.count - later.ring.count) / 2


def number_teeth(sectors: Sequence[Sector], turns: Sequence[float | None], part_teeth: int | None) -> Numbering:
    """Raises `views_not_joined` unless every joint is certain and the circle closes, and `wrong_part`."""
    later_half = range(max(len(sectors) // 2, 2), len(sectors))
    joints, closings = weigh(sectors, [(0, view) for view in later_half])
    closing = max(
        zip(later_half, closings, strict=True), key=lambda each: each[1].log_odds.max(initial=0), default=None
    )
    followed = [_as_followed(*each) for each in zip(sectors, sectors[1:], turns[1:], joints, strict=False)]
    counts, log_odds = _possible_counts(rough_count(sectors), part_teeth)
    chains = [_Chain(count, joints, followed, closing) for count in counts]
    log_odds = log_odds + [chain.log_likelihood for chain in chains]
    chain = chains[int(log_odds.argmax())]

    shifts, doubts = chain.likeliest_shifts()
    numbering = _unwrapped(sectors, shifts, chain.teeth)
    shared = [shared_flanks(*pair) for pair in zip(sectors, sectors[1:], np.diff(numbering.firsts), strict=False)]
    # A gap comes first, since it takes the closing of the circle away from all other joints.
    if len(gaps := np.flatnonzero((np.array(shared) < LEAST_SHARED_FLANKS) & (doubts < 0.5))):
        raise joining_errors.TOO_FEW_SHARED(views=_named(gaps))
    if uncertain := int((doubts > MOST_DOUBT).sum()):
        raise joining_errors.UNCERTAIN(views=_named(np.argsort(-doubts)[:uncertain]))
    _require_a_closed_circle(sectors, numbering)
    if part_teeth not in (None, chain.teeth):
        raise gear_errors.ROUGHLY_OTHER_TOOTH_COUNT(count=chain.teeth, wanted=part_teeth)
    if np.exp(log_odds - log_odds.max()).sum() - 1 > MOST_DOUBT:
        raise joining_errors.COUNT_UNCERTAIN(count=chain.teeth)
    return numbering


def likeliest_shift(joint: Evidence, teeth: int) -> tuple[int, float]:
    """By one joint's likeness alone: its shift, from 0 to `teeth`, and the chance that this is wrong."""
    shifts, doubts = _Chain(teeth, [joint], [None], None).likeliest_shifts()
    return int(shifts[0]), float(doubts[0])


def _as_followed(earlier: Sector, later: Sector, turn: float | None, joint: Evidence) -> int | None:
    """A jerk by whole pitches between two frames looks like no motion, so the teeth themselves have the last word."""
    if turn is None:
        return None
    shift = round(followed_shift(earlier, later, turn))
    return None if joint.rules_out(shift) else shift


def _possible_counts(rough: float, part_teeth: int | None) -> tuple[list[int], Array]:
    """With the log-odds of each, before the teeth are compared."""
    reach = 1 + int(_COUNT_WITHIN * rough)
    counts = np.arange(round(rough) - reach, round(rough) + reach + 1)
    if part_teeth is None:
        return counts.tolist(), -0.5 * ((counts / rough - 1) / _COUNT_SIGMA) ** 2
    if part_teeth not in counts:
        raise gear_errors.ROUGHLY_OTHER_TOOTH_COUNT(count=round(rough), wanted=part_teeth)
    return counts.tolist(), _AS_THE_PART_SAYS * (counts == part_teeth)


class _Chain:
    """The places of the views on a ring of so many teeth. The first view is at place 0."""

    def __init__(
        self, teeth: int, joints: list[Evidence], followed: list[int | None], closing: tuple[int, Evidence] | None
    ) -> None:
        self.teeth, self._ring = teeth, np.arange(teeth)
        self._steps = [self._step(*each) for each in zip(joints, followed, strict=True)]
        self._own = np.ones((len(joints) + 1, teeth))
        if closing:
            view, evidence = closing
            self._own[view] = np.where(self._is_among(evidence), _NO_CLOSURE + self._odds(evidence), 1)
        self._forward, self.log_likelihood = [(self._ring == 0).astype(float)], 0.0
        for step, own in zip(self._steps, self._own[1:], strict=True):
            chances = self._moved(self._forward[-1], step, 1) * own
            self._forward.append(chances / chances.sum())
            self.log_likelihood += np.log(chances.sum())

    def likeliest_shifts(self) -> tuple[Array, Array]:
        """For each joint, its likeliest shift, and the chance that it is another."""
        shifts, doubts, backward = [], [], np.ones(self.teeth)
        for step, before, own in zip(self._steps[::-1], self._forward[-2::-1], self._own[::-1], strict=False):
            after = own * backward / (own * backward).max()
            chances = step * np.correlate(np.tile(after, 2)[:-1], before)
            shifts.append(chances.argmax())
            doubts.append(1 - chances.max() / chances.sum())
            backward = self._moved(after, step, -1)
        return np.array(shifts[::-1]), np.array(doubts[::-1])

    def _step(self, joint: Evidence, followed: int | None) -> Array:
        """The odds (teeth,) of each shift at a joint."""
        odds = _ANYWHERE / self.teeth + (1 - _ANYWHERE) * self._odds(joint) / max(len(joint.shifts), 1)
        return odds if followed is None else odds * np.where(self._ring == followed % self.teeth, 1, _FOLLOWED_WRONGLY)

    def _is_among(self, evidence: Evidence) -> Array:
        return np.bincount(evidence.shifts % self.teeth, minlength=self.teeth) > 0

    def _odds(self, evidence: Evidence) -> Array:
        """Views of more than half a gear may overlap at both ends, and then both count."""
        return self._is_among(evidence) * np.exp(
            np.bincount(evidence.shifts % self.teeth, evidence.log_odds, self.teeth)
        )

    def _moved(self, chances: Array, step: Array, sign: int) -> Array:
        """A cyclic convolution. All but a few shifts have the least odds, and are summed at once."""
        least = step.min()
        shifts = np.flatnonzero(step > least)
        return (
            least * chances.sum() + (step[shifts] - least) @ chances[(self._ring - sign * shifts[:, None]) % self.teeth]
        )


def nearest_way_round(earlier: Sector, later: Sector, shift: int, teeth: int) -> int:
    """The shift, give or take whole turns, that puts the two views' middles nearest to each other."""
    return shift - teeth * round((shift + (later.ring.count - earlier.ring.count) / 2) / teeth)


def _unwrapped(sectors: Sequence[Sector], shifts: Array, teeth: int) -> Numbering:
    steps = [nearest_way_round(*joint, teeth) for joint in zip(sectors, sectors[1:], shifts.tolist(), strict=False)]
    return Numbering(teeth, np.cumsum([0, *steps]))


def _require_a_closed_circle(sectors: Sequence[Sector], numbering: Numbering) -> None:
    """Every tooth must be whole in some view, and the two ends must share teeth as any other joint does."""
    one, other = sorted([int(numbering.firsts.argmin()) + 1, int(numbering.firsts.argmax()) + 1])
    unseen = int((~numbering.is_seen(sectors)).sum())
    if not unseen and numbering.flanks_seen_again(sectors) >= LEAST_SHARED_FLANKS:
        return
    if one == other or all(sector.ring.count >= numbering.teeth for sector in sectors):
        raise joining_errors.HARDLY_MOVED()
    if unseen:
        raise joining_errors.TEETH_NOT_SEEN(count=unseen, one=one, other=other)
    raise joining_errors.NOT_CLOSED(one=one, other=other)


def _named(joints: Array) -> str:
    """The views on both sides of the first few of these joints."""
    first = np.sort(joints[:_MOST_NAMED]).tolist()
    names = [say("{one} and {other}", one=joint + 1, other=joint + 2) for joint in first]
    return joined([*names, say("and others") if len(joints) > _MOST_NAMED else ""])
