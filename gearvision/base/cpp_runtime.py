"""Microsoft's C++ runtime, which Qt and genicam need and which a fresh Windows may lack."""

import importlib.util
import os
import sys
from contextlib import suppress
from ctypes import CDLL
from functools import cache
from pathlib import Path


@cache
def load_cpp_runtime() -> None:
    """Load the system's runtime, or else the one that PyQt5 brings. Call this before Qt or genicam is imported.

    The first runtime to be loaded serves the whole process. The system's is preferred, since PyQt5's is version 14.26,
    and a camera's producer may need a newer one.
    """
    if sys.platform != "win32":
        return
    folders = [Path(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32")]
    if (qt := importlib.util.find_spec("PyQt5")) and qt.origin:
        folders.append(Path(qt.origin).parent / "Qt5" / "bin")
    for name in ("msvcp140.dll", "msvcp140_1.dll"):
        for folder in folders:
            with suppress(OSError):
                CDLL(str(folder / name))
                break
