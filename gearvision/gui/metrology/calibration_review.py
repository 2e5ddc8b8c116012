"""The last step of a calibration: its figures, its residuals and its uncertainty across the field."""

import numpy as np
import pyqtgraph as pg
from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtWidgets import QWidget

from gearvision.calibration import review
from gearvision.calibration.record import Calibration
from gearvision.gui.widgets.basic import column, row
from gearvision.gui.widgets.chart_view import ChartView
from gearvision.gui.widgets.tables import FactsView
from gearvision.messages.language import translated
from gearvision.messages.text import say
from gearvision.reports.charts.rig_charts import residual_chart


class CalibrationReview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.facts, self.residuals = FactsView(), ChartView()
        field = pg.PlotWidget(title=translated(say("Uncertainty across the field (µm, k = 2)")), enableMenu=False)
        field.setFocusPolicy(Qt.NoFocus)
        self._field, self.map = field, pg.ImageItem(axisOrder="row-major")
        field.addItem(self.map)
        field.setAspectLocked()
        field.invertY()
        field.showAxes(False)
        self._bar = field.plotItem.addColorBar(self.map, colorMap="viridis", interactive=False)
        self.setLayout(column((row((self.residuals, 1), (field, 1)), 1), self.facts))
        self.layout().setContentsMargins(0, 0, 0, 0)

    def show_calibration(self, calibration: Calibration, earlier: Calibration | None) -> None:
        self.facts.show_facts(review.summary(calibration, earlier))
        self.residuals.show_chart(residual_chart(calibration))
        values, frame = review.uncertainty_map(calibration)[1], QRectF(0, 0, *calibration.map.image_size)
        self.map.setImage(values, rect=frame)
        self._bar.setLevels((0, float(np.nanmax(values))))
        self._field.setRange(frame)
