"""The operator's screen."""

from collections.abc import Collection
from functools import partial
from pathlib import Path

from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QCheckBox, QWidget

from gearvision.cameras.camera import StandIn
from gearvision.gear.entries import MAKERS
from gearvision.gui import sound
from gearvision.gui.inspect.inspector import Inspector, Mode
from gearvision.gui.inspect.result_view import ResultView
from gearvision.gui.inspect.shift_view import ShiftView
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import Line, button, captioned, choice, column, panel, part_choices, refill, row
from gearvision.gui.widgets.live_view import LiveView
from gearvision.gui.widgets.scan_field import ScanField
from gearvision.messages.error import ErrorCode
from gearvision.messages.language import translated
from gearvision.messages.text import joined, plural, say, sentences
from gearvision.records.traceability import FIELDS, texts_of
from gearvision.reports import wording
from gearvision.reports.exports.export import Style, export
from gearvision.station.recognition import BY_IMAGE
from gearvision.station.request import Outcome, Request
from gearvision.station.sources import File
from gearvision.vision.image_file import is_image, read_picture
from gearvision.vision.picture import Picture

_LIVE_PICTURE_MS = 100  # the verdict follows every result; to draw the picture as often would slow the measuring
_WAITING = {
    "press": (say("READY"), say("Lay a gear on the backlight and press Capture & Measure.")),
    "live": (say("LIVE"), say("The station is measuring all the time, and stores nothing.")),
    "hands-free": (say("WAITING"), say("Lay a gear down and take your hand away. Each gear is measured once.")),
}


class InspectPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self.inspector = station, Inspector(station)
        self._file: Request | None = None
        self.part = choice({}, lambda: station.change(part_file=self.part.currentData()))
        self.names = {key: ScanField(getattr(station.settings, key)) for key in FIELDS}
        self._shown_names = texts_of(station.settings)
        self.count_up = QCheckBox(translated(say("Count &up")), checked=station.settings.count_serials)
        self.count_round = QCheckBox(translated(say("Count round")), checked=station.settings.count_cavities)
        self.live, self.caption, self.shift = LiveView(station), Line(), ShiftView(station)
        self.capture = button("", self.press, "capture", icon="camera-iris")
        self.modes: dict[Mode, QWidget] = {
            "live": button(say("&Live"), lambda: self._toggle("live"), checkable=True, icon="play"),
            "hands-free": button(
                say("&Hands-free"), lambda: self._toggle("hands-free"), checkable=True, icon="hand-back-right-off"
            ),
        }
        self.region = button(say("&Region"), self._choose_region, checkable=True, icon="selection-drag")
        self.next = button(say("&Next gear"), self._next_gear)
        self.again = button(say("Measure again"), self._measure_file)
        self.leave = button(say("Leave un&decided"), self.inspector.leave_undecided)
        self.retest = button(say("Re&test"), self.inspector.retest, icon="repeat")
        self.in_views = button(say("Measure it in several &views"), lambda: None, icon="rotate-right")
        self.answers = [
            button(say("The same gear: retest"), lambda: self.inspector.answer(True), "primary"),
            button(say("Another gear"), lambda: self.inspector.answer(False)),
        ]
        self.rescue = button("", self._rescue, "danger", icon="content-save-alert")
        self.owed = button("", lambda: station.model.wake("reports"), "danger", icon="file-alert")
        self._picture_turn = QTimer(self, singleShot=True, timeout=self._show_picture)
        self._lay_out()
        self._connect()
        self._show_settings()
        self._show()
        self._show_owed()

    def _lay_out(self) -> None:
        fields = row((captioned(say("&Part"), self.part), 4))
        self._makers = {key: panel(captioned(FIELDS[key].caption, self.names[key])) for key in MAKERS}
        self._makers["cavity"].layout().addWidget(self.count_round)
        for key in (key for key in self.names if key not in MAKERS):
            fields.addLayout(captioned(FIELDS[key].caption, self.names[key]), 3)
            if key == "serial":
                fields.addWidget(self.count_up)
        open_file = button(say("F&ile…"), self._ask_for_file, icon="folder-open")
        tools = row(*self.modes.values(), self.region, open_file, self.next, self.again)
        beside = (self.leave, self.retest, self.in_views, *self.answers)
        buttons = column(row((self.capture, 1), *beside), row(self.rescue, self.owed))
        for each in beside:
            each.setMinimumHeight(48)
        self.result = ResultView(buttons)
        self.verdict, self.charts = self.result.verdict, self.result.charts
        left = column(self.caption, (self.live, 1), tools)
        self.setLayout(column(fields, row(*self._makers.values()), (row((left, 9), (self.result, 11)), 1), self.shift))

    def _connect(self) -> None:
        station = self._station
        for field in self.names.values():
            field.editingFinished.connect(self.take_names)
        self.inspector.about_to_capture.connect(self.take_names)
        self.count_up.toggled.connect(self._count_up)
        self.count_round.clicked.connect(lambda is_on: station.change(count_cavities=is_on))
        self.live.image.region_changed.connect(lambda: setattr(self.inspector, "region", self.live.image.region))
        for view in (self.live.image, self.charts):
            view.tooth_clicked.connect(station.in_view.choose_tooth)
        self.live.image.gear_clicked.connect(self.result.gears.setCurrentIndex)
        self.inspector.judged.connect(lambda has_passed: sound.announce(has_passed) if station.settings.sound else None)
        station.changed.connect(self._show_settings)
        for signal in (station.state_changed, station.records_changed):
            signal.connect(self._show_owed)
        for signal in (
            self.inspector.changed,
            station.camera.changed,
            station.in_view.tooth_chosen,
            station.records_changed,
        ):
            signal.connect(self._show)

    def carry_on_from(self, earlier: "InspectPage") -> None:
        self._file = earlier._file
        self.inspector.carry_on_from(earlier.inspector)

    def press(self) -> None:
        self.inspector.capture()

    def open_file(self, path: str) -> None:
        self.take_names()
        self._station.jobs.run(lambda: read_picture(path) if is_image(path) else None, partial(self._set_up_file, path))

    def _set_up_file(self, path: str, picture: Picture | None) -> None:
        station = self._station
        if picture and station.calibration and not station.calibration.mismatch(picture):
            file: Request | None = Request(source=File(path))
        else:
            file = dialogs.ask_about_file(self, station, path, picture)
        if file:
            self.region.setChecked(False)
            self._choose_region()
            self._file = file
            self._measure_file()

    def _measure_file(self) -> None:
        if self._file:
            self.inspector.measure_file(self._file)

    def _ask_for_file(self) -> None:
        for path in dialogs.ask_to_open(
            self, say("Open an image, a point list or a drawing"), dialogs.IMAGES, dialogs.TABLES, dialogs.DRAWINGS
        )[:1]:
            self.open_file(path)

    def take_names(self) -> None:
        """Save the fields that the operator has changed. A serial may also be the code or the name of a part."""
        station, before = self._station, dict(self._shown_names)
        entered = {key: field.text().strip() for key, field in self.names.items()}
        entered = {key: text for key, text in entered.items() if self.names[key].isModified() or text != before[key]}
        self._show_names(texts_of(station.settings), but=())
        if station.model.choose_part(entered.get("serial", "")):
            del entered["serial"]
            station.tell(
                say("That was the code of a part. The part is now {part}.", part=station.model.snapshot().part.name)
            )
        self.inspector.entered_serial = entered.get("serial", self.inspector.entered_serial)
        station.change(**entered)

    def _count_up(self, is_on: bool) -> None:
        if is_on != self._station.settings.count_serials:
            self.take_names()
            self._station.change(count_serials=is_on, serial=self._station.settings.serial or ("1" if is_on else ""))

    def _show_names(self, texts: dict[str, str], but: Collection[str]) -> None:
        for key, text in texts.items():
            if key not in but:
                self.names[key].setText(text)
                self._shown_names[key] = text

    def _toggle(self, mode: Mode) -> None:
        self.take_names()
        self.inspector.set_mode("press" if self.inspector.mode == mode else mode)

    def _choose_region(self) -> None:
        self.live.image.choose_region(self.region.isChecked())
        self.inspector.region = self.live.image.region

    def _next_gear(self) -> None:
        camera = self._station.camera.acquisition.camera
        if isinstance(camera, StandIn):
            self._station.camera.acquisition.request(lambda: camera.show(camera.shown + 1))

    def _rescue(self) -> None:
        """Try the records again. If they still fail, offer reports and tables in a folder; the results stay owed."""
        station, outbox = self._station, self._station.model.outbox
        count = len(outbox.waiting.names())

        def write_files(folder: str) -> str:
            for kind in ("pdf", "csv", "csv-teeth"):
                export(outbox.waiting_records, kind, Path(folder), Style(station.settings.semicolon))
            return say(
                "Their reports are saved in {folder}. The results themselves are still waiting to be stored.",
                folder=folder,
            )

        def tried(fault: str) -> None:
            self.rescue.setEnabled(True)
            title = say("The results still cannot be stored. Choose a folder for them")
            if not fault:
                station.tell(
                    say(
                        plural("Saved {count} result in the records.", "Saved {count} results in the records."),
                        count=count,
                    )
                )
            elif outbox.waiting_records and (folder := dialogs.ask_for_folder(self, title)):
                station.jobs.run(partial(write_files, folder), station.tell)

        self.rescue.setEnabled(False)
        station.jobs.run(station.model.catch_up, tried, lambda error: tried(error.message))

    def _show_settings(self) -> None:
        settings = self._station.settings
        choices = part_choices(self._station, settings.part_file) | {BY_IMAGE: say("Recognise the part from the image")}
        refill(self.part, choices, settings.part_file)
        typing = [key for key, field in self.names.items() if field.text() != self._shown_names[key]]
        self._show_names(
            texts_of(settings), but=[*typing, *(key for key in self.names if self.names[key].isModified())]
        )
        self.count_up.setChecked(settings.count_serials)
        snapshot = self._station.snapshot
        parts = snapshot.library.parts.values() if snapshot.recognises_part else [snapshot.part]
        for key, holder in self._makers.items():
            holder.setVisible(any(key in part.needed for part in parts))
        self.count_round.setVisible(any(part.cavities for part in parts))
        self.count_round.setChecked(settings.count_cavities)
        self._show_capture_button()

    def _show_capture_button(self) -> None:
        is_open, key = self.inspector.last_gear.to_clean is not None, self._station.settings.capture_key
        if is_open:
            self.capture.setText(say("Cleaned: capture again"))
        else:
            text = translated(say("Capture && Measure"))
            self.capture.setText(f"{text} ({key})" if key else text)
        self.leave.setVisible(is_open)
        is_asking = self.inspector.question is not None
        self.capture.setVisible(not is_asking)
        self.retest.setVisible(self.inspector.last_gear.record is not None and not (is_open or is_asking))
        for each in self.answers:
            each.setVisible(is_asking)

    def _show(self) -> None:
        station, inspector, outcome = self._station, self.inspector, self.inspector.outcome
        for mode, switch in self.modes.items():
            switch.setChecked(inspector.mode == mode)
        feeds_itself = station.camera.simulator and inspector.mode == "hands-free"
        has_next = isinstance(station.camera.acquisition.camera, StandIn) and not feeds_itself
        shows_file, is_live = bool(outcome and inspector.is_of_a_file), inspector.mode == "live"
        is_cut_off = bool(outcome and outcome.error and outcome.error.code == ErrorCode.GEAR_CUT_OFF)
        self.next.setVisible(has_next and not shows_file)
        self.in_views.setVisible(is_cut_off and not is_live)
        self.again.setVisible(shows_file)
        self.result.show_outcome(outcome, station.in_view.tooth)
        if not (outcome and outcome.records):
            self._show_state(outcome)
        self._show_capture_button()
        if not (outcome and is_live):
            self._show_picture()
        elif not self._picture_turn.isActive():
            self._picture_turn.start(_LIVE_PICTURE_MS)

    def _show_picture(self) -> None:
        station, outcome = self._station, self.inspector.outcome
        results = [record.result for record in outcome.records] if outcome else []
        shows_outcome = bool(outcome and (results or self.inspector.is_of_a_file))
        self.live.held = shows_outcome or self.inspector.measuring  # to draw new frames would slow the measurement
        self.live.image.show_frame(outcome.frame if outcome and shows_outcome else station.camera.acquisition.frame)
        self.live.image.show_results(results, station.in_view.tooth)
        record = outcome.records[0] if outcome and results else None
        if record:
            source = record.measurement.source if self.inspector.is_of_a_file else ""
            self.caption.setText(joined([record.conditions.part.name, wording.gear_text(record.result), source], " · "))
        else:
            self.caption.setText(say("The file") if shows_outcome else say("Camera image"))

    def _show_owed(self) -> None:
        outbox = self._station.model.outbox
        self.rescue.setVisible(bool(outbox.fault))
        self.rescue.setText(
            say("{count} NOT STORED: save now…", count=len(outbox.waiting.names()) if outbox.fault else 0)
        )
        self.owed.setVisible(bool(self._station.model.tasks["reports"].fault))
        self.owed.setText(
            say(
                plural("{count} report NOT SAVED: try again", "{count} reports NOT SAVED: try again"),
                count=len(self._station.model.outbox.waiting_reports()),
            )
        )

    def _show_state(self, outcome: Outcome | None) -> None:
        if self.inspector.measuring:
            self.verdict.show_state(say("MEASURING"), "")
        elif question := self.inspector.question:
            self.verdict.show_state(say("SAME GEAR?"), question.text, True)
        elif outcome:
            is_live = self.inspector.mode == "live"
            self.verdict.show_state(say("LIVE") if is_live else say("NO RESULT"), outcome.refusal, not is_live)
        elif fault := self._station.camera.acquisition.fault:
            self.verdict.show_state(
                say("NO CAMERA"), sentences(fault, say("The station tries again every second.")), True
            )
        elif gear := self.inspector.last_gear.to_clean:
            name = say("Gear {serial}", serial=gear.identity.serial) if gear.identity.serial else say("The last gear")
            self.verdict.show_state(
                say("CLEAN IT"),
                say("{name} is undecided. Wipe it, lay it down any way round, and capture again.", name=name),
            )
        else:
            self.verdict.show_state(*_WAITING[self.inspector.mode])
