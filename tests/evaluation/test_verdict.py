"""The decision rule and the order of the verdict's rules, on readings that are written out by hand."""

import pytest

from gearvision import Finding, Limit, Notice, Part, Reading, measure
from gearvision.evaluation.conformity import classes_of, status_of, tolerance_used
from gearvision.evaluation.limits import limits_of
from gearvision.evaluation.verdict import Evidence, decide
from gearvision.gear.nominal import Nominal
from tests.support import SAMPLES

JUDGED = Part(tolerance_class=7)


def runout(value, status=None, uncertainty=1.0, **fields):
    return Reading("runout", None, "µm", value, uncertainty, **({"upper": 20, "status": status} | fields))


def finding(kind, tooth=3, height_um=50, place="flank", flank="left", **fields):
    return Finding(kind, tooth, flank, height_um, place, 20.0, 100.0, (0, 0), **fields)


def decided(*things, part=JUDGED):
    readings, findings, warnings = (
        tuple(each for each in things if type(each) is kind) for kind in (Reading, Finding, Notice)
    )
    return decide(Evidence(readings, findings, warnings, part))


@pytest.mark.parametrize(
    ("value", "guarded", "simple"),
    [
        (19, "pass", "pass"),
        (19.01, "undecided", "pass"),
        (20, "undecided", "pass"),
        (20.01, "undecided", "fail"),
        (21, "undecided", "fail"),
        (21.01, "fail", "fail"),
    ],
)
def test_the_zones_of_iso_14253_at_an_upper_and_a_lower_limit(value, guarded, simple):
    size = Reading("span", None, "mm", None, 1.0, lower=10, upper=50)
    for reading, at in ((runout(None), value), (size, 30 - value), (size, 30 + value)):
        assert [status_of(reading, at, rule) for rule in ("guard_band", "simple")] == [guarded, simple]


def test_zero_is_no_limit_for_a_deviation_that_cannot_be_negative():
    crowning = Reading("crowning", "left", "µm", None, 1.0, lower=0, upper=20)
    readings = (runout(None, lower=0), runout(None, lower=0, upper=None), runout(None, lower=0.1), crowning)
    assert [status_of(each, 0.5, "guard_band") for each in readings] == ["pass", "pass", "undecided", "undecided"]


@pytest.mark.parametrize("rule", ["guard_band", "simple"])
def test_an_untested_limit_can_only_fail_beyond_its_uncertainty(rule):
    reading = runout(None, untested="no bore")
    assert [status_of(reading, value, rule) for value in (5, 20.5, 21.5)] == ["undecided", "undecided", "fail"]


def test_a_guard_band_needs_an_uncertainty():
    assert [status_of(runout(None, uncertainty=None), 5, rule) for rule in ("guard_band", "simple")] == [
        "undecided",
        "pass",
    ]


@pytest.mark.parametrize(
    ("value", "lower", "upper", "used"),
    [
        (5, None, 20, 0.25),
        (-6, -8, 8, 0.75),
        (13, 10, 14, 0.5),
        (12, 10, None, 0.8),
        (0.5, None, 0, 1.5),
        (0.5, 0, None, 0.5),
    ],
)
def test_the_share_of_a_tolerance_that_is_used(value, lower, upper, used):
    assert tolerance_used(runout(value, lower=lower, upper=upper)) == pytest.approx(used)
    assert tolerance_used(runout(99, lower=lower, upper=upper), value) == pytest.approx(used)


def test_a_drawing_overrides_its_class():
    applied = limits_of(Nominal(52, 1.0), Part(tolerance_class=7, limits={"runout": Limit(upper=12)}))
    limits, notices = applied.limits, list(applied.notices)
    assert ({key: (each.lower, each.upper) for key, each in limits.items()}, notices) == (
        {
            "fp": (None, 11),
            "total_pitch": (None, 34),
            "profile_total": (None, 14),
            "profile_form": (None, 11),
            "profile_slope": (-9, 9),
            "runout": (None, 12),
        },
        [],
    )


@pytest.mark.parametrize(
    ("module", "part", "notices"),
    [
        (1, {"tolerance_class": 7, "face_width_mm": 3.9}, [("thin_face", "note")]),
        (1, {"tolerance_class": 7, "face_width_mm": 4}, []),
        (0.3, {"tolerance_class": 7}, [("outside_standard", "note")]),
        (0.15, {"tolerance_class": 7}, [("outside_standard", "no_pass")]),
        (0.3, {"tolerance_class": 7, "limits": {"fp": Limit(upper=3)}}, [("outside_standard", "note")]),
        (0.3, {}, [("outside_standard", "note")]),
    ],
)
def test_the_scope_of_the_standard(module, part, notices):
    assert [(each.code, each.effect) for each in limits_of(Nominal(52, module), Part(**part)).notices] == notices


def test_a_class_is_that_of_the_worse_side():
    readings = [Reading("fp", side, "µm", 1, grade=grade) for side, grade in (("left", 4), ("right", 6))]
    classes = classes_of((*readings, runout(1, grade=9), Reading("fu", "left", "µm", None)), Part())
    assert (classes["fp"], classes["runout"], classes["fu"]) == (6, 9, None)


GOOD, NEAR, BAD = runout(5, "pass"), runout(19.5, "undecided"), runout(30, "fail", worst_tooth=3)
BUMPED = Reading("profile_form", "right", "µm", 3, 1.0, upper=20, status="undecided", with_bumps=40)
NOTE, DOUBT, UNFIT = Notice("a", "A note."), Notice("b", "A doubt.", "no_pass"), Notice("c", "Unfit.", "no_grade")
GLARE = Notice("front_lit", "Front light.", "no_grade")


@pytest.mark.parametrize(
    ("things", "verdict", "words"),
    [
        ((GOOD, NOTE), "pass", "Every limit holds"),
        ((GOOD, runout(15, "pass", worst_tooth=2)), "pass", "at tooth 2, 15.0 ± 1.0 µm (limit ≤ 20.0)"),
        ((GOOD, finding("burr")), "pass", "Every limit"),
        ((GOOD, NEAR), "undecided", "19.5 ± 1.0 µm (limit ≤ 20.0) is within"),
        ((GOOD, DOUBT), "undecided", "A doubt."),
        ((GOOD, DOUBT, UNFIT), "undecided", "Unfit."),
        ((GOOD, finding("nick", place="tip")), "undecided", "look at the tooth"),
        ((NEAR, runout(None, "undecided")), "undecided", "could not be measured"),
        ((NEAR, runout(5, "undecided", untested="no bore")), "undecided", "cannot pass: no bore"),
        ((NEAR, finding("burr")), "undecided", "is within"),
        (
            (BUMPED, finding("burr", 2, 90), finding("burr", 5, 40, flank="right")),
            "undecided",
            "tooth 5, right flank: clean",
        ),
        (
            (BUMPED, finding("burr", 2, 90, "tip", "right"), finding("burr", 5, 40, flank="right")),
            "undecided",
            "tooth 5",
        ),
        (
            (BAD, runout(22, "fail"), NEAR, DOUBT),
            "fail",
            "30.0 ± 1.0 µm (limit ≤ 20.0) is outside its limit. But: A doubt.",
        ),
        (
            (BAD, finding("burr", 7, 90, stayed=True), finding("burr", stayed=True)),
            "fail",
            "tooth 3, left flank: it stayed",
        ),
        ((GOOD, UNFIT, finding("chipped_tooth")), "fail", "Chip of 50 µm on tooth 3, left flank."),
        ((BAD, finding("chipped_tooth"), finding("missing_tooth", 8, 900)), "fail", "Tooth 8 is missing, and 1 more"),
        ((GLARE, finding("chipped_tooth")), "undecided", "glare"),
        ((Notice("oblique", "", "no_grade"), finding("malformed_tooth")), "undecided", "shade"),
        ((GLARE, finding("missing_tooth")), "undecided", "glare"),
        ((Notice("not_a_silhouette", "", "no_grade"), finding("missing_tooth")), "fail", "missing"),
    ],
)
def test_the_first_rule_that_applies_decides(things, verdict, words):
    found, reason = decided(*things)
    assert (found, words in reason) == (verdict, True), reason


@pytest.mark.parametrize(
    ("things", "verdict"),
    [
        ((), None),
        ((UNFIT,), None),
        ((DOUBT, finding("burr", place="root")), None),
        ((UNFIT, finding("burr", place="root")), "undecided"),
        ((finding("burr"),), "undecided"),
        ((finding("missing_tooth"),), "fail"),
    ],
)
def test_a_gear_with_no_limits_has_a_verdict_only_if_it_may_be_damaged(things, verdict):
    assert decided(*things, part=Part())[0] == verdict


@pytest.mark.parametrize(("grade", "is_said"), [(9, True), (10, False)])
def test_a_pass_says_when_its_pixel_is_too_large_for_the_class(grade, is_said):
    """For z 17 and module 1, ISO 1328-1 allows fHα 18 µm in class 9 and 25 µm in class 10."""
    (gear,) = measure(SAMPLES / "good-gear.png", 24, part=Part(tolerance_class=grade)).gears
    assert (gear.verdict, any("pixel is larger" in each for each in gear.scope.not_covered)) == ("pass", is_said)
