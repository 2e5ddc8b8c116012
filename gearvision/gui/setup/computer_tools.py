"""What ties the station to its computer: saving it, restoring it, a file for support, and the desktop's menu."""

import sys
from datetime import date
from functools import partial
from pathlib import Path

from PyQt5.QtWidgets import QWidget

from gearvision.gui.setup.menu_entry import add_to_menu
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import button, column, label
from gearvision.gui.widgets.form import Form
from gearvision.messages.text import say
from gearvision.station.backup import label_of, save_station
from gearvision.station.support import write_support_file


class ComputerTools(QWidget):
    """Restoring needs the window closed, so it is only asked for here."""

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station = station
        self.save = button(say("Sa&ve the whole station…"), self._save, icon="archive-arrow-down-outline")
        self.restore = button(say("&Restore a saved station…"), self._restore, icon="archive-arrow-up-outline")
        self.support = button(say("Write a &file for support…"), self._write_for_support, icon="lifebuoy")
        self.menu = button(say("Add to the desktop's &menu"), self._add_to_menu, icon="apps")
        about = label(say("A saved station holds the settings, parts, calibrations and records."), "quiet")
        self.setLayout(column(about, self.save, self.restore, self.support, self.menu))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.menu.setVisible(sys.platform == "linux")

    def _save(self) -> None:
        station = self._station
        if path := dialogs.ask_to_save(self, station, f"{station.settings.station} {date.today()}", ".zip"):
            station.write(path, partial(self._save_to, path))

    def _save_to(self, path: Path) -> None:
        self._station.model.outbox.keep_images()
        save_station(path)

    def _restore(self) -> None:
        for path in dialogs.ask_to_open(self, say("Choose a saved station"), say("Saved stations (*.zip)"))[:1]:
            text = say(
                "{label}. It takes this station's place. What is here now is kept in the data folder, under backups.",
                label=str(label_of(path)),
            )
            if dialogs.Question(self, say("Restore it?"), text, Form(), lambda: True).ask():
                self._station.restoring_wanted.emit(path)

    def _write_for_support(self) -> None:
        station, frame = self._station, self._station.camera.acquisition.frame
        if path := dialogs.ask_to_save(self, station, f"GearVision support {date.today()}", ".zip"):
            station.write(path, lambda: write_support_file(path, frame.picture if frame else None))

    def _add_to_menu(self) -> None:
        add_to_menu()
        self._station.tell(say("GearVision is now in the desktop's menu."))
