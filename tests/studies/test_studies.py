"""Gauge studies against published values, and statistics against known distributions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import gearvision
from gearvision.simulation import bench
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import photograph
from gearvision.simulation.samples import OPTICS
from gearvision.studies import study_file
from gearvision.studies.gauge import gauge_rr, type_one
from gearvision.studies.repeatability import (
    reference_for_study,
    repeatability_of,
    repeatability_of_values,
    value_for_study,
)
from tests.support import NOMINAL, evaluated, one_flank, refused

# The AIAG reference study in hundredths: for each of ten parts, three trials by each of three operators.
AIAG = [
    [29, 41, 64, 8, 25, 7, 4, -11, -15],
    [-56, -68, -58, -47, -122, -68, -138, -113, -96],
    [134, 117, 127, 119, 94, 134, 88, 109, 67],
    [47, 50, 64, 1, 103, 20, 14, 20, 11],
    [-80, -92, -84, -56, -120, -128, -146, -107, -145],
    [2, -11, -21, -20, 22, 6, -29, -67, -49],
    [59, 75, 66, 47, 55, 83, 2, 1, 21],
    [-31, -20, -17, -63, 8, -34, -46, -56, -49],
    [226, 199, 201, 180, 212, 219, 177, 145, 187],
    [-136, -125, -131, -168, -162, -150, -149, -177, -216],
]
READINGS = [
    ("ABC"[at // 3], str(part), value / 100) for part, row in enumerate(AIAG, 1) for at, value in enumerate(row)
]
# Ten placements of the published z = 14 gear, in µm.
PLACEMENTS = {
    "single": [-13.008, -2.293, -5.422, -2.149, -2.308, -5.468, -13.031, -14.740, -8.755, -0.130],
    "sector": [-24.929, -16.271, -19.124, -15.767, -12.294, -19.219, -23.790, -25.566, -17.944, -7.526],
    "total": [41.162, 37.407, 30.106, 35.282, 39.482, 35.579, 41.883, 40.874, 38.465, 41.137],
}


def test_the_aiag_study():
    study = gauge_rr(READINGS)
    assert (study.ev, study.av, study.grr, study.pv) == pytest.approx(
        (0.199933, 0.226838, 0.302372, 1.042327), abs=1e-6
    )
    assert (round(study.grr_percent, 2), study.ndc, study.interaction_pooled) == (27.86, 4, True)
    assert [line.freedom for line in study.anova] == [9, 2, 18, 60]
    assert [line.sum_of_squares for line in study.anova] == pytest.approx([88.3619, 3.1673, 0.3590, 2.7589], abs=1e-4)
    assert (study.anova[2].p_value, study.tv) == pytest.approx((0.974, 1.0853), abs=1e-3)
    assert study.anova[1].p_value == pytest.approx(stats.f.sf(39.617, 2, 78), rel=0.01, abs=0)
    assert gauge_rr(READINGS, 0.8).grr_percent_of_tolerance == pytest.approx(226.8, abs=0.1)


def test_a_kept_interaction_by_hand():
    """Cell means 0, 10 and 4, 22, each ± 1: the mean squares are 392, 128, 32 and 2."""
    cells = {("A", "1"): 0, ("A", "2"): 10, ("B", "1"): 4, ("B", "2"): 22}
    study = gauge_rr([(*cell, value + step) for cell, value in cells.items() for step in (-1, 1)])
    assert np.square([study.ev, study.interaction, study.av, study.pv, study.grr]) == pytest.approx([2, 15, 24, 90, 41])
    assert [line.p_value for line in study.anova[:3]] == pytest.approx(stats.f.sf([12.25, 4, 16], 1, [1, 1, 4]))
    assert study.ndc == 2


def test_one_operator_and_parts_that_the_gauge_cannot_tell_apart():
    study = gauge_rr([("A", "1", 1), ("A", "1", 3), ("A", "2", 1), ("A", "2", 3)])
    assert (study.ev, study.av, study.pv, study.ndc, study.anova[1].p_value) == (pytest.approx(2**0.5), 0, 0, 1, None)
    for few in ([("A", "1", 1), ("A", "1", 2)], [("A", "1", 1), ("A", "2", 2)], []):
        with refused("bad_study", "at least two"):
            gauge_rr(few)


@pytest.mark.parametrize(
    "header",
    [
        "",
        "appraiser,trial," + ",".join(f"part {n}" for n in range(1, 11)) + "\n",
        "operator," + ",".join(map(str, range(1, 11))) + "\n",
    ],
)
def test_a_table_with_a_column_for_each_part(header, tmp_path):
    trial = (lambda at: [str(at % 3 + 1)]) if "trial" in header else (lambda at: [])
    rows = [",".join(["ABC"[at // 3], *trial(at), *(str(row[at] / 100) for row in AIAG)]) for at in range(9)]
    (path := tmp_path / "study.csv").write_text(header + "\n".join(rows))
    assert gauge_rr(study_file.read_crossed(path)).grr == pytest.approx(0.302372, abs=1e-6)


def test_a_real_interaction_is_kept_and_a_gap_is_refused():
    study = gauge_rr([(who, part, value + 2 * (who == "A" and int(part) % 2)) for who, part, value in READINGS])
    assert (study.interaction_pooled, study.interaction > 0.4) == (False, True)
    with refused("bad_study", "Operator C", "part 10"):
        gauge_rr(READINGS[:-1])


def test_type_one():
    values = 10.001 + 0.002 * stats.zscore(np.arange(25) % 7, ddof=1)
    study = type_one(values, 10, 0.1)
    assert (study.cg, study.cgk, study.capable) == (pytest.approx(0.02 / 0.012), pytest.approx(0.009 / 0.006), True)
    low = type_one(values, 10.0035, 0.1)
    assert (low.mean, low.bias, low.cgk, low.capable) == (*map(pytest.approx, (10.001, -0.0025, 1.25)), False)
    assert type_one(values[:10], 10, 0.1).sigma == pytest.approx(np.std(values[:10], ddof=1))
    with refused("bad_study", "at least 10"):
        type_one(values[:9], 10, 0.1)
    with refused("bad_study", "alike"):
        type_one(np.ones(25), 1, 1)


def test_the_published_repeatability():
    study = repeatability_of_values({name: np.array(values) for name, values in PLACEMENTS.items()})
    assert list(study.sigmas.values()) == pytest.approx([5.317, 5.688, 3.671], abs=6e-4)


def test_teeth_are_matched_across_turns():
    gears = [bench.gear(2, placement) for placement in range(1, 7)]
    pictures = [photograph([gear], replace(OPTICS, noise=2), seed).pixels for seed, gear in enumerate(gears)]
    results = [gearvision.measure(pixels, 24, part=bench.PART).gears[0] for pixels in pictures]
    study = repeatability_of(results)
    first_teeth = np.array([gear.rotation_deg * 17 // 360 for gear in gears])
    assert study.teeth.turns == tuple((first_teeth - first_teeth[0]) % 17)
    assert study.teeth.station_um < 0.4 < 1 < study.teeth.gear_um
    with refused("bad_study", "other way up"):
        repeatability_of([*results, gearvision.measure(pictures[0][::-1], 24, part=bench.PART).gears[0]])


def test_two_teeth_that_take_turns_at_the_worst_slope_do_not_look_like_scatter():
    gears = [
        SimulatedGear(nominal=NOMINAL, bore_mm=6, slope_um=one_flank(0, 3, 5 + step) - one_flank(0, 9, 5))
        for step in (-0.1, 0.1)
    ]
    results = [evaluated(gear) for gear in gears]
    assert [np.sign(result.reading("left.profile_slope").value) for result in results] == [-1, 1]
    assert np.ptp([value_for_study(result, "left.profile_slope", "") for result in results]) < 0.11
    assert [reference_for_study(-5, name) for name in ("left.profile_slope", "left.crowning")] == [5, -5]
