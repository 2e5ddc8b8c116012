"""Calibrating in three steps: the board, its views, and the review."""

from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
from PyQt5.QtCore import Qt
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QListWidget, QProgressBar, QStackedWidget, QWidget

from gearvision.base.ranges import require_range
from gearvision.calibration import review
from gearvision.calibration.board import Board
from gearvision.calibration.calibrate import calibrate, coverage, valid_region
from gearvision.calibration.detection import BoardView, find_board
from gearvision.calibration.record import VALID_DAYS, Calibration, load_calibration, require_board_height
from gearvision.cameras.frames import Frame
from gearvision.gui.metrology.calibration_review import CalibrationReview
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, card, choice, column, label, panel, row
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.live_view import LiveView
from gearvision.gui.widgets.tables import FactsView
from gearvision.messages.error import GearVisionError
from gearvision.messages.language import translated
from gearvision.messages.text import joined, say
from gearvision.reports.charts.diagrams import board_chart
from gearvision.simulation import bench
from gearvision.vision.image_file import read_picture
from gearvision.vision.picture import Picture

_TITLES = (
    say("Step 1 of 3: the board and the lens"),
    say("Step 2 of 3: views of the board"),
    say("Step 3 of 3: review and save"),
)
_PATTERNS = {
    "dots": say("Dots"),
    "staggered": say("Staggered dots"),
    "chessboard": say("Chessboard (count inner corners)"),
    "charuco": say("ChArUco (count squares)"),
}
_WHY_HEIGHT = say(
    "An ordinary lens sees what is higher as larger. "
    "Say how high the board's pattern lies in the first view, and each part's height follows from its face width."
)


class CalibrationWizard(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._looking, self._busy = station, False, False
        self.views: list[BoardView] = []
        self.calibration: Calibration | None = None
        self._board, self._numbers = bench.BOARD, count(1)
        self.title, self.steps = label(style="word"), QStackedWidget()
        self.back = button(say("&Back"), lambda: self._go(self.steps.currentIndex() - 1))
        self.next = button("", self._forward, "primary")
        self.review = CalibrationReview()
        for step in (self._board_step(), self._views_step(), self.review):
            self.steps.addWidget(step)
        self.setLayout(column(self.title, (self.steps, 1), row(STRETCH, self.back, self.next)))
        station.camera.frame_came.connect(self._look)
        station.changed.connect(self._show_current)
        station.camera.chosen.connect(self._start_again)
        self._go(0)

    def _board_step(self) -> QWidget:
        self.form = form = Form()
        form.add("lens", say("&Lens"), choice({"telecentric": say("Telecentric"), "pinhole": say("Ordinary")}))
        form.add("height_mm", say("Pattern above the stage (mm)"), hint=say("0 if it lies on the glass"))
        form.fields["lens"].currentIndexChanged.connect(self._ask_for_the_lens)
        self._why_height = label(_WHY_HEIGHT, "quiet")
        form.addRow(self._why_height)
        form.add("pattern", say("Pattern"), choice(_PATTERNS))
        for key, text in (("columns", say("Columns")), ("rows", say("Rows")), ("spacing_mm", say("Spacing (mm)"))):
            form.add(key, text)
        form.add("uncertainty_um", say("Certified uncertainty (µm)"), hint=say("k = 2; empty for a paper board"))
        form.add("name", say("Board's name or number"))
        form.add("operator", say("Calibrated by"), value=self._station.settings.operator)
        form.add("days", say("Valid for (days)"), value=VALID_DAYS)
        self._ask_for_the_lens()
        self.current, self.plain = FactsView(), Form()
        self.plain.add("pixel", say("Plain pixel size (µm)"), hint=say("for trying only"))
        others = row(
            button(say("Load a calibration &file…"), self._load),
            button(say("&Use this pixel size"), self._use_pixel_size),
        )
        self.diagram = ChartGrid(1)
        form.fields["pattern"].currentIndexChanged.connect(self._show_the_board)
        self._show_the_board()
        in_use = column(label(say("In use now"), "counts"), self.current)
        instead = column(label(say("Instead of calibrating"), "counts"), self.plain, others)
        left = panel(column(form, STRETCH, card(instead)), 560)
        return panel(row(left, (column((self.diagram, 1), card(in_use)), 1)))

    def _show_the_board(self) -> None:
        self.diagram.show_charts([board_chart(self.form.text("pattern"))])

    def _ask_for_the_lens(self) -> None:
        is_ordinary, height = self.form.text("lens") == "pinhole", self.form.fields["height_mm"]
        for widget in (height, self.form.labelForField(height), self._why_height):
            widget.setEnabled(is_ordinary)

    def _board_height_mm(self) -> float | None:
        height_mm = self.form.number("height_mm") if self.form.text("lens") == "pinhole" else None
        require_board_height(height_mm)
        return height_mm

    def _views_step(self) -> QWidget:
        self.live, self.advice, self.seen = LiveView(self._station), label(style="reason"), label(style="quiet")
        self.covered = QProgressBar(
            format=translated(say("{share} of the image is covered", share="%p %")), alignment=Qt.AlignCenter
        )
        self.list = QListWidget()
        self.add = button(say("&Add this view"), self.press, "primary")
        self.drop = button(say("&Drop the view"), self._drop)
        tools = row(button(say("Add &files…"), self._add_files), self.drop)
        return panel(
            row(
                panel(column(self.add, self.covered, self.advice, self.seen, (self.list, 1), tools), 420),
                (self.live, 1),
            )
        )

    def showEvent(self, event: QShowEvent) -> None:
        self._station.camera.lay("board", len(self.views))
        self._show_current()
        known, simulator = self._station.calibration, self._station.camera.simulator
        if simulator and not known:
            known = bench.true_calibration(simulator.rig.optics, board=simulator.rig.board)
        if known and not self.views:
            self.form.fill(lens=known.lens, height_mm=known.board_height_mm, **vars(known.board))

    def press(self) -> None:
        if self.steps.currentIndex() == 1 and not self._busy:
            board, name, self._busy = self._board, translated(say("view {number}", number=next(self._numbers))), True
            self._station.camera.capture(
                lambda frame: [find_board(replace(frame.picture, source=name), board)], self._take, self._failed
            )

    def _show_current(self) -> None:
        if not self.isVisible():
            return
        known = self._station.calibration
        facts = [(say("Scale"), str(self._station.snapshot.scale))]
        if known and known.observations:
            facts += [
                (say("Board"), str(known.board)),
                *(fact for fact in review.summary(known) if fact[0] is not review.CHANGE),
            ]
        if known and known.edge_offset:
            facts.append((say("Edge offset"), f"{known.edge_offset.offset_um:+.2f} µm"))
        self.current.show_facts(facts)

    def _start_again(self) -> None:
        self.views, self.calibration = [], None
        self._go(0)

    def _go(self, step: int) -> None:
        self.steps.setCurrentIndex(step)
        self.title.setText(_TITLES[step])
        self.back.setEnabled(step > 0)
        self.next.setText((say("&Next"), say("&Calibrate"), say("&Save and use"))[step])
        self._show_views()

    def _forward(self) -> None:
        form, station, step = self.form, self._station, self.steps.currentIndex()
        if step == 0:
            counts = (form.number(key, whole=True) for key in ("columns", "rows"))
            board = Board(
                form.text("pattern"),
                next(counts),
                next(counts),
                form.number("spacing_mm"),
                form.optional("uncertainty_um"),
                form.text("name"),
            )
            require_range(say("The days that a calibration is valid"), form.number("days"), 1, 36500)
            self._board_height_mm()
            if not np.array_equal(board.points_mm, self._board.points_mm) or board.pattern != self._board.pattern:
                self.views = []
            self._board = board
            self._go(1)
        elif step == 1 and not self._busy:
            signed = (form.text("operator"), form.number("days"))
            arguments = (list(self.views), self._board, form.text("lens"), *signed, self._board_height_mm())
            self._busy = True
            self.advice.setText(say("Calibrating…"))
            station.jobs.run(lambda: calibrate(*arguments), self._review, self._failed)
        elif step == 2 and self.calibration:
            station.tell(
                say(
                    "The calibration is in use, and saved as {path}.",
                    path=station.model.use_calibration(self.calibration),
                )
            )
            station.refresh()
            self._start_again()

    def _review(self, calibration: Calibration) -> None:
        self._busy, self.calibration = False, calibration
        self.review.show_calibration(calibration, self._station.calibration)
        used = {each.source for each in calibration.observations}
        if misfits := [Path(view.source).name for view in self.views if view.source not in used]:
            self._station.tell(say("These views fit badly, and were left out: {names}.", names=", ".join(misfits)))
        self._go(2)

    def _failed(self, error: GearVisionError) -> None:
        self._busy = False
        self.advice.setText(error.message)

    def _take(self, views: list[BoardView]) -> None:
        self._busy = False
        self.views += views
        self._station.camera.lay("board", len(self.views))
        self._show_views()

    def _add_files(self) -> None:
        paths, board = dialogs.ask_to_open(self, say("Open views of the board"), dialogs.IMAGES), self._board
        self._station.jobs.run(
            lambda: [find_board(read_picture(path), board) for path in paths], self._take, self._failed
        )

    def _drop(self) -> None:
        if self.views:
            del self.views[self.list.currentRow()]
            self._show_views()

    def _show_views(self) -> None:
        fitted = {view.source: view.rms_px for view in self.calibration.observations} if self.calibration else {}
        self.list.clear()
        for at, view in enumerate(self.views):
            residual = (
                say("residual {residual_px:.3f} px", residual_px=fitted[view.source]) if view.source in fitted else ""
            )
            text = joined([say("{count} points", count=len(view.points_px)), residual])
            if at == 0:
                text = say("{text} (measuring plane)", text=text)
            self.list.addItem(translated(joined([Path(view.source).name, text], ": ")))
        self.covered.setValue(round(100 * coverage(self.views)) if self.views else 0)
        self.advice.setText(review.next_step(self.views, self.form.text("lens")))
        self.next.setEnabled(bool(self.views) or self.steps.currentIndex() == 0)
        self.live.image.show_line(
            *([np.vstack([region := valid_region(self.views), region[:1]])] if self.views else [])
        )

    def _look(self, frame: Frame) -> None:
        """Find the board in the preview, as often as that can be done."""
        if self._looking or not self.live.isVisible():
            return

        def ended(found: BoardView | GearVisionError) -> None:
            self._looking = False
            points = found.points_px * frame.step if isinstance(found, BoardView) else np.empty((0, 2))
            self.live.image.points.setData(pos=points)
            self.seen.setText(
                say("{count} points are in view.", count=len(points))
                if len(points)
                else say("The board is not found in the image.")
            )

        self._looking, board = True, self._board
        self._station.jobs.run(lambda: find_board(Picture(frame.preview), board), ended, ended)

    def _load(self) -> None:
        station = self._station
        for path in dialogs.ask_to_open(self, say("Open a calibration"), say("Calibrations (*.json)"))[:1]:
            calibration = load_calibration(path)
            if frame := station.camera.acquisition.frame:
                calibration.require_camera(frame.picture)
            station.model.use_calibration(calibration)
            station.refresh()

    def _use_pixel_size(self) -> None:
        self._station.model.use_pixel_size(self.plain.number("pixel"))
        self._station.refresh()
