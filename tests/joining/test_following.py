"""An operator's hand, frame by frame."""

import numpy as np
import pytest

from gearvision.joining.following import Advice, Follower
from gearvision.joining.numbering import number_teeth
from tests.joining import exact
from tests.joining.exact import TEETH, Arbor, slips
from tests.support import runs


@pytest.fixture(autouse=True)
def steady_arbor(monkeypatch):
    """A gear at rest does not wobble from frame to frame."""
    monkeypatch.setattr(exact, "WOBBLE_MM", 0.0)


class Hand:
    def __init__(self, size_um, teeth=TEETH):
        self.arbor, self.follower = Arbor(0, size_um), Follower(teeth)
        self.place, self.seconds, self.kept, self.advice = 0.0, 0.0, [], []
        self.rest()

    def frame(self, step=0.0, pause_s=0.1):
        self.place, self.seconds = self.place + step, self.seconds + pause_s
        self.progress = self.follower.see(self.arbor.sector(self.place), self.seconds)
        self.kept += [self.place] * (self.progress.views - len(self.kept))
        self.advice.append(self.progress.advice)

    def rest(self):
        self.frame()
        self.frame()
        return self.progress.advice

    def turn(self, pitches):
        frames = int(abs(pitches) / 0.25) + 1
        for _ in range(frames):
            self.frame(pitches / frames)
        return self.rest()

    def go_round(self, step=3.1):
        while Advice.CLOSED not in self.advice and abs(self.place) < 2 * TEETH:
            self.turn(step)

    def slips(self, teeth=TEETH):
        numbering = number_teeth(self.follower.sectors, self.follower.turns, teeth)
        assert numbering.teeth == TEETH
        return slips(self.follower.sectors, numbering.firsts, self.kept)


@pytest.mark.parametrize("step", [3.1, -2.4])
def test_following_numbers_teeth_that_have_no_errors_at_all(step):
    hand = Hand(0)
    hand.go_round(step)
    assert TEETH - 5 < abs(hand.place) < TEETH + 1 and hand.progress.is_seen.all()
    assert not hand.slips().any()


def test_with_no_count_given_it_goes_a_little_farther():
    hand = Hand(1.0, None)
    hand.go_round()
    assert not hand.slips(None).any()


def test_too_far_says_stop_and_then_go_back_and_keeps_no_view_there():
    hand = Hand(0)
    assert (hand.turn(5.5), hand.progress.views) == (Advice.GO_BACK, 1)
    assert hand.advice.index(Advice.STOP) < hand.advice.index(Advice.GO_BACK)
    assert (hand.turn(-2.5), hand.kept) == (Advice.GO_ON, pytest.approx([0, 3]))
    assert hand.progress.is_seen.sum() in (9, 10)


@pytest.mark.parametrize(("step", "pause_s"), [(2.5, 0.1), (2.0, 1.0)])
@pytest.mark.parametrize(("size_um", "then"), [(0, Advice.LOST), (1.5, Advice.GO_ON)])
def test_after_a_gap_in_the_motion_only_the_teeth_themselves_can_tell(step, pause_s, size_um, then):
    hand = Hand(size_um)
    for _ in range(3):
        hand.turn(3)
    hand.frame(step, pause_s)
    assert (hand.rest(), hand.progress.views) == (then, 4 if then is Advice.LOST else 5)


@pytest.mark.soak
@pytest.mark.parametrize("jerk", runs([1, -9], [1, -1, 6, -9]))
@pytest.mark.parametrize("size_um", runs([0.3], [0.3, 1.5]))
def test_a_jerk_by_whole_pitches_between_two_frames_slips_no_tooth(jerk, size_um):
    hand = Hand(size_um)
    for _ in range(3):
        hand.turn(3)
    hand.frame(jerk)
    hand.turn(2.2)
    assert Advice.SLOW_DOWN in hand.advice
    hand.turn(hand.kept[-1] - hand.place)
    hand.go_round()
    assert not hand.slips().any()
    assert np.abs(np.diff(hand.kept)).max() < 4.5


def test_teeth_that_are_all_alike_are_followed_across_a_dropped_frame():
    hand = Hand(0.0)
    for step, pause_s in [(0.22, 0.1), (0.44, 0.2)] * 4:
        hand.frame(step, pause_s)
    assert hand.rest() is Advice.GO_ON
    assert abs(hand.follower.turns[-1]) == pytest.approx(2.64 * 2 * np.pi / TEETH, rel=1e-3)


def test_a_computer_that_cannot_keep_up_says_so():
    hand = Hand(1.5)
    hand.frame(0.5, pause_s=0.4)
    assert hand.progress.advice is Advice.TOO_FEW_FRAMES
