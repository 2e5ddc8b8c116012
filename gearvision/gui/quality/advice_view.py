"""What to change in the tool that made the chosen gears."""

from collections.abc import Callable

from PyQt5.QtWidgets import QWidget

from gearvision.correction.advice import Advice, advise
from gearvision.correction.cavity import Cavity, NextCavity
from gearvision.correction.gears import ToolGears, records_to_correct
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, choice, column, label, panel, row, scrolled
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.form import Form
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import command_errors
from gearvision.messages.text import joined, say
from gearvision.records.selection import Selection
from gearvision.reports.correction_sheet import correction_sheet, deviation_chart
from gearvision.reports.exports.dxf_export import write_cavity_dxf
from gearvision.reports.pdf.layout import write_sheet
from gearvision.reports.sheet import Sheet

_NO_GEARS = say("Advice for the toolmaker appears here once gears have been measured.")


class AdviceView(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._turn = station, 0
        self.gears: ToolGears | None = None
        self.chart, self.text = ChartGrid(1, True), label()
        self.save = button(say("Ad&vice…"), self._save_advice, icon="file-pdf-box")
        self.correct = button(say("N&ext cavity…"), self._correct, icon="vector-polygon")
        words = scrolled(panel(column(self.text, STRETCH)))
        self.setLayout(column((self.chart, 1), (words, 1), row(self.save, self.correct)))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self._show_only(_NO_GEARS)

    def load(self, selection: Selection) -> None:
        """Work out the advice for these gears. A reason why there is none stands in its place."""
        self._turn = turn = self._turn + 1

        def work() -> tuple[ToolGears, Advice]:
            archive = self._station.model.shown_records()
            gears = ToolGears(*records_to_correct(archive, selection, without_damaged=True))
            return gears, advise(gears)

        def if_still_wanted(show: Callable) -> Callable:
            return lambda outcome: show(outcome) if turn == self._turn else None

        def refused(error: GearVisionError) -> None:
            self._show_only(say("No advice for the toolmaker: {reason}", reason=error.message))

        if selection.part:
            self._station.jobs.run_aside(work, if_still_wanted(self._show), if_still_wanted(refused))
        else:
            self._show_only(_NO_GEARS)

    def _show(self, found: tuple[ToolGears, Advice]) -> None:
        gears, advice = found
        self._show_only(joined([*advice.advice, *advice.notes], "\n"), gears)

    def _show_only(self, text: str, gears: ToolGears | None = None) -> None:
        self.gears = gears
        self.text.setText(text)
        self.chart.setVisible(gears is not None)
        self.chart.show_charts([deviation_chart(gears)] if gears else [])
        self.save.setEnabled(gears is not None)
        self.correct.setEnabled(gears is not None)

    def _save_advice(self) -> None:
        if self.gears:
            self._save_sheet(correction_sheet(self.gears, advise(self.gears)))

    def _save_sheet(self, sheet: Sheet) -> None:
        station = self._station
        if path := dialogs.ask_to_save(self, station, sheet.title, ".pdf"):
            station.write(path, lambda: write_sheet(sheet, path, station.settings.logo or None))

    def _correct(self) -> None:
        gears, title = self.gears, say("The drawing to which the cavity was cut")
        if not (gears and (paths := dialogs.ask_to_open(self, title, dialogs.DRAWINGS))):
            return
        form = Form()
        faces = {"as_drawn": say("as the drawing shows them"), "turned_over": say("turned over")}
        form.add("face", say("The gears lay"), choice(faces))
        text = say("If the core looks alike from both faces, only you can tell which way up the gears lay.")

        def answer() -> tuple[NextCavity, Sheet]:
            cavity = Cavity(paths[0], gears, form.text("face") == "turned_over")
            advice = advise(gears, cavity)
            next_cavity = cavity.next(advice.needs_a_change)
            return next_cavity, correction_sheet(gears, advice, next_cavity)

        if not (made := dialogs.Question(self, say("Next cavity"), text, form, answer).ask()):
            return
        name = joined([gears.part.name, say("Next cavity")], " ")
        if path := dialogs.ask_to_save(self, self._station, name, ".dxf"):
            if path.exists() and path.samefile(paths[0]):
                raise command_errors.NAME_IN_USE(path=path)
            self._station.write(path, lambda: write_cavity_dxf(made[0], path))
            self._save_sheet(made[1])
