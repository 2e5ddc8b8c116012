"""The program's icon: a gear on a backlight."""

import cv2
import numpy as np

from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import SimulatedGear

_SIDE_PX, _CORNER_PX, _TIP_PX, _BORE_PX = 256, 48, 108, 34
_BLUE, _WHITE = (168, 87, 20, 255), (255, 255, 255, 255)


def icon_png() -> bytes:
    pixels, middle = np.zeros((_SIDE_PX, _SIDE_PX, 4), np.uint8), _SIDE_PX // 2
    near, far = _CORNER_PX, _SIDE_PX - 1 - _CORNER_PX
    for thickness in (2 * _CORNER_PX, cv2.FILLED):
        cv2.rectangle(pixels, (near, near), (far, far), _BLUE, thickness, cv2.LINE_AA)
    nominal = Nominal(10, 1.0, profile_shift=0.3)
    outline_px = middle + SimulatedGear(nominal=nominal).outline(0.05) * _TIP_PX / nominal.tip_radius_mm
    cv2.fillPoly(pixels, [np.rint(outline_px).astype(np.int32)], _WHITE, cv2.LINE_AA)
    cv2.circle(pixels, (middle, middle), _BORE_PX, _BLUE, cv2.FILLED, cv2.LINE_AA)
    return cv2.imencode(".png", pixels)[1].tobytes()
