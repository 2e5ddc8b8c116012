"""Opening the window, or saying why it cannot open. Qt aborts without a display, so it is tried in a child first."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from ctypes import CDLL

from gearvision.base.cpp_runtime import load_cpp_runtime
from gearvision.cli.output import DONE, measurement_text, show, warn
from gearvision.cli.start import loading

# What Qt's X11 plugin loads, and the Debian package of each.
_LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libXext.so.6": "libxext6",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xinerama.so.0": "libxcb-xinerama0",
}
_PROBE = "from PyQt5.QtWidgets import QApplication; QApplication([])"


def open_workstation() -> int:
    for name in ("QT_QPA_PLATFORM_PLUGIN_PATH", "QT_QPA_FONTDIR"):
        if "cv2" in os.environ.get(name, ""):  # opencv-python's own Qt plugins abort PyQt5
            del os.environ[name]
    if obstacle := _obstacle():
        warn(f"{obstacle}\nHere is a simulated gear, measured in the terminal. See gearvision --help for more.\n")
        return _measure_sample()
    run = _load_window()
    return run()


def _load_window() -> Callable[[], int]:
    load_cpp_runtime()
    with loading():
        from gearvision.gui.app import run
    return run


def has_display() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))


def missing_packages() -> list[str]:
    missing = []
    for library, package in _LIBRARIES.items() if sys.platform == "linux" else ():
        try:
            CDLL(library)
        except OSError:
            missing.append(package)
    return missing


def install_packages(packages: list[str]) -> None:
    """Directly as root, else after asking. If that cannot be done, print the command."""
    if not packages:
        return
    is_root = os.geteuid() == 0
    prefix = [] if is_root else ["sudo"]
    warn(f"These system packages are missing: {' '.join(packages)}")
    can_ask = sys.stdin.isatty() and shutil.which("sudo")
    if shutil.which("apt-get") and (is_root or (can_ask and input("Install them now? [y/N] ").lower().startswith("y"))):
        subprocess.run([*prefix, "apt-get", "update", "-qq"], stdout=sys.stderr)
        if not subprocess.run([*prefix, "apt-get", "install", "-y", "-qq", *packages], stdout=sys.stderr).returncode:
            return
    warn(_advice(packages))


def _advice(packages: list[str]) -> str:
    return f"On Debian or Ubuntu, install them with: sudo apt-get install {' '.join(packages)}"


def _obstacle() -> str | None:
    if not has_display():
        return "There is no display, so the window cannot open."
    if sys.platform != "linux" or _can_qt_start():
        return None
    if packages := missing_packages():
        return f"The window needs X11 libraries that are missing. {_advice(packages)}"
    return f"The display {os.environ.get('DISPLAY', '')} cannot be reached, so the window cannot open."


def _can_qt_start() -> bool:
    probe = subprocess.Popen([sys.executable, "-c", _PROBE], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    with probe, suppress(ImportError):  # if a library is missing, the probe fails too
        _load_window()  # meanwhile, since this takes longer than the probe
    return probe.returncode == 0


def _measure_sample() -> int:
    from gearvision.calibration.scale import Scale
    from gearvision.cameras.frames import Frame
    from gearvision.simulation import bench, optics
    from gearvision.station.request import Request
    from gearvision.station.sources import OneFrame
    from gearvision.station.unstored import inspect_alone

    frame = Frame(optics.photograph([bench.gear(0)], bench.OPTICS))
    scale = Scale(calibration=bench.true_calibration(with_offset=True))
    show(
        {},
        measurement_text(inspect_alone(Request(source=OneFrame(frame), part=bench.PART, scale=scale)).measurement),
        False,
    )
    return DONE


if __name__ == "__main__":
    # The launcher runs this. Tests bring their own display, and so need Xvfb as well.
    for_tests = sys.argv[1:] == ["test"]
    has_xvfb = shutil.which("Xvfb") and shutil.which("xauth")
    virtual_display = ["xvfb", "xauth"] if for_tests and sys.platform == "linux" and not has_xvfb else []
    install_packages(missing_packages() + virtual_display if for_tests or has_display() else [])
