"""Small widgets and layouts that every screen uses. Text is always plain, never markup."""

import html
from collections.abc import Callable, Iterable
from typing import Any

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QResizeEvent
from PyQt5.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QGridLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from gearvision.base.errors import GearVisionError
from gearvision.base.text import parse_number
from gearvision.gui.state.workstation import Workstation
from gearvision.reports.sheet import Facts, Grid

STRETCH = None
UNKNOWN_PART = "Unknown gear (identify it)"


def label(text: str = "", style: str = "", wrap: bool = True) -> QLabel:
    return QLabel(text, textFormat=Qt.PlainText, wordWrap=wrap, objectName=style)


def button(text: str, pressed: Callable[[], Any], style: str = "", checkable: bool = False) -> QPushButton:
    own = QPushButton(text, objectName=style, checkable=checkable)
    own.clicked.connect(lambda: pressed())
    return own


def choice(items: dict[Any, str], chosen: Callable[[], Any] | None = None) -> QComboBox:
    """`chosen` is called only for the user's own choice."""
    own = QComboBox(sizeAdjustPolicy=QComboBox.AdjustToMinimumContentsLength, minimumContentsLength=12)
    refill(own, items)
    if chosen:
        own.activated.connect(lambda: chosen())
    return own


def refill(box: QComboBox, items: dict[Any, str], current: Any = None) -> None:
    current = box.currentData() if current is None else current
    if [(box.itemData(at), box.itemText(at)) for at in range(box.count())] != list(items.items()):
        box.clear()
        for key, text in items.items():
            box.addItem(text, key)
    box.setCurrentIndex(max(box.findData(current), 0))


def part_choices(station: Workstation) -> dict[str, str]:
    return {name: part.name for name, part in station.library.parts.items()} | {"": UNKNOWN_PART}


def row(*items: Any) -> QBoxLayout:
    """Items are widgets, layouts, `STRETCH`, or pairs of one of these and its share of spare room."""
    return _box(QBoxLayout.LeftToRight, items)


def column(*items: Any) -> QBoxLayout:
    return _box(QBoxLayout.TopToBottom, items)


def panel(layout: QLayout, width: int | None = None) -> QWidget:
    own = QWidget()
    own.setLayout(layout)
    layout.setContentsMargins(0, 0, 0, 0)
    if width:
        own.setFixedWidth(width)
    return own


def scrolled(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True, frameShape=QScrollArea.NoFrame)
    area.setWidget(content)
    return area


def captioned(text: str, widget: QWidget) -> QBoxLayout:
    caption = label(text, wrap=False)
    caption.setBuddy(widget)
    return row(caption, (widget, 1))


class Form(QFormLayout):
    """Typed fields by key. A number that cannot be read is refused under its label."""

    def __init__(self) -> None:
        super().__init__(fieldGrowthPolicy=QFormLayout.AllNonFixedFieldsGrow)
        self.fields: dict[str, Any] = {}
        self._labels: dict[str, str] = {}

    def add(self, key: str, text: str, widget: QWidget | None = None, value: object = None, hint: str = "") -> Any:
        self.fields[key], self._labels[key] = (
            (QLineEdit(placeholderText=hint) if widget is None else widget),
            text.replace("&", ""),
        )
        self.addRow(text, self.fields[key])
        if value is not None:
            self.fill(**{key: value})
        return self.fields[key]

    def fill(self, **values: Any) -> None:
        for key, value in values.items():
            if isinstance(self.fields[key], QComboBox):
                self.fields[key].setCurrentIndex(max(self.fields[key].findData(value), 0))
            else:
                self.fields[key].setText(
                    "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
                )

    def text(self, key: str) -> Any:
        field = self.fields[key]
        return field.currentData() if isinstance(field, QComboBox) else field.text().strip()

    def optional(self, key: str, whole: bool = False) -> Any:
        if not self.text(key):
            return None
        value = parse_number(self.text(key), self._labels[key])
        if whole and not value.is_integer():
            raise GearVisionError("bad_value", f"{self._labels[key]} must be a whole number, not {self.text(key)}.")
        return int(value) if whole else value

    def required(self, key: str) -> str:
        if not self.text(key):
            raise GearVisionError("bad_value", f"Fill in {self._labels[key]}.")
        return self.text(key)

    def number(self, key: str, whole: bool = False) -> Any:
        return self.required(key) and self.optional(key, whole)

    def show_only(self, keys: Iterable[str]) -> None:
        wanted = set(keys)
        for key, field in self.fields.items():
            field.setEnabled(key in wanted)


class GridView(QTableWidget):
    """A read-only table of text, whose `wide` column takes the spare room."""

    def __init__(self, wide: int = 0) -> None:
        super().__init__(alternatingRowColors=True, showGrid=False, tabKeyNavigation=False, wordWrap=False)
        self._wide = wide
        self._natural: list[int] = []
        self.setEditTriggers(QAbstractItemView.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignLeft)
        self.horizontalHeader().setMaximumSectionSize(900)
        self.horizontalHeader().setHighlightSections(False)

    def show_grid(self, grid: Grid | None) -> None:
        headings, *rows = grid.rows if grid else [[]]
        self.clear()
        self.setColumnCount(len(headings))
        self.setRowCount(len(rows))
        self.setHorizontalHeaderLabels(headings)
        for y, cells in enumerate(rows):
            for x, text in enumerate(cells):
                self.setItem(y, x, item := QTableWidgetItem(text))
                if len(text) > 24:
                    item.setToolTip(f"<p>{html.escape(text)}</p>")
        self.resizeColumnsToContents()
        self._natural = [self.columnWidth(x) + 8 for x in range(len(headings))]
        self._share_width()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _share_width(self) -> None:
        """Columns never get less than they need, except a last one of prose; the table scrolls instead."""
        spare = self.viewport().width() - sum(self._natural)
        for x, width in enumerate(self._natural):
            if x == self._wide % len(self._natural):
                width = max(width + spare, 200 if self._wide == -1 else width)
            self.setColumnWidth(x, width)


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
        for y, (name, text) in enumerate(facts):
            self._grid.addWidget(label(name, "quiet", wrap=False), y, 0, Qt.AlignTop)
            self._grid.addWidget(value := label(text), y, 1)
            value.setTextInteractionFlags(Qt.TextSelectableByMouse)
            value.setMinimumWidth(120)


def _box(direction: int, items: Iterable[Any]) -> QBoxLayout:
    box = QBoxLayout(direction)
    for entry in items:
        item, share = entry if isinstance(entry, tuple) else (entry, 0)
        if item is STRETCH:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, share)
        else:
            box.addWidget(item, share)
    return box
