"""Profile deviations from a magnified image of a few teeth."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gearvision.calibration.scale import Scale
from gearvision.cameras.frames import Frame
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.tools.tool_page import ToolPage
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, column, label, panel, row
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.live_view import LiveView
from gearvision.gui.widgets.verdict_view import VerdictView
from gearvision.messages.text import say
from gearvision.records.record import Record
from gearvision.reports.charts.gear_charts import profile_charts
from gearvision.simulation.gear import with_random_errors
from gearvision.simulation.optics import Optics, photograph
from gearvision.station.request import Request
from gearvision.station.sources import CloseView

_PLACES = {
    "stage_x": say("Middle of the image, x (mm)"),
    "stage_y": say("Middle of the image, y (mm)"),
    "centre_x": say("Centre of the gear, x (mm)"),
    "centre_y": say("Centre of the gear, y (mm)"),
}
_HELP = say(
    "Use this for a gear that is too large or too fine to be seen whole. Read both places off the "
    "measuring stage, with y up. Only the profile is measured."
)
_SIMULATED_PX, _SIMULATED_MODULES = (1400, 800), 9  # the frame, and how much of the gear lies across it


class CloseViewPage(ToolPage):
    def __init__(self, station: Workstation) -> None:
        charts = ChartGrid(empty=say("The profiles of the flanks in view appear here."))
        super().__init__(station, VerdictView(), charts, station.settings.part_file)
        self.form.add("pixel", say("Pixel size (µm)"), hint=say("as calibrated"))
        for key, text in _PLACES.items():
            self.form.add(key, text)
        self.live = LiveView(station)
        self.capture = button(say("&Capture"), self.press, "primary", icon="camera-iris")
        self.simulate = button(say("&Simulate"), self._simulate)
        tools = row(button(say("F&ile…"), self._open, icon="folder-open"), self.simulate, self.details)
        left = column(self.form, self.capture, tools, label(_HELP, "quiet"), STRETCH)
        self.setLayout(row(panel(left, 400), (column(self.verdict, (self.live, 1), (self.charts, 1)), 1)))
        self.clear()
        self.verdict.show_state("", say("Bring a few teeth into view, fill in where they lie, and capture."))

    def press(self) -> None:
        measure = self._measuring()
        self._station.camera.capture(lambda frame: frame, measure, self.refuse)

    def _open(self) -> None:
        measure = self._measuring()
        for path in dialogs.ask_to_open(self, say("Open an image"), dialogs.IMAGES)[:1]:
            measure(path)

    def _simulate(self) -> None:
        nominal = self._station.model.library.part(self.form.text("part")).nominal()
        pixel_um = round(1e3 * _SIMULATED_MODULES * nominal.module_mm / _SIMULATED_PX[0], 3)
        below_mm = -nominal.reference_radius_mm
        self.form.fill(pixel=pixel_um, stage_x=0, stage_y=0, centre_x=0, centre_y=below_mm)
        gear = with_random_errors(
            nominal, 2.0, np.random.default_rng(0), centre_mm=(0, below_mm), eccentricity_um=(0, 0)
        )
        measure, optics = self._measuring(), Optics(size=_SIMULATED_PX, pixel_size_um=pixel_um)
        self._station.jobs.run(lambda: Frame(photograph([gear], optics)), measure, self.refuse)

    def _measuring(self) -> Callable[[Frame | str], None]:
        """Return what measures, stores and shows a frame or a file, with the form as it is now."""
        pixel_um = self.form.optional("pixel")
        x, y, centre_x, centre_y = (self.form.number(key) for key in _PLACES)
        request = replace(self.request(), scale=Scale(pixel_um) if pixel_um else None)
        self.clear()
        return lambda image: self.inspect(replace(request, source=CloseView(image, (x, y), (centre_x, centre_y))))

    def show_result(self, record: Record, request: Request) -> None:
        super().show_result(record, request)
        self.live.held = True
        self.live.image.show_frame(request.source.frame if request.source else None)
        self.live.image.show_results([record.result])
        self.charts.show_charts(profile_charts(record.result)[:2])

    def clear(self) -> None:
        super().clear()
        self.live.held = False
        self.live.image.show_results([])
        self.verdict.show_state("", "")
