"""The station's own settings."""

from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QLineEdit

from gearvision.evaluation.uncertainty.terms import ASSUMED_LENS_SLOPE_DEG, ASSUMED_TILT_DEG
from gearvision.gui.setup.computer_tools import ComputerTools
from gearvision.gui.setup.settings_page import SettingsPage
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import button, choice, label, row
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.report_preview import REPORT_KINDS
from gearvision.messages.errors import window_errors
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say
from gearvision.records.home import data_folder, settings_folder
from gearvision.station.pin import hash_of_new_pin

_NUMBERS = {
    "tilt_deg": (
        say("Largest tilt of a part (°)"),
        say("taken as {assumed_tilt_deg:g}", assumed_tilt_deg=ASSUMED_TILT_DEG),
    ),
    "lens_slope_deg": (
        say("Telecentricity of the lens (°)"),
        say("taken as {assumed_lens_slope_deg:g}", assumed_lens_slope_deg=ASSUMED_LENS_SLOPE_DEG),
    ),
    "temperature_range_k": (say("Largest distance from 20 °C (K)"), say("unknown: not in the uncertainty")),
    "check_interval_h": (say("Daily check is due after (hours)"), say("never; then only a failed check bars a pass")),
    "keep_images_days": (say("Keep images for (days)"), say("for ever; 0 stores none")),
}


class StationPage(SettingsPage):
    def __init__(self, station: Workstation) -> None:
        super().__init__(station)
        self.pin = Form()
        self.form.add("station", say("Station &name"))
        for key, (text, hint) in _NUMBERS.items():
            self.form.add(key, text, hint=hint)
        self.form.add("capture_key", say("Key of the foot switch"), hint=say("such as F9 or Ctrl+M"))
        self.form.add(
            "semicolon",
            say("CSV files"),
            choice({False: say("Commas, decimal point"), True: say("Semicolons, decimal comma")}),
        )
        self.form.add("sound", say("Sound at each verdict"), choice({False: say("Off"), True: say("On")}))
        self.form.add("logo", say("Logo for reports"), hint=term("none"))
        self.form.add("report_folder", say("Save a report of each gear in"), hint=say("no folder: none are saved"))
        self.form.add("report_kind", say("Kind of report"), choice(REPORT_KINDS))
        for key, text in (("pin", say("New &PIN")), ("again", say("The PIN again"))):
            self.pin.add(key, text).setEchoMode(QLineEdit.Password)
        about_pin = label(
            say(
                "A PIN keeps operators from changing the set-up and from voiding records. To remove it, leave "
                "both fields empty."
            ),
            "quiet",
        )
        saving = row(
            button(say("Choose the &logo…"), self._choose_logo),
            button(say("Choose the f&older…"), self._choose_folder),
            button(say("&Save"), self.save, "primary", icon="content-save"),
        )
        set_pin = button(say("Set the P&IN"), self.set_pin)
        self.tools = ComputerTools(station)
        self.accept = button(say("These settings are right: accept them"), self._accept, "danger", icon="file-alert")
        self.lay_out(700, (saving, label(), about_pin, self.pin, set_pin), (self.accept, self.tools))

    def _accept(self) -> None:
        self._station.model.accept_settings()
        self._station.refresh()
        self.fill()
        self._station.tell(say("The settings are saved."))

    def show_facts(self) -> None:
        settings, fault = self._station.settings, self._station.snapshot.settings_fault
        self.accept.setVisible(bool(fault))
        studied = joined(name or say("unknown gears") for name in settings.of_camera.repeatability) or say("no part")
        folders = [(say("Data and log"), str(data_folder())), (say("Settings"), str(settings_folder()))]
        facts = [
            *folders,
            (say("Repeatability known for"), studied),
            ("PIN", say("set") if settings.pin_hash else term("none")),
        ]
        if waiting := len(self._station.model.outbox.waiting_reports()):
            facts.append(
                (say("Reports that wait"), joined([str(waiting), self._station.model.tasks["reports"].fault], ": "))
            )
        if fault:
            plant = settings.plant or term("none")
            facts += [(say("Plant"), plant), (say("Fault"), fault)]
        self.facts.show_facts(facts)

    def save(self) -> None:
        values = {key: self.form.optional(key) if key in _NUMBERS else self.form.text(key) for key in self.form.fields}
        key = QKeySequence(values["capture_key"]).toString()
        if values["capture_key"] and (len(key) < 2 or key in ("Space", "Return", "Enter", "Tab")):
            raise window_errors.KEY_USED_IN_TYPING()
        self.save_edited(**values | {"capture_key": key})
        self._station.model.wake("prune", "reports")
        self._station.tell(say("The settings are saved."))

    def set_pin(self) -> None:
        pin, again = self.pin.text("pin"), self.pin.text("again")
        self.pin.fill(pin="", again="")
        self._station.change(pin_hash=hash_of_new_pin(pin, again))
        self._station.tell(say("The PIN is set.") if pin else say("There is now no PIN."))

    def _choose_logo(self) -> None:
        for path in dialogs.ask_to_open(self, say("Choose a logo"), dialogs.IMAGES)[:1]:
            self.form.fill(logo=path)

    def _choose_folder(self) -> None:
        if folder := dialogs.ask_for_folder(self, say("A folder for the reports")):
            self.form.fill(report_folder=folder)
