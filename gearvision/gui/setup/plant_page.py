"""Connecting a station or a desk to its plant."""

from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QWidget

from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import STRETCH, button, choice, column, label, panel, row
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.tables import FactsView
from gearvision.messages.terms import term
from gearvision.messages.text import say
from gearvision.reports.wording import time_text

_HELP = say(
    "Records are always stored here first, and sent in the background. The password belongs in PostgreSQL's password "
    "file, never in the address. With no address the station works alone."
)


class PlantPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self.form, self.facts = station, Form(), FactsView()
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
        self.setLayout(
            row(
                panel(column(self.form, self.save, label(_HELP, "quiet"), STRETCH), 620),
                (column(self.facts, STRETCH), 1),
            )
        )
        self.layout().setSpacing(24)
        station.courier.changed.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        own = self._station.settings
        self.form.fill(
            plant=own.plant, send_images=own.send_images, show_plant=own.show_plant, is_viewer=own.camera == "none"
        )
        self._show()

    def _save(self) -> None:
        station, values = self._station, {key: self.form.text(key) for key in self.form.fields}
        if values.pop("is_viewer") != (was_viewer := station.settings.camera == "none"):
            values |= {"camera": "simulated" if was_viewer else "none", "camera_address": ""}
        station.change(**values)
        if station.settings.camera == "none":
            station.jobs.run_aside(
                lambda: station.courier.archive().checks(limit=1), lambda _: station.tell(say("Connected."))
            )
        station.courier.send()
        self._show()

    def _show(self) -> None:
        courier = self._station.courier
        facts = [(say("Waiting"), str(courier.waiting.records))]
        facts += [(say("Since"), time_text(courier.waiting.since))] if courier.waiting.since else []
        facts += [
            (name, text)
            for name, text in ((say("Fault"), courier.fault), (say("Clock"), courier.clock_warning))
            if text
        ]
        self.facts.show_facts(facts if self._station.settings.plant else [(say("Plant"), term("none"))])
