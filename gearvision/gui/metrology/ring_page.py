"""The daily check on a certified ring."""

from dataclasses import astuple
from functools import partial

from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QWidget

from gearvision.calibration.record import Calibration
from gearvision.calibration.ring import Certificate, RingResult, measure_ring, with_edge_offset
from gearvision.cameras.frames import Frame
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, column, label, panel, row, scrolled
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.live_view import LiveView
from gearvision.gui.widgets.tables import FactsView, GridView
from gearvision.gui.widgets.verdict_view import VerdictView
from gearvision.messages.text import say, sentences
from gearvision.records.checks import Check
from gearvision.records.selection import Listing
from gearvision.reports.audit_sheets import check_trend
from gearvision.reports.wording import listing_grid
from gearvision.simulation import bench

_FIELDS = {
    "outer": say("Certified &outer diameter (mm)"),
    "inner": say("Certified inner diameter (mm)"),
    "uncertainty": say("Their uncertainty (µm, k = 2)"),
    "tolerance": say("Tolerance of the check (µm)"),
    "thickness": say("Thickness of the ring (mm)"),
    "chamfer": say("Chamfer on its faces (mm)"),
}
_VERDICTS = {
    "pass": say("The station measures the ring within the tolerance."),
    "fail": say(
        "The station measures the ring wrongly. Clean the ring and the stage, and check again. If that "
        "does not help, calibrate."
    ),
    "undecided": say("The check is undecided. A size is too near its tolerance to call, or there is a warning below."),
    None: say("Give certified sizes to check the station."),
}
_LISTED = 200
_OFFSET_HAS_MOVED = say(
    "All edges have moved alike. Check the light and the focus. If they are right, store the edge offset again."
)
_NO_OFFSET_YET = say("This calibration has no edge offset yet. Store it, and check again.")


class RingPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self.form = station, Form()
        self.ring: RingResult | None = None
        for key, text in _FIELDS.items():
            self.form.add(key, text)
        self.form.add("height", say("Top face above the board (mm)"), hint=say("empty: on the stage"))
        self.verdict, self.facts = VerdictView(), FactsView()
        self.check = button(say("&Check"), self.press, "primary", icon="ring")
        self.adopt = button(say("Store the &edge offset"), self._adopt)
        controls = column(
            self.form,
            self.check,
            self.adopt,
            self.verdict,
            scrolled(panel(column(self.facts, STRETCH))),
        )
        self.trend = ChartGrid(1, empty=say("The trend of the stored checks appears here."))
        self.gears, self.since = GridView(-1, say("No gear has been measured since then.")), label(style="counts")
        top = row((LiveView(station), 1), (self.trend, 1))
        self.setLayout(row(panel(controls, 440), (column((top, 3), self.since, (self.gears, 2)), 1)))

    def showEvent(self, event: QShowEvent) -> None:
        self._station.camera.lay("ring")
        default = bench.RING if self._station.camera.simulator else Certificate()
        self.form.fill(**dict(zip(_FIELDS, astuple(self._station.settings.of_camera.ring or default), strict=True)))
        self._clear("", say("Lay the ring on the stage and press Check."))
        self._load()

    def _load(self) -> None:
        store, scale_id = self._station.model.records, self._station.snapshot.scale.id

        def work() -> tuple[list[Check], list[Listing], int]:
            since = store().since_good_check(scale_id)
            return store().checks(scale_id, _LISTED), store().find(since, _LISTED), sum(store().count(since).values())

        self._station.jobs.run(work, lambda found: self._show_past(*found))

    def _show_past(self, checks: list[Check], gears: list[Listing], count: int) -> None:
        self.trend.show_charts([check_trend(checks)] if checks else [])
        self.since.setText(say("Gears measured since the last good check: {count}", count=count))
        self.gears.show_grid(listing_grid(gears))

    def press(self) -> None:
        if not self.check.isEnabled():
            return
        self._clear("", "")
        station, form = self._station, self.form
        certificate = Certificate(
            form.optional("outer"),
            form.optional("inner"),
            form.optional("uncertainty"),
            form.number("tolerance"),
            form.optional("thickness"),
            form.optional("chamfer"),
        )
        height = form.optional("height")
        station.change_camera(ring=certificate)

        def work(frame: Frame) -> tuple[RingResult, float | None]:
            snapshot = station.model.snapshot()
            if snapshot.scale_fault:
                raise snapshot.scale_fault
            ring = measure_ring(frame.picture, snapshot.scale, certificate, height)
            if ring.verdict and not ring.only_lacks_the_offset(snapshot.scale):
                station.model.store_check(ring, certificate, snapshot.scale, snapshot.settings.operator)
            return ring, frame.picture.exposure_us

        station.camera.capture(work, self._show, lambda error: self._clear(say("NO RESULT"), error.message))

    def _clear(self, word: str, text: str) -> None:
        self.ring = None
        self.verdict.show_state(word, text, bool(word))
        self.facts.show_facts([])
        self.adopt.setEnabled(False)

    def _show(self, outcome: tuple[RingResult, float | None]) -> None:
        self.ring, self._exposure_us = outcome
        if self.ring.only_lacks_the_offset(self._station.snapshot.scale):
            self.verdict.show_state(say("MEASURED"), _NO_OFFSET_YET)
        else:
            self.verdict.show_verdict(self.ring.verdict, self._advice(self.ring))
        self.facts.show_facts(self.ring.summary())
        self._load()
        self.adopt.setEnabled(self.ring.edge_offset_um is not None and self._station.calibration is not None)

    def _advice(self, ring: RingResult) -> str:
        calibration = self._station.calibration
        if ring.disagreement:
            return ring.disagreement.message
        if ring.verdict != "fail" or calibration is None:
            return _VERDICTS[ring.verdict]
        if not calibration.edge_offset:
            return _NO_OFFSET_YET
        return _VERDICTS["fail"] if None in (ring.outer_error_um, ring.inner_error_um) else _OFFSET_HAS_MOVED

    def _adopt(self) -> None:
        station = self._station
        if self.ring and self.ring.disagreement:
            text = sentences(self.ring.disagreement.message, say("Store the offset all the same?"))
            if not dialogs.Question(self, say("Edge offset"), text, Form(), lambda: True).ask():
                return
        if self.ring and station.calibration and dialogs.may_proceed(self, station):
            self.adopt.setEnabled(False)
            self.check.setEnabled(False)
            self.verdict.show_state(say("STORING"), say("The ring's edge is being fitted. This takes a few seconds."))
            work = partial(with_edge_offset, station.calibration, self.ring, self._exposure_us)
            station.jobs.run(work, self._use, lambda error: self._end_storing(say("NO RESULT"), error.message))

    def _end_storing(self, word: str, text: str) -> None:
        self.check.setEnabled(True)
        self._clear(word, text)

    def _use(self, calibration: Calibration) -> None:
        station = self._station
        self._end_storing("", say("Lay the ring on the stage and press Check."))
        if calibration.edge_offset and station.calibration and station.calibration.id == calibration.id:
            station.model.use_calibration(calibration)
            station.refresh()
            station.tell(
                say(
                    "The edge offset of {offset_um:+z.2f} µm is now taken off every edge.",
                    offset_um=calibration.edge_offset.offset_um,
                )
            )
