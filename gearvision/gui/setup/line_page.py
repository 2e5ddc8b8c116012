"""Letting a line controller ask for measurements."""

from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QWidget

from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import STRETCH, button, column, label, panel, row
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.tables import FactsView
from gearvision.line.wording import answer_text, reason_text
from gearvision.messages.terms import term
from gearvision.messages.text import say

_HELP = say(
    "A PLC or a robot can ask for each measurement over Modbus TCP. Modbus has no login, so listen only on the cell's "
    "own network, and name the controller. With no address the station does not listen."
)


class LinePage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self.form, self.facts = station, Form(), FactsView()
        self.form.add("modbus", say("&Listen on"), hint=say("off; such as 192.168.0.5:502"))
        self.form.add("modbus_controller", say("&Controller's address"), hint=term("any"))
        self.save = button(say("&Save"), self._save, "primary", icon="content-save")
        left = column(self.form, self.save, label(_HELP, "quiet"), STRETCH)
        self.setLayout(row(panel(left, 620), (column(self.facts, STRETCH), 1)))
        self.layout().setSpacing(24)
        station.line.changed.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        self.form.fill(**{key: getattr(self._station.settings, key) for key in self.form.fields})
        self._show()

    def _save(self) -> None:
        self._station.change(**{key: self.form.text(key) for key in self.form.fields})
        self._station.line.look()

    def _show(self) -> None:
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
            texts = (say("Part"), request.part_code), (say("Serial"), request.serial), (say("Batch"), request.batch)
            facts += [(name, text) for name, text in texts if text]
        self.facts.show_facts(facts)
