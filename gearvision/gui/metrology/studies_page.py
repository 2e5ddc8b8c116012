"""Guided gauge studies."""

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QProgressBar, QStackedWidget, QWidget

from gearvision.gear.characteristics import READING_NAMES, title_with_unit
from gearvision.gui.metrology.certificate_editor import CertificateEditor
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, choice, column, label, panel, row
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.live_view import LiveView
from gearvision.gui.widgets.sheet_view import SheetView
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say, sentences
from gearvision.reports.sheet import Sheet
from gearvision.simulation import bench
from gearvision.station.studies import Design, Study
from gearvision.studies.master_gear import SOUND_RUNS, Certified
from gearvision.studies.plan import Kind, Step

# For each kind: its name, the usual repeats, and the fields that it needs.
_KINDS: dict[Kind, tuple[str, int, tuple[str, ...]]] = {
    "repeatability": (say("Repeatability"), 10, ()),
    "type 1": (say("Type 1 (Cg, Cgk)"), 25, ("reading", "reference", "tolerance")),
    "gauge R&R": (say("Gauge R&R (ANOVA)"), 3, ("reading", "tolerance", "operators", "parts")),
    "master gear": (say("Master gear (ISO 18653)"), SOUND_RUNS, ("geometry", "surface")),
}


class StudiesPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._busy = station, False
        self.form = form = Form()
        form.add(
            "kind", say("&Study"), choice({kind: name for kind, (name, _, _) in _KINDS.items()}, self._choose_kind)
        )
        form.add("reading", say("C&haracteristic"), choice({name: title_with_unit(name) for name in READING_NAMES}))
        form.add("reference", say("Reference value"), hint=say("from the certificate"))
        form.add("tolerance", say("Tolerance"), hint=say("width between the limits"))
        form.add("geometry", say("Parts' geometry, ug (µm)"), hint=say("0 if they are like the master"))
        form.add("surface", say("Parts' surface, uw (µm)"), hint=say("0 if they are like the master"))
        for key, text, value in (
            ("repeats", say("Repeats"), 10),
            ("operators", say("Operators"), 3),
            ("parts", say("Parts"), 10),
        ):
            form.add(key, text, value=value)
        self.start, self.table = button(say("S&tart"), self._start), button(say("From a ta&ble…"), self._from_table)
        self.instruction = label(style="reason")
        self.progress = QProgressBar(format="%v / %m", alignment=Qt.AlignCenter)
        self.capture = button(say("&Capture"), self.press, "primary")
        self.undo = button(say("&Undo the last"), self._undo)
        self.adopt = button(say("Use in the uncertainty bud&get"), self._adopt)
        self.live, self.sheet, self._right = LiveView(station), SheetView(station), QStackedWidget()
        self.certificate = CertificateEditor()
        self.certificate.fill(
            station.settings.of_camera.master or (_simulated_master() if station.camera.simulator else {})
        )
        for view in (self.live, self.sheet, self.certificate):
            self._right.addWidget(view)
        controls = (
            form,
            row(self.start, self.table),
            self.instruction,
            self.progress,
            self.capture,
            self.undo,
            self.adopt,
        )
        self.setLayout(row(panel(column(*controls, STRETCH), 430), (self._right, 1)))
        if self.study:
            self.form.fill(kind=self.study.design.kind)
            self._go_on()
        else:
            self._choose_kind()

    def showEvent(self, event: QShowEvent) -> None:
        self._lay_next()

    @property
    def study(self) -> Study | None:
        return self._station.model.study

    @property
    def _step(self) -> Step | None:
        return self.study.step if self.study else None

    def press(self) -> None:
        def ended(error: GearVisionError | None) -> None:
            self._busy = False
            if error:
                self._station.complain(error)
            else:
                self._go_on()

        if self.study and self._step and not self._busy:
            self._busy = True
            self._station.jobs.run(self.study.capture, ended, ended)

    def choose(self, kind: Kind) -> None:
        """Unless a study is under way."""
        if not self._step:
            self.form.fill(kind=kind)
            self._choose_kind()

    def _choose_kind(self) -> None:
        self.form.fill(repeats=_KINDS[self.form.text("kind")][1])
        self._take(None)

    def _design(self) -> Design:
        form, kind = self.form, self.form.text("kind")
        if kind == "master gear":
            geometry_um, surface_um = (form.optional(key) or 0.0 for key in ("geometry", "surface"))
            return Design(kind=kind, geometry_um=geometry_um, surface_um=surface_um)
        if kind == "type 1":
            reference, tolerance = form.number("reference"), form.number("tolerance")
            return Design(kind=kind, reading=form.text("reading"), reference=reference, tolerance=tolerance)
        if kind == "gauge R&R":
            return Design(kind=kind, reading=form.text("reading"), tolerance=form.optional("tolerance"))
        return Design(kind=kind)

    def _start(self) -> None:
        if self._step:
            self._take(None)
            return
        counts = (self.form.number(key, whole=True) for key in ("repeats", "operators", "parts"))
        study = Study(self._station.model, self._design(), *counts)
        if study.design.kind == "master gear":
            self._station.change_camera(master=self.certificate.certificate())
        self._take(study)

    def _take(self, study: Study | None) -> None:
        self._station.model.study = study
        self._go_on()

    def _undo(self) -> None:
        if self.study and not self._busy:
            self.study.undo()
            self._go_on()

    def _go_on(self) -> None:
        study, step, kind = self.study, self._step, self.form.text("kind")
        self.form.show_only(() if step else ("kind", "repeats", *_KINDS[kind][2]))
        self.start.setText(say("S&top") if step else say("S&tart"))
        self.table.setEnabled(step is None and kind != "master gear")
        self.capture.setEnabled(step is not None)
        self.undo.setEnabled(bool(study and study.records))
        self.adopt.setEnabled(False)
        self.progress.setVisible(study is not None)
        if study:
            self.progress.setRange(0, len(study.steps))
            self.progress.setValue(len(study.records))
        self._right.setCurrentWidget(self.certificate if kind == "master gear" and not step else self.live)
        self.instruction.setText(
            sentences(step.instruction, say("Then capture."))
            if step
            else say("The study uses the part chosen on the Inspect screen.")
        )
        if self.isVisible():
            self._lay_next()
        if study and not step:
            sheet, to_adopt = study.analyse()
            self._show(sheet)
            self.adopt.setEnabled(bool(to_adopt))
            self.instruction.setText(say("The study is complete. Its captures are in History."))

    def _lay_next(self) -> None:
        part, taken = self._step.part if self._step else 0, len(self.study.records) if self.study else 0
        self._station.camera.lay("study parts" if part else "same gear", 1000 * part + taken % 999)

    def _from_table(self) -> None:
        for path in dialogs.ask_to_open(self, say("Open a table of values"), dialogs.TABLES)[:1]:
            self._take(None)
            self._show(self._design().sheet_from_table(path))

    def _show(self, sheet: Sheet) -> None:
        self.sheet.show_sheet(sheet)
        self._right.setCurrentWidget(self.sheet)

    def _adopt(self) -> None:
        if self.study and dialogs.may_proceed(self, self._station):
            self._station.tell(self.study.adopt())
            self._station.refresh()


def _simulated_master() -> dict[str, Certified]:
    return {name: Certified(value, bench.MASTER_UNCERTAINTY_UM) for name, value in bench.master_values_um().items()}
