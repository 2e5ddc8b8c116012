"""A preview of the PDF, and the reports that are saved by themselves."""

import tempfile
import threading
from contextlib import closing
from pathlib import Path

import pypdfium2
from PyQt5.QtCore import Qt
from PyQt5.QtGui import QImage, QPixmap, QShowEvent
from PyQt5.QtWidgets import QLabel, QWidget

from gearvision.base.arrays import Array
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, card, choice, column, label, panel, placeholder, row, scrolled
from gearvision.gui.widgets.form import Form
from gearvision.messages.text import plural, say, sentences
from gearvision.records.record import Record
from gearvision.records.selection import Selection
from gearvision.reports.exports.export import KINDS, Style, export

_PAGE_PX = 760
_A4_POINTS = 595
_rendering = threading.Lock()  # PDFium must never run on two threads at once


class ReportsPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._turn = station, 0
        self.record: Record | None = None
        self.pages: list[QLabel] = []
        self.form = Form()
        self.kind = self.form.add(
            "kind", say("&Report"), choice({key: KINDS[key].label for key in ("short-pdf", "pdf")}, self._choose)
        )
        self.form.fill(kind=station.settings.report_kind)
        self.save = button(say("&Save…"), self._save, "primary", icon="content-save")
        self.folder, self.stop = label(), button(say("S&top"), lambda: self._save_in(""))
        self.empty = placeholder(
            say("The report of the last gear appears here. Measure one, or open one from History.")
        )
        self._sheets = column(self.empty)
        by_itself = column(
            label(say("A PDF and a CSV for each gear"), "counts"),
            self.folder,
            row(button(say("Choose a &folder…"), self._choose_folder, icon="folder"), self.stop),
        )
        left = panel(column(self.form, self.save, card(by_itself), STRETCH), 350)
        self.setLayout(row(left, (scrolled(panel(self._sheets)), 1)))
        station.state_changed.connect(self._show_folder)

    def showEvent(self, event: QShowEvent) -> None:
        self._show_folder()
        self._preview()

    def _choose(self) -> None:
        self._station.change(report_kind=self.kind.currentData())
        self._preview()

    def _preview(self) -> None:
        self._turn = turn = self._turn + 1
        station = self._station
        shown = self._station.in_view.records[:1]
        kind = self.kind.currentData()
        style = self._station.settings.style
        scale = _PAGE_PX * self.devicePixelRatioF() / _A4_POINTS

        def work() -> tuple[Record | None, list[Array]]:
            records = shown or [
                station.model.shown_records().load(each.id)
                for each in station.model.shown_records().find(Selection(), 1)
            ]
            return (records[0], _pages(records[0], kind, style, scale)) if records else (None, [])

        station.jobs.run_aside(work, lambda found: self._show(*found) if turn == self._turn else None)

    def _show(self, record: Record | None, pages: list[Array]) -> None:
        self.record = record
        self.save.setEnabled(record is not None)
        self.empty.setVisible(record is None)
        while self.pages:
            self.pages.pop().setParent(None)
        for pixels in pages:
            height, width = pixels.shape[:2]
            pixmap = QPixmap.fromImage(QImage(pixels.data, width, height, pixels.strides[0], QImage.Format_BGR888))
            pixmap.setDevicePixelRatio(self.devicePixelRatioF())
            self.pages.append(QLabel(pixmap=pixmap, alignment=Qt.AlignHCenter))
            self._sheets.addWidget(self.pages[-1])

    def _save(self) -> None:
        station, record, kind = self._station, self.record, self.kind.currentData()
        if record and (path := dialogs.ask_to_save(self, station, record.label, ".pdf")):
            station.write(path, lambda: export([record], kind, path, station.settings.style))

    def _choose_folder(self) -> None:
        if folder := dialogs.ask_for_folder(self, say("A folder for the reports")):
            self._save_in(folder)

    def _save_in(self, folder: str) -> None:
        if dialogs.may_proceed(self, self._station):
            self._station.change(report_folder=folder)
            self._station.model.wake("reports")
            self._show_folder()

    def _show_folder(self) -> None:
        folder, waiting = self._station.settings.report_folder, len(self._station.model.outbox.waiting_reports())
        text = say("They are saved in {folder}.", folder=folder) if folder else say("None are saved by themselves.")
        if waiting:
            text = sentences(
                text,
                say(plural("{count} is waiting.", "{count} are waiting."), count=waiting),
                self._station.model.tasks["reports"].fault,
            )
        self.folder.setText(text)
        self.stop.setEnabled(bool(folder))


def _pages(record: Record, kind: str, style: Style, scale: float) -> list[Array]:
    with tempfile.TemporaryDirectory() as folder:
        export([record], kind, path := Path(folder) / "report.pdf", style)
        with _rendering, closing(pypdfium2.PdfDocument(path.read_bytes())) as document:
            return [page.render(scale=scale).to_numpy()[..., :3].copy() for page in document]
