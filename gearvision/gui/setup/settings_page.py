"""A screen with a form of settings on the left, and facts on the right."""

from typing import Any

from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QWidget

from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import STRETCH, column, panel, row
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.tables import FactsView


class SettingsPage(QWidget):
    """The form's keys are those of the settings."""

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self.form, self.facts = station, Form(), FactsView()
        self._shown: dict[str, Any] = {}

    def lay_out(self, width_px: int, below_the_form: tuple, below_the_facts: tuple = ()) -> None:
        left = panel(column(self.form, *below_the_form, STRETCH), width_px)
        self.setLayout(row(left, (column(self.facts, *below_the_facts, STRETCH), 1)))
        self.layout().setSpacing(24)

    def showEvent(self, event: QShowEvent) -> None:
        self.fill()

    def fill(self) -> None:
        self._shown = {key: getattr(self._station.settings, key) for key in self.form.fields}
        self.form.fill(**self._shown)
        self.show_facts()

    def save_edited(self, **values: Any) -> None:
        """Save only what differs from what the form showed, since another program may have changed the rest."""
        self._station.change(**{key: value for key, value in values.items() if value != self._shown.get(key)})
        self.fill()

    def show_facts(self) -> None:
        raise NotImplementedError
