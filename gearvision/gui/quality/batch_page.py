"""How the batch is going."""

import numpy as np
from PyQt5.QtWidgets import QWidget

from gearvision.gear.meanings import HEADINGS
from gearvision.gui.quality.record_filter import RecordFilter
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import STRETCH, card, column, label, panel, row, scrolled, tip
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.tables import GridView
from gearvision.messages.text import joined, say
from gearvision.reports.batch_review import BatchReview, review_batch
from gearvision.reports.charts.chart import Chart, Label, Series, whole_ticks
from gearvision.reports.study_sheets import statistics_sheet

_FIGURES = (say("Gears"), say("First-pass yield"), say("Final yield"), say("Retested"))
_MOST_REASONS = 5
_CAPABLE = 1.33  # Ppk


class BatchPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._turn = station, 0
        self.review: BatchReview | None = None
        self.filter, self.hints = RecordFilter(station), label()
        self.figures = {name: label("–", "figure", wrap=False) for name in _FIGURES}
        self.reasons = ChartGrid(
            1, empty=say("The reasons appear here, the commonest first, once a gear does not pass.")
        )
        self.trend = ChartGrid(1, empty=say("The trend of the chosen characteristic appears here."))
        self.table = GridView(
            -1, say("The capability of each limit appears here once gears have been measured."), sortable=True
        )
        cards = [card(column(label(name, "quiet", wrap=False), figure)) for name, figure in self.figures.items()]
        for name, each in zip(_FIGURES, cards, strict=True):
            each.setMinimumWidth(140)
            each.setToolTip(tip(HEADINGS.get(name, "")))
        hints = card(column(label(say("Hints"), "quiet"), scrolled(panel(column(self.hints, STRETCH)))))
        hints.setMaximumHeight(104)
        top = row(*cards, (hints, 1))
        self.setLayout(column(self.filter, top, (row((self.reasons, 1), (self.trend, 1)), 1), (self.table, 1)))
        self.filter.chosen.connect(self.load)
        self.table.currentCellChanged.connect(lambda at: self._show_trend(self.table.grid_row(at)) if at >= 0 else None)

    def load(self) -> None:
        self._turn = turn = self._turn + 1
        selection, newest = self.filter.selection, self.filter.newest.currentData()
        self._station.jobs.run_aside(
            lambda: review_batch(self._station.model.shown_records(), selection, newest) if selection.part else None,
            lambda review: self._show(review) if turn == self._turn else None,
        )

    def _show(self, review: BatchReview | None) -> None:
        self.review, texts = review, ["–"] * len(_FIGURES)
        if review and (own := review.yields).gears:
            shares = (f"{100 * count / own.gears:.1f} %" for count in (own.first_pass, own.final))
            texts = [str(own.gears), *shares, str(own.retested)]
        for figure, text in zip(self.figures.values(), texts, strict=True):
            figure.setText(text)
        hints = review.hints if review and review.hints else [say("No pattern points to a cause so far.")]
        simulated = say("These gears are SIMULATED.") if review and review.simulated else ""
        self.hints.setText(joined([simulated, *hints], "\n"))
        self.reasons.show_charts([_pareto(review.reasons)] if review and review.reasons else [])
        statistics = review.statistics if review else []
        marks = [
            "fail" if each.ppk is not None and each.ppk < _CAPABLE else "undecided" if each.drift else None
            for each in statistics
        ]
        self.table.show_grid(review.capability_grid() if review else None, marks)
        self._show_trend(0)

    def _show_trend(self, at: int) -> None:
        statistics = self.review.statistics if self.review else []
        self.trend.show_charts(statistics_sheet(statistics[at], "").charts[:1] if statistics else [])


def _pareto(reasons: list[tuple[str, int]]) -> Chart:
    """Lying bars, each with its reason before it and its count after."""
    shown = reasons[:_MOST_REASONS]
    if rest := sum(count for _, count in reasons[_MOST_REASONS:]):
        shown.append((say("Other reasons"), rest))
    counts, places = np.array([count for _, count in shown], float), -np.arange(1.0, len(shown) + 1)
    labels = [Label(count + 0.05 * counts.max(), y, f"{count:g}") for count, y in zip(counts, places, strict=True)]
    room = Series("points", np.array([0.0, 1.1 * counts.max()]), np.full(2, np.nan))
    height = Series("points", np.full(2, np.nan), np.array([-0.6, min(places[-1], -3) - 0.4]))
    return Chart(
        say("Why gears did not pass at first"),
        say("Gears (count)"),
        "",
        [Series("rows", counts, places, "left", bar_width=0.6), room, height],
        labels,
        whole_ticks(int(counts.max())),
        y_ticks={y: text for (text, _), y in zip(shown, places, strict=True)},
    )
