"""The tutorial on the simulated ordinary lens, from the chessboard to the report of a steel gear with a hub."""

import numpy as np
import pytest

from benchmarks.sweeps import worst_errors_um
from gearvision.gear.characteristics import SIDES
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.report_preview import ReportPreview
from gearvision.simulation import bench
from tests.support import pdf_pages


def calibrate(user):
    wizard = user.go(user.window.wizard)
    assert (wizard.form.text("lens"), wizard.form.text("pattern")) == ("pinhole", "chessboard")
    wizard.form.fill(height_mm=None)
    user.click(wizard.next)
    assert "Pattern above the stage" in user.error()
    wizard.form.fill(height_mm=0)
    user.click(wizard.next)
    advice = []
    while "well covered" not in wizard.advice.text():
        advice.append(wizard.advice.text())
        assert len(advice) <= len(bench.ORDINARY.board_poses)
        wizard.add.click()
        user.until(lambda: len(wizard.views) == len(advice))
    assert ["Prop up" in each for each in advice[:8]] == [False, *[True] * 6, False]
    wizard.next.click()
    user.until(wizard.review.isVisible)
    assert dict(wizard.review.facts.facts)["Lens's position"].startswith("200.0 mm above the board, 0.6 mm")
    user.click(wizard.next)


def test_the_tutorial_on_an_ordinary_lens(user, tmp_path, monkeypatch):
    window = user.open()
    camera = user.go(window.camera)
    camera.source.fill(camera="simulated ordinary")
    camera.camera.activated.emit(0)
    user.until(
        lambda: (frame := user.station.camera.acquisition.frame) and frame.picture.size == bench.ORDINARY.optics.size
    )
    assert user.station.calibration is None
    calibrate(user)

    ring = user.go(window.ring)
    ring.press()
    user.settle()
    assert ring.verdict.word.text() == "PASS"
    user.click(ring.adopt)

    editor = user.go(window.parts)
    editor.rows.fill({"hub_above_mm": "4"})
    user.click(editor.save)

    page = user.go(window.inspect)
    (mark,) = page.live.image.below_lens.points()
    below_lens_px = bench.ORDINARY.optics.to_px(np.array(bench.ORDINARY.optics.below_lens_mm))
    assert (mark.pos().x(), mark.pos().y()) == pytest.approx(below_lens_px, abs=5)
    user.station.camera.lay("gears", 0)
    user.click(page.capture)
    result = user.station.in_view.records[0].result
    assert (result.verdict, result.gear.bore_diameter_mm) == ("pass", pytest.approx(6, abs=0.002))
    errors_um = worst_errors_um(bench.gear(0), result)
    assert max(errors_um[key] for key in ("single_pitch", "cumulative_pitch", "profile_slope")) < 2
    # A shining wall bends the trace near the root, where it faces the lens. The uncertainty allows for that.
    assert errors_um["profile_total"] < max(result.reading(f"{side}.profile_total").uncertainty for side in SIDES)

    monkeypatch.setattr(dialogs, "ask_to_save", lambda *_: tmp_path / "gear.pdf")
    user.click(user.go(window.detail).preview)
    user.click(window.findChild(ReportPreview).save)
    assert "PASS" in pdf_pages(tmp_path / "gear.pdf")[0]
