"""Takes the manual's screenshots on the simulated station: xvfb-run python docs/screens/take.py"""

import os
import tempfile
import time
from pathlib import Path

from PyQt5.QtWidgets import QApplication

from gearvision.gui.app import open_window

GEARS = 40
ECCENTRIC = 1
HALF_WAY_VIEWS = 6


def settle(window, seconds=0.0):
    end = time.monotonic() + seconds
    while time.monotonic() < end or window.station.jobs.running or not window.station.camera.acquisition.frame:
        QApplication.processEvents()
        time.sleep(0.005)


def capture(window, scene, number):
    window.station.camera.lay(scene, number)
    window.inspect.capture.click()
    settle(window)


def main():
    app = QApplication(["GearVision"])
    window = open_window()
    window.setGeometry(0, 0, 1366, 768)
    window.show()
    window.inspect.names["batch"].setText("B7")
    window.inspect.count_up.setChecked(True)
    faults = {9: 1, 17: 5, 30: 1}
    for at in range(GEARS):
        capture(window, *(("gears", faults[at]) if at in faults else ("study parts", 1000 * at)))
    capture(window, "gears", ECCENTRIC)
    for name in ("inspect", "batch", "readiness", "parts"):
        window.go(getattr(window, name))
        for _ in range(2):
            settle(window, 0.5)
        window.grab().save(str(Path(__file__).with_name(f"{name.replace('inspect', 'measure')}.png")))
    window.go(window.large_gear)
    window.large_gear.simulate.click()
    while not (progress := window.large_gear.ring.progress) or progress.views < HALF_WAY_VIEWS:
        QApplication.processEvents()
        time.sleep(0.005)
    window.grab().save(str(Path(__file__).with_name("large-gear.png")))
    window.close()
    app.quit()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GEARVISION_HOME"] = folder
        main()
