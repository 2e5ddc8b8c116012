"""A line controller: the time from request to answer, and answers against records through kills."""

import os
import shutil
import statistics
import tempfile
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

from benchmarks.common import report
from benchmarks.controller import Controller, mismatches, run_with_faults, serving
from benchmarks.speed import scene
from benchmarks.sweeps import part_of
from benchmarks.workstation import Replay
from gearvision.gear.nominal import Nominal
from gearvision.gear.part_file import load_part
from gearvision.inspection.whole import measure_picture
from gearvision.records.selection import Selection
from gearvision.station.station import Station

REQUESTS, KILLS, DROPS = 2000, 50, 50
FRAMES_A_SECOND, TIMED, PAUSE_S = 30, 61, 0.5
SAMPLES = Path(__file__).parent.parent / "sample_images"


def station_on_samples(folder):
    """A good, an eccentric and a chipped gear come in turn."""
    folder.mkdir()
    for name in ("good", "eccentric", "chipped"):
        shutil.copy(SAMPLES / f"{name}-gear.png", folder)
    desk = Station()
    desk.change(camera="folder", camera_address=str(folder))
    desk.change(part_file=desk.library.save(load_part(SAMPLES / "demo-part.toml")))
    desk.use_pixel_size(24)
    return desk


def latency():
    """With a pause after each answer, in which a robot would change the gear and the station stores the image."""
    picture, pixel_um = scene(17, 0.5, 5.5, (2448, 2048))
    desk, camera = Station(), Replay(picture)
    camera.rate = FRAMES_A_SECOND
    desk.change(part_file=desk.library.save(part_of(Nominal(17, 0.5), name="Pinion", tolerance_class=9)))
    desk.use_pixel_size(pixel_um)
    answered, bare = [], []
    with serving(camera) as station, closing(Controller(station.server.port)) as controller:
        for number in range(1, TIMED + 1):
            start = time.perf_counter()
            assert controller.ask(number).verdict == 1
            answered.append(time.perf_counter() - start)
            time.sleep(PAUSE_S)
            start = time.perf_counter()
            measure_picture(picture, desk.snapshot().setup())
            bare.append(time.perf_counter() - start)
    answered_ms, bare_ms = (1e3 * statistics.median(each) for each in (answered, bare))
    figures = answered_ms, 1e3 * max(answered[1:]), bare_ms
    report(
        f"From request to answer on 5 megapixels at {FRAMES_A_SECOND} frames a second, in ms",
        [["Median", "Longest after the first", "Bare"], [f"{each:.0f}" for each in figures]],
    )


def endurance(folder):
    desk = station_on_samples(folder)
    answers, starts = run_with_faults(REQUESTS, KILLS, DROPS)
    desk.outbox.store_waiting()
    listings = desk.records().find(Selection())
    counts = Counter((each.verdict, each.reason) for each in answers.values())
    rows = [[f"Verdict {verdict}, reason {reason}", count] for (verdict, reason), count in sorted(counts.items())]
    rows += [
        ["Starts", starts],
        ["Records", len(listings)],
        ["Lost, doubled or unlike", len(mismatches(answers, listings))],
    ]
    report(f"{REQUESTS} requests, {KILLS} kills and {DROPS} dropped connections", [["What", "Count"], *rows])


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GEARVISION_HOME"] = f"{folder}/timed"
        latency()
        os.environ["GEARVISION_HOME"] = f"{folder}/killed"
        endurance(Path(folder, "images"))
