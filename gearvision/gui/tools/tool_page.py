"""What the screens for a large gear, a close view and laser scans share: a part, a serial, and one stored result."""

from dataclasses import replace

from PyQt5.QtWidgets import QWidget

from gearvision.gear.entries import MAKERS
from gearvision.gear.part import Part
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import button, choice, part_choices, refill
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.dialogs import Question
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.scan_field import ScanField
from gearvision.gui.widgets.verdict_view import VerdictView
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import window_errors
from gearvision.messages.text import say
from gearvision.records.record import Record
from gearvision.records.traceability import FIELDS
from gearvision.reports.wording import flagged_reason
from gearvision.station.request import Outcome, Request


class ToolPage(QWidget):
    """A screen adds to `show_result` and `clear`. A result that comes after `clear` is stored, and not shown."""

    def __init__(self, station: Workstation, verdict: VerdictView, charts: ChartGrid, part_file: str) -> None:
        super().__init__()
        self._station, self.form, self.verdict, self.charts = station, Form(), verdict, charts
        self.record: Record | None = None
        self._turn = 0
        choices = part_choices(station)
        self.part = self.form.add("part", say("Pa&rt"), choice(choices), part_file if part_file in choices else "")
        self.serial = self.form.add("serial", say("Seria&l"), ScanField())
        for key in MAKERS:
            self.form.add(key, FIELDS[key].label, ScanField())
        self.part.currentIndexChanged.connect(self._ask_for_makers)
        self._ask_for_makers()
        self.details = button(say("&Details"), self._show_details)
        station.changed.connect(lambda: refill(self.part, part_choices(station, self.form.text("part"))))

    def request(self) -> Request:
        given = {key: self.form.text(key) for key in ("serial", *self._needed)}
        return replace(self._station.model.next_gear(**given), part=self.form.text("part"))

    @property
    def _needed(self) -> tuple[str, ...]:
        return self._station.snapshot.library.parts.get(self.form.text("part"), Part()).needed

    def _ask_for_makers(self) -> None:
        for key in MAKERS:
            self.form.show_row(key, key in self._needed)

    def inspect(self, request: Request) -> None:
        turn = self._turn
        self.verdict.show_state(say("MEASURING"), "")

        def take(outcome: Outcome) -> None:
            if turn == self._turn or outcome.question:  # with a question open, nothing has been stored yet
                self._take(request, outcome)

        self._station.inspect(request, take)

    def show_result(self, record: Record, request: Request) -> None:
        self.record = record
        self.verdict.show_verdict(record.result.verdict, flagged_reason(record))
        self.details.setEnabled(True)

    def clear(self) -> None:
        self._turn += 1
        self.record = None
        self.charts.show_charts([])
        self.details.setEnabled(False)

    def refuse(self, error: GearVisionError) -> None:
        self.clear()
        self.verdict.show_state(say("NO RESULT"), error.message, True)

    def _show_details(self) -> None:
        if self.record:
            self._station.in_view.show_in_detail(self.record)

    def _take(self, request: Request, outcome: Outcome) -> None:
        if outcome.records:
            self.show_result(outcome.records[0], request)
            return
        if question := outcome.question:
            form, answers = Form(), {"same": say("The same gear: retest"), "other": say("Another gear")}
            form.add("gear", say("This is"), choice(answers))
            if answer := Question(self, say("SAME GEAR?"), question.text, form, lambda: form.text("gear")).ask():
                self.inspect(question.if_same_gear if answer == "same" else question.if_another_gear)
                return
        self.refuse(outcome.error or window_errors.SERIAL_NOT_ANSWERED())
