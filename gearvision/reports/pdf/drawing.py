"""Charts and the annotated gear as vector drawings in a PDF."""

import math

import cv2
import numpy as np
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from gearvision.base.arrays import Array
from gearvision.records.record import Record
from gearvision.reports.charts.chart import COLOURS, Chart, Series, broken_at_gaps, round_step, teeth_to_number
from gearvision.reports.pdf.text import REGULAR, draw_text
from gearvision.vision.picture import grey_plane

_SMALL = 6.5


class ChartDrawing(Flowable):
    def __init__(self, chart: Chart, width: float, height: float) -> None:
        super().__init__()
        self.chart, self.width, self.height = chart, width, height

    def draw(self) -> None:
        canvas, chart = self.canv, self.chart
        canvas.setFillColor(COLOURS["main"])
        draw_text(canvas, 2, self.height - 10, chart.title, 8, widest=self.width - 8, bold=True)
        if not chart.series:
            return
        left, right, bottom, top = chart.bounds()
        self._corner = np.array([4.0, 4.0] if chart.round else [38.0, 25.0])
        self._size = np.array([self.width - 8, self.height - 16]) - self._corner
        self._low, span = np.array([left, bottom]), np.array([right - left, top - bottom])
        self._scale = self._size / span
        canvas.setFont(REGULAR, _SMALL)
        if chart.round:
            self._scale = np.full(2, self._scale.min())
            self._low -= (self._size / self._scale - span) / 2
        else:
            self._axes(left, right, bottom, top)
        for series in chart.series:
            self._series(series)
        canvas.setFillColor(COLOURS["main"])
        for label in chart.labels:
            x, y = self._place(label.x, label.y)
            draw_text(canvas, x, y - 2, label.text, _SMALL, 0.5)

    def _place(self, x: Array | float, y: Array | float) -> Array:
        return (np.stack([x, y], axis=-1) - self._low) * self._scale + self._corner

    def _axes(self, left: float, right: float, bottom: float, top: float) -> None:
        canvas, chart, (x0, y0), (width, height) = self.canv, self.chart, self._corner, self._size
        canvas.setLineWidth(0.3)
        canvas.setStrokeColor(COLOURS["grid"])
        for value, text in _ticks(bottom, top, 6).items():
            y = self._place(left, value)[1]
            canvas.line(x0, y, x0 + width, y)
            canvas.drawRightString(x0 - 3, y - 2, text)
        for value, text in (_ticks(left, right, 8) if chart.x_ticks is None else chart.x_ticks).items():
            x = self._place(value, bottom)[0]
            canvas.line(x, y0 - 2, x, y0 + height)
            draw_text(canvas, x, y0 - 9, text, _SMALL, 0.5)
        canvas.setStrokeColor(COLOURS["faint"])
        canvas.rect(x0, y0, width, height)
        draw_text(canvas, x0 + width / 2, y0 - 19, chart.x_label, _SMALL, 0.5, width)
        canvas.saveState()
        canvas.rotate(90)
        draw_text(canvas, y0 + height / 2, -7, chart.y_label, _SMALL, 0.5, height + 20)
        canvas.restoreState()

    def _series(self, series: Series) -> None:
        canvas, points = self.canv, self._place(series.x, series.y)
        canvas.setStrokeColor(COLOURS[series.role])
        canvas.setFillColor(COLOURS[series.role])
        if series.kind == "line":
            canvas.setLineWidth(0.4 if series.role in ("faint", "grid") else 0.7)
            canvas.setDash([3, 2] if series.dashed else [])
            stroke(canvas, points)
            canvas.setDash([])
            return
        zero, width = self._place(0.0, 0.0)[1], max(series.bar_width * self._scale[0], 0.5)
        for x, y in points[np.isfinite(points).all(1)].tolist():
            if series.kind == "bars":
                canvas.rect(x - width / 2, zero, width, y - zero, stroke=0, fill=1)
            else:
                canvas.circle(x, y, 1.3 if len(points) < 400 and not self.chart.round else 0.6, stroke=0, fill=1)


class GearDrawing(Flowable):
    """The gear's image, lightened, under its outline, tooth numbers and findings."""

    def __init__(self, record: Record, side: float) -> None:
        super().__init__()
        self.record, self.width, self.height = record, side, side

    def draw(self) -> None:
        canvas, result, crop = self.canv, self.record.result, self.record.crop
        curves = result.curves
        low, high = curves.extent_view
        scale = 0.9 * self.width / max(float((high - low).max()), 1e-9)

        def place(view: Array) -> Array:
            return (view - (low + high) / 2) * (scale, -scale) + self.width / 2

        frame = canvas.beginPath()
        frame.rect(0, 0, self.width, self.height)
        canvas.setStrokeColor(COLOURS["grid"])
        canvas.clipPath(frame, stroke=1)
        if crop:
            grey, size = grey_plane(crop.picture.pixels), np.array(crop.picture.size)
            small = cv2.resize(
                grey, np.maximum(size * min(900 / size.max(), 1), 1).astype(int).tolist(), interpolation=cv2.INTER_AREA
            )
            light = Image.fromarray(cv2.normalize(small, None, 160, 255, cv2.NORM_MINMAX, cv2.CV_8U) & 0xFC | 3)
            corner = place(np.array([crop.placement.left, crop.placement.top + size[1]]) - 0.5)
            canvas.drawImage(ImageReader(light), *corner, *(size * scale))
        canvas.setStrokeColor(COLOURS["left"])
        canvas.setLineWidth(0.5)
        canvas.setLineCap(1)
        for points in (curves.outline_view, curves.bore_view):
            stroke(canvas, place(broken_at_gaps(points.reshape(-1, 2), result.module_view / 3)))
        canvas.setFillColor(COLOURS["main"])
        canvas.setFont(REGULAR, _SMALL)
        count = result.gear.teeth
        labels = place(
            curves.centre_view + (curves.labels_view - curves.centre_view) * (1.06 if result.gear.internal else 0.94)
        )
        for tooth in teeth_to_number(count, 40):
            canvas.drawCentredString(labels[tooth - 1, 0], labels[tooth - 1, 1] - 2, str(tooth))
        x, y = place(curves.centre_view)
        canvas.lines([(x - 4, y, x + 4, y), (x, y - 4, x, y + 4)])
        canvas.setStrokeColor(COLOURS["limit"])
        canvas.setLineWidth(1.2)
        for finding in result.findings:
            canvas.circle(*place(np.array(finding.view)), 7)


def stroke(canvas: Canvas, points: Array) -> None:
    """A line through points (n, 2) that NaN breaks, written straight as PDF operators for speed."""
    seen = np.isfinite(points[:, 0] + points[:, 1])
    starts = seen & ~np.append(False, seen[:-1])
    steps = zip(points[seen].tolist(), starts[seen].tolist(), strict=True)
    if seen.any():
        canvas.addLiteral(
            "\n".join(
                f"{x:.2f} {y:.2f} m {x:.2f} {y:.2f} l" if start else f"{x:.2f} {y:.2f} l" for (x, y), start in steps
            )
            + " S"
        )


def _ticks(low: float, high: float, count: int) -> dict[float, str]:
    step = round_step(high - low, count)
    digits = max(-math.floor(math.log10(step) + 1e-9), 0)
    return {at * step: f"{at * step:.{digits}f}" for at in range(math.ceil(low / step), math.floor(high / step) + 1)}
