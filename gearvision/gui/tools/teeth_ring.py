"""A ring of teeth that fills in as they are seen."""

import numpy as np
from PyQt5.QtCore import QPointF, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt5.QtWidgets import QWidget

from gearvision.base.arrays import Array
from gearvision.gui import theme
from gearvision.joining.following import Progress
from gearvision.messages.language import translated
from gearvision.messages.text import joined, plural, say

# A tooth's corners: the angle from its middle in pitches, and the radius as a share of the widget's.
_CORNERS = np.array([(-0.44, 0.76), (-0.2, 0.9), (0.2, 0.9), (0.44, 0.76)])
_IN_VIEW_RADIUS = 0.96
_SIDE_PX = 260


class TeethRing(QWidget):
    """The gear lies as in its first view. A line outside the ring marks the teeth that the camera sees now."""

    def __init__(self) -> None:
        super().__init__()
        self.progress: Progress | None = None
        self.setFixedWidth(_SIDE_PX)

    def show_progress(self, progress: Progress | None) -> None:
        self.progress = progress
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, colours, progress = QPainter(self), theme.current(), self.progress
        painter.setRenderHint(QPainter.Antialiasing)
        painter.setPen(QColor(colours.text if progress else colours.quiet))
        painter.drawText(self.rect(), Qt.AlignCenter | Qt.TextWordWrap, translated(_caption(progress)))
        if not progress:
            return
        radius_px, teeth = min(self.width(), self.height()) / 2, len(progress.is_seen)

        def placed(tooth: int, pitches: Array, radii: Array | float) -> QPolygonF:
            points = radius_px * radii * np.exp(1j * (progress.first_angle + 2 * np.pi * (tooth + pitches) / teeth))
            return QPolygonF([QPointF(self.width() / 2 + at.real, self.height() / 2 - at.imag) for at in points])

        for tooth, (is_seen, is_in_view) in enumerate(zip(progress.is_seen, progress.is_in_view, strict=True)):
            painter.setPen(Qt.NoPen)
            painter.setBrush(QColor(colours.accent if is_seen else colours.line))
            painter.drawPolygon(placed(tooth, *_CORNERS.T))
            if is_in_view:
                painter.setPen(QPen(QColor(colours.text), 3))
                painter.drawPolyline(placed(tooth, np.linspace(-0.5, 0.5, 3), _IN_VIEW_RADIUS))


def _caption(progress: Progress | None) -> str:
    if not (progress and len(progress.is_seen)):
        return say("The teeth fill in here as they are seen.")
    teeth = say("{seen} of {teeth} teeth", seen=int(progress.is_seen.sum()), teeth=len(progress.is_seen))
    return joined([teeth, say(plural("{count} view", "{count} views"), count=progress.views)], "\n")
