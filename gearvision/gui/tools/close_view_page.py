"""Profile deviations from a magnified image of a few teeth."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PyQt5.QtWidgets import QWidget

from gearvision.calibration.scale import Scale
from gearvision.cameras.frames import Frame
from gearvision.gear.part import Part
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.tools.tool_records import measure_and_keep
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, choice, column, label, panel, part_choices, refill, row
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.live_view import LiveView
from gearvision.gui.widgets.scan_field import ScanField
from gearvision.gui.widgets.verdict_view import VerdictView
from gearvision.inspection.close_view import measure_close_view
from gearvision.inspection.whole import Setup
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say
from gearvision.records.making import records_of
from gearvision.records.record import Record
from gearvision.reports.charts.gear_charts import profile_charts
from gearvision.reports.wording import flagged_reason
from gearvision.simulation.gear import with_random_errors
from gearvision.simulation.optics import Optics, photograph
from gearvision.vision.image_file import read_picture
from gearvision.vision.picture import Picture

_PLACES = {
    "stage_x": say("Middle of the image, x (mm)"),
    "stage_y": say("Middle of the image, y (mm)"),
    "centre_x": say("Centre of the gear, x (mm)"),
    "centre_y": say("Centre of the gear, y (mm)"),
}
_HELP = say(
    "For a gear too large or too fine to be seen whole. Read both places off the measuring stage, with y up. "
    "Only the profile is measured."
)
_SIMULATED_PX, _SIMULATED_MODULES = (1400, 800), 9  # the frame, and how much of the gear lies across it


class CloseViewPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self.form = station, Form()
        self.record: Record | None = None
        self.part = self.form.add("part", say("Pa&rt"), choice(part_choices(station)), station.settings.part_file)
        self.form.add("serial", say("Seria&l"), ScanField())
        self.form.add("pixel", say("Pixel size (µm)"), hint=say("as calibrated"))
        for key, text in _PLACES.items():
            self.form.add(key, text)
        self.live, self.verdict = LiveView(station), VerdictView()
        self.charts = ChartGrid(empty=say("The profiles of the flanks in view appear here."))
        self.capture = button(say("&Capture"), self.press, "primary", icon="camera-iris")
        self.simulate = button(say("&Simulate"), self._simulate)
        self.details = button(
            say("&Details"), lambda: station.in_view.show_in_detail(self.record) if self.record else None
        )
        tools = row(button(say("F&ile…"), self._open, icon="folder-open"), self.simulate, self.details)
        left = column(self.form, self.capture, tools, label(_HELP, "quiet"), STRETCH)
        self.setLayout(row(panel(left, 400), (column(self.verdict, (self.live, 1), (self.charts, 1)), 1)))
        station.changed.connect(lambda: refill(self.part, part_choices(station)))
        self._show_none("", say("Bring a few teeth into view, fill in where they lie, and capture."))

    def press(self) -> None:
        measure = self._measuring()
        self._station.camera.capture(
            lambda frame: frame.picture, lambda picture: measure(lambda: picture), self._refuse
        )

    def _open(self) -> None:
        measure = self._measuring()
        if paths := dialogs.ask_to_open(self, say("Open an image"), dialogs.IMAGES):
            measure(lambda: read_picture(paths[0]))

    def _simulate(self) -> None:
        nominal = self._part().nominal()
        pixel_um, below_mm = (
            round(1e3 * _SIMULATED_MODULES * nominal.module_mm / _SIMULATED_PX[0], 3),
            -nominal.reference_radius_mm,
        )
        self.form.fill(pixel=pixel_um, stage_x=0, stage_y=0, centre_x=0, centre_y=below_mm)
        gear = with_random_errors(
            nominal, 2.0, np.random.default_rng(0), centre_mm=(0, below_mm), eccentricity_um=(0, 0)
        )
        measure, optics = self._measuring(), Optics(size=_SIMULATED_PX, pixel_size_um=pixel_um)
        measure(lambda: photograph([gear], optics))

    def _part(self) -> Part:
        return self._station.library.parts.get(self.form.text("part"), Part())

    def _measuring(self) -> Callable[[Callable[[], Picture]], None]:
        """What measures, stores and shows the picture from a source, with the form as it is now."""
        station, pixel_um = self._station, self.form.optional("pixel")
        x, y, centre_x, centre_y = (self.form.number(key) for key in _PLACES)
        setup = Setup(self._part(), Scale(pixel_um) if pixel_um else station.scale, station.uncertainty_options())
        identity = replace(station.identity(), serial=self.form.text("serial"))

        def work(picture: Picture) -> tuple[Picture, Record]:
            checked, check = station.checked(setup)
            measurement = measure_close_view(picture, checked, (x, y), (centre_x, centre_y))
            return picture, records_of(measurement, picture, checked, identity, check)[0]

        self._show_none("", "")
        return lambda source: measure_and_keep(self, station, lambda: work(source()), self._show, self._refuse)

    def _show(self, picture: Picture, record: Record) -> None:
        self.record, result, self.live.held = record, record.result, True
        self.live.image.show_frame(Frame(picture))
        self.live.image.show_results([result])
        self.verdict.show_verdict(result.verdict, flagged_reason(record))
        self.charts.show_charts(profile_charts(result)[:2])
        self.details.setEnabled(True)

    def _refuse(self, error: GearVisionError) -> None:
        self._show_none(say("NO RESULT"), error.message)

    def _show_none(self, word: str, text: str) -> None:
        self.record, self.live.held = None, False
        self.live.image.show_results([])
        self.verdict.show_state(word, text, bool(word))
        self.charts.show_charts([])
        self.details.setEnabled(False)
