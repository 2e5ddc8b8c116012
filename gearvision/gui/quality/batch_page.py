"""How the batch is going."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date

from PyQt5.QtCore import QDate
from PyQt5.QtWidgets import QCheckBox, QSpinBox, QWidget

from gearvision.gear.meanings import HEADINGS
from gearvision.gui.quality.advice_view import AdviceView
from gearvision.gui.quality.record_filter import RecordFilter
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, captioned, card, choice, column, label, panel, row, tip
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.day_edit import DayEdit
from gearvision.gui.widgets.exporting import export_button, loaded
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.tables import GridView
from gearvision.messages.errors import window_errors
from gearvision.messages.language import translated
from gearvision.messages.terms import term
from gearvision.messages.text import say, sentences
from gearvision.records.record import Record
from gearvision.records.selection import ControlPeriod
from gearvision.records.statistics import LARGEST_SUBGROUP, Options, Statistics
from gearvision.reports.batch_review import BatchReview, review_batch, with_baseline
from gearvision.reports.sheet import Grid
from gearvision.reports.statistics_sheets import (
    GROUPINGS,
    capability_grid,
    comparison_text,
    statistics_charts,
    statistics_sheet,
)

_FIGURES = (say("Gears"), say("First-pass yield"), say("Final yield"), say("Retested"))
_SIDE_PX = 335


class BatchPage(QWidget):
    """The charts are of the characteristic that is chosen in the table."""

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._turn = station, 0
        self.review: BatchReview | None = None
        self.shown: Statistics | None = None
        self.filter, self.export = RecordFilter(station), export_button(station, self._to_export)
        self.export.menu().addAction(translated(say("Statistics of the chosen characteristic")) + "…", self._save_sheet)
        self.figures = {name: label("–", "figure", wrap=False) for name in _FIGURES}
        self.subgroup = QSpinBox(minimum=1, maximum=LARGEST_SUBGROUP, specialValueText=translated(term("none")))
        self.by = choice({"": term("auto")} | GROUPINGS, self.load)
        self.period = button("", self._choose_period, icon="pin-outline")
        self.unlimited = QCheckBox(translated(say("&All characteristics")), clicked=lambda: self.load())
        self.reasons = GridView(0, say("The reasons appear here, the commonest first, once a gear does not pass."))
        self.charts = ChartGrid(4, True, say("The trend of the chosen characteristic appears here."))
        self.conclusion, self.advice = label(), AdviceView(station)
        self.table = GridView(-1, say("The capability of each limit appears here once gears have been measured."), True)
        self._lay_out()
        self.filter.chosen.connect(self.load)
        self.subgroup.valueChanged.connect(lambda: self.load())
        self.table.currentCellChanged.connect(lambda at: self._show_one(self.table.grid_row(at)) if at >= 0 else None)

    def _lay_out(self) -> None:
        cards = [card(column(label(name, "quiet", wrap=False), figure)) for name, figure in self.figures.items()]
        for name, each in zip(_FIGURES, cards, strict=True):
            each.setToolTip(tip(HEADINGS.get(name, "")))
            each.layout().setContentsMargins(9, 3, 9, 3)
            each.layout().setSpacing(0)
        choices = captioned(say("S&ubgroups of"), self.subgroup), captioned(say("&Compare by"), self.by)
        options, below = row(*choices, self.period, STRETCH), row((self.conclusion, 1), self.unlimited)
        left = column(row(*cards), options, (self.charts, 1), below, (self.table, 1))
        side = panel(column((self.reasons, 1), (self.advice, 4)), _SIDE_PX)
        self.setLayout(column(row((self.filter, 1), self.export), (row((left, 1), side), 1)))

    @property
    def _period(self) -> ControlPeriod | None:
        return self._station.settings.control_periods.get(self.filter.selection.part)

    def load(self) -> None:
        self._turn = turn = self._turn + 1
        selection, newest, period = self.filter.selection, self.filter.newest.currentData(), self._period
        options, with_unlimited = Options(self.subgroup.value(), self.by.currentData()), self.unlimited.isChecked()
        self.period.setText(say("&Limits of {period}", period=period) if period else say("Fix the control &limits…"))

        def work() -> BatchReview | None:
            if not selection.part:
                return None
            archive = self._station.model.shown_records()
            return review_batch(
                archive, selection, newest, with_baseline(options, archive, selection, period), with_unlimited
            )

        self._station.jobs.run_aside(work, lambda review: self._show(review) if turn == self._turn else None)
        self.advice.load(selection)

    def _show(self, review: BatchReview | None) -> None:
        self.review, texts = review, ["–"] * len(_FIGURES)
        if review and (own := review.gears.yields).gears:
            shares = (f"{100 * count / own.gears:.1f} %" for count in (own.first_pass, own.final))
            texts = [str(own.gears), *shares, str(own.retested)]
        for figure, text in zip(self.figures.values(), texts, strict=True):
            figure.setText(text)
        reasons = [[text, str(count)] for text, count in review.reasons] if review else []
        self.reasons.show_grid(Grid("", [[say("Why gears did not pass at first"), say("Gears")], *reasons]))
        self.table.show_grid(capability_grid(review.statistics, review.in_inches) if review else None)
        names = [each.name for each in review.statistics] if review else []
        self._show_one(names.index(self.shown.name) if self.shown and self.shown.name in names else 0)

    def _show_one(self, at: int) -> None:
        review = self.review
        self.shown = shown = review.statistics[at] if review and review.statistics else None
        self.charts.show_charts(statistics_charts(shown, review.in_inches) if review and shown else [])
        texts = [comparison_text(shown, review.in_inches), *shown.notes] if review and shown else []
        self.conclusion.setText(
            sentences(say("These gears are SIMULATED.") if shown and shown.simulated else "", *texts)
        )

    def _choose_period(self) -> None:
        station, part, form = self._station, self.filter.selection.part, Form()
        first, last = form.add("first", say("From"), DayEdit()), form.add("last", say("To"), DayEdit())
        last.setDate(QDate.currentDate())
        text = say(
            "The gears of these days fix the part's control limits, so that later gears cannot move them. "
            "With no first day, the limits follow the gears that are shown."
        )

        def fix() -> None:
            periods = {name: period for name, period in station.settings.control_periods.items() if name != part}
            periods |= {part: ControlPeriod.of_days(first.day, last.day or date.today())} if first.day else {}
            station.change(control_periods=periods)

        if part and dialogs.may_proceed(self, station):
            dialogs.Question(self, say("Control limits"), text, form, fix).ask()
            self.load()

    def _to_export(self) -> tuple[str, int, Callable[[], Iterable[Record]]]:
        """Export every record of the chosen batch, with its retests, and not only the newest gears."""
        selection, archive = replace(self.filter.selection, in_force=False), self._station.model.shown_records
        count = sum(map(len, self.review.gears.found)) if self.review else 0
        return f"{selection.part} {selection.batch}", count, lambda: loaded(archive(), archive().find(selection))

    def _save_sheet(self) -> None:
        from gearvision.reports.pdf.layout import write_sheet  # slow to load

        if not (self.review and self.shown):
            raise window_errors.NOTHING_TO_EXPORT()
        station = self._station
        sheet = statistics_sheet(self.shown, self.filter.selection.part, self.review.in_inches, str(self._period or ""))
        if path := dialogs.ask_to_save(self, station, sheet.title, ".pdf"):
            station.write(path, lambda: write_sheet(sheet, path, station.settings.logo or None))
