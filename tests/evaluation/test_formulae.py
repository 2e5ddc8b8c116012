"""Every deviation of made-up traces, against its definition worked out one flank at a time."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq

from gearvision.evaluation.flanks.deviations import Deviations
from gearvision.evaluation.flanks.integrated import sample_at
from gearvision.evaluation.flanks.plan import plan_evaluation
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part

Z, MODULE, ALPHA = 27, 2.0, math.radians(20)
BASE = Z * MODULE / 2 * math.cos(ALPHA)
PITCH = 2 * math.pi * BASE / Z
START, END, MEASURE, TIP = (math.sqrt(radius**2 - BASE**2) for radius in (25.6, 28.7, 27, 29))
ROLL = np.linspace(START, END, 201)
ACROSS = np.linspace(-1, 1, 201)
TRACES = (
    np.random.default_rng(0).normal(0, 3, (2, Z, 4)) @ np.array([ACROSS**0, ACROSS, ACROSS**2, np.sin(4 * ACROSS)]) + 5
)
WHOLE = np.arange(Z) != 4
TEETH, SIDES = range(Z), (0, 1)


def deviations(traces=TRACES, whole=WHOLE, **part):
    plan = plan_evaluation(Nominal(Z, MODULE), Part(span_teeth=4, pin_diameter_mm=3.5, **part), 25.6, 28.7)[0]
    return Deviations(traces, plan, whole, (None, None))


def at(side, tooth, roll):
    return np.interp(roll, ROLL, TRACES[side, tooth % Z], np.nan, np.nan)


def inv(angle):
    return math.tan(angle) - angle


def seat(space, ball):
    """The radius of a ball's centre, which the material on both flanks of its space pushes out."""
    gap = math.pi / (2 * Z) - inv(ALPHA)
    angle = brentq(lambda each: inv(each) - ball / (2 * BASE) + gap, 0.01, 1)
    contact = BASE * math.tan(angle) - ball / 2
    extra = (at(0, space, contact) + at(1, space - 1, contact)) / 1e3
    return BASE / math.cos(brentq(lambda each: inv(each) - (ball + extra) / (2 * BASE) + gap, 0.01, 1))


FOUND = deviations().summary()


@pytest.mark.parametrize("side", SIDES)
def test_pitch(side):
    places = [at(side, tooth, MEASURE) / math.cos(ALPHA) * (2 * side - 1) for tooth in TEETH]
    single = [places[tooth] - places[tooth - 1] for tooth in TEETH]
    assert deviations().cumulative_pitch_um[side] == pytest.approx(np.subtract(places, places[0]))
    assert deviations().single_pitch_um[side] == pytest.approx(single)
    assert [FOUND[key][side] for key in ("fp", "fu", "sector_pitch", "total_pitch")] == pytest.approx(
        [
            max(map(abs, single)),
            max(abs(single[tooth] - single[tooth - 1]) for tooth in TEETH),
            max(np.ptp([places[tooth - back] for back in range(4)]) for tooth in TEETH),
            np.ptp(places),
        ]
    )


@pytest.mark.parametrize(
    ("standard", "count", "length"), [("2013", 191, TIP - START), ("1995", 185, 0.92 * (END - START))]
)
def test_profile(standard, count, length):
    measured = deviations(standard=f"ISO 1328-1:{standard}", crowning_um=2.0)
    design = -2 * (2 * np.arange(201) / (count - 1) - 1) ** 2
    for side, tooth in product(SIDES, TEETH):
        trace = TRACES[side, tooth] - design
        slope = np.polyfit(ROLL[:count], trace[:count], 1)[0]
        ranges = [each.max() - each[:count].min() for each in (trace, trace - slope * ROLL)]
        assert [each[side, tooth] for each in measured.profile] == pytest.approx([*ranges, slope * length])
    assert measured.summary()["profile_slope"] == pytest.approx(np.abs(measured.profile[2]).max(1))


def test_runout_and_eccentricity():
    usual = 2 * (BASE * math.tan(MEASURE / BASE + math.pi / (2 * Z) - inv(ALPHA)) - MEASURE)
    without_a_pin = plan_evaluation(Nominal(Z, MODULE), Part(), 25.6, 28.7)[0]
    assert without_a_pin.runout_ball_mm == pytest.approx(usual)
    seats = np.array([seat(space, 3.5) for space in TEETH]) * 1e3
    assert deviations().runout_um == pytest.approx(seats - seats.mean(), abs=1e-4)
    assert FOUND["runout"] == pytest.approx(np.ptp(seats))
    spaces = np.delete(np.arange(Z), [4, 5])
    angles = (spaces - 0.5) * 2 * np.pi / Z
    _, x, y = np.linalg.lstsq(np.column_stack([angles**0, np.sin(angles), np.cos(angles)]), seats[spaces])[0]
    assert (*deviations().eccentricity_um, FOUND["eccentricity"]) == pytest.approx((x, y, math.hypot(x, y)), abs=1e-4)
    assert np.isnan(deviations(whole=np.arange(Z) < 13).eccentricity_um).all()


def test_sizes_leave_out_a_broken_tooth():
    span = MODULE * math.cos(ALPHA) * (3.5 * math.pi + Z * inv(ALPHA))
    spans = [
        span + (at(0, tooth, span / 2) + at(1, tooth + 3, span / 2)) / 1e3 for tooth in TEETH if tooth not in (1, 4)
    ]
    extra = [(at(0, tooth, MEASURE) + at(1, tooth, MEASURE)) / math.cos(ALPHA) / 1e3 for tooth in TEETH if tooth != 4]
    pairs = [(space, (space + 13) % Z) for space in TEETH if not {space, (space + 13) % Z} & {4, 5}]
    pins = [abs(seat(near, 3.5) - seat(far, 3.5) * np.exp(2j * np.pi * 13 / Z)) + 3.5 for near, far in pairs]
    assert [FOUND[key] for key in ("span", "span_variation", "thickness", "over_pins")] == pytest.approx(
        [np.mean(spans), 1e3 * np.ptp(spans), math.pi + np.mean(extra), np.mean(pins)], abs=1e-6
    )


@pytest.mark.parametrize("side", SIDES)
def test_the_composite_curve_is_the_highest_flank_in_contact(side):
    integrated, way = deviations().integrated, 1 - 2 * side
    highest = [
        np.nanmax(
            [at(side, tooth, MEASURE + way * (turn - tooth) * PITCH) for tooth in range(int(turn) - 2, int(turn) + 3)]
        )
        for turn in integrated.envelope_deg * Z / 360
    ]
    curve, steps = np.divide(highest, math.cos(ALPHA)), len(highest) // Z
    assert integrated.envelope_um[side] == pytest.approx(curve)
    in_one_pitch = [np.ptp(np.take(curve, range(start, start + steps + 1), mode="wrap")) for start in range(len(curve))]
    assert (FOUND["composite_total"][side], FOUND["composite_tooth"][side]) == pytest.approx(
        (np.ptp(curve), max(in_one_pitch))
    )
    assert integrated.rotation_deg[side] == pytest.approx(way * np.degrees((ROLL - MEASURE) / BASE))
    assert integrated.curves_um[side] == pytest.approx(TRACES[side] / math.cos(ALPHA))
    waves = np.exp(-2j * np.pi * np.outer(range(1, 3 * Z + 1), range(len(curve))) / len(curve))
    assert integrated.spectrum_um()[side] == pytest.approx(2 * np.abs(waves @ curve) / len(curve))


def test_base_pitch_is_the_step_between_two_flanks_in_contact():
    low = np.linspace(START, END - PITCH - 1e-9, 9)
    left = [np.mean(at(0, tooth - 1, low + PITCH) - at(0, tooth, low)) for tooth in TEETH]
    right = [np.mean(at(1, tooth, low + PITCH) - at(1, tooth - 1, low)) for tooth in TEETH]
    assert deviations().integrated.base_pitch_um == pytest.approx(np.array([left, right]))
    assert FOUND["base_pitch"] == pytest.approx(np.abs([left, right]).max(1))


def test_cumulative_pitch_starts_at_the_first_flank_that_was_seen():
    traces = np.where(np.arange(Z)[:, None] == 0, np.nan, TRACES)
    assert deviations(traces).cumulative_pitch_um[:, 1].tolist() == [0, 0]


def test_crowning_is_the_height_over_the_chord_of_the_mean_trace():
    traces = np.where(WHOLE[:, None], -4 * (2 * np.arange(201) / 190 - 1) ** 2 + ACROSS, 50 * ACROSS**2) * [
        [[1]],
        [[2]],
    ]
    assert deviations(traces).summary()["crowning"] == pytest.approx([4, 8])


def test_a_trace_is_read_to_its_very_ends_and_no_farther():
    step = ROLL[1] - ROLL[0]
    for roll in (START, END - step / 2, END):
        assert deviations().at(roll)[1, 3] == pytest.approx(at(1, 3, roll))
        assert sample_at(TRACES, ROLL, np.array([roll]))[1, 3] == pytest.approx(at(1, 3, roll))
    for roll in (START - step / 2, END + step / 2):
        assert np.isnan([deviations().at(roll), sample_at(TRACES, ROLL, np.array([roll]))[..., 0]]).all()


def test_a_batch_gives_what_each_of_its_traces_gives():
    unseen = np.where(np.arange(Z)[:, None] == 9, np.nan, TRACES)
    for whole in (WHOLE, np.arange(Z) < 13):
        batch = deviations(np.array([unseen, 2 * unseen, 3 * unseen]), whole)
        alone = deviations(2 * unseen, whole)
        assert batch.cumulative_pitch_um[1] == pytest.approx(alone.cumulative_pitch_um, nan_ok=True)
        for key, values in batch.summary().items():
            assert values[1] == pytest.approx(alone.summary()[key], nan_ok=True), key
    assert np.isfinite(deviations(unseen).summary()["eccentricity"])


def test_tooth_to_tooth_error_is_the_range_over_one_pitch_round_a_tooth():
    ramp = np.where(np.arange(Z)[:, None] == 9, 20 + 6 * (ROLL - MEASURE) / PITCH, np.nan) * np.ones((2, 1, 1))
    assert deviations(ramp).integrated.tooth_to_tooth_um[:, 9] == pytest.approx([6 / math.cos(ALPHA)] * 2)
    spike = np.where((np.arange(Z)[:, None] == 9) & (np.abs(ROLL - MEASURE) < 0.3), 5.0, 0) * np.ones((2, 1, 1))
    assert np.flatnonzero(deviations(spike).integrated.tooth_to_tooth_um[0] > 1).tolist() == [8, 9, 10]


def test_material_on_a_helical_gear_counts_in_the_normal_section():
    gear = Nominal(Z, MODULE, helix_angle_deg=30)
    plan = plan_evaluation(gear, Part(), 30, 32.8)[0]
    found = Deviations(np.full((2, Z, 201), 10.0), plan, WHOLE, (None, None)).summary()
    normal_mm = 0.02 * math.cos(math.asin(math.sin(math.radians(30)) * math.cos(ALPHA)))
    assert found["span"] - gear.span_mm(plan.span_teeth) == pytest.approx(normal_mm)
    assert found["thickness"] == pytest.approx(math.pi + normal_mm / math.cos(ALPHA))


def test_the_spectrum_bridges_a_missing_tooth_and_gives_up_on_half_a_gear():
    wave = 4 * np.sin(2 * np.pi * (np.arange(Z)[:, None] + (ROLL - MEASURE) / PITCH) / Z) * np.ones((2, 1, 1))
    one, most = (deviations(np.where(np.arange(Z)[:, None] < lost, np.nan, wave)).integrated for lost in (1, 16))
    assert one.spectrum_um()[0, 0] == pytest.approx(4 / math.cos(ALPHA), rel=0.002)
    assert (one.spectrum_um().shape, np.isnan(most.spectrum_um()).all()) == ((2, 3 * Z), True)


def test_base_pitch_where_two_flanks_hardly_share_the_contact():
    plan = plan_evaluation(Nominal(Z, MODULE), Part(), 26, math.hypot(BASE, math.sqrt(26**2 - BASE**2) + PITCH + 0.4))[
        0
    ]
    roll = plan.roll_mm() - plan.start_mm
    steps = Deviations(roll**2 * np.ones((2, Z, 1)), plan, WHOLE, (None, None)).integrated.base_pitch_um
    assert steps == pytest.approx(np.full((2, Z), PITCH * (PITCH + 0.4)), rel=1e-4)
