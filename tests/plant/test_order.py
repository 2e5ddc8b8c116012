"""Two stations' attempts on one gear, whatever their clocks say."""

import shutil
from dataclasses import replace

import pytest

from gearvision import Limit
from gearvision.plant.server import Server
from gearvision.records.again import evaluate_again
from gearvision.records.archive import Archive
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from tests.support import call, call_json, clock_ahead, sample_record

VERDICTS = {"pass": "good", "fail": "eccentric"}


def capture(at, station, verdict, ahead_s=0):
    with clock_ahead(ahead_s):
        return at(station).add([sample_record(VERDICTS[verdict], station=station, serial="7")])[0]


def sync(at, station, url, ahead_s=0):
    at(station)
    with clock_ahead(ahead_s):
        status, _, warning = call("records", "sync", "--plant", url)
    assert status == 0, warning
    return warning


def in_force(postgres, database, url):
    """The verdict and whether the gear is marked, on which the view, the list and the loaded record must agree."""
    plant = Archive(Server(url))
    (listing,) = plant.find(Selection(in_force=True))
    assert postgres.run("SELECT record_id FROM gears_v1", database) == [(listing.id,)]
    assert [each.id for each in plant.find(Selection()) if not (each.superseded or each.void_reason)] == [listing.id]
    record, marked = plant.load(listing.id), postgres.run("SELECT record_id FROM disputed_gears_v1", database)
    assert (record.is_in_force, record.is_disputed, bool(marked)) == (True, listing.disputed, listing.disputed)
    assert ("stations disagree" in listing.remarks) == listing.disputed
    return listing.verdict, listing.disputed


@pytest.mark.parametrize("ahead_s", [-300, 0, 300])
@pytest.mark.parametrize(("first", "second"), [("pass", "fail"), ("fail", "pass")])
def test_a_retest_after_the_first_attempt_reached_the_plant_is_in_force(plant, at, ahead_s, first, second):
    capture(at, "A", first)
    sync(at, "A", plant[2])
    capture(at, "B", second, ahead_s)
    warning = sync(at, "B", plant[2], ahead_s)
    assert in_force(*plant) == (second, False)
    assert {-300: "300 s behind", 0: "", 300: "300 s ahead"}[ahead_s] in warning
    assert bool(warning) == bool(ahead_s)


@pytest.mark.parametrize(("first", "second"), [("pass", "fail"), ("fail", "pass")])
@pytest.mark.parametrize("senders", ["AB", "BA"])
def test_where_the_order_is_not_known_the_worse_verdict_holds_until_a_retest(plant, at, first, second, senders):
    capture(at, "A", first)
    capture(at, "B", second, -300)
    for station in senders:
        sync(at, station, plant[2], -300 if station == "B" else 0)
    assert in_force(*plant) == ("fail", True)
    capture(at, "A", "pass")
    sync(at, "A", plant[2])
    assert in_force(*plant) == ("pass", False)


def test_a_clock_that_was_set_between_the_capture_and_the_sync_proves_nothing(plant, at):
    capture(at, "A", "pass")
    capture(at, "B", "fail")
    sync(at, "B", plant[2])
    # By this clock the pass is under a second old, and so seems to follow the fail.
    sync(at, "A", plant[2], ahead_s=-5)
    assert in_force(*plant) == ("fail", True)


def test_evaluating_an_old_pass_again_does_not_make_it_the_newest(plant, at):
    passed = capture(at, "A", "pass")
    sync(at, "A", plant[2])
    failed = capture(at, "B", "fail")
    sync(at, "B", plant[2])
    at("A").add([evaluate_again(passed, None, "")])
    sync(at, "A", plant[2])
    assert in_force(*plant) == ("fail", False)
    at("B").void(failed.id, "dropped", "")
    sync(at, "B", plant[2])
    assert in_force(*plant) == ("pass", False)


def test_a_sync_says_how_far_the_clock_is_off(url):
    Store()
    with clock_ahead(-90):
        assert call_json("records", "sync", "--plant", url)[1]["clock_ahead_s"] == pytest.approx(-90, abs=2)


def test_a_restored_station_is_another_than_the_one_that_it_was_saved_from(plant, at, tmp_path):
    """Were they one, the pass would follow the fail, as it does by the clock."""
    capture(at, "A", "pass")
    assert call("station", "save", tmp_path / "A.zip")[0] == 0
    at("B")
    assert call("station", "restore", tmp_path / "A.zip")[0] == 0
    capture(at, "A", "pass", 300)
    capture(at, "B", "fail")
    sync(at, "B", plant[2])
    sync(at, "A", plant[2], 300)
    assert in_force(*plant) == ("fail", True)


def copy_of_a(tmp_path):
    """As when a computer goes back to an image of its own disk: not even the restore command has run."""
    shutil.copytree(tmp_path / "A", tmp_path / "B")


def counted(at, station, verdict):
    return at(station).add([replace(sample_record(VERDICTS[verdict], serial="7"), serial_was_counted=True)])


def test_two_gears_that_were_given_one_serial_by_counting_stay_two(plant, at, tmp_path):
    at("A").add([sample_record(serial="6")])
    copy_of_a(tmp_path)
    counted(at, "A", "fail")
    sync(at, "A", plant[2])
    counted(at, "B", "fail")
    sync(at, "B", plant[2])
    capture(at, "B", "pass")
    sync(at, "B", plant[2])
    gears = plant[0].run("SELECT verdict, attempts FROM gears_v1 WHERE serial = '7' ORDER BY verdict", plant[1])
    assert gears == [("fail", 1), ("pass", 2)]


@pytest.mark.parametrize("senders", ["AB", "BA"])
def test_a_counted_serial_that_is_typed_at_another_station_is_the_same_gear(plant, at, senders):
    counted(at, "A", "pass")
    capture(at, "B", "fail")
    for station in senders:
        sync(at, station, plant[2])
    assert in_force(*plant)[0] == "fail"


@pytest.mark.parametrize("senders", ["AB", "BA"])
def test_a_serial_that_is_counted_after_it_was_typed_elsewhere_is_another_gear(plant, at, senders):
    capture(at, "A", "fail")
    counted(at, "B", "pass")
    for station in senders:
        sync(at, station, plant[2])
    assert plant[0].run("SELECT verdict FROM gears_v1 ORDER BY verdict", plant[1]) == [("fail",), ("pass",)]


def evaluate(at, station, record, most_runout_um):
    part = replace(record.conditions.part, tolerance_class=None, limits={"runout": Limit(None, most_runout_um)})
    at(station).add([evaluate_again(Store().load(record.id), part, "")])


@pytest.mark.parametrize("senders", ["AB", "BA"])
def test_two_evaluations_of_one_record_that_disagree_are_disputed(plant, at, tmp_path, senders):
    record = capture(at, "A", "fail")
    sync(at, "A", plant[2])
    copy_of_a(tmp_path)
    evaluate(at, "A", record, 10)
    evaluate(at, "B", record, 200)
    for station in senders:
        sync(at, station, plant[2])
    assert in_force(*plant) == ("fail", True)


def test_a_copy_that_alone_evaluates_a_record_again_replaces_its_verdict(plant, at, tmp_path):
    record = capture(at, "A", "fail")
    sync(at, "A", plant[2])
    copy_of_a(tmp_path)
    evaluate(at, "B", record, 200)
    sync(at, "B", plant[2])
    assert in_force(*plant) == ("pass", False)
