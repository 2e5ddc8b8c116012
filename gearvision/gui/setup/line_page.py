"""Letting a line controller ask for measurements."""

from gearvision.gui.setup.settings_page import SettingsPage
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import button, choice, label
from gearvision.line.wording import answer_text, reason_text
from gearvision.messages.terms import term
from gearvision.messages.text import say
from gearvision.records.traceability import FIELDS

_HELP = say(
    "A PLC or a robot can ask for each measurement over Modbus TCP. Modbus has no login, so listen only on the cell's "
    "own network, and name the controller. With no address the station does not listen."
)


class LinePage(SettingsPage):
    def __init__(self, station: Workstation) -> None:
        super().__init__(station)
        self.form.add("modbus", say("&Listen on"), hint=say("off; such as 192.168.0.5:502"))
        self.form.add("modbus_controller", say("&Controller's address"), hint=term("any"))
        orders = {False: say("high byte first"), True: say("low byte first")}
        self.form.add("modbus_low_byte_first", say("&Text in a register"), choice(orders))
        self.save = button(say("&Save"), self._save, "primary", icon="content-save")
        self.lay_out(620, (self.save, label(_HELP, "quiet")))
        station.line.changed.connect(self.show_facts)

    def _save(self) -> None:
        self.save_edited(**{key: self.form.text(key) for key in self.form.fields})

    def show_facts(self) -> None:
        link = self._station.line
        facts = [(say("Listening on"), self._station.settings.modbus if link.server else term("none"))]
        if link.fault:
            facts.append((say("Fault"), link.fault))
        if link.server:
            facts.append((say("Controller"), link.peer or term("none")))
            facts.append((say("Station"), reason_text(link.obstacle) or say("Ready")))
        if request := link.line.request:
            facts.append(
                (say("Last request"), answer_text(link.line.answer) if link.line.answer else str(request.number))
            )
            texts = [
                (say("Part"), request.part_code),
                *((FIELDS[key].label, own) for key, own in request.names.items()),
            ]
            facts += [(name, text) for name, text in texts if text]
        self.facts.show_facts(facts)
