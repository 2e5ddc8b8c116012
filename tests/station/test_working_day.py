"""Serials, shifts and the PIN, without a window."""

from datetime import datetime

import pytest

from gearvision.records.again import evaluate_again
from gearvision.records.store import Store
from gearvision.station.pin import hash_of_new_pin, require_pin
from gearvision.station.serials import serial_after
from gearvision.station.shift import shift_start
from gearvision.station.station import Station
from tests.support import refused, sample_record


def test_a_serial_is_counted_up_or_cleared():
    assert [serial_after(each, True) for each in ("A-099", "9", "7b", "x", "")] == ["A-100", "10", "8b", "x-2", ""]
    assert serial_after("A-099", False) == ""


@pytest.mark.parametrize(
    ("started", "start"),
    [("2026-03-04T22:00+01:00", "04 22:00"), ("2026-03-04T05:00+01:00", "05 00:00"), ("", "05 00:00")],
)
def test_a_night_shift_runs_past_midnight_and_a_forgotten_one_ends(started, start):
    assert f"{shift_start(started, datetime.fromisoformat('2026-03-05T05:30+01:00')):%d %H:%M}" == start


def test_a_pin_is_typed_twice_and_kept_salted():
    stored = hash_of_new_pin("2468", "2468")
    assert (require_pin("2468", stored), stored == hash_of_new_pin("2468", "2468"), hash_of_new_pin("", "")) == (
        True,
        False,
        "",
    )
    with refused("bad_value", "not the PIN"):
        require_pin("2469", stored)
    for pair in (("2468", "2469"), ("24", "24")):
        with refused("bad_value", "twice"):
            hash_of_new_pin(*pair)


def test_a_result_is_on_the_disk_at_once_and_its_image_before_anyone_needs_it():
    station, first, second = Station(), sample_record(), sample_record("eccentric")
    station.outbox.keep([first])
    early = Store().load(first.id)
    assert (early.crop, evaluate_again(early, first.conditions.part, "").result.verdict) == (None, "pass")
    station.outbox.keep([second])
    assert (Store().load(first.id).crop.picture.pixels == first.crop.picture.pixels).all()
    assert (station.outbox.load(second.id).crop.picture.pixels == second.crop.picture.pixels).all()


def test_an_image_that_cannot_be_stored_is_told_and_its_result_stays():
    record, told = sample_record(), []
    station = Station(lambda text, is_fault: told.append(text))
    station.outbox.keep([record])
    with station.records().database.transaction(write=True) as connection:
        connection.exec_driver_sql("CREATE TRIGGER full BEFORE INSERT ON images BEGIN SELECT RAISE(ABORT, 'full'); END")
    assert station.outbox.load(record.id).result.verdict == "pass"
    assert ["not its image" in each and "full" in each for each in told] == [True]
