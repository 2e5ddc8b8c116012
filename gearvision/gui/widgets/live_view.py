"""The camera's image with its aids for exposure and focus."""

from PyQt5.QtWidgets import QProgressBar, QWidget

from gearvision.cameras.frames import Frame
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import column, row
from gearvision.gui.widgets.image_view import ImageView
from gearvision.vision.quality import SOFT_FOCUS_PX


class LiveView(QWidget):
    """While `held` it keeps the image that it was given, and only the aids follow the camera."""

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self.image, self.held = ImageView(), False
        self.exposure, self.focus = _Meter(), _Meter()
        self.setLayout(column((self.image, 1), row(self.exposure, self.focus)))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self._station = station
        station.frame_came.connect(self._see)
        station.camera_changed.connect(self._check_camera)

    def _see(self, frame: Frame) -> None:
        if not self.isVisible():
            return
        if not self.held:
            self.image.show_frame(frame)
        advice = ", saturated" if frame.peak > 0.985 else ", dim" if frame.peak < 0.4 else ""
        self.exposure.show_level(frame.peak, f"Exposure {frame.peak:.0%}{advice}", not advice)
        if frame.blur_px is None:
            self.focus.show_level(0, "Focus: no edge in view", True)
        else:
            is_sharp = frame.blur_px < SOFT_FOCUS_PX
            self.focus.show_level(
                1 / frame.blur_px, f"Focus: blur {frame.blur_px:.1f} px{'' if is_sharp else ', soft'}", is_sharp
            )

    def _check_camera(self) -> None:
        if self._station.acquisition.device is None:
            self.exposure.show_level(0, "No image", True)
            self.focus.show_level(0, "", True)
            if not self.held:
                self.image.show_frame(None)


class _Meter(QProgressBar):
    def show_level(self, share: float, text: str, is_good: bool) -> None:
        self.setValue(round(100 * min(share, 1)))
        self.setFormat(text)
        style = f"QProgressBar::chunk {{ background: {'#b7e4c7' if is_good else '#ffc078'} }}"
        if style != self.styleSheet():
            self.setStyleSheet(style)
