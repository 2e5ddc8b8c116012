"""The window follows files that are changed behind its back, and asks when the stage has not changed."""

from contextlib import closing
from dataclasses import replace

import pytest

from gearvision.gear.part_file import load_part, save_part
from gearvision.messages.error import GearVisionError
from gearvision.records.selection import Selection
from gearvision.simulation import bench
from gearvision.station.station import Station
from tests.line.conftest import Stage
from tests.support import SAMPLES


def test_a_part_file_that_is_tightened_on_the_disk_counts_at_the_very_next_press(user, home):
    page = user.open().inspect
    save_part(replace(bench.PART, tolerance_class=1), home / "parts" / user.station.settings.part_file)
    user.click(page.capture)
    assert page.verdict.word.text() == "FAIL"


def test_typing_a_name_leaves_what_another_program_has_chosen(user):
    page = user.open().inspect
    with closing(Station()) as serve:
        finer = serve.library.save(replace(bench.PART, name="Finer", tolerance_class=5))
        serve.change(part_file=finer, batch="Night")
        page.names["operator"].setText("Shift 2")
        page.take_names()
        assert (serve.settings.part_file, serve.settings.batch) == (finer, "Night")
        assert serve.settings.operator == "Shift 2"
    assert page.part.currentText() == "Finer"


def test_saving_the_station_screen_leaves_what_another_program_has_changed(user):
    page = user.go(user.open().settings)
    with closing(Station()) as other:
        other.change(check_interval_h=8)
        page.form.fill(tilt_deg=0.1)
        page.save()
        assert other.settings.check_interval_h == 8
        assert other.settings.tilt_deg == 0.1


def test_a_typo_in_the_chosen_part_shows_in_the_header_and_on_the_readiness_screen(user, home):
    window = user.open()
    (home / "parts" / user.station.settings.part_file).write_text("[gear")
    user.until(lambda: window.ready.text() == "Part: in doubt")
    assert "cannot be used" in window.readiness.items[-1].text
    user.click(window.inspect.capture)
    assert window.inspect.verdict.word.text() == "NO RESULT"


def test_the_operator_is_asked_about_a_gear_that_was_left_lying(user):
    with closing(Station()) as station:
        station.change(part_file=station.library.save(load_part(SAMPLES / "demo-part.toml")))
        station.change(serial="1", count_serials=True)
        station.use_pixel_size(24)
    page = user.open(Stage()).inspect
    user.click(page.capture)
    user.click(page.capture)
    assert page.verdict.word.text() == "SAME GEAR?"
    user.click(page.answers[1])
    assert "camera has frozen" in page.verdict.reason.text()
    user.click(page.capture)
    user.click(page.answers[0])
    attempts = [(each.serial, each.attempt) for each in user.station.model.records().find(Selection())]
    assert attempts == [("1", 2), ("1", 1)]
    assert page.names["serial"].text() == "2"


def test_the_part_editor_does_not_save_over_a_file_that_was_tightened_meanwhile(user, home):
    editor = user.go(user.open().parts)
    path = home / "parts" / editor.chooser.currentData()
    save_part(replace(bench.PART, tolerance_class=1), path)
    with pytest.raises(GearVisionError, match="changed elsewhere"):
        editor._save()
    assert load_part(path).tolerance_class == 1
