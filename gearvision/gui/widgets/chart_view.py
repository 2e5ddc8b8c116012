"""Charts with pyqtgraph."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5.QtCore import QPointF, QRectF, Qt, QTimer, pyqtSignal
from PyQt5.QtGui import QColor, QFont, QPainter
from PyQt5.QtWidgets import QGridLayout, QSizePolicy, QWidget

from gearvision.reports.chart import COLOURS, Chart, Label, Series

HIGHLIGHT = "#f5c518"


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
            box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(each.text) + 4, 14)
            box.moveCenter(to_screen.map(QPointF(each.x, each.y)))
            if self._backing:
                painter.fillRect(box, self._backing)
            painter.drawText(box, Qt.AlignCenter, each.text)


class ChartView(pg.PlotWidget):
    """Items are kept and given new data, so that live plots stay quick. A double click undoes any zoom."""

    tooth_clicked = pyqtSignal(int)

    def __init__(self, compact: bool = False) -> None:
        super().__init__(enableMenu=False)
        self.chart: Chart | None = None
        self._compact = compact
        self._items: list[tuple[tuple, Any]] = []
        self._texts = Texts(COLOURS["main"])
        self._band = pg.InfiniteLine(pen=pg.mkPen(QColor(245, 197, 24, 120), width=13))
        self._dot = pg.ScatterPlotItem(size=22, pen=None, brush=HIGHLIGHT)
        for item in (self._band, self._dot, self._texts):
            self.addItem(item, ignoreBounds=True)
        self._texts.setZValue(1)
        self.hideButtons()
        self.setFocusPolicy(Qt.NoFocus)
        self.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Ignored)
        self.setMinimumSize(160, 90)
        self.plotItem.layout.setContentsMargins(2, 2, 8, 2)
        self.getAxis("left").setWidth(40 if compact else 62)
        for name in ("left", "bottom"):
            self.getAxis(name).enableAutoSIPrefix(False)
            self.getAxis(name).setStyle(maxTickLevel=1)
        self.plotItem.vb.sigResized.connect(self._space_ticks)
        self.scene().sigMouseClicked.connect(self._clicked)
        self.show_chart(None)

    def show_chart(self, chart: Chart | None) -> None:
        before, self.chart = self.chart, chart
        title = (
            html.escape(chart.title.replace("Integrated error", "Integrated") if self._compact else chart.title)
            if chart
            else " "
        )
        self.setTitle(title, size="8pt" if self._compact else "10pt", color=COLOURS["main"])
        self.plotItem.titleLabel.setMinimumWidth(0)
        self._texts.set_labels(chart.labels if chart else ())
        self._draw(chart.series if chart else [])
        has_axes = bool(chart and chart.series and not chart.round)
        for name in ("left", "bottom"):
            self.showAxis(name, has_axes)
        if chart and has_axes:
            if not self._compact and (not before or (before.x_label, before.y_label) != (chart.x_label, chart.y_label)):
                self.setLabels(bottom=html.escape(chart.x_label), left=html.escape(chart.y_label))
            self._space_ticks()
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

    def _space_ticks(self) -> None:
        """As many of the chart's own ticks as there is room for."""
        ticks = self.chart.x_ticks if self.chart else None
        every = 1 + 26 * len(ticks or ()) // max(self.width() - 60, 100)
        self.getAxis("bottom").setTicks(None if ticks is None else [list(ticks.items())[::every]])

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

    def __init__(self, across: int = 2, compact: bool = False) -> None:
        super().__init__()
        self.views: list[ChartView] = []
        self._across, self._compact = across, compact
        self._waiting: dict[ChartView, Chart | None] = {}
        self._tooth: int | None = None
        self._turn = QTimer(self, singleShot=True, interval=4, timeout=self._draw_next)
        self.grid = QGridLayout(self, spacing=4)
        self.grid.setContentsMargins(0, 0, 0, 0)

    def reserve(self, count: int) -> None:
        while len(self.views) < count:
            self.grid.addWidget(view := ChartView(self._compact), *divmod(len(self.views), self._across))
            view.tooth_clicked.connect(self.tooth_clicked)
            self.views.append(view)

    def show_charts(self, charts: Sequence[Chart], tooth: int | None = None, gradually: bool = False) -> None:
        """`gradually` draws one chart at a time, so that the window answers in between."""
        self.reserve(len(charts))
        self._tooth = tooth
        # Charts that are still waiting keep their turn, so that none starves when results come quickly.
        self._waiting |= {view: charts[at] if at < len(charts) else None for at, view in enumerate(self.views)}
        while self._waiting and not gradually:
            self._draw_next()
        if self._waiting:
            self._turn.start()

    def _draw_next(self) -> None:
        if not self._waiting:
            return
        chart = self._waiting.pop(view := next(iter(self._waiting)))
        view.setVisible(chart is not None or self._compact)  # the small ones keep their places
        view.show_chart(chart)
        view.mark_tooth(self._tooth)
        if self._waiting:
            self._turn.start()


def _item(series: Series) -> Any:
    colour = COLOURS[series.role]
    if series.kind == "bars":
        return pg.BarGraphItem(x=series.x, height=0, width=series.bar_width, brush=colour, pen=pg.mkPen(colour))
    if series.kind == "points":
        return pg.ScatterPlotItem(pen=None, brush=colour)
    return pg.PlotCurveItem(pen=pg.mkPen(colour, style=Qt.DashLine if series.dashed else Qt.SolidLine), antialias=True)
