"""Connecting a station or a desk to its plant."""

from gearvision.gui.setup.settings_page import SettingsPage
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import button, choice, label
from gearvision.messages.terms import term
from gearvision.messages.text import say
from gearvision.reports.wording import time_text

_HELP = say(
    "Records are always stored here first, and sent in the background. The password belongs in PostgreSQL's password "
    "file, never in the address. With no address the station works alone."
)


class PlantPage(SettingsPage):
    def __init__(self, station: Workstation) -> None:
        super().__init__(station)
        self.form.add("plant", say("&Address"), hint="postgresql://user@host/gears")
        self.form.add(
            "send_images", say("Send"), choice({False: say("Results"), True: say("Results, outlines and images")})
        )
        self.form.add(
            "show_plant", say("Quality shows"), choice({True: say("All stations"), False: say("This station alone")})
        )
        self.form.add(
            "is_viewer", say("This computer"), choice({False: say("Measures gears"), True: say("Only views records")})
        )
        self.save = button(say("&Save and connect"), self._save, "primary", icon="lan-connect")
        self.lay_out(620, (self.save, label(_HELP, "quiet")))
        station.state_changed.connect(self.show_facts)

    def _save(self) -> None:
        station, values = self._station, {key: self.form.text(key) for key in self.form.fields}
        if values.pop("is_viewer") != station.settings.is_viewer:
            values |= {"camera": "simulated" if station.settings.is_viewer else "none", "camera_address": ""}
        self.save_edited(**values)
        if station.settings.is_viewer:
            station.jobs.run_aside(
                lambda: station.model.shown_records().checks(limit=1), lambda _: station.tell(say("Connected."))
            )
        station.model.plant.try_at_once()
        station.model.wake("plant")

    def show_facts(self) -> None:
        plant = self._station.model.plant
        facts = [(say("Waiting"), str(plant.waiting.records))]
        facts += [(say("Since"), time_text(plant.waiting.since))] if plant.waiting.since else []
        facts += [
            (name, text) for name, text in ((say("Fault"), plant.fault), (say("Clock"), plant.clock_warning)) if text
        ]
        self.facts.show_facts(facts if self._station.settings.plant else [(say("Plant"), term("none"))])
