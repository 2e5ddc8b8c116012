"""Tolerances against the standards' formulae, written out again here and rounded in decimal arithmetic."""

from decimal import ROUND_HALF_UP, Decimal
from math import hypot, sqrt

import pytest

from gearvision.gear.nominal import Nominal
from gearvision.gear.standards import STANDARDS
from gearvision.gear.standards.iso_1328_1_2013 import sector_pitches
from tests.support import refused

NEW, OLD = STANDARDS["ISO 1328-1:2013"], STANDARDS["ISO 1328-1:1995"]


def in_class(base, grade):
    exact = Decimal(f"{base * 2 ** ((grade - 5) / 2):.9f}")
    step = Decimal("1" if exact > 10 else "0.5" if exact >= 5 else "0.1")
    return float((exact / step).quantize(1, ROUND_HALF_UP) * step)


@pytest.mark.parametrize(("z", "m", "k"), [(10, 0.5, 2), (52, 1, 7), (33, 4.5, 4), (400, 12, 50), (200, 70, 25)])
def test_every_class_of_2013(z, m, k):
    d = z * m
    single, total = 0.001 * d + 0.4 * m + 5, 0.002 * d + 0.55 * sqrt(d) + 0.7 * m + 12
    slope, form = 0.4 * m + 0.001 * d + 4, 0.55 * m + 5
    sector = single + 4 * k / z * (0.001 * d + 0.55 * sqrt(d) + 0.3 * m + 7)
    bases = {"fp": single, "fu": sqrt(2) * single, "sector_pitch": sector, "total_pitch": total, "runout": 0.9 * total}
    bases |= {"profile_slope": slope, "profile_form": form, "profile_total": hypot(slope, form)}
    for grade in range(1, 12):
        assert NEW.tolerances_um(Nominal(z, m), grade) == {key: in_class(base, grade) for key, base in bases.items()}


@pytest.mark.parametrize(
    ("z", "module", "modules", "diameters"),
    [
        (10, 0.5, (0.5, 2), (5, 20)),
        (25, 2, (0.5, 2), (20, 50)),
        (30, 3, (2, 3.5), (50, 125)),
        (40, 5, (3.5, 6), (125, 280)),
        (50, 8, (6, 10), (280, 560)),
        (60, 16, (10, 16), (560, 1000)),
    ],
)
def test_every_grade_of_1995(z, module, modules, diameters):
    m, d = sqrt(modules[0] * modules[1]), sqrt(diameters[0] * diameters[1])
    total = 0.3 * m + 1.25 * sqrt(d) + 7
    bases = {"fp": 0.3 * (m + 0.4 * sqrt(d)) + 4, "total_pitch": total, "runout": 0.8 * total}
    bases |= {
        "profile_total": 3.2 * sqrt(m) + 0.22 * sqrt(d) + 0.7,
        "profile_form": 2.5 * sqrt(m) + 0.17 * sqrt(d) + 0.5,
    }
    bases["profile_slope"] = 2 * sqrt(m) + 0.14 * sqrt(d) + 0.5
    for grade in range(13):
        assert OLD.tolerances_um(Nominal(z, module), grade) == {
            key: in_class(base, grade) for key, base in bases.items()
        }


def test_the_sector_is_an_eighth_of_the_teeth():
    assert [sector_pitches(teeth) for teeth in (5, 19, 20, 27, 28, 100)] == [2, 2, 3, 3, 4, 13]


@pytest.mark.parametrize(
    ("standard", "z", "m"),
    [
        (NEW, 40, 0.49),
        (NEW, 9, 0.5),
        (NEW, 20, 71),
        (NEW, 301, 50),
        (OLD, 20, 17),
        (OLD, 101, 10),
        (OLD, 40, 0.49),
        (OLD, 9, 0.5),
    ],
)
def test_outside_its_scope_a_standard_gives_nothing(standard, z, m):
    with refused("outside_standard"):
        standard.tolerances_um(Nominal(z, m), 7)


@pytest.mark.parametrize(("standard", "grade"), [(NEW, 0), (NEW, 12), (OLD, -1), (OLD, 13)])
def test_a_class_that_does_not_exist_is_refused(standard, grade):
    with refused("bad_value", "class must be from"):
        standard.tolerances_um(Nominal(52, 1), grade)


def test_tolerances_of_2013():
    found = STANDARDS["ISO 1328-1:2013"].tolerances_um(Nominal(52, 1.0), 7)
    wanted = {
        "fp": 11,
        "total_pitch": 34,
        "profile_slope": 9,
        "profile_form": 11,
        "profile_total": 14,
        "runout": 30,
        "fu": 15,
    }
    assert wanted.items() <= found.items()


def test_tolerances_of_1995_are_one_for_a_whole_band():
    at = lambda teeth: STANDARDS["ISO 1328-1:1995"].tolerances_um(Nominal(teeth, 1.0), 5)  # noqa: E731
    assert (at(21)["fp"], at(21)["total_pitch"], at(21)["profile_total"]) == (5, 14, 5)
    assert at(21) == at(50) != at(51)


@pytest.mark.parametrize(("value", "grade"), [(11, 7), (11.01, 8), (-11, 7), (0, 1), (500, 12)])
def test_a_class_holds_its_own_limit(value, grade):
    assert STANDARDS["ISO 1328-1:2013"].grade(Nominal(52, 1.0), "fp", value) == grade


def test_no_tolerances_below_module_half():
    with refused("outside_standard", "0.5"):
        STANDARDS["ISO 1328-1:2013"].tolerances_um(Nominal(40, 0.3), 7)


def test_a_standard_with_no_formula_for_a_deviation_gives_it_no_class():
    assert (OLD.grade(Nominal(52, 1), "fu", 3), NEW.least_face_width_mm, OLD.least_face_width_mm) == (None, 4, 4)
