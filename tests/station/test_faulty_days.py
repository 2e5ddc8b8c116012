"""Days of faults leave no wrong pass and lose no capture, and they find each known fault that is put back."""

from dataclasses import fields, replace
from functools import cache

import pytest
from hypothesis import Phase, settings
from hypothesis.stateful import run_state_machine_as_test

from gearvision.base.codec import write_document
from gearvision.gear.part import Part
from gearvision.line import line
from gearvision.plant import placing, sync
from gearvision.plant.server import Server
from gearvision.records.home import last_request_path
from gearvision.records.packing import Earlier
from gearvision.station import backup, identity, locks, part_library, snapshot, station
from gearvision.station.last_gear import LastGear
from gearvision.station.outbox import Outbox
from gearvision.station.part_library import PartLibrary
from gearvision.station.settings_file import SettingsFile
from gearvision.station.station import Station
from gearvision.station.waiting import WaitingFolder
from tests.station.faulty_day import CHOICE_UNDONE, LOST, NO_PASS, WRONG_PASS, FaultyDay
from tests.support import runs


@pytest.fixture(scope="module")
def disk(request):
    """Where no small disk can be mounted, the days go by without a full one."""
    try:
        return request.getfixturevalue("small_disk")
    except pytest.skip.Exception:
        return None


@pytest.fixture(scope="module")
def live_through(postgres, disk):
    if not postgres.run("SELECT 1 FROM pg_database WHERE datname = 'faulty_days'"):
        postgres.run("CREATE DATABASE faulty_days")
    with Server(postgres.url("faulty_days")).transaction(write=True):
        pass

    def days(count):
        limits = settings(
            max_examples=count, stateful_step_count=20, phases=[Phase.generate], report_multiple_bugs=False
        )
        run_state_machine_as_test(lambda: FaultyDay(postgres, disk), settings=limits)

    return days


@pytest.mark.soak
def test_no_fault_of_the_day_leaves_a_wrong_pass_or_loses_a_capture(live_through):
    live_through(runs(3, 60))


def rescued_results_come_last(monkeypatch):
    names = WaitingFolder.names
    monkeypatch.setattr(WaitingFolder, "names", lambda folder: names(folder)[::-1])
    monkeypatch.setattr(Outbox, "earlier", lambda _: Earlier(10**9, ()))


def clocks_order_the_stations(monkeypatch):
    monkeypatch.setattr(sync, "placed", lambda rows, *_: rows)


def damaged_settings_are_passed_over(monkeypatch):
    read = SettingsFile.read
    monkeypatch.setattr(SettingsFile, "read", lambda file: (read(file)[0], ""))


def a_counted_serial_chooses_a_part(monkeypatch):
    next_gear = Station.next_gear

    def after_scanning_the_serial(own, **given):
        own.choose_part(own.settings.serial)
        return next_gear(own, **given)

    monkeypatch.setattr(Station, "next_gear", after_scanning_the_serial)


def several_files_share_a_serial(monkeypatch):
    monkeypatch.setattr(identity, "require_one_gear_a_serial", lambda *_: None)


def a_part_is_read_only_once(monkeypatch):
    read = cache(lambda path, load: load(path))
    monkeypatch.setattr(part_library, "read_current", lambda path, load, _: read(path, load))


def a_program_writes_all_its_old_settings_back(monkeypatch):
    change, remembered = SettingsFile.change, {}

    def change_all(file, **values):
        remembered[file] = all_of_them = replace(remembered.get(file) or file.read()[0], **values)
        change(file, **{each.name: getattr(all_of_them, each.name) for each in fields(all_of_them)})

    monkeypatch.setattr(SettingsFile, "change", change_all)


def a_calibration_is_read_only_once(monkeypatch):
    monkeypatch.setattr(snapshot, "read_current", cache(lambda path, load: load(path)))


def a_save_that_failed_on_a_full_disk_is_not_tried_again(monkeypatch):
    save = SettingsFile.save
    monkeypatch.setattr(SettingsFile, "save", lambda file: None if file.save_fault else save(file))


def the_first_file_with_a_code_is_taken(monkeypatch):
    monkeypatch.setattr(PartLibrary, "with_code", lambda library, code: next(iter(library._files_with(code)), None))


def an_unknown_gear_stands_in_for_a_part_with_a_typo(monkeypatch):
    part = PartLibrary.part
    monkeypatch.setattr(PartLibrary, "part", lambda own, name: Part() if name in own.faults else part(own, name))


def the_stage_need_not_change(monkeypatch):
    monkeypatch.setattr(LastGear, "still_on_stage", lambda *_: None)


def a_result_whose_answer_cannot_be_noted_on_a_full_disk_is_dropped(monkeypatch):
    note = line.Line._note

    def note_or_raise(own, request, records):
        write_document(last_request_path(), line.FORMAT, line.VERSION, request)
        note(own, request, records)

    monkeypatch.setattr(line.Line, "_note", note_or_raise)


def a_restore_that_was_killed_is_left_as_it_is(monkeypatch):
    for module in (station, backup):
        monkeypatch.setattr(module, "begin_use", locks.InUse)


def a_running_program_does_not_hold_a_restore_off(monkeypatch):
    begin_use = station.begin_use

    def without_the_lock():
        (in_use := begin_use()).close()
        return in_use

    monkeypatch.setattr(station, "begin_use", without_the_lock)


def a_serial_that_two_stations_count_is_one_gear(monkeypatch):
    monkeypatch.setattr(placing, "_other_gear_ids", lambda *_: {})


def the_last_evaluation_to_be_sent_wins(monkeypatch):
    monkeypatch.setattr(placing, "_evaluated_elsewhere", lambda *_: set())


FOUND_AS = {
    rescued_results_come_last: WRONG_PASS,
    clocks_order_the_stations: WRONG_PASS,
    damaged_settings_are_passed_over: WRONG_PASS,
    a_counted_serial_chooses_a_part: f"{WRONG_PASS}|{CHOICE_UNDONE}",
    several_files_share_a_serial: WRONG_PASS,
    a_part_is_read_only_once: f"{WRONG_PASS}|{NO_PASS}",
    a_program_writes_all_its_old_settings_back: f"{WRONG_PASS}|{NO_PASS}|{CHOICE_UNDONE}",
    a_calibration_is_read_only_once: WRONG_PASS,
    a_save_that_failed_on_a_full_disk_is_not_tried_again: CHOICE_UNDONE,
    the_first_file_with_a_code_is_taken: WRONG_PASS,
    an_unknown_gear_stands_in_for_a_part_with_a_typo: WRONG_PASS,
    the_stage_need_not_change: WRONG_PASS,
    a_result_whose_answer_cannot_be_noted_on_a_full_disk_is_dropped: LOST,
    a_restore_that_was_killed_is_left_as_it_is: LOST,
    a_running_program_does_not_hold_a_restore_off: LOST,
    a_serial_that_two_stations_count_is_one_gear: WRONG_PASS,
    the_last_evaluation_to_be_sent_wins: WRONG_PASS,
}
SOON_FOUND = [a_calibration_is_read_only_once, the_first_file_with_a_code_is_taken, the_stage_need_not_change]


@pytest.mark.soak
@pytest.mark.parametrize("put_back", runs(SOON_FOUND, FOUND_AS))
def test_these_days_find_a_fault_that_is_put_back(live_through, disk, monkeypatch, put_back):
    if "full_disk" in put_back.__name__ and disk is None:
        pytest.skip("No small file system can be mounted here")
    put_back(monkeypatch)
    with pytest.raises(AssertionError, match=FOUND_AS[put_back]):
        live_through(60)
