"""Identifying a gear from caliper readings."""

from PyQt5.QtWidgets import QWidget

from gearvision.base.text import parse_readings
from gearvision.gear.identify import identify_from_spans
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import STRETCH, button, column, label, panel, row
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.tables import GridView
from gearvision.messages.text import say, sentences
from gearvision.reports.charts.diagrams import caliper_chart
from gearvision.reports.wording import candidates_grid

_READINGS = {
    "span": say("Span over k teeth (mm)"),
    "next": say("Span over k + 1 teeth (mm)"),
    "root": say("Root diameter (mm)"),
}
_HELP = say(
    "Choose k so that the jaws touch near the middle of the flanks: about one tooth in nine. Repeated readings, "
    "parted by spaces, are averaged. To identify a gear from its image, choose Unknown gear on the Inspect screen."
)


class IdentifyPage(QWidget):
    def __init__(self, _: Workstation) -> None:
        super().__init__()
        self.form = Form()
        for key, text in {"teeth": say("&Teeth z"), "spanned": say("Teeth spanned k"), **_READINGS}.items():
            self.form.add(key, text).returnPressed.connect(self.identify)
        self.answer = label(style="reason")
        self.candidates = GridView(1, say("The gears that fit the readings appear here, the best first."))
        (diagram := ChartGrid(1)).show_charts([caliper_chart()])
        left = column(
            self.form,
            button(say("&Identify"), self.identify, "primary", icon="magnify"),
            label(_HELP, "quiet"),
            STRETCH,
        )
        self.setLayout(row(panel(left, 440), (column((diagram, 3), self.answer, (self.candidates, 2)), 1)))

    def identify(self) -> None:
        self.answer.clear()
        self.candidates.show_grid(None)
        counts = (self.form.number(key, whole=True) for key in ("teeth", "spanned"))
        spans, next_spans, roots = (parse_readings(self.form.required(key), text) for key, text in _READINGS.items())
        found = identify_from_spans(next(counts), next(counts), spans, next_spans, roots)
        self.answer.setText(
            sentences(*(notice.message for notice in found.warnings)) or say("The best fit is {best}.", best=found.best)
        )
        self.candidates.show_grid(candidates_grid(found.candidates))
