"""Limits as drawings print them."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gearvision.gear.limit import LIMIT_NAMES
from gearvision.gear.part_file import limit_value, part_from_text, text_of
from gearvision.gear.printed import parse_limit
from gearvision.messages.error import GearVisionError

SIZES = st.decimals("1", "400", places=3)
OFFSETS = st.decimals("0.001", "0.4", places=3)
UNITS = st.sampled_from([("", 1), (" mm", 1), (" in", 25.4), ('"', 25.4)])
HABITS = st.tuples(st.sampled_from(".,"), st.sampled_from("-−–"), st.sampled_from([" ", "\xa0", "  "]))


def typed(text, habit):
    point, minus, space = habit
    return text.replace(".", point).replace("-", minus).replace(" ", space)


@given(SIZES, OFFSETS, OFFSETS, UNITS, HABITS)
def test_a_size_with_two_deviations(size, above, below, unit, habit):
    limit = parse_limit(typed(f"{size} +{above}/-{below}{unit[0]}", habit), "span")
    assert limit.bounds == pytest.approx([float(size - below) * unit[1], float(size + above) * unit[1]])
    assert limit.nominal == pytest.approx(float(size) * unit[1])


@given(SIZES, OFFSETS, st.sampled_from(["±", "+/-", "+-", "± "]), UNITS, HABITS)
def test_a_size_with_an_even_tolerance(size, offset, sign, unit, habit):
    limit = parse_limit(typed(f"{size} {sign}{offset}{unit[0]}", habit), "tip_diameter")
    assert limit.bounds == pytest.approx([float(size - offset) * unit[1], float(size + offset) * unit[1]])


@given(SIZES, OFFSETS, st.sampled_from([" to ", "...", " … ", "-", " - ", "/", " bis "]), st.booleans())
def test_two_sizes_in_either_order(size, width, joint, is_reversed):
    ends = [size, size + width]
    limit = parse_limit(joint.join(map(str, ends[:: -1 if is_reversed else 1])), "span")
    assert limit.bounds == pytest.approx([float(end) for end in ends])


@given(st.text("0123456789.,+-−±/ inmHhµ°≤#e", max_size=16), st.sampled_from(LIMIT_NAMES))
def test_any_text_is_a_sound_limit_or_a_clear_error(text, name):
    try:
        limit = limit_value(name, text, {"teeth": 20, "module_mm": 1.0})
    except GearVisionError as error:
        assert name.rpartition(".")[2] in error.message or "fit" in error.message
    else:
        assert limit.bounds == sorted(set(limit.bounds)) != []


@given(SIZES, OFFSETS, UNITS)
def test_a_saved_limit_keeps_its_words(size, offset, unit):
    text = f"{size} +{offset}/0{unit[0]}"
    part = part_from_text(f"version = 4\n[limits]\nbore_diameter = '{text}'", "a.toml")
    assert part_from_text(text_of(part), "a.toml").limits["bore_diameter"].text == text


@pytest.mark.parametrize(
    ("name", "text", "lower", "upper"),
    [
        ("bore_diameter", "6 H7", "6", "6.012"),
        ("bore_diameter", "Ø6,001H7", "6.001", "6.016"),
        ("bore_diameter", "25 K7", "24.985", "25.006"),
        ("keyway_width", "8 P9", "7.949", "7.985"),
        ("keyway_width", "4 JS9", "3.985", "4.015"),
        ("tip_diameter", "40 h11", "39.84", "40"),
        ("rim_diameter", "50 g6", "49.975", "49.991"),
        ("span", "4.66 -0.02", "4.64", "4.66"),
        ("span", "4.66 -0.02/-0.05", "4.61", "4.64"),
        ("tip_relief", "24 ±4", "20", "28"),
    ],
)
def test_fits_and_deviations_from_the_handbook(name, text, lower, upper):
    assert parse_limit(text, name).bounds == [float(Decimal(lower)), float(Decimal(upper))]


def test_a_deviation_in_inches():
    assert parse_limit("0.0019 in", "radial_composite_total").upper == pytest.approx(48.26)


def test_a_bare_tolerance_is_about_the_nominal_gear():
    assert limit_value("tip_diameter", "±0.015", {"teeth": 20, "module_mm": 1.0}).bounds == [21.985, 22.015]


@pytest.mark.parametrize(
    ("name", "text", "advice"),
    [("span", "about 4", "4.66 ±0.015"), ("bore_diameter", "6 h7", "H7"), ("bore_diameter", "±0.01", "6 ±0.015")],
)
def test_an_error_names_the_field_and_shows_a_form(name, text, advice):
    with pytest.raises(GearVisionError, match=f"{name}.*{advice}"):
        limit_value(name, text, {})
