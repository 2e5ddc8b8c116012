"""Cavities, machines and tools, and gauge studies of a whole part, without a window."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from gearvision.records.record import Identity
from gearvision.reports.gauge_summary import gauge_rr_sheets, type_one_sheets
from gearvision.simulation import bench
from gearvision.simulation.gear import SimulatedGear
from gearvision.station.identity import retest_of
from gearvision.station.sources import File
from gearvision.station.station import Station
from gearvision.station.studies import Design, Study, saved_studies
from gearvision.studies.plan import plan_study
from tests.support import sample_record

PART = replace(bench.PART, name="Moulded", cavities=3, needs=("machine",))


@pytest.fixture
def station():
    with closing(Station()) as own:
        own.change(part_file=own.library.save(PART), cavity="2", machine="M1", tool="of another part")
        yield own


@pytest.fixture
def measure(station, tmp_path):
    def next_file(identity=None, **given):
        turn = len(list(tmp_path.glob("*.csv")))
        gear = SimulatedGear(nominal=PART.nominal(), bore_mm=6, rotation_deg=turn)
        np.savetxt(path := tmp_path / f"{turn}.csv", np.vstack([gear.outline(0.03), gear.bore(0.03)]), delimiter=",")
        request = replace(station.next_gear(**given), source=File(str(path)))
        return station.inspect(replace(request, identity=identity or request.identity))

    return next_file


def test_the_cavity_counts_round(measure):
    assert [measure().records[0].identity.cavity for _ in range(3)] == ["2", "3", "1"]


def test_a_retest_keeps_its_cavity_and_uses_none_up(station, measure):
    first = measure().records[0].identity
    assert measure(retest_of(first, Identity())).records[0].identity.cavity == "2"
    assert station.settings.cavity == "3"


def test_a_cavity_that_is_given_leaves_the_count_alone(station, measure):
    assert measure(cavity="1").records[0].identity.cavity == "1"
    assert station.settings.cavity == "2"


def test_a_field_that_the_part_does_not_need_is_not_taken_from_the_station(measure):
    assert measure().records[0].identity.tool == ""
    assert measure(tool="T7").records[0].identity.tool == "T7"


def test_a_gear_that_cannot_be_traced_is_not_stored(station, measure):
    station.change(machine="")
    assert "needs the machine" in measure().refusal
    assert station.settings.cavity == "2"


def test_a_study_goes_on_after_a_restart():
    with closing(Station()) as station:
        station.start()
        Study.begin(station, Design(kind="gauge R&R", repeats=2, operators=("Early", "Late"), parts=2)).capture()
    with closing(Station()) as station:
        station.start()
        study = Study.reopen(station, *saved_studies())
        study.capture()
        assert [record.identity.operator for record in study.records] == ["Early", "Early"]
        assert study.step.operator == "Late"


def results_with(**values):
    """Make results whose readings of these keys have these values in turn."""
    result = sample_record().result
    return [
        replace(result, readings=tuple(replace(result.reading(key), value=own[at]) for key, own in values.items()))
        for at in range(len(next(iter(values.values()))))
    ]


def test_one_gauge_study_judges_each_characteristic_by_its_own_tolerance():
    steps, rng = plan_study("gauge R&R", 3, ("A", "B", "C"), 10), np.random.default_rng(0)
    of_parts = np.array([step.part for step in steps])
    scatter = {"runout": rng.normal(0, 0.2, 90), "left.fp": rng.normal(0, 1.0, 90)}
    sheets = gauge_rr_sheets(results_with(**{key: of_parts + own for key, own in scatter.items()}), steps, [])
    runout, pitch = sheets[""].grids[0].rows[1:]
    assert float(runout[4]) == pytest.approx(100 * 6 * 0.2 / 27, rel=0.2)
    assert float(pitch[4]) == pytest.approx(100 * 6 * 1.0 / 11, rel=0.2)
    assert [sheets[name].verdict for name in ("runout", "left.fp", "")] == ["pass", "fail", "fail"]


@pytest.mark.parametrize(
    ("references", "verdict"), [({"runout": 8}, "pass"), ({"runout": 11}, "fail"), ({}, "undecided")]
)
def test_a_type_one_study_needs_a_reference_to_pass(references, verdict):
    results = results_with(runout=np.random.default_rng(0).normal(8, 0.1, 25))
    assert type_one_sheets(results, references, [])[""].verdict == verdict
