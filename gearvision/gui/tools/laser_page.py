"""Offset laser scans: from files or a simulated rig to the usual result."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QHeaderView, QStackedWidget, QTableWidget, QTableWidgetItem

from gearvision.base.text import parse_number
from gearvision.gear.part import Part
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.tools.tool_page import ToolPage
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import button, column, label, panel, placeholder, row
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.sheet_view import SheetView
from gearvision.gui.widgets.tables import FactsView
from gearvision.gui.widgets.verdict_view import VerdictView
from gearvision.laser.axis import find_axis
from gearvision.laser.geometry import Pass
from gearvision.laser.plan import plan_offset
from gearvision.laser.scan_file import PULSES_PER_TURN, Scan, read_scan
from gearvision.messages.errors import window_errors
from gearvision.messages.language import translated
from gearvision.messages.terms import term
from gearvision.messages.text import say
from gearvision.records.record import Record
from gearvision.reports import wording
from gearvision.reports.charts.diagrams import laser_chart
from gearvision.reports.charts.rig_charts import plan_sheet, scan_charts
from gearvision.reports.sheet import Sheet
from gearvision.simulation.gear import with_random_errors
from gearvision.simulation.rig import simulate_pass
from gearvision.station.request import Request
from gearvision.station.sources import Scans

_HEADINGS = (say("Scan"), say("Offset (mm)"), say("Standoff (mm)"), say("Height (mm)"))
_DEMO = Part(teeth=30, module_mm=3, helix_angle_deg=20)


class LaserPage(ToolPage):
    def __init__(self, station: Workstation) -> None:
        super().__init__(station, VerdictView(), ChartGrid(), "")
        self._sources: list[str | Scan] = []
        self.part.activated.connect(lambda: self.clear())
        self.form.add("pulses", say("Pulses per turn"), value=PULSES_PER_TURN)
        self.form.add("axis", say("Axis uncertainty (µm)"), hint=say("unknown"))
        self.form.add("shaft", say("Shaft diameter (mm)"), hint=say("for finding the axis"))
        self.scans = QTableWidget(0, len(_HEADINGS), tabKeyNavigation=False)
        self.scans.setHorizontalHeaderLabels(map(translated, _HEADINGS))
        self.scans.verticalHeader().hide()
        self.scans.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeToContents)
        self.scans.horizontalHeader().setSectionResizeMode(0, QHeaderView.Stretch)
        self._no_scans = placeholder(
            say("Each scan appears here with its offset, standoff and height. Add some, or simulate a rig.")
        )
        self.scans.itemChanged.connect(lambda: self.clear())
        self.remarks, self.sheet = FactsView(), SheetView(station)
        self.add_files = button(say("&Add scans…"), self._add_files)
        self.remove = button(say("Remo&ve all"), self._remove)
        self._right = QStackedWidget()
        self._right.addWidget(panel(column(row((self.verdict, 1), self.details), (self.charts, 1), self.remarks)))
        self._right.addWidget(self.sheet)
        files = row(self.add_files, button(say("&Simulate"), self.simulate), self.remove)
        tools = row(button(say("Plan the &offset"), self._plan), button(say("Find the a&xis…"), self._find_axis))
        note = label(
            say("Scans come from files: GearVision drives no motion hardware. A positive offset sees left flanks."),
            "quiet",
        )
        self.measure_button = button(say("&Measure"), self.measure, "primary", icon="laser-pointer")
        self.setLayout(
            row(
                panel(
                    column(self.form, files, (self.scans, 1), (self._no_scans, 1), self.measure_button, tools, note),
                    470,
                ),
                (self._right, 1),
            )
        )
        self.clear()

    @property
    def _part(self) -> Part:
        """A scan's datum is always the table's axis."""
        return replace(self._station.model.library.part(self.form.text("part")), datum="auto")

    def add(self, source: str | Scan, *places: float) -> None:
        at = self.scans.rowCount()
        self._sources.append(source)
        self.scans.insertRow(at)
        name = QTableWidgetItem(Path(source).name if isinstance(source, str) else translated(term("simulated")))
        name.setFlags(Qt.ItemIsEnabled)
        self.scans.setItem(at, 0, name)
        for x in (1, 2, 3):
            above = self.scans.item(at - 1, x).text() if at else "0" if x == 3 else ""
            self.scans.setItem(at, x, QTableWidgetItem(f"{places[x - 1]:g}" if places else above))

    def simulate(self) -> None:
        part = self._part if self._part.teeth and self._part.module_mm else _DEMO
        plan, gear = plan_offset(part), with_random_errors(part.nominal(), 2.0, np.random.default_rng(self._turn))
        offset, standoff = round(plan.offset_best_mm or plan.offset_max_mm, 2), round(gear.nominal.tip_radius_mm + 40)
        heights = (1.0, 2.0) if part.helix_angle_deg else ()
        places = [
            (offset, 0.0),
            (-offset, 0.0),
            *((offset, round(each * gear.nominal.module_mm, 2)) for each in heights),
        ]

        def done(passes: list[Pass]) -> None:
            self._remove()
            for scan in passes:
                self.add(scan.scan, scan.offset_mm, scan.standoff_mm, scan.height_mm)
            self.measure()

        readings = 500 * gear.nominal.teeth
        self._station.jobs.run(
            lambda: [simulate_pass(gear, x, standoff, z, readings=readings, seed=n) for n, (x, z) in enumerate(places)],
            done,
        )

    def measure(self) -> None:
        self.clear()
        if not self._sources:
            raise window_errors.NO_SCANS()
        request = replace(self.request(), part=self._part)
        pulses, axis, sources = self.form.number("pulses"), self.form.optional("axis"), list(self._sources)
        places = [
            [
                parse_number(
                    self.scans.item(y, x).text(), say("{heading} of scan {row}", heading=_HEADINGS[x], row=y + 1)
                )
                for x in (1, 2, 3)
            ]
            for y in range(len(sources))
        ]

        def read() -> Scans:
            scans = [read_scan(source, pulses) if isinstance(source, str) else source for source in sources]
            passes = [Pass(scan, *place) for scan, place in zip(scans, places, strict=True)]
            return Scans(passes, axis, [source for source in sources if isinstance(source, str)])

        self._station.jobs.run(read, lambda scans: self.inspect(replace(request, source=scans)), self.refuse)

    def show_result(self, record: Record, request: Request) -> None:
        super().show_result(record, request)
        assert isinstance(request.source, Scans)
        result = record.result
        self.charts.show_charts(scan_charts(request.source.hits))
        helix = [(say("Helix angle"), wording.helix_text(result))] if result.helix else []
        self.remarks.show_facts(
            [
                (say("Gear"), str(result.gear)),
                *wording.attempt_facts(record)[:1],
                *helix,
                *((say("Remark"), text) for text in wording.remarks(result)[:4]),
            ]
        )

    def clear(self) -> None:
        super().clear()
        self._right.setCurrentIndex(0)
        self.scans.setVisible(bool(self._sources))
        self._no_scans.setVisible(not self._sources)
        self.verdict.show_state(
            "", say("Add scans and fill in where the sensor stood, or simulate a rig. Then measure.")
        )
        self.charts.show_charts([laser_chart()])
        self.remarks.show_facts([])

    def _add_files(self) -> None:
        for path in dialogs.ask_to_open(self, say("Open scans"), dialogs.TABLES):
            self.add(path)

    def _remove(self) -> None:
        self._sources.clear()
        self.serial.clear()
        self.scans.setRowCount(0)
        self.clear()

    def _show_sheet(self, sheet: Sheet) -> None:
        self.sheet.show_sheet(sheet)
        self._right.setCurrentWidget(self.sheet)

    def _plan(self) -> None:
        if not (self._part.teeth and self._part.module_mm):
            raise window_errors.NO_PART_CHOSEN()
        self._show_sheet(plan_sheet(plan_offset(self._part)))

    def _find_axis(self) -> None:
        shaft = self.form.optional("shaft")
        for path in dialogs.ask_to_open(self, say("Open a traverse across the shaft"), dialogs.TABLES)[:1]:
            sheet = Sheet(
                say("Axis of the table"),
                say("From the traverse {path}.", path=Path(path).name),
                find_axis(path, shaft).summary(),
            )
            self._show_sheet(sheet)
