"""What the operator sees of a result: the verdict, the place, the bars and the charts."""

from collections.abc import Sequence

from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QLayout, QTabBar, QWidget

from gearvision.gui.inspect.place_view import PlaceView
from gearvision.gui.inspect.tolerance_bars import ACROSS, DOWN, ToleranceBars
from gearvision.gui.theme import VERDICT_MARKS
from gearvision.gui.widgets.basic import column, label, row
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.verdict_view import VerdictView
from gearvision.messages.language import translated
from gearvision.messages.text import joined, say
from gearvision.records.record import Record
from gearvision.reports import wording
from gearvision.reports.charts import gear_charts
from gearvision.reports.plain_words import headline, identification, most_used
from gearvision.station.request import Outcome

_DOUBLE_FLANK = 2  # the tab that only a part with limits on that test has
_WORST_FIRST = ("fail", "undecided", None, "pass")
# A chart takes a quarter as long to draw as a gear to measure. Live, each is drawn twice a second.
_CHART_PAUSE_MS, _LIVE_CHART_PAUSE_MS = 4, 120
_NO_CHARTS = say("Pitch, integrated error and profile appear here after a capture.")
_RESERVE_AFTER_MS = 1000  # the charts are made after the start, and before the first gear can be laid down
_NOT_COVERED = say("The verdict does not cover helix deviations. Detail lists what else it leaves out.")


class ResultView(QWidget):
    """Of several gears it opens on the worst, and `gears` has a tab with each one's verdict."""

    def __init__(self, buttons: QLayout) -> None:
        super().__init__()
        self._outcome: Outcome | None = None
        self._tooth: int | None = None
        self.verdict = VerdictView(large=True)
        self.place = PlaceView()
        self.bars = ToleranceBars()
        self.remarks = label(style="quiet")
        self.charts = ChartGrid(compact=True, empty=_NO_CHARTS)
        self._reserving = QTimer(self, singleShot=True, timeout=lambda: self.charts.reserve(4))
        self._reserving.start(_RESERVE_AFTER_MS)
        self.views = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.gears = QTabBar(drawBase=False, expanding=False, visible=False)
        for name in (say("Pitch and integrated error"), say("Profile"), say("Double flank")):
            self.views.addTab(translated(name))
        self.views.setTabVisible(_DOUBLE_FLANK, False)
        for tabs in (self.views, self.gears):
            tabs.currentChanged.connect(self._show)
        top = row((self.verdict, 1), self.place)
        self.setLayout(
            column(top, buttons, self.bars, row(self.views, (self.gears, 1)), (self.charts, 1), self.remarks)
        )
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.layout().setSpacing(4)

    @property
    def record(self) -> Record | None:
        records = self._outcome.records if self._outcome else ()
        return records[max(self.gears.currentIndex(), 0)] if records else None

    def show_outcome(self, outcome: Outcome | None, tooth: int | None) -> None:
        if outcome is self._outcome and tooth == self._tooth:
            return
        if outcome is not self._outcome:
            self._list_gears(outcome.records if outcome else ())
        self._outcome, self._tooth = outcome, tooth
        self._show()

    def _list_gears(self, records: Sequence[Record]) -> None:
        self.gears.blockSignals(True)
        while self.gears.count():
            self.gears.removeTab(0)
        if len(records) > 1:
            verdicts = [record.result.verdict for record in records]
            for place, verdict in enumerate(verdicts, 1):
                self.gears.addTab(f"{place} {VERDICT_MARKS[verdict]}")
            self.gears.show()
            self.layout().activate()  # so that the bar knows its width, and scrolls to the tab
            self.gears.setCurrentIndex(verdicts.index(min(verdicts, key=_WORST_FIRST.index)))
        self.gears.setVisible(len(records) > 1)
        self.gears.blockSignals(False)

    def _show(self) -> None:
        outcome, record = self._outcome, self.record
        if not (outcome and record):
            self.place.show_place(None, None)
            self.bars.show_readings(())
            self.charts.empty.setText(_NO_CHARTS)
            self.charts.show_charts([])
            self.remarks.setText("")
            return
        result, plain = record.result, headline(record.result)
        self.verdict.show_verdict(
            result.verdict, result.reason, identification(result) or plain.text, _tags(outcome, record)
        )
        if not outcome.is_preview:
            self.verdict.paint_now()  # so that it does not wait for the bars, the place and the image
        picture = outcome.frame.picture if outcome.frame else None
        self.place.show_place(picture, plain.view, result.module_view)
        self.bars.show_readings(most_used(result, ACROSS * DOWN))
        self.views.setTabVisible(_DOUBLE_FLANK, gear_charts.is_rolled(result))
        if self.views.currentIndex() == _DOUBLE_FLANK:
            charts = gear_charts.mesh_charts(result)[1:]
        elif self.views.currentIndex():
            charts = gear_charts.profile_charts(result, self._tooth)[:2]
        else:
            pitch = gear_charts.pitch_charts(result)
            charts = [*pitch[:2], *(gear_charts.integrated_charts(result) or pitch[2:])]
        self.charts.empty.setText(
            _NO_CHARTS if result.has_lengths else say("The image has no scale, so there are no values.")
        )
        self.charts.show_charts(charts, self._tooth, _LIVE_CHART_PAUSE_MS if outcome.is_preview else _CHART_PAUSE_MS)
        remarks = wording.remarks(result)
        self.remarks.setText(
            say("Remark 1 of {count}: {remark}", count=len(remarks), remark=remarks[0]) if remarks else _NOT_COVERED
        )


def _tags(outcome: Outcome, record: Record) -> str:
    records, serial = outcome.records, record.identity.serial
    passed = sum(each.result.verdict == "pass" for each in records)
    place = [each.id for each in records].index(record.id) + 1
    tags = {
        say("SIMULATED"): record.measurement.simulated,
        say("LIVE, not stored"): outcome.is_preview,
        say("NOT STORED"): outcome.not_stored,
        say("Replaces this file's last result"): record.kind == "again",
        say("Serial {serial}", serial=serial): serial and not outcome.is_preview,
        say("Cavity {cavity}", cavity=record.identity.cavity): record.identity.cavity and not outcome.is_preview,
        say("Attempt {attempt}", attempt=record.attempt): record.attempt > 1,
        say("Gear {place} of {count}; {passed} passed", place=place, count=len(records), passed=passed): len(records)
        > 1,
    }
    return joined((tag for tag, holds in tags.items() if holds), " · ")
