"""Read-only tables and lists of facts."""

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PyQt5.QtWidgets import QAbstractItemView, QGridLayout, QTableWidget, QTableWidgetItem, QWidget

from gearvision.gear.characteristics import READING_NAMES, describe
from gearvision.gear.meanings import HEADINGS, MEANINGS
from gearvision.gui import theme
from gearvision.gui.widgets.basic import label, tip
from gearvision.messages.language import translated
from gearvision.reports.sheet import Facts, Grid, shown_facts

_MEANINGS = {describe(name)[1]: MEANINGS[describe(name)[0].key] for name in READING_NAMES}
_LEAST_WIDE_PX = 150


class _Cell(QTableWidgetItem):
    """Numbers sort by their value, and before text."""

    def __lt__(self, other: QTableWidgetItem) -> bool:
        return _sort_key(self.text()) < _sort_key(other.text())


class GridView(QTableWidget):
    """A table of text, whose `wide` columns take the spare room or give way. With no rows it says `empty`."""

    def __init__(self, wide: int | tuple[int, ...] = 0, empty: str = "", sortable: bool = False) -> None:
        super().__init__(alternatingRowColors=True, showGrid=False, tabKeyNavigation=False, wordWrap=False)
        self._wide, self.empty, self._sortable = wide if isinstance(wide, tuple) else (wide,), empty, sortable
        self._natural: list[int] = []
        self.setEditTriggers(QAbstractItemView.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectRows)
        # A characteristic ends in its symbol and side, and a setting's name in what tells it from its neighbours.
        self.setTextElideMode(Qt.ElideMiddle if self._wide == (0,) or len(self._wide) > 1 else Qt.ElideRight)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignLeft)
        self.horizontalHeader().setMaximumSectionSize(900)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSortIndicator(-1, Qt.AscendingOrder)

    def show_grid(self, grid: Grid | None) -> None:
        """Each row that failed or is undecided is coloured."""
        verdicts = grid.verdicts if grid else ()
        headings, *rows = grid.shown_rows() if grid else [[]]
        self.setSortingEnabled(False)
        self.clear()
        self.setColumnCount(len(headings))
        self.setRowCount(len(rows))
        self.setHorizontalHeaderLabels(headings)
        for x, english in enumerate(grid.rows[0] if grid else ()):
            self.horizontalHeaderItem(x).setToolTip(tip(HEADINGS.get(english, "")))
        for y, cells in enumerate(rows):
            meaning = translated(_meaning_of(grid.rows[y + 1][0]) if grid else "")
            for x, text in enumerate(cells):
                self.setItem(y, x, item := _Cell(text))
                item.setData(Qt.UserRole, y)
                if len(text) > 24 or (meaning and not x):
                    item.setToolTip(tip(f"{text}\n{meaning}".strip() if not x else text))
                if verdicts and verdicts[y] in ("fail", "undecided"):
                    item.setForeground(QColor(theme.current().ink[verdicts[y]]))
        self.resizeColumnsToContents()
        self._natural = [self.columnWidth(x) + 2 for x in range(len(headings))]
        self.setSortingEnabled(self._sortable)
        self._share_width()

    def grid_row(self, shown_row: int) -> int:
        """Which of the grid's rows is shown there, however the table is sorted."""
        return self.item(shown_row, 0).data(Qt.UserRole)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rowCount():
            painter = QPainter(self.viewport())
            painter.setPen(QColor(theme.current().quiet))
            area = self.viewport().rect().adjusted(12, 0, -12, 0)
            painter.drawText(area, Qt.AlignCenter | Qt.TextWordWrap, translated(self.empty))

    @property
    def natural_width(self) -> int:
        """With which every column is whole."""
        return sum(self._natural) + 2 * self.frameWidth()

    @property
    def natural_height(self) -> int:
        """Give the height at which every row is whole."""
        return self.horizontalHeader().sizeHint().height() + self.verticalHeader().length() + 2 * self.frameWidth() + 2

    def _share_width(self) -> None:
        """The other columns never get less than they need; the table scrolls instead."""
        wide = {x % len(self._natural) for x in self._wide} if self._natural else set()
        room = self.viewport().width() - sum(width for x, width in enumerate(self._natural) if x not in wide)
        for x, width in enumerate(self._natural):
            self.setColumnWidth(x, max(room // len(wide), min(width, _LEAST_WIDE_PX)) if x in wide else width)


class FactsView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self, spacing=4)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(14)
        self._grid.setColumnStretch(1, 1)
        self.facts: Facts = []

    def show_facts(self, facts: Facts) -> None:
        self.facts = facts
        while item := self._grid.takeAt(0):
            item.widget().hide()
            item.widget().deleteLater()
        for y, (name, text) in enumerate(shown_facts(facts)):
            self._grid.addWidget(caption := label(name, "quiet", wrap=False), y, 0, Qt.AlignTop)
            caption.setToolTip(tip(HEADINGS.get(facts[y][0], "")))
            self._grid.addWidget(value := label(text), y, 1)
            value.setTextInteractionFlags(Qt.TextSelectableByMouse)
            value.setMinimumWidth(120)


def _meaning_of(title: str) -> str:
    """A title may end in how its size was taken, such as “, k = 3”."""
    return _MEANINGS.get(title) or _MEANINGS.get(title.rpartition(", ")[0], "")


def _sort_key(text: str) -> tuple[bool, float, str]:
    try:
        return False, float(text), ""
    except ValueError:
        return True, 0.0, text.casefold()
