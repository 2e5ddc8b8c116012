"""The real window: live mode and a press on 20 megapixels, History and the batch on 100,000 records, and a PDF.

It needs a display.
"""

import gc
import os
import subprocess
import sys
import tempfile
import time
import uuid
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from PyQt5.QtCore import QEvent, QEventLoop, QObject, QTimer
from PyQt5.QtWidgets import QApplication
from sqlalchemy import insert, select

from benchmarks.common import interleaved_ms, report
from benchmarks.speed import measuring, scene
from gearvision.calibration.scale import Scale
from gearvision.cameras.camera import Controls, Device, StandIn
from gearvision.gui.app import open_window
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.records import schema
from gearvision.records.making import records_of
from gearvision.records.record import Identity
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.reports.exports.export import Style, export
from gearvision.simulation import bench
from gearvision.simulation.optics import photograph
from gearvision.vision.picture import Picture

LIVE_TURNS, RESULTS_A_TURN, PRESSES, RECORDS = 20, 50, 31, 100_000
_LIBRARIES = "import PyQt5.QtWidgets, pyqtgraph, numpy, cv2, time; print(flush=True); time.sleep(9)"
_WINDOW = """
from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QApplication
from gearvision.cli.start import start

run = QApplication.exec
QApplication.exec = lambda app: (QTimer.singleShot(0, lambda: (app.processEvents(), print(flush=True))), run())[1]
start()
"""


class Replay(StandIn):
    """A fresh copy of one frame so many times a second, as a camera's driver would hand it over."""

    def __init__(self, picture):
        self.picture, self.rate, self.due, self.is_capturing, self.captured_ms = picture, 20, 0.0, False, 0.0

    def open(self):
        return Device("Replay")

    def close(self):
        pass

    def apply(self, controls):
        return Controls()

    def begin_capture(self):
        self.is_capturing = True

    def grab(self):
        time.sleep(max(self.due - time.perf_counter(), 0))
        self.due = time.perf_counter() + 1 / self.rate
        picture = Picture(self.picture.pixels.copy(), simulated=True)
        if self.is_capturing:
            self.is_capturing, self.captured_ms = False, now_ms()
        return picture


def now_ms():
    return 1e3 * time.perf_counter()


def run_until(condition, tick_ms=1):
    """Run the window, and return the gaps in ms between the ticks of a timer."""
    loop, ticks = QEventLoop(), [time.perf_counter()]
    timer = QTimer(interval=tick_ms, timeout=lambda: (ticks.append(time.perf_counter()), condition() and loop.quit()))
    timer.start()
    loop.exec()
    timer.stop()
    return 1e3 * np.diff(ticks)


def resident_mb():
    """Of the window and its measuring process together."""
    window = psutil.Process()
    return sum(each.memory_info().rss for each in (window, *window.children())) / 1e6


def live(window, camera, bare):
    """In short turns with the bare measurement, so that both meet the same machine."""
    rows = [["Camera, a second", "Results", "Bare", "Share", "Longest stall ms", "MB early", "MB late"]]
    inspector, ends = window.inspect.inspector, []
    inspector.changed.connect(lambda: inspector.outcome and inspector.outcome.records and ends.append(now_ms()))
    for camera.rate in (40, 20):
        turns = []
        for _ in range(LIVE_TURNS):
            ends.clear()
            inspector.set_mode("live")
            gaps = run_until(lambda: len(ends) > RESULTS_A_TURN, tick_ms=10)
            inspector.set_mode("press")
            run_until(lambda: not window.station.jobs.running)
            turns.append((np.diff(ends).mean(), interleaved_ms({"": bare}, 11)[""], gaps.max(), resident_mb()))
        live_ms, bare_ms, stalls_ms, memory = np.transpose(turns)
        rates = (f"{1e3 / np.median(each):.1f}" for each in (live_ms, bare_ms))
        others = (f"{each:.0f}" for each in (stalls_ms.max(), memory[1], memory[-1]))
        rows.append([camera.rate, *rates, f"{np.median(bare_ms / live_ms):.0%}", *others])
    report(f"Live mode, {LIVE_TURNS * RESULTS_A_TURN} results", rows)


def press(window, camera, bare):
    """The clock starts at the press, and again when the camera hands over the frame that the press asked for."""
    page, times, painted_ms = window.inspect, [], []

    class Watch(QObject):
        def eventFilter(self, _, event):
            if event.type() == QEvent.Paint and page.inspector.outcome:
                painted_ms.append(now_ms())
            return False

    page.verdict.reason.installEventFilter(Watch(page))  # the last part of the verdict to be painted
    page.count_up.setChecked(True)
    page.names["serial"].setText("1")
    for _ in range(PRESSES):
        painted_ms.clear()
        pressed_ms = now_ms()
        page.capture.click()
        run_until(lambda: painted_ms)
        times.append([painted_ms[0] - pressed_ms, painted_ms[0] - camera.captured_ms])
        run_until(lambda: not (window.station.jobs.running or page.charts.is_drawing))
        times[-1].append(interleaved_ms({"": bare}, 3)[""])
    from_press, from_frame, bare_ms = np.median(times, axis=0)
    figures = [f"{from_press:.0f}", f"{from_frame:.0f}", f"{bare_ms:.0f}", f"{from_frame / bare_ms:.1f}"]
    headings = ["From the press", "From the frame", "Bare", "Ratio"]
    report("To the stored verdict on screen, ms", [headings, figures])


def history(window, record):
    (store := Store()).add([record])
    with store.database.transaction(write=True) as connection:
        last = connection.execute(select(schema.records)).all()[-1]._asdict()
        rows = [
            last | {"number": n, "id": str(uuid.uuid4()), "part": f"part {n % 40}", "serial": str(n), "gear_id": str(n)}
            for n in range(last["number"] + 1, RECORDS + 1)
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
    report(f"History of {RECORDS:,} records, ms", [list(times), [f"{ms:.0f}" for ms in times.values()]])


def batch(window, record):
    """The records are of one part, in batches of 5,000 from 16 cavities. One gear in a hundred is a reject."""
    (store := Store()).add([record])
    rng, runout = np.random.default_rng(0), f"{record.result.runout_um:.6f}".rstrip("0")
    with store.database.transaction(write=True) as connection:
        last, result = (
            connection.execute(select(table)).all()[-1]._asdict() for table in (schema.records, schema.results)
        )
        numbers = range(last["number"] + 1, last["number"] + RECORDS)
        rows = [
            last
            | dict.fromkeys(("id", "gear_id", "attempt_id"), str(uuid.uuid4()))
            | {"number": n, "measured_ms": last["measured_ms"] + n, "batch": f"B{n // 5000}", "cavity": str(n % 16 + 1)}
            | {"verdict": "pass" if n % 100 else "fail"}
            for n in numbers
        ]
        connection.execute(insert(schema.records), rows)
        for n in numbers:  # only the newest gears' curves are ever read
            own = {"record": n, "readings": result["readings"].replace(runout, f"{rng.rayleigh(5):.3f}")}
            connection.execute(insert(schema.results), result | own | ({} if n > numbers[-200] else {"document": b""}))
    window.station.change(part_file=window.station.model.library.with_code(bench.PART.name))

    def opening():
        window.go(window.inspect)
        window.go(window.batch)
        run_until(lambda: not window.station.jobs.running)
        window.batch.repaint()

    first_ms = now_ms()
    opening()
    first_ms = now_ms() - first_ms
    assert len(window.batch.review.statistics) > 10
    report(
        f"The batch screen on {RECORDS:,} records, ms",
        [["First", "Again"], [f"{first_ms:.0f}", f"{interleaved_ms({'': opening}, 5)['']:.0f}"]],
    )

    from gearvision.records.statistics import Options, statistics_of  # not before, since the first opening loads it

    def statistics(by):
        return lambda: statistics_of(store.gears(Selection(part=bench.PART.name)), "runout", Options(by=by))

    plain_ms, compared_ms = interleaved_ms({"plain": statistics(""), "compared": statistics("cavity")}, 3).values()
    figures = [f"{plain_ms:.0f}", f"{compared_ms:.0f}", f"{compared_ms / plain_ms:.2f}"]
    report(f"Statistics of {RECORDS:,} gears, ms", [["Plain", "With 16 cavities compared", "Ratio"], figures])


def start():
    """From starting the process until the window is drawn, and answers."""

    def run(program):
        with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True) as process:
            process.stdout.readline()
            memory_mb.append(psutil.Process(process.pid).memory_info().rss / 1e6)
            process.kill()

    memory_mb = []
    works = {"libraries": partial(run, _LIBRARIES), "window": partial(run, _WINDOW)}
    libraries, window = interleaved_ms(works, 9).values()
    figures = [f"{window:.0f}", f"{libraries:.0f}", f"{window / libraries:.1f}", f"{memory_mb[-1]:.0f}"]
    report("Start, ms", [["To a usable window", "Importing the libraries", "Ratio", "MB"], figures])


def record_of(picture, pixel_um):
    setup = Setup(scale=Scale(pixel_um))
    return records_of(measure_picture(picture, setup), picture, setup, Identity())[0]


def main():
    picture, pixel_um = scene(17, 0.5, 4.76)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GEARVISION_HOME"] = folder
        start()
        os.environ["GEARVISION_HOME"] = f"{folder}/replay"
        bare = measuring(picture, pixel_um)
        app = QApplication([])
        window = open_window(camera := Replay(picture))
        window.setGeometry(app.primaryScreen().geometry())
        window.show()
        gc.freeze()  # as the program does
        run_until(lambda: window.station.camera.acquisition.frame)
        window.station.model.use_pixel_size(pixel_um)
        window.station.refresh()
        window.station.change(part_file="")
        live(window, camera, bare)
        press(window, camera, bare)
        history(window, small := record_of(picture, pixel_um))
        setup = Setup(bench.PART, Scale(bench.OPTICS.pixel_size_um))
        judged = measure_picture(photograph([bench.gear(0)], bench.OPTICS), setup)
        batch(window, records_of(judged, None, setup, Identity())[0])
        window.close()
        records = {"z 17": small, "z 200": record_of(*scene(200, 0.5, 28.5))}
        works = {
            name: lambda own=own: export([own], "pdf", Path(folder) / "gear.pdf", Style())
            for name, own in records.items()
        }
        times = interleaved_ms(works, 5)
        report("A gear's PDF, ms", [list(times), [f"{ms:.0f}" for ms in times.values()]])
