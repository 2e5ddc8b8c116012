"""Small widgets and layouts that every screen uses. Text is always plain, never markup, and is translated here."""

import html
from collections.abc import Callable, Iterable
from typing import Any

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QPainter, QPaintEvent
from PyQt5.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QCompleter,
    QFrame,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QWidget,
)

from gearvision.gui import theme
from gearvision.gui.state.workstation import Workstation
from gearvision.messages.language import translated
from gearvision.messages.text import say

STRETCH = None
UNKNOWN_PART = say("Unknown gear (identify it)")


def tip(text: str) -> str:
    """Text for a tooltip, which Qt would otherwise read as markup."""
    return f"<p>{html.escape(translated(text))}</p>".replace("\n", "<br>") if text else ""


class TranslatedLabel(QLabel):
    def setText(self, text: str) -> None:
        super().setText(translated(text))


class Line(TranslatedLabel):
    """One line that ends in … where it does not fit, and is whole in its tooltip."""

    def __init__(self, style: str = "quiet") -> None:
        super().__init__(textFormat=Qt.PlainText, objectName=style)
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Fixed)

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(tip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.ElideRight, self.width())
        QPainter(self).drawText(self.rect(), Qt.AlignVCenter, text)


class Button(QPushButton):
    def setText(self, text: str) -> None:
        super().setText(translated(text))


def label(text: str = "", style: str = "", wrap: bool = True) -> QLabel:
    own = TranslatedLabel(textFormat=Qt.PlainText, wordWrap=wrap, objectName=style)
    own.setText(text)
    return own


def placeholder(text: str) -> QLabel:
    """What an empty view says: what will appear there, and how to get it."""
    own = label(text, "empty")
    own.setAlignment(Qt.AlignCenter)
    return own


def button(
    text: str, pressed: Callable[[], Any], style: str = "", checkable: bool = False, icon: str = ""
) -> QPushButton:
    own = Button(objectName=style, checkable=checkable)
    own.setText(text)
    if icon:
        own.setIcon(theme.icon(icon, "white" if style in ("capture", "primary", "danger") else ""))
    own.clicked.connect(lambda: pressed())
    return own


def set_good(widget: QWidget, is_good: bool) -> None:
    """Switch between the two looks that the style sheet has for the widget."""
    if widget.property("good") != is_good:
        widget.setProperty("good", is_good)
        widget.style().polish(widget)


def card(layout: QLayout) -> QFrame:
    own = QFrame(objectName="card")
    own.setLayout(layout)
    return own


def choice(items: dict[Any, str], chosen: Callable[[], Any] | None = None) -> QComboBox:
    """`chosen` is called only for the user's own choice."""
    own = QComboBox(sizeAdjustPolicy=QComboBox.AdjustToMinimumContentsLength, minimumContentsLength=8)
    refill(own, items)
    if chosen:
        own.activated.connect(lambda: chosen())
    return own


def searchable(prompt: str, items: dict[str, str], chosen: Callable[[str], Any]) -> QComboBox:
    """Make a long list in which typing any part of a name finds it. It is empty again after each choice."""
    own = choice(items)
    own.setEditable(True)
    own.setInsertPolicy(QComboBox.NoInsert)
    own.setMaxVisibleItems(20)
    own.completer().setCompletionMode(QCompleter.PopupCompletion)
    own.completer().setFilterMode(Qt.MatchContains)
    own.lineEdit().setPlaceholderText(translated(prompt))
    own.setCurrentIndex(-1)

    def take(at: int) -> None:
        own.setCurrentIndex(-1)
        chosen(own.itemData(at))

    own.activated.connect(take, Qt.QueuedConnection)  # after the list has put its text into the field
    return own


def refill(box: QComboBox, items: dict[Any, str], current: Any = None) -> None:
    current = box.currentData() if current is None else current
    items = {key: translated(text) for key, text in items.items()}
    if [(box.itemData(at), box.itemText(at)) for at in range(box.count())] != list(items.items()):
        box.clear()
        for key, text in items.items():
            box.addItem(text, key)
    box.setCurrentIndex(max(box.findData(current), 0))


def part_choices(station: Workstation, chosen: str = "") -> dict[str, str]:
    """Parts that share a name or cannot be read go by their files. The `chosen` one stays even if its file is gone."""
    library = station.snapshot.library
    names = [part.name for part in library.parts.values()]
    choices = {file: part.name if names.count(part.name) == 1 else file for file, part in library.parts.items()}
    return choices | {file: file for file in (*library.faults, chosen) if file not in choices} | {"": UNKNOWN_PART}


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
    caption.setContentsMargins(0, 0, 2, 0)
    return row(caption, (widget, 1))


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
