"""No view is ever numbered wrongly: where the teeth do not tell, the views are refused."""

import numpy as np
import pytest

from gearvision import GearVisionError
from gearvision.joining.numbering import number_teeth
from gearvision.joining.outline import joined_outline
from tests.joining.exact import TEETH, Arbor, slips
from tests.support import refused, runs


def numbered(sectors, teeth=TEETH):
    return number_teeth(sectors, [None] * len(sectors), teeth)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("size_um", [0.3, 2])
def test_the_pattern_of_errors_numbers_the_teeth_and_counts_them(seed, size_um):
    arbor = Arbor(seed, size_um)
    places = arbor.places()
    sectors = [arbor.sector(place) for place in places]
    numbering = numbered(sectors, TEETH if seed % 2 else None)
    assert numbering.teeth == TEETH
    assert not slips(sectors, numbering.firsts, places).any()


@pytest.mark.parametrize("size_um", [0, 0.05, 0.1, 0.2, 1])
@pytest.mark.soak
def test_a_bad_tooth_cannot_hide_in_a_gap_however_even_the_rest_are(size_um):
    """The steps are short, so that there are views enough for a whole turn without the hidden tooth."""
    for seed in range(runs(2, 6)):
        arbor = Arbor(seed, size_um, bad_tooth=20)
        in_all = [(place, arbor.sector(place)) for place in np.arange(0, TEETH + 1, 2.1) + seed / 6]
        off_um = [1e3 * np.ptp(np.diff(np.abs(np.diff(s.marks[s.is_whole, 3])))) for _, s in in_all]
        without = [sector for (_, sector), off in zip(in_all, off_um, strict=True) if off < 15]
        assert 2 <= len(in_all) - len(without) <= 4
        with refused("views_not_joined"):
            numbered(without)


@pytest.mark.parametrize("size_um", [0, 0.05, 0.1, 0.15])
@pytest.mark.soak
def test_very_even_teeth_are_numbered_rightly_or_refused(size_um):
    for seed in range(runs(3, 10)):
        arbor = Arbor(seed, size_um, bad_tooth=seed if seed % 2 else None)
        places = arbor.places()
        sectors = [arbor.sector(place) for place in places]
        try:
            firsts = numbered(sectors).firsts
        except GearVisionError as error:
            assert "not certain" in error.message
        else:
            assert size_um > 0 and not slips(sectors, firsts, places).any()


@pytest.mark.parametrize(
    ("places", "words"),
    [
        ([*range(0, 19, 3), *range(30, 48, 3)], "views 7 and 8"),
        ([0, 3, 6, 9, 27, 15, 18, 21, 24, 12, 30, 33, 36, 39, 42, 45], "4 and 5"),
        (range(0, 37, 3), "between views 1 and 13 were not seen"),
        (np.linspace(0, 42, 15), "views 1 and 15 share too few"),
    ],
)
def test_a_refusal_names_the_views(places, words):
    arbor = Arbor(0, 1.5)
    with refused("views_not_joined", words):
        numbered([arbor.sector(place) for place in places])


def test_going_back_and_going_on_past_the_start_do_no_harm():
    arbor, places = Arbor(1, 1.0), [0, 3, 6, 4, 4, 7, *range(10, 62, 3)]
    sectors = [arbor.sector(place) for place in places]
    assert not slips(sectors, numbered(sectors).firsts, places).any()


@pytest.mark.parametrize("teeth", [TEETH - 1, TEETH + 1, 60])
def test_a_gear_with_other_teeth_than_its_part_is_refused(teeth):
    arbor = Arbor(2, 1.0, teeth)
    with refused("wrong_part", f"about {teeth} teeth", "has 48"):
        numbered([arbor.sector(place) for place in arbor.places()])


@pytest.mark.parametrize("speck_um", [0, 10])
def test_dirt_that_moved_is_named_and_slips_no_tooth(speck_um):
    arbor, places = Arbor(3, 1.5), np.arange(0, TEETH, 3.0)
    sectors = [arbor.sector(place, speck_um * (place == 12)) for place in places]
    numbering = numbered(sectors)
    notices = joined_outline(sectors, numbering, about_an_axis=True).notices
    assert not slips(sectors, numbering.firsts, places).any()
    assert [(each.code, each.effect, " 5 " in each.message) for each in notices] == (
        [("views_disagree", "no_pass", True)] if speck_um else []
    )
