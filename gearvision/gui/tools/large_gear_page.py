"""A gear that is larger than the field: the operator turns it, and the views are taken and joined by themselves."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from PyQt5.QtGui import QHideEvent
from PyQt5.QtWidgets import QWidget

from gearvision.base.files import in_numbered_order
from gearvision.calibration.heights import Heights
from gearvision.cameras.frames import Frame
from gearvision.evaluation.results import Measurement
from gearvision.gear.part import Part
from gearvision.gui import sound
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.tools.teeth_ring import TeethRing
from gearvision.gui.tools.tool_records import measure_and_keep
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, choice, column, label, panel, part_choices, refill, row
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.live_view import LiveView
from gearvision.gui.widgets.scan_field import ScanField
from gearvision.gui.widgets.verdict_view import VerdictView
from gearvision.inspection.stitched import measure_sectors, measure_stitched, require_joinable
from gearvision.inspection.whole import Setup
from gearvision.joining.following import Advice, Follower, Progress
from gearvision.joining.views import sector_in
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say, sentences
from gearvision.records.identifying import from_files
from gearvision.records.making import records_of
from gearvision.records.record import Record
from gearvision.reports.charts.gear_charts import pitch_charts
from gearvision.reports.wording import flagged_reason, joining_facts
from gearvision.simulation import bench, large_gear
from gearvision.vision.image_file import read_picture
from gearvision.vision.picture import Picture

_HELP = say(
    "For a gear that is larger than the image. Turn it on an arbor or against a V, with its teeth across the image. "
    "Or slide it about, with its bore always in view. Pause every few teeth: each view is taken by itself. "
    "To measure from the arbor, set the part's datum to axis."
)
_WORDS = {
    Advice.BRING_TEETH: (say("NO TEETH"), say("Bring at least four whole teeth into view, with nothing on them.")),
    Advice.HOLD_STILL: (say("HOLD STILL"), say("Let go of the gear for a moment.")),
    Advice.GO_ON: (say("GO ON"), say("Move the gear on slowly, by a few teeth.")),
    Advice.STOP: (say("STOP"), say("Let go of the gear for a moment.")),
    Advice.GO_BACK: (say("GO BACK"), say("That was too far. Three teeth of the last view must stay in view.")),
    Advice.SLOW_DOWN: (say("SLOW DOWN"), say("The teeth could not be followed. Stop, and then move more slowly.")),
    Advice.LOST: (
        say("GO BACK"),
        say("These teeth are not recognised. Go back to the last view and pause there, or start again."),
    ),
    Advice.CLOSED: (say("MEASURING"), say("The circle is closed.")),
}
_FAULTS = (Advice.GO_BACK, Advice.SLOW_DOWN, Advice.LOST)


@dataclass
class _Run:
    """One gear's way round. Only one frame is worked on at a time, and those that come meanwhile are dropped."""

    setup: Setup
    follower: Follower
    is_busy: bool = False

    def see(self, picture: Picture, seconds: float) -> Progress:
        first = self.follower.sectors[0] if self.follower.sectors else None
        return self.follower.see(
            sector_in(picture, self.setup.scale, Heights.of(self.setup.part), first=first), seconds
        )


class LargeGearPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self.form = station, Form()
        self._run: _Run | None = None
        self.record: Record | None = None
        self.part = self.form.add("part", say("Pa&rt"), choice(part_choices(station)), station.settings.part_file)
        self.form.add("serial", say("Seria&l"), ScanField())
        self.live, self.ring, self.verdict = LiveView(station), TeethRing(), VerdictView(large=True)
        self.charts = ChartGrid(compact=True, empty=say("The pitch appears here when the circle closes."))
        self.start = button("", self.press, "primary", icon="rotate-right")
        self.simulate = button(say("&Simulate"), self._simulate)
        self.details = button(
            say("&Details"), lambda: station.in_view.show_in_detail(self.record) if self.record else None
        )
        tools = row(button(say("F&iles…"), self._open, icon="folder-open"), self.simulate, self.details)
        left = column(self.form, self.start, tools, label(_HELP, "quiet"), STRETCH)
        right = column(self.verdict, (row((self.live, 1), self.ring), 3), (self.charts, 2))
        self.setLayout(row(panel(left, 400), (right, 1)))
        station.changed.connect(lambda: refill(self.part, part_choices(station)))
        station.camera.frame_came.connect(self._see)
        station.camera.chosen.connect(self._wait)
        self._wait()

    def press(self) -> None:
        self._wait() if self._run else self._start(self._part())

    def hideEvent(self, event: QHideEvent) -> None:
        """Another screen may change the calibration or the part, so a gear that is half seen is given up."""
        if self._run and not event.spontaneous():
            self._wait()

    def _part(self) -> Part:
        return self._station.library.parts.get(self.form.text("part"), Part())

    def _setup(self, part: Part) -> Setup:
        return Setup(part, self._station.scale, self._station.uncertainty_options())

    def _start(self, part: Part) -> None:
        setup = self._setup(part)
        try:
            require_joinable(setup)
        except GearVisionError as error:
            self._refuse(error)
            return
        self._clear(_Run(setup, Follower(part.drawing.teeth if part.drawing else part.teeth)))
        self.verdict.show_state(*_WORDS[Advice.HOLD_STILL])

    def _simulate(self) -> None:
        self._wait()
        self._station.camera.lay("large gear", 0)
        self._station.camera.capture(lambda frame: None, lambda _: self._start(large_gear.PART), self._refuse)

    def _see(self, frame: Frame) -> None:
        if (run := self._run) and self.isVisible() and not run.is_busy:
            run.is_busy = True
            work = partial(run.see, frame.picture, time.monotonic())
            self._station.jobs.run(work, partial(self._advise, run, frame.picture), partial(self._give_up, run))

    def _advise(self, run: _Run, picture: Picture, progress: Progress) -> None:
        run.is_busy = False
        if run is not self._run:
            return
        if progress.advice is Advice.CLOSED:
            views = run.follower.sectors, run.follower.turns
            self._measure(run.setup, lambda setup: measure_sectors(*views, setup, picture.source, picture.simulated))
        self.ring.show_progress(progress)
        self.verdict.show_state(*_WORDS[progress.advice], progress.advice in _FAULTS)

    def _give_up(self, run: _Run, error: GearVisionError) -> None:
        if run is self._run:
            self._refuse(error)

    def _open(self) -> None:
        if paths := in_numbered_order(dialogs.ask_to_open(self, say("Open the views of one gear"), dialogs.IMAGES)):
            self._measure(self._setup(self._part()), partial(measure_stitched, map(read_picture, paths)), paths)

    def _measure(self, setup: Setup, measure: Callable[[Setup], Measurement], paths: Sequence[str] = ()) -> None:
        station = self._station
        identity = replace(station.identity(), serial=self.form.text("serial"))

        def work() -> tuple[None, Record]:
            checked, check = station.checked(setup)
            records = records_of(measure(checked), None, checked, identity, check)
            return None, (from_files(records, paths) if paths else records)[0]

        self._clear()
        self.live.held = True  # on the last view, so that no verdict stands beside another gear
        if paths:
            self.live.image.show_frame(None)
        self.start.setEnabled(False)
        self.verdict.show_state(say("MEASURING"), "")
        measure_and_keep(self, station, work, lambda _, record: self._show(record), self._refuse)

    def _show(self, record: Record) -> None:
        self.record, result = record, record.result
        agreement = [say("Joined from {views}.", views=text) for _, text in joining_facts(result)]
        name = record.conditions.part.name
        part = say("Part: {name}.", name=name) if name else ""
        self.verdict.show_verdict(result.verdict, sentences(flagged_reason(record), part, *agreement))
        self.charts.show_charts(pitch_charts(result)[:2])
        if record.source_hash:
            self.live.image.show_results([result])
        for each in (self.details, self.start):
            each.setEnabled(True)
        if self._station.settings.sound:
            sound.announce(result.verdict == "pass")

    def _wait(self) -> None:
        self._clear()
        self.verdict.show_state(say("READY"), say("Bring the gear's teeth into view, and press Start."))

    def _refuse(self, error: GearVisionError) -> None:
        self._clear()
        self.verdict.show_state(say("NO RESULT"), error.message, True)

    def _clear(self, run: _Run | None = None) -> None:
        if self._run:
            self._station.camera.lay("gears")
        self._run, self.record, self.live.held = run, None, False
        simulator = self._station.camera.simulator
        self.start.setText(say("S&top") if run else say("S&tart"))
        self.start.setEnabled(True)
        self.part.setEnabled(run is None)
        self.simulate.setVisible(bool(simulator and simulator.rig is bench.TELECENTRIC))
        self.details.setEnabled(False)
        self.live.image.show_results([])
        self.ring.show_progress(None)
        self.charts.show_charts([])
