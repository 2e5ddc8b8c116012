"""Setting up, calibrating and proving the station."""

import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.sweeps import worst_errors_um
from gearvision.calibration.record import load_calibration
from gearvision.gear.limit import Limit
from gearvision.gui.app import reopened
from gearvision.gui.inspect import detail_page
from gearvision.gui.setup.table_editor import TableEditor
from gearvision.gui.widgets import dialogs
from gearvision.records.selection import Selection
from gearvision.simulation import bench
from gearvision.simulation.polygons import disc
from gearvision.simulation.truth import true_values
from gearvision.studies.master_gear import Certified
from tests.cameras.test_cameras import VIRTUAL_PRODUCER
from tests.evaluation.test_drawings import as_polyline, drawing, drawn_part, pulley
from tests.gear.test_other_tolerances import HEADINGS, ROWS
from tests.support import AWKWARD_NAME, SAMPLES, check_with


def set_up(user, name):
    return user.go(getattr(user.window, name))


def measure(user):
    user.click(user.go(user.window.inspect).capture)
    return user.station.in_view.records[0].result


def test_the_wizard_calibrates_the_distorted_lens(user, home):
    user.open()
    wizard = set_up(user, "wizard")
    wizard.form.fill(columns=13, rows=11, spacing_mm="1,7", uncertainty_um=0.5, operator="QA")
    wizard.next.click()
    user.until(lambda: "143 points" in wizard.seen.text())
    for count in range(1, 7):
        wizard.add.click()
        user.until(lambda count=count: len(wizard.views) == count)
    wizard.list.setCurrentRow(5)
    wizard.drop.click()
    wizard.next.click()
    user.until(wizard.review.isVisible)
    user.until(lambda: wizard.review.residuals.width() > 400)
    found = sum(len(view.points_px) for view in wizard.views)
    assert len(wizard.views) == 5
    assert dict(wizard.review.facts.facts)["Points used"] == f"{found} of {found}"
    user.click(wizard.next)
    (path,) = (home / "calibrations").iterdir()
    assert load_calibration(path).camera_serial == bench.SERIAL
    assert load_calibration(path).operator == "QA"

    user.open()
    result = measure(user)
    assert user.station.calibration.id == load_calibration(path).id
    assert "edge offset has not been measured" in result.reason
    assert max(worst_errors_um(bench.gear(0), result).values()) < 0.15 * 8
    # The lens's distortion alone would make the tips 15 µm too large, and the light adds about 3 µm.
    assert result.gear.tip_diameter_mm == pytest.approx(19, abs=0.006)


def test_the_daily_check_stores_the_edge_offset(user):
    ring = user.go(user.open().ring)
    ring.press()
    user.settle()
    assert (ring.verdict.word.text(), ring.ring.outer_diameter_mm) == ("PASS", pytest.approx(16, abs=1e-3))
    user.click(ring.adopt)
    user.open()
    assert "edge_offset" not in measure(user).uncertainty_assumed
    of_a_black_wall_um, mirrored = 0.2 * 0.003 * 6000, 0.75**2
    assert user.station.calibration.edge_offset.offset_um == pytest.approx(of_a_black_wall_um * (1 - mirrored), rel=0.2)


def test_a_master_gear_study_ends_in_the_budget(user):
    page = user.go(user.open().studies)
    page.form.fill(kind="master gear")
    page.form.fields["kind"].activated.emit(3)
    page.form.fill(repeats=10)
    true_runout_um = true_values(bench.gear(0), 16.1, 18.7).runout_um
    assert page.certificate.certificate()["runout"].value == pytest.approx(true_runout_um, abs=0.05)
    page.certificate.fill({})
    user.click(page.start)
    assert "certificate has no value" in user.error()
    page.certificate.fill({"runout": Certified(true_runout_um + 3, 1.0)})
    user.click(page.start)
    for _ in range(10):
        user.click(page.capture)
    assert "does not cover its bias in Runout" in page.sheet.sheet.conclusion
    user.click(page.adopt)
    assert measure(user).reading("runout").budget["master_gear"] == pytest.approx((3 + 1) / 2, abs=0.3)


def test_no_study_starts_after_a_failed_check(user):
    page = user.go(user.open().studies)
    user.station.model.records().add_check(replace(check_with("fail"), scale_id=user.station.snapshot.scale.id))
    user.click(page.start)
    assert ("daily check failed" in user.error(), page.study) == (True, None)


def test_the_part_editor_fills_itself_in_and_its_limits_decide(user):
    user.open()
    editor = set_up(user, "parts")
    editor.chooser.setCurrentIndex(0)
    editor.chooser.activated.emit(0)
    user.click(editor.fill)
    assert (editor.part().teeth, editor.part().module_mm, editor.part().profile_shift) == (17, 1, 0)
    editor.rows.fill({"name": AWKWARD_NAME, "limit:runout": "two"})
    user.click(editor.save)
    assert "runout" in user.error()
    editor.rows.fill({"limit:runout": "0,5"})
    user.click(editor.save)
    user.open()
    assert (user.station.snapshot.part.name, user.station.snapshot.part.limits) == (
        AWKWARD_NAME,
        {"runout": Limit(None, 0.5, text="0,5")},
    )
    user.station.camera.lay("gears", 7)
    assert measure(user).verdict == "fail"


def test_the_pin_is_hashed_and_locks_the_set_up(user, home):
    window = user.open()
    page = set_up(user, "settings")
    page.pin.fill(pin="open sesame", again="open sesame")
    page.set_pin()
    assert "sesame" not in (home / "settings.json").read_text()
    user.go(window.inspect)
    user.go(window.parts)
    for typed, opens in (("1234", False), ("open sesame", True)):
        window.lock.pin.setText(typed)
        window.lock.pin.returnPressed.emit()
        assert window.parts.isVisible() == opens
    assert "not the PIN" in user.error()


def test_damaged_settings_bar_a_pass_until_someone_has_looked(user, home):
    content = json.dumps({"format": "gearvision settings", "version": 1, "tilt_deg": "steep"})
    home.mkdir()
    (home / "settings.json").write_text(content)
    for _ in range(2):
        assert "could not be used" in user.open().message.text()
        assert measure(user).verdict == "undecided"
        assert user.window.ready.text() == "Settings: in doubt"
    user.click(user.window.ready)
    user.click(user.window.settings.accept)
    assert (home / "settings set aside.json").read_text() == content
    user.station.camera.lay("gears", 0)
    assert measure(user).verdict == "pass"


def test_exposure_averaging_and_the_flat_field(user):
    user.open()
    page = set_up(user, "camera")
    page.controls.fill(exposure_us=4000, frames=4)
    user.click(page.apply)
    saturated = measure(user)
    assert "saturated" in {notice.code for notice in saturated.warnings}
    user.click(set_up(user, "camera").auto)
    user.click(page.take_flat)
    user.open()
    assert user.station.camera.acquisition.flat_field is not None
    result = measure(user)
    assert (result.verdict, result.quality.edge_noise_px < 0.012) == ("pass", True)


def test_a_genicam_camera_is_found_chosen_and_remembered(user):
    user.open()
    page = set_up(user, "camera")
    page.source.fill(producer=VIRTUAL_PRODUCER)
    user.click(page.search)
    page.camera.setCurrentIndex(page.camera.findData("genicam 1"))
    page.camera.activated.emit(page.camera.currentIndex())
    window = user.open()
    user.until(lambda: "Viky (1)" in window.source.text())
    assert (user.station.calibration, window.page, window.guide.isVisible()) == (None, window.readiness, True)
    while window.guide.step.key != "calibration":
        user.click(window.guide.skip)
    user.click(window.guide.go)
    assert window.wizard.isVisible()


def test_monte_carlo_on_request(user, monkeypatch):
    monkeypatch.setattr(detail_page, "TRIALS", 60)
    user.open()
    measure(user)
    detail = user.go(user.window.detail)
    detail.tabs.setCurrentWidget(detail.budget.parent())
    user.click(detail.trials)
    assert detail.budget.horizontalHeaderItem(2).text() == "Monte Carlo U"
    assert detail.progress.value() == 60


def test_the_caliper_form(user):
    page = user.go(user.open().identify)
    page.form.fill(teeth=52, spanned=6, span="16,97", next="19.92 19.93", root=49.52)
    page.identify()
    assert "module 1, 20°" in page.candidates.item(0, 1).text()


def test_laser_scans_simulated_and_from_files(user, monkeypatch):
    page = user.go(user.open().laser)
    page.simulate()
    user.settle()
    assert ("SIMULATED" in page.verdict.reason.text(), len(page.charts.views)) == (True, 2)
    user.click(page.details)
    assert user.window.detail.record.result.helix_angle_deg == pytest.approx(20, abs=0.01)
    user.click(user.go(page).remove)
    monkeypatch.setattr(dialogs, "ask_to_open", lambda *_: [str(SAMPLES / "laser" / "left-0.csv")])
    user.click(page.add_files)
    for x, text in ((1, "32"), (2, "60")):
        page.scans.item(0, x).setText(text)
    user.click(page.measure_button)
    assert (page.verdict.word.text(), page.details.isEnabled()) == ("NO RESULT", False)


def test_readiness_says_what_is_missing_and_each_button_mends_it(user):
    window = user.open()
    page = user.go(window.readiness)

    def wanting():
        return {item.key: item.state for item in page.items if item.state != "good"}

    user.until(lambda: wanting() == {"check": "missing", "master": "missing"})
    # The tightest tolerance of class 7 is 9 µm, and of class 6 less than the pixel of 8 µm.
    assert ("class 7" in page.finest.text(), "pixel size" in page.limit.text()) == (True, True)
    user.click(page.buttons["check"])
    window.ring.form.fill(outer=16.05)
    window.ring.press()
    user.until(lambda: wanting().get("check") == "failed")
    assert (window.ready.text(), measure(user).verdict) == ("Daily check: failed", "undecided")
    user.go(window.ring).form.fill(outer=16)
    assert window.ring.gears.rowCount() == 1
    window.ring.press()
    user.until(lambda: "check" not in wanting())
    user.station.change(tilt_deg=0.5)
    measure(user)
    user.go(page)
    assert "Tilt" in page.limit.text()


def test_the_part_editor_draws_as_one_types(user):
    editor = user.go(user.open().parts)
    editor.rows.fill({"teeth": "40"})
    user.until(lambda: editor.drawing.views and editor.drawing.views[0].chart.title == "Tip diameter 42.000 mm")
    editor.rows.fill({"control_diameter_mm": "3"})
    user.until(lambda: "control_diameter_mm" in editor.rows.notes)
    assert "off the flank" in editor.rows.notes["control_diameter_mm"].text()
    assert editor.drawing.views[0].isVisible()


def test_a_close_view(user):
    page = user.go(user.open().close_view)
    user.click(page.simulate)
    user.click(page.details)
    result = user.window.detail.record.result
    assert (result.runout_um, result.reading("left.profile_total").status) == (None, "pass")


def test_a_close_view_asks_about_a_used_serial_before_it_stores(user, answer, monkeypatch):
    page = user.go(user.open().close_view)
    page.form.fill(serial="SN-7")
    user.click(page.simulate)
    first_gear = page.record.identity.gear_id
    answer(gear="same")
    user.click(page.simulate)
    assert (page.record.identity.gear_id, page.record.attempt) == (first_gear, 2)
    answer(gear="other")
    user.click(page.simulate)
    assert (page.record.identity.gear_id != first_gear, page.record.attempt) == (True, 1)
    monkeypatch.setattr(dialogs.Question, "exec", lambda question: question.reject())
    user.click(page.simulate)
    assert (page.record, page.verdict.word.text()) == (None, "NO RESULT")
    assert user.station.model.records().count(Selection(serial="SN-7")) == {"undecided": 3}


def test_other_laser_scans_under_a_used_serial_can_be_another_gear(user, answer):
    page = user.go(user.open().laser)
    page.simulate()
    user.settle()
    page.serial.setText("SN-8")
    user.click(page.measure_button)
    answer(gear="other")
    user.click(page.measure_button)
    assert user.station.model.records().count(Selection(serial="SN-8", in_force=True)) == {None: 2}


def test_parts_from_drawings_and_tables(user, tmp_path, monkeypatch, answer):
    def opening(path):
        monkeypatch.setattr(dialogs, "ask_to_open", lambda *_: [str(path)])

    window = user.open()
    editor = user.go(window.parts)
    opening(drawing(tmp_path, as_polyline))
    editor._import()
    user.settle()
    assert (editor.part().teeth, editor.part().module_mm, editor.part().kind) == (24, 2, "external")
    (tmp_path / "House.csv").write_text(HEADINGS + ROWS, encoding="utf-8")
    opening(tmp_path / "House.csv")
    monkeypatch.setattr(
        dialogs.Question, "exec", lambda own: (own.findChild(TableEditor).import_button.click(), own.accept())
    )
    editor.rows.fill({"tolerance_class": ""})
    editor.edit_table()
    assert editor.part().shared_table == "House"
    assert editor.part().table.rows[2].tolerances_um == {"fp": 11, "runout": 25}

    editor.show_part(replace(drawn_part(tmp_path), name="Pulley"))
    user.click(editor.save)
    np.savetxt(tmp_path / "part.csv", np.vstack([pulley(0.03), disc((0, 0), 6)]), delimiter=",")
    answer(part=user.station.settings.part_file)
    user.go(window.inspect).open_file(str(tmp_path / "part.csv"))
    user.settle()
    detail = user.go(window.detail)
    assert (detail.verdict.word.text(), len(detail.image.overlay.data) > 1000) == ("FAIL", True)
    for tab in range(detail.tabs.count()):
        detail.tabs.setCurrentIndex(tab)


def test_a_study_under_way_survives_a_change_of_language(user):
    window = user.open()
    page = user.go(window.studies)
    page.form.fill(repeats=3)
    user.click(page.start)
    user.click(page.capture)
    window._reopen_with("language", "de")
    page = user.go(user.take(reopened(user.windows.pop())).studies)
    assert page.progress.value() == 1
    user.click(page.capture)
    user.click(page.capture)
    assert page.sheet.sheet is not None
