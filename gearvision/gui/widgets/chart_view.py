"""Charts with pyqtgraph."""

import html
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5.QtCore import QPointF, QRectF, Qt, QTimer, pyqtSignal
from PyQt5.QtGui import QColor, QFont, QFontMetrics, QPainter
from PyQt5.QtWidgets import QGraphicsPathItem, QGridLayout, QSizePolicy, QWidget

from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.meanings import MEANINGS
from gearvision.gui import theme
from gearvision.gui.widgets.basic import placeholder, tip
from gearvision.messages.language import translated
from gearvision.messages.text import joined
from gearvision.reports.charts.chart import Chart, Label, Series

HIGHLIGHT = "#f5c518"
_LEAST_TEXT_PX = 9


class Texts(pg.GraphicsObject):
    """Many labels of one size as one item, which is far quicker than an item for each."""

    def __init__(self, colour: str, backing: QColor | None = None) -> None:
        super().__init__()
        self.labels: Sequence[Label] = ()
        self._colour, self._backing, self._font = QColor(colour), backing, QFont()
        self._font.setPixelSize(11)

    def set_labels(self, labels: Sequence[Label]) -> None:
        self.labels = labels
        self.update()

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()

    def boundingRect(self) -> QRectF:
        return self.getViewBox().viewRect() if self.getViewBox() else QRectF()

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_screen = painter.transform()
        painter.resetTransform()
        painter.setFont(self._font)
        painter.setPen(self._colour)
        for each in self.labels:
            text = translated(each.text)
            box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 4, 14)
            box.moveCenter(to_screen.map(QPointF(each.x, each.y)))
            if self._backing:
                painter.fillRect(box, self._backing)
            painter.drawText(box, Qt.AlignCenter, text)


class ChartView(pg.PlotWidget):
    """Items are kept and given new data, so that live plots stay quick. A double click undoes any zoom."""

    tooth_clicked = pyqtSignal(int)

    def __init__(self, compact: bool = False) -> None:
        super().__init__(enableMenu=False)
        self.chart: Chart | None = None
        self._compact = compact
        self._items: list[tuple[tuple, Any]] = []
        (backing := QColor(theme.current().surface)).setAlpha(190)
        self._texts = Texts(theme.current().text, backing)
        self._band = pg.InfiniteLine(pen=pg.mkPen(QColor(245, 197, 24, 120), width=13))
        self._dot = pg.ScatterPlotItem(size=22, pen=None, brush=HIGHLIGHT)
        for item in (self._band, self._dot, self._texts):
            self.addItem(item, ignoreBounds=True)
        self._texts.setZValue(1)
        self.hideButtons()
        self.setFocusPolicy(Qt.NoFocus)
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Ignored)
        self.setMinimumSize(160, 80)
        self.plotItem.layout.setContentsMargins(2, 2, 8, 2)
        for name in ("left", "bottom"):
            self.getAxis(name).enableAutoSIPrefix(False)
            self.getAxis(name).setStyle(maxTickLevel=1, tickFont=_font(10 if compact else 12))
        self.plotItem.vb.sigResized.connect(self._space_ticks)
        self.plotItem.vb.sigResized.connect(self._fit_texts)
        self._fitted: tuple = ()
        self.scene().sigMouseClicked.connect(self._clicked)
        self.show_chart(None)

    def show_chart(self, chart: Chart | None) -> None:
        self.chart = chart
        self.setToolTip(tip(_explained(chart.title) if chart else ""))
        self._texts.set_labels(chart.labels if chart else ())
        self._draw(chart.series if chart else [])
        has_axes = bool(chart and chart.series and not chart.round)
        for name in ("left", "bottom"):
            self.showAxis(name, has_axes)
        if chart and has_axes:
            self._space_ticks()
        self._fit_texts()
        self.setAspectLocked(bool(chart and chart.round))
        self._fit()
        self.mark_tooth(None)

    def mark_tooth(self, tooth: int | None) -> None:
        place = self.chart.teeth.get(tooth or 0) if self.chart else None
        is_round = bool(self.chart and self.chart.round)
        self._band.setVisible(place is not None and not is_round)
        self._dot.setVisible(place is not None and is_round)
        if place:
            self._band.setValue(place[0])
            self._dot.setData([place[0]], [place[1]])

    def _fit_texts(self) -> None:
        """The title and the axes' labels, each in the largest size that fits. Only what has changed is laid out
        anew.
        """
        texts = (self.chart.title, self.chart.x_label, self.chart.y_label) if self.chart else (" ", "", "")
        rooms = (self.width() - 80, self.width() - 70, self.height() - 12)
        fitted = tuple(
            _sized(translated(text), room, 11 if self._compact else 13) for text, room in zip(texts, rooms, strict=True)
        )
        before, self._fitted = self._fitted, fitted
        if fitted[:1] != before[:1]:
            self.setTitle(fitted[0])
            self.plotItem.titleLabel.setMinimumWidth(0)
            self.plotItem.titleLabel.setMaximumHeight(18)
            self.plotItem.layout.setRowFixedHeight(0, 18)
        if fitted[1:] != before[1:] and self.getAxis("left").isVisible():
            self.setLabels(bottom=fitted[1], left=fitted[2])
        elif fitted[1:] != before[1:]:
            self._fitted = fitted[:1]

    def _space_ticks(self) -> None:
        """As many of the chart's own ticks as there is room for."""
        ticks = self.chart.x_ticks if self.chart else None
        every = 1 + 26 * len(ticks or ()) // max(self.width() - 60, 100)
        self.getAxis("bottom").setTicks(None if ticks is None else [list(ticks.items())[::every]])
        self.getAxis("left").setWidth(self._room_for_numbers_px())

    def _room_for_numbers_px(self) -> int:
        """A size that varies little needs many digits."""
        _, _, bottom, top = self.chart.bounds() if self.chart else (0, 1, 0, 1)
        digits = math.log10(max(abs(top), abs(bottom), 1) / (top - bottom))
        return (46 if self._compact else 62) + 8 * max(math.ceil(digits), 0)

    def _fit(self) -> None:
        if self.chart:
            left, right, bottom, top = self.chart.bounds()
            self.setRange(xRange=(left, right), yRange=(bottom, top), padding=0)

    def _draw(self, series: Sequence[Series]) -> None:
        looks = [(each.kind, each.role, each.dashed) for each in series]
        if looks != [look for look, _ in self._items]:
            for _, item in self._items:
                self.removeItem(item)
            self._items = [(look, _item(each)) for look, each in zip(looks, series, strict=True)]
            for _, item in self._items:
                self.addItem(item)
        for (_, item), each in zip(self._items, series, strict=True):
            seen = np.isfinite(each.x + each.y)
            if each.kind == "bars":
                item.setOpts(x=each.x, height=np.where(seen, each.y, 0), width=each.bar_width)
            elif each.kind == "shapes":
                item.setPath(pg.arrayToQPath(each.x, each.y, connect="finite"))
            elif each.kind == "points":
                item.setData(each.x[seen], each.y[seen], size=5 if seen.sum() < 400 else 2.5)
            else:
                item.setData(each.x[seen], each.y[seen], connect=np.append(seen[1:], False)[seen])

    def _clicked(self, event: Any) -> None:
        if event.double():
            self._fit()
        elif self.chart and self.chart.teeth:
            at, places = self.plotItem.vb.mapSceneToView(event.scenePos()), self.chart.teeth
            off = np.array(list(places.values())) - (at.x(), at.y())
            self.tooth_clicked.emit(list(places)[int(np.hypot(off[:, 0], off[:, 1] * self.chart.round).argmin())])


class ChartGrid(QWidget):
    tooth_clicked = pyqtSignal(int)

    def __init__(self, across: int = 2, compact: bool = False, empty: str = "") -> None:
        """With no charts it says `empty`."""
        super().__init__()
        self.views: list[ChartView] = []
        self.shares: dict[int, int] = {}  # of the height, for each row that has more or less than the others
        self._across, self._compact = across, compact
        self._waiting: dict[ChartView, Chart | None] = {}
        self._tooth: int | None = None
        self._turn = QTimer(self, singleShot=True, timeout=self._draw_next)
        self.grid = QGridLayout(self, spacing=4)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.empty = placeholder(empty)
        self.grid.addWidget(self.empty, 0, 0, -1, -1)
        self.empty.setVisible(bool(empty))

    @property
    def is_drawing(self) -> bool:
        return bool(self._waiting)

    def reserve(self, count: int) -> None:
        while len(self.views) < count:
            self.grid.addWidget(view := ChartView(self._compact), *divmod(len(self.views), self._across))
            view.tooth_clicked.connect(self.tooth_clicked)
            view.hide()
            self.views.append(view)

    def show_charts(self, charts: Sequence[Chart], tooth: int | None = None, pause_ms: int = 0) -> None:
        """With a pause it draws one chart at a time, and the window answers and measures in between."""
        self.reserve(len(charts))
        self._tooth = tooth
        for line in range(self.grid.rowCount()):
            self.grid.setRowStretch(line, self.shares.get(line, 1) if line * self._across < len(charts) else 0)
        for place in range(self.grid.columnCount()):
            self.grid.setColumnStretch(place, int(place < len(charts)))
        self.empty.setVisible(not charts and bool(self.empty.text()))
        # Charts that are still waiting keep their turn, so that none starves when results come quickly.
        self._waiting |= {view: charts[at] if at < len(charts) else None for at, view in enumerate(self.views)}
        while self._waiting and not pause_ms:
            self._draw_next()
        if self._waiting and not self._turn.isActive():
            self._turn.start(pause_ms)

    def _draw_next(self) -> None:
        if not self._waiting:
            return
        chart = self._waiting.pop(view := next(iter(self._waiting)))
        view.setVisible(chart is not None)
        view.show_chart(chart)
        view.mark_tooth(self._tooth)
        if self._waiting:
            self._turn.start()


def _font(size_px: int) -> QFont:
    font = QFont()
    font.setPixelSize(size_px)
    return font


def _sized(text: str, room_px: int, largest_px: int) -> str:
    fitting = (
        px for px in range(largest_px, _LEAST_TEXT_PX, -1) if QFontMetrics(_font(px)).horizontalAdvance(text) <= room_px
    )
    size_px = next(fitting, _LEAST_TEXT_PX)
    text = QFontMetrics(_font(size_px)).elidedText(text, Qt.ElideRight, room_px)
    return f'<span style="font-size: {size_px}px; color: {theme.current().text}">{html.escape(text)}</span>'


def _explained(title: str) -> str:
    """The title, and the meaning of each symbol in it."""
    named = [item for item in CHARACTERISTICS.values() if f" {item.symbol} " in f"{title} ".replace(":", " ")]
    return joined([title, *(joined([item.symbol, MEANINGS[item.key]], ": ") for item in named)], "\n")


def _item(series: Series) -> Any:
    colour = theme.current().chart[series.role]
    if series.kind == "bars":
        return pg.BarGraphItem(x=series.x, height=0, width=series.bar_width, brush=colour, pen=pg.mkPen(colour))
    if series.kind == "shapes":
        shapes = QGraphicsPathItem()
        shapes.setPen(pg.mkPen(None))
        shapes.setBrush(QColor(colour))
        return shapes
    if series.kind == "points":
        return pg.ScatterPlotItem(pen=None, brush=colour)
    return pg.PlotCurveItem(pen=pg.mkPen(colour, style=Qt.DashLine if series.dashed else Qt.SolidLine), antialias=True)
