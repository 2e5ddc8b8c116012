"""The whole measurement against the last release, and against a plain edge detector, on the same frame."""

import subprocess
import sys
import tempfile
import tracemalloc
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import cv2
import numpy as np

import gearvision
from benchmarks import side_by_side
from benchmarks.common import interleaved_ms, report
from gearvision.calibration.board import Board
from gearvision.calibration.calibrate import calibrate
from gearvision.calibration.detection import find_board
from gearvision.calibration.record import save_calibration
from gearvision.calibration.scale import Scale
from gearvision.evaluation.assess import assess
from gearvision.gear.nominal import Nominal
from gearvision.inspection.whole import Setup, measure_picture, section_from_edges, view_of
from gearvision.simulation import bench
from gearvision.simulation.gear import with_random_errors
from gearvision.simulation.optics import Optics, develop, expose, photograph, shadow
from gearvision.station.measuring_process import MeasuringProcess
from gearvision.vision.image_file import write_png

FRAME = (5472, 3648)
_FRAMES = 10  # more than any cache in the measurement holds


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
    figures = [f"{shared:.0f}", f"{in_turn:.0f}", f"{shared / in_turn:.2f}"]
    report("A tray of 49 gears on 20 megapixels, ms", [["On two cores", "In turn", "Ratio"], figures])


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


def station_files(teeth, module_mm, pixel_um, folder):
    """Write a part, and a calibration from a board with an edge offset, in formats that release 1.2 reads too."""
    span_mm = Nominal(teeth, module_mm).span_mm(3)
    gear = f"teeth = {teeth}\nmodule_mm = {module_mm}\npressure_angle_deg = 20\nprofile_shift = 0\nface_width_mm = 6"
    limits = f"[limits]\nspan = {{ lower = {span_mm - 0.03}, upper = {span_mm + 0.03} }}"
    text = f"version = 3\n[gear]\n{gear}\n[evaluation]\nspan_teeth = 3\n[tolerance]\nclass = 9\n{limits}"
    (folder / "part.toml").write_text(text)

    optics = Optics(size=FRAME, pixel_size_um=pixel_um, aperture=bench.OPTICS.aperture)
    board = Board("dots", 19, 13, FRAME[1] * pixel_um / 1e3 / 12.6, 0.5)
    view = develop(expose(shadow(board.shapes_mm(), (), optics), optics), optics, np.random.default_rng(0))
    calibration = calibrate([find_board(view, board)], board, "telecentric")
    offset = bench.true_calibration(optics, with_offset=True).edge_offset
    save_calibration(replace(calibration, edge_offset=offset, simulated=False), folder / "calibration.json")
    return {"part": str(folder / "part.toml"), "calibration": str(folder / "calibration.json")}


def frame_files(picture, folder):
    """Save the frame several times, each with a little noise of its own, so that no result is found in a cache."""
    rng, paths = np.random.default_rng(0), [str(folder / f"{number}.npy") for number in range(_FRAMES)]
    for path in paths:
        np.save(path, cv2.add(picture.pixels, rng.integers(0, 2, picture.pixels.shape, np.uint8)))
    return paths


def against_the_last_release():
    rows = [["Work", "ms", "1.2.0 ms", "Ratio", "Ratio of processor time", "Ratio to blur and Canny", "Extra memory"]]
    with side_by_side.versions() as processes:
        for gear in ((17, 0.5, 4.76), (38, 1.0, 11.2)):
            picture, pixel_um = scene(*gear)
            own, plain = interleaved_ms({"own": measuring(picture, pixel_um), "plain": baseline(picture)}, 21).values()
            of_the_unknown = [f"{own / plain:.2f}", f"{extra_memory(picture, pixel_um):.2f} × the frame"]
            with tempfile.TemporaryDirectory() as folder:
                frames = frame_files(picture, Path(folder))
                for name, setup, more in (
                    ("unknown", {"pixel_size_um": pixel_um}, of_the_unknown),
                    ("calibrated, with its part", station_files(*gear, Path(folder)), ["", ""]),
                ):
                    jobs = [{"image": frame, **setup} for frame in frames]
                    then, now = side_by_side.median_ms(processes, jobs, 81)
                    ratios = (f"{each:.2f}" for each in np.divide(now, then))
                    rows.append([f"z {gear[0]}, {name}", f"{now[0]:.1f}", f"{then[0]:.1f}", *ratios, *more])
    report("gearvision.measure on 20 megapixels, with uncertainty", rows)


def by_step():
    """Time the steps of one measurement apart."""
    rows = [["Gear", "Finding the part", "Edge and image quality", "Teeth, datum and damage", "Evaluation"]]
    for gear in ((17, 0.5, 4.76), (38, 1.0, 11.2)):
        picture, pixel_um = scene(*gear)
        setup = Setup(scale=Scale(pixel_um))
        view = view_of(picture, setup)
        (silhouette,) = view.silhouettes()
        section = section_from_edges(edges := view.edges(silhouette), setup)
        works = {
            "part": lambda picture=picture, setup=setup: list(view_of(picture, setup).silhouettes()),
            "edge": partial(view.edges, silhouette),
            "teeth": partial(section_from_edges, edges, setup),
            "evaluation": partial(assess, section, setup.uncertainty),
        }
        rows.append([f"z {gear[0]}", *(f"{ms:.1f}" for ms in interleaved_ms(works, 41).values())])
    report("The steps of a measurement, ms", rows)


def main():
    against_the_last_release()
    by_step()
    rows = [["Ten times the", "ms", "ms at ten times", "Ratio"]]
    for name, small, large in (
        ("edge points (z 17, 400 and 4000 px)", scene(17, 0.5, 26, (400, 400)), scene(17, 0.5, 2.6, (4000, 4000))),
        ("teeth (z 20 and 200, 4000 px)", scene(20, 5.0, 29, (4000, 4000)), scene(200, 0.5, 27, (4000, 4000))),
    ):
        few, many = interleaved_ms({"few": measuring(*small), "many": measuring(*large)}, 15).values()
        rows.append([name, f"{few:.1f}", f"{many:.1f}", f"{many / few:.1f}"])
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
    headings = ["gearvision measure, 2 megapixels, ms", "import numpy, cv2", "Ratio"]
    report("Command line", [headings, [f"{whole:.0f}", f"{bare:.0f}", f"{whole / bare:.1f}"]])
