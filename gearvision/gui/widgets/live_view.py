"""The camera's image with its aids for exposure and focus."""

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QProgressBar, QWidget

from gearvision.cameras.frames import DIM_BELOW, SATURATED_ABOVE, Frame
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import column, row, set_good
from gearvision.gui.widgets.image_view import ImageView
from gearvision.messages.language import translated
from gearvision.messages.text import joined, say
from gearvision.vision.quality import SOFT_FOCUS_PX

_AIDS_MS = 150  # quick enough to focus by, and slow enough to read


class LiveView(QWidget):
    """While `held` it keeps the image that it was given, and only the aids follow the camera."""

    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self.image = ImageView(say("The camera's image appears here. Choose a camera under Metrology."))
        self.held = False
        self.exposure, self.focus = _Meter(alignment=Qt.AlignCenter), _Meter(alignment=Qt.AlignCenter)
        self.setLayout(column((self.image, 1), row(self.exposure, self.focus)))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self._station = station
        self._newest: Frame | None = None
        self._aids_turn = QTimer(self, singleShot=True, timeout=self._show_aids)
        station.camera.frame_came.connect(self._see)
        station.camera.changed.connect(self._check_camera)
        station.changed.connect(self._mark_below_lens)
        self._mark_below_lens()
        self._check_camera()

    def _mark_below_lens(self) -> None:
        calibration = self._station.calibration
        self.image.mark_below_lens(calibration.below_lens_px if calibration else None)

    def _see(self, frame: Frame) -> None:
        if not self.isVisible():
            return
        if not self.held:
            self.image.show_frame(frame)
        self._newest = frame
        if not self._aids_turn.isActive():
            self._aids_turn.start(_AIDS_MS)

    def _show_aids(self) -> None:
        if (frame := self._newest) is None:
            return
        advice = say("saturated") if frame.peak > SATURATED_ABOVE else say("dim") if frame.peak < DIM_BELOW else ""
        self.exposure.show_level(frame.peak, joined([say("Exposure {peak:.0%}", peak=frame.peak), advice]), not advice)
        if frame.blur_px is None:
            self.focus.show_level(0, say("Focus: no edge in view"), True)
        else:
            is_sharp = frame.blur_px < SOFT_FOCUS_PX
            text = joined([say("Focus: blur {blur_px:.1f} px", blur_px=frame.blur_px), "" if is_sharp else say("soft")])
            self.focus.show_level(1 / frame.blur_px, text, is_sharp)

    def _check_camera(self) -> None:
        if self._station.camera.acquisition.device is None:
            self._newest = None
            self.exposure.show_level(0, say("No image"), True)
            self.focus.show_level(0, "", True)
            if not self.held:
                self.image.show_frame(None)


class _Meter(QProgressBar):
    def show_level(self, share: float, text: str, is_good: bool) -> None:
        self.setValue(round(100 * min(share, 1)))
        self.setFormat(translated(text))
        set_good(self, is_good)
