"""The operator's path."""

from dataclasses import replace

import numpy as np
import pytest
from PyQt5.QtCore import QMimeData, QPointF, Qt, QUrl
from PyQt5.QtGui import QDropEvent

from benchmarks.speed import tray_of
from benchmarks.sweeps import truth_of
from gearvision.cameras.simulated import SimulatedCamera
from gearvision.gui import sound
from gearvision.gui.widgets import dialogs
from gearvision.messages.error import GearVisionError
from gearvision.records.packing import rows_of
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.simulation import bench
from gearvision.simulation.optics import Optics, photograph
from gearvision.station.recognition import BY_IMAGE
from gearvision.station.station import Station
from gearvision.station.waiting import Waiting
from gearvision.vision.image_file import write_png
from tests.support import AWKWARD_NAME, SAMPLES, check_with, sample_record


def stored():
    return Store().find(Selection())


def table_value(table, title):
    return next(float(table.item(y, 1).text()) for y in range(table.rowCount()) if table.item(y, 0).text() == title)


def test_a_press_shows_the_true_numbers(user, qtbot):
    window = user.open()
    page = window.inspect
    qtbot.mouseClick(page.capture, Qt.LeftButton)
    user.settle()
    truth = truth_of(bench.gear(0), user.station.in_view.records[0].result)
    assert (page.verdict.word.text(), "SIMULATED" in page.verdict.tags.text()) == ("PASS", True)
    assert [label.text for label in page.live.image.numbers.labels] == [str(tooth) for tooth in range(1, 18)]
    assert len(page.live.image.outline.xData) > 1000
    for view, true in zip(page.charts.views[:2], truth.single_pitch_um, strict=True):
        assert view.plotItem.items[-3].opts["height"] == pytest.approx(true, abs=0.1 * 8)
    assert user.station.in_view.records[0].result.warnings == ()
    assert "does not cover helix" in page.result.remarks.text()
    table = user.go(window.detail).table
    assert table_value(table, "Single pitch fp, left") == pytest.approx(np.abs(truth.single_pitch_um[0]).max(), abs=0.5)
    assert table_value(table, "Total profile Fα, right") == pytest.approx(truth.profile_total_um[1].max(), abs=0.7)
    assert table_value(table, "Runout Fr") == pytest.approx(truth.runout_um, abs=0.7)


def test_a_shift_by_keyboard_and_foot_switch(user, qtbot):
    page = user.open().inspect
    page.names["batch"].setText(AWKWARD_NAME)
    qtbot.keyClicks(page.names["serial"], "A-099\r")
    page.count_up.setChecked(True)
    seen = []
    page.inspector.changed.connect(lambda: page.inspector.outcome and seen.append(len(stored())))
    for _ in range(3):
        qtbot.keyClick(user.window, Qt.Key_F9)
        user.settle()
    assert seen == [1, 2, 3]
    assert [(each.batch, each.serial, each.verdict) for each in reversed(stored())] == [
        (AWKWARD_NAME, "A-099", "pass"),
        (AWKWARD_NAME, "A-100", "fail"),
        (AWKWARD_NAME, "A-101", "pass"),
    ]
    assert "2 pass · 1 fail" in page.shift.counts.text()
    assert user.open().inspect.names["serial"].text() == "A-102"


@pytest.mark.parametrize(("number", "verdict"), [(4, "pass"), (3, "fail")], ids=["dirt", "burr"])
def test_an_undecided_gear_is_cleaned_and_ends_in_one_verdict(user, number, verdict):
    page = user.open().inspect
    page.names["serial"].setText("7")
    page.count_up.setChecked(True)
    user.station.camera.lay("gears", number)
    user.click(page.capture)
    assert (page.verdict.word.text(), "capture again" in page.capture.text()) == ("UNDECIDED", True)
    user.click(page.capture)
    assert [(each.serial, each.verdict) for each in Store().find(Selection(in_force=True))] == [("7", verdict)]
    assert (page.names["serial"].text(), page.leave.isVisible(), len(stored())) == ("8", False, 2)


def test_another_gear_does_not_settle_an_undecided_one(user):
    page = user.open().inspect
    user.station.camera.lay("gears", 3)
    user.click(page.capture)
    user.click(page.next)
    user.until(lambda: page.verdict.word.text() == "CLEAN IT")
    user.click(page.capture)
    assert ("not the gear" in page.verdict.reason.text(), len(stored())) == (True, 1)
    user.click(page.leave)
    user.click(page.capture)
    assert [each.attempt for each in stored()] == [1, 1]


def test_an_old_verdict_never_stays(user):
    page = user.open().inspect
    user.click(page.capture)
    user.click(page.next)
    user.until(lambda: page.verdict.word.text() == "READY")
    assert (page.live.image.numbers.labels, page.charts.views[0].chart) == ([], None)
    user.click(page.capture)
    user.station.change(part_file="")
    assert page.verdict.word.text() == "READY"
    user.click(page.capture)
    user.station.camera.lay("empty")
    user.click(page.capture)
    assert (page.verdict.word.text(), "No gear" in page.verdict.reason.text(), user.station.in_view.records) == (
        "NO RESULT",
        True,
        (),
    )


def test_a_lost_camera_is_shown_and_comes_back(user):
    class Flaky(SimulatedCamera):
        lost = False

        def grab(self):
            if self.lost:
                raise GearVisionError("camera", "The cable is out.")
            return super().grab()

    page = user.open(camera := Flaky()).inspect
    user.click(page.capture)
    camera.lost = True
    user.until(lambda: page.verdict.word.text() == "NO CAMERA" and "cable" in page.verdict.reason.text())
    camera.lost = False
    user.until(lambda: page.verdict.word.text() == "READY" and user.station.camera.acquisition.frame)


def test_live_mode_follows_and_stores_nothing(user):
    page = user.open().inspect
    page.modes["live"].click()
    user.until(lambda: page.verdict.word.text() == "PASS" and page.charts.views[2].chart)
    assert ("not stored" in page.verdict.tags.text(), "Integrated" in page.charts.views[2].chart.title) == (
        True,
        True,
    )
    page.next.click()
    user.until(lambda: page.verdict.word.text() == "FAIL")
    user.click(page.modes["live"])
    assert (page.verdict.word.text(), stored()) == ("READY", [])


def test_live_mode_stops_passing_when_a_daily_check_fails(user):
    page = user.open().inspect
    page.modes["live"].click()
    user.until(lambda: page.verdict.word.text() == "PASS")
    Store().add_check(replace(check_with("fail"), scale_id=user.station.snapshot.scale.id))
    user.until(lambda: page.verdict.word.text() == "UNDECIDED")
    assert "check" in page.inspector.outcome.records[0].result.reason


def test_closing_at_the_verdict_loses_no_image(user):
    page = user.open().inspect
    page.inspector.judged.connect(user.window.close)
    page.capture.click()
    user.until(lambda: user.station.jobs.closed)
    assert Store().load(stored()[0].id).crop.picture.pixels.size > 1e5


def test_hands_free_measures_each_gear_once(user):
    page = user.open().inspect
    page.modes["hands-free"].click()
    user.until(lambda: "2 measured" in page.shift.counts.text())
    user.click(page.modes["hands-free"])
    assert len({each.reason for each in stored()}) == len(stored()) >= 2


def test_a_file_is_judged_as_the_chosen_part_and_says_when_it_replaces_a_result(user, answer):
    page, seen = user.open().inspect, []
    answer(pixel="24")
    for _ in range(2):
        page.open_file(str(SAMPLES / "eccentric-gear.png"))
        user.settle()
        seen.append((page.verdict.word.text(), "Replaces" in page.verdict.tags.text()))
    assert seen == [("FAIL", False), ("FAIL", True)]


def test_a_photograph_has_no_lengths_until_it_gets_a_calipers_reading(user, answer):
    window, seen = user.open(), []
    for reading in ("", "18,93"):
        answer(pixel="", across=reading, part="")
        user.go(window.inspect).open_file(str(SAMPLES / "chipped-gear.png"))
        user.settle()
        detail = user.go(window.detail)
        for tab in range(detail.tabs.count()):
            detail.tabs.setCurrentIndex(tab)
        seen.append(("module 1 mm" in detail.identity.text(), detail.table.rowCount() > 0, detail.verdict.word.text()))
    assert seen == [(False, False, "FAIL"), (True, True, "FAIL")]


def test_a_dropped_file_is_measured(user, answer):
    window, data = user.open(), QMimeData()
    answer(pixel="24,0", part=user.station.settings.part_file)
    data.setUrls([QUrl.fromLocalFile(str(SAMPLES / "chipped-gear.png"))])
    window.dropEvent(QDropEvent(QPointF(), Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier))
    user.settle()
    assert "Chip" in window.inspect.verdict.reason.text()
    assert len(window.inspect.live.image.findings.data) == 1
    user.click(window.inspect.region)
    window.inspect.live.image._roi.setSize((400, 400))
    user.click(window.inspect.again)
    assert window.inspect.verdict.word.text() == "NO RESULT"
    window.inspect.open_file(str(SAMPLES / "absent.png"))
    user.settle()
    assert "absent.png" in user.error()


def test_if_storing_fails_the_operator_is_told_and_can_save(user, home, tmp_path, monkeypatch):
    (home / "records.sqlite").mkdir(parents=True)
    page = user.open().inspect
    user.click(page.capture)
    assert ("NOT stored" in user.error(), "NOT STORED" in page.verdict.tags.text()) == (True, True)
    monkeypatch.setattr(dialogs, "ask_for_folder", lambda *_: str(tmp_path))
    user.click(page.rescue)
    assert (len(list(tmp_path.glob("*.pdf"))), len(list(tmp_path.glob("*.csv"))), page.rescue.isVisible()) == (
        1,
        2,
        True,
    )
    user.click(page.capture)
    assert "NOT stored" in user.error()
    (home / "records.sqlite").rmdir()
    user.click(page.rescue)
    assert (len(stored()), page.rescue.isVisible()) == (2, False)


def test_an_idle_window_stores_what_another_program_left_waiting(user, qtbot, monkeypatch):
    user.open()
    record = sample_record("eccentric")
    Station().outbox.waiting.add(Waiting(id=record.id, rows=(rows_of(record, False),)))
    qtbot.waitUntil(lambda: len(stored()) == 1)


def test_a_counted_serial_that_is_a_parts_name_does_not_choose_it(user, qtbot):
    page, before = user.open().inspect, user.station.settings.part_file
    user.station.model.library.save(replace(bench.PART, name="1002", tolerance_class=11))
    qtbot.keyClicks(page.names["serial"], "1001\r")
    page.count_up.setChecked(True)
    for _ in range(3):
        user.click(page.capture)
    assert [(each.serial, each.part) for each in stored()] == [(f"100{at}", bench.PART.name) for at in (3, 2, 1)]
    qtbot.keyClicks(page.names["serial"], "1002\r")
    assert (user.station.settings.part_file != before, "part is now 1002" in user.window.message.text()) == (True, True)


def test_a_tooth_chosen_anywhere_is_chosen_everywhere(user, qtbot):
    window = user.open()
    user.click(window.inspect.capture)
    qtbot.wait(100)
    chart = window.inspect.charts.views[0]
    qtbot.mouseClick(
        chart.viewport(), Qt.LeftButton, pos=chart.mapFromScene(chart.plotItem.vb.mapViewToScene(QPointF(11, 2)))
    )
    detail = user.go(window.detail)
    assert (detail.tooth.value(), len(detail.image.chosen.data)) == (11, 1)
    detail.tabs.setCurrentWidget(detail.charts["Profile"])
    detail.table.setCurrentCell(0, 0)
    worst = detail.record.result.readings[0].worst_tooth
    assert (user.station.in_view.tooth, worst in detail.charts["Profile"].views[1].chart.teeth) == (worst, True)


def test_an_unexpected_error_is_logged_and_shown_and_work_goes_on(user, monkeypatch, caplog):
    page = user.open().inspect
    with monkeypatch.context() as broken:
        broken.setattr(user.station.model, "next_gear", lambda: 1 / 0)
        user.click(page.capture)
    assert ("ZeroDivisionError" in user.error(), "ZeroDivisionError" in caplog.text) == (True, True)
    user.click(page.capture)
    assert page.verdict.word.text() == "PASS"


def test_a_second_scan_replaces_the_first_and_a_used_serial_is_asked_about(user, qtbot):
    page = user.open().inspect
    qtbot.keyClicks(page.names["serial"], "SN-001\rSN-002\r")
    user.click(page.capture)
    user.click(page.retest)
    qtbot.keyClicks(page.names["serial"], "SN-002\r")
    user.click(page.capture)
    assert (page.verdict.word.text(), len(stored()), page.names["serial"].text()) == ("SAME GEAR?", 2, "SN-002")
    user.click(page.answers[0])
    assert [(each.serial, each.attempt) for each in stored()] == [("SN-002", 3), ("SN-002", 2), ("SN-002", 1)]
    assert ("Attempt 3" in page.verdict.tags.text(), "1 measured" in page.shift.counts.text()) == (True, True)


def test_hands_free_takes_a_serial_that_was_typed_and_not_entered(user, qtbot):
    page = user.open().inspect
    page.modes["hands-free"].click()
    qtbot.keyClicks(page.names["serial"], "SN-9")
    user.until(lambda: "1 measured" in page.shift.counts.text())
    user.click(page.modes["hands-free"])
    assert stored()[-1].serial == "SN-9"


def test_the_verdict_is_in_plain_words_with_its_place(user):
    page = user.open().inspect
    user.station.camera.lay("gears", 7)
    user.click(page.capture)
    result = user.station.in_view.records[0].result
    assert page.verdict.headline.text() == "A tooth is chipped: tooth 12"
    assert page.result.place.isVisible()
    marked = page.live.image.findings.data[0]
    assert np.hypot(*(result.curves.labels_view - (marked["x"], marked["y"])).T).argmin() + 1 == 12
    titles = [view.chart.title.split(",")[0] for view in page.charts.views]
    assert titles == ["Single pitch", "Single pitch", "Integrated error", "Integrated error"]
    page.result.views.setCurrentIndex(1)
    user.settle()
    assert page.charts.views[0].chart.title.startswith("Profile")


def test_the_part_is_recognised_or_scanned(user, qtbot):
    page, library = user.open().inspect, user.station.model.library
    other = library.save(replace(bench.PART, name="Wheel", code="P-4711", teeth=30))
    user.station.change(part_file=BY_IMAGE)
    user.click(page.capture)
    assert (stored()[0].part, page.verdict.word.text()) == (bench.PART.name, "PASS")
    library.save(replace(bench.PART, name="Looser", tolerance_class=11))
    user.click(page.capture)
    assert ("look alike" in page.verdict.reason.text(), len(stored())) == (True, 1)
    qtbot.keyClicks(page.names["serial"], "S1\rP-4711\r")
    assert (page.part.currentData(), page.names["serial"].text()) == (other, "S1")


def test_each_of_several_gears_has_its_mark_and_verdict(user, answer, tmp_path, monkeypatch):
    heard, page = [], user.open().inspect
    monkeypatch.setattr(sound, "announce", heard.append)
    gears = [replace(bench.gear(number), centre_mm=(x, 0), face_width_mm=0) for number, x in ((0, -11), (1, 11))]
    write_png(photograph(gears, Optics(size=(2300, 1200), pixel_size_um=20)), tmp_path / "two.png")
    user.station.change(sound=True)
    answer(pixel=20, part=user.station.model.library.save(replace(bench.PART, name="No sizes", limits={})))
    page.open_file(str(tmp_path / "two.png"))
    user.settle()
    assert {"1: ✓ PASS", "2: ✕ FAIL"} <= {label.text for label in page.live.image.numbers.labels}
    assert (page.verdict.word.text(), heard) == ("FAIL", [False])
    page.live.image.gear_clicked.emit(0)
    assert (page.verdict.word.text(), "Gear 1 of 2; 1 passed" in page.verdict.tags.text()) == ("PASS", True)


def test_on_a_tray_only_the_gears_to_pick_out_are_marked(user, answer, tmp_path):
    page, gears = user.open().inspect, tray_of(7, 1)
    gears[4] = replace(gears[4], broken=[(3, 0.0)])
    write_png(photograph(gears, Optics(size=(3800, 600), pixel_size_um=20)), tmp_path / "tray.png")
    answer(pixel=20, part="")
    page.open_file(str(tmp_path / "tray.png"))
    user.settle()
    assert [label.text for label in page.live.image.numbers.labels] == ["5 ✕"]
    assert (len(page.live.image.rings.data), page.result.gears.currentIndex()) == (1, 4)
