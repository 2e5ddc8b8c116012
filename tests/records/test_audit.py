"""A record belongs to the right gear, is counted once, and comes from a station known to be good."""

import shutil
from contextlib import closing
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from gearvision.calibration.scale import Scale
from gearvision.inspection.whole import Setup, measure_picture, measure_same_gear
from gearvision.records.again import evaluate_again
from gearvision.records.making import records_of
from gearvision.records.record import Identity
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.simulation import bench
from gearvision.simulation.optics import expose
from gearvision.station.station import Station
from gearvision.vision.picture import Picture
from tests.support import SAMPLE_FLAGS, SAMPLES, call, call_json, check_with, codes, pdf_pages, rough_gear

LASER = ("--offset", 32, "--standoff", 90, "--helix-angle", 20)
RING = ("ring", SAMPLES / "calibration" / "ring.png", "--pixel-size", 24, "--store")


def stored(name, *flags):
    return call_json("measure", SAMPLES / f"{name}-gear.png", *SAMPLE_FLAGS, "--store", *flags)[1]


def on_the_bench(number, cleanings=0):
    levels = expose(bench.scene_shadow("gears", number, cleanings=cleanings), bench.OPTICS)
    noise = np.random.default_rng(cleanings).normal(0, 1, levels.shape)
    return Picture(np.clip(levels + noise, 0, 255).round().astype(np.uint8), simulated=True, full_scale=255)


def test_a_retest_is_on_the_report_and_in_the_first_pass_yield(tmp_path):
    stored("eccentric", "--serial", "7")
    assert stored("good", "--serial", "7", "--pdf", tmp_path / "gear.pdf")["attempts"] == [2]
    assert "Attempt 2 on this gear. Earlier: FAIL" in pdf_pages(tmp_path / "gear.pdf")[0]
    found = call_json("records", "statistics", "runout", "--part", "*")[1]
    assert found["yields"] == {"gears": 1, "first_pass": 0, "final": 1, "retested": 1}
    assert found["values"][0] > 30  # the reject stays in the statistics


def test_the_same_file_is_one_capture_under_any_name(tmp_path):
    first = stored("good", "--serial", "7")["records"]
    shutil.copy(SAMPLES / "good-gear.png", tmp_path / "copy.png")
    call("measure", tmp_path / "copy.png", *SAMPLE_FLAGS, "--store")
    (listing,) = Store().find(Selection(in_force=True))
    assert ([listing.parent_id], listing.serial, listing.attempt) == (first, "7", 1)


def test_q_das_holds_one_valid_value_for_each_gear(tmp_path):
    call("records", "again", stored("good")["records"][0])
    stored("burred")
    call("records", "--dfq", tmp_path / "gears.dfq")
    lines = (tmp_path / "gears.dfq").read_text().splitlines()
    assert [line.split()[1] for line in lines if line.startswith("K0002/1 ")] == ["255", "0", "255"]


def test_a_failed_check_bars_every_stored_pass_until_one_holds(tmp_path):
    outer_mm = call_json(*RING[:-1])[1]["outer_diameter_mm"]
    holding, failing = (("--outer", outer_mm + off_mm, "--tolerance", 20) for off_mm in (0, 0.1))
    assert call(*RING, *holding)[0] == 0
    before = stored("good", "--serial", "1")
    assert call_json(*RING, *failing)[1]["gears_in_doubt"] == 1
    assert [each["id"] for each in call_json("records", "--since-good-check")[1:]] == before["records"]
    barred = stored("good", "--serial", "2")
    assert call_json("records", "again", barred["records"][0])[1]["gears"][0]["verdict"] == "undecided"
    check = call_json(*RING, *holding)[1]["check"]
    after = stored("good", "--serial", "3", "--pdf", tmp_path / "gear.pdf")
    assert [each["gears"][0]["verdict"] for each in (before, barred, after)] == ["pass", "undecided", "pass"]
    assert check[:8] in pdf_pages(tmp_path / "gear.pdf")[0]
    assert [each["verdict"] for each in call_json("records", "checks")[1:]] == ["pass", "fail", "pass"]


def test_an_overdue_check_bars_a_pass_where_an_interval_is_set():
    Store().add_check(replace(check_with("pass"), created="2020-02-03T12:00:00.000+00:00"))
    assert stored("good")["gears"][0]["verdict"] == "pass"
    Station().change(check_interval_h=24)
    assert "overdue: the last was on 2020-02-03" in stored("good", "--serial", "2")["gears"][0]["reason"]


def test_evaluating_again_goes_by_the_day_of_the_capture():
    expired = replace(bench.true_calibration(with_offset=True), expires="2020-06-01T00:00:00+00:00")
    setup = Setup(bench.PART, Scale(calibration=expired))
    (record,) = records_of(measure_picture(on_the_bench(0), setup), None, setup, Identity())
    (store := Store()).add([replace(record, measured="2020-05-01T00:00:00.000+00:00")])
    (again,) = store.add([evaluate_again(store.load(record.id), None, "")])
    assert ("calibration_expired" in codes(record.result), again.result.verdict) == (True, "pass")
    assert store.count(Selection(since=date(2021, 1, 1))) == {}


@pytest.mark.parametrize(("number", "verdict"), [(4, "pass"), (3, "fail")], ids=["dirt", "burr"])
def test_evaluating_again_keeps_what_cleaning_showed(number, verdict):
    setup = Setup(bench.PART, Scale(calibration=bench.true_calibration(with_offset=True)))
    measurement = measure_same_gear([on_the_bench(number, cleanings) for cleanings in (1, 0)], setup)
    (record,) = Store().add(records_of(measurement, None, setup, Identity()))
    again = evaluate_again(Store().load(record.id), None, "").result
    assert (again.verdict, again.readings, again.findings) == (verdict, record.result.readings, record.result.findings)


def test_point_lists_and_scans_are_evaluated_again_without_their_files(tmp_path):
    gear = rough_gear()
    np.savetxt(tmp_path / "gear.csv", np.vstack([gear.outline(0.01), gear.bore(0.01)]), delimiter=",")
    shutil.copy(SAMPLES / "laser" / "left-0.csv", tmp_path / "scan.csv")
    for words in (("measure", tmp_path / "gear.csv"), ("laser", "measure", tmp_path / "scan.csv", *LASER)):
        first = call_json(*words, "--store")[1]
        words[-1 if words[0] == "measure" else 2].unlink()
        assert call_json("records", "again", first["records"][0])[1]["gears"] == first["gears"]


def test_changes_are_logged_with_who_from_what_and_to_what(home):
    station = Station()
    name = station.library.save(bench.PART)
    station.change(operator="QA", serial="7")
    station.library.save(replace(station.library.parts[name], tolerance_class=3), name)
    station.change(tilt_deg=0.5, serial="8")
    station.close()
    path = home / "parts" / name
    path.write_text(path.read_text().replace("class = 3", "class = 9"))
    with closing(Station()) as restarted:
        restarted.refresh()
    logged = {
        (each["operator"], each["key"], each["before"], each["after"]) for each in call_json("records", "changes")[1:]
    }
    wanted = [
        ("tolerance_class", "7", "3"),
        ("revision", "1", "2"),
        ("tilt_deg", "", "0.5"),
        ("tolerance_class", "3", "9"),
    ]
    assert {("QA", *each) for each in wanted} <= logged
    assert "serial" not in {each[1] for each in logged}
