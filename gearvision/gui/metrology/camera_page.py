"""Choosing and setting the camera."""

from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QWidget

from gearvision.base.files import unused_path
from gearvision.base.ranges import require_range
from gearvision.cameras.camera import Controls, Found
from gearvision.cameras.frames import FlatField, Frame
from gearvision.cameras.search import search_cameras
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, button, choice, column, label, panel, refill, row
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.live_view import LiveView
from gearvision.messages.language import translated
from gearvision.messages.terms import term
from gearvision.messages.text import joined, plural, say, sentences
from gearvision.records.home import data_folder
from gearvision.simulation import bench
from gearvision.vision.image_file import write_png

_FLAT_FRAMES = 16
_NUMBERS = ("exposure_us", "gain_db", "focus", "zoom", "contrast", "brightness")


class CameraPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station = station
        self._found: list[Found] = []
        self.source, self.controls = Form(), Form()
        self.camera = self.source.add("camera", say("&Camera"), choice({}, self._choose))
        self.source.add(
            "producer", say("Producer (.cti)"), value=station.settings.producer, hint=say("search the GenTL path")
        )
        for key, text in (
            ("exposure_us", say("&Exposure (µs)")),
            ("gain_db", say("Gain (dB)")),
            ("focus", say("Focus (steps)")),
            ("zoom", say("Zoom (steps)")),
            ("contrast", say("Contrast (steps)")),
            ("brightness", say("Brightness (steps)")),
            ("frames", say("Frames to average")),
        ):
            self.controls.add(key, text).returnPressed.connect(self._apply)
        for key, text in (("pixel_format", say("Pixel format")), ("trigger", say("Trigger"))):
            self.controls.add(key, text, choice({}, self._apply))
        self.state, self.flat = label(), label(style="quiet")
        self.apply = button(say("&Apply"), self._apply)
        self.search = button(say("&Search"), self._search)
        self.take_flat = button(say("Take a &flat field"), self._take_flat)
        self.auto = button(say("Set exposure below sa&turation"), self._auto_expose)
        finding = row(
            self.search,
            button(say("Choose .cti…"), self._choose_producer),
            button(say("Use a f&older…"), self._choose_folder),
        )
        flat = row(self.take_flat, button(say("Clear it"), self._clear_flat))
        left = column(
            self.source, finding, self.state, self.controls, row(self.apply, self.auto), flat, self.flat, STRETCH
        )
        self.setLayout(row(panel(left, 520), (LiveView(station), 1)))
        station.camera.changed.connect(self._show)
        self._show()

    def showEvent(self, event: QShowEvent) -> None:
        self._station.camera.lay("gears")

    def _show(self) -> None:
        settings, camera = self._station.settings, self._station.camera.acquisition
        sources = {
            **{f"simulated {address}".strip(): rig.name for address, rig in bench.RIGS.items()},
            settings.camera_key: camera.device.name if camera.device else settings.camera_key,
            "none": say("No camera: this computer only views records"),
        }
        refill(
            self.camera,
            sources | {f"{found.kind} {found.serial}": str(found) for found in self._found},
            settings.camera_key,
        )
        lost, device = camera.camera.incomplete_frames, camera.device
        state = [say("Connected.") if device else say("Connecting…")]
        if lost:
            state.append(
                say(
                    plural("{count} incomplete frame was dropped.", "{count} incomplete frames were dropped."),
                    count=lost,
                )
            )
        if device and device.processing:
            stays_on = joined(map(term, device.processing))
            state.append(say("The camera would not switch off {processing}.", processing=stays_on))
        self.state.setText(camera.fault or sentences(*state))
        self.controls.labelForField(self.controls.fields["gain_db"]).setText(
            translated(say("Gain (steps)") if device and device.gain_is_raw else say("Gain (dB)"))
        )
        now = camera.controls
        for key, options in (
            ("pixel_format", device.pixel_formats if device else ()),
            ("trigger", device.triggers if device else ()),
        ):
            refill(self.controls.fields[key], {option: term(option) for option in options}, getattr(now, key))
        for key, value in (
            ("exposure_us", now.exposure_us),
            ("gain_db", now.gain_db),
            ("focus", now.focus),
            ("zoom", now.zoom),
            ("contrast", now.contrast),
            ("brightness", now.brightness),
            ("frames", settings.of_camera.frames),
        ):
            if not self.controls.fields[key].isModified():
                self.controls.fill(**{key: value and round(value, 2)})
        self.controls.show_only(
            ["frames", *(key for key in self.controls.fields if device and getattr(now, key, None) is not None)]
        )
        self.auto.setEnabled(bool(device and device.exposure_range_us))
        self.flat.setText(
            say("A flat field evens out the light.")
            if camera.flat_field
            else say("There is no flat field. To take one, clear the stage.")
        )

    def _choose(self) -> None:
        kind, _, address = self.camera.currentData().partition(" ")
        self._station.change(camera=kind, camera_address=address, producer=self.source.text("producer"))
        if kind == "simulated":  # whoever chooses it is following the tutorial
            self._station.guide_wanted.emit()

    def _choose_folder(self) -> None:
        if folder := dialogs.ask_for_folder(self, say("A folder of images")):
            self._station.change(camera="folder", camera_address=folder)

    def _choose_producer(self) -> None:
        for path in dialogs.ask_to_open(self, say("Choose a GenTL producer"), say("GenTL producers (*.cti)"))[:1]:
            self.source.fill(producer=path)
            self._search()

    def _search(self) -> None:
        chosen = [*filter(None, [self.source.text("producer")])]

        def done(found: list[Found]) -> None:
            self._found = found
            self._show()
            self._station.tell(say("Found {cameras}. Choose one in the list.", cameras=", ".join(map(str, found))))

        self._station.jobs.run(lambda: search_cameras(chosen), done)

    def _apply(self) -> None:
        form = self.controls
        controls = Controls(
            pixel_format=form.text("pixel_format"),
            trigger=form.text("trigger"),
            **{key: form.optional(key) for key in _NUMBERS},
        )
        if controls.exposure_us is not None:
            require_range(say("The exposure (µs)"), controls.exposure_us, 1, 6e7)
        for name, value in (
            (say("The gain"), controls.gain_db),
            (say("The focus"), controls.focus),
            (say("The zoom"), controls.zoom),
            (say("The contrast"), controls.contrast),
            (say("The brightness"), controls.brightness),
        ):
            require_range(name, value or 0, -1e5, 1e5)
        self._station.change_camera(frames=form.number("frames", whole=True))
        self._station.jobs.watch(self._station.camera.acquisition.set_controls(controls), self._remember)

    def _auto_expose(self) -> None:
        self._station.jobs.watch(self._station.camera.acquisition.auto_expose(), self._remember)

    def _remember(self, controls: Controls) -> None:
        self._station.change_camera(controls=controls)
        for key in (*_NUMBERS, "frames"):
            self.controls.fields[key].setModified(False)
        self._show()

    def _take_flat(self) -> None:
        station, camera = self._station, self._station.camera.acquisition
        path = unused_path(data_folder() / "flat fields", "flat field", ".png")

        def work(frame: Frame) -> None:
            FlatField(frame.picture)  # this refuses a stage that is not empty or not well lit
            write_png(frame.picture, path)

        def done(_: None) -> None:
            station.change_camera(flat_field=path.name)
            self._show()

        station.camera.lay("empty")
        taken = camera.capture(_FLAT_FRAMES, raw=True)
        station.camera.lay("gears")
        station.jobs.watch(taken, lambda frame: station.jobs.run(lambda: work(frame), done))

    def _clear_flat(self) -> None:
        self._station.change_camera(flat_field="")
        self._show()
