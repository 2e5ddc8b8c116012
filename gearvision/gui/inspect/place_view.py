"""A magnified crop of the place that a verdict is about."""

import cv2
import numpy as np
from PyQt5.QtCore import Qt
from PyQt5.QtGui import QImage, QPixmap
from PyQt5.QtWidgets import QLabel

from gearvision.base.arrays import Array
from gearvision.gui.widgets.basic import tip
from gearvision.messages.text import say
from gearvision.vision.picture import Picture, grey_plane

SIDE_PX = 142
_MODULES_ACROSS, _LEAST_PX = 2.6, 24


class PlaceView(QLabel):
    def __init__(self) -> None:
        super().__init__(visible=False, toolTip=tip(say("The marked place, magnified")), alignment=Qt.AlignCenter)
        self.setFixedSize(SIDE_PX, SIDE_PX)

    def show_place(self, picture: Picture | None, place_px: Array | None, module_px: float = 0.0) -> None:
        self.setVisible(picture is not None and place_px is not None)
        if picture is None or place_px is None:
            return
        half = max(round(_MODULES_ACROSS * module_px), _LEAST_PX) // 2
        x, y = np.clip(np.rint(place_px), half, np.subtract(picture.size, half)).astype(int).tolist()
        crop = grey_plane(picture.pixels[max(y - half, 0) : y + half, max(x - half, 0) : x + half])
        side = round(SIDE_PX * self.devicePixelRatioF())
        grey = cv2.normalize(
            cv2.resize(crop, (side, side), interpolation=cv2.INTER_AREA), None, 20, 235, cv2.NORM_MINMAX, cv2.CV_8U
        )
        shown = cv2.cvtColor(grey, cv2.COLOR_GRAY2RGB)
        cv2.circle(shown, (side // 2, side // 2), side // 5, (255, 45, 45), 2, cv2.LINE_AA)
        pixmap = QPixmap.fromImage(QImage(shown.data, side, side, 3 * side, QImage.Format_RGB888))
        pixmap.setDevicePixelRatio(self.devicePixelRatioF())
        self.setPixmap(pixmap)
