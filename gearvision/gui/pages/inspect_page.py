"""The operator's screen."""

from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QCheckBox, QSizePolicy, QWidget

from gearvision.base.errors import GearVisionError
from gearvision.cameras.camera import StandIn
from gearvision.gui.state.inspector import Inspector, Mode, Outcome
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import button, captioned, choice, column, label, part_choices, refill, row
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.live_view import LiveView
from gearvision.gui.widgets.scan_field import ScanField
from gearvision.gui.widgets.shift_view import ShiftView
from gearvision.gui.widgets.verdict_view import VerdictView
from gearvision.inspection import Setup
from gearvision.reports import gear_charts, wording
from gearvision.reports.export import Style, export
from gearvision.vision.image_file import is_image, read_picture
from gearvision.vision.picture import Picture

_WAITING = {
    "press": ("READY", "Lay a gear on the backlight and press Capture & Measure."),
    "live": ("LIVE", "Measuring continuously. Nothing is stored."),
    "hands-free": ("WAITING", "Lay a gear down and take your hand away. Each gear is measured once."),
}
_WORST_FIRST = ("fail", "undecided", None, "pass")


class InspectPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self.inspector = station, Inspector(station)
        self._file: tuple[str, Picture | None, Setup] | None = None
        self.part = choice({}, lambda: station.change(part_file=self.part.currentData()))
        self.names = {key: ScanField(getattr(station.settings, key)) for key in ("batch", "serial", "operator")}
        self.count_up = QCheckBox("Count &up", checked=station.settings.count_serials)
        self.live, self.verdict, self.charts = LiveView(station), VerdictView(large=True), ChartGrid(compact=True)
        self.caption, self.remarks, self.shift = (
            label(style="quiet", wrap=False),
            label(style="quiet"),
            ShiftView(station),
        )
        self.capture = button("", self.press, "capture")
        self.modes: dict[Mode, QWidget] = {
            "live": button("&Live", lambda: self._toggle("live"), checkable=True),
            "hands-free": button("&Hands-free", lambda: self._toggle("hands-free"), checkable=True),
        }
        self.region = button("&Region", self._choose_region, checkable=True)
        self.next = button("&Next gear", self._next_gear)
        self.again = button("Measure file again", self._measure_file)
        self.leave = button("Leave it un&decided", self.inspector.leave_undecided)
        self.retest = button("Re&test", self.inspector.retest)
        self.answers = [
            button("The same gear: retest", lambda: self.inspector.answer(True), "primary"),
            button("Another gear", lambda: self.inspector.answer(False)),
        ]
        self.rescue = button("", self._rescue, "danger")
        self.charts.reserve(4)
        self._lay_out()
        self._connect()
        self._show_settings()
        self._show()

    def _lay_out(self) -> None:
        self.caption.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Preferred)
        self.remarks.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)
        self.remarks.setAlignment(Qt.AlignTop)
        self.remarks.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 2)
        batch, serial, operator = (captioned(f"&{key.title()}", field) for key, field in self.names.items())
        fields = row((captioned("&Part", self.part), 4), (batch, 3), (serial, 3), self.count_up, (operator, 3))
        tools = row(
            *self.modes.values(), self.region, button("Open &image…", self._ask_for_file), self.next, self.again
        )
        left = column(self.caption, (self.live, 1), tools)
        right = column(
            self.verdict,
            row((self.capture, 1), self.leave, self.retest, *self.answers),
            self.rescue,
            (self.charts, 1),
            self.remarks,
        )
        self.setLayout(column(fields, (row((left, 1), (right, 1)), 1), self.shift))

    def _connect(self) -> None:
        station = self._station
        for field in self.names.values():
            field.editingFinished.connect(self._take_names)
        self.inspector.about_to_capture.connect(self._take_names)
        self.count_up.toggled.connect(self._take_names)
        self.live.image.region_changed.connect(lambda: setattr(self.inspector, "region", self.live.image.region))
        for view in (self.live.image, self.charts):
            view.tooth_clicked.connect(station.choose_tooth)
        station.changed.connect(self._show_settings)
        for signal in (self.inspector.changed, station.camera_changed, station.tooth_chosen, station.records_changed):
            signal.connect(self._show)

    def press(self) -> None:
        self.inspector.capture()

    def open_file(self, path: str) -> None:
        self._take_names()
        self._station.jobs.run(lambda: read_picture(path) if is_image(path) else path, partial(self._set_up_file, path))

    def _set_up_file(self, path: str, source: Picture | str) -> None:
        station = self._station
        if isinstance(source, Picture) and station.calibration and not station.calibration.mismatch(source):
            setup: Setup | None = station.setup()
        else:
            setup = dialogs.ask_file_setup(
                self, station, Path(path).name, source if isinstance(source, Picture) else None
            )
        if setup:
            self.region.setChecked(False)
            self._choose_region()
            self._file = path, source if isinstance(source, Picture) else None, setup
            self._measure_file()

    def _measure_file(self) -> None:
        if self._file:
            self.inspector.measure_file(*self._file[:2], replace(self._file[2], region=self.inspector.region))

    def _ask_for_file(self) -> None:
        for path in dialogs.ask_to_open(self, "Open an image or a point list", f"{dialogs.IMAGES};;{dialogs.TABLES}")[
            :1
        ]:
            self.open_file(path)

    def _take_names(self) -> None:
        names = {key: field.text().strip() for key, field in self.names.items()}
        if self.count_up.isChecked() and not names["serial"]:
            names["serial"] = "1"
        for field in self.names.values():
            field.setModified(False)
        self._station.change(**names, count_serials=self.count_up.isChecked())

    def _toggle(self, mode: Mode) -> None:
        self._take_names()
        self.inspector.set_mode("press" if self.inspector.mode == mode else mode)

    def _choose_region(self) -> None:
        self.live.image.choose_region(self.region.isChecked())
        self.inspector.region = self.live.image.region

    def _next_gear(self) -> None:
        camera = self._station.acquisition.camera
        if isinstance(camera, StandIn):
            self._station.acquisition.request(lambda: camera.show(camera.shown + 1))

    def _rescue(self) -> None:
        """Try the records again; if they still fail, save reports and tables in a folder."""
        station, waiting = self._station, list(self._station.unstored)

        def saved(where: str) -> None:
            del station.unstored[: len(waiting)]
            self.rescue.setEnabled(True)
            station.tell(f"Saved {len(waiting)} results in {where}.")
            station.records_changed.emit()

        def write_files(folder: str) -> str:
            for kind in ("pdf", "csv", "csv-teeth"):
                export(waiting, kind, Path(folder), Style(station.settings.semicolon))
            return folder

        def elsewhere(_: GearVisionError) -> None:
            self.rescue.setEnabled(True)
            if folder := dialogs.ask_for_folder(self, "The records still fail. Choose a folder for the results"):
                station.jobs.run(partial(write_files, folder), saved)

        self.rescue.setEnabled(False)
        station.jobs.run(lambda: station.store().add(waiting), lambda _: saved("the records"), elsewhere)

    def _show_settings(self) -> None:
        settings = self._station.settings
        refill(
            self.part,
            part_choices(self._station),
            settings.part_file if settings.part_file in self._station.library.parts else "",
        )
        if not self.names["serial"].isModified():
            self.names["serial"].setText(settings.serial)
        self._show_capture_button()

    def _show_capture_button(self) -> None:
        is_open, key = self.inspector.open_gear is not None, self._station.settings.capture_key
        self.capture.setText(("Cleaned: capture again" if is_open else "Capture && Measure") + f"  ({key})" * bool(key))
        self.leave.setVisible(is_open)
        is_asking = self.inspector.used_serial is not None
        self.capture.setVisible(not is_asking)
        self.retest.setVisible(self.inspector.last_gear is not None and not (is_open or is_asking))
        for each in self.answers:
            each.setVisible(is_asking)

    def _show(self) -> None:
        station, inspector, outcome = self._station, self.inspector, self.inspector.outcome
        results = [record.result for record in outcome.records] if outcome else []
        for mode, switch in self.modes.items():
            switch.setChecked(inspector.mode == mode)
        self.next.setVisible(isinstance(station.acquisition.camera, StandIn))
        self.again.setVisible(bool(outcome and outcome.from_file))
        self.rescue.setVisible(bool(station.unstored))
        self.rescue.setText(f"{len(station.unstored)} NOT STORED: save now…")
        self._show_verdict(outcome)
        self._show_capture_button()

        self.live.held = bool(outcome and (results or outcome.from_file))
        self.live.image.show_frame(outcome.frame if outcome and self.live.held else station.acquisition.frame)
        self.live.image.show_results(results, station.tooth)
        source = f"Measured: {outcome.records[0].measurement.source}" if outcome and results else "Camera image"
        self.caption.setText(f"{source} · {results[0].gear}" if results else "The file" if self.live.held else source)
        charts = []
        if outcome and results:
            worst = min(results, key=lambda result: _WORST_FIRST.index(result.verdict))
            lower = (
                gear_charts.integrated_charts(worst)
                if outcome.live
                else gear_charts.profile_charts(worst, station.tooth)
            )
            charts = [*gear_charts.pitch_charts(worst)[:2], *lower[:2]]
        self.charts.show_charts(charts, station.tooth, gradually=bool(outcome and outcome.live and charts))
        remarks = [text for result in results for text in wording.remarks(result)]
        first = remarks[0] + f" ({len(remarks) - 1} more in Detail)" * (len(remarks) > 1) if remarks else ""
        scope = wording.scope_facts(results[0]) if results else []
        self.remarks.setText("\n".join(filter(None, [first, *(f"{name}: {text}" for name, text in scope[-1:])])))

    def _show_verdict(self, outcome: Outcome | None) -> None:
        if self.inspector.measuring:
            self.verdict.show_state("MEASURING", "")
        elif earlier := self.inspector.used_serial:
            self.verdict.show_state("SAME GEAR?", wording.used_serial_text(earlier), True)
        elif outcome and outcome.records:
            worst = min(outcome.records, key=lambda record: _WORST_FIRST.index(record.result.verdict))
            counts = Counter(wording.verdict_word(record.result.verdict).lower() for record in outcome.records)
            tags = {
                "SIMULATED": worst.measurement.simulated,
                "LIVE, not stored": outcome.live,
                "NOT STORED": outcome.not_stored,
                f"Serial {worst.identity.serial}": worst.identity.serial and not outcome.live,
                f"Attempt {worst.attempt}": worst.attempt > 1,
                ", ".join(f"{count} {word}" for word, count in counts.items()): len(outcome.records) > 1,
            }
            heading = " · ".join(tag for tag, holds in tags.items() if holds)
            self.verdict.show_verdict(worst.result.verdict, f"{heading}\n{worst.result.reason}".strip())
        elif outcome:
            self.verdict.show_state("LIVE" if outcome.live else "NO RESULT", outcome.refusal, not outcome.live)
        elif fault := self._station.acquisition.fault:
            self.verdict.show_state("NO CAMERA", f"{fault} It is tried again every second.", True)
        elif gear := self.inspector.open_gear:
            name = f"Gear {gear.record.identity.serial}" if gear.record.identity.serial else "The last gear"
            self.verdict.show_state(
                "CLEAN IT", f"{name} is undecided. Wipe it, lay it down any way round, and capture again."
            )
        else:
            self.verdict.show_state(*_WAITING[self.inspector.mode])
