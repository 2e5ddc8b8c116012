"""The tutorial on the simulated ordinary lens, from the chessboard to the first article of a steel gear with a hub."""

import re

import numpy as np
import pytest
from PyQt5.QtWidgets import QTableWidget

from gearvision.evaluation.data_block import BALLOON, LIMIT
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.entries import ENTRIES
from gearvision.gui.widgets import dialogs
from gearvision.simulation import bench
from tests.support import ROOT, pdf_pages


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


def the_tutorials_drawing():
    """Read the rows of the drawing from the tutorial's own table, so that the two cannot drift apart."""
    keys = {entry.name: key for key, entry in ENTRIES.items()} | {"Typed dimensions": "dimensions"}
    keys |= {item.label: LIMIT + key for key, item in CHARACTERISTICS.items()}
    page, texts = (ROOT / "docs" / "tutorial.md").read_text("utf-8"), {}
    for name, text, balloon in re.findall(r"^\| (.+?) \| `(.+?)` \| (?:`(.+)` )?\|$", page, re.MULTILINE):
        texts[keys[name]] = text
        if balloon:
            texts[keys[name].replace(LIMIT, BALLOON)] = balloon
    return texts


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
    editor.chooser.setCurrentIndex(0)
    editor.chooser.activated.emit(0)
    editor.rows.fill(the_tutorials_drawing())
    user.click(editor.save)

    page = user.go(window.inspect)
    (mark,) = page.live.image.below_lens.points()
    below_lens_px = bench.ORDINARY.optics.to_px(np.array(bench.ORDINARY.optics.below_lens_mm))
    assert (mark.pos().x(), mark.pos().y()) == pytest.approx(below_lens_px, abs=5)
    user.station.camera.lay("gears", 0)
    user.click(page.capture)
    result = user.station.in_view.records[0].result
    assert result.verdict == "pass", result.reason
    # The simulated gear is made to the middle of its limits. By ISO 286, 6 H10 runs from 6.000 to 6.048 mm.
    assert result.gear.bore_diameter_mm == pytest.approx(6.024, abs=0.003)
    assert result.span_mm == pytest.approx(4.666, abs=0.005)

    def type_the_face_width(question):
        question.findChild(QTableWidget).item(0, 0).setText("6.02")
        question.accept()

    monkeypatch.setattr(dialogs.Question, "exec", type_the_face_width)
    monkeypatch.setattr(dialogs, "ask_to_save", lambda *_: tmp_path / "first.pdf")
    exports = user.go(window.batch).export.menu().actions()
    next(each for each in exports if "First-article report" in each.text()).trigger()
    user.settle()
    report = " ".join(pdf_pages(tmp_path / "first.pdf"))
    assert "Z-4711" in report
    assert "6.0200" in report
    assert "SIMULATED" in report
