"""The real window: live mode on 20 megapixels, History on 100,000 records, and a PDF. It needs a display."""

import gc
import os
import tempfile
import time
import uuid
from pathlib import Path

import numpy as np
from PyQt5.QtCore import QEventLoop, QTimer
from PyQt5.QtWidgets import QApplication
from sqlalchemy import insert, select

from benchmarks.common import interleaved_ms, report
from benchmarks.speed import scene
from gearvision.calibration.scale import Scale
from gearvision.cameras.camera import Controls, Device, StandIn
from gearvision.gui.app import open_window
from gearvision.inspection import Setup, measure_picture
from gearvision.records import schema
from gearvision.records.record import Identity, records_of
from gearvision.records.store import Store
from gearvision.reports.export import Style, export
from gearvision.vision.picture import Picture

MEASUREMENTS, RECORDS = 2000, 100_000


class Replay(StandIn):
    """A fresh copy of one frame 20 times a second, as a camera's driver would hand it over."""

    def __init__(self, picture):
        self.picture = picture

    def open(self):
        return Device("Replay")

    def close(self):
        pass

    def apply(self, controls):
        return Controls()

    def grab(self):
        time.sleep(0.05)
        return Picture(self.picture.pixels.copy(), simulated=True)


def run_until(condition):
    """Run the window, and return the gaps in ms between the ticks of a 1 ms timer."""
    loop, ticks = QEventLoop(), [time.perf_counter()]
    timer = QTimer(interval=1, timeout=lambda: (ticks.append(time.perf_counter()), condition() and loop.quit()))
    timer.start()
    loop.exec()
    timer.stop()
    return 1e3 * np.diff(ticks)


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def live(window, pixel_um):
    window.station.use_pixel_size(pixel_um)
    window.station.change(part_file="")
    inspector, memory = window.inspect.inspector, []
    inspector.changed.connect(lambda: inspector.outcome and inspector.outcome.records and memory.append(resident_mb()))
    inspector.set_mode("live")
    gaps = run_until(lambda: len(memory) >= MEASUREMENTS)
    inspector.set_mode("press")
    early, late = np.median(memory[100:300]), np.median(memory[-200:])
    headings = ["Measurements", "A second", "Longest stall ms (target 100)", "Memory MB, early", "Memory MB, late"]
    report(
        "Live mode",
        [
            headings,
            [len(memory), f"{len(memory) / gaps.sum() * 1e3:.1f}", f"{gaps.max():.0f}", f"{early:.0f}", f"{late:.0f}"],
        ],
    )


def history(window, record):
    (store := Store()).add([record])
    with store.database.transaction(write=True) as connection:
        first = connection.execute(select(schema.records)).one()._asdict()
        rows = [
            first
            | {"number": n, "id": str(uuid.uuid4()), "part": f"part {n % 40}", "serial": str(n), "gear_id": str(n)}
            for n in range(2, RECORDS + 1)
        ]
        connection.execute(insert(schema.records), rows)
    page = window.history

    def showing(act):
        def work():
            act()
            run_until(lambda: not window.station.jobs.running)
            page.repaint()

        return work

    def filtering(**texts):
        for key, field in page.filters.items():
            field.blockSignals(True)
            field.setText(texts.get(key, ""))
        page.search()

    window.go(page)
    works = {
        "open": filtering,
        "by part": lambda: filtering(part="part 17"),
        "by serial": lambda: filtering(serial="4711"),
    }
    times = interleaved_ms({name: showing(act) for name, act in works.items()}, 5)
    report(f"History of {RECORDS:,} records, ms (target 1000)", [list(times), [f"{ms:.0f}" for ms in times.values()]])


def record_of(picture, pixel_um):
    setup = Setup(scale=Scale(pixel_um))
    return records_of(measure_picture(picture, setup), picture, setup, Identity())[0]


def main():
    picture, pixel_um = scene(17, 0.5, 4.76)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GEARVISION_HOME"] = folder
        app = QApplication([])
        window = open_window(Replay(picture))
        window.setGeometry(app.primaryScreen().geometry())
        window.show()
        gc.freeze()  # as the program does
        run_until(lambda: window.station.acquisition.frame)
        live(window, pixel_um)
        history(window, small := record_of(picture, pixel_um))
        window.close()
        records = {"z 17": small, "z 200": record_of(*scene(200, 0.5, 28.5))}
        works = {
            name: lambda own=own: export([own], "pdf", Path(folder) / "gear.pdf", Style())
            for name, own in records.items()
        }
        times = interleaved_ms(works, 5)
        report("A gear's PDF, ms (target 2000)", [list(times), [f"{ms:.0f}" for ms in times.values()]])
