"""Guided gauge studies."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QProgressBar, QStackedWidget, QWidget

from gearvision.gear.characteristics import describe
from gearvision.gui.metrology.certificate_editor import CertificateEditor
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, choice, column, label, panel, refill, row
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.live_view import LiveView
from gearvision.gui.widgets.sheet_view import SheetView
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import joined, say, sentences
from gearvision.reports import study_sheets
from gearvision.reports.sheet import Sheet
from gearvision.reports.wording import time_text
from gearvision.simulation import bench
from gearvision.station.studies import Design, Progress, Study, saved_studies
from gearvision.studies import study_file
from gearvision.studies.gauge import gauge_rr, type_one
from gearvision.studies.master_gear import SOUND_RUNS, Certified
from gearvision.studies.plan import Kind, Step
from gearvision.studies.repeatability import repeatability_of_values

# For each kind: its name, the usual repeats, and the fields that it needs.
_KINDS: dict[Kind, tuple[str, int, tuple[str, ...]]] = {
    "repeatability": (say("Repeatability"), 10, ()),
    "type 1": (say("Type 1 (Cg, Cgk)"), 25, ()),
    "gauge R&R": (say("Gauge R&R (ANOVA)"), 3, ("operators", "parts")),
    "master gear": (say("Master gear (ISO 18653)"), SOUND_RUNS, ("geometry", "surface")),
}
_WITH_A_CERTIFICATE = ("type 1", "master gear")


class StudiesPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._busy = station, False
        self._sheets: dict[str, Sheet] = {}
        self.form = form = Form()
        self.saved = form.add("saved", say("&Open"), choice({}, self._open))
        kinds = {kind: name for kind, (name, _, _) in _KINDS.items()}
        form.add("kind", say("&Study"), choice(kinds, self._choose_kind))
        form.add("repeats", say("Repeats"), value=10)
        form.add("operators", say("Operators"), hint=say("their names, parted by commas"))
        form.add("parts", say("Parts"), value=10)
        form.add("geometry", say("Parts' geometry, ug (µm)"), hint=say("0 if they are like the master"))
        form.add("surface", say("Parts' surface, uw (µm)"), hint=say("0 if they are like the master"))
        self.shown = form.add("shown", say("S&how"), choice({}, lambda: self._show(self.shown.currentData())))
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
        controls = (form, row(self.start, self.table), self.capture, self.undo, self.adopt, self.progress)
        self.setLayout(row(panel(column(*controls, self.instruction, STRETCH), 400), (self._right, 1)))
        self._take(self.study)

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
        """Offer a new study of this kind, unless one is under way."""
        if not self._step:
            self.form.fill(kind=kind)
            self._choose_kind()

    def _choose_kind(self) -> None:
        self.form.fill(repeats=_KINDS[self.form.text("kind")][1])
        self._take(None)

    def _design(self) -> Design:
        form, kind = self.form, self.form.text("kind")
        design = Design(kind=kind, repeats=form.number("repeats", whole=True))
        if kind == "gauge R&R":
            names = tuple(name.strip() for name in re.split("[,;，、]", form.text("operators")) if name.strip())
            return replace(design, operators=names, parts=form.number("parts", whole=True))
        if kind == "type 1":
            return replace(design, certificate=self.certificate.certificate(may_be_empty=True))
        if kind == "master gear":
            geometry_um, surface_um = (form.optional(key) or 0.0 for key in ("geometry", "surface"))
            certificate = self.certificate.certificate()
            return replace(design, certificate=certificate, geometry_um=geometry_um, surface_um=surface_um)
        return design

    def _start(self) -> None:
        if self._step:
            self._take(None)
            return
        study = Study.begin(self._station.model, self._design())
        if study.design.kind == "master gear":
            self._station.change_camera(master=study.design.certificate)
        self._take(study)

    def _open(self) -> None:
        if path := self.saved.currentData():
            self._station.jobs.run(lambda: Study.reopen(self._station.model, Path(path)), self._take)
        else:
            self._take(None)

    def _take(self, study: Study | None) -> None:
        self._station.model.study = study
        if study:
            design = study.design
            self.form.fill(kind=design.kind, repeats=design.repeats, parts=design.parts)
            self.form.fill(
                operators=", ".join(design.operators), geometry=design.geometry_um, surface=design.surface_um
            )
        self._go_on()

    def _undo(self) -> None:
        if self.study and not self._busy:
            self.study.undo()
            self._go_on()

    def _go_on(self) -> None:
        study, step, kind = self.study, self._step, self.form.text("kind")
        saved = {str(path): _name_of(progress) for path, progress in saved_studies().items()}
        refill(self.saved, {"": say("A new study")} | saved, str(study.path) if study else "")
        for key in ("operators", "parts", "geometry", "surface"):
            self.form.show_row(key, key in _KINDS[kind][2])
        self.form.show_only(() if step else self.form.fields)
        self.start.setText(say("Go on la&ter") if step else say("S&tart"))
        self.table.setEnabled(step is None and kind != "master gear")
        self.capture.setEnabled(step is not None)
        self.undo.setEnabled(bool(study and study.records))
        self.adopt.setEnabled(False)
        self.progress.setVisible(study is not None)
        if study:
            self.progress.setRange(0, len(study.steps))
            self.progress.setValue(len(study.records))
        self._offer({})
        self._right.setCurrentWidget(self.certificate if kind in _WITH_A_CERTIFICATE and not step else self.live)
        if step:
            self.instruction.setText(sentences(step.instruction, say("Then capture.")))
        else:
            self.instruction.setText(say("The study uses the part chosen on the Inspect screen."))
        if self.isVisible():
            self._lay_next()
        if study and not step:
            sheets, to_adopt = study.analyse()
            self._offer(sheets)
            self.adopt.setEnabled(bool(to_adopt))
            self.instruction.setText(say("The study is complete. Its captures are in History."))

    def _lay_next(self) -> None:
        part, taken = self._step.part if self._step else 0, len(self.study.records) if self.study else 0
        self._station.camera.lay("study parts" if part else "same gear", 1000 * part + taken % 999)

    def _from_table(self) -> None:
        """A table does not say what its values are, so its tolerance and its reference are asked for."""
        kind, form = self.form.text("kind"), Form()
        form.add("tolerance", say("Tolerance"), hint=say("width between the limits"))
        if kind == "type 1":
            form.add("reference", say("Reference value"), hint=say("from the certificate"))

        def sheet_of(path: str) -> Sheet:
            facts = study_file.source_facts(path)
            if kind == "repeatability":
                return study_sheets.repeatability_sheet(repeatability_of_values(study_file.read_columns(path)), facts)
            if kind == "type 1":
                values = study_file.read_values(path)
                return study_sheets.type_one_sheet(
                    type_one(values, form.number("reference"), form.number("tolerance")), facts
                )
            return study_sheets.gauge_rr_sheet(
                gauge_rr(study_file.read_crossed(path), form.optional("tolerance")), facts
            )

        for path in dialogs.ask_to_open(self, say("Open a table of values"), dialogs.TABLES)[:1]:
            if kind == "repeatability":
                sheet = sheet_of(path)
            else:
                sheet = dialogs.Question(self, _KINDS[kind][0], Path(path).name, form, partial(sheet_of, path)).ask()
            if sheet:
                self._take(None)
                self._offer({"": sheet})

    def _offer(self, sheets: dict[str, Sheet]) -> None:
        self._sheets = sheets
        refill(self.shown, {name: describe(name)[1] if name else say("All characteristics") for name in sheets}, "")
        self.form.show_row("shown", len(sheets) > 1)
        if sheets:
            self._show("")

    def _show(self, name: str) -> None:
        self.sheet.show_sheet(self._sheets[name])
        self._right.setCurrentWidget(self.sheet)

    def _adopt(self) -> None:
        if self.study and dialogs.may_proceed(self, self._station):
            self._station.tell(self.study.adopt())
            self._station.refresh()


def _name_of(progress: Progress) -> str:
    captures = f"{len(progress.record_ids)} / {len(progress.design.steps)}"
    return joined([time_text(progress.started)[:16], _KINDS[progress.design.kind][0], captures, progress.part], " · ")


def _simulated_master() -> dict[str, Certified]:
    return {name: Certified(value, bench.MASTER_UNCERTAINTY_UM) for name, value in bench.master_values_um().items()}
