"""One result in full."""

import math
from collections.abc import Callable

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtGui import QResizeEvent, QShowEvent
from PyQt5.QtWidgets import QProgressBar, QSpinBox, QSplitter, QTabWidget, QWidget

from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.evaluation.results import GearResult
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import (
    STRETCH,
    Line,
    button,
    captioned,
    choice,
    column,
    label,
    panel,
    refill,
    row,
    scrolled,
    tip,
)
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.exporting import export_button
from gearvision.gui.widgets.image_view import ImageView
from gearvision.gui.widgets.report_preview import preview
from gearvision.gui.widgets.tables import FactsView, GridView
from gearvision.gui.widgets.verdict_view import VerdictView
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import window_errors
from gearvision.messages.language import translated
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say, sentences
from gearvision.records.record import Record
from gearvision.reports import wording
from gearvision.reports.charts import gear_charts
from gearvision.reports.charts.chart import Chart
from gearvision.reports.plain_words import headline
from gearvision.reports.wording import flagged_reason

TRIALS = 1000
_EMPTY = say("A result appears here when you measure a gear, or open one from History.")
_NO_LENGTHS = say("The image has no scale, so there are no values.")
_PROFILE, _INTEGRATED, _POLAR = say("Profile"), say("Integrated"), say("Polar")
_SPECTRUM, _HELIX = say("Spectrum"), say("Helix")
_CHARTS: dict[str, tuple[int, Callable[[GearResult, int | None], list[Chart]]]] = {
    say("Pitch"): (2, lambda result, _: gear_charts.pitch_charts(result)),
    _PROFILE: (2, gear_charts.profile_charts),
    _INTEGRATED: (1, lambda result, _: gear_charts.integrated_charts(result)),
    _POLAR: (2, lambda result, _: gear_charts.polar_charts(result)),
    say("Runout"): (1, lambda result, _: [*gear_charts.runout_charts(result), *gear_charts.mesh_charts(result)]),
    _SPECTRUM: (1, lambda result, _: gear_charts.spectrum_charts(result)),
    _HELIX: (1, lambda result, _: [gear_charts.helix_chart(result)] if result.helix else []),
}


class DetailPage(QWidget):
    _progressed = pyqtSignal(int)

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._stale, self._run = station, True, 0
        self.verdict, self.identity, self.tooth_values = VerdictView(), Line(), Line("")
        self.gear = choice({}, self._show)
        self.tooth = QSpinBox(
            specialValueText=translated(term("none")), wrapping=True, valueChanged=station.in_view.choose_tooth
        )
        self.table = GridView(empty=_EMPTY, sortable=True)
        self.budget = GridView(empty=_EMPTY)
        self.image = ImageView(_EMPTY)
        self.notes = FactsView()
        self.magnify = choice(
            {factor: f"× {factor}" if factor else say("off") for factor in (0, 10, 20, 50, 100, 200, 500)}, self._draw
        )
        self.magnify.setCurrentIndex(3)
        self.trials = button(say("Run &Monte Carlo"), self._run_trials)
        self.progress = QProgressBar(maximum=TRIALS, visible=False)
        self.not_included = label(style="quiet")
        self.charts = {name: ChartGrid(across, empty=_EMPTY) for name, (across, _) in _CHARTS.items()}
        self.export = export_button(station, self._to_export)
        self._lay_out()
        self.image.tooth_clicked.connect(station.in_view.choose_tooth)
        for view in self.charts.values():
            view.tooth_clicked.connect(station.in_view.choose_tooth)
        self.table.currentCellChanged.connect(self._choose_worst)
        self.tabs.currentChanged.connect(self._draw)
        self._progressed.connect(self.progress.setValue)
        station.in_view.changed.connect(self._take_result)
        station.in_view.tooth_chosen.connect(self._draw)
        self._take_result()

    def _lay_out(self) -> None:
        self.tabs = QTabWidget(objectName="views", usesScrollButtons=False)
        self.image.setToolTip(tip(say("The wheel zooms, and a double click resets.")))
        self.tabs.addTab(
            panel(column((self.image, 1), row(captioned(say("Ma&gnify deviations"), self.magnify), STRETCH))),
            translated(say("Image")),
        )
        for name, charts in self.charts.items():
            self.tabs.addTab(charts, translated(name))
        self.tabs.addTab(
            panel(column(self.budget, row((self.not_included, 1), self.progress, self.trials))),
            translated(say("Uncertainty")),
        )
        self.tabs.addTab(scrolled(panel(column(self.notes, STRETCH))), translated(say("Notes")))
        self.charts[_PROFILE].shares = {0: 2}
        self._halves, self._is_split_by_hand = QSplitter(childrenCollapsible=False), False
        for half, share in ((self.table, 0), (self.tabs, 1)):
            self._halves.addWidget(half)
            self._halves.setStretchFactor(share, share)
        self._halves.splitterMoved.connect(lambda: setattr(self, "_is_split_by_hand", True))
        self.preview = button(say("&Preview"), lambda: preview(self, self._station, self.record), icon="file-eye")
        top = row((self.identity, 1), self.gear, self.preview, self.export)
        self.setLayout(
            column(
                self.verdict, top, (self._halves, 1), row(captioned(say("&Tooth"), self.tooth), (self.tooth_values, 1))
            )
        )

    @property
    def record(self) -> Record | None:
        shown = self._station.in_view.records
        return shown[min(self.gear.currentData() or 0, len(shown) - 1)] if shown else None

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self._show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_width()

    def _share_width(self) -> None:
        """The table gets what its names need, as far as the views beside it can spare that."""
        if not self._is_split_by_hand:
            room = self._halves.width() - self._halves.handleWidth()
            needed = self.table.natural_width + self.table.verticalScrollBar().sizeHint().width()
            width = min(max(needed, room // 3), room - self.tabs.minimumSizeHint().width())
            self._halves.setSizes([width, room - width])

    def _take_result(self) -> None:
        count = len(self._station.in_view.records)
        refill(self.gear, {at: say("Gear {number} of {count}", number=at + 1, count=count) for at in range(count)}, 0)
        self._stale = True
        if self.isVisible():
            self._show()

    def _show(self) -> None:
        self._stale, record = False, self.record
        result = record.result if record else None
        self._stop_trials()
        self.gear.setVisible(len(self._station.in_view.records) > 1)
        self.export.setEnabled(bool(record))
        self.preview.setEnabled(bool(record))
        self.trials.setEnabled(bool(record and (record.crop or record.result.raw) and _has_a_tab(result, _INTEGRATED)))
        for name, charts in self.charts.items():
            self.tabs.setTabVisible(self.tabs.indexOf(charts), _has_a_tab(result, name))
        self.table.empty = self.budget.empty = _NO_LENGTHS if result else _EMPTY
        self.tooth.setMaximum(result.gear.teeth if result else 0)
        self.table.show_grid(wording.readings_grid(result) if result else None)
        self._share_width()
        self.image.show_crop(record.crop if record else None)
        self._show_budget(result)
        if record and result:
            self.verdict.show_verdict(result.verdict, flagged_reason(record), headline(result).text)
            names = (record.conditions.part.name, record.identity.batch, record.identity.serial)
            self.identity.setText(joined([*names, str(result.gear), wording.time_text(record.measured)], " · "))
            self.notes.show_facts(_notes(record))
        else:
            self.verdict.show_state(say("NO RESULT"), say("Measure a gear, or open one from History."))
            self.identity.clear()
            self.notes.show_facts([])
        self._draw()

    def _show_budget(self, result: GearResult | None) -> None:
        self.budget.show_grid(wording.budget_grid(result, [r for r in result.readings if r.budget]) if result else None)
        note = say("Terms are standard uncertainties in µm.")
        self.not_included.setText(
            sentences(note, wording.not_included_text(result)) if result and result.readings else ""
        )

    def _draw(self) -> None:
        """Only the tab in view is drawn."""
        if not self.isVisible():
            self._stale = True
            return
        record, name = self.record, next((name for name, view in self.charts.items() if view.isVisible()), "")
        tooth = (
            self._station.in_view.tooth
            if record and (self._station.in_view.tooth or 0) <= record.result.gear.teeth
            else None
        )
        self.tooth.setValue(tooth or 0)
        self.tooth_values.setText(
            _tooth_text(record.result, tooth) if record and tooth else say("Click a tooth in any view.")
        )
        if name in self.charts:
            self.charts[name].show_charts(_CHARTS[name][1](record.result, tooth) if record else [], tooth)
        elif self.image.isVisible():
            self.image.show_results([record.result] if record else [], tooth, self.magnify.currentData())

    def _choose_worst(self, at: int) -> None:
        if self.record and at >= 0 and (tooth := self.record.result.readings[self.table.grid_row(at)].worst_tooth):
            self._station.in_view.choose_tooth(tooth)

    def _to_export(self) -> tuple[str, int, Callable[[], list[Record]]]:
        records = [self.record] if self.record else []
        return records[0].label if records else "", len(records), lambda: records

    def _stop_trials(self) -> None:
        self._run += 1
        self.progress.hide()
        self.trials.setText(say("Run &Monte Carlo"))

    def _run_trials(self) -> None:
        was_running, record, station = self.progress.isVisible(), self.record, self._station
        self._stop_trials()
        if was_running or record is None:
            return
        run = self._run

        def progress(done: int, _: int) -> None:
            if run != self._run or station.jobs.closed:
                raise window_errors.TRIALS_STOPPED()
            self._progressed.emit(done)

        def ended(outcome: Record | GearVisionError) -> None:
            if run == self._run:
                self._stop_trials()
                self._show_budget(outcome.result) if isinstance(outcome, Record) else station.complain(outcome)

        uncertainty = UncertaintyOptions(record.conditions.station, TRIALS, progress)
        self.progress.setValue(0)
        self.progress.show()
        self.trials.setText(say("Stop &Monte Carlo"))
        station.jobs.run(lambda: station.model.with_trials(record, uncertainty), ended, ended)


def _has_a_tab(result: GearResult | None, name: str) -> bool:
    if name == _HELIX or result is None:
        return bool(result.helix) if result else name != _HELIX
    return result.has_lengths and not (result.gear.drawing and name in (_INTEGRATED, _POLAR, _SPECTRUM))


def _notes(record: Record) -> list[tuple[str, str]]:
    result, who = record.result, record.identity
    notes = [*wording.scope_facts(result), *((say("Remark"), text) for text in wording.remarks(result))]
    notes += [(say("Scale"), record.measurement.scale), *wording.evaluation_facts(result)]
    notes += [
        (say("Candidate {rank}", rank=rank), str(each))
        for rank, each in enumerate(result.candidates, 1)
        if len(result.candidates) > 1
    ]
    notes += wording.attempt_facts(record)
    origin = {
        say("Source"): record.measurement.source,
        say("Operator"): who.operator,
        say("Station"): who.station,
        say("Record"): record.id,
    }
    return notes + [(name, text) for name, text in (origin | {say("Evaluates"): record.parent_id}).items() if text]


def _tooth_text(result: GearResult, tooth: int) -> str:
    lists = {
        "fpi": "single_pitch",
        "Fpi": "cumulative_pitch",
        "Fα": "profile_total",
        "ffα": "profile_form",
        "fHα": "profile_slope",
    }
    show, sides = CHARACTERISTICS["fp"].format, []
    for _, name, side in result.sides:
        values = {symbol: getattr(side, f"{key}_um")[tooth - 1] for symbol, key in lists.items()}
        figures = ", ".join(
            f"{symbol} {show(value if math.isfinite(value) else None)}" for symbol, value in values.items()
        )
        sides.append(
            say("Left: {figures} µm", figures=figures)
            if name == "left"
            else say("Right: {figures} µm", figures=figures)
        )
    return joined([*sides, *(str(finding) for finding in result.findings if finding.tooth == tooth)], " · ")
