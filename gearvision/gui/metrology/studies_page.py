"""Guided gauge studies."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PyQt5.QtCore import Qt
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QProgressBar, QStackedWidget, QWidget

from gearvision.base.clock import now
from gearvision.base.ranges import require_range
from gearvision.cameras.frames import Frame
from gearvision.gear.characteristics import READING_NAMES, title_with_unit
from gearvision.gui.metrology.certificate_editor import CertificateEditor
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, choice, column, label, panel, row
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.live_view import LiveView
from gearvision.gui.widgets.sheet_view import SheetView
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import window_errors
from gearvision.messages.text import say, sentences
from gearvision.records.record import Record
from gearvision.reports import study_sheets
from gearvision.reports.sheet import Facts, Sheet
from gearvision.simulation import bench
from gearvision.studies import study_file
from gearvision.studies.gauge import gauge_rr, type_one
from gearvision.studies.master_gear import SOUND_RUNS, Certified, master_study
from gearvision.studies.plan import Kind, Step, plan_study
from gearvision.studies.repeatability import (
    reference_for_study,
    repeatability_of,
    repeatability_of_values,
    value_for_study,
)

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
        self.steps: list[Step] = []
        self.records: list[Record] = []
        self._to_adopt: dict[str, float] = {}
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
        self.instruction, self.progress = (
            label(style="reason"),
            QProgressBar(format="%v / %m", alignment=Qt.AlignCenter),
        )
        self.capture, self.undo = (
            button(say("&Capture"), self.press, "primary"),
            button(say("&Undo the last"), self._undo),
        )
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
        self._choose_kind()

    def showEvent(self, event: QShowEvent) -> None:
        self._lay_next()

    @property
    def _step(self) -> Step | None:
        return self.steps[len(self.records)] if len(self.records) < len(self.steps) else None

    def press(self) -> None:
        step, station, setup = self._step, self._station, self._station.setup()
        setup = replace(setup, uncertainty=station.uncertainty_options())  # without what earlier studies added
        if step is None or self._busy:
            return
        if self._current_basis() != self._basis:
            raise window_errors.CHANGED_DURING_THE_STUDY()
        identity = replace(station.identity(), study=self._name, serial=f"part {step.part}" if step.part else "")
        reading = self.form.text("reading") if "reading" in _KINDS[self.form.text("kind")][2] else "left.fp"

        def work(frame: Frame) -> Record:
            records = station.measure(frame.picture, setup, identity)
            station.outbox.keep(records)
            if len(records) > 1:
                raise window_errors.SEVERAL_GEARS_IN_VIEW()
            value_for_study(records[0].result, reading, say("This capture"))
            return replace(records[0], crop=None)

        def ended(outcome: Record | GearVisionError) -> None:
            self._busy = False
            if isinstance(outcome, GearVisionError):
                station.complain(outcome)
            elif identity.study == self._name and self._step:
                self.records.append(outcome)
                self._go_on()

        self._busy = True
        station.camera.capture(work, ended, ended)

    def _current_basis(self) -> tuple:
        station, camera = self._station, self._station.settings.of_camera
        offsets = station.calibration.edge_offsets if station.calibration else ()
        return station.part, station.scale.id, offsets, camera.controls, camera.frames, camera.flat_field

    def choose(self, kind: Kind) -> None:
        """Unless a study is under way."""
        if not self._step:
            self.form.fill(kind=kind)
            self._choose_kind()

    def _choose_kind(self) -> None:
        self.form.fill(repeats=_KINDS[self.form.text("kind")][1])
        self.steps, self.records = [], []
        self._go_on()

    def _start(self) -> None:
        form, kind = self.form, self.form.text("kind")
        if self._step:
            self.steps = []
        else:
            if doubts := self._station.checked(self._station.setup())[0].doubts:
                raise window_errors.STUDY_CANNOT_START(message=doubts[0].message)
            if kind == "type 1":
                form.number("reference")
            if kind == "type 1" or (kind == "gauge R&R" and form.text("tolerance")):
                require_range(say("The tolerance"), form.number("tolerance"), 1e-9, 1e9)
            if kind == "master gear":
                self._station.change_camera(master=self.certificate.certificate())
                self._differences_um()
            self.steps = plan_study(kind, *(form.number(key, whole=True) for key in ("repeats", "operators", "parts")))
            self._name, self._basis = f"{kind} study {now()[:19]}", self._current_basis()
        self.records = []
        self._go_on()

    def _undo(self) -> None:
        del self.records[-1:]
        self._go_on()

    def _go_on(self) -> None:
        step, self._to_adopt = self._step, {}
        self.form.show_only(() if step else ("kind", "repeats", *_KINDS[self.form.text("kind")][2]))
        self.start.setText(say("S&top") if step else say("S&tart"))
        is_master = self.form.text("kind") == "master gear"
        self.table.setEnabled(step is None and not is_master)
        self.capture.setEnabled(step is not None)
        self.undo.setEnabled(bool(self.records))
        self.adopt.setEnabled(False)
        self.progress.setRange(0, max(len(self.steps), 1))
        self.progress.setValue(len(self.records))
        self.progress.setVisible(bool(self.steps))
        self._right.setCurrentWidget(self.certificate if is_master and not step else self.live)
        self.instruction.setText(
            sentences(step.instruction, say("Then capture."))
            if step
            else say("The study uses the part chosen on the Inspect screen.")
        )
        if self.isVisible():
            self._lay_next()
        if self.steps and not step:
            self._show(self._analyse())
            self.instruction.setText(say("The study is complete. Its captures are in History."))

    def _lay_next(self) -> None:
        part = self._step.part if self._step else 0
        self._station.camera.lay("study parts" if part else "same gear", 1000 * part + len(self.records) % 999)

    def _analyse(self) -> Sheet:
        form, first, results = self.form, self.records[0], [record.result for record in self.records]
        facts = [
            (say("Part"), first.conditions.part.name or str(first.result.gear)),
            (say("Station"), first.identity.station),
        ]
        facts += [(say("Started"), first.created[:19].replace("T", " ")), (say("Scale"), first.measurement.scale)]
        if first.measurement.simulated:
            facts.append((say("Images"), say("SIMULATED")))
        if form.text("kind") == "repeatability":
            study = repeatability_of(results)
            self._to_adopt = study.sigmas
            return study_sheets.repeatability_sheet(study, facts)
        if form.text("kind") == "master gear":
            master = master_study(results, self._station.settings.of_camera.master, *self._differences_um())
            self._to_adopt = master.task_uncertainty
            return study_sheets.master_sheet(master, facts)
        values = [value_for_study(result, form.text("reading"), say("A capture")) for result in results]
        facts.append((say("Characteristic"), form.fields["reading"].currentText()))
        crossed = sorted((step.operator, step.part, value) for step, value in zip(self.steps, values, strict=True))
        return self._gauge_sheet(
            lambda: np.array(values), lambda: [(who, str(part), value) for who, part, value in crossed], facts
        )

    def _differences_um(self) -> tuple[float, float]:
        return self.form.optional("geometry") or 0.0, self.form.optional("surface") or 0.0

    def _gauge_sheet(self, values: Callable[[], np.ndarray], crossed: Callable[[], list], facts: Facts) -> Sheet:
        form = self.form
        if form.text("kind") == "type 1":
            return study_sheets.type_one_sheet(
                type_one(
                    values(),
                    reference_for_study(form.number("reference"), form.text("reading") if self.records else None),
                    form.number("tolerance"),
                ),
                facts,
            )
        return study_sheets.gauge_rr_sheet(gauge_rr(crossed(), form.optional("tolerance")), facts)

    def _from_table(self) -> None:
        for path in dialogs.ask_to_open(self, say("Open a table of values"), dialogs.TABLES)[:1]:
            self.steps, self.records, facts = [], [], study_file.source_facts(path)
            self._go_on()
            if self.form.text("kind") == "repeatability":
                self._show(
                    study_sheets.repeatability_sheet(repeatability_of_values(study_file.read_columns(path)), facts)
                )
            else:
                self._show(
                    self._gauge_sheet(
                        partial(study_file.read_values, path), partial(study_file.read_crossed, path), facts
                    )
                )

    def _show(self, sheet: Sheet) -> None:
        self.sheet.show_sheet(sheet)
        self._right.setCurrentWidget(self.sheet)
        self.adopt.setEnabled(bool(self._to_adopt))

    def _adopt(self) -> None:
        station, name = self._station, self._basis[0].name
        if not dialogs.may_proceed(self, station):
            return
        rounded = {reading: float(f"{value:.4g}") for reading, value in self._to_adopt.items()}  # for the change log
        if self.form.text("kind") == "master gear":
            station.change_camera(task_uncertainty=rounded, master_adopted=now())
            station.tell(say("The task uncertainty now counts in the uncertainty of every gear on this camera."))
        else:
            station.change_camera(repeatability=station.settings.of_camera.repeatability | {name: rounded})
            station.tell(
                say(
                    "This repeatability now counts in the uncertainty of {name} on this camera.",
                    name=name or say("unknown gears"),
                )
            )


def _simulated_master() -> dict[str, Certified]:
    return {name: Certified(value, bench.MASTER_UNCERTAINTY_UM) for name, value in bench.master_values_um().items()}
