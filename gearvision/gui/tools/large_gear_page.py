"""A gear that is larger than the field: the operator turns it, and the views are taken and joined by themselves."""

from dataclasses import dataclass, replace
from functools import partial

from PyQt5.QtGui import QHideEvent

from gearvision.base.files import in_numbered_order
from gearvision.cameras.frames import Frame
from gearvision.gear.part import Part
from gearvision.gui import sound
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.tools.teeth_ring import TeethRing
from gearvision.gui.tools.tool_page import ToolPage
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, column, label, panel, row
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.live_view import LiveView
from gearvision.gui.widgets.verdict_view import VerdictView
from gearvision.joining.following import Advice, Progress
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say, sentences
from gearvision.records.record import Record
from gearvision.reports.charts.gear_charts import pitch_charts
from gearvision.reports.wording import flagged_reason, joining_facts
from gearvision.simulation import bench, large_gear
from gearvision.station.request import Request
from gearvision.station.sources import Source, ViewFiles
from gearvision.station.turning import Turning
from gearvision.vision.picture import Picture

_HELP = say(
    "Use this for a gear that is larger than the image. Turn it on an arbor or against a V, with its "
    "teeth across the image, or slide it about with its bore in view. Pause every few teeth, and the "
    "station takes a view. To measure from the arbor, set the part's datum to axis."
)
_WORDS = {
    Advice.BRING_TEETH: (say("NO TEETH"), say("Bring at least four whole teeth into view, with nothing on them.")),
    Advice.HOLD_STILL: (say("HOLD STILL"), say("Let go of the gear for a moment.")),
    Advice.GO_ON: (say("GO ON"), say("Move the gear on slowly, by a few teeth.")),
    Advice.STOP: (say("STOP"), say("Let go of the gear for a moment.")),
    Advice.GO_BACK: (say("GO BACK"), say("That was too far. Three teeth of the last view must stay in view.")),
    Advice.SLOW_DOWN: (say("SLOW DOWN"), say("The teeth could not be followed. Stop, and then move more slowly.")),
    Advice.TOO_FEW_FRAMES: (
        say("TOO FEW FRAMES"),
        say("The computer or the camera cannot keep up. Close other programs, move more slowly and pause for longer."),
    ),
    Advice.LOST: (
        say("GO BACK"),
        say("These teeth are not recognised. Go back to the last view and pause there, or start again."),
    ),
    Advice.CLOSED: (say("MEASURING"), say("The circle is closed.")),
}
_FAULTS = (Advice.GO_BACK, Advice.SLOW_DOWN, Advice.TOO_FEW_FRAMES, Advice.LOST)


@dataclass
class _Run:
    """One gear's way round. Only one frame is worked on at a time, and those that come meanwhile are dropped."""

    part: Part | str
    turning: Turning
    is_busy: bool = False


class LargeGearPage(ToolPage):
    def __init__(self, station: Workstation) -> None:
        charts = ChartGrid(compact=True, empty=say("The pitch appears here when the circle closes."))
        super().__init__(station, VerdictView(large=True), charts, station.settings.part_file)
        self._run: _Run | None = None
        self.live, self.ring = LiveView(station), TeethRing()
        self.start = button("", self.press, "primary", icon="rotate-right")
        self.simulate = button(say("&Simulate"), self._simulate)
        tools = row(button(say("F&iles…"), self._open, icon="folder-open"), self.simulate, self.details)
        left = column(self.form, self.start, tools, label(_HELP, "quiet"), STRETCH)
        right = column(self.verdict, (row((self.live, 1), self.ring), 3), (self.charts, 2))
        self.setLayout(row(panel(left, 400), (right, 1)))
        station.camera.frame_came.connect(self._see)
        station.camera.chosen.connect(self._wait)
        self._wait()

    def press(self) -> None:
        self._wait() if self._run else self._start(self.form.text("part"))

    def hideEvent(self, event: QHideEvent) -> None:
        """The gear is not followed while another screen is shown, so one that is half seen is given up."""
        if self._run and not event.spontaneous():
            self._wait()

    def _start(self, part: Part | str) -> None:
        try:
            self.clear(_Run(part, Turning(self._station.model.snapshot(Request(part=part)))))
        except GearVisionError as error:
            self.refuse(error)
            return
        self.verdict.show_state(*_WORDS[Advice.HOLD_STILL])

    def _simulate(self) -> None:
        self._wait()
        self._station.camera.lay("large gear", 0)
        self._station.camera.capture(lambda frame: None, lambda _: self._start(large_gear.PART), self.refuse)

    def _see(self, frame: Frame) -> None:
        if (run := self._run) and self.isVisible() and not run.is_busy:
            run.is_busy = True
            work = partial(run.turning.see, frame.picture)
            self._station.jobs.run(work, partial(self._advise, run, frame.picture), partial(self._give_up, run))

    def _advise(self, run: _Run, picture: Picture, progress: Progress | None) -> None:
        run.is_busy = False
        if run is not self._run or progress is None:
            return
        if simulator := self._station.camera.simulator:
            simulator.was_looked_at(picture)
        if progress.advice is Advice.CLOSED:
            self._measure(run.turning.views(picture), run.part)
        self.ring.show_progress(progress)
        self.verdict.show_state(*_WORDS[progress.advice], progress.advice in _FAULTS)

    def _give_up(self, run: _Run, error: GearVisionError) -> None:
        if run is self._run:
            self.refuse(error)

    def _open(self) -> None:
        if paths := in_numbered_order(dialogs.ask_to_open(self, say("Open the views of one gear"), dialogs.IMAGES)):
            self._measure(ViewFiles(paths), self.form.text("part"))

    def _measure(self, source: Source, part: Part | str) -> None:
        self.clear()
        self.live.held = True  # on the last view, so that no verdict stands beside another gear
        if source.paths:
            self.live.image.show_frame(None)
        self.start.setEnabled(False)
        self.inspect(replace(self.request(), source=source, part=part))

    def show_result(self, record: Record, request: Request) -> None:
        super().show_result(record, request)
        result = record.result
        agreement = [say("Joined from {views}.", views=text) for _, text in joining_facts(result)]
        name = record.conditions.part.name
        part = say("Part: {name}.", name=name) if name else ""
        self.verdict.show_verdict(result.verdict, sentences(flagged_reason(record), part, *agreement))
        self.charts.show_charts(pitch_charts(result)[:2])
        if record.source_hash:
            self.live.image.show_results([result])
        self.start.setEnabled(True)
        if self._station.settings.sound:
            sound.announce(result.verdict == "pass")

    def _wait(self) -> None:
        self.clear()
        self.verdict.show_state(say("READY"), say("Bring the gear's teeth into view, and press Start."))

    def clear(self, run: _Run | None = None) -> None:
        super().clear()
        if self._run:
            self._station.camera.lay("gears")
        self._run, self.live.held = run, False
        simulator = self._station.camera.simulator
        self.start.setText(say("S&top") if run else say("S&tart"))
        self.start.setEnabled(True)
        self.part.setEnabled(run is None)
        self.simulate.setVisible(bool(simulator and simulator.rig is bench.TELECENTRIC))
        self.live.image.show_results([])
        self.ring.show_progress(None)
