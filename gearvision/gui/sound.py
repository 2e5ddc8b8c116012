"""A rising pair of tones for a pass, and three low ones for anything else."""

import io
import wave
from functools import cache
from typing import Any

import numpy as np
from PyQt5.QtCore import QTimer, QUrl
from PyQt5.QtWidgets import QApplication

from gearvision.base.files import write_bytes
from gearvision.records.home import data_folder

_TONES_HZ = {True: (880, 1320), False: (220, 220, 220)}
_RATE_HZ, _TONE_S = 22050, 0.14


def announce(has_passed: bool) -> None:
    """Where Qt has no sound library, the system's bell rings once for a pass and three times otherwise."""
    if effect := _effect(has_passed):
        effect.play()
    else:
        for at in range(1 if has_passed else 3):
            QTimer.singleShot(200 * at, QApplication.beep)


@cache
def _effect(has_passed: bool) -> Any:
    try:
        from PyQt5.QtMultimedia import QSoundEffect
    except ImportError:
        return None
    write_bytes(
        path := data_folder() / "sounds" / ("pass.wav" if has_passed else "other.wav"), _wave(_TONES_HZ[has_passed])
    )
    return QSoundEffect(source=QUrl.fromLocalFile(str(path)))


def _wave(tones_hz: tuple[int, ...]) -> bytes:
    time_s = np.arange(round(_TONE_S * _RATE_HZ)) / _RATE_HZ
    samples = np.sin(2 * np.pi * np.outer(tones_hz, time_s)) * np.hanning(len(time_s))
    with wave.open(content := io.BytesIO(), "wb") as file:
        file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
        file.writeframes((20000 * samples).astype("<i2").tobytes())
    return content.getvalue()
