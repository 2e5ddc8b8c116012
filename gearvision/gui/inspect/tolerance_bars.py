"""How much of each tolerance a gear uses."""

from collections.abc import Sequence

from PyQt5.QtCore import QEvent, QRect, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent
from PyQt5.QtWidgets import QToolTip, QWidget

from gearvision.evaluation.conformity import tolerance_used
from gearvision.evaluation.results import Reading
from gearvision.gear.meanings import MEANINGS
from gearvision.gui import theme
from gearvision.gui.widgets.basic import tip
from gearvision.messages.language import translated
from gearvision.messages.text import joined, say

ACROSS, DOWN = 2, 2
_ROW_PX, _BAR_PX, _GAP_PX = 29, 8, 12
_FULL_BAR = 1.25  # of the tolerance, so that the limit's mark stands inside the bar


class ToleranceBars(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.readings: Sequence[Reading] = ()
        self.setFixedHeight(DOWN * _ROW_PX)

    def show_readings(self, readings: Sequence[Reading]) -> None:
        self.readings = readings
        self.update()

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.ToolTip:
            return super().event(event)
        for at, reading in enumerate(self.readings):
            if self._cell(at).contains(event.pos()):
                figure = say(
                    "{value} {unit} (limit {limit_text})",
                    value=reading.characteristic.format(reading.value),
                    unit=reading.characteristic.shown_unit,
                    limit_text=reading.limit_text,
                )
                QToolTip.showText(
                    event.globalPos(),
                    tip(joined([joined([reading.full_title, figure], ": "), MEANINGS[reading.key]], "\n")),
                )
        return True

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, colours = QPainter(self), theme.current()
        if not self.readings:
            painter.setPen(QColor(colours.quiet))
            text = translated(say("Bars will show how much of each tolerance is used."))
            painter.drawText(self.rect(), Qt.AlignCenter | Qt.TextWordWrap, text)
        for at, reading in enumerate(self.readings):
            cell, used, item = self._cell(at), max(tolerance_used(reading), 0), reading.characteristic
            share = f"{used:.0%} {theme.VERDICT_MARKS[reading.status]}"
            room = cell.width() - painter.fontMetrics().horizontalAdvance(share) - _GAP_PX
            painter.setPen(QColor(colours.text))
            name = painter.fontMetrics().elidedText(translated(item.label), Qt.ElideMiddle, room)
            painter.drawText(cell, Qt.AlignTop, name)
            painter.setPen(QColor(colours.ink[reading.status]))
            painter.drawText(cell, Qt.AlignTop | Qt.AlignRight, share)
            bar = QRect(cell.left(), cell.bottom() - _BAR_PX - 2, cell.width(), _BAR_PX)
            painter.fillRect(bar, QColor(colours.line))
            painter.fillRect(
                bar.adjusted(0, 0, -round(bar.width() * max(1 - used / _FULL_BAR, 0)), 0), painter.pen().color()
            )
            painter.fillRect(
                bar.left() + round(bar.width() / _FULL_BAR), bar.top() - 2, 2, _BAR_PX + 4, QColor(colours.text)
            )

    def _cell(self, at: int) -> QRect:
        width = (self.width() + _GAP_PX) // ACROSS
        return QRect(at % ACROSS * width, at // ACROSS * _ROW_PX, width - _GAP_PX, _ROW_PX)
