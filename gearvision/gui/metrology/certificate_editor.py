"""A master gear's certificate, typed or imported."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from gearvision.base.text import parse_number
from gearvision.gear.characteristics import READING_NAMES, describe, title_with_unit
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import button, column, label, row
from gearvision.messages.language import translated
from gearvision.messages.text import say
from gearvision.studies.certificate_file import read_certificate
from gearvision.studies.master_gear import Certified, require_certificate

_HEADINGS = (say("Characteristic"), say("Certified value"), say("Its uncertainty (µm, k = 2)"))
_NAMES = tuple(name for name in READING_NAMES if name != "burr")


class CertificateEditor(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.table = QTableWidget(len(_NAMES), len(_HEADINGS), alternatingRowColors=True)
        self.table.setHorizontalHeaderLabels(map(translated, _HEADINGS))
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.Stretch)
        self.table.verticalHeader().hide()
        for y, name in enumerate(_NAMES):
            for x, text in enumerate((title_with_unit(name), "", "")):
                self.table.setItem(y, x, QTableWidgetItem(translated(text)))
            self.table.item(y, 0).setFlags(Qt.ItemIsEnabled)
        hint = label(say("Type the values that the gear's certificate gives, and leave the others empty."), "quiet")
        self.import_button = button(say("&Import a table…"), self._import)
        self.setLayout(column(row((hint, 1), self.import_button), self.table))
        self.layout().setContentsMargins(0, 0, 0, 0)

    def fill(self, certificate: dict[str, Certified]) -> None:
        for y, name in enumerate(_NAMES):
            certified = certificate.get(name)
            self.table.item(y, 1).setText(f"{certified.value:.10g}" if certified else "")
            self.table.item(y, 2).setText(f"{certified.uncertainty_um:.10g}" if certified else "")

    def certificate(self, may_be_empty: bool = False) -> dict[str, Certified]:
        """Raises an error that names the row if it cannot be read."""
        certificate = {}
        for y, name in enumerate(_NAMES):
            value, uncertainty = (self.table.item(y, x).text().strip() for x in (1, 2))
            if value or uncertainty:
                title = describe(name)[1]
                certificate[name] = Certified(
                    parse_number(value, title),
                    parse_number(uncertainty, say("The uncertainty of {title}", title=title)),
                )
        if certificate or not may_be_empty:
            require_certificate(certificate)
        return certificate

    def _import(self) -> None:
        for path in dialogs.ask_to_open(self, say("Open the master's certificate"), dialogs.TABLES)[:1]:
            self.fill(read_certificate(path))
