"""Following a gear that is turned or slid by hand: which frames to keep as views, and what to tell the operator."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from gearvision.base.arrays import Array
from gearvision.joining.likeness import Evidence, shared_flanks, weigh
from gearvision.joining.numbering import Numbering, followed_shift, likeliest_shift, nearest_way_round, rough_count
from gearvision.joining.sector import Sector

_MOST_PITCHES_A_FRAME = 0.3  # at half a pitch, forwards looks like backwards
_LONGEST_PAUSE_S = 0.6  # between frames: in a longer one, a hand could turn on by a whole tooth and stop
_SLOW_PAUSE_S = 0.2  # at fewer frames than this allows, even a careful hand outruns the computer
_STILL_PX = 0.1  # from frame to frame. A rolling shutter bends a moving gear by as much as it moves.
_STILL_SHARE = 0.9  # of the marks, since dust may drift past the rest
_SHARED_FLANKS, _STOP_AT_FLANKS = 6, 9  # three teeth are kept in common, and the operator is warned before that
_LEAST_ADVANCE = 1.0  # teeth: a view nearer to the last adds nothing
_FOUND_AGAIN_DOUBT = 1e-3  # enough to go on with, since all joints are judged again at the end
_LEARN_FROM_VIEWS = 6
_COUNT_MARGIN = 0.01  # how much farther to go round when the count is only estimated


class Advice(Enum):
    BRING_TEETH = auto()
    HOLD_STILL = auto()
    GO_ON = auto()
    STOP = auto()
    GO_BACK = auto()
    SLOW_DOWN = auto()
    TOO_FEW_FRAMES = auto()
    LOST = auto()
    CLOSED = auto()


@dataclass(frozen=True)
class Progress:
    """`is_seen` and `is_in_view` are (z,), anticlockwise from the tooth at `first_angle` in the first view."""

    advice: Advice
    views: int
    is_seen: Array
    is_in_view: Array
    first_angle: float


class Follower:
    """Is shown the teeth of every frame. `sectors` are those that it has kept, and `turns` are as in `Views`."""

    def __init__(self, part_teeth: int | None) -> None:
        self.sectors: list[Sector] = []
        self.turns: list[float | None] = []
        self._part_teeth = part_teeth
        self._firsts: list[int] = []
        self._before: tuple[Sector, float] | None = None
        # How far the gear has turned since the last view, if that is known, and whether it was watched all the way.
        self._turn: float | None = None
        self._is_followed = False
        self._pitches_a_second = 0.0

    def see(self, sector: Sector | None, seconds: float) -> Progress:
        """`sector` is None for a frame with no teeth, and `seconds` is the frame's time on any clock."""
        before, self._before = self._before, (sector, seconds) if sector else None
        if not (sector and before):
            self._turn = None
            return self._progress(Advice.HOLD_STILL if sector else Advice.BRING_TEETH)
        pause_s = seconds - before[1]
        is_still = self._follow(before[0], sector, pause_s)
        if not is_still and self._turn is None and pause_s > (_SLOW_PAUSE_S if self.sectors else _LONGEST_PAUSE_S):
            return self._progress(Advice.TOO_FEW_FRAMES)
        if not self.sectors:
            return self._keep(sector, 0) if is_still else self._progress(Advice.HOLD_STILL)
        last = self.sectors[-1]
        if self._turn is None and is_still:
            self._turn, self._is_followed = self._turn_by_likeness(sector), False
        if self._turn is None:
            return self._progress(Advice.LOST if is_still else Advice.SLOW_DOWN)

        shift = round(followed_shift(last, sector, self._turn))
        shift = nearest_way_round(last, sector, shift, self._teeth)
        first, shared = self._firsts[-1] + shift, shared_flanks(last, sector, shift)
        if shared < _SHARED_FLANKS:
            return self._progress(Advice.GO_BACK, sector, first)
        if is_still and abs(shift + (sector.ring.count - last.ring.count) / 2) >= _LEAST_ADVANCE:
            if self._likeness(sector).rules_out(shift):
                self._turn = None
                return self._progress(Advice.SLOW_DOWN)
            return self._keep(sector, first)
        return self._progress(
            Advice.STOP if shared <= _STOP_AT_FLANKS and not is_still else Advice.GO_ON, sector, first
        )

    @property
    def _teeth(self) -> int:
        return self._part_teeth or round(rough_count(self.sectors))

    def _follow(self, before: Sector, now: Sector, pause_s: float) -> bool:
        """Take each tooth for the one that was nearest a frame ago, and tell whether the gear lies still.

        Where frames were dropped, the gear may have gone on as it was going, or have stopped. So each tooth is looked
        for half way between those two places.
        """
        pitches = followed_shift(before, now, 0.0)
        halfway = self._pitches_a_second * pause_s / 2
        is_foreseeable = abs(halfway) < _MOST_PITCHES_A_FRAME and pause_s <= _LONGEST_PAUSE_S
        shift = round(pitches - halfway) if is_foreseeable else round(pitches)
        if is_foreseeable and abs(pitches - shift - halfway) <= _MOST_PITCHES_A_FRAME:
            self._pitches_a_second = (pitches - shift) / pause_s if pause_s > 0 else 0.0
            if self._turn is not None:
                self._turn += (pitches - shift) * now.ring.pitch_angle
        else:
            self._turn, self._pitches_a_second = None, 0.0
        then, marks, normals = before.marks[max(shift, 0) :], now.marks[max(-shift, 0) :], now.normals[max(-shift, 0) :]
        count = min(len(then), len(marks))
        moved_mm = np.abs(((marks[:count] - then[:count]) * normals[:count].conj()).real)
        is_still = moved_mm[np.isfinite(moved_mm)] < _STILL_PX * now.seen.outline.pixel_mm
        return bool(is_still.size and is_still.mean() >= _STILL_SHARE)

    def _likeness(self, sector: Sector) -> Evidence:
        """To the last view."""
        return weigh([*self.sectors[-_LEARN_FROM_VIEWS:], sector], [])[0][-1]

    def _turn_by_likeness(self, sector: Sector) -> float | None:
        last = self.sectors[-1]
        shift, doubt = likeliest_shift(self._likeness(sector), self._teeth)
        if doubt > _FOUND_AGAIN_DOUBT:
            return None
        shift = nearest_way_round(last, sector, shift, self._teeth)
        return (followed_shift(last, sector, 0.0) - shift) * sector.ring.pitch_angle

    def _keep(self, sector: Sector, first: int) -> Progress:
        self.sectors.append(sector)
        self.turns.append(self._turn if self._is_followed else None)
        self._firsts.append(first)
        self._turn, self._is_followed = 0.0, True
        far_enough = self._teeth if self._part_teeth else self._teeth + 1 + int(_COUNT_MARGIN * self._teeth)
        is_closed = Numbering(far_enough, np.array(self._firsts)).flanks_seen_again(self.sectors) >= _SHARED_FLANKS
        return self._progress(Advice.CLOSED if is_closed else Advice.GO_ON, sector, first)

    def _progress(self, advice: Advice, sector: Sector | None = None, first: int = 0) -> Progress:
        if not self.sectors:
            unseen = np.zeros(self._part_teeth or 0, bool)
            return Progress(advice, 0, unseen, unseen, 0.0)
        is_seen = Numbering(self._teeth, np.array(self._firsts)).is_seen(self.sectors)
        is_in_view = Numbering(self._teeth, np.array([first])).is_seen([sector]) if sector else is_seen & False
        return Progress(advice, len(self.sectors), is_seen, is_in_view, self.sectors[0].ring.first_angle)
