"""A tolerance table, typed or imported."""

from PyQt5.QtWidgets import QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from gearvision.gear.characteristics import CHARACTERISTICS, GRADED
from gearvision.gear.meanings import MEANINGS
from gearvision.gear.printed import parse_value
from gearvision.gear.standards.table import ToleranceTable
from gearvision.gear.table_file import BAND_HEADINGS, cells_of, read_tolerance_table, row_of
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import button, captioned, column, label, row, tip
from gearvision.messages.error import GearVisionError
from gearvision.messages.language import translated
from gearvision.messages.text import joined, say, sentences

_ENDS = (say("from"), say("to"))
_BANDS = [say("Class"), *(joined([symbol, end], " ") for symbol in ("m", "d", "DP", "z") for end in _ENDS)]
_CAPTIONS = dict(zip(BAND_HEADINGS, _BANDS, strict=True))
_HELP = say(
    "Give each row its class and the bands that the table has: module m, diameter d, diametral pitch DP or teeth z. "
    "Diameters are in mm and tolerances in µm, unless a cell names its unit, as in 0.0019 in."
)
_SPARE_ROWS = 8


class TableEditor(QWidget):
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
        self.cells.setMinimumSize(900, 320)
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
                if values := {
                    key: parse_value(text, say("Each value"), _unit_of(key)) for key, text in texts.items() if text
                }:
                    rows.append(row_of(values))
            except GearVisionError as error:
                raise error.within(say("Row {row} of the table", row=y + 1)) from error
        return ToleranceTable(self.name.text().strip(), tuple(rows)) if rows else None

    def show_table(self, table: ToleranceTable | None) -> None:
        rows = table.rows if table else ()
        self._keys = [*dict.fromkeys([*_CAPTIONS, *GRADED, *(table.keys if table else ())])]
        self.name.setText(table.name if table else "")
        self.cells.blockSignals(True)
        self.cells.clear()
        self.cells.setRowCount(len(rows) + _SPARE_ROWS)
        self.cells.setColumnCount(len(self._keys))
        for x, key in enumerate(self._keys):
            heading = QTableWidgetItem(translated(_CAPTIONS[key]) if key in _CAPTIONS else CHARACTERISTICS[key].symbol)
            heading.setToolTip(tip(MEANINGS.get(key, "")))
            self.cells.setHorizontalHeaderItem(x, heading)
        for y, own in enumerate(rows):
            for key, value in cells_of(own).items():
                self.cells.setItem(y, self._keys.index(key), QTableWidgetItem(f"{value:.10g}"))
        self.cells.resizeColumnsToContents()
        self.cells.blockSignals(False)

    def _edited(self, item: QTableWidgetItem) -> None:
        self.cells.setRowCount(max(self.cells.rowCount(), item.row() + _SPARE_ROWS))

    def _import(self) -> None:
        for path in dialogs.ask_to_open(self, say("Open a tolerance table"), dialogs.TABLES)[:1]:
            table, notes = read_tolerance_table(path)
            self.show_table(table)
            self.note.setText(sentences(*(each.message for each in notes)) or _HELP)


def _unit_of(key: str) -> str:
    if key.startswith(("module", "diameter")):
        return "mm"
    return "" if key in BAND_HEADINGS else "µm"
