"""Each request is measured once, and no pass is given or left standing without its record."""

import errno
import re
import shutil
import subprocess
from contextlib import closing
from dataclasses import replace
from urllib.parse import urlsplit

import numpy as np
import pytest

from benchmarks.controller import Controller, Refused, mismatches, run_with_faults, serving
from benchmarks.line import station_on_samples
from gearvision.calibration.record import save_calibration
from gearvision.cameras.simulated import SimulatedCamera
from gearvision.gear.limit import Limit
from gearvision.gear.part import Part
from gearvision.line.answers import Reason
from gearvision.messages.errors import record_errors
from gearvision.plant.address import without_password
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.simulation import bench
from gearvision.station.station import Station
from tests.line.conftest import Stage
from tests.support import ROOT, SAMPLE_FLAGS, SAMPLES, call, check_with, runs, sample_record

NO_RESULT, PASS, FAIL, UNDECIDED, MEASURED = range(5)


def stored(in_force=False):
    return [(each.serial, each.verdict) for each in reversed(Store().find(Selection(in_force=in_force)))]


@pytest.mark.parametrize(
    ("gears", "answer"),
    [
        (["good"], (PASS, 0, 1)),
        (["eccentric"], (FAIL, 20, 1)),
        (["chipped"], (FAIL, 21, 1)),
        (["burred"], (UNDECIDED, 31, 1)),
        (["good", "good"], (PASS, 0, 2)),
        (["good", "eccentric", "good"], (FAIL, 20, 3)),
        (["burred", "good"], (UNDECIDED, 31, 2)),
        ([], (NO_RESULT, 14, 0)),
    ],
)
def test_the_answer_is_that_of_the_worst_gear_that_lay_there_after_the_request(cell, gears, answer):
    controller = cell.start()
    controller.until(lambda now: now.state == 1)
    cell.stage.lay(*gears)
    assert controller.ask(7)[1:7] == (1, 7, *answer, 1)
    assert len(stored()) == len(gears)


def test_the_same_number_gives_the_same_answer_and_no_second_record_even_after_a_restart(cell):
    controller = cell.start()
    first = controller.ask(5, serial="A")
    cell.stage.lay("eccentric")
    controller.send(0)
    assert controller.ask(5, serial="A")[1:] == first[1:]
    controller = cell.start()
    assert controller.until(lambda now: now.state == 1)[2:6] == (0, 0, 0, 0)
    assert (controller.ask(5)[1:], stored()) == (first[1:], [("A", "pass")])


def test_a_counter_that_starts_again_gets_no_old_pass_for_another_gear(cell):
    controller = cell.start()
    assert controller.ask(1, serial="A").verdict == PASS
    assert controller.ask(1, serial="B")[3:5] == (NO_RESULT, 17)
    assert (controller.ask(1, serial="A").verdict, len(stored())) == (PASS, 1)


@pytest.mark.parametrize("event", ["void", "retest", "failed check"])
def test_a_pass_that_is_overruled_is_taken_down_and_not_repeated(cell, event):
    controller = cell.start()
    assert controller.ask(1, serial="A").verdict == PASS
    if event == "void":
        Store().void(Store().find(Selection())[0].id, "dropped", "")
    elif event == "retest":
        cell.desk.outbox.keep([sample_record("eccentric", serial="A")])
    else:
        cell.desk.outbox.keep_check(check_with("fail"))
    controller.until(lambda now: now.verdict == NO_RESULT)
    assert controller.ask(1, serial="A")[3:5] == (NO_RESULT, 3 if event == "failed check" else 18)


def test_what_a_window_saves_meanwhile_is_followed_and_not_undone(cell):
    cell.desk.change(count_serials=True, serial="1")
    controller = cell.start()
    assert controller.ask(1).verdict == PASS
    window = Station()
    window.change(pin_hash="set")
    window.library.save(replace(window.snapshot().part, tolerance_class=2), window.settings.part_file)
    assert (controller.ask(2).verdict, Station().settings.pin_hash, Station().settings.serial) == (FAIL, "set", "3")
    Station().change_camera(pixel_size_um=None)
    assert controller.ask(3)[3:5] == (NO_RESULT, 2)


def test_while_busy_no_old_answer_stands_and_another_number_is_refused(cell):
    controller = cell.start()
    assert controller.ask(1).verdict == PASS
    cell.stage.may_capture.clear()
    controller.send(2, serial="B")
    controller.send(2, serial="B")
    assert controller.inputs()[1:6] == (2, 0, 0, 0, 0)
    with pytest.raises(Refused, match="6"):
        controller.send(3, serial="C")
    cell.stage.may_capture.set()
    assert controller.until(lambda now: now.state != 2).number == 2
    assert stored() == [("", "pass"), ("B", "pass")]


def test_a_request_whose_records_never_reached_the_disk_has_no_result(cell, home, tmp_path):
    controller = cell.start()
    Store().database.back_up(tmp_path / "before.sqlite")
    assert controller.ask(9).verdict == PASS
    cell.stop()
    shutil.copy(tmp_path / "before.sqlite", home / "records.sqlite")
    assert (cell.start().ask(9)[3:5], stored()) == ((NO_RESULT, 13), [])


def test_serials_retests_and_reports_work_as_at_the_button(cell, tmp_path):
    cell.desk.change(count_serials=True, serial="S1", batch="Own", report_folder=str(tmp_path))
    controller = cell.start()
    controller.ask(1), controller.ask(2, serial="X"), controller.ask(3, serial="X", batch="Other"), controller.ask(4)
    cell.stage.lay("eccentric")
    controller.ask(5, serial="X")
    assert sorted(stored(in_force=True)) == [("S1", "pass"), ("S2", "pass"), ("X", "fail"), ("X", "pass")]
    controller.until(lambda _: len(list(tmp_path.glob("*.pdf"))) == 5)
    cell.desk.change(serial="S1")
    assert [controller.ask(number).reason for number in (6, 7, 8)] == [12, 12, 20]


def test_a_cleaned_gear_is_compared_only_under_its_own_serial(cell):
    controller = cell.start()
    cell.stage.lay("burred")
    for number, serial in enumerate("ABB", 1):
        controller.ask(number, serial=serial)
    kinds = [(each.serial, each.kind) for each in reversed(Store().find(Selection()))]
    assert kinds == [("A", "capture"), ("B", "capture"), ("B", "cleaned")]
    controller.ask(4, batch="1"), controller.ask(5, batch="2")
    assert [each.batch for each in Store().find(Selection(), limit=2)] == ["2", "1"]


def test_a_part_is_chosen_by_its_code_and_kept(cell):
    cell.desk.library.save(Part(name="Any gear", code="P-1"))
    controller = cell.start()
    assert [controller.ask(1, part="P-1  ").verdict, controller.ask(2).verdict] == [MEASURED] * 2
    assert controller.ask(3, part="P-2")[3:5] == (NO_RESULT, 11)
    assert controller.ask(4, part="Demo gear z17 m1").verdict == PASS
    assert len(stored()) == 3


@pytest.mark.parametrize("texts", [{"serial": "Prüf"}, {"batch": "A\nB"}, {"part": "A\tB"}])
def test_text_that_is_not_ascii_gives_no_result(cell, texts):
    assert (cell.start().ask(1, **texts)[3:5], stored()) == ((NO_RESULT, 10), [])


def test_a_lost_camera_takes_the_pass_down(cell):
    controller = cell.start()
    assert controller.ask(1).verdict == PASS
    cell.stage.is_plugged = False
    assert controller.until(lambda now: now.state == 0)[2:6] == (0, NO_RESULT, 1, 0)
    assert controller.ask(2)[1:5] == (0, 2, NO_RESULT, 1)
    cell.stage.is_plugged = True
    controller.until(lambda now: now.state == 1)
    assert (controller.ask(2).verdict, controller.ask(3).verdict) == (NO_RESULT, PASS)


def test_a_check_that_another_program_fails_stops_the_line_at_once(cell):
    controller = cell.start()
    assert controller.ask(1).verdict == PASS
    cell.desk.outbox.keep_check(check_with("fail"))
    assert controller.ask(2)[1:5] == (0, 2, NO_RESULT, 3)
    cell.desk.outbox.keep_check(check_with("pass"))
    assert controller.ask(3).verdict == PASS


def test_damaged_settings_or_no_scale_are_not_ready(cell, home):
    cell.desk.change_camera(pixel_size_um=None)
    assert cell.start().ask(1)[3:5] == (NO_RESULT, 2)
    cell.desk.use_pixel_size(24)
    (home / "settings.json").write_text("{")
    assert cell.start().ask(2)[3:5] == (NO_RESULT, 4)


def test_a_full_disk_gives_no_result(cell, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    controller = cell.start()
    assert controller.ask(1).verdict == PASS
    with monkeypatch.context() as disk:
        disk.setattr("os.fsync", full)
        assert controller.ask(2)[3:5] == (NO_RESULT, 5)
    assert (controller.ask(3).verdict, len(stored())) == (PASS, 3)


def test_a_record_that_waits_for_the_database_is_no_pass_and_the_line_recovers(cell, monkeypatch):
    def locked(*_):
        raise record_errors.UNUSABLE(path="records", cause="database is locked")

    controller = cell.start()
    with monkeypatch.context() as database:
        database.setattr(Store, "add_rows", locked)
        assert controller.ask(1)[1:5] == (0, 1, NO_RESULT, 5)
    controller.until(lambda now: now.state == 1)
    assert (controller.ask(1).verdict, controller.ask(2).verdict) == (NO_RESULT, PASS)


def test_records_go_to_the_plant(cell, postgres, monkeypatch):
    url = postgres.url(database := postgres.new_database())
    monkeypatch.setenv("PGPASSWORD", urlsplit(url).password)
    cell.desk.change(plant=without_password(url))
    assert call("records", "sync", "--plant", cell.desk.settings.plant)[0] == 0
    controller = cell.start()
    controller.ask(1, serial="7")
    controller.until(lambda _: postgres.run("SELECT serial, verdict FROM gears_v1", database) == [("7", "pass")])


@pytest.mark.soak
def test_through_kills_and_dropped_connections_every_answer_matches_its_record(tmp_path):
    desk = station_on_samples(tmp_path / "images")
    answers, starts = run_with_faults(runs(8, 16), kills=runs(1, 4), drops=3)
    desk.outbox.store_waiting()
    assert (starts, mismatches(answers, desk.records().find(Selection()))) == (runs(2, 5), [])
    assert {PASS, FAIL} <= {each.verdict for each in answers.values()}


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
def test_mbpoll_gets_a_verdict_from_a_new_station():
    def mbpoll(*words):
        command = ["mbpoll", "-m", "tcp", "-p", str(station.server.port), "-0", "-1", "-o", "10", *words]
        return [
            int(each) for each in re.findall(r"^\[\d+]:\s+(\d+)", subprocess.check_output(command, text=True), re.M)
        ]

    with serving() as station, closing(Controller(station.server.port)) as controller:
        mbpoll("-t", "4", "-r", "17", "127.0.0.1", str(0x4731), str(0x3200))
        mbpoll("-t", "4", "-r", "0", "127.0.0.1", "12")
        controller.until(lambda now: now.number == 12)
        assert mbpoll("-t", "3", "-r", "1", "-c", "6", "127.0.0.1") == [1, 12, PASS, 0, 1, 1]
    assert stored() == [("G12", "pass")]


def test_the_manual_lists_every_reason():
    listed = re.findall(
        r"^\| (\d+) \| [A-Z]", (ROOT / "docs" / "line.md").read_text("utf-8").partition("## Reasons")[2], re.M
    )
    assert [int(each) for each in listed] == [int(each) for each in Reason if each]


@pytest.mark.parametrize("serial", ["B", ""])
def test_a_frozen_camera_or_a_gear_that_was_left_lying_gives_no_second_pass(cell, serial):
    cell.stage = Stage()
    controller = cell.start()
    assert controller.ask(1, serial="A").verdict == PASS
    assert controller.ask(2, serial=serial)[3:5] == (NO_RESULT, 9)
    assert cell.start().ask(3, serial=serial)[3:5] == (NO_RESULT, 9)
    assert stored() == [("A", "pass")]


@pytest.mark.parametrize("darkened", [np.s_[:60, :60], np.s_[:, :450], np.s_[:]], ids=["a corner", "half", "all"])
def test_a_shadow_that_passes_does_not_make_it_another_gear(cell, darkened):
    cell.stage = Stage()
    controller = cell.start()
    assert controller.ask(1, serial="A").verdict == PASS
    picture = cell.stage.lay("good")
    pixels = picture.pixels.copy()
    pixels[darkened] //= 50
    cell.stage.show_briefly(replace(picture, pixels=pixels))
    assert controller.ask(2, serial="B")[3:5] == (NO_RESULT, 9)


def test_a_file_that_was_stored_meanwhile_does_not_hide_a_frozen_camera_after_a_restart(cell):
    cell.stage = Stage()
    assert cell.start().ask(1, serial="A").verdict == PASS
    cell.stop()
    call("measure", SAMPLES / "eccentric-gear.png", *SAMPLE_FLAGS, "--store")
    assert cell.start().ask(2, serial="B")[3:5] == (NO_RESULT, 9)


def test_a_retest_needs_no_change_and_the_next_gear_may_lie_exactly_where_the_last_did(cell):
    cell.stage = Stage()
    controller = cell.start()
    assert controller.ask(1, serial="A").verdict == PASS
    assert controller.ask(2, serial="A").verdict == PASS
    cell.stage.change("good")
    assert controller.ask(3, serial="B").verdict == PASS


def test_a_number_that_comes_again_for_another_gear_gets_no_old_fail(cell):
    cell.stage.lay("eccentric")
    controller = cell.start()
    assert controller.ask(1, serial="A").verdict == FAIL
    assert controller.ask(1, serial="B")[3:5] == (NO_RESULT, 17)


@pytest.mark.parametrize("damage", ["", "\nclas = 7\n"], ids=["a copy", "a copy of a file with a typo"])
def test_a_code_that_two_part_files_have_chooses_neither(cell, damage):
    path = cell.desk.library.folder / cell.desk.settings.part_file
    shutil.copy(path, path.with_name("A - Copy.toml"))
    path.write_text(path.read_text("utf-8") + damage, "utf-8")
    controller = cell.start()
    assert controller.ask(1, part="Demo gear z17 m1")[3:5] == (NO_RESULT, 8)
    assert controller.ask(2)[3:5] == (NO_RESULT, 6)
    assert stored() == []


@pytest.mark.parametrize("content", ["[gear", None], ids=["a typo", "a file that is gone"])
def test_a_chosen_part_that_cannot_be_read_stops_the_line_until_another_is_named(cell, content):
    cell.desk.library.save(Part(name="Any gear"))
    path = cell.desk.library.folder / cell.desk.settings.part_file
    controller = cell.start()
    path.write_text(content) if content else path.unlink()
    assert controller.ask(1)[1:5] == (0, 1, NO_RESULT, 6)
    assert controller.ask(2, part="Any gear").verdict == MEASURED


def test_an_edge_offset_that_is_corrected_meanwhile_counts_at_the_next_request(cell):
    """The simulated gear's bore is 6 mm. An offset that is 15 µm larger makes it read 30 µm larger."""
    calibration = bench.true_calibration(with_offset=True)
    path = cell.desk.use_calibration(calibration)
    part = replace(bench.PART, name="Bored", limits={"bore_diameter": Limit(5.985, 6.015)})
    cell.desk.change(part_file=cell.desk.library.save(part))
    cell.stage = SimulatedCamera(bench.TELECENTRIC)
    controller = cell.start()
    assert controller.ask(1).verdict == PASS
    offset = replace(calibration.edge_offset, offset_um=calibration.edge_offset.offset_um + 15)
    save_calibration(replace(calibration, edge_offset=offset), path)
    cell.stage.show(0)
    assert controller.ask(2).verdict == FAIL
