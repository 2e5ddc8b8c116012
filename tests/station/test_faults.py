"""The command line beside locked records and unreadable settings."""

import errno
import os
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from gearvision.cameras.frames import Frame
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.evaluation.uncertainty.station import Station as StationTerms
from gearvision.gear.limit import Limit
from gearvision.gear.part import Part
from gearvision.inspection.whole import measure_picture
from gearvision.messages.error import GearVisionError
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.station import settings_file
from gearvision.station.identity import retest_of
from gearvision.station.request import Request
from gearvision.station.sources import OneFrame
from gearvision.station.station import Station
from gearvision.vision.image_file import read_picture
from tests.support import SAMPLE_FLAGS, SAMPLES, call, call_json, check_with, clock_ahead, sample_record

GOOD = ("measure", SAMPLES / "good-gear.png", *SAMPLE_FLAGS, "--store")


def verdict_of(*words):
    return call_json(*words)[1]["gears"][0]["verdict"]


def in_force():
    return [(each.serial, each.verdict, each.attempt) for each in Store().find(Selection(in_force=True))]


def a_day_on_the_samples():
    desk = Station()
    desk.use_pixel_size(24)
    part = Part(name="Pinion", teeth=17, module_mm=1, limits={"runout": Limit(None, 27)})
    desk.change(part_file=desk.library.save(part), serial="7", count_serials=True)
    return desk


def press(desk, picture, measure=measure_picture, retesting=None):
    request = replace(desk.next_gear(), source=OneFrame(Frame(picture), measure))
    return desk.inspect(replace(request, identity=retest_of(retesting, request.identity)) if retesting else request)


def no_room(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def refuse(*_):
    raise GearVisionError("storage", "The database is locked.")


def test_damaged_settings_bar_every_pass_until_they_are_accepted(home):
    Station().change(station="E1")
    (home / "settings.json").write_text("{")
    for serial in "12":
        status, out, warning = call(*GOOD, "--serial", serial)
        assert (status, "UNDECIDED" in out, "last good copy" in warning) == (1, True, True)
    assert ({each.station for each in Store().find(Selection())}, call("settings")[0]) == ({"E1"}, 1)
    assert call_json("settings", "--accept")[1]["station"] == "E1"
    assert (verdict_of(*GOOD, "--serial", "3"), (home / "settings set aside.json").read_text()) == ("pass", "{")


def test_deleting_the_settings_is_no_way_round_them(home):
    Station().change(check_interval_h=8)
    (home / "settings.json").unlink()
    assert (verdict_of(*GOOD), Station().settings.check_interval_h) == ("undecided", 8)


def test_settings_that_are_held_for_a_moment_are_read_again(monkeypatch):
    Station().change(check_interval_h=8)
    read, held = settings_file.read_current, [True, True]

    def shared(path, *others):
        if path.name == "settings.json" and held and held.pop():
            raise GearVisionError("unreadable", "It is being used by another process.")
        return read(path, *others)

    monkeypatch.setattr(settings_file, "read_current", shared)
    snapshot = Station().snapshot()
    assert (snapshot.settings_fault, snapshot.settings.check_interval_h, held) == ("", 8, [])


def test_checks_that_cannot_be_read_bar_a_pass_on_the_command_line(monkeypatch):
    monkeypatch.setattr(Store, "last_check", refuse)
    assert verdict_of(*GOOD) == "undecided"


def test_a_check_that_is_dated_in_the_future_does_not_stay_fresh():
    with clock_ahead(30 * 86400):
        Store().add_check(check_with("pass"))
    assert "yet to come" in call_json(*GOOD, "--check-interval", 8)[1]["gears"][0]["reason"]


def test_a_pass_that_waited_does_not_replace_a_later_fail(monkeypatch):
    with monkeypatch.context() as locked:
        locked.setattr(Store, "add_rows", refuse)
        status, _, warning = call(*GOOD, "--serial", "7")
    assert (status, "waits on the disk" in warning) == (2, True)
    with clock_ahead(-300):
        call("measure", SAMPLES / "eccentric-gear.png", *GOOD[2:], "--serial", "7")
    attempts = {each.attempt: (each.verdict, each.superseded) for each in Store().find(Selection())}
    assert attempts == {1: ("pass", True), 2: ("fail", False)}


@pytest.mark.parametrize("captures", [["good"], ["eccentric", "good"]])
def test_a_pass_that_waited_in_memory_does_not_replace_another_programs_fail(monkeypatch, captures):
    window = Station()
    with monkeypatch.context() as full:
        full.setattr(Store, "add_rows", refuse)
        full.setattr(os, "replace", no_room)
        for name in captures:
            window.outbox.keep([sample_record(name, serial="7")])
    assert window.outbox.waiting.only_in_memory == len(captures)
    with clock_ahead(-300):
        Station().outbox.keep([sample_record("eccentric", serial="7")])
    assert window.outbox.store_waiting() == ""
    assert in_force() == [("7", "fail", len(captures) + 1)]


def test_a_failed_check_that_waits_is_in_force(monkeypatch):
    with monkeypatch.context() as locked:
        locked.setattr(Store, "add_check", refuse)
        assert "locked" in Station().outbox.keep_check(replace(check_with("fail"), scale_id="24 µm/px"))
    assert verdict_of(*GOOD) == "undecided"


@pytest.mark.parametrize("files", [[SAMPLES], [SAMPLES / "eccentric-gear.png", SAMPLES / "good-gear.png"]])
def test_one_serial_for_several_files_is_refused(files):
    status, _, error = call("measure", *files, *GOOD[2:], "--serial", "100")
    assert (status, "--same-gear" in error, Store().find(Selection())) == (2, True, [])


def test_images_can_be_kept_for_a_hundred_years():
    Store().add([sample_record()])
    assert (Store().drop_images(36500), Store().drop_images(0)) == (0, 1)


def test_a_good_check_that_waited_does_not_hide_another_programs_failed_one(monkeypatch):
    window, good, failed = Station(), check_with("pass"), check_with("fail")
    with monkeypatch.context() as locked:
        locked.setattr(Store, "add_check", refuse)
        window.outbox.keep_check(good)
    Station().outbox.keep_check(failed)
    assert window.outbox.last_check(good.scale_id).id == failed.id


def test_a_fail_that_another_program_stores_while_a_pass_is_measured_stays_in_force():
    desk = a_day_on_the_samples()

    def overtaken(picture, setup):
        press(Station(), read_picture(SAMPLES / "eccentric-gear.png"), retesting=gear)
        return measure_picture(picture, setup)

    gear = press(desk, read_picture(SAMPLES / "good-gear.png")).records[0].identity
    outcome = press(desk, read_picture(SAMPLES / "good-gear.png"), overtaken, retesting=gear)
    assert outcome.records[0].result.verdict == "pass"
    assert in_force() == [("7", "fail", 3)]


def test_a_gear_that_gave_no_result_cannot_be_a_retest_of_the_one_before():
    desk = a_day_on_the_samples()
    bad = read_picture(SAMPLES / "eccentric-gear.png")
    empty = replace(bad, pixels=np.full_like(bad.pixels, 200))
    gear = press(desk, bad).records[0].identity
    assert press(desk, empty, retesting=gear).refusal
    assert desk.last_gear.record.identity.serial == "7"
    assert press(desk, empty).refusal
    assert desk.last_gear.record is None


def test_accepting_damaged_settings_does_not_rewind_the_serial(home):
    desk = a_day_on_the_samples()
    press(desk, read_picture(SAMPLES / "good-gear.png"))
    (home / "settings.json").write_text("{")
    call("settings", "--accept")
    assert Station().settings.serial == "8"


def test_a_change_that_could_not_be_saved_gives_way_to_a_later_one_of_another_program(monkeypatch):
    window = Station()
    window.change(batch="first")
    with monkeypatch.context() as full:
        full.setattr(os, "replace", no_room)
        window.change(batch="unsaved", operator="Night shift")
    Station().change(batch="later")
    window.catch_up()
    assert Station().settings.batch == "later"
    assert Station().settings.operator == "Night shift"


def test_a_fail_on_a_full_disk_outlives_its_program(small_disk, monkeypatch, tmp_path):
    home = small_disk.folder / tmp_path.name
    monkeypatch.setenv("GEARVISION_HOME", str(home))
    call(*GOOD, "--serial", "7")
    with closing(sqlite3.connect(home / "records.sqlite")) as another_program:
        another_program.execute("SELECT * FROM records").fetchall()
        with small_disk.full():
            call("measure", SAMPLES / "eccentric-gear.png", *GOOD[2:], "--serial", "7")
    assert call_json("records", "--in-force")[1]["verdict"] == "fail"


def test_an_old_file_that_comes_again_while_records_wait_is_no_new_attempt(monkeypatch):
    call(*GOOD, "--serial", "7")
    with monkeypatch.context() as locked:
        locked.setattr(Store, "add_rows", refuse)
        call("measure", SAMPLES / "eccentric-gear.png", *GOOD[2:], "--serial", "7")
        call(*GOOD, "--serial", "7")
    assert (Station().outbox.store_waiting(), in_force()) == ("", [("7", "fail", 2)])


def test_a_file_that_is_tried_twice_while_records_wait_is_one_gear(monkeypatch):
    with monkeypatch.context() as locked:
        locked.setattr(Store, "add_rows", refuse)
        call(*GOOD)
        assert "earlier result still waits" in call(*GOOD)[2]
    assert (Station().outbox.store_waiting(), in_force()) == ("", [("", "pass", 1)])


def test_damaged_settings_bar_a_laser_scans_pass_too(home):
    scans = [SAMPLES / "laser" / f"{side}-0.csv" for side in ("left", "right")]
    rig = ["--offset", "32,-32", "--standoff", 90, "--teeth", 30, "--module", 3, "--helix-angle", 20, "--class", 11]
    assert verdict_of("laser", "measure", *scans, *rig, "--store", "--serial", "1") == "pass"
    (home / "settings.json").write_text("{")
    assert verdict_of("laser", "measure", *scans, *rig, "--store", "--serial", "2") == "undecided"


@pytest.mark.skipif(os.name == "nt", reason="a link to itself stands in for the fault, and needs rights there")
def test_a_settings_folder_that_cannot_be_entered_is_no_first_start(home, monkeypatch):
    home.mkdir(exist_ok=True)
    (home / "loop").symlink_to("loop")
    monkeypatch.setattr(settings_file, "settings_folder", lambda: home / "loop")
    assert "could not be used" in Station().snapshot().settings_fault


def test_a_check_that_fails_during_a_batch_bars_the_files_that_follow(monkeypatch, tmp_path):
    add_rows = Store.add_rows

    def then_a_check_fails(store, rows):
        add_rows(store, rows)
        store.add_check(replace(check_with("fail"), scale_id="24 µm/px"))

    monkeypatch.setattr(Store, "add_rows", then_a_check_fails)
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    (second := tmp_path / "second.png").write_bytes(GOOD[1].read_bytes() + b"\0")
    call(*GOOD[:2], second, *GOOD[2:])
    assert [verdict for _, verdict, _ in in_force()] == ["undecided", "pass"]


def test_a_part_that_is_chosen_while_the_settings_are_damaged_outlasts_their_repair(home):
    station = Station()
    station.change(part_file="coarse.toml")
    sound = (home / "settings.json").read_text()
    (home / "settings.json").write_text(sound + ",")
    station.change(part_file="fine.toml")
    station.change(part_file="finest.toml")
    (home / "settings.json").write_text(sound)
    station.catch_up()
    assert Station().settings.part_file == "finest.toml"


def test_an_evaluation_that_was_refused_does_not_take_effect_later(monkeypatch):
    station = Station()
    (record,) = station.outbox.keep([sample_record()]).records
    with monkeypatch.context() as locked:
        locked.setattr(Store, "add_rows", refuse)
        with pytest.raises(GearVisionError, match="locked"):
            station.evaluate_again(record.id, None, "", wants_reports=False)
    station.catch_up()
    assert [each.id for each in Store().find(Selection())] == [record.id]


def test_a_given_repeatability_is_not_hidden_by_the_stations_master_gear():
    station = Station()
    station.change_camera(task_uncertainty={"runout": 2.0})
    request = Request(uncertainty=UncertaintyOptions(station=StationTerms(repeatability={"runout": 30.0})))
    terms = station.snapshot().setup(request).uncertainty.station
    assert terms.studied_term("runout") == {"repeatability": 30.0}
