"""The whole measurement against a plain edge detector on the same frame."""

import subprocess
import sys
import tempfile
import tracemalloc
from contextlib import closing
from functools import partial
from pathlib import Path

import cv2
import numpy as np

import gearvision
from benchmarks.common import interleaved_ms, report
from gearvision.calibration.scale import Scale
from gearvision.gear.nominal import Nominal
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.simulation.gear import with_random_errors
from gearvision.simulation.optics import Optics, photograph
from gearvision.station.measuring_process import MeasuringProcess
from gearvision.vision.image_file import write_png

FRAME = (5472, 3648)


def scene(teeth, module_mm, pixel_um, size=FRAME):
    gear = with_random_errors(
        Nominal(teeth, module_mm), 2.0, np.random.default_rng(teeth), bore_mm=0.3 * teeth * module_mm
    )
    return photograph([gear], Optics(size=size, pixel_size_um=pixel_um)), pixel_um


def tray_of(across, down):
    """Gears of 17 teeth and module 0.5, 10.5 mm apart."""
    places = [(10.5 * (x - (across - 1) / 2), 10.5 * (y - (down - 1) / 2)) for y in range(down) for x in range(across)]
    return [
        with_random_errors(Nominal(17, 0.5), 2.0, np.random.default_rng(at), bore_mm=2.5, centre_mm=place)
        for at, place in enumerate(places)
    ]


def tray():
    picture, setup = photograph(tray_of(7, 7), Optics(size=FRAME, pixel_size_um=20.5)), Setup(scale=Scale(20.5))
    with closing(MeasuringProcess()) as process:
        works = {"shared": process.measure_together, "in turn": measure_picture}
        shared, in_turn = interleaved_ms(
            {name: partial(work, picture, setup) for name, work in works.items()}, 21
        ).values()
    figures = [f"{shared:.0f}", f"{in_turn:.0f}", f"{shared / in_turn:.2f}", 0.65]
    report("A tray of 49 gears on 20 megapixels, ms", [["On two cores", "In turn", "Ratio", "Target"], figures])


def measuring(picture, pixel_um):
    return lambda: gearvision.measure(picture.pixels, pixel_um)


def baseline(picture):
    def work():
        edges = cv2.Canny(cv2.GaussianBlur(picture.pixels, (5, 5), 0), 50, 150)
        return cv2.findContours(edges, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)

    return work


def extra_memory(picture, pixel_um):
    """The peak of NumPy's and Python's allocations, which hold OpenCV's results too, as a share of the frame."""
    tracemalloc.start()
    gearvision.measure(picture.pixels, pixel_um)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / picture.pixels.nbytes


def main():
    rows = [["Work", "ms", "Baseline ms", "Ratio", "Target", "Extra memory (target 2)"]]
    for name, made, target in (
        ("z 17, m 0.5, 4.76 µm/px", scene(17, 0.5, 4.76), 0.3),
        ("z 38, m 1, filling the height", scene(38, 1.0, 11.2), 0.5),
    ):
        own, plain = interleaved_ms({"own": measuring(*made), "plain": baseline(made[0])}, 41).values()
        rows.append(
            [name, f"{own:.1f}", f"{plain:.1f}", f"{own / plain:.2f}", target, f"{extra_memory(*made):.2f} × the frame"]
        )
    report("Speed on 20 megapixels, gear unknown, with uncertainty", rows)

    rows = [["Ten times the", "ms", "ms at ten times", "Ratio", "Target"]]
    for name, small, large in (
        ("edge points (z 17, 400 and 4000 px)", scene(17, 0.5, 26, (400, 400)), scene(17, 0.5, 2.6, (4000, 4000))),
        ("teeth (z 20 and 200, 4000 px)", scene(20, 5.0, 29, (4000, 4000)), scene(200, 0.5, 27, (4000, 4000))),
    ):
        few, many = interleaved_ms({"few": measuring(*small), "many": measuring(*large)}, 15).values()
        rows.append([name, f"{few:.1f}", f"{many:.1f}", f"{many / few:.1f}", 12])
    report("Scaling", rows)
    tray()

    with tempfile.TemporaryDirectory() as folder:
        write_png(scene(17, 0.5, 8.5, (1632, 1224))[0], path := Path(folder) / "gear.png")
        calls = {
            "measure": [sys.executable, "-m", "gearvision", "measure", str(path), "--pixel-size", "8.5"],
            "import": [sys.executable, "-c", "import numpy, cv2"],
        }
        works = {name: partial(subprocess.run, call, check=True, capture_output=True) for name, call in calls.items()}
        whole, bare = interleaved_ms(works, 31).values()
    headings = ["gearvision measure, 2 megapixels, ms", "import numpy, cv2", "Ratio", "Target"]
    report("Command line", [headings, [f"{whole:.0f}", f"{bare:.0f}", f"{whole / bare:.1f}", 1.6]])
