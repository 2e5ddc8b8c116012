"""A text field for a bar-code scanner, which types a code and ends it with Enter."""

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QKeyEvent
from PyQt5.QtWidgets import QLineEdit


class ScanField(QLineEdit):
    """Once its text has been entered or set, the next character starts a new one. A click or an arrow key edits it."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text, maxLength=200)
        self._is_complete = True

    def setText(self, text: str) -> None:
        super().setText(text)
        self._is_complete = True

    def mousePressEvent(self, event: object) -> None:
        self._is_complete = False
        super().mousePressEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._is_complete and event.text() and event.text().isprintable():
            self.selectAll()
        if event.text() or event.key() in (Qt.Key_Left, Qt.Key_Right, Qt.Key_Home, Qt.Key_End):
            self._is_complete = event.key() in (Qt.Key_Return, Qt.Key_Enter)
        super().keyPressEvent(event)
