"""A zoomable image under measured outlines. Its coordinates are the full frame's pixels, whatever is shown."""

import math
from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np
import pyqtgraph as pg
from PyQt5.QtCore import QRectF, Qt, pyqtSignal
from PyQt5.QtGui import QColor, QPainter, QPaintEvent

from gearvision.base.arrays import Array, mean
from gearvision.calibration.view import Region
from gearvision.cameras.frames import Frame
from gearvision.evaluation.results import GearResult
from gearvision.evaluation.uncertainty.budget import THINNING
from gearvision.gui.theme import VERDICT_MARKS
from gearvision.gui.widgets.chart_view import HIGHLIGHT, Texts
from gearvision.messages.language import translated
from gearvision.messages.terms import verdict_word
from gearvision.messages.text import say
from gearvision.records.record import Crop
from gearvision.reports.charts.chart import VERDICT_COLOURS, Label, broken_at_gaps, one_line, teeth_to_number
from gearvision.reports.charts.drawn_charts import coloured_overlay
from gearvision.reports.plain_words import headline
from gearvision.vision.picture import grey_plane

_GREYS = np.repeat(np.arange(256, dtype=np.uint8)[:, None], 3, 1)
_SATURATION_IN_RED = np.vstack([_GREYS[:254], [(255, 40, 40)] * 2]).astype(np.uint8)
_OVERLAY_COLOURS = {"left": "#3b82f6", "right": "#ff8a00", "limit": "#ff2d2d"}
_MOST_NUMBERED = 6  # gears: on a fuller tray, only those to pick out are marked
_TO_PICK_OUT = ("fail", "undecided")
_SEE_THROUGH = "b0"  # the alpha of a colour
_BREAK = np.full((1, 2), np.nan)


class ImageView(pg.GraphicsView):
    """The wheel zooms, dragging moves, and a double click shows the whole again."""

    tooth_clicked = pyqtSignal(int)
    gear_clicked = pyqtSignal(int)

    def __init__(self, empty: str = "") -> None:
        super().__init__(background="#2b333b")
        self._empty = empty
        self.box = pg.ViewBox(lockAspect=True, invertY=True, enableMenu=False)
        self.setCentralItem(self.box)
        self.setFocusPolicy(Qt.NoFocus)
        self.setMinimumSize(280, 200)
        self.image = pg.ImageItem(axisOrder="row-major")
        self.outline, self.magnified = (
            pg.PlotCurveItem(pen=pg.mkPen(colour, width=2)) for colour in ("#00c2ff", "#ff8a00")
        )
        self.findings = pg.ScatterPlotItem(size=30, pen=pg.mkPen("#ff2d2d", width=3), brush=None)
        self.overlay = pg.ScatterPlotItem(size=4, pen=None)
        self.rings = pg.ScatterPlotItem(pxMode=False, brush=None)
        self.chosen = pg.ScatterPlotItem(size=28, pen=pg.mkPen(HIGHLIGHT, width=3), brush=None)
        self.points = pg.ScatterPlotItem(size=7, pen=None, brush="#22c55e")
        self.below_lens = pg.ScatterPlotItem(size=34, symbol="crosshair", pen=pg.mkPen("#ff8a00", width=2), brush=None)
        self.numbers = Texts("white", QColor(0, 0, 0, 150))
        self._roi = pg.RectROI((0, 0), (1, 1), pen=pg.mkPen(HIGHLIGHT, width=2), handlePen=pg.mkPen("#ff8a00", width=3))
        self._roi.hide()
        for item in (
            self.image,
            self.outline,
            self.magnified,
            self.findings,
            self.rings,
            self.overlay,
            self.chosen,
            self.points,
            self.below_lens,
            self.numbers,
            self._roi,
        ):
            self.box.addItem(item, ignoreBounds=True)
        self.region_changed = self._roi.sigRegionChanged
        self._results: Sequence[GearResult] = ()
        self._extent = QRectF()
        self.scene().sigMouseClicked.connect(self._clicked)

    def show_frame(self, frame: Frame | None) -> None:
        if frame is None:
            self.image.clear()
        else:
            self._show(frame.preview, _SATURATION_IN_RED, (0, 0), frame.step)

    def show_crop(self, crop: Crop | None) -> None:
        if crop is None:
            self.image.clear()
        else:
            grey = cv2.normalize(grey_plane(crop.picture.pixels), None, 0, 235, cv2.NORM_MINMAX, cv2.CV_8U)
            self._show(grey, _GREYS, (crop.placement.left, crop.placement.top), 1)

    def show_results(self, results: Sequence[GearResult], tooth: int | None = None, magnify: float = 0) -> None:
        if not (results or self._results):
            return
        self._results, lines, labels = results, [], []
        is_tray = len(results) > _MOST_NUMBERED
        for place, result in enumerate(results, 1):
            curves, count = result.curves, result.gear.teeth
            longest = result.module_view / 3
            lines += [broken_at_gaps(points, longest) for points in (curves.outline_view, curves.bore_view)]
            if is_tray:
                if result.verdict in _TO_PICK_OUT:
                    labels.append(_label(curves.centre_view, f"{place} {VERDICT_MARKS[result.verdict]}"))
                continue
            mark = f"{place}: {VERDICT_MARKS[result.verdict]} {translated(verdict_word(result.verdict))}"
            numbered = {*teeth_to_number(count, 48), min(tooth or 1, count)}
            labels += [_label(curves.labels_view[number - 1], str(number)) for number in sorted(numbered)]
            if len(results) > 1:
                labels.append(_label(curves.centre_view, mark))
        self.show_line(*lines)
        self.numbers.set_labels(labels)
        places = {finding.view for result in results for finding in result.findings}
        places |= {tuple(view) for result in results if (view := headline(result).view) is not None}
        self.findings.setData(pos=np.reshape(list(places), (-1, 2)))
        ringed = [each for each in results if each.verdict in _TO_PICK_OUT or not is_tray]
        self.rings.setData([_ring(each, is_tray) for each in ringed] if len(results) > 1 else [])
        chosen = results[0].curves.labels_view[tooth - 1 : tooth] if len(results) == 1 and tooth else np.empty((0, 2))
        self.chosen.setData(pos=chosen)
        overlay = results[0].curves.overlay if results and magnify else None
        self.overlay.clear()
        for role, points in coloured_overlay(results[0], overlay, magnify).items() if overlay else ():
            self.overlay.addPoints(pos=points, brush=_OVERLAY_COLOURS[role])
        flanks = magnified_flanks(results[0], magnify) if results and magnify and not overlay else np.empty((0, 1, 2))
        self.magnified.setData(
            *(one_line(flanks[..., at].reshape(-1, flanks.shape[-2])) for at in (0, 1)), connect="finite"
        )
        if results and self.image.image is None:
            low, high = results[0].curves.extent_view
            self._set_extent(QRectF(*(low - (high - low) / 20), *(1.1 * (high - low))))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.image.image is None and not self._results:
            painter = QPainter(self.viewport())
            painter.setPen(QColor("#c5ccd3"))
            painter.drawText(
                self.rect().adjusted(20, 0, -20, 0), Qt.AlignCenter | Qt.TextWordWrap, translated(self._empty)
            )

    def show_line(self, *lines: Array) -> None:
        points = np.vstack([_BREAK, *(piece for line in lines for piece in (line, _BREAK))])
        self.outline.setData(*(points.T if lines else ([], [])), connect="finite")

    def mark_below_lens(self, place_px: Array | None) -> None:
        self.below_lens.setData(pos=np.reshape([] if place_px is None else place_px, (-1, 2)))
        self.setToolTip(
            "" if place_px is None else translated(say("The cross lies below the lens. Centre the gear on it."))
        )

    def choose_region(self, on: bool) -> None:
        self._roi.setVisible(on)
        self._roi.setPos(self._extent.topLeft() + (self._extent.bottomRight() - self._extent.topLeft()) / 20)
        self._roi.setSize((self._extent.width() * 0.9, self._extent.height() * 0.9))

    @property
    def region(self) -> Region | None:
        if not self._roi.isVisible():
            return None
        area = QRectF(self._roi.pos(), self._roi.pos() + self._roi.size()).intersected(self._extent)
        return max(int(area.left()), 0), max(int(area.top()), 0), int(area.width()), int(area.height())

    def _show(self, grey: Array, colours: Array, corner: tuple[int, int], step: int) -> None:
        self.image.setImage(grey, autoLevels=False, levels=None, lut=colours)
        extent = QRectF(corner[0] - step / 2, corner[1] - step / 2, grey.shape[1] * step, grey.shape[0] * step)
        self.image.setRect(extent)
        self._set_extent(extent)

    def _set_extent(self, extent: QRectF) -> None:
        if extent != self._extent:
            self._extent = extent
            self.box.setRange(extent, padding=0)

    def _clicked(self, event: Any) -> None:
        if event.double():
            self.box.setRange(self._extent, padding=0)
        elif len(self._results) > 1:
            at = self.box.mapSceneToView(event.scenePos())
            self.gear_clicked.emit(
                int(np.argmin([math.dist(each.curves.centre_view, (at.x(), at.y())) for each in self._results]))
            )
        elif self._results:
            at = self.box.mapSceneToView(event.scenePos())
            self.tooth_clicked.emit(
                int(np.hypot(*(self._results[0].curves.labels_view - (at.x(), at.y())).T).argmin()) + 1
            )


def magnified_flanks(result: GearResult, factor: float) -> Array:
    """The flanks in the picture (2, z, n, 2), with their deviations from their side's mean drawn this much larger."""
    curves = result.curves
    # The direction of a smooth flank, since that of a burr's own slopes would fold the drawing over.
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, curves.flanks_view.shape[2]), 4)).Q
    whole = np.where(
        np.isfinite(curves.flanks_view).all((2, 3), keepdims=True),
        basis @ basis.T @ curves.flanks_view,
        curves.flanks_view,
    )
    along = np.gradient(whole, axis=2)
    clockwise = along[..., ::-1] * (-1, 1) / np.maximum(np.linalg.norm(along, axis=-1, keepdims=True), 1e-12)
    arcs = curves.integrated_um[..., ::THINNING]
    material_um = (arcs - mean(arcs.reshape(2, -1))[:, None, None]) * np.cos(
        np.radians(result.gear.pressure_angle_deg or 0)
    )
    outward = (
        np.array([1, -1] if result.gear.internal else [-1, 1])[:, None, None] * material_um / 1e3 * curves.view_per_mm
    )
    return curves.flanks_view + clockwise * outward[..., None] * (factor - 1)


def _ring(result: GearResult, is_filled: bool) -> dict[str, Any]:
    size = 1.04 * float(np.ptp(result.curves.outline_view, axis=0).max())
    colour = VERDICT_COLOURS[result.verdict]
    brush = pg.mkBrush(colour + _SEE_THROUGH if is_filled else None)
    return {"pos": result.curves.centre_view, "size": size, "pen": pg.mkPen(colour, width=5), "brush": brush}


def _label(place: Array, text: str) -> Label:
    return Label(float(place[0]), float(place[1]), text)
