"""A part's own tolerance table, typed or imported."""

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from gearvision.base.text import parse_number
from gearvision.gear.characteristics import CHARACTERISTICS, GRADED
from gearvision.gear.meanings import MEANINGS
from gearvision.gear.standards.table import ToleranceTable
from gearvision.gear.table_file import BAND_HEADINGS, cells_of, read_tolerance_table, row_of
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import button, captioned, column, label, row, tip
from gearvision.messages.error import GearVisionError
from gearvision.messages.language import translated
from gearvision.messages.text import say, sentences

_BANDS = dict(zip(BAND_HEADINGS, (say("Class"), say("m from"), say("m to"), say("d from"), say("d to")), strict=True))
_HELP = say(
    "Bands of module m and diameter d in mm, and tolerances in µm. With any row, the part's class is of this table."
)
_SPARE_ROWS = 8


class TableEditor(QWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._keys: list[str] = []
        self.name, self.cells = QLineEdit(maxLength=80), QTableWidget(tabKeyNavigation=False)
        self.import_button = button(say("Import…"), self._import, icon="import")
        top = row(
            (captioned(say("Name"), self.name), 1),
            self.import_button,
            button(say("Clear"), lambda: self.show_table(None)),
        )
        self.note = label(_HELP, "quiet")
        self.setLayout(column(top, self.cells, self.note))
        self.layout().setContentsMargins(0, 4, 0, 0)
        self.cells.itemChanged.connect(self._edited)
        self.show_table(None)

    def table(self) -> ToleranceTable | None:
        """Raises an error that names the row if it cannot be read."""
        rows = []
        for y in range(self.cells.rowCount()):
            texts = {key: item.text().strip() for x, key in enumerate(self._keys) if (item := self.cells.item(y, x))}
            try:
                if values := {key: parse_number(text, say("Each value")) for key, text in texts.items() if text}:
                    rows.append(row_of(values))
            except GearVisionError as error:
                raise error.within(say("Row {row} of the table", row=y + 1)) from error
        return ToleranceTable(self.name.text().strip(), tuple(rows)) if rows else None

    def show_table(self, table: ToleranceTable | None) -> None:
        rows = table.rows if table else ()
        self._keys = [*dict.fromkeys([*_BANDS, *GRADED, *(table.keys if table else ())])]
        self.name.setText(table.name if table else "")
        self.cells.blockSignals(True)
        self.cells.clear()
        self.cells.setRowCount(len(rows) + _SPARE_ROWS)
        self.cells.setColumnCount(len(self._keys))
        for x, key in enumerate(self._keys):
            heading = QTableWidgetItem(translated(_BANDS[key]) if key in _BANDS else CHARACTERISTICS[key].symbol)
            heading.setToolTip(tip(MEANINGS.get(key, "")))
            self.cells.setHorizontalHeaderItem(x, heading)
        for y, own in enumerate(rows):
            for key, value in cells_of(own).items():
                self.cells.setItem(y, self._keys.index(key), QTableWidgetItem(f"{value:.10g}"))
        self.cells.resizeColumnsToContents()
        self.cells.blockSignals(False)
        self.changed.emit()

    def _edited(self, item: QTableWidgetItem) -> None:
        self.cells.setRowCount(max(self.cells.rowCount(), item.row() + _SPARE_ROWS))
        self.changed.emit()

    def _import(self) -> None:
        for path in dialogs.ask_to_open(self, say("Open a tolerance table"), dialogs.TABLES)[:1]:
            table, notes = read_tolerance_table(path)
            self.show_table(table)
            self.note.setText(sentences(*(each.message for each in notes)) or _HELP)
