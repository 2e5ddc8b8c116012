"""A gear's PDF report on the screen, with the button that saves it."""

import tempfile
import threading
from contextlib import closing
from functools import partial
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QImage, QPixmap
from PyQt5.QtWidgets import QDialog, QLabel, QWidget

from gearvision.base.arrays import Array
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, choice, column, panel, row, scrolled
from gearvision.messages.language import translated
from gearvision.messages.text import say
from gearvision.records.record import Record
from gearvision.reports.exports.export import KINDS, Style, export

REPORT_KINDS = {key: KINDS[key].label for key in ("short-pdf", "pdf")}
_PAGE_PX = 760
_A4_POINTS = 595
_rendering = threading.Lock()  # PDFium must never run on two threads at once


def preview(parent: QWidget, station: Workstation, record: Record | None) -> None:
    if record:
        ReportPreview(parent, station, record).open()


class ReportPreview(QDialog):
    def __init__(self, parent: QWidget, station: Workstation, record: Record) -> None:
        super().__init__(parent, windowTitle=translated(say("Gear inspection report")))
        self._station, self._record, self._is_open = station, record, True
        self.kind = choice(REPORT_KINDS, self._render)
        self.kind.setCurrentIndex(self.kind.findData(station.settings.report_kind))
        self.save = button(say("&Save…"), self._save, "primary", icon="content-save")
        self._pages = scrolled(QWidget())
        self.setLayout(column(row((self.kind, 1), STRETCH, self.save, button(say("Close"), self.reject)), self._pages))
        self.resize(_PAGE_PX + 50, parent.window().height() - 40)
        self.finished.connect(self._end)
        self._render()

    def _end(self) -> None:
        self._is_open = False
        self.deleteLater()

    def _render(self) -> None:
        kind, scale = self.kind.currentData(), _PAGE_PX * self.devicePixelRatioF() / _A4_POINTS
        work = partial(_pages_of, self._record, kind, self._station.settings.style, scale)
        self._station.jobs.run_aside(work, partial(self._show, kind))

    def _show(self, kind: str, pages: list[Array]) -> None:
        if not self._is_open or kind != self.kind.currentData():
            return
        labels = []
        for pixels in pages:
            height, width = pixels.shape[:2]
            pixmap = QPixmap.fromImage(QImage(pixels.data, width, height, pixels.strides[0], QImage.Format_BGR888))
            pixmap.setDevicePixelRatio(self.devicePixelRatioF())
            labels.append(QLabel(pixmap=pixmap, alignment=Qt.AlignHCenter))
        self._pages.setWidget(panel(column(*labels)))

    def _save(self) -> None:
        station, record, kind = self._station, self._record, self.kind.currentData()
        if path := dialogs.ask_to_save(self, station, record.label, ".pdf"):
            station.write(path, lambda: export([record], kind, path, station.settings.style))
            self.accept()


def _pages_of(record: Record, kind: str, style: Style, scale: float) -> list[Array]:
    import pypdfium2  # slow to load

    with tempfile.TemporaryDirectory() as folder:
        export([record], kind, path := Path(folder) / "report.pdf", style)
        with _rendering, closing(pypdfium2.PdfDocument(path.read_bytes())) as document:
            return [page.render(scale=scale).to_numpy()[..., :3].copy() for page in document]
