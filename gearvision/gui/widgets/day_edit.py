"""A field for a day, which may be left open."""

from datetime import date

from PyQt5.QtCore import QDate, Qt
from PyQt5.QtGui import QKeyEvent, QMouseEvent
from PyQt5.QtWidgets import QDateEdit

from gearvision.messages.language import translated
from gearvision.messages.terms import term

_ANY_DAY = QDate(2000, 1, 1)


class DayEdit(QDateEdit):
    """Its first day stands for any. Delete goes back to that."""

    def __init__(self) -> None:
        super().__init__(calendarPopup=True, displayFormat="yyyy-MM-dd", specialValueText=translated(term("any")))
        self.setMinimumDate(_ANY_DAY)
        self.setDate(_ANY_DAY)

    @property
    def day(self) -> date | None:
        return None if self.date() == _ANY_DAY else self.date().toPyDate()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key_Delete, Qt.Key_Backspace):
            self.setDate(_ANY_DAY)
        elif self.day is None and event.key() in (Qt.Key_Up, Qt.Key_Down):
            self.setDate(QDate.currentDate())
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if self.day is None:
            self.calendarWidget().showToday()
