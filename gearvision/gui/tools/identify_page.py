"""Identifying a gear from caliper readings."""

from PyQt5.QtWidgets import QWidget

from gearvision.base.text import parse_readings
from gearvision.calibration.scale import Scale
from gearvision.gear.identify import identify_from_spans
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, card, column, label, panel, row
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.image_view import ImageView
from gearvision.gui.widgets.tables import GridView
from gearvision.messages.text import say, sentences
from gearvision.reports.charts.diagrams import caliper_chart
from gearvision.reports.wording import candidates_grid, gear_text
from gearvision.station.request import Outcome, Request
from gearvision.station.sources import File

_READINGS = {
    "span": say("Span over k teeth (mm)"),
    "next": say("Span over k + 1 teeth (mm)"),
    "root": say("Root diameter (mm)"),
}
_HELP = say(
    "Choose k so that the jaws touch near the middle of the flanks: about one tooth in nine. Repeated readings, "
    "parted by spaces, are averaged."
)


class IdentifyPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self.form, self.photograph = station, Form(), Form()
        self.photograph.add("across", say("Across the tips (mm)"), hint=say("by caliper: identifies the gear"))
        self.open = button(say("Open a &photograph…"), self._open, "primary", icon="image-outline")
        for key, text in {"teeth": say("&Teeth z"), "spanned": say("Teeth spanned k"), **_READINGS}.items():
            self.form.add(key, text).returnPressed.connect(self.identify)
        self.answer = label(style="reason")
        self.candidates = GridView(1, say("The gears that fit the readings appear here, the best first."))
        self.diagram, self.image = ChartGrid(1), ImageView()
        self.diagram.show_charts([caliper_chart()])
        self.image.hide()
        identify = button(say("&Identify"), self.identify, "primary", icon="magnify")
        left = column(
            card(column(label(say("From a photograph"), "counts"), self.photograph, self.open)),
            card(
                column(label(say("From caliper readings alone"), "counts"), self.form, identify, label(_HELP, "quiet"))
            ),
            STRETCH,
        )
        right = column((self.diagram, 3), (self.image, 3), self.answer, (self.candidates, 2))
        self.setLayout(row(panel(left, 460), (right, 1)))

    def _clear(self, shows_image: bool) -> None:
        self.answer.clear()
        self.candidates.show_grid(None)
        self.diagram.setVisible(not shows_image)
        self.image.setVisible(shows_image)

    def _open(self) -> None:
        scale = Scale(across_tips_mm=self.photograph.optional("across"))
        for path in dialogs.ask_to_open(self, say("Open a photograph"), dialogs.IMAGES)[:1]:
            self._clear(shows_image=True)
            self._station.inspect(Request(source=File(path), part="", scale=scale, is_stored=False), self._show)

    def _show(self, outcome: Outcome) -> None:
        results = [record.result for record in outcome.records]
        self.image.show_frame(outcome.frame)
        self.image.show_results(results)
        if not results:
            self.answer.setText(outcome.refusal)
            return
        doubts = (notice.message for notice in results[0].warnings if notice.effect != "note")
        self.answer.setText(sentences(say("The best fit is {best}.", best=gear_text(results[0])), *doubts))
        self.candidates.show_grid(candidates_grid(results[0].candidates))

    def identify(self) -> None:
        self._clear(shows_image=False)
        counts = (self.form.number(key, whole=True) for key in ("teeth", "spanned"))
        spans, next_spans, roots = (parse_readings(self.form.required(key), text) for key, text in _READINGS.items())
        found = identify_from_spans(next(counts), next(counts), spans, next_spans, roots)
        self.answer.setText(
            sentences(*(notice.message for notice in found.warnings)) or say("The best fit is {best}.", best=found.best)
        )
        self.candidates.show_grid(candidates_grid(found.candidates))
